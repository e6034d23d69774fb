"""Going from an answer for one limit to answers for its neighbours, a set at a time."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from uniqcover.arrays import Floats, Longs, row_positions
from uniqcover.problem import Problem

_WORTH = np.array([[1.0, 0.0], [-1.0, -1.0], [0.0, 1.0], [0.0, 0.0]])
"""By an element's cover count: the share of its weight gained by adding a set that holds it, and by dropping one."""


class Walk:
    """A choice that knows what adding or dropping each set would gain. It begins with the included sets."""

    def __init__(self, problem: Problem) -> None:
        self.problem, instance = problem, problem.instance
        self._weights = instance._element_weights()
        holders = instance.to_sparse().tocsc()
        self._holder_offsets, self._holders = holders.indptr.astype(np.int64), holders.indices
        self._counts = np.zeros(instance.n_elements, np.int32)
        self._gains = np.zeros((2, instance.n_sets))
        filled = np.flatnonzero(np.diff(instance._offsets))
        self._gains[0, filled] = np.add.reduceat(self._weights[instance._members], instance._offsets[filled])
        self.sizes: Floats = self._gains[0].copy()
        """The weight of each set."""
        self._chosen, self._value = np.zeros(instance.n_sets, np.bool_), Fraction(0)
        self._move(problem.include, 1)

    @property
    def chosen(self) -> Longs:
        return np.flatnonzero(self._chosen)

    @property
    def value(self) -> int | float:
        """Exactly what a recount gives."""
        return int(self._value) if self.problem.instance._whole else float(self._value)

    def go_to(self, chosen: Longs) -> None:
        """Stand at a feasible choice."""
        now = self.chosen
        self._move(np.setdiff1d(now, chosen), -1)
        self._move(np.setdiff1d(chosen, now), 1)

    def down(self) -> Iterator[None]:
        """Drop the set that is missed least, again and again."""
        while len(free := np.flatnonzero(self._chosen & self.problem.free)):
            self._move(free[[self._gains[1, free].argmax()]], -1)
            yield

    def up(self, most: int) -> Iterator[None]:
        """Add the set that gains most, while one gains and fits."""
        problem = self.problem
        for _ in range(most - int(self._chosen.sum())):
            spare = problem.spare - sum(problem.costs[self._chosen & problem.free].tolist())
            gains = np.where(problem.free & ~self._chosen & (problem.costs <= spare), self._gains[0], 0)
            if gains.max(initial=0) <= 0:
                return
            self._move(np.array([gains.argmax()]), 1)
            yield

    def _move(self, sets: Longs, step: int) -> None:
        instance = self.problem.instance
        _, entries = row_positions(instance._offsets, sets)
        elements, times = np.unique(instance._members[entries], return_counts=True)
        before = self._counts[elements]
        after = self._counts[elements] = before + step * times
        self._chosen[sets] = step > 0
        weights = self._weights[elements]
        self._value += _exact_sum(weights[after == 1]) - _exact_sum(weights[before == 1])
        changes = (_WORTH[np.minimum(after, 3)] - _WORTH[np.minimum(before, 3)]) * weights[:, None]
        changed = changes.any(axis=1)
        offsets, entries = row_positions(self._holder_offsets, elements[changed].astype(np.int64))
        holders, repeats = self._holders[entries], np.diff(offsets)
        for gains, change in zip(self._gains, changes[changed].T, strict=True):
            np.add.at(gains, holders, np.repeat(change, repeats))


def _exact_sum(numbers: Floats) -> Fraction:
    terms, exact = numbers.tolist(), Fraction(0)
    while part := math.fsum(terms):
        exact += Fraction(part)
        terms.append(-part)
    return exact
