"""Row weighting, the search for a model whose sets only cost: meet the rows more cheaply than the best choice does.

Each step mends one broken row with the set that does most for its cost, drops sets until the choice is cheaper than
the best again, and adds to the weight of every row that is still broken. So rows that are hard to meet come to count
most. After Gao, Yao, Weise and Li, "An efficient local search heuristic with row weighting for the unicost set
covering problem", 2015.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Floats, Indexes, Longs
from uniqcover.base.jit import called_helper, inlined_helper, no_alloc
from uniqcover.solver import params
from uniqcover.solver.model import NOTHING, Model
from uniqcover.solver.search.rng import RngState, below, new_rng_state
from uniqcover.solver.search.state import NO_VALUE

_COUNT, _SPENT, _VALUE, _BROKEN, _STEP, _BEAT, _BEST_VALUE, _BEST_COUNT = range(8)
_LOAD, _LOWER, _UPPER, _WEIGHT, _START, _SPLIT, _AT = range(7)
"""The columns of ``Weighting.rows``. From START to SPLIT stand the holders whose flip would lower the load, and from
there to the next row's START the others. AT is the row's place among the broken ones."""


class Weighting(NamedTuple):
    score: Longs
    """For each set, by how much its flip would lower the weighted violation."""
    per_cost: Floats
    flipped: Longs
    """The step of each set's last flip."""
    chosen: Longs
    position: Longs
    rows: Longs
    holders: Indexes
    entries: Indexes
    """For each place in ``holders``, the entry of the model's rows that stands there. ``places`` is the inverse."""
    places: Indexes
    broken: Longs
    totals: Longs
    best: Longs

    @property
    def weights(self) -> Longs:
        return self.rows[:-1, _WEIGHT]

    @property
    def best_choice(self) -> tuple[int, Longs]:
        return int(self.totals[_BEST_VALUE]), self.best[: self.totals[_BEST_COUNT]].copy()


def new_weighting(model: Model, start: Longs, weights: Longs | int = 1) -> Weighting:
    """The state of the choice ``start``, with these weights on the rows."""
    rows, m = model.rows, model.n_sets
    data = np.zeros((rows.n_rows + 1, 7), np.int64)
    data[:-1, _LOWER], data[:-1, _UPPER], data[:-1, _WEIGHT] = rows.lower, rows.upper, weights
    np.cumsum(np.bincount(rows.members, minlength=rows.n_rows), out=data[1:, _START])
    state = Weighting(
        np.zeros(m, np.int64),
        1 / np.maximum(-model.own, params.WEIGHTING_FREE_COST),
        np.full(m, -params.WEIGHTING_TENURE - 1),
        np.empty(m, np.int64),
        np.full(m, -1),
        data,
        np.empty_like(rows.members),
        np.empty_like(rows.members),
        np.empty_like(rows.members),
        np.empty(rows.n_rows, np.int64),
        np.array([0, 0, model.constant, 0, 0, NO_VALUE, NO_VALUE, 0], np.int64),
        np.empty(m, np.int64),
    )
    _begin(model, state, start)
    return state


def first_cover(model: Model, rng: np.random.Generator) -> Iterator[tuple[int, Longs]]:
    """The best choice after each slice of a short search, which begins as greedy does."""
    state, rng_state = new_weighting(model, NOTHING), new_rng_state(rng)
    for _ in range(1 + params.FIRST_COVER_PASSES * model.size // params.SLICE):
        weighting_moves(model, state, rng_state, NO_VALUE, min(params.SLICE, params.FIRST_COVER_PASSES * model.size))
        yield state.best_choice


@no_alloc
def weighting_moves(model: Model, state: Weighting, rng_state: RngState, beat: int, quota: int) -> None:
    """Look for choices that are worth more than ``beat``, and than any that this state has found."""
    totals, rows, work = state.totals, state.rows, 0
    totals[_BEAT] = max(totals[_BEAT], beat)
    while work < quota:
        totals[_STEP] += 1
        mender = -1
        if totals[_BROKEN]:
            first, end = _side(rows, state.broken[below(rng_state, totals[_BROKEN])])
            tenure = 1 + below(rng_state, params.WEIGHTING_TENURE)
            mender, work = _mender(state, first, end, tenure), work + 3 * (end - first)
        elif totals[_COUNT] < model.least:
            mender = below(rng_state, len(state.score))
        if mender >= 0:
            work += _flip(model, state, mender)
        stuck = totals[_BEAT] == NO_VALUE and mender >= 0 and state.position[mender] < 0
        while True:
            over = totals[_COUNT] > model.k or totals[_SPENT] > model.budget
            if not (over or totals[_BROKEN]) and totals[_COUNT] >= model.least and totals[_VALUE] > totals[_BEAT]:
                totals[_BEAT] = totals[_BEST_VALUE] = totals[_VALUE]
                totals[_BEST_COUNT], work = totals[_COUNT], work + totals[_COUNT]
                for i in range(totals[_COUNT]):
                    state.best[i] = state.chosen[i]
            if not totals[_COUNT] or not (over or totals[_VALUE] <= totals[_BEAT]):
                break
            work += 3 * min(totals[_COUNT], params.WEIGHTING_SAMPLE)
            work, stuck = work + _flip(model, state, _least_missed(state, rng_state)), True
        work += 60
        for r in state.broken[: totals[_BROKEN] * stuck]:
            rows[r, _WEIGHT] += 1
            work += _add(state, rows[r, _START], rows[r, _SPLIT], _relief(rows, r, rows[r, _LOAD], -1))
            work += _add(state, rows[r, _SPLIT], rows[r + 1, _START], _relief(rows, r, rows[r, _LOAD], 1))


@inlined_helper
def _violation(rows: Longs, r: int, load: int) -> int:
    return max(0, load - rows[r, _UPPER]) + max(0, rows[r, _LOWER] - load)


@inlined_helper
def _relief(rows: Longs, r: int, load: int, step: int) -> int:
    return _violation(rows, r, load) - _violation(rows, r, load + step)


@inlined_helper
def _side(rows: Longs, r: int) -> tuple[int, int]:
    """Where the holders stand that can mend a broken row."""
    if rows[r, _LOAD] < rows[r, _LOWER]:
        return rows[r, _SPLIT], rows[r + 1, _START]
    return rows[r, _START], rows[r, _SPLIT]


@inlined_helper
def _add(state: Weighting, first: int, end: int, change: int) -> int:
    if not change:
        return 0
    for q in range(np.uint64(first), np.uint64(end)):
        state.score[state.holders[q]] += change
    return end - first


@inlined_helper
def _mender(state: Weighting, first: int, end: int, tenure: int) -> int:
    """The best holder for its cost that was not just flipped, and of equals the one left alone longest."""
    best, top, recent = -1, -np.inf, state.totals[_STEP] - tenure
    for q in range(np.uint64(first), np.uint64(end)):
        s = state.holders[q]
        merit = state.score[s] * state.per_cost[s]
        if merit >= top and state.flipped[s] < recent and (merit > top or state.flipped[s] < state.flipped[best]):
            best, top = np.int64(s), merit  # type: ignore[assignment]
    return best if best >= 0 or first == end else np.int64(state.holders[first])  # type: ignore[return-value]


@inlined_helper
def _least_missed(state: Weighting, rng_state: RngState) -> int:
    """The same among the chosen sets, or among a sample of very many."""
    count, best, top, recent = state.totals[_COUNT], state.chosen[0], -np.inf, state.totals[_STEP] - 1
    for i in range(min(count, params.WEIGHTING_SAMPLE)):
        s = state.chosen[i if count <= params.WEIGHTING_SAMPLE else below(rng_state, count)]
        merit = state.score[s] * state.per_cost[s]
        if merit >= top and state.flipped[s] < recent and (merit > top or state.flipped[s] < state.flipped[best]):
            best, top = s, merit
    return best


@called_helper
def _flip(model: Model, state: Weighting, s: int) -> int:
    """Choose set ``s`` or drop it. Returns the work done."""
    totals, rows, score, work = state.totals, state.rows, state.score[s], 20
    joins = 1 if state.position[s] < 0 else -1
    if joins > 0:
        state.position[s], state.chosen[totals[_COUNT]] = totals[_COUNT], s
    else:
        last = state.chosen[totals[_COUNT] - 1]
        state.chosen[state.position[s]], state.position[last] = last, state.position[s]
        state.position[s] = -1
    totals[_COUNT] += joins
    totals[_SPENT] += joins * model.cost[s]
    totals[_VALUE] += joins * model.own[s]
    for p in range(np.uint64(model.rows.offsets[s]), np.uint64(model.rows.offsets[s + 1])):
        r, step = int(model.rows.members[p]), joins * model.rows.signs[p]
        old, q, border = rows[r, _LOAD], state.places[p], np.uint64(rows[r, _SPLIT] - (step < 0))
        state.holders[q], state.entries[q] = state.holders[border], state.entries[border]
        state.places[state.entries[q]] = q
        state.holders[border], state.entries[border], state.places[p] = s, p, border
        rows[r, _SPLIT] += step
        rows[r, _LOAD] = new = old + step
        work += 8
        if min(old, new) <= rows[r, _LOWER] or max(old, new) >= rows[r, _UPPER]:
            down = rows[r, _WEIGHT] * (_relief(rows, r, new, -1) - _relief(rows, r, old, -1))
            up = rows[r, _WEIGHT] * (_relief(rows, r, new, 1) - _relief(rows, r, old, 1))
            work += 10 + _add(state, rows[r, _START], rows[r, _SPLIT], down)
            work += _add(state, rows[r, _SPLIT], rows[r + 1, _START], up)
            if not _violation(rows, r, old) and _violation(rows, r, new):
                state.broken[totals[_BROKEN]], rows[r, _AT] = r, totals[_BROKEN]
                totals[_BROKEN] += 1
            elif _violation(rows, r, old) and not _violation(rows, r, new):
                totals[_BROKEN] -= 1
                moved = state.broken[totals[_BROKEN]]
                state.broken[rows[r, _AT]], rows[moved, _AT] = moved, rows[r, _AT]
    state.score[s], state.flipped[s] = -score, totals[_STEP]
    return work


@no_alloc
def _begin(model: Model, state: Weighting, start: Longs) -> None:
    rows, totals = state.rows, state.totals
    for r in range(len(state.broken)):
        rows[r, _SPLIT], rows[r, _AT] = rows[r, _START], rows[r + 1, _START]
    for s in range(len(state.score)):
        for p in range(model.rows.offsets[s], model.rows.offsets[s + 1]):
            r, sign = int(model.rows.members[p]), model.rows.signs[p]
            rows[r, _SPLIT] += sign < 0
            rows[r, _AT] -= sign > 0
            q = rows[r, _AT] if sign > 0 else rows[r, _SPLIT] - 1
            state.holders[q], state.entries[q], state.places[p] = s, p, q
            state.score[s] += rows[r, _WEIGHT] * _relief(rows, r, 0, sign)
    for r in range(len(state.broken)):
        if _violation(rows, r, 0):
            state.broken[totals[_BROKEN]], rows[r, _AT] = r, totals[_BROKEN]
            totals[_BROKEN] += 1
    for s in start:
        _flip(model, state, s)
