"""The bytes of a sketch file, as FORMAT.md beside this module lays them down."""

import hashlib
import json
import os
import struct
from typing import Any

import numpy as np

from uniqcover.base.files import atomic_write
from uniqcover.errors import InputError
from uniqcover.io.source.input import Source
from uniqcover.stream.sketches.contents import require, restored, written
from uniqcover.stream.sketches.migration import from_version_1
from uniqcover.stream.sketches.summary import Summary

MAGIC = b"\x89UQCSK\r\n"
VERSION = 2
_PREFIX = struct.Struct("<8sIIQ")
"""The magic, the version, the length of the header, and the length of the file."""
_CHECKSUM = 32
_ARRAYS = {
    **{"offsets": "<i8", "keys": "<u8", "places": "<i8", "sizes": "<f8", "lots": "<u8", "dropped": "<f8"},
    **{"included": "<i8", "weight_keys": "<u8", "weight_values": "<f8", "id_keys": "<u8", "universe": "<u8"},
    **{"costs": "<f8", "groups": "<u8", "dropped_marks": "<u8", "dropped_groups": "<u8"},
    **{"floor_keys": "<u8", "floor_room": "<f8", "floor_values": "<f8"},
}
"""The file's names for its arrays, in its order."""
_ARRAY_COUNTS = {1: 11, 2: 18}
"""How many of them each version has."""


def save(summary: Summary, path: str | os.PathLike[str]) -> None:
    """Write a finished summary."""
    header, columns = written(summary)
    header["lengths"] = {name: len(columns[name]) for name in _ARRAYS}
    text = json.dumps(header, separators=(",", ":"), allow_nan=False).encode()
    text += b" " * (-len(text) % 8)
    length = _PREFIX.size + len(text) + 8 * sum(map(len, columns.values())) + _CHECKSUM
    pieces: list[Any] = [_PREFIX.pack(MAGIC, VERSION, len(text), length), text]
    pieces += [np.ascontiguousarray(columns[name], kind).data for name, kind in _ARRAYS.items()]
    checksum = hashlib.sha256()
    with atomic_write(path) as file:
        for piece in pieces:
            checksum.update(piece)
            file.write(piece)
        file.write(checksum.digest())


def load(path: str | os.PathLike[str]) -> Summary:
    """Read a summary. Nothing in the file is run, and nothing is trusted to be in range."""
    with Source(path) as source:
        name, head = source.name, source.head
        if not head or not MAGIC.startswith(head[: len(MAGIC)]):
            raise InputError(f"{name} is not a sketch; make one with `uniqcover sketch`")
        if len(head) < _PREFIX.size:
            raise InputError(f"{name} is cut short, after {len(head)} bytes; copy it again")
        _, version, header_length, length = _PREFIX.unpack_from(head)
        if version > VERSION:
            raise InputError(
                f"{name} is a sketch of version {version}, and this uniqcover reads up to {VERSION}; upgrade uniqcover"
            )
        data = bytearray()
        for chunk in source.chunks():
            data += chunk
            if len(data) > length:
                raise InputError(f"{name} is damaged: it runs on past its stated end; copy it again")
    if len(data) < length:
        raise InputError(f"{name} is cut short: it has {len(data):,} of {length:,} bytes; copy it again")
    body = memoryview(data)[:-_CHECKSUM]
    if hashlib.sha256(body).digest() != data[-_CHECKSUM:]:
        raise InputError(f"{name} is damaged: its checksum does not match; copy it again, or make it again")
    try:
        require(version in _ARRAY_COUNTS, "the version")
        header = json.loads(bytes(body[_PREFIX.size :][:header_length]))
        arrays = _arrays(body[_PREFIX.size + header_length :], header["lengths"], version)
        return restored(*(from_version_1(header, arrays) if version == 1 else (header, arrays)))
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError) as error:
        raise InputError(f"{name} is not a valid sketch ({error}); make it again") from None


def _arrays(data: memoryview, lengths: dict[str, int], version: int) -> dict[str, Any]:
    counts = {name: lengths[name] for name in list(_ARRAYS)[: _ARRAY_COUNTS[version]]}
    require(min(counts.values()) >= 0 and 8 * sum(counts.values()) == len(data), "the lengths")
    arrays, at = {}, 0
    for name, count in counts.items():
        arrays[name], at = np.frombuffer(data, _ARRAYS[name], count, at).astype(_ARRAYS[name][1:]), at + 8 * count
    return arrays
