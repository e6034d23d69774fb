"""Sharing a sweep's time or work among its limits."""

import math
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.jit import is_uncompiled
from uniqcover.base.phrases import counted
from uniqcover.core.problem import Problem
from uniqcover.errors import InputError, notice, option
from uniqcover.evaluation import quick_score
from uniqcover.result import Progress, Result, SweepPoint, choice_of, make_result
from uniqcover.solver import params, work
from uniqcover.solver.settings import Settings
from uniqcover.solver.sweep.curve import Curve
from uniqcover.solver.sweep.ranking import Ranking

MOST_LIMITS = 2000
"""Each limit lists its sets, so the answer grows with the square of k."""


def run_sweep(problem: Problem, settings: Settings, start: Longs | None = None) -> Result:
    """The result for ``problem.k`` with its sweep. ``start`` holds sets to begin from, which pass no upper limit."""
    from uniqcover.solver.portfolio import engine

    assert problem.k is not None
    top = min(problem.k, max(1, problem.system.n_sets))
    if top > MOST_LIMITS:
        raise InputError(f"a sweep goes up to k = {MOST_LIMITS:,}, not {top:,}; lower k, or solve without the sweep")
    engine.compile_for(problem)
    run = _Sweep(problem, settings, top)
    try:
        run.search(start)
        run.polish()
        if problem.top:
            run.rank()
    except KeyboardInterrupt:
        if not run.curve.has_answer(top):
            raise
        run.interrupted = True
        run.polish()
    points = run.points()
    result = make_result(
        problem,
        run.curve.chosen(top),
        points[-1].upper_bound,
        method="auto",
        seconds=run.seconds,
        interrupted=run.interrupted,
        history=run.history,
        others=run.rankings[top].choices[1:] if problem.top else (),
        ranked=points[-1].ranked,
    )
    return replace(result, sweep=points)


class _Sweep:
    def __init__(self, problem: Problem, settings: Settings, top: int) -> None:
        self.began = time.perf_counter() - settings.spent
        self.asked, self.problem = problem, replace(problem, top=None)
        self.settings, self.top = replace(settings, spent=0.0), top
        allowed = math.inf if settings.time_limit is None else settings.time_limit
        allowed *= 1 - params.TOP_LIMIT_SHARE if problem.top else 1
        system = problem.system
        size = system.n_memberships / max(1, system.n_sets)
        finishing = top * (top * params.LISTING_SECONDS + (top * size + system.n_memberships) * params.POLISH_SECONDS)
        self.allowed, self.time_limit = allowed, max(params.SWEEP_SEARCH_SHARE * allowed, allowed - finishing)
        self.curve, self.interrupted = Curve(problem, top), False
        self.history: list[Progress] = []
        self.rankings: dict[int, Ranking] = {}
        self.setup = work.setup_seconds(problem)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    def late(self) -> bool:
        """Passing an answer on is cheap and worth a little overtime."""
        return self.seconds > self.time_limit + params.WALK_OVERTIME

    def search(self, start: Longs | None) -> None:
        """The highest limit first, since it is the answer and says something of every other; then coarse to fine."""
        if start is not None and self.problem.admits(start):
            value = quick_score(self.problem, start := np.sort(start))[0]
            self.curve.learn_choice(value, start, lambda: False)
        self.solve(self.top, share=1.0 if len(self.curve.limits) == 1 else params.TOP_LIMIT_SHARE, start=start)
        self.grow(self.problem.placed(self.problem.include))
        self.bound_the_rest()
        order = list(_coarse_to_fine(self.curve.limits[:-1]))
        if self.time_limit < math.inf:
            while not self.interrupted and (pending := self.open([*order, self.top])):
                for done, k in enumerate(pending):
                    if self.time_limit - self.seconds < self.setup - params.LEAST_SEARCH_SECONDS:
                        return
                    self.solve(k, share=1 / max(1, len(self.open(pending[done:]))))
            return
        if self.settings.gap is None and self.settings.time_limit is None:
            order = self.open(order)[: max(params.LEAST_LIMITS, int(params.MOST_SETUP_SECONDS / self.setup))]
        for k in order:
            self.solve(k, effort=min(params.MOST_LIMIT_EFFORT, params.SWEEP_EFFORT / len(order)))

    def polish(self) -> None:
        """Swaps get half of the time that was kept back. The drops and the listing of the points need the rest."""
        until = (self.time_limit + self.allowed) / 2 + params.WALK_OVERTIME
        self.curve.polish(lambda: self.interrupted or self.seconds > until)

    def bound_the_rest(self) -> None:
        """Where there is no time to search every limit, each still gets a bound of its own."""
        from uniqcover.solver.sweep.bounds import bounds_by_limit

        limits, left = self.open(list(self.curve.limits[:-1])), self.time_limit - self.seconds
        affordable = params.MOST_SETUP_SECONDS if left == math.inf else left / params.SETUPS_FOR_A_BOUND
        if self.interrupted or is_uncompiled() or left <= 0 or len(limits) * self.setup <= affordable:
            return
        deadline, figures = time.perf_counter() + left * params.SWEEP_BOUND_SHARE, self.curve.figures
        for k, bound in bounds_by_limit(
            self.problem, limits, lambda k: figures(k)[0], self.settings.threads, deadline
        ).items():
            self.curve.learn_bound(k, bound)

    def rank(self) -> None:
        """List the best few of each limit in the time that is left, of which a share is kept for the highest.

        The limits go in rising order, so that an answer that improves reaches the higher ones before they are listed.
        """
        settings, lower = self.settings, [] if self.asked.top == 1 else list(_coarse_to_fine(self.curve.limits[:-1]))
        if settings.gap is None and settings.time_limit is None:
            searches = (self.asked.top or 1) if self.asked.min_difference > 1 or self.asked.planned else 1
            lower = lower[: max(params.LEAST_LIMITS, int(params.MOST_SETUP_SECONDS / self.setup / searches))]
        pending, effort = set(lower), min(params.MOST_LIMIT_EFFORT, params.SWEEP_EFFORT / max(1, len(lower)))
        end = math.inf if settings.time_limit is None else settings.time_limit
        until = self.seconds + (1 - params.TOP_LIMIT_SHARE) * (end - self.seconds)
        for k in self.curve.limits:
            self.curve.polish_limit(k, lambda: self.interrupted or self.seconds > end)
            if k == self.top:
                self.rank_limit(k, max(0.0, end - self.seconds), 1.0)
            elif k in pending and (left := until - self.seconds) > max(0, self.setup - params.LEAST_SEARCH_SECONDS):
                self.rank_limit(k, min(left, max(self.setup, left / len(pending))), effort)
            pending.discard(k)

    def rank_limit(self, k: int, seconds: float, effort: float) -> None:
        from uniqcover.solver.portfolio.alternatives import search_top

        if self.interrupted:
            return
        self.settings.stage(f"k = {k}")
        limit = None if self.settings.time_limit is None else seconds
        problem, settings = self.asked.with_k(k), replace(self.settings, time_limit=limit, effort=effort)
        found = search_top(problem, settings, self.curve.chosen(k))
        self.interrupted = found.interrupted
        if not found.choices:
            return
        first, *others = found.choices
        result = make_result(
            problem, first, found.bound, method="auto", seconds=0.0, others=others, ranked=found.complete
        )
        ranking = Ranking.of(problem, result)
        self.curve.learn_bound(k, result.upper_bound)
        self.curve.adopt(k, result.value, ranking.choices[0])
        self.rankings[k] = ranking

    def points(self) -> tuple[SweepPoint, ...]:
        """The curve, and with ``top`` the list of each limit."""
        points = self.curve.points()
        if not (wanted := self.asked.top):
            return points
        points = tuple(map(self._listed, points))
        short = sum(len(point.alternatives) < wanted and not self.rankings[point.k].proven for point in points)
        if short and not self.interrupted:
            notice(
                f"the run ended with fewer than the {wanted:,} choices that {option('top')} asks for at "
                f"{counted(short, 'limit')} of the sweep; allow more time with {option('time_limit')}"
            )
        return points

    def _listed(self, point: SweepPoint) -> SweepPoint:
        ranking = self.rankings.get(point.k, Ranking()).led_by(self.asked, self.curve.chosen(point.k), point)
        self.rankings[point.k] = ranking
        ranked = ranking.proven and point.status == "optimal" and not self.curve.distrusted
        return replace(point, alternatives=ranking.alternatives, ranked=ranked)

    def grow(self, chosen: Longs) -> None:
        """Additions need a look at all the sets, which for a large input takes a while."""
        spare = 0.0 if self.interrupted else self.time_limit - self.seconds
        if self.setup < params.GROWTH_OVERTIME + spare:
            self.curve.grow(chosen, self.late)

    def open(self, limits: list[int]) -> list[int]:
        return [k for k in limits if not self.curve.settled(k, self.settings.gap)]

    def solve(self, k: int, share: float = 1.0, effort: float = 1.0, start: Longs | None = None) -> None:
        """Search one limit from ``start`` or its best answer, for a share of the time left or with some effort."""
        from uniqcover.solver.portfolio import engine

        if self.interrupted or not self.open([k]):
            return
        self.settings.stage(f"k = {k}")
        curve, began = self.curve, self.seconds

        def merged(now: Progress) -> Progress:
            value, bound = curve.figures(k)
            return Progress(began + now.seconds, max(value, now.value), min(bound, now.upper_bound))

        listener = self.settings.progress
        settings = replace(self.settings, effort=effort, progress=listener and (lambda now: listener(merged(now))))
        if self.time_limit < math.inf:
            left = max(0.0, self.time_limit - began)
            settings = replace(settings, time_limit=min(left, max(self.setup, left * share)))
        problem = self.problem.with_k(k)
        result = engine.run_auto(problem, settings, curve.chosen(k) if start is None else start)
        self.interrupted = result.interrupted
        if k == self.top:
            self.history += map(merged, result.history)
        curve.learn_bound(k, result.upper_bound)
        chosen = choice_of(problem, result)
        # The first walk down gives every limit an answer, so it is always finished.
        if curve.learn_choice(result.value, chosen, lambda: k < self.top and self.late()):
            self.grow(chosen)
        if self.history and (now := Progress(self.seconds, *curve.figures(self.top))).gap < self.history[-1].gap:
            self.history.append(now)


def _coarse_to_fine(limits: range) -> Iterator[int]:
    """An order in which the limits visited so far are always evenly spread."""
    spans = deque([limits])
    while spans:
        if span := spans.popleft():
            middle = len(span) // 2
            yield span[middle]
            spans += (span[:middle], span[middle + 1 :])
