"""What the compiler knows of each column's size, for a solve whose amounts lie far apart."""

import numpy as np

from pdpdsl.arrays import Floats
from pdpdsl.compiler.edits import Edits
from pdpdsl.compiler.pipeline import Compiled
from pdpdsl.matrix import big_m
from pdpdsl.solve.magnitudes import has_ordinary_amounts
from pdpdsl.solve.problem import Problem


def reach_of(compiled: Compiled, edits: Edits, problem: Problem) -> Floats | None:
    """Upper bounds that some best plan keeps to: those behind the big Ms. They hold for the spec alone."""
    assembly, own = compiled.assembly, compiled.assembly.sparse
    if compiled.flows is None or has_ordinary_amounts(problem):
        return None
    pairs = (edits.integer, assembly.integer), (edits.added.lower, own.lower), (edits.added.upper, own.upper)
    if edits.aim or edits.added.row_count or len(edits.dropped) or not all(np.array_equal(*p) for p in pairs):
        return None
    gains = np.asarray(np.any([aim.gains for aim in compiled.aims], axis=0))
    return big_m.needed(own, compiled.flows, assembly.is_balance, gains)
