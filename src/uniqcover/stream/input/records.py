"""Batches of named sets as Arrow records, which can be sorted."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pyarrow as pa

from uniqcover.base.arrays import Longs
from uniqcover.base.labels import Labels
from uniqcover.io.tables.columns import TEXT, from_numpy, texts, to_numpy
from uniqcover.stream.data.sets import NO_GROUP, Batch
from uniqcover.stream.input.grouping import Pieces

OPTIONAL = {"amounts": pa.large_binary(), "costs": pa.float64(), "groups": pa.uint64()}
"""The fields that a batch may lack."""
_ALWAYS = {
    "name_key": pa.uint64(),
    "position": pa.int64(),
    "whole": pa.bool_(),
    "name": TEXT,
    "keys": pa.large_binary(),
}
_WORD = 8
"""The bytes of a key or an amount."""


def schema_with(optional: Collection[str]) -> Any:
    """The columns of records that have some of the `OPTIONAL` fields."""
    return pa.schema(_ALWAYS | {name: kind for name, kind in OPTIONAL.items() if name in optional})


def names_as_text(names: Labels) -> Any:
    """Names from a file as Arrow text."""
    stored = from_numpy(names.stored) if isinstance(names.stored, np.ndarray) else names.stored
    return stored.cast(TEXT) if isinstance(stored, pa.Array | pa.ChunkedArray) else texts(list(names))


def records_of(batch: Batch, schema: Any) -> Any:
    """A record for each row of the batch."""
    assert batch.names is not None and batch.name_keys is not None
    names, rows = names_as_text(batch.names), len(batch)
    columns = {
        "name_key": from_numpy(batch.name_keys),
        "position": from_numpy(batch.positions),
        "whole": from_numpy(~batch.joinable if isinstance(batch, Pieces) else np.ones(rows, np.bool_)),
        "name": _in_one(names),
        "keys": _blobs(batch.offsets, batch.keys),
    }
    if "amounts" in schema.names:
        amounts = np.full(len(batch.keys), np.nan) if batch.amounts is None else batch.amounts
        columns["amounts"] = _blobs(batch.offsets, amounts)
    if "costs" in schema.names:
        columns["costs"] = from_numpy(np.full(rows, np.nan) if batch.costs is None else batch.costs)
    if "groups" in schema.names:
        columns["groups"] = from_numpy(np.full(rows, NO_GROUP) if batch.groups is None else batch.groups)
    return pa.RecordBatch.from_arrays(list(columns.values()), schema=schema)


def batch_of(records: Any, *, numbered: bool = False) -> Batch:
    """A row for each record. ``numbered`` names are whole numbers."""
    given, names = records.schema.names, _in_one(records["name"])
    offsets, keys = _words(records["keys"], np.uint64)
    return Batch(
        offsets,
        keys,
        to_numpy(records["position"]).copy(),
        Labels(to_numpy(names.cast(pa.int64())) if numbered else names),
        to_numpy(records["name_key"]).copy(),
        amounts=_words(records["amounts"], np.float64)[1] if "amounts" in given else None,
        costs=to_numpy(records["costs"]).copy() if "costs" in given else None,
        groups=to_numpy(records["groups"]).copy() if "groups" in given else None,
    )


def _in_one(column: Any) -> Any:
    return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column


def _blobs(offsets: Longs, words: Any) -> Any:
    buffers = [None, pa.py_buffer(offsets * _WORD), pa.py_buffer(np.ascontiguousarray(words))]
    return pa.Array.from_buffers(pa.large_binary(), len(offsets) - 1, buffers)


def _words(column: Any, dtype: Any) -> tuple[Longs, Any]:
    """The inverse of `_blobs`. The words are copied, since the kernels are compiled for writable arrays."""
    blobs = _in_one(column)
    _, ends, data = blobs.buffers()
    offsets = np.frombuffer(ends, np.int64, len(blobs) + 1, blobs.offset * _WORD)
    words = np.frombuffer(data or b"", np.uint8)[offsets[0] : offsets[-1]].copy().view(dtype)
    return (offsets - offsets[0]) // _WORD, words
