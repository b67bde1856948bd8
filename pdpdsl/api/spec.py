"""`load`, and the `Spec` that it returns."""

from __future__ import annotations

from collections.abc import Mapping
from copy import deepcopy
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from pdpdsl.api.model import Model
from pdpdsl.api.options import Overrides, changed
from pdpdsl.base.diagnostics import Log, SpecError
from pdpdsl.compiler.pipeline import Compiled, compile_source
from pdpdsl.compiler.source import Changes, SpecSource, read_source
from pdpdsl.frontend.semantics.symbol_table import declare
from pdpdsl.ir.uncertainty.limits import MISSING_SETTING
from pdpdsl.output.results.display import table_html

if TYPE_CHECKING:
    import pandas as pd

    from pdpdsl.api.inputs import Saved
    from pdpdsl.output.results.result import Result


def load(
    path: str | PathLike[str],
    tables: Mapping[str, pd.DataFrame | Mapping[str, pd.DataFrame]] | None = None,
    *,
    scenario: str | None = None,
    overrides: Overrides = (),
) -> Spec:
    """Read and check a `.pdp` or YAML spec. `tables` puts DataFrames in the place of the files that it names.

    A workbook takes a dict from its sheets' names to DataFrames.
    Raises SpecError, with every fault in `.diagnostics`.
    """
    frames = {name: _copied(given) for name, given in (tables or {}).items()}
    return Spec(read_source(Path(path), frames), changed(Changes(), scenario, overrides))


def _copied(given: pd.DataFrame | Mapping[str, pd.DataFrame]) -> object:
    if isinstance(given, Mapping):
        return {sheet: deepcopy(frame) for sheet, frame in given.items()}
    return deepcopy(given)


class Spec:
    """A spec that has been read and checked. `load` makes one."""

    def __init__(self, source: SpecSource, changes: Changes) -> None:
        self._source, self._changes = source, changes
        self._compiled: Compiled | None = None
        try:
            self._compiled = compile_source(source, changes)
        except SpecError as error:  # alpha and beta may still come with `compile` or `solve`
            if any(
                found.severity == "error" and found.code != MISSING_SETTING for found in error.diagnostics
            ):
                raise

    @property
    def scenarios(self) -> tuple[str, ...]:
        return self._source.scenarios

    def compile(
        self,
        *,
        scenario: str | None = None,
        overrides: Overrides = (),
        alpha: float | None = None,
        beta: float | None = None,
        objective: str | None = None,
    ) -> Model:
        """`overrides` are lines like those of `--set`, or a mapping from their names to their values."""
        changes = changed(self._changes, scenario, overrides, alpha=alpha, beta=beta, objective=objective)
        if self._compiled is not None and changes == self._changes:
            return Model(self._compiled)
        return Model(compile_source(self._source, changes))

    def solve(
        self,
        *,
        scenario: str | None = None,
        overrides: Overrides = (),
        alpha: float | None = None,
        beta: float | None = None,
        objective: str | None = None,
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
        """`compile`, then `Model.solve`."""
        model = self.compile(
            scenario=scenario, overrides=overrides, alpha=alpha, beta=beta, objective=objective
        )
        return model.solve(
            driver=driver,
            preset=preset,
            time_limit=time_limit,
            iterations=iterations,
            gap=gap,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            fix=fix,
            start=start,
            baseline=baseline,
            worth=worth,
        )

    def __repr__(self) -> str:
        return f"<Spec {self._source.path}>"

    def _repr_html_(self) -> str:
        declared = declare(self._source.statements, Log())
        spaces = (declared.sets, declared.blocks, declared.values, declared.constraints, declared.objectives)
        rows = [
            (f"{Path(node.span.file).name}:{node.span.line}", node.span.excerpt.strip())
            for space in (*spaces, declared.scenarios)
            for node in space.values()
        ]
        return table_html(declared.title or self._source.path.name, ("line", "statement"), rows)
