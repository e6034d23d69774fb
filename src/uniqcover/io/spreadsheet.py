"""CSV that a spreadsheet opens correctly."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import islice

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_BATCH = 2000
"""Rows that are encoded at a time, so that a large table is held only as bytes."""


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    r"""UTF-8, with the byte-order mark that Excel needs only when there is more than ASCII.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.

    >>> csv_bytes([("=1+1", -2), ("a,b", "-3")])
    b'\'=1+1,-2\r\n"a,b",-3\r\n'
    """
    rest, pieces, plain = iter(rows), [], True
    while text := _lines(islice(rest, _BATCH)):
        plain = plain and text.isascii()
        pieces.append(text.encode("utf-8", "backslashreplace"))
    return b"".join(pieces if plain else [codecs.BOM_UTF8, *pieces])


def _lines(rows: Iterable[Sequence[object]]) -> str:
    """Most cells are numbers or begin with a letter or a digit, and are spared the call of `inert`."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows(
        [inert(cell) if isinstance(cell, str) and not cell[:1].isalnum() else cell for cell in row] for row in rows
    )
    return buffer.getvalue()


def inert(cell: object) -> object:
    """The cell as it is written."""
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NEGATIVE_NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell
