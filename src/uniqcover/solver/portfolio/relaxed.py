"""A search with channels or interference, beside one of the same sets without them.

That easier problem bounds this one, and has the whole of the tree and HiGHS for it. Its choice is also where to start.
"""

import math
import time
from dataclasses import replace
from functools import partial

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.core.problem import Problem
from uniqcover.errors import warn_of_refuted_bound
from uniqcover.result import Progress
from uniqcover.solver import params, work
from uniqcover.solver.formulation import Formulation
from uniqcover.solver.portfolio.monitor import Outcome, SolveMonitor
from uniqcover.solver.portfolio.solve import Solve
from uniqcover.solver.settings import Settings


class RelaxedSearch:
    def __init__(self, problem: Problem, formulation: Formulation, settings: Settings, any_choice: bool) -> None:
        self._problem, self._formulation, self._settings, self._any_choice = problem, formulation, settings, any_choice
        self._began = time.perf_counter() - settings.spent
        self._relaxed = Outcome([], math.inf, False)
        limit, self._kept_back = settings.time_limit or 0.0, 0.0
        if formulation.goal is None and params.LAST_RELAXED_SECONDS <= params.LAST_RELAXED_SHARE * limit < math.inf:
            self._kept_back = params.LAST_RELAXED_SHARE * limit

    def run(self, start: Longs) -> tuple[SolveMonitor, Outcome]:
        problem, settings, channels = self._problem, self._settings, self._problem.channels
        assert channels is not None
        limit = None if settings.time_limit in (None, math.inf) else params.RELAXED_SHARE * (settings.time_limit or 0)
        if limit and settings.time_limit:
            left = max(0.0, settings.time_limit - settings.spent)
            limit = min(
                settings.spent + min(max(limit, work.setup_seconds(problem) / 2), left / 2), settings.time_limit
            )
        first = replace(settings, time_limit=limit, gap=None, effort=settings.effort * params.RELAXED_EFFORT)
        relaxed = self._relaxed = self._relax(replace(first, progress=None), problem.sets_of(start))
        starts = [start] if len(start) or not relaxed.choices else []
        if relaxed.choices:
            starts.append(channels.placed(sets := relaxed.choices[0], np.arange(len(sets)) % channels.count))
        if relaxed.complete:
            self._kept_back = 0.0
        limit = 0.0 if relaxed.interrupted else settings.time_limit and settings.time_limit - self._kept_back
        settings = replace(settings, time_limit=limit, spent=time.perf_counter() - self._began)
        run = Solve(problem, settings, self._any_choice, starts[0], self._formulation, relaxed.ceiling)
        run.offer(starts[-1])
        if relaxed.complete and not relaxed.choices:
            return run.monitor, relaxed
        outcome = run.outcome(partial(run.on_channels, starts))
        return run.monitor, outcome._replace(interrupted=outcome.interrupted or relaxed.interrupted)

    def tightened(self, outcome: Outcome) -> Outcome:
        """Spend the time that was kept back on the bound."""
        limit, gap, listener = self._settings.time_limit or 0.0, self._settings.gap, self._settings.progress
        if (
            not (self._kept_back and outcome.choices and self._relaxed.choices)
            or outcome.complete
            or outcome.interrupted
        ):
            return outcome
        last = outcome.history[-1]
        if gap is not None and last.gap <= gap:
            return outcome

        def progress(now: Progress) -> None:
            if listener is not None:
                listener(Progress(now.seconds, last.value, min(last.upper_bound, now.upper_bound)))

        settings = replace(self._settings, time_limit=limit, gap=None, progress=progress)
        relaxed = self._relax(replace(settings, spent=time.perf_counter() - self._began), self._relaxed.choices[0])
        if relaxed.ceiling < outcome.values[0]:
            warn_of_refuted_bound()
        elif relaxed.ceiling < outcome.ceiling and not outcome.refuted:
            outcome = outcome._replace(bound=relaxed.bound, ceiling=relaxed.ceiling)
        return outcome._replace(seconds=relaxed.seconds, interrupted=relaxed.interrupted)

    def _relax(self, settings: Settings, start: Longs) -> Outcome:
        problem = replace(self._problem, channels=None, top=None)
        run = Solve(problem, settings, self._any_choice, start, self._formulation.relaxation(problem.include))
        return run.outcome(partial(run.auto, start))
