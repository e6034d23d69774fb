"""What the graph and hypergraph formats share: a header of counts, then lines of numbers that must agree with it."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.arrays import Amounts, Flags, Longs
from uniqcover.base.masks import first_where
from uniqcover.core.set_system import MOST_IDS, SetSystem
from uniqcover.errors import InputError, option, quoted
from uniqcover.io import limits
from uniqcover.io.formats.batches import ReadState, SetBatch, streamed_costs
from uniqcover.io.formats.memberships import ids_at
from uniqcover.io.source.input import CHUNK_SIZE, Source
from uniqcover.io.tables.columns import filled, keep, matching, offsets_of, to_numpy
from uniqcover.io.tables.numbers import with_all_digits
from uniqcover.io.tables.rows import CellRows, block_lines

COUNT = "[0-9]{1,18}"
"""A whole number that fits 64 bits."""
_AMOUNT = r"^\+?(?:[0-9]{1,60}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?0?[0-9]{1,2})?$"
_FIRST_LINE = re.compile(rf"(?:\s*+[%#].*+)*+\s*+({COUNT}(?:[ \t]+{COUNT}){{1,3}})[ \t]*(?:\n|\Z)")


class Lists(NamedTuple):
    """Consecutive sets, their members as positions from 0, and any amounts that came with them."""

    sizes: Longs
    members: Longs
    weights: Amounts | None = None
    costs: Amounts | None = None


class CountedFile:
    """The words on each line of a file in the format ``form``. Lines that match ``comment`` are left out.

    Attributes:
        header: The words on the first line that is not blank.
        blocks: The rows after it. With ``blanks``, a blank line is a row without cells.
    """

    def __init__(self, source: Source, form: str, comment: str, size: int = CHUNK_SIZE, blanks: bool = False) -> None:
        self.name, self.form = source.name, form
        blocks = (split_block(*block, comment, blanks) for block in source.blocks(size))
        self.header: list[str] = []
        self.header_line = 1
        self.blocks: Iterator[CellRows] = blocks
        for rows in blocks:
            if len(rows.cells):
                at = int(np.argmax(rows.sizes > 0))
                self.header, self.header_line = rows.cells[: int(rows.sizes[at])].to_pylist(), int(rows.lines[at])
                self.blocks = chain([rows.between(at + 1)], blocks)
                break

    def fault(self, cause: str, line: Any = None) -> InputError:
        """An error about a line, by default the header."""
        return format_fault(self.name, self.form, self.header_line if line is None else line, cause)

    def counts(self, words: list[str], least: int, most: int, expected: str) -> list[int]:
        """The numbers in some words of the header, which should read ``expected``."""
        if not least <= len(words) <= most or not all(re.fullmatch(COUNT, word) for word in words):
            raise self.fault(f"the header is {quoted(' '.join(self.header), 40)}, but it must be {expected}")
        return list(map(int, words))

    def check_count(self, declared: int, found: int, what: str) -> None:
        """Refuse a file that has more or less of something than its header says."""
        if declared != found:
            raise self.fault(f"the header declares {declared:,} {what} but the file holds {found:,}")

    def check_widths(self, rows: CellRows, fits: Flags, expected: str) -> None:
        """Refuse the first row that does not fit."""
        if (row := first_where(~fits)) is not None:
            raise self.fault(f"{rows.sizes[row]:,} values where {expected}", rows.lines[row])

    def positions(self, rows: CellRows, count: int, what: str) -> Longs:
        """All cells, which are ids from 1 to ``count``, as positions from 0."""
        count = min(count, MOST_IDS)
        fits = to_numpy(pc.ascii_is_decimal(rows.cells)) & (to_numpy(pc.binary_length(rows.cells)) <= 18)
        ids = np.zeros(len(fits), np.int64)
        ids[fits] = to_numpy(keep(rows.cells, fits).cast(pa.int64()))
        if (at := first_where((ids < 1) | (ids > count))) is not None:
            cause = f"there is no {what} {quoted(rows.cells[at].as_py(), 40)}: they are numbered from 1 to {count:,}"
            raise self.fault(cause, rows.line_of(at))
        return ids - 1

    def amounts(self, rows: CellRows, what: str) -> Amounts:
        """All cells as weights or costs."""
        if (at := first_where(~matching(rows.cells, _AMOUNT))) is not None:
            shown = quoted(rows.cells[at].as_py(), 40)
            raise self.fault(f"the {what} is {shown}, but it must be a number that is not negative", rows.line_of(at))
        cells = rows.cells.to_pylist()
        return with_all_digits(cells, np.array(list(map(float, cells)), np.float64))


def format_fault(name: str, form: str, line: Any, cause: str) -> InputError:
    """The refusal of a line that its format does not allow."""
    return InputError(
        f"{name}, line {line}: {cause}; check that this is a whole file in {form} format, or give another "
        f"{option('format')}"
    )


def split_block(first: int, block: bytes, comment: str, blanks: bool = False) -> CellRows:
    """The words on each line of a block that is no comment."""
    lines, numbers = block_lines(first, block)
    wanted = ~matching(lines, rf"^\s*(?:{comment})")
    rows = CellRows.split(keep(lines, wanted), numbers[wanted])
    rows = rows.only(filled(rows.cells))
    if not blanks:
        return rows
    sizes = np.zeros(block.count(b"\n"), np.int64)
    sizes[rows.lines - first] = rows.sizes
    kept = np.delete(np.arange(len(sizes)), numbers[~wanted] - first)
    return CellRows(rows.cells, sizes[kept], first + kept)


def column(rows: CellRows, place: int) -> CellRows:
    """The cell at one place of every row. All rows must be long enough."""
    return CellRows(rows.column(place), np.ones(len(rows.sizes), np.int64), rows.lines)


def joined(name: str, parts: Iterable[Lists], n_elements: int) -> tuple[SetSystem, Any]:
    """The sets, numbered from 1 as their elements are, and their costs if they have any."""
    found, nothing = list(parts), np.zeros(0, np.int64)
    sizes = np.concatenate([nothing, *(part.sizes for part in found)])
    members = np.concatenate([nothing, *(part.members for part in found)])
    limits.check_declared(name, n_elements, "nodes", len(members))
    system = SetSystem.from_rows(offsets_of(sizes), members, range(1, len(sizes) + 1), range(1, n_elements + 1))
    weights = [part.weights for part in found if part.weights is not None]
    costs = [part.costs for part in found if part.costs is not None]
    system = system.replace(weights=np.concatenate(weights) if weights else None)
    return system, np.concatenate(costs) if costs else None


def streamed(state: ReadState, parts: Iterable[Lists]) -> Iterator[SetBatch]:
    """The sets with the ids that `joined` gives them, and with their costs if those are asked for."""
    done = 0
    for part in parts:
        costs = None
        if state.options.file_costs and part.costs is not None:
            costs = streamed_costs(part.costs, partial(_at_set, state.name, done))
        numbers, done = done + 1 + np.arange(len(part.sizes)), done + len(part.sizes)
        yield SetBatch(state.name, CellRows(ids_at(part.members), part.sizes, numbers), costs=costs)


def _at_set(name: str, done: int, row: int) -> str:
    return f"{name}, set {done + row + 1}"


def weighted_stream(name: str) -> InputError:
    """The refusal to stream a file whose weights would be lost."""
    return InputError(f"{name} gives its nodes weights, which a stream cannot take from it; use `uniqcover solve`")


def first_counts(source: Source) -> list[int]:
    """The two to four whole numbers on the first line that is no comment, or none."""
    found = _FIRST_LINE.match(source.sample)
    return list(map(int, found[1].split())) if found else []


def sample_numbers(source: Source, due: int) -> list[list[int]] | None:
    """The sampled lines below `first_counts`, blank ones too, if they hold whole numbers and could be ``due`` lines."""
    comments = sum(line[0] == "%" for line in source.sample_lines) if "%" in source.sample else 0
    if len(source.sample_lines) - comments - 1 > due or (source.complete and source.sample.count("\n") < due):
        return None
    if "counted" not in source.kept:
        found = _FIRST_LINE.match(source.sample)
        below = source.sample[found.end() :] if found else ""
        lines = [line for line in below.splitlines() if not line.lstrip().startswith(("%", "#"))]
        plain = found and not re.search(r"[^0-9 \t]|[0-9]{19}", " ".join(lines))
        source.kept["counted"] = [list(map(int, line.split())) for line in lines] if plain else None
    return source.kept["counted"]
