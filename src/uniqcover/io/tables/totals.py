"""The rows and columns of totals that a spreadsheet puts around a matrix."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from uniqcover.base.arrays import Floats
from uniqcover.base.labels import Labels
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io.tables.answers import is_no_answer, rough_number
from uniqcover.io.tables.columns import encode
from uniqcover.io.tables.delimited import joined
from uniqcover.io.tables.header import mark_value
from uniqcover.io.tables.table import Table, name_key

_TOTAL = re.compile("(grand|row|column|col)?(totals?|sums?)|totale|totaal|summe|gesamt|somme|suma|mean|average|avg")
_PERHAPS_TOTAL = re.compile("all|count|n|base|reach|percent|share|%")
_EDGE_ROWS = 3
"""Rows at the foot that may be totals. The first row may be too."""


def is_total_name(name: str) -> bool:
    """Whether a label or a heading says that it stands for a total or an average."""
    return _TOTAL.fullmatch(name_key(name)) is not None


def may_be_total(name: str) -> bool:
    """The same, or whether it is a word such as "All", which has other uses too."""
    return is_total_name(name) or _PERHAPS_TOTAL.fullmatch(name_key(name)) is not None


def with_whole_foot(parts: Iterable[Table]) -> Iterator[tuple[Table, bool]]:
    """The parts of a table, each with whether it is the last, joined so that the last has more rows than the foot."""
    held: list[Table] = []
    following: list[Table] = []
    for part in parts:
        (following if sum(map(len, held)) > _EDGE_ROWS else held).append(part)
        if sum(map(len, following)) > _EDGE_ROWS:
            yield joined(held), False
            held, following = following, []
    if held:
        yield joined(held + following), True


class Totals:
    """Leaves the totals out of a matrix, whole or in parts, with a notice of each. ``rated`` cells are any numbers.

    Attributes:
        places: The columns of data. The first part settles which are totals, and later parts must agree.
        sums: Each such column's sum over the parts so far, which whoever reads their cells adds up.
    """

    def __init__(self, places: list[int], labels: int | None, rated: bool) -> None:
        self.places, self._labels, self._rated = places, labels, rated
        self.sums = dict.fromkeys(places, 0.0)
        self._all_places, self._first = places, True
        self._totals: dict[int, list[int]] = {}
        self._doubtful: list[int] = []

    def removed_from(self, table: Table, last: bool = True) -> Table:
        """The next part without its rows of totals."""
        table = self._without_rows(table, last)
        if self._first:
            self._find_columns(table, last)
        else:
            self._check_columns(table)
        self._first = False
        return table

    def _without_rows(self, table: Table, last: bool) -> Table:
        dropped: list[int] = []
        head = [0] if self._first else []
        foot = range(len(table))[-_EDGE_ROWS:] if last else []
        edge = dict.fromkeys([*foot, *head] if len(table) > 1 and self.places else [])
        names = {row: "" if self._labels is None else _cell(table, self._labels, row) for row in edge}
        named = [row for row, name in names.items() if may_be_total(name)]
        places = self._all_places if self._first else self.places
        for row in dict.fromkeys([*named, *(foot[-1:] if edge else [])]):
            if _is_total_row(table, places, row, names[row], named, self._rated, self.sums if last else None):
                name = f" {quoted(names[row])}" if names[row] else ""
                notice(f"{table.where(row)}: the row{name} holds totals, and was left out")
                dropped.append(row)
        return table.without_rows(dropped) if dropped else table

    def _find_columns(self, table: Table, last: bool) -> None:
        for place in self._all_places if len(self.places) > 2 and len(table) else []:
            if _is_total_column(table, self.places, place, self._rated):
                notice(f"{table.name}: column {table.label(place)} holds totals, and was left out")
                self._totals[place], self.places = self.places, [other for other in self.places if other != place]
            elif not last and self._rated and _is_total_column(table, self.places, place, True, counted=True):
                self._doubtful.append(place)

    def _check_columns(self, table: Table) -> None:
        rated, places = self._rated, self.places
        self._doubtful = [at for at in self._doubtful if _is_total_column(table, places, at, rated, counted=True)]
        changed = [at for at in self._doubtful if _is_total_column(table, places, at, rated)]
        changed += [at for at, among in self._totals.items() if not _is_total_column(table, among, at, rated, True)]
        if changed:
            raise InputError(
                f"{table.where(0)}: the rows above and below this disagree on whether column {table.label(changed[0])} "
                f"holds totals; leave it out with {option('columns')}, or use `uniqcover solve`"
            )


def _is_total_row(
    table: Table, places: list[int], row: int, name: str, named: list[int], rated: bool, above: dict[int, float] | None
) -> bool:
    """A row of marks may be called Total, and a row of totals may have any name or none.

    ``above`` has the columns' sums in the parts before this one, and is None if others follow.
    """
    if rated and is_total_name(name):
        return True
    cells = [_cell(table, place, row) for place in places]
    if is_total_name(name) and not any(cells):  # The totals are those of other columns.
        return True
    counts = any(map(_is_count, cells))
    if counts and row in named and not rated:
        return True
    if not (
        is_total_name(name) or (counts and len(table) > 3 and len(places) > 1) or (row in named and len(table) > 3)
    ):
        return False
    if above is None:
        raise InputError(
            f"{table.where(row)}: the row {quoted(name)} may hold totals, which a stream cannot check before it has "
            "read the others; rename it, move it to the foot, or use `uniqcover solve`"
        )
    others = np.ones(len(table), np.bool_)
    others[[row, *named]] = False
    return all(
        np.isclose(above[place] + amounts(table, place)[others].sum(), _amount(cell))
        for place, cell in zip(places, cells, strict=True)
    )


def _is_total_column(table: Table, places: list[int], place: int, rated: bool, counted: bool = False) -> bool:
    """``counted`` takes it as given that the column holds counts, as it may in another part of the table."""
    name = table.names[place]
    sure, perhaps = is_total_name(name), _PERHAPS_TOTAL.fullmatch(name_key(name))
    if not sure and not perhaps and (rated or place not in (places[0], places[-1])):
        return False
    counts = counted or any(map(_is_count, Labels(encode(table.text(place))[1])))
    if not counts and not sure:
        return False
    if sure and counts and not rated:
        return True
    own, sums = amounts(table, place), np.zeros(len(table))
    others = [other for other in places if other != place and not is_total_name(table.names[other])]
    for other in others:
        sums += amounts(table, other)
    return bool(np.allclose(own, sums) or (sure and rated and np.allclose(own * len(others), sums, rtol=0.05)))


def _cell(table: Table, place: int, row: int) -> str:
    return table.as_text(table.columns[place][row : row + 1], place)[0].as_py()


def _is_count(cell: str) -> bool:
    return mark_value(cell) is None and not is_no_answer(cell) and rough_number(cell.rstrip("% ")) is not None


def _amount(cell: str) -> float:
    """What a cell adds to a total. A label is a tick."""
    if is_no_answer(cell):
        return 0.0
    number = rough_number(cell)
    return float(mark_value(cell) is not False) if number is None else number


def amounts(table: Table, place: int) -> Floats:
    """What each cell of a column adds to a total."""
    codes, cells = encode(table.text(place))
    return np.array([_amount(cell) for cell in Labels(cells)], np.float64)[codes]
