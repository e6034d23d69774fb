"""The text of a layer's attributes as valid UTF-8. GDAL passes on whatever bytes a file holds."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io.source.decoding import guess_encoding

BYTEWISE = "ISO-8859-1"
"""The encoding with a character for each byte, from which the bytes can be had again."""
_SAMPLE = 2000
"""Cells from which an encoding is guessed."""


def as_utf8(path: str, cells: Any, given: str | None, stated: str | None, bytewise: bool = False) -> Any:
    """An Arrow table with its text decoded. ``bytewise`` says that it was read, names and all, as `BYTEWISE`."""

    def stored(text: bytes | None) -> bytes | None:
        return text.decode().encode(BYTEWISE) if text and bytewise else text

    foreign = {
        place: [stored(cell) for cell in column.cast(pa.large_binary()).to_pylist()]
        for place, column in enumerate(cells.columns)
        if column.type in (pa.string(), pa.large_string()) and not pc.all(pc.string_is_ascii(column)).as_py()
    }
    names = [name.encode(BYTEWISE) for name in cells.column_names] if bytewise else []
    words = [text for texts in (*foreign.values(), names) for text in texts if text and not text.isascii()]
    if not words:
        return cells
    encoding = _encoding(path, words, given, stated)
    if (word := _first_invalid(words, encoding)) is not None:
        shown = quoted(word.decode(encoding, "replace"))
        raise InputError(f"{path}: {shown} is not valid {encoding}; name the file's encoding with {option('encoding')}")

    def decoded(texts: list[Any]) -> list[str | None]:
        return [None if text is None else text.decode("ascii" if text.isascii() else encoding) for text in texts]

    for place, texts in foreign.items():
        cells = cells.set_column(place, cells.field(place), pa.array(decoded(texts), cells.field(place).type))
    return cells.rename_columns(decoded(names)) if bytewise else cells


def _encoding(path: str, words: list[bytes], given: str | None, stated: str | None) -> str:
    """``given`` is for all the tables, so it yields to one that is truly marked as UTF-8, as to a byte-order mark."""
    if stated is not None and (given is None or stated == "utf-8") and _first_invalid(words, stated) is None:
        return stated
    if given is not None:
        if stated not in (None, "utf-8", given):
            notice(f"{path} states the encoding {stated}, but was read as {given}, as {option('encoding')} says")
        return given
    guess = guess_encoding(b"\n".join(words[:_SAMPLE]), complete=True)
    if guess != "utf-8":
        shown = quoted(words[0].decode(guess, "replace"))
        notice(
            f"{path} is not UTF-8 and was read as {guess}, which gives {shown}; if that is wrong, give "
            f"{option('encoding')}"
        )
    return guess


def _first_invalid(words: list[bytes], encoding: str) -> bytes | None:
    for word in words:
        try:
            word.decode(encoding)
        except UnicodeError:
            return word
    return None
