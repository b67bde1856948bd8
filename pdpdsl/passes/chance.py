"""Chance constraints: each random limit becomes the number that holds with probability beta.

For a requirement `normal(100, 10)` and beta 0.95, that is 116.4. Fuzzy parts of a random limit are cut first.
"""

from pdpdsl.base.arrays import Floats
from pdpdsl.base.diagnostics import Log, fault
from pdpdsl.base.settings import Stance, UncertaintySettings
from pdpdsl.ir.program import UncertainLimit
from pdpdsl.ir.uncertain_program import UncertainProgram
from pdpdsl.ir.uncertainty.cases import TooManyCases, cases_of
from pdpdsl.ir.uncertainty.limits import Side, missing_setting, required_alpha
from pdpdsl.ir.uncertainty.quantiles import quantiles
from pdpdsl.ir.uncertainty.values import Values
from pdpdsl.passes.rewriting import Rewritten


def chance(program: UncertainProgram, log: Log) -> Rewritten[UncertainProgram]:
    readings = {}
    for limit in program.unsettled:
        if limit.written.random.any():
            with log.attempt():
                readings[limit] = reading_at_beta(limit, program.settings)
    return Rewritten(program.settled(readings))


def reading_at_beta(limit: UncertainLimit, settings: UncertaintySettings) -> Floats:
    if limit.side == Side.CEILING:  # `x <= c` is the requirement `-x >= -c`
        return -_quantiles(-limit.written, limit, settings) + 0.0
    return _quantiles(limit.written, limit, settings)


def _quantiles(values: Values, limit: UncertainLimit, settings: UncertaintySettings) -> Floats:
    alpha = required_alpha(values, settings, limit.name, limit.span)
    try:
        cases = cases_of(values, settings.mixtures, alpha, high_end=settings.stance == Stance.CAUTIOUS)
        if settings.beta is None and (len(cases.owners) > len(values) or cases.sd.any() or len(cases.noisy)):
            raise missing_setting("beta", f"`{limit.name}` is random", limit.span)
        return quantiles(cases, len(values), settings.beta or 0.5)
    except TooManyCases:
        message = (
            f"`{limit.name}` adds up so many `random` values that their combinations cannot all be listed"
        )
        hint = "give the total one `random` or `normal` of its own"
        raise fault("too-large", message, limit.span, hint) from None
