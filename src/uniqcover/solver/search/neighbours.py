"""What each single exchange would make of a choice."""

import itertools
from collections.abc import Iterator

import numpy as np

from uniqcover.base.arrays import Floats, Longs
from uniqcover.solver.incumbent import Solution
from uniqcover.solver.model import NOTHING, Holders, Model, top
from uniqcover.solver.search.annealing import price_all
from uniqcover.solver.search.runner import with_room_for_penalties
from uniqcover.solver.search.state import new_state
from uniqcover.solver.search.terms import set_penalty


def exchanges(model: Model, holders: Holders, chosen: Longs, budget_price: float) -> tuple[Floats, Longs]:
    """For each set, a figure for its best exchange into ``chosen``, and the set that would leave, or -1."""
    model, shift = with_room_for_penalties(model)
    state, prices, leavers = new_state(model, chosen, holders), np.empty(model.n_sets), np.full(model.n_sets, -1)
    if model.rows.n_rows:
        set_penalty(state.terms, state.drop, NOTHING, 1 + int(model.potentials().max(initial=0)))
    price_all(model, state, np.zeros_like(state.drop), budget_price / 2**shift, prices, leavers)
    return prices, leavers


def neighbours(model: Model, holders: Holders, chosen: Longs, wanted: int) -> Iterator[Solution | None]:
    """Feasible choices that are one exchange or one drop from ``chosen``: about the ``wanted`` best of each kind.

    Each costs a recount, so one that proves infeasible yields None, and the caller can stop in time.
    """
    prices, leavers = exchanges(model, holders, chosen, float(model.potentials().max(initial=0)))
    prices[chosen] = -np.inf
    drop = new_state(model, chosen, holders).drop
    swapped = (np.append(chosen[chosen != leavers[s]], s) for s in top(prices, wanted) if prices[s] > -np.inf)
    for choice in itertools.chain(swapped, (np.delete(chosen, place) for place in top(drop[chosen], wanted))):
        yield Solution(model.value(choice), choice) if model.admits(choice) else None
