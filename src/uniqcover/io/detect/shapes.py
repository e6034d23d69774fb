"""Telling what rows of cells hold: memberships, a matrix, edges, or one set each."""

from collections.abc import Sequence

import pyarrow as pa

from uniqcover.io import samples
from uniqcover.io.detect.foreign import refuse_coordinates
from uniqcover.io.detect.lookalikes import own_column, undecided
from uniqcover.io.detect.surveys import has_answers, has_numbered_items, may_be_labelled_ticks, requested_format
from uniqcover.io.formats import matrix
from uniqcover.io.formats.pairs import is_mutation_table
from uniqcover.io.formats.registry import format_named
from uniqcover.io.options import Options
from uniqcover.io.tables.basket_layout import has_order_numbers
from uniqcover.io.tables.cells import is_list
from uniqcover.io.tables.forms import is_form, is_form_table
from uniqcover.io.tables.header import (
    EDGE_NAMES,
    ELEMENT_NAMES,
    SET_NAMES,
    Cells,
    Record,
    header_evidence,
    mark_value,
    table_start,
    used_width,
)
from uniqcover.io.tables.headings import find_headings
from uniqcover.io.tables.numbers import is_number
from uniqcover.io.tables.selection import heading_table
from uniqcover.io.tables.table import Table, name_key

_MEMBERSHIP_KEYS = set(map(name_key, (*SET_NAMES, *ELEMENT_NAMES)))
_TYPED_COLUMNS, _MATRIX_COLUMNS = 200, 500
"""Columns examined in a typed table and in text. More make detection surer and slower."""
_NEARLY_ALL, _EVEN_ROWS = 0.9, 0.8
"""The shares of rows or cells that must fit a table, and of rows that must fit a matrix. Lower shares point out more
mistakes in such files, but take more ragged sets for them."""


def typed_format(table: Table, options: Options) -> str:
    """The format of a table that has names and types: Parquet, SPSS or a data frame."""
    if options.element_column is not None or options.value_column is not None or not len(table):
        return "pairs"
    if format_named("enrichment").sniff_sheet([table.names]):
        return "enrichment"
    if is_mutation_table(table.names) or (options.columns is None and options.element_separator):
        return "pairs"
    nested = [is_list(column) or pa.types.is_nested(column.type) for column in table.columns]
    if any(nested) and options.columns is None:
        return "pairs"

    def sample(place: int) -> list[str]:
        cells = table.columns[place][: samples.PATTERN_ROWS]
        return [""] * len(cells) if nested[place] else table.as_text(cells, place).to_pylist()

    if options.cell_options:
        form = requested_format(table, sample, options)
        return "matrix" if form == "baskets" else form
    if is_form_table(table):
        return "pairs"
    if all(pa.types.is_boolean(column.type) for column in table.columns[len(table.columns) > 1 :]):
        return "matrix"
    places = range(min(len(table.names), _TYPED_COLUMNS))
    cells = list(map(sample, places))
    if has_answers(table, list(zip(*cells, strict=True)), options):
        return "matrix"
    if not table.names[-1] or pa.types.is_boolean(table.columns[0].type) or _is_text(table, -1, cells):
        cells.insert(0, cells.pop())  # pandas stores its index last.
        names = [table.names[places[-1]], *table.names[: len(places) - 1]]
    else:
        names = table.names[: len(places)]
    rows = [names, *map(list, zip(*cells, strict=True))]
    return _headed_format(table.name, rows, options)


def _is_text(table: Table, place: int, cells: Cells) -> bool:
    return len(table.names) > 2 and all(mark_value(cell) is None for cell in cells[place])


def table_format(name: str, top: Sequence[Record], options: Options, delimiter: str) -> str:
    """The format of a text file or a sheet, from its first rows."""
    each_a_set = "lines" if delimiter == " " else "baskets"
    if options.element_column is not None or options.value_column is not None:
        return "pairs"
    headings = None if options.header is False else find_headings(top)
    everything = [cells for _, cells in (headings.applied(top) if headings else top)]
    rows = everything[0 if headings else table_start(top, options.named_columns) :]
    if not rows or max(map(used_width, rows)) < 2:
        return each_a_set
    if options.element_separator or is_mutation_table(rows[0]):
        return "pairs"
    if options.cell_options:
        headed = headings is not None or matrix.is_headed(name, rows, options)
        names = [*rows[0], *[""] * (max(map(len, rows)) - len(rows[0]))]
        table, body = heading_table(name, names, headed, headings.titles if headings else ()), rows[headed:]
        return requested_format(
            table,
            lambda place: [row[place] if place < len(row) else "" for row in body[: samples.PATTERN_ROWS]],
            options,
        )
    if options.header is not False and delimiter != " " and not headings and is_form(rows):
        return "pairs"
    if not options.named_columns and not _names_memberships(rows[0]):
        refuse_coordinates(name, rows)
    table = heading_table(name, rows[0], True, headings.titles if headings else ())
    if options.header is not False and has_answers(table, rows[1 : samples.PATTERN_ROWS], options):
        return "matrix"
    if headings:
        return _headed_format(name, rows, options)
    if options.header is not False and delimiter != " " and may_be_labelled_ticks(rows):
        raise undecided(name, "its first row could name the options that the others tick", ["matrix", "baskets"])
    sizes = [used_width(row) for row in rows]
    width = max(set(sizes), key=lambda size: (sizes.count(size), size))
    if _is_matrix(rows, options) and max(sizes) > 2:
        return "matrix"
    if delimiter != " " and has_numbered_items(rows, options):
        return "baskets"
    ordered = options.header is not False and delimiter != " " and set(options.column_options) <= {"set_column"}
    if ordered and has_order_numbers(everything[: samples.PATTERN_ROWS]):
        return "baskets"
    evidence = header_evidence(rows) if options.header is None else 2 if options.header else -1
    named = {name_key(column) for column in options.named_columns if not column.isdigit()}
    rectangular = all(len(row) == len(rows[0]) for row in rows)
    regular = sizes.count(width) >= _NEARLY_ALL * len(rows) or (len(rows) > 4 and sizes.count(width) == len(rows) - 1)
    tabular = regular or (delimiter != " " and _names_memberships(rows[0])) or (rectangular and options.header is None)
    if named or (evidence == 2 and tabular):
        return _headed_format(name, rows, options, each_a_set)
    if options.set_column is not None:
        return "pairs" if width == 2 and regular else each_a_set
    if delimiter == "\t" and (form := _gmt_format(name, everything)):
        return form
    if width == 2 and (max(sizes) == 2 if delimiter != " " and rectangular else regular):
        if evidence == 1 and delimiter != " ":
            return _headed_format(name, rows, options, each_a_set)
        if min(sizes) == max(sizes) or len(rows) >= 20 or rectangular:
            raise undecided(name, "it has two values a row and no clear header", [each_a_set, "pairs", "edges"])
    if min(sizes) == max(sizes) and len(rows) > 1 and delimiter != " " and (width <= 6 or evidence > 0):
        header = f" (the first row is {', '.join(map(repr, rows[0][:12]))[:200]})"
        readings = ["columns", each_a_set]
        if own_column(rows, 0):
            readings.append("named baskets")
        if width == 3:
            readings.append("edges")
        raise undecided(name, f"every row has {width} cells{header}", readings)
    if min(sizes) == max(sizes) == 3 and len(rows) > 3 and _ends_in_weights(rows):
        raise undecided(name, "the third value of each row could be a weight", [each_a_set, "edges", "columns"])
    if own_column(everything[bool(options.header) :], 0):
        raise undecided(name, "the first value of each row could be a name", [f"named {each_a_set}", each_a_set])
    return each_a_set


def _headed_format(name: str, rows: Cells, options: Options, each_a_set: str | None = None) -> str:
    keys = [name_key(cell) for cell in rows[0]]
    if _names_memberships(rows[0]) and not _is_matrix(rows, options, 3):
        return "pairs"
    if _is_matrix(rows, options):
        if len(keys) > 2:
            return "matrix"
        if len({row[0] for row in rows}) == len(rows) or all(mark_value(row[0]) is not None for row in rows[1:]):
            raise undecided(name, "its second column holds only marks such as 0 and 1", ["pairs", "matrix"])
    if options.set_column is None and any(set(names) <= set(keys) for names in EDGE_NAMES):
        raise undecided(name, "its columns are named like the ends of edges", ["edges", "columns"])
    sizes = {used_width(row) for row in rows}
    if (
        each_a_set
        and not options.named_columns
        and len(sizes) > 2
        and len({key.rstrip("0123456789") for key in keys}) < 3
    ):
        return each_a_set  # A header such as "Item 1, Item 2, Item 3".
    return "pairs"


def _names_memberships(header: Sequence[str]) -> bool:
    return sum(name_key(cell) in _MEMBERSHIP_KEYS for cell in header) >= min(2, used_width(header) - 1) > 0


def _is_matrix(rows: Cells, options: Options, least: int = 2) -> bool:
    """Whether all cells but the labels are marks, or so nearly all that the rest are mistakes to be pointed out."""
    body = rows[matrix.has_header(rows) or bool(options.named_columns) :][: samples.PATTERN_ROWS]
    if not body or len(rows[0]) < least or sum(len(row) == len(body[0]) for row in body) < _EVEN_ROWS * len(body):
        return False
    if not 0 <= len(body[0]) - len(rows[0]) <= 1:
        return False
    keys, named = [name_key(cell) for cell in rows[0]], set(map(name_key, options.named_columns))
    places = [
        place for place, key in enumerate(keys[:_MATRIX_COLUMNS]) if key not in named and str(place + 1) not in named
    ]
    if options.set_column is None and places:
        indexed = not keys[places[0]] and len(places) > 3 and all(mark_value(row[1]) is None for row in body if row[1:])
        places = places[1 + indexed :]
    labels = [row[0] for row in body if mark_value(row[0]) is None]
    if len(rows[0]) <= 3 and labels and len({row[0] for row in body}) < len(body) and options.set_column is None:
        return False
    columns = [[row[place].casefold() for row in body if place < len(row) and row[place]] for place in places]
    cells = [cell for column in columns for cell in column]
    marks = [cell for cell in cells if mark_value(cell) is not None]
    letters = {cell for cell in marks if len(cell) == 1 and cell.isalpha()}
    if letters not in ({"x"}, {"y"}, {"y", "n"}, {"t", "f"}, set()):
        return False
    if len(marks) == len(cells):
        return bool(marks)
    return len(marks) >= _NEARLY_ALL * len(cells) and len(places) > 1 and len(set(marks)) > 1


def _gmt_format(name: str, rows: Cells) -> str | None:
    if any(len(row) < 2 for row in rows) or max(map(used_width, rows)) < 3 or len({row[0] for row in rows}) < len(rows):
        return None
    if all(row[1].casefold() in ("", "na", "n/a") or row[1].startswith(("http://", "https://")) for row in rows):
        return "gmt"
    if any(is_number(row[0]) for row in rows) or not own_column([[row[0], *row[2:]] for row in rows], 0):
        return None
    if len(rows) >= 10 and own_column(rows, 1) and len(set(map(used_width, rows))) > 2:
        return "gmt"
    if len(set(map(used_width, rows))) == 1 and len(rows[0]) == 3:
        return None
    raise undecided(name, "the first value of each row could be a name", ["gmt", "named baskets", "baskets"])


def _ends_in_weights(rows: Cells) -> bool:
    """Whether the third column is more like weights than like ids."""
    cells = [row[2] for row in rows]
    if not all(map(is_number, cells)):
        return False
    if not all(cell.isdigit() for cell in cells) or set(cells) <= {"0", "1"}:
        return True
    return any(row[2] in row[:2] for row in rows) or not any(is_number(row[0]) for row in rows)
