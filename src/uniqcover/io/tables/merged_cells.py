"""Merged cells of a sheet. A workbook stores their value once, but shows it for every row and column that they span."""

from collections.abc import Sequence
from typing import Any

from uniqcover.errors import InputError, notice
from uniqcover.io import limits, samples
from uniqcover.io.tables.faulty_cells import cell_name
from uniqcover.io.tables.header import Record, table_start
from uniqcover.io.tables.headings import find_headings

Merge = tuple[tuple[int, int], tuple[int, int]]
"""The first and the last cell, each as a row and a column from 0."""


def spread(name: str, values: list[list[Any]], left: int, merges: Sequence[Merge], records: Sequence[Record]) -> bool:
    """Copy each merged value into the table's cells that it spans, and say whether there were any.

    Titles and headings stay as they are. So does a row that holds nothing of its own, such as a tall row's lower half.
    """
    if not records:
        return False
    top = records[: samples.ROWS]
    headings = find_headings(top)
    first_row = top[headings.extra_rows if headings else table_start(top)][0] - 1
    own = {number - 1: sum(map(bool, cells)) for number, cells in records}
    width, cells, size, example = len(values[-1]), 0, 0, ""
    for (row, column), (last_row, last_column) in sorted(merges):
        if row not in own or row < first_row + bool(headings) or not 0 <= column - left < width:
            continue
        rows = range(row, min(last_row + 1, len(values)))
        places = range(column - left, min((column if row == first_row else last_column) + 1 - left, width))
        value = values[row][column - left]
        cells += len(rows) * len(places)
        size += len(rows) * len(places) * len(str(value))
        limits.check_unpacked(name, size)
        if cells > limits.MOST_SHEET_CELLS:
            raise InputError(f"{name}: merged cells span more than the limit of {limits.MOST_SHEET_CELLS:,} cells")
        for at in rows if value != "" else ():
            # In the first of its rows, the merged value is itself one of the row's own.
            empty = [place for place in places if values[at][place] == "" and own.get(at, 0) > (at == row)]
            for place in empty:
                values[at][place] = value
            if empty and not example:
                example = f"{cell_name(row, column)}:{cell_name(last_row, last_column)}"
    if example:
        notice(f"{name}: merged cells, such as {example}, were read as if each of them held the value")
    return bool(example)
