"""The fast way from plain lines to batches. It declines any block that it might read otherwise than the format does."""

import enum
from dataclasses import dataclass
from typing import Any

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.labels import Labels
from uniqcover.io.formats import gmt
from uniqcover.io.formats.format import Format
from uniqcover.io.options import Options
from uniqcover.stream.data import tokens
from uniqcover.stream.data.folding import is_folded
from uniqcover.stream.data.scanner import Bytes, hash_cells, padded
from uniqcover.stream.data.sets import Batch

_KEPT_ENTRIES = 2**23
"""Buffers up to this size are used again. Larger ones are given back once a very long line has passed."""
_REMOVED = "\x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000\ufeff" + "".join(map(chr, range(0x2000, 0x200B)))
"""Beyond ASCII, the white space that parsers trim, and the byte-order mark."""


class LineLayout(enum.Enum):
    """What a line holds."""

    WORDS = enum.auto()
    NAME_AND_WORDS = enum.auto()
    GMT = enum.auto()


def layout_of(form: Format, options: Options) -> LineLayout | None:
    """None where the scanner cannot stand in for the format's parser."""
    if form is gmt.FORMAT:
        return LineLayout.GMT if options.delimiter in (None, "\t") else None
    if form.scannable and options.set_column is None:
        return LineLayout.WORDS
    return LineLayout.NAME_AND_WORDS if form.scannable and str(options.set_column) == "1" else None


@dataclass(frozen=True)
class _Names:
    """Names that become strings only when they are asked for."""

    text: Bytes
    starts: Longs
    stops: Longs

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, row: int) -> str:
        return str(self.text.data[self.starts[row] : self.stops[row]], "utf-8")


class LineScanner:
    """Scans the blocks of one input, or of one range, into buffers that the next block overwrites."""

    def __init__(self, file: str, layout: LineLayout, seed: int, start: int) -> None:
        """``start`` is the position of the line before the first."""
        self._file, self._layout, self._seed, self._start = file, layout, np.uint64(seed), start
        self._tabbed = layout is LineLayout.GMT
        self._hashing_room = tokens.hashing_room()
        self._buffers: dict[str, Any] = {}

    def scan(self, block: Any, lines_before: int, least: int) -> tuple[Batch, int] | None:
        """The sets in whole lines and the number of lines, or None if the block is not plain.

        A set of fewer than ``least`` tokens is passed over, or has no keys if it has a name.
        A memoryview must be the start of a bytearray that has `tokens.PADDING` to spare; that saves a copy.
        """
        buffer, size = getattr(block, "obj", None), len(block)
        text = padded(block, tokens.PADDING) if buffer is None else np.frombuffer(buffer, np.uint8)
        starts, before = self._room("starts", size // 64, np.uint64), self._room("before", size // 64)
        ends, suspects = self._room("ends", size), self._room("suspects", size // 64)
        n_lines, n_suspects = tokens.survey(text, size, self._tabbed, starts, before, ends, suspects)
        foreign = self._room("foreign", 65 * n_suspects, np.uint8)
        n_foreign = tokens.examine(text, self._tabbed, suspects[:n_suspects], foreign)
        if n_foreign == tokens.ODD or (n_foreign and not _is_plain(foreign[:n_foreign])):
            return None
        marks, names = (starts, before, ends[:n_lines]), None
        lines, firsts, offsets = (self._room(name, n_lines) for name in ("lines", "firsts", "offsets"))
        if self._layout is LineLayout.WORDS:
            rows, sets = tokens.unnamed_rows(*marks, max(1, least), lines, firsts, offsets)
        else:
            bounds = self._room("names", n_lines), self._room("name ends", n_lines)
            rows = sets = tokens.named_rows(text, self._tabbed, *marks, least, lines, firsts, offsets, *bounds)
            if rows == tokens.ODD:
                return None
            names = _Names(text, bounds[0][:rows], bounds[1][:rows])
        places = self._room("places", offsets[rows])
        tokens.element_places(starts, ends, lines[:rows], firsts, offsets, places)
        keys = self._room("keys", offsets[rows], np.uint64)[: offsets[rows]]
        tokens.hash_tokens(text, self._tabbed, self._seed, places, keys, self._hashing_room)
        if len(places) > _KEPT_ENTRIES:
            del self._buffers["places"]
        positions = lines[:rows] + (self._start + lines_before + 1)
        batch = Batch(offsets[: rows + 1], keys, positions, passed_over=sets - rows)
        if names is not None:
            batch.names, batch.name_keys = Labels(names), np.empty(rows, np.uint64)
            hash_cells(text, names.starts, names.stops, self._seed, batch.name_keys)
            batch.where = lambda row: f"{self._file}, line {positions[row] - self._start}"
        return batch, n_lines

    def _room(self, name: str, entries: int, kind: Any = np.int64) -> Any:
        """A buffer with `tokens.SPARE` entries more than are asked for. Pages that stay unwritten take no memory."""
        needed, buffer = entries + tokens.SPARE, self._buffers.get(name)
        if buffer is None or not needed <= len(buffer) <= max(_KEPT_ENTRIES, 4 * needed):
            buffer = self._buffers[name] = np.empty(needed + needed // 4, kind)
        return buffer


def _is_plain(foreign: Bytes) -> bool:
    """Whether text is UTF-8 that no step of reading would change."""
    try:
        text = str(foreign.data, "utf-8")
    except UnicodeError:
        return False
    return is_folded(text) and not any(mark in text for mark in _REMOVED)
