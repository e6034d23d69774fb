"""One thread's search: fresh choices, and several ways to improve the best one, each given time as it earns it."""

import math
import time
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import get_args

import numpy as np

from uniqcover.base.arrays import Floats, Longs
from uniqcover.solver import params, work
from uniqcover.solver.incumbent import Incumbent, Solution
from uniqcover.solver.model import Holders, Model, Steps, top
from uniqcover.solver.presolve import restrict
from uniqcover.solver.search.channels import ChannelSearch
from uniqcover.solver.search.lns import RegionSearch
from uniqcover.solver.search.neighbours import exchanges, neighbours
from uniqcover.solver.search.runner import HeuristicRunner
from uniqcover.solver.search.state import NO_VALUE
from uniqcover.solver.search.tuning import ConfigTuner, HeuristicConfig, Moves, around
from uniqcover.solver.search.weighting import new_weighting, weighting_moves
from uniqcover.solver.statistics import Statistics
from uniqcover.solver.tree.branch_and_bound import BranchAndBound


@dataclass
class Operator:
    name: str
    run: Callable[[float], Steps]
    """Takes a quota of work."""
    due: float
    adaptive_weight: float = 1.0
    """Multiplies the operator's usual share of the work."""
    pace: float = 0.0
    """What its last run gained for a unit of work."""


class LocalSearch:
    def __init__(
        self, model: Model, holders: Holders, incumbent: Incumbent, rng: np.random.Generator, statistics: Statistics
    ) -> None:
        self.model, self.incumbent, self.rng, self._statistics = model, incumbent, rng, statistics
        self._runner = HeuristicRunner(model, holders, incumbent, rng)
        self._near: Floats = np.zeros(0)
        self.deadline, self._last_seconds = math.inf, work.SECONDS
        """When the run ends by the clock, and how long the last annealing with channels took."""
        self._stale = 0.0
        self._elite: list[tuple[int, Longs]] = []
        roomy = max(model.least, len(incumbent.chosen)) < params.ROOMY * model.k
        self._tuner = ConfigTuner(rng, roomy)
        self._lns = RegionSearch(self._runner, self._tuner)
        least, most = params.FIRST_RUN_PASSES
        self._length = min(max(params.FIRST_RUN, least * model.size), most * model.size)
        # The more neighbourhoods a choice has, the less a run over all of it can match them.
        regions = 1.0 if roomy else max(1, min(len(incumbent.chosen) / params.LNS_MANY_SETS, params.WEIGHT_RANGE[1]))
        later = params.RESTARTS_FIRST * self._length
        restarts = params.CUT_RESTARTS if model.frequency.max(initial=0) == 2 else 1.0
        self._operators = [
            Operator("restart", self._restart, later * (regions - 1), restarts / regions),
            Operator("reheat", self._reheat, later * regions),
            Operator("hopping", self._hop, 2 * later * regions),
            Operator("merge", self._merge, later * regions),
            Operator("lns", self._lns.run, later * (regions < 2), regions),
        ]
        if model.covering:
            runs = (partial(self._weighting, n, np.ones(model.rows.n_rows, np.int64)) for n in params.WEIGHTING_CORES)
            self._operators = [Operator("weighting", run, 0.0) for run in runs]
        if model.ways is not None:
            self._steps_each, self._length = params.FIRST_CHANNEL_STEPS * params.CHANNEL_RUN_GROWTH, params.FIRST_RUN
            self._operators = [Operator("annealing", self._anneal_all, 0.0), Operator("regions", self._regions, 1.0)]
        self._expanded: set[bytes] = set()
        if incumbent.size > 1:
            self._operators.insert(0, Operator("neighbours", self._neighbours, 0.0))
        self.steps = self._work()

    def warm_up(self) -> None:
        """Call every kernel of the search once."""
        for moves in get_args(Moves):
            list(self._runner.run(HeuristicConfig(moves), 1, np.arange(self.model.n_sets)))
        list(self._lns.run(1))
        list(self._prices(self.incumbent.chosen))

    def _work(self) -> Steps:
        while True:
            operator = min(self._operators, key=lambda operator: operator.due)
            self._admit(Solution(self.incumbent.value, self.incumbent.chosen))
            before, spent, share = self._runner.gained, 1, params.OPERATOR_SHARES[operator.name]
            steps = operator.run(self._length * share)
            for done in self._statistics.track(operator.name, steps, lambda: self.incumbent.value):
                spent += done
                yield done
            # Fresh choices feed all the others, whatever they find themselves.
            if operator.name not in ("restart", "annealing"):
                operator.pace = (self._runner.gained - before) / spent
                kept_up = operator.pace > params.KEEPING_UP * max(other.pace for other in self._operators)
                factor = params.REWARD if kept_up else params.DECAY
                operator.adaptive_weight = float(np.clip(operator.adaptive_weight * factor, *params.WEIGHT_RANGE))
            operator.due += spent / (share * operator.adaptive_weight)

    def _restart(self, quota: float) -> Steps:
        """Start from nothing. Each such run is longer than the last."""
        config = self._tuner.next()
        core = yield from self._core(config.core_factor)
        found = yield from self._runner.run(config, quota, core)
        # A core holds good choices, so the smaller it is, the sooner a run finds one again. That is no merit.
        self._tuner.record(config, found.value if found and not self._is_elite(found) else self.incumbent.floor)
        self._admit(found)
        if not self._tuner.untried:  # Until then, all have the same chance.
            self._length = min(self._length * params.RUN_GROWTH, params.LONGEST_RUN)
        yield from self._crossover(found, quota / params.CROSSOVER_DIVISOR)

    def _reheat(self, quota: float) -> Steps:
        """Warm the best choice a little and cool it again. It gains in some places and loses in others."""
        return self._shake(self._tuner.reheating(), quota)

    def _hop(self, quota: float) -> Steps:
        return self._shake(self._tuner.hopping(), quota)

    def _shake(self, config: HeuristicConfig, quota: float) -> Steps:
        core = yield from self._core(config.core_factor)
        found = yield from self._runner.run(config, quota, core, start=self.incumbent.chosen)
        yield from self._crossover(found, quota / params.CROSSOVER_DIVISOR)

    def _merge(self, quota: float) -> Steps:
        """Search among the sets of the best choices."""
        if len(self._elite) > 1:
            core = np.unique(np.concatenate([chosen for _, chosen in self._elite]))
            self._admit((yield from self._runner.run(self._tuner.merging(), quota, core)))
        else:
            yield int(quota)

    def _weighting(self, per_row: float, weights: Longs, quota: float) -> Steps:
        """Row weighting from the best choice, among the sets that the bounds favour. Each run lasts longer.

        The rows' ``weights`` carry over, since they are most of what the search has learnt.
        """
        model, incumbent = self.model, self.incumbent
        count = (
            min(model.n_sets, per_row * model.rows.n_rows) if incumbent.revision and incumbent.pool else model.n_sets
        )
        favoured = top(incumbent.priority, int(count))
        if count < model.n_sets:
            wider = top(incumbent.priority, int(params.WEIGHTING_WIDER * count))
            favoured = np.append(favoured, self.rng.choice(wider, int(count)))
        subproblem = restrict(model, np.union1d(favoured[incumbent.priority[favoured] > -np.inf], incumbent.chosen))
        core, self._length = subproblem.model, min(self._length * params.RUN_GROWTH, params.LONGEST_RUN)
        yield work.heuristic_setup(model, core)
        if not core.k or not core.possible():
            return
        state = new_weighting(core, np.searchsorted(subproblem.sets, incumbent.chosen), weights[subproblem.rows])
        for _ in range(1 + int(quota // params.SLICE)):
            beat = incumbent.threshold if incumbent.pool else NO_VALUE
            weighting_moves(core, state, self._runner.rng_state, beat, step := int(min(quota, params.SLICE)))
            value, chosen = state.best_choice
            self._runner.offer(value, subproblem.postsolve(chosen))
            yield work.KERNEL_CALL + step
        weights[subproblem.rows] = state.weights

    @cached_property
    def _channels(self) -> ChannelSearch:
        return ChannelSearch(self.model, self.rng)

    def _anneal_all(self, _: float) -> Steps:
        """With channels: warm the whole of the best choice, and cool it more slowly than the last time."""
        self._channels.go_to(self.incumbent.chosen)
        began, growth = time.perf_counter(), params.CHANNEL_RUN_GROWTH
        # A run that the clock cuts short is lost, so the last one is made to fit.
        room = params.LAST_CHANNEL_RUN * (self.deadline - began) / self._last_seconds
        self._steps_each *= growth if room > growth * (1 + growth) / 2 else max(0.0, room)
        yield from self._anneal(self._channels.chosen, around(self.rng, *params.CHANNEL_HEAT), self._steps_each)
        self._last_seconds = time.perf_counter() - began

    def _regions(self, quota: float) -> Steps:
        """With channels: anneal a few sets at a time, moving on to any choice that is as good."""
        value, (least, most) = NO_VALUE, params.CHANNEL_REGION
        while quota > 0:
            if self.incumbent.value > value:
                self._channels.go_to(self.incumbent.chosen)
                value = self.incumbent.value
            region = self._channels.region(int(least * (most / least) ** self.rng.random()))
            for done in self._anneal(region, around(self.rng, *params.REGION_HEAT), params.CHANNEL_REGION_STEPS):
                quota -= done
                yield done

    def _anneal(self, moving: Longs, heat: float, steps_each: float) -> Steps:
        for done, value, chosen in self._channels.anneal(moving, heat, steps_each):
            self._runner.offer(value, chosen)
            yield done + work.KERNEL_CALL + work.ranking(len(chosen))

    def _neighbours(self, quota: float) -> Steps:
        """Most runners-up are one exchange from a better choice, so look beside each of the best."""
        model, incumbent = self.model, self.incumbent
        while unexpanded := next((s for s in incumbent.pool if s.chosen.tobytes() not in self._expanded), None):
            self._expanded.add(unexpanded.chosen.tobytes())
            done = work.pricing(model, len(unexpanded.chosen)) + work.KERNEL_CALL
            for solution in neighbours(model, self._runner.holders, unexpanded.chosen, incumbent.size):
                if solution:
                    self._runner.offer(*solution)
                yield (step := work.new_state(model) + work.pool_entry(len(incumbent.pool)))
                quota -= step
            yield done
            if (quota := quota - done) <= 0:
                return
        yield int(quota) + 1

    def _crossover(self, other: Solution | None, quota: float) -> Steps:
        """Where ``other`` differs from the best choice, take the better of the two, by a short branch and bound."""
        incumbent = self.incumbent
        yield work.crossover_setup(self.model)
        if other is None:
            return
        differing, common = np.setxor1d(other.chosen, incumbent.chosen), np.intersect1d(other.chosen, incumbent.chosen)
        subproblem = restrict(self.model, differing, common)
        if not subproblem.model.k:
            return
        found = Incumbent(incumbent.value, np.zeros(subproblem.model.n_sets))
        tree, quota = (
            BranchAndBound(subproblem.model, found, lambda value: value, Statistics()),
            quota + params.CROSSOVER_WORK,
        )
        tree.init_root(brief=True)
        while quota > 0:
            quota -= (done := next(tree.steps))
            for value, chosen in found.pool:
                self._runner.offer(value, subproblem.postsolve(chosen))
            if not done:
                return
            yield done

    def _core(self, core_factor: float) -> Generator[int, None, Longs]:
        """The sets that the bounds favour, and those that come nearest to entering a good choice."""
        model, incumbent = self.model, self.incumbent
        count = int(core_factor * (max(len(incumbent.chosen), model.least) + params.CORE_EXTRA))
        if count >= model.n_sets or not incumbent.pool:
            return np.arange(model.n_sets)
        if self._stale <= 0:  # Pricing every set is a pass over the whole model, so it must not be most of the work.
            self._near = yield from self._prices(self._elite[self.rng.integers(len(self._elite))][1])
            self._stale = params.REPRICE_PASSES * model.size
        self._stale -= self._length
        yield work.ranking(model.n_sets)
        favoured, near = top(incumbent.priority, count * 2 // 3), top(self._near, count // 3)
        return np.unique(np.concatenate([favoured, near, incumbent.chosen]))

    def _prices(self, chosen: Longs) -> Generator[int, None, Floats]:
        model = self.model
        prices, _ = exchanges(model, self._runner.holders, chosen, self._runner.budget_price)
        yield work.pricing(model, len(chosen))
        return prices

    def _admit(self, found: Solution | None) -> None:
        """Keep the best few distinct choices."""
        if found is not None and not self._is_elite(found):
            entry = found.value, np.sort(found.chosen)
            self._elite = sorted([entry, *self._elite], key=lambda entry: -entry[0])[: params.ELITE]

    def _is_elite(self, found: Solution) -> bool:
        chosen = np.sort(found.chosen)
        return any(np.array_equal(chosen, other) for _, other in self._elite)
