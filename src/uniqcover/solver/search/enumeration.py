"""Trying every choice of a small model."""

import math

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.jit import no_alloc
from uniqcover.solver.incumbent import Solution
from uniqcover.solver.model import NOTHING, Model
from uniqcover.solver.search.state import COUNT, VALUE, SolutionState, add_gain, feasible, fits, flip, new_state


def enumeration_work(model: Model, most: float) -> float:
    """The work of `best_choices`, or infinity if that is more than ``most``. A last set is priced without a flip."""
    total, size = 0.0, 4 + model.size / max(1, model.n_sets)
    for count in range(1, model.k + 1):
        total += math.comb(model.n_sets, count) * size * (20 if count < model.k else 1)
        if total > most:
            return math.inf
    return total


def best_choices(model: Model, wanted: int, threshold: int) -> list[Solution]:
    """The ``wanted`` best feasible choices, of those that are worth more than ``threshold``."""
    wanted = min(wanted, sum(math.comb(model.n_sets, count) for count in range(model.k + 1)))
    values, choices = np.full(wanted, threshold), np.full((wanted, model.k + 1), -1)
    # Sets that count against a row can mend it, so then a full row is no reason to turn back.
    monotone = bool((model.rows.signs > 0).all())
    _enumerate(model, new_state(model, NOTHING, model.holders()), monotone, values, choices, np.arange(wanted))
    found = zip(values.tolist(), choices, strict=True)
    return [Solution(value, row[1 : 1 + row[0]]) for value, row in found if value > threshold]


@no_alloc
def _enumerate(model: Model, state: SolutionState, monotone: bool, values: Longs, choices: Longs, heap: Longs) -> None:
    """Depth first, in rising order of the sets. Each row of ``choices`` holds its length, and then its sets.

    ``heap`` orders the rows as a binary heap, with the one of least value first.
    """
    totals, s, worst, arrived = state.totals, 0, 0, True
    while True:
        count = totals[COUNT]
        if arrived and totals[VALUE] > values[worst] and feasible(model, state):
            values[worst], choices[worst, 0] = totals[VALUE], count
            for i in range(count):
                choices[worst, i + 1] = state.chosen[i]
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
            hopeful = count + 1 < model.k or totals[VALUE] + add_gain(model, state, s) > values[worst]
            arrived = hopeful and (not monotone or fits(model, state, s))
            s += not arrived
        if not arrived:
            if not count:
                return
            s = state.chosen[count - 1]
        flip(model, state, s)
        s += 1
