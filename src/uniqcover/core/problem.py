"""The sets, the objective and the constraints together, checked once so that no method has to."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from uniqcover.base.amounts import exact_sum
from uniqcover.base.arrays import Flags, Longs
from uniqcover.base.rounding import as_bound
from uniqcover.core.channels import Channels, earned
from uniqcover.core.constraints import Constraints
from uniqcover.core.objective import Objective
from uniqcover.core.question import Question, in_force
from uniqcover.core.rules import Rule
from uniqcover.core.set_system import SetSystem
from uniqcover.core.target import Target
from uniqcover.errors import notice, option


@dataclass(frozen=True)
class Problem:
    """Add some of the ``free`` sets to the included ones, within the constraints, for the highest value."""

    system: SetSystem
    objective: Objective
    constraints: Constraints
    free: Flags
    """The sets that are neither included nor excluded, and that fit beside the included ones."""

    disjoint: bool = False
    """Whether a rule keeps the chosen sets apart, which makes each worth just its weight."""
    top: int | None = None
    """How many of the best choices are wanted."""
    min_difference: int = 1
    existing: Longs | None = None
    """The sets that are in place already."""
    target: Target | None = None
    """With one, the aim is the smallest choice that meets it."""
    channels: Channels | None = None
    """With them, a choice is an array of copies. The constraints and ``free`` still speak of sets."""

    @classmethod
    def checked(cls, system: SetSystem, question: Question) -> Self:
        """Check a question against the sets."""
        question = question.about(system)
        question.check()
        given, asked = question.rules, in_force(question.rules)
        staying = None if given.get("relocate") else given.get("existing")
        constraints = Constraints.checked(
            system, question.k, question.budget, question.include, question.exclude, staying, given.get("within")
        )
        rules = [keyword.rule(system, given) for keyword in asked if keyword.rule]
        objective, existing, target = question.objective, given.get("existing"), None
        channels = Channels.checked(system, objective, given)
        rules_with_rows = tuple(_widened(rule, channels) for rule in rules if rule and rule.rows.n_rows)
        constraints = constraints.with_rules(system, int(question.min_sets or 0), rules_with_rows)
        today = existing if existing is None or channels is None else channels.as_they_are(existing, "existing site")
        if question.target is not None:
            worth = None if today is None else earned(system, today, objective, channels)[0]
            target = Target.checked(question.target, question.minimize, system, objective, constraints.exclude, worth)
            if staying is not None and isinstance(question.target, str) and question.target == "today":
                notice(f"no existing site may close, so today's are the answer; give {option('relocate', 'all')}")
        return cls(
            system,
            objective,
            constraints,
            constraints.addable(constraints.include),
            bool(given.get("disjoint")) and objective.depth == 1 and not (channels and channels.matter),
            question.top and int(question.top),
            min(int(question.min_difference or 1), system.n_sets + 1),
            existing,
            target,
            channels,
        )

    @classmethod
    def without_limits(cls, system: SetSystem, objective: Objective, channels: Channels | None) -> Self:
        """The problem in which a given choice is scored. Any choice is feasible that builds no site outside."""
        given = system.premises()
        limits = Constraints.checked(system, None, None, (), (), None, given.get("within"))
        free = limits.addable(limits.include)
        return cls(system, objective, limits, free, existing=given.get("existing"), channels=channels)

    @property
    def planned(self) -> Channels | None:
        """The channels, if they make the problem other than an ordinary one."""
        return self.channels if self.channels and self.channels.matter else None

    @property
    def decided(self) -> Longs:
        """What every choice holds. With channels that is nothing, as an included set's channel is still open."""
        return self.include[:0] if self.planned else self.include

    def sets_of(self, chosen: Longs) -> Longs:
        """The sets of a choice, whatever their channels."""
        return chosen % max(1, self.system.n_sets) if self.channels else chosen

    def placed(self, sets: Longs) -> Longs:
        """A choice of these sets, each on its given channel or else on the first."""
        return self.channels.placed(sets) if self.channels else sets

    def in_order(self, chosen: Longs) -> Longs:
        return chosen[np.argsort(self.sets_of(chosen))]

    def admits(self, chosen: Longs) -> bool:
        """Whether a choice is feasible."""
        sets = self.sets_of(chosen)
        if not self.constraints.admits(sets):
            return False
        if (channels := self.planned) is None:
            return True
        numbers = chosen // max(1, self.system.n_sets)
        apart = [rule.rows for rule in self.constraints.rules if rule.per_channel]
        crowded = any((rows.load(sets[numbers == c]) > 1).any() for rows in apart for c in np.unique(numbers))
        return (
            not crowded and len(np.unique(sets)) == len(sets) and bool((channels.placed(sets, numbers) == chosen).all())
        )

    @property
    def whole(self) -> bool:
        """Whether values are whole numbers."""
        return self.system.whole and self.objective.denominator == 1

    @property
    def ceiling(self) -> int | float:
        """The weight of all elements, which no value exceeds."""
        return as_bound(exact_sum(self.system.exact_weights()), self.whole)

    @property
    def k(self) -> int | None:
        return self.constraints.k

    @property
    def include(self) -> Longs:
        return self.constraints.include

    def with_k(self, k: int) -> Self:
        """The same problem under a lower limit."""
        return self.tightened(replace(self.constraints, k=k))

    def tightened(self, constraints: Constraints) -> Self:
        """The same problem under constraints that allow no more."""
        return replace(self, constraints=constraints, free=self.free & constraints.addable(self.include))

    def without(self, key: str | int) -> Self:
        """The problem less one constraint, for telling whether it is then feasible."""
        constraints = self.constraints.without(key)
        return replace(self, constraints=constraints, free=constraints.addable(constraints.include), disjoint=False)


def _widened(rule: Rule, channels: Channels | None) -> Rule:
    """What a rule for each channel says of the sets alone."""
    if channels is None or not rule.per_channel:
        return rule
    return rule._replace(rows=rule.rows._replace(upper=rule.rows.upper * channels.count))
