"""Simulated annealing, over swaps and over single flips.

The count is a hard limit. The budget is a soft one: each unit over it costs ``penalty``, which lets one dear set give
way to several cheap ones and back. Rows are soft too; see `terms`. Only feasible choices are remembered.
"""

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.jit import inlined_helper, no_alloc
from uniqcover.solver import params
from uniqcover.solver.model import GAIN, Model
from uniqcover.solver.search.rng import RngState, accepts, below, threshold
from uniqcover.solver.search.state import (
    ADD,
    COUNT,
    FIRST,
    SECOND,
    SPENT,
    SWAP,
    SolutionState,
    flip,
    record_best,
    update_gains,
)
from uniqcover.solver.search.terms import has_terms, term_gain, term_work


@no_alloc
def swap_moves(
    model: Model,
    state: SolutionState,
    bonus: Longs,
    rng_state: RngState,
    temperature: float,
    penalty: float,
    quota: int,
) -> float:
    """Offer random sets, each in exchange for the chosen set that suits it best. ``bonus`` is zeroed scratch space.

    Returns the share of the work that was spent over the budget.
    """
    work = over = 0
    deep = model.table[0, GAIN] == 0
    weakest = _weakest(model, state, penalty)
    while work < quota:
        s = _candidate(model, state, rng_state)
        size = model.offsets[s + 1] - model.offsets[s]
        excess = state.totals[SPENT] - model.budget
        # The move is taken if its worth, with the penalty that it would pay, reaches this.
        needed = threshold(rng_state, temperature) - penalty * max(0, excess)
        worth, leaver, spent = -np.inf, s, 80 + 3 * size + 2 * min(2 * size, state.totals[COUNT])
        ruled = has_terms(state.terms, s)
        spent += term_work(state.terms, s)
        if state.position[s] >= 0:
            worth, spent = state.drop[s] - penalty * max(0, excess - model.cost[s]), 20
            worth = worth if state.totals[COUNT] > model.least else -np.inf
        elif state.totals[COUNT] < model.least:
            worth, leaver = np.inf, -1
        elif (
            ruled
            or deep
            or model.budget
            or size > state.totals[COUNT]
            or _at_most(model, state, bonus, s, weakest) >= needed
        ):
            worth, leaver = best_exchange(model, state, bonus, s, weakest, penalty)
        if worth >= needed:
            if leaver >= 0:
                flip(model, state, leaver)
            if leaver != s:
                flip(model, state, s)
            record_best(model, state)
            weakest = _weakest(model, state, penalty)
            spent += 30 * size + 2 * state.totals[COUNT]
        work += spent
        over += spent * (excess > 0)
    return over / work


@no_alloc
def flip_moves(
    model: Model, state: SolutionState, gain: Longs, rng_state: RngState, temperature: float, penalty: float, quota: int
) -> float:
    """Sweep over the sets, offering to add or drop each. An offer costs next to nothing, since gains are kept."""
    work = over = 0
    s = below(rng_state, len(gain))
    while work < quota:
        s = s + 1 if s + 1 < len(gain) else 0
        chosen = state.position[s] >= 0
        excess, spent = state.totals[SPENT] - model.budget, 8
        after = excess + (1 - 2 * chosen) * model.cost[s]
        change = (state.drop[s] if chosen else gain[s]) - penalty * (max(0, after) - max(0, excess))
        allowed = state.totals[COUNT] > model.least if chosen else state.totals[COUNT] < model.k
        if allowed and state.totals[COUNT] < model.least:
            change = np.inf
        if (
            allowed
            and accepts(rng_state, change, temperature)
            and (change != 0 or below(rng_state, params.SKIP_LEVEL_MOVE) > 0)
        ):
            flip(model, state, s)
            spent += update_gains(model, state, gain, s)
            record_best(model, state)
        work += spent
        over += spent * (excess > 0)
    return over / work


@inlined_helper
def best_exchange(
    model: Model, state: SolutionState, bonus: Longs, s: int, weakest: int, penalty: float
) -> tuple[float, int]:
    """The best that adding ``s`` can be worth, penalty paid, and the set that should leave for it, or -1."""
    members, prices = model.members[model.offsets[s] : model.offsets[s + 1]], state.prices
    ruled = has_terms(state.terms, s)
    gain = model.own[s] + (term_gain(state.terms, s, bonus) if ruled else 0)
    for e in members:
        gain += prices[e, ADD]
        bonus[np.uint64(prices[e, FIRST])] += prices[e, SWAP]
        bonus[np.uint64(prices[e, SECOND])] += prices[e, SWAP]
    excess = state.totals[SPENT] + model.cost[s] - model.budget
    best, leaver = -penalty * max(0, excess) if state.totals[COUNT] < model.k else -np.inf, -1
    if ruled or state.totals[COUNT] <= params.SCAN_CHOSEN + params.SCAN_CHOSEN_PER_MEMBER * len(members):
        for t in state.chosen[: state.totals[COUNT]]:
            worth = state.drop[t] + bonus[t] - penalty * max(0, excess - model.cost[t])
            bonus[t] = 0
            if worth > best:
                best, leaver = worth, t
        return gain + best, leaver
    # With many sets chosen, look only at the weakest and at those that s meets.
    for i in range(-1, 2 * len(members)):
        t = weakest if i < 0 else prices[members[i >> 1], FIRST + (i & 1)]
        if t < len(model.own) and (i < 0 or bonus[t] != 0):
            worth = state.drop[t] + bonus[t] - penalty * max(0, excess - model.cost[t])
            bonus[t] = 0
            if worth > best:
                best, leaver = worth, t
    return gain + best, leaver


@inlined_helper
def _at_most(model: Model, state: SolutionState, bonus: Longs, s: int, weakest: int) -> int:
    """A quick upper bound on `best_exchange` without a budget, which is enough to turn down most offers."""
    members, prices = model.members[model.offsets[s] : model.offsets[s + 1]], state.prices
    gain, best = model.own[s], state.drop[weakest] if weakest >= 0 else 0
    for e in members:
        owner = np.uint64(prices[e, FIRST])
        gain += prices[e, ADD]
        bonus[owner] += prices[e, SWAP]
        best = max(best, state.drop[owner] + bonus[owner] if owner < np.uint64(len(model.own)) else best)
    for e in members:
        bonus[np.uint64(prices[e, FIRST])] = 0
    return gain + (max(best, 0) if state.totals[COUNT] < model.k else best)


@no_alloc
def price_all(
    model: Model, state: SolutionState, bonus: Longs, penalty: float, out: np.ndarray, leavers: Longs
) -> None:
    """What `best_exchange` says of every set. Chosen sets get infinity."""
    weakest = _weakest(model, state, penalty)
    for s in range(len(out)):
        out[s] = np.inf
        if state.position[s] < 0:
            out[s], leavers[s] = best_exchange(model, state, bonus, s, weakest, penalty)


@inlined_helper
def _weakest(model: Model, state: SolutionState, penalty: float) -> int:
    weakest, best = -1, -np.inf
    for t in state.chosen[: state.totals[COUNT]]:
        if state.drop[t] + penalty * model.cost[t] > best:
            weakest, best = t, state.drop[t] + penalty * model.cost[t]
    return weakest


@inlined_helper
def _candidate(model: Model, state: SolutionState, rng_state: RngState) -> int:
    """Half of the time any set, else one that meets a chosen set."""
    if state.totals[COUNT] > 0 and below(rng_state, 2):
        t = state.chosen[below(rng_state, state.totals[COUNT])]
        size = model.offsets[t + 1] - model.offsets[t]
        if size > 0:
            e = model.members[model.offsets[t] + below(rng_state, size)]
            return int(state.holders[state.starts[e] + below(rng_state, model.frequency[e])])
    return below(rng_state, len(model.own))
