"""What a shapefile's .dbf and .cpg say about its attributes, where GDAL does not check or tell."""

import codecs
import io
import re
import struct
from contextlib import suppress

from uniqcover.errors import InputError
from uniqcover.sites.datasets import Dataset

_HEADER = struct.Struct("<4xIHH17xB2x")
"""Of a .dbf: the number of records, the sizes of the header and of a record, and the language driver."""
_VAGUE_DRIVERS = (0, 87)
"""None, and "ANSI", which is the code page of whichever computer wrote the file."""
_LONGEST_PAGE_NAME = 100


def check_records(path: str, dataset: Dataset, shapes: int) -> None:
    """Refuse a .dbf that lacks a whole record for each shape. GDAL would leave out those shapes."""
    if (table := dataset.beside(".dbf")) is None:
        return
    declared, start, record_size, _ = _header(dataset)
    with table.open("rb") as file:
        held = min(declared, max(0, file.seek(0, io.SEEK_END) - start) // max(1, record_size))
    if held != shapes:
        raise InputError(
            f"{path} is damaged or cut short: it has {shapes:,} shapes, but {table.name} holds {held:,} records; "
            "copy or save it again"
        )


def stated_encoding(dataset: Dataset) -> str | None:
    """The encoding in the .cpg, if Python knows it. It is written as UTF-8, 1250, ANSI 1250 or 88592."""
    if (page := dataset.beside(".cpg")) is not None:
        with page.open("rb") as file:
            name = file.read(_LONGEST_PAGE_NAME).decode("ascii", "ignore").strip()
        name = re.sub(r"(?i)^(?:(?:ansi|oem) *)?(\d+)$", r"cp\1", re.sub(r"^8859-?", "iso8859-", name))
        with suppress(LookupError, ValueError):
            b"a".decode(name, "ignore")  # Some codecs are not for text.
            return codecs.lookup(name).name
    return None


def uses_language_driver(dataset: Dataset) -> bool:
    """Whether the .dbf itself names a code page."""
    return _header(dataset)[-1] not in _VAGUE_DRIVERS


def _header(dataset: Dataset) -> tuple[int, ...]:
    """What is missing is 0."""
    start = b""
    if (table := dataset.beside(".dbf")) is not None:
        with table.open("rb") as file:
            start = file.read(_HEADER.size)
    return _HEADER.unpack(start.ljust(_HEADER.size, b"\0"))
