"""Sets of keys in compressed rows: as they are read, and as they are held."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uniqcover.base.arrays import Flags, Floats, Ints, Longs
from uniqcover.base.jit import no_alloc
from uniqcover.base.labels import Labels
from uniqcover.stream.data.config import BYTES_PER_MEMBER, BYTES_PER_SET
from uniqcover.stream.data.index import NO_KEYS, in_sample
from uniqcover.stream.data.scanner import Keys, mix
from uniqcover.stream.data.weights import Weights

NO_POSITIONS = np.zeros(0, np.int64)
NO_GROUP = np.uint64(0)
_ODD, _UNIT_COST = np.uint64(0x9E3779B97F4A7C15), np.float64(1).view(np.uint64)
_LEAST_BUCKETS, _BUCKETS_PER_KEY = 2**16, 8
"""The table that finds a row's repeated keys. A sparse one probes less, and takes longer to clear."""


@dataclass
class Batch:
    """Sets fresh from an input. A key may repeat within a set. Without ``names``, a set's id is its line or row."""

    offsets: Longs
    keys: Keys
    positions: Longs
    names: Labels | None = None
    name_keys: Keys | None = None
    where: Callable[[int], str] | None = None
    """The start of a message about a row, such as "sets.gmt, line 7"."""
    amounts: Floats | None = None
    """From a column of weights: the weight beside each key, or NaN where the cell is empty."""
    costs: Floats | None = None
    """Each set's cost, or NaN where the input gives none."""
    groups: Keys | None = None
    """The key of each set's group, or `NO_GROUP`."""
    passed_over: int = 0
    """How many further sets were too small to matter, and so were counted but given no row."""

    def __len__(self) -> int:
        return len(self.positions)

    def sets(self, rows: Longs, set_hashes: Keys, weights: Weights) -> "Sets":
        """Some of the rows, with each key once and their exact sizes."""
        return replace(self.unnamed_sets(rows, set_hashes, weights), names=self.names_of(rows))

    def unnamed_sets(self, rows: Longs, set_hashes: Keys, weights: Weights) -> "Sets":
        """As `sets`, without the time that it takes to make a Python object of each name."""
        offsets, keys = gather(self.offsets, self.keys, rows, distinct=True)
        names, sizes = np.full(len(rows), None, object), row_sums(offsets, weights.of(keys))
        return Sets(offsets, keys, self.positions[rows], names, sizes, set_hashes[rows], *self.terms_of(rows))

    def names_of(self, rows: Longs) -> NDArray[np.object_]:
        if self.names is None:
            return np.full(len(rows), None, object)
        return np.fromiter(self.names.take(rows), object, len(rows))

    def terms_of(self, rows: Longs) -> tuple[Floats, Keys]:
        """The costs and the groups of some rows. A set that is given no cost has the cost 1."""
        costs = np.ones(len(rows)) if self.costs is None else np.nan_to_num(self.costs[rows], nan=1.0) + 0.0
        return costs, np.full(len(rows), NO_GROUP) if self.groups is None else self.groups[rows]


@dataclass(frozen=True)
class Sets:
    """Sets that may be held. ``sizes`` are the weights of the whole sets, even where ``keys`` is a sample."""

    offsets: Longs
    keys: Keys
    positions: Longs
    names: NDArray[np.object_]
    sizes: Floats
    set_hashes: Keys
    """A hash of each set's content, which breaks ties and draws samples of sets however the stream is split."""
    costs: Floats
    groups: Keys

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def footprints(self) -> Longs:
        """What each set counts toward the limit on memory."""
        return np.diff(self.offsets) * BYTES_PER_MEMBER + BYTES_PER_SET

    @property
    def footprint(self) -> int:
        return len(self.keys) * BYTES_PER_MEMBER + len(self) * BYTES_PER_SET

    @property
    def marks(self) -> Keys:
        return marks_of(self.set_hashes, self.costs, self.groups)

    @property
    def columns(self) -> tuple[Any, ...]:
        """The fields that have an entry for each set."""
        return self.positions, self.names, self.sizes, self.set_hashes, self.costs, self.groups

    def take(self, rows: Longs) -> "Sets":
        return Sets(*gather(self.offsets, self.keys, rows), *(column[rows] for column in self.columns))

    def where(self, wanted: Flags) -> "Sets":
        return self if wanted.all() else self.take(np.flatnonzero(wanted))

    def rows_of(self, positions: Longs) -> Longs:
        """The rows of those of ``positions`` that are here."""
        return np.flatnonzero(np.isin(self.positions, positions))

    def sampled(self, level: int) -> "Sets":
        """The same sets with only their keys in the sample at the rate ``2**-level``."""
        if not level:
            return self
        entries = np.flatnonzero(in_sample(self.keys, level))
        return replace(self, offsets=np.searchsorted(entries, self.offsets), keys=self.keys[entries])

    def ranking(self) -> Longs:
        """The rows from the largest set down."""
        return np.lexsort((self.positions, self.set_hashes, -self.sizes))

    def once_each(self) -> "Sets":
        """In the order of the stream, and without the copies that arise when a pass starts from an earlier answer."""
        if (np.diff(self.positions) > 0).all():
            return self
        return self.take(np.unique(self.positions, return_index=True)[1])


NO_SETS = Sets(
    np.zeros(1, np.int64), NO_KEYS, NO_POSITIONS, np.zeros(0, object), np.zeros(0), NO_KEYS, np.zeros(0), NO_KEYS
)


def joined(parts: Sequence[Sets]) -> Sets:
    """Several lists of sets as one."""
    parts = [part for part in parts if len(part)]
    if len(parts) <= 1:
        return parts[0] if parts else NO_SETS
    offsets = np.cumsum(np.concatenate([[0], *(np.diff(part.offsets) for part in parts)]))
    columns = zip(*((part.keys, *part.columns) for part in parts), strict=True)
    return Sets(offsets, *map(np.concatenate, columns))


def marks_of(set_hashes: Keys, costs: Floats, groups: Keys) -> Keys:
    """A hash that twins share: sets with the same elements, cost and group.

    A second twin never adds to a choice's value, because no element earns more for being covered once again.
    """
    return set_hashes + _ODD * (groups + _ODD * (costs.view(np.uint64) ^ _UNIT_COST))


def turns(kinds: Any) -> Longs:
    """For each entry, how many equal ones stand before it."""
    order = np.argsort(kinds, kind="stable")
    in_order, before = kinds[order], np.empty(len(kinds), np.int64)
    before[order] = np.arange(len(kinds)) - np.searchsorted(in_order, in_order)
    return before


def largest(numbers: Floats, count: int) -> Floats:
    """The ``count`` largest positive numbers, from the largest down."""
    numbers = numbers[numbers > 0]
    if len(numbers) > count > 0:
        numbers = np.partition(numbers, -count)[-count:]
    return np.sort(numbers)[::-1][:count].copy()


def gather(offsets: Longs, keys: Keys, rows: Longs, *, distinct: bool = False) -> tuple[Longs, Keys]:
    """Some rows as a matrix of their own, if need be without the keys that repeat within a row."""
    lengths = offsets[rows + 1] - offsets[rows]
    packed, taken = np.zeros(len(rows) + 1, np.int64), np.empty(lengths.sum(), np.uint64)
    size = max(_LEAST_BUCKETS, 1 << (2 * int(lengths.max(initial=0))).bit_length())
    buckets = np.empty(size if distinct else 0, np.int32)
    _gather(offsets, keys, np.ascontiguousarray(rows), packed, taken, buckets)
    return packed, taken[: packed[-1]]


def row_sums(offsets: Longs, numbers: Floats) -> Floats:
    """Each row's sum, right to a few units in the last place. No numbers at all stands for ones."""
    if not len(numbers):
        return np.diff(offsets).astype(np.float64)
    sums = np.empty(len(offsets) - 1)
    _sum_rows(offsets, numbers, sums)
    return sums


def hash_rows(offsets: Longs, keys: Keys) -> Keys:
    """A hash of each row that the order of its keys does not change."""
    set_hashes = np.empty(len(offsets) - 1, np.uint64)
    _hash_rows(offsets, keys, set_hashes)
    return set_hashes


@no_alloc
def _gather(offsets: Longs, keys: Keys, rows: Longs, packed: Longs, taken: Keys, buckets: Ints) -> None:
    count = 0
    for at, row in enumerate(rows):
        own, first, size = keys[offsets[row] : offsets[row + 1]], count, 0
        if len(buckets):
            size = 8
            while size < min(_BUCKETS_PER_KEY * len(own), len(buckets)):
                size *= 2
            for empty in range(size):
                buckets[empty] = -1
        for key in own:
            if size:
                bucket: Any = key & np.uint64(size - 1)
                while buckets[bucket] >= 0 and taken[first + buckets[bucket]] != key:
                    bucket = (bucket + np.uint64(1)) & np.uint64(size - 1)
                if buckets[bucket] >= 0:
                    continue
                buckets[bucket] = count - first
            taken[np.uint64(count)] = key
            count += 1
        packed[at + 1] = count


@no_alloc
def _sum_rows(offsets: Longs, numbers: Floats, sums: Floats) -> None:
    for row in range(len(sums)):
        total = lost = 0.0
        for number in numbers[offsets[row] : offsets[row + 1]]:  # Kahan's summation.
            term = number - lost
            lost, total = ((total + term) - total) - term, total + term
        sums[row] = total


@no_alloc
def _hash_rows(offsets: Longs, keys: Keys, set_hashes: Keys) -> None:
    for row in range(len(set_hashes)):
        total = np.uint64(0)
        for at in range(np.uint64(offsets[row]), np.uint64(offsets[row + 1])):
            total += keys[at]
        set_hashes[row] = mix(total)
