"""Simulating the plan of one run."""

from dataclasses import dataclass, replace
from numbers import Integral, Real

from pdpdsl.api.options import OptionError
from pdpdsl.compiler.source import SpecSource
from pdpdsl.output.results.document import Document

FRESH_FACTOR = 4  # a confirmation draws more, so that it can tell a plan just above the target from one below
FRESH_SEEDS = 1_000_000  # far from the seeds that a user or a spec is likely to name
MOST_SAMPLES = 10_000_000


@dataclass(frozen=True)
class Sampling:
    """The flags of `simulate`."""

    samples: int
    seed: int = 0
    draws_fuzzy: bool = False

    def fresh(self) -> "Sampling":
        return replace(
            self, samples=min(FRESH_FACTOR * self.samples, MOST_SAMPLES), seed=self.seed + FRESH_SEEDS
        )

    def of(self, source: SpecSource, result: Document, cores: int) -> Document:
        """What `pdpdsl simulate --json` would print for this result."""
        from pdpdsl.studies.simulate.plan import plan_of
        from pdpdsl.studies.simulate.simulation import simulate_plan

        plan = plan_of(source, result, str(source.path))
        solver = replace(plan.compiled.solver, workers=cores)  # with futures, each draw is solved
        plan = replace(plan, compiled=replace(plan.compiled, solver=solver))
        return simulate_plan(plan, self.samples, self.seed, self.draws_fuzzy)


def checked_sampling(samples: object, seed: object, draws_fuzzy: bool) -> Sampling:
    if (
        isinstance(samples, bool)
        or not isinstance(samples, Integral)
        or not 1 <= int(samples) <= MOST_SAMPLES
    ):
        raise OptionError(
            f"the number of samples must be a whole number from 1 to {MOST_SAMPLES:,}, not {samples}"
        )
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise OptionError(f"the seed must be a whole number of 0 or more, not {seed}")
    return Sampling(int(samples), int(seed), bool(draws_fuzzy))


def sampling_of(samples: int | None, service: object, seed: int | None, draws_fuzzy: bool) -> Sampling | None:
    """From a sweep's flags, which are checked here."""
    if service is not None and not (isinstance(service, Real) and 0 < float(service) < 1):
        raise OptionError(f"`service` must be above 0 and below 1, such as 0.95, not {service}")
    if samples is None and (service is not None or draws_fuzzy):
        name = "service" if service is not None else "draw-fuzzy"
        raise OptionError(f"`{name}` needs a number of samples to `simulate`, as in --simulate 10000")
    return None if samples is None else checked_sampling(samples, seed or 0, draws_fuzzy)
