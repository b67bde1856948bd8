"""A compiled spec."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from pdpdsl.api.options import solver_settings
from pdpdsl.base.diagnostics import Diagnostic
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.output.results.display import table_html

if TYPE_CHECKING:
    from collections.abc import Mapping
    from os import PathLike

    import linopy
    import pandas as pd

    from pdpdsl.api.inputs import Saved
    from pdpdsl.base.settings import SolverSettings
    from pdpdsl.compiler.edits import Edits
    from pdpdsl.output.export.building import BuiltModel
    from pdpdsl.output.results.result import Result
    from pdpdsl.planning.baseline.actuals import Baseline
    from pdpdsl.planning.earlier_plan import EarlierPlan
    from pdpdsl.solver.core.problem import Problem


class Model:
    """A compiled model, ready to solve. `Spec.compile` and `from_linopy` make one."""

    def __init__(self, compiled: Compiled) -> None:
        self._compiled = compiled

    @property
    def linopy(self) -> linopy.Model:
        """Built on first use. What is added to it or changed in it holds in `solve`, under every driver."""
        return self._built.model

    @property
    def routes(self) -> tuple[str, ...]:
        """The names of the binaries that the search drivers choose."""
        futures = self._compiled.futures
        variables = (futures.template if futures else self._compiled.program).variables.values()
        return tuple(
            variable.name for variable in variables if variable.type == "route" and variable.frame.size
        )

    @property
    def objective_offset(self) -> float:
        """The objective's constant, which a linopy model cannot hold."""
        return self._compiled.shown_objective.offset

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        return self._compiled.warnings

    def solve(
        self,
        *,
        driver: str | None = None,
        preset: str | None = None,
        time_limit: float | None = None,
        iterations: int | None = None,
        gap: float | None = None,
        seed: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        fix: Saved | None = None,
        start: Saved | None = None,
        baseline: Mapping[str, str | PathLike[str] | pd.DataFrame] | None = None,
        worth: bool = False,
    ) -> Result:
        """What is left out comes from the spec's `solver` statement, or else from the defaults.

        `fix` keeps the routes of an earlier result, and `start` begins from it. `baseline` has a table of
        what really ran for each of some variables. `worth` adds the VSS and the EVPI of a spec with futures.
        """
        from pdpdsl.api.inputs import baseline_of, earlier_plan
        from pdpdsl.api.scheduler import cluster_for

        settings = solver_settings(
            self._compiled.solver,
            driver=driver,
            preset=preset,
            time_limit=time_limit,
            iterations=iterations,
            gap=gap,
            seed=seed,
            workers=workers,
        )
        earlier, actuals = earlier_plan(self._compiled, fix, start), baseline_of(self._compiled, baseline)
        with cluster_for(self._compiled, scheduler) as cluster:
            return self._plan(settings, earlier, actuals, cluster, bool(worth))

    def __repr__(self) -> str:
        compiled = self._compiled
        if futures := compiled.futures:
            each, now = futures.template.column_count, int(futures.staging.committed.sum())
            return (
                f"<Model {compiled.title}: {len(futures):,} futures of {each:,} variables, {now:,} committed>"
            )
        size = (
            f"{compiled.program.column_count:,} variables, {compiled.assembly.sparse.row_count:,} constraints"
        )
        return f"<Model {compiled.title}: {size}, {len(compiled.assembly.routes):,} routes>"

    def _repr_html_(self) -> str:
        futures = self._compiled.futures
        rows = [
            (one.name, one.type, ", ".join(one.frame.names), f"{one.frame.size:,}")
            for one in (futures.template if futures else self._compiled.program).variables.values()
            if one.frame.size and not one.hidden
        ]
        return table_html(repr(self)[1:-1], ("variable", "type", "indices", "size"), rows)

    @cached_property
    def _built(self) -> BuiltModel:
        from pdpdsl.output.export.building import build

        return build(self._compiled)

    def _plan(
        self,
        settings: SolverSettings,
        earlier: EarlierPlan | None,
        baseline: Baseline | None,
        cluster: object,
        worth: bool,
    ) -> Result:
        from pdpdsl.planning.planner import plan

        edits = self._edits() if "_built" in vars(self) else None
        return plan(self._compiled, settings, edits, None, earlier, baseline, cluster, worth)

    def _edits(self) -> Edits:
        from pdpdsl.compiler.edits import Edits

        if "_built" not in vars(self):  # then nothing was changed, and linopy need not even be imported
            return Edits.none(self._compiled)
        from pdpdsl.output.export.reading import read_edits

        return read_edits(self._built, self._compiled)

    def _problem(self) -> Problem:
        from pdpdsl.compiler.edits import problem_of

        return problem_of(self._compiled, self._edits())
