"""An external distribution sort of Arrow records by a hash. Libraries that sort on disk need over 100 MB to do so."""

from array import array
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from uniqcover.io.tables.columns import from_numpy, to_numpy
from uniqcover.stream.input.scratch import Spool

_LEAST_BUCKETS, _MOST_BUCKETS = 8, 256
"""How many ways records are dealt at once. More save a copy of a large input, and are written in smaller pieces."""
_SPARE = 1.25
"""There are this many times the buckets that would just hold the records, so that few must be dealt again."""
_LAST_KEY = 2**64 - 1


@dataclass
class _Bucket:
    """The entries of a spool that hold a range of keys, their bytes, and the least and the greatest key among them."""

    entries: "array[int]" = field(default_factory=lambda: array("q"))
    size: int = 0
    low: int = _LAST_KEY
    high: int = 0


class Sorter:
    """Sorts records by a column of 64-bit hashes, about ``room`` bytes at a time. Equal keys keep their order."""

    def __init__(self, schema: Any, column: str, room: int) -> None:
        self._schema, self._column, self._room = schema, column, room

    def sorted(
        self, batches: Iterable[Any], size: int, low: int = 0, high: int = _LAST_KEY
    ) -> Generator[Any, None, None]:
        """The records in parts. They take about ``size`` bytes, and their keys run from ``low`` to ``high``."""
        if low == high:
            yield from batches
        elif size <= self._room:
            for run in _gathered(batches, np.inf):
                yield run.take(from_numpy(np.argsort(to_numpy(run[self._column]), kind="stable")))
        else:
            count = min(_MOST_BUCKETS, max(_LEAST_BUCKETS, int(_SPARE * size / self._room)))
            with closing(Spool()) as spool:
                for bucket in self._dealt(batches, spool, count, low, (high - low) // count + 1):
                    stored = (pa.ipc.read_record_batch(spool[entry], self._schema) for entry in bucket.entries)
                    yield from self.sorted(stored, bucket.size, bucket.low, bucket.high)

    def _dealt(self, batches: Iterable[Any], spool: Spool, count: int, low: int, width: int) -> list[_Bucket]:
        """Write the records to ``count`` buckets, each for ``width`` keys."""
        buckets = [_Bucket() for _ in range(count)]
        for run in _gathered(batches, self._room):
            keys = to_numpy(run[self._column])
            numbers = ((keys - np.uint64(low)) // np.uint64(width)).astype(np.uint8)
            order = np.argsort(numbers, kind="stable")
            run, keys, start = run.take(from_numpy(order)), keys[order], 0
            for bucket, stop in zip(buckets, np.cumsum(np.bincount(numbers)).tolist(), strict=False):
                if stop > start:
                    piece, own = run[start:stop].serialize(), keys[start:stop]
                    bucket.entries.append(spool.add(piece))
                    bucket.size += piece.size
                    bucket.low, bucket.high = min(bucket.low, int(own.min())), max(bucket.high, int(own.max()))
                start = stop
        return [bucket for bucket in buckets if bucket.entries]


def _gathered(batches: Iterable[Any], room: float) -> Iterator[Any]:
    """The same records in batches of at least ``room`` bytes, but for the last."""
    held: list[Any] = []
    size = 0
    for batch in filter(len, batches):
        held.append(batch)
        size += batch.nbytes
        if size >= room:
            held, size = [pa.concat_batches(held)], 0
            yield held.pop()
    if held:
        held = [pa.concat_batches(held)]
        yield held.pop()
