"""Text in blocks of whole lines: a whole input through the shared reading layer, or a byte range of a plain file."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from operator import itemgetter
from typing import Any

from uniqcover.errors import InputError, option
from uniqcover.io.source.decoding import unix_lines
from uniqcover.io.source.failures import reading
from uniqcover.io.source.input import Source
from uniqcover.io.source.opening import open_stored
from uniqcover.stream.data.config import shown_memory
from uniqcover.stream.data.tokens import PADDING

BLOCK_SIZE = 2**22
"""Bytes read and hashed at once. More save calls and cost memory."""
_KEY_SIZE = 8
"""Bytes that a hashed member takes."""


class UnsplittableError(InputError):
    """A range cannot be read by itself. Reading the file from its start will either work or name the fault."""


def too_long(where: str, longest: int) -> InputError:
    return InputError(
        f"{where}: this set takes more than {shown_memory(longest)}, the most that is read at once (half of "
        f"{option('memory')}, and at least 16MB); raise {option('memory')}, or check the file's line ends"
    )


def check_members(longest: int, where: str, members: int) -> None:
    """Refuse a set whose keys alone would take more than ``longest`` bytes."""
    if members * _KEY_SIZE > longest:
        raise too_long(where, longest)


def whole_blocks(source: Source, longest: int, on_read: Callable[[int], None]) -> Iterator[bytes]:
    """Lines that end in line feeds, as `Source.blocks` gives them, but with the stream's limit on their length."""

    def check(name: str, line: int, length: int) -> None:
        on_read(source.position)
        if length > longest:
            raise too_long(f"{name}, line {line}", longest)

    return map(itemgetter(1), source.blocks(BLOCK_SIZE, check))


def range_blocks(path: str, start: int, stop: int, first: bool, longest: int, on_read: Any) -> Iterator[Any]:
    """The lines that begin in a range of bytes, as stored (see `cleaned`), in a buffer that is used again."""
    with ExitStack() as stack:
        with reading(path):
            stored = open_stored(path, stack)
        if not stored.random_access:
            raise UnsplittableError(f"{path} cannot be read in parts")
        file = stored.file
        at, buffer = start, bytearray(min(BLOCK_SIZE, stop - start) + PADDING)
        if not first:
            file.seek(start - 1)
            with reading(path):
                at += len(_rest_of_line(file, longest)) - 1
        while at < stop:
            file.seek(at)
            with reading(path):
                size = file.readinto(memoryview(buffer)[: min(BLOCK_SIZE, stop - at)])
            if not size:
                raise UnsplittableError(f"{path} became shorter while it was read")
            block: Any
            if cut := buffer.rfind(b"\n", 0, size) + 1:
                block, at = memoryview(buffer)[:cut], at + cut
            else:
                with reading(path):
                    block = bytes(buffer[:size]) + _rest_of_line(file, longest - size)
                at += len(block)
                if not block.endswith(b"\n"):
                    block = block.rstrip(b"\x1a") + b"\n"
            on_read(min(at, stop) - start)
            yield block


def cleaned(block: Any) -> bytes:
    """Stored lines as the shared reading layer would give them."""
    text = bytes(block)
    try:
        text = text if text.isascii() else text.decode().replace("\ufeff", "").encode()
    except UnicodeError:
        raise UnsplittableError("the text is not all UTF-8") from None
    if b"\0" in text:
        raise UnsplittableError("the text holds a zero byte")
    return unix_lines(text)


def _rest_of_line(file: Any, longest: int) -> bytes:
    pieces, size = [], 4096
    while piece := file.read(size):
        pieces.append(piece[: piece.find(b"\n") + 1 or None])
        if (longest := longest - len(pieces[-1])) < -1:
            raise UnsplittableError("a line is too long")
        if b"\n" in piece:
            break
        size = min(2 * size, BLOCK_SIZE)
    return b"".join(pieces)
