"""The bound that multipliers prove. It trusts nothing about how they were found.

Let each set that holds an element of weight w and multiplier D pay ``w - D - u`` for it, where u >= 0 is that set's
penalty, and 0 for a dropped set. Whichever sets are chosen, the element earns no more than they pay plus its *surplus*,
the most by which its worth can pass their payments. So no choice is worth more than all surpluses plus its sets'
payments. The multipliers of the limits turn the payments into reduced prices, of which only the positive ones can add
anything; and the floors see to it that no dropped set has a positive one.
"""

import math

import numpy as np

from uniqcover.base.rounding import sum_error
from uniqcover.stream.duals.relaxation import Relaxation
from uniqcover.stream.duals.steps import BUDGET, COUNT, FLOOR, LIMIT


def certified(relaxation: Relaxation) -> float:
    """A bound on every choice among the sets held and those that the floors cover, but for floors of other keys."""
    sets, keys, limits, k = relaxation.sets, relaxation.keys, relaxation.limits, relaxation.config.k
    multipliers, count = keys.multipliers[:-1], len(keys.weight)
    prices = relaxation.reduced(relaxation.entries, sets.members) + relaxation.per_set
    highest, sums = np.zeros((2, count))
    if len(relaxation.overlap.rows):
        entries = np.flatnonzero(relaxation.overlap.penalties)
        members, owners = sets.members[entries], np.searchsorted(sets.offsets, entries, side="right") - 1
        penalties = relaxation.overlap.penalties[entries] * relaxation.loss[members]
        np.maximum.at(highest, members, penalties)
        sums += np.bincount(members, penalties, count)
        prices -= np.bincount(owners, penalties, len(prices))
    paid = keys.weight - multipliers
    # Two sets pay least, unless a payment is negative. For a group's key that is so, and its limit stands for k.
    most = np.where(np.isinf(keys.ceiling), keys.room, max(k, 2))
    shared = keys.weight - relaxation.loss - paid * np.where(paid < 0, most, 2) + sums
    surplus = np.maximum(multipliers + highest, shared)

    free, per_set, terms = prices[~sets.fixed], 0.0, [surplus.sum()]
    if relaxation.config.has_k:  # The best multiplier of k is the first price that finds no place.
        places = k - int(sets.fixed.sum())
        per_set = max(limits[COUNT, FLOOR], -np.partition(-free, places)[places] if places < len(free) else 0.0)
        terms.append(per_set * places)
    if limits[BUDGET, LIMIT] < math.inf:
        terms.append(relaxation.per_cost * limits[BUDGET, LIMIT])
    terms += [prices[sets.fixed].sum(), np.maximum(free - per_set, 0).sum()]
    # Rounding: every sum has at most this many terms, and their magnitudes are among these.
    longest = int(np.diff(sets.offsets).max(initial=0)) + len(prices) + int(math.log2(count + 2))
    magnitude = sum(map(abs, terms)) + 2 * (keys.weight.sum() + sums.sum()) + np.sort(sets.sizes)[::-1][:k].sum()
    return math.fsum(terms) + sum_error(longest) * 4 * float(magnitude)
