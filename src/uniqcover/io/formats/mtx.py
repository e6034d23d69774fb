"""Matrix Market. Rows are sets, columns are elements, and every entry that is not zero is a membership."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.masks import first_where
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError
from uniqcover.io import limits
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.format import Format
from uniqcover.io.formats.memberships import NumberedSets
from uniqcover.io.formats.reading import Reading
from uniqcover.io.formats.tokens import Tokens, number_blocks
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source
from uniqcover.io.tables.rows import CellRows

_LAYOUT = "rows are sets and columns are elements"
_VALUES = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
_BANNER = re.compile(
    rf"\s*%%?MatrixMarket\s+matrix\s+(coordinate|array)\s+({'|'.join(_VALUES)})\s+"
    r"(general|symmetric|skew-symmetric|hermitian)\b",
    re.IGNORECASE,
)


class _Header(NamedTuple):
    """Each entry is ``size`` numbers on a line of its own. The last ``n_values`` are its value."""

    coordinates: bool
    symmetry: str
    height: int
    width: int
    n_entries: int
    size: int
    n_values: int

    @property
    def length(self) -> int:
        """The numbers on the line of sizes."""
        return 2 + self.coordinates


def read(source: Source, options: Options) -> Reading:
    """Sets and elements are numbered from 1. A symmetric file's other triangle is filled in."""
    banner = _banner(source)
    tokens = Tokens.of(source, "mtx", comment="%")
    header, found = _header(banner, tokens), len(tokens.rows.sizes) - 1
    _check_declared(source.name, header, found)
    starts = _starts(tokens, header, 1)
    _check_count(tokens, header, found)
    rows, columns, _ = _memberships(tokens, header, starts, 0)
    system = SetSystem.from_pairs(rows, columns, range(1, header.height + 1), range(1, header.width + 1))
    return Reading(system, _LAYOUT, [] if header.symmetry == "general" else [header.symmetry])


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """A row for each entry that is not zero."""
    name, banner, transpose = state.name, _banner(source), state.options.transpose
    blocks = (Tokens(name, "mtx", rows) for rows in number_blocks(source, state.block_size, "%"))
    first = next(blocks, None) or Tokens(name, "mtx", CellRows.join([]))
    header, sets, done = _header(banner, first), NumberedSets(name), 0
    triangle = not header.coordinates and header.symmetry != "general"  # It needs an array as long as its side.
    _check_declared(name, header, 0 if triangle else header.n_entries)
    for tokens in chain([first], blocks):
        starts = _starts(tokens, header, int(tokens is first))
        if done + len(starts) <= header.n_entries:
            rows, columns, places = _memberships(tokens, header, starts, done)
            yield from sets.add(*((columns, rows) if transpose else (rows, columns)), tokens.lines_of(places))
        done += len(starts)
    _check_count(first, header, done)
    yield from sets.up_to(header.width if transpose else header.height)


def _banner(source: Source) -> list[str]:
    if (banner := _BANNER.match(source.sample)) is None:
        raise InputError(
            f"{source.name}, line 1: the first line must be like '%%MatrixMarket matrix coordinate pattern general'"
        )
    return list(map(str.lower, banner.groups()))


def _header(banner: list[str], tokens: Tokens) -> _Header:
    storage, field, symmetry = banner
    height, width = tokens.count(0, "the number of rows"), tokens.count(1, "the number of columns")
    if symmetry != "general" and height != width:
        raise tokens.fault(0, f"a {symmetry} matrix must be square")
    coordinates, n_values = storage == "coordinate", _VALUES[field]
    if coordinates:
        count = tokens.count(2, "the number of entries")
    elif symmetry == "general":
        count = height * width
    else:
        count = height * (height + 1) // 2 - (symmetry == "skew-symmetric") * height
    size = 2 + n_values if coordinates else max(1, n_values)
    header = _Header(coordinates, symmetry, height, width, count, size, n_values)
    if tokens.rows.sizes[0] != header.length:
        raise tokens.fault(0, f"the line of sizes must hold {header.length} numbers")
    return header


def _check_declared(name: str, header: _Header, entries: int) -> None:
    for count, what in ((header.height, "rows"), (header.width, "columns")):
        limits.check_declared(name, count, what, entries)


def _check_count(top: Tokens, header: _Header, found: int) -> None:
    if found != header.n_entries:
        raise top.fault(0, f"{header.n_entries:,} entries are declared but {found:,} follow")


def _starts(tokens: Tokens, header: _Header, skipped: int) -> Longs:
    """Where each entry starts, below ``skipped`` lines of sizes."""
    sizes, start = tokens.rows.sizes[skipped:], skipped * header.length
    if (row := first_where(sizes != header.size)) is not None:
        raise tokens.fault(start + row * header.size, f"{sizes[row]:,} numbers where an entry has {header.size}")
    return start + header.size * np.arange(len(sizes))


def _memberships(tokens: Tokens, header: _Header, starts: Longs, done: int) -> tuple[Longs, Longs, Longs]:
    """The row, the column and the start of the memberships among some entries, which follow the first ``done``."""
    if header.coordinates:
        rows = tokens.positions(starts, header.height, "row")
        columns = tokens.positions(starts + 1, header.width, "column")
    elif header.symmetry == "general":
        columns, rows = np.divmod(done + np.arange(len(starts)), max(1, header.height))
    else:  # The lower triangle, column by column.
        entries, lengths = done + np.arange(len(starts)), np.arange(header.height, 0, -1)
        ends = np.cumsum(lengths - (header.symmetry == "skew-symmetric"))
        columns = np.searchsorted(ends, entries, side="right")
        rows = header.height - (ends[columns] - entries)
    if header.n_values:
        last = starts + header.size - 1
        held = (tokens.values[last] != 0) | (tokens.values[last - header.n_values + 1] != 0)
        rows, columns, starts = rows[held], columns[held], starts[held]
    if header.symmetry != "general":
        rows, columns, starts = np.concatenate([rows, columns]), np.concatenate([columns, rows]), np.tile(starts, 2)
    return rows, columns, starts


def _has_banner(source: Source) -> bool:
    return not source.container and bool(re.match(r"\s*%%?MatrixMarket", source.sample, re.IGNORECASE))


FORMAT = Format(
    "mtx",
    "it is a Matrix Market file",
    _LAYOUT,
    signature=_has_banner,
    suffixes=(".mtx",),
    batches=batches,
    read=read,
    transposable=True,
)
