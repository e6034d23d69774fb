"""Compressed streams, told by their first bytes so that pipes and misnamed files work."""

import io
import re
from typing import Any

_COMPRESSIONS = {
    "gzip": rb"\x1f\x8b",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
    "bz2": rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\0",
}


class Rejoined(io.BufferedIOBase):
    """A file whose first bytes, already read, are put back."""

    def __init__(self, first: bytes, file: Any) -> None:
        self.first, self._file, self.position = first, file, 0

    def readable(self) -> bool:
        return True

    def read(self, size: int | None = -1) -> bytes:
        everything = size is None or size < 0
        data = self.first[self.position :][: None if everything else size]
        data += self._file.read() if size is None or everything else self._file.read(size - len(data))
        self.position += len(data)
        return data


def compression_of(first: bytes) -> str | None:
    """The compression that a file's first bytes announce."""
    return next((name for name, magic in _COMPRESSIONS.items() if re.match(magic, first)), None)


def decompressed(file: Any, compression: str | None) -> Any:
    """A stream of the unpacked bytes."""
    if compression == "zstd":
        import pyarrow as pa

        return pa.CompressedInputStream(pa.PythonFile(file, mode="r"), "zstd")
    if compression is None:
        return file
    import importlib

    return importlib.import_module("lzma" if compression == "xz" else compression).open(file, "rb")
