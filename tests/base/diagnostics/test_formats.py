"""What `check` prints, in each format."""

import json
from pathlib import Path

from pdpdsl.base.diagnostics import Diagnostic, Span
from pdpdsl.base.diagnostics.formats import DiagnosticFormat, report

ERROR = Diagnostic("unknown-name", "no `limt`", Span("a b/m.pdp", 4, 3, 4, "  limt = 1"), "try `limit`")
WARNING = Diagnostic("unused", "`x` is never used", Span("m.pdp"), severity="warning")
AWKWARD = Diagnostic("syntax", "5%0A\n::notice::\x1b[2J [a](b)", Span("a,b:c\n.pdp", 1, 1, 1, "\x1b[2J"))


def test_text() -> None:
    assert report([ERROR, WARNING], DiagnosticFormat.TEXT, 2) == (
        "a b/m.pdp:4:3: error[unknown-name]: no `limt`\n"
        "    limt = 1\n"
        "    ^^^^\n"
        "  hint: try `limit`\n\n"
        "m.pdp:1:1: warning[unused]: `x` is never used\n\n"
        "Checked 2 specs: 1 error and 1 warning."
    )


def test_json() -> None:
    assert json.loads(report([ERROR], DiagnosticFormat.JSON, 1))["diagnostics"] == [
        {
            **{"severity": "error", "code": "unknown-name", "message": "no `limt`"},
            **{"file": "a b/m.pdp", "line": 4, "column": 3, "hint": "try `limit`"},
        }
    ]


def test_github() -> None:
    assert report([ERROR, WARNING], DiagnosticFormat.GITHUB, 1).splitlines()[:2] == [
        "::error file=a b/m.pdp,line=4,col=3,title=unknown-name::no `limt`%0Ahint: try `limit`",
        "::warning file=m.pdp,line=1,col=1,title=unused::`x` is never used",
    ]


def test_github_gets_the_path_from_the_top_of_the_checkout() -> None:
    found = Diagnostic("syntax", "bad", Span(str(Path.cwd() / "a" / ".." / "b" / "t.csv")))
    assert "file=b/t.csv," in report([found], DiagnosticFormat.GITHUB, 1)


def test_sarif() -> None:
    log = json.loads(report([ERROR, WARNING], DiagnosticFormat.SARIF, 1))
    (run,) = log["runs"]
    assert (log["version"], run["tool"]["driver"]["name"]) == ("2.1.0", "pdpdsl")
    assert run["tool"]["driver"]["rules"] == [{"id": "unknown-name"}, {"id": "unused"}]
    region = {"startLine": 4, "startColumn": 3, "endColumn": 7}
    assert run["results"][0] == {
        "ruleId": "unknown-name",
        "level": "error",
        "message": {"text": "no `limt`\nhint: try `limit`"},
        "locations": [{"physicalLocation": {"artifactLocation": {"uri": "a%20b/m.pdp"}, "region": region}}],
    }


def test_users_text_stays_text() -> None:
    assert "\x1b" not in report([AWKWARD], DiagnosticFormat.TEXT, 1)
    annotation, _summary = report([AWKWARD], DiagnosticFormat.GITHUB, 1).splitlines()
    assert annotation.startswith("::error file=a%2Cb%3Ac .pdp,line=1,col=1,title=syntax::5%250A ::notice::")
    (result,) = json.loads(report([AWKWARD], DiagnosticFormat.SARIF, 1))["runs"][0]["results"]
    assert result["message"]["text"].endswith("\\[a\\](b)")


def test_a_sheet_is_no_part_of_an_annotated_path() -> None:
    found = Diagnostic("empty-cell", "the cell is empty", Span("data/book.xlsx[Rates]", 3, 2))
    assert report([found], DiagnosticFormat.GITHUB, 1).startswith(
        "::error file=data/book.xlsx,line=3,col=2,title=empty-cell::on sheet `Rates`, the cell is empty"
    )


def test_sarif_doubles_braces_since_single_ones_are_placeholders() -> None:
    found = Diagnostic("syntax", "expected `}`, found `{0}`", Span("m.pdp"), "write {a: 1}")
    (result,) = json.loads(report([found], DiagnosticFormat.SARIF, 1))["runs"][0]["results"]
    assert result["message"]["text"] == "expected `}}`, found `{{0}}`\nhint: write {{a: 1}}"
