"""Annealing and basin hopping on a table that holds the worth of every exchange.

A choice is k slots, each with a set or empty. Putting set s in slot j changes the value by
``drop[j] + gain[s] + bonus[j, s]``, so one vectorised scan of a row offers a slot every set. The p-median
literature knows this as the fast interchange.
"""

from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Flags, Indexes, Longs
from uniqcover.base.jit import called_helper, inlined_helper, no_alloc
from uniqcover.solver import params
from uniqcover.solver.model import GAIN, Model
from uniqcover.solver.search.rng import RngState, below, gumbel, threshold
from uniqcover.solver.search.state import BEST_COUNT, BEST_VALUE, SQUARES, SUM, TIMES, VALUE, SolutionState, two_owners
from uniqcover.solver.search.terms import NAMED

_EMPTY, _BARRED, _BLOCK = -1, 2**61, 32
TABLE_BITS = 57
"""The size of values that leaves room for barring a set."""


class SwapTable(NamedTuple):
    """It holds all that its kernels read, since they are not inlined. Slot k stands for the decided sets."""

    offsets: Longs
    members: Indexes
    starts: Longs
    holders: Indexes
    own: Longs
    weight: Longs
    next_gain: Longs
    """What one more set adds to a unit of weight, by the count."""
    slots: Longs
    before: Longs
    """The slots as they were before a hop."""
    owners: Longs
    """For each element: how many slots cover it, and the sums of their numbers and of the squares."""
    drop: Longs
    gain: Longs
    """Less ``_BARRED`` for a chosen set, and for the padding that fills the last block."""
    bonus: Longs
    marked: Flags
    totals: Longs
    best: Longs
    """These two are the `SolutionState`'s, of which only the value and the best choice are kept up."""


def has_table(model: Model) -> bool:
    """Whether the count is the only limit, and the table would be small enough to be fast."""
    plain = not (model.budget or model.constrained) and model.last_count <= NAMED and model.depth == 1
    return plain and model.k * model.n_sets <= params.TABLE_CELLS


def anneals_faster(model: Model) -> bool:
    """Whether the table stays in the cache, and a swap changes so few cells that annealing, which takes many, gains."""
    sparse = float(np.square(model.frequency, dtype=np.float64).sum()) <= params.TABLE_FREQUENCY * len(model.members)
    return sparse and model.k * model.n_sets <= params.ANNEALED_CELLS


def new_table(model: Model, state: SolutionState) -> SwapTable:
    """The table of the current choice of ``state``."""
    k, width = model.k, -(-model.n_sets // _BLOCK) * _BLOCK
    gain = np.full(width, -_BARRED)
    gain[: model.n_sets] = model.first_gains()
    table = SwapTable(
        *(model.offsets, model.members, state.starts, state.holders, model.own, model.weight),
        np.pad(model.table[:, GAIN], (0, NAMED + 1 - model.last_count)),
        np.full(k, _EMPTY),
        np.full(k, _EMPTY),
        np.outer(model.base.astype(np.int64), [1, k, k * k]),
        np.zeros(k + 1, np.int64),
        gain,
        np.zeros((k + 1, width), np.int64),
        np.zeros(len(model.weight), np.bool_),
        state.totals,
        state.best,
    )
    table.before[: len(state.current)] = state.current
    table.totals[VALUE] = model.constant
    _go_back(table)
    return table


@no_alloc
def heat_bath(table: SwapTable, rng_state: RngState, temperature: float, quota: int) -> None:
    """Refill each slot in turn, with the odds of the Boltzmann distribution."""
    work, slot = 0, below(rng_state, len(table.slots))
    while work < quota:
        slot = slot + 1 if slot + 1 < len(table.slots) else 0
        work += _refill(table, rng_state, slot, temperature)
        _record_best(table)


@no_alloc
def hops(table: SwapTable, rng_state: RngState, temperature: float, quota: int) -> None:
    """Force in a few sets that lie near each other, climb to a local optimum, and judge it by the Metropolis rule.

    Unlike annealing, this is as likely to find a narrow peak as a broad one.
    """
    work, slots, k = 0, table.slots, len(table.slots)
    while work < quota:
        needed = table.totals[VALUE] + threshold(rng_state, temperature)
        for slot in range(k):
            table.before[slot] = slots[slot]
        slot = below(rng_state, k)
        s = slots[slot] if slots[slot] != _EMPTY else below(rng_state, len(table.own))
        for _ in range(1 + below(rng_state, params.HOP_SETS)):
            s = _near(table, rng_state, s)
            if table.gain[s] > -_BARRED // 2:
                for other in range(k if below(rng_state, params.HOP_FROM_ANYWHERE) else 0):
                    if table.drop[other] + table.bonus[other, s] > table.drop[slot] + table.bonus[slot, s]:
                        slot = other
                work += _put(table, slot, s) + 4 * k
        unchanged = 0
        while unchanged < k:
            slot = slot + 1 if slot + 1 < k else 0
            held = slots[slot]
            work += _refill(table, rng_state, slot, 0.0)
            unchanged = unchanged + 1 if slots[slot] == held else 0
        _record_best(table)
        if table.totals[VALUE] < needed:
            work += _go_back(table)


@inlined_helper
def _near(table: SwapTable, rng_state: RngState, s: int) -> int:
    """A set that is one or two shared elements away, or any set if there is no way on."""
    for _ in range(1 + below(rng_state, 2)):
        size = table.offsets[s + 1] - table.offsets[s]
        if not size:
            return below(rng_state, len(table.own))
        e = table.members[table.offsets[s] + below(rng_state, size)]
        s = int(table.holders[table.starts[e] + below(rng_state, table.starts[e + 1] - table.starts[e])])
    return s


@called_helper
def _refill(table: SwapTable, rng_state: RngState, slot: int, temperature: float) -> int:
    """Give a slot the set that is best after Gumbel noise is added, or none. Returns the work done."""
    gain, bonus, work = table.gain, table.bonus[slot], 30 + len(table.gain) // 6
    best, top = table.slots[slot], gumbel(rng_state, temperature) - table.drop[slot]
    emptied = gumbel(rng_state, temperature)
    if best != _EMPTY and emptied > top:
        best, top = _EMPTY, emptied
    reach = params.TABLE_REACH * temperature
    for start in range(0, len(gain), _BLOCK):
        peak = -2 * _BARRED
        for i in range(_BLOCK):
            peak = max(peak, gain[np.uint64(start + i)] + bonus[np.uint64(start + i)])
        if peak > top - reach:
            work += _BLOCK
            for s in range(start, start + _BLOCK):
                worth = gain[np.uint64(s)] + bonus[np.uint64(s)]
                if worth > top - reach:
                    drawn, work = worth + gumbel(rng_state, temperature), work + 10
                    if drawn > top:
                        best, top = s, drawn
    return work if best == table.slots[slot] else work + _put(table, slot, best)


@called_helper
def _put(table: SwapTable, slot: int, s: int) -> int:
    """Replace what a slot holds. Elements that both sets hold are not touched. Returns the work done."""
    t, work = table.slots[slot], 0
    table.totals[VALUE] += table.drop[slot]
    table.slots[slot] = s
    for step, one in ((1, s), (-1, t)):
        if one != _EMPTY:
            table.gain[one] -= step * _BARRED
            table.drop[slot] -= step * table.own[one]
            for e in table.members[table.offsets[one] : table.offsets[one + 1]]:
                table.marked[e] = not table.marked[e]
    for step, one in ((-1, t), (1, s)):
        if one != _EMPTY:
            for e in table.members[table.offsets[one] : table.offsets[one + 1]]:
                work += 3
                if table.marked[e]:
                    table.marked[e] = False
                    work += _cover(table, e, slot, step)
    table.totals[VALUE] -= table.drop[slot]
    return work


@inlined_helper
def _cover(table: SwapTable, e: int, slot: int, step: int) -> int:
    """A slot begins or ceases to cover element e."""
    owners, gains, weight = table.owners, table.next_gain, step * table.weight[e]
    others = owners[e, TIMES] - (step < 0)
    total, squares = owners[e, SUM] - (step < 0) * slot, owners[e, SQUARES] - (step < 0) * slot * slot
    owners[e, TIMES] += step
    owners[e, SUM] += step * slot
    owners[e, SQUARES] += step * slot * slot
    if others > NAMED:
        return 4
    rise = weight * (gains[others + 1] - gains[others])
    table.drop[slot] -= weight * gains[others]
    work = 10 + _spread(table, table.gain, e, rise) + _spread(table, table.bonus[slot], e, -rise)
    first, second = two_owners(total, squares) if others == 2 else (total, total)
    for i in range(others):
        owner, last_rise = second if i else first, weight * (gains[others] - gains[others - 1])
        table.drop[owner] -= last_rise
        work += _spread(table, table.bonus[owner], e, last_rise - rise)
    return work


@inlined_helper
def _spread(table: SwapTable, row: Longs, e: int, change: int) -> int:
    if not change:
        return 0
    for q in range(np.uint64(table.starts[e]), np.uint64(table.starts[e + 1])):
        row[table.holders[q]] += change
    return 6 + (table.starts[e + 1] - table.starts[e]) // 2


@no_alloc
def _go_back(table: SwapTable) -> int:
    """On the way, a set may be in two slots."""
    work = 0
    for slot in range(len(table.slots)):
        if table.slots[slot] != table.before[slot]:
            work += _put(table, slot, table.before[slot])
    return work


@inlined_helper
def _record_best(table: SwapTable) -> None:
    totals = table.totals
    if totals[VALUE] > totals[BEST_VALUE]:
        totals[BEST_VALUE], totals[BEST_COUNT] = totals[VALUE], 0
        for s in table.slots:
            if s != _EMPTY:
                table.best[totals[BEST_COUNT]] = s
                totals[BEST_COUNT] += 1
