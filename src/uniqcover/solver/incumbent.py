"""The best choices so far, which the threads of a run share between rounds."""

import bisect
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from uniqcover.base.arrays import Floats, Longs
from uniqcover.solver.model import NOTHING


class Solution(NamedTuple):
    value: int
    chosen: Longs


@dataclass
class Incumbent:
    """The best feasible choices in a model, and what the bounds suggest. Fields are replaced, never changed."""

    floor: int
    """Only choices that are worth more than this are of interest."""
    priority: Floats
    """For each set, a figure that is high if the set is likely to be in a good choice."""
    size: int = 1
    """How many distinct choices to keep."""
    pool: tuple[Solution, ...] = ()
    """Those choices, best first."""
    revision: int = 0
    """How many times the bounds have revised ``priority``."""
    root: Any = None
    """The `RootRelaxation` behind it, once there is one."""

    @property
    def value(self) -> int:
        return self.pool[0].value if self.pool else self.floor

    @property
    def chosen(self) -> Longs:
        return self.pool[0].chosen if self.pool else NOTHING

    @property
    def threshold(self) -> int:
        """What a choice must beat to be kept."""
        return self.pool[-1].value if len(self.pool) == self.size else self.floor

    def offer(self, value: int, chosen: Longs) -> None:
        """Keep a feasible choice if it is among the best."""
        if value <= self.threshold:
            return
        new = Solution(value, np.sort(chosen) if self.size > 1 else chosen)
        place = bisect.bisect_left(self.pool, _order(new), key=_order)
        if place == len(self.pool) or _order(self.pool[place]) != _order(new):
            self.pool = (*self.pool[:place], new, *self.pool[place : self.size - 1])

    def offer_all(self, solutions: Iterable[Solution]) -> None:
        """The same for many, at the cost of one sort."""
        if self.size == 1:
            for solution in solutions:
                self.offer(*solution)
            return
        threshold = self.threshold
        self._merge([Solution(value, np.sort(chosen)) for value, chosen in solutions if value > threshold])

    def suggest(self, priority: Floats, root: Any = None) -> None:
        self.priority, self.root, self.revision = priority, root, self.revision + 1

    def learn(self, other: "Incumbent") -> None:
        if other.pool is not self.pool and other.value > self.threshold:
            self._merge(other.pool)
        if other.revision > self.revision:
            self.priority, self.root, self.revision = other.priority, other.root, other.revision

    def _merge(self, solutions: Sequence[Solution]) -> None:
        threshold = self.threshold
        merged = {_order(entry): entry for entry in solutions if entry.value > threshold}
        if merged:
            merged |= {_order(entry): entry for entry in self.pool}
            self.pool = tuple(merged[key] for key in sorted(merged)[: self.size])


def _order(solution: Solution) -> tuple[int, bytes]:
    return -solution.value, solution.chosen.tobytes()
