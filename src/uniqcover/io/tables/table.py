"""A table of any origin, with its columns found by name and its faults placed by line or row."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import accumulate
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.amounts import FLOAT_LIMIT, amount
from uniqcover.base.arrays import Amounts, Flags, Floats
from uniqcover.base.masks import first_where
from uniqcover.errors import InputError, option, quoted
from uniqcover.io.tables.columns import (
    TEXT,
    encode,
    filled,
    first_repeat,
    keep,
    matching,
    texts,
    to_numpy,
    uuid_texts,
)
from uniqcover.io.tables.numbers import Convention, parse_numbers, with_all_digits

NO_ANSWER = r"^(?i:n/?a|n\.a\.|nan|null|none|<na>|#n/a|#null!|[-.])$"
"""How R, pandas, Excel and SPSS write a missing value."""
_LONGEST_LISTING = 320
"""The characters of column names in one message, so that it fits a screen."""


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """A column name without case, spaces and punctuation."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\W_]+", "", folded) or folded.strip()


@dataclass
class Table:
    """Data rows without title, comments and empty rows. Columns are addressed by place, from 0.

    Attributes:
        name: What messages call the file.
        names: The header's cells, or "1", "2", ... when `has_header` is false.
        columns: Arrow arrays: trimmed text from CSV and workbooks, any type from Parquet. Prefer `text` and `numbers`.
        locate: Where a row stands in the file, such as "line 7".
        remarks: How the table was read, such as "semicolons".
        stored_numbers: For a workbook, a column's cells that are numbers and not text, with NaN for the others.
        native_names: For a table held in Python, its column labels. Its ids keep their type.
        titles: For a survey, the question of each column.
        conventions: For a part of a streamed table, what all parts share about each column's numbers.
        unnumbered: How many columns at the start the user's numbers do not count, as they are pandas' row numbers.
    """

    name: str
    names: list[str]
    columns: list[Any]
    locate: Callable[[int], str]
    has_header: bool = True
    remarks: list[str] = field(default_factory=list)
    delimiter: str | None = None
    decimal: str | None = None
    stored_numbers: Callable[[int], Floats] | None = None
    native_names: list[Any] | None = None
    titles: list[str] = field(default_factory=list)
    conventions: dict[int, Convention] | None = None
    unnumbered: int = 0

    @property
    def first_id(self) -> int:
        """The id of the first row when rows have no labels."""
        return 1 if self.native_names is None else 0

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def without_rows(self, rows: Iterable[int]) -> "Table":
        """The table without some rows. The others are still placed where the file has them."""
        wanted = np.ones(len(self), np.bool_)
        wanted[list(rows)] = False
        return self.only_rows(wanted)

    def only_rows(self, wanted: Flags) -> "Table":
        """The same, by the rows that stay."""
        kept, locate, stored = np.flatnonzero(wanted), self.locate, self.stored_numbers
        return replace(
            self,
            columns=[keep(_filterable(column), wanted) for column in self.columns],
            locate=lambda row: locate(int(kept[row])),
            stored_numbers=None if stored is None else lambda place: stored(place)[kept],
        )

    def where(self, row: int | np.integer) -> str:
        """The start of a message about a row, such as "towns.csv, line 7"."""
        return f"{self.name}, {self.locate(int(row))}"

    def number(self, place: int) -> int:
        """The number by which the user names a column."""
        return place + 1 - self.unnumbered

    def label(self, place: int) -> str:
        """A column as it should stand in a message."""
        if place < self.unnumbered:
            return "(the index)"
        return quoted(self.names[place], 40) if self.has_header and self.names[place] else str(self.number(place))

    def listing(self) -> str:
        """The real column names, for a message."""
        if not self.has_header:
            return (
                f"the table has no header (see {option('header')}), so its columns are numbered 1 to {len(self.names)}"
            )
        own = self.names[self.unnumbered :]
        names = [quoted(name, 40) if name else f"{place} (unnamed)" for place, name in enumerate(own[:40], 1)]
        names = [name for name, end in zip(names, accumulate(map(len, names)), strict=True) if end <= _LONGEST_LISTING]
        more = f" and {len(own) - len(names):,} more" if len(own) > len(names) else ""
        return f"the columns are {', '.join(names)}{more}"

    def find(self, *names: str) -> int | None:
        """The column that has the first of ``names`` to occur, whatever its case, spaces and punctuation."""
        folds: tuple[Callable[[str], str], ...] = (str.strip, str.casefold, name_key)
        for name in names:
            for fold in folds:
                places = [place for place, own in enumerate(self.names) if fold(own) == fold(name)]
                if len(places) > 1:
                    raise InputError(
                        f"{self.name}: columns {places[0] + 1} and {places[1] + 1} are both called {quoted(name)}; "
                        "rename one, or name the one you mean by its number"
                    )
                if places:
                    return places[0]
        return None

    def column(self, name: str, keyword: str) -> int:
        """The column that the user named with the option ``keyword``, by name or by number from 1."""
        place = self.find(name)
        if place is None and re.fullmatch("[1-9][0-9]{0,8}", name) and int(name) <= len(self.names) - self.unnumbered:
            return int(name) - 1 + self.unnumbered
        if place is None:
            raise InputError(f"{self.name} has no column {quoted(name)} for {option(keyword)}; {self.listing()}")
        return place

    def text(self, place: int, *, required: bool = False) -> Any:
        """A column as trimmed Arrow text. A missing cell is "", or an error if ``required``."""
        cells = self.as_text(self.columns[place], place)
        if required:
            self._require(place, filled(cells))
        return cells

    def as_text(self, cells: Any, place: int) -> Any:
        """Values from a column as trimmed Arrow text."""
        if self.delimiter is not None:
            return cells
        try:
            cells = _written(_without_fraction(cells))
        except pa.ArrowException:
            raise InputError(f"{self.name}: column {self.label(place)} holds {cells.type}, not ids or text") from None
        return pc.utf8_trim_whitespace(cells.fill_null("") if cells.null_count else cells)

    def restored(self, place: int, ids: Any) -> Any:
        """Ids read as text from a column of a Python table, in the type that they had. A file's ids stay text."""
        if self.native_names is None:
            return ids
        cells = self.columns[place]
        cells = pc.list_flatten(cells) if hasattr(cells.type, "value_field") else cells
        kind = _without_fraction(cells).type
        kind = kind.value_type if pa.types.is_dictionary(kind) else kind
        if not (pa.types.is_primitive(kind) and not pa.types.is_time(kind) and not pa.types.is_duration(kind)):
            return ids
        return (texts(ids) if isinstance(ids, list) else ids).cast(kind).to_pylist()

    def distinct_ids(self, place: int) -> Any:
        """A column that gives each row an id of its own."""
        cells = self.text(place, required=True)
        codes, ids = encode(cells)
        if repeat := first_repeat(codes):
            raise InputError(
                f"{self.where(repeat[1])}: the id {quoted(cells[repeat[0]].as_py())} in column {self.label(place)} is "
                f"already used on {self.locate(repeat[0])}; rename or remove one of the rows"
            )
        return self.restored(place, ids)

    def numbers(self, place: int, *, required: bool = True, no_answer: bool = False) -> Floats:
        """A column as finite numbers. A missing cell is an error, or NaN if not ``required``.

        With ``no_answer``, NA and its like are missing cells too.
        """
        cells = _as_stored(self.columns[place])
        if pa.types.is_integer(cells.type) or pa.types.is_float64(cells.type) or pa.types.is_boolean(cells.type):
            values = np.where(to_numpy(cells.is_null()), np.nan, to_numpy(cells.cast(pa.float64(), safe=False)))
        else:
            cells = self.text(place)
            present = filled(cells)
            values = np.full(len(cells), np.nan) if self.stored_numbers is None else self.stored_numbers(place)
            present &= np.isnan(values)
            if no_answer:
                present &= ~matching(cells, NO_ANSWER)
            values[present] = parse_numbers(self, place, keep(cells, present))
        if required:
            self._require(place, ~np.isnan(values))
        if (row := first_where(np.isinf(values))) is not None:
            raise InputError(f"{self.where(row)}: the number in column {self.label(place)} is too large")
        return values

    def amounts(self, place: int, kind: str, *, required: bool = True) -> Amounts:
        """A column of weights or costs: as `numbers`, not negative, and with every digit of large whole numbers."""
        values = self.numbers(place, required=required)
        if not np.isnan(values).all():
            for row in (np.nanargmin(values), np.nanargmax(values)):
                try:
                    amount(float(values[row]), f"the {kind} in column {self.label(place)}")
                except InputError as error:
                    raise InputError(f"{self.where(int(row))}: {error.marked}") from None
        if kind in ("weight", "cost") and (values >= FLOAT_LIMIT).any():
            return with_all_digits(self.columns[place].to_pylist(), values)
        return values

    def _require(self, place: int, present: Any) -> None:
        if not present.all():
            others = len(present) - int(present.sum()) - 1
            raise InputError(
                f"{self.where(present.argmin())}: column {self.label(place)} is empty"
                f"{f', as in {others:,} more of the rows' if others else ''}; fill it in or remove the row"
            )


def _as_stored(cells: Any) -> Any:
    """Typed numbers have no decimal mark to read. Going by their digits keeps a float32's 0.1 at 0.1."""
    if pa.types.is_dictionary(cells.type) and not pa.types.is_string(cells.type.value_type):
        cells = cells.cast(cells.type.value_type)
    if pa.types.is_float16(cells.type):
        cells = cells.cast(pa.float32())
    if pa.types.is_decimal(cells.type) or pa.types.is_float32(cells.type):
        return cells.cast(TEXT).cast(pa.float64())
    return cells


def _filterable(cells: Any) -> Any:
    """Arrow cannot filter the views in which Polars keeps text."""
    return cells.cast(TEXT) if pa.types.is_string_view(cells.type) else cells


def _written(cells: Any) -> Any:
    """Values as text. A whole float has the same digits whether or not fractions stand beside it."""
    if getattr(cells.type, "extension_name", None) == "arrow.uuid":
        return uuid_texts(cells)
    if not pa.types.is_floating(cells.type) or pa.types.is_float16(cells.type):
        return cells.cast(TEXT)
    whole = cells.cast(pa.int64(), safe=False)
    return pc.if_else(pc.equal(whole.cast(cells.type, safe=False), cells), whole.cast(TEXT), cells.cast(TEXT))


def _without_fraction(cells: Any) -> Any:
    """Whole ids that a missing value turned into floats, as integers again."""
    if not pa.types.is_floating(cells.type):
        return cells
    cells = pc.if_else(pc.is_nan(cells), None, cells)
    try:
        return cells.cast(pa.int64())
    except pa.ArrowInvalid:
        return cells
