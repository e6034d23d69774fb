"""One set a line, its elements separated by white space."""

import re

from uniqcover.errors import notice, option, quoted
from uniqcover.io import samples
from uniqcover.io.formats import baskets
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.format import Format
from uniqcover.io.options import Options
from uniqcover.io.tables.rows import CellRows

COUNTS = re.compile(r"[0-9]{1,15}(?:[\s,;]+[0-9]{1,15}){0,2}[,;]*")
"""A line that could count the sets, the elements and the memberships."""
_SURE_COUNT = 100
"""From this many lines on, a first line that holds their number is hardly chance."""


def parse(first: int, block: bytes, state: ReadState) -> SetBatch:
    """A set's id is its line number."""
    return baskets.listed_sets(CellRows.split(*state.comments.content(first, block)), state)


def review(name: str, rows: CellRows, options: Options) -> None:
    """Give notice of cells that were probably not meant as elements."""
    top = rows.cells[: samples.CELLS].to_pylist()
    listed = [cell for cell in top if re.fullmatch(r"[^,;]+[,;]|[0-9]+(?:[,;][0-9]+)+", cell)]
    if listed and 2 * len(listed) >= len(top):
        notice(f"{name}: {quoted(listed[0])} was read as one element; {option('format', 'baskets')} would split it")
    if "#" in top:
        line = rows.line_of(top.index("#"))
        notice(f"{name}, line {line}: # and the words after it were read as elements; a comment needs its own line")
    first = " ".join(top[: int(rows.sizes[:1].sum())])
    if first.startswith(("% ", "%%", "// ")):
        notice(f"{name}, line {rows.lines[0]}: {quoted(first)} was read as a set; only # begins a comment")
    elif options.header is None and _counts_lines(first, len(rows.sizes) - 1):
        notice(
            f"{name}, line {rows.lines[0]}: this was read as a set; if it counts the other lines, give "
            f"{option('header', True)}"
        )
    else:
        baskets.review(name, rows, options)


def _counts_lines(line: str, n_lines: int) -> bool:
    return n_lines >= _SURE_COUNT and bool(COUNTS.fullmatch(line)) and str(n_lines) in line.split()


FORMAT = Format(
    "lines",
    "each line is a set",
    "one set a line",
    keywords=("set_column",),
    parse=parse,
    review=review,
    variant=lambda options: None if options.delimiter in (None, " ") else baskets.FORMAT,
    scannable=True,
)
