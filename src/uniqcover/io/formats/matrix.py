"""A table of ticks, or of numbers and a threshold, with a row for each set and a column for each element."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from uniqcover.base.labels import Labels
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, option, quoted
from uniqcover.io import samples
from uniqcover.io.attributes import no_row_for
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.format import COLUMN_OPTIONS, Format
from uniqcover.io.formats.reading import Reading
from uniqcover.io.formats.table_sets import TableSets
from uniqcover.io.options import Options
from uniqcover.io.orientation import matrix_choice, remark_on_shape
from uniqcover.io.source.input import Source
from uniqcover.io.tables.answers import is_no_answer, is_word
from uniqcover.io.tables.columns import from_numpy, texts
from uniqcover.io.tables.header import is_id_name, is_usual_name, mark_value, table_start
from uniqcover.io.tables.headings import find_headings
from uniqcover.io.tables.loading import first_records, load_table, streamed_parts, table_batches
from uniqcover.io.tables.matrix_cells import MatrixCells
from uniqcover.io.tables.matrix_columns import MatrixColumns, is_rated
from uniqcover.io.tables.row_labels import is_respondent_name
from uniqcover.io.tables.selection import by_number, heading_table, selected_places, spelled
from uniqcover.io.tables.table import Table
from uniqcover.io.tables.totals import Totals, with_whole_foot


def read(source: Source, options: Options) -> Reading:
    """Labels for the rows and for the columns are both optional. Without them, ids count from 1."""
    return from_table(load_table(source, _with_header(source, options)), options)


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """The first part settles what each column is. A later part that would have it read otherwise is refused."""
    options, sets, n_rows = state.options, TableSets(state), 0
    if options.transpose:
        raise InputError(
            f"{state.name}: a stream cannot {option('transpose')} a matrix, as each set would be a whole column; use "
            "`uniqcover solve`"
        )
    if options.weight_column is not None:
        raise no_row_for(state.name, "weight")
    tables = table_batches(source, _with_header(source, options), size=state.block_size)
    parts = with_whole_foot(streamed_parts(tables, samples.ROWS))
    for index, (part, last) in enumerate(parts):
        if not index:
            chosen = MatrixColumns(part, options)
            labels, cells = chosen.labels, MatrixCells(options)
            totals = Totals(chosen.places, labels, is_rated(options))
        table = totals.removed_from(part, last)
        if not index:
            element_ids = Labels(_element_ids(table, totals.places))
            elements = texts(list(map(str, element_ids)))
        chosen.check(table, last)
        columns, rows = cells.memberships(table, totals.places, None if last else totals.sums)
        members = elements.take(from_numpy(columns[np.argsort(rows, kind="stable")]))
        names = None if labels is None else table.text(labels, required=True)
        yield sets.batch(table, names, members, np.bincount(rows, minlength=len(table)), None)
        n_rows += len(table)
        if last:
            chosen.report()
            cells.report()
            remark_on_shape(table, labels, n_rows, element_ids, options)
    sets.end()


def _with_header(source: Source, options: Options) -> Options:
    if options.header is None and source.container in (None, "workbook"):
        top = first_records(source, options)
        rows = [cells for _, cells in top[table_start(top, options.named_columns) :]]
        options = replace(options, header=find_headings(top) is not None or is_headed(source.name, rows, options))
    return replace(options, format=FORMAT.name)


def is_headed(name: str, rows: Sequence[Sequence[str]], options: Options) -> bool:
    """Whether the first row holds labels, as far as the options and the columns that they select show."""
    if options.header is not None:
        return options.header
    named = [*options.named_columns, *(condition.column for condition in options.conditions)]
    if any(not column.isdigit() for column in named) or not by_number(options.columns or ""):
        return True
    if options.columns is not None and rows:
        try:
            places = selected_places(heading_table(name, rows[0], has_header=False), options.columns)
        except InputError:  # The numbers may be names.
            return True
        places = list(dict.fromkeys([0, *places]))
        rows = [[row[place] for place in places if place < len(row)] for row in rows]
    if not is_rated(options) or not rows:
        return has_header(rows)
    (corner, *others), below = rows[0], [row[0] for row in rows[1:]]
    if is_usual_name(corner) or is_id_name(corner) or is_respondent_name(corner) or (not corner and all(below)):
        return True
    if len(others) > 1 and list(rows[0]) == list(map(str, range(len(rows[0])))):
        return True  # As pandas numbers its columns.
    if others and all(map(is_word, others)) and not any(set(others).intersection(row) for row in rows[1:]):
        return True  # Answers in words recur, and headings do not.
    # A word names a column unless words stand below it too, as in the column of labels.
    return any(
        is_word(cell) and not all(is_word(row[place]) for row in rows[1:3] if place < len(row))
        for place, cell in enumerate(rows[0])
    )


def has_header(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the first row of a matrix of marks holds labels."""
    if not rows:
        return False
    (corner, *others), below = rows[0], [row[0] for row in rows[1:]]
    if any(not _is_mark(cell) for cell in others) or is_id_name(corner) or (not corner and all(below)):
        return True
    if not _is_mark(corner) and below and all(map(_is_mark, below)):
        return True
    # Columns called x and y, over digits.
    lettered = any(cell.isalpha() and not is_no_answer(cell) for cell in others)
    return lettered and not any(cell.isalpha() for row in rows[1:] for cell in row[1:])


def _is_mark(cell: str) -> bool:
    return mark_value(cell) is not None or is_no_answer(cell)


def from_table(table: Table, options: Options) -> Reading:
    """The memberships that a table marks."""
    chosen, cells = MatrixColumns(table, options), MatrixCells(options)
    labels, totals = chosen.labels, Totals(chosen.places, chosen.labels, is_rated(options))
    table, places = totals.removed_from(table), totals.places
    elements, sets = cells.memberships(table, places)
    system = SetSystem.from_pairs(sets, elements, _set_ids(table, labels, places, options), _element_ids(table, places))
    chosen.report()
    cells.report()
    remark_on_shape(table, labels, system.n_sets, system.element_ids, options)
    layout = [
        matrix_choice(system, options.transpose),
        "rows numbered" if labels is None else f"rows named in column {table.label(labels)}",
        cells.rule(),
    ]
    rows = np.arange(len(table), dtype=np.int32)
    beside = sorted(set(range(len(table.names))) - {labels, *chosen.places})
    return Reading(system, "; ".join(filter(None, layout)), table.remarks, table, rows, says_choice=True, beside=beside)


def _set_ids(table: Table, labels: int | None, places: list[int], options: Options) -> Any:
    if labels is None:
        return range(table.first_id, table.first_id + len(table))
    try:
        return table.distinct_ids(labels)
    except InputError as error:
        if options.set_column is not None or options.columns is not None or not places:
            raise
        cure = option("columns", spelled(table, places))
        raise InputError(f"{error.marked}, or give {cure} to number the rows") from None


def _element_ids(table: Table, places: list[int]) -> Any:
    if not table.has_header:
        return range(1, len(places) + 1)
    seen: dict[Any, int] = {}
    for place in places:
        label = (table.native_names or table.names)[place]
        if label == "":
            raise InputError(f"{table.name}: column {place + 1} has no name in the header; give it one")
        if seen.setdefault(label, place) != place:
            raise InputError(
                f"{table.name}: columns {seen[label] + 1} and {place + 1} are both called {quoted(label)}; rename one"
            )
    return list(seen)


FORMAT = Format(
    "matrix",
    "each row is a set and each column marks one element",
    "a row for each set and a column for each element",
    keywords=(*COLUMN_OPTIONS, "columns", "threshold", "ticks", "where"),
    batches=batches,
    read=read,
    from_table=from_table,
    transposable=True,
)
