"""Finding the column that names the rows of a matrix."""

import re

from uniqcover.io import samples
from uniqcover.io.tables.answers import MOST_LEVELS, is_no_answer, rated_in_words, tick_values
from uniqcover.io.tables.columns import encode, filled
from uniqcover.io.tables.header import is_id_name, mark_value
from uniqcover.io.tables.numbers import is_number
from uniqcover.io.tables.table import Table, name_key
from uniqcover.io.tables.totals import is_total_name

_RESPONDENT = re.compile(
    "(respondent|response|resp|participant|subject|patient|case|record|panell?ist|taster|person|customer|consumer"
    "|household|user|guest|voter)s?(id|no|nr|number|name)?"
)
_LEAST_RISING, _LEAST_DISTINCT = 5, 12
"""Among ratings, whole numbers are ids if this many rise, or this many differ where the next column's do not."""
_LAST_ROWS = 3
"""Rows at the foot that may lack a label, as totals do."""
_NEAR = 3
"""Columns on each side with which one is compared."""


def is_respondent_name(name: str) -> bool:
    """Whether a column name says that each row is a person or a case, which is more often covered than chosen."""
    return _RESPONDENT.fullmatch(name_key(name)) is not None


def labels_among(table: Table, places: list[int], rated: bool) -> int | None:
    """The column of labels among those of the data, wherever it stands. ``rated`` data is any numbers."""
    if not places:
        return None
    for place in (places[0], places[-1]):
        if is_labels(table, place, place != places[0], rated):
            return place
    for place in places[1:-1] if len(table) else ():
        cell = table.as_text(table.columns[place][:1], place)[0].as_py()
        plain = mark_value(cell) is not None or is_number(cell)
        if is_no_answer(cell) or (plain and not _has_id_name(table, place)):
            continue
        if _all_differ(table, place) and not _are_ticks(table, place) and not _are_ratings(table, place):
            return place
    return None


def labels_beside(table: Table, places: list[int]) -> int | None:
    """The best of the columns that hold no data. Rows can do without labels, so repeats rule a column out."""
    named = [place for place in places if _has_id_name(table, place)]
    named.sort(key=lambda place: not table.names[place])
    worded = (place for place in places if any(cell[:1].isalpha() for cell in _sample(table, place)[:1]))
    for candidates in (named, worded):
        for place in candidates:
            cells = table.text(place)
            present = filled(cells)
            complete = present.all() or (place in named and present[0] and present[:-_LAST_ROWS].all())
            if complete and len(encode(cells)[1]) == len(table):
                return place
    return None


def is_labels(table: Table, place: int, strictly: bool, rated: bool = False) -> bool:
    """Whether a column names the rows. Away from the first place, that takes ids that all differ."""
    name = table.names[place]
    if table.has_header and (not name or is_id_name(name)):
        return True
    cells = _sample(table, place)
    if is_total_name(name) or (_are_ticks(table, place) and len(table) > 1) or _are_ratings(table, place):
        return False
    if table.has_header and "" in cells and name in cells:  # Ticks, of which some are mistyped.
        return False
    distinct = _all_differ(table, place)
    if all(is_number(cell) or not cell or is_no_answer(cell) or is_total_name(cell) for cell in cells):
        if is_respondent_name(name):
            return True
        if not distinct or ((rated or strictly) and any("." in cell or "," in cell for cell in cells)):
            return False
        if rated:
            return not strictly and _are_numbered(table, place, cells)
    unmarked = sum(mark_value(cell) is None and not (rated and is_number(cell)) for cell in cells)
    if distinct:
        return unmarked > (len(cells) // 2 if strictly else 0)
    return not strictly and unmarked > len(cells) // 2


def _are_numbered(table: Table, place: int, cells: list[str]) -> bool:
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 30]
    if len(numbers) < len(cells) - _LAST_ROWS:
        return False
    if len(numbers) >= _LEAST_RISING and numbers == sorted(numbers):
        return True
    follows = place + 1 < len(table.names)
    return len(numbers) >= _LEAST_DISTINCT and follows and 2 * len(_sample(table, place + 1)) < len(numbers)


def _has_id_name(table: Table, place: int) -> bool:
    name = table.names[place]
    return table.has_header and (not name or is_id_name(name) or is_respondent_name(name))


def _sample(table: Table, place: int) -> list[str]:
    """The distinct cells at the top of a column."""
    column = table.columns[place]
    return [] if column.type.num_fields else encode(table.as_text(column[: samples.ROWS], place))[1]


def _all_differ(table: Table, place: int) -> bool:
    return len(_sample(table, place)) == min(len(table), samples.ROWS)


def _are_ratings(table: Table, place: int) -> bool:
    """Whether a column shares its few words with those near it."""
    near = range(max(0, place - _NEAR), min(len(table.names), place + _NEAR + 1))
    if len(_sample(table, place)) > MOST_LEVELS or _has_id_name(table, place):
        return False
    return place in rated_in_words({other: _sample(table, other) for other in near})


def _are_ticks(table: Table, place: int) -> bool:
    return None not in tick_values(table, place, _sample(table, place))
