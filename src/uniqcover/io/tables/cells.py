"""The elements in a table's column: one in each cell, a stored list, or a list written out as text."""

import re
from typing import Any

import numpy as np
import pyarrow.compute as pc

from uniqcover.errors import notice, option, quoted
from uniqcover.io import samples
from uniqcover.io.options import Options
from uniqcover.io.tables.columns import to_numpy
from uniqcover.io.tables.table import Table, name_key

_PLURAL = re.compile("(element|member|item|gene|user|customer|client|product|tag|node|neighbou?r)(id)?(s|list)")
_SPELLED = {" ": "space", "\t": "tab", "\n": "newline"}


def is_list(column: Any) -> bool:
    """Whether each cell of a column is a stored list."""
    return hasattr(column.type, "value_field")


def separator_of(table: Table, sets: int | None, elements: int, options: Options) -> str | None:
    """The mark between the elements in a cell of text, if the column holds such lists."""
    if options.element_separator is not None:
        return options.element_separator or None
    if sets is None or is_list(table.columns[elements]):
        return None
    cells = [cell for cell in table.as_text(table.columns[elements][: samples.CELLS], elements).to_pylist() if cell]
    ids = table.as_text(table.columns[sets][: samples.IDS], sets)
    bracketed = bool(cells) and all(cell[0] + cell[-1] in ("[]", "{}") for cell in cells)
    counts = {mark: sum(mark in cell for cell in cells) for mark in "\n\t;|, "}
    mark = next((mark for mark, count in counts.items() if count and 2 * count >= max(counts.values())), None)
    if (mark is None and not bracketed) or len(pc.unique(ids)) < len(ids):
        return None
    # Each set has one row, so without lists every set would hold one element.
    if bracketed or _PLURAL.fullmatch(name_key(table.names[elements])) or mark is None:
        return "," if bracketed and counts[","] else mark or ","
    if 2 * counts[mark] >= len(cells):
        example = quoted(next(cell for cell in cells if mark in cell), 40)
        flag = option("element_separator", _SPELLED.get(mark, mark))
        notice(f"{table.name}: {example} was read as one element; if it is a list, give {flag}")
    return None


def elements_in(table: Table, place: int, separator: str | None) -> tuple[Any, Any]:
    """The row of each element, or None if they stand one a row, and the elements as text."""
    column = table.columns[place]
    if is_list(column):
        lengths = pc.list_value_length(column)
        sizes = np.where(to_numpy(lengths.is_null()), 0, to_numpy(lengths))
        return np.repeat(np.arange(len(sizes)), sizes), table.as_text(pc.list_flatten(column), place)
    cells = table.text(place)
    if separator is None:
        return None, cells
    cells = pc.replace_substring_regex(cells, r"(?s)^\[(.*)\]$|^\{(.*)\}$|^set\(\)$", r"\1\2")
    lists = pc.ascii_split_whitespace(cells) if separator == " " else pc.split_pattern(cells, separator)
    parts = pc.replace_substring_regex(pc.utf8_trim_whitespace(pc.list_flatten(lists)), "^'(.*)'$|^\"(.*)\"$", r"\1\2")
    return np.repeat(np.arange(len(cells)), to_numpy(pc.list_value_length(lists))), parts
