"""Batches for the formats that list memberships in any order. A stream joins the rows of each set."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.io.formats.batches import SetBatch
from uniqcover.io.tables.columns import TEXT, from_numpy, texts
from uniqcover.io.tables.rows import CellRows

_DECLARED_AT_ONCE = 2**18
"""Sets without a membership that one batch may declare. More save calls and cost memory."""


def memberships(file: str, sets: Any, elements: Any, lines: Longs, **more: Any) -> SetBatch:
    """A row for each set and element in Arrow text. Without ``elements``, the rows only declare their sets."""
    sizes = np.full(len(lines), int(elements is not None), np.int64)
    rows = CellRows(texts([]) if elements is None else elements, sizes, lines)
    return SetBatch(file, rows, sets, joinable=np.ones(len(lines), np.bool_), **more)


def ids_at(positions: Longs) -> Any:
    """The ids, numbered from 1, of some positions from 0, as Arrow text."""
    return from_numpy(positions + 1).cast(TEXT)


class NumberedSets:
    """Sets numbered from 1, which count even if no membership names them.

    Such a set is declared where it would stand, so that a file that is sorted by set needs no grouping.
    """

    def __init__(self, file: str) -> None:
        self._file, self._declared, self._line = file, 0, 1

    def add(self, sets: Longs, elements: Longs, lines: Longs) -> Iterator[SetBatch]:
        """Some memberships, as positions from 0."""
        if not len(sets):
            return
        highest = np.maximum.accumulate(sets)
        count, self._line = int(highest[-1]) + 1, int(lines[-1])
        if count - self._declared > len(sets) + _DECLARED_AT_ONCE:
            yield from self.up_to(count)
        skipped = np.setdiff1d(np.arange(self._declared, count), sets)
        self._declared, at = max(self._declared, count), np.searchsorted(highest, skipped)
        rows = CellRows(
            ids_at(elements), np.insert(np.ones(len(sets), np.int64), at, 0), np.insert(lines, at, lines[at])
        )
        names = ids_at(np.insert(sets, at, skipped))
        yield SetBatch(self._file, rows, names, joinable=np.ones(len(names), np.bool_), numbered=True)

    def up_to(self, count: int) -> Iterator[SetBatch]:
        """Declare the rest of the first ``count`` sets."""
        while self._declared < count:
            sets = np.arange(self._declared, min(count, self._declared + _DECLARED_AT_ONCE))
            self._declared += len(sets)
            yield memberships(self._file, ids_at(sets), None, np.full(len(sets), self._line), numbered=True)
