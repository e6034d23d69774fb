"""Local searches and trees on several threads. They meet only between rounds, which makes a run repeatable."""

import dataclasses
import itertools
import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor

import numpy as np

from uniqcover.solver import params
from uniqcover.solver.incumbent import Incumbent
from uniqcover.solver.mip.agent import MipAgent
from uniqcover.solver.model import Holders, Model
from uniqcover.solver.portfolio.local_search import LocalSearch
from uniqcover.solver.search.state import NO_VALUE
from uniqcover.solver.settings import Settings
from uniqcover.solver.statistics import Statistics
from uniqcover.solver.tree.branch_and_bound import BranchAndBound, rebalance


class ParallelPortfolio:
    def __init__(
        self,
        model: Model,
        holders: Holders,
        incumbent: Incumbent,
        cutoff: Callable[[int], int],
        settings: Settings,
        statistics: Statistics,
    ) -> None:
        self.incumbent, self.cutoff, self._model = incumbent, cutoff, model
        *rngs, mip_rng = np.random.default_rng(settings.seed).spawn(settings.threads + 1)
        self.mip = MipAgent(model, incumbent, cutoff, mip_rng, statistics)
        self.searches = [LocalSearch(model, holders, dataclasses.replace(incumbent), rng, statistics) for rng in rngs]
        self.trees = [BranchAndBound(model, dataclasses.replace(incumbent), cutoff, statistics) for _ in rngs]
        self._proving = model.ways is None or model.n_sets <= params.CHANNEL_TREE_SETS
        if self._proving:
            self.trees[0].init_root()
        self._allotment, self._mip_bound = _Allotment(), math.inf
        self.mip_refuted = False
        """Whether a choice has beaten a bound of HiGHS."""

    @property
    def bound(self) -> int:
        """No choice outside the incumbent's pool is worth more than this. It rises if HiGHS's bound is refuted."""
        return max(self.cutoff(self.incumbent.threshold), int(min(self._tree_bound, self._mip_bound)))

    @property
    def trees_refuted(self) -> bool:
        """Whether a choice has beaten what the trees took for a bound."""
        claimed = max(max(tree.bound, self.cutoff(tree.incumbent.value)) for tree in self.trees)
        beaten = min(claimed, *(tree.root_bound for tree in self.trees)) < self.incumbent.value
        return self._proving and bool(self.incumbent.pool) and (beaten or any(tree.refuted for tree in self.trees))

    @property
    def _tree_bound(self) -> int:
        if not self._proving:
            return -NO_VALUE
        return max(self.cutoff(self.incumbent.threshold), *(tree.bound for tree in self.trees))

    def run_round(self, pool: Executor, quota: float, until: float, stopped: Callable[[], bool]) -> None:
        """One round: each thread works until it has done ``quota`` or the clock shows ``until``."""
        if threads := len(self.trees) - self.mip.busy:
            self._run_workers(pool, threads, quota, until, stopped)
        else:
            time.sleep(params.MIP_POLL_SECONDS)
        self.meet_mip()

    def meet_mip(self) -> None:
        """Exchange what is known with the worker that runs HiGHS."""
        mip = self.mip
        if mip.failure is not None:
            raise mip.failure
        self._mip_bound = mip.context.bound  # Before the choices, since it bounds only those that they leave out.
        self.incumbent.learn(mip.context.incumbent)
        if self._mip_bound < self.incumbent.value:
            self._mip_bound, self.mip_refuted = math.inf, True
        mip.tree_bound, mip.root_is_solved = self._tree_bound, any(tree.branched for tree in self.trees)

    def _run_workers(
        self, pool: Executor, threads: int, quota: float, until: float, stopped: Callable[[], bool]
    ) -> None:
        work_on_hand = sum(tree.waiting + tree.busy for tree in self.trees)
        outdone = self._mip_bound < self._tree_bound or (self._model.covering and self.mip.busy)
        state = (self.incumbent.threshold, self._tree_bound, self.mip.root_is_solved, outdone)
        proving = min(work_on_hand, self._allotment.trees(threads, *state))
        trees = sorted(self.trees, key=lambda tree: (-tree.bound, not tree.busy))[:proving]
        if trees:
            rebalance(self.trees, trees)
        workers: list[BranchAndBound | LocalSearch] = [*trees, *self.searches[: threads - proving]]
        for worker in workers:
            worker.incumbent.learn(self.incumbent)
        before = dataclasses.replace(self.incumbent)
        others = [pool.submit(_work, worker.steps, quota, until, stopped) for worker in workers[1:]]
        _work(workers[0].steps, quota, until, stopped)
        for other in others:
            other.result()
        for worker in workers:
            self._join(before, worker.incumbent)
            self.incumbent.learn(worker.incumbent)

    def _join(self, before: Incumbent, other: Incumbent) -> None:
        """Two threads that improved the same choice have mostly done so in different places, so try both changes."""
        if before.pool and min(self.incumbent.value, other.value) > before.value:
            changes = (np.setxor1d(before.chosen, found.chosen) for found in (self.incumbent, other))
            both = np.setxor1d(before.chosen, np.union1d(*changes))
            if self._model.admits(both):
                self.incumbent.offer(self._model.value(both), both)

    def warm_up(self) -> None:
        """Call every kernel once."""
        self.searches[0].warm_up()
        self.trees[0].init_root(brief=True)
        list(itertools.islice(self.trees[0].steps, 4))


class _Allotment:
    """Splits the threads between search and proof, by how fast each has lately been closing the gap."""

    def __init__(self) -> None:
        self._owed = params.FIRST_TREE_CREDIT
        self._rounds: list[tuple[int, int]] = []

    def trees(self, threads: int, value: int, bound: int, branched: bool, outdone: bool) -> int:
        self._rounds.append((value, bound))
        share = params.TREE_SHARE
        if len(self._rounds) > params.JUDGE_AFTER_ROUNDS:
            old_value, old_bound = self._rounds[len(self._rounds) // 4]
            closed = (old_bound - bound) / max(1, old_bound - value)
            if outdone and closed < params.CLOSING_ABOVE:
                share = params.OUTDONE_TREE_SHARE
            elif closed < params.STALLED_BELOW:
                share = params.STALLED_TREE_SHARE
            elif closed > params.CLOSING_ABOVE and old_value == value:
                share = params.CLOSING_TREE_SHARE
        late_value, late_bound = self._rounds[len(self._rounds) // 2]
        if branched and value - late_value > late_bound - bound:
            share = min(share, params.STALLED_TREE_SHARE)
        self._owed += share * threads
        count = min(threads, int(self._owed))
        self._owed -= count
        return count


def _work(steps: Iterator[int], quota: float, until: float, stopped: Callable[[], bool]) -> None:
    for done in steps:
        quota -= done
        if not done or quota <= 0 or stopped() or time.perf_counter() >= until:
            return
