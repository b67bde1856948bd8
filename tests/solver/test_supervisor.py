import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from pdpdsl.base.settings import Driver, SolverSettings
from pdpdsl.solver.core.problem import Progress, Status
from pdpdsl.solver.drivers import solve_problem
from pdpdsl.solver.runtime.supervisor import supervise
from tests.solver.small_problems import assert_is_plan, transport

# The large one is solved in a child process, the small one on a thread. Neither can be proved soon.
SMALL, LARGE = transport(0, 20, 25), transport(0, 45, 60)


class Stuck:
    """A job that never looks at its clock."""

    def __init__(self, clock):
        pass

    def run(self):
        threading.Event().wait()

    def progress(self):
        return Progress(0.0, 0, None, None, None)

    def result(self):
        return "what there was"


class Broken(Stuck):
    def run(self):
        raise ZeroDivisionError


class Closing(Stuck):
    """Like a compromise that seeks an ideal: a better plan shows in the gap alone."""

    gap = 3

    def progress(self):
        self.gap = max(self.gap - 1, 0)
        return Progress(0.0, 0, None, None, self.gap)

    def result(self):
        return f"the plan with gap {self.gap}"


def test_a_job_that_ignores_its_limit_is_ended():
    assert supervise(Stuck, LARGE, 0.1, None) == ("what there was", False)


@pytest.mark.parametrize(("problem", "error"), [(SMALL, ZeroDivisionError), (LARGE, RuntimeError)])
def test_a_failure_reaches_the_caller(problem, error):
    with pytest.raises(error):
        supervise(Broken, problem, 60, None)


@pytest.mark.parametrize(("problem", "driver"), [(SMALL, Driver.SA), (LARGE, Driver.AUTO)])
def test_ctrl_c_gives_the_best_plan_so_far_also_off_the_main_thread(problem, driver):
    def press_ctrl_c_once(progress, pressed=[]):  # noqa: B006
        if progress.value is not None and not pressed:
            pressed.append(True)
            raise KeyboardInterrupt

    with ThreadPoolExecutor() as thread:
        solution = thread.submit(solve_problem, problem, SolverSettings(driver), press_ctrl_c_once).result()
    assert solution.interrupted and solution.status is Status.FEASIBLE
    assert_is_plan(problem, solution.plan)


def test_ctrl_c_gives_the_plan_whose_gap_was_shown():
    def press_ctrl_c_once(progress, pressed=[]):  # noqa: B006
        if progress.gap == 0 and not pressed:
            pressed.append(True)
            raise KeyboardInterrupt

    assert supervise(Closing, LARGE, 60, press_ctrl_c_once) == ("the plan with gap 0", True)


def test_a_script_needs_no_main_guard_and_a_small_solve_no_numba(tmp_path):
    script = tmp_path / "plan.py"
    script.write_text(f"""
import sys
sys.path.insert(0, {str(Path(__file__).parents[2])!r})
from pdpdsl.solver.drivers import solve_problem
from pdpdsl.base.settings import Driver, SolverSettings
from tests.solver.small_problems import transport
print(solve_problem(transport(0, 3, 4), SolverSettings(Driver.GA)).status)
print(solve_problem(transport(0, 45, 60), SolverSettings(Driver.GA, gap=0.9)).status)
print("numba" in sys.modules)
""")
    run = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert (run.stdout.split(), run.stderr) == (["optimal", "optimal", "False"], "")
