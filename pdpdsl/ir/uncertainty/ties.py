"""Which random values share a random variable, and which of those rise and fall as one."""

import numpy as np

from pdpdsl.base.arrays import Bools, Floats, Ints, marked, ranked
from pdpdsl.ir.uncertainty.running import random_terms
from pdpdsl.ir.uncertainty.values import Values


def leaders(values: Values) -> Ints:
    """For each value, the first one that it is tied to by a chain of shared variables, or itself."""
    rows, atoms, _ = random_terms(values)
    firsts, groups = ranked(atoms.astype(np.int64))
    partners = rows[firsts][groups]
    if (partners == rows).all():
        return np.arange(len(values))
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(rows)), (rows, partners)), (len(values), len(values)))
    firsts, groups = ranked(connected_components(links, directed=False)[1].astype(np.int64))
    return firsts[groups]


def multiples(values: Values, leader: Ints) -> Floats:
    """The positive factor that turns its leader's random part into each value's own, or else nan."""
    is_random: Bools = np.zeros(len(values.rows), dtype=bool)
    for batch, terms, _ in values.batches():
        is_random[terms] = batch.is_random
    terms = np.flatnonzero(is_random)
    part = values.with_terms(terms[np.lexsort((values.atoms[terms], values.rows[terms]))])
    counts = np.bincount(part.rows, minlength=len(values))
    starts = np.cumsum(counts) - counts
    # Each term beside the leader's term of the same rank.
    ranks = np.minimum(np.arange(len(terms)) - starts[part.rows], counts[leader][part.rows] - 1)
    theirs = starts[leader][part.rows] + ranks
    ratios = part.weights / part.weights[theirs]
    factors = ratios[starts]
    differs = (part.atoms != part.atoms[theirs]) | ~np.isclose(ratios, factors[part.rows], 1e-9, 0)
    # A fuzzy number outside a `random` may cancel one inside it, in some outcomes only.
    is_unclear = part.fuzzy & values.with_terms(~is_random).fuzzy
    is_multiple = (counts == counts[leader]) & (factors > 0) & ~marked(part.rows[differs], len(values))
    return np.where(is_multiple & ~is_unclear, factors, np.nan)
