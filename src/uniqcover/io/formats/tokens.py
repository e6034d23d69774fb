"""The numbers of a benchmark file, as one sequence that remembers its lines."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.amounts import FLOAT_LIMIT
from uniqcover.base.arrays import Amounts, Floats, Longs
from uniqcover.base.masks import first_where
from uniqcover.errors import InputError, quoted
from uniqcover.io import limits
from uniqcover.io.formats.batches import streamed_costs
from uniqcover.io.source.input import CHUNK_SIZE, Source
from uniqcover.io.tables.columns import from_numpy, keep, matching, to_numpy
from uniqcover.io.tables.numbers import with_all_digits
from uniqcover.io.tables.rows import CellRows, content_lines

_LONG_SAMPLE = 50
"""From this many lines on, a file that ends too early still resembles its format. Fewer would fit by chance."""
_LONGEST_LIST = limits.LONGEST_LINE // 8
"""Numbers in one list of a stream. Without a limit, a wrong length would draw in the rest of the file."""


class NumberSample(NamedTuple):
    """The start of a text of numbers that begins with two counts. It is ``open_ended`` if more may be missing."""

    rows: list[list[str]]
    numbers: list[float]
    open_ended: bool

    def holds_lists(self, at: int, count: int, lead: int, largest: int) -> bool:
        """Whether ``count`` lists follow, each of ``lead`` numbers, a length, and that many different ids."""
        for index in range(count):
            if at + lead >= len(self.numbers):
                return self.open_ended and index > 2
            size = self.numbers[at + lead]
            if not (0 <= size <= largest and size.is_integer()):
                return False
            ids = self.numbers[at + lead + 1 : at + lead + 1 + int(size)]
            if len(set(ids)) < len(ids) or not all(1 <= member <= largest for member in ids):
                return False
            at += lead + 1 + int(size)
        return at == len(self.numbers)


def number_sample(source: Source) -> NumberSample | None:
    """The numbers that a source begins with, if it could be a benchmark file. They are parsed once for all formats."""
    if "numbers" not in source.kept:
        rows, source.kept["numbers"] = [line.split() for line in source.sample_lines], None
        try:
            numbers = [float(cell) for row in rows for cell in row]
        except ValueError:
            return None
        if len(numbers) >= 5 and all(count >= 1 and count.is_integer() for count in numbers[:2]):
            long = not source.complete or len(rows) > _LONG_SAMPLE
            source.kept["numbers"] = NumberSample(rows, numbers, len(rows[0]) == 2 and long)
    return source.kept["numbers"]


class Tokens:
    """The numbers on some lines of a file in the format ``form``."""

    def __init__(self, name: str, form: str, rows: CellRows) -> None:
        self.name, self.form, self.rows = name, form, rows
        cells = self.rows.cells
        if not to_numpy(pc.ascii_is_decimal(cells)).all():
            numeric = matching(cells, r"^[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?$")
            if (at := first_where(~numeric)) is not None:
                raise self.fault(at, f"{self.shown(at)} is not a number")
        self.values: Floats = to_numpy(cells.cast(pa.float64()))

    @classmethod
    def of(cls, source: Source, form: str, comment: str = "#") -> "Tokens":
        """Every number in the file."""
        return cls(source.name, form, CellRows.join(number_blocks(source, CHUNK_SIZE, comment)))

    def __len__(self) -> int:
        return len(self.rows.cells)

    def shown(self, at: Any) -> str:
        """A number as the file has it."""
        return quoted(self.rows.cells[int(at)].as_py(), 40)

    def fault(self, at: Any, cause: str) -> InputError:
        """An error about the number at a place, or about the end of the file."""
        line = self.rows.line_of(min(int(at), len(self) - 1)) if len(self) else 1
        return InputError(f"{self.name}, line {line}: {cause}; check that this is a whole file in {self.form} format")

    def count(self, at: int, what: str) -> int:
        """The count at a place."""
        if at >= len(self):
            raise self.fault(at, f"the file ends before {what}")
        value = float(self.values[at])
        if not (value >= 0 and value.is_integer()):
            raise self.fault(at, f"{what} is {self.shown(at)}, which is not a count")
        return int(value)

    def walk(self, start: int, due: range, lead: int, owner: str) -> tuple[Longs, Longs, int]:
        """The starts and sizes of those lists ``due`` that are here in full, and where the last ends."""
        values, end, starts = self.values.data, start, []
        for index in due:
            at = end + lead
            if at >= len(values):
                break
            size = values[at]
            if not (size >= 0 and size % 1 == 0):
                self.count(at, f"the length of {owner} {index + 1:,} of {due.stop:,}")
            if at + size >= len(values):
                break
            starts.append(at + 1)
            end = at + 1 + int(size)
        places = np.array(starts, np.int64)
        return places, self.values[places - 1].astype(np.int64), end

    def check_end(self, end: int, due: range, lead: int, owner: str) -> None:
        """Refuse a file that has lists ``due`` or numbers left after a `walk` that stopped at ``end``."""
        if due:
            self.count(end + lead, f"the length of {owner} {due.start + 1:,} of {due.stop:,}")
            raise self.fault(len(self), f"the file ends inside {owner} {due.start + 1:,} of {due.stop:,}")
        if end < len(self):
            raise self.fault(end, f"more numbers follow the last of the {due.stop:,} {owner}s that it declares")

    def lines_of(self, places: Longs) -> Longs:
        """The lines on which some numbers stand."""
        return self.rows.lines[np.searchsorted(np.cumsum(self.rows.sizes), places, side="right")]

    def positions(self, places: Longs, count: int, what: str) -> Longs:
        """The ids from 1 to ``count`` at some places, as positions from 0."""
        ids = self.values[places]
        if len(faulty := places[(ids < 1) | (ids > count) | (ids != np.floor(ids))]):
            raise self.fault(
                faulty[0], f"there is no {what} {self.shown(faulty[0])}: they are numbered from 1 to {count:,}"
            )
        return ids.astype(np.int64) - 1

    def amounts(self, places: Longs, what: str) -> Amounts:
        """The weights or costs at some places."""
        values = self.values[places]
        if len(faulty := places[(values < 0) | (values > 1e100)]):
            raise InputError(
                f"{self.name}, line {self.rows.line_of(int(faulty[0]))}: the {what} is {self.shown(faulty[0])}; "
                "it must be finite and not negative"
            )
        if (values >= FLOAT_LIMIT).any():
            return with_all_digits(self.rows.cells.take(from_numpy(places)).to_pylist(), values)
        return values

    def costs(self, places: Longs, wanted: bool) -> Floats | None:
        """The costs at some places as a stream takes them. They are checked even if they are not ``wanted``."""
        costs = self.amounts(places, "cost")
        if not wanted:
            return None
        return streamed_costs(costs, lambda at: f"{self.name}, line {self.rows.line_of(int(places[at]))}")


class TokenReader:
    """Reads the numbers of a file in order, and holds a block of about ``size`` bytes, or else all of them.

    Attributes:
        tokens: Those at hand. The places that the methods give are places in these, until the next are asked for.
    """

    def __init__(self, source: Source, form: str, size: int | None = None) -> None:
        self._blocks, self._at = number_blocks(source, size or CHUNK_SIZE, "#"), 0
        self.tokens = Tokens(source.name, form, CellRows.join([] if size else self._blocks))

    def count(self, what: str) -> int:
        """The next number, which is a count."""
        if self._at == len(self.tokens):
            self._read_more()
        self._at += 1
        return self.tokens.count(self._at - 1, what)

    def run(self, count: int, what: str) -> Iterator[Longs]:
        """The places of the next ``count`` numbers, some at a time."""
        while count:
            if self._at == len(self.tokens) and not self._read_more():
                raise self.tokens.fault(self._at, f"the file ends inside {what}")
            places = np.arange(self._at, min(len(self.tokens), self._at + count))
            self._at, count = self._at + len(places), count - len(places)
            yield places

    def lists(self, count: int, lead: int, owner: str) -> Iterator[tuple[Longs, Longs, Longs]]:
        """Walk ``count`` lists to the end of the file. Each has ``lead`` numbers, its length, and its entries.

        Yields some at a time: their positions among all, where the entries of each start, and how many they are.
        """
        done = 0
        while True:
            starts, sizes, self._at = self.tokens.walk(self._at, range(done, count), lead, owner)
            yield done + np.arange(len(starts)), starts, sizes
            done += len(starts)
            if (done == count and self._at < len(self.tokens)) or not self._read_more():
                break
        self.tokens.check_end(self._at, range(done, count), lead, owner)

    def _read_more(self) -> bool:
        if (block := next(self._blocks, None)) is None:
            return False
        tokens = self.tokens
        if len(tokens) - self._at > _LONGEST_LIST:
            raise tokens.fault(self._at, f"this list is longer than a stream's limit of {_LONGEST_LIST:,} numbers")
        left = tokens.rows.only(np.arange(len(tokens)) >= self._at)
        used = left.sizes > 0
        rows = CellRows.join([CellRows(left.cells.combine_chunks(), left.sizes[used], left.lines[used]), block])
        self.tokens, self._at = Tokens(tokens.name, tokens.form, rows), 0
        return True


def number_blocks(source: Source, size: int, comment: str) -> Iterator[CellRows]:
    """The words of each block that has any."""
    blocks = (_split(*block, comment) for block in content_lines(source, size))
    return (rows for rows in blocks if len(rows.cells))


def _split(lines: Any, numbers: Longs, comment: str) -> CellRows:
    wanted = ~to_numpy(pc.starts_with(pc.ascii_ltrim_whitespace(lines), comment))
    return CellRows.split(keep(lines, wanted), numbers[wanted])


def spans(starts: Longs, sizes: Longs) -> Longs:
    """Every place in some runs of places."""
    return np.arange(sizes.sum()) + np.repeat(starts - (np.cumsum(sizes) - sizes), sizes)
