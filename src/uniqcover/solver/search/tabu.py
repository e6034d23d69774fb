"""Tabu search over single adds and drops, swinging one step to either side of the limits."""

from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.jit import inlined_helper, no_alloc
from uniqcover.solver import params
from uniqcover.solver.model import Model
from uniqcover.solver.search.rng import RngState, below
from uniqcover.solver.search.state import COUNT, SolutionState, flip, gains, overfull, record_best, update_gains

_BARRED = 2**62
_RING, _BLOCK = params.TABU_RING, params.TABU_BLOCK


class TabuState(NamedTuple):
    score: Longs
    """For each set, its gain less the price of its cost, and less ``_BARRED`` while it may not be added."""
    cost_price: Longs
    """What each set's cost is worth in value."""
    until: Longs
    """The step from which each chosen set may be dropped."""
    release: Longs
    """A ring of the sets that may be added again at each coming step."""
    clock: Longs


def new_tabu(model: Model, state: SolutionState, budget_price: float) -> TabuState:
    """The state for a search from ``state`` that values a unit of cost at ``budget_price``."""
    cost_price = np.minimum(model.cost * budget_price, 2.0**59).astype(np.int64)
    score = gains(model, state) - cost_price
    score[state.current] -= _BARRED
    return TabuState(score, cost_price, np.zeros_like(cost_price), np.full(_RING, -1, np.int64), np.zeros(1, np.int64))


@no_alloc
def tabu_moves(
    model: Model, state: SolutionState, tabu: TabuState, rng_state: RngState, tenure: int, quota: int
) -> None:
    """A dropped set stays out for up to about ``tenure`` steps, and an added one stays in for a few."""
    totals, work = state.totals, 0
    while work < quota:
        tabu.clock[0] += 1
        step = tabu.clock[0]
        if tabu.release[step % _RING] >= 0:
            tabu.score[tabu.release[step % _RING]] += _BARRED
            tabu.release[step % _RING] = -1
        s = _choose(model, state, tabu, rng_state)
        work += 60 + len(tabu.score) // 8 + 2 * totals[COUNT]
        if s < 0:
            continue
        flip(model, state, s)
        work += update_gains(model, state, tabu.score, s)
        record_best(model, state)
        if state.position[s] >= 0:
            tabu.score[s] -= _BARRED
            tabu.until[s] = step + params.TABU_LEAST_IN + below(rng_state, 1 + min(tenure, totals[COUNT] // 2))
        else:
            due = step + params.TABU_LEAST_OUT + below(rng_state, min(tenure, _RING // 2))
            while tabu.release[due % _RING] >= 0:
                due += 1
            tabu.release[due % _RING] = s


@inlined_helper
def _choose(model: Model, state: SolutionState, tabu: TabuState, rng_state: RngState) -> int:
    totals = state.totals
    leaver, relief = _best_drop(state, tabu, rng_state)
    if overfull(model, state):
        return leaver
    if totals[COUNT] < model.least:
        leaver = -1
    if leaver >= 0 and totals[COUNT] == model.k and below(rng_state, 2):
        return leaver if below(rng_state, params.TABU_RANDOM_DROP) else state.chosen[below(rng_state, totals[COUNT])]
    joiner = _best_add(tabu.score, rng_state)
    if joiner < 0 or (leaver >= 0 and relief > tabu.score[joiner] + tabu.cost_price[joiner] + tabu.cost_price[leaver]):
        return leaver
    return joiner


@inlined_helper
def _best_drop(state: SolutionState, tabu: TabuState, rng_state: RngState) -> tuple[int, int]:
    best, top, ties = -1, -_BARRED, 0
    for t in state.chosen[: state.totals[COUNT]]:
        worth = state.drop[t] + tabu.cost_price[t]
        if worth >= top and tabu.until[t] <= tabu.clock[0]:
            ties = ties + 1 if worth == top else 1
            if below(rng_state, ties) == 0:
                best, top = t, worth
    return best, top


@inlined_helper
def _best_add(score: Longs, rng_state: RngState) -> int:
    """A set with the top score, at random. Whole blocks are scanned without a branch, which vectorises."""
    best, top, ties = -1, -_BARRED // 2, 0
    for start in range(0, len(score), _BLOCK):
        peak = -_BARRED
        if start + _BLOCK <= len(score):
            for i in range(_BLOCK):
                peak = max(peak, score[np.uint64(start + i)])
        else:
            for i in range(start, len(score)):
                peak = max(peak, score[i])
        if peak >= top:
            ties = ties + 1 if peak == top else 1
            if below(rng_state, ties) == 0:
                best, top = start, peak
    if best < 0:
        return best
    start, ties = best, 0
    for s in range(start, min(start + _BLOCK, len(score))):
        if score[s] == top:
            ties += 1
            if below(rng_state, ties) == 0:
                best = s
    return best
