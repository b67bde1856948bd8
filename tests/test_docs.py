"""Runs the examples of the manual, page by page, in a folder that holds a copy of models/.

After a block's language may stand: `fragment` or `norun` (it is not run), `file=NAME` (it is saved),
`cost=N` (the spec's optimum), `exit=N` (of its commands), and `output` (its lines were printed by the
block before; `…` is any text).
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

import pdpdsl
from pdpdsl.cli import app

TOP = Path(__file__).parent.parent
PAGES = [TOP / "README.md", *sorted((TOP / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(.*)\n((?:.*\n)*?)```$", re.MULTILINE)


def run_commands(text, exit_code):
    printed = ""
    for line in text.replace("\\\n", " ").splitlines():
        words = shlex.split(line, comments=True)
        if words:
            assert words[0] == "pdpdsl", f"mark this block `norun`: {line}"
            arguments, target = (words[1:-2], words[-1]) if ">" in words[-2:-1] else (words[1:], None)
            ran = CliRunner().invoke(app, arguments, catch_exceptions=False)
            assert ran.exit_code == exit_code, f"{line}\n{ran.output}"
            if target:
                Path(target).write_text(ran.stdout, encoding="utf-8")
            printed += ran.output
    return printed


def check_spec(path, cost):
    assert [str(found) for found in pdpdsl.check(path) if found.severity == "error"] == []
    if cost:
        assert pdpdsl.load(path).solve(driver="exact", gap=0).objective.value == pytest.approx(float(cost))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(TOP / "models", tmp_path / "models")
    monkeypatch.chdir(tmp_path)
    printed, names = "", {}
    for language, info, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        marks = dict(word.partition("=")[::2] for word in info.split())
        is_spec = language in ("pdp", "yaml")
        path = Path(marks.get("file", f"example.{language}"))
        if "file" in marks or is_spec:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
        if "fragment" in marks or "norun" in marks:
            continue
        if is_spec:
            check_spec(path, marks.get("cost"))
        elif language == "sh":
            printed = run_commands(text, int(marks.get("exit", 0)))
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif "output" in marks:
            for line in text.splitlines():
                assert re.search(".*".join(map(re.escape, line.split("…"))), printed), printed


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", BLOCK.sub("", page.read_text(encoding="utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), anchor
