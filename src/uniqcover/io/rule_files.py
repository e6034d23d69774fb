"""Groups and conflicts from tables."""

import os
import re
from collections.abc import Callable
from typing import Any
from unicodedata import normalize

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.labels import Labels
from uniqcover.base.masks import first_where
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io import samples
from uniqcover.io.attributes import no_groups
from uniqcover.io.options import Options
from uniqcover.io.side_tables import SideReader, data_columns, first_rows, side_table
from uniqcover.io.tables.columns import encode, filled
from uniqcover.io.tables.header import EDGE_NAMES, SET_NAMES, is_usual_name
from uniqcover.io.tables.numbers import is_number
from uniqcover.io.tables.table import Table, name_key

_GROUP_NAMES = ("group", "groups", "group id", "group name")
_SIDE = re.compile("first|second|left|right|conflicts?(with)?")
"""What the columns of a table of pairs are called, besides the usual names of columns."""
_BLANK = re.compile(r"nan|n/?a|null|none|#n/a|-", re.IGNORECASE)
"""What programs and people write for no value."""


class RuleReader(SideReader):
    """Unknown ids are refused, as a rule that is lost would not show."""

    def groups(self, path: str | os.PathLike[str]) -> dict[Any, str]:
        """The group of each set that has one, from a row for each set."""
        table = side_table(path, "group", Options(encoding=self.encoding), self._has_header)
        ids, groups = _group_columns(table, self._holds_ids)
        positions, spellings = self._sets(table, ids)
        found = groups_in(table, groups, positions, self.system.set_ids)
        spelled = dict(zip(self.system.set_ids.take(positions), spellings, strict=True))
        return {spelled[label]: group for label, group in found.items()}

    def conflicts(self, path: str | os.PathLike[str]) -> list[tuple[Any, Any]]:
        """The pairs of sets, from a row for each pair."""
        table = side_table(path, "conflict", Options(encoding=self.encoding), self._has_header)
        if not len(table):
            notice(f"{table.name} holds no conflicts")
            return []
        places = data_columns(table)
        if len(places) > 2:
            ends = ([place for place in map(table.find, names) if place is not None] for names in EDGE_NAMES)
            named = next((pair for pair in ends if len(pair) == 2), None)
            places = named or [place for place in places if self._holds_ids(table, place)]
        if len(places) != 2:
            raise InputError(
                f"{table.name}: a table of conflicts needs two columns of set ids, with a row for each pair, or "
                f"columns called source and target; {table.listing()}"
            )
        (left, left_ids), (right, right_ids) = (self._sets(table, place) for place in places)
        if (row := first_where(left == right)) is not None:
            raise InputError(
                f"{table.where(row)}: set {quoted(left_ids[row])} is paired with itself; remove the row, and give "
                f"{option('exclude')} if the set must not be chosen"
            )
        return list(zip(left_ids, right_ids, strict=True))

    def _has_header(self, name: str, rows: list[list[str]]) -> bool:
        """A first row that may be data with a mistyped id is kept, to be refused, or else is dropped with a notice."""
        first, below = rows[0], rows[1:]
        cells = list(filter(None, first))
        if self._any_known(cells) or all(map(is_number, cells)):
            return False
        keys = set(map(name_key, cells))
        if all(map(_is_heading, cells)) or any(keys.issuperset(names) for names in EDGE_NAMES):
            return True
        if not {cell.casefold() for cell in cells}.isdisjoint(str(label).casefold() for label in self.system.set_ids):
            return False
        if _repeats(first, below):
            return False
        if keys.isdisjoint(map(name_key, _GROUP_NAMES)):
            notice(_taken_as_header(name, cells))
        return True

    def _any_known(self, cells: list[str]) -> bool:
        return bool((self.positions(cells) >= 0).any()) or any(map(self.is_name, cells))

    def _holds_ids(self, table: Table, place: int, *, numbers: bool = True) -> bool:
        """Whether a column names some set. Without ``numbers``, those do not count, as they may be ids by chance."""
        cells = table.text(place)[: samples.ROWS].to_pylist()
        return self._any_known(cells if numbers else [cell for cell in cells if not is_number(cell)])

    def _sets(self, table: Table, place: int) -> tuple[Longs, list[Any]]:
        """The position of each row's set, and its id, or its name where the row gives that."""
        codes, cells = encode(table.text(place, required=True))
        cells = list(Labels(cells))
        positions = self.positions(cells)
        rows = np.unique(codes, return_index=True)[1]
        named = np.flatnonzero(positions < 0).tolist()
        for code in named:
            positions[code] = self.system.find([cells[code]], table.where(rows[code]))[0]
        labels = self.system.set_ids.take(positions)
        for code in named:
            labels[code] = cells[code]
        return positions[codes], [labels[code] for code in codes.tolist()]


def group_table(path: str | os.PathLike[str], encoding: str | None) -> tuple[Table, Any, Any, str | None]:
    """A table of groups for sets that are not known yet: the table, its ids and its groups as Arrow text, and a notice.

    With a notice, which may be empty, the first row is a header unless it turns out to name a set.
    """
    doubt = None

    def has_header(name: str, rows: list[list[str]]) -> bool:
        nonlocal doubt
        first, cells = rows[0], list(filter(None, rows[0]))
        if all(map(is_number, cells)) or _repeats(first, rows[1:]):
            return False
        if len(first) > 2 or not set(map(name_key, cells)).isdisjoint(map(name_key, _GROUP_NAMES)) or not first[0]:
            return True
        doubt = "" if all(map(_is_heading, cells)) else _taken_as_header(name, cells)
        return False

    table = side_table(path, "group", Options(encoding=encoding), has_header)
    ids, groups = _group_columns(table, lambda *_, **__: False)
    cells = table.text(groups)
    if not filled(cells).any():
        raise no_groups(table.name, table.label(groups))
    remark_on_groups(table.name, list(Labels(encode(cells)[1])))
    return table, table.text(ids, required=True), cells, doubt


def _repeats(first: list[str], below: list[list[str]]) -> bool:
    """Whether a cell of the first row comes again in its column, as a heading would not."""
    return any(cell and [cell] == row[place : place + 1] for row in below for place, cell in enumerate(first[:3]))


def _taken_as_header(name: str, cells: list[str]) -> str:
    return f"{name}: its first row, {quoted(', '.join(cells))}, names no set and was taken as the header"


def _group_columns(table: Table, holds_ids: Callable[..., bool]) -> list[int]:
    """The places of the ids and of the groups."""
    if not len(table):
        raise InputError(f"{table.name} holds no groups; each row needs a set's id and its group")
    places, named = data_columns(table), table.find(*_GROUP_NAMES)
    if named is not None and len(places) > 2:
        owner = table.find(*SET_NAMES, "id", "site", "site id")
        others = [place for place in places if place != named]
        others = [place for place in others if holds_ids(table, place, numbers=place == others[0])]
        places = [*(others if owner is None else [owner]), named]
    if len(places) != 2:
        raise InputError(
            f"{table.name}: a table of groups needs two columns, a set's id and its group, or columns called "
            f"set and group; {table.listing()}"
        )
    if named is None:
        swapped = not holds_ids(table, places[0]) and holds_ids(table, places[1], numbers=False)
    else:
        swapped = named == places[0]
    return places[::-1] if swapped else places


def groups_in(table: Table, place: int, owners: Any, set_ids: Labels, kind: str = "group") -> dict[Any, str]:
    """Each set's group or channel, from a column and each row's set. An empty cell, or a set of -1, says nothing."""
    cells = table.text(place)
    codes, names = encode(cells)
    names = list(Labels(names))
    first, row = first_rows(owners, codes, filled(cells), len(set_ids))
    if row is not None:
        earlier, at = int(first[owners[row]]), "in" if kind == "group" else "on"
        raise InputError(
            f"{table.where(row)}: set {quoted(set_ids[int(owners[row])])} is {at} {kind} {quoted(names[codes[row]])} "
            f"here but {at} {quoted(names[codes[earlier]])} on {table.locate(earlier)}; give each set one {kind}"
        )
    sets = np.flatnonzero(first < len(table))
    if not len(sets):
        raise no_groups(table.name, table.label(place), kind)
    remark_on_groups(table.name, names, kind)
    return dict(zip(set_ids.take(sets), (names[code] for code in codes[first[sets]].tolist()), strict=True))


def remark_on_groups(name: str, groups: list[str], kind: str = "group") -> None:
    if blank := next(filter(_BLANK.fullmatch, groups), None):
        notice(f"{name}: {quoted(blank)} counts as a {kind}; leave the cell empty for a set that has none")
    remark_on_spellings(name, groups, f"{kind}s")


def remark_on_spellings(name: str, ids: list[str], what: str) -> None:
    """Give notice of the first two ids that differ only in case, width or a final full stop."""
    spellings: dict[str, str] = {}
    for label in ids:
        if (first := spellings.setdefault(normalize("NFKC", label).casefold().rstrip("."), label)) != label:
            notice(f"{name}: {quoted(first)} and {quoted(label)} look alike but count as two {what}")
            return


def _is_heading(cell: str) -> bool:
    """Whether a cell is a usual name for a column, which may be numbered or lettered, as "set_a" is."""
    key = name_key(cell)
    return is_usual_name(key) or bool(_SIDE.fullmatch(key)) or (key[-1:] in "12ab" and is_usual_name(key[:-1]))
