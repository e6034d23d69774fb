"""The shape of a table, decided from its first rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io import limits
from uniqcover.io.options import Options
from uniqcover.io.tables.answers import says_no
from uniqcover.io.tables.header import Record, header_evidence, mark_value, table_start, used_width
from uniqcover.io.tables.headings import find_headings
from uniqcover.io.tables.table import name_key


@dataclass
class TableLayout:
    """Column names, and the lines of the table's first row and of its first data row, if there is one.

    Attributes:
        stored_width: The width with empty last columns too.
        labelled_ticks: Whether each tick is its column's heading, so that a row which ticks all looks like the header.
        blank_rows_count: Whether a row of empty cells is one that ticks nothing.
    """

    names: list[str]
    has_header: bool
    first_line: int | None
    stored_width: int
    remarks: list[str]
    top_line: int = 0
    titles: list[str] = field(default_factory=list)
    labelled_ticks: bool = False
    blank_rows_count: bool = False

    def repeats_header(self, cells: list[str]) -> bool:
        """Whether a row is the header again, as in files that are joined end to end."""
        return self.has_header and not self.labelled_ticks and cells[: len(self.names)] == self.names


def find_layout(
    name: str, top: Sequence[Record], options: Options, assume_header: bool, unit: str = "line"
) -> TableLayout:
    """Skip a title and take the header. ``assume_header`` settles a first row that could be names or data."""
    if options.header is not False and (headings := find_headings(top)):
        last_heading, top = top[headings.extra_rows][0], headings.applied(top)
        names = headings.names[: max(used_width(cells) for _, cells in top)]
        first_line = top[1][0] if len(top) > 1 else None
        remarks, titles = [headings.remark], headings.titles[: len(names)]
        layout = TableLayout(names, True, first_line, len(headings.names), remarks, last_heading, titles)
        if len(top) > 1 and options.format == "matrix":
            _note_ticks(layout, [cells[: len(names)] for _, cells in top[1:]])
            # An export without ids has nothing else to show for a respondent who answered nothing.
            layout.blank_rows_count |= any(not cells[0] for _, cells in top[1:])
        return layout
    start = table_start(top, options.named_columns)
    rows = [cells for _, cells in top[start:]]
    if not rows:
        return TableLayout([], False, None, 0, [])
    if len(rows[0]) > limits.MOST_COLUMNS:
        raise InputError(f"{name}, line {top[start][0]}: more than the limit of {limits.MOST_COLUMNS:,} columns")
    has_header = _has_header(f"{name}, {unit} {top[start][0]}", rows, options, assume_header)
    while start and not has_header and _adjoins(top[start - 1], top[start]):
        start -= 1  # With no header, a row that only lacks some values is data.
        rows.insert(0, top[start][1])
    remarks = [f"title above {unit} {top[start][0]} skipped"] if start else []
    if start and not has_header:
        shown = quoted(" ".join(top[start - 1][1]).strip())
        notice(f"{name}, {unit} {top[start - 1][0]}: {shown} was skipped as a title")
    first, data = rows[0], top[start + has_header :]
    if has_header and _has_row_names(rows):
        first = ["", *first]
    width = min(len(first), max(map(used_width, rows)))
    names = first[:width] if has_header else [str(place + 1) for place in range(width)]
    stored_width = max(width, len(data[0][1])) if data else width
    layout = TableLayout(names, has_header, data[0][0] if data else None, stored_width, remarks, top[start][0])
    if has_header and data and width > 1 and options.format == "matrix":
        _note_ticks(layout, [cells[:width] for _, cells in data])
    return layout


def _note_ticks(layout: TableLayout, rows: list[list[str]]) -> None:
    """In a matrix without ids, only its ticks tell a row from the header or from an empty row."""
    columns = [set(column) for column in zip_longest(*(row for row in rows if row != layout.names), fillvalue="")]
    named = zip(layout.names, columns, strict=False)
    layout.labelled_ticks = all(
        says_no(cell) or name_key(cell) == name_key(name) for name, column in named for cell in column
    )
    one_tick_each = all(len(column - {""}) <= 1 for column in columns)
    gaps = any("" in column for column in columns)
    layout.blank_rows_count = (one_tick_each or layout.labelled_ticks) and gaps and len(rows) > 1


def remark_on_blank_row(where: str) -> None:
    """Say that empty rows were kept, as they may also be mere spacing."""
    notice(f"{where}: a row of empty cells counts as one that ticks nothing; remove such rows if they are not data")


def _adjoins(above: Record, below: Record) -> bool:
    return above[0] + 1 == below[0] and len(above[1]) == len(below[1])


def _has_row_names(rows: list[list[str]]) -> bool:
    """R writes no name over its row names, which are its row numbers or the labels of a matrix."""
    header, *body = rows
    if not body or any(used_width(row) != len(header) + 1 for row in body):
        return False
    counted = all(row[0] == str(number) for number, row in enumerate(body, 1))
    return len(header) > 1 and (counted or all(mark_value(cell) is not None for row in body[:50] for cell in row[1:]))


def _has_header(where: str, rows: list[list[str]], options: Options, assume_header: bool) -> bool:
    if options.header is not None:
        return options.header
    named = {name_key(name) for name in options.named_columns if not name.isdigit()}
    if named & set(map(name_key, rows[0])):
        return True
    evidence = header_evidence(rows)
    if evidence not in (0, 1) or not assume_header:
        return evidence > 1
    if not named:
        shown = quoted(", ".join(rows[0][:5]))
        notice(f"{where}: {shown} was taken as the header; if it is data, give {option('header', False)}")
    return True
