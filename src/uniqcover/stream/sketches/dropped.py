"""What a pool remembers of the sizes of the sets that it does not hold."""

import math
from dataclasses import dataclass, field

import numpy as np

from uniqcover.base.arrays import Floats
from uniqcover.base.rounding import sum_error
from uniqcover.stream.data.config import SketchConfig
from uniqcover.stream.data.groups import GroupLimits
from uniqcover.stream.data.index import NO_KEYS
from uniqcover.stream.data.scanner import Keys
from uniqcover.stream.data.sets import Sets, turns
from uniqcover.stream.duals.floors import Tariff

UNKNOWN_MARK = np.uint64(0)
"""The mark of a set that is taken to be the twin of no other."""


@dataclass(frozen=True)
class Dropped:
    """Of any dropped sets that may be chosen together and hold no twins, the j-th largest weighs at most ``sizes[j]``.

    The limits on k, on groups and on twins form a matroid, so the greedy choice from the largest down has that
    property, and stays the same when it is made piece by piece. Without a k, only the largest size is kept.

    Attributes:
        total: No less than the weight of all dropped sets. This and the next two are kept only under a budget.
        costless: The same for those that cost nothing.
        steepest: No less than any other one's weight for each unit of its cost.
    """

    sizes: Floats = field(default_factory=lambda: np.zeros(0))
    marks: Keys = field(default_factory=lambda: NO_KEYS)
    groups: Keys = field(default_factory=lambda: NO_KEYS)
    total: float = 0.0
    costless: float = 0.0
    steepest: float = 0.0

    def __bool__(self) -> bool:
        return len(self.sizes) > 0

    @classmethod
    def of(cls, sets: Sets, config: SketchConfig) -> "Dropped":
        """A record that is in order only once it has been `joined` to another."""
        if config.budget is None:
            return cls(sets.sizes, sets.marks, sets.groups)
        paid, raised = sets.costs > 0, 1 + sum_error(len(sets))
        with np.errstate(over="ignore"):
            steepest = (sets.sizes[paid] / sets.costs[paid]).max(initial=0)
        totals = sets.sizes.sum(), sets.sizes[~paid].sum(), steepest
        return cls(sets.sizes, sets.marks, sets.groups, *(float(total) * raised for total in totals))

    def joined(self, other: "Dropped", config: SketchConfig, limits: GroupLimits) -> "Dropped":
        new = other.sizes > self.least(config) if self else slice(None)
        sizes, marks, groups = (
            np.concatenate([mine, theirs[new]])
            for mine, theirs in ((self.sizes, other.sizes), (self.marks, other.marks), (self.groups, other.groups))
        )
        rows = np.argsort(-sizes, kind="stable")
        rows = rows[(turns(marks[rows]) == 0) | (marks[rows] == UNKNOWN_MARK)]
        if config.groups is not None:
            rows = rows[turns(groups[rows]) < limits.most(groups[rows])]
        rows, raised = rows[: config.k if config.has_k else 1], 1 + sum_error(2)
        totals = (self.total + other.total) * raised, (self.costless + other.costless) * raised
        return Dropped(sizes[rows], marks[rows], groups[rows], *totals, max(self.steepest, other.steepest))

    def least(self, config: SketchConfig) -> float:
        """The size up to which a further set changes nothing in `sizes`."""
        return float(self.sizes[-1]) if len(self.sizes) == config.k else 0.0

    def steepest_for(self, tariff: Tariff) -> float:
        """No less than any dropped set's weight for each unit of its load."""
        by_size = float(self.sizes.max(initial=0)) / tariff.per_set if tariff.per_set else math.inf
        by_cost = self.steepest / tariff.per_cost if tariff.per_cost and not self.costless else math.inf
        return min(by_size, by_cost) * (1 + sum_error(1))

    def within(self, budget: float) -> float:
        """The most that dropped sets can weigh together within a budget."""
        return min(self.total, (self.costless + (budget and self.steepest * budget)) * (1 + sum_error(2)))
