"""Kernels that find the lines and tokens of a block of text, and hash the tokens of chosen lines.

A *token* is a run of bytes without a *gap*. Gaps are tabs and line ends, and spaces too unless the text is *tabbed*.
Each *run* of 64 bytes is one word of a mask, with a bit for each byte. Places in the text are bytes from its start.
Loops avoid branches that depend on the text, and index with unsigned numbers, which Numba does not test for a sign.
"""

from typing import Any

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.jit import inlined_helper, no_alloc
from uniqcover.stream.data.bits import below, equal, lowest, ones, signed_below, word_at
from uniqcover.stream.data.scanner import Bytes, Keys, first_state, mix

Room = tuple[Longs, Keys, Keys, Bytes]

PADDING = 80
"""Kernels read whole words and whole runs, so this many bytes must follow the text. `survey` overwrites them."""
SPARE = 64
"""Places are written several at a time, so their arrays need this many entries to spare."""
TILE = 512
"""Tokens that are hashed together: few enough for the fastest cache, and enough to fill a vectorised loop."""
ODD = -1
"""Stands for a count where the text must be left to its format's parser."""

_U = np.uint64
_ONE, _ALL, _EACH_BYTE, _TOPS = _U(1), ~_U(0), _U(0x0101010101010101), _U(0x8080808080808080)
_TAB, _LINE_FEED, _RETURN, _SPACE, _QUOTE, _HASH, _COMMA, _COLON = b'\t\n\r "#,:'
_ENDS_AT_ONCE, _STARTS_AT_ONCE = 3, 8
"""Places written before it is asked whether a run has more. More waste writes, and fewer cause mispredicted jumps."""


@no_alloc
def survey(
    text: Bytes, length: int, tabbed: bool, starts: Keys, before: Longs, ends: Longs, suspects: Longs
) -> tuple[int, int]:
    """Fills the mask of token ``starts``, the count of tokens ``before`` each run, and the places of the line ``ends``.

    The result holds only if the runs that begin at ``suspects`` pass `examine`. Returns the numbers of lines and of
    suspects.
    """
    for at in range(length, length + PADDING):
        text[_U(at)] = _TAB
    if tabbed:  # With a constant, each kind of text gets a loop of its own.
        return _survey(text, length, np.bool_(True), starts, before, ends, suspects)
    return _survey(text, length, np.bool_(False), starts, before, ends, suspects)


@inlined_helper
def _survey(
    text: Bytes, length: int, tabbed: Any, starts: Keys, before: Longs, ends: Longs, suspects: Longs
) -> tuple[int, int]:
    after_gap, tokens, lines, n_suspects = _ONE, 0, 0, 0
    for run in range((length + 63) >> 6):
        at = 64 * run
        gaps = _gaps(text, at, tabbed)
        if _is_suspect(text, at, tabbed):
            suspects[_U(n_suspects)] = at
            n_suspects += 1
        firsts, after_gap = ~gaps & ((gaps << _ONE) | after_gap), gaps >> _U(63)
        starts[_U(run)], before[_U(run)] = firsts, tokens
        tokens += ones(firsts)
        lines = _write_places(equal(text, at, _LINE_FEED), at, ends, lines, _ENDS_AT_ONCE)
    return lines, n_suspects


@inlined_helper
def _limit(tabbed: Any) -> int:
    """The gaps are the bytes below this one."""
    return _SPACE if tabbed else _SPACE + 1


@inlined_helper
def _gaps(text: Bytes, at: int, tabbed: Any) -> Any:
    return below(text, at, _limit(tabbed))


@inlined_helper
def _tabs_and_ends(text: Bytes, at: int) -> Any:
    returns = equal(text, at, _RETURN) & equal(text, at + 1, _LINE_FEED)
    return returns | equal(text, at, _TAB) | equal(text, at, _LINE_FEED)


@inlined_helper
def _is_suspect(text: Bytes, at: int, tabbed: Any) -> bool:
    """A quick test that few runs meet, among them all in which `examine` would find anything."""
    unusual = signed_below(text, at, _SPACE) ^ _tabs_and_ends(text, at)
    if not tabbed:
        return (unusual | equal(text, at + 1, _HASH)) != 0
    low_pairs = signed_below(text, at, _HASH + 1) & signed_below(text, at + 1, _HASH + 1)
    gap_pairs = signed_below(text, at, _SPACE) & signed_below(text, at + 1, _SPACE)
    return (unusual | (low_pairs ^ gap_pairs)) != 0


@no_alloc
def examine(text: Bytes, tabbed: bool, suspects: Longs, foreign: Bytes) -> int:
    """Copies to ``foreign`` every stretch that is not ASCII, with the byte before it, and returns their length.

    The text is `ODD` if it has a control character, a return without a line feed, a token that begins with ``#``, or
    a tabbed token that is quoted or would be trimmed. Each byte of a run is judged together with the next.
    """
    count = 0
    if _odd_starts(text, 0, tabbed) & _ONE:
        return ODD
    for at in suspects:
        odd = below(text, at, _SPACE) ^ _tabs_and_ends(text, at)
        odd |= _gaps(text, at, tabbed) & _odd_starts(text, at + 1, tabbed)
        if odd or (tabbed and equal(text, at, _SPACE) & below(text, at + 1, _SPACE)):
            return ODD
        high = signed_below(text, at, 0)
        if high & _ONE and at and text[_U(at - 1)] < 128:
            foreign[_U(count)] = text[_U(at - 1)]
            count += 1
        wanted = high | (high >> _ONE)
        while wanted:
            foreign[_U(count)] = text[_U(at + lowest(wanted))]
            count, wanted = count + 1, wanted & (wanted - _ONE)
    return count


@inlined_helper
def _odd_starts(text: Bytes, at: int, tabbed: bool) -> Any:
    """The bytes that must not follow a gap."""
    trimmed = equal(text, at, _QUOTE) | equal(text, at, _SPACE)
    return equal(text, at, _HASH) | (trimmed & (_U(0) - _U(tabbed)))


@inlined_helper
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


@inlined_helper
def _tokens_before(starts: Keys, before: Longs, place: int) -> int:
    return before[_U(place >> 6)] + ones(starts[_U(place >> 6)] & ((_ONE << _U(place & 63)) - _ONE))


@no_alloc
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


@no_alloc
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
    for line in range(len(ends)):
        tokens = _tokens_before(starts, before, ends[line])
        if tokens > seen:
            name = _next_token(starts, start)
            first = name_end = _next_gap(text, name, tabbed)
            if tabbed:
                if name != start or text[_U(name_end)] != _TAB:
                    return ODD
                first = _next_gap(text, name_end + 1, tabbed)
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


@inlined_helper
def _next_token(starts: Keys, place: int) -> int:
    run, bits = place >> 6, starts[_U(place >> 6)] & (_ALL << _U(place & 63))
    while not bits:
        run += 1
        bits = starts[_U(run)]
    return 64 * run + lowest(bits)


@inlined_helper
def _next_gap(text: Bytes, place: int, tabbed: Any) -> int:
    while True:
        gaps = _gaps(text, place, tabbed)
        if gaps:
            return place + lowest(gaps)
        place += 64


@inlined_helper
def _may_be_scored(text: Bytes, place: int) -> bool:
    """Whether a tabbed token has a comma with no space after it, as every member with a score does."""
    stop = _next_gap(text, place, np.bool_(True))
    while place < stop:
        if lowest(equal(text, place, _COMMA) & ~equal(text, place + 1, _SPACE)) < min(64, stop - place):
            return True
        place += 64
    return False


@no_alloc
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


@inlined_helper
def _head(word: Any, to_top: Any) -> tuple[Any, bool]:
    """The bytes of a word that come before its first gap, and whether it has no gap."""
    gaps = ~(((word & ~_TOPS) + to_top) | word) & _TOPS
    return word & (((gaps & (_U(0) - gaps)) >> _U(7)) - _ONE), gaps == 0


@no_alloc
def hash_tokens(text: Bytes, tabbed: bool, seed: Any, places: Longs, keys: Keys, room: Room) -> None:
    """The key of the token at each place.

    Each round takes one more word of all the tokens of a tile that have one. Words are fetched in one loop and mixed
    in another, because the compiler vectorises only the second.
    """
    longer, words, states, goes_on = room
    state, to_top = first_state(seed), _EACH_BYTE * _U(128 - _limit(tabbed))
    for start in range(0, len(keys), TILE):
        own_places, own_keys = places[start : start + TILE], keys[start : start + TILE]
        size = len(own_keys)
        for token in range(size):
            words[token] = word_at(text, own_places[token])
        for token in range(size):
            word, goes_on[token] = _head(words[token], to_top)
            own_keys[token] = mix(state ^ word)
        count = done = 0
        for at in range(0, size, 64):
            flags = equal(goes_on, at, 1) & (_ALL >> _U(max(0, at + 64 - size)))
            count = _write_places(flags, at, longer, count, _STARTS_AT_ONCE)
        while count:
            waiting, count, done = count, 0, done + 8
            for at in range(waiting):
                words[at], states[at] = word_at(text, own_places[_U(longer[at])] + done), own_keys[_U(longer[at])]
            for at in range(waiting):
                word, goes_on[at] = _head(words[at], to_top)
                mixed = mix(states[at] ^ word)
                states[at] = mixed if word else states[at]
            for at in range(waiting):
                token = longer[at]
                own_keys[_U(token)], longer[_U(count)] = states[at], token
                count += goes_on[at]


def hashing_room() -> Room:
    """The working memory of `hash_tokens`."""
    size = TILE + SPARE
    return np.zeros(size, np.int64), np.zeros(size, np.uint64), np.zeros(size, np.uint64), np.zeros(size, np.uint8)
