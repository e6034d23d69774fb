"""The sets that a pool holds for the groups that must give some."""

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Longs
from uniqcover.stream.data.sets import NO_POSITIONS, Sets, turns
from uniqcover.stream.sketches.pool import Pool

_SHARE = 0.125
"""The share of the pool's capacity that goes to the best sets of those groups. More leaves less for the others."""


def cheapest(pool: Pool, sets: Sets) -> Flags:
    """The cheapest way to meet each group's least. If these cannot be chosen together, no sets can."""
    found = np.zeros(len(sets), np.bool_)
    if pool.config.has_demands:
        order = np.lexsort((-sets.sizes, sets.costs, ~np.isin(sets.positions, pool.included)))
        found[order] = turns(sets.groups[order]) < pool.group_limits.least(sets.groups[order])
    return found


def best(pool: Pool, sets: Sets, gains: Floats, among: Flags) -> Longs:
    """The rows of the sets of each such group that gain most, the groups taking turns."""
    if not pool.config.has_demands:
        return NO_POSITIONS
    rows = np.flatnonzero(among & (pool.group_limits.least(sets.groups) > 0))
    rows = rows[np.lexsort((-sets.sizes[rows], -gains[rows]))]
    return rows[np.argsort(turns(sets.groups[rows]), kind="stable")][: int(pool.limits()[0] * _SHARE)]
