"""A source that is read in passes: its splits, its executor, and the way from a pass's splits back to whole files."""

import functools
import itertools
import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from typing import Any, Protocol

from uniqcover.base.checks import whole_number
from uniqcover.base.machine import cores
from uniqcover.errors import InputError, notice, option
from uniqcover.stream.data.config import LINE_BITS, LINE_MASK
from uniqcover.stream.input import interrupts
from uniqcover.stream.input.objects import pairs_of
from uniqcover.stream.input.replay import Replay
from uniqcover.stream.input.splits import InputSplit, SplitStats, find_files, numbered, split_files
from uniqcover.stream.passes.cluster import DaskExecutor, Notices, connected
from uniqcover.stream.passes.collections import CollectionExecutor, collection_name, default_client
from uniqcover.stream.passes.executors import ThreadExecutor
from uniqcover.stream.passes.kinds import Pass, PassResult
from uniqcover.stream.passes.partial import StoppedPass, numberable
from uniqcover.stream.passes.scattered import NO_SET_WHOLE, GroupedFiles, Watch, begins_with_memberships
from uniqcover.stream.sketches import haste
from uniqcover.stream.sketches.id_log import IdLog
from uniqcover.stream.sketches.pool import NoRoomError
from uniqcover.stream.sketches.summary import RepeatedIdError, Shard

_LEAST_SHARE = 2**24
"""Unless the user asks for them, a second worker is not worth having for fewer bytes."""
_DEFAULT_WORKERS, _MOST_WORKERS = 8, 1024
"""Unasked and when asked. Each worker reads in parallel, and holds a sketch of its own."""
_SHARED = "files or URLs, or a Dask bag or data frame"
_Executor = ThreadExecutor | DaskExecutor | CollectionExecutor


class ReadProgress(Protocol):
    def __call__(self, number: int, done: int, total: int | None, stage: str = "", /) -> None:
        """The number of the pass, the bytes done, their total if that is known, and any stage of the grouping."""


class MultiPassSource:
    """Inputs that are read once with `first`, and then any number of times with `again`.

    Attributes:
        example: A line that shows one set as it was read, if anything was guessed.
        unmet: The refusal of the first input in which no row meets ``where``.
    """

    def __init__(self, files: list[InputSplit], executor: _Executor, least: int, reading: ReadProgress | None) -> None:
        self.files, self._executor, self._least, self._reading = files, executor, least, reading
        self.passes, self.description, self.ids_checked = 0, "", False
        self.example, self.unmet = "", ""
        self._splits = files
        self._shards: dict[int, Shard] = {}
        self._orders: dict[int, int] = {}
        self._watch = Watch()
        self._grouped: GroupedFiles | None = None

    def close(self) -> None:
        """Free the temporary files."""
        for holder in filter(None, [self._grouped, *(file.replay for file in self.files)]):
            holder.close()

    def first(self, pass_: Pass) -> PassResult:
        """The first pass. After Ctrl-C its summary is partial, and if no set was read, KeyboardInterrupt is raised."""
        if isinstance(self._executor, CollectionExecutor):
            self._splits = self._executor.splits(pass_.options, pass_.config.seed)
            return self._first(pass_)
        try:
            return self._first_as_given(pass_)
        except InputError as error:
            if not self._is_scattered(error, pass_):
                raise
        if interrupts.count():
            raise KeyboardInterrupt(NO_SET_WHOLE)
        return self._first_grouped(pass_)

    def _first_as_given(self, pass_: Pass) -> PassResult:
        assert not isinstance(self._executor, CollectionExecutor)
        size = sum(file.size or 0 for file in self.files)
        shares = self._executor.shares(size)
        if all(file.size is not None for file in self.files):  # Otherwise the pass could not start again.
            self._splits = split_files(self.files, shares, pass_.options, self._least)
        try:
            return self._first(pass_)
        except InputError as error:
            # A range knows neither its line numbers nor the encoding of the rest, so whole files have the last word.
            if isinstance(error, NoRoomError) or interrupts.count() or not any(split.range for split in self._splits):
                raise
        self._splits, self.passes = self.files, 0
        return self._first(pass_)

    def _is_scattered(self, error: InputError, pass_: Pass) -> bool:
        """Whether a first pass failed because the rows of some set lie apart."""
        if isinstance(self._executor, ThreadExecutor):
            return self._watch.blames_scattering(error)
        repeated = isinstance(error, RepeatedIdError)
        return repeated and any(begins_with_memberships(file, pass_) for file in self.files)

    def _first_grouped(self, pass_: Pass) -> PassResult:
        """Start again. From here on, one thread of this process reads the grouped sets in place of the files."""
        if not isinstance(self._executor, ThreadExecutor):
            notice("the rows of some sets lie apart, so they are grouped on this machine, and the cluster is not used")
        self._executor, self._watch, self.passes = ThreadExecutor(1), Watch(), 0
        self._grouped = GroupedFiles(self.files, pass_, self._report_stage)
        self._splits = self._grouped.group()
        result = self._first(pass_)
        self.ids_checked = True
        self._describe(self._grouped.stats)
        self.description += ", grouped by set on disk"
        return result

    def _report_stage(self, stage: str, done: int, total: int) -> None:
        if self._reading is not None:
            self._reading(max(1, self.passes), done, total or None, stage if self.passes <= 1 else "")

    def _first(self, pass_: Pass) -> PassResult:
        splits = self._splits
        placed = bool(pass_.config.include or pass_.config.exclude) or pass_.terms.has_lines
        if placed and len(splits) > len(self.files) and not isinstance(self._executor, CollectionExecutor):
            splits = numbered(splits, self._executor.count_lines(splits, pass_.longest))
        id_log = self._watch = Watch(complete=isinstance(self._executor, ThreadExecutor) and self._grouped is None)
        with interrupts.deferred():
            try:
                result = self._run(replace(pass_, id_log=id_log), splits)
                split_stats = [result.split_stats[split.key] for split in splits]
            except StoppedPass as stopped:
                parts = [part for part in stopped.gather() if part.summary.n_sets]
                known = {key: stats for part in parts for key, stats in part.split_stats.items()}
                split_stats = [known.get(split.key, SplitStats()) for split in splits]
                kept = parts if placed else numberable(parts, splits, split_stats, pass_.longest)
                if not kept:
                    raise KeyboardInterrupt from None
                with haste.when(lambda: True):
                    result = functools.reduce(PassResult.combined, kept)
                id_log.complete &= len(kept) == len(parts)
                Notices().tell(result)
            return self._by_file(result, splits, split_stats, id_log)

    def _by_file(
        self, result: PassResult, splits: list[InputSplit], split_stats: list[SplitStats], id_log: IdLog
    ) -> PassResult:
        """The result with one shard for each file, in which every set has its true position."""
        self._splits = numbered(splits, [stats.lines for stats in split_stats])
        starts: dict[int, int] = {}
        for old, new in zip(splits, self._splits, strict=True):
            starts.setdefault(old.start >> LINE_BITS, new.start)
        unread = {split.file for split in splits if not result.split_stats.get(split.key, SplitStats()).ended}
        self._shards = {file.file: Shard(file.name, partial=file.file in unread) for file in self.files}
        self._orders = dict.fromkeys(self._shards, 0)
        for number, shard in result.summary.shards.items():
            file = starts[number] >> LINE_BITS
            self._shards[file] = self._shards[file].plus(shard.sets, shard.fingerprint)
            shift = (starts[number] & LINE_MASK) * shard.fingerprint
            self._orders[file] += result.summary.orders.get(number, 0) + shift
        result.summary = result.summary.renumbered(starts, dict(self._shards))
        self.ids_checked = result.summary.check_ids(id_log, starts)
        self._describe(split_stats)
        return result

    def _describe(self, split_stats: list[SplitStats]) -> None:
        self.description = ", ".join(dict.fromkeys(stats.description for stats in split_stats if stats.description))
        examples = (stats.example.shown(len(self.files) == 1) for stats in split_stats if stats.example)
        self.example = next(examples, "")
        unmet = [stats.unmet for stats in split_stats if stats.unmet]
        self.unmet = unmet[0] if unmet else ""
        if 0 < len(unmet) < len(self.files):
            notice(f"in {len(unmet):,} of the {len(self.files):,} inputs no row meets {option('where')}")
        self._report_comments(split_stats)

    def again(self, pass_: Pass) -> PassResult:
        """A later pass, which must meet the same sets in the same positions, because a set is known by its position."""
        result = self._run(pass_, self._splits)
        for number, shard in self._shards.items():
            if result.summary.shards[number] != shard:
                raise InputError(f"{shard.name or 'the stream'} changed between two passes; use one pass, or a copy")
            if (result.summary.orders.get(number, 0) - self._orders[number]) % 2**64:
                raise InputError(
                    f"{shard.name or 'the stream'} gave its sets in another order in pass {self.passes}; use one pass, "
                    "or fix the order, as ORDER BY does for a query"
                )
        return result

    def _run(self, pass_: Pass, splits: list[InputSplit]) -> PassResult:
        self.passes += 1
        total = None if any(split.size is None for split in splits) else sum(split.size or 0 for split in splits)
        reading = self._reading or (lambda *_: None)
        return self._executor.run(pass_, splits, lambda done: reading(self.passes, done, total))

    def _report_comments(self, split_stats: list[SplitStats]) -> None:
        doubtful = [(split, *stats.doubtful) for split, stats in zip(self._splits, split_stats, strict=True)]
        for split, _, line in [entry for entry in doubtful if entry[1]][:1]:
            notice(
                f"lines that begin with # were skipped as comments, though {sum(entry[1] for entry in doubtful):,} of "
                f"them could begin with an id, such as {split.name}, line {(split.start & LINE_MASK) + line}"
            )


@contextmanager
def open_source(
    source: Any,
    *,
    method: str,
    passes: int = 1,
    workers: int | None = None,
    scheduler: Any = None,
    reading: ReadProgress | None = None,
) -> Iterator[MultiPassSource]:
    """Check the source against the options before anything is read."""
    workers = None if workers is None else min(whole_number(workers, option("workers"), 1), _MOST_WORKERS)
    if (name := collection_name(source)) is not None:
        with ExitStack() as stack:
            scheduler = default_client() if scheduler is None else scheduler
            client = None if scheduler is None else stack.enter_context(connected(scheduler))
            if client is not None and workers is not None:
                notice("on a cluster each partition is one task, so workers has no effect; use repartition() instead")
            whole = InputSplit(0, name, "", None, 0, objects=source)
            yield MultiPassSource([whole], CollectionExecutor(source, name, client, workers), 1, reading)
        return
    files = _inputs(source)
    for file in files:
        once = isinstance(file.objects, Iterator) or (file.objects is None and file.size is None)
        if once and passes > 1:
            raise InputError(f"{file.name or 'an iterator'} can be read only once; use one pass, or a file")
        if scheduler is not None and file.size is None:
            raise InputError(f"a cluster cannot read {file.name or 'objects in this process'}; give it {_SHARED}")
    with ExitStack() as stack:
        if scheduler is not None:
            cluster = DaskExecutor(stack.enter_context(connected(scheduler)), workers, files)
            yield stack.enter_context(closing(MultiPassSource(files, cluster, 1, reading)))
            return
        least = _LEAST_SHARE if workers is None else 1
        if workers is None:  # The sieve's guarantee shrinks with every worker.
            workers = (
                1
                if method == "sieve"
                else min(cores(), _DEFAULT_WORKERS, 1 + sum(file.size or 0 for file in files) // least)
            )
        files = [replace(file, replay=Replay(file.name)) if file.path and file.size is None else file for file in files]
        yield stack.enter_context(closing(MultiPassSource(files, ThreadExecutor(workers), least, reading)))


def _inputs(source: Any) -> list[InputSplit]:
    if isinstance(source, str | os.PathLike):
        return find_files([source])
    pairs_of(source)
    if isinstance(source, Iterator):
        head = list(itertools.islice(source, 1))
        source = itertools.chain(head, source)
    else:
        head = list(source[:1]) if isinstance(source, list | tuple) else []
    if not (head and isinstance(head[0], str | os.PathLike)):
        return [InputSplit(0, "", "", None, 0, objects=source)]
    paths = list(source)
    if not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError("a stream is paths or pairs (id, elements), not a mixture")
    return find_files(paths)
