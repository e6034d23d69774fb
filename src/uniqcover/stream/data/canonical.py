"""The bytes that stand for an element or an id, the same in every process. Text has the bytes that it has in a file."""

import datetime
import enum
import pathlib
import uuid
from numbers import Number
from typing import Any

import numpy as np

from uniqcover.errors import InputError, quoted

_NOT_TEXT = b"\xff"
"""No UTF-8 text holds this byte."""


def canonical_bytes(value: Any) -> bytes:
    """Bytes without a zero byte. Equal values get the same bytes, and so do a whole number and its plain text.

    >>> canonical_bytes(7) == canonical_bytes(7.0) == canonical_bytes("7") != canonical_bytes("007")
    True
    """
    if isinstance(value, str):
        return value.encode("utf-8", "surrogatepass").replace(b"\0", _NOT_TEXT + b"0")
    if isinstance(value, int | np.integer | np.bool_):
        return b"%d" % int(value)
    if value is None or (isinstance(value, Number | np.datetime64) and value != value):
        raise InputError(f"the missing value {value} cannot stand in a stream; remove it")
    if isinstance(value, tuple | frozenset):
        parts = [b"N" if part is None else canonical_bytes(part).hex().encode() for part in value]
        kind, parts = (b"t", parts) if isinstance(value, tuple) else (b"s", sorted(parts))
        return _NOT_TEXT + kind + b"".join(part + b"," for part in parts)
    if isinstance(value, bytes):
        return _NOT_TEXT + b"b" + value.hex().encode()
    if isinstance(value, Number) and hasattr(value, "as_integer_ratio"):
        if abs(value) == float("inf"):  # type: ignore[arg-type]
            return _NOT_TEXT + b"r" + str(float(value)).encode()  # type: ignore[arg-type]
        above, below = value.as_integer_ratio()
        return b"%d" % above if below == 1 else _NOT_TEXT + b"r%d/%d" % (above, below)
    if isinstance(value, datetime.datetime) and value.tzinfo is not None:
        value = value.astimezone(datetime.UTC)
    if isinstance(value, datetime.date | np.datetime64 | uuid.UUID | pathlib.PurePath | enum.Enum):
        return _NOT_TEXT + b"o" + canonical_bytes(str(value))
    raise InputError(f"{quoted(value)} cannot stand in a stream; use numbers, strings, bytes or tuples of them")


def canonical_set(label: Any, elements: Any) -> bytes:
    """The elements of a set from Python, each followed by a zero byte."""
    if isinstance(elements, str | bytes | bytearray):
        raise InputError(
            f"set {quoted(label)} is the string {quoted(elements)}, not a collection of elements; "
            "put it in a list, or split it"
        )
    if not hasattr(elements, "__iter__") or getattr(elements, "ndim", 1) != 1:
        raise InputError(f"set {quoted(label)} is {quoted(elements)}, not a collection of elements; put it in a list")
    if isinstance(elements, dict) and not all(elements.values()):
        raise InputError(f"set {quoted(label)} is a mapping with false or empty values; pass only its elements")
    plain = isinstance(elements, np.ndarray) and elements.dtype.kind != "M"
    values = tuple(elements.tolist() if plain else elements)
    kinds = set(map(type, values))
    if kinds <= {int}:
        return b"%d\0" * len(values) % values
    if kinds == {str} and (text := "\0".join(values)).count("\0") == len(values) - 1:
        return text.encode("utf-8", "surrogatepass") + b"\0"
    try:
        return b"\0".join(map(canonical_bytes, values)) + b"\0"
    except InputError as error:
        raise InputError(f"set {quoted(label)}: {error.marked}") from None
