import json
import subprocess
import sys

import pytest

import pdpdsl
from tests.folders import TOP

SCALE = TOP / "benchmarks" / "scale"


def printed_by(script, *arguments):
    return subprocess.check_output([sys.executable, SCALE / script, *arguments], text=True)


def test_both_specs_are_the_model_that_is_written_by_hand(tmp_path):
    printed_by("tables.py", tmp_path, "--depots=6", "--shops=2", "--periods=2", "--uncertain")
    by_hand = json.loads(printed_by("in_linopy.py", tmp_path, "--solve").splitlines()[-1])
    for name in ("network.pdp", "algebra.pdp"):
        result = pdpdsl.load(tmp_path / name).solve(driver="exact", gap=0, workers=1)
        assert result.objective.value == pytest.approx(by_hand["objective"]["value"])
