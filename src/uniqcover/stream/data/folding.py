"""Keys of text from files, where ids that no reader could tell apart are one id, as they are for `uniqcover.read`."""

import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow.compute as pc

from uniqcover.io.tables.columns import comparable, texts, to_numpy
from uniqcover.stream.data.scanner import Keys, column_keys, joined_cells, value_keys

_INVISIBLE = "\u00a0\u200b"
"""What `comparable` changes besides accents."""


def id_keys(ids: Any, seed: int, *, folded: bool) -> Keys:
    """The keys of a list or an Arrow column of ids, as sets from Python have them, or ``folded`` as those of files."""
    if isinstance(ids, list | tuple):
        return (folded_value_keys if folded else value_keys)(ids, seed)
    return (folded_column_keys if folded else column_keys)(ids, seed)


def folded_column_keys(column: Any, seed: int) -> Keys:
    """As `column_keys`, with one key for cells that are `comparable`."""
    parts = [np.zeros(0, np.uint64)]
    for chunk in getattr(column, "chunks", [column]):
        plain = not len(chunk) or to_numpy(pc.string_is_ascii(chunk)).all()
        if plain or is_folded(str(joined_cells(chunk)[0], "utf-8", "replace")):  # Then so is each cell.
            parts.append(column_keys(chunk, seed))
        else:
            coded = pc.dictionary_encode(chunk)
            parts.append(column_keys(texts(_folded(coded.dictionary)), seed)[to_numpy(coded.indices)])
    return np.concatenate(parts)


def folded_value_keys(values: Iterable[Any], seed: int) -> Keys:
    """As `value_keys`, with one key for strings that are `comparable`."""
    values = list(values)
    odd = list({value for value in values if isinstance(value, str) and not is_folded(value)})
    if odd:
        plain = dict(zip(odd, _folded(texts(odd)), strict=True))
        values = [plain.get(value, value) if isinstance(value, str) else value for value in values]
    return value_keys(values, seed)


def _folded(cells: Any) -> list[str]:
    """Composed, as nearly all text is already, so that it has the same key in a file and in Python."""
    return [unicodedata.normalize("NFC", cell) for cell in comparable(cells).to_pylist()]


def is_folded(text: str) -> bool:
    """Whether folding leaves the text as it is."""
    return text.isascii() or (unicodedata.is_normalized("NFC", text) and not any(mark in text for mark in _INVISIBLE))
