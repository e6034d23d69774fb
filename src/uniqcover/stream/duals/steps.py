"""The steps that solve a `Relaxation`: the primal-dual hybrid gradient, with the diagonal step sizes of Pock and
Chambolle, "Diagonal preconditioning for first order primal-dual algorithms in convex optimization".

Set s is chosen to the degree x_s. An element whose sets have the total c is covered to the degree ``min(1, c)``, and
loses its weight to overlap to the degree o. The rows on o are

    crowd:    (c - 1) / (k - 1) <= o
    penalty:  x_s - o <= t_s, with t_s >= 0, for each penalised set s that holds it
    clash:    the sum of those t_s <= 1 - o.

An element's multiplier is that of its coverage up to its weight, and beyond that it is the crowd row's.
"""

import math
from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Ints, Longs
from uniqcover.base.jit import inlined_helper, no_alloc

_PROJECTIONS = 3
"""Newton steps that fit the shares to k and to the budget. They start from the last fit, so few are needed."""
LIMIT, FLOOR, MULTIPLIER = range(3)
"""The columns of the table of limits, whose rows are `COUNT` and `BUDGET`."""
COUNT, BUDGET = range(2)


class SetSide(NamedTuple):
    offsets: Longs
    members: Ints
    sizes: Floats
    costs: Floats
    fixed: Flags
    steps: Floats
    shares: Floats
    prices: Floats
    """Scratch."""


class KeySide(NamedTuple):
    weight: Floats
    room: Floats
    floor: Floats
    ceiling: Floats
    steps: Floats
    multipliers: Floats
    """Followed by a 0, which stands for every other key."""
    load: Floats
    """Scratch."""


class OverlapSide(NamedTuple):
    """The penalty and clash rows. With no penalised set, all its arrays are empty."""

    rows: Longs
    """The penalised sets."""
    excess: Floats
    penalties: Floats
    """For each entry of the sets: t, and the multiplier of its row as a share of `loss`."""
    loss: Floats
    """For each key, as are all further fields: the weight that overlap loses."""
    degree: Floats
    ahead: Floats
    clash: Floats
    penalty_sums: Floats
    excess_sums: Floats
    steps: Floats


@no_alloc
def price(offsets: Longs, members: Ints, sizes: Floats, multipliers: Floats, prices: Floats) -> None:
    """Each set's size less its multipliers."""
    for row in range(len(prices)):
        at, stop, even, odd = offsets[row], offsets[row + 1], 0.0, 0.0
        while at + 1 < stop:  # Two sums, so that an addition need not wait for the one before.
            even += multipliers[members[np.uint64(at)]]
            odd += multipliers[members[np.uint64(at + 1)]]
            at += 2
        if at < stop:
            odd += multipliers[members[at]]
        prices[row] = sizes[row] - even - odd


@inlined_helper
def _moved(sets: SetSide, row: int, limits: Floats) -> float:
    """A set's next share, before it is cut to lie between 0 and 1."""
    reduced = sets.prices[row] - limits[COUNT, MULTIPLIER] - limits[BUDGET, MULTIPLIER] * sets.costs[row]
    return 1.0 if sets.fixed[row] else sets.shares[row] + sets.steps[row] * reduced


@inlined_helper
def _project(sets: SetSide, limits: Floats, limit: int) -> None:
    """A Newton step on one limit's multiplier, toward the next shares' meeting that limit."""
    used = slope = 0.0
    for row in range(len(sets.shares)):
        share = _moved(sets, row, limits)
        if share > 0:
            use = sets.costs[row] if limit == BUDGET else 1.0
            used += use * min(share, 1.0)
            slope += 0.0 if sets.fixed[row] else use * use * sets.steps[row]
    now = limits[limit, MULTIPLIER]
    moved = now + (used - limits[limit, LIMIT]) / slope if slope else now / 2
    limits[limit, MULTIPLIER] = max(limits[limit, FLOOR], moved)


@inlined_helper
def _step_degrees(sets: SetSide, keys: KeySide, overlap: OverlapSide, crowd: float, pace: float) -> None:
    """Move each o, and take the penalties off the prices."""
    for key in range(len(overlap.loss)):
        slope = overlap.penalty_sums[key] - overlap.clash[key] - 1
        if keys.multipliers[key] > keys.weight[key] and overlap.loss[key]:
            slope += (keys.multipliers[key] - keys.weight[key]) * crowd / overlap.loss[key]
        degree = min(1.0, max(0.0, overlap.degree[key] + pace * overlap.steps[key] * slope))
        overlap.ahead[key], overlap.degree[key] = 2 * degree - overlap.degree[key], degree
        overlap.penalty_sums[key] = overlap.excess_sums[key] = 0.0
    for row in overlap.rows:
        paid = 0.0
        for at in range(np.uint64(sets.offsets[row]), np.uint64(sets.offsets[row + 1])):
            paid += overlap.penalties[at] * overlap.loss[np.uint32(sets.members[at])]
        sets.prices[row] -= paid


@inlined_helper
def _step_penalties(sets: SetSide, overlap: OverlapSide, pace: float) -> None:
    """``sets.prices`` holds the extrapolated shares here."""
    for row in overlap.rows:
        for at in range(np.uint64(sets.offsets[row]), np.uint64(sets.offsets[row + 1])):
            key, penalty = np.uint32(sets.members[at]), overlap.penalties[at]
            excess = max(0.0, overlap.excess[at] + pace / 2 * (penalty - overlap.clash[key]))
            ahead, overlap.excess[at] = 2 * excess - overlap.excess[at], excess
            penalty = max(0.0, penalty + (sets.prices[row] - overlap.ahead[key] - ahead) / (3 * pace))
            overlap.penalties[at] = penalty
            overlap.penalty_sums[key] += penalty
            overlap.excess_sums[key] += ahead
    for each in range(len(overlap.loss)):
        slope = overlap.excess_sums[each] + overlap.ahead[each] - 1
        overlap.clash[each] = max(0.0, overlap.clash[each] + overlap.steps[each] / pace * slope)


@no_alloc
def iterate(
    sets: SetSide, keys: KeySide, overlap: OverlapSide, limits: Floats, crowd: float, pace: float, count: int
) -> None:
    """Make ``count`` steps. ``crowd`` is k - 1, and ``pace`` is the factor in the primal steps."""
    for _ in range(count):
        price(sets.offsets, sets.members, sets.sizes, keys.multipliers, sets.prices)
        _step_degrees(sets, keys, overlap, crowd, pace)
        for turn in range(2 * _PROJECTIONS):
            if limits[turn % 2, LIMIT] < math.inf:
                _project(sets, limits, turn % 2)
        for row in range(len(sets.shares)):
            share = min(1.0, max(0.0, _moved(sets, row, limits)))
            ahead = 2 * share - sets.shares[row]
            sets.shares[row], sets.prices[row] = share, ahead
            if ahead:
                for at in range(np.uint64(sets.offsets[row]), np.uint64(sets.offsets[row + 1])):
                    keys.load[np.uint32(sets.members[at])] += ahead
        _step_penalties(sets, overlap, pace)
        for key in range(len(keys.room)):
            moved = keys.multipliers[key] + keys.steps[key] * (keys.load[key] - keys.room[key])
            if len(overlap.loss) and overlap.loss[key]:
                crowded = moved - keys.steps[key] * crowd * overlap.ahead[key]
                moved = crowded if crowded > keys.weight[key] else min(moved, keys.weight[key])
            keys.multipliers[key], keys.load[key] = max(keys.floor[key], min(keys.ceiling[key], moved)), 0.0
