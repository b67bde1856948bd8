"""What a solve may be given beside its spec: a saved plan, and a baseline."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path

from pdpdsl.api.options import OptionError
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.output.results.result import Result
from pdpdsl.planning.baseline.actuals import Baseline, read_baseline
from pdpdsl.planning.earlier_plan import EarlierPlan, Use, match_plan

Saved = Result | str | PathLike[str]


def earlier_plan(compiled: Compiled, fix: Saved | None, start: Saved | None) -> EarlierPlan | None:
    if fix is not None and start is not None:
        raise OptionError("give either `fix` or `start`: with its routes fixed, a plan needs no start")
    use: Use = "start" if fix is None else "fix"
    saved = start if fix is None else fix
    if saved is None:
        return None
    if isinstance(saved, Result):
        return match_plan(compiled, saved.to_dict(), f"the result given as `{use}`", use)
    if not isinstance(saved, str | PathLike):
        raise OptionError(f"`{use}` is a Result, or the path of a saved one")
    from pdpdsl.output.results.loading import read_result

    return match_plan(compiled, read_result(Path(saved)), str(Path(saved)), use)


def baseline_of(compiled: Compiled, given: Mapping[str, object] | Iterable[str] | None) -> Baseline | None:
    """From lines like those of `--baseline`, or a mapping from variables to their tables."""
    if given is None:
        return None
    if isinstance(given, Mapping):
        pairs = [(str(name), source) for name, source in given.items()]
    elif hasattr(given, "to_csv"):
        raise OptionError('say which variable the table is for, as in `baseline={"ship.flow": table}`')
    else:
        pairs = list(map(_pair, [given] if isinstance(given, str | PathLike) else given))
    return read_baseline(compiled, pairs) if pairs else None


def _pair(line: object) -> tuple[str, object]:
    name, _, source = (part.strip() for part in str(line).partition("="))
    if not (name and source):
        raise OptionError(
            f"a baseline names a variable and its table, as in `ship.flow=actuals.csv`, not `{line}`"
        )
    return name, source
