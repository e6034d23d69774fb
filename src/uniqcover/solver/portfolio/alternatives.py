"""The best few choices. One tree finds them all, unless they must differ by more than one set."""

import time
from dataclasses import replace

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.core.problem import Problem
from uniqcover.core.rules import distance_rule
from uniqcover.result import Result, best_first
from uniqcover.solver import params, work
from uniqcover.solver.formulation import formulate
from uniqcover.solver.portfolio import engine
from uniqcover.solver.portfolio.monitor import Outcome
from uniqcover.solver.search.polish import Polisher
from uniqcover.solver.settings import Settings


def run_top(problem: Problem, settings: Settings, start: Longs | None = None) -> Result:
    """As `engine.run_auto`."""
    return engine.result_of(problem, search_top(problem, settings, start), "auto")


def search_top(problem: Problem, settings: Settings, start: Longs | None = None) -> Outcome:
    """As `engine.search`. Choices that must differ more, or in more than channels, are found one after another."""
    if problem.top in (None, 1) or (problem.min_difference == 1 and not problem.planned):
        return engine.search(problem, settings, start)
    engine.compile_for(problem)
    series = _Series(problem, settings, start)
    try:
        series.extend()
    except KeyboardInterrupt:
        series.proven, series.interrupted = False, True
    outcome = series.first._replace(choices=series.choices, complete=series.proven, interrupted=series.interrupted)
    return outcome._replace(seconds=series.seconds)


class _Series:
    """The answer, and then its rivals one at a time."""

    def __init__(self, problem: Problem, settings: Settings, start: Longs | None) -> None:
        self._began, self._wanted = time.perf_counter() - settings.spent, problem.top or 1
        self._problem, self._settings = replace(problem, top=None), replace(settings, spent=0.0)
        own = self._limited(params.TOP_LIMIT_SHARE, 1.0)
        own = replace(own, time_limit=own.time_limit and own.time_limit + self.seconds, spent=self.seconds)
        self.first = first = engine.search(self._problem, own, start)
        self.choices, self.proven, self.interrupted = list(first.choices), first.complete, first.interrupted
        self._best = first.choices[0] if first.choices else problem.include
        if (listener := settings.progress) is not None and first.choices:
            # The user watches the answer, which the searches for its rivals do not change.
            last = first.history[-1]
            self._settings = replace(self._settings, progress=lambda _: listener(replace(last, seconds=self.seconds)))

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    def extend(self) -> None:
        problem = rest = self._problem
        effort, ruled = min(params.MOST_LIMIT_EFFORT, params.SWEEP_EFFORT / (self._wanted - 1)), 0
        while ruled < len(self.choices) < self._wanted:
            if self._late():
                self.proven = False
                return
            rule = distance_rule(problem.system.n_sets, self.choices[ruled], problem.min_difference)
            rest = rest.tightened(replace(rest.constraints, rules=(*rest.constraints.rules, rule)))
            ruled += 1
            # The answer less a few sets is near to a good choice, and far enough from itself.
            start = np.setdiff1d(self.choices[0], problem.decided)
            start = np.random.default_rng(ruled).permutation(start)[problem.min_difference :]
            last = engine.search(rest, self._limited(1 / (self._wanted - ruled), effort, rest), start)
            self.interrupted = last.interrupted
            if last.choices and (better := self._better_answer(last.choices[0])) is not None:
                self.choices, self.proven, rest, ruled = [better], self.first.complete, problem, 0
            else:
                self.choices, self.proven = self.choices + last.choices, self.proven and last.complete
        self.proven &= not self.interrupted

    def _better_answer(self, rival: Longs) -> Longs | None:
        """A rival that comes out ahead must be lean. If that changes it, the series begins again from there."""
        problem = self._problem
        if best_first(problem, [self._best, rival])[0][1] is not rival:
            return None
        polished = Polisher(problem, formulate(problem)).polish(rival, self._late)
        self._best = polished
        return polished if len(np.setxor1d(polished, rival)) else None

    def _late(self) -> bool:
        return self.interrupted or self._left() == 0

    def _left(self) -> float | None:
        limit = self._settings.time_limit
        return limit and max(0.0, limit - self.seconds)

    def _limited(self, share: float, effort: float, problem: Problem | None = None) -> Settings:
        """A share of the time left, but enough for a search of ``problem`` to get somewhere."""
        left, least = self._left(), work.setup_seconds(problem or self._problem)
        limit = left and min(left, max(least, left * share))
        return replace(self._settings, time_limit=limit, effort=self._settings.effort * effort)
