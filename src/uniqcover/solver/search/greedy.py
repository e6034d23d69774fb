"""Add the set that gains most, until none gains. Ties go to the first."""

import numpy as np

from uniqcover.base.arrays import Floats, Longs
from uniqcover.base.jit import no_alloc
from uniqcover.solver import params
from uniqcover.solver.model import FREE, WORTH, Model, Steps
from uniqcover.solver.search.state import (
    COUNT,
    NO_VALUE,
    SWAP,
    VALUE,
    SolutionState,
    feasible,
    fits,
    flip,
    gains,
    record_best,
    update_gains,
)
from uniqcover.solver.search.terms import NAMED, capped

_BLOCK = params.GREEDY_BLOCK


def greedy(model: Model, state: SolutionState, per_cost: bool, goal: int | None = None) -> Steps:
    """Extend ``state``, by gain or by gain for each unit of cost. What the rules demand is added even at a loss.

    It stops early at a feasible choice that is worth ``goal``.
    """
    gain, rows = gains(model, state), model.rows
    worth = 1 / np.maximum(model.cost, FREE) if per_cost else np.ones(model.n_sets)

    def extend(most: int, worth: Floats, bias: float) -> Steps:
        ceilings = np.full(model.n_sets // _BLOCK + 1, np.inf)
        while work := _extend(model, state, gain, worth, bias, ceilings, most, -NO_VALUE if goal is None else goal):
            yield work

    # With this added every gain is positive, and by cost the cheapest sets come first.
    bias = 2.0 * (model.constant - model.floor() + float(np.abs(gain).max(initial=0))) if model.constrained else 0.0
    # A row with negative signs, which keeps existing sets or a distance from another choice, is met by adding them.
    while state.totals[COUNT] < model.k and (excess := np.maximum(rows.load(state.current) - rows.upper, 0)).any():
        count = state.totals[COUNT]
        yield from extend(min(model.k, count + excess.max()), worth * (rows.sums((excess > 0) * 1.0) < 0), bias)
        if state.totals[COUNT] == count:
            break
    if (lacking := np.maximum(rows.lower - rows.load(state.current), 0)).any():
        with capped(state.terms, np.flatnonzero(rows.lower > 0)):
            yield from extend(model.k, worth * (rows.sums((lacking > 0) * 1.0) > 0), bias)
    if model.least:
        yield from extend(min(model.least, model.k), worth, bias)
    yield from extend(model.k, worth, 0.0)


def enveloped(model: Model) -> Model:
    """A model for greedy where one set alone gains nothing: each set up to the depth earns an equal part."""
    depth, worth = model.depth, model.table[:, WORTH].copy()
    worth = np.where(np.arange(len(worth)) < depth, np.arange(len(worth)) * worth[depth], worth * depth)
    return model._replace(table=np.column_stack([worth, np.diff(worth, append=worth[-1])]), own=model.own * depth)


@no_alloc
def _extend(
    model: Model, state: SolutionState, gain: Longs, worth: Floats, bias: float, ceilings: Floats, most: int, goal: int
) -> int:
    """A gain can rise, so lazy greedy is wrong here. Each block of sets has a ceiling that rises along with it."""
    work = 0
    while work < params.GREEDY_SLICE and state.totals[COUNT] < most:
        if state.totals[VALUE] >= goal and feasible(model, state):
            break
        block = 0
        for other in range(len(ceilings)):
            if ceilings[other] > ceilings[block]:
                block = other
        if ceilings[block] <= 0:
            break
        best, top = block * _BLOCK, 0.0
        for s in range(block * _BLOCK, min(len(gain), (block + 1) * _BLOCK)):
            if (gain[s] + bias) * worth[s] > top and state.position[s] < 0 and fits(model, state, s):
                best, top = s, (gain[s] + bias) * worth[s]
        work += _BLOCK + len(ceilings)
        if top < ceilings[block]:
            ceilings[block] = top
            continue
        flip(model, state, best)
        work += update_gains(model, state, gain, best)
        for e in model.members[model.offsets[best] : model.offsets[best + 1]]:
            if (
                state.prices[e, SWAP] < 0 or model.table.shape[0] > NAMED + 1
            ):  # Its other holders may stand to lose less.
                for holder in state.holders[state.starts[e] : state.starts[e + 1]]:
                    ceilings[holder // _BLOCK] = max(ceilings[holder // _BLOCK], (gain[holder] + bias) * worth[holder])
    record_best(model, state)
    return work
