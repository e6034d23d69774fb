"""Tables held in Python: pandas, Polars and Arrow. They are recognised by what they offer, not imported."""

from collections.abc import KeysView, ValuesView
from contextlib import suppress
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.masks import is_missing, plain_values
from uniqcover.errors import InputError, quoted
from uniqcover.io.objects.conversion import ordered
from uniqcover.io.objects.likeness import Likeness, are_marks
from uniqcover.io.tables.columns import column_names, range_index
from uniqcover.io.tables.table import Table


def frame_table(frame: Any) -> Table:
    """A data frame as a table whose ids keep their type. Rows count from 0."""
    unnumbered = 0
    if hasattr(frame, "iloc"):
        names, columns = _from_pandas(frame)
        if _numbers_rows(frame.index):
            unnumbered = len(names) - len(frame.columns)
    else:
        frame = frame.collect() if hasattr(frame, "collect") else frame
        names, columns = _from_polars(frame) if hasattr(frame, "get_columns") else _from_arrow(frame)
    shown = list(map(str, names))
    return Table("the table", shown, columns, lambda row: f"row {row}", native_names=names, unnumbered=unnumbered)


def _numbers_rows(index: Any) -> bool:
    """Whether an index is pandas' own row numbers, as filtering, sorting and joining leave them."""
    return all(name is None for name in index.names) and index.get_level_values(index.nlevels - 1).dtype.kind in "iu"


def _from_pandas(frame: Any) -> tuple[list[Any], list[Any]]:
    index = frame.index
    counts = type(index).__name__ == "RangeIndex" and (index.start, index.step, index.name) == (0, 1, None)
    levels = [] if counts else [index.get_level_values(level) for level in range(index.nlevels)]
    names = ["" if level.name is None else level.name for level in levels] + frame.columns.tolist()
    series = [level.to_series() for level in levels] + [column for _, column in frame.items()]
    return names, [_arrow(column, name) for column, name in zip(series, names, strict=True)]


def _from_polars(frame: Any) -> tuple[list[Any], list[Any]]:
    def arrow(series: Any) -> Any:
        if str(series.dtype) in ("Object", "Int128", "UInt128"):  # Arrow has no such types.
            return _from_values(series.to_list(), series.name)
        return _readable(series.to_arrow(), series.name)

    return frame.columns, list(map(arrow, frame.get_columns()))


def _from_arrow(frame: Any) -> tuple[list[Any], list[Any]]:
    table = frame.to_arrow() if hasattr(frame, "to_arrow") else pa.table(frame)
    names = column_names(table.schema)
    columns = [_readable(column, name) for column, name in zip(table.columns, names, strict=True)]
    for name, labels in range_index(table.schema, len(table)):
        names, columns = [name, *names], [pa.array(labels), *columns]
    return names, columns


def _arrow(series: Any, name: Any) -> Any:
    if hasattr(series.dtype, "fill_value"):
        series = series.sparse.to_dense()
    if series.dtype != object:
        with suppress(pa.ArrowException):  # Complex numbers, and categories of mixed types.
            column = pa.array(series, from_pandas=True)
            if not _is_coded(column.type):
                return _readable(column, name)
    return _from_values(series.tolist(), name)


def _is_coded(kind: Any) -> bool:
    """Whether Arrow's text for a type shows how it is stored, such as 600 for the period 2020-01."""
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return pa.types.is_duration(kind) or getattr(kind, "extension_name", "").startswith("pandas.")


def _readable(column: Any, name: Any) -> Any:
    """A column whose text is its ids. Lists that are the rows of a matrix are refused."""
    if _is_coded(column.type):
        values = column.to_pylist() if pa.types.is_duration(column.type) else column.to_pandas().tolist()
        return pa.array([None if is_missing(value) else str(value) for value in values], pa.string())
    if hasattr(column.type, "value_field") and are_marks(pc.list_flatten(column[:1]).to_pylist()):
        likeness = Likeness()
        if are_marks(pc.unique(pc.list_flatten(column)).to_pylist()):
            for cell in column:
                likeness.see(cell.as_py())
        if likeness.doubt:
            raise InputError(f"the table, column {quoted(name)}: {likeness.doubt}")
    return column


def _from_values(values: list[Any], name: Any) -> Any:
    values = [_cell(value) for value in values]
    if any(isinstance(value, list) for value in values):
        for row, value in enumerate(values):
            if value is not None and not isinstance(value, list):
                raise InputError(
                    f"the table, row {row}: {quoted(value)} in column {quoted(name)} is not a collection of elements "
                    "like the other rows; put it in a list"
                )
    try:
        column = pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError, ValueError):
        column = None
    if column is None or _is_coded(column.type):  # Ids of mixed types are read as text.
        return pa.array(list(map(_text, values)))
    return _readable(column, name)


def _cell(value: Any) -> Any:
    """A collection of any type as a list, and a missing value of any type as None."""
    if type(value) in (str, int, list):
        return value
    if isinstance(value, set | frozenset):
        return ordered(value)
    if isinstance(value, tuple | range | KeysView | ValuesView) or getattr(value, "ndim", 0) > 0:
        return list(plain_values(value))
    return None if is_missing(value) else value


def _text(value: Any) -> Any:
    if isinstance(value, list):
        return [None if is_missing(part) else str(part) for part in value]
    return None if value is None else str(value)
