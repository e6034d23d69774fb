"""The sets, the objective and the constraints together, checked once so that no method has to."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from uniqcover.base.amounts import exact_sum
from uniqcover.base.arrays import Flags, Longs
from uniqcover.base.checks import whole_number
from uniqcover.base.rounding import as_bound
from uniqcover.core.constraints import Constraints
from uniqcover.core.objective import Objective
from uniqcover.core.rules import conflict_rule, disjoint_rule, group_rule, relocation_rule, spacing_rule
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, quoted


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

    @classmethod
    def checked(
        cls,
        system: SetSystem,
        k: int | None = None,
        budget: float | None = None,
        include: Any = (),
        exclude: Any = (),
        *,
        overlap_credit: Any = 0,
        disjoint: bool = False,
        min_sets: int | None = None,
        groups: Any = None,
        group_limit: Any = None,
        conflicts: Any = None,
        top: int | None = None,
        min_difference: int | None = None,
    ) -> Self:
        """From the options of `uniqcover.solve`."""
        objective, constraints = (
            Objective.checked(overlap_credit),
            Constraints.checked(system, k, budget, include, exclude),
        )
        if not isinstance(disjoint, bool | np.bool_):
            raise InputError(f"disjoint must be True or False, not {quoted(disjoint)}")
        if groups is None and group_limit is not None:
            raise InputError("--group-limit needs each set's group; give --groups")
        top = None if top is None else whole_number(top, "--top", 1)
        difference = 1 if min_difference is None else whole_number(min_difference, "--min-difference", 1)
        if top is None and difference > 1:
            raise InputError("--min-difference keeps the choices of --top apart; give --top too")
        rules = [disjoint_rule(system)] if disjoint else []
        rules += [] if groups is None else [group_rule(system, groups, group_limit)]
        rules += [] if conflicts is None else [conflict_rule(system, conflicts)]
        rules += [] if system.too_near is None else [spacing_rule(system, system.too_near)]
        if system.existing is not None and 0 < system.relocate < len(system.existing):
            rules.append(relocation_rule(system, system.existing))
        least = 0 if min_sets is None else whole_number(min_sets, "--min-sets")
        constraints = constraints.with_rules(system, least, tuple(rule for rule in rules if rule.rows.n_rows))
        free = constraints.addable(constraints.include)
        return cls(system, objective, constraints, free, bool(disjoint), top, min(difference, system.n_sets + 1))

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
