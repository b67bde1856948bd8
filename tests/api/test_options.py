import numpy as np
import pytest

from pdpdsl.api.options import OptionError, changed, checked
from pdpdsl.base.settings import Method, Setting
from pdpdsl.compiler import source
from pdpdsl.compiler.pipeline import compile_source
from pdpdsl.compiler.source import Changes, read_source

SPEC = """
    uncertainty { alpha = 0.1 }
    var x: <= 5
    maximize gain: x
    scenario sure { uncertainty.alpha = 0.2 }
"""


def test_a_keyword_reaches_the_program_without_being_parsed(write, monkeypatch):
    monkeypatch.setattr(source, "read_assignment", lambda *line: pytest.fail(f"parsed {line}"))
    changes = changed(Changes(), None, (), alpha=1 / 3, objective="worst")
    compiled = compile_source(read_source(write(SPEC)), changes)
    assert compiled.program.settings.alpha == 1 / 3
    assert compiled.program.settings.objective is Method.WORST
    assert compiled.recompiled(Setting("uncertainty", "alpha", 0.75)).program.settings.alpha == 0.75
    assert compiled.tables == ()


@pytest.mark.parametrize(
    ("overrides", "alpha"),
    [
        ((), 0.2),
        ((Setting("uncertainty", "alpha", 0.3),), 0.3),
        (("uncertainty.alpha=0.4", Setting("uncertainty", "alpha", 0.3)), 0.3),
        ((Setting("uncertainty", "alpha", 0.3), "uncertainty.alpha=0.4"), 0.4),
    ],
)
def test_the_last_change_wins_whether_typed_or_written(write, overrides, alpha):
    compiled = compile_source(read_source(write(SPEC)), Changes("sure", overrides))
    assert compiled.program.settings.alpha == alpha


def test_a_result_records_a_keyword_as_a_set_line():
    changes = changed(Changes(), None, ["cap=3"], alpha=1, objective=Method.LIKELY)
    assert changes.lines == ("cap=3", "uncertainty.alpha=1.0", "uncertainty.objective=likely")


@pytest.mark.parametrize("gap", [0.1, "0.1", np.float32(0.1), np.float64(0.1)])
def test_a_number_of_any_type_becomes_a_float(gap):
    (value,) = checked("solver", {"gap": gap, "seed": None}).values()
    assert (value, type(value)) == (0.1, float)


@pytest.mark.parametrize("seed", [True, 1.5, 10**400, float("nan"), [1]])
def test_what_is_no_whole_number_is_refused(seed):
    with pytest.raises(OptionError, match="`seed` is a whole number"):
        checked("solver", {"seed": seed})
