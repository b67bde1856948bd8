"""Every big M of a model, by the cheapest argument that gives one."""

from collections.abc import Sequence

import numpy as np

from pdpdsl.arrays import Bools, Ints
from pdpdsl.matrix import big_m
from pdpdsl.matrix.flows import Flows
from pdpdsl.matrix.objectives import Aim
from pdpdsl.matrix.sparse import Sparse


def sized_switches(
    sparse: Sparse,
    switches: Ints,
    flows: Flows | None,
    is_balance: Bools,
    integer: Bools,
    aims: Sequence[Aim],
) -> big_m.Switches:
    gains = np.asarray(np.any([aim.gains for aim in aims], axis=0))

    def derive(bounded: Sparse) -> big_m.Switches:
        return big_m.derive(bounded, switches, flows, is_balance, gains)

    found = derive(sparse)
    if not len(big_m.unusable(found)):
        return found
    from pdpdsl.matrix.affordable import completed  # it needs scipy and HiGHS, which are slow to load

    return completed(sparse, found, integer, aims, derive)
