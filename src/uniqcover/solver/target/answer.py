"""The result for a target: the smallest choice, its rivals and its sweep, or the reason why there is none."""

import math
import time
from dataclasses import replace

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.phrases import counted, figure
from uniqcover.base.rounding import slack
from uniqcover.core.problem import Problem
from uniqcover.core.rules import distance_rule
from uniqcover.core.target import holder_counts
from uniqcover.errors import InputError, NoChoiceError, option, quoted
from uniqcover.result import Progress, Result, SweepPoint, choice_of, make_result
from uniqcover.solver import params
from uniqcover.solver.portfolio import engine
from uniqcover.solver.settings import Settings
from uniqcover.solver.sweep.schedule import run_sweep
from uniqcover.solver.target.search import Minimiser
from uniqcover.solver.target.sizes import Sizes

_MOST_NAMED = 5
"""Elements that a message lists."""


def run_target(problem: Problem, settings: Settings, start: Longs | None = None, *, sweep: bool = False) -> Result:
    """The smallest choice that meets the problem's target. ``start`` holds the positions of sets to begin from."""
    engine.compile_for(problem)
    run = _Run(problem, settings)
    run.first(engine.first_choice(problem, start), params.TOP_LIMIT_SHARE if sweep or (problem.top or 1) > 1 else 1.0)
    try:
        if sweep:
            run.sweep(params.TOP_LIMIT_SHARE if (problem.top or 1) > 1 else 1.0)
        run.rivals()
    except KeyboardInterrupt:
        run.interrupted, run.ranked = True, False
    return run.result()


class _Run:
    def __init__(self, problem: Problem, settings: Settings) -> None:
        assert problem.target is not None
        self._began = time.perf_counter() - settings.spent
        self._problem, self._target, self._settings = problem, problem.target, replace(settings, spent=0.0)
        self._sizes = Sizes.of(problem, problem.target)
        self._choices: list[Longs] = []
        self._history: list[Progress] = []
        self._points: tuple[SweepPoint, ...] = ()
        self._lower = 0
        self.interrupted = self.ranked = False

    @property
    def _seconds(self) -> float:
        return time.perf_counter() - self._began

    def _share(self, share: float, effort: float = 1.0) -> Settings:
        """The settings for a share of the time that is left."""
        limit = self._settings.time_limit
        left = limit and share * max(0.0, limit - self._seconds)
        return replace(self._settings, time_limit=left, effort=self._settings.effort * effort)

    def _hear(self, value: int | float, size: int | float, lower: int | float) -> None:
        now = Progress(self._seconds, value, math.inf, size, lower)
        if not self._history or (size, lower) != (self._history[-1].size, self._history[-1].lower_bound):
            self._history.append(now)
        self._repeat()

    def _repeat(self, *_: object) -> None:
        """The user watches the answer, which the searches for its rivals do not change."""
        if self._settings.progress is not None:
            self._settings.progress(replace(self._history[-1], seconds=self._seconds))

    def first(self, start: Longs, share: float) -> None:
        search = Minimiser(self._sizes, self._share(share), self._hear)
        search.run(start)
        if search.best is None and share < 1 and not (search.out_of_reach or search.interrupted):
            search = Minimiser(
                self._sizes, self._share(1.0), self._hear
            )  # An answer matters more than what follows it.
            search.run(start)
        if search.best is None:
            raise KeyboardInterrupt if search.interrupted else self._failure(search.out_of_reach, start)
        self._choices, self._lower = [search.best], search.lower
        self.interrupted, self.ranked = search.interrupted, search.proven

    def sweep(self, share: float) -> None:
        """Every limit up to the first that meets the target. It may find fewer sets that do."""
        if self.interrupted or not len(best := self._choices[0]):
            return
        problem = replace(self._problem, target=None).with_k(len(best))
        swept = run_sweep(problem, replace(self._share(share), progress=self._repeat), best)
        last = next(at for at, point in enumerate(swept.sweep) if point.value >= self._target.need)
        self._points, self.interrupted = swept.sweep[: last + 1], swept.interrupted
        found = choice_of(problem, swept.sweep[last])
        if self._sizes.size(found) <= self._sizes.size(best) and not (self._target.everything and not problem.whole):
            self._choices = [found]

    def rivals(self) -> None:
        """The next smallest choices in turn, each far enough from those before."""
        problem, sizes, wanted, lower = self._problem, self._sizes, self._problem.top or 1, self._lower
        while len(self._choices) < wanted:
            settings = self._share(1 / (wanted - len(self._choices)), min(1.0, params.SWEEP_EFFORT / (wanted - 1)))
            if self.interrupted or settings.time_limit == 0:
                self.ranked = False
                break
            rule = distance_rule(problem.system.n_sets, self._choices[-1], problem.min_difference)
            limits = replace(sizes.problem.constraints, rules=(*sizes.problem.constraints.rules, rule))
            sizes = replace(sizes, problem=sizes.problem.tightened(limits))
            search = Minimiser(sizes, settings, self._repeat, lower)
            search.run(self._choices[0][: -problem.min_difference])
            self.interrupted, self.ranked, lower = search.interrupted, self.ranked and search.proven, search.lower
            if search.best is None:
                break
            self._choices.append(search.best)
        if len(self._choices) < wanted and not (self.ranked or self.interrupted):
            engine.notice_short_list(len(self._choices), wanted)

    def result(self) -> Result:
        problem, (first, *others) = self._problem, self._choices
        result = make_result(problem, first, problem.ceiling, method="auto", seconds=self._seconds, others=others)
        size = min(self._target.size(problem.system, choice) for choice in self._choices)
        lower = min(size, self._sizes.in_user_units(self._lower))
        # A bound that was withdrawn on the way must not stay in the history.
        history = [replace(step, lower_bound=min(step.lower_bound or 0, lower)) for step in self._history]
        return replace(
            result,
            upper_bound=math.inf,
            status="optimal" if size - lower <= slack(size) else "feasible",
            target=self._target.value,
            minimized=self._target.minimized,
            lower_bound=lower,
            interrupted=self.interrupted,
            ranked=self.ranked and problem.top is not None and size - lower <= slack(size),
            history=(*history, Progress(result.seconds, result.value, math.inf, size, lower)),
            sweep=self._points,
        )

    def _failure(self, proven: bool, start: Longs) -> InputError:
        """Say how far one can get. That takes a search for the highest value, which may also name a clash of rules."""
        problem, target = replace(self._problem, top=None, target=None), figure(self._target.value)
        limit = self._share(1.0).time_limit  # The error should not wait for a proof of the best value.
        settings = replace(self._settings, time_limit=limit and min(limit, params.FAILURE_SECONDS), gap=None)
        best = engine.run_auto(problem, settings, start)
        reached = f"the best choice found is worth {figure(best.value)}"
        if not proven and best.upper_bound >= self._target.need:
            return NoChoiceError(
                f"the run ended before it found a choice that reaches the target of {target}, and it has not proved "
                f"that none does; {reached}. Allow more time with {option('time_limit')}, or lower the target"
            )
        bound = f"none is worth more than {figure(best.upper_bound)}"
        bound = bound if best.upper_bound < self._target.need else f"every choice is worth less than {target}"
        return InputError(f"the target of {target} is out of reach: {reached}, and {bound}.{_unheld(problem)}")


def _unheld(problem: Problem) -> str:
    """A sentence on the elements that too few sets hold to earn anything, if there are any."""
    system, depth = problem.system, problem.objective.depth
    lacking = np.flatnonzero(
        (holder_counts(system, problem.constraints.exclude) < depth) & (system.exact_weights() > 0)
    )
    if not len(lacking):
        return ""
    names = ", ".join(map(quoted, system.element_ids.take(lacking[:_MOST_NAMED])))
    more = f" and {len(lacking) - _MOST_NAMED:,} more" if len(lacking) > _MOST_NAMED else ""
    sets = "No set" if depth == 1 else f"Fewer than {depth} sets"
    allowed = " that may be chosen" if len(problem.constraints.exclude) else ""
    cure = f". {option('target', 'all')} leaves those out" if depth == 1 else ""
    return (
        f" {sets}{allowed} {'holds' if depth == 1 else 'hold'} {counted(len(lacking), 'element')}: {names}{more}{cure}"
    )
