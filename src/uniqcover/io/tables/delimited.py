"""Tables from CSV and its relatives. Arrow parses regular blocks; whatever it might misread is read row by row."""

import re
from bisect import bisect_right
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from uniqcover.errors import InputError, notice, quoted
from uniqcover.io import samples
from uniqcover.io.options import Options
from uniqcover.io.source.decoding import count_lines
from uniqcover.io.source.input import CHUNK_SIZE, Source
from uniqcover.io.tables.columns import TEXT, chunks_of, filled, keep, texts
from uniqcover.io.tables.dialect import (
    COMMENT,
    DELIMITERS,
    find_delimiter,
    is_regular,
    is_remark,
    records,
    whole_rows,
    without_remarks,
)
from uniqcover.io.tables.header import Record, used_width
from uniqcover.io.tables.layout import TableLayout, find_layout, remark_on_blank_row
from uniqcover.io.tables.table import Table

_SPACES = set(b" \t\v\f\x1c\x1d\x1e\x1f")


def delimited_batches(source: Source, options: Options, assume_header: bool, size: int) -> Iterator[Table]:
    """A table for each block of about ``size`` bytes. There is at least one."""
    delimiter = options.delimiter or find_delimiter(source)
    blocks = whole_rows(source, delimiter, size)
    first, block = next(blocks, (1, b""))
    top = _top(source, delimiter, first, block)
    while len(top) < 40 and (not top or len(block) < 4 * CHUNK_SIZE) and (more := next(blocks, None)):
        first, block = (first, block + more[1]) if top else more
        top = _top(source, delimiter, first, block)
    layout = find_layout(source.name, top, options, assume_header)
    if delimiter not in ", ":
        layout.remarks.insert(0, DELIMITERS.get(delimiter, f"cells split at {delimiter}"))
    parser = _Parser(source.name, delimiter, layout, options.decimal)
    parser.remark_on_comments(first, block)
    if layout.first_line is None:
        yield parser.table(first, b"")
        return
    start = layout.first_line
    if layout.blank_rows_count:
        rows = records(source.name, block.decode(), delimiter, first, blank=True)
        start = next(line for line, _ in rows if line > layout.top_line)
    block = block.split(b"\n", start - first)[-1]
    parser.remark_on_blank_rows(start, block)
    yield parser.table(start, block)
    # A whole file is parsed two blocks at a time. A caller that streams gets one at a time, in bounded memory.
    with ThreadPoolExecutor(2) as pool:
        waiting = deque[Future[Table]]()
        for first, block in blocks:
            parser.remark_on_comments(first, block)
            parser.remark_on_blank_rows(first, block)
            waiting.append(pool.submit(parser.table, first, block))
            if len(waiting) > 2 * source.whole:
                yield waiting.popleft().result()
        yield from (parsed.result() for parsed in waiting)


def _top(source: Source, delimiter: str, first: int, block: bytes) -> list[Record]:
    return without_remarks(list(islice(records(source.name, block.decode(), delimiter, first), samples.ROWS)))


def joined(batches: list[Table]) -> Table:
    """The batches of one file as one table."""
    head = batches[0]
    starts = np.cumsum([0, *map(len, batches)]).tolist()
    locators = [batch.locate for batch in batches]

    def locate(row: int) -> str:
        index = bisect_right(starts, row) - 1
        return locators[index](row - starts[index])

    columns = [
        pa.chunked_array(chunks_of(*parts), parts[0].type)
        for parts in zip(*(batch.columns for batch in batches), strict=True)
    ]
    return replace(head, columns=columns, locate=locate)


@dataclass
class _Parser:
    name: str
    delimiter: str
    layout: TableLayout
    decimal: str | None
    remarked: bool = False
    remarked_blank: bool = False

    def table(self, first: int, block: bytes) -> Table:
        layout, columns = self.layout, self._quickly(block)
        if columns is not None and len(columns[0]) == count_lines(block):
            locate = _line_by_line(first)
        else:
            if columns is None:
                rows = [cells for _, cells in self._rows(first, block)]
                columns = [texts([row[place] for row in rows]) for place in range(len(layout.names))]

            def locate(row: int) -> str:
                return f"line {next(islice(self._rows(first, block), row, None), (first,))[0]}"

        about = (layout.has_header, layout.remarks, self.delimiter, self.decimal)
        return Table(self.name, layout.names, columns, locate, *about, titles=layout.titles)

    def _quickly(self, block: bytes) -> list[Any] | None:
        """The block's columns, or None if it needs care."""
        width, has_quotes = len(self.layout.names), b'"' in block
        if not block or not width or (has_quotes and not is_regular(block, self.delimiter)):
            return None
        if self._has_comments(block):
            return None
        if self.delimiter == " " and not has_quotes:
            block = _single_spaced(block)
        elif self.delimiter == " " and (b"  " in block or b"\t" in block):
            return None
        names = [str(place) for place in range(max(width, self.layout.stored_width))]
        try:
            table = csv.read_csv(
                pa.py_buffer(block),
                csv.ReadOptions(column_names=names, block_size=min(len(block) + 1, 2**31 - 1), use_threads=False),
                csv.ParseOptions(delimiter=self.delimiter, newlines_in_values=has_quotes),
                csv.ConvertOptions(column_types=dict.fromkeys(names, TEXT), check_utf8=False),
            )
        except pa.ArrowInvalid:
            return None
        columns = table.columns
        if has_quotes or not block.isascii() or any(space in block for space in _SPACES - {ord(self.delimiter)}):
            columns = [pc.utf8_trim_whitespace(column) for column in columns]
        if any(filled(column).any() for column in columns[width:]):
            return None
        if self._repeats_header(columns):
            return None
        if self.layout.blank_rows_count:
            return columns[:width]
        used = filled(columns[0])
        for column in columns[1:width]:
            if used.all():
                break
            used |= filled(column)
        return [keep(column, used) for column in columns[:width]]

    def _has_comments(self, block: bytes) -> bool:
        if b"#" not in block and b"%" not in block:
            return False
        mark = re.escape(self.delimiter.encode())
        return re.search(rb"\n[ \t]*[#%%](?:[ #%%\t]|[^\n%b]*%b*\n)" % (mark, mark), b"\n" + block) is not None

    def _repeats_header(self, columns: list[Any]) -> bool:
        """Whether the header may come again, as it does in files joined end to end."""
        names = texts(self.layout.names[:5])
        matches = (pc.any(pc.equal(column, name)).as_py() for column, name in zip(columns, names, strict=False))
        return self.layout.has_header and not self.layout.labelled_ticks and all(matches)

    def remark_on_comments(self, first: int, block: bytes) -> None:
        """Give notice, once, of a comment among the data that has as many cells as a row."""
        if self.remarked or self.delimiter == " " or not self._has_comments(block):
            return

        def is_comment(number: int, line: str) -> bool:
            if not COMMENT.match(line):
                return False
            like_data = used_width(line.strip().split(self.delimiter)) == len(self.layout.names) > 1
            if like_data and number > self.layout.top_line and not self.remarked:
                cure = "quote its first cell if it is data"
                notice(f"{self.name}, line {number}: {quoted(line.strip(), 40)} was skipped as a comment; {cure}")
                self.remarked = True
            return True

        deque(records(self.name, block.decode(), self.delimiter, first, skip=is_comment), maxlen=0)

    def remark_on_blank_rows(self, first: int, block: bytes) -> None:
        """Give notice, once, of a row of empty cells that counts."""
        if self.remarked_blank or not self.layout.blank_rows_count:
            return
        mark = re.escape(self.delimiter.encode())
        if self.delimiter != " " and (found := re.search(rb'(?m)^[ "]*%b[ "%b]*$' % (mark, mark), block)):
            remark_on_blank_row(f"{self.name}, line {first + count_lines(block[: found.start()])}")
            self.remarked_blank = True

    def _rows(self, first: int, block: bytes) -> Iterator[Record]:
        layout, width = self.layout, len(self.layout.names)
        for line, cells in records(self.name, block.decode(), self.delimiter, first, blank=layout.blank_rows_count):
            if is_remark(cells, layout.stored_width) or layout.repeats_header(cells):
                continue
            if len(cells) < width or (len(cells) > width and used_width(cells) > width):
                cure = "quote a cell that holds the delimiter" if len(cells) > width else "complete or remove the row"
                raise InputError(
                    f"{self.name}, line {line}: {quoted(self.delimiter.join(cells), 60)} has {len(cells):,} "
                    f"{'cell' if len(cells) == 1 else 'cells'} where the table has {width:,}; {cure}"
                )
            yield line, cells


def _line_by_line(first: int) -> Any:
    return lambda row: f"line {first + row}"


def _single_spaced(block: bytes) -> bytes:
    block = block.replace(b"\t", b" ")
    while b"  " in block:
        block = block.replace(b"  ", b" ")
    return block.replace(b" \n", b"\n").replace(b"\n ", b"\n").removeprefix(b" ")
