"""The schema that a saved result must match. Extra keys are allowed, so the format can grow."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from pdpdsl.frontend.blocks.catalog import BLOCKS
from pdpdsl.frontend.syntax.vocabulary import HEADERS, VARIABLES
from pdpdsl.output.results.money.saved import SavedMoney

Row = dict[str, str | float | None]
Interval = Annotated[list[float], Field(min_length=2, max_length=2)]
Sense = Literal["minimize", "maximize"]


class SavedPart(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False)


class SavedObjective(SavedPart):
    name: str
    sense: Sense
    value: float | None
    bound: float | None
    gap: float | None


class SavedOutcome(SavedPart):
    low: float
    likely: float
    high: float
    expected: float


class SavedGoal(SavedPart):
    name: str
    sense: Sense
    value: float
    best: float
    worst: float
    membership: float
    best_proved: bool
    worst_proved: bool


class SavedSolver(SavedPart):
    driver: str
    seed: int
    seconds: float
    interrupted: bool


class SavedDiagnostic(SavedPart):
    severity: Literal["error", "warning", "note"]
    code: str
    message: str
    file: str
    line: int
    column: int
    hint: str | None


class SavedModel(SavedPart):
    title: str
    file: str
    outcome_of: str
    routes: dict[str, int]
    indices: dict[str, dict[str, str]]
    sets: dict[str, list[str]]
    roots: dict[str, str]


class SolvedWith(SavedPart):
    scenario: str | None
    set: list[str]
    uncertainty: dict[str, str | float | None]
    solver: dict[str, str | float | None]


class SavedBlock(SavedPart):
    name: str
    kind: Literal[tuple(HEADERS)]  # type: ignore[valid-type]
    header: dict[str, str]
    cost: float = 0
    revenue: float = 0
    totals: dict[str, float] = {}
    measures: dict[str, float] = {}
    sites_used: int = 0
    sites: int = 0


class SavedConversion(SavedPart):
    name: str
    file: str
    line: int
    kind: str
    rule: str
    rows: list[Row]


class SavedBottleneck(SavedPart):
    name: str
    kind: str
    side: str
    file: str
    line: int
    labels: dict[str, str]
    used: float | None
    limit: float | None
    share: float | None
    worth: float | None


class SavedProgress(SavedPart):
    seconds: float
    value: float | None
    bound: float | None
    stage: str


class SavedPlace(SavedPart):
    echelon: str
    site: str


class SavedGlobePlace(SavedPlace):
    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)


class SavedPlanePlace(SavedPlace):
    x: float
    y: float


class SavedCandidates(SavedPart):
    sites: list[str]
    existing: list[str]


class SavedEarlierPlan(SavedPart):
    use: Literal["fix", "start"]
    file: str
    open: int
    closed: int
    free: int
    first_value: float | None = None
    repaired: bool = False


class SavedCase(SavedPart):
    labels: dict[str, str]
    used: float
    limit: float


class SavedBreach(SavedPart):
    name: str
    file: str
    line: int
    message: str
    count: int
    excess: float
    cases: list[SavedCase]


class SavedActuals(SavedPart):
    name: str
    file: str
    total: float
    uncosted: float
    totals_over: list[str]


class SavedBaselineTotal(SavedPart):
    name: str
    kind: str
    baseline: float | None
    plan: float | None


class SavedBaseline(SavedPart):
    name: str
    sense: Sense
    value: float | None
    bound: float | None
    is_proved: bool
    plan: float | None
    saving: float | None
    like_for_like: bool
    saving_on_equal_terms: float | None
    totals: list[SavedBaselineTotal]
    broken: list[SavedBreach]
    tables: list[SavedActuals]


GainRange = Annotated[list[float | None], Field(min_length=2, max_length=2)]


class SavedFutures(SavedPart):
    count: int
    sampled: bool
    committed: list[str]
    mean: float | None
    cvar: float | None
    percentiles: dict[str, float | None]
    values: dict[str, float | None]
    probabilities: dict[str, float]
    decided_now: dict[str, list[Row]] = {}
    vss: float | None = None
    evpi: float | None = None
    vss_range: GainRange | None = None
    evpi_range: GainRange | None = None
    vss_proved: bool = False
    evpi_proved: bool = False
    vss_reason: str | None = None
    evpi_reason: str | None = None


class SavedResult(SavedPart, SavedMoney):
    format: int
    status: Literal["optimal", "feasible", "infeasible", "unbounded", "no_plan"]
    objective: SavedObjective
    outcome: SavedOutcome | None
    goals: list[SavedGoal]
    solver: SavedSolver
    diagnostics: list[SavedDiagnostic]
    model: SavedModel
    solved_with: SolvedWith
    blocks: list[SavedBlock]
    conversions: list[SavedConversion]
    bottlenecks: list[SavedBottleneck]
    progress: list[SavedProgress]
    variables: dict[str, list[Row]]
    places: list[SavedGlobePlace] | list[SavedPlanePlace] = []
    candidates: dict[str, SavedCandidates] = {}
    saved_plan: SavedEarlierPlan | None = None
    baseline: SavedBaseline | None = None
    futures: SavedFutures | None = None

    @model_validator(mode="after")
    def parts_agree(self) -> Self:
        for name, rows in self.variables.items():
            self._check_rows(name, rows)
        for conversion in self.conversions:
            _check_values(conversion.name, conversion.rows)
        if self.futures:
            self._check_futures(self.futures)
        if self.status in ("optimal", "feasible"):
            if self.objective.value is None or self.outcome is None:
                raise ValueError(f"it is {self.status}, but has no objective value or outcome")
            for name in self.model.routes:
                self._indices(name)
            for block in self.blocks:
                self._check_block(block)
        elif self.objective.value is not None:
            raise ValueError(f"it is {self.status}, but has an objective value")
        demands = (one.name for one in self.blocks if one.kind == "demand" and self.outcome)
        self.check_money(self.variables, {name: self._indices(f"{name}.sold") for name in demands})
        return self

    def _check_futures(self, futures: SavedFutures) -> None:
        labels = list(futures.probabilities)
        valued = labels if self.objective.value is not None else []
        if (
            len(labels) != futures.count
            or list(futures.values) != valued
            or None in futures.values.values()
            or (valued and None in (futures.mean, futures.cvar))
            or self.model.sets.get("future", labels) != labels
        ):
            raise ValueError("`futures` does not give a probability and a value for each future of `model`")
        for name, rows in futures.decided_now.items():
            keys = {*self._indices(name), "value"} - {"future"}
            if any(
                row.keys() != keys or not all(isinstance(row[key], str) for key in keys - {"value"})
                for row in rows
            ):
                raise ValueError(
                    f"each row of `{name}` in `decided_now` must have the keys {', '.join(sorted(keys))}"
                )
            _check_values(name, rows)

    def _indices(self, name: str) -> dict[str, str]:
        indices = self.model.indices.get(name)
        sets = self.model.sets.keys() & self.model.roots.keys()
        if indices is None or name not in self.variables or not sets.issuperset(indices.values()):
            raise ValueError(f"`variables` and `model` do not agree on `{name}`")
        return indices

    def _check_rows(self, name: str, rows: list[Row]) -> None:
        indices = self._indices(name)
        keys = {*indices, "value"}
        if any(row.keys() != keys for row in rows):
            raise ValueError(f"each row of `{name}` must have the keys {', '.join(sorted(keys))}")
        _check_values(name, rows)
        for index, set_name in indices.items():
            if strangers := {row[index] for row in rows} - set(self.model.sets[set_name]):
                raise ValueError(f"`{name}` has the label {strangers.pop()!r}, which is not in `{set_name}`")

    def _check_block(self, block: SavedBlock) -> None:
        defined = BLOCKS[block.kind].variables
        parts = [part for part in VARIABLES[block.kind] if not defined[part].needs or part in block.totals]
        indices = {index for part in parts for index in self._indices(f"{block.name}.{part}")}
        if (
            set(HEADERS[block.kind]) - {"by"} - set(block.header)
            or set(block.header.values()) - indices
            or set(parts) - set(block.totals)
            or {"cost", "sites", "sites_used"} - block.model_fields_set
        ):
            raise ValueError(f"the block `{block.name}` lacks a part of its header or of its totals")


def _check_values(name: str, rows: list[Row]) -> None:
    if any(isinstance(row.get("value", ""), str) for row in rows):
        raise ValueError(f"a row of `{name}` has no number as its `value`")


class RunObjective(SavedPart):
    value: float | None = None


class FailedRun(SavedPart):
    objective: RunObjective
    diagnostics: list[SavedDiagnostic]


class SavedFillRate(SavedPart):
    fill_rate: float


class SavedMean(SavedPart):
    name: str
    mean: float | None
    interval: Interval | None


class SavedSimulation(SavedPart):
    samples: int
    held: float
    interval: Interval
    promised: float | None
    demand: list[SavedFillRate]
    outcome: SavedMean | None


class SavedRun(SavedPart):
    status: str
    settings: dict[str, str | float]
    simulation: SavedSimulation | None = None


class SavedService(SavedPart):
    target: float
    run: int | None
    verdict: list[str]


class SavedSweep(SavedPart):
    runs: list[SavedRun]
    service: SavedService | None = None
