"""Tables from Parquet: one file, or the parts in a folder or a glob."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from uniqcover.errors import InputError, quoted
from uniqcover.io import limits
from uniqcover.io.options import Options
from uniqcover.io.source.archives import parsing
from uniqcover.io.source.folders import remark_on_lone_part
from uniqcover.io.source.input import Source
from uniqcover.io.tables.columns import TEXT, column_names, from_numpy, range_index
from uniqcover.io.tables.delimited import joined
from uniqcover.io.tables.parquet_text import bounded_batches, text_size
from uniqcover.io.tables.partitions import Partitions
from uniqcover.io.tables.table import Table

_VALUE_SIZE = 16
"""The bytes that a value is taken to need, to size a batch."""
_DASK_INDEX = "__null_dask_index__"
"""The column in which Dask stores an index that has no name."""


@dataclass(frozen=True)
class _Layout:
    """What all parts of a table share: the columns that they store, the name of a range index, and the partitions."""

    schema: Any
    index: list[str]
    partitions: Partitions

    def table(self, source: Source, options: Options, columns: list[Any], locate: Callable[[int], str]) -> Table:
        own = ["" if name == _DASK_INDEX else name for name in column_names(self.schema)] + self.index
        remark = f"Parquet, {len(source.parts):,} files" if len(source.parts) > 1 else "Parquet"
        names = self.partitions.beside(own, self.partitions.keys)
        return Table(source.name, names, columns, locate, True, [remark], None, options.decimal)

    def empty(self, source: Source, options: Options) -> Table:
        own = [pa.nulls(0, kind) for kind in [*self.schema.types, *(pa.int64() for _ in self.index)]]
        columns = self.partitions.beside(own, [pa.nulls(0, TEXT) for _ in self.partitions.keys])
        return self.table(source, options, columns, str)


def parquet_batches(source: Source, options: Options, size: int) -> Iterator[Table]:
    """Tables of about ``size`` bytes, at least one. Naming the sets and the elements leaves other columns unread."""
    with parsing(source.name, "a Parquet file"):
        layout = _layout(source, options)
        empty = layout.empty(source, options)
        wanted = _wanted(layout, empty, options)
    if source.whole:
        _check_declared(source, layout, wanted)
    held: list[Table] = []
    given, held_size, unpacked = False, 0, 0
    for table, values in _tables(source, options, layout, wanted, size):
        text = text_size(table) if source.whole or source.parts else 0
        if source.whole:
            unpacked += text
            limits.check_unpacked(source.name, unpacked - (source.size or 0))
        held.append(table)
        held_size += max(text, values * _VALUE_SIZE)
        if not source.parts or held_size >= size:  # Small parts are joined, so that no table is judged by one alone.
            yield held[0] if len(held) == 1 else joined(held)
            held, held_size, given = [], 0, True
    if held or not given:
        yield joined(held) if held else empty


@contextmanager
def _opened(source: Source, number: int) -> Iterator[tuple[str, Callable[..., Any]]]:
    """The name of a part, and what opens it with keywords of `ParquetFile`."""
    with source.part(number) as part, parsing(part.name, "a Parquet file"):
        settings = {"buffer_size": 2**20, "pre_buffer": False, "page_checksum_verification": True}
        yield part.name, partial(parquet.ParquetFile, part.seekable(), **settings)


def _numbers(source: Source) -> range:
    return range(len(source.parts) or 1)


def _layout(source: Source, options: Options) -> _Layout:
    if "parquet" not in source.kept:
        source.kept["parquet"] = _shared_columns(source)
        if source.whole and not source.parts:
            remark_on_lone_part(source.path)
    schema, index = source.kept["parquet"]
    bare = _Layout(schema, index, Partitions([], []))
    files = [part.name for part in source.parts] or [source.name]
    own = bare.empty(source, options)
    lone = source.whole and not source.parts
    return replace(bare, partitions=Partitions.of(files, own, options, folder=source.is_folder, lone=lone))


def _shared_columns(source: Source) -> tuple[Any, list[str]]:
    """A schema that holds the values of every part, and the name of a range index if all parts have it."""
    schema, first = pa.schema([]), ""
    indexes: set[tuple[str, ...]] = set()
    for number in _numbers(source):
        with _opened(source, number) as (name, opened):
            file = opened()
            own, rows = file.schema_arrow, file.metadata.num_rows
            if first and not rows:
                continue
            index = tuple(label for label, _ in range_index(own, rows)) if len(own) else ()
        schema = _unified(first, schema, name, own) if first else own
        indexes = indexes | {index} if first else {index}
        first = first or (name if rows else "")
    return schema, list(indexes.pop()) if len(indexes) == 1 else []


def _unified(first: str, schema: Any, name: str, other: Any) -> Any:
    if schema.equals(other):
        return schema
    cure = "give all parts the same columns, or name only some of them with a glob"
    if odd := sorted(set(schema.names) ^ set(other.names)):
        has, lacks = (first, name) if odd[0] in schema.names else (name, first)
        raise InputError(f"{has} has a column {quoted(odd[0], 40)}, but {lacks} has not; {cure}")
    try:
        return pa.unify_schemas([schema, other], promote_options="permissive")
    except pa.ArrowException as error:
        raise InputError(f"{first} and {name} hold different types ({quoted(str(error), 120)}); {cure}") from None


def _wanted(layout: _Layout, empty: Table, options: Options) -> list[str] | None:
    """The stored columns to read, or None for all."""
    all_named = None not in (options.set_column, options.element_column) and options.columns is None
    value_unnamed = options.value_column is None and (options.threshold is not None or options.ticks is not None)
    if not all_named or value_unnamed or len(set(empty.names)) < len(empty.names):
        return None
    named = [*options.column_options.items(), *(("where", condition.column) for condition in options.conditions)]
    partitions = layout.partitions
    stored = partitions.beside([*layout.schema.names, *(None for _ in layout.index)], [None for _ in partitions.keys])
    names = (stored[empty.column(name, keyword)] for keyword, name in named)
    return [name for name in dict.fromkeys(names) if name is not None] or layout.schema.names[:1]


def _declared(metadata: Any, layout: _Layout, wanted: list[str] | None) -> tuple[int, int]:
    """The values that a part says it holds, with those of its partitions, and their bytes."""
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    chunks = [group.column(place) for group in groups for place in range(group.num_columns)]
    if wanted is not None:
        prefixes = tuple(f"{name}." for name in wanted)
        chunks = [chunk for chunk in chunks if f"{chunk.path_in_schema}.".startswith(prefixes)]
    values = max(metadata.num_rows, sum(chunk.num_values for chunk in chunks))
    added = metadata.num_rows * len(layout.partitions.keys)
    return values + added, sum(chunk.total_uncompressed_size for chunk in chunks)


def _check_declared(source: Source, layout: _Layout, wanted: list[str] | None) -> None:
    """The limits are on all parts together, and are checked before any is read."""
    values = size = 0
    for number in _numbers(source):
        with _opened(source, number) as (_, opened):
            own_values, own_size = _declared(opened().metadata, layout, wanted)
        values, size = values + own_values, size + own_size
    limits.check_unpacked(source.name, size - (source.size or 0))
    if values > limits.MOST_CELLS:
        raise InputError(
            f"{source.name} declares {values:,} values, more than the limit of {limits.MOST_CELLS:,}; "
            "use `uniqcover stream`"
        )


def _tables(
    source: Source, options: Options, layout: _Layout, wanted: list[str] | None, size: int
) -> Iterator[tuple[Table, int]]:
    """The batches of each part in turn, with about how many values each holds."""
    schema, partitions = layout.schema, layout.partitions
    for number in _numbers(source):
        with _opened(source, number) as (name, opened):
            file, done = opened(), 0
            if not (count := file.metadata.num_rows) and source.parts:
                continue
            values = max(1, _declared(file.metadata, layout, wanted)[0])
            index = range_index(file.schema_arrow, count) if layout.index else []
            within = f"{name.removeprefix(source.name).lstrip('/')}, " if source.parts else ""
            for batch in bounded_batches(name, opened, file, max(1, size // _VALUE_SIZE * count // values), wanted):
                batch.validate(full=True)
                rows, columns = len(batch), batch.columns
                if not batch.schema.equals(schema):
                    read = schema.names if wanted is None else wanted
                    columns = [batch[own.name].cast(own.type) if own.name in read else pa.nulls(rows) for own in schema]
                spans = [labels[done : done + rows] for _, labels in index]
                columns += [from_numpy(np.arange(span.start, span.stop, span.step)) for span in spans]
                columns = partitions.beside(columns, partitions.columns(number, rows))
                yield layout.table(source, options, columns, _locator(within, done)), values * rows // max(1, count)
                done += rows


def _locator(within: str, done: int) -> Callable[[int], str]:
    return lambda row: f"{within}row {done + row + 1}"
