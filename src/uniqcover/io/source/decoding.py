"""From text in any encoding, with any line end, to UTF-8 with line feeds."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from uniqcover.errors import InputError, notice, option, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]
_LATIN_PAGES = ["cp1252", "cp1250", "mac_roman", "cp850"]
_PUNCTUATION = "\u00a0\u00b0\u00a9\u00ae\u00ab\u00bb\u20ac\u2013\u2014\u2018\u2019\u201c\u201d\u201e\u2026\u2122"
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][A-Za-z\x80-\xff]{0,60}")


def marked_encoding(head: bytes, given: str | None) -> tuple[str | None, int]:
    """The encoding that the first bytes or the user settle, if any, and the length of the byte-order mark."""
    if given is not None:
        try:
            b"a".decode(given, "ignore")
            given = codecs.lookup(given).name.removesuffix("-sig")
        except (LookupError, ValueError):
            raise InputError(f"there is no encoding {quoted(given)}; try utf-8, utf-16 or cp1252") from None
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding, len(mark)
    wide = _wide_encoding(head[:4096])
    if given in ("utf-16", "utf-32"):
        return (wide if wide and wide.startswith(given) else f"{given}-le"), 0
    return given or wide, 0


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 and UTF-32 without a mark show as zero bytes in fixed places."""
    if head.count(0) < 2:
        return None
    zeros = [head[start::4].count(0) / max(1, len(head[start::4])) for start in range(4)]
    if zeros[3] == 1 and zeros[2] > 0.9 and zeros[0] < 0.1:
        return "utf-32-le"
    if zeros[0] == 1 and zeros[1] > 0.9 and zeros[3] < 0.1:
        return "utf-32-be"
    even, odd = (zeros[0] + zeros[2]) / 2, (zeros[1] + zeros[3]) / 2
    if max(even, odd) > 0.2 and min(even, odd) < 0.1 * max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def guess_encoding(data: bytes, complete: bool = False) -> str:
    """UTF-8 if ``data`` is valid as that or mostly so, else the likeliest legacy code page."""
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(data, complete)
    faults = text.count("\ufffd") - data.count("\ufffd".encode())
    if 2 * faults <= len(text) - len(text.encode("ascii", "ignore")):
        return "utf-8"
    words = _FOREIGN_WORD.findall(data)[:2000]
    sample = b" ".join(words)
    # Western text has an accent here and there, and statistics on a few such words mislead more than they help.
    if sum(bool(re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f].){2}", word)) for word in words) <= len(words) / 5:
        # A sign on its own, such as that of the pound, says nothing against the usual page.
        joined = b" ".join(word for word in words if re.search(rb"[A-Za-z\x81\x8d\x8f\x90\x9d]", word))
        return min(_LATIN_PAGES, key=lambda page: _oddities(joined.decode(page, "replace")) + (page != "cp1252"))
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"


def _oddities(words: str) -> int:
    """How often a decoding puts a symbol inside a word, or a capital after a small letter."""
    odd = 3 * words.count("\ufffd")
    for before, letter in pairwise(" " + words):
        if not letter.isascii() and letter not in _PUNCTUATION:
            odd += (not letter.isalpha() or letter in "\u0178\u0192") + (letter.isupper() and before.islower())
    return odd


class Transcoder:
    """Turns chunks of text into valid UTF-8 with line feeds. A missing encoding is settled at the first non-ASCII."""

    def __init__(self, name: str, encoding: str | None) -> None:
        self.name, self.encoding = name, encoding
        self._decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
        self._line = 1

    def convert(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        """The converted chunks. They end anywhere in a line, but never inside a character."""
        after_return = False
        for text in self._decoded(chunks):
            if not text:
                continue
            skip = after_return and text.startswith(b"\n")
            after_return = text.endswith(b"\r")
            text = unix_lines(text[1:] if skip else text)
            if b"\0" in text:
                raise InputError(
                    f"{self.name}, line {self._line + text.count(10, 0, text.index(0))}: a zero byte, so the file is "
                    f"damaged or not text; if it is text in a wide encoding, name that with {option('encoding')}"
                )
            self._line += count_lines(text)
            yield text

    def _decoded(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        pieces = iter(chunks)
        for chunk in pieces:
            if self._decoder is None and not chunk.isascii():
                chunk += next(pieces, b"")  # So that a character cut in two is not judged by its first half.
                self._settle(chunk)
            waiting = self._decoder is not None and self._decoder.getstate()[0]
            plain = self.encoding in (None, "utf-8") and not waiting and chunk.isascii()
            yield chunk if plain else self._decode(chunk, final=False)
        if self._decoder is not None:
            yield self._decode(b"", final=True).removesuffix(b"\x1a")

    def _settle(self, chunk: bytes) -> None:
        self.encoding = guess_encoding(chunk + b"\n" if chunk[:-1].isascii() else chunk)
        self._decoder = codecs.getincrementaldecoder(self.encoding)()
        if self.encoding != "utf-8" and b"\0" not in chunk and (word := _FOREIGN_WORD.search(chunk)):
            notice(
                f"{self.name} is not UTF-8 and was read as {self.encoding}, which gives "
                f"{quoted(word[0].decode(self.encoding, 'replace'))}; if that is wrong, give {option('encoding')}"
            )

    def _decode(self, chunk: bytes, final: bool) -> bytes:
        assert self._decoder is not None and self.encoding is not None
        try:
            # Files joined end to end leave byte-order marks in the middle.
            return self._decoder.decode(chunk, final).replace("\ufeff", "").encode()
        except UnicodeError as error:
            before = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
            line = self._line + unix_lines(before.decode(self.encoding, "ignore").encode()).count(b"\n")
            raise InputError(
                f"{self.name}, line {line}: not valid {self.encoding}; name the file's encoding with "
                f"{option('encoding')}"
            ) from None


def unix_lines(text: bytes) -> bytes:
    """``text`` with every line end as one line feed."""
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def count_lines(text: bytes) -> int:
    """The number of line feeds, several times as fast as ``bytes.count``."""
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == 10))
