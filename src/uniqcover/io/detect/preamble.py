"""Lines above the data that would pass for sets: another format's comments, or counts of what follows."""

import re
from itertools import permutations

from uniqcover.errors import InputError, option, quoted
from uniqcover.io import samples
from uniqcover.io.formats.lines import COUNTS
from uniqcover.io.formats.registry import format_named
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source

_COMMENT = re.compile(r"%|//+ |(?:!+|--+|/?\*+|\\+)(?: |$)|;+ [^;]*$")
"""The start of a comment as other formats write it."""
_POSSIBLE_COMMENT = re.compile(r"[%!@*\\]|//|--|;[^;]*$|c\s+[^\d\s]|c$")
"""The start of a line that is a comment or a keyword if all other lines hold only numbers."""
_NUMBERS = re.compile(r"[-+.,;:\d\s]+")
_LABEL = re.compile(r"\b[A-Za-z_]+ *= *")
"""The name of a count, as in ``n=5 m=3``."""
_LONGEST_COUNTS = 200
"""Characters in a line of counts."""
_FEWEST_LINES, _MANY_LINES = 3, 10
"""Counts of fewer lines fit by chance. From many lines on, one exact count is enough if the others are large enough."""
_SIZE_FACTOR = 3
"""How far a count may be from the number of lines that the size of a long file suggests."""


def refuse_comments(source: Source, options: Options, form: str) -> None:
    """Refuse a file that was about to be read as ``form``, in which only ``#`` begins a comment, if it has others."""
    numbered = enumerate(map(str.strip, source.sample.split("\n", samples.ROWS)[: samples.ROWS]), 1)
    lines = {number: line for number, line in numbered if line and not line.startswith("#")}
    if options.header and lines:
        del lines[min(lines)]
    marked = [number for number, line in lines.items() if _POSSIBLE_COMMENT.match(line)]
    if not marked or len(marked) == len(lines):
        return
    rest = [lines[number] for number in lines.keys() - marked]
    # Words may have punctuation among them, but then it begins lines throughout the file.
    on_top = marked == list(lines)[: len(marked)] and _COMMENT.match(lines[marked[0]])
    numeric = all(map(_NUMBERS.fullmatch, rest))
    if on_top or numeric:
        graph = numeric and source.sample.startswith("%") and {len(line.split()) for line in rest} in ({2}, {3}, {4})
        edges = f". If each other line is an edge of a graph, give {option('format', 'edges')}"
        raise InputError(
            f"{source.name}, line {marked[0]}: {quoted(lines[marked[0]])} seems to be a comment or a keyword of "
            "another format. Begin such lines with # to have them skipped. To take them as sets too, give "
            f"{option('format', form)}{edges if graph else ''}"
        )


def refuse_counts(source: Source, options: Options, form: str) -> None:
    """Refuse a file that was about to be read as ``form`` if its first line counts what follows."""
    lines = source.sample_lines
    if options.header is not None or len(lines) <= _FEWEST_LINES:
        return
    if lines[0].isdecimal() and lines[1].isdecimal() and _counted(source, " ".join(lines[:2]), lines[2:], form):
        raise InputError(
            f"{source.name}: its first two lines seem to count what follows. Begin them with # to have them skipped. "
            f"To take them as sets too, give {option('format', form)}"
        )
    if not (widths := _counted(source, lines[0], lines[1:], form)):
        return
    readings = [form, "pairs"] if widths == {2} else [form]
    if widths in ({2}, {3}):
        readings.append("edges")
    advice = "".join(
        f"\n  {option('format', name)} {option('header', True)} if {format_named(name).hint}" for name in readings
    )
    raise InputError(
        f"{source.name} can be read in more than one way: its first line, {quoted(lines[0])}, seems to count what "
        f"follows. To skip that line, give{advice}\nIf it is data too, give the format alone."
    )


def _counted(source: Source, first_line: str, lines: list[str], form: str) -> set[int]:
    """The lengths of the lines if ``first_line`` counts them, and otherwise nothing."""
    bare = _LABEL.sub("", first_line[:_LONGEST_COUNTS])
    if len(first_line) > _LONGEST_COUNTS or len(lines) < _FEWEST_LINES or not COUNTS.fullmatch(bare):
        return set()
    orders = list(permutations(map(int, re.findall(r"\d+", bare))))
    rows = [line.split() if form == "lines" else re.split(r"[,;|\t] *", line.strip(",;|")) for line in lines]
    cells = [cell for row in rows for cell in row]
    ids = {int(cell) for cell in cells if cell.isascii() and cell.isdigit() and len(cell) < 19}
    largest = max(ids, default=0)
    if source.complete:
        facts = {largest, largest + (0 in ids), len(set(cells)), len(cells)}
        fits = any(_fit(first, rest, len(rows), largest, facts) for first, *rest in orders)
    else:
        fits = any(
            _could_count(source, first, len(rows)) and min(rest or [first - 1]) >= largest for first, *rest in orders
        )
    return set(map(len, rows)) if fits and len(cells) > len(rows) else set()


def _fit(first: int, rest: list[int], n_lines: int, largest: int, facts: set[int]) -> bool:
    """Whether one count is that of the lines, and the others are those of the elements or the memberships."""
    roomy = n_lines >= _MANY_LINES or not largest
    return first == n_lines and all(count in facts or (roomy and count >= largest) for count in rest)


def _could_count(source: Source, count: int, n_seen: int) -> bool:
    """Whether a file of which only the start is known could have this many lines."""
    if count <= n_seen or source.compression or not source.size:
        return count > n_seen
    expected = n_seen * source.size / len(source.head)
    return expected / _SIZE_FACTOR <= count <= expected * _SIZE_FACTOR
