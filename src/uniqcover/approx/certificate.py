"""A bound for the whole input from a kernel of its largest sets, which needs nothing about the frequency.

A choice with j discarded sets is worth at most the kernel's best with k - j sets, plus the j largest discarded sizes.
The most of that over j is the optimum of one problem: the kernel, with k disjoint stand-ins of those sizes.
"""

import copy
import itertools
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from uniqcover.approx.collection import Collection
from uniqcover.base.amounts import FLOAT_LIMIT, total
from uniqcover.base.arrays import Longs, row_positions
from uniqcover.base.labels import Labels
from uniqcover.base.rounding import as_bound, sum_error
from uniqcover.core.problem import Problem
from uniqcover.core.question import Question
from uniqcover.core.set_system import SetSystem

Amount = int | float


@dataclass(frozen=True)
class Kernel:
    """The largest sets of a set system, and what is remembered of the others. Size means total weight."""

    system: SetSystem
    k: int
    sets: Longs
    """The positions of the kept sets, in rising order."""
    largest: list[Amount]
    """The k largest sizes kept."""
    discarded: list[Amount]
    """The k largest sizes discarded, leaving out zeros."""

    @classmethod
    def of(cls, system: SetSystem, candidates: Longs, collection: Collection, k: int, size: int) -> Self:
        """Keep ``size`` of the sets at the positions ``candidates``, which ``collection`` holds."""
        sizes, size = collection.sizes(), min(size, len(candidates))
        order = np.argsort(-sizes, kind="stable")
        kept, runners_up = order[:size], order[size : size + k]
        if not (runners_up := runners_up[sizes[runners_up] > 0]).size:
            return cls(system, k, np.sort(candidates[kept]), [], [])
        if collection.scale.exact:
            largest, discarded = _sizes(system, candidates[kept[:k]]), _sizes(system, candidates[runners_up])
        else:  # The order is that of the sizes rounded up, so only those bound the sets that come later in it.
            largest, discarded = (
                [as_bound(size * collection.scale.unit, system.whole) for size in sizes[part].tolist()]
                for part in (kept[:k], runners_up)
            )
        return cls(system, k, np.sort(candidates[kept]), largest, discarded)

    def rough_bound(self, kernel_bound: Amount) -> Amount:
        """The certificate with no more solving: k - j kept sets are worth at most their sizes, or ``kernel_bound``."""
        kept = [0, *itertools.accumulate(self.largest)]
        upward = 1 if self.system.whole else 1 + sum_error(len(self.largest) + len(self.discarded))
        mixed = [
            (min(kernel_bound, kept[min(self.k - j, len(self.largest))]) + discarded) * upward
            for j, discarded in enumerate(itertools.accumulate(self.discarded), 1)
        ]
        return max([kernel_bound, *mixed])

    def alone(self) -> Problem:
        """The problem of choosing among the kept sets. A set's id is its position in the set system."""
        numbered, kept = copy.copy(self.system), np.zeros(self.system.n_sets, np.bool_)
        numbered.set_ids, kept[self.sets] = Labels(range(len(kept))), True
        return replace(Problem.checked(numbered, Question(k=self.k)), free=kept)

    def with_stand_ins(self) -> Problem:
        """The problem whose optimum is the certificate. The kept sets come first, in order."""
        system, count = self.system, len(self.discarded)
        offsets, entries = row_positions(system.offsets, self.sets)
        extended = SetSystem.from_rows(
            np.concatenate([offsets, offsets[-1] + np.arange(1, count + 1)]),
            np.concatenate([system.members[entries], system.n_elements + np.arange(count)]),
            range(len(self.sets) + count),
            range(system.n_elements + count),
        )
        weights = system.exact_weights()
        if system.whole and (weights.dtype == object or max(self.discarded, default=0) > FLOAT_LIMIT):
            extended.weights = np.array([*map(int, weights), *self.discarded], object)
        else:
            extended.weights = np.concatenate([weights, np.array(self.discarded, np.float64)])
        return Problem.checked(extended, Question(k=self.k))


def _sizes(system: SetSystem, sets: Longs) -> list[Amount]:
    weights, offsets = system.exact_weights(), system.offsets
    rows = (weights[system.members[offsets[s] : offsets[s + 1]]] for s in sets)
    return sorted((total(row, system.whole) for row in rows), reverse=True)
