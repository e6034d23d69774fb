"""The best answer and bound for every limit. Whatever is learnt about one limit is passed on to the others."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.rounding import as_bound, next_up, slack, sum_error
from uniqcover.core.problem import Problem
from uniqcover.evaluation import recount
from uniqcover.result import SweepPoint, relative_gap
from uniqcover.solver import params
from uniqcover.solver.sweep.walk import Walk


class Curve:
    """Ctrl-C may come between any two lines here: each entry is valid alone, and `points` needs no more than that."""

    def __init__(self, problem: Problem, top: int) -> None:
        self.problem, self.fixed, included = problem, len(problem.include), np.sort(problem.include)
        constraints = problem.constraints
        self.limits = range(min(top, max(1, constraints.fewest)), top + 1)
        base = recount(problem.system, included, problem.objective).value
        self._best = dict.fromkeys(self.limits, (base if constraints.admits(included) else -math.inf, included))
        # The argument in `learn_bound` needs values that overlap cannot make negative, and sets that may leave.
        self._proportional = min(problem.objective.shares) >= 0 and not constraints.demands.n_rows
        # No set adds more than its own weight. The margin covers the rounding of these sums.
        sizes = problem.system.to_sparse() @ problem.system.float_weights()
        largest = np.sort(sizes[problem.free])[::-1][:top]
        reach = np.concatenate([[0], np.cumsum(largest)])
        margin = 1 + Fraction(sum_error(problem.system.n_elements + top))
        exact = Fraction(base if isinstance(base, int) else next_up(base))
        self._bounds = {
            k: self._rounded(exact + Fraction(reach[min(k - self.fixed, len(largest))]) * margin) for k in self.limits
        }
        if not len(largest) or self.fixed == self.limits[0]:
            self._bounds[self.limits[0]] = base

    def has_answer(self, k: int) -> bool:
        return self._best[k][0] > -math.inf

    def chosen(self, k: int) -> Longs:
        return self._best[k][1]

    def figures(self, k: int) -> tuple[int | float, int | float]:
        """The value and the bound for one limit."""
        return self._best[k][0], max(self._best[k][0], self._bounds[k])

    def settled(self, k: int, gap: float | None) -> bool:
        """Whether a limit needs no more work."""
        value, bound = self.figures(k)
        return self.has_answer(k) and (bound - value <= slack(value) or bool(gap and relative_gap(value, bound) <= gap))

    def learn_bound(self, k: int, bound: int | float) -> None:
        """A bound holds for every smaller limit too, and grows at most in proportion for larger ones.

        Of f freely chosen sets, the one that covers least alone holds at most 1/f of the value, and dropping it
        loses no more. So the optimum for f free sets is at most f/(f - 1) times that for f - 1.
        """
        for other in self.limits:
            if other <= k:
                self._bounds[other] = min(self._bounds[other], bound)
            elif self._proportional and k > self.fixed and self._bounds[other] > bound:
                exact = Fraction(bound if isinstance(bound, int) else next_up(bound))
                grown = self._rounded(exact * (other - self.fixed) / (k - self.fixed))
                self._bounds[other] = min(self._bounds[other], grown)

    def learn_choice(self, value: int | float, chosen: Longs, late: Callable[[], bool]) -> bool:
        """A choice serves every larger limit, and by dropping sets the smaller ones. Says whether it was news."""
        if not self._offer(value, chosen):
            return False
        walk = Walk(self.problem, chosen)
        walk.go_to(chosen)
        self._follow(walk, walk.down(), late)
        return True

    def adopt(self, value: int | float, chosen: Longs) -> None:
        """Make a choice that is as good as any the answer for the highest limit."""
        self._offer(value, chosen)
        self._best[self.limits[-1]] = (value, chosen)

    def grow(self, chosen: Longs, late: Callable[[], bool]) -> None:
        """Try what greedy additions to a choice give the larger limits."""
        if len(chosen) < self.limits[-1] and self.problem.constraints.admits(chosen):
            self._among_all.go_to(chosen)
            self._follow(self._among_all, self._among_all.up(self.limits[-1]), late)

    @cached_property
    def _among_all(self) -> Walk:
        return Walk(self.problem, np.arange(self.problem.system.n_sets))

    def _follow(self, walk: Walk, steps: Iterator[None], late: Callable[[], bool]) -> None:
        misses = 0
        for _ in steps:
            misses = 0 if self._offer(walk.value, walk.chosen) else misses + 1
            if misses == params.WALK_PATIENCE or late():
                return

    def points(self) -> tuple[SweepPoint, ...]:
        """The curve in the user's terms."""
        if not self.has_answer(self.limits[0]):  # Ctrl-C cut the first walk short.
            walk = Walk(self.problem, self.chosen(self.limits[-1]))
            walk.go_to(self.chosen(self.limits[-1]))
            for _ in walk.down():
                self._offer(walk.value, walk.chosen)
        for k in self.limits[1:]:
            self._best[k] = max(self._best[k - 1], self._best[k], key=lambda entry: entry[0])
        for k in reversed(self.limits[:-1]):
            self._bounds[k] = min(self._bounds[k], self._bounds[k + 1])
        for k in self.limits:
            self.problem.constraints.check_cost(self.problem.system, self.chosen(k))
        used = np.unique(np.concatenate([self.chosen(k) for k in self.limits]))
        ids = np.fromiter(self.problem.system.set_ids.take(used), object, len(used))
        return tuple(
            SweepPoint(
                k=k,
                value=self.figures(k)[0],
                upper_bound=self.figures(k)[1],
                status="optimal" if self.settled(k, None) else "feasible",
                selected=ids[np.searchsorted(used, self.chosen(k))].tolist(),
            )
            for k in self.limits
        )

    def _offer(self, value: int | float, chosen: Longs) -> bool:
        """Keep a choice for the limits that it improves, and say whether there are any. Fewer sets win a tie."""
        improved = False
        for k in range(max(len(chosen), self.limits[0]), self.limits[-1] + 1):
            if (value, -len(chosen)) <= (self._best[k][0], -len(self._best[k][1])):
                break
            self._best[k], improved = (value, chosen), True
        return improved

    def _rounded(self, bound: Fraction) -> int | float:
        return as_bound(bound, self.problem.whole)
