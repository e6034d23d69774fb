"""The clients that ``where`` keeps, and how they stand among all the rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from uniqcover.base.arrays import Flags
from uniqcover.base.labels import Labels
from uniqcover.io.criteria import Condition
from uniqcover.io.tables.conditions import meeting, rows_where
from uniqcover.io.tables.table import Table
from uniqcover.sites.places import Places
from uniqcover.sites.rows import PlaceRows
from uniqcover.sites.tables import read_places, read_rows, snapshot


@dataclass(frozen=True)
class Filter:
    """A table before its rows were tested, and the rows that passed."""

    whole: Table
    kept: Flags

    @classmethod
    def apply(cls, table: Table, conditions: Sequence[Condition]) -> tuple[Table, Self | None]:
        """The rows that meet the conditions, and their filter unless that is all of them."""
        if len(shorter := rows_where(table, conditions)) == len(table):
            return table, None
        return shorter, cls(table, np.logical_and.reduce([meeting(table, condition) for condition in conditions]))

    def of(self, data: Any) -> Any:
        """The rows that passed of the user's frame. Other data gives None."""
        if hasattr(frame := snapshot(data), "iloc"):
            return frame.iloc[self.kept]
        return frame.filter(self.kept) if hasattr(type(frame), "height") else None

    def placed(self, rows: PlaceRows, id_column: int | None, name_column: int | None, data: Any) -> PlaceRows:
        """``rows`` with their places among all. A row that was left out has no id if a kept one has the same."""
        places, kept = read_places(self.whole, None, name_column, None), np.flatnonzero(self.kept)
        if id_column is not None:
            cells = self.whole.text(id_column).to_pylist()
            ids = [cell if at < 0 else None for cell, at in zip(cells, rows.ids.positions(cells), strict=True)]
            for at, label in zip(kept, rows.ids, strict=True):
                ids[at] = label
            places = Places(Labels(ids), places.names)
        return replace(rows, whole=read_rows(rows.role, self.whole, places, id_column, data), kept=kept)
