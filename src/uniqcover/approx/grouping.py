"""The allocation loop of UniqueGreedyFreq: each set joins the group whose unique cover it meets least."""

import numpy as np

from uniqcover.approx.collection import Collection
from uniqcover.approx.first_fit import STEPS_PER_CALL, first_fit
from uniqcover.base.arrays import Ints, Longs
from uniqcover.base.jit import kernel as compiled


def allocate(collection: Collection, limit: int) -> Longs:
    """Each set's group, from 0 to ``limit - 1``. The groups in use come first.

    While an empty group is left, the least overlap is none, and any group that the set does not meet will do. First
    fit finds one in linear time. It seldom reaches the limit, at least r (r - 1), unless r is small.
    """
    groups = first_fit(collection)
    return groups if int(groups.max(initial=0)) < limit else least_overlap(collection, limit)


def least_overlap(collection: Collection, limit: int) -> Longs:
    """The loop as printed, in O(N r) time for N memberships."""
    groups = np.empty(len(collection), np.int64)
    starts = np.cumsum(collection.frequencies) - collection.frequencies
    state = starts, starts.copy(), np.empty(len(collection.members), np.int64), np.zeros(limit, np.int64)
    done = 0
    while done < len(collection):
        done = _least_overlap(collection.offsets, collection.members, collection.weights, *state, groups, done)
    return groups


@compiled
def _least_overlap(
    offsets: Longs,
    members: Ints,
    weights: Longs,
    starts: Longs,
    ends: Longs,
    held: Longs,
    overlap: Longs,
    groups: Longs,
    s: int,
) -> int:
    """``held[starts[e]:ends[e]]`` lists the groups that cover e: as g if uniquely, and as ~g if not."""
    work = 0
    while s < len(groups) and work < STEPS_PER_CALL:
        elements = members[offsets[s] : offsets[s + 1]]
        for e in elements:
            for group in held[starts[e] : ends[e]]:
                if group >= 0:
                    overlap[group] += weights[e]
        best = 0
        for group in range(len(overlap)):
            if overlap[group] < overlap[best]:
                best = group
            if overlap[best] == 0:
                break
        for e in elements:
            new = True
            for slot in range(starts[e], ends[e]):
                group = held[slot]
                if group >= 0:
                    overlap[group] = 0
                if group == best or group == ~best:
                    held[slot], new = ~best, False
            if new:
                held[ends[e]] = best
                ends[e] += 1
            work += ends[e] - starts[e]
        groups[s] = best
        s += 1
    return s
