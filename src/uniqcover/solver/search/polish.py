"""Making an answer lean: no single drop, swap or addition gains value, or keeps it and wastes less.

This works on the whole problem, because presolve drops sets that only a tie can make worth having. It keeps a plain
count for each element and row, so that every comparison is exact and no move is ever infeasible.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Flags, Indexes, Ints, Longs, row_positions
from uniqcover.base.jit import called_helper, inlined_helper, no_alloc
from uniqcover.core.problem import Problem
from uniqcover.core.ties import waste_ranks
from uniqcover.evaluation import quick_score
from uniqcover.solver import params
from uniqcover.solver.formulation import Formulation
from uniqcover.solver.model import FREE, GAIN, Model, within_limits

_COUNT, _SPENT, _BROKEN, _VALUE, _MOVES = range(5)
_DROP, _BONUS, _SEEN, _NEEDED_BY = range(4)
"""The columns of ``_Pass.notes``: what dropping a chosen set gains, how much more that is beside the set on offer, the
last set on offer that met it, and a row that its leaving would break, or -1."""


class _Choice(NamedTuple):
    """Number m stands for no set."""

    chosen: Flags
    counts: Ints
    load: Longs
    totals: Longs
    ranks: Longs


class _Pass(NamedTuple):
    """The choice as it was when a pass began. That only suggests the moves, and each is then tried."""

    weakest_first: Longs
    starts: Longs
    holders: Longs
    """The chosen sets of each element."""
    row_starts: Longs
    row_holders: Longs
    notes: Longs
    leavers: Longs
    last_met: Ints
    """For each row, the last set on offer that is in it."""


class Polisher:
    """Polishes choices of one problem in turn, each at a cost that goes by how far it lies from the last."""

    def __init__(self, problem: Problem, formulation: Formulation) -> None:
        self._problem, self._formulation, model = problem, formulation, formulation.model
        broken = int(((model.rows.lower > 0) | (model.rows.upper < 0)).sum())
        self._choice = _Choice(
            np.zeros(model.n_sets + 1, np.bool_),
            model.base.copy(),
            np.zeros(model.rows.n_rows, np.int64),
            np.array([0, 0, broken, 0, 0], np.int64),
            waste_ranks(problem),
        )

    def polish(
        self, chosen: Longs, late: Callable[[], bool], *, within: Model | None = None, best: bool = False
    ) -> Longs:
        """A lean choice from a feasible one. Once it is ``late``, sets are only dropped.

        ``within`` is the formulation's model under tighter limits. If the choice is known to be a ``best`` one, swaps
        are looked for only where there are ties to break.
        """
        problem, model, choice = self._problem, within or self._formulation.model, self._choice
        self._go_to(chosen)
        pointless = best and problem.system.costs is None and problem.existing is None
        while True:
            while _drop_all(model, choice, np.flatnonzero(choice.chosen)):
                pass
            if pointless or late() or not self._swap_all(model, late):
                break
        polished = np.union1d(problem.include, np.flatnonzero(choice.chosen))
        if self._formulation.scale.exact or self._value(polished) >= self._value(chosen):
            return polished
        # Rounded weights have hidden a loss.
        return np.sort(chosen) if pointless or late() else self.polish(chosen, lambda: True, within=within)

    def trim(self, chosen: Longs, sizes: Longs, goal: int) -> Longs:
        """Drop the sets that lose least for their size, for as long as the choice is worth ``goal`` in the model.

        Those that are left come in order, the most missed first, without the included ones.
        """
        model, choice, notes = self._formulation.model, self._choice, np.zeros((len(sizes), 4), np.int64)
        self._go_to(chosen)
        while True:
            own = np.flatnonzero(choice.chosen)
            _survey(model, choice, own, notes)
            own = own[np.argsort(-notes[own, _DROP] / np.maximum(sizes[own], FREE), kind="stable")]
            spare = own[(sizes[own] > 0) & (model.constant + choice.totals[_VALUE] + notes[own, _DROP] >= goal)]
            if not _trim(model, choice, spare, goal - model.constant, 1 + len(own) // params.TRIM_DIVISOR):
                return own[::-1]

    def _go_to(self, chosen: Longs) -> None:
        wanted = np.zeros_like(self._choice.chosen)
        wanted[chosen], wanted[self._problem.include] = True, False
        _toggle_all(self._formulation.model, self._choice, np.flatnonzero(wanted != self._choice.chosen))

    def _value(self, chosen: Longs) -> int | float:
        return quick_score(self._problem, chosen)[0]

    def _swap_all(self, model: Model, late: Callable[[], bool]) -> bool:
        """Offer every set once. Says whether any was taken."""
        choice, free, rows = self._choice, self._formulation.free, model.rows
        chosen, notes = np.flatnonzero(choice.chosen), np.zeros((model.n_sets, 4), np.int64)
        _survey(model, choice, chosen, notes)
        state = _Pass(
            chosen[np.argsort(-notes[chosen, _DROP], kind="stable")],
            *_holders(model.offsets, model.members, chosen, len(model.weight)),
            *_holders(rows.offsets, rows.members, chosen, rows.n_rows),
            notes,
            np.empty(len(chosen), np.int64),
            np.full(rows.n_rows, -1, np.int32),
        )
        done, moves = 0, choice.totals[_MOVES]
        while done < len(free) and not late():
            done += _offer_all(model, choice, state, free[done:], params.SLICE)
        return bool(choice.totals[_MOVES] > moves)


def _holders(offsets: Longs, members: Indexes, chosen: Longs, count: int) -> tuple[Longs, Longs]:
    own, entries = row_positions(offsets, chosen)
    starts = np.zeros(count + 1, np.int64)
    np.cumsum(np.bincount(members[entries], minlength=count), out=starts[1:])
    return starts, np.repeat(chosen, np.diff(own))[np.argsort(members[entries])]


@inlined_helper
def _change(model: Model, choice: _Choice, s: int) -> int:
    """What a set gains by joining, or if it is chosen by leaving."""
    leaving, last, change = choice.chosen[s], len(model.table) - 1, model.own[s]
    for e in model.members[model.offsets[s] : model.offsets[s + 1]]:
        change += model.weight[e] * model.table[np.uint64(min(choice.counts[e] - leaving, last)), GAIN]
    return -change if leaving else change


@inlined_helper
def _breaks(model: Model, r: int, load: int) -> bool:
    return load < model.rows.lower[r] or load > model.rows.upper[r]


@inlined_helper
def _broken_by(model: Model, choice: _Choice, s: int) -> int:
    """A row that a set would break by joining, or if it is chosen by leaving; or -1."""
    rows, step = model.rows, 1 - 2 * choice.chosen[s]
    for p in range(rows.offsets[s], rows.offsets[s + 1]):
        if _breaks(model, rows.members[p], choice.load[rows.members[p]] + step * rows.signs[p]):
            return np.int64(rows.members[p])  # type: ignore[return-value]
    return -1


@called_helper
def _toggle(model: Model, choice: _Choice, s: int) -> None:
    if s == len(model.own):
        return
    rows, totals, step = model.rows, choice.totals, 1 - 2 * choice.chosen[s]
    totals[_VALUE] += _change(model, choice, s)
    for e in model.members[model.offsets[s] : model.offsets[s + 1]]:
        choice.counts[e] += step
    for p in range(rows.offsets[s], rows.offsets[s + 1]):
        r = rows.members[p]
        totals[_BROKEN] -= _breaks(model, r, choice.load[r])
        choice.load[r] += step * rows.signs[p]
        totals[_BROKEN] += _breaks(model, r, choice.load[r])
    totals[_COUNT] += step
    totals[_SPENT] += step * model.cost[s]
    choice.chosen[s] = step > 0


@called_helper
def _exchange(model: Model, choice: _Choice, leaver: int, joiner: int, expected: int) -> bool:
    """Make a move if it is an improvement. It is tried only if the ``expected`` change in value says so."""
    totals, least, none = choice.totals, int(choice.ranks[joiner] >= choice.ranks[leaver]), len(model.own)
    count = totals[_COUNT] + (joiner < none) - (leaver < none)
    spent = totals[_SPENT] + (model.cost[joiner] if joiner < none else 0) - (model.cost[leaver] if leaver < none else 0)
    if expected < least or count < model.least or not within_limits(count, spent, model.k, model.budget):
        return False
    before = totals[_VALUE]
    _toggle(model, choice, leaver)
    _toggle(model, choice, joiner)
    if totals[_VALUE] - before >= least and not totals[_BROKEN]:
        totals[_MOVES] += 1
        return True
    _toggle(model, choice, joiner)
    _toggle(model, choice, leaver)
    return False


@no_alloc
def _toggle_all(model: Model, choice: _Choice, sets: Longs) -> None:
    for s in sets:
        _toggle(model, choice, s)


@no_alloc
def _drop_all(model: Model, choice: _Choice, chosen: Longs) -> int:
    """Drop the sets that are not missed, and count them."""
    dropped = 0
    for t in chosen:
        dropped += _exchange(model, choice, t, len(model.own), _change(model, choice, t))
    return dropped


@no_alloc
def _trim(model: Model, choice: _Choice, spare: Longs, least: int, most: int) -> int:
    """Drop up to ``most`` of the sets, each if it leaves a feasible choice of the ``least`` value. Counts them."""
    dropped = 0
    for t in spare:
        room = dropped < most and choice.totals[_COUNT] > model.least and _broken_by(model, choice, t) < 0
        if room and choice.totals[_VALUE] + _change(model, choice, t) >= least:
            _toggle(model, choice, t)
            dropped += 1
    return dropped


@no_alloc
def _survey(model: Model, choice: _Choice, chosen: Longs, notes: Longs) -> None:
    for t in chosen:
        notes[t, _DROP], notes[t, _SEEN] = _change(model, choice, t), -1
        notes[t, _NEEDED_BY] = _broken_by(model, choice, t)


@no_alloc
def _offer_all(model: Model, choice: _Choice, state: _Pass, sets: Longs, quota: int) -> int:
    """Offer sets, alone and in exchange, until ``quota`` is spent. Returns how many."""
    notes, rows, work, offered = state.notes, model.rows, 0, 0
    while offered < len(sets) and work < quota:
        s, offered = sets[offered], offered + 1
        if choice.chosen[s]:
            continue
        gain, full = _change(model, choice, s), _broken_by(model, choice, s)
        count = _meet(model, choice, state, s)
        leavers = state.leavers[:count]
        if full >= 0:  # Only a set of that row can make room.
            leavers = state.row_holders[state.row_starts[full] : state.row_starts[full + 1]]
        elif _exchange(model, choice, len(model.own), s, gain):
            continue
        else:
            for t in state.weakest_first:
                if gain + notes[t, _DROP] < 0:
                    break
                if notes[t, _SEEN] != s:
                    state.leavers[count], count = t, count + 1
            leavers = state.leavers[:count]
        work += 10 * (1 + len(leavers) + model.offsets[s + 1] - model.offsets[s])
        for r in rows.members[rows.offsets[s] : rows.offsets[s + 1]]:
            state.last_met[r], work = s, work + 10
        for t in leavers:
            if choice.chosen[t] and (notes[t, _NEEDED_BY] < 0 or state.last_met[notes[t, _NEEDED_BY]] == s):
                expected = gain + notes[t, _DROP] + (notes[t, _BONUS] if notes[t, _SEEN] == s else 0)
                if _exchange(model, choice, t, s, expected):
                    break
    return offered


@inlined_helper
def _meet(model: Model, choice: _Choice, state: _Pass, s: int) -> int:
    """List the chosen sets whose exchange for ``s`` is not just a drop plus an addition, and count them."""
    notes, count = state.notes, 0
    for e in model.members[model.offsets[s] : model.offsets[s + 1]]:
        times = choice.counts[e]
        if 0 < times < len(model.table):  # An exchange leaves the count as it is, so it undoes both gains.
            bonus = model.weight[e] * (model.table[times - 1, GAIN] - model.table[times, GAIN])
            for t in state.holders[state.starts[e] : state.starts[e + 1]]:
                if notes[t, _SEEN] != s:
                    notes[t, _SEEN], notes[t, _BONUS] = s, 0
                    state.leavers[count], count = t, count + 1
                notes[t, _BONUS] += bonus
    return count
