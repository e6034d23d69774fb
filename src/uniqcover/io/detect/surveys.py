"""Telling tables of answers, which may hold much else, from memberships and from baskets under a header."""

import re
from collections.abc import Callable, Sequence

from uniqcover.errors import InputError, option
from uniqcover.io import samples
from uniqcover.io.options import Options
from uniqcover.io.tables.answers import (
    find_answers,
    is_favourable,
    is_no_answer,
    is_word,
    rated_in_words,
    says_no,
    tick_values,
    with_one_label,
)
from uniqcover.io.tables.basket_layout import numbered_from
from uniqcover.io.tables.conditions import places_tested, value_key
from uniqcover.io.tables.header import (
    EDGE_NAMES,
    ELEMENT_NAMES,
    Cells,
    header_evidence,
    is_id_name,
    is_usual_name,
    mark_value,
    used_width,
)
from uniqcover.io.tables.matrix_columns import is_rated
from uniqcover.io.tables.numbers import is_number
from uniqcover.io.tables.row_labels import is_respondent_name
from uniqcover.io.tables.selection import selected_places
from uniqcover.io.tables.table import Table, name_key
from uniqcover.io.tables.totals import is_total_name, may_be_total

_COLUMNS = 500
"""Columns that are searched for answers. More make detection surer and slower."""
_LEAST_TICKED_ROWS = 3
"""Rows below the first that must fit it before baskets are doubted."""
_REPEATING = 5
"""Words are ratings if one row in this many repeats a word."""
_ITEM = re.compile("(|item|product|article|v|x|col|column|field|var|unnamed)[0-9]+")
_LETTERS = ({"x"}, {"y"}, {"n"}, {"y", "n"}, {"t", "f"}, set[str]())


def requested_format(table: Table, sample: Callable[[int], list[str]], options: Options) -> str:
    """The format that the options about cells and rows imply. ``sample`` gives the first cells of a column."""
    taken = {table.column(name, keyword) for keyword, name in options.column_options.items() if keyword != "set_column"}
    places = range(len(table.names)) if options.columns is None else selected_places(table, options.columns)
    columns = {place: sample(place) for place in places[:_COLUMNS] if place not in taken}
    if options.columns is None:
        columns = _untested(table, columns, options)
    keys = {name_key(table.names[place]) for place in columns}
    if keys & set(map(name_key, ELEMENT_NAMES)) and (is_rated(options) or options.columns is None or len(columns) <= 2):
        return "pairs"
    if _are_rated_in_words(table, columns) or _hold_worded_ticks(columns, options):
        return "matrix"
    if is_rated(options):
        return "pairs" if _are_valued_pairs(table, columns) else "matrix"
    distinct = {place: list(dict.fromkeys(cells)) for place, cells in columns.items()}
    answers = find_answers(table, distinct, any_label=True)
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    if 2 * len(answers.ticks) >= len(columns) + (len(columns) == 2):
        return "matrix"
    if options.columns is None:
        body = list(zip(*map(sample, range(min(len(table.names), _COLUMNS))), strict=True))
        return "matrix" if has_answers(table, body, options) else "pairs"
    if _are_lists(rows) and all(len(set(filter(None, row))) == used_width(row) for row in rows):
        return "baskets"
    if answers.ticks or answers.ratings or table.columns:
        return "pairs" if len(columns) == 2 and not answers.ticks and len(answers.ratings) < 2 else "matrix"
    pairs = f"\n  {option('format', 'pairs')} if each row is a set and one of its elements"
    raise InputError(
        f"{table.name}: the columns of {option('columns')} hold neither ticks nor numbers. Give\n  "
        f"{option('format', 'baskets')} if each row is a set with one element in each "
        f"cell{pairs if len(columns) == 2 else ''}"
    )


def _untested(table: Table, columns: dict[int, list[str]], options: Options) -> dict[int, list[str]]:
    """The columns without those that ``where`` tests, unless the others make no sense without them."""
    tested = {place for place in places_tested(table, options.conditions) if not _names_ids(table.names[place])}
    others = {place: cells for place, cells in columns.items() if place not in tested}
    if len(others) > 2 or not is_rated(options) or _hold_worded_ticks(others, options):
        return others if len(others) > 1 else columns
    return others if len(others) == 2 and not any(map(_is_text, others.values())) else columns


def _hold_worded_ticks(columns: dict[int, list[str]], options: Options) -> bool:
    """Whether the words of ``ticks`` stand in several columns. Pairs have their values in one."""
    words = {value_key(tick) for tick in options.ticks or () if not is_number(tick)}
    return bool(words) and sum(not words.isdisjoint(map(value_key, set(cells))) for cells in columns.values()) > 1


def _are_rated_in_words(table: Table, columns: dict[int, list[str]]) -> bool:
    """Whether columns under a header share a few words which, unlike the items of a basket, recur within rows."""
    places = rated_in_words({place: list(set(cells)) for place, cells in columns.items()})
    if len(places) < (2 if is_respondent_name(table.names[0]) else 3) or not table.has_header:
        return False
    rows = [list(filter(is_word, row)) for row in zip(*(columns[place] for place in places), strict=True)]
    words = {word for row in rows for word in row}
    repeating = sum(len(set(row)) < len(row) for row in rows)
    on_scale = (is_respondent_name(table.names[0]) or is_id_name(table.names[0])) and any(map(is_favourable, words))
    return (on_scale or _REPEATING * repeating >= len(rows)) and words.isdisjoint(
        table.names[place] for place in places
    )


def _names_ids(name: str) -> bool:
    return is_respondent_name(name) or re.search(r"(?i:[\W_]id)$|[a-z]I[Dd]$", name) is not None


def _are_valued_pairs(table: Table, columns: dict[int, list[str]]) -> bool:
    """Whether the rows are two ids and a value. A matrix has one column of labels, which do not repeat."""
    named = [place for place in columns if table.names[place]]
    if len(named) < 3:
        return False
    first, second = columns[named[0]], columns[named[1]]
    ids = [_names_ids(table.names[place]) for place in named[:2]]
    if len(named) == 3 and _is_text(second):
        return True
    return len(set(first)) < len(first) and (all(ids) or (len(named) == 3 and (_is_text(first) or any(ids))))


def _is_text(cells: Sequence[str]) -> bool:
    return any(map(is_word, cells))


def has_answers(table: Table, body: Cells, options: Options) -> bool:
    """Whether several columns under a header hold ticks or ratings, in a table too wide to be memberships."""
    names, keys = table.names, set(map(name_key, table.names))
    body = [row for row in body if not any(len(cell) > 1 and may_be_total(cell) for cell in (row[0], row[-1]))]
    if not body or any(len(row) != len(names) for row in body) or _names_pairs(keys):
        return False
    tested = [condition.column for condition in options.conditions]
    named = set(map(name_key, [*options.named_columns, *tested]))
    places = [
        place
        for place, name in enumerate(names[:_COLUMNS])
        if name and not {name_key(name), str(table.number(place))} & named and not is_total_name(name)
    ]
    if _are_plain_ticks(table, places, body):
        return True
    if _are_rated_in_words(table, {place: [row[place] for row in body] for place in places}):
        return True
    if len(places) + (options.set_column is not None) + (not names[0]) < 3:
        return False
    # The last row may hold totals under any name.
    rows = body[:-1] if len(body) > 3 and not _is_text(body[-1][1:-1]) else body
    labelled = is_respondent_name(names[0]) or is_id_name(names[0])
    worded = [
        place
        for place in places
        if (labelled or table.columns or mark_value(names[place]) is None) and not is_number(names[place])
    ]
    columns = {place: list(dict.fromkeys(row[place] for row in rows)) for place in worded}
    answers = find_answers(table, columns)
    if _are_ticked(table, {place: columns[place] for place in answers.ticks}, body):
        return True
    # Under short names such as Q1_1, a label stays in its column.
    if labelled and len(with_one_label(table, columns)) > 1 and not all(all(row[: used_width(row)]) for row in body):
        return True
    least = 2 if is_respondent_name(names[0]) or name_key(names[0]) == "id" else 3
    rated = [place for place in answers.ratings if not is_usual_name(names[place])]
    pair = all(is_usual_name(names[place]) for place in places[:2]) or (
        is_usual_name(names[0]) and len({row[0] for row in body}) < len(body)
    )
    return len(rated) >= least and not pair and (bool(table.columns) or header_evidence([names, *body]) > 1)


def _are_plain_ticks(table: Table, places: list[int], body: Cells) -> bool:
    """Whether all columns but the ids, and at least two, hold ticks in a way that neither baskets nor pairs do."""
    names = table.names
    has_ids = bool(places) and (is_respondent_name(names[places[0]]) or is_id_name(names[places[0]]))
    has_ids = has_ids and len({row[places[0]] for row in body}) == len(body)
    places = places[has_ids:]
    if len(places) < 2 or any(is_number(names[place]) or mark_value(names[place]) is not None for place in places):
        return False
    rows = [[row[place] for place in places] for row in body]
    ticks = {(names[place], cell) for row in rows for place, cell in zip(places, row, strict=True) if not says_no(cell)}
    marks = {cell.casefold() for name, cell in ticks if cell != name}
    if not ticks or len(marks) > 1 or not all(map(mark_value, marks)):
        return False
    gaps = any(says_no(cell) for row in rows for cell in row[: used_width(row)])
    if marks:  # A 1 may be an id or a count, but not beside a gap.
        return any("" in row[: used_width(row)] for row in rows) or (len(body) > 1 and marks != {"1"})
    return gaps or has_ids or bool(table.columns)


def may_be_labelled_ticks(rows: Cells) -> bool:
    """Whether rows of one length hold only the first row's cells, each in its place. Baskets may do so by chance."""
    names, *body = rows
    if len(body) < _LEAST_TICKED_ROWS or any(len(row) != len(names) for row in body) or any(map(is_number, names)):
        return False
    return all(names) and all(cell in (name, "") for row in body for name, cell in zip(names, row, strict=True))


def _names_pairs(keys: set[str]) -> bool:
    return bool(keys & set(map(name_key, ELEMENT_NAMES))) or any(set(names) <= keys for names in EDGE_NAMES)


def _are_ticked(table: Table, columns: dict[int, list[str]], body: Cells) -> bool:
    """Whether two columns are ticked in some rows only. Items that are called x and y, or that recur, are not."""
    cells = {cell.casefold() for column in columns.values() for cell in column}
    if {cell for cell in cells if len(cell) == 1 and cell.isalpha() and mark_value(cell) is not None} not in _LETTERS:
        return False
    values = [set(tick_values(table, place, column)) for place, column in columns.items() if any(column)]
    if len(values) < 2 or not {True, False} <= set().union(*values):
        return False
    if all(mark_value(cell) is not None or is_no_answer(cell) for cell in cells) or table.titles:
        return True
    # A label stays in its column, while a basket closes its gaps.
    gaps = any(says_no(cell) for row in body for cell in row[: used_width(row)])
    return gaps and sum(False in seen for seen in values) > 1


def has_numbered_items(rows: Cells, options: Options) -> bool:
    """Whether baskets stand under a header such as "0,1,2" or "Item 1,Item 2,Item 3"."""
    rows = rows[: samples.PATTERN_ROWS]
    if options.header is False or set(options.column_options) - {"set_column"} or numbered_from(rows) is None:
        return False
    width = used_width(rows[0])
    return width > 2 and _ITEM.fullmatch(name_key(rows[0][width - 1])) is not None and _are_lists(rows[1:])


def _are_lists(rows: Cells) -> bool:
    """Whether rows differ in length and have no gaps."""
    return len(set(map(used_width, rows))) > 1 and all(all(row[: used_width(row)]) for row in rows)
