"""Searchers and provers on several threads, in rounds. They meet only between rounds, which makes a run repeatable."""

import dataclasses
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor

import numpy as np

from uniqcover.bounds.tree import Prover, deal
from uniqcover.knowledge import Knowledge
from uniqcover.model import Model
from uniqcover.search.portfolio import Searcher


class Team:
    """Work is counted in units of about a nanosecond on a current processor."""

    def __init__(self, model: Model, known: Knowledge, cutoff: Callable[[int], int], seed: int, threads: int) -> None:
        self.known, self.cutoff = known, cutoff
        rngs = np.random.default_rng(seed).spawn(threads)
        self.searchers = [Searcher(model, dataclasses.replace(known), rng) for rng in rngs]
        self.provers = [Prover(model, dataclasses.replace(known), cutoff) for _ in rngs]
        self.provers[0].plant()
        self._owed = 0.5

    @property
    def bound(self) -> int:
        return max(self.cutoff(self.known.value), *(prover.bound for prover in self.provers))

    def play(self, pool: Executor, quota: float, until: float, stopped: Callable[[], bool]) -> None:
        """One round: each thread works until it has done ``quota`` or the clock shows ``until``."""
        threads = len(self.provers)
        self._owed += threads * 0.5
        proving = min(int(self._owed), threads, 1 + sum(prover.waiting for prover in self.provers))
        self._owed = min(1.0, self._owed - proving)
        provers = sorted(self.provers, key=lambda prover: -prover.bound)[:proving]
        if provers:
            deal(self.provers, provers)
        workers: list[Prover | Searcher] = [*provers, *self.searchers[: threads - proving]]
        for worker in workers:
            worker.known.learn(self.known)
        others = [pool.submit(_work, worker.steps, quota, until, stopped) for worker in workers[1:]]
        _work(workers[0].steps, quota, until, stopped)
        for other in others:
            other.result()
        for worker in workers:
            self.known.learn(worker.known)


def _work(steps: Iterator[int], quota: float, until: float, stopped: Callable[[], bool]) -> None:
    for work in steps:
        quota -= work
        if not work or quota <= 0 or stopped() or time.perf_counter() >= until:
            return
