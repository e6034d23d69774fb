"""What the tables beside the input share: how one is opened, which columns hold data, and how its ids are matched."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.arrays import Longs
from uniqcover.base.labels import Labels
from uniqcover.core.set_system import SetSystem
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source
from uniqcover.io.tables.columns import TEXT, comparable, from_numpy, texts, to_numpy
from uniqcover.io.tables.header import table_start
from uniqcover.io.tables.loading import first_records, load_table
from uniqcover.io.tables.table import Table
from uniqcover.io.tables.workbook import open_sheet

HeaderTest = Callable[[str, list[list[str]]], bool | None]
"""Given a file's name and its first rows, says whether it has a header. None leaves that to the usual detection."""


@dataclass(frozen=True)
class SideReader:
    """Reads files that name sets of ``system``.

    Attributes:
        is_name: Whether text that is no id is a name that ``system`` finds a set by.
    """

    system: SetSystem
    encoding: str | None = None
    is_name: Callable[[str], bool] = lambda _: False

    def positions(self, cells: list[str]) -> Longs:
        """The set that has each cell as its id, or -1."""
        return positions_among(texts(cells), self.system.set_ids)


def side_table(path: str | os.PathLike[str], kind: str, options: Options, has_header: HeaderTest) -> Table:
    """A table of some ``kind``, such as "weight". In a workbook, it is on the sheet of that name."""
    with Source(path, encoding=options.encoding, whole=True, beside=True) as source:
        if source.container == "workbook":
            open_sheet(source, options, usual=kind)
        if source.container not in ("parquet", "spss") and options.header is None:
            top = first_records(source, options)
            if rows := [cells for _, cells in top[table_start(top) :]]:
                options = replace(options, header=has_header(source.name, rows))
        return load_table(source, options, assume_header=False)


def data_columns(table: Table) -> list[int]:
    """All but the unnamed index that pandas and R write."""
    places = range(len(table.names))
    return [place for place in places if len(places) < 3 or table.names[place] not in ("", "Unnamed: 0")]


def first_rows(owners: Any, values: Any, given: Any, n_owners: int) -> tuple[Longs, int | None]:
    """The first of the ``given`` rows of each set or element, and the first row whose value contradicts that one.

    A row whose owner is -1 says nothing. An owner without a row gets the number of rows.
    """
    rows = np.flatnonzero(given & (owners >= 0))
    first = np.full(n_owners, len(values))
    np.minimum.at(first, owners[rows], rows)
    clashes = rows[values[first[owners[rows]]] != values[rows]]
    return first, int(clashes[0]) if len(clashes) else None


def positions_among(ids: Any, labels: Labels) -> Longs:
    """Where each of some ids in Arrow text stands, or -1. Ids that are `comparable` find each other."""
    known = labels.stored
    if isinstance(known, range):
        known = np.arange(known.start, known.stop, known.step)
    if isinstance(known, np.ndarray) and known.dtype.kind in "iu":
        known = from_numpy(known).cast(TEXT)
    if isinstance(known, list) and all(isinstance(label, str) for label in known):
        known = texts(known)
    if not (isinstance(known, pa.Array) and known.type == TEXT):
        return labels.positions(ids.to_pylist())
    found = pc.index_in(comparable(ids), value_set=comparable(known))
    return np.where(to_numpy(found.is_null()), -1, to_numpy(found)).astype(np.int64)
