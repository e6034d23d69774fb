"""The functions of `bits`, a byte or a bit at a time."""

from typing import Any

import numpy as np

from uniqcover.base.jit import no_alloc

_U = np.uint64


@no_alloc
def word_at(text: Any, at: int) -> Any:
    """The eight bytes from ``at`` as one number, the first lowest."""
    word = _U(0)
    for step in range(8):
        word |= _U(text[np.int64(at) + step]) << _U(8 * step)
    return word


@no_alloc
def _within(text: Any, at: int, least: int, beyond: int, flipped: int) -> Any:
    found = _U(0)
    for step in range(64):
        found |= _U(least <= np.int64(text[np.int64(at) + step]) ^ flipped < beyond) << _U(step)
    return found


@no_alloc
def below(text: Any, at: int, limit: int) -> Any:
    """A bit for each of the 64 bytes from ``at``: whether it is less than ``limit``."""
    return _within(text, at, 0, int(np.uint8(limit)), 0)


@no_alloc
def signed_below(text: Any, at: int, limit: int) -> Any:
    """As `below`, but the bytes that are not ASCII count as negative."""
    return _within(text, at, 0, int(np.uint8(limit)) ^ 0x80, 0x80)


@no_alloc
def equal(text: Any, at: int, byte: int) -> Any:
    """A bit for each of the 64 bytes from ``at``: whether it is ``byte``."""
    return _within(text, at, int(np.uint8(byte)), int(np.uint8(byte)) + 1, 0)


@no_alloc
def ones(bits: Any) -> int:
    """How many bits are set."""
    count, left = 0, _U(bits)
    while left:
        count, left = count + 1, left & (left - _U(1))
    return count


@no_alloc
def lowest(bits: Any) -> int:
    """The place of the lowest bit that is set, or 64."""
    return ones(~_U(bits) & (_U(bits) - _U(1)))


@no_alloc
def prefetch(array: Any, at: Any) -> None:
    """A hint that an entry will soon be written, which may be ignored."""
