"""One JSON document, read a value at a time.

Each value goes to the decoder that reads whole documents, so numbers keep their spelling and the refusals are the same.
"""

import codecs
import json
import re
from collections.abc import Iterator
from typing import Any

from uniqcover.errors import InputError
from uniqcover.io import limits
from uniqcover.io.formats.documents import LINE_DECODER, RepeatedKeyError, invalid, repeated_key, too_deep
from uniqcover.io.source.input import Source

_SPACE = re.compile(r"[ \t\n\r]*")
_LONGEST_WORD = 16
"""A value that fails this near the end of the text at hand may only be cut short, as in ``-Infin`` or ``\\u00``."""


class JsonReader:
    """Walks the outer objects and lists of a document, and holds only the value that it is at."""

    def __init__(self, source: Source, size: int) -> None:
        self._name, self._chunks = source.name, source.text_chunks(size)
        self._utf8 = codecs.getincrementaldecoder("utf-8")()
        self._text, self._at = "", 0
        self._dropped = self._lines = self._columns = 0

    @property
    def position(self) -> int:
        """Characters passed so far."""
        return self._dropped + self._at

    def peek(self) -> str:
        """The next character that is no white space, or "" at the end."""
        while True:
            self._at = self._after_space(self._at)
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def peek_inside(self) -> str:
        """The character after that one."""
        self.peek()
        while (at := self._after_space(self._at + 1)) >= len(self._text) and self._read_more():
            pass
        return self._text[at : at + 1]

    def skip_comments(self) -> None:
        """Pass the lines that begin with # or //."""
        while (first := self.peek()) == "#" or (first == "/" and self.peek_inside() == "/"):
            while (end := self._text.find("\n", self._at)) < 0 and self._read_more():
                pass
            self._at = len(self._text) if end < 0 else end

    def value(self) -> Any:
        """The next value, whole."""
        self.peek()
        while True:
            try:
                value, end = LINE_DECODER.raw_decode(self._text, self._at)
            except RepeatedKeyError as error:
                raise repeated_key(self._name, error) from None
            except RecursionError:
                raise too_deep(self._name) from None
            except json.JSONDecodeError as error:
                ahead = error.pos - self._at
                cut = error.msg.startswith("Unterminated") or error.pos + _LONGEST_WORD > len(self._text)
                if not (cut and self._read_more()):
                    raise self._invalid(error.msg, self._at + ahead) from None
            else:
                if end + _LONGEST_WORD <= len(self._text) or not self._read_more():  # A number might go on.
                    self._at = end
                    return value

    def items(self) -> Iterator[Any]:
        """The values in the list that comes next."""
        return (self.value() for _ in self._members("]"))

    def names(self) -> Iterator[str]:
        """The keys of the object that comes next. The caller reads each one's value before it asks for another."""
        for _ in self._members("}"):
            if self.peek() != '"':
                raise self._invalid("Expecting property name enclosed in double quotes", self._at)
            key = self.value()
            self._expect(":")
            yield key

    def skip(self) -> None:
        """Pass the next value, which may be a long list or object."""
        if self.peek() == "{":
            for _ in self.names():
                self.value()
        elif self.peek() == "[":
            for _ in self.items():
                pass
        else:
            self.value()

    def end(self) -> None:
        """Refuse anything after the document."""
        if self.peek():
            raise self._invalid("Extra data", self._at)

    def _members(self, closing: str) -> Iterator[None]:
        self.peek()
        self._at += 1
        if self.peek() != closing:
            yield None
            while self.peek() != closing:
                self._expect(",")
                yield None
        self._at += 1

    def _expect(self, mark: str) -> None:
        if self.peek() != mark:
            raise self._invalid(f"Expecting {mark!r} delimiter", self._at)
        self._at += 1

    def _after_space(self, at: int) -> int:
        found = _SPACE.match(self._text, at)
        return found.end() if found else at

    def _read_more(self) -> bool:
        """At least double the text at hand, so that a long value is seldom parsed again. At the end, change nothing."""
        held, pieces = len(self._text) - self._at, []
        if held > limits.LONGEST_LINE:
            raise InputError(
                f"{self._name}, line {self._place(self._at)[0]}: this JSON value is longer than the limit of "
                f"{limits.LONGEST_LINE / 2**20:g} MiB; check its quotes and brackets, or use `uniqcover solve`"
            )
        for chunk in self._chunks:
            pieces.append(self._utf8.decode(chunk))
            if (held := held - len(pieces[-1])) < 0:
                break
        if not pieces:
            return False
        line, column = self._place(self._at)
        self._dropped, self._lines, self._columns = self.position, line - 1, column - 1
        self._text, self._at = "".join([self._text[self._at :], *pieces]), 0
        return True

    def _place(self, at: int) -> tuple[int, int]:
        """The line and the column, from 1."""
        start = self._text.rfind("\n", 0, at) + 1
        return self._lines + self._text.count("\n", 0, at) + 1, at - start + 1 + (0 if start else self._columns)

    def _invalid(self, cause: str, at: int) -> InputError:
        line, column = self._place(at)
        return invalid(f"{self._name}, line {line}", column, cause, one_line=False)


def in_parts(reader: JsonReader, found: Iterator[Any], size: int) -> Iterator[list[Any]]:
    """What is found in the document, in a list for about every ``size`` characters."""
    part: list[Any] = []
    start = reader.position
    for item in found:
        part.append(item)
        if reader.position - start >= size:
            yield part
            part, start = [], reader.position
    if part:
        yield part
