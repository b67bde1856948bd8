"""Every big M of a model, by the cheapest argument that gives one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints
from pdpdsl.passes import big_m
from pdpdsl.passes.flows import Flows
from pdpdsl.passes.objectives import CrispObjective
from pdpdsl.passes.sparse import Sparse


def sized_switches(
    sparse: Sparse,
    switches: Ints,
    flows: Flows | None,
    is_balance: Bools,
    integer: Bools,
    objectives: Sequence[CrispObjective],
    known: Floats | None = None,
) -> big_m.BigMs:
    """`known` has big Ms from another use of the argument of `flows`."""
    gains = np.asarray(np.any([objective.gains for objective in objectives], axis=0))
    found = big_m.derive(sparse, switches, flows, is_balance, gains)
    if known is not None:
        found = replace(found, sizes=np.minimum(found.sizes, known))
    if not len(big_m.unusable(found)):
        return found
    # These need scipy and HiGHS, which are slow to load.
    from pdpdsl.passes.cutoff import bounded_by_cutoff
    from pdpdsl.passes.net_costs import net_gains

    if flows is not None:
        gains = net_gains(
            sparse, flows, is_balance, big_m.needed(sparse, None, is_balance, gains), objectives
        )
        again = big_m.derive(sparse, switches, flows, is_balance, gains)
        found = replace(found, sizes=np.minimum(found.sizes, again.sizes))
        if not len(big_m.unusable(found)):
            return found

    def needed(upper: Floats) -> Floats:
        return big_m.needed(replace(sparse, upper=upper), flows, is_balance, gains)

    return bounded_by_cutoff(sparse, found, integer, objectives, needed)
