"""A problem as the benchmarks hold it, and the check of an answer, which uses none of the solver's code."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

import uniqcover as uc


@dataclass(frozen=True)
class Task:
    instance: uc.Instance
    k: int | None = None
    budget: float | None = None
    credit: float = 0
    """For any number of sets from two up."""
    groups: dict[Any, int] = field(default_factory=dict)
    """Each may give one set."""
    conflicts: list[tuple[Any, Any]] = field(default_factory=list)
    target: str | None = None
    """A percentage or "all"."""

    def solve(self, **options: Any) -> uc.Result:
        rules = {"overlap_credit": self.credit, "groups": self.groups or None, "conflicts": self.conflicts or None}
        return uc.solve(self.instance, self.k, budget=self.budget, target=self.target, **rules, **options)

    def weights(self) -> np.ndarray:
        return np.ones(self.instance.n_elements) if self.instance.weights is None else self.instance.weights

    def costs(self) -> np.ndarray:
        return np.ones(self.instance.n_sets) if self.instance.costs is None else self.instance.costs

    def need(self) -> Fraction:
        """The least value that meets the target."""
        assert self.target is not None
        if self.target == "all":
            return self._held()
        return Fraction(self.target.removesuffix("%")) / 100 * Fraction(float(self.weights().sum()))

    def needs_everything(self) -> bool:
        return self.need() == self._held()

    def _held(self) -> Fraction:
        return Fraction(float(self.weights()[np.unique(self.instance.to_sparse().indices)].sum()))

    def size(self, selected: list) -> int | float:
        """The cost of a choice, or without costs its number of sets. It must meet the target and every rule."""
        assert self.recount(selected) >= self.need(), "the target is not met"
        costs = dict(zip(self.instance.set_ids, self.costs().tolist(), strict=True))
        size = float(sum(costs[label] for label in selected))
        return int(size) if size.is_integer() else size

    def recount(self, selected: list) -> int | float:
        """The value of a choice, which must meet every rule."""
        instance, chosen = self.instance, set(selected)
        assert len(chosen) == len(selected), "a set is chosen twice"
        assert self.k is None or len(chosen) <= self.k, "there are more than k sets"
        if self.budget is not None:
            costs = {} if instance.costs is None else dict(zip(instance.set_ids, instance.costs, strict=True))
            assert sum(costs.get(label, 1) for label in chosen) <= self.budget, "the budget is exceeded"
        used = [self.groups[label] for label in chosen if label in self.groups]
        assert len(used) == len(set(used)), "a group gives two sets"
        assert not any(a in chosen and b in chosen for a, b in self.conflicts), "two chosen sets conflict"
        weights = {} if instance.weights is None else dict(zip(instance.element_ids, instance.weights, strict=True))
        counts = Counter(element for label in selected for element in instance.members(label))
        value = float(sum(weights.get(e, 1) * (1 if count == 1 else self.credit) for e, count in counts.items()))
        return int(value) if value.is_integer() else value
