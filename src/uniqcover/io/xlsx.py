"""Writing Excel workbooks, in which text stays text and no digit of a whole number is lost."""

import io
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np

from uniqcover.base.phrases import counted
from uniqcover.errors import notice, option

Kind = Literal["id", "text", "amount", "real", "share"]

MOST_ROWS = 1_048_576
MOST_CHARACTERS = 32_767
"""Of one cell. Excel counts them in units of UTF-16."""
_EXACT = 10**15
"""Excel keeps 15 digits of a number."""
_NEARLY = 0.0005
"""A share this near to none or all would show as that with one decimal."""
_NARROWEST, _WIDEST, _PROSE_WIDTH, _PADDING = 8, 60, 80, 3
"""Widths of columns, in characters."""
_MEASURED_ROWS = 1000
_TEXT = "@"
_HEADING = {"bold": True, "bg_color": "#E8ECF1", "bottom": 1}
_WHOLE = f"{option('output')} FILE.json has everything"


@dataclass(frozen=True)
class Worksheet:
    """A table. None is an empty cell."""

    title: str
    columns: Sequence[tuple[str, Kind]]
    """The heading of each, and what it holds."""
    rows: Sequence[Sequence[Any]]
    paragraphs: Sequence[str] = ()
    """They stand above the table, the first as a title. Without them, the headings and the first column are frozen."""


def xlsx_bytes(sheets: Sequence[Worksheet]) -> bytes:
    """What Excel has no room for is cut off, with a mark and a notice."""
    from xlsxwriter import Workbook

    # In memory, a full disk or Ctrl-C leaves none of the library's temporary files behind.
    book = Workbook(buffer := io.BytesIO(), {"in_memory": True, "use_zip64": True})
    style = cache(lambda **properties: book.add_format(properties))
    for sheet in sheets:
        _fill(book.add_worksheet(sheet.title), sheet, style)
    book.close()
    return buffer.getvalue()


def _fill(page: Any, sheet: Worksheet, style: Callable[..., Any]) -> None:
    cut = 0

    def write_text(row: int, place: int, text: str, **properties: Any) -> None:
        nonlocal cut
        text = text.encode("utf-8", "backslashreplace").decode()
        if len(units := text.encode("utf-16-le")) > 2 * MOST_CHARACTERS:
            text, cut = units[: 2 * (MOST_CHARACTERS - 1)].decode("utf-16-le", "ignore") + "…", cut + 1
        page.write_string(row, place, text, style(**properties))  # Its `write` would make formulas and links.

    for row, paragraph in enumerate(sheet.paragraphs):
        write_text(row, 0, paragraph, text_wrap=True, valign="top", bold=row == 0)
    top = len(sheet.paragraphs) + 1 if sheet.paragraphs else 0
    sides = ["left" if kind in ("id", "text") else "right" for _, kind in sheet.columns]
    for place, (heading, _) in enumerate(sheet.columns):
        write_text(top, place, heading, align=sides[place], **_HEADING)
        page.set_column(place, place, _PROSE_WIDTH if sheet.paragraphs and place == 0 else _width(sheet, place))
    for row, cells in enumerate(_fitting(sheet, MOST_ROWS - top - 1), top + 1):
        for place, cell in enumerate(cells):
            stored, form = _stored(cell, sheet.columns[place][1])
            if isinstance(stored, str):
                # Some versions of Excel show long text as #### under the format for text.
                write_text(row, place, stored, align=sides[place], num_format=form if len(stored) < 256 else "General")
            elif stored is not None:
                page.write_number(row, place, stored, style(align=sides[place], num_format=form))
    if not sheet.paragraphs:
        page.freeze_panes(1, 1)
        page.repeat_rows(0)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    if cut:
        notice(f"sheet '{sheet.title}' has {counted(cut, 'cell')} cut to {MOST_CHARACTERS:,} characters; {_WHOLE}")


def _fitting(sheet: Worksheet, room: int) -> Sequence[Sequence[Any]]:
    if len(sheet.rows) <= room:
        return sheet.rows
    rest = counted(len(sheet.rows) - room + 1, "more row")
    notice(f"sheet '{sheet.title}' has no room for {rest}; {_WHOLE}")
    return [*sheet.rows[: room - 1], [f"... and {rest}"]]


def _stored(cell: Any, kind: Kind) -> tuple[str | int | float | None, str]:
    """What a cell holds, and its number format.

    >>> _stored(1200, "amount"), _stored(1200, "id"), _stored(10**15 + 1, "amount")
    ((1200, '#,##0'), (1200, '0'), ('1000000000000001', '@'))
    """
    if isinstance(cell, np.generic):
        cell = cell.item()
    if cell is None:
        return None, ""
    if kind != "text" and type(cell) is int and abs(cell) < _EXACT:
        return cell, {"amount": "#,##0", "share": "0.0%"}.get(kind, "0")
    if kind in ("id", "text") or not isinstance(cell, float):
        return str(cell), _TEXT
    if not math.isfinite(cell):
        return None, ""
    if kind == "share":
        return cell, "0.0######%" if 0 < min(abs(cell), abs(1 - cell)) < _NEARLY else "0.0%"
    return cell, "#,##0.00" if kind == "amount" and (cell == 0 or 1 <= abs(cell) < _EXACT) else "General"


def _width(sheet: Worksheet, place: int) -> int:
    """A number in too narrow a column shows as ####, so every one is measured. Text is judged by its first rows."""
    heading, kind = sheet.columns[place]
    cells = [row[place] for row in sheet.rows if row[place] is not None]
    numbers = [cell for cell in cells if isinstance(cell, int | float)]
    shown = [heading, *(str(cell) for cell in cells[:_MEASURED_ROWS] if not isinstance(cell, int | float))]
    for number in (min(numbers), max(numbers)) if numbers else ():
        shown.append(f"{number:,}" if isinstance(number, int) else f"{number:,.{2 if kind == 'amount' else 6}f}")
    return min(max(_NARROWEST, *map(len, shown)) + _PADDING, _WIDEST)
