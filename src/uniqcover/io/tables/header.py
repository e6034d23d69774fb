"""Where a table begins, and whether its first row holds names or data."""

import re
from collections import Counter
from collections.abc import Sequence

from uniqcover.io import samples
from uniqcover.io.tables.numbers import is_number
from uniqcover.io.tables.table import name_key

Record = tuple[int, list[str]]
"""A row's line number and its trimmed cells."""
Cells = Sequence[Sequence[str]]

SET_NAMES = ("set", "set id", "set name", "sets", "subset", "gene set")
ELEMENT_NAMES = ("element", "element id", "element name", "elements", "member", "member id", "members")
EDGE_NAMES = (("source", "target"), ("from", "to"), ("src", "dst"), ("node1", "node2"), ("fromnodeid", "tonodeid"))

_USUAL = re.compile(
    "(set|subset|geneset|element|member|item|user|customer|client|product|site|gene|pathway|term|group|node|source"
    "|target|from|to|src|dst|weight|cost|value|name|label|id|key|basket|order|transaction|segment|audience|person"
    "|category|tag|sample|identifier|campaign|channel|city|town|store|station|population|price)s?(id|name|no)?"
)


_ID_NAME = re.compile("(set|row|sample|index|identifier|label|name|id)(id|name|no)?")
_TRUE = ("1", "true", "t", "yes", "y", "x", "\u2713", "\u2714", "wahr", "vrai", "verdadero", "vero", "waar")
_FALSE = ("", "0", "false", "f", "no", "n", "falsch", "faux", "falso", "onwaar")
_TICKED = ("checked", "selected", "ticked", "ja", "oui", "s\u00ed", "s\u00ec", "sim", "\u2611")
_UNTICKED = (
    "unchecked",
    "not checked",
    "unselected",
    "not selected",
    "unticked",
    "nein",
    "nee",
    "non",
    "n\u00e3o",
    "\u2610",
)
_MARKS = dict.fromkeys(_TRUE + _TICKED, True) | dict.fromkeys(_FALSE + _UNTICKED, False)


def mark_value(cell: str) -> bool | None:
    """What a cell of a matrix says, or None if it is no such mark."""
    if len(cell) > 2 and re.fullmatch(r"[01](?:[.,]0+)?(?:[eE]\+0+)?", cell):
        return cell[0] == "1"
    return _MARKS.get(cell.casefold())


def is_usual_name(name: str) -> bool:
    """Whether a cell is a word that is often a column's name and seldom an id."""
    return _USUAL.fullmatch(name_key(name)) is not None


def is_id_name(name: str) -> bool:
    """Whether a column name is one that is given to the labels of rows."""
    return _ID_NAME.fullmatch(name_key(name)) is not None


def used_width(cells: Sequence[str]) -> int:
    """The number of cells up to the last that is not empty."""
    return next((place + 1 for place in reversed(range(len(cells))) if cells[place]), 0)


def table_start(records: Sequence[Record], named: Sequence[str] = ()) -> int:
    """The index of the first record that is not part of a title. The records are the first that are not empty."""
    keys = {name_key(name) for name in named if not name.isdigit()}
    for index, (_, cells) in enumerate(records[: samples.TITLE_ROWS] if keys else ()):
        if used_width(cells) > 1 and keys <= set(map(name_key, cells)):
            return index
    if not records:
        return 0
    widths = Counter(used_width(cells) for _, cells in records[: samples.PATTERN_ROWS])
    width = max(widths, key=lambda width: (width > 1, widths[width], width))
    for index in range(min(len(records) - 1, 30)):
        if not _is_title(records, index, width):
            return index
    return len(records) - 1 if len(records) <= 30 and width > 1 else 0


def _is_title(records: Sequence[Record], index: int, width: int) -> bool:
    (line, cells), (next_line, below) = records[index : index + 2]
    if width < 2 or not any(character.isalpha() for cell in cells for character in cell):
        return False
    if used_width(cells) == 1 or (sum(map(bool, cells)) == 1 and all(map(is_usual_name, below[: max(2, width)]))):
        return True
    if all(is_usual_name(cell) for cell in cells if cell):
        return False
    later = [row for _, row in records[index + 1 : index + 6] if used_width(row) > 1]
    if any({"set", "element"} <= set(map(name_key, row)) for row in later):
        return not {"set", "element"} <= set(map(name_key, cells))
    if any(" " in cell for cell in cells) and any(all(map(is_usual_name, filter(None, row))) for row in later):
        return not all(_USUAL.search(name_key(cell)) for cell in cells if cell)
    # A longer title may hold the delimiter. It stands apart, or over a row that is clearly the header.
    apart = next_line > line + 1 and (len(records) < index + 3 or records[index + 2][0] == next_line + 1)
    if used_width(cells) != width and apart:
        return True
    return (apart or used_width(cells) != width) and header_evidence([row for _, row in records[index + 1 :]]) > 1


def header_evidence(rows: Sequence[Sequence[str]]) -> int:
    """How the first row looks: 2 surely names, 1 unlike the rows below, 0 no telling, -1 like the rows below."""
    if not rows:
        return 0
    first, below = rows[0], rows[1 : samples.ROWS]
    keys = [name_key(cell) for cell in first[: samples.COLUMNS]]
    columns = [[row[place] for row in below if place < len(row) and row[place]] for place in range(len(keys))]
    pairs = [(cell, column) for cell, column in zip(first, columns, strict=False) if cell]
    recurs = any(cell in column and list(first) not in below for cell, column in pairs)
    usual = [bool(_USUAL.fullmatch(key)) for key in keys if key]
    if (all(usual) and not recurs) or tuple(keys[:2]) in EDGE_NAMES:
        return 2
    numeric = [cell for cell, column in pairs if column and all(map(is_number, column[: samples.PATTERN_ROWS]))]
    if any(not is_number(cell) for cell in numeric) and not recurs:
        return 2
    if not first[0] and all(row[0] for row in below):  # The unnamed index column that pandas and R write.
        return 2
    if recurs or numeric or any(is_number(cell) for cell, _ in pairs):
        return -1
    if any(usual):
        return 2
    if any(len(column) > 1 and {_shape(cell)} == set(map(_shape, column)) != {"a"} for cell, column in pairs):
        return -1
    unlike = any(len(shapes := set(map(_shape, column))) == 1 and _shape(cell) not in shapes for cell, column in pairs)
    repeats = any(len(column) > 1 and len(set(column)) <= 0.75 * len(column) for _, column in pairs)
    return int(unlike or repeats)


def _shape(cell: str) -> str:
    """Runs of letters as "a" and runs of digits as "0", so that "S12" and "S7" are alike."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+(?: [^\W\d]+)*", "a", cell))
