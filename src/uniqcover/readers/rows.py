"""Lines of text cut into any number of cells, a block at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.arrays import Flags, Longs
from uniqcover.errors import notice
from uniqcover.readers.columns import TEXT, filled, from_numpy, keep, matching, offsets_of, to_numpy
from uniqcover.readers.source import Source


@dataclass
class Rows:
    """Rows of unequal length: all cells end to end, each row's number of cells, and each row's line number."""

    cells: Any
    sizes: Longs
    lines: Longs

    @classmethod
    def split(cls, lines: Any, numbers: Longs, delimiter: str | None = None) -> "Rows":
        """Cut lines at runs of white space, or at each ``delimiter`` and trim the cells."""
        if delimiter is None:
            parts = pc.ascii_split_whitespace(pc.utf8_trim_whitespace(lines))
            cells = parts.flatten()
        else:
            parts = pc.split_pattern(lines, delimiter)
            cells = pc.utf8_trim_whitespace(parts.flatten())
        return cls(cells, to_numpy(pc.list_value_length(parts)).astype(np.int64), numbers)

    @classmethod
    def join(cls, parts: Iterable["Rows"]) -> "Rows":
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

    def only(self, wanted: Flags) -> "Rows":
        """The same rows with only some of their cells."""
        if wanted.all():
            return self
        return Rows(keep(self.cells, wanted), np.diff(offsets_of(wanted)[offsets_of(self.sizes)]), self.lines)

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


def content_lines(source: Source) -> Iterator[tuple[Any, Longs]]:
    """Block by block, the lines that are neither blank nor comments, and their numbers."""
    doubtful: list[int] = []
    for first, block in source.blocks():
        lines, numbers = block_lines(first, block)
        if b"#" in block:
            comments = matching(lines, r"^\s*#[\s#]" if source.hash_ids else r"^\s*#")
            doubtful += numbers[comments & matching(lines, r"^\s*#[\pL\pN]")].tolist()
            lines, numbers = keep(lines, ~comments), numbers[~comments]
        yield lines, numbers
    if doubtful:
        notice(
            f"{source.name}: lines that begin with # were skipped as comments, though {len(doubtful):,} of them "
            f"could begin with an id, such as line {doubtful[0]}"
        )


def line_ids(numbers: Longs) -> Any:
    """Rising line numbers as set ids."""
    return range(1, len(numbers) + 1) if not len(numbers) or numbers[-1] == len(numbers) else numbers
