"""The best answer and bound for every limit. Whatever is learnt about one limit is passed on to the others."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.rounding import as_bound, next_up, slack, sum_error
from uniqcover.core.problem import Problem
from uniqcover.core.ties import waste
from uniqcover.errors import warn_of_refuted_bound
from uniqcover.evaluation import quick_score, score_of
from uniqcover.result import SweepPoint, named, relative_gap, tolerance
from uniqcover.solver import params
from uniqcover.solver.formulation import Formulation, formulate
from uniqcover.solver.search.polish import Polisher
from uniqcover.solver.sweep.walk import ChannelWalk, Walk


class Curve:
    """Ctrl-C may come between any two lines here: each entry is valid alone, and `points` needs no more than that."""

    def __init__(self, problem: Problem, top: int) -> None:
        self.problem, self.fixed, included = problem, len(problem.include), np.sort(problem.placed(problem.include))
        constraints = problem.constraints
        self.limits = range(min(top, max(1, constraints.fewest)), top + 1)
        base = quick_score(problem, included)[0]
        self._best = dict.fromkeys(self.limits, (base if problem.admits(included) else -math.inf, included))
        # The argument in `learn_bound` needs elements that one set earns and none loses, and sets that may leave.
        plain = min(problem.objective.shares) >= 0 and problem.objective.depth == 1
        self._proportional = plain and not constraints.demands.n_rows
        # No set adds more than its own weight. The margin covers the rounding of these sums.
        sizes = problem.system.to_sparse() @ problem.system.float_weights()
        largest = np.sort(sizes[problem.free])[::-1][:top]
        reach = np.concatenate([[0], np.cumsum(largest)])
        margin = 1 + Fraction(sum_error(problem.system.n_elements + top))
        exact = Fraction(base if isinstance(base, int) else next_up(base))
        if problem.planned:  # The included sets may earn more on other channels.
            exact = Fraction(sizes[problem.include].sum()) * margin
        ceiling = problem.ceiling
        self._bounds = {
            k: min(ceiling, self._rounded(exact + Fraction(reach[min(k - self.fixed, len(largest))]) * margin))
            for k in self.limits
        }
        if not problem.planned and (not len(largest) or self.fixed == self.limits[0]):
            self._bounds[self.limits[0]] = base
        self._bounds |= {k: self._rounded(Fraction(0)) for k in self.limits if k < problem.objective.depth}
        self._plain_bounds, self._distrusted = dict(self._bounds), False
        self._polished: dict[int, Longs] = {}

    @property
    def distrusted(self) -> bool:
        """Whether a choice has beaten a bound, so that no search's proof counts."""
        return self._distrusted

    def has_answer(self, k: int) -> bool:
        return self._best[k][0] > -math.inf

    def chosen(self, k: int) -> Longs:
        return self._best[k][1]

    def figures(self, k: int) -> tuple[int | float, int | float]:
        """The value and the bound for one limit."""
        value = self._best[k][0]
        if value - self._bounds[k] > slack(value) and not self._distrusted:
            score = score_of(self.problem, self.chosen(k))
            if value - self._bounds[k] > tolerance(score):
                self._bounds, self._distrusted = dict(self._plain_bounds), True
                warn_of_refuted_bound()
        return value, max(value, self._bounds[k])

    def settled(self, k: int, gap: float | None) -> bool:
        """Whether a limit needs no more work."""
        value, bound = self.figures(k)
        return self.has_answer(k) and (bound - value <= slack(value) or bool(gap and relative_gap(value, bound) <= gap))

    def learn_bound(self, k: int, bound: int | float) -> None:
        """A bound holds for every smaller limit too, and grows at most in proportion for larger ones.

        Of f freely chosen sets, the one that covers least alone holds at most 1/f of the value, and dropping it
        loses no more. So the optimum for f free sets is at most f/(f - 1) times that for f - 1.
        """
        for other in () if self._distrusted else self.limits:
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
        walk = self._walk(chosen)
        walk.go_to(chosen)
        self._follow(walk, walk.down(), late)
        return True

    def adopt(self, k: int, value: int | float, chosen: Longs) -> None:
        """Make a lean choice a limit's answer, unless that is better. Polishing passes it on to larger limits."""
        if value >= self._best[k][0]:
            self._best[k], self._polished[k] = (value, chosen), chosen

    def grow(self, chosen: Longs, late: Callable[[], bool]) -> None:
        """Try what greedy additions to a choice give the larger limits."""
        if len(chosen) < self.limits[-1] and self.problem.admits(chosen):
            self._among_all.go_to(chosen)
            self._follow(self._among_all, self._among_all.up(self.limits[-1]), late)

    @cached_property
    def _among_all(self) -> Walk | ChannelWalk:
        problem = self.problem
        return (
            ChannelWalk(problem, self._formulation)
            if problem.planned
            else Walk(problem, np.arange(problem.system.n_sets))
        )

    @cached_property
    def _formulation(self) -> Formulation:
        return formulate(self.problem)

    @cached_property
    def _polisher(self) -> Polisher:
        return Polisher(self.problem, self._formulation)

    def _walk(self, among: Longs) -> Walk | ChannelWalk:
        return self._among_all if self.problem.planned else Walk(self.problem, among)

    def _follow(self, walk: Walk | ChannelWalk, steps: Iterator[None], late: Callable[[], bool]) -> None:
        misses = 0
        for _ in steps:
            misses = 0 if self._offer(walk.value, walk.chosen) else misses + 1
            if misses == params.WALK_PATIENCE or late():
                return

    def polish(self, late: Callable[[], bool]) -> None:
        """Give every limit a lean answer that is no worse than the one before. When ``late``, sets are only dropped."""
        if not self.has_answer(self.limits[0]):  # Ctrl-C cut the first walk short.
            walk = self._walk(self.chosen(self.limits[-1]))
            walk.go_to(self.chosen(self.limits[-1]))
            for _ in walk.down():
                self._offer(walk.value, walk.chosen)
        for k in self.limits:
            self.polish_limit(k, late)

    def polish_limit(self, k: int, late: Callable[[], bool]) -> None:
        """One step of `polish`, for which the limits below must be done."""
        problem, rivals = self.problem, [self._best[k], self._best.get(k - 1, self._best[k])]
        value, chosen = min(rivals, key=lambda entry: (-entry[0], waste(problem, entry[1])))
        if chosen is not self._polished.get(k):
            within = self._formulation.model._replace(k=k - len(problem.decided))
            polished = self._polisher.polish(chosen, late, within=within, best=value == self._bounds[k])
            if not np.array_equal(polished, chosen):
                value, chosen = quick_score(problem, polished)[0], polished
        self._best[k], self._polished[k] = (value, chosen), chosen

    def points(self) -> tuple[SweepPoint, ...]:
        """The curve in the user's terms, once it has been polished."""
        for k in self.limits:  # A refuted bound must be withdrawn from every limit, so it is looked for first.
            self.figures(k)
        for k in reversed(self.limits[:-1]):
            self._bounds[k] = min(self._bounds[k], self._bounds[k + 1])
        for k in self.limits:
            self.problem.constraints.check_cost(self.problem.system, self.problem.sets_of(self.chosen(k)))
        used = np.unique(np.concatenate([self.chosen(k) for k in self.limits]))
        columns = {
            key: np.fromiter(cells, object) for key, cells in named(self.problem, used).items() if cells is not None
        }
        return tuple(
            SweepPoint(
                k=k,
                value=self.figures(k)[0],
                upper_bound=self.figures(k)[1],
                status="optimal" if self.settled(k, None) else "feasible",
                **{
                    key: cells[np.searchsorted(used, self.problem.in_order(self.chosen(k)))].tolist()
                    for key, cells in columns.items()
                },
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
