"""Which cells of a file of baskets are elements, decided from its first rows."""

import re
from collections import Counter
from dataclasses import dataclass, field

from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io import limits
from uniqcover.io.options import Options
from uniqcover.io.tables.header import Cells, header_evidence, used_width
from uniqcover.io.tables.numbers import is_number
from uniqcover.io.tables.selection import by_number, heading_table, items_of, selected_places

_NUMBERED = re.compile(r"(\D*)([0-9]{1,9})")


@dataclass
class BasketLayout:
    """How rows become sets.

    Attributes:
        header: Whether the first row is one.
        wanted: For each place, whether it holds an element. The last entry repeats. None means all.
        names: The place of the sets' names, if ``wanted`` is given and there are any.
        separator: The mark between elements within a cell.
    """

    header: bool
    wanted: list[bool] | None = None
    names: int | None = None
    separator: str | None = None
    remarks: list[str] = field(default_factory=list)


def numbered_from(rows: Cells) -> int | None:
    """Where a first row such as "0,1,2" or "id,Item 1,Item 2" begins to count its columns, if it is a header."""
    if len(rows) < 2 or not (last := _NUMBERED.fullmatch((first := rows[0][: used_width(rows[0])])[-1])):
        return None
    stem, start = last[1], len(first) - 1
    while start and first[start - 1] == f"{stem}{int(last[2]) - (len(first) - start)}":
        start -= 1
    count, body = len(first) - start, rows[1:]
    if count < max(2, start) or int(last[2]) not in (count - 1, count) or max(map(used_width, body)) > len(first):
        return None
    below = {cell for row in body for cell in row[start:] if cell}
    if stem:
        return None if any(cell.startswith(stem) and cell[len(stem) :].isdigit() for cell in below) else start
    padded = all(len(row) == len(rows[0]) for row in body) and any(not row[-1] for row in body)
    return start if not any(map(is_number, below)) or (padded and first[start] == "0") else None


def find_basket_layout(name: str, rows: Cells, options: Options) -> BasketLayout:
    """The layout that the options ask for, or else the one that the rows show."""
    start = None if options.header is False else numbered_from(rows)
    layout = BasketLayout(bool(options.header) or start is not None)
    if options.columns is not None and rows:
        _select(name, rows, options, layout)
    elif start and not (start == 1 and options.set_column is not None):
        _leave_out_lead(name, rows, start, layout)
    layout.separator = options.element_separator or None
    if options.element_separator is None:
        layout.separator = _inner_separator(name, rows[layout.header :])
    if layout.separator:
        layout.remarks.append(f"cells split at {layout.separator!r}")
    return layout


def _select(name: str, rows: Cells, options: Options, layout: BasketLayout) -> None:
    assert options.columns is not None
    numbers = by_number([*items_of(options.columns), *options.named_columns])
    if options.header is None and not layout.header:
        layout.header = not numbers or header_evidence(rows) > 1
    items = items_of(options.columns)
    # Rows further down may be longer than any here.
    asked = [
        int(number[:9]) for item in items for number in re.findall("[0-9]+", item) if numbers and not layout.header
    ]
    width = max(*map(len, rows), min(max(asked, default=0), limits.MOST_COLUMNS))
    table = heading_table(name, [*rows[0], *[""] * (width - len(rows[0]))], layout.header)
    places = set(selected_places(table, options.columns))
    if options.set_column is not None:
        layout.names = table.column(options.set_column, "set_column")
    layout.wanted = [place in places and place != layout.names for place in range(width)]
    layout.wanted.append(any(item.endswith(":") and item not in table.names for item in items))
    layout.remarks.append(f"elements from the columns {','.join(items)}")


def _leave_out_lead(name: str, rows: Cells, start: int, layout: BasketLayout) -> None:
    """The columns before the numbered ones hold no elements."""
    layout.wanted = [False] * start + [True]
    if start == 1 and all(row[0] == str(sum(map(bool, row[1:]))) for row in rows[1:]):
        layout.remarks.append(f"column {quoted(rows[0][0], 40)} only counts the elements")
    elif start == 1 and not rows[0][0]:
        layout.names = 0
        layout.remarks.append("named in column 1")
    else:
        raise InputError(
            f"{name}: column {quoted(rows[0][0], 40)} stands before the numbered ones, and may hold no elements. "
            f"Give\n  {option('format', 'baskets')} {option('columns', f'{start + 1}:')} to leave it out, and "
            f"{option('set_column', 1)} as well if it names the sets"
        )


def _inner_separator(name: str, rows: Cells) -> str | None:
    """The mark inside rows that were each saved as one cell. Lists differ in length and share their parts."""
    if any(used_width(row) > 1 for row in rows):
        return None
    cells = list(dict.fromkeys(row[0] for row in rows))
    mark = max("\t;,|", key=lambda mark: sum(mark in cell for cell in cells))
    lists = [{part.strip() for part in cell.split(mark)} for cell in cells]
    if sum(len(parts) > 1 for parts in lists) < max(2, len(lists) / 2):
        return None
    shared = max(Counter(part for parts in lists for part in parts).values()) > 1
    if shared and max(map(len, lists)) > 2:
        return mark
    example = quoted(next(cell for cell in cells if mark in cell), 40)
    flag = option("element_separator", "tab" if mark == "\t" else mark)
    notice(f"{name}: {example} was read as one element; if it is a list, give {flag}")
    return None
