"""Damaged and oddly laid out specs. Set PDPDSL_FUZZ to the number of seeds for a longer run."""

import os
import random
import re
from collections import Counter
from pathlib import Path

import pytest

from pdpdsl.base.diagnostics import Log, SpecError
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.printing import formatted
from pdpdsl.frontend.syntax.reader import read_statements
from pdpdsl.frontend.syntax.source import Source

SEEDS = range(int(os.environ.get("PDPDSL_FUZZ", "3")))
HERE = Path(__file__).parent
EVERYTHING = (HERE / "everything.pdp").read_text(encoding="utf-8")
SCRAPS = [
    *"()[]{}:=,;.\"'#\\-+*/^<>&!|?%@`~ \t\n\r\x0c\x85\u2028\u00a0\u200b“”−é1",
    *["\n  ", "\n- ", ": ", "..", " in ", " if ", " for ", "not ", "&a ", "*a", "<<: ", "---\n", "!!str "],
    *["param ", "else", "? ", ">\n", "|\n", " # note\n", "null", "[]", "{}", '""', "\\U99999999"],
]


def source(text: str, ending: str) -> Source:
    return Source(f"model.{ending}", text, Path())


def convert(text: str, ending: str, to: str) -> str:
    return formatted(source(text, ending), Path(f"model.{to}"))


def damaged(text: str, rng: random.Random) -> str:
    lines = text.splitlines(keepends=True)
    paragraphs = re.split(r"(?m)^(?=\w)", text)
    text = "".join(rng.sample(paragraphs, 3))
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(text) + 1)
        inserted = rng.choice(["", rng.choice(SCRAPS), rng.choice(SCRAPS), rng.choice(lines)])
        text = text[:at] + inserted + text[at + rng.choice([0, 0, 1, 5]) :]
    return text.replace("\r", "\n")  # as reading a file does


@pytest.mark.parametrize("ending", ["pdp", "yaml"])
@pytest.mark.parametrize("seed", SEEDS)
def test_damage_gives_diagnostics_inside_the_file(seed: int, ending: str) -> None:
    rng = random.Random(seed)
    sound = convert(EVERYTHING, "pdp", ending)
    refused = 0
    for _ in range(150):
        text, log = damaged(sound, rng), Log()
        statements = read_statements(source(text, ending), log)
        lines = text.split("\n")
        for found in log.diagnostics:
            assert 1 <= found.column <= len(lines[found.line - 1]) + 1, text
            assert str(found)
        if any(isinstance(statement, tree.Broken) for statement in statements):
            assert log.diagnostics, text
        if log.failed:
            refused += 1
            continue
        for to in ("pdp", "yaml"):
            try:
                once = convert(text, ending, to)
            except SpecError as error:  # the other spelling may have no way to say it
                assert (error.diagnostics[0].code, to != ending or to == "yaml") == ("cannot-format", True), (
                    text
                )
            else:
                assert convert(once, to, to) == once, text
    assert 0 < refused < 150


def scattered(text: str, rng: random.Random, ending: str) -> tuple[str, Counter[str]]:
    """The same spec with line ends, blank lines and numbered comments wherever they can stand."""
    notes: Counter[str] = Counter()

    def note() -> str:
        notes[text := f"# note {len(notes)}: it's [odd"] += 1
        return text

    def line_end(found: re.Match[str]) -> str:
        if found[0].startswith(('"', "#")) or rng.random() < 0.7:
            return found[0]
        indent = " " * rng.choice([0, 2, 4]) if ending == "pdp" else ""
        make = rng.choice(
            [lambda: "\n", lambda: "\n\n", lambda: f" {note()}\n", lambda: f"\n{indent}{note()}\n"]
        )
        return found[0].rstrip("\n") + make()

    places = r'"(?:[^"\\]|\\.)*"|#.*|\n|[(\[]|, (?!<=)| [-+*=] ' if ending == "pdp" else r"(?<![>+])\n"
    return re.sub(places, line_end, text), notes


@pytest.mark.parametrize("ending", ["pdp", "yaml"])
@pytest.mark.parametrize("seed", SEEDS)
def test_any_layout_keeps_its_tree_and_its_comments(seed: int, ending: str) -> None:
    rng = random.Random(seed)
    expected = Counter(read_statements(source(EVERYTHING, "pdp"), Log()))
    text, notes = scattered(convert(EVERYTHING, "pdp", ending), rng, ending)
    for to in (ending, "yaml", "pdp", "yaml"):
        text, ending = convert(text, ending, to), to
        assert convert(text, to, to) == text
        assert Counter(read_statements(source(text, to), Log())) == expected
        assert Counter(re.findall(r"(?m)# note.*$", text)) == notes
