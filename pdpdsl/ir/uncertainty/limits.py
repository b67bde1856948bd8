"""The one crisp number that stands for an uncertain limit or coefficient in a rule."""

from enum import StrEnum

from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.base.diagnostics import Span, SpecError, fault, number_text
from pdpdsl.base.settings import Stance, UncertaintySettings
from pdpdsl.ir.uncertainty.cases import TooManyCases, at_means, cases_of
from pdpdsl.ir.uncertainty.quantiles import quantiles
from pdpdsl.ir.uncertainty.values import Values

MISSING_SETTING = "missing-setting"
_MEANINGS = {
    "alpha": ("0.5", "0 allows for the whole range of a fuzzy number, 1 for its likely value alone"),
    "beta": ("0.95", "it is the probability with which each limit must hold"),
}


class Side(StrEnum):
    CEILING = "ceiling"  # a plan stays under it
    REQUIREMENT = "requirement"  # a plan reaches it


def takes_high_end(side: Side, settings: UncertaintySettings) -> bool:
    """Of a fuzzy limit's cut. Caution takes the high end of a requirement, and the low end of a ceiling."""
    return (side == Side.REQUIREMENT) == (settings.stance == Stance.CAUTIOUS)


def missing_setting(setting: str, reason: str, span: Span) -> SpecError:
    example, meaning = _MEANINGS[setting]
    hint = f"add `uncertainty {{ {setting} = {example} }}`: {meaning}"
    return fault(MISSING_SETTING, f"{reason}, so the spec needs `{setting}`", span, hint)


def _alpha(values: Values, settings: UncertaintySettings, name: str, span: Span) -> float:
    if settings.alpha is None and values.fuzzy.any():
        raise missing_setting("alpha", f"`{name}` is fuzzy", span)
    return settings.alpha or 0.0


def crisp_limit(values: Values, side: Side, settings: UncertaintySettings, name: str, span: Span) -> Floats:
    if values.is_crisp:
        return values.constant
    if side == Side.CEILING:
        return -crisp_limit(-values, Side.REQUIREMENT, settings, name, span) + 0.0
    alpha, cautious = _alpha(values, settings, name, span), settings.stance == Stance.CAUTIOUS
    if not values.random.any():
        return values.ends(alpha)[cautious]
    try:
        cases = cases_of(values, settings.mixtures, alpha, high_end=cautious)
        if settings.beta is None and (len(cases.owners) > len(values) or cases.sd.any() or len(cases.noisy)):
            raise missing_setting("beta", f"`{name}` is random", span)
        return quantiles(cases, len(values), settings.beta or 0.5)
    except TooManyCases:
        message = f"`{name}` adds up so many `random` values that their combinations cannot all be listed"
        hint = "give the total one `random` or `normal` of its own"
        raise fault("too-large", message, span, hint) from None


def crisp_coefficients(
    values: Values, side: Side, settings: UncertaintySettings, name: str, span: Span
) -> Floats:
    """For variables that are not negative, in a row whose right side is a ceiling or a requirement."""
    high_end = not takes_high_end(side, settings)  # a larger coefficient acts like a smaller limit
    return at_means(values).ends(_alpha(values, settings, name, span))[high_end]


def rules_applied(values: Values, side: Side, settings: UncertaintySettings) -> tuple[list[str], Ints]:
    """How `crisp_limit` treats each value: the descriptions, and which one holds for each."""
    end = "high" if takes_high_end(side, settings) else "low"
    cut = f"{end} end of the cut at alpha {number_text(settings.alpha or 0)}"
    held = "reached" if side == Side.CEILING else "not exceeded"
    chance = f"{held} with probability {number_text(settings.beta or 1)} ({settings.mixtures} mixtures)"
    return ["as written", cut, chance, f"{cut}, then {chance}"], values.fuzzy + 2 * values.random
