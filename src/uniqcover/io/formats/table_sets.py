"""From the parts of a streamed table to batches of sets, with their weights, costs and groups."""

from collections.abc import Callable
from typing import Any

import numpy as np

from uniqcover.base.arrays import Amounts, Flags, Floats, Longs
from uniqcover.errors import InputError
from uniqcover.io.attributes import no_groups, no_row_for, own_table
from uniqcover.io.formats.batches import ReadState, SetBatch, cannot_transpose, streamed_costs
from uniqcover.io.rule_files import remark_on_groups
from uniqcover.io.tables.columns import filled, from_numpy, keep
from uniqcover.io.tables.rows import CellRows
from uniqcover.io.tables.table import Table


class TableSets:
    """Each row of the table belongs to one set. A stream cannot be transposed afterwards, so that is done here."""

    def __init__(self, state: ReadState) -> None:
        self._name, self._options = state.name, state.options
        self._done = 0
        self._has_groups, self._group_label = False, ""
        self._unweighed: str | None = None
        self._weighed_apart: str | None = None

    def batch(
        self, table: Table, names: Any, cells: Any, sizes: Longs | None, joinable: Flags | None, counts: Any = None
    ) -> SetBatch:
        """The sets in the next part of the table.

        Args:
            table: The part, which holds the columns that the options name.
            names: The set of each row, or None if the rows are numbered.
            cells: The elements of all rows, end to end. They may be empty.
            sizes: How many of them each row has, or None if each row stands for one membership.
            joinable: As in `SetBatch`.
            counts: Which rows hold memberships, if not all. The others only declare their set.
        """
        options, locate = self._options, table.locate
        if options.transpose and names is None:
            raise cannot_transpose(self._name, "sets that have no names")
        weights, costs, groups = self._columns(table, listed=sizes is not None)
        sizes = np.ones(len(table), np.int64) if sizes is None else sizes
        owners, present = np.repeat(np.arange(len(table)), sizes), filled(cells)
        if options.transpose:
            owners = owners[present]
            names, cells = keep(cells, present), names.take(from_numpy(owners))
            costs = None if costs is None else costs[owners]
            groups = None if groups is None else groups.take(from_numpy(owners))
            sizes, locate = np.ones(len(owners), np.int64), _at_rows(owners, locate)
            joinable, present = np.ones(len(owners), np.bool_), np.ones(len(owners), np.bool_)
        members = present if counts is None else present & counts[owners]
        if weights is not None:
            self._check_weights(table, weights, owners[members], None if options.transpose else present)
        rows = CellRows(cells, sizes, self._done + 1 + np.arange(len(sizes))).only(members)
        self._done += len(sizes)
        amounts = None if weights is None else weights[owners[members]]
        return SetBatch(self._name, rows, names, 0, joinable, locate, amounts, costs, groups)

    def end(self) -> None:
        """Refuse a column of groups that turned out to be empty."""
        if self._done and self._group_label and not self._has_groups:
            raise no_groups(self._name, self._group_label)

    def _columns(self, table: Table, listed: bool) -> tuple[Floats | None, Floats | None, Any]:
        """The weight, the cost and the group in each row. A ``listed`` row has many elements, or many sets."""
        options, weights, costs, groups = self._options, None, None, None
        given = {"cost": options.cost_column, "group": options.group_column}
        for kind, column in (given if options.transpose else {"weight": options.weight_column}).items():
            if listed and column is not None:
                raise no_row_for(self._name, kind)
        if options.weight_column is not None:
            weights = _amounts(table, options.weight_column, "weight").astype(np.float64)
        if options.cost_column is not None:
            costs = streamed_costs(_amounts(table, options.cost_column, "cost"), table.where)
        if options.group_column is not None:
            place = table.column(options.group_column, "group_column")
            groups, self._group_label = table.text(place), table.label(place)
            if not self._has_groups and (named := filled(groups)).any():
                self._has_groups = True
                remark_on_groups(self._name, keep(groups, named).unique().to_pylist())
        return weights, costs, groups

    def _check_weights(self, table: Table, weights: Floats, members: Longs, has_element: Flags | None) -> None:
        """Only memberships carry weights into a stream, so none may depend on a row that is no membership."""
        is_member, given = np.zeros(len(table), np.bool_), ~np.isnan(weights)
        is_member[members] = True
        apart = given & ~is_member if has_element is None else given & ~is_member & has_element
        if self._unweighed is None and (is_member & ~given).any():
            self._unweighed = table.where(np.argmax(is_member & ~given))
        if self._weighed_apart is None and apart.any():
            self._weighed_apart = table.locate(int(np.argmax(apart)))
        if self._unweighed and self._weighed_apart:
            raise InputError(
                f"{self._unweighed}: the weight is empty, and a stream cannot take it from a row that is no "
                f"membership, such as {self._weighed_apart}; fill it in, or use {own_table('weight')}"
            )


def _amounts(table: Table, column: str, kind: str) -> Amounts:
    return table.amounts(table.column(column, f"{kind}_column"), kind, required=False)


def _at_rows(rows: Longs, locate: Callable[[int], str]) -> Callable[[int], str]:
    return lambda row: locate(int(rows[row]))
