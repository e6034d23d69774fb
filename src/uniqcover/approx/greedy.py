"""UniqueGreedy: Algorithm 1 of the paper."""

from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from uniqcover.approx.collection import Choice, Collection
from uniqcover.approx.ratios import phi
from uniqcover.approx.running import problem_of, run
from uniqcover.base.arrays import Indexes, Ints, Longs
from uniqcover.base.jit import inlined_helper
from uniqcover.base.jit import kernel as compiled
from uniqcover.base.selection import Selection
from uniqcover.result import Result

_GONE = np.iinfo(np.int64).max
"""The rank of a set that has been dropped: above any sum of scaled weights."""
_COUNT, _XOR = 0, 1
"""What is kept of the sets that hold an element: their number, and their XOR, which names the last one left."""


def unique_greedy(
    data: Any,
    k: int | None = None,
    *,
    weights: Any = None,
    exclude: Selection = (),
    best_of_chain: bool = False,
) -> Result:
    """Drop the set that covers least alone, until the rest cover enough exactly once.

    For a collection of l sets, ``value >= coverage / H(l)``, with or without weights. With a limit ``k`` the
    collection is what greedy maximum coverage picks, and ``value >= (1 - 1/e) optimum / H(k)``.
    Takes O(N log m) time for N memberships, after that pick.

    ``best_of_chain`` goes on dropping to the last set and returns the best collection met, which is never worse.
    The other arguments are those of `uniqcover.solve`.

    Cervenjak, Gan, Umboh and Wirth, "Maximum Unique Coverage on Streams: Improved FPT Approximation Scheme and
    Tighter Space Lower Bound", Algorithm 1.

    >>> result = unique_greedy([{1, 2}, {2, 3}, {1, 3}])
    >>> result.selected, result.value
    ([1, 2], 2)
    """
    algorithm = partial(choose, best_of_chain=best_of_chain)
    return run(problem_of(data, k, weights, exclude), algorithm, "unique-greedy")


def choose(collection: Collection, best_of_chain: bool = False) -> Choice:
    """The paper's recursion visits one chain of collections. Work the chain out, then find where it would stop."""
    if not len(collection):
        return Choice(np.arange(0), 1.0)
    dropped, unique, cover = _chain(collection)
    stop = int(unique.argmax()) if best_of_chain else _first_good(unique, cover)
    kept = np.ones(len(collection), np.bool_)
    kept[dropped[:stop]] = False
    return Choice(np.flatnonzero(kept), 1 / phi(k=len(collection)))


def needed(collection: Collection) -> Longs:
    """What is left after dropping, one at a time, the first set that covers nothing alone."""
    counts, steps = collection.frequencies.astype(np.int32), np.zeros((3, len(collection)), np.int64)
    return _drop_idle(collection.offsets, collection.indexes, collection.weights, counts, *steps)[1].astype(np.int64)


def _first_good(unique: Longs, cover: Longs) -> int:
    """The first step with ``unique * H(sets left) >= cover``. Where floats cannot tell, fractions decide."""
    count = len(unique)
    reached = unique * np.cumsum(1 / np.arange(1, count + 1))[::-1]
    doubt = (count + 4) * np.finfo(float).eps * cover
    return next(
        int(step)
        for step in np.flatnonzero(reached >= cover - doubt)
        if reached[step] >= cover[step] + doubt[step]
        or int(unique[step]) * _reciprocals(1, count - int(step)) >= int(cover[step])
    )


def _reciprocals(first: int, last: int) -> Fraction:
    """``1/first + ... + 1/last``, by halves to keep the numbers short."""
    middle = (first + last) // 2
    return Fraction(1, first) if first == last else _reciprocals(first, middle) + _reciprocals(middle + 1, last)


def _chain(collection: Collection) -> tuple[Longs, Longs, Longs]:
    """The sets in the order dropped, and the unique coverage and coverage just before each drop.

    What a set covers alone only grows. So the sets that cover nothing alone go first, in one pass in the order given,
    and only the rest need ranking. They are no more than the elements, as each has one of its own.
    """
    dropped, unique, cover = np.empty((3, len(collection)), np.int64)
    unique[0], cover[0] = collection.unique_coverage, collection.coverage
    sets = collection.offsets, collection.indexes, collection.weights
    counts = collection.frequencies.astype(np.int32)
    step, left = _drop_idle(*sets, counts, dropped, unique, cover)
    _drop_least(*sets, counts, left, dropped[step:], unique[step:], cover[step:])
    return dropped, unique, cover


@compiled
def _drop_idle(
    offsets: Longs, members: Indexes, weights: Longs, counts: Ints, dropped: Longs, unique: Longs, cover: Longs
) -> tuple[int, Ints]:
    """Drop the sets that cover nothing alone. Gives their number, and the sets left."""
    m = len(dropped)
    left = np.empty(min(m, len(weights)), np.int32)
    step = 0
    for s in range(m):
        elements = members[offsets[s] : offsets[s + 1]]
        needed = False
        for element in elements:
            needed |= counts[element] == 1
        if needed:
            left[s - step] = s
            continue
        freed = 0
        for element in elements:
            counts[element] -= 1
            if counts[element] == 1:
                freed += weights[element]
        dropped[step] = s
        step += 1
        if step < m:
            unique[step], cover[step] = unique[step - 1] + freed, cover[0]
    return step, left[: m - step]


@compiled
def _drop_least(
    offsets: Longs,
    members: Indexes,
    weights: Longs,
    counts: Ints,
    left: Ints,
    dropped: Longs,
    unique: Longs,
    cover: Longs,
) -> None:
    """Drop all the sets ``left``, each time the first of those that cover least alone."""
    leaves = 1
    while leaves < len(left):
        leaves *= 2
    tree = np.full(2 * leaves, _GONE)  # A tournament tree: node i holds the lesser of nodes 2i and 2i + 1.
    starts, shared, holders = _shared_parts(offsets, members, weights, counts, left, tree[leaves:])
    for node in range(leaves - 1, 0, -1):
        tree[node] = min(tree[2 * node], tree[2 * node + 1])

    for step in range(len(left)):
        least, node = tree[1], 1
        while node < leaves:
            node = 2 * node + (tree[2 * node] != least)
        _raise(tree, node, _GONE)
        place, freed = node - leaves, 0
        dropped[step] = left[place]
        for element in shared[starts[place] : starts[place + 1]]:
            holders[element, _COUNT] -= 1
            holders[element, _XOR] ^= place
            if holders[element, _COUNT] == 1:
                leaf = leaves + holders[element, _XOR]
                _raise(tree, leaf, tree[leaf] + weights[element])
                freed += weights[element]
        if step + 1 < len(left):
            unique[step + 1], cover[step + 1] = unique[step] - least + freed, cover[step] - least


@compiled
def _shared_parts(
    offsets: Longs, members: Indexes, weights: Longs, counts: Ints, left: Ints, alone: Longs
) -> tuple[Longs, Indexes, Ints]:
    """The shared elements of the sets ``left`` as compressed rows, and their holders. The rest is summed in ``alone``.

    The sets will be read in no order, and this small copy stays in the cache where the whole collection would not.
    """
    starts, shared = np.zeros(len(left) + 1, np.int64), np.empty(counts.sum(), np.uint32)
    holders = np.zeros((len(counts), 2), np.int32)
    size = 0
    for place, s in enumerate(left):
        alone[place] = 0
        for element in members[offsets[s] : offsets[s + 1]]:
            holders[element, _COUNT] += 1
            holders[element, _XOR] ^= place
            shared[size] = element
            size += counts[element] > 1
            alone[place] += weights[element] * (counts[element] == 1)
        starts[place + 1] = size
    return starts, shared, holders


@inlined_helper
def _raise(tree: Longs, node: int, value: int) -> None:
    """Give a leaf a higher value, and replay the matches that it had won."""
    while node and tree[node] != value:
        tree[node] = value
        value = min(value, tree[node ^ 1])
        node >>= 1
