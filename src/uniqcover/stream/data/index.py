"""Hash tables of keys."""

from typing import Any

import numpy as np

from uniqcover.base.arrays import Ints
from uniqcover.base.jit import no_alloc
from uniqcover.stream.data.bits import prefetch
from uniqcover.stream.data.scanner import Keys, value_key

NO_KEYS = np.zeros(0, np.uint64)
_FIRST_SIZE, _SMALL_SIZE, _SMALL_GROWTH = 4096, 2**18, 8
"""A small table grows by this factor and a large one doubles: fewer rehashes at first, and less waste later."""
_FULLEST, _LARGEST_LEAP = 0.6, 2**21
"""A `KeySet` grows when this share of it is taken, and by `_SMALL_GROWTH` up to this size. Fuller ones probe more."""
_AHEAD = 16
"""A bucket is prefetched this many keys before its turn, which must outlast a wait for main memory."""


class Index:
    """Numbers keys from 0 in order of first appearance."""

    def __init__(self, keys: Keys = NO_KEYS) -> None:
        self._buckets, self._store = np.full(_FIRST_SIZE, -1, np.int32), np.empty(_FIRST_SIZE // 2, np.uint64)
        self._count = 0
        self.add(keys)

    def __len__(self) -> int:
        return self._count

    def __reduce__(self) -> tuple[Any, ...]:
        return Index, (self.keys,)

    @property
    def keys(self) -> Keys:
        return self._store[: self._count]

    def find(self, keys: Keys) -> Ints:
        """Each key's number, or -1."""
        numbers = np.empty(len(keys), np.int32)
        _probe(self._buckets, self._store, self._count, np.require(keys, np.uint64, ["C", "W", "A"]), numbers, False)
        return numbers

    def add(self, keys: Keys) -> Ints:
        """Each key's number, which a new key is given."""
        keys, numbers, done = np.require(keys, np.uint64, ["C", "W", "A"]), np.empty(len(keys), np.int32), 0
        while True:
            self._count, placed = _probe(self._buckets, self._store, self._count, keys[done:], numbers[done:], True)
            if (done := done + placed) == len(keys):
                return numbers
            known, size = self.keys, len(self._buckets) * (_SMALL_GROWTH if len(self._buckets) < _SMALL_SIZE else 2)
            self._buckets, self._store = np.full(size, -1, np.int32), np.empty(size // 2, np.uint64)
            _probe(self._buckets, self._store, 0, known, np.empty(len(known), np.int32), True)


class KeySet:
    """Keys in no order. It is faster and smaller than an `Index`, because a lookup touches memory in one place."""

    def __init__(self, keys: Keys = NO_KEYS, expected: int = 0) -> None:
        """Room is made at once for ``expected`` keys."""
        self._table, self._count, self._has_zero = np.zeros(_table_size(max(expected, len(keys))), np.uint64), 0, False
        self.add(keys)

    def __len__(self) -> int:
        return self._count

    def __reduce__(self) -> tuple[Any, ...]:
        return KeySet, (self.keys,)

    def __contains__(self, key: Any) -> bool:
        return bool(self._table[_bucket_of(self._table, np.uint64(key))] if key else self._has_zero)

    @property
    def keys(self) -> Keys:
        return self.sample(0)

    def sample(self, level: int) -> Keys:
        """The keys that are `in_sample`."""
        keys = np.empty(self._count + 1, np.uint64)
        count = _collect(self._table, _highest_key(level), keys)
        keys[count] = 0
        return keys[: count + self._has_zero]

    def add(self, keys: Keys) -> int | None:
        """Returns the position of the first key that was there already."""
        if (needed := self._count + len(keys)) > _FULLEST * len(self._table):
            known, size = self.keys, len(self._table)
            size = max(_table_size(needed), min(size * _SMALL_GROWTH, _LARGEST_LEAP))
            self._table = np.zeros(size, np.uint64)
            _insert(self._table, False, known)
        added, self._has_zero, again = _insert(
            self._table, self._has_zero, np.require(keys, np.uint64, ["C", "W", "A"])
        )
        self._count += added
        return again if again >= 0 else None


def _table_size(keys: int) -> int:
    return max(_FIRST_SIZE, 1 << int(keys / _FULLEST).bit_length())


class DistinctSampler:
    """Every key seen, until there are too many; then only those whose top ``level`` bits are 0."""

    def __init__(self, most: int, level: int = 0, keys: Keys = NO_KEYS) -> None:
        self.most, self.level, self.index = most, level, KeySet(keys)

    def add(self, keys: Keys) -> int | None:
        """Note the keys. Returns the position of the first that is known to have come before."""
        rows = np.flatnonzero(in_sample(keys, self.level))
        again = self.index.add(keys[rows])
        while len(self.index) > self.most:
            self.level += 1
            sample, self.index = self.index.sample(self.level), KeySet()  # Frees the table before the next is made.
            self.index = KeySet(sample, self.most)
        return None if again is None else int(rows[again])

    def has(self, label: Any, seed: int) -> bool:
        return value_key(label, seed)[0] in self.index

    def joined(self, other: "DistinctSampler") -> tuple["DistinctSampler", int | None]:
        """The sampler of both, and a key that they share, if any is known."""
        level, theirs = max(self.level, other.level), other.index.keys
        both = DistinctSampler(self.most, level, self.index.sample(level))
        again = both.add(theirs)
        return both, None if again is None else int(theirs[again])


def in_sample(keys: Keys, level: int) -> Any:
    """Which keys the sample at the rate ``2**-level`` holds. Samples are nested."""
    return keys <= _highest_key(level)


def _highest_key(level: int) -> np.uint64:
    return np.uint64((2**64 - 1) >> level)


@no_alloc
def _probe(buckets: Ints, store: Keys, count: int, keys: Keys, numbers: Ints, insert: bool) -> tuple[int, int]:
    """Stops early when the store is full. Returns the size of the table and the number of keys done."""
    mask = np.uint64(len(buckets) - 1)
    for at in range(len(keys)):
        key = keys[at]
        bucket = key & mask
        while buckets[bucket] >= 0 and store[np.uint32(buckets[bucket])] != key:
            bucket = (bucket + np.uint64(1)) & mask
        if insert and buckets[bucket] < 0:
            if count == len(store):
                return count, at
            buckets[bucket], store[count] = count, key
            count += 1
        numbers[at] = buckets[bucket]
    return count, len(keys)


@no_alloc
def _bucket_of(table: Keys, key: Any) -> Any:
    """Where a key is or belongs. An empty bucket holds 0."""
    mask = np.uint64(len(table) - 1)
    bucket = key & mask
    while table[bucket] and table[bucket] != key:
        bucket = (bucket + np.uint64(1)) & mask
    return bucket


@no_alloc
def _insert(table: Keys, has_zero: bool, keys: Keys) -> tuple[int, bool, int]:
    """Returns how many keys were new, whether 0 is now a key, and the position of the first old one or -1."""
    added, again = 0, -1
    for at in range(len(keys)):
        prefetch(table, keys[np.uint64(min(at + _AHEAD, len(keys) - 1))] & np.uint64(len(table) - 1))
        key = keys[at]
        if key:
            bucket = _bucket_of(table, key)
            old, table[bucket] = table[bucket] != 0, key
        else:
            old, has_zero = has_zero, True
        added += not old
        if old and again < 0:
            again = at
    return added, has_zero, again


@no_alloc
def _collect(table: Keys, highest: Any, keys: Keys) -> int:
    """Copies the keys from 1 to ``highest``, and may write one entry more."""
    count = 0
    for key in table:
        keys[np.uint64(count)] = key
        count += key - np.uint64(1) < highest
    return count
