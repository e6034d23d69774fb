"""Which cells of a file of baskets are elements, decided from its first rows."""

import re
from collections import Counter
from dataclasses import dataclass, field

from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io import limits
from uniqcover.io.options import Options
from uniqcover.io.tables.cells import separator_flag
from uniqcover.io.tables.header import Cells, header_evidence, used_width
from uniqcover.io.tables.numbers import is_number
from uniqcover.io.tables.selection import by_number, heading_table, items_of, selected_places
from uniqcover.io.tables.table import name_key

_NUMBERED = re.compile(r"(\D*)([0-9]{1,9})")
_ORDER = re.compile("(order|transaction|basket|cart|invoice|receipt|ticket|session|customer|user|t|)(id|no|nr|number|)")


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


def has_order_numbers(rows: Cells) -> bool:
    """Whether a heading stands over rows of several lengths, each of which begins with an id of its own."""
    if len(rows) < 3 or not any(map(str.isalpha, rows[0][0])):
        return False
    first, *body = rows
    ids, sizes = {row[0] for row in body}, list(map(used_width, body))
    if len(ids) < len(body) or len(set(sizes)) < 2 or not all(all(row[: used_width(row)]) for row in body):
        return False
    placed = {(cell, place) for row in body for place, cell in enumerate(row[1:]) if cell}
    items = {cell for cell, _ in placed}
    if not items or items.intersection(first):
        return False
    # In a table, no row is longer than the header and each column has values of its own.
    if sum(size > used_width(first) for size in sizes) < 2 and (len(items) == len(placed) or max(sizes) < 3):
        return False
    numbered = all(cell[-1].isdigit() for cell in ids) and not any(map(str.isdigit, first[0])) and not ids & items
    return bool(_ORDER.fullmatch(name_key(first[0]))) or (numbered and not any(map(is_number, items)))


def find_basket_layout(name: str, rows: Cells, options: Options) -> BasketLayout:
    """The layout that the options ask for, or else the one that the rows show."""
    start = None if options.header is False else numbered_from(rows)
    layout = BasketLayout(bool(options.header) or start is not None)
    if options.columns is not None and rows:
        _select(name, rows, options, layout)
    elif start and not (start == 1 and options.set_column is not None):
        _leave_out_lead(name, rows, start, layout)
    elif start is None and options.header is not False and has_order_numbers(rows):
        _heed_order_numbers(name, rows, options, layout)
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


def _heed_order_numbers(name: str, rows: Cells, options: Options, layout: BasketLayout) -> None:
    """Only the user can say that the first cells are no elements, but then the heading is none either."""
    if options.set_column is not None:
        layout.header = layout.header or bool(_ORDER.fullmatch(name_key(rows[0][0])))
        return
    doubt = f"{name}: {quoted(rows[0][0], 40)} seems to be a heading, and the values below it the names of the sets"
    cure = f"{option('format', 'baskets')} {option('header', True)} {option('set_column', 1)}"
    if options.format is None:
        raise InputError(f"{doubt}. Give\n  {cure} if so\n  {option('format', 'baskets')} if they are elements too")
    notice(f"{doubt}, but they were read as elements; to take them as names, give {cure}")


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
    notice(f"{name}: {example} was read as one element; if it is a list, give {separator_flag(mark)}")
    return None
