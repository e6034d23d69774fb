"""Writing for people. Nothing here interprets markup, and no text from a file can steer the terminal."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TextIO

from uniqcover.base.phrases import printable
from uniqcover.errors import for_shell

CLOSED_PIPE = 141
"""The status that a shell reports for a program whose reader went away."""


def shown_id(label: object) -> str:
    """An id in full, in quotes when it is empty or has spaces at an end."""
    text = str(label)
    return printable(text if text and text == text.strip() else f'"{text}"')


def say(*lines: str) -> None:
    """Print lines of the answer on standard output."""
    try:
        _write(sys.stdout, [printable(line) for line in lines])
    except BrokenPipeError:
        sys.exit(CLOSED_PIPE)


def say_bytes(pieces: Iterable[bytes]) -> None:
    """Write data to standard output as it is."""
    try:
        sys.stdout.buffer.writelines(pieces)
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        sys.exit(CLOSED_PIPE)


def say_json(fields: Mapping[str, Any]) -> None:
    """Print one JSON object on standard output."""
    say(*as_json(fields).split("\n"))


def as_json(fields: Mapping[str, Any]) -> str:
    """An object in plain ASCII, which reads back the same under any encoding. Each key and each record has a line."""
    encode = json.JSONEncoder(default=str, allow_nan=False).encode

    def laid_out(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n    " + ",\n    ".join(map(encode, value)) + "\n  ]"
        return encode(value)

    entries = ",\n".join(f"  {encode(key)}: {laid_out(value)}" for key, value in fields.items())
    return f"{{\n{entries}\n}}".replace("\x7f", "\\u007f")


def remark(message: str) -> None:
    """Print a notice or an error on standard error, with its options as flags."""
    with suppress(OSError):
        _write(sys.stderr, [printable(line) for line in for_shell(message).split("\n")])


def _write(stream: TextIO | None, lines: Sequence[str]) -> None:
    if stream is not None:
        encoding = getattr(stream, "encoding", None) or "utf-8"
        stream.write("".join(f"{line}\n" for line in lines).encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()


def columns(rows: Sequence[Sequence[str]], align: str) -> list[str]:
    """Rows of cells as lines. ``align`` has a "<" or ">" for each column. Cells are never cut, so put ids last.

    >>> columns([("7", "a"), ("1,000", "b")], "><")
    ['    7  a', '1,000  b']
    """
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True)).rstrip(" ")
        for row in rows
    ]
