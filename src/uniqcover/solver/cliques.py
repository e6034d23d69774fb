"""Conflicts as cliques. One row for sets that all conflict allows the same choices as a row for each pair of them.

It is smaller, and its relaxation is far tighter: the pairs let half of every set be chosen. Each set in turn, the most
valuable first, grows one maximal clique. The pairs that no clique covers keep their rows.
"""

from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Ints, Longs
from uniqcover.base.jit import inlined_helper, no_alloc
from uniqcover.core.rows import Rows
from uniqcover.solver import params

_BITS = 63
"""The sets in one word, which then is never negative."""
_WORD, _NEAR, _OPEN = range(3)


class _Graph(NamedTuple):
    """Each set's neighbours as the words of a bitset that are not 0. Sets are numbered so that these are few."""

    ranks: Longs
    """The most valuable set has the lowest."""
    starts: Longs
    words: Longs
    """A row for each: which _WORD it is, the sets _NEAR, and those of them that are _OPEN, or in no clique with it."""


def clique_rows(pairs: Longs, rows: Rows, worth: Longs) -> Rows:
    """Rows that admit just the choices which ``rows`` do. Those have one row for each of the ``pairs``, in order."""
    n_sets, n_words = len(worth), len(worth) // _BITS + 1
    ranked = np.argsort(-worth, kind="stable")
    rank = np.argsort(ranked)
    leader, sums = rank.copy(), np.empty(len(pairs), np.uint32)
    _survey(np.ascontiguousarray(pairs, np.int64), rank, leader, sums)
    # Sets with the same best neighbour have many others in common, so they share words. In a word the best come first.
    order = np.lexsort((rank, np.argsort(np.lexsort((rank, leader))) // _BITS))
    place = np.argsort(order)
    room = int(np.minimum(np.diff(rows.offsets), n_words).sum())
    graph = _Graph(rank[order], np.zeros(n_sets + 1, np.int64), np.empty((room + 1, 3), np.int64))
    _pack(rows.offsets, rows.members, sums, order, place, np.zeros(n_words, np.int64), graph)
    sets, cliques = np.empty((2, 2 * len(pairs) + n_sets), np.int32)
    work = params.CLIQUE_LEAST_WORK + params.CLIQUE_WORK_PER_PAIR * len(pairs)
    entries, count = _cover(graph, place[ranked], work, np.zeros((3, n_words), np.int64), sets, cliques)
    return Rows.of(n_sets, order.astype(np.int32)[sets[:entries]], cliques[:entries], 0, np.ones(count, np.int8))


@no_alloc
def _survey(pairs: Longs, rank: Longs, leader: Longs, sums: np.ndarray) -> None:
    """Find the best rank among each set's neighbours. A pair's sum less one of its sets is the other."""
    for r in range(len(pairs)):
        s, t = pairs[r, 0], pairs[r, 1]
        leader[s], leader[t], sums[r] = min(leader[s], rank[t]), min(leader[t], rank[s]), s + t


@no_alloc
def _pack(
    offsets: Longs, members: np.ndarray, sums: np.ndarray, order: Longs, place: Longs, bits: Longs, graph: _Graph
) -> None:
    words, end = graph.words, 0
    for v in range(len(order)):
        s = order[v]
        for p in range(offsets[s], offsets[s + 1]):
            u = place[sums[members[p]] - s]
            words[end, _WORD] = u // _BITS
            end += bits[u // _BITS] == 0
            bits[u // _BITS] |= 1 << u % _BITS
        for p in range(graph.starts[v], end):
            words[p, _NEAR] = words[p, _OPEN] = bits[words[p, _WORD]]
            bits[words[p, _WORD]] = 0
        graph.starts[v + 1] = end


@no_alloc
def _cover(graph: _Graph, seeds: Longs, work: int, scratch: Longs, sets: Ints, cliques: Ints) -> tuple[int, int]:
    """List the set and the clique of each entry, and return how many there are of entries and of cliques.

    A clique must cover an open pair, and must not make more entries than the pairs alone have.
    """
    starts, words, inside = graph.starts, graph.words, scratch[2]
    at = count = replaced = 0
    for seed in seeds:
        if work < 0:
            break
        end = _grow(graph, seed, scratch[0], scratch[1], sets, at)
        for i in range(at, end):
            inside[sets[i] // _BITS] |= 1 << sets[i] % _BITS
        covered = neighbours = 0
        for p in range(starts[seed], starts[seed + 1]):
            neighbours += _ones(words[p, _NEAR])
        for i in range(at, end):
            work -= starts[sets[i] + 1] - starts[sets[i]] + starts[seed + 1] - starts[seed]
            for p in range(starts[sets[i]], starts[sets[i] + 1]):
                covered += _ones(words[p, _OPEN] & inside[words[p, _WORD]])
        telling = end - at >= params.LARGE_CLIQUE or (end - at) * params.CLIQUE_NEIGHBOURS >= neighbours
        kept = telling and covered > 0 and end <= replaced + covered
        for i in range(at, end if kept else at):
            cliques[i] = count
            for p in range(starts[sets[i]], starts[sets[i] + 1]):
                words[p, _OPEN] &= ~inside[words[p, _WORD]]
        for i in range(at, end):
            inside[sets[i] // _BITS] = 0
        if kept:
            at, count, replaced = end, count + 1, replaced + covered
    for v in range(len(seeds)):
        for p in range(starts[v], starts[v + 1]):
            left = words[p, _OPEN]
            while left:
                u, left = _first(words[p, _WORD], left), left & (left - 1)
                if v < u:
                    sets[at], sets[at + 1], cliques[at], cliques[at + 1] = v, u, count, count
                    at, count = at + 2, count + 1
    return at, count


@inlined_helper
def _grow(graph: _Graph, seed: int, candidates: Longs, near: Longs, sets: Ints, at: int) -> int:
    """Write a maximal clique from ``sets[at]`` on, and return its end. The seed's open neighbours come first."""
    starts, words, u = graph.starts, graph.words, seed
    first, last = starts[seed], starts[seed + 1]
    for p in range(first, last):
        candidates[p - first] = words[p, _NEAR]
    while u >= 0:
        sets[at], at = u, at + 1
        for q in range(starts[u], starts[u + 1]):
            near[words[q, _WORD]] = words[q, _NEAR]
        best, lowest = -1, 2 * len(graph.ranks)
        for p in range(first, last):
            left = candidates[p - first] = candidates[p - first] & near[words[p, _WORD]]
            if left:
                fresh = left & words[p, _OPEN]
                v = _first(words[p, _WORD], fresh if fresh else left)
                rank = graph.ranks[v] + (0 if fresh else len(graph.ranks))
                best, lowest = v if rank < lowest else best, min(rank, lowest)
        for q in range(starts[u], starts[u + 1]):
            near[words[q, _WORD]] = 0
        u = best
    return at


@inlined_helper
def _first(word: int, bits: int) -> int:
    return word * _BITS + _ones((bits & -bits) - 1)


@inlined_helper
def _ones(bits: int) -> int:
    """The compiler knows this loop, and makes one instruction of it."""
    count = 0
    while bits:
        bits, count = bits & (bits - 1), count + 1
    return count
