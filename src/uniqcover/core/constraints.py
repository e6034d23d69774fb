"""The limits on a choice, and the one test of whether a choice meets them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from uniqcover.base.amounts import exact_amount, is_whole, total
from uniqcover.base.arrays import Flags, Longs
from uniqcover.base.masks import first_where
from uniqcover.base.phrases import counted
from uniqcover.core.rows import Rows
from uniqcover.core.rules import Rule
from uniqcover.core.scaling import scale_costs
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, option, quoted


def fits(count: Any, spent: Any, k: int, capacity: int) -> Any:
    """Whether so many sets, at this cost, are within the limits. It takes numbers or arrays, and kernels compile it."""
    return (count <= k) & (spent <= capacity)


@dataclass(frozen=True)
class Constraints:
    """At most ``k`` sets that cost at most ``capacity``: all of ``include``, none of ``exclude``, and by the rules."""

    k: int | None
    include: Longs
    exclude: Longs
    costs: Longs
    """Whole numbers on the scale of ``capacity``. All are 0 when there is no budget."""
    capacity: int
    budget: int | float | None
    """The capacity in the user's units."""
    least: int = 0
    """The fewest sets that may be chosen."""
    rules: tuple[Rule, ...] = ()

    @classmethod
    def checked(
        cls,
        system: SetSystem,
        k: int | None,
        budget: float | None,
        include: Any,
        exclude: Any,
        staying: Longs | None,
        outside: Longs | None = None,
    ) -> Self:
        """Check the user's limits against each other and against the sets.

        ``staying`` are sites that may not close, and those ``outside`` may not be built.
        """
        k = None if k is None else int(k)
        included = system.find(() if include is None else include, "include")
        excluded = system.find(() if exclude is None else exclude, "exclude")
        if outside is not None:
            if len(both := np.intersect1d(included, outside)):
                raise InputError(f"site {quoted(system.set_ids[both[0]])} is included, but outside {option('within')}")
            excluded = np.union1d(excluded, outside)
        if staying is not None:
            cure = f"allow {option('relocate')}"
            if len(both := np.intersect1d(staying, excluded)):
                raise InputError(f"site {quoted(system.set_ids[both[0]])} exists but is excluded; {cure}")
            included = np.union1d(included, staying)
            if k is not None and len(staying) > k:
                sites = counted(len(staying), "existing site")
                raise InputError(f"k is {k}, too few for {sites}, which count toward it; raise k or {cure}")
        if len(both := np.intersect1d(included, excluded)):
            raise InputError(f"set {quoted(system.set_ids[both[0]])} is both included and excluded")
        if k is not None and len(included) > k:
            raise InputError(
                f"k is {k}, too few for {counted(len(included), 'included set')}; raise k or include fewer"
            )
        if budget is None or budget == math.inf:
            return cls(k, included, excluded, np.zeros(system.n_sets, np.int64), 0, None)
        budget = exact_amount(budget, "the budget")
        self = cls(k, included, excluded, *scale_costs(system.exact_costs(), budget)[:2], budget)
        if self.spent(included) > self.capacity:
            spent = total(system.exact_costs()[included], is_whole(system.costs))
            raise InputError(f"the included sets cost {_in_full(spent)}, more than the budget of {_in_full(budget)}")
        return self

    def with_rules(self, system: SetSystem, least: int, rules: tuple[Rule, ...]) -> Self:
        """Add rules, and refuse the clashes that counting shows. It takes a search to find all others."""
        other = replace(self, least=least, rules=rules)
        names = other.names()
        if least > system.n_sets:
            raise InputError(f"no choice has {names['min_sets']}: there are only {system.n_sets:,}")
        allowed = np.setdiff1d(np.arange(system.n_sets if rules else 0), self.exclude)
        for rule in (rule for rule in rules if (rule.rows.signs > 0).all()):
            rows, taken = rule.rows, rule.rows.load(self.include)
            if (row := first_where(taken > rows.upper)) is not None:
                held = np.intersect1d(rows.sets[rows.members == row], self.include)
                shown = ", ".join(map(quoted, system.set_ids.take(held[: rows.upper[row] + 1])))
                raise clash(f"including {shown} ({option('include')})", rule.row_name(row))
            if not least and not (rows.lower > 0).any():
                continue
            sizes = rows.load(allowed)
            if (row := first_where(sizes < rows.lower)) is not None:
                spare = (
                    f" that are not excluded ({option('exclude')})" if sizes[row] < (rows.members == row).sum() else ""
                )
                raise InputError(f"no choice has {rule.row_name(row)}: it has only {counted(sizes[row], 'set')}{spare}")
            if np.diff(rows.offsets).max(initial=0) == 1:  # No set is in two rows, so their spare sets add up.
                most = len(allowed) - int(np.maximum(sizes - rows.upper, 0).sum())
                if least > most and not len(self.exclude):
                    raise clash(names["min_sets"], rule.name)
        return other

    def names(self) -> dict[str | int, str]:
        """Each constraint in force, in words, under the key that `without` takes."""
        fewest, most = count_names(self.least, self.most if self.k is None else self.k)
        named: dict[str | int, Any] = {
            "exclude": len(self.exclude) and f"{counted(len(self.exclude), 'excluded set')} ({option('exclude')})",
            "include": len(self.include) and f"{counted(len(self.include), 'included set')} ({option('include')})",
            "budget": self.budget is not None and f"a budget of {_in_full(self.budget)} ({option('budget')})",
            "k": self.k is not None and most,
            "min_sets": self.least and fewest,
        }
        return {key: name for key, name in named.items() if name} | {
            i: rule.name for i, rule in enumerate(self.rules) if rule.rows.n_rows
        }

    def without(self, key: str | int) -> Self:
        """The constraints less one. The others keep their keys."""
        if isinstance(key, int):
            empty = self.rules[key]._replace(rows=Rows.none(len(self.costs)), pairs=None)
            return replace(self, rules=(*self.rules[:key], empty, *self.rules[key + 1 :]))
        lifted: dict[str, dict[str, Any]] = {
            "exclude": {"exclude": self.exclude[:0]},
            "include": {"include": self.include[:0]},
            "budget": {"budget": None, "costs": np.zeros_like(self.costs), "capacity": 0},
            "k": {"k": None},
            "min_sets": {"least": 0},
        }
        return replace(self, **lifted[key])

    @cached_property
    def rows(self) -> Rows:
        return Rows.join(len(self.costs), [rule.rows for rule in self.rules])

    @cached_property
    def _excluded(self) -> set[int]:
        return set(self.exclude.tolist())

    @cached_property
    def demands(self) -> Rows:
        """The rules that a choice can break by dropping a set."""
        rules = [rule.rows for rule in self.rules if (rule.rows.lower > 0).any() or (rule.rows.signs < 0).any()]
        return Rows.join(len(self.costs), rules)

    @property
    def fewest(self) -> int:
        """Any feasible choice can drop sets until it has this many. None has fewer, unless a set meets two demands."""
        rows = self.demands.after(self.include)
        lacking = np.maximum(rows.lower, 0).sum() - np.minimum(rows.upper, 0).sum()
        return max(self.least, len(self.include) + int(lacking))

    @property
    def most(self) -> int:
        """The most sets that may be chosen."""
        return len(self.costs) if self.k is None else min(self.k, len(self.costs))

    def spent(self, chosen: Longs) -> int:
        return sum(self.costs[chosen].tolist())

    def addable(self, chosen: Longs) -> Flags:
        """The sets that can join the feasible choice ``chosen``."""
        flags = fits(len(chosen) + 1, self.spent(chosen) + self.costs, self.most, self.capacity)
        flags[chosen] = flags[self.exclude] = False
        return flags & ~self.rows.after(chosen).blocked(self.most) if self.rules else flags

    def removable(self, chosen: Longs) -> Longs:
        """The sets that can leave the feasible choice ``chosen``."""
        spare = np.setdiff1d(chosen, self.include) if len(chosen) > self.least else chosen[:0]
        return np.setdiff1d(spare, self.demands.needed(chosen)) if self.demands.n_rows else spare

    def admits(self, chosen: Longs) -> bool:
        """Whether a choice is feasible."""
        own = set(chosen.tolist())
        named = own.issuperset(self.include.tolist()) and self._excluded.isdisjoint(own)
        limited = len(chosen) >= self.least and fits(len(chosen), self.spent(chosen), self.most, self.capacity)
        return bool(named and limited and self.rows.admits(chosen))

    def check_cost(self, system: SetSystem, chosen: Longs) -> None:
        """Whole costs that total 2**59 steps or more are rounded down, so a choice may only seem to fit the budget."""
        costs = system.costs
        if self.budget is None or costs is None or not is_whole(costs[chosen]):
            return
        if (spent := total(costs[chosen], whole=True)) > self.budget and is_whole(costs):
            raise InputError(
                f"the costs have too many digits to tell {spent} from the budget of {_in_full(self.budget)}; "
                "give them in larger units"
            )


def count_names(least: int, k: int) -> tuple[str, str]:
    """The two limits on the number of sets, in words."""
    return f"at least {counted(least, 'set')} ({option('min_sets')})", f"at most {counted(k, 'set')} ({option('k')})"


def clash(*names: str) -> InputError:
    """The error for constraints that cannot all hold."""
    return InputError(f"no choice meets these rules together: {'; '.join(names)}. Loosen one of them")


def _in_full(number: int | float) -> str:
    return str(number) if isinstance(number, int) else f"{number:.15g}"
