"""The user's own columns that describe the elements."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.labels import Labels
from uniqcover.core.segments import Segmentation
from uniqcover.errors import InputError, quoted
from uniqcover.io.rule_files import remark_on_spellings
from uniqcover.io.side_tables import first_rows
from uniqcover.io.tables.columns import TEXT, encode, filled, keep
from uniqcover.io.tables.table import Table


@dataclass(frozen=True)
class ElementTable:
    """Some columns of a table, kept as they were read until a file needs them."""

    names: list[str]
    columns: list[Any]
    owners: Any
    """The element of each row or -1, or None if the rows are the elements."""

    @classmethod
    def of(cls, table: Table, places: Iterable[int], owners: Any = None) -> Self:
        """A column without a name is called by its number."""
        wanted = list(places)
        names = [table.names[at] if table.has_header and table.names[at] else _unnamed(table, at) for at in wanted]
        return cls(names, [table.columns[at] for at in wanted], owners)

    def by_element(self, count: int) -> Iterator[tuple[str, Any]]:
        """Each column with a cell for each element. One in which an element's rows differ does not describe it."""
        for name, column in zip(self.names, map(_portable, self.columns), strict=True):
            if self.owners is None:
                yield name, column
                continue
            cells = column.cast(TEXT).fill_null("")
            first, clash = first_rows(self.owners, encode(cells)[0], filled(cells), count)
            if clash is None:
                yield name, column.take(pa.array(first, mask=first == len(column)))


def column_segments(table: Table, place: int, owners: Any, ids: Labels, noun: str = "element") -> Segmentation:
    """From a column, and ``owners`` as in `ElementTable`. An empty cell says nothing."""
    cells = table.text(place)
    if not (given := filled(cells)).any():
        raise InputError(f"{table.name}: column {table.label(place)} is empty, so no {noun} has a segment")
    known, distinct = encode(keep(cells, given))
    codes, names = np.zeros(len(table), np.int64), [None, *Labels(table.restored(place, distinct))]
    codes[given] = known + 1
    remark_on_spellings(table.name, [name for name in names if isinstance(name, str)], "segments")
    if owners is None:
        return Segmentation(names, codes)
    first, row = first_rows(owners, codes, given, len(ids))
    if row is not None:
        earlier = int(first[owners[row]])
        raise InputError(
            f"{table.where(row)}: {noun} {quoted(ids[int(owners[row])])} is in segment {quoted(names[codes[row]])} "
            f"here but in {quoted(names[codes[earlier]])} on {table.locate(earlier)}; give each {noun} one segment"
        )
    return Segmentation(names, np.append(codes, 0)[first])


def _unnamed(table: Table, place: int) -> str:
    return "index" if place < table.unnumbered else f"column_{table.number(place)}"


def _portable(column: Any) -> Any:
    """Numbers, booleans or text, which every kind of file can hold."""
    kind = column.type
    if pa.types.is_dictionary(kind):
        return _portable(column.cast(kind.value_type))
    if pa.types.is_floating(kind):
        column = column if kind == pa.float64() else column.cast(pa.float32()).cast(TEXT).cast(pa.float64())
        column = pc.if_else(pc.is_nan(column), None, column)
        return column.cast(TEXT) if pc.any(pc.is_inf(column)).as_py() else column
    if pa.types.is_boolean(kind):
        return column
    try:
        return column.cast(pa.int64() if pa.types.is_integer(kind) else TEXT)
    except pa.ArrowException:
        cells = column.to_pylist()
        return pa.array([c if c is None else c.hex() if isinstance(c, bytes) else str(c) for c in cells], TEXT)
