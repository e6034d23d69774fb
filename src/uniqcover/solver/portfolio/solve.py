"""One run of the search: a first answer at once, then search and bounds side by side."""

import math
import time
from collections.abc import Callable, Iterable

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.core.problem import Problem
from uniqcover.errors import warn_of_refuted_bound
from uniqcover.result import relative_gap
from uniqcover.solver import params, work
from uniqcover.solver.bounds.subgradient import Subgradient
from uniqcover.solver.formulation import Formulation, formulate
from uniqcover.solver.incumbent import Incumbent, Solution
from uniqcover.solver.model import NOTHING, Holders, Model, top
from uniqcover.solver.portfolio import rounds
from uniqcover.solver.portfolio.finish import listing_seconds, pool_size
from uniqcover.solver.portfolio.monitor import Outcome, SolveMonitor
from uniqcover.solver.portfolio.parallel import ParallelPortfolio
from uniqcover.solver.presolve import presolve, restrict
from uniqcover.solver.search.channels import ChannelSearch
from uniqcover.solver.search.greedy import enveloped, greedy
from uniqcover.solver.search.state import NO_VALUE, new_state
from uniqcover.solver.search.weighting import first_cover
from uniqcover.solver.settings import Settings
from uniqcover.solver.start import fitting
from uniqcover.solver.statistics import Statistics


class Solve:
    """One run. Its incumbent is in terms of the free sets of the whole problem."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        any_choice: bool = False,
        start: Longs = NOTHING,
        formulation: Formulation | None = None,
        known_bound: float = math.inf,
    ) -> None:
        """A ``formulation`` takes the place of the problem's own. ``known_bound`` holds for every choice in it."""
        self.problem, self.settings, self.monitor = problem, settings, SolveMonitor(settings)
        self.formulation, self.statistics, self.any_choice = formulation or formulate(problem), Statistics(), any_choice
        full, free = self.formulation.model, self.formulation.free
        self.potentials = full.potentials()[free]
        largest = full.constant + sum(np.maximum(self.potentials[top(self.potentials, full.k)], 0).tolist())
        self.known_bound, self.plain_bound = known_bound, min(largest, self.formulation.ceiling)
        self.bound = int(min(self.plain_bound, known_bound))
        """No choice outside the incumbent's pool is worth more than this. The plain bound rests on next to nothing."""
        self.refuted = self.distrusted = False
        """Whether a choice has beaten a bound, and whether that was one of our own, so that no more are taken."""
        self.listing_seconds = listing_seconds(self.formulation)
        self.incumbent = Incumbent(full.floor(), np.zeros(0), pool_size(problem, settings, self.listing_seconds))
        self.offer(NOTHING)
        if len(start):  # Here, so that neither the clock nor Ctrl-C can come first.
            self.offer(self._within(start))
        if len(full.rows.members) > params.LARGE_MEMBERSHIPS and not (full.covering or problem.planned):
            # Greedy would be slow to begin.
            heads = free[np.argsort(-self.potentials, kind="stable")[: params.HEAD_SETS]]
            self.offer(np.setdiff1d(fitting(problem, heads), problem.include))

    def _within(self, start: Longs) -> Longs:
        """As much of a start as may be chosen, and fits the count and the budget."""
        return self.formulation.model.fit(start[np.isin(start, self.formulation.free)])

    def offer(self, chosen: Longs) -> None:
        """Hand in a choice that may not be feasible."""
        full = self.formulation.model
        self.report([Solution(full.value(chosen), chosen)] if full.admits(chosen) else [])

    def report(self, solutions: Iterable[Solution], bound: int | None = None) -> None:
        """Hand in feasible choices, and a bound on those that are not in the pool after that."""
        incumbent, formulation = self.incumbent, self.formulation
        incumbent.offer_all(solutions)
        if incumbent.pool and incumbent.value > self.known_bound:
            self.distrust()
        if not self.distrusted and bound is not None:
            self.bound = min(bound, self.bound)
        values, choices = [value for value, _ in incumbent.pool], [chosen for _, chosen in incumbent.pool]
        upper_bound, rest = map(formulation.bound_in_user_units, (max(self.bound, incumbent.value), self.bound))
        outcome = Outcome(
            choices, upper_bound, self.complete, values, rest, max(self.bound, incumbent.value), self.refuted
        )
        self.monitor.report(outcome, formulation.in_user_units(incumbent.value))
        if self.settings.time_limit is not None:
            share = params.FINISH_SHARE if formulation.model.ways is None else params.CHANNEL_FINISH_SHARE
            polishing = min(work.polishing(formulation.model) * work.SECONDS, share * self.settings.time_limit)
            self.monitor.deadline = self.monitor.limit - polishing - len(choices[1:]) * self.listing_seconds

    def distrust(self) -> None:
        """A choice has beaten one of our own bounds. Without a time limit the run ends, as it can prove nothing."""
        self.bound, self.refuted, self.distrusted = self.plain_bound, True, True

    @property
    def complete(self) -> bool:
        return self.bound <= self.formulation.cutoff(self.incumbent.threshold)

    @property
    def reached(self) -> bool:
        """Whether there is a goal, and a choice that meets it."""
        goal = self.formulation.goal
        return goal is not None and bool(self.incumbent.pool) and self.incumbent.value >= goal

    def outcome(self, job: Callable[[], None]) -> Outcome:
        outcome = self.monitor.run(job)
        self.statistics.log(float(self.formulation.scale.unit))
        if outcome.refuted:
            warn_of_refuted_bound()
        return outcome._replace(choices=[np.concatenate([self.problem.decided, chosen]) for chosen in outcome.choices])

    def should_stop(self) -> bool:
        formulation, incumbent = self.formulation, self.incumbent
        gap = math.inf if self.any_choice else self.settings.gap
        if gap is not None and len(incumbent.pool) == incumbent.size:
            last, bound = formulation.in_user_units(incumbent.threshold), formulation.bound_in_user_units(self.bound)
            if relative_gap(last, bound) <= gap:
                return True
        hopeless = self.distrusted and self.settings.time_limit is None
        return self.complete or self.reached or hopeless or self.monitor.should_stop()

    def presolved(self) -> tuple[Model, Longs]:
        began = time.perf_counter()
        formulation, every_choice = self.formulation, self.incumbent.size > 1
        model, sets, *_ = formulation.presolved or presolve(formulation.model, formulation.free, every_choice)
        self.statistics.add("presolve", calls=1, seconds=time.perf_counter() - began)
        if not model.possible():
            self.report([], self.incumbent.floor)
        return model, sets

    def baseline(self) -> None:
        model, sets = self.presolved()
        if model.possible():
            self.greedy(model, sets)
            self.rough_bound(model)

    def rough_bound(self, model: Model) -> None:
        descent, count = Subgradient(model), min(params.ROUGH_STEPS, 1 + params.ROUGH_WORK // (model.size + 1))
        steps = descent.descend(count, lambda: self.incumbent.value)
        for _ in self.statistics.track("subgradient", steps, lambda: -descent.certificate.bound):
            if self.should_stop():
                break
        if self.incumbent.pool and descent.certificate.bound < self.incumbent.value:
            self.distrust()
        self.report([], descent.certificate.bound)

    def greedy(self, model: Model, sets: Longs, start: Longs = NOTHING) -> Holders:
        """With a budget, the better of going by gain and by gain for the cost. Returns the holders, for reuse."""
        known, start = self.formulation.presolved, np.flatnonzero(np.isin(sets, start))
        holders = known[2] if known and known[0] is model else model.holders()
        if model.covering:
            self._construct(model, sets, first_cover(model, np.random.default_rng(self.settings.seed)))
            return holders
        goal = self.formulation.goal
        firsts = [NOTHING, start] if len(start) and model.constrained else [NOTHING]
        if len(start) and goal is not None:  # A probe's start is better than anything that greedy would find afresh.
            firsts = [start, NOTHING] if model.constrained else [start]
        for first in firsts:
            for per_cost in (True, False) if model.budget else (False,):
                for guide in (model, enveloped(model)) if model.depth > 1 else (model,):
                    if not self.reached:
                        state = new_state(guide, first, holders)
                        steps = greedy(guide, state, per_cost, goal if guide is model else None)
                        self._construct(model, sets, (state.best_choice for _ in steps), recount=guide is not model)
        return holders

    def _construct(self, model: Model, sets: Longs, found: Iterable[tuple[int, Longs]], recount: bool = False) -> None:
        began, before = time.perf_counter(), max(0, self.incumbent.value)
        for value, chosen in found:
            if value != NO_VALUE:
                self.report([Solution(model.value(chosen) if recount else value, sets[chosen])])
            if self.monitor.closed():
                break
        gain = max(0, self.incumbent.value) - before
        self.statistics.add("greedy", calls=1, seconds=time.perf_counter() - began, gain=gain)

    def on_channels(self, starts: list[Longs]) -> None:
        """As `auto`, for a model of copies. Each start is first given channels by a short, cold annealing."""
        model, sets = self.presolved()
        if not model.possible():
            return
        search = ChannelSearch(model, np.random.default_rng(self.settings.seed))
        for start in starts:
            if not self.reached:
                search.go_to(np.flatnonzero(np.isin(sets, self._within(start))))
                steps = search.anneal(search.chosen, 0.0, params.FIRST_CHANNEL_STEPS, fill=True)
                self._construct(model, sets, (found[1:] for found in steps))
        if not self.should_stop():
            self.improve(model, sets, model.holders())

    def auto(self, start: Longs) -> None:
        full, free, start = self.formulation.model, self.formulation.free, self._within(start)
        # The largest set is an answer even if the time runs out before greedy has begun.
        self.offer(full.fit(free[top(self.potentials, 1)]))
        few = min(params.HEAD_SETS + params.HEAD_SETS_PER_CHOICE * full.k, len(free) // params.HEAD_FRACTION)
        if (
            len(full.members) + len(full.rows.members) > params.LARGE_MEMBERSHIPS
            and few
            and not (full.covering or self.formulation.presolved)
        ):
            self.greedy(*restrict(full, np.sort(free[top(self.potentials / (1 + full.cost[free]), few)]))[:2])
            if self.should_stop():
                return
        model, sets = self.presolved()
        if model.possible() and not self.reached:
            holders = self.greedy(model, sets, start)
            if not self.should_stop():
                self.improve(model, sets, holders)

    def improve(self, model: Model, sets: Longs, holders: Holders) -> None:
        settings = self.settings
        incumbent = Incumbent(self.incumbent.floor, model.potentials() / (1.0 + model.cost), self.incumbent.size)
        for _, chosen in self.incumbent.pool:  # Presolve may have dropped a set of it, but only a needless one.
            incumbent.offer(model.value(kept := np.flatnonzero(np.isin(sets, chosen))), kept)
        portfolio = ParallelPortfolio(model, holders, incumbent, self.formulation.cutoff, settings, self.statistics)

        known, before = dict[int, Solution](), self.bound

        def go_on() -> bool:
            nonlocal known
            fresh = [entry for entry in incumbent.pool if id(entry) not in known]
            known, self.bound = (
                {id(entry): entry for entry in incumbent.pool},
                self.plain_bound if self.distrusted else before,
            )
            self.refuted |= portfolio.mip_refuted
            if portfolio.trees_refuted:
                self.distrust()
            self.report((Solution(value, sets[chosen]) for value, chosen in fresh), portfolio.bound)
            return not self.should_stop()

        rounds.run(portfolio, model, settings, self.monitor, go_on)
