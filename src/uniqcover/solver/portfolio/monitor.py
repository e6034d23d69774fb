"""The calling thread's part in a run: it keeps the clock, hears Ctrl-C and reports progress, while others work."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from uniqcover.base.arrays import Longs
from uniqcover.result import Progress
from uniqcover.solver import params
from uniqcover.solver.settings import Settings


class Outcome(NamedTuple):
    """How a run ended."""

    choices: list[Longs]
    """The best choices found, best first. There may be none."""
    bound: int | float
    complete: bool
    """Whether it is proven that no better choice is missing from them."""
    values: Sequence[int] = ()
    """The choices' values in the model."""
    rest: int | float = math.inf
    """No choice outside ``choices`` is worth more."""
    ceiling: int = 0
    """The bound in the model."""
    refuted: bool = False
    """Whether a bound had to be withdrawn."""
    seconds: float = 0.0
    interrupted: bool = False
    history: Sequence[Progress] = ()


class SolveMonitor:
    """Holds the best answer of a run in the user's terms."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.began = time.perf_counter() - settings.spent
        self.limit = self.deadline = self.began + (math.inf if settings.time_limit is None else settings.time_limit)
        """The search ends at the deadline, which may leave some time before the limit for finishing."""
        self.interrupted = False
        self.history: list[Progress] = []
        self.outcome = Outcome([], math.inf, False)
        self._lock, self._closed = threading.Lock(), False

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    def closed(self) -> bool:
        """Whether the caller has stopped waiting."""
        return self._closed

    def should_stop(self) -> bool:
        """Whether the workers should start nothing more."""
        return self._closed or time.perf_counter() >= self.deadline

    def report(self, outcome: Outcome, value: int | float) -> None:
        """Hand in all that is known, and the value of its first choice."""
        with self._lock:
            if self._closed:
                return
            self.outcome, last = outcome, self.history[-1] if self.history else Progress(0.0, -math.inf, math.inf)
            if outcome.refuted and outcome.bound > last.upper_bound:
                self.history = [replace(s, upper_bound=max(s.upper_bound, outcome.bound)) for s in self.history]
            if outcome.choices and (value > last.value or outcome.bound < last.upper_bound):
                self.history.append(Progress(self.seconds, value, outcome.bound))

    def run(self, job: Callable[[], None]) -> Outcome:
        """Run ``job`` until it ends or must stop."""
        done, failures = threading.Event(), []

        def guarded() -> None:
            try:
                job()
            except BaseException as error:
                failures.append(error)
            finally:
                done.set()

        try:
            threading.Thread(target=guarded, name="uniqcover").start()
            started, waiting = time.perf_counter(), True
            while waiting:  # At least one report, however soon the job ends.
                end = max(self.deadline, started) + params.GRACE_SECONDS
                finished = done.wait(min(params.PROGRESS_SECONDS, end - time.perf_counter()))
                waiting = not finished and time.perf_counter() < end
                self._call_progress()
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            with self._lock:
                self._closed = True
        if failures:
            raise failures[0]
        return self.outcome._replace(seconds=self.seconds, interrupted=self.interrupted, history=self.history)

    def _call_progress(self) -> None:
        if self.settings.progress and self.history:
            last = self.history[-1]
            self.settings.progress(Progress(self.seconds, last.value, last.upper_bound))
