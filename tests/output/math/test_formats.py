import re
import shutil
import subprocess

import pytest
from markdown_it import MarkdownIt
from typer.testing import CliRunner

from pdpdsl.cli import app

AWKWARD = r"""
model "<img src=x> *50%* of $5 & #1 \input{x} [a](b) ~^_ `q`"
set odd_set = ["</script>", "a_b & c%", "\input{x} $#", "```", "^^5c~", "Böhm"]
var _x_[odd_set]: <= 3
constraint a_rule[o in odd_set if o != "\input{x} $#"]: _x_[o] + _x_["a_b & c%"] >= 1
minimize cost: sum(_x_[o] for o in odd_set)
"""


def math(spec, *arguments):
    done = CliRunner().invoke(app, ["math", str(spec), *arguments], catch_exceptions=False)
    assert done.exit_code == 0, done.stderr
    return done.stdout


def flat(text):
    return " ".join(text.split())


def test_the_bikes_read_as_a_planner_would_write_them(examples):
    text = flat(math(examples / "bikes/model.pdp"))
    for expected in (
        'supplier: echelon, 2 members ["acme", "Böhm & Söhne"]',
        "assembly.quantity[pr, p, t] + depot.level[pr, p, t - 1] == depot.level[pr, p, t] + "
        "sum(outbound.flow[pr, p, sh, t] for sh in shop) for each pr in product, p in plant, t in period",
        "<= inbound.capacity[s, p, mo, t] * inbound.open[s, p, mo, t]",
        "(15 of 24 combinations)",
        "sum(inbound.flow[i, s, p, rail, t] for i in material for s in supplier for p in plant) >= 100",
        "profit: maximize, with each uncertain number at its expected value",
        "assembly.capacity: 6 ceilings: low end of the cut at alpha 0.4",
        "sales.quantity: 9 ceilings: reached with probability 0.95",
    ):
        assert expected in text
    assert "buy.setup" not in text and "inbound.min_load" not in text


def test_a_change_on_the_command_line_shows(examples):
    text = flat(math(examples / "bikes/model.pdp", "--set=outbound.lead_time=1", "--alpha=0.9"))
    assert "sum(outbound.flow[pr, p, sh, t - 1] for p in plant) == sales.sold[pr, sh, t]" in text
    assert "cut at alpha 0.9" in text


def test_a_users_own_algebra_is_printed(write):
    text = flat(
        math(
            write("""
                set n = 1..9
                param size[n] = 2
                var x[i in n if i != "2"]: integer >= 2, <= 10
                let twice[i in n] = 2 * x[i]
                constraint room: sum(fuzzy(1, 2, 3) * size[i] * x[i] for i in n) - (x[1] - 1) <= 900
                minimize cost: -twice[1] + x[3]
                maximize output: x[1]
                uncertainty { alpha = 0.5 }
            """)
        )
    )
    for expected in (
        'n: set, 9 members ["1", "2", "3", "4", ..., "9"]',
        "size: a param, by `n`",
        'x: whole 2 <= x[i] <= 10 for each i in n if i != "2"',
        "twice[i] == 2 * x[i]",
        "- (x[1] - 1) <= 900",
        "cost: minimize -twice[1] + x[3]",
        "satisfaction <= (output - worst(output)) / (best(output) - worst(output))",
        "room: 8 coefficients: high end of the cut at alpha 0.5",
    ):
        assert expected in text


@pytest.mark.parametrize(
    ("sense", "risk"), [("maximize", "likely(z) - low(z)"), ("minimize", "high(z) - likely(z)")]
)
def test_maxmin_shows_its_three_goals(write, sense, risk):
    text = flat(math(write(f"var x: <= 1\n{sense} z: fuzzy(1, 2, 4) * x"), "--objective=maxmin"))
    assert f"risk: minimize {risk} likely: {sense} likely(z) upside: maximize" in text


@pytest.mark.parametrize(
    ("formula", "tex"),
    [
        ("(p + 1) * x", r"\left(p + 1\right) \cdot x"),
        ("x / (p - (1 - p))", r"\frac{x}{p - \left(1 - p\right)}"),
        ("(-p) ^ 2 * x", r"{\left(- p\right)}^{2} \cdot x"),
        ("floor(abs(p)) * x", r"\left\lfloor \left|p\right|\right\rfloor \cdot x"),
        ("sum(p for i in n) * x", r"\left(\sum_{\substack{i \in n}} p\right) \cdot x"),
        (
            'sum(x - 1 for i in n if (p > 1 or p != 3) and not (i in ["a"]))',
            r"\sum_{\substack{i \in n \\ \left(p > 1 \lor p \ne 3\right) \land "
            r"\lnot \left(i \in \left[\mathrm{a}\right]\right)}} \left(x - 1\right)",
        ),
    ],
)
def test_tex_keeps_a_formulas_meaning(write, formula, tex):
    spec = write(f"set n = [a, b]\nparam p = 2\nvar x\nminimize z: {formula}")
    assert f"& {tex}\n" in math(spec, "--format=latex")


def test_users_text_stays_text_in_markdown(write):
    tokens = MarkdownIt().parse(math(write(AWKWARD), "--format=markdown"))
    inline = [child for token in tokens for child in token.children or ()]
    assert {child.type for child in inline} <= {"text", "strong_open", "strong_close", "code_inline"}
    assert inline[0].content == r"<img src=x> *50%* of $5 & #1 \input{x} [a](b) ~^_ `q`"
    assert "_x_" in [child.content for child in inline]
    fences = [token for token in tokens if token.type == "fence"]
    assert len(fences) == 4 and {token.info for token in fences} == {"math"}
    assert not any(re.search(r"\\input|</script|(?<!\\)[$%#]", token.content) for token in fences)


def test_users_text_stays_text_in_latex(write):
    tex = math(write(AWKWARD), "--format=latex")
    assert not re.search(r"\\input|\^\^|~|(?<!\\)[$%#]", tex)
    assert r"\mathrm{a\_b\ \&\ c\%}" in tex


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_typesets_it(write, examples, tmp_path):
    for spec in (write(AWKWARD), examples / "workshop/model.pdp"):
        document = write(math(spec, "--format=latex"), "model.tex")
        done = subprocess.run(
            ["pdflatex", "-interaction=nonstopmode", document.name], cwd=tmp_path, capture_output=True
        )
        assert done.returncode == 0, done.stdout.decode(errors="replace")


def test_a_bad_spec_gets_its_diagnostic(write):
    done = CliRunner().invoke(app, ["math", str(write("minimize cost: y"))])
    assert done.exit_code == 1 and "model.pdp:1:16" in done.stderr and not done.stdout
