"""A table with one membership a row, or with a list of elements in each row."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.arrays import Ints
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io import samples
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.format import COLUMN_OPTIONS, Format
from uniqcover.io.formats.reading import Reading
from uniqcover.io.formats.table_sets import TableSets
from uniqcover.io.options import ATTRIBUTE_OPTIONS, Options
from uniqcover.io.rule_files import remark_on_spellings
from uniqcover.io.source.input import Source
from uniqcover.io.tables.advice import BOTH_COLUMNS
from uniqcover.io.tables.cells import elements_in, is_list, separator_of
from uniqcover.io.tables.columns import encode, filled, keep
from uniqcover.io.tables.conditions import places_tested
from uniqcover.io.tables.forms import RepeatedIds, holds_stamps, is_form, is_form_table, list_advice
from uniqcover.io.tables.header import ELEMENT_NAMES, SET_NAMES, is_id_name, is_usual_name, mark_value, table_start
from uniqcover.io.tables.loading import first_records, load_table, streamed_parts, table_batches
from uniqcover.io.tables.pair_values import PairValues
from uniqcover.io.tables.row_labels import is_respondent_name
from uniqcover.io.tables.selection import selected_places
from uniqcover.io.tables.table import Table, name_key

_MAF = ("Hugo_Symbol", "Tumor_Sample_Barcode")
"""The columns of a mutation table. A gene is the set of the samples in which it is mutated."""


def read(source: Source, options: Options) -> Reading:
    """Sets and elements stand in order of first appearance. A row without an element declares its set."""
    return from_table(load_table(source, _with_header(source, options)), options)


def _with_header(source: Source, options: Options) -> Options:
    """A form's questions are a header beyond doubt."""
    if options.header is not None or source.container not in (None, "workbook"):
        return options
    top = first_records(source, options)
    rows = [cells for _, cells in top[table_start(top, options.named_columns) :]]
    return replace(options, header=True) if rows and is_form(rows) else options


def from_table(table: Table, options: Options) -> Reading:
    """The memberships in a table."""
    if not table.names:
        return Reading(SetSystem.from_rows([0], [], [], []), "an empty table", table.remarks)
    set_place, element_place = choose_columns(table, options)
    separator = separator_of(table, set_place, element_place, options)
    values = _values(table, options, set_place, element_place)
    repeats = None if set_place is None else RepeatedIds(table, set_place, element_place, separator, options)
    with ThreadPoolExecutor(1) as pool:
        coded_sets = pool.submit(_sets, table, set_place, repeats)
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
    if repeats is not None:
        repeats.report(table.remarks)
    _remark_on_ids(table, set_ids, element_ids)
    _remark_on_marks(table, options, set_place, element_place)
    named = "numbered by row" if set_place is None else f"from column {table.label(set_place)}"
    layout = f"sets {named}, elements from column {table.label(element_place)}"
    if separator is None:
        element_ids = table.restored(element_place, element_ids)
    else:
        layout += f", split at {separator!r}"
    if values is not None:
        counts = values.counting(table)
        counts = (counts if rows is None else counts[rows])[present]
        sets, members = sets[counts], members[counts]
        layout += f"; {len(members):,} of {len(counts):,} pairs count, where {values}"
        values.report()
    system = SetSystem.from_pairs(sets, members, set_ids, element_ids)
    origins = None if set_place is None else f"column {table.label(set_place)}", f"column {table.label(element_place)}"
    owners = row_elements if rows is None else None
    return Reading(system, layout, table.remarks, table, row_sets, owners, origins=origins)


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """Neighbouring rows of one set are joined."""
    return from_parts(table_batches(source, _with_header(source, state.options), size=state.block_size), state)


def from_parts(parts: Iterable[Table], state: ReadState) -> Iterator[SetBatch]:
    """The memberships in the parts of a table."""
    options, sets, separator = state.options, TableSets(state), None
    values = repeats = None
    for index, table in enumerate(streamed_parts(parts, samples.IDS)):
        set_place, element_place = choose_columns(table, options)
        if not index:
            separator = separator_of(table, set_place, element_place, options)
            _remark_on_marks(table, options, set_place, element_place)
            values = _values(table, options, set_place, element_place)
            repeats = None if set_place is None else RepeatedIds(table, set_place, element_place, separator, options)
        rows, cells = elements_in(table, element_place, separator)
        names = None if set_place is None else table.text(set_place, required=True)
        names = names if repeats is None else repeats.named(names)
        counts = None if values is None else values.counting(table)
        sizes = None if rows is None else np.bincount(rows, minlength=len(table))
        yield sets.batch(table, names, cells, sizes, np.ones(len(table), np.bool_), counts)
    sets.end()
    if repeats is not None:
        repeats.report(state.remarks)
    if values is not None:
        values.report()


def _unclaimed(table: Table, options: Options) -> list[int]:
    """The columns of the data, without those that say something about it."""
    keywords = (*ATTRIBUTE_OPTIONS, "value_column")
    taken = {table.column(name, keyword) for keyword, name in options.column_options.items() if keyword in keywords}
    places = range(len(table.names)) if options.columns is None else selected_places(table, options.columns)
    return [place for place in places if place not in taken]


def _untested(table: Table, options: Options, free: list[int], needed: int) -> list[int]:
    """Without the columns that ``where`` tests, unless they are needed or stand first under a name such as "site"."""
    tested = places_tested(table, options.conditions)
    others = [place for place in free if place not in tested]
    named = [place for place in free[:needed] if place in tested and is_usual_name(table.names[place])]
    doubtful = named and not all(is_usual_name(table.names[place]) for place in others[:needed])
    return free if len(others) < needed or (doubtful and needed > 1) else others


def _is_valued(options: Options) -> bool:
    """Whether a column of values is needed that the user has not named."""
    return options.value_column is None and (options.threshold is not None or options.ticks is not None)


def _values(table: Table, options: Options, sets: int | None, elements: int) -> PairValues | None:
    """The column that says whether each row counts. If none is named, it is the only one left."""
    if options.value_column is not None:
        return PairValues(table, table.column(options.value_column, "value_column"), options)
    if not _is_valued(options):
        return None
    left = [place for place in _unclaimed(table, options) if place not in (sets, elements) and table.names[place]]
    if len(left := _untested(table, options, left, 1)) != 1:
        raise InputError(
            f"{table.name}: say which column {option('threshold' if options.ticks is None else 'ticks')} applies to "
            f"with {option('value_column')}; {table.listing()}"
        )
    return PairValues(table, left[0], options)


def is_mutation_table(header: Sequence[str]) -> bool:
    """Whether a header is that of the Mutation Annotation Format, MAF."""
    return set(map(name_key, _MAF)) <= set(map(name_key, header))


def choose_columns(table: Table, options: Options) -> tuple[int | None, int]:
    """The places of the sets and of the elements. Lists of elements need no column of sets."""
    sets = None if options.set_column is None else table.column(options.set_column, "set_column")
    elements = None if options.element_column is None else table.column(options.element_column, "element_column")
    if sets is not None and sets == elements:
        raise InputError(f"{table.name}: {BOTH_COLUMNS} both name column {table.label(sets)}")
    if (sets is None or elements is None) and is_mutation_table(table.names):
        known = [place for place in map(table.find, _MAF) if place not in (sets, elements)]
        sets = known.pop(0) if sets is None else sets
        elements = known.pop() if elements is None else elements
    free = [place for place in _unclaimed(table, options) if place not in (sets, elements)]
    valued = _is_valued(options)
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
    free = _untested(table, options, free, (sets is None) + (elements is None) + valued)
    if len(free) - (sets is None) - (elements is None) in (0, valued):  # The values come last.
        if elements is None and options.element_separator is None and is_form_table(table):
            raise _undecided(table, sets, elements, free)
        sets = free.pop(0) if sets is None else sets
        elements = free.pop(0) if elements is None else elements
    if elements is not None and (sets is not None or (not free and is_list(table.columns[elements]))):
        return sets, elements
    if elements is not None and options.element_separator:  # Each row is a whole set.
        if 0 in free and (holds_stamps(table, 0) or is_respondent_name(table.names[0]) or is_id_name(table.names[0])):
            return 0, elements
        if options.transpose or not free:
            return None, elements
    raise _undecided(table, sets, elements, free)


def _undecided(table: Table, sets: int | None, elements: int | None, free: list[int]) -> InputError:
    if len(table.names) == 1:
        return InputError(
            f"{table.name} has one column, but memberships need two; give {option('delimiter')} if the cells were not "
            f"told apart, or {option('format', 'lines')} for one set a line"
        )
    missing = BOTH_COLUMNS if sets is elements is None else option("set_column" if sets is None else "element_column")
    if lists := list_advice(table, free if elements is None else [elements] if is_form_table(table) else []):
        start = f"{table.name}: some cells seem to list several elements. Give"
        end = f"Or else say which columns to use with {missing}; {table.listing()}"
        return InputError("\n  ".join([start, *lists]) + f"\n{end}")
    return InputError(f"{table.name}: say which columns to use with {missing}; {table.listing()}")


def _sets(table: Table, place: int | None, repeats: RepeatedIds | None) -> tuple[Ints, Any]:
    """The position of each row's set, and the ids."""
    if place is None or repeats is None:
        return np.arange(len(table), dtype=np.int32), range(table.first_id, table.first_id + len(table))
    cells = table.text(place, required=True)
    names = repeats.named(cells)
    codes, ids = encode(names)
    return codes, table.restored(place, ids) if names is cells else ids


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
    keywords=(*COLUMN_OPTIONS, "element_separator", "columns", "threshold", "ticks", "value_column", "where"),
    batches=batches,
    read=read,
    from_table=from_table,
    transposable=True,
)
