"""One input as bytes or as text: a path, a URL or standard input, compressed or not, read once from start to end."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from itertools import accumulate
from typing import Any, Self

from uniqcover.base.locations import is_web, local_path, plain_name
from uniqcover.errors import InputError, option, quoted
from uniqcover.io import limits
from uniqcover.io.source.archives import tar_member, zip_member
from uniqcover.io.source.bombs import Meter, within_limits
from uniqcover.io.source.compression import Rejoined, compression_of, decompressed
from uniqcover.io.source.decoding import Transcoder, count_lines, guess_encoding, marked_encoding, unix_lines
from uniqcover.io.source.failures import cause_of, reading
from uniqcover.io.source.folders import is_folder, not_parquet, parts_of
from uniqcover.io.source.opening import copied, open_stored

HEAD_SIZE = 2**18
"""Bytes that detection sees. More make it surer, and slower to start."""
CHUNK_SIZE = 2**22
"""Bytes parsed at once. More save calls and cost memory."""

_PACKED_SUFFIX = re.compile(r"\.(gz|gzip|bgz|zst|zstd|bz2|xz|zip)$")
_WEB_PAGE = re.compile(rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:!doctype html|html[\s>])")
_TAR = re.compile(rb"(?s).{257}ustar(?:\0|  \0)")
_HASH_ID = re.compile(r"^(?![ \t]*#(?:[\s#]|$)).*?\S[ \t,;]+#\w", re.MULTILINE)


class Source:
    """An open input. Look at `head` or `sample` freely, then consume it once with one of the reading methods.

    Attributes:
        name: What messages call it.
        suffix: The lower-case ending of its name without that of a compression, such as ".csv".
        size: Stored bytes, where known. `position` counts toward it.
        compression: "gzip", "zstd", "bz2", "xz", "zip", "tar", or None.
        head: The first bytes after decompression; `complete` says whether they are all.
        start: The length of the byte-order mark, if there is one.
        kept: What detection has already made of the file, so that nothing need parse it again.
        parts: The files of a folder or a glob of Parquet, to be opened with `part`. Its head is that of the first.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        encoding: str | None = None,
        whole: bool = False,
        beside: bool = False,
        name: str = "",
        single: bool = False,
    ) -> None:
        """``whole`` says that the caller will keep everything, which turns on the limit on decompressed size.

        ``beside`` says that ``encoding`` was given for another file, so that it yields if this one is UTF-8.
        ``name`` is what messages call it in place of its path. A ``single`` file is not taken for a folder or a glob.
        """
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"expected a path, a URL or '-', not {quoted(path)}")
        self.path = os.fsdecode(path)
        self.name = name or ("standard input" if self.path == "-" else self.path)
        self.suffix = os.path.splitext(_PACKED_SUFFIX.sub("", plain_name(self.path).lower()))[1]
        self.whole = whole
        self.kept: dict[str, Any] = {}
        self._stack = ExitStack()
        self.parts = [] if single else parts_of(self.path, self.name)
        self.is_folder = bool(self.parts) and is_folder(self.path)
        self._ends = list(accumulate(map(self._part_size, range(len(self.parts)))))
        self._parts_read = 0
        try:
            with self._reading():
                stored = open_stored(self.parts[0].path if self.parts else self.path, self._stack)
                self._file, self.size, self._random_access = stored.file, stored.size, stored.random_access
                self._stored = Rejoined(self._file, lambda: reading(self.name))
                self.compression = compression_of(self._stored.first)
                self._meter = Meter(self._stored) if whole and self.compression else None
                self._stream = self._stack.enter_context(decompressed(self._meter or self._stored, self.compression))
                self._read_head()
                if self.container == "zip":
                    self._enter_archive("zip")
                if _TAR.match(self.head):
                    self._enter_archive("tar")
            self.size = self._ends[-1] if self.parts else self.size
            self._refuse_wrapping()
            if beside and b"\0" not in self.head and self._head_encoding == "utf-8":
                encoding = None
            settled, self.start = marked_encoding(self.head, encoding)
        except BaseException:
            self.close()
            raise
        self._transcoder = Transcoder(self.name, settled)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the file. Standard input stays open."""
        self._stack.close()

    def check_sheet(self, sheet: str | None) -> None:
        """Refuse to pick a sheet from anything but a workbook."""
        if sheet is not None and self.container != "workbook":
            raise InputError(f"{self.name} is not a workbook, so it has no sheets; leave out {option('sheet')}")

    @property
    def position(self) -> int:
        """Stored bytes consumed so far. Of a folder, those of the parts that have been begun."""
        if self.parts:
            return self._parts_read
        seeks = self.container or self.compression in ("zip", "tar")
        direct = self._random_access and seeks and not self._file.closed
        return self._file.tell() if direct else self._stored.position

    @property
    def encoding(self) -> str:
        """The encoding as far as is known. ASCII counts as UTF-8 until a later byte shows otherwise."""
        return self._transcoder.encoding or self._head_encoding

    @property
    def container(self) -> str | None:
        """What a binary file is: "parquet", "spss", "npz", "workbook" or "zip". None for text."""
        if self.head.startswith((b"$FL2", b"$FL3")):
            return "spss"
        if self.head.startswith(b"PAR1") and (self.suffix == ".parquet" or b"\0" in self.head):
            return "parquet"
        if self.head.startswith(b"PK\x03\x04"):
            if re.match(rb"(?s).{30}\w+\.npy", self.head) or self.suffix == ".npz":
                return "npz"
            parts = rb"\[Content_Types\]\.xml|xl/work|_rels/\.rels|opendocument\.spreadsheet"
            return "workbook" if re.search(parts, self.head) or self.suffix in (".xlsx", ".ods") else "zip"
        return "workbook" if self.head.startswith(b"\xd0\xcf\x11\xe0") else None

    @property
    def splittable(self) -> bool:
        """Whether byte ranges of the stored file, from `start` on, are UTF-8 lines that end in LF or CRLF."""
        plain = self._random_access and not self.compression and not self.container and self.encoding == "utf-8"
        return plain and not re.search(rb"\r[^\n]", self.head)

    @cached_property
    def sample(self) -> str:
        """The head as text with line feeds, without its unfinished last line unless that is the only one."""
        text = unix_lines(self.head[self.start :].decode(self.encoding, "replace").encode(errors="replace")).decode()
        text = text.replace("\ufeff", "")
        return text if self.complete else text[: text.rfind("\n") + 1] or text

    @cached_property
    def sample_lines(self) -> list[str]:
        """The trimmed lines of `sample` that are neither blank nor comments."""
        return [line for line in map(str.strip, self.sample.split("\n")) if line and not line.startswith(("#", "//"))]

    @cached_property
    def hash_ids(self) -> bool:
        """Whether ids such as ``#tag`` occur inside lines. Then only ``#``, ``# `` and ``##`` begin a comment."""
        return "#" in self.sample and any(_HASH_ID.match(line[:1000]) for line in self.sample.split("\n"))

    @property
    def remarks(self) -> list[str]:
        """The compression and encoding, where they are worth a mention."""
        unusual = not self.container and self.encoding != "utf-8"
        return [remark for remark in (self.compression, unusual and self.encoding) if remark]

    def chunks(self, size: int = CHUNK_SIZE) -> Iterator[bytes]:
        """The decompressed bytes, from the first."""
        return within_limits(self.name, self._unpacked(size), self._meter) if self._meter else self._unpacked(size)

    def text_chunks(self, size: int = CHUNK_SIZE) -> Iterator[bytes]:
        """The text as valid UTF-8 with line feeds and no byte-order mark, in chunks that may end inside a line."""
        if self.container:
            raise InputError(
                f"{self.name} is a {self.container} file, not text; check {option('format')}, or leave it out"
            )
        chunks = (chunk if index else chunk[self.start :] for index, chunk in enumerate(self.chunks(size)))
        return self._transcoder.convert(chunks)

    def blocks(
        self, size: int = CHUNK_SIZE, check: Callable[[str, int, int], None] = limits.check_line
    ) -> Iterator[tuple[int, bytes]]:
        """As `text_chunks`, but whole lines that each end in a line feed, with the number of the first.

        ``check`` is given the input's name and a line's number and length so far, to refuse one that is too long.
        """
        line, length = 1, 0
        held: list[bytes | memoryview] = []
        for chunk in self.text_chunks(size):
            cut = chunk.rfind(b"\n") + 1
            check(self.name, line, length + (chunk.find(b"\n") if cut else len(chunk)))
            if cut:
                block, held, length = b"".join([*held, memoryview(chunk)[:cut]]), [], 0
                yield line, block
                del block
                line += count_lines(chunk)
            held.append(chunk[cut:])
            length += len(chunk) - cut
        if last := b"".join(held).rstrip(b"\x1a"):  # DOS programs end a file with Ctrl-Z.
            held.clear()
            yield line, last + b"\n"

    def seekable(self) -> Any:
        """The decompressed bytes as a file that can seek. A pipe or a compressed file is first copied to disk."""
        if self._random_access and not self.compression:
            self._file.seek(0)
            return self._file
        if "copy" not in self.kept:
            self.kept["copy"] = copied(self.name, self.chunks(), self._stack)
        self.kept["copy"].seek(0)
        return self.kept["copy"]

    @contextmanager
    def part(self, number: int) -> Iterator["Source"]:
        """One of the `parts`, open. A single file is its own only part."""
        if not self.parts:
            yield self
            return
        self._parts_read = self._ends[number]
        with self._opened_part(number) as part:
            yield part

    def _opened_part(self, number: int) -> "Source":
        path, name = self.parts[number]
        return Source(path, whole=self.whole, name=name, single=True)

    def _part_size(self, number: int) -> int:
        """Every part is looked at before any is read, so that a stray file is refused at once."""
        path = local_path(self.parts[number].path)
        if path is None or os.path.isfile(path) or not os.path.exists(path):  # Opening a pipe would wait for ever.
            with self._opened_part(number) as part:
                if part.container == "parquet":
                    return part.size or 0
                if part.suffix == ".parquet":
                    raise InputError(f"{part.name} is damaged: it does not begin as .parquet files do; save it again")
        raise not_parquet(self.name, self.parts[number])

    def _read_head(self) -> None:
        """Long lines, as in a wide matrix, get a longer head, so that it shows more than the header."""
        self.head: bytes = self._stream.read(HEAD_SIZE)
        self.complete = len(self.head) < HEAD_SIZE
        while not self.complete and len(self.head) < 16 * HEAD_SIZE and max(map(self.head.count, b"\r\n")) < 4:
            more = self._stream.read(HEAD_SIZE)
            self.head, self.complete = self.head + more, len(more) < HEAD_SIZE

    def _refuse_wrapping(self) -> None:
        """Name what holds the data or stands in its place, which would otherwise be misread or called damaged."""
        if is_web(self.path) and _WEB_PAGE.match(self.head):
            raise InputError(f"{self.name} is a web page, not data; give the address of the raw file")
        if _TAR.match(self.head):
            raise InputError(f"{self.name} is a tar archive inside another; unpack it once")
        if self.compression and (inner := compression_of(self.head)):
            raise InputError(f"{self.name} is packed twice, with {inner} inside {self.compression}; unpack it once")

    def _unpacked(self, size: int) -> Iterator[bytes]:
        chunk = self.head
        while chunk:
            yield chunk
            with self._reading():
                chunk = self._stream.read(size)

    def _enter_archive(self, kind: str) -> None:
        """Go on with the one file in a "zip" or "tar" archive."""
        file = self.seekable()
        self.kept, self.compression, self._meter = {}, kind, None
        member = (zip_member if kind == "zip" else tar_member)(self.name, file)
        self._stream = self._stack.enter_context(member.file)
        if self.whole:
            limits.check_unpacked(self.name, member.size)
        self.suffix = os.path.splitext(member.name.lower())[1]
        self._read_head()

    @cached_property
    def _head_encoding(self) -> str:
        return "utf-8" if self.head.isascii() else guess_encoding(self.head, self.complete)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """A failure of the stored file has been named before it gets here, so any other is the decompressor's."""
        with reading(self.name):
            try:
                yield
            except (InputError, MemoryError):
                raise
            except Exception as error:  # Each decompressor has errors of its own.
                if not getattr(self, "compression", None):
                    raise
                cause = f"its {self.compression} data is damaged or cut short ({cause_of(error)})"
                raise InputError(f"cannot read {self.name}: {cause}") from error
