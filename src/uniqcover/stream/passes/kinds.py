"""What a worker does with its batches in each kind of pass. Results combine in any order."""

import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.io.options import Options
from uniqcover.stream.data.config import COLUMN, LINE_BITS, SketchConfig
from uniqcover.stream.data.scanner import Keys
from uniqcover.stream.data.sets import Batch, gather
from uniqcover.stream.data.terms import CostsAndGroups
from uniqcover.stream.data.weights import Weights
from uniqcover.stream.input import interrupts
from uniqcover.stream.input.splits import InputSplit, SplitStats, read_split
from uniqcover.stream.passes.scouting import SolverScout
from uniqcover.stream.sketches import haste
from uniqcover.stream.sketches.id_log import IdLog
from uniqcover.stream.sketches.mixed import MixedPool
from uniqcover.stream.sketches.pool import Pool
from uniqcover.stream.sketches.summary import Shard, Summary

LEAST_SET_BYTES = 16 * 10**6
"""A set of this length is read under any limit on memory, so that a small limit does not refuse ordinary files."""


@dataclass(frozen=True)
class Pass:
    """A first pass, which summarises. The other kinds replace `begin` and `take`."""

    config: SketchConfig
    weights: Weights
    options: Options
    terms: CostsAndGroups = field(default_factory=CostsAndGroups, kw_only=True)
    id_log: IdLog | None = field(default=None, kw_only=True)
    fingerprinted: bool = field(default=True, kw_only=True)
    """Whether every set must be hashed, because the shards will be saved or read again."""

    @property
    def longest(self) -> int:
        """The bytes that one set may take while it is read."""
        return max(LEAST_SET_BYTES, self.config.memory_or_default // 2)

    def begin(self) -> "PassResult":
        return PassResult(Summary(self.config, self.weights))

    def take(self, state: "PassResult", batch: Batch) -> None:
        if self.id_log is not None:
            self.id_log.add(batch)
        summary = state.summary
        summary.usage = self.terms.fill(batch, summary.file_of(batch), self.config, summary.usage)
        summary.absorb(batch)


@dataclass(frozen=True)
class ImprovementPass(Pass):
    """A later pass: a mixed pool that begins with the sets of an ``earlier`` one, so its guide is good at once."""

    number: int
    earlier: Pool
    answer: Longs

    def begin(self) -> "PassResult":
        config = replace(self.config, method="auto", max_frequency=None)
        weights = self.earlier.weights
        pool = MixedPool(config, weights.only(weights.index.keys) if config.weights == COLUMN else weights, self.number)
        pool.begin_with(self.earlier, self.answer, SolverScout(config.seed + (self.number << LINE_BITS)))
        summary = Summary(config, pool.weights, pool)
        return PassResult(summary)


@dataclass(frozen=True)
class RecountPass(Pass):
    """A pass that fetches the chosen sets' elements: of those, the keys that leave ``residue`` by ``slices``."""

    positions: Longs
    residue: int
    slices: int

    def take(self, state: "PassResult", batch: Batch) -> None:
        state.summary.note(batch)
        rows = np.flatnonzero(np.isin(batch.positions, self.positions))
        offsets, keys = gather(batch.offsets, batch.keys, rows, distinct=True)
        for at, position in enumerate(batch.positions[rows].tolist()):
            own = keys[offsets[at] : offsets[at + 1]]
            state.fetched[position] = own[own % np.uint64(self.slices) == self.residue]


@dataclass
class PassResult:
    """What some splits gave in one pass. Statistics go by `InputSplit.key`, and fetched keys by the set's position."""

    summary: Summary
    split_stats: dict[tuple[int, int], SplitStats] = field(default_factory=dict)
    fetched: dict[int, Keys] = field(default_factory=dict)
    notices: list[tuple[tuple[int, int], str]] = field(default_factory=list)
    """What the readers remarked on a worker of a cluster, each with the key of the task's first split."""

    def combined(self, other: Self) -> "PassResult":
        split_stats, fetched = self.split_stats | other.split_stats, self.fetched | other.fetched
        return PassResult(self.summary.combined(other.summary), split_stats, fetched, self.notices + other.notices)


class Scan:
    """One worker's reading of some splits, one after another. Another thread may stop it and take what it has."""

    def __init__(
        self, pass_: Pass, splits: Sequence[InputSplit], on_read: Callable[[InputSplit, int], Any] = lambda *_: None
    ) -> None:
        """``on_read`` hears of each split's progress."""
        self.splits, self._pass, self._on_read = splits, pass_, on_read
        self._state, self._lock, self._stopped = pass_.begin(), threading.Lock(), False
        self._fault: BaseException | None = None
        self._finished, self._interrupted = False, interrupts.alarm()
        for split in splits:
            self._state.summary.shards.setdefault(split.start >> LINE_BITS, Shard(split.name))
            self._state.split_stats[split.key] = SplitStats()

    def run(self) -> None:
        """Read until the end, `stop` or Ctrl-C."""
        pass_, state = self._pass, self._state
        least = int if pass_.fingerprinted else state.summary.least_elements
        for split in self.splits:
            stats = state.split_stats[split.key]
            reading = pass_.options, pass_.config.seed, pass_.longest, stats, partial(self._report, split), least
            with interrupts.deferred(), closing(read_split(split, *reading)) as batches:
                for batch in batches:
                    with self._lock, haste.when(self._is_unwanted):
                        if self._stopped:
                            return
                        stats.begun = True
                        self._take(split, batch)
                    del batch  # Before the next one is read: a single set may be very large.
            if interrupts.count():  # Ctrl-C may have ended the input too.
                raise KeyboardInterrupt
            with self._lock:
                if self._stopped:
                    return
                stats.ended = True
        self.result()

    def stop(self) -> None:
        """Take no further batch."""
        self._stopped = True

    def result(self) -> PassResult:
        """After `run` or `stop`, what the batches taken have given."""
        with self._lock, haste.when(self._is_unwanted):
            if self._fault is not None:
                raise self._fault
            if not self._finished:
                self._state.summary, self._finished = self._state.summary.finished(), True
            return self._state

    def _is_unwanted(self) -> bool:
        return self._stopped or self._interrupted()

    def _take(self, split: InputSplit, batch: Batch) -> None:
        try:
            self._state.summary.count(split.start >> LINE_BITS, batch.passed_over)
            if len(batch):
                self._pass.take(self._state, batch)
        except BaseException as error:
            self._fault = error  # The summary may hold half of the batch.
            raise

    def _report(self, split: InputSplit, position: int) -> None:
        if not self._stopped:
            self._on_read(split, position)


def scan(pass_: Pass, splits: Sequence[InputSplit]) -> PassResult:
    """Read some splits to their end."""
    worker = Scan(pass_, splits)
    worker.run()
    return worker.result()
