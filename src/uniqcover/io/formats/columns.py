"""A column for each set: its name on top, and its elements in the cells below. Columns may differ in length."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, option, quoted
from uniqcover.io import samples
from uniqcover.io.formats import pairs
from uniqcover.io.formats.baskets import delimiter_of
from uniqcover.io.formats.format import COLUMN_OPTIONS, Format
from uniqcover.io.formats.reading import Reading
from uniqcover.io.options import Options
from uniqcover.io.source.input import CHUNK_SIZE, Source
from uniqcover.io.tables.advice import IF_PAIRS
from uniqcover.io.tables.columns import encode, filled, first_repeat, keep, texts
from uniqcover.io.tables.dialect import find_delimiter, records, sample_records, whole_rows
from uniqcover.io.tables.header import Record, is_usual_name, mark_value, used_width
from uniqcover.io.tables.loading import load_table
from uniqcover.io.tables.rows import Comments
from uniqcover.io.tables.table import Table
from uniqcover.io.tables.workbook import open_sheet

LAYOUT = "a column for each set"


def read(source: Source, options: Options) -> Reading:
    """Without a header, the sets are numbered from 1."""
    _check(source.name, options)
    if source.container not in (None, "workbook"):
        return from_table(load_table(source, options), options)
    rows = all_records(source, options)
    if options.header is False:
        return from_records(source.name, None, rows)
    return from_records(source.name, rows[0][1] if rows else [], rows[1:])


def all_records(source: Source, options: Options) -> list[Record]:
    """The rows of a text or a sheet that are not empty. Unlike a table's, they may be of any length."""
    if source.container == "workbook":
        return list(open_sheet(source, options).records)
    return [row for block in record_blocks(source, options, CHUNK_SIZE) for row in block]


def record_blocks(source: Source, options: Options, size: int) -> Iterator[list[Record]]:
    """The same rows of a text, in blocks of about ``size`` bytes."""
    delimiter, comments = delimiter_of(source, options), Comments(source.name, True)
    for first, block in whole_rows(source, delimiter, size):
        yield list(records(source.name, block.decode(), delimiter, first, skip=comments.holds))


def from_records(name: str, header: Sequence[str] | None, rows: Sequence[Record]) -> Reading:
    """The sets in the columns of some rows."""
    width = max([len(header or ()), *(len(cells) for _, cells in rows)])
    columns: list[list[str]] = [[] for _ in range(width)]
    for _, cells in rows:
        for column, cell in zip(columns, cells, strict=False):
            if cell:
                column.append(cell)
    names = None if header is None else [*header, *[""] * (width - len(header))]
    return _from_columns(name, names, list(map(texts, columns)))


def from_table(table: Table, options: Options) -> Reading:
    """The sets in the columns of a typed table, where a missing value ends a short column."""
    _check(table.name, options)
    columns = [table.text(place) for place in range(len(table.names))]
    return _from_columns(table.name, table.names, [keep(column, filled(column)) for column in columns])


def _from_columns(name: str, names: Sequence[str] | None, columns: list[Any]) -> Reading:
    set_ids: Sequence[object] = range(1, len(columns) + 1)
    remarks = []
    if names is not None:
        places = [place for place, column in enumerate(columns) if names[place] or len(column)]
        if places and not names[places[0]] and _counts_rows(columns[places[0]].to_pylist()):
            places, remarks = places[1:], ["row numbers skipped"]
        if unnamed := [place + 1 for place in places if not names[place]]:
            raise InputError(
                f"{name}: column {unnamed[0]} has no name; put one on top, or give {option('header', False)}"
            )
        codes, set_ids = encode(texts([names[place] for place in places]))
        if repeat := first_repeat(codes):
            first, second = (places[at] for at in repeat)
            raise InputError(
                f"{name}: columns {first + 1} and {second + 1} are both called {quoted(names[first])}; rename one"
            )
        columns = [columns[place] for place in places]
    members, element_ids = encode(*columns)
    offsets = np.cumsum([0, *map(len, columns)])
    return Reading(SetSystem.from_rows(offsets, members, set_ids, element_ids), LAYOUT, remarks)


def _counts_rows(cells: list[str]) -> bool:
    """Whether a column is the index that pandas and R write."""
    return any(cells == list(map(str, range(start, start + len(cells)))) for start in (0, 1))


def _check(name: str, options: Options) -> None:
    """Such a file has no mark of its own, so it is read only on request."""
    if options.format is None:
        raise InputError(
            f"{name} seems to have a column for each set. Give\n  {option('format', 'columns')} if {FORMAT.hint}\n  "
            f"{option('format', 'baskets')} if each row is a set\n  {IF_PAIRS}"
        )
    if options.column_options:
        keyword = next(iter(options.column_options))
        raise InputError(f"{name} is read as columns, where each column is a set; leave out {option(keyword)}")


def _sniff(source: Source) -> bool:
    if not re.search("[,;\t]", "".join(source.sample_lines[:1])) or (delimiter := find_delimiter(source)) == " ":
        return False
    return _are_columns([cells for _, cells in sample_records(source, delimiter, samples.PATTERN_ROWS)])


def _are_columns(top: list[list[str]]) -> bool:
    """Names over columns of like ids, each filled from the top without a gap or a repeat."""
    names, *rows = top or [[]]
    if len(rows) < 2 or not 2 <= len(names) <= samples.CELLS or len(names) < max(map(len, rows)):
        return False
    if not all(names) or any(is_usual_name(name) or not any(map(str.isalpha, name)) for name in names):
        return False
    columns = [[row[place] if place < len(row) else "" for row in rows] for place in range(len(names))]
    columns = [column[: used_width(column)] for column in columns]
    if not all(column and len(set(column) - {""}) == len(column) for column in columns):
        return False
    cells, lengths = set().union(*columns), list(map(len, columns))
    if cells.intersection(names) or all(mark_value(cell) is not None for cell in cells):
        return False
    overlap, shapes = len(cells) < sum(lengths), set(map(_shape, cells))
    apart = len(shapes) == 1 and not shapes.intersection(map(_shape, names))
    if len(set(lengths)) == 1:  # Small numbers would more likely be ratings.
        return len(names) > 2 and overlap and apart and any(len(cell) > 2 for cell in cells)
    if lengths != sorted(lengths, reverse=True):
        return overlap or apart
    # Rows that only get shorter could be baskets under a header such as "Item 1, Item 2".
    counted = len({name.rstrip("0123456789") for name in names}) == 1
    return not counted and all(len(row) == len(names) for row in rows) and (overlap or apart)


def _shape(cell: str) -> str:
    """What ids of one kind have in common, such as "u0" for u101 and u7."""
    return re.sub("[0-9]+", "0", cell)


FORMAT = Format(
    "columns",
    "each column is a set, with its name on top",
    sniff=_sniff,
    sniff_sheet=_are_columns,
    keywords=COLUMN_OPTIONS,
    read=read,
    from_table=from_table,
    variant=lambda options: pairs.FORMAT if options.format is None and options.element_column is not None else None,
)
