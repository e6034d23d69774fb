"""Whole sets from memberships that come in any order, by way of a sort on disk."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.arrays import Longs
from uniqcover.base.labels import Labels
from uniqcover.base.masks import first_where
from uniqcover.errors import InputError, quoted
from uniqcover.io.tables.columns import from_numpy, to_numpy
from uniqcover.stream.data.config import LINE_BITS
from uniqcover.stream.data.sets import Batch
from uniqcover.stream.input import interrupts
from uniqcover.stream.input.grouping import Grouper, Pieces
from uniqcover.stream.input.records import (
    OPTIONAL,
    ORDER,
    batch_of,
    names_as_text,
    record_counts,
    records_of,
    schema_with,
)
from uniqcover.stream.input.scratch import Spool, needing_room
from uniqcover.stream.input.sorting import Sorter

Progress = Callable[[int, int], None]
"""Is told how many bytes of some work are done, and their total."""
_KEYS_PER_RECORD = 32
"""More keys to a record sort long runs of one set faster, and take memory that DuckDB's limit does not cover."""
_CHUNK_BYTES, _BYTES_PER_SET = 2**23, 48
"""Whole sets are stored in chunks of about this size. A chunk gives a batch for each input in which its sets begin, so
larger chunks save calls where there are many inputs."""
_POLL_SECONDS = 0.05
"""How often the progress of the sort is told, and Ctrl-C passed on."""


class Regrouper:
    """Takes all the batches of a stream with `add`, sorts them once with `group`, and then gives whole sets.

    The sets come in the order of their names' keys. A set has the position of its first row.
    """

    def __init__(self, sorter: Sorter, longest: int, where: Callable[[int], str]) -> None:
        """``where`` gives the start of a message about the row at a position."""
        self._sorter, self._longest, self._where = sorter, longest, where
        self._unsorted, self._grouped = Spool(), Spool()
        self._optional: set[str] = set()
        self._numbered: set[int] = set()
        self._records = self._moved = 0

    def close(self) -> None:
        """Free the temporary files."""
        self._unsorted.close()
        self._grouped.close()

    def add(self, batch: Batch) -> None:
        """Take in some sets, or pieces of sets, of one input."""
        if not len(batch):
            return
        batch = replace(batch, where=None)
        if batch.names is not None:
            self._records += int(record_counts(batch, _KEYS_PER_RECORD).sum())
            self._optional |= {name for name in OPTIONAL if getattr(batch, name) is not None}
            if isinstance(batch.names.stored, np.ndarray):
                self._numbered.add(int(batch.positions[0]) >> LINE_BITS)
            batch.names = Labels(names_as_text(batch.names))
        with needing_room():
            (self._grouped if batch.names is None else self._unsorted).add(batch)

    def group(self, progress: Progress) -> None:
        """Sort on another thread, so that this one hears Ctrl-C while DuckDB works."""
        size, ended = self._unsorted.size, threading.Event()
        faults: list[BaseException] = []

        def work() -> None:
            try:
                with needing_room():
                    self._group()
            except BaseException as error:
                faults.append(error)
            finally:
                ended.set()

        with interrupts.deferred():
            threading.Thread(target=work, name="uniqcover").start()
            try:
                with interrupts.waiting():
                    while not ended.wait(_POLL_SECONDS):  # Each record moves into the sort and out of it.
                        progress(size * self._moved // max(1, 2 * self._records), size)
            finally:
                while not ended.is_set():
                    self._sorter.stop()
                    ended.wait(_POLL_SECONDS)
        if faults:
            raise faults[0]
        progress(size, size)

    def batches(self, progress: Progress) -> Iterator[Batch]:
        """The whole sets. Each batch has sets that begin in one input, in the order of their positions."""
        size, count = self._grouped.size, len(self._grouped)
        for number in range(count):
            stored = self._grouped[number]
            progress(size * (number + 1) // count, size)
            if isinstance(stored, Batch):
                yield self._located(stored)
                continue
            files = to_numpy(stored["position"]) >> LINE_BITS
            starts = np.flatnonzero(np.diff(files, prepend=-1)).tolist()
            for start, stop in zip(starts, [*starts[1:], len(files)], strict=True):
                yield self._located(batch_of(stored[start:stop], numbered=files[start] in self._numbered))

    def _group(self) -> None:
        schema, size = schema_with(self._optional), self._unsorted.size
        with closing(self._sorter.sorted(self._drained(schema), schema, size, ORDER, self._count)) as parts:
            for chunk in _chunks(records_of(sets, schema) for sets in self._joined(parts)):
                self._grouped.add(chunk.take(from_numpy(np.argsort(to_numpy(chunk["position"])))))

    def _drained(self, schema: Any) -> Iterator[Any]:
        """The records of all that was added. Its file is freed as soon as the sort has them."""
        for number in range(len(self._unsorted)):
            yield records_of(self._unsorted[number], schema, _KEYS_PER_RECORD)
        self._unsorted.close()

    def _count(self, records: int) -> None:
        self._moved += records

    def _joined(self, parts: Iterable[Any]) -> Iterator[Batch]:
        """The sets of some sorted records."""
        grouper = Grouper(self._longest)
        last: list[Any] = []
        for part in filter(len, parts):
            self._refuse_twice_named(pa.concat_tables([*last, part]))
            rows = self._located(batch_of(part))
            yield from grouper.add(Pieces(**vars(rows), joinable=np.ones(len(rows), np.bool_), lines=rows.positions))
            last = [part[-1:]]
            self._count(len(part))
        yield from grouper.end()

    def _refuse_twice_named(self, records: Any) -> None:
        """A set that is given whole must come first. As in `read`, memberships may follow it in its own file."""
        keys, positions, whole = (to_numpy(records[name]) for name in ("name_key", "position", "whole"))
        again = (keys[1:] == keys[:-1]) & (np.diff(positions) > 0)
        if (at := first_where(again & (whole[1:] | (whole[:-1] & (np.diff(positions >> LINE_BITS) > 0))))) is not None:
            first, second = (self._where(int(position)) for position in positions[at : at + 2])
            raise InputError(
                f"{second}: the id {quoted(records['name'][int(at)].as_py())} has come before, at {first}; rename one "
                "of the two sets, or give all of its elements in one place"
            )

    def _located(self, batch: Batch) -> Batch:
        positions: Longs = batch.positions
        batch.where = lambda row: self._where(int(positions[row]))
        return batch


def _chunks(tables: Iterable[Any]) -> Iterator[Any]:
    """The same records in chunks whose ends depend on the sets alone, so that a run repeats on any number of cores."""
    held: list[Any] = []
    size = 0
    for table in tables:
        ends, start = size + np.cumsum(to_numpy(pc.binary_length(table["keys"])) + _BYTES_PER_SET), 0
        while ends[-1] >= _CHUNK_BYTES:
            stop = int(np.searchsorted(ends, _CHUNK_BYTES)) + 1
            yield pa.concat_tables([*held, table[start:stop]])
            held, start, ends = [], stop, ends - ends[stop - 1]
        held.append(table[start:])
        size = int(ends[-1])
    if size:
        yield pa.concat_tables(held)
