"""Kernels that find the lines and tokens of a block of text, and hash the tokens of chosen lines.

A *token* is a run of bytes without a *gap*. Gaps are tabs and line ends, and spaces too unless the text is *tabbed*.
Each *run* of 64 bytes is one word of a mask, with a bit for each byte. Places in the text are bytes from its start.
Loops avoid branches that depend on the text, and index with unsigned numbers, which Numba does not test for a sign.
"""

from typing import Any

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.jit import inner, lean
from uniqcover.stream.data.bits import below, equal, lowest, ones, word_at
from uniqcover.stream.data.scanner import Bytes, Keys, first_state, mix

PADDING = 80
"""Kernels read whole words and whole runs, so this many bytes must follow the text."""
SPARE = 64
"""Places are written several at a time, so their arrays need this many entries to spare."""
TILE = 1024
"""Tokens that are hashed together: few enough for the fastest cache, and enough to fill a vectorised loop."""
ODD = -1
"""Stands for a count where the text must be left to its format's parser."""

_U = np.uint64
_ONE, _ALL, _EACH_BYTE, _TOPS = _U(1), ~_U(0), _U(0x0101010101010101), _U(0x8080808080808080)
_TAB, _LINE_FEED, _RETURN, _SPACE, _QUOTE, _HASH, _COMMA, _COLON = b'\t\n\r "#,:'
_ENDS_AT_ONCE, _STARTS_AT_ONCE = 4, 8
"""Places written before it is asked whether a run has more. More waste writes, and fewer cause mispredicted jumps."""


@lean
def survey(
    text: Bytes, length: int, tabbed: bool, starts: Keys, before: Longs, ends: Longs, foreign: Bytes
) -> tuple[int, int]:
    """Fills the mask of token ``starts``, the count of tokens ``before`` each run, and the places of the line ``ends``.

    ``foreign`` gets every stretch that is not ASCII, with the byte before it. Returns the number of lines and the
    length of ``foreign``. The text is `ODD` if it has a control character, a return without a line feed, a token that
    begins with ``#``, or a tabbed token that is quoted or would be trimmed.
    """
    after_gap, tokens, lines, n_foreign = _ONE, 0, 0, 0
    for at in range(0, length, 64):
        live = _ALL >> _U(max(0, at + 64 - length))
        feeds, unusual = equal(text, at, _LINE_FEED) & live, below(text, at, _SPACE) & live
        gaps, odd = below(text, at, _SPACE + 1), _U(0)
        if tabbed:
            gaps = unusual
        if unusual != feeds:
            high = below(text, at, 0) & live
            returns = equal(text, at, _RETURN) & equal(text, at + 1, _LINE_FEED)
            gaps, odd = gaps & ~high, unusual & ~(feeds | high | returns | equal(text, at, _TAB))
            if high:
                n_foreign = _copy_foreign(text, at, high, foreign, n_foreign)
        firsts, after_gap = ~gaps & ((gaps << _ONE) | after_gap) & live, gaps >> _U(63)
        odd |= firsts & equal(text, at, _HASH)
        if tabbed:
            last = below(text, at + 1, _SPACE) & ~below(text, at + 1, 0) & live
            odd |= (firsts & equal(text, at, _QUOTE)) | ((firsts | last) & equal(text, at, _SPACE))
        if odd:
            return ODD, 0
        starts[_U(at >> 6)], before[_U(at >> 6)] = firsts, tokens
        tokens += ones(firsts)
        lines = _write_places(feeds, at, ends, lines, _ENDS_AT_ONCE)
    return lines, n_foreign


@inner
def _copy_foreign(text: Bytes, at: int, high: Any, foreign: Bytes, count: int) -> int:
    if high & _ONE and at and text[_U(at - 1)] < 128:
        foreign[_U(count)] = text[_U(at - 1)]
        count += 1
    wanted = high | (high >> _ONE)
    while wanted:
        foreign[_U(count)] = text[_U(at + lowest(wanted))]
        count, wanted = count + 1, wanted & (wanted - _ONE)
    return count


@inner
def _write_places(bits: Any, at: int, places: Longs, count: int, at_once: int) -> int:
    """Appends the place of each bit, and returns the new count."""
    total = count + ones(bits)
    while True:
        for step in range(at_once):
            places[_U(count + step)] = at + lowest(bits)
            bits &= bits - _ONE
        count += at_once
        if count >= total:
            return total


@inner
def _tokens_before(starts: Keys, before: Longs, place: int) -> int:
    return before[_U(place >> 6)] + ones(starts[_U(place >> 6)] & ((_ONE << _U(place & 63)) - _ONE))


@lean
def unnamed_rows(
    starts: Keys, before: Longs, ends: Longs, least: int, lines: Longs, firsts: Longs, offsets: Longs
) -> tuple[int, int]:
    """A row for each line of at least ``least`` tokens, which must be 1 or more.

    Fills each row's line from 0, the place where its elements begin, and their offsets. Returns the number of rows,
    and that of all lines that are not blank.
    """
    rows = sets = seen = 0
    for line in range(len(ends)):
        tokens = _tokens_before(starts, before, ends[line])
        size, seen = tokens - seen, tokens
        lines[_U(rows)], offsets[_U(rows + 1)] = line, size
        rows, sets = rows + (size >= least), sets + (size > 0)
    offsets[0] = total = 0
    for row in range(rows):
        total += offsets[row + 1]
        firsts[row], offsets[row + 1] = ends[_U(lines[row] - 1)] + 1 if lines[row] else 0, total
    return rows, sets


@lean
def named_rows(
    text: Bytes,
    tabbed: bool,
    starts: Keys,
    before: Longs,
    ends: Longs,
    least: int,
    lines: Longs,
    firsts: Longs,
    offsets: Longs,
    names: Longs,
    name_ends: Longs,
) -> int:
    """As `unnamed_rows`, with a row for every line that is not blank. One of fewer than ``least`` has no elements.

    The first token is the name, which may be followed by a colon unless the text is tabbed. Tabbed text is gmt, whose
    second cell is no element either. It is `ODD` if a line lacks a name, or in gmt lacks a tab or may have scores.
    """
    rows = seen = start = total = offsets[0] = 0
    limit = _SPACE if tabbed else _SPACE + 1
    for line in range(len(ends)):
        tokens = _tokens_before(starts, before, ends[line])
        if tokens > seen:
            name = _next_token(starts, start)
            first = name_end = _next_gap(text, name, limit)
            if tabbed:
                if name != start or text[_U(name_end)] != _TAB:
                    return ODD
                first = _next_gap(text, name_end + 1, limit)
            elif text[_U(name_end - 1)] == _COLON:
                name_end -= 1
                if name_end == name:
                    return ODD
            size = tokens - _tokens_before(starts, before, first)
            if tabbed and size and _may_be_scored(text, _next_token(starts, first)):
                return ODD
            total += size if size >= least else 0
            lines[_U(rows)], firsts[_U(rows)], offsets[_U(rows + 1)] = line, first, total
            names[_U(rows)], name_ends[_U(rows)] = name, name_end
            rows += 1
        seen, start = tokens, ends[line] + 1
    return rows


@inner
def _next_token(starts: Keys, place: int) -> int:
    run, bits = place >> 6, starts[_U(place >> 6)] & (_ALL << _U(place & 63))
    while not bits:
        run += 1
        bits = starts[_U(run)]
    return 64 * run + lowest(bits)


@inner
def _next_gap(text: Bytes, place: int, limit: int) -> int:
    while True:
        gaps = below(text, place, limit) & ~below(text, place, 0)
        if gaps:
            return place + lowest(gaps)
        place += 64


@inner
def _may_be_scored(text: Bytes, place: int) -> bool:
    """Whether a tabbed token has a comma with no space after it, as every member with a score does."""
    stop = _next_gap(text, place, _SPACE)
    while place < stop:
        if lowest(equal(text, place, _COMMA) & ~equal(text, place + 1, _SPACE)) < min(64, stop - place):
            return True
        place += 64
    return False


@lean
def element_places(starts: Keys, ends: Longs, lines: Longs, firsts: Longs, offsets: Longs, places: Longs) -> None:
    """The place of every element of the rows."""
    row = 0
    while row < len(lines):
        first, count = firsts[_U(row)], offsets[_U(row)]
        row += 1
        if offsets[_U(row)] == count:
            continue
        # Rows with nothing between them are taken in one sweep.
        while row < len(lines) and firsts[_U(row)] == ends[_U(lines[_U(row - 1)])] + 1:
            row += 1
        run, stop = first >> 6, offsets[_U(row)]
        bits = starts[_U(run)] & (_ALL << _U(first & 63))
        while True:
            count = _write_places(bits, 64 * run, places, count, _STARTS_AT_ONCE)
            if count >= stop:
                break
            run += 1
            bits = starts[_U(run)]


@inner
def _head(text: Bytes, place: int, to_top: Any) -> tuple[Any, bool]:
    """The bytes of a word that come before its first gap, and whether it has no gap."""
    word = word_at(text, place)
    gaps = ~(((word & ~_TOPS) + to_top) | word) & _TOPS
    return word & (((gaps & (_U(0) - gaps)) >> _U(7)) - _ONE), gaps == 0


@lean
def hash_tokens(text: Bytes, tabbed: bool, seed: Any, keys: Keys, longer: Longs, places: Longs) -> None:
    """Replaces the place of each token in ``keys`` by its key. ``longer`` and ``places`` are room for a `TILE`.

    Each round takes one more word of all the tokens that have one, so no token waits for another's arithmetic.
    """
    state, to_top = first_state(seed), _EACH_BYTE * _U(128 - (_SPACE if tabbed else _SPACE + 1))
    for start in range(0, len(keys), TILE):
        tile, count = keys[start : start + TILE], 0
        for token in range(len(tile)):
            place: Any = np.int64(tile[token])
            tile[token], goes_on = _head(text, place, to_top)
            longer[_U(count)], places[_U(count)] = token, place
            count += goes_on
        for token in range(len(tile)):
            tile[token] = mix(state ^ tile[token])
        while count:
            waiting, count = count, 0
            for at in range(waiting):
                own, place = longer[at], places[at] + 8
                word, goes_on = _head(text, place, to_top)
                key = tile[_U(own)]
                tile[_U(own)] = key ^ ((key ^ mix(key ^ word)) & (_U(0) - _U(word != 0)))
                longer[_U(count)], places[_U(count)] = own, place
                count += goes_on
