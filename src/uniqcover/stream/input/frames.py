"""Batches from a pandas, Polars or Arrow table, which is read as `uniqcover.read` reads it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from uniqcover.base.arrays import Floats
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, quoted
from uniqcover.io.detect.shapes import typed_format
from uniqcover.io.formats.batches import streamed_costs
from uniqcover.io.formats.registry import format_named
from uniqcover.io.load import load_frame
from uniqcover.io.objects.frames import frame_table
from uniqcover.io.options import Options
from uniqcover.io.rule_files import groups_in
from uniqcover.io.tables.headings import under_one_heading
from uniqcover.stream.data.folding import folded_value_keys
from uniqcover.stream.data.scanner import Keys
from uniqcover.stream.data.sets import NO_GROUP, Batch
from uniqcover.stream.input import interrupts
from uniqcover.stream.input.filters import rows_meeting
from uniqcover.stream.input.objects import object_batches


def frame_batches(frame: Any, options: Options, seed: int, start: int) -> Iterator[Batch]:
    """The rows may stand in any order. An element or a set that is given no weight or cost has 1."""
    with interrupts.waiting():
        system = load_frame(frame, options)
        weights = None if system.weights is None or options.weight_column is None else system.float_weights()
        costs = _costs(system)
        groups = None if options.group_column is None else _groups(frame, system, options, seed)
    for batch in object_batches(system, seed, start):
        first, stop = int(batch.positions[0]) - start - 1, int(batch.positions[-1]) - start
        if weights is not None:
            batch.amounts = weights[system.members[system.offsets[first] : system.offsets[stop]]]
        batch.costs = None if costs is None else costs[first:stop]
        batch.groups = None if groups is None else groups[first:stop]
        yield batch


def _costs(system: SetSystem) -> Floats | None:
    if system.costs is None:
        return None
    return streamed_costs(system.costs, lambda row: f"the table, set {quoted(system.set_ids[row])}")


def _groups(frame: Any, system: SetSystem, options: Options, seed: int) -> Keys:
    """The key of each set's group."""
    keys = np.full(system.n_sets, NO_GROUP)
    if not system.n_sets:
        return keys
    table = rows_meeting(under_one_heading(frame_table(frame)), options.conditions)
    read = format_named(options.format or typed_format(table, options)).from_table
    assert read is not None and options.group_column is not None
    reading = read(table, options)
    owners = reading.row_elements if options.transpose else reading.row_sets
    if reading.table is None or owners is None:
        raise InputError("the table: no row stands for one set, so no column can hold groups")
    place = reading.table.column(options.group_column, "group_column")
    groups = groups_in(reading.table, place, owners, system.set_ids)
    keys[system.find(list(groups), "groups")] = folded_value_keys(groups.values(), seed)
    return keys
