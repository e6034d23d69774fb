"""Whole sets from memberships that come in any order, by way of a sort on disk."""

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
from uniqcover.stream.input.records import OPTIONAL, batch_of, names_as_text, records_of, schema_with
from uniqcover.stream.input.scratch import Spool, needing_room
from uniqcover.stream.input.sorting import Sorter

Progress = Callable[[int, int], None]
"""Is told how many bytes of some work are done, and their total."""
_MEMORY_SHARE, _LEAST_ROOM, _MOST_ROOM = 8, 2**20, 2**23
"""Records are sorted, and whole sets stored, in chunks of this share of the memory, within these sizes. A chunk is
copied a few times on its way. Larger ones save calls, but sort no faster."""
_BYTES_PER_SET = 48


class Regrouper:
    """Takes all the batches of a stream with `add`, sorts them once with `group`, and then gives whole sets.

    The sets come in the order of their names' keys. A set has the position of its first row.
    """

    def __init__(self, memory: int, longest: int, where: Callable[[int], str]) -> None:
        """``where`` gives the start of a message about the row at a position."""
        self._longest, self._where = longest, where
        self._room = min(_MOST_ROOM, max(_LEAST_ROOM, memory // _MEMORY_SHARE))
        self._unsorted, self._grouped = Spool(), Spool()
        self._optional: set[str] = set()
        self._numbered: set[int] = set()
        self._records = 0

    def close(self) -> None:
        """Free the temporary files."""
        self._unsorted.close()
        self._grouped.close()

    def add(self, batch: Batch) -> None:
        """Take in some sets, or pieces of sets, of one input. They must come in the order of their positions."""
        if not len(batch):
            return
        batch = replace(batch, where=None)
        if batch.names is not None:
            self._records += len(batch)
            self._optional |= {name for name in OPTIONAL if getattr(batch, name) is not None}
            if isinstance(batch.names.stored, np.ndarray):
                self._numbered.add(int(batch.positions[0]) >> LINE_BITS)
            batch.names = Labels(names_as_text(batch.names))
        with needing_room():
            (self._grouped if batch.names is None else self._unsorted).add(batch)

    def group(self, progress: Progress) -> None:
        """Sort the sets and join their pieces. Ctrl-C may end this at any point."""
        schema, size, moved = schema_with(self._optional), self._unsorted.size, 0

        def counted(parts: Iterable[Any]) -> Iterator[Any]:
            """Each record moves into the sort and out of it."""
            nonlocal moved
            for part in parts:
                moved += len(part)
                progress(size * moved // max(1, 2 * self._records), size)
                yield part

        parts = Sorter(schema, "name_key", self._room).sorted(counted(self._drained(schema)), size)
        with interrupts.waiting(), needing_room(), closing(parts):
            for chunk in _chunks((records_of(sets, schema) for sets in self._joined(counted(parts))), self._room):
                self._grouped.add(chunk.take(from_numpy(np.argsort(to_numpy(chunk["position"])))))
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

    def _drained(self, schema: Any) -> Iterator[Any]:
        """The records of all that was added. Its file is freed as soon as the sort has them."""
        for number in range(len(self._unsorted)):
            yield records_of(self._unsorted[number], schema)
        self._unsorted.close()

    def _joined(self, parts: Iterable[Any]) -> Iterator[Batch]:
        """The sets of some sorted records."""
        grouper = Grouper(self._longest)
        last: list[Any] = []
        for part in filter(len, parts):
            self._refuse_twice_named(pa.Table.from_batches([*last, part]))
            rows = self._located(batch_of(part))
            yield from grouper.add(Pieces(**vars(rows), joinable=np.ones(len(rows), np.bool_), lines=rows.positions))
            last = [part[-1:]]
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


def _chunks(tables: Iterable[Any], room: int) -> Iterator[Any]:
    """The same records in chunks of about ``room`` bytes. Their ends depend on the sets alone."""
    held: list[Any] = []
    size = 0
    for table in tables:
        ends, start = size + np.cumsum(to_numpy(pc.binary_length(table["keys"])) + _BYTES_PER_SET), 0
        while ends[-1] >= room:
            stop = int(np.searchsorted(ends, room)) + 1
            yield pa.concat_batches([*held, table[start:stop]])
            held, start, ends = [], stop, ends - ends[stop - 1]
        held.append(table[start:])
        size = int(ends[-1])
    if size:
        yield pa.concat_batches(held)
