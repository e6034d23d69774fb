"""The inputs of a run, and how they are shared out among workers."""

import itertools
import math
import os
import stat
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

from uniqcover.base.locations import anchored, local_path
from uniqcover.errors import InputError
from uniqcover.io.formats.registry import format_named
from uniqcover.io.objects.conversion import is_frame
from uniqcover.io.options import Options
from uniqcover.io.source.decoding import count_lines
from uniqcover.io.source.failures import reading
from uniqcover.io.source.folders import is_folder, remark_on_lone_part, without_markers
from uniqcover.io.source.input import Source
from uniqcover.io.source.opening import matches
from uniqcover.stream.data.config import LINE_BITS
from uniqcover.stream.data.sets import Batch
from uniqcover.stream.input import interrupts
from uniqcover.stream.input.decoder import Decoder
from uniqcover.stream.input.examples import Example
from uniqcover.stream.input.filters import keeps_no_row
from uniqcover.stream.input.formats import streamed_format
from uniqcover.stream.input.objects import object_batches
from uniqcover.stream.input.pipes import PipeSource
from uniqcover.stream.input.replay import Replay
from uniqcover.stream.input.texts import cleaned, range_blocks

_OVER_SHARE = 0.1
"""A file may pass a whole number of shares by this much before it is cut once more: less balance for fewer ranges."""
_LEAST_LONE_RANGE = 2**24
"""A file of this size is read as a range even by one worker. That is faster, but opens the file once more."""


@dataclass(frozen=True)
class Range:
    """The lines that begin between two bytes of a plain file, and what its head showed."""

    start: int
    stop: int
    first: bool
    form: str
    hash_ids: bool


@dataclass(frozen=True)
class InputSplit:
    """An input, or a range of one.

    Attributes:
        file: The input's number.
        size: Stored bytes, or None for what can be read only once.
        start: The position before its first line. Until the ranges before it are counted, a range stands as a shard.
        objects: Sets from Python, in place of a path.
        partition: Its number among the partitions of a Dask collection, whose sets are counted as its lines.
        replay: For a pipe, what lets it be read again.
    """

    file: int
    name: str
    path: str
    size: int | None
    start: int
    range: Range | None = None
    objects: Any = None
    partition: int = 0
    replay: Replay | None = None

    @property
    def key(self) -> tuple[int, int]:
        return self.file, self.range.start if self.range else self.partition


@dataclass(frozen=True)
class Prepared:
    """Objects that bring their own way to batches, from the options, the seed and the position before the first set."""

    batches: Callable[[Options, int, int], Iterator[Batch]]


@dataclass
class SplitStats:
    """What reading a split found out.

    Attributes:
        begun: Whether the summary has taken any of its sets.
        ended: Whether it has taken all of them. Only then is ``lines`` complete.
        counted: For a range, some bytes at its start and the number of lines in them.
        unmet: Why it was passed over, if none of its rows meets ``where``.
    """

    lines: int = 0
    doubtful: tuple[int, int] = (0, 0)
    description: str = ""
    begun: bool = False
    ended: bool = False
    counted: tuple[int, int] = (0, 0)
    example: Example | None = None
    unmet: str = ""


def find_files(patterns: Sequence[Any]) -> list[InputSplit]:
    """A split for each file that the paths, URLs and globs name. A folder of Parquet is one table, and so one split."""
    splits: list[InputSplit] = []
    seen: dict[Any, str] = {}
    given = list(map(os.fsdecode, patterns))
    for name in without_markers([name for own in given for name in ([own] if is_folder(own) else matches(own))]):
        size, identity = _size_and_identity(name)
        name, path = ("standard input", name) if name == "-" else (name, anchored(name))
        if identity in seen:
            again = "" if seen[identity] == name else f", first as {seen[identity]}"
            raise InputError(f"{name} is named twice{again}; name each input once")
        seen[identity] = name
        splits.append(InputSplit(len(splits), name, path, size, len(splits) << LINE_BITS))
    if len(splits) == 1 and splits[0].name.lower().endswith(".parquet"):
        remark_on_lone_part(splits[0].name)
    return splits


def check_something_read(files: Sequence[InputSplit], n_sets: int) -> None:
    """Refuse files that gave no set at all, as when a glob matches only a marker such as _SUCCESS."""
    if files[0].path and not n_sets:
        others = f", nor does any other of the {len(files):,} inputs" if len(files) > 1 else ""
        raise InputError(f"nothing was read: {files[0].name} holds no sets{others}; name the files that hold the data")


def _size_and_identity(name: str) -> tuple[int | None, Any]:
    """The size as `InputSplit` has it, and a value that is the same under every name of the file."""
    if name == "-":
        return None, name
    if (path := local_path(name)) is None or is_folder(name):
        with Source(name) as source:
            return source.size or 0, anchored(name) if path is None else os.path.realpath(path)
    with reading(name):
        status = os.stat(path)
    size = status.st_size if stat.S_ISREG(status.st_mode) else None
    return size, (status.st_dev, status.st_ino or os.path.realpath(path))


def opened(split: InputSplit, options: Options) -> Source:
    """The input, under the name that the user gave it."""
    return (PipeSource if split.size is None else Source)(split.path, encoding=options.encoding, name=split.name)


def split_files(files: Sequence[InputSplit], workers: int, options: Options, least: int) -> list[InputSplit]:
    """Cut the files that are larger than a worker's share into ranges of at least ``least`` bytes."""
    share = max(least, sum(file.size or 0 for file in files) / workers)
    splits: list[InputSplit] = []
    for file in files:
        ranges: list[Range | None] = [None]
        count = min(math.ceil((file.size or 0) / share - _OVER_SHARE), (file.size or 0) // least)
        # Even one range is read faster than an uncut input, because it is not transcoded.
        if file.size and (count > 1 or file.size > _LEAST_LONE_RANGE) and not options.header:
            with opened(file, options) as source:
                if source.splittable and (form := streamed_format(source, options)).splittable:
                    first = source.start
                    count = max(1, min(count, file.size - first))
                    cuts = [first + (file.size - first) * at // count for at in range(count + 1)]
                    ranges = [Range(cuts[at], cuts[at + 1], at == 0, form.name, source.hash_ids) for at in range(count)]
        for span in ranges:
            size = file.size if span is None else span.stop - span.start
            splits.append(replace(file, size=size, start=len(splits) << LINE_BITS, range=span))
    return splits


def balanced(splits: Sequence[InputSplit], workers: int) -> list[list[InputSplit]]:
    """Up to ``workers`` groups of splits with about the same number of bytes, each in the order of the stream."""
    groups: list[list[InputSplit]] = [[] for _ in range(min(workers, max(1, len(splits))))]
    loads = [0] * len(groups)
    for split in sorted(splits, key=lambda split: -(split.size or 0)):
        lightest = loads.index(min(loads))
        groups[lightest].append(split)
        loads[lightest] += (split.size or 0) + 1
    return [sorted(group, key=lambda split: split.key) for group in groups]


def numbered(splits: Sequence[InputSplit], lines: Sequence[int]) -> list[InputSplit]:
    """The same splits with their true positions, given how many lines each has."""
    placed: list[InputSplit] = []
    for at, split in enumerate(splits):
        follows = at > 0 and splits[at - 1].file == split.file
        placed.append(replace(split, start=placed[-1].start + lines[at - 1] if follows else split.file << LINE_BITS))
    return placed


def line_count(split: InputSplit, longest: int, done: int = 0, on_read: Callable[[int], None] = lambda _: None) -> int:
    """The lines in a range, after the first ``done`` bytes of it. A whole input needs no count."""
    if (span := split.range) is None or span.start + done >= span.stop:
        return 0
    blocks = range_blocks(split.path, span.start + done, span.stop, span.first and not done, longest, on_read)
    return sum(count_lines(cleaned(block)) for block in blocks)


def read_split(
    split: InputSplit,
    options: Options,
    seed: int,
    longest: int,
    stats: SplitStats,
    on_read: Callable[[int], None],
    least: Callable[[], int] = int,
) -> Generator[Batch, None, None]:
    """The batches of a split. ``on_read`` is told how many of its stored bytes have been read.

    ``least`` says how many elements a set now needs in order to matter. Ctrl-C raises only between two batches.
    """
    if split.objects is not None:
        for batch in _held_batches(split.objects, options, seed, split.start):
            stats.lines += len(batch)
            yield batch
        return

    def begin(report: Callable[[int], None]) -> Generator[Batch, None, None]:
        return _unless_unmet(_file_batches(split, options, seed, longest, stats, report, least), split, options, stats)

    with closing(begin(on_read) if split.replay is None else _replayed(split.replay, begin, stats, on_read)) as batches:
        while True:
            with interrupts.waiting():
                ready = list(itertools.islice(batches, 1))
            if not ready:
                return
            yield ready.pop()  # No name holds the batch while the next is read.


def _unless_unmet(
    batches: Iterator[Batch], split: InputSplit, options: Options, stats: SplitStats
) -> Generator[Batch, None, None]:
    """A file in which no row meets ``where`` holds no sets. That is a fault only if no other input holds any."""
    try:
        yield from batches
    except InputError as error:
        if not options.conditions or split.size is None or not keeps_no_row(opened(split, options), options):
            raise
        stats.unmet, stats.description = error.marked, ""


def _replayed(
    replay: Replay, begin: Any, stats: SplitStats, on_read: Callable[[int], None]
) -> Generator[Batch, None, None]:
    """The pipe reports to the statistics of its first reading."""
    first = replay.stats = replay.stats or stats
    yield from replay.batches(begin, on_read)
    stats.lines, stats.doubtful, stats.description = first.lines, first.doubtful, first.description
    stats.example = first.example


def _held_batches(objects: Any, options: Options, seed: int, start: int) -> Iterator[Batch]:
    if isinstance(objects, Prepared):
        return objects.batches(options, seed, start)
    if is_frame(objects):
        from uniqcover.stream.input.frames import frame_batches

        return frame_batches(objects, options, seed, start)
    return object_batches(objects, seed, start)


def _file_batches(
    split: InputSplit,
    options: Options,
    seed: int,
    longest: int,
    stats: SplitStats,
    on_read: Callable[[int], None],
    least: Callable[[], int],
) -> Generator[Batch, None, None]:
    def described(remarks: Iterable[str]) -> str:
        return f"{form.name} ({'; '.join([form.layout, *remarks])})"

    def shown(batches: Iterator[Batch], first: bool) -> Iterator[Batch]:
        """A later range does not know the numbers of its lines, and so cannot name a set."""
        for batch in batches:
            stats.example = decoder.example if first else None
            yield batch
            del batch  # Before the next one is read: a single set may be very large.

    def counted_blocks(span: Range) -> Iterator[Any]:
        """The decoder has counted the lines of one block by the time that it asks for the next."""
        done = 0

        def report(position: int) -> None:
            nonlocal done
            stats.counted, done = (done, decoder.lines), position
            on_read(position)

        return range_blocks(split.path, span.start, span.stop, span.first, longest, report)

    if (span := split.range) is not None:
        form = format_named(span.form)
        stats.description = described(())
        decoder = Decoder(split.name, span.hash_ids, options, seed, split.start, longest, least)
        yield from shown(decoder.of_blocks(form, counted_blocks(span), in_range=True), span.first)
    else:
        with opened(split, options) as source:
            form = streamed_format(source, options)
            stats.description = described(source.remarks)
            decoder = Decoder(
                split.name, not source.container and source.hash_ids, options, seed, split.start, longest, least
            )
            yield from shown(decoder.of_source(form, source, on_read), True)
            stats.description = described(source.remarks)
    stats.lines, stats.doubtful = decoder.lines, decoder.doubtful
