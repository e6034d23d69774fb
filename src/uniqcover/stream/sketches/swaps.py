"""The running answer of the mixed pool: a choice that improves by swaps, and that prices each set passing by."""

import math
from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Ints, Longs
from uniqcover.base.jit import called_helper, inline, inlined_helper, no_alloc
from uniqcover.core.objective import Objective
from uniqcover.stream.data.matrix import Entries
from uniqcover.stream.duals.relaxation import Relaxation

_SPARE_SLOTS = 8
"""Under a budget there are this many slots more than twice the sets in use."""
VISITS_PER_SET = 10
"""What a set takes besides its members, in visits to members."""
_LEAST_SWEEPS, _MOST_SWEEPS = 8, 50
"""Annealing with fewer sweeps is not worth beginning, and with more it seldom gains."""
_DESCENT_SWEEPS = 3
"""Later sweeps of a descent seldom gain enough for their time."""
_TEMPERATURE, _COOLING = 0.1, 4
"""The first temperature, as a share of one chosen set's value, and the factor by which it falls. Hotter roams more."""
_MOST_OWNERS = 2
"""How many of an element's owners can be named, and so the greatest depth of an objective."""


class _Slots(NamedTuple):
    """Chosen sets sit in numbered slots. The sums of the slots and of their squares name an element's two owners."""

    rows: Longs
    """Each slot's set, or -1."""
    loss: Floats
    """What the value falls by when a slot is emptied. Infinite for an included set."""
    relief: Floats
    """Scratch: what a new set gains besides if it takes this slot, because its overlap with the old set vanishes."""
    touched: Longs
    """Scratch: a list of the slots that have a relief, followed by a flag for each slot."""
    counts: Ints
    sums: Ints
    squares: Longs
    add_gain: Floats
    drop_gain: Floats
    """The objective's gains by an element's count. Both are 0 beyond `_MOST_OWNERS`."""
    costs: Floats
    groups: Longs
    """For each slot, its set's cost, and the number of the key of its group or -1."""
    money: Floats
    """The budget, which may be infinite, and what a unit of cost takes off a gain."""


class _Rows(NamedTuple):
    offsets: Longs
    members: Ints
    amounts: Floats
    costs: Floats
    caps: Longs


class SwapState:
    """A choice among the sets of a relaxation, with those of the rows ``start`` that the limits allow.

    It only steers the pool. It takes a list of credits for its first, and does not see to the least of a group.
    """

    def __init__(self, relaxation: Relaxation, start: Longs) -> None:
        config, entries, fixed = relaxation.config, relaxation.entries, np.flatnonzero(relaxation.sets.fixed)
        self._objective, self._weight = Objective(config.objective.shares[: _MOST_OWNERS + 1]), relaxation.keys.weight
        self._rows, self._sizes = _rows_of(entries, relaxation.sets.members), entries.sizes
        rows = np.concatenate([fixed, start[~relaxation.sets.fixed[start]]])
        slots = min(config.k, len(entries) + 1)
        if config.budget is not None:  # Each slot takes time, and few may be needed.
            slots = min(slots, _SPARE_SLOTS + 2 * max(len(rows), int(relaxation.sets.shares.sum())))
        n, counts = len(self._weight) + 1, np.arange(_MOST_OWNERS + 1)  # The last element stands for every other one.
        self._slots = _Slots(
            *(np.full(slots, -1), np.zeros(slots), np.zeros(slots), np.zeros(2 * slots + 1, np.int64)),
            *(np.zeros(n, np.int32), np.zeros(n, np.int32), np.zeros(n, np.int64)),
            add_gain=self._objective.add_gain(counts) / self._objective.denominator,
            drop_gain=self._objective.drop_gain(counts) / self._objective.denominator,
            costs=np.zeros(slots),
            groups=np.full(slots, -1),
            money=np.array([math.inf if config.budget is None else config.budget, 0], np.float64),
        )
        self._slots.loss[: len(fixed)] = math.inf
        _fill_slots(self._rows, self._slots, rows[:slots], len(fixed))

    @property
    def rows(self) -> Longs:
        return self._slots.rows[self._slots.rows >= 0]

    @property
    def value(self) -> float:
        held = np.flatnonzero(self._slots.counts[:-1])
        worth = self._objective.worth(self._slots.counts[held])
        return float((self._weight[held] * worth).sum()) / self._objective.denominator

    @property
    def losses(self) -> Floats:
        return self._slots.loss

    def charge(self, per_cost: float) -> None:
        """From now on a swap's gain is less by this for each unit of cost that it adds."""
        self._slots.money[1] = per_cost

    def descend(self, order: Longs) -> None:
        """Make the best swap for each row of ``order`` that gains, a few times over."""
        for _ in range(_DESCENT_SWEEPS):
            if not self._sweep(order, np.zeros(len(order))):
                break

    def anneal(self, among: Longs, sweeps: int, rng: np.random.Generator) -> None:
        """Swap rows in at random, at first also for a loss."""
        part = self.value / max(1, len(self.rows))
        for temperature in np.geomspace(_TEMPERATURE, _TEMPERATURE / _COOLING, sweeps) * part:
            self._sweep(rng.permutation(among), rng.exponential(temperature, len(among)))

    def gains(self, entries: Entries, members: Ints) -> tuple[Floats, Longs]:
        """For any sets: what the best swap for each would gain, and which slot it would take."""
        gains, slots = np.empty(len(entries)), np.empty(len(entries), np.int64)
        _price_all(_rows_of(entries, members), self._slots, gains, slots)
        return gains, slots

    def _sweep(self, order: Longs, allowance: Floats) -> int:
        """Try each row of ``order``, and make its best swap if that loses less than its ``allowance``. Counts swaps."""
        chosen = np.zeros(len(self._sizes), np.bool_)
        chosen[self.rows] = True
        return _sweep(self._rows, self._slots, chosen, order, allowance)


def sweeps_within(visits: int, members: int, sets: int) -> int:
    """How many sweeps of annealing so many visits allow, or 0 if that is too few."""
    sweeps = min(_MOST_SWEEPS, visits // (members + VISITS_PER_SET * sets + 1))
    return sweeps if sweeps >= _LEAST_SWEEPS else 0


def _rows_of(entries: Entries, members: Ints) -> _Rows:
    return _Rows(entries.offsets, members, entries.amounts, entries.sets.costs, entries.caps)


@inline
def _owners(slots: _Slots, element: int) -> tuple[int, int]:
    total = np.int64(slots.sums[element])
    apart = np.int64(math.sqrt(2 * slots.squares[element] - total * total) + 0.5)
    return (total - apart) // 2, (total + apart) // 2  # type: ignore[return-value]


@inline
def _charge(slots: _Slots, element: int, amount: float) -> None:
    """Add an element's part to the losses of its owners."""
    if slots.counts[element] == 1:
        slots.loss[slots.sums[element]] -= slots.drop_gain[1] * amount
    elif slots.counts[element] == 2:
        first, second = _owners(slots, element)
        slots.loss[first] -= slots.drop_gain[2] * amount
        slots.loss[second] -= slots.drop_gain[2] * amount


@inlined_helper
def _group(rows: _Rows, row: int) -> int:
    return rows.members[rows.offsets[row + 1] - 1] if rows.caps[row] else -1


@inlined_helper
def _group_is_full(rows: _Rows, slots: _Slots, row: int) -> bool:
    return rows.caps[row] > 0 and slots.counts[_group(rows, row)] >= rows.caps[row]


@called_helper
def _move(rows: _Rows, slots: _Slots, slot: int, row: int, step: int) -> None:
    """Insert a row (``step`` 1) or remove it (-1)."""
    for at in range(rows.offsets[row], rows.offsets[row + 1]):
        element, amount = rows.members[at], rows.amounts[at] if len(rows.amounts) else 1.0
        _charge(slots, element, -amount)
        slots.counts[element] += step
        slots.sums[element] += step * slot
        slots.squares[element] += step * slot * slot
        _charge(slots, element, amount)
    slots.rows[slot], slots.costs[slot], slots.groups[slot] = row, rows.costs[row], _group(rows, row)
    if step < 0:
        slots.rows[slot], slots.loss[slot], slots.costs[slot], slots.groups[slot] = -1, 0.0, 0.0, -1


@no_alloc
def _fill_slots(rows: _Rows, slots: _Slots, wanted: Longs, n_fixed: int) -> None:
    spent = 0.0
    for slot, row in enumerate(wanted):
        if slot < n_fixed or (spent + rows.costs[row] <= slots.money[0] and not _group_is_full(rows, slots, row)):
            _move(rows, slots, slot, row, np.int64(1))  # type: ignore[arg-type]
            spent += rows.costs[row]


@inline
def _weakest(slots: _Slots) -> int:
    weakest = 0
    for slot in range(len(slots.loss)):
        if slots.loss[slot] < slots.loss[weakest]:
            weakest = slot
    return weakest


@inline
def _relieve(slots: _Slots, slot: int, amount: float, touched: int) -> int:
    if not slots.touched[len(slots.rows) + 1 + slot]:
        slots.touched[len(slots.rows) + 1 + slot], slots.touched[touched] = 1, slot
        touched += 1
    slots.relief[slot] += amount
    return touched


@inlined_helper
def _best_allowed(rows: _Rows, slots: _Slots, row: int) -> tuple[float, int]:
    """Among all slots, the best that a set may take within the budget and the limit of its group."""
    spare, full, best, taken = slots.money[0], _group_is_full(rows, slots, row), -math.inf, 0
    for cost in slots.costs:
        spare -= cost
    for slot in range(len(slots.rows)):
        dearer = rows.costs[row] - slots.costs[slot]
        gain = slots.relief[slot] - slots.loss[slot] - slots.money[1] * dearer
        if gain > best and dearer <= spare and (not full or slots.groups[slot] == _group(rows, row)):
            best, taken = gain, slot
    return best, taken


@inlined_helper
def _best_swap(rows: _Rows, slots: _Slots, row: int, weakest: int) -> tuple[float, int]:
    """The gain and the slot of a set's best swap. Mostly only the weakest slot and those that it overlaps can be it."""
    added, touched = 0.0, _relieve(slots, weakest, 0.0, 0)
    for at in range(np.uint64(rows.offsets[row]), np.uint64(rows.offsets[row + 1])):
        element, amount = rows.members[at], rows.amounts[at] if len(rows.amounts) else 1.0
        count = slots.counts[element]
        if count > _MOST_OWNERS:
            continue
        added += slots.add_gain[count] * amount
        if count:  # If an owner leaves, the new set meets the element at a count lower by one.
            relief = (slots.add_gain[count - 1] - slots.add_gain[count]) * amount
            if count == 1:
                touched = _relieve(slots, slots.sums[element], relief, touched)
            else:
                first, second = _owners(slots, element)
                touched = _relieve(slots, second, relief, _relieve(slots, first, relief, touched))
    best, taken = -math.inf, weakest
    any_slot = slots.money[0] < math.inf or slots.relief[weakest] < 0 or _group_is_full(rows, slots, row)
    if any_slot:
        best, taken = _best_allowed(rows, slots, row)
    for slot in slots.touched[:touched]:
        if not any_slot and slots.relief[slot] - slots.loss[slot] > best:
            best, taken = slots.relief[slot] - slots.loss[slot], slot
        slots.relief[slot], slots.touched[len(slots.rows) + 1 + slot] = 0.0, 0
    return added + best, taken


@no_alloc
def _price_all(rows: _Rows, slots: _Slots, gains: Floats, taken: Longs) -> None:
    weakest = _weakest(slots)
    for row in range(len(gains)):
        gains[row], taken[row] = _best_swap(rows, slots, row, weakest)


@no_alloc
def _sweep(rows: _Rows, slots: _Slots, chosen: Flags, order: Longs, allowance: Floats) -> int:
    weakest, swaps = _weakest(slots), 0
    for at, row in enumerate(order):
        if chosen[row]:
            continue
        gain, slot = _best_swap(rows, slots, row, weakest)
        if gain > -allowance[at]:
            if slots.rows[slot] >= 0:
                chosen[slots.rows[slot]] = False
                _move(rows, slots, slot, slots.rows[slot], np.int64(-1))  # type: ignore[arg-type]
            _move(rows, slots, slot, row, np.int64(1))  # type: ignore[arg-type]
            chosen[row], weakest, swaps = True, _weakest(slots), swaps + 1
    return swaps
