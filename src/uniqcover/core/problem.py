"""The sets, the objective and the constraints together, checked once so that no method has to."""

from dataclasses import dataclass, replace
from typing import Self

from uniqcover.base.amounts import exact_sum
from uniqcover.base.arrays import Flags, Longs
from uniqcover.base.rounding import as_bound
from uniqcover.core.constraints import Constraints
from uniqcover.core.objective import Objective
from uniqcover.core.question import Question, in_force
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

    @classmethod
    def checked(cls, system: SetSystem, question: Question) -> Self:
        """Check a question against the sets."""
        question = question.about(system)
        question.check()
        given, asked = question.rules, in_force(question.rules)
        staying = None if given.get("relocate") else given.get("existing")
        constraints = Constraints.checked(
            system, question.k, question.budget, question.include, question.exclude, staying
        )
        rules = [keyword.rule(system, given) for keyword in asked if keyword.rule]
        rules_with_rows = tuple(rule for rule in rules if rule and rule.rows.n_rows)
        constraints = constraints.with_rules(system, int(question.min_sets or 0), rules_with_rows)
        objective, existing, target = question.objective, given.get("existing"), None
        if question.target is not None:
            target = Target.checked(
                question.target, question.minimize, system, objective, constraints.exclude, existing
            )
            if staying is not None and isinstance(question.target, str) and question.target == "today":
                notice(f"no existing site may close, so today's are the answer; give {option('relocate', 'all')}")
        return cls(
            system,
            objective,
            constraints,
            constraints.addable(constraints.include),
            bool(given.get("disjoint")) and objective.depth == 1,
            question.top and int(question.top),
            min(int(question.min_difference or 1), system.n_sets + 1),
            existing,
            target,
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
