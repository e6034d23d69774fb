"""Tables held in Python: pandas, Polars and Arrow. They are recognised by what they offer, not imported."""

from typing import Any

import pyarrow as pa

from uniqcover.errors import InputError, quoted
from uniqcover.readers.objects import ordered
from uniqcover.readers.table import Table


def frame_table(frame: Any) -> Table:
    """A data frame as a table whose ids keep their type. Rows count from 0."""
    if hasattr(frame, "iloc"):
        names, columns = _from_pandas(frame)
    else:
        frame = frame.collect() if hasattr(frame, "collect") else frame
        arrow = frame.to_arrow() if hasattr(frame, "to_arrow") else pa.table(frame)
        names, columns = arrow.column_names, arrow.columns
    return Table("the table", list(map(str, names)), columns, lambda row: f"row {row}", native_names=names)


def _from_pandas(frame: Any) -> tuple[list[Any], list[Any]]:
    index = frame.index
    counts = type(index).__name__ == "RangeIndex" and (index.start, index.step, index.name) == (0, 1, None)
    levels = [] if counts else [index.get_level_values(level) for level in range(index.nlevels)]
    names = ["" if level.name is None else level.name for level in levels] + frame.columns.tolist()
    series = [level.to_series() for level in levels] + [column for _, column in frame.items()]
    return names, [_arrow(column, name) for column, name in zip(series, names, strict=True)]


def _arrow(series: Any, name: Any) -> Any:
    if hasattr(series, "sparse"):
        series = series.sparse.to_dense()
    if series.dtype != object:
        return pa.array(series, from_pandas=True)
    values = [ordered(value) if isinstance(value, set | frozenset) else value for value in series.tolist()]
    listed = [isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0 for value in values]
    missing = series.isna().tolist()
    if any(listed):
        for row, value in enumerate(values):
            if not listed[row] and not missing[row]:
                raise InputError(
                    f"the table, row {row}: {quoted(value)} in column {quoted(name)} is not a collection of elements "
                    "like the other rows; put it in a list"
                )
    try:
        return pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError, ValueError):  # Ids of mixed types are read as text.
        cells = zip(values, listed, missing, strict=True)
        return pa.array([None if gap else list(map(str, value)) if many else str(value) for value, many, gap in cells])
