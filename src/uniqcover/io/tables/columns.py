"""Arrow columns of text, and the ways between them and NumPy.

Arrow's own conversions import pandas where it is installed, which takes longer than a small solve. These do not.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.arrays import Flags, Ints, Longs

TEXT = pa.large_string()
_MOST_LISTED_IDS = 50_000
"""Up to this many ids are kept as a list, which is quicker to use. Beyond it, Arrow saves memory."""


def texts(values: Sequence[str]) -> Any:
    """An Arrow array of some strings."""
    encoded = [value.encode(errors="replace") for value in values]
    offsets = offsets_of(np.fromiter(map(len, encoded), np.int64, len(encoded)))
    return pa.Array.from_buffers(TEXT, len(encoded), [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))])


def chunks_of(*columns: Any) -> list[Any]:
    """The plain arrays that some arrays or chunked arrays consist of."""
    return [chunk for column in columns for chunk in getattr(column, "chunks", [column])]


def uuid_texts(column: Any) -> Any:
    """A column of UUIDs in their usual spelling, with hyphens."""
    digits = (value.hex() if value else "" for chunk in chunks_of(column) for value in chunk.storage.to_pylist())
    return texts([d and f"{d[:8]}-{d[8:12]}-{d[12:16]}-{d[16:20]}-{d[20:]}" for d in digits])


def to_numpy(column: Any) -> Any:
    """The numbers or booleans of an array or a chunked array without nulls."""
    if pa.types.is_boolean(column.type):
        return to_numpy(column.cast(pa.uint8())).astype(np.bool_)
    kind = "f" if pa.types.is_floating(column.type) else "i" if pa.types.is_signed_integer(column.type) else "u"
    dtype = np.dtype(f"{kind}{column.type.byte_width}")
    chunks = [chunk for chunk in chunks_of(column) if len(chunk)]
    parts = [np.frombuffer(chunk.buffers()[1], dtype, len(chunk), chunk.offset * dtype.itemsize) for chunk in chunks]
    return parts[0] if len(parts) == 1 else np.concatenate([np.zeros(0, dtype), *parts])


def from_numpy(values: Any) -> Any:
    """An Arrow array of NumPy numbers or booleans."""
    data = np.packbits(values, bitorder="little") if values.dtype == np.bool_ else np.ascontiguousarray(values)
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, pa.py_buffer(data)])


def filled(column: Any) -> Flags:
    """Which cells of text are not empty."""
    return to_numpy(pc.binary_length(column).cast(pa.bool_()))


def matching(column: Any, pattern: str) -> Flags:
    """Which cells of text hold a match of a regular expression."""
    return to_numpy(pc.match_substring_regex(column, pattern))


def keep(column: Any, wanted: Flags) -> Any:
    """The cells where ``wanted`` is true."""
    return column if wanted.all() else column.filter(from_numpy(wanted))


def encode(*columns: Any) -> tuple[Ints, Any]:
    """A position for each cell of the columns, end to end, and the distinct ids in order of first appearance.

    Of ids that are `comparable`, the first spelling stands for all.
    """
    chunks = [chunk for chunk in chunks_of(*columns) if len(chunk)]
    if not chunks:
        return np.zeros(0, np.int32), []
    if all(map(_plain_integers, chunks)):
        codes, ids = _encode_integers([to_numpy(chunk.cast(pa.int64())) for chunk in chunks])
    else:
        codes, ids = _encode_by_hash(pa.chunked_array(chunks))
    if (keys := comparable(ids)) is not ids:
        merged = to_numpy(pc.dictionary_encode(keys).indices)
        codes, ids = merged[codes], ids.take(from_numpy(np.unique(merged, return_index=True)[1]))
    return codes, ids if len(ids) > _MOST_LISTED_IDS else ids.to_pylist()


def _encode_by_hash(cells: Any) -> tuple[Ints, Any]:
    coded = pc.dictionary_encode(cells).chunks
    return np.concatenate([to_numpy(chunk.indices) for chunk in coded]), coded[-1].dictionary


def _plain_integers(chunk: Any) -> bool:
    """Whether each cell is digits that a 64-bit integer gives back unchanged, which 007 is not."""
    if chunk.type != TEXT or chunk.null_count:
        return False
    offsets = np.frombuffer(chunk.buffers()[1], np.int64, len(chunk) + 1, 8 * chunk.offset)
    lengths = np.diff(offsets)
    if lengths.min() < 1 or lengths.max() > 18:
        return False
    data = np.frombuffer(chunk.buffers()[2], np.uint8)
    digits = data[offsets[0] : offsets[-1]]
    return bool(digits.min() >= 48 and digits.max() <= 57 and not ((data[offsets[:-1]] == 48) & (lengths > 1)).any())


def _encode_integers(parts: list[Longs]) -> tuple[Ints, Any]:
    """Integers in a modest range index a table directly, which is several times as fast as hashing their text."""
    low, high = min(int(part.min()) for part in parts), max(int(part.max()) for part in parts)
    count = sum(map(len, parts))
    if high - low > 2 * count + 1000:
        codes, ids = _encode_by_hash(pa.chunked_array(list(map(from_numpy, parts))))
        return codes, ids.cast(TEXT)
    position = np.full(high - low + 1, -1, np.int32)
    codes, found, done, known = np.empty(count, np.int32), [], 0, 0
    for part in parts:
        values, own = part - low, codes[done : done + len(part)]
        position.take(values, out=own, mode="clip")
        missing = np.flatnonzero(own < 0)
        unseen = values[missing]
        order = np.arange(-len(unseen) - 1, -1, dtype=np.int32)
        np.minimum.at(position, unseen, order)  # For a moment, each new value's first place.
        fresh = unseen[position[unseen] == order]
        position[fresh] = np.arange(known, known + len(fresh))
        own[missing] = position[unseen]
        found.append(fresh + low)
        done, known = done + len(values), known + len(fresh)
    return codes, from_numpy(np.concatenate(found)).cast(TEXT)


def comparable(ids: Any) -> Any:
    """Ids in a form where those that no reader could tell apart are equal: composed accents, no-break spaces."""
    if ids.type != TEXT or to_numpy(pc.string_is_ascii(ids)).all():
        return ids
    return pc.replace_substring(pc.replace_substring(pc.utf8_normalize(ids, "NFD"), "\u00a0", " "), "\u200b", "")


def offsets_of(sizes: Any) -> Longs:
    """Where each row starts, and where the last ends."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def first_repeat(codes: Ints) -> tuple[int, int] | None:
    """For positions from `encode`: where an id first comes again, as the places of its first two appearances."""
    again = np.flatnonzero(codes != np.arange(len(codes)))
    return (int(codes[again[0]]), int(again[0])) if len(again) else None


def column_names(schema: Any) -> list[str]:
    """The names of an Arrow table's columns. An index that had no name in pandas has none here."""
    return ["" if name.startswith("__index_level_") else name for name in schema.names]


def range_index(schema: Any, rows: int) -> list[tuple[str, range]]:
    """The named RangeIndex, if any, that pandas stored as metadata and not as a column, with its labels.

    It is left out where the columns can name the sets themselves: beside text, or as the two columns of pairs.
    """
    if not all(map(pa.types.is_boolean, schema.types)):
        unnamed = (pa.types.is_primitive(kind) or pa.types.is_nested(kind) for kind in schema.types)
        if len(schema) == 2 or not all(unnamed):
            return []
    try:
        (index,) = schema.pandas_metadata["index_columns"]
        name, labels = index["name"], range(index["start"], index["stop"], index["step"])
        fits = len(labels) == rows and max(abs(labels.start), abs(labels.stop)) < 2**63
    except (KeyError, OverflowError, TypeError, ValueError):
        return []
    return [(name, labels)] if fits and isinstance(name, str) and name not in schema.names else []
