"""Which end of an uncertain limit or coefficient counts, and the settings that it needs."""

from enum import StrEnum

from pdpdsl.base.arrays import Floats, Ints
from pdpdsl.base.diagnostics import Span, SpecError, fault, number_text
from pdpdsl.base.settings import Holds, Stance, UncertaintySettings
from pdpdsl.ir.uncertainty.cases import at_means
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


def required_alpha(values: Values, settings: UncertaintySettings, name: str, span: Span) -> float:
    if settings.alpha is None and values.fuzzy.any():
        raise missing_setting("alpha", f"`{name}` is fuzzy", span)
    return settings.alpha or 0.0


def crisp_coefficients(
    values: Values, side: Side, settings: UncertaintySettings, name: str, span: Span
) -> Floats:
    """For variables that are not negative, in a row whose right side is a ceiling or a requirement."""
    high_end = not takes_high_end(side, settings)  # a larger coefficient acts like a smaller limit
    return at_means(values).ends(required_alpha(values, settings, name, span))[high_end]


def rules_applied(values: Values, side: Side, settings: UncertaintySettings) -> tuple[list[str], Ints]:
    """How the passes treat each value: the descriptions, and which one holds for each."""
    end = "high" if takes_high_end(side, settings) else "low"
    cut = f"{end} end of the cut at alpha {number_text(settings.alpha or 0)}"
    held = "reached" if side == Side.CEILING else "not exceeded"
    chance = f"{held} with probability {number_text(settings.beta or 1)} ({settings.mixtures} mixtures)"
    if settings.holds == Holds.TOGETHER:
        chance = f"chosen so that all hold together with probability {number_text(settings.beta or 1)}"
    return ["as written", cut, chance, f"{cut}, then {chance}"], values.fuzzy + 2 * values.random
