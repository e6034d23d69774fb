"""Finding a text file's delimiter, and reading its rows one by one. The careful way: slow, but it knows each line."""

import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from uniqcover.errors import InputError
from uniqcover.io import limits, samples
from uniqcover.io.source.input import Source
from uniqcover.io.tables.header import Record, used_width

DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "pipes", " ": "spaces"}
COMMENT = re.compile(r"[ \t]*(?:#(?:[ #]|\t?$)|%(?:[ %]|$))")
"""A line that is a comment whatever else the file holds."""
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*$', re.IGNORECASE | re.MULTILINE)


class _QuoteError(Exception):
    pass


def records(
    name: str,
    text: str,
    delimiter: str,
    first: int = 1,
    *,
    strict: bool = True,
    blank: bool = False,
    skip: Callable[[int, str], object] = lambda _, line: COMMENT.match(line),
) -> Iterator[Record]:
    """The rows that are not empty, nor on lines to ``skip``. Unless ``strict``, a badly quoted row is one cell.

    With ``blank``, a row of several empty cells comes too.
    """
    lines = enumerate(io.StringIO(text, newline="\n"), first)
    for number, line in lines:
        if skip(number, line) or (number == 1 and _DECLARED.match(line)):
            continue
        if '"' not in line:
            cells = line.split(None if delimiter == " " else delimiter)
        else:
            try:
                cells = _quoted_cells(line, lines, delimiter)
            except _QuoteError as error:
                if strict:
                    raise InputError(f'{name}, line {number}: {error}; write a quote inside a cell as ""') from None
                cells = [line]
        cells = [cell.strip() for cell in cells]
        if any(cells) or (blank and len(cells) > 1):
            yield number, cells


def _quoted_cells(line: str, more: Iterator[tuple[int, str]], delimiter: str) -> list[str]:
    """One row with quotes. The csv module either refuses spaces beside quotes or lets a lost quote swallow rows."""
    marks = " \t" if delimiter == " " else re.escape(delimiter)
    gap = "[ \u00a0]*+" if delimiter == "\t" else "[ \t\u00a0]*+"
    opening, plain = re.compile(f'{gap}"'), re.compile(f"{gap}[^{marks}\n]*")
    inside, after = re.compile('(?:[^"]++|"")*+'), re.compile(f"{gap}(?=[{marks}\n]|$)|(?=[{marks}])")
    cells, at = [], 0
    while True:
        if found := opening.match(line, at):
            pieces, at = [], found.end()
            while (found := inside.match(line, at)) and found.end() == len(line):
                pieces.append(found[0])
                line, at = next(more, (0, ""))[1], 0
                if not line:
                    raise _QuoteError("a quote opens here and never closes")
            assert found is not None
            cells.append("".join([*pieces, found[0]]).replace('""', '"'))
            if not (found := after.match(line, found.end() + 1)):
                raise _QuoteError("a quoted cell has more text after its closing quote")
        else:
            found = plain.match(line, at)
            assert found is not None
            cells.append(found[0])
        at = found.end() + 1
        if at > len(line) or line[at - 1] == "\n":
            return [cell for cell in cells if cell.strip()] if delimiter == " " else cells


def is_remark(cells: list[str], width: int) -> bool:
    """A row such as ``#note`` is a comment, but ``#tag,7`` in a table of two columns is data."""
    return cells[0].startswith(("#", "%")) and (len(cells) != width or used_width(cells) == 1 < width)


def without_remarks(top: list[Record]) -> list[Record]:
    """The first rows of a table without those that `is_remark` finds."""
    widths = Counter(len(cells) for _, cells in top if not cells[0].startswith(("#", "%")))
    widths = widths or Counter(len(cells) for _, cells in top)
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    return [record for record in top if not is_remark(record[1], width)]


def declared_delimiter(source: Source) -> str | None:
    """The delimiter in a first line such as ``sep=;``, which Excel understands."""
    declared = _DECLARED.match(source.sample)
    return declared[1] if declared and declared[1] in DELIMITERS else None


def sample_records(source: Source, delimiter: str, most: int = samples.ROWS) -> list[Record]:
    """The first rows of a file."""
    return list(islice(records(source.name, source.sample, delimiter, strict=False), most))


def telling_records(source: Source, delimiter: str, most: int = samples.ROWS) -> list[Record]:
    """The first rows that can show the delimiter. Sets that are sorted by size begin with many that cannot."""
    lines = source.sample_lines
    start = next((at for at, line in enumerate(lines) if any(mark in line for mark in DELIMITERS)), 0)
    text = source.sample if start < samples.PATTERN_ROWS else "\n".join(lines[start:])
    return list(islice(records(source.name, text, delimiter, strict=False), most))


def find_delimiter(source: Source) -> str:
    """The mark that cuts the most rows into the same number of cells. A space stands for any run of white space."""
    if declared := declared_delimiter(source):
        return declared
    best, best_score = "\t" if source.suffix in (".tsv", ".tab") else ",", (0.0, 0.0)
    for delimiter in DELIMITERS:
        if delimiter not in source.sample or (delimiter == " " and (best_score[0] > 0.5 or source.suffix == ".csv")):
            continue
        rows = [cells for _, cells in telling_records(source, delimiter, samples.PATTERN_ROWS)]
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
        if not widths:
            continue
        score = (widths.total() / len(rows), max(widths.values()) / len(rows))
        if delimiter == "," and score == (1, 1) and best_score[0] < 0.6:
            return delimiter
        if best == "\t" and delimiter != " " and best_score[0] > 0.5:
            continue  # Cells hold commas far more often than tabs.
        if best == ";" and delimiter == "," and best_score[0] > 0.5 and score[1] <= best_score[1] + 0.25:
            continue  # Decimal commas.
        if score > best_score:
            best, best_score = delimiter, score
    return best


def whole_rows(source: Source, delimiter: str, size: int) -> Iterator[tuple[int, bytes]]:
    """As `Source.blocks`, but no block ends inside a quoted cell."""
    mark = re.escape(delimiter.encode())
    gap = b" *+" if delimiter != " " else b""
    comment = rb"(?<![^\n])[ \t]*+[#%][ #%][^\n]*+"
    cell = rb'(?<![^\n%b])%b"(?:[^"]++|"")*+"|(?!%b")[^\n%b]++|[\n%b]' % (mark, gap, gap, mark, mark)
    closed = re.compile(rb"(?:%b|%b)*+" % (comment, cell))
    held, start = b"", 1
    for line, block in source.blocks(size):
        if held and b'"' not in block:
            held += block
        else:
            start, held = (start, held + block) if held else (line, block)
            if b'"' not in held or is_regular(held, delimiter) or closed.fullmatch(held):
                yield start, held
                held = b""
        limits.check_line(source.name, start, len(held))
    if held:
        yield start, held


def is_regular(block: bytes, delimiter: str) -> bool:
    """Whether every quote in a block stands where RFC 4180 puts it, so that all parsers agree on the cells."""
    data = np.frombuffer(block, np.uint8)
    quotes = np.flatnonzero(data == 34)
    allowed = np.zeros(256, np.bool_)
    allowed[[10, 34, ord(delimiter)]] = True
    # A block ends in a line feed, so the byte "before" the first one is allowed too.
    return len(quotes) % 2 == 0 and bool(allowed[data[quotes[::2] - 1]].all() and allowed[data[quotes[1::2] + 1]].all())
