"""`compare`, `simulate` and `sweep` in Python. Each goes through the same functions as its command."""

import logging
from collections.abc import Iterable, Mapping
from functools import partial
from os import PathLike
from pathlib import Path

from pdpdsl.api.options import OptionError, Overrides, as_in_a_spec, changed, checked
from pdpdsl.api.spec import Spec
from pdpdsl.base.files import write_text
from pdpdsl.compiler.source import Changes, SpecSource, read_source
from pdpdsl.output.results.document import Document, to_json
from pdpdsl.output.results.loading import read_result
from pdpdsl.output.results.result import Result
from pdpdsl.output.results.writing import check_file
from pdpdsl.studies.study import Study, Sweep
from pdpdsl.studies.sweep.sampling import checked_sampling, sampling_of

File = str | PathLike[str]


def compare(before: Result | File, after: Result | File) -> Study:
    """What changes from one result to another. Each is a `Result`, or the path of a saved one."""
    from pdpdsl.studies.compare import comparison, summary, tables, writing

    old, new, files = _document(before), _document(after), _files(before, after)
    labels = comparison.labels_of(*files) if len(files) == 2 else ("before", "after")
    found = comparison.comparison_of(old, new, labels)
    write = partial(writing.write_comparison, before=old, after=new)
    return Study(found, tables.tables_of(found), summary.summary_of(found), write, files)


def simulate(
    spec: Spec | File, plan: Result | File, *, samples: int = 10_000, seed: int = 0, draw_fuzzy: bool = False
) -> Study:
    """Test a plan on random samples, with the scenario and the settings that it was solved with.

    Raises SpecError if the result has no plan, or does not belong to the spec.
    """
    from pdpdsl.studies.simulate import simulation, summary, tables
    from pdpdsl.studies.simulate.plan import plan_of

    sampling = checked_sampling(samples, seed, draw_fuzzy)
    (source, changes), result, files = _source(spec), _document(plan), _files(plan)
    _check_solved_with(changes, result)
    loaded = plan_of(source, result, str(files[0]) if files else "plan")
    found = simulation.simulate_plan(loaded, sampling.samples, sampling.seed, sampling.draws_fuzzy)
    inputs = (*files, *loaded.compiled.tables)
    return Study(
        found, tables.tables_of(found), summary.summary_of(found), _write_json, inputs, loaded.warnings
    )


def sweep(
    spec: Spec | File,
    vary: Mapping[str, Iterable[object]] | Iterable[str] = (),
    *,
    simulate: int | None = None,
    service: float | None = None,
    draw_fuzzy: bool = False,
    scheduler: str | None = None,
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
) -> Sweep:
    """Solve each combination of the values in `vary`, or else each scenario. A failed run raises nothing."""
    from pdpdsl.studies.sweep import runs, sweeping, table, writing

    source, changes = _source(spec)
    changes = changed(changes, scenario, overrides, alpha=alpha, beta=beta, objective=objective)
    limits = {"time_limit": time_limit, "iterations": iterations, "gap": gap}
    solver = checked("solver", {"driver": driver, "preset": preset, **limits, "seed": seed})
    cores = checked("solver", {"workers": workers}).get("workers")
    sampling = sampling_of(simulate, service, solver.get("seed"), draw_fuzzy)
    wanted = runs.runs_of(source, _variations(vary), changes, solver, sampling)
    job = sweeping.SweepJob(source, wanted, logging.getLogger("pdpdsl").info)
    found = job.solve(cores, scheduler, None if service is None else float(service))
    job.finish()
    summary, diagnostics = table.summary_of(found), tuple(job.diagnostics)
    return Sweep(found, [table.table_of(found)], summary, writing.write_sweep, job.tables, diagnostics)


def _source(spec: Spec | File) -> tuple[SpecSource, Changes]:
    if not isinstance(spec, Spec | str | PathLike):
        raise TypeError(f"expected a Spec or the path of one, not {type(spec).__name__}")
    return (spec._source, spec._changes) if isinstance(spec, Spec) else (read_source(Path(spec)), Changes())


def _document(result: Result | File) -> Document:
    if not isinstance(result, Result | str | PathLike):
        raise TypeError(f"expected a Result or the path of a saved one, not {type(result).__name__}")
    return result.to_dict() if isinstance(result, Result) else read_result(Path(result))


def _files(*results: Result | File) -> tuple[Path, ...]:
    return tuple(Path(one) for one in results if not isinstance(one, Result))


def _check_solved_with(changes: Changes, result: Document) -> None:
    """The result's own settings apply, so others that came with `load` would be dropped in silence."""
    solved_with, lines = result["solved_with"], list(changes.lines)
    if changes.scenario not in (None, solved_with["scenario"]) or solved_with["set"][: len(lines)] != lines:
        raise OptionError(
            "the spec was loaded with a scenario or overrides that the plan was not solved with"
        )


def _variations(vary: Mapping[str, Iterable[object]] | Iterable[str]) -> dict[str, list[str]] | list[str]:
    if not isinstance(vary, Mapping):
        return [vary] if isinstance(vary, str) else list(vary)
    axes = {}
    for name, values in vary.items():
        is_several = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
        axes[name] = list(map(as_in_a_spec, values)) if is_several else []
        if not axes[name]:
            raise OptionError(f"`vary` needs a list of one or more values for `{name}`")
    return axes


def _write_json(found: Document, path: Path) -> None:
    if path.suffix.lower() != ".json":
        raise ValueError(f"a simulation is saved as JSON, so `{path}` must end in .json")
    check_file(path)
    write_text(path, to_json(found))
