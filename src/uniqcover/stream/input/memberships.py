"""From a partition of a Dask data frame to hashed rows that can be shuffled by set."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from uniqcover.base.arrays import Floats
from uniqcover.base.labels import Labels
from uniqcover.errors import InputError, quoted
from uniqcover.io.amount_files import amounts_by_label
from uniqcover.io.detect.shapes import typed_format
from uniqcover.io.formats import pairs
from uniqcover.io.formats.batches import streamed_costs
from uniqcover.io.load import check_options
from uniqcover.io.objects.frames import frame_table
from uniqcover.io.options import Options
from uniqcover.io.rule_files import groups_in
from uniqcover.io.tables.cells import is_list, separator_of
from uniqcover.io.tables.columns import filled
from uniqcover.io.tables.conditions import places_tested
from uniqcover.io.tables.table import Table
from uniqcover.stream.data.folding import folded_value_keys
from uniqcover.stream.data.scanner import Keys
from uniqcover.stream.data.sets import NO_GROUP
from uniqcover.stream.input.filters import rows_meeting

NAME = "the data frame"
_COLUMNS = {
    "set": "uint64",
    "member": "bool",
    "key": "uint64",
    "amount": "float64",
    "origin": "int32",
    "name": "object",
}
"""A row for each member, with its key and weight. And from each partition of ``origin`` a row for each set, with its
name, its cost as ``amount`` and its group as ``key``."""
_ROLES = ("set", "element", "weight", "cost", "group", "value")


@dataclass(frozen=True)
class FrameLayout:
    """How every partition is read. It is settled once, so that no two partitions are read in different ways.

    Attributes:
        index: Whether the index is "kept" as a column, "dropped", or replaced by the rows' "numbers".
    """

    options: Options
    index: Literal["kept", "dropped", "numbers"]

    @classmethod
    def settled(cls, head: Any, options: Options, *, sorted_index: bool) -> "FrameLayout":
        """From the first rows. An index of integers without a name may start again in each partition."""
        layout, rows_are_sets = cls(options, "kept"), False
        if head.index.names == [None] and head.index.dtype.kind in "iu":
            layout = cls(options, "dropped")
            table = layout.table(head, NAME)
            places = {role: _place(table, options, role) for role in _ROLES}
            others = {places[role] for role in _ROLES[2:]} - {None} | places_tested(table, options.conditions)
            if rows_are_sets := options.set_column is None and len(table.names) - len(others) == 1:
                named = {role: table.names[at] for role, at in places.items() if at is not None}
                layout = cls(_naming(options, named), "kept" if sorted_index else "numbers")
        table, options = layout.table(head, NAME), layout.options
        table = kept if len(kept := rows_meeting(table, options.conditions)) else table
        if (form := options.format or typed_format(table, options)) != "pairs":
            raise InputError(
                f"{NAME} is read as {form}, but a Dask data frame must hold memberships or lists of elements; "
                "name its set_column and element_column, after melt() if it is a matrix"
            )
        check_options(NAME, pairs.FORMAT, options)
        sets, elements = pairs.choose_columns(table, options)
        separator = _separator(table, sets, elements, options)
        if sets is None or (rows_are_sets and separator is None and not is_list(table.columns[elements])):
            raise InputError(f"{NAME} needs a column of sets beside its elements, or lists of elements")
        options = _naming(options, {"set": _name(table, sets), "element": _name(table, elements)})
        layout = cls(replace(options, element_separator=separator or ""), layout.index)
        if len(kept := rows_meeting(table, options.conditions)):
            pairs.from_table(kept, layout.options)  # For its notices.
        return layout

    def table(self, partition: Any, name: str, first_row: int = 0) -> Table:
        if self.index == "dropped":
            partition = partition.reset_index(drop=True)
        elif self.index == "numbers":
            partition = partition.set_axis(pd.Index(first_row + np.arange(len(partition))))
        elif isinstance(partition.index, pd.RangeIndex):  # One that counts from 0 would not become a column.
            partition = partition.set_axis(pd.Index(partition.index.to_numpy(), name=partition.index.name))
        return replace(frame_table(partition), name=name)


def _separator(table: Table, sets: int | None, elements: int, options: Options) -> str | None:
    """Dask turns a column of Python lists into text, which is read as lists even where a set has several rows."""
    if options.element_separator is None and not is_list(table.columns[elements]):
        cells = [cell for cell in table.text(elements).to_pylist() if cell]
        if cells and all(cell[0] + cell[-1] in ("[]", "{}") or cell == "set()" for cell in cells):
            spaced = not any("," in cell for cell in cells) and any(" " in cell for cell in cells)
            return " " if spaced else ","
    return separator_of(table, sets, elements, options)


def _place(table: Table, options: Options, role: str) -> int | None:
    name = getattr(options, f"{role}_column")
    return None if name is None else table.column(name, f"{role}_column")


def _name(table: Table, place: int) -> str:
    """A name that finds the column. Its number would not, if another column has that number as its name."""
    name = table.names[place]
    return name if table.names.count(name) == 1 else str(table.number(place))


def _naming(options: Options, columns: dict[str, str]) -> Options:
    named: dict[str, Any] = {f"{role}_column": name for role, name in columns.items()}
    return replace(options, **named)


def no_rows() -> Any:
    """What `hashed` gives for an empty partition."""
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in _COLUMNS.items()})


def hashed(partition: Any, layout: FrameLayout, seed: int, number: int, first_row: int) -> Any:
    """The rows of `_COLUMNS`. Ids that are spelled alike get one key, and so meet in the shuffle."""
    if not len(partition):
        return no_rows()
    options = layout.options
    table = rows_meeting(layout.table(partition, f"partition {number} of {NAME}", first_row), options.conditions)
    if not len(table):
        return no_rows()
    reading = pairs.from_table(table, options)
    system, row_sets, row_elements = reading.system, reading.row_sets, reading.row_elements
    if options.element_separator and "..." in system.element_ids:
        raise InputError(
            f"{table.name} holds lists as text that is cut short with '...', as Dask makes of long NumPy arrays; "
            "build the frame under dask.config.set({'dataframe.convert-string': False})"
        )
    if options.transpose:
        system, row_sets, row_elements = system.transpose(), row_elements, row_sets
    weights = _amounts(table, options, "weight", row_elements, system.element_ids)
    costs = _amounts(table, options, "cost", row_sets, system.set_ids)
    groups = _groups(table, options, row_sets, system.set_ids, seed)
    set_keys, element_keys = folded_value_keys(system.set_ids, seed), folded_value_keys(system.element_ids, seed)
    names = np.full(system.n_sets + len(system.members), None, object)
    names[: system.n_sets] = np.fromiter(system.set_ids, object, system.n_sets)
    columns = {
        "set": np.concatenate([set_keys, np.repeat(set_keys, np.diff(system.offsets))]),
        "member": np.arange(len(names)) >= system.n_sets,
        "key": np.concatenate([groups, element_keys[system.members]]),
        "amount": np.concatenate([costs, weights[system.members]]),
        "origin": np.full(len(names), number),
        "name": names,
    }
    return pd.DataFrame({name: pd.Series(columns[name], dtype=kind) for name, kind in _COLUMNS.items()})


def _amounts(table: Table, options: Options, kind: str, owners: Any, labels: Labels) -> Floats:
    """A weight or cost for each label, or NaN, since another partition may give what this one lacks."""
    amounts = np.full(len(labels), np.nan)
    if (place := _owned_place(table, options, kind, owners)) is None:
        return amounts
    cells = table.amounts(place, kind, required=False)
    numbers = streamed_costs(cells, table.where) if kind == "cost" else cells.astype(np.float64)
    usable = (owners >= 0) & ~np.isnan(numbers)
    given = np.unique(owners[usable])
    among_given = np.where(usable, np.searchsorted(given, owners), -1)
    amounts[given] = amounts_by_label(table, among_given, numbers, Labels(labels.take(given)), kind)
    return amounts


def _groups(table: Table, options: Options, owners: Any, labels: Labels, seed: int) -> Keys:
    keys = np.full(len(labels), NO_GROUP)
    place = _owned_place(table, options, "group", owners)
    if place is not None and (filled(table.text(place)) & (owners >= 0)).any():
        groups = groups_in(table, place, owners, labels)
        keys[[label in groups for label in labels]] = folded_value_keys(groups.values(), seed)
    return keys


def _owned_place(table: Table, options: Options, kind: str, owners: Any) -> int | None:
    place = _place(table, options, kind)
    if place is not None and owners is None:
        owner = "element" if kind == "weight" else "set"
        raise InputError(
            f"{NAME}: no row stands for one {owner}, so column {quoted(table.names[place])} cannot hold {kind}s; "
            "give each membership a row, with explode()"
        )
    return place
