"""Exports of online forms: a row for each respondent, a time stamp for an id, and all ticked boxes in one cell."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import numpy as np
import pyarrow.compute as pc

from uniqcover.base.phrases import counted
from uniqcover.errors import notice, option
from uniqcover.io import samples
from uniqcover.io.options import Options
from uniqcover.io.tables.cells import list_mark, separator_flag
from uniqcover.io.tables.columns import encode, texts, to_numpy
from uniqcover.io.tables.header import Cells
from uniqcover.io.tables.table import Table, name_key

_STAMP = re.compile(r"\d{1,4}(?:[-/.] ?\d{1,2})[-/.] ?\d{1,4}\D{1,6}\d{1,2}[:.]\d\d")
_ROWS = 5
"""Rows that show whether a column holds time stamps."""
_MOST_ADVISED = 4
"""Columns of lists that a message names."""


def _are_stamps(name: str, cells: Sequence[str]) -> bool:
    return name_key(name) == "timestamp" or (bool(cells) and all(map(_STAMP.match, cells)))


def holds_stamps(table: Table, place: int) -> bool:
    """Whether a column says when each row was sent."""
    return _are_stamps(table.names[place], _top(table, place, _ROWS))


def _top(table: Table, place: int, rows: int) -> list[str]:
    column = table.columns[place]
    return [] if column.type.num_fields else table.as_text(column[:rows], place).to_pylist()


def _is_question(name: str) -> bool:
    return "?" in name or "\uff1f" in name or len(name.split()) > 3


def is_form(rows: Cells) -> bool:
    """Whether the first row heads time stamps or asks questions, and a column below it holds lists."""
    names, *body = rows[: samples.PATTERN_ROWS]
    if not body or max(map(len, body)) > len(names) or _STAMP.match(names[0]):
        return False
    stamped = _are_stamps(names[0], [row[0] for row in body[:_ROWS]])
    places = [place for place, name in enumerate(names[: samples.COLUMNS]) if stamped or "?" in name]
    return any(list_mark([row[place] for row in body if place < len(row)]) for place in places)


def is_form_table(table: Table) -> bool:
    """The same of a table."""
    if not table.has_header or not (holds_stamps(table, 0) or any("?" in name for name in table.names)):
        return False
    columns = [_top(table, place, samples.PATTERN_ROWS) for place in range(min(len(table.names), samples.COLUMNS))]
    return is_form([table.names, *zip_longest(*columns, fillvalue="")])


def list_advice(table: Table, places: Sequence[int]) -> list[str]:
    """For the first of some columns that hold lists, the options that read each."""
    marks = {place: list_mark(_top(table, place, samples.PATTERN_ROWS)) for place in places[: samples.COLUMNS]}
    return [
        f"{option('element_column', table.number(place))} {separator_flag(mark)} for the lists in {table.label(place)}"
        for place, mark in marks.items()
        if mark
    ][:_MOST_ADVISED]


class RepeatedIds:
    """Rows that each hold a whole set, but share their id. Those that only share a time stamp are kept apart."""

    def __init__(self, table: Table, sets: int, elements: int, separator: str | None, options: Options) -> None:
        stamped = holds_stamps(table, sets)
        self._apart = stamped and (separator is not None or _is_question(table.names[elements]))
        self._watched = stamped or bool(options.element_separator)
        self._name, self._label = table.name, table.label(sets)
        self._cure = ""
        if separator is not None and table.native_names is None and table.has_header:
            flags = option("format", "baskets"), option("header", True), option("columns", table.number(elements))
            self._cure = f"; for a set from each row, give only {' '.join(flags)} {separator_flag(separator)}"
        self._before = texts([])
        self._rows = self._repeats = 0

    def named(self, names: Any) -> Any:
        """The ids of the next rows. In a stream, a row is compared with its own part and the one before."""
        if not self._watched or not len(names):
            return names
        again = np.ones(len(names), np.bool_)
        again[np.unique(encode(names)[0], return_index=True)[1]] = False
        distinct = pc.unique(names)
        again |= to_numpy(pc.is_in(names, value_set=self._before))
        first, self._before = self._rows + 1, distinct
        self._rows, self._repeats = self._rows + len(names), self._repeats + int(again.sum())
        if not self._apart or not again.any():
            return names
        stamps = enumerate(names.to_pylist())
        return texts([f"{stamp} (row {first + row})" if again[row] else stamp for row, stamp in stamps])

    def report(self, remarks: list[str]) -> None:
        """Count such rows: in a remark if they were kept apart, and else in a notice."""
        rows = counted(self._repeats, "row")
        if self._repeats and self._apart:
            remarks.append(f"{rows} with a repeated time stamp kept apart")
        elif self._repeats:
            notice(
                f"{self._name}: the ids in column {self._label} repeat, so {rows} joined the set of an earlier "
                f"row{self._cure}"
            )
