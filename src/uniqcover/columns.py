"""The columns of an answer, which has a row for each chosen set. Every writer renders this table.

To add one, give `SetShare` a field with a default, fill it, and add an entry to `COLUMNS`. Something known of a site
comes from `SiteSystem.detail_columns` in place of a field. The entry reaches every file, and the displays it names.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Flag, auto
from typing import Any, Literal

import numpy as np

from uniqcover.base.phrases import figure, percent
from uniqcover.words import Words


class Display(Flag):
    """The tables that people read. They have less room than a file."""

    NONE = 0
    SUMMARY = auto()
    PAGE = auto()
    NOTEBOOK = auto()
    LADDER = auto()
    """The sets in the order to build them. Each of the others shows it as a table of its own."""


@dataclass(frozen=True)
class Column:
    """One thing that is said of each chosen set."""

    key: str
    """Its name in files, and the field of `SetShare` or the site's detail that holds it."""
    heading: str = ""
    """For people. It may name a field of `Words`, in braces."""
    kind: Literal["id", "amount", "real", "text"] = "amount"
    """An amount stays exact if it is whole."""
    present: Literal["always", "if filled", "if a detail"] = "if filled"
    """JSON has null for a column that is not filled, and the other writers leave it out."""
    form: Callable[[Any], str] = figure
    displays: Display = Display.SUMMARY | Display.PAGE | Display.NOTEBOOK
    own: bool = False
    """Whether it holds whatever is chosen, and so of a closed site too."""
    beside: str = ""
    """Another column. Where that is filled, this one is present too."""

    @property
    def detail(self) -> bool:
        return self.present == "if a detail"

    def title(self, words: Words) -> str:
        return self.heading.format_map(vars(words))

    def shown(self, cell: Any, shown_id: Callable[[Any], str] = str) -> str:
        """A cell for people to read. Each display has its own way to show an id."""
        if cell is None and self.present != "always":
            return ""
        return shown_id(cell) if self.kind == "id" else self.form(cell)


_DEGREES = "{:.5f}".format
"""Five decimals of a degree are about a metre."""
_WIDE = Display.SUMMARY | Display.PAGE

ID = Column("id", "{noun}", "id", "always", displays=~Display.NONE, own=True)
ORDER, GAIN = (Column(key, key.title(), displays=Display.LADDER) for key in ("order", "gain"))
_TOTAL, _SHARE = Column("total", "Total"), Column("share", "Share", "text", form=str)
COLUMNS = (
    ID,
    Column("name", "", "text", "if a detail", displays=Display.NONE, own=True),  # Displays show it with the id.
    Column("latitude", "Latitude", "real", "if a detail", _DEGREES, _WIDE, own=True),
    Column("longitude", "Longitude", "real", "if a detail", _DEGREES, _WIDE, own=True),
    Column("x", "x", "real", "if a detail", "{:.10g}".format, _WIDE, own=True),
    Column("y", "y", "real", "if a detail", "{:.10g}".format, _WIDE, own=True),
    Column("radius_m", "", "real", "if a detail", displays=Display.NONE, own=True),
    Column("radius", "", "real", "if a detail", displays=Display.NONE, own=True),
    Column("status", "Status", "text", "if a detail", str, Display.SUMMARY),
    Column("channel", "Channel", "id"),
    Column("alone", "{alone}", "amount", "always"),
    Column("overlap", "{shared}", "amount", "always"),
    Column("cost", "Cost", "amount", displays=_WIDE, own=True),
    ORDER,
    GAIN,
    Column("replacement", "Replacement", "id", displays=Display.LADDER, beside="replacement_loss"),
    Column("replacement_loss", "Loss", displays=Display.LADDER),
    Column("load", "Load", "amount", "if a detail", displays=Display.NONE),
)
SHARE_KEYS = tuple(column.key for column in COLUMNS if not column.detail)

Cells = dict[Column, list[Any]]
"""The columns that one answer has, each with a cell for every chosen set."""


def records(cells: Cells) -> list[dict[str, Any]]:
    """The rows, each by the columns' keys."""
    keys = [column.key for column in cells]
    return [dict(zip(keys, row, strict=True)) for row in zip(*cells.values(), strict=True)]


def displayed(cells: Cells, display: Display, most: int) -> tuple[list[Column], list[dict[str, Any]]]:
    """The columns of a display, and the ``most`` rows that cover most alone."""
    rows = sorted(records(cells), key=lambda row: -row["alone"])
    return [column for column in cells if display in column.displays], rows[:most]


def ladder(cells: Cells, whole: int | float | None, most: int) -> tuple[list[Column], list[dict[str, Any]]]:
    """The columns and the first rows of the ladder, which an answer without an order lacks.

    Each row also has the running ``total``, and its ``share`` of the ``whole`` weight if that is known.
    """
    if ORDER not in cells:
        return [], []
    rows, total = sorted(records(cells), key=lambda row: row["order"])[:most], 0
    for row in rows:
        row["total"] = total = total + row["gain"]
        row["share"] = percent(total, whole) if whole else None
    others = [column for column in cells if Display.LADDER in column.displays and column not in (ORDER, GAIN)]
    return [ORDER, GAIN, _TOTAL, *([_SHARE] if whole else []), *others], rows


def arrow_table(cells: Cells) -> Any:
    """The sites' details come last in it."""
    import pyarrow as pa

    arrays = {}
    for column in sorted(cells, key=lambda column: column.detail):
        filled = np.array([cell is not None or column is ID for cell in cells[column]], np.bool_)
        known = _arrow_array(column, [cells[column][row] for row in np.flatnonzero(filled)])
        arrays[column.key] = known.take(pa.array(filled.cumsum() - 1, mask=~filled))
    return pa.table(arrays)


def id_column(ids: list[Any]) -> Any:
    """Ids as an Arrow array: of whole numbers if they all are, and else of text."""
    import pyarrow as pa

    numbered = all(isinstance(label, int) and abs(label) < 2**63 for label in ids)
    return pa.array(ids, pa.int64()) if numbered and ids else pa.array(map(str, ids), pa.string())


def _arrow_array(column: Column, cells: list[Any]) -> Any:
    import pyarrow as pa

    if column.kind == "id":
        return id_column(cells)
    if column.kind == "text":
        return pa.array(cells, pa.string())
    if column.kind == "amount" and all(isinstance(cell, int) and cell < 10**38 for cell in cells):
        return pa.array(cells, pa.int64() if max(cells, default=0) < 2**63 else pa.decimal128(38))
    return pa.array(np.array(cells, np.float64))
