"""The complete check for an id that comes twice, which keeps on disk what `DistinctSampler` has no memory for."""

import tempfile
import threading
import weakref
from typing import IO, Any

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.jit import no_alloc
from uniqcover.stream.data.index import NO_KEYS, KeySet
from uniqcover.stream.data.scanner import Keys
from uniqcover.stream.data.sets import Batch

_KEYS, _POSITIONS = 0, 1
"""The two rows of an array of entries. They are stored apart, because positions are seldom read back."""
_SPILL_ENTRIES = 2**17
"""How many entries wait in memory before they are written. More take memory, and save seeks in reading back."""
_PARTITIONS = 256
"""Entries are grouped by the top byte of their key, and one group at a time is read back."""
_ROOM = 2
"""A group is checked in a table made for this many times its keys, so that few of them collide."""


class IdLog:
    """The key and the position of every named set, in a temporary file. Threads may share one.

    Attributes:
        complete: False in a copy and after a fault of the disk. Then it finds nothing.
    """

    def __init__(self, complete: bool = True) -> None:
        self.complete, self._lock = complete, threading.Lock()
        self._file: IO[bytes] | None = None
        self._waiting: list[Keys] = []
        self._count = 0
        self._spills: list[Longs] = []  # For each spill and row, the byte of the file at which each group starts.

    def __reduce__(self) -> tuple[Any, ...]:
        return IdLog, (False,)

    def add(self, batch: Batch) -> None:
        if batch.name_keys is None or not self.complete:
            return
        entries = np.empty((2, len(batch)), np.uint64)
        entries[_KEYS], entries[_POSITIONS] = batch.name_keys, batch.positions
        with self._lock:
            self._waiting.append(entries)
            self._count += len(batch)
            if self._count >= _SPILL_ENTRIES:
                try:
                    self._write()
                except OSError:
                    self.complete = False

    def repeat(self) -> tuple[int, int, int] | None:
        """A key that has come twice, and two of its positions."""
        try:
            if self.complete and self._file is not None and self._waiting:
                self._write()
            for group in range(1 if self._file is None else _PARTITIONS) if self.complete else ():
                keys = self._read(group, _KEYS)
                if (again := KeySet(NO_KEYS, _ROOM * len(keys)).add(keys)) is not None:
                    positions = np.sort(self._read(group, _POSITIONS)[keys == keys[again]])
                    return int(keys[again]), int(positions[0]), int(positions[1])
        except OSError:
            self.complete = False
        return None

    def _write(self) -> None:
        entries, self._waiting, self._count = np.concatenate(self._waiting, axis=1), [], 0
        if self._file is None:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        grouped, starts, end = np.empty_like(entries), np.zeros(_PARTITIONS + 2, np.int64), self._file.seek(0, 2)
        _group(entries, grouped, starts)
        self._file.write(grouped.data)
        self._file.flush()
        self._spills.append(end + grouped.itemsize * np.array([starts, starts + grouped.shape[1]]))

    def _read(self, group: int, row: int) -> Keys:
        """One row of a group. Until there is a file, all entries are one group."""
        if self._file is None:
            return np.concatenate([NO_KEYS, *(entries[row] for entries in self._waiting)])
        data = bytearray()
        for starts in self._spills:
            start, stop = starts[row, group : group + 2].tolist()
            self._file.seek(start)
            data += self._file.read(stop - start)
        return np.frombuffer(data, np.uint64)


@no_alloc
def _group(entries: Keys, grouped: Keys, starts: Longs) -> None:
    """A counting sort by the top byte of the key. ``starts`` must be zeros, and ends with each group's start."""
    shift = np.uint64(56)
    for at in range(entries.shape[1]):
        starts[(entries[_KEYS, at] >> shift) + np.uint64(2)] += 1
    for group in range(1, len(starts)):
        starts[group] += starts[group - 1]
    for at in range(entries.shape[1]):
        own = (entries[_KEYS, at] >> shift) + np.uint64(1)
        place = np.uint64(starts[own])
        grouped[_KEYS, place], grouped[_POSITIONS, place] = entries[_KEYS, at], entries[_POSITIONS, at]
        starts[own] += 1
