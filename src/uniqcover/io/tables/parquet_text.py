"""The batches of a Parquet file, within limits on their text. The file stores a repeated value only once."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.arrays import Longs
from uniqcover.errors import InputError, option
from uniqcover.io import limits
from uniqcover.io.tables.columns import TEXT, offsets_of, to_numpy

_LONG_VALUE = 256
"""A column whose dictionary has a value of more bytes is measured before it is unpacked, which is slower."""
_PART_SIZE = 2**24
"""Bytes of such columns that are unpacked at once."""


def bounded_batches(
    name: str, opened: Callable[..., Any], file: Any, rows: int, columns: list[str] | None
) -> Iterator[Any]:
    """Batches of up to ``rows`` rows. ``opened`` opens ``file`` again, with keywords of `ParquetFile`."""
    for groups in _runs(file.metadata, rows):
        long = {path for group in groups for path in _long_columns(opened, file.metadata, group, columns)}
        if not long:
            yield from file.iter_batches(rows, groups, columns, use_threads=False)
            continue
        coded = opened(metadata=file.metadata, read_dictionary=sorted(long))
        plain = file.read_row_groups([], columns).schema
        for group in groups:  # Arrow cannot join the dictionaries of lists.
            for batch in coded.iter_batches(rows, [group], columns, use_threads=False):
                yield from (_unpacked(part, plain) for part in _parts(name, batch))


def text_size(batch: Any) -> int:
    """The bytes of text in a batch once it is unpacked."""
    return sum(int(_sizes(column).sum()) for column in batch.columns)


def _runs(metadata: Any, rows: int) -> Iterator[list[int]]:
    """Neighbouring row groups that together fill a batch."""
    groups, count = [], 0
    for group in range(metadata.num_row_groups):
        groups.append(group)
        count += metadata.row_group(group).num_rows
        if count >= rows or group == metadata.num_row_groups - 1:
            yield groups
            groups, count = [], 0


def _long_columns(opened: Callable[..., Any], metadata: Any, group: int, columns: list[str] | None) -> Iterator[str]:
    """The paths of the columns that have a long value in their dictionary, all of which comes with the first row."""
    stored = metadata.row_group(group)
    for part in map(stored.column, range(stored.num_columns)):
        path = part.path_in_schema
        wanted = columns is None or f"{path}.".startswith(tuple(f"{name}." for name in columns))
        coded = any(name.endswith("DICTIONARY") for name in part.encodings)
        if not wanted or not coded or part.physical_type != "BYTE_ARRAY" or part.total_uncompressed_size <= _LONG_VALUE:
            continue
        if any(name.startswith("DELTA") for name in part.encodings):  # Arrow cannot keep these as a dictionary.
            continue
        file = opened(metadata=metadata, read_dictionary=[path])
        first = next(file.iter_batches(1, [group], [path], use_threads=False), None)
        if first is not None and any(_longest(column) > _LONG_VALUE for column in first.columns):
            plain = opened(metadata=metadata).read_row_groups([], [path]).schema
            if all(pa.types.is_string_view(kind) or not _has_views(kind) for kind in plain.types):
                yield path


def _has_views(kind: Any) -> bool:
    """Arrow cannot unpack a dictionary into views within other types, so those are read unpacked."""
    views = pa.types.is_string_view, pa.types.is_binary_view, pa.types.is_list_view, pa.types.is_large_list_view
    return any(is_view(kind) for is_view in views) or any(
        _has_views(kind.field(at).type) for at in range(kind.num_fields)
    )


def _longest(column: Any) -> float:
    """The longest value in a column's dictionaries. An empty one has not been read yet, and may hold anything."""
    if pa.types.is_dictionary(column.type):
        return float(_sizes(column.dictionary).max()) if len(column.dictionary) else np.inf
    if pa.types.is_struct(column.type):
        return max(map(_longest, column.flatten()), default=0)
    return _longest(column.values) if hasattr(column.type, "value_field") else 0


def _parts(name: str, batch: Any) -> Iterator[Any]:
    batch.validate(full=True)
    sizes = np.sum([_sizes(column) for column in batch.columns], axis=0)
    if sizes.sum() > limits.LARGEST_UNPACKED or sizes.max(initial=0) > limits.LONGEST_LINE:
        raise InputError(
            f"{name}: {len(batch):,} of its rows unpack to {sizes.sum() / 2**20:,.0f} MiB, more than the limit of "
            f"{limits.LARGEST_UNPACKED / 2**30:g} GiB at once or {limits.LONGEST_LINE / 2**20:g} MiB a row; "
            f"shorten its text, or name the columns to read with {option('set_column')} and {option('element_column')}"
        )
    ends, start = np.cumsum(sizes), 0
    while start < len(batch):
        stop = max(start + 1, int(np.searchsorted(ends, ends[start] - sizes[start] + _PART_SIZE, side="right")))
        yield batch.slice(start, stop - start)
        start = stop


def _unpacked(batch: Any, plain: Any) -> Any:
    """The batch with the types of ``plain``. Arrow casts a dictionary to a view only by way of other text."""
    stages = [field.with_type(TEXT) if pa.types.is_string_view(field.type) else field for field in plain]
    return batch.cast(pa.schema(stages)).cast(plain)


def _sizes(column: Any) -> Longs:
    """The bytes of text in each cell."""
    kind = column.type
    if pa.types.is_dictionary(kind):
        sizes = np.append(_sizes(column.dictionary), 0)
        return sizes[_numbers(column.indices, -1)]
    if pa.types.is_struct(kind):
        return sum(map(_sizes, column.flatten()), np.zeros(len(column), np.int64))
    if hasattr(kind, "value_field"):
        totals = offsets_of(_sizes(pc.list_flatten(column)))
        return np.diff(totals[offsets_of(_numbers(pc.list_value_length(column), 0))])
    if pa.types.is_string_view(kind):
        return _sizes(column.cast(TEXT))
    if kind in (pa.string(), pa.large_string(), pa.binary(), pa.large_binary()):
        return _numbers(pc.binary_length(column), 0)
    return np.zeros(len(column), np.int64)


def _numbers(column: Any, missing: int) -> Longs:
    numbers = to_numpy(column).astype(np.int64)
    return np.where(to_numpy(column.is_null()), missing, numbers) if column.null_count else numbers
