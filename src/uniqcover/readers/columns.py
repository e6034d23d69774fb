"""Arrow columns of text, and the ways between them and NumPy.

Arrow's own conversions import pandas where it is installed, which takes longer than a small solve. These do not.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.arrays import Flags, Ints, Longs

TEXT = pa.large_string()


def texts(values: Sequence[str]) -> Any:
    """An Arrow array of some strings."""
    encoded = [value.encode(errors="replace") for value in values]
    offsets = offsets_of(np.fromiter(map(len, encoded), np.int64, len(encoded)))
    return pa.Array.from_buffers(TEXT, len(encoded), [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))])


def to_numpy(column: Any) -> Any:
    """The numbers or booleans of an array or a chunked array without nulls."""
    if pa.types.is_boolean(column.type):
        return to_numpy(column.cast(pa.uint8())).astype(np.bool_)
    kind = "f" if pa.types.is_floating(column.type) else "i" if pa.types.is_signed_integer(column.type) else "u"
    dtype = np.dtype(f"{kind}{column.type.byte_width}")
    chunks = [chunk for chunk in getattr(column, "chunks", [column]) if len(chunk)]
    parts = [np.frombuffer(chunk.buffers()[1], dtype, len(chunk), chunk.offset * dtype.itemsize) for chunk in chunks]
    return parts[0] if len(parts) == 1 else np.concatenate([np.zeros(0, dtype), *parts])


def from_numpy(values: Any) -> Any:
    """An Arrow array of NumPy numbers or booleans."""
    data = np.packbits(values, bitorder="little") if values.dtype == np.bool_ else np.ascontiguousarray(values)
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, pa.py_buffer(data)])


def filled(column: Any) -> Flags:
    """Which cells of text are not empty."""
    return to_numpy(pc.binary_length(column)) > 0


def matching(column: Any, pattern: str) -> Flags:
    """Which cells of text hold a match of a regular expression."""
    return to_numpy(pc.match_substring_regex(column, pattern))


def keep(column: Any, wanted: Flags) -> Any:
    """The cells where ``wanted`` is true."""
    return column if wanted.all() else column.filter(from_numpy(wanted))


def encode(*columns: Any) -> tuple[Ints, Any]:
    """A position for each cell of the columns, end to end, and the distinct ids in order of first appearance."""
    chunks = [chunk for column in columns for chunk in getattr(column, "chunks", [column]) if len(chunk)]
    if not chunks:
        return np.zeros(0, np.int32), []
    coded = pc.dictionary_encode(pa.chunked_array(chunks)).chunks
    ids = coded[-1].dictionary  # Many ids take far less memory in Arrow; few are quicker to use as a list.
    return np.concatenate([to_numpy(chunk.indices) for chunk in coded]), ids if len(ids) > 50_000 else ids.to_pylist()


def offsets_of(sizes: Any) -> Longs:
    """Where each row starts, and where the last ends."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def first_repeat(codes: Ints) -> tuple[int, int] | None:
    """For positions from `encode`: where an id first comes again, as the places of its first two appearances."""
    again = np.flatnonzero(codes != np.arange(len(codes)))
    return (int(codes[again[0]]), int(again[0])) if len(again) else None
