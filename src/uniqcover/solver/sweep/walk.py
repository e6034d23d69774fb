"""Going from an answer for one limit to answers for its neighbours, a set at a time."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from uniqcover.base.arrays import Longs, row_positions
from uniqcover.core.problem import Problem
from uniqcover.core.set_system import SetSystem
from uniqcover.evaluation import in_units, quick_score
from uniqcover.solver.formulation import Formulation
from uniqcover.solver.search.counts import changes, go_to, new_counts


class Walk:
    """A choice that knows what adding or dropping each set would gain. It begins with the included sets.

    It sees only the sets at the rising positions ``among``, and takes time to set up in proportion to their size.
    """

    def __init__(self, problem: Problem, among: Longs) -> None:
        self.problem, self._among, self._weights = problem, among, problem.system.float_weights()
        self._exact = problem.system.exact_weights()
        self._free = problem.free[among]
        self._rows = _rows(problem.system, among)
        self._holders = self._rows.tocsc()
        self._counts = np.zeros(len(self._weights), np.int32)
        self._gains = np.stack([self._rows @ self._weights * problem.objective.table[1], np.zeros(len(among))])
        self._chosen, self._value = np.zeros(len(among), np.bool_), Fraction(0)
        self._move(np.searchsorted(among, problem.include), 1)

    @property
    def chosen(self) -> Longs:
        return self._among[self._chosen]

    @property
    def value(self) -> int | float:
        """Exactly what a recount gives."""
        return in_units(self._value, self.problem.system, self.problem.objective)

    def go_to(self, chosen: Longs) -> None:
        """Stand at a feasible choice."""
        wanted = np.isin(self._among, chosen)
        self._move(np.flatnonzero(self._chosen & ~wanted), -1)
        self._move(np.flatnonzero(wanted & ~self._chosen), 1)

    def down(self) -> Iterator[None]:
        """Drop the set that is missed least, again and again."""
        while len(free := np.searchsorted(self._among, self.problem.constraints.removable(self.chosen))):
            self._move(free[[self._gains[1, free].argmax()]], -1)
            yield

    def up(self, most: int) -> Iterator[None]:
        """Add the set that gains most, while one gains and fits."""
        for _ in range(most - int(self._chosen.sum())):
            gains = np.where(self._free & self.problem.constraints.addable(self.chosen)[self._among], self._gains[0], 0)
            if gains.max(initial=0) <= 0:
                return
            self._move(np.array([gains.argmax()]), 1)
            yield

    def _move(self, sets: Longs, step: int) -> None:
        _, entries = row_positions(self._rows.indptr, sets)
        elements, times = np.unique(self._rows.indices[entries], return_counts=True)
        before = self._counts[elements]
        after = self._counts[elements] = before + step * times
        self._chosen[sets] = step > 0
        objective = self.problem.objective
        moved = np.minimum(after, objective.last_count) != np.minimum(before, objective.last_count)
        weights = self._exact[elements[moved]]
        self._value += objective.earned(weights, after[moved]) - objective.earned(weights, before[moved])
        changes = np.column_stack([gain(after) - gain(before) for gain in (objective.add_gain, objective.drop_gain)])
        changes = changes * self._weights[elements, None]
        changed = changes.any(axis=1)
        offsets, entries = row_positions(self._holders.indptr, elements[changed].astype(np.int64))
        holders, repeats = self._holders.indices[entries], np.diff(offsets)
        for gains, change in zip(self._gains, changes[changed].T, strict=True):
            np.add.at(gains, holders, np.repeat(change, repeats))


class ChannelWalk:
    """The same with channels, where the gains are counted afresh at each step."""

    def __init__(self, problem: Problem, formulation: Formulation) -> None:
        self.problem, self._model, self._free = problem, formulation.model, formulation.free
        self._state = new_counts(self._model)

    @property
    def chosen(self) -> Longs:
        return self._state.current

    @property
    def value(self) -> int | float:
        return quick_score(self.problem, self.chosen)[0]

    def go_to(self, chosen: Longs) -> None:
        go_to(self._model, self._state, chosen)

    def down(self) -> Iterator[None]:
        while True:
            sets = self.problem.sets_of(chosen := self.chosen)
            if not len(free := chosen[np.isin(sets, self.problem.constraints.removable(sets))]):
                return
            self.go_to(chosen[chosen != free[changes(self._model, self._state, free).argmax()]])
            yield

    def up(self, most: int) -> Iterator[None]:
        problem = self.problem
        for _ in range(most - len(self.chosen)):
            free = self._free[problem.constraints.addable(problem.sets_of(self.chosen))[problem.sets_of(self._free)]]
            gains = changes(self._model, self._state, free)
            if gains.max(initial=0) <= 0 or not problem.admits(more := np.append(self.chosen, free[gains.argmax()])):
                return
            self.go_to(more)
            yield


def _rows(system: SetSystem, among: Longs) -> Any:
    from scipy.sparse import csr_array

    if len(among) == system.n_sets:
        return system.to_sparse()
    offsets, entries = row_positions(system.offsets, among)
    parts = (np.ones(len(entries), np.bool_), system.members[entries], offsets)
    return csr_array(parts, shape=(len(among), system.n_elements))
