"""Trying every choice of a small model."""

import math

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.jit import no_alloc
from uniqcover.solver.incumbent import Solution
from uniqcover.solver.model import Copies, Model
from uniqcover.solver.search.counts import COUNT, VALUE, Counts, change, feasible, has_room, new_counts, toggle


def enumeration_work(model: Model, most: float) -> float:
    """The work of `best_choices`, or infinity if that is more than ``most``. A last set is priced without a flip."""
    total, size = 0.0, 4 + model.size / max(1, model.n_sets)
    sets = model.n_sets if model.ways is None else len(np.unique(model.ways.copies % max(1, model.ways.n_sets)))
    for count in range(1, model.k + 1):
        total += math.comb(sets, count) * (model.n_sets / max(1, sets)) ** count * size * (20 if count < model.k else 1)
        if total > most:
            return math.inf
    return total


def best_choices(model: Model, wanted: int, threshold: int) -> list[Solution]:
    """The ``wanted`` best feasible choices, of those that are worth more than ``threshold``."""
    wanted = min(wanted, sum(math.comb(model.n_sets, count) for count in range(model.k + 1)))
    values, choices = np.full(wanted, threshold), np.full((wanted, model.k + 1), -1)
    # A set that counts against a row can mend it, so such a row is no reason to turn back when it is full.
    limits = model.rows.upper.copy()
    limits[model.rows.members[model.rows.signs < 0]] = model.n_sets
    path, heap = np.empty(model.k + 1, np.int64), np.arange(wanted)
    _enumerate(model.bare, model.ways, new_counts(model), limits, path, values, choices, heap)
    found = zip(values.tolist(), choices, strict=True)
    return [Solution(value, row[1 : 1 + row[0]]) for value, row in found if value > threshold]


@no_alloc
def _enumerate(
    model: Model,
    ways: Copies | None,
    state: Counts,
    limits: Longs,
    path: Longs,
    values: Longs,
    choices: Longs,
    heap: Longs,
) -> None:
    """Depth first, in rising order of the sets. Each row of ``choices`` holds its length, and then its sets.

    ``heap`` orders the rows as a binary heap, with the one of least value first.
    """
    totals, s, worst, arrived = state.totals, 0, 0, True
    while True:
        count = totals[COUNT]
        if arrived and totals[VALUE] > values[worst] and feasible(model, state):
            values[worst], choices[worst, 0] = totals[VALUE], count
            for i in range(count):
                choices[worst, i + 1] = path[i]
            at = 0
            while 2 * at + 1 < len(heap):
                left, right = 2 * at + 1, min(2 * at + 2, len(heap) - 1)
                child = right if values[heap[right]] < values[heap[left]] else left
                if values[heap[child]] >= values[worst]:
                    break
                heap[at], at = heap[child], child
            heap[at] = worst
            worst = heap[0]
        arrived = False
        while count < model.k and s < len(model.own) and not arrived:
            hopeful = count + 1 < model.k or totals[VALUE] + change(model, ways, state, s) > values[worst]
            arrived = hopeful and has_room(model, state, s)
            for r in model.rows.members[model.rows.offsets[s] : model.rows.offsets[s + 1]]:
                arrived = arrived and state.load[r] < limits[r]
            s += not arrived
        if not arrived:
            if not count:
                return
            s = path[count - 1]
        path[count] = s
        toggle(model, ways, state, s)
        s += 1
