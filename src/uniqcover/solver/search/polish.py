"""Making an answer lean: no single drop, swap or addition gains value, or keeps it and wastes less.

This works on the whole problem, because presolve drops sets that only a tie can make worth having. Every comparison
is exact, and no move is ever infeasible.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Indexes, Ints, Longs, row_positions
from uniqcover.base.jit import called_helper, inlined_helper, no_alloc
from uniqcover.core.problem import Problem
from uniqcover.core.ties import waste_ranks
from uniqcover.evaluation import quick_score
from uniqcover.solver import params
from uniqcover.solver.formulation import Formulation
from uniqcover.solver.model import FREE, GAIN, Copies, Model, within_limits
from uniqcover.solver.search.counts import (
    COUNT,
    SPENT,
    VALUE,
    VIOLATION,
    Counts,
    change,
    changes,
    go_to,
    has_room,
    more_violation,
    new_counts,
    toggle,
    violation,
)

_DROP, _BONUS, _SEEN, _NEEDED_BY = range(4)
"""The columns of ``_Pass.notes``: what dropping a chosen set gains, how much more that is beside the set on offer, the
last set on offer that met it, and a row that its leaving would break, or -1."""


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
        self._problem, self._formulation, self._state = problem, formulation, new_counts(formulation.model)
        self._ranks = waste_ranks(problem)

    def polish(
        self, chosen: Longs, late: Callable[[], bool], *, within: Model | None = None, best: bool = False
    ) -> Longs:
        """A lean choice from a feasible one. Once it is ``late``, sets are only dropped.

        ``within`` is the formulation's model under tighter limits. If the choice is known to be a ``best`` one, swaps
        are looked for only where there are ties to break.
        """
        problem, model, state = self._problem, within or self._formulation.model, self._state
        go_to(model, state, np.setdiff1d(chosen, problem.decided))
        pointless = best and problem.system.costs is None and problem.existing is None
        while True:
            while _drop_all(model.bare, model.ways, state, self._ranks, state.current):
                pass
            if pointless or late() or not (self._swap_all if model.ways is None else self._replace_all)(model, late):
                break
        polished = np.union1d(problem.decided, state.current)
        if self._formulation.scale.exact or quick_score(problem, polished)[0] >= quick_score(problem, chosen)[0]:
            return polished
        # Rounded weights have hidden a loss.
        return np.sort(chosen) if pointless or late() else self.polish(chosen, lambda: True, within=within)

    def trim(self, chosen: Longs, sizes: Longs, goal: int) -> Longs:
        """Drop the sets that lose least for their size, for as long as the choice is worth ``goal`` in the model.

        Those that are left come in order, the most missed first, without the decided ones.
        """
        model, state = self._formulation.model, self._state
        go_to(model, state, np.setdiff1d(chosen, self._problem.decided))
        while True:
            drops = changes(model, state, own := state.current)
            order = np.argsort(-drops / np.maximum(sizes[own], FREE), kind="stable")
            spare = own[order][(sizes[own] > 0)[order] & (state.totals[VALUE] + drops >= goal)[order]]
            if not _trim(model.bare, model.ways, state, spare, goal, 1 + len(own) // params.TRIM_DIVISOR):
                return own[order][::-1]

    def _swap_all(self, model: Model, late: Callable[[], bool]) -> bool:
        """Offer every set once. Says whether any was taken."""
        state, free, rows = self._state, self._formulation.free, model.rows
        chosen, notes = state.current, np.zeros((model.n_sets, 4), np.int64)
        _survey(model, state, chosen, notes)
        known = _Pass(
            chosen[np.argsort(-notes[chosen, _DROP], kind="stable")],
            *_holders(model.offsets, model.members, chosen, len(model.weight)),
            *_holders(rows.offsets, rows.members, chosen, rows.n_rows),
            notes,
            np.empty(len(chosen), np.int64),
            np.full(rows.n_rows, -1, np.int32),
        )
        done = 0
        while done < len(free) and not late():
            done += _offer_all(model, state, self._ranks, known, free[done:], params.SLICE)
        return not np.array_equal(chosen, state.current)

    def _replace_all(self, model: Model, late: Callable[[], bool]) -> bool:
        """The same with channels, where a swap's worth is no sum of parts: take each set out, and offer all others."""
        state, free, chosen, gains = self._state, self._formulation.free, self._state.current, []
        for part in np.array_split(free, 1 + model.size // params.RELAXATION_SLICE):
            if late():
                return False
            gains.append(changes(model, state, part))
        assert model.ways is not None
        known, near = np.concatenate(gains), np.full(self._problem.system.n_sets, -1)
        for leaver in [model.n_sets, *chosen.tolist()]:
            if not late():
                _replace(model.bare, model.ways, state, self._ranks, leaver, free, known, near)
        return not np.array_equal(chosen, state.current)


def _holders(offsets: Longs, members: Indexes, chosen: Longs, count: int) -> tuple[Longs, Longs]:
    own, entries = row_positions(offsets, chosen)
    starts = np.zeros(count + 1, np.int64)
    np.cumsum(np.bincount(members[entries], minlength=count), out=starts[1:])
    return starts, np.repeat(chosen, np.diff(own))[np.argsort(members[entries])]


@inlined_helper
def _broken_by(model: Model, state: Counts, s: int) -> int:
    """A row that a set would break by joining, or if it is chosen by leaving; or -1."""
    rows, step = model.rows, 1 - 2 * state.chosen[s]
    for p in range(rows.offsets[s], rows.offsets[s + 1]):
        if violation(model, rows.members[p], state.load[rows.members[p]] + step * rows.signs[p]):
            return np.int64(rows.members[p])  # type: ignore[return-value]
    return -1


@called_helper
def _exchange(
    model: Model, ways: Copies | None, state: Counts, ranks: Longs, leaver: int, joiner: int, expected: int
) -> bool:
    """Make a move if it is an improvement. It is tried only if the ``expected`` change in value says so."""
    totals, least, none = state.totals, int(ranks[joiner] >= ranks[leaver]), len(model.own)
    count = totals[COUNT] + (joiner < none) - (leaver < none)
    spent = totals[SPENT] + (model.cost[joiner] if joiner < none else 0) - (model.cost[leaver] if leaver < none else 0)
    if expected < least or count < model.least or not within_limits(count, spent, model.k, model.budget):
        return False
    before = totals[VALUE]
    toggle(model, ways, state, leaver)
    toggle(model, ways, state, joiner)
    if totals[VALUE] - before >= least and not totals[VIOLATION]:
        return True
    toggle(model, ways, state, joiner)
    toggle(model, ways, state, leaver)
    return False


@no_alloc
def _drop_all(model: Model, ways: Copies | None, state: Counts, ranks: Longs, chosen: Longs) -> int:
    """Drop the sets that are not missed, and count them."""
    dropped = 0
    for t in chosen:
        dropped += _exchange(model, ways, state, ranks, t, len(model.own), change(model, ways, state, t))
    return dropped


@no_alloc
def _trim(model: Model, ways: Copies | None, state: Counts, spare: Longs, goal: int, most: int) -> int:
    """Drop up to ``most`` of the sets, each if it leaves a feasible choice that is worth ``goal``. Counts them."""
    dropped = 0
    for t in spare:
        room = dropped < most and state.totals[COUNT] > model.least and _broken_by(model, state, t) < 0
        if room and state.totals[VALUE] + change(model, ways, state, t) >= goal:
            toggle(model, ways, state, t)
            dropped += 1
    return dropped


@no_alloc
def _replace(
    model: Model, ways: Copies, state: Counts, ranks: Longs, leaver: int, free: Longs, gains: Longs, near: Longs
) -> None:
    """Put the best copy in the leaver's place, if that improves. ``gains`` hold for sets that it does not meet."""
    before, best, most = state.totals[VALUE], leaver, 0
    if leaver < len(model.own):
        s = ways.copies[leaver] % len(near)
        for entry in ways.entries[ways.offsets[s] : ways.offsets[s + 1]]:
            e = ways.element[entry >> 1]
            for holder in ways.holders[ways.starts[ways.first_ways[e]] : ways.starts[ways.first_ways[e + 1]]]:
                near[holder >> 1] = leaver
    toggle(model, ways, state, leaver)
    for i, s in enumerate(free):
        met = near[ways.copies[s] % len(near)] == leaver
        if state.chosen[s] or not (met or state.totals[VALUE] + gains[i] - before >= most):
            continue
        if has_room(model, state, s) and state.totals[VIOLATION] + more_violation(model, state, s) == 0:
            gain = state.totals[VALUE] + change(model, ways, state, s) - before
            if gain > most or (gain == most and ranks[s] < ranks[best]):
                best, most = s, gain
    toggle(model, ways, state, best)


@no_alloc
def _survey(model: Model, state: Counts, chosen: Longs, notes: Longs) -> None:
    for t in chosen:
        notes[t, _DROP], notes[t, _SEEN] = change(model, None, state, t), -1
        notes[t, _NEEDED_BY] = _broken_by(model, state, t)


@no_alloc
def _offer_all(model: Model, state: Counts, ranks: Longs, known: _Pass, sets: Longs, quota: int) -> int:
    """Offer sets, alone and in exchange, until ``quota`` is spent. Returns how many."""
    notes, rows, work, offered = known.notes, model.rows, 0, 0
    while offered < len(sets) and work < quota:
        s, offered = sets[offered], offered + 1
        if state.chosen[s]:
            continue
        gain, full = change(model, None, state, s), _broken_by(model, state, s)
        count = _meet(model, state, known, s)
        leavers = known.leavers[:count]
        if full >= 0:  # Only a set of that row can make room.
            leavers = known.row_holders[known.row_starts[full] : known.row_starts[full + 1]]
        elif _exchange(model, None, state, ranks, len(model.own), s, gain):
            continue
        else:
            for t in known.weakest_first:
                if gain + notes[t, _DROP] < 0:
                    break
                if notes[t, _SEEN] != s:
                    known.leavers[count], count = t, count + 1
            leavers = known.leavers[:count]
        work += 10 * (1 + len(leavers) + model.offsets[s + 1] - model.offsets[s])
        for r in rows.members[rows.offsets[s] : rows.offsets[s + 1]]:
            known.last_met[r], work = s, work + 10
        for t in leavers:
            if state.chosen[t] and (notes[t, _NEEDED_BY] < 0 or known.last_met[notes[t, _NEEDED_BY]] == s):
                expected = gain + notes[t, _DROP] + (notes[t, _BONUS] if notes[t, _SEEN] == s else 0)
                if _exchange(model, None, state, ranks, t, s, expected):
                    break
    return offered


@inlined_helper
def _meet(model: Model, state: Counts, known: _Pass, s: int) -> int:
    """List the chosen sets whose exchange for ``s`` is not just a drop plus an addition, and count them."""
    notes, count = known.notes, 0
    for e in model.members[model.offsets[s] : model.offsets[s + 1]]:
        times = state.counts[e]
        if 0 < times < len(model.table):  # An exchange leaves the count as it is, so it undoes both gains.
            bonus = model.weight[e] * (model.table[times - 1, GAIN] - model.table[times, GAIN])
            for t in known.holders[known.starts[e] : known.starts[e + 1]]:
                if notes[t, _SEEN] != s:
                    notes[t, _SEEN], notes[t, _BONUS] = s, 0
                    known.leavers[count], count = t, count + 1
                notes[t, _BONUS] += bonus
    return count
