"""What a sweep's runs delivered in their simulations, for its table and its page."""

from collections.abc import Sequence
from typing import Any

from pdpdsl.base.diagnostics import counted
from pdpdsl.output.results.document import Document


def delivered(run: Document) -> dict[str, Any]:
    """It is empty for a run that was not simulated. Of several demands, the lowest fill rate is given."""
    if not (found := run.get("simulation")):
        return {}
    outcome = found["outcome"] or {}
    service, mean = found["interval"], outcome.get("interval") or (None, None)
    return {
        "service": found["held"],
        "service, from": service[0],
        "service, to": service[1],
        "fill rate": min((one["fill_rate"] for one in found["demand"]), default=None),
        "simulated mean": outcome.get("mean"),
        "simulated mean, from": mean[0],
        "simulated mean, to": mean[1],
    }


def sampling_notes(runs: Sequence[Document]) -> list[str]:
    """What the service means, and what it leaves out."""
    if not (simulated := [run for run in runs if run.get("simulation")]):
        return []
    first = simulated[0]["simulation"]
    notes = [
        f"Service is the share of {counted(first['samples'], 'sample')} in which a plan keeps every rule."
    ]
    alphas = {run["solved_with"]["uncertainty"].get("alpha") for run in simulated}
    if len(alphas) > 1 and first["promised"] is not None:
        notes.append("Fuzzy values are not drawn, so it does not test alpha. Add --draw-fuzzy for that.")
    return notes
