"""UniqueGreedyFreq: Algorithm 2 of the paper."""

from functools import partial
from typing import Any

import numpy as np

from uniqcover.approx import greedy
from uniqcover.approx.collection import Choice, Collection
from uniqcover.approx.grouping import allocate
from uniqcover.approx.ratios import beta, default_epsilon, group_count
from uniqcover.approx.running import optional_epsilon, problem_of, run
from uniqcover.base.arrays import Indexes, Ints, Longs
from uniqcover.base.jit import kernel as compiled
from uniqcover.base.selection import Selection
from uniqcover.result import Result


def unique_greedy_freq(
    data: Any,
    k: int | None = None,
    *,
    weights: Any = None,
    exclude: Selection = (),
    epsilon: float | None = None,
) -> Result:
    """Put the sets into groups that barely overlap inside, and let `unique_greedy` choose among the groups.

    For a collection of maximum frequency r, ``value >= beta(r, epsilon) coverage``, with or without weights. At the
    paper's ``epsilon``, the default, that is ``coverage / (2 ln r + o(log r))``. With a limit ``k`` the collection is
    what greedy maximum coverage picks, and ``value >= (1 - 1/e) beta(r, epsilon) optimum``.
    Takes nearly linear time, and O(N (r + log m)) for N memberships if it needs all r (r - 1) / epsilon groups.

    The other arguments are those of `uniqcover.solve`.

    Cervenjak, Gan, Umboh and Wirth, "Maximum Unique Coverage on Streams: Improved FPT Approximation Scheme and
    Tighter Space Lower Bound", Algorithm 2.

    >>> result = unique_greedy_freq([{1, 2, 3}, {4, 5}, {1, 2, 4, 5, 6}, {3, 7}])
    >>> result.selected, result.value
    ([2, 3], 7)
    """
    algorithm = partial(choose, epsilon=optional_epsilon(epsilon))
    return run(problem_of(data, k, weights, exclude), algorithm, "unique-greedy-freq")


def choose(collection: Collection, r: int | None = None, epsilon: float | None = None) -> Choice:
    """``r`` may be any upper bound on the collection's maximum frequency."""
    r = collection.max_frequency if r is None else r
    if r <= 1 or not len(collection):
        return Choice(np.arange(len(collection)), 1.0)
    groups = allocate(collection, group_count(r, epsilon or default_epsilon(r)))
    chosen_groups = greedy.choose(_covers(collection, groups)).sets
    return Choice(np.flatnonzero(np.isin(groups, chosen_groups)), beta(r, epsilon))


def _covers(collection: Collection, groups: Longs) -> Collection:
    """One set for each group in use: the union of its sets."""
    offsets, members = _unions(collection.offsets, collection.indexes, groups, len(collection.weights))
    return Collection(offsets, members, collection.weights)


@compiled
def _unions(offsets: Longs, members: Indexes, groups: Longs, n_elements: int) -> tuple[Longs, Ints]:
    """Each group's elements, once each and in no order: a counting sort by group, then a pass that drops repeats."""
    starts = np.zeros(groups.max() + 2, np.int64)
    for s, group in enumerate(groups):
        starts[group + 1] += offsets[s + 1] - offsets[s]
    starts = np.cumsum(starts)
    ends = starts[:-1].copy()
    unions = np.empty(len(members), np.int32)
    for s, group in enumerate(groups):
        for element in members[offsets[s] : offsets[s + 1]]:
            unions[ends[group]] = element
            ends[group] += 1

    last_group = np.full(n_elements, -1, np.int32)
    size = 0
    for group, end in enumerate(ends):
        start, starts[group] = starts[group], size
        for element in unions[start:end]:
            unions[size] = element
            size += last_group[element] != group
            last_group[element] = group
    starts[-1] = size
    return starts, unions[:size]
