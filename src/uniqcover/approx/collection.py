"""What the polynomial-time algorithms take and give."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from uniqcover.base.arrays import Flags, Indexes, Ints, Longs, row_positions
from uniqcover.core.scaling import Scale, scale_weights
from uniqcover.core.set_system import SetSystem

_AS_GIVEN = Scale(Fraction(1), True)


class Choice(NamedTuple):
    """A subcollection, and the share of the whole collection's coverage that a theorem says it covers uniquely."""

    sets: Longs
    ratio: float
    """0 when no theorem applies."""


@dataclass(frozen=True)
class Collection:
    """Sets in compressed rows. Weights are whole numbers, so that ties are exact, and every member's is positive."""

    offsets: Longs
    members: Ints
    weights: Longs
    scale: Scale = _AS_GIVEN

    @classmethod
    def of(cls, system: SetSystem, sets: Longs) -> Self:
        """The sets of ``system`` at the positions ``sets``, without the elements that weigh nothing."""
        plain = cls(system.offsets, system.members, np.ones(system.n_elements, np.int64)).take(sets)
        if system.weights is None or not len(plain.members):
            return plain
        weights, scale = scale_weights(np.where(plain.frequencies > 0, system.weights, 0))
        return cls(plain.offsets, plain.members, weights, scale).within(weights > 0)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def indexes(self) -> Indexes:
        """The members as kernels see them."""
        return self.members.view(np.uint32)

    @cached_property
    def frequencies(self) -> Longs:
        """For each element, how many sets hold it."""
        return np.bincount(self.members, minlength=len(self.weights))

    @property
    def max_frequency(self) -> int:
        """r."""
        return int(self.frequencies.max(initial=0))

    @property
    def max_size(self) -> int:
        """d."""
        return int(np.diff(self.offsets).max(initial=0))

    @property
    def coverage(self) -> int:
        """The weight covered at least once."""
        return int(self.weights[self.frequencies > 0].sum())

    @property
    def unique_coverage(self) -> int:
        """The weight covered exactly once: the published algorithms' own objective, which their theorems need."""
        return int(self.weights[self.frequencies == 1].sum())

    @property
    def unweighted(self) -> bool:
        """Whether all covered elements weigh the same, as the bounds in d require."""
        covered = self.weights[self.frequencies > 0]
        return bool((covered == covered[:1]).all())

    def sizes(self) -> Longs:
        """Each set's total weight."""
        return np.diff(self._prefix_sums(self.weights[self.members]))

    def take(self, sets: Longs) -> Self:
        """The sets at these positions, in this order."""
        if np.array_equal(sets, np.arange(len(self))):
            return self
        offsets, entries = row_positions(self.offsets, sets)
        return type(self)(offsets, self.members[entries], self.weights, self.scale)

    def within(self, universe: Flags) -> Self:
        """Each set's intersection with ``universe``."""
        kept = universe[self.members]
        return type(self)(self._prefix_sums(kept), self.members[kept], self.weights, self.scale)

    def _prefix_sums(self, numbers: Longs | Flags) -> Longs:
        """The running total at each set's start. It may wrap around, which leaves its differences right."""
        totals = np.zeros(len(numbers) + 1, np.int64)
        np.cumsum(numbers, out=totals[1:])
        return totals[self.offsets]
