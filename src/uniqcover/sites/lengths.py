"""Lengths as people write them."""

import re
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from uniqcover.amounts import amount
from uniqcover.arrays import Floats
from uniqcover.errors import InputError, quoted

if TYPE_CHECKING:
    from uniqcover.readers.table import Table

_METRES = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("km", "kilometre", "kilometres", "kilometer", "kilometers"), 1000.0),
    **dict.fromkeys(("mi", "mile", "miles"), 1609.344),
}
_LENGTH = re.compile(r"\s*\+?((?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[-+]?[0-9]+)?)\s*([a-z]*)\s*", re.IGNORECASE)


def parse_length(given: Any, what: str = "the radius") -> tuple[float, bool]:
    """A length, and whether it came with a unit and so is now in metres.

    >>> parse_length("1,5 km"), parse_length("1mi"), parse_length(300)
    ((1500.0, True), (1609.344, True), (300.0, False))
    """
    if isinstance(given, Real):
        return amount(float(given), what), False
    found = _LENGTH.fullmatch(given) if isinstance(given, str) else None
    if not found or found[2].lower() not in ("", *_METRES):
        raise InputError(f"{what} is {quoted(given)}; give a length of 0 or more in m, km or mi, such as 2km")
    if re.fullmatch("[1-9][0-9]{0,2},[0-9]{3}", found[1]):
        raise InputError(f"{what} is {quoted(given)}, whose comma may mark thousands or decimals; write it without one")
    return amount(float(found[1].replace(",", ".")) * _METRES.get(found[2].lower(), 1.0), what), bool(found[2])


def column_lengths(table: "Table", place: int, kind: str, *, required: bool) -> tuple[Floats, bool]:
    """As `parse_length` for a column, with NaN for a missing cell. The unit stands in the cells or ends the name."""
    import pyarrow as pa

    from uniqcover.readers.columns import matching

    words = re.findall("[A-Z]?[a-z]+|[A-Z]+", table.names[place])
    unit = _METRES.get(words[-1].lower()) if words else None
    kind_of_cells = table.columns[place].type
    numeric = pa.types.is_integer(kind_of_cells) or pa.types.is_floating(kind_of_cells)
    if numeric or not matching(table.text(place), f"(?i)[0-9] *({'|'.join(_METRES)})$").any():
        return table.amounts(place, kind, required=required) * (unit or 1.0), unit is not None
    lengths = np.full(len(table), np.nan)
    for row, cell in enumerate(table.text(place, required=required).to_pylist()):
        try:
            if cell:
                lengths[row], has_unit = parse_length(cell, f"the {kind} in column {table.label(place)}")
                if not has_unit:
                    raise InputError(f"the {kind} {quoted(cell)} has no unit, unlike others; add m, km or mi")
        except InputError as error:
            raise InputError(f"{table.where(row)}: {error}") from None
    return lengths, True


def shown_length(length: float, metric: bool) -> str:
    """A length for people to read. Without ``metric`` it is in the data's own unit, which has no name."""
    number, unit = (length / 1000, " km") if metric and length >= 1000 else (length, " m" * metric)
    return f"{number:,.{7 if number < 1e15 else 3}g}{unit}"
