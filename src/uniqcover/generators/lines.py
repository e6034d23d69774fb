"""Sets as text, one a line."""

import numpy as np
from numpy.typing import NDArray

from uniqcover.base.arrays import Longs
from uniqcover.base.jit import inline, no_alloc

_SPACE, _NEWLINE, _ZERO, _LETTER_A = b" \n0a"


def as_lines(offsets: Longs, members: Longs, *, words: bool = False) -> bytes:
    r"""Rows of whole numbers in decimal, or with ``words`` in base 26 as lower-case letters.

    >>> as_lines(np.array([0, 2, 2, 3]), np.array([7, 120, 27]))
    b'7 120\n\n27\n'
    >>> as_lines(np.array([0, 2]), np.array([1, 27]), words=True)
    b'b bb\n'
    """
    widest = len(str(members.max(initial=0)))
    text = np.empty(len(members) * (widest + 1) + len(offsets), np.uint8)
    return text[_format_rows(offsets, members, words, text) :].tobytes()


@inline
def _digits(number: np.uint64, base: np.uint64, zero: int, text: NDArray[np.uint8], at: int) -> int:
    while True:
        at -= 1
        text[np.uint64(at)] = np.uint64(zero) + number % base
        number //= base
        if number == 0:
            return at


@no_alloc
def _format_rows(offsets: Longs, members: Longs, words: bool, text: NDArray[np.uint8]) -> int:
    """Fill ``text`` from its end, the way that digits come, and return where it starts."""
    at = len(text)
    for s in range(len(offsets) - 2, -1, -1):
        at -= 1
        text[at] = _NEWLINE
        for entry in range(offsets[s + 1] - 1, offsets[s] - 1, -1):
            if words:
                at = _digits(np.uint64(members[entry]), np.uint64(26), _LETTER_A, text, at)
            else:
                at = _digits(np.uint64(members[entry]), np.uint64(10), _ZERO, text, at)
            if entry > offsets[s]:
                at -= 1
                text[at] = _SPACE
    return at
