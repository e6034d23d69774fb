"""A table with one membership a row, or with a list of elements in each row."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.errors import InputError
from uniqcover.instance import Instance
from uniqcover.readers.columns import encode, filled, from_numpy, keep, to_numpy
from uniqcover.readers.header import ELEMENT_NAMES, SET_NAMES
from uniqcover.readers.options import Options
from uniqcover.readers.reading import Reading
from uniqcover.readers.source import CHUNK_SIZE, Source
from uniqcover.readers.table import Table
from uniqcover.readers.tables import load_table, table_batches


def read(source: Source, options: Options) -> Reading:
    """Sets and elements stand in order of first appearance. A row without an element declares its set."""
    return from_table(load_table(source, options), options)


def from_table(table: Table, options: Options) -> Reading:
    """The memberships in a table."""
    if not table.names:
        return Reading(Instance._from_rows([0], [], [], []), "an empty table", table.remarks)
    set_place, element_place = choose_columns(table, options)
    set_ids: Any
    if set_place is None:
        row_sets, set_ids = np.arange(len(table), dtype=np.int32), range(table.first_id, table.first_id + len(table))
    else:
        row_sets, set_ids = encode(table.text(set_place, required=True))
        set_ids = table.restored(set_place, set_ids)
    rows, cells = _elements(table, element_place)
    present = filled(cells)
    members, element_ids = encode(keep(cells, present))
    sets = row_sets if rows is None else row_sets[rows]
    row_elements = members
    if not present.all():
        sets, row_elements = sets[present], np.full(len(present), -1, np.int32)
        row_elements[present] = members
        table.remarks.append(f"{len(present) - len(members):,} of the element cells empty")
    named = "numbered by row" if set_place is None else f"from column {table.label(set_place)}"
    layout = f"sets {named}, elements from column {table.label(element_place)}"
    instance = Instance._from_pairs(sets, members, set_ids, table.restored(element_place, element_ids))
    return Reading(instance, layout, table.remarks, table, row_sets, row_elements if rows is None else None)


def membership_batches(source: Source, options: Options, size: int = CHUNK_SIZE) -> Iterator[tuple[Any, Any]]:
    """The set and the element of each membership as two Arrow arrays of text, in file order and bounded memory.

    An element "" only declares its set. ``options.transpose`` is not applied.
    """
    done = 0
    for table in table_batches(source, options, size=size):
        if not len(table):
            continue
        set_place, element_place = choose_columns(table, options)
        if set_place is None:
            sets = from_numpy(np.arange(done + 1, done + len(table) + 1)).cast(pa.large_string())
        else:
            sets = table.text(set_place, required=True)
        rows, cells = _elements(table, element_place)
        yield _whole(sets if rows is None else sets.take(from_numpy(rows))), _whole(cells)
        done += len(table)


def choose_columns(table: Table, options: Options) -> tuple[int | None, int]:
    """The places of the sets and of the elements. Lists of elements need no column of sets."""
    sets = None if options.set_column is None else table.column(options.set_column, "--set-column")
    elements = None if options.element_column is None else table.column(options.element_column, "--element-column")
    if sets is not None and sets == elements:
        raise InputError(f"{table.name}: --set-column and --element-column both name column {table.label(sets)}")
    amounts = ((options.weight_column, "--weight-column"), (options.cost_column, "--cost-column"))
    taken = {sets, elements, *(table.column(name, option) for name, option in amounts if name is not None)}
    free = [place for place in range(len(table.names)) if place not in taken]
    if len(free) > (sets is None) + (elements is None):  # An unnamed column beyond those needed is an index.
        free = [place for place in free if table.names[place] not in ("", "Unnamed: 0")]
    lists = [place for place in free if is_list(table.columns[place])]
    if elements is None:
        elements = lists[0] if len(lists) == 1 else _among(table.find(*ELEMENT_NAMES), free)
    free = [place for place in free if place != elements]
    if sets is None:
        sets = _among(table.find(*SET_NAMES), free)
    free = [place for place in free if place != sets]
    if len(free) == (sets is None) + (elements is None):
        sets = free.pop(0) if sets is None else sets
        elements = free.pop(0) if elements is None else elements
    if elements is not None and (sets is not None or (not free and is_list(table.columns[elements]))):
        return sets, elements
    if len(table.names) == 1:
        raise InputError(
            f"{table.name} has one column, but memberships need two; give --delimiter if the cells were not told "
            "apart, or --format lines for one set a line"
        )
    flags = [flag for flag, place in (("--set-column", sets), ("--element-column", elements)) if place is None]
    raise InputError(f"{table.name}: say which columns to use with {' and '.join(flags)}; {table.listing()}")


def is_list(column: Any) -> bool:
    """Whether each cell of a column is a list."""
    return hasattr(column.type, "value_field")


def _among(place: int | None, free: list[int]) -> int | None:
    return place if place in free else None


def _elements(table: Table, place: int) -> tuple[Any, Any]:
    """The elements as text, and the row of each unless they stand one a row."""
    column = table.columns[place]
    if not is_list(column):
        return None, table.text(place)
    sizes = to_numpy(pc.list_value_length(column).fill_null(0))
    return np.repeat(np.arange(len(sizes)), sizes), table.as_text(pc.list_flatten(column), place)


def _whole(column: Any) -> Any:
    return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
