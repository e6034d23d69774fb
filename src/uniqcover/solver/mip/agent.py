"""Which job HiGHS gets next. It takes a core from the other workers only for as long as its jobs pay."""

import dataclasses
import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from uniqcover.solver import params
from uniqcover.solver.incumbent import Incumbent
from uniqcover.solver.mip import exact_cover
from uniqcover.solver.mip.clusters import Decomposition, cluster_pass
from uniqcover.solver.mip.components import Components
from uniqcover.solver.mip.context import Context
from uniqcover.solver.mip.process import UnavailableError
from uniqcover.solver.mip.subproblems import Neighbourhoods, core, recombine, search_core, solve_core
from uniqcover.solver.model import Model
from uniqcover.solver.statistics import Statistics


@dataclasses.dataclass
class _Turns:
    """When a kind of job may next run. Each job in a row that does not pay doubles the rest after it."""

    due: float = 0.0
    factor: float = 0.0

    def rest(self, began: float, paid: bool, at_least: float = 0.0) -> None:
        now, (first, most) = time.perf_counter(), params.MIP_REST
        self.factor = 0.0 if paid else min(most, max(first, 2 * self.factor))
        self.due = now + max(at_least, self.factor * (now - began))


class MipAgent:
    """Works beside the rounds and by the clock. A repeatable run calls only `try_exact_cover`, between two rounds."""

    def __init__(
        self,
        model: Model,
        shared: Incumbent,
        cutoff: Callable[[int], int],
        rng: np.random.Generator,
        statistics: Statistics,
    ) -> None:
        self.context = Context(model, dataclasses.replace(shared), cutoff, rng, self._refresh)
        self._shared, self._statistics = shared, statistics
        self.tree_bound, self.root_is_solved, self.busy = 2**62, False, False
        """The portfolio keeps the first two up to date, and gives up a thread while the third is true."""
        self.failure: BaseException | None = None
        self._stopping, self._stopped = threading.Event(), bool
        self._paid = False
        self._thread: threading.Thread | None = None

    def start(self, only_thread: bool) -> None:
        """If it has the ``only_thread``, it leaves the others at least half of the time."""
        if self._thread is None and self.context.model.ways is None:  # Its programs know no channels.
            self._thread = threading.Thread(target=self._guarded, args=(only_thread,), name="uniqcover-mip")
            self._thread.start()

    def stop(self) -> None:
        """Waits a moment, so that the job in hand is counted in the log."""
        self._stopping.set()
        if self._thread is not None:
            self._thread.join(2 * params.MIP_POLL_SECONDS)

    def try_exact_cover(self, stopped: Callable[[], bool]) -> None:
        self._stopped = stopped  # type: ignore[assignment]
        if exact_cover.is_partition(self.context.model):
            with self._available(), self._job("core"):
                search_core(self.context, core(self.context, self.context.incumbent.root), params.COVER_CHECKS)
        elif self._near_exact_cover():
            with self._available(), self._job("exact cover"):
                exact_cover.exact_cover(self.context, checks=params.EXACT_COVER_CHECKS)

    def _refresh(self) -> tuple[bool, int]:
        self.context.incumbent.learn(self._shared)
        return self._stopping.is_set() or self._stopped(), self.tree_bound

    def _near_exact_cover(self) -> bool:
        bound = self.context.best_bound()
        return exact_cover.is_near(self.context.model, self.context.incumbent.value, bound)

    def _guarded(self, only_thread: bool) -> None:
        try:
            with self._available():
                self._work(only_thread)
        except BaseException as error:
            self.failure = error

    def _work(self, only_thread: bool) -> None:
        context, proofs = self.context, self._proofs()
        if context.model.covering and context.model.size <= params.MIP_MOST_SIZE and not only_thread:
            with self._job("core"):  # HiGHS's relaxation suits a cover, and row weighting leaves it little to find.
                solve_core(context, core(context, context.incumbent.root), math.inf)
        neighbourhoods, searching, proving = None, _Turns(), _Turns()
        while not context.stopped():
            began, self._paid = time.perf_counter(), False
            if began >= proving.due and (pause := next(proofs, math.inf)) is not None:
                proving.rest(began, self._paid, pause)
            elif began >= searching.due and context.incumbent.pool and context.model.size <= params.MIP_MOST_SIZE:
                with self._job("neighbourhoods"):
                    neighbourhoods = neighbourhoods or Neighbourhoods(context)
                    neighbourhoods.improve()
                searching.rest(began, self._paid)
                if self._paid:  # A run of successes is not interrupted.
                    proving.due = max(proving.due, searching.due + params.MIP_PROOF_PAUSE)
            else:
                self._stopping.wait(params.MIP_POLL_SECONDS)
                continue
            if only_thread:
                self._stopping.wait(time.perf_counter() - began)

    def _proofs(self) -> Iterator[float | None]:
        """Each step is one job, and yields the seconds to leave before the next; or None if it is not yet time."""
        context, began = self.context, time.perf_counter()
        if self._near_exact_cover():
            with self._job("exact cover"):
                exact_cover.exact_cover(context, seconds=params.EXACT_COVER_SECONDS)
            yield 0.0
        while not self.root_is_solved:
            yield None
        if context.incumbent.root is not None and not context.model.covering:
            yield from self._decompositions()
        while True:
            subproblem = core(context, context.incumbent.root)
            trial = max(params.CORE_TRIAL_SECONDS, params.CORE_TRIAL_SHARE * (time.perf_counter() - began))
            if subproblem.model.size <= params.CORE_SIZE_PER_SECOND * trial:
                with self._job("core"):
                    if solve_core(context, subproblem, trial):
                        return
            yield params.CORE_REST * trial

    def _decompositions(self) -> Iterator[float]:
        """Ever larger clusters, for as long as they pay, until they are whole components."""
        context, root = self.context, self.context.incumbent.root
        components, size, best = Components(root), params.FIRST_CLUSTER, None
        easy = components.largest <= params.EASY_COMPONENT

        def whole_components() -> Iterator[float]:
            if components.count > 1:
                with self._job("components"):
                    components.solve(context, Decomposition(root).count_price)
                yield params.MIP_PROOF_PAUSE

        if easy:
            yield from whole_components()
        while size < components.largest:
            known = context.best_bound()
            with self._job("clusters"):
                latest = cluster_pass(context, root, size, on_trial=best is None)
            before = min(known, latest.relaxation_bound) if best is None else best
            if before - latest.bound < params.CLUSTER_HOPE * (before - context.incumbent.value):
                return
            with self._job("recombination"):
                recombine(context, root.subproblem.postsolve(np.flatnonzero(latest.favoured)))
            size, best = size * params.CLUSTER_GROWTH, latest.bound
            yield params.MIP_PROOF_PAUSE
        if not easy:
            yield from whole_components()

    @contextmanager
    def _job(self, name: str) -> Iterator[None]:
        context, began, self.busy = self.context, time.perf_counter(), True
        known, others = context.best_bound(), self.tree_bound - self._shared.value
        try:
            yield
        finally:
            # What the shared incumbent lacks is this job's own find.
            found, self.busy = context.incumbent.value - self._shared.value, False
            gain = max(0, found) * bool(self._shared.pool) + max(0, known - int(min(known, context.bound)))
            self._paid |= gain > params.MIP_PAYS * max(0, others - (self.tree_bound - self._shared.value))
            self._statistics.add(f"HiGHS {name}", calls=1, seconds=time.perf_counter() - began, gain=gain)

    @contextmanager
    def _available(self) -> Iterator[None]:
        try:
            yield
        except UnavailableError as error:
            logging.getLogger("uniqcover").info("Going on without HiGHS: %s.", error)
