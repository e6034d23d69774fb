"""A choice with a plain count for each element, way and row. Every change in value that it gives is exact.

It is slower to ask than `SolutionState`, but cheaper to move, and knows channels. Its kernels take the `Model.bare`
model and its ways apart, so that Numba leaves out what an ordinary problem does not need.
"""

from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Flags, Ints, Longs
from uniqcover.base.jit import called_helper, inlined_helper, no_alloc
from uniqcover.solver.model import GAIN, NOTHING, WORTH, Copies, Model, within_limits

COUNT, SPENT, VIOLATION, VALUE = range(4)


class Counts(NamedTuple):
    chosen: Flags
    """With one more entry, which stands for no set."""
    counts: Ints
    """For each element; or for each way, on each channel in turn."""
    load: Longs
    totals: Longs
    levels: Longs
    """With ways: what a unit of each element's weight earns on each channel in turn."""

    @property
    def current(self) -> Longs:
        return np.flatnonzero(self.chosen)


def new_counts(model: Model) -> Counts:
    """The state of the empty choice."""
    ways, rows = model.ways, model.rows
    totals = np.array([0, 0, np.maximum(rows.lower, 0).sum() - np.minimum(rows.upper, 0).sum(), model.constant])
    chosen, load = np.zeros(model.n_sets + 1, np.bool_), np.zeros(rows.n_rows, np.int64)
    if ways is None:
        return Counts(chosen, model.base.copy(), load, totals, NOTHING)
    count = len(ways.interchangeable)
    counts, levels = np.zeros(len(ways.element) * count, np.int32), np.zeros(len(ways.weight) * count, np.int64)
    _add_fixed(model.bare, ways, state := Counts(chosen, counts, load, totals, levels))
    return state


def go_to(model: Model, state: Counts, chosen: Longs) -> None:
    wanted = np.zeros_like(state.chosen)
    wanted[chosen] = True
    _toggle_all(model.bare, model.ways, state, np.flatnonzero(wanted != state.chosen))


def changes(model: Model, state: Counts, sets: Longs) -> Longs:
    """The `change` of each of some sets."""
    out = np.empty(len(sets), np.int64)
    _changes(model.bare, model.ways, state, sets, out)
    return out


@inlined_helper
def worth(model: Model, count: int) -> int:
    return model.table[np.uint64(min(count, len(model.table) - 1)), WORTH]


@inlined_helper
def best_elsewhere(state: Counts, first: int | np.int64, count: int, channel: int) -> int:
    """What an element earns on its other channels. Its levels stand from ``first``."""
    best = 0
    for other in range(count):
        best = max(best, state.levels[np.uint64(first + other)] * (other != channel))
    return best


@inlined_helper
def rise(model: Model, elsewhere: int, level: int, step: int) -> int:
    """What an element gains when one way of a channel gains ``step``.

    The steps of its ways add up: under a margin, at most one gains and one loses, and all or nothing is earned.
    """
    return (max(elsewhere, level + step) - max(elsewhere, level)) * (elsewhere < model.table[0, GAIN])


@inlined_helper
def _shift(model: Model, ways: Copies, state: Counts, copy: int, sign: int, for_good: bool) -> int:
    """The change in value as a copy joins or leaves."""
    count, total = len(ways.interchangeable), 0
    channel, s = divmod(copy, len(ways.sizes))
    for entry in ways.entries[ways.offsets[s] : ways.offsets[s + 1]]:
        cell = np.uint64((entry >> 1) * count + channel)
        old = state.counts[cell]
        new = old + sign * (1 + np.int64(entry & 1))
        if for_good:
            state.counts[cell] = new
        step = worth(model, new) - worth(model, old)
        if step:
            e = ways.element[entry >> 1]
            first = np.int64(e) * count
            level = state.levels[np.uint64(first + channel)]
            total += ways.weight[e] * rise(model, best_elsewhere(state, first, count, channel), level, step)
            if for_good:
                state.levels[np.uint64(first + channel)] = level + step
    return total


@inlined_helper
def change(model: Model, ways: Copies | None, state: Counts, s: int) -> int:
    """What a set gains by joining, or if it is chosen by leaving."""
    leaving, last, total = state.chosen[s], len(model.table) - 1, model.own[s]
    if ways is not None:
        return _shift(model, ways, state, ways.copies[s], 1 - 2 * leaving, False)
    for e in model.members[model.offsets[s] : model.offsets[s + 1]]:
        total += model.weight[e] * model.table[np.uint64(min(state.counts[e] - leaving, last)), GAIN]
    return -total if leaving else total


@inlined_helper
def violation(model: Model, r: int, load: int) -> int:
    return max(0, load - model.rows.upper[r]) + max(0, model.rows.lower[r] - load)


@inlined_helper
def more_violation(model: Model, state: Counts, s: int) -> int:
    """By how much more the rows would be broken if a set joined, or if it is chosen left."""
    rows, step, total = model.rows, 1 - 2 * state.chosen[s], 0
    for p in range(rows.offsets[s], rows.offsets[s + 1]):
        r, load = rows.members[p], state.load[rows.members[p]]
        total += violation(model, r, load + step * rows.signs[p]) - violation(model, r, load)
    return total


@inlined_helper
def has_room(model: Model, state: Counts, s: int) -> bool:
    """Whether one more set is within the count and the budget."""
    return within_limits(state.totals[COUNT] + 1, state.totals[SPENT] + model.cost[s], model.k, model.budget)


@inlined_helper
def feasible(model: Model, state: Counts) -> bool:
    totals = state.totals
    within = within_limits(totals[COUNT], totals[SPENT], model.k, model.budget)
    return within and totals[COUNT] >= model.least and not totals[VIOLATION]


@called_helper
def toggle(model: Model, ways: Copies | None, state: Counts, s: int) -> None:
    """Choose a set if it is not chosen, else drop it."""
    if s == len(model.own):
        return
    rows, totals, step = model.rows, state.totals, 1 - 2 * state.chosen[s]
    if ways is not None:
        totals[VALUE] += _shift(model, ways, state, ways.copies[s], step, True)
    else:
        totals[VALUE] += change(model, ways, state, s)
        for e in model.members[model.offsets[s] : model.offsets[s + 1]]:
            state.counts[e] += step
    totals[VIOLATION] += more_violation(model, state, s)
    for p in range(rows.offsets[s], rows.offsets[s + 1]):
        state.load[rows.members[p]] += step * rows.signs[p]
    totals[COUNT] += step
    totals[SPENT] += step * model.cost[s]
    state.chosen[s] = step > 0


@no_alloc
def _add_fixed(model: Model, ways: Copies, state: Counts) -> None:
    for copy in ways.fixed:
        _shift(model, ways, state, copy, 1, True)


@no_alloc
def _toggle_all(model: Model, ways: Copies | None, state: Counts, sets: Longs) -> None:
    for s in sets:
        toggle(model, ways, state, s)


@no_alloc
def _changes(model: Model, ways: Copies | None, state: Counts, sets: Longs, out: Longs) -> None:
    for i in range(len(sets)):
        out[i] = change(model, ways, state, sets[i])
