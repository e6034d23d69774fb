"""Narrowing the gap between the smallest choice that meets a target and the sizes that are ruled out.

A target that needs every element is a cover, whose size one search minimises. Any other is sought by probes: searches
under a limit on the size that end as soon as a choice meets the goal or a bound shows that none does.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.jit import is_uncompiled
from uniqcover.errors import warn_of_refuted_bound
from uniqcover.evaluation import quick_score
from uniqcover.result import Progress, relative_gap
from uniqcover.solver import params, work
from uniqcover.solver.portfolio import engine
from uniqcover.solver.portfolio.monitor import Outcome
from uniqcover.solver.presolve import presolve
from uniqcover.solver.search.polish import Polisher
from uniqcover.solver.settings import Settings
from uniqcover.solver.target.bound import lower_bounds
from uniqcover.solver.target.sizes import Sizes

Listener = Callable[[int | float, int | float, int | float], object]
"""Hears of the value, the size and the lower bound, in the user's units."""


class Minimiser:
    """Ctrl-C may come between any two lines here: ``best`` and ``lower`` are each valid alone."""

    def __init__(self, sizes: Sizes, settings: Settings, listener: Listener, lower: int = 0) -> None:
        self.sizes, self._settings, self._listener = sizes, settings, listener
        self._deadline = time.perf_counter() + (math.inf if settings.time_limit is None else settings.time_limit)
        self._formulation = sizes.with_goal()
        if settings.time_limit is not None:  # The last polishing and the result need their time too.
            finishing = 2 * work.polishing(self._formulation.model) * work.SECONDS
            self._deadline -= min(finishing, params.FINISH_SHARE * settings.time_limit)
        self._goal, self._polisher = self._formulation.goal or 0, Polisher(sizes.problem, self._formulation)
        self.best: Longs | None = None
        """The smallest choice that meets the target: the included sets, and then the most missed first."""
        self.value: int | float = 0
        self.lower = self._plain_lower = max(lower, sizes.size(sizes.problem.include))
        self.out_of_reach = self._goal > self._formulation.ceiling
        self.interrupted = self._distrusted = False

    @property
    def size(self) -> int:
        assert self.best is not None
        return self.sizes.size(self.best)

    @property
    def proven(self) -> bool:
        return self.out_of_reach or (self.best is not None and self.lower > self.sizes.below(self.size))

    def run(self, start: Longs) -> None:
        """Search until there is a proof, or the settings say to stop."""
        try:
            self._offer(start)
            self._offer((problem := self.sizes.problem).placed(problem.include))
            if not self._over:
                (self._cover if self.sizes.target.everything and not problem.planned else self._probes)(start)
        except KeyboardInterrupt:
            self.interrupted = True
        until = params.GRACE_SECONDS + (time.perf_counter() if self.interrupted else self._deadline)
        try:
            self._polish(lambda: time.perf_counter() > until)
        except KeyboardInterrupt:
            self.interrupted = True

    @property
    def _left(self) -> float:
        return max(0.0, self._deadline - time.perf_counter())

    @property
    def _over(self) -> bool:
        if self.best is None:
            return self.out_of_reach or self.interrupted
        gap = self._settings.gap
        near = gap is not None and relative_gap(self.lower, self.size) <= gap
        return self.proven or near or self.interrupted or self._distrusted or not self._left

    def _cover(self, start: Longs) -> None:
        def progress(now: Progress) -> None:
            size, lower = (self.sizes.in_user_units(math.floor(-end)) for end in (now.value, now.upper_bound))
            self._listener(self.sizes.target.value, size, lower)

        limit = self._settings.time_limit
        settings = replace(self._settings, time_limit=limit and self._left, progress=progress)
        outcome = engine.probe(self.sizes.problem, self.sizes.as_cover(self._formulation), settings, start)
        self.interrupted, self.out_of_reach = outcome.interrupted, outcome.complete and not outcome.choices
        for chosen in outcome.choices:
            self._offer(chosen)
            self._rule_out(-outcome.ceiling - 1)

    def _probes(self, start: Longs) -> None:
        """Go down in strides while that succeeds, then try just under the best, and between those tries from below."""
        outcome = self._probe(None, start, math.inf)
        self.out_of_reach = self.best is None and self._rules_out(outcome)
        if self.best is None or self._over:
            return
        if not is_uncompiled():  # A small problem's probes are exact.
            self._bound_from_below()
        until = time.perf_counter() + params.FIRST_STEPS_SHARE * self._left
        self._polish(lambda: time.perf_counter() > until)
        counted = self._settings.time_limit is None and self._settings.gap is None
        stride, failures, probes, near = int(params.FIRST_STRIDE * self.size), 0, 0, None
        while not self._over and not (counted and (failures == params.PROBE_FAILURES or probes >= params.MOST_PROBES)):
            size, highest, probes = self.size, self.sizes.below(self.size), probes + 1
            limit = highest - int(min(stride, (highest - self.lower) // 2)) if near is None else highest
            # The last open limit has no rival for the time.
            effort = math.inf if self.lower == highest and not counted else 2.0**failures
            outcome = self._probe(limit, self.best if near is None else near, effort)
            if near is not None and self.size < size:
                stride = min(stride, (size - self.size) // 2)
            near = outcome.choices[0] if self.size == size and outcome.choices and limit < highest else None
            if self.size < size or self.lower > limit:
                continue
            stride = (highest - limit) // 2
            if outcome.complete:  # The weights are too fine to tell whether its choice meets the target.
                return
            if limit == highest:
                self._from_below(2.0**failures / 2)
                failures += 1

    def _bound_from_below(self) -> None:
        """Presolve once for all probes, and take the Lagrangian bounds."""
        relaxed = self._formulation.relaxed or self._formulation
        model, sets = presolve(relaxed.model, relaxed.free)
        if relaxed is self._formulation:
            self._formulation = replace(relaxed, presolved=(model, sets, model.holders()))
        until = time.perf_counter() + params.FIRST_STEPS_SHARE * self._left
        for bound in lower_bounds(self.sizes, model, self._goal, self.lower, self.sizes.below(self.size), until):
            self._rule_out(bound - 1)

    def _from_below(self, effort: float) -> None:
        """Rule out limits in growing strides, until one holds out."""
        stride = 0
        while not self._over and self.best is not None and self.lower < (highest := self.sizes.below(self.size)):
            stride = max(stride * 2, (highest - self.lower) // params.STRIDES_FROM_BELOW)
            self._probe(limit := min(highest - 1, self.lower + stride), self.best, effort)
            if self.lower <= limit:
                return

    def _probe(self, limit: int | None, start: Longs, effort: float) -> Outcome:
        """Search under a limit on the size. ``effort`` is a multiple of the first probe's."""
        settings, formulation = self._settings, self._formulation
        if settings.time_limit is None and settings.gap is None:
            share = 1.0 if effort == math.inf else effort * params.PROBE_EFFORT
            settings = replace(settings, effort=settings.effort * share)
        else:
            timed = settings.time_limit is not None and settings.time_limit < math.inf
            first = params.FIRST_PROBE_SHARE * (settings.time_limit or 0) if timed else params.PROBE_SECONDS
            seconds = effort * max(first, params.PROBE_SETUPS * work.setup_seconds(self.sizes.problem))
            settings = replace(settings, time_limit=min(self._left, seconds), gap=None)
        if limit is not None:
            formulation = self.sizes.under(formulation, limit)
        outcome = engine.probe(
            self.sizes.problem, formulation, replace(settings, progress=lambda _: self._tell()), start
        )
        self.interrupted, self._distrusted = outcome.interrupted, self._distrusted or outcome.refuted
        for chosen in outcome.choices:
            self._offer(chosen)
        if limit is not None and self._rules_out(outcome):
            self._rule_out(limit)
        return outcome

    def _rules_out(self, outcome: Outcome) -> bool:
        return outcome.complete and all(value < self._goal for value in outcome.values)

    def _rule_out(self, limit: int) -> None:
        """Take a proof that no choice of at most this size meets the target."""
        self.lower = self.lower if self._distrusted else max(self.lower, limit + 1)
        self._tell()

    def _offer(self, chosen: Longs) -> None:
        """Keep what is needed of a choice, if it meets the rules and the target and is no larger than the best."""
        problem = self.sizes.problem
        if (
            not problem.admits(chosen)
            or self._formulation.model.value(np.setdiff1d(chosen, problem.decided)) < self._goal
        ):
            return
        trimmed = np.concatenate([problem.decided, self._polisher.trim(chosen, self.sizes.of_set, self._goal)])
        for choice in (trimmed, chosen):  # Rounded weights can make a choice seem to meet the target.
            value = quick_score(problem, choice)[0]
            if value >= self.sizes.target.need:
                if self.best is None or (self.sizes.size(choice), -value) <= (self.size, -self.value):
                    self.value, self.best = value, choice
                    self._tell()
                return

    def _tell(self) -> None:
        if self.best is None:
            return
        if self.lower > self.size:
            self.lower, self._distrusted = self._plain_lower, True
            warn_of_refuted_bound()
        size = self.sizes.target.size(self.sizes.problem.system, self.best)
        self._listener(self.value, size, min(size, self.sizes.in_user_units(self.lower)))

    def _polish(self, late: Callable[[], bool]) -> None:
        """Among the choices that are no larger, make the best lean. What that gains may let another set go."""
        size = None
        while self.best is not None and size != self.size:
            size, within = self.size, self.sizes.limited(self._formulation.model, self.size)
            self._offer(self._polisher.polish(self.best, late, within=within))
