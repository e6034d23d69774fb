"""Tables from Parquet files."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from uniqcover.errors import InputError
from uniqcover.io import limits
from uniqcover.io.options import Options
from uniqcover.io.source.archives import parsing
from uniqcover.io.source.input import Source
from uniqcover.io.tables.columns import column_names, from_numpy, range_index
from uniqcover.io.tables.parquet_text import bounded_batches, text_size
from uniqcover.io.tables.table import Table


def parquet_batches(source: Source, options: Options, size: int) -> Iterator[Table]:
    """Tables of about ``size`` bytes, at least one. Naming the sets and the elements leaves other columns unread."""
    with parsing(source.name, "a Parquet file"):
        opened = partial(
            parquet.ParquetFile, source.seekable(), buffer_size=2**20, pre_buffer=False, page_checksum_verification=True
        )
        file = opened()
        schema = file.schema_arrow
        index = range_index(schema, file.metadata.num_rows) if len(schema) else []
        names = column_names(schema) + [name for name, _ in index]

        def table(columns: list[Any], done: int) -> Table:
            parts = [labels[done : done + len(columns[0])] for _, labels in index]
            return Table(
                source.name,
                names,
                [*columns, *(from_numpy(np.arange(part.start, part.stop, part.step)) for part in parts)],
                lambda row: f"row {done + row + 1}",
                True,
                ["Parquet"],
                None,
                options.decimal,
            )

        empty = table([pa.nulls(0, field.type) for field in schema], 0)
        wanted = None
        all_named = None not in (options.set_column, options.element_column) and options.columns is None
        if all_named and (options.threshold is None or options.value_column) and len(set(names)) == len(names):
            places = [empty.column(name, keyword) for keyword, name in options.column_options.items()]
            wanted = [schema.names[place] for place in places if place < len(schema)]
        values = _declared_values(source, file.metadata, wanted)
        rows = max(1, size // 16 * file.metadata.num_rows // max(1, values))
        done = unpacked = 0
        for batch in bounded_batches(source.name, opened, file, rows, wanted and list(dict.fromkeys(wanted))):
            batch.validate(full=True)
            if source.whole:
                unpacked += text_size(batch)
                limits.check_unpacked(source.name, unpacked - (source.size or 0))
            columns = batch.columns
            if wanted is not None:
                columns = [batch[name] if name in wanted else pa.nulls(len(batch)) for name in schema.names]
            yield table(columns, done)
            done += len(batch)
        if not done:
            yield empty


def _declared_values(source: Source, metadata: Any, wanted: list[str] | None) -> int:
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    parts = [group.column(place) for group in groups for place in range(group.num_columns)]
    if wanted is not None:
        prefixes = tuple(f"{name}." for name in wanted)
        parts = [part for part in parts if f"{part.path_in_schema}.".startswith(prefixes)]
    values = max(metadata.num_rows, sum(part.num_values for part in parts))
    if source.whole:
        limits.check_unpacked(source.name, sum(part.total_uncompressed_size for part in parts) - (source.size or 0))
        if values > limits.MOST_CELLS:
            raise InputError(
                f"{source.name} declares {values:,} values, more than the limit of {limits.MOST_CELLS:,}; "
                "use `uniqcover stream`"
            )
    return values
