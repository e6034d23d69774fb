"""The elements in a table's column: one in each cell, a stored list, or a list written out as text."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow.compute as pc

from uniqcover.errors import notice, option, quoted
from uniqcover.io import samples
from uniqcover.io.options import Options
from uniqcover.io.tables.columns import matching, texts, to_numpy
from uniqcover.io.tables.numbers import is_number
from uniqcover.io.tables.table import Table, name_key

_PLURAL = re.compile("(element|member|item|gene|user|customer|client|product|tag|node|neighbou?r)(id)?(s|list)")
_SPELLED = {" ": "space", "\t": "tab", "\n": "newline"}
_BRACKET = re.compile(r"[][()\uff08\uff09]")
_OPENING = {")": "(", "]": "[", "\uff09": "\uff08"}
_SHIELD = "\0"
"""Stands for a separator inside brackets while a cell is split."""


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
    if "?" in table.names[elements] and not bracketed and (answered := list_mark(cells)):
        _doubt_cells(table, cells, answered)
        return None
    counts = {mark: sum(mark in cell for cell in cells) for mark in "\n\t;|, "}
    mark = next((mark for mark, count in counts.items() if count and 2 * count >= max(counts.values())), None)
    if (mark is None and not bracketed) or len(pc.unique(ids)) < len(ids):
        return None
    # Each set has one row, so without lists every set would hold one element.
    if bracketed or _PLURAL.fullmatch(name_key(table.names[elements])) or mark is None:
        return "," if bracketed and counts[","] else mark or ","
    if 2 * counts[mark] >= len(cells):
        _doubt_cells(table, cells, mark)
    return None


def _doubt_cells(table: Table, cells: Sequence[str], mark: str) -> None:
    example = quoted(next(cell for cell in cells if mark in cell), 40)
    notice(f"{table.name}: {example} was read as one element; if it is a list, give {separator_flag(mark)}")


def separator_flag(mark: str) -> str:
    """The option that splits cells at a mark, for a message."""
    return option("element_separator", _SPELLED.get(mark, mark))


def list_mark(cells: Sequence[str]) -> str | None:
    """The mark at which some cells are lists, if any. Unlike the parts of sentences, most of their parts recur."""
    for mark in ";|,\n":
        if any(mark in cell and not is_number(cell) for cell in cells):
            lists = [{part.strip() for part in _shielded(cell, mark).split(mark)} - {""} for cell in set(cells)]
            counts = Counter(part for parts in lists for part in parts)
            recurring = [counts[part] > 1 for parts in lists if len(parts) > 1 for part in parts]
            if 2 * sum(recurring) > len(recurring):
                return mark
    return None


def split_lists(cells: Any, separator: str) -> tuple[Any, Any]:
    """The number of parts in each cell, and the trimmed parts end to end. A mark inside brackets does not split."""
    bracketed = bool(separator.strip()) and matching(cells, "[(\\[\uff08]").any()
    if bracketed:
        cells = texts([_shielded(cell, separator) for cell in cells.to_pylist()])
    lists = pc.ascii_split_whitespace(cells) if separator == " " else pc.split_pattern(cells, separator)
    parts = pc.utf8_trim_whitespace(pc.list_flatten(lists))
    return to_numpy(pc.list_value_length(lists)), pc.replace_substring(
        parts, _SHIELD, separator
    ) if bracketed else parts


def _shielded(cell: str, separator: str) -> str:
    """A bracket without a partner, as in "a) tea", shields nothing."""
    opened: list[int] = []
    spans: list[tuple[int, int]] = []
    for bracket in _BRACKET.finditer(cell) if separator in cell else ():
        if bracket[0] not in _OPENING:
            opened.append(bracket.start())
        elif opened and cell[opened[-1]] == _OPENING[bracket[0]]:
            start = opened.pop()
            while spans and spans[-1][0] > start:
                spans.pop()
            spans.append((start, bracket.end()))
    pieces, done = [], 0
    for start, end in spans:
        pieces += [cell[done:start], cell[start:end].replace(separator, _SHIELD)]
        done = end
    return "".join([*pieces, cell[done:]])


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
    sizes, parts = split_lists(cells, separator)
    return np.repeat(np.arange(len(cells)), sizes), pc.replace_substring_regex(parts, "^'(.*)'$|^\"(.*)\"$", r"\1\2")
