"""What `supply` and `make` share: a quantity, with its limits and its set-ups."""

from pdpdsl.base.arrays import Bools
from pdpdsl.frontend.blocks.builder import Builder
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.program import Variable
from pdpdsl.ir.uncertainty.limits import Side


def add_batches(build: Builder, frame: Frame, takes_setup: Bools | bool = False) -> tuple[Variable, Variable]:
    quantity = build.variable("quantity", frame)
    build.charge("cost", quantity)
    build.bound("limit", Side.CEILING, quantity, frame)
    build.bound("minimum", Side.REQUIREMENT, quantity, build.extent)

    needed = (
        build.values("setup_cost", frame).nonzero | build.values("min_batch", frame).nonzero | takes_setup
    )
    setup = build.routes("setup", frame, needed)
    build.charge("setup_cost", setup)
    build.only_if("needs_setup", setup.frame, quantity.at(setup.frame), setup.columns)
    if build.is_given("min_batch"):
        least = build.limit("min_batch", setup.frame, Side.REQUIREMENT)
        build.program.keep_to(least, quantity.at(setup.frame), switches=setup.columns)
    return quantity, setup
