"""Reading a pipe so that the lines which have arrived before Ctrl-C are not lost in a half-filled buffer."""

import os
from typing import Any

from uniqcover.io.source.input import Source


class PipeSource(Source):
    """After Ctrl-C, an uncompressed pipe gives the whole lines that it has received and only then raises."""

    def _read_head(self) -> None:
        if self._stream is self._stored and _blocks(self._file):
            self._stream = _Arrivals(self._stored.first, self._file)
        super()._read_head()

    @property
    def position(self) -> int:
        return self._stream.position if isinstance(self._stream, _Arrivals) else super().position


def _blocks(file: Any) -> bool:
    """Whether an empty ``read1`` means the end of the file, and not that nothing has come yet."""
    try:
        return hasattr(file, "read1") and os.get_blocking(file.fileno())
    except (AttributeError, OSError):
        return False


class _Arrivals:
    def __init__(self, first: bytes, file: Any) -> None:
        """``first`` has been read from ``file`` already."""
        self._first, self._file, self.position = first, file, 0
        self._ended = False
        self._last: list[bytes] | None = None

    def read(self, size: int) -> bytes:
        if self._last is None:
            pieces, self._first = [self._first], b""
            try:
                missing = size - len(pieces[0])
                while missing > 0 and not self._ended:
                    pieces.append(self._file.read1(missing))
                    missing, self._ended = missing - len(pieces[-1]), not pieces[-1]
                self.position += size - missing
                return b"".join(pieces)
            except KeyboardInterrupt:
                # In two parts, because the encoding of a chunk is not settled until the next has come.
                lines, end, _ = b"".join(pieces).rpartition(b"\n")
                self._last = [part for part in (lines, end) if part]
        if not self._last:
            raise KeyboardInterrupt
        return self._last.pop(0)
