"""From sets to the bytes of a file."""

import bz2
import lzma
import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from uniqcover.core.set_system import SetSystem
from uniqcover.errors import option
from uniqcover.io.writers import documents, lists, mtx, pairs
from uniqcover.io.writers.content import Content
from uniqcover.io.writers.target import Target

_PIECE_SIZE = 2**20
"""Characters that are encoded, compressed and written at once."""
_TEXT_WRITERS: dict[str, Callable[[Content], Iterator[str]]] = {
    "csv": pairs.delimited,
    "tsv": pairs.delimited,
    "lines": lists.lines,
    "gmt": lists.gmt,
    "jsonl": documents.jsonl,
    "mtx": mtx.mtx,
    "hif": documents.hif,
}


def _zstd_compressor() -> Any:
    """Arrow's own compressor cannot write a checksum."""
    import zstandard

    return zstandard.ZstdCompressor(level=1, write_checksum=True).compressobj()


_COMPRESSORS: dict[str, Callable[[], Any]] = {
    "gzip": lambda: zlib.compressobj(wbits=16 + zlib.MAX_WBITS),
    "bz2": bz2.BZ2Compressor,
    "xz": lambda: lzma.LZMACompressor(preset=1),
    "zstd": _zstd_compressor,
}


def encoded(system: SetSystem, groups: dict[Any, str] | None, target: Target) -> tuple[Iterator[bytes], list[str]]:
    """The file in pieces, and the flags that read it back. Refusals and notices come before the first piece."""
    listed = None if groups is None else [groups.get(label) or "" for label in system.set_ids]
    content = Content(system, target.form, listed)
    # Short lines can pass for a table, and pairs with further columns for a matrix.
    wide = target.read_as == "pairs" and content.extras
    if target.form == "lines" or wide or not target.evident:
        content.flags.append(option("format", target.read_as))
    pieces = pairs.parquet(content) if target.form == "parquet" else _gathered(_TEXT_WRITERS[target.form](content))
    return _compressed(pieces, target.compression) if target.compression else pieces, content.flags


def _gathered(parts: Iterable[str]) -> Iterator[bytes]:
    held, size = [], 0
    for part in parts:
        held.append(part)
        size += len(part)
        if size >= _PIECE_SIZE:
            yield "".join(held).encode()
            held, size = [], 0
    yield "".join(held).encode()


def _compressed(pieces: Iterable[bytes], compression: str) -> Iterator[bytes]:
    compressor = _COMPRESSORS[compression]()
    yield from map(compressor.compress, pieces)
    yield compressor.flush()
