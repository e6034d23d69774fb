"""The size of a choice in whole numbers, and the two formulations in which the smallest is sought."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import numpy as np

from uniqcover.base.amounts import is_whole, total
from uniqcover.base.arrays import Longs
from uniqcover.base.rounding import TOLERANCE, as_bound
from uniqcover.core.objective import UNIQUE
from uniqcover.core.problem import Problem
from uniqcover.core.rows import Rows
from uniqcover.core.scaling import Scale, scale_costs
from uniqcover.core.target import Target, holder_counts
from uniqcover.solver.formulation import Formulation, formulate
from uniqcover.solver.model import Model, objective_table


@dataclass(frozen=True)
class Sizes:
    """Sizes are rounded down, so that a lower bound on them is one on the user's."""

    problem: Problem
    """If the size is the cost, its constraints have a capacity even without a budget."""
    target: Target
    of_set: Longs
    scale: Scale
    by_cost: bool

    @classmethod
    def of(cls, problem: Problem, target: Target) -> Self:
        costs, limits, problem = problem.system.costs, problem.constraints, replace(problem, top=None, target=None)
        copies = problem.planned.count if problem.planned else 1
        if target.minimized == "sets" or costs is None:
            return cls(
                problem, target, np.ones(problem.system.n_sets * copies, np.int64), Scale(Fraction(1), True), False
            )
        budget = 2 * total(costs, is_whole(costs)) if limits.budget is None else limits.budget
        scaled, capacity, scale = scale_costs(costs, budget)
        problem = replace(problem, constraints=replace(limits, costs=scaled, capacity=capacity))
        return cls(problem, target, np.tile(scaled, copies), scale, True)

    @property
    def whole(self) -> bool:
        return not self.by_cost or is_whole(self.problem.system.costs)

    def size(self, chosen: Longs) -> int:
        return sum(self.of_set[chosen].tolist())

    def below(self, size: int) -> int:
        """The highest limit that is worth trying under a choice of this size."""
        return size - 1 - (0 if self.scale.exact or self.whole else int(size * TOLERANCE / 4))

    def in_user_units(self, bound: int) -> int | float:
        """A lower bound as the user's."""
        exact = bound * self.scale.unit
        return float(exact) if self.scale.exact and not self.whole else 0 - as_bound(-exact, self.whole)

    def limited(self, model: Model, limit: int) -> Model:
        """A model of the problem for the choices of at most this size, which the included sets must not pass."""
        room = limit if model.ways is not None else limit - self.size(self.problem.include)
        return model._replace(budget=min(model.budget, room)) if self.by_cost else model._replace(k=min(model.k, room))

    def under(self, formulation: Formulation, limit: int) -> Formulation:
        """The same for a formulation, which may have been presolved."""
        if formulation.presolved is None:
            return replace(formulation, model=self.limited(formulation.model, limit))
        model, sets, holders = formulation.presolved
        presolved = self.limited(model, limit), sets, holders
        return replace(formulation, model=self.limited(formulation.model, limit), presolved=presolved)

    def with_goal(self) -> Formulation:
        """The problem's own formulation. No choice meets the target that is worth less than its goal there."""
        formulation = formulate(self.problem)
        if self.target.everything and formulation.ceiling * formulation.scale.unit >= self.target.need:
            return replace(formulation, goal=formulation.ceiling)
        goal = math.ceil(self.target.need / formulation.scale.unit) - formulation.error
        return replace(formulation, goal=max(formulation.model.floor() + 1, min(goal, formulation.ceiling + 1)))

    def as_cover(self, formulation: Formulation) -> Formulation:
        """Where every element must earn all of its weight, each is a row, and a choice is worth minus its size."""
        problem, system, full = self.problem, self.problem.system, formulation.model
        shares, needed = problem.objective.shares, system.exact_weights() > 0
        needed &= holder_counts(system, problem.constraints.exclude) > 0
        fewest = problem.objective.depth
        most = system.n_sets if shares[-1] == 1 else fewest + shares.count(1) - 1
        kept = needed[system.members]
        offsets = system.offsets if kept.all() else np.searchsorted(np.flatnonzero(kept), system.offsets)
        members = (np.cumsum(needed) - 1).astype(np.uint32)[system.members[kept]]
        entries, count = np.diff(offsets), int(needed.sum())
        costs = np.where(problem.free, self.of_set, 0)
        usual = max(1.0, float(costs.mean()))
        # The least that a set pays for a row is near the row's multiplier.
        scales = np.full(count, usual)
        np.minimum.at(scales, members, np.repeat(np.where(costs > 0, costs / np.maximum(1, entries), usual), entries))
        cover = Rows(
            offsets, members, np.ones(len(members), np.int8), np.full(count, fewest), np.full(count, most), scales
        )
        rules = full.rows._replace(scale=np.full(full.rows.n_rows, usual))
        model = full._replace(
            offsets=np.zeros_like(offsets),
            members=members[:0],
            weight=full.weight[:0],
            base=full.base[:0],
            table=objective_table(UNIQUE),
            own=-costs,
            rows=Rows.join(system.n_sets, [rules, cover.after(problem.include)]),
            constant=-self.size(problem.include),
        )
        if problem.constraints.budget is None:
            model = model._replace(cost=np.zeros_like(costs), budget=0)
        return Formulation(model, formulation.free, Scale(Fraction(1), self.scale.exact), self.whole, 0, model.constant)
