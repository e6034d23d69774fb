"""Numbers as people write them. A column follows one convention, 1,234.5 or 1.234,5, and has one currency."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.amounts import FLOAT_LIMIT, exact_amounts
from uniqcover.base.arrays import Amounts, Floats
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io import samples
from uniqcover.io.tables.columns import matching, texts, to_numpy

_FULL_WIDTH = {ord(mark) + 0xFEE0: mark for mark in "0123456789.,+-"}
_SPACERS = " '\u2019\u00a0\u202f\u2009"


def _pattern(decimal: str, group: str) -> str:
    grouped = (
        f"[1-9][0-9]{{0,2}}(?:[{group}{_SPACERS}][0-9]{{3}})+|[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}}"
    )
    return f"^[-+\u2212]?(?:(?:[0-9]+|{grouped})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?$"


_WRITTEN = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_EITHER = re.compile("|".join(_WRITTEN.values()))
_PLAIN = r"^-?[0-9]+(?:\.[0-9]+)?$"
_SIGNS = "[$\u00a2-\u00a5\u058f\u060b\u09f3\u0e3f\u17db\u20a0-\u20c0\ufdfc\ufe69\uff04\uffe0\uffe1\uffe5\uffe6]"
_CURRENCY, _GAP = f"[A-Z]{{0,3}}{_SIGNS}", "[ \u00a0\u202f\u2009]?"
_PRICE = f"^([-+\u2212]?){_CURRENCY}{_GAP}(.+)$|^(.+?){_GAP}{_CURRENCY}$"
"""A currency sign such as $ or R$ before or after the rest, which the groups hold."""
_HAS_SIGN = re.compile(_SIGNS)


@dataclass
class Convention:
    """How a column has written its numbers so far. The later parts of a streamed table are held to it."""

    decimal: str | None = None
    currency: str | None = None


class NotANumberError(InputError):
    """A cell is no number, whichever the decimal mark. ``fault`` is the message without its cure."""

    def __init__(self, fault: str, cure: str = "") -> None:
        super().__init__(f"{fault}; {cure}" if cure else fault)
        self.fault = fault


def is_number(cell: str) -> bool:
    """Whether a cell is a number in either convention, with or without a currency sign."""
    return len(cell) < 400 and _EITHER.match(_bare(cell).translate(_FULL_WIDTH)) is not None


def _bare(cell: str) -> str:
    """A cell without its currency sign."""
    return re.sub(_PRICE, r"\1\2\3", cell) if _HAS_SIGN.search(cell) else cell


class _Table(Protocol):
    """What parsing needs of a `Table`."""

    columns: list[Any]
    delimiter: str | None
    decimal: str | None
    conventions: dict[int, Convention] | None

    def text(self, place: int) -> Any: ...
    def where(self, row: int) -> str: ...
    def label(self, place: int) -> str: ...


def parse_numbers(table: _Table, place: int, cells: Any) -> Floats:
    """The values of some cells of a column, none of them empty."""
    known = Convention() if table.conventions is None else table.conventions.setdefault(place, Convention())
    if "," not in (table.decimal, known.decimal) and table.delimiter != ";" and matching(cells, _PLAIN).all():
        if table.conventions is not None and known.decimal is None and pc.any(pc.match_substring(cells, ".")).as_py():
            known.decimal = "."
        return to_numpy(cells.cast(pa.float64()))
    written = _narrow(cells)

    def about(flags: Any) -> str:
        cell = written[int(np.argmax(flags))]
        row = pc.index(_narrow(table.text(place)), cell).as_py()
        return f"{table.where(row)}: {quoted(cell.as_py())} in column {table.label(place)}"

    cells = _without_currency(written, about, known)
    decimal = _convention(table, cells, about, known.decimal)
    if matching(cells, "[.,]").any():
        known.decimal = decimal
    cells = pc.replace_substring_regex(cells, f"[{_SPACERS}{',' if decimal == '.' else '.'}]|^[+]", "")
    cells = pc.replace_substring(pc.replace_substring(cells, "\u2212", "-"), ",", ".")
    return to_numpy(cells.cast(pa.float64()))


def with_all_digits(cells: Sequence[Any], values: Floats) -> Amounts:
    """``values``, which were read from ``cells``, with the digits that a float drops from a large whole number."""
    given, present = values.astype(object), ~np.isnan(values)
    for row in np.flatnonzero(values >= FLOAT_LIMIT).tolist():
        text = "" if isinstance(cells[row], float) else _bare(str(cells[row]).strip())
        # The decimal mark is already decided: the right reading is the one that rounds to the float.
        for written in (text, re.sub("[.,]0*$", "", text)):
            digits = re.sub(f"[+.,{_SPACERS}]", "", written.translate(_FULL_WIDTH))
            if digits.isdecimal() and len(digits) < 300 and float(digits) == values[row]:
                given[row] = int(digits)
    exact = exact_amounts(given[present], values[present])
    if exact.dtype != object:
        return values
    given[present] = exact
    return given


def _narrow(cells: Any) -> Any:
    """Full-width digits, as East Asian keyboards type them, as the usual ones."""
    if to_numpy(pc.string_is_ascii(cells)).all():
        return cells
    for wide, usual in _FULL_WIDTH.items():
        cells = pc.replace_substring(cells, chr(wide), usual)
    return cells


def _without_currency(cells: Any, about: Callable[[Any], str], known: Convention) -> Any:
    """The cells without the column's currency sign. ``about`` names the first of some cells for a message."""
    priced = matching(cells, _PRICE)
    if not priced.any():
        return cells
    signs = pc.replace_substring_regex(cells, f"^.*?({_CURRENCY}).*$", r"\1")
    known.currency = known.currency or signs[int(np.argmax(priced))].as_py()
    first = texts([known.currency])[0]
    if (others := priced & ~to_numpy(pc.equal(signs, first))).any():
        raise InputError(
            f"{about(others)} is in another currency than the {quoted(first.as_py())} above it; convert them to one"
        )
    return pc.replace_substring_regex(cells, _PRICE, r"\1\2\3")


def _convention(table: _Table, cells: Any, about: Callable[[Any], str], earlier: str | None) -> str:
    """The column's decimal mark: the one that fits every cell, or failing that the one that the file suggests."""
    point, comma = matching(cells, _WRITTEN["."]), matching(cells, _WRITTEN[","])
    if not (point | comma).all():
        raise NotANumberError(f"{about(~(point | comma))} is not a number", "write digits only, such as 1234.5")
    if table.decimal is not None:
        fits = point if table.decimal == "." else comma
        if not fits.all():
            raise InputError(
                f"{about(~fits)} is not a number with the decimal mark {table.decimal!r} of {option('decimal')}"
            )
        return table.decimal
    if earlier is not None:
        fits = point if earlier == "." else comma
        if not fits.all():
            raise InputError(
                f"{about(~fits)} does not fit the decimal mark {earlier!r}, with which the rows above it were read; "
                f"use one mark, and name it with {option('decimal', 'point')} or {option('decimal', 'comma')}"
            )
        return earlier
    if point.all() != comma.all():
        return "." if point.all() else ","
    if not point.all():
        raise InputError(f"{about(~point)} has a decimal comma, but other rows have a decimal point; use one of them")
    has_point, has_comma = matching(cells, "[.]"), matching(cells, ",")
    if not has_comma.any() and (table.delimiter != ";" or not has_point.any()):
        return "."
    if not (has_point.any() and has_comma.any()):
        if len(marks := _marks_elsewhere(table)) == 1:
            return marks.pop()
        if table.delimiter == ",":
            notice(
                f"{about(has_comma)} was read as thousands; if the comma is a decimal mark, give "
                f"{option('decimal', 'comma')}"
            )
            return "."
    raise InputError(
        f"{about(has_point | has_comma)} could hold a decimal mark or a thousands separator; say which mark is the "
        f"decimal one with {option('decimal', 'point')} or {option('decimal', 'comma')}"
    )


def _marks_elsewhere(table: _Table) -> set[str]:
    """The decimal marks that the table's columns of numbers show beyond doubt."""
    marks = set()
    for column in table.columns[: samples.COLUMNS]:
        top = column[: samples.CELLS].to_pylist()
        cells = [_bare(cell.strip()) for cell in top if isinstance(cell, str) and cell.strip()]
        fitting = [mark for mark, pattern in _WRITTEN.items() if all(re.match(pattern, cell) for cell in cells)]
        if len(fitting) == 1:
            marks.add(fitting[0])
    return marks
