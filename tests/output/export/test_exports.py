import json
import re

import highspy
import linopy
import pytest
from typer.testing import CliRunner

from pdpdsl.cli import app
from pdpdsl.output.export import listing

TEXT_FORMATS = pytest.mark.parametrize("ending", [".lp", ".mps"])
LABELS = [
    "a b",
    "a-b",
    "a_b",
    "Böhm & Söhne",
    "Bohm Sohne",
    "Москва",
    "x[1]",
    "x(1)",
    "?",
    "1,2",
    "<=",
    "w" * 300,
]
LABELS.append("w" * 301)

# Each spec with its optimum, worked by hand.
SPECS = {
    "labels": (
        f"""
        set place = {json.dumps(LABELS, ensure_ascii=False)}
        param need[place] = {list(range(1, 14))}
        var x[a in place, b in place if a == b]
        constraint met[p in place]: x[p, p] >= need[p]
        minimize cost: sum(need[p] * x[p, p] for p in place)
        """,
        819,  # the first 13 squares
    ),
    "names like keywords or numbers": (
        """
        var inflow: <= 1; var end: <= 2; var e1: <= 4; var free: <= 8; var nano: <= 16; var RHS: <= 32
        var größe: <= 64; var grosse: <= 128; var 量: <= 256; var MARKER: <= 512
        constraint objective: inflow + end <= 100
        constraint Bounds: 1 <= e1 <= 4
        maximize st: inflow + end + e1 + free + nano + RHS + größe + grosse + 量 + MARKER
        """,
        1023,
    ),
    "free, negative and whole": (
        """
        var anything: real >= -inf
        var whole: integer >= -inf
        var below: real >= -5, <= -1
        var debt: real >= -inf, <= -2
        var many: integer
        var few: integer >= 0.5, <= 7.5
        var chosen: binary
        var forced: binary >= 1
        constraint a: anything >= -3.25
        constraint b: 2 * whole >= -9
        constraint c: 2 * many <= 21
        minimize cost: anything + whole - below - debt - many - few - chosen + 100 * forced
        """,
        -3.25 - 4 + 1 + 2 - 10 - 7 - 1 + 100,
    ),
    "a constant when maximizing": (
        "var x: <= 2\nconstraint c: 3 * x <= 1\nmaximize gain: 1000.5 + x",
        1000.5 + 1 / 3,
    ),
    "a constant when minimizing": ("var x: >= 2\nminimize cost: 1e-7 * x - 7", 2e-7 - 7),
    "only a constant": ("var x\nconstraint c: x >= 1\nminimize cost: 5 + 0 * x", 5),
    "a title that is not one plain line": ('model "Größe\tEnd \\\\ *"\nvar x: >= 1\nminimize cost: x', 1),
}


def compile_to(spec, *arguments):
    return CliRunner().invoke(app, ["compile", str(spec), *map(str, arguments)], catch_exceptions=False)


def read(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.setOptionValue("threads", 1)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    return highs


def optimum(path):
    if path.suffix == ".nc":
        model = linopy.read_netcdf(path)
        model.solve("highs", io_api="direct", output_flag=False, mip_rel_gap=0, threads=1)
        return model.objective.value + model.parameters.objective_offset.item()
    highs = read(path)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value


@pytest.mark.parametrize("ending", [".lp", ".mps", ".nc"])
@pytest.mark.parametrize("case", SPECS)
def test_the_file_has_the_specs_optimum(write, tmp_path, case, ending):
    text, expected = SPECS[case]
    path = tmp_path / f"model{ending}"
    assert compile_to(write(text), "-o", path).exit_code == 0
    assert optimum(path) == pytest.approx(expected, rel=1e-12)


def test_an_example_keeps_its_size_and_optimum(examples, tmp_path):
    spec = examples / "bikes/model.pdp"
    paths = [tmp_path / "new" / file for file in ("model.lp", "MODEL.MPS", "model.nc")]
    size = json.loads(compile_to(spec, "--json", *(f"--output={path}" for path in paths)).stdout)
    paths[1] = paths[1].rename(tmp_path / "model.mps")
    assert [optimum(path) for path in paths] == pytest.approx([179278.528] * 3)
    for highs in map(read, paths[:2]):
        counts = highs.getNumCol(), highs.getNumRow(), highs.getNumNz()
        assert counts == (size["variables"], size["constraints"], size["nonzeros"])


@TEXT_FORMATS
def test_names_lead_back_to_the_spec(examples, tmp_path, ending):
    compile_to(examples / "bikes/model.pdp", "-o", path := tmp_path / f"model{ending}")
    model = read(path).getLp()
    assert "buy.quantity(steel,Bohm_Sohne,feb)" in model.col_names_
    assert {"rail_share(jan)", "assembly.capacity(p2,mar)"} <= set(model.row_names_)


@TEXT_FORMATS
def test_labels_that_collide_get_their_position(write, tmp_path, ending):
    compile_to(write(SPECS["labels"][0]), "-o", path := tmp_path / f"model{ending}")
    model = read(path).getLp()
    spelt = "a_b#1 a_b#2 a_b Bohm_Sohne#4 Bohm_Sohne#5 Moskva x_1_#7 x_1_#8 _#9 1_2 _#11"
    assert model.row_names_[:11] == [f"met({label})" for label in spelt.split()]
    assert len(set(model.col_names_)) == len(LABELS)
    assert all(re.fullmatch(r"[\w.,()#]{1,255}", name, re.ASCII) for name in model.col_names_)


def test_an_lp_file_cites_the_line_of_each_rule(write, tmp_path):
    compile_to(write("var x\nconstraint enough: 0.1 * x >= 1\nminimize cost: x"), "-o", tmp_path / "m.lp")
    assert "\\ enough, model.pdp:2\n enough():\n  +0.1 x()\n  >= 1\n" in (tmp_path / "m.lp").read_text()


@TEXT_FORMATS
def test_writing_in_batches_changes_nothing(examples, tmp_path, monkeypatch, ending):
    compile_to(examples / "fixed-charge/network.pdp", "-o", whole := tmp_path / f"whole{ending}")
    monkeypatch.setattr(listing, "LINES_AT_ONCE", 7)
    compile_to(examples / "fixed-charge/network.pdp", "-o", parts := tmp_path / f"parts{ending}")
    assert parts.read_bytes() == whole.read_bytes()


@TEXT_FORMATS
def test_a_compromise_exports_its_likely_value_and_says_so(write, tmp_path, ending):
    spec = write("var x: <= 10\nmaximize gain: fuzzy(1, 2, 7) * x + 5\nuncertainty { objective = maxmin }")
    done = compile_to(spec, "-o", path := tmp_path / f"model{ending}")
    note = "compromise between `risk`, `likely` and `upside`; this model optimises `likely` alone"
    assert note in done.stdout and note in path.read_text()
    assert optimum(path) == 25


def test_of_several_objectives_the_first_is_exported(write, tmp_path):
    spec = write("var x: <= 10\nmaximize output: 3 * x\nminimize cost: x")
    size = json.loads(compile_to(spec, "--json", "-o", tmp_path / "model.lp").stdout)
    assert (size["objective"]["name"], size["goals"]) == ("output", ["output", "cost"])
    assert optimum(tmp_path / "model.lp") == 30


def test_flags_reach_the_file(write, tmp_path):
    spec = write("param rate = 1\nvar x: >= fuzzy(80, 100, 130)\nminimize cost: rate * x")
    compile_to(spec, "--alpha=0.4", "--set=rate=2", "-o", tmp_path / "model.lp")
    assert optimum(tmp_path / "model.lp") == pytest.approx(236)


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("model.txt", ".lp, .mps or .nc"),
        ("folder.lp", "cannot write"),
        ("model.pdp/model.nc", "cannot write"),
    ],
)
def test_a_path_that_cannot_be_written_is_a_usage_error(write, tmp_path, target, cause):
    spec = write("var x\nminimize cost: x")
    (tmp_path / "folder.lp").mkdir()
    done = compile_to(spec, "-o", tmp_path / target)
    assert done.exit_code == 2 and cause in done.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["folder.lp", "model.pdp"]


def test_a_model_without_variables_is_refused(write, tmp_path):
    done = compile_to(write("minimize cost: 3"), "-o", tmp_path / "model.lp")
    assert done.exit_code == 2 and "no variables" in done.stderr


def test_a_failed_write_leaves_the_old_file(write, tmp_path, monkeypatch):
    def fill_the_disk(values):
        raise OSError(28, "No space left on device")

    old = write("the old model", "model.lp")
    monkeypatch.setattr("pdpdsl.output.export.lp.numbers", fill_the_disk)
    done = compile_to(write("var x\nminimize cost: x"), "-o", old)
    assert done.exit_code == 2 and "No space left" in done.stderr
    assert old.read_text() == "the old model" and len(list(tmp_path.iterdir())) == 2
