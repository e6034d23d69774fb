"""A table with one membership a row, or with a list of elements in each row."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.arrays import Flags, Ints
from uniqcover.base.labels import Labels
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io import samples
from uniqcover.io.criteria import Threshold
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.format import COLUMN_OPTIONS, Format
from uniqcover.io.formats.reading import Reading
from uniqcover.io.formats.table_sets import TableSets
from uniqcover.io.options import ATTRIBUTE_OPTIONS, Options
from uniqcover.io.rule_files import remark_on_spellings
from uniqcover.io.source.input import Source
from uniqcover.io.tables.advice import BOTH_COLUMNS
from uniqcover.io.tables.answers import is_no_answer
from uniqcover.io.tables.cells import elements_in, is_list, separator_of
from uniqcover.io.tables.columns import encode, filled, keep
from uniqcover.io.tables.header import ELEMENT_NAMES, SET_NAMES, mark_value
from uniqcover.io.tables.loading import load_table, streamed_parts, table_batches
from uniqcover.io.tables.selection import selected_places
from uniqcover.io.tables.table import Table


def read(source: Source, options: Options) -> Reading:
    """Sets and elements stand in order of first appearance. A row without an element declares its set."""
    return from_table(load_table(source, options), options)


def from_table(table: Table, options: Options) -> Reading:
    """The memberships in a table."""
    if not table.names:
        return Reading(SetSystem.from_rows([0], [], [], []), "an empty table", table.remarks)
    set_place, element_place = choose_columns(table, options)
    separator = separator_of(table, set_place, element_place, options)
    value_place = _value_column(table, options, set_place, element_place)
    with ThreadPoolExecutor(1) as pool:
        coded_sets = pool.submit(_sets, table, set_place)
        rows, cells = elements_in(table, element_place, separator)
        present = filled(cells)
        members, element_ids = encode(keep(cells, present))
        row_sets, set_ids = coded_sets.result()
    sets = row_sets if rows is None else row_sets[rows]
    row_elements = members
    if not present.all():
        sets, row_elements = sets[present], np.full(len(present), -1, np.int32)
        row_elements[present] = members
        if separator is None:
            table.remarks.append(f"{len(present) - len(members):,} of the element cells empty")
    _remark_on_ids(table, set_ids, element_ids)
    _remark_on_marks(table, options, set_place, element_place)
    named = "numbered by row" if set_place is None else f"from column {table.label(set_place)}"
    layout = f"sets {named}, elements from column {table.label(element_place)}"
    if separator is None:
        element_ids = table.restored(element_place, element_ids)
    else:
        layout += f", split at {separator!r}"
    if value_place is not None:
        counts = _counting(table, value_place, options.threshold)
        counts = (counts if rows is None else counts[rows])[present]
        sets, members = sets[counts], members[counts]
        rule = (
            "says yes"
            if options.threshold is None
            else f"is {options.threshold.limit:.15g} or {'less' if options.threshold.downward else 'more'}"
        )
        layout += f"; {len(members):,} of {len(counts):,} pairs count, where column {table.label(value_place)} {rule}"
    system = SetSystem.from_pairs(sets, members, set_ids, element_ids)
    origins = None if set_place is None else f"column {table.label(set_place)}", f"column {table.label(element_place)}"
    owners = row_elements if rows is None else None
    return Reading(system, layout, table.remarks, table, row_sets, owners, origins=origins)


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """Neighbouring rows of one set are joined."""
    return from_parts(table_batches(source, state.options, size=state.block_size), state)


def from_parts(parts: Iterable[Table], state: ReadState) -> Iterator[SetBatch]:
    """The memberships in the parts of a table."""
    options, sets, separator = state.options, TableSets(state), None
    for index, table in enumerate(streamed_parts(parts, samples.IDS)):
        set_place, element_place = choose_columns(table, options)
        if not index:
            separator = separator_of(table, set_place, element_place, options)
            _remark_on_marks(table, options, set_place, element_place)
        rows, cells = elements_in(table, element_place, separator)
        names = None if set_place is None else table.text(set_place, required=True)
        value_place = _value_column(table, options, set_place, element_place)
        counts = None if value_place is None else _counting(table, value_place, options.threshold)
        sizes = None if rows is None else np.bincount(rows, minlength=len(table))
        yield sets.batch(table, names, cells, sizes, np.ones(len(table), np.bool_), counts)
    sets.end()


def _value_column(table: Table, options: Options, sets: int | None, elements: int) -> int | None:
    """The column that says whether each row counts. A threshold applies to the only one left, if none is named."""
    if options.value_column is not None:
        return table.column(options.value_column, "value_column")
    if options.threshold is None:
        return None
    left = [place for place in _unclaimed(table, options) if place not in (sets, elements) and table.names[place]]
    if len(left) != 1:
        raise InputError(
            f"{table.name}: say which column {option('threshold')} applies to with {option('value_column')}; "
            f"{table.listing()}"
        )
    return left[0]


def _counting(table: Table, place: int, threshold: Threshold | None) -> Flags:
    """Which rows are memberships. One without a value is none."""
    if threshold is not None:
        return threshold.passes(table.numbers(place, required=False, no_answer=True))
    codes, cells = encode(table.text(place))
    values = []
    for code, cell in enumerate(Labels(cells)):
        values.append(False if is_no_answer(cell) else mark_value(cell))
        if values[-1] is None:
            raise InputError(
                f"{table.where(int(np.argmax(codes == code)))}: {quoted(cell)} in column {table.label(place)} is not "
                f"0, 1, yes, no or empty; give {option('threshold')} with the least value that counts"
            )
    return np.array(values, np.bool_)[codes]


def _unclaimed(table: Table, options: Options) -> list[int]:
    """The columns of the data, without those that say something about it."""
    keywords = (*ATTRIBUTE_OPTIONS, "value_column")
    taken = {table.column(name, keyword) for keyword, name in options.column_options.items() if keyword in keywords}
    places = range(len(table.names)) if options.columns is None else selected_places(table, options.columns)
    return [place for place in places if place not in taken]


def choose_columns(table: Table, options: Options) -> tuple[int | None, int]:
    """The places of the sets and of the elements. Lists of elements need no column of sets."""
    sets = None if options.set_column is None else table.column(options.set_column, "set_column")
    elements = None if options.element_column is None else table.column(options.element_column, "element_column")
    if sets is not None and sets == elements:
        raise InputError(f"{table.name}: {BOTH_COLUMNS} both name column {table.label(sets)}")
    free = [place for place in _unclaimed(table, options) if place not in (sets, elements)]
    valued = options.threshold is not None and options.value_column is None
    if options.columns is not None and len(free) > (sets is None) + (elements is None) + valued:
        raise InputError(
            f"{table.name} is read as pairs, which need two columns, but {option('columns')} names more; name fewer, "
            f"or give {option('format', 'matrix')} or {option('format', 'baskets')}"
        )
    if len(free) > (sets is None) + (elements is None):  # An unnamed column beyond those needed is an index.
        free = [place for place in free if table.names[place] not in ("", "Unnamed: 0")]
    lists = [place for place in free if is_list(table.columns[place])]
    if elements is None:
        elements = lists[0] if len(lists) == 1 else _among(table.find(*ELEMENT_NAMES), free)
    free = [place for place in free if place != elements]
    if sets is None:
        sets = _among(table.find(*SET_NAMES), free)
    free = [place for place in free if place != sets]
    if len(free) - (sets is None) - (elements is None) in (0, valued):  # The values come last.
        sets = free.pop(0) if sets is None else sets
        elements = free.pop(0) if elements is None else elements
    if elements is not None and (sets is not None or (not free and is_list(table.columns[elements]))):
        return sets, elements
    if len(table.names) == 1:
        raise InputError(
            f"{table.name} has one column, but memberships need two; give {option('delimiter')} if the cells were not "
            f"told apart, or {option('format', 'lines')} for one set a line"
        )
    missing = BOTH_COLUMNS if sets is elements is None else option("set_column" if sets is None else "element_column")
    raise InputError(f"{table.name}: say which columns to use with {missing}; {table.listing()}")


def _sets(table: Table, place: int | None) -> tuple[Ints, Any]:
    """The position of each row's set, and the ids."""
    if place is None:
        return np.arange(len(table), dtype=np.int32), range(table.first_id, table.first_id + len(table))
    codes, ids = encode(table.text(place, required=True))
    return codes, table.restored(place, ids)


def _remark_on_ids(table: Table, set_ids: Any, element_ids: Any) -> None:
    """Give notice of what a table typed by hand may hold by mistake."""
    for ids, what in ((set_ids, "sets"), (element_ids, "elements")):
        if not isinstance(ids, list) or not ids or not isinstance(ids[0], str):
            continue
        remark_on_spellings(table.name, ids, what)
        if ids[-1].casefold().rstrip(":") in ("total", "totals", "grand total", "sum"):
            notice(f"{table.name}: {quoted(ids[-1])} was read as one of the {what}; remove it if it is a row of totals")


def _remark_on_marks(table: Table, options: Options, sets: int | None, elements: int) -> None:
    """A matrix in long form lists the pairs that are no memberships as well."""
    if len(table.names) != 3 or options.named_columns or options.cell_options:
        return
    for place in (place for place in range(3) if place not in (sets, elements)):
        if table.names[place] and not pa.types.is_nested(table.columns[place].type):
            marks = {mark_value(cell) for cell in pc.unique(table.text(place))[:10].to_pylist() if cell}
            if marks == {True, False}:
                notice(
                    f"{table.name}: every row counts as a membership, even where column {table.label(place)} says no; "
                    f"to heed it, give {option('value_column', place + 1)}"
                )


def _among(place: int | None, free: list[int]) -> int | None:
    return place if place in free else None


FORMAT = Format(
    "pairs",
    "each row is a set and one of its elements",
    "memberships",
    keywords=(*COLUMN_OPTIONS, "element_separator", "columns", "threshold", "value_column"),
    batches=batches,
    read=read,
    from_table=from_table,
    transposable=True,
)
