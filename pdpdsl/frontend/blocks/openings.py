"""What a site pays to open, to run and to close."""

from dataclasses import replace

import numpy as np

from pdpdsl.base.diagnostics import SpecError
from pdpdsl.frontend.blocks.builder import Builder
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import Rule, Sense, Variable
from pdpdsl.ir.uncertainty.values import Values


def charge_one_choice(build: Builder, opened: Variable) -> None:
    """A site is open or closed for the whole horizon."""
    sites = opened.frame
    if not any(map(build.is_given, ("running_cost", "close_cost", "existing"))):
        build.charge(opened)
        return
    existing = build.values("existing", sites).nonzero
    _, groups = build.timeless(build.extent)
    running = build.values("running_cost", build.extent).placed(groups, sites.size)
    new = np.flatnonzero(~existing)
    opening = build.values("open_cost", sites.take(new)).placed(new, sites.size)
    build.charge_at(opened, opening + running, "cost_if_open")
    if build.is_given("close_cost"):
        old = sites.where(existing)
        closing = build.variable("closing", old)
        build.charge(closing)
        _define(build, "closing", old, closing.at(old) + opened.at(old), "==", 1)
        if not existing.any():
            message = f"`{build.path('close_cost')}` has no effect, since no site is `existing`"
            build.log.warn("no-effect", message, build.span_of("close_cost"))


def charge_changes(build: Builder, opened: Variable) -> None:
    """Openings and closings follow exactly from the binaries, since either may earn money."""
    frame = opened.frame
    is_listed = build.extent.find(frame) >= 0
    if not is_listed.all():
        absent = frame.where(~is_listed)
        build.program.rules.append(_rule(build, "absent", absent, opened.at(absent), "<=", 0))
    build.charge_at(opened, build.values_or_default("running_cost", frame), "running_cost")
    sites, groups = build.timeless(frame)
    existing = build.values("existing", sites).constant[groups] * (frame["period"] == 0)
    if not (build.is_given("open_cost") or build.is_given("close_cost")):
        return
    opening, closing = build.variable("opening", frame), build.variable("closing", frame)
    build.charge_at(opening, build.values_or_default("open_cost", frame), "open_cost")
    build.charge_at(closing, _close_costs(build, frame), "close_cost")
    now, before = opened.at(frame), opened.at(build.in_period(frame, frame["period"] - 1))
    change = now - before - opening.at(frame) + closing.at(frame)
    build.program.rules.append(replace(_rule(build, "opening", frame, change, "==", 0), right=existing))
    _define(build, "opening", frame, opening.at(frame) - now, "<=", 0)
    _define(build, "closing", frame, closing.at(frame) + now, "<=", 1)


def _close_costs(build: Builder, frame: Frame) -> Values:
    """A site may close because the block leaves its next period out, for which a table has no row."""
    try:
        return build.read("close_cost", frame)
    except SpecError:
        return build.values_or_default("close_cost", frame)


def _rule(build: Builder, name: str, frame: Frame, left: Linear, sense: Sense, right: float) -> Rule:
    origin = build.origin(name)
    return Rule(
        origin.name, build.block.span, frame, left, sense, np.full(frame.size, float(right)), origin=origin
    )


def _define(build: Builder, name: str, frame: Frame, left: Linear, sense: Sense, right: float) -> None:
    build.program.rules.append(_rule(build, name, frame, left, sense, right))
