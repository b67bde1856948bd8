"""Shares and means of a sample, with their confidence intervals."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from pdpdsl.base.arrays import Floats

FORMAT = 1  # of a simulation's JSON
CONFIDENCE = 0.95
PERCENTILES = (5, 25, 50, 75, 95)
_Z = float(ndtri((1 + CONFIDENCE) / 2))


def share_of(count: int, samples: int, key: str = "held") -> dict[str, Any]:
    from scipy.stats import binomtest

    ends = binomtest(count, samples).proportion_ci(CONFIDENCE, "wilson")
    return {key: count / samples, "interval": [float(ends.low), float(ends.high)]}


def spread_of(money: Floats) -> dict[str, Any]:
    beyond_first = money - money[0]  # so that equal samples have no spread at all
    mean = float(money[0] + beyond_first.mean())
    sd = float(beyond_first.std(ddof=1)) if len(money) > 1 else 0.0
    margin = _Z * sd / len(money) ** 0.5
    return {
        "mean": mean,
        "interval": [mean - margin, mean + margin],
        "sd": sd,
        "min": float(money.min()),
        "max": float(money.max()),
        "percentiles": dict(
            zip(map(str, PERCENTILES), np.percentile(money, PERCENTILES).tolist(), strict=True)
        ),
    }
