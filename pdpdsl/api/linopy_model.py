"""A model that was written in linopy."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from pdpdsl.api.model import Model

if TYPE_CHECKING:
    import linopy

    from pdpdsl.base.settings import SolverSettings
    from pdpdsl.output.results.result import Result
    from pdpdsl.planning.baseline.actuals import Baseline
    from pdpdsl.planning.earlier_plan import EarlierPlan


def from_linopy(model: linopy.Model, routes: Iterable[str] | None = None) -> Model:
    """A `Model` for a linear linopy model. `routes` names the binaries that the search drivers choose.

    Without `routes` they are those with the mark or, if nothing is marked, those that switch others off.
    Raises ValueError for what is not linear or not a binary, and SpecError for numbers that no solver takes.
    """
    if routes is None:
        return LinopyModel(model, None)
    return LinopyModel(model, (routes,) if isinstance(routes, str) else tuple(routes))


class LinopyModel(Model):
    """The linopy model stays the user's own, so each solve reads it afresh."""

    def __init__(self, model: linopy.Model, routes: tuple[str, ...] | None) -> None:
        self._model, self._named = model, routes
        self._read()

    @property
    def linopy(self) -> linopy.Model:
        """The model that was given, from now on with the mark on its routes."""
        from pdpdsl.output.export.marks import mark_routes

        mark_routes(self._model, self.routes)
        return self._model

    def _read(self) -> None:
        from pdpdsl.output.export.importing import import_model
        from pdpdsl.output.export.routes import with_routes

        imported = import_model(self._model)
        self._compiled = with_routes(imported.compiled, self._model, self._named)
        self._coordinates = imported.coordinates

    def _plan(
        self,
        settings: SolverSettings,
        earlier: EarlierPlan | None,
        baseline: Baseline | None,
        cluster: object,
        worth: bool,
    ) -> Result:
        self._read()
        result = super()._plan(settings, earlier, baseline, cluster, worth)
        return replace(result, _coordinates=self._coordinates)
