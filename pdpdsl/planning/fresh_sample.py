"""A plan that was fitted to a sample, tried on a fresh and much larger one."""

import math
from dataclasses import dataclass

import numpy as np

from pdpdsl.base.arrays import Floats
from pdpdsl.ir.program import Program
from pdpdsl.ir.uncertainty.scenarios import SEED, draws

NUMBERS = 10_000_000  # drawn in one trial, unless that gives too few samples
MOST_SAMPLES, FEWEST_FAILURES, LARGEST_TRIAL = 500_000, 1000, 10_000_000
# In standard errors below the share that may fail: where a plan passes (99% sure), and what to aim for.
PASS, AIM, CLOSE = 2.33, 4.0, 7.0
LEAST_BOLDNESS = 0.05


@dataclass(frozen=True)
class Trial:
    samples: int
    held: float  # the probability that all rows hold, sampled or not
    passes: bool
    is_close: bool  # to beta, so that there is little left to gain
    boldness: float  # the factor on each number's distance from its top that would meet the aim
    excess: float  # how many times too often the sampled rows fail


def try_afresh(program: Program, plan: Floats, known: float, number: int) -> Trial:
    """`known` is the probability that the other rows hold. Each `number` has a sample of its own."""
    promise, beta = program.promise, program.settings.beta or 1.0
    assert promise is not None
    reach = promise.reach(plan)
    rows = promise.sampled[reach[promise.sampled] < np.inf]
    count = min(NUMBERS // max(len(rows), 1), MOST_SAMPLES)
    count = min(max(count, math.ceil(FEWEST_FAILURES / (1 - beta))), LARGEST_TRIAL)
    if not len(rows):
        return Trial(count, known, True, True, 1.0, 0.0)

    reach, top = reach[rows, None], promise.rows.top[rows, None]
    distance = top - promise.numbers(plan)[rows, None]
    failures, boldest = 0, []
    for outcomes in draws(promise.rows.values.take(rows), program.settings, count, SEED + 1 + number):
        failures += int((outcomes > reach).any(axis=0).sum())
        with np.errstate(divide="ignore", invalid="ignore"):
            room = np.where(distance > 0, (top - outcomes) / distance, np.where(outcomes > reach, 0, np.inf))
        boldest.append(np.maximum(room.min(axis=0), 0))
    allowed, failed = max(1 - beta / known, 0.0), failures / count
    error = math.sqrt(allowed * (1 - allowed) / count)
    boldness = float(np.quantile(np.concatenate(boldest), max(allowed - AIM * error, 0), method="lower"))
    is_close = failed >= allowed - CLOSE * error or boldness < 1.001
    return Trial(
        count,
        known * (1 - failed),
        failed <= allowed - PASS * error,
        is_close,
        max(boldness, LEAST_BOLDNESS),
        failed / max(allowed, error, 1 / count),
    )
