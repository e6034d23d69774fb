"""From text to keys. A key is a seeded 64-bit hash of an element's bytes, defined in sketches/FORMAT.md."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uniqcover.base.arrays import Longs
from uniqcover.base.jit import inline, no_alloc
from uniqcover.stream.data.bits import word_at
from uniqcover.stream.data.canonical import canonical_bytes

Keys = NDArray[np.uint64]
Bytes = NDArray[np.uint8]

_U = np.uint64


def cell_keys(data: Any, starts: Longs, stops: Longs, seed: int) -> Keys:
    """The key of each of some runs of bytes."""
    keys = np.empty(len(starts), np.uint64)
    hash_cells(padded(data), starts.astype(np.int64), stops.astype(np.int64), _U(seed), keys)
    return keys


def ended_keys(data: bytes, seed: int) -> Keys:
    """The keys of cells that each end in a zero byte."""
    stops = np.flatnonzero(np.frombuffer(data, np.uint8) == 0)
    return cell_keys(data, np.concatenate([[0], stops + 1])[:-1], stops, seed)


def value_keys(values: Iterable[Any], seed: int) -> Keys:
    """The keys of Python values."""
    return ended_keys(b"".join([canonical_bytes(value) + b"\0" for value in values]), seed)


def value_key(value: Any, seed: int) -> Keys:
    """As `value_keys` for one value, and several times as fast."""
    text, keys = canonical_bytes(value), np.empty(1, np.uint64)
    data = np.frombuffer(bytearray(text + bytes(8)), np.uint8)
    hash_cells(data, np.zeros(1, np.int64), np.array([len(text)], np.int64), _U(seed), keys)
    return keys


def column_keys(column: Any, seed: int) -> Keys:
    """The keys of an Arrow array or chunked array of large strings without nulls."""
    parts = [np.zeros(0, np.uint64)]
    for chunk in getattr(column, "chunks", [column]):
        if len(chunk):
            text, offsets = joined_cells(chunk)
            parts.append(cell_keys(text, offsets[:-1], offsets[1:], seed))
    return np.concatenate(parts)


def joined_cells(chunk: Any) -> tuple[memoryview, Longs]:
    """The cells of an Arrow array of large strings end to end, and their offsets."""
    _, bounds, data = chunk.buffers()
    offsets = np.frombuffer(bounds, np.int64, len(chunk) + 1, 8 * chunk.offset)
    return memoryview(data or b"")[offsets[0] : offsets[-1]], offsets - offsets[0]


def padded(data: Any, spare: int = 8) -> Bytes:
    """A copy with bytes to spare, because kernels read at least a whole word at a time."""
    text = np.empty(len(data) + spare, np.uint8)
    text[: len(data)], text[len(data) :] = np.frombuffer(data, np.uint8), 0
    return text


@inline
def mix(word: Any) -> Any:
    """The finalizer of SplitMix64, which is one-to-one."""
    word = (word ^ (word >> _U(30))) * _U(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> _U(27))) * _U(0x94D049BB133111EB)
    return word ^ (word >> _U(31))


@inline
def first_state(seed: Any) -> Any:
    """The state of the hash before any byte."""
    return mix(seed + _U(0x9E3779B97F4A7C15))


@no_alloc
def hash_cells(text: Bytes, starts: Longs, stops: Longs, seed: Any, keys: Keys) -> None:
    """As `cell_keys`, for text that is `padded` already."""
    first = first_state(seed)
    for cell in range(len(starts)):
        state, at = first, starts[cell]
        while stops[cell] - at > 8:
            state, at = mix(state ^ word_at(text, at)), at + 8
        left = stops[cell] - at
        keys[cell] = mix(state ^ (word_at(text, at) & (~_U(0) >> _U(64 - 8 * left)) if left else _U(0)))
