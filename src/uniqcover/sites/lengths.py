"""Lengths as people write them. A unit is given as its length in metres, and None is no unit."""

import re
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from uniqcover.base.amounts import amount
from uniqcover.base.arrays import Floats
from uniqcover.errors import InputError, notice, quoted

if TYPE_CHECKING:
    from uniqcover.io.tables.table import Table

FOOT, YARD, KILOMETRE, MILE = 0.3048, 0.9144, 1000.0, 1609.344
METRES = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("km", "kilometre", "kilometres", "kilometer", "kilometers"), KILOMETRE),
    **dict.fromkeys(("mi", "mile", "miles"), MILE),
    **dict.fromkeys(("ft", "foot", "feet"), FOOT),
    **dict.fromkeys(("yd", "yds", "yard", "yards"), YARD),
    **dict.fromkeys(("nm", "nmi", "nauticalmile", "nauticalmiles"), 1852.0),
    "kms": KILOMETRE,
    "cm": 0.01,
}
_CHOICES = "m, km, mi, ft, yd or nmi"
_LENGTH = re.compile(r"\s*\+?((?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[-+]?[0-9]+)?)\s*([a-z]*)\s*", re.IGNORECASE)
_NAUTICAL = re.compile(r"(?:nautical|naut|(?<![a-z])(?:sea|n(?=[. ]+mi)))[\s_.-]*mi(?:les?)?(?![a-z])", re.IGNORECASE)
_MULTIPLE = re.compile(r"\s*([0-9]+[.,]?[0-9]*|[.,][0-9]+)\s*[x\u00d7]\s*", re.IGNORECASE)
_PLAIN_WORDS = ("radius", "range", "reach", "distance", "dist", "length", "easting", "northing")
"""Words for a length that say nothing of its unit."""
_GLUED = re.compile(f"(?:{'|'.join(_PLAIN_WORDS)})({'|'.join(METRES)})")
_NOT_LENGTHS = frozenset(
    ("seconds", "secs", "minutes", "mins", "hours", "hrs", "time", "duration", "deg", "degrees", "radians")
)


def parse_length(given: Any, what: str = "the radius") -> tuple[float, float | None]:
    """A length, and the unit that it came with. If it had one, the length is in metres.

    >>> parse_length("1,5 km"), parse_length("2 nautical miles"), parse_length(300)
    ((1500.0, 1000.0), (3704.0, 1852.0), (300.0, None))
    """
    if isinstance(given, Real):
        return amount(float(given), what), None
    found = _LENGTH.fullmatch(_NAUTICAL.sub("nmi", given)) if isinstance(given, str) else None
    if not found or found[2].lower() not in ("", *METRES):
        raise InputError(f"{what} is {quoted(given)}; give a length of 0 or more in {_CHOICES}, such as 2km")
    if re.fullmatch("[1-9][0-9]{0,2},[0-9]{3}", found[1]):
        raise InputError(f"{what} is {quoted(given)}, whose comma may mark thousands or decimals; write it without one")
    unit = METRES.get(found[2].lower())
    return amount(float(found[1].replace(",", ".")) * (unit or 1.0), what), unit


def parse_multiple(given: Any) -> float | None:
    """The number in a multiple, or None for anything else.

    >>> parse_multiple("1.5x"), parse_multiple("450m")
    (1.5, None)
    """
    found = _MULTIPLE.fullmatch(given) if isinstance(given, str) else None
    return amount(float(found[1].replace(",", ".")), "the multiple") if found else None


def name_words(name: str) -> list[str]:
    """The words of a column's name, in lower case.

    >>> name_words("RoadKM"), name_words("RANGEFT"), name_words("reach (nautical miles)")
    (['road', 'km'], ['range', 'ft'], ['reach', 'nmi'])
    """
    words: list[str] = []
    for run in re.findall(r"[^\W\d_]+", _NAUTICAL.sub(" nmi ", name)):
        parts = (
            [run]
            if run.lower() in METRES
            else re.sub("(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", run).split()
        )
        for word in map(str.lower, parts):
            glued = _GLUED.fullmatch(word)
            words += [word[: glued.start(1)], glued[1]] if glued else [word]
    return words


def named_units(name: str) -> dict[float, str]:
    """The units that a column's name mentions, each with its word."""
    return {METRES[word]: word for word in name_words(name) if word in METRES}


def column_unit(table: "Table", column: int) -> float | None:
    """The unit that stands anywhere in a column's name."""
    name, start = table.names[column], f"{table.name}: the name of column {table.label(column)}"
    units = named_units(name)
    if len(units) > 1:
        raise InputError(f"{start} has the units {' and '.join(units.values())}; rename it with the one that it is in")
    for word in units.values():
        if re.search(rf"(?i)[0-9] ?{word}(?![a-z])|{word}[2²]|{word}\W*(/|_?per(?![a-z]))", name):
            notice(f"{start} leaves its unit in doubt; it was read as plain {word}")
    return next(iter(units), None)


@dataclass(frozen=True)
class Lengths:
    """A column of lengths."""

    table: "Table"
    column: int
    values: Floats
    """In metres if there are `units`, with NaN for a missing cell."""
    units: frozenset[float]

    def take_as_metres(self, usual: bool) -> None:
        """Refuse or remark on reading a column without a unit as metres. ``usual``: no other unit is in play."""
        table, name = self.table, self.table.names[self.column]
        start, words = f"{table.name}: column {table.label(self.column)}", set(name_words(name))
        if words & _NOT_LENGTHS:
            raise InputError(
                f"{start} does not seem to hold lengths, so it cannot be read as metres; if it does, put its unit "
                f"({_CHOICES}) in its name; travel times go in a distance table, with a radius without a unit"
            )
        if not usual or words - {*_PLAIN_WORDS, "r"}:
            notice(f"{start} names no known unit and was read as metres; put {_CHOICES} in its name")


def column_lengths(table: "Table", column: int, kind: str, *, required: bool) -> Lengths:
    """As `parse_length` for a column. The unit stands in the cells or, failing that, in the name."""
    import pyarrow as pa

    from uniqcover.io.tables.columns import matching

    kind_of_cells = table.columns[column].type
    numeric = pa.types.is_integer(kind_of_cells) or pa.types.is_floating(kind_of_cells)
    if numeric or not matching(table.text(column), f"(?i)[0-9][^0-9]*({'|'.join(METRES)})$").any():
        unit = column_unit(table, column)
        numbers = np.asarray(table.amounts(column, kind, required=required), np.float64)
        return Lengths(table, column, numbers * (unit or 1.0), frozenset([unit] if unit else []))
    lengths, units = np.full(len(table), np.nan), set()
    for row, cell in enumerate(table.text(column, required=required).to_pylist()):
        try:
            if cell:
                lengths[row], unit = parse_length(cell, f"the {kind} in column {table.label(column)}")
                if unit is None:
                    raise InputError(f"the {kind} {quoted(cell)} has no unit, unlike others; add {_CHOICES}")
                units.add(unit)
        except InputError as error:
            raise InputError(f"{table.where(row)}: {error.marked}") from None
    return Lengths(table, column, lengths, frozenset(units))


def shown_length(length: float, metric: bool) -> str:
    """A length for people to read. Without ``metric`` it is in the data's own unit, which has no name."""
    number, unit = (length / 1000, " km") if metric and length >= 1000 else (length, " m" if metric else "")
    return f"{number:,.{7 if number < 1e15 else 3}g}{unit}"
