"""From the user's problem to a model, and from the model's numbers back to the user's."""

import math
from dataclasses import dataclass, replace

import numpy as np

from uniqcover.base.arrays import Floats, Ints, Longs
from uniqcover.base.jit import no_alloc
from uniqcover.base.rounding import TOLERANCE, as_bound
from uniqcover.core.objective import UNIQUE, Objective
from uniqcover.core.problem import Problem
from uniqcover.core.rows import Rows
from uniqcover.core.rules import Rule
from uniqcover.core.scaling import Scale, scale_weights, spare_bits
from uniqcover.errors import InputError
from uniqcover.solver.cliques import clique_rows
from uniqcover.solver.copies import on_channels
from uniqcover.solver.model import GAIN, WORTH, Holders, Model, objective_table


@dataclass(frozen=True)
class Formulation:
    """The whole problem as a model. Its sets stand where they do in the system, and the included ones are decided."""

    model: Model
    free: Longs
    scale: Scale
    whole: bool
    error: int
    """The most by which rounding the weights up can have lowered a value, as it can under a negative credit."""
    ceiling: int
    """The worth of all elements that a choice can reach."""
    goal: int | None = None
    """If given, the only question is whether a choice is worth this much."""
    presolved: tuple[Model, Longs, Holders] | None = None
    """For many searches of one problem: what `presolve` made of it, under this model's limits, and its holders."""
    relaxed: "Formulation | None" = None
    """If the model's sets are copies: the same sets without channels, where no choice is worth less."""

    def relaxation(self, included: Longs) -> "Formulation":
        """That formulation under this model's limits, and with this goal."""
        assert self.relaxed is not None
        model = self.relaxed.model
        k, budget = min(model.k, self.model.k - len(included)), self.model.budget - int(model.cost[included].sum())
        return replace(self.relaxed, model=model._replace(k=k, budget=budget), goal=self.goal)

    def in_user_units(self, amount: int) -> int | float:
        """A value in the model as the user's."""
        exact = amount * self.scale.unit
        return float(exact) if self.scale.exact and not self.whole else as_bound(exact, self.whole)

    def bound_in_user_units(self, bound: int) -> int | float:
        return self.in_user_units(bound + self.error)

    def cutoff(self, value: int) -> int:
        """The highest bound that is not worth trying to reach from ``value``."""
        if self.goal is not None:
            return max(value, self.goal - 1)
        return value if self.scale.exact or self.whole else value + int(abs(value) * TOLERANCE / 4)


def formulate(problem: Problem) -> Formulation:
    if (channels := problem.planned) is None:
        return _formulate(problem)[0]
    # On one channel two sets that serve an element still spoil it, unless a margin lets the stronger one through.
    relaxed, table, rules = _formulate(problem, at_all=channels.count > 1 or channels.cause == "margin")
    model, free = on_channels(problem, channels, rules, relaxed.model.weight, table)
    if model.rows.n_rows:
        model = model._replace(rows=model.rows._replace(scale=_row_scales(model)))
    return replace(relaxed, model=model, free=free, relaxed=relaxed)


def _formulate(problem: Problem, at_all: bool = False) -> tuple[Formulation, Longs, list[Rule]]:
    """With the objective's own table, and the rules as the model states them.

    ``at_all`` gives ordinary coverage in place of that table, on the same scale.
    """
    system, constraints = problem.system, problem.constraints
    if system.n_memberships >= 2**31 - 8:
        raise InputError("more than 2 billion memberships cannot be solved at once; stream the input")
    objective = UNIQUE if problem.disjoint else problem.objective
    members, free = system.members.view(np.uint32), np.flatnonzero(problem.free)
    covered = system.cover_counts(problem.include)
    base = np.minimum(covered, objective.last_count).astype(np.int32)
    live = (base < objective.last_count) | (objective.worth(base) != 0) | at_all
    if len(free) < system.n_sets or system.weights is not None:
        # Weight that no choice can reach must not coarsen the scale.
        reached = covered > 0
        reached[members[np.repeat(problem.free, np.diff(system.offsets))]] = True
        live &= reached
    # A relaxation charges a falling credit, and a disjoint set its weight, once for each membership.
    repeats = (
        system.max_frequency
        if problem.disjoint or objective.last_count > 2 or objective.depth > 1 or min(objective.shares) < 0
        else 1
    )
    repeats = max(repeats, objective.depth)
    asked, objective = objective, _fitted(objective, int(live.sum()), max(1, repeats))
    lowest, weights = min(objective.table), np.where(live, system.exact_weights(), 0)
    weight, scale = scale_weights(weights, (max(objective.table) - lowest) * max(1, repeats))
    table = objective_table(objective)
    if at_all:
        base, table = np.minimum(base, 1), np.array([[0, table[0, GAIN]], [table[0, GAIN], 0]])
    k = min(len(free), constraints.most - len(problem.include))
    # Only subproblems of this model are searched, so it needs no frequencies.
    own, frequency = np.zeros(system.n_sets, np.int64), np.zeros(0, np.int32)
    arrays = (system.offsets, members, own, constraints.costs, weight, base, frequency, table)
    spare, constant = constraints.capacity - constraints.spent(problem.include), int(weight @ table[base, WORTH])
    least = max(0, constraints.least - len(problem.include))
    model = Model(*arrays, Rows.none(system.n_sets), least, k, spare, constant)
    if problem.disjoint:
        no_elements = {
            "offsets": np.zeros_like(system.offsets),
            "members": members[:0],
            "weight": weight[:0],
            "base": base[:0],
        }
        model = model._replace(own=model.sums(weight), **no_elements)  # type: ignore[arg-type]
    if rules := [_tightened(rule, model) for rule in constraints.rules]:
        model = model._replace(rows=Rows.join(system.n_sets, [rule.rows for rule in rules]).after(problem.include))
        model = model._replace(rows=model.rows._replace(scale=_row_scales(model)))
    ceiling = int(weight.sum()) * max(objective.table)
    error = 0
    if lowest < 0 and not scale.exact:  # Only an element in enough sets can be worth less than nothing.
        least_worth = np.minimum.accumulate(objective_table(objective)[:, WORTH])
        error = -sum(least_worth.take(np.bincount(members, minlength=len(live))[live], mode="clip").tolist())
    scale = Scale(scale.unit / objective.denominator, scale.exact and objective.exact and objective == asked)
    return Formulation(model, free, scale, problem.whole, error, ceiling), objective_table(objective), rules


def _tightened(rule: Rule, model: Model) -> Rule:
    """The same rule in rows that suit the solver. Messages name the user's own rows, not these."""
    if rule.pairs is None:
        return rule
    return rule._replace(rows=clique_rows(rule.pairs, rule.rows, model.potentials()), pairs=None)


def _fitted(objective: Objective, n_elements: int, repeats: int) -> Objective:
    """The objective, in coarser steps if its own would leave the weights no room. They then share what there is."""
    if spare_bits(n_elements, (max(objective.table) - min(objective.table)) * repeats) >= 0:
        return objective
    if (bits := spare_bits(n_elements, math.ceil(1 - min(objective.shares)) * repeats)) < 0:
        raise InputError("the overlap credit is too far below 0 for so many elements and sets; give one nearer to 0")
    return objective.rounded_up(2 ** (bits // 2))


def _row_scales(model: Model) -> Floats:
    """The likely size of each row's multiplier: its sets' worth, shared among their rows."""
    scales = np.ones(model.rows.n_rows)
    _average_shares(model.rows, model.potentials(), scales, np.zeros(len(scales), np.int32))
    return scales


@no_alloc
def _average_shares(rows: Rows, worth: Longs, means: Floats, sizes: Ints) -> None:
    for s in range(len(worth)):
        own = rows.members[rows.offsets[s] : rows.offsets[s + 1]]
        for r in own:
            means[r] = (means[r] if sizes[r] else 0.0) + (worth[s] + 1.0) / len(own)
            sizes[r] += 1
    for r in range(len(means)):
        means[r] /= max(1, sizes[r])
