"""The conditions of ``where`` in a stream, some of whose files or partitions may keep no row."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from uniqcover.errors import InputError
from uniqcover.io.criteria import Condition
from uniqcover.io.options import Options
from uniqcover.io.source.input import CHUNK_SIZE, Source
from uniqcover.io.tables.conditions import meeting
from uniqcover.io.tables.loading import table_batches
from uniqcover.io.tables.table import Table


def rows_meeting(table: Table, conditions: Sequence[Condition]) -> Table:
    """The rows that meet all conditions, of which there may be none."""
    if not conditions:
        return table
    return table.only_rows(np.logical_and.reduce([meeting(table, condition) for condition in conditions]))


def keeps_no_row(source: Source, options: Options) -> bool:
    """Whether an input is a sound table in which no row meets the conditions. This reads it, and closes it."""
    with source:
        try:
            if source.container == "parquet":
                from uniqcover.io.tables.parquet import parquet_batches

                tables = parquet_batches(source, options, CHUNK_SIZE)  # The options say which partitions are columns.
            else:
                tables = table_batches(source, replace(options, where=None))
            return not any(len(rows_meeting(table, options.conditions)) for table in tables)
        except InputError:
            return False
