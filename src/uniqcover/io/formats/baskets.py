"""One set a line, its elements separated by commas or another delimiter, so that they may hold spaces."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow.compute as pc

from uniqcover.errors import InputError, notice, option
from uniqcover.io import samples
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.format import Format
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source
from uniqcover.io.tables.basket_layout import BasketLayout, find_basket_layout
from uniqcover.io.tables.cells import split_lists
from uniqcover.io.tables.columns import filled, offsets_of, texts
from uniqcover.io.tables.dialect import (
    DELIMITERS,
    declared_delimiter,
    records,
    sample_records,
    telling_records,
    whole_rows,
)
from uniqcover.io.tables.header import Record, is_usual_name
from uniqcover.io.tables.rows import CellRows, Comments, block_lines
from uniqcover.io.tables.workbook import open_sheet

_WIDEST_HEADING = 10_000
"""A first row with more cells is not examined as a heading, which would take long."""
_CELLS_COMPARED = 20_000
"""Cells below the first row that it is compared with. More give fewer false notices, and take longer."""
_CHANCE, _LEAST_ROWS = 0.1, 5
"""A first row whose cells never recur may be a heading if that is this unlikely, over this many rows. A higher chance
points out more headings, and more rare baskets too."""


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """A set's id is the number of its line, or of its row in a workbook."""
    if source.container == "workbook":
        sheet = open_sheet(source, state.options)
        state.remarks.append(f"sheet {sheet.title!r}")
        top, blocks = sheet.records[: samples.PATTERN_ROWS], iter([_gathered(sheet.records)])
    else:
        delimiter = delimiter_of(source, state.options)
        state.remarks.append(DELIMITERS.get(delimiter, f"cells split at {delimiter}"))
        top = sample_records(source, delimiter, samples.PATTERN_ROWS)
        top = [(line, cells) for line, cells in top if source.hash_ids or not cells[0].startswith("#")]
        blocks = _rows(source, delimiter, state.block_size)
    layout = find_basket_layout(source.name, [cells for _, cells in top], state.options)
    state.header_due = layout.header
    state.remarks += layout.remarks
    return (_laid_out(rows, state, layout) for rows in blocks)


def _laid_out(rows: CellRows, state: ReadState, layout: BasketLayout) -> SetBatch:
    if layout.wanted is None and layout.separator is None:
        return listed_sets(rows, state)
    rows, names = _after_header(rows, state), None
    wanted, place = layout.wanted, layout.names
    if wanted is None:
        wanted, place = ([True], None) if state.options.set_column is None else ([False, True], 0)
    if place is not None:
        if len(faulty := rows.lines[rows.sizes <= place]):
            raise InputError(f"{state.name}, line {faulty[0]}: the set has no name in column {place + 1}; fill it in")
        names = rows.column(place)
    rows = rows.only(np.array(wanted)[np.minimum(rows.places(), len(wanted) - 1)])
    if layout.separator is not None:
        sizes, parts = split_lists(rows.cells, layout.separator)
        rows = CellRows(parts, np.diff(offsets_of(sizes)[offsets_of(rows.sizes)]), rows.lines)
    return SetBatch(state.name, rows, names)


def _after_header(rows: CellRows, state: ReadState) -> CellRows:
    if state.header_due and len(rows.lines):
        state.remarks.append(f"header on line {rows.lines[0]} skipped")
    return state.after_header(rows)


def listed_sets(rows: CellRows, state: ReadState) -> SetBatch:
    """Each row is a set. With a set column, which must be the first, that cell is its name."""
    rows = _after_header(rows, state)
    if state.options.set_column is None:
        return SetBatch(state.name, rows)
    return SetBatch(state.name, rows, pc.replace_substring_regex(rows.column(0), r"\s*:$", ""), lead=1)


def review(name: str, rows: CellRows, options: Options) -> None:
    """Give notice of a first row that may be no set."""
    named = options.set_column is not None
    if options.header is None and _looks_like_heading(rows, named):
        notice(
            f"{name}, line {rows.lines[0]}: this was read as a set; if it is a title or a header, give "
            f"{option('header', True)}"
        )
    elif options.header and len(rows.lines) and rows.lines[0] > 2 and _looks_like_heading(rows, named):
        notice(  # The row that was skipped may have been a title.
            f"{name}, line {rows.lines[0]}: this was read as a set, as only one row is skipped; if it is the header, "
            "remove the title above it"
        )


def delimiter_of(source: Source, options: Options) -> str:
    """The mark that occurs most between cells, or a comma."""
    if given := options.delimiter or declared_delimiter(source):
        return given
    marks = [mark for mark in "\t;,|" if mark in source.sample]
    cuts = {mark: sum(len(cells) - 1 for _, cells in telling_records(source, mark)) for mark in marks}
    # An item may well hold a comma, and hardly ever a tab.
    return next((mark for mark in marks if cuts[mark] and 2 * cuts[mark] >= max(cuts.values())), ",")


def _rows(source: Source, delimiter: str, size: int) -> Iterator[CellRows]:
    """Block by block, the rows that are neither empty nor comments. Their cells are trimmed and may be empty."""
    comments = Comments(source.name, source.hash_ids)
    for first, block in whole_rows(source, delimiter, size):
        if b'"' in block or b"#" in block or delimiter == " " or (first == 1 and declared_delimiter(source)):
            found = records(source.name, block.decode(), delimiter, first, skip=comments.holds)
            yield _gathered(found)
            continue
        rows = CellRows.split(*block_lines(first, block), delimiter)
        yield rows.chosen(np.diff(offsets_of(filled(rows.cells))[offsets_of(rows.sizes)]) > 0)
    comments.report()


def _gathered(found: Iterable[Record]) -> CellRows:
    rows = list(found)
    return CellRows(
        texts([cell for _, cells in rows for cell in cells]),
        np.array([len(cells) for _, cells in rows], np.int64),
        np.array([line for line, _ in rows], np.int64),
    )


def _looks_like_heading(rows: CellRows, named: bool) -> bool:
    """Whether the first row stands apart, is unlike the rows below, or counts its columns: "Item 1, Item 2"."""
    if len(rows.sizes) < 3 or rows.sizes[0] > _WIDEST_HEADING:
        return False
    first = [cell for cell in rows.cells[: int(rows.sizes[0])].to_pylist() if cell][named:]
    counts = Counter(filter(None, rows.cells[int(rows.sizes[0]) :][:_CELLS_COMPARED].to_pylist()))
    below = set(counts)
    if not first or below.intersection(cell for cell in first if not cell.isdigit()):
        return False
    if rows.lines[1] > rows.lines[0] + 1 and rows.lines[2] == rows.lines[1] + 1 and not first[0].isdigit():
        return True
    if all(map(is_usual_name, first)) and not any(map(is_usual_name, below)):
        return True
    if all(cell.isdigit() for cell in below):
        return any(character.isalpha() for character in first[0])
    if len(rows.sizes) > _LEAST_ROWS and all(any(map(str.isalpha, cell)) for cell in first) and _are_new(first, counts):
        return True
    stem = first[-1].rstrip("0123456789")
    counted = len(first) > 1 and stem != "" and sum(cell.startswith(stem) for cell in first) >= len(first) - 1
    return bool(counted and rows.sizes[0] == np.max(rows.sizes) and not any(cell.startswith(stem) for cell in below))


def _are_new(first: list[str], counts: Counter[str]) -> bool:
    """Whether words that never come again are no rare items: nearly all items recur, or only these have capitals."""
    if all(cell[0].isupper() for cell in first) and not any(cell[0].isupper() for cell in counts):
        return True
    once = sum(count == 1 for count in counts.values())
    return ((once + 1) / (counts.total() + 1)) ** len(first) < _CHANCE


FORMAT = Format(
    "baskets",
    "each row is a set with one element in each cell",
    "one set a line",
    keywords=("set_column", "element_separator", "columns"),
    batches=batches,
    review=review,
)
