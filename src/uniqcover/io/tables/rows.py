"""Lines of text cut into any number of cells, a block at a time."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.arrays import Flags, Longs
from uniqcover.errors import notice
from uniqcover.io.source.input import CHUNK_SIZE, Source
from uniqcover.io.tables.columns import TEXT, filled, from_numpy, keep, matching, offsets_of, to_numpy


@dataclass
class CellRows:
    """Rows of unequal length: all cells end to end, each row's number of cells, and each row's line number."""

    cells: Any
    sizes: Longs
    lines: Longs

    @classmethod
    def split(cls, lines: Any, numbers: Longs, delimiter: str | None = None) -> "CellRows":
        """Cut lines at runs of white space, or at each ``delimiter`` and trim the cells."""
        if delimiter is None:
            parts = pc.ascii_split_whitespace(pc.utf8_trim_whitespace(lines))
            cells = parts.flatten()
        else:
            parts = pc.split_pattern(lines, delimiter)
            cells = pc.utf8_trim_whitespace(parts.flatten())
        return cls(cells, to_numpy(pc.list_value_length(parts)).astype(np.int64), numbers)

    @classmethod
    def join(cls, parts: Iterable["CellRows"]) -> "CellRows":
        """The rows of several blocks as one."""
        blocks, nothing = list(parts), np.zeros(0, np.int64)
        return cls(
            pa.chunked_array([block.cells for block in blocks], TEXT),
            np.concatenate([nothing, *(block.sizes for block in blocks)]),
            np.concatenate([nothing, *(block.lines for block in blocks)]),
        )

    def column(self, place: int) -> Any:
        """The cell at one place of every row. All rows must be long enough."""
        return self.cells.take(from_numpy(offsets_of(self.sizes)[:-1] + place))

    def places(self) -> Longs:
        """Each cell's place in its row, from 0."""
        return np.arange(len(self.cells)) - np.repeat(offsets_of(self.sizes)[:-1], self.sizes)

    def between(self, start: int, stop: int | None = None) -> "CellRows":
        """A run of rows."""
        cells = self.cells[int(self.sizes[:start].sum()) : int(self.sizes[:stop].sum())]
        return CellRows(cells, self.sizes[start:stop], self.lines[start:stop])

    def chosen(self, wanted: Flags) -> "CellRows":
        """Some of the rows."""
        return CellRows(keep(self.cells, np.repeat(wanted, self.sizes)), self.sizes[wanted], self.lines[wanted])

    def only(self, wanted: Flags) -> "CellRows":
        """The same rows with only some of their cells."""
        if wanted.all():
            return self
        return CellRows(keep(self.cells, wanted), np.diff(offsets_of(wanted)[offsets_of(self.sizes)]), self.lines)

    def line_of(self, cell: int) -> int:
        """The line on which a cell stands."""
        return int(self.lines[np.searchsorted(np.cumsum(self.sizes), cell, side="right")])


def block_lines(first: int, block: bytes) -> tuple[Any, Longs]:
    """The lines of a block that are not blank, and their numbers."""
    ends = np.flatnonzero(np.frombuffer(block, np.uint8) == 10).astype(np.int64) + 1
    buffers = [None, pa.py_buffer(np.concatenate([np.zeros(1, np.int64), ends])), pa.py_buffer(block)]
    lines = pa.Array.from_buffers(TEXT, len(ends), buffers)
    wanted = filled(pc.utf8_trim_whitespace(lines))
    return keep(lines, wanted), first + np.flatnonzero(wanted)


class Comments:
    """Finds the comment lines of a source, and counts those that could have been data."""

    def __init__(self, name: str, hash_ids: bool) -> None:
        self._name = name
        self._pattern = r"^\s*#[\s#]" if hash_ids else r"^\s*#"
        self.doubtful = 0, 0
        """How many comments could have been data, and the line of the first."""

    def holds(self, number: int, line: str) -> bool:
        """Whether one line is a comment."""
        if "#" not in line or not re.match(self._pattern, line):
            return False
        if line.lstrip()[1:2].isalnum():
            self._doubt([number])
        return True

    def content(self, first: int, block: bytes) -> tuple[Any, Longs]:
        """The lines of a block that are neither blank nor comments, and their numbers."""
        lines, numbers = block_lines(first, block)
        if b"#" not in block:
            return lines, numbers
        comments = matching(lines, self._pattern)
        self._doubt(numbers[comments & matching(lines, r"^\s*#[\pL\pN]")].tolist())
        return keep(lines, ~comments), numbers[~comments]

    def _doubt(self, numbers: list[int]) -> None:
        if numbers:
            self.doubtful = self.doubtful[0] + len(numbers), self.doubtful[1] or numbers[0]

    def report(self) -> None:
        """Give notice of the doubtful ones."""
        if self.doubtful[0]:
            notice(
                f"{self._name}: lines that begin with # were skipped as comments, though {self.doubtful[0]:,} of "
                f"them could begin with an id, such as line {self.doubtful[1]}"
            )


def content_lines(source: Source, size: int = CHUNK_SIZE) -> Iterator[tuple[Any, Longs]]:
    """Block by block, the lines that are neither blank nor comments, and their numbers."""
    comments = Comments(source.name, source.hash_ids)
    for first, block in source.blocks(size):
        yield comments.content(first, block)
    comments.report()
