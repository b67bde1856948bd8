"""The best run of a sweep that meets a target for its service: the share of samples in which its plan holds.

The best of many runs may owe its service to a lucky sample. So it counts only once a fresh sample agrees.
"""

from collections.abc import Callable, Sequence

from pdpdsl.base.diagnostics import counted
from pdpdsl.output.results.document import Document, maximizes_outcome
from pdpdsl.output.results.text import amount, share_text

Confirm = Callable[[int], Document | None]  # simulates the run at this position afresh; None if that failed


def best_for_service(runs: Sequence[Document], target: float, confirm: Confirm) -> Document:
    simulated = [at for at, run in enumerate(runs) if run.get("simulation")]
    reaching = [at for at in simulated if runs[at]["simulation"]["held"] >= target]
    is_ranked = len({(runs[at]["model"]["outcome_of"], maximizes_outcome(runs[at])) for at in reaching}) <= 1
    best, rejected = None, []
    for at in sorted(reaching if is_ranked else (), key=lambda at: _rank(runs[at])):
        fresh = confirm(at)
        tried = {"run": at, "settings": runs[at]["settings"], "simulation": fresh}
        if fresh and fresh["interval"][0] >= target:
            best = tried
            break
        rejected.append(tried)

    if best:
        lines = [*_found(runs[best["run"]], best["simulation"], target), *map(_rejection, rejected)]
    elif not is_ranked:
        lines = ["No plan is named, since the runs that reach the service have different objectives."]
    elif rejected:
        lines = [f"No plan is confirmed to meet {_goal(target)}.", *map(_rejection, rejected)]
        lines.append("More samples would narrow the intervals, and a safer alpha or beta would raise them.")
    else:
        lines = [f"No plan meets {_goal(target)}.", *_nearest([runs[at] for at in simulated])]
    levels = runs[best["run"]]["solved_with"]["uncertainty"] if best else {}
    return {
        "target": target,
        "met": best is not None,
        "alpha": levels.get("alpha"),
        "beta": levels.get("beta"),
        **(best or dict.fromkeys(("run", "settings", "simulation"))),
        "rejected": rejected,
        "verdict": lines,
    }


def _rank(run: Document) -> tuple[float, float]:
    """The best mean comes first, and of equal ones the best service."""
    found = run["simulation"]
    return (-1 if maximizes_outcome(run) else 1) * found["outcome"]["mean"], -found["held"]


def _goal(target: float) -> str:
    return f"a service of {100 * target:.10g}%"


def _settings(settings: Document) -> str:
    return ", ".join(f"{name.removeprefix('uncertainty.')} = {value}" for name, value in settings.items())


def _service(found: Document) -> str:
    return f"{share_text(found['held'])} ({' to '.join(map(share_text, found['interval']))})"


def _found(run: Document, fresh: Document, target: float) -> list[str]:
    levels = {
        f"uncertainty.{name}": run["solved_with"]["uncertainty"].get(name) for name in ("alpha", "beta")
    }
    named = {name: level for name, level in levels.items() if level is not None} | run["settings"]
    outcome = fresh["outcome"]
    fill = min((one["fill_rate"] for one in fresh["demand"]), default=None)
    return [
        f"The best plan that meets {_goal(target)} has {_settings(named)}.",
        f"In {counted(fresh['samples'], 'fresh sample')} its service is {_service(fresh)}"
        + ("" if fill is None else f", its fill rate {share_text(fill)},")
        + f" and its mean {outcome['name']} {amount(outcome['mean'])}.",
    ]


def _rejection(tried: Document) -> str:
    if not (fresh := tried["simulation"]):
        return f"{_settings(tried['settings'])} was passed over: its fresh simulation broke down."
    return f"{_settings(tried['settings'])} was not confirmed: a fresh sample gave {_service(fresh)}."


def _nearest(simulated: Sequence[Document]) -> list[str]:
    if not simulated:
        return ["No run has a plan that could be simulated."]
    run = max(simulated, key=lambda run: run["simulation"]["held"])
    return [f"The highest is {_service(run['simulation'])}, with {_settings(run['settings'])}."]
