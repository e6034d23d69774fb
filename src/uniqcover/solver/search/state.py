"""A choice of sets, with what each single change to it would be worth kept up to date."""

import math
from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Indexes, Longs
from uniqcover.base.jit import inlined_helper, no_alloc
from uniqcover.solver.model import GAIN, Holders, Model, within_limits
from uniqcover.solver.search.terms import (
    NAMED,
    VIOLATION,
    Terms,
    flip_terms,
    has_terms,
    new_terms,
    overfills,
    term_gain,
    update_term_gains,
)

COUNT, VALUE, SPENT, BEST_COUNT, BEST_VALUE = range(5)
"""The entries of ``SolutionState.totals``. Like every gain, VALUE includes the penalty for any broken row."""

ADD, SWAP, FIRST, SECOND = range(4)
"""The columns of ``SolutionState.prices``. ADD is what one more set on this element is worth. FIRST and SECOND are
the chosen sets that cover it, if there are just one or two. SWAP corrects the price when one of those leaves as another
comes."""

TIMES, SUM, SQUARES = range(3)
"""The columns of ``SolutionState.owners``."""
NO_VALUE = -(2**62)
"""The best value while no feasible choice has been seen."""
_NOBODIES = 8


class SolutionState(NamedTuple):
    """The incremental state. Number m stands for all decided sets, and the numbers after it for nobody."""

    chosen: Longs
    """The first ``totals[COUNT]`` entries are the choice."""
    position: Longs
    """Where each set stands in ``chosen``, or -1."""
    drop: Longs
    """For each chosen set, the change in value if it leaves."""
    owners: Longs
    """For each element: how many sets cover it, and the sums of their numbers and of the squares, which name two."""
    prices: Longs
    """For each element, the columns ADD, SWAP, FIRST and SECOND."""
    totals: Longs
    best: Longs
    """The first ``totals[BEST_COUNT]`` entries are the best feasible choice so far."""
    table: Longs
    """ADD and SWAP for a unit of weight, by its count."""
    starts: Longs
    holders: Indexes
    """The sets that hold element e are ``holders[starts[e]:starts[e + 1]]``."""
    terms: Terms

    @property
    def current(self) -> Longs:
        return self.chosen[: self.totals[COUNT]].copy()

    @property
    def best_choice(self) -> tuple[int, Longs]:
        return int(self.totals[BEST_VALUE]), self.best[: self.totals[BEST_COUNT]].copy()


def new_state(model: Model, start: Longs, holders: Holders) -> SolutionState:
    """The state of the choice ``start``. ``holders`` is ``model.holders()``."""
    m, n = model.n_sets, len(model.weight)
    state = SolutionState(
        np.empty(m, np.int64),
        np.full(m, -1, np.int64),
        np.zeros(m + 1 + _NOBODIES, np.int64),
        np.outer(model.base.astype(np.int64), [1, m, m * m]),
        np.empty((n, 4), np.int64),
        np.array([0, model.constant, 0, 0, NO_VALUE], np.int64),
        np.empty(m, np.int64),
        _unit_prices(model),
        *holders,
        new_terms(model),
    )
    _begin(model, state, start)
    return state


def _unit_prices(model: Model) -> Longs:
    """An exchange leaves the count as it is, so SWAP undoes both the add's gain and the drop's."""
    table = np.zeros((NAMED + 2, 2), np.int64)
    table[:NAMED, ADD] = model.table[:NAMED, GAIN]
    table[1:, SWAP] = table[:-1, ADD] - table[1:, ADD]
    return table


def best_value(state: SolutionState) -> int:
    return int(state.totals[BEST_VALUE])


def gains(model: Model, state: SolutionState) -> Longs:
    """For each set that is not chosen, the change in value if it joins. `update_gains` keeps this up to date."""
    gain = np.empty_like(model.own)
    _add_prices(model, state, gain)
    return gain


@no_alloc
def flip(model: Model, state: SolutionState, s: int) -> None:
    """Choose set ``s`` if it is not chosen, else drop it."""
    totals, owners, prices, drop = state.totals, state.owners, state.prices, state.drop
    step = 1 if state.position[s] < 0 else -1
    if step > 0:
        state.position[s], state.chosen[totals[COUNT]] = totals[COUNT], s
        drop[s] = -model.own[s]
    else:
        last = state.chosen[totals[COUNT] - 1]
        state.chosen[state.position[s]], state.position[last] = last, state.position[s]
        state.position[s] = -1
        totals[VALUE] += drop[s]
    for e in model.members[model.offsets[s] : model.offsets[s + 1]]:
        _credit(prices, drop, e, -1)
        owners[e, TIMES] += step
        owners[e, SUM] += step * s
        owners[e, SQUARES] += step * s * s
        _price(model, state, e)
        _credit(prices, drop, e, 1)
    if has_terms(state.terms, s):
        flip_terms(state.terms, drop, s, step)
    if step > 0:
        totals[VALUE] -= drop[s]
    totals[COUNT] += step
    totals[SPENT] += step * model.cost[s]


@no_alloc
def update_gains(model: Model, state: SolutionState, gain: Longs, s: int) -> int:
    """Bring ``gain`` up to date after ``flip(s)``. Returns the work done."""
    joined = state.position[s] >= 0
    work = update_term_gains(state.terms, gain, s, 2 * joined - 1) if has_terms(state.terms, s) else 0
    for e in model.members[model.offsets[s] : model.offsets[s + 1]]:
        others = state.owners[e, TIMES] - joined
        work += 10
        if others < NAMED:
            # A holder's gain on e was that of one set beside ``others``, and is now that beside one more; or back.
            change = (state.table[others + 1, ADD] - state.table[others, ADD]) * model.weight[e] * (2 * joined - 1)
            if change:
                for holder in state.holders[state.starts[e] : state.starts[e + 1]]:
                    gain[holder] += change
                work += 8 + model.frequency[e] // 2
    return work


@no_alloc
def flip_with_gains(model: Model, state: SolutionState, gain: Longs, s: int) -> int:
    """`flip` and `update_gains`. Returns the work done."""
    flip(model, state, s)
    return update_gains(model, state, gain, s)


@inlined_helper
def overfull(model: Model, state: SolutionState) -> bool:
    """Whether the choice is past the count or the budget."""
    return not within_limits(state.totals[COUNT], state.totals[SPENT], model.k, model.budget)


@inlined_helper
def feasible(model: Model, state: SolutionState) -> bool:
    return not overfull(model, state) and state.totals[COUNT] >= model.least and not state.terms.totals[VIOLATION]


@inlined_helper
def add_gain(model: Model, state: SolutionState, s: int) -> int:
    """The change in value if set ``s`` joins."""
    gain = term_gain(state.terms, s, state.drop[:0]) if has_terms(state.terms, s) else 0
    for e in model.members[model.offsets[s] : model.offsets[s + 1]]:
        gain += state.prices[e, ADD]
    return gain + model.own[s]


@inlined_helper
def fits(model: Model, state: SolutionState, s: int) -> bool:
    """Whether adding set ``s`` stays within every upper limit."""
    if has_terms(state.terms, s) and overfills(state.terms, s):
        return False
    return within_limits(state.totals[COUNT] + 1, state.totals[SPENT] + model.cost[s], model.k, model.budget)


@no_alloc
def record_best(model: Model, state: SolutionState) -> None:
    """Keep the current choice if it is feasible and the best so far."""
    totals = state.totals
    if totals[VALUE] > totals[BEST_VALUE] and feasible(model, state):
        totals[BEST_VALUE], totals[BEST_COUNT] = totals[VALUE], totals[COUNT]
        for i in range(totals[COUNT]):
            state.best[i] = state.chosen[i]


@inlined_helper
def two_owners(total: int, squares: int) -> tuple[int, int]:
    """The two numbers with this sum, and this sum of squares."""
    apart = int(math.sqrt(2 * squares - total * total) + 0.5)
    return (total + apart) >> 1, (total - apart) >> 1


@inlined_helper
def _price(model: Model, state: SolutionState, e: int) -> None:
    owners, prices, m = state.owners, state.prices, len(model.own)
    times, total = owners[e, TIMES], owners[e, SUM]
    # Spreading "nobody" over several numbers keeps branch-free loops from queueing on one address.
    first = second = m + 1 + (e & (_NOBODIES - 1))
    if times == 2:
        first, second = two_owners(total, owners[e, SQUARES])
    row = np.uint64(min(times, NAMED + 1))
    prices[e, ADD], prices[e, SWAP] = model.weight[e] * state.table[row, ADD], model.weight[e] * state.table[row, SWAP]
    prices[e, FIRST], prices[e, SECOND] = total if times == 1 else first, second


@inlined_helper
def _credit(prices: Longs, drop: Longs, e: int, sign: int) -> None:
    """Enter or strike out element e in its owners' ``drop``: a sole owner would lose it, one of two would free it."""
    amount = -sign * (prices[e, SWAP] + prices[e, ADD])
    drop[np.uint64(prices[e, FIRST])] += amount
    drop[np.uint64(prices[e, SECOND])] += amount


@no_alloc
def _begin(model: Model, state: SolutionState, start: Longs) -> None:
    for e in range(len(model.weight)):
        _price(model, state, e)
    record_best(model, state)
    for s in start:
        flip(model, state, s)
    record_best(model, state)


@no_alloc
def _add_prices(model: Model, state: SolutionState, gain: Longs) -> None:
    for s in range(len(gain)):
        gain[s] = add_gain(model, state, s)
