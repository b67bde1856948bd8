"""The quick reading of flat lists and mappings gives what the grammar gives."""

import random
import re
from pathlib import Path

from pdpdsl.base.diagnostics import Log
from pdpdsl.frontend.syntax import flat, tree
from pdpdsl.frontend.syntax.reader import read_statements
from pdpdsl.frontend.syntax.source import Source

ATOMS = [
    "1",
    "007",
    "2.5",
    "1.",
    ".5",
    "1e3",
    "1e-3",
    "2027Q1",
    "a",
    "not",
    "in",
    "else",
    "é",
    '"a, b]"',
    '""',
]
STRAYS = ["-1", "1..3", "a.b", "1.5x", "not a", '"a\\"b"', "", "[1]", "{a: 1}", "# [1]\n2", "1;", "x[1, 2]"]
PLACES = [
    "param p = @",
    "param p = [@, @]",
    "param p = f(1, @)",
    "let p = x@",
    "solver { a = @ }",
    "var @",
    "# = @",
]


def drawn(rng: random.Random) -> str:
    def item() -> str:
        gaps = rng.choices(["", "", " ", "\n  "], k=2)
        return rng.choice(STRAYS if rng.random() < 0.07 else ATOMS).join(gaps)

    is_list = rng.random() < 0.5
    items = ",".join(item() if is_list else f"{item()}:{item()}" for _ in range(rng.randint(1, 4)))
    return (items + rng.choice(["", ","])).join("[]" if is_list else "{}")


def reading(text: str) -> tuple:
    log = Log()
    statements = read_statements(Source("model.pdp", text, Path()), log)
    return statements, [node.span for node in tree.walk(*statements)], log.diagnostics


def test_same_trees_spans_and_faults(monkeypatch) -> None:
    rng = random.Random(0)
    texts = [re.sub("@", lambda _: drawn(rng), rng.choice(PLACES)) for _ in range(400)]
    assert sum(flat.FlatValues(Source("", text, Path()).whole()).rest != text for text in texts) > 150
    quick = list(map(reading, texts))
    monkeypatch.setattr(flat, "_FLAT", re.compile("(?!)"))
    for text, found in zip(texts, quick, strict=True):
        assert found == reading(text), text
