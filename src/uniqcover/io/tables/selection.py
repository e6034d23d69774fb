"""The columns that --columns names, and the way back from columns to such a text."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from itertools import groupby

from uniqcover.errors import InputError, option, quoted
from uniqcover.io.criteria import listed
from uniqcover.io.tables.table import Table, name_key

_NUMBERS = re.compile(r"[0-9]*:[0-9]*|[0-9]+(?:-[0-9]+)?")
_NEEDS_NO_QUOTES = re.compile(r"\w[\w.]{0,39}")


def heading_table(name: str, names: Sequence[str], has_header: bool = True, titles: Sequence[str] = ()) -> Table:
    """A table without rows, in which columns can be looked up before the file is read."""
    names = list(names) if has_header else [str(place + 1) for place in range(len(names))]
    return Table(name, names, [], str, has_header, titles=list(titles))


def items_of(columns: str | Sequence[str]) -> list[str]:
    """The parts of a selection. In one text, they stand between commas and may be quoted."""
    return [item.strip() for item in (listed(columns) if isinstance(columns, str) else columns) if item.strip()]


def by_number(columns: str | Sequence[str]) -> bool:
    """Whether a selection needs no header."""
    return all(_NUMBERS.fullmatch(item) for item in items_of(columns))


def selected_places(table: Table, columns: str | Sequence[str]) -> list[int]:
    """The places of the selected columns, each once, in the order named."""
    if isinstance(columns, str) and "," in columns and (places := _called(table, columns)):
        return places
    return list(dict.fromkeys(place for item in items_of(columns) for place in _places(table, item)))


def _called(table: Table, item: str) -> list[int]:
    """The column of that name, or else all whose question it is, or else all that fit it as a pattern."""
    wanted = item.casefold()
    if wanted in map(str.casefold, table.names):
        return [table.column(item, "columns")]
    if asked := [place for place, title in enumerate(table.titles) if title.casefold() == wanted]:
        return asked
    if "*" not in item and "?" not in item:
        return []
    for texts in (table.names, table.titles):
        pattern = wanted.replace("[", "[[]")
        if places := [place for place, text in enumerate(texts) if fnmatchcase(text.casefold(), pattern)]:
            return places
    return []


def _places(table: Table, item: str) -> list[int]:
    if places := _called(table, item):
        return places
    if "*" in item:
        raise InputError(f"{table.name}: no column fits {quoted(item)} of {option('columns')}; {table.listing()}")
    ends = item.split("-" if re.fullmatch("[0-9]+-[0-9]+", item) else ":")
    if len(ends) != 2:
        return [table.column(item, "columns")]
    first, last = _range(table, ends[0].strip(), ends[1].strip())
    if first > last:
        raise InputError(
            f"{table.name}: the range {quoted(item)} of {option('columns')} runs backwards; {table.listing()}"
        )
    return list(range(first, last + 1))


def _range(table: Table, first: str, last: str) -> tuple[int, int]:
    """Two numbers are names if the header has both, and otherwise both count columns."""
    if first.isdigit() and last.isdigit() and not {first, last} <= set(table.names):
        numbers = {str(table.number(place)): place for place in range(table.unnumbered, len(table.names))}
        if first in numbers and last in numbers:
            return numbers[first], numbers[last]
    return (
        table.column(first, "columns") if first else table.unnumbered,
        table.column(last, "columns") if last else len(table.names) - 1,
    )


def runs_of(places: Sequence[int]) -> list[list[int]]:
    """Rising places, in groups of neighbours."""
    return [[place for _, place in run] for _, run in groupby(enumerate(places), lambda pair: pair[1] - pair[0])]


def spelled(table: Table, places: Sequence[int]) -> str:
    """A value of --columns that selects these columns and that a shell leaves alone."""
    keys = list(map(name_key, table.names))
    runs = runs_of(places)
    ends = [place for run in runs for place in (run[0], run[-1])]
    named = all(_NEEDS_NO_QUOTES.fullmatch(table.names[place]) and keys.count(keys[place]) == 1 for place in ends)
    words = table.names if named else [str(table.number(place)) for place in range(len(keys))]
    return ",".join(words[run[0]] if len(run) == 1 else f"{words[run[0]]}:{words[run[-1]]}" for run in runs)
