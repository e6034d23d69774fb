"""Positions written as text: degrees with minutes or a hemisphere, both coordinates in one cell, and WKT."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.arrays import Floats
from uniqcover.base.masks import first_where
from uniqcover.errors import InputError, notice, quoted
from uniqcover.io.tables.columns import filled, matching, to_numpy
from uniqcover.io.tables.table import Table
from uniqcover.sites.shapes import from_wkt

_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_ANGLE = (
    rf"^(?P<before>[NSEWnsew]?)\s*(?P<sign>[-+−]?)(?P<degrees>{_NUMBER})"
    rf"(?:(?:\s*[°º˚d:]\s*|[\s-]+)(?P<minutes>{_NUMBER})"
    rf"(?:(?:\s*['′’m:]\s*|[\s-]+)(?P<seconds>{_NUMBER})\s*(?:\"|″|”|''|′′)?|\s*['′’]?)|\s*[°º˚]?)"
    r"\s*(?P<after>[NSEWnsew]?)$"
)
_MARKED = r"[°º˚:]|^[NSEWnsew]\s*[0-9]|[0-9\s'\"′″][NSEWnsew]$|[0-9] [0-9]{1,2}(?:[ .,]|$)"
_PAIR = r"^[(\[]?\s*([^,;]*[^,;\s])\s*[,;]\s*([^,;]*[^,;\s)\]])\s*[)\]]?$"
_PAIR_GAPS = (r"^([^;]*[^;\s])\s*;\s*([^;]+)$", r"^([0-9].*[NSEW])[\s,]+([0-9].*[NSEW])$", r"^(\S+)\s+(\S+)$")
_LOOKS_PAIRED = (
    r"^[(\[]?\s*[-+]?[0-9]+\.[0-9]+°?\s*[,; ]\s*[-+]?[0-9]+\.[0-9]+°?\s*[)\]]?$"
    r"|^[0-9].*[0-9].{0,2}[NS][\s,;]+[0-9].*[EW]$"
)
_WKT = r"(?i)^(SRID=[0-9]+;\s*)?(MULTI|CURVE)?(POINT|POLYGON|LINESTRING|SURFACE)\s*Z?M?\s*\("
_REAL = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?"
_WKT_POINT = rf"(?i)^POINT\s*Z?M?\s*\(\s*(?P<x>{_REAL})\s+(?P<y>{_REAL})(?:\s+{_REAL})*\s*\)$"
_SAMPLE = 100
"""Rows that tell what a column holds."""


def _is_text(table: Table, column: int) -> bool:
    kind = table.columns[column].type
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_string_view(kind)


def _floats(cells: Any) -> Floats:
    """An empty cell is 0."""
    digits = pc.replace_substring(pc.utf8_lpad(cells, 1, "0"), ",", ".")
    return to_numpy(digits.cast(pa.float64()))


def _refuse(table: Table, column: int, bad: Any, fault: str) -> None:
    if (row := first_where(bad)) is not None:
        cell = quoted(table.text(column)[int(row)].as_py())
        raise InputError(f"{table.where(row)}: {cell} in column {table.label(column)} {fault}")


def read_degrees(table: Table, column: int, hemispheres: str) -> Floats:
    """A column of angles. ``hemispheres`` is "NS" or "EW"."""
    if not _is_text(table, column) or not matching(cells := table.text(column, required=True), _MARKED).any():
        return table.numbers(column)
    _refuse(table, column, ~matching(cells, _ANGLE), "is no angle; write it as 52.23, 52.23 N or 52°13'48\"N")
    parts = pc.extract_regex(cells, _ANGLE)
    before, sign, degrees, minutes, seconds, after = (pc.struct_field(parts, at) for at in range(6))
    marks = filled(before).astype(int) + filled(after) + filled(sign)
    _refuse(table, column, marks > 1, "has more than one sign or hemisphere")

    def marked(letters: str) -> Any:
        return matching(before, f"(?i)[{letters}]") | matching(after, f"(?i)[{letters}]")

    other = "EW" if hemispheres == "NS" else "NS"
    _refuse(table, column, marked(other), f"should be {' or '.join(hemispheres)}; latitude and longitude look swapped")
    whole, sixtieths, rest = _floats(degrees), _floats(minutes), _floats(seconds)
    split = (filled(minutes) & (whole % 1 > 0)) | (filled(seconds) & (sixtieths % 1 > 0))
    _refuse(table, column, split | (sixtieths >= 60) | (rest > 60), "has minutes or seconds that cannot be")
    return np.where(marked(hemispheres[1]) | matching(sign, "[^+]"), -1, 1) * (whole + sixtieths / 60 + rest / 3600)


def _column_like(table: Table, pattern: str) -> int | None:
    found = []
    for column in range(len(table.names)):
        if _is_text(table, column):
            cells = table.as_text(table.columns[column][:_SAMPLE], column)
            if 2 * matching(cells, pattern).sum() > filled(cells).sum():
                found.append(column)
    if len(found) > 1:
        notice(f"{table.name}: several columns hold positions; the first, {table.label(found[0])}, was used")
    return next(iter(found), None)


def pair_column(table: Table) -> int | None:
    """The column whose cells hold two coordinates."""
    return _column_like(table, _LOOKS_PAIRED)


def wkt_column(table: Table) -> int | None:
    """The column whose cells hold well-known text."""
    return _column_like(table, _WKT)


def is_wkt(table: Table, column: int) -> bool:
    return bool(matching(table.text(column)[:_SAMPLE], _WKT).any())


def split_pairs(table: Table, column: int) -> Table:
    """Latitude and longitude as two columns. Latitude comes first in a cell, unless the column's name says not."""
    cells, name = table.text(column, required=True), table.names[column]
    for pattern in (_PAIR_GAPS[1], _PAIR_GAPS[0], _PAIR, _PAIR_GAPS[2]):
        if matching(cells, pattern).all():
            break
    else:
        _refuse(table, column, ~matching(cells, _PAIR), "is not a latitude and a longitude, such as 52.23, 21.01")
    halves = [pc.replace_substring_regex(cells, pattern, half) for half in (r"\1", r"\2")]
    if re.search(r"(?i)(lon|lng).*lat|(?<![a-z])x[\W_]*y(?![a-z])", name):
        halves.reverse()
    elif "lat" not in name.lower() and matching(cells, r"^\[").any():
        notice(f"{table.name}: column {table.label(column)} was read as latitude first; if not, call it lon_lat")
    decimal = None if pattern == _PAIR_GAPS[0] else "."
    plain = Table(table.name, [name, name], halves, table.locate, delimiter=",")
    return replace(plain, decimal=decimal)


def read_wkt(table: Table, column: int) -> tuple[Any, str | None]:
    """Rows of x and y for points and otherwise Shapely geometries, and the reference system that the cells state."""
    cells = table.text(column, required=True)
    stated = pc.unique(pc.replace_substring_regex(cells, r"(?is)^(?:SRID=([0-9]+);)?.*", r"\1")).to_pylist()
    if len(stated) > 1:
        raise InputError(f"{table.name}: the cells of column {table.label(column)} differ in their SRID")
    cells = pc.replace_substring_regex(cells, r"(?i)^SRID=[0-9]+;\s*", "")
    crs = f"EPSG:{stated[0]}" if stated[0].strip("0") else None
    if matching(cells, _WKT_POINT).all():
        parts = pc.extract_regex(cells, _WKT_POINT)
        return np.column_stack([_floats(pc.struct_field(parts, axis)) for axis in "xy"]), crs
    shapes = from_wkt(table.name, cells.to_numpy(zero_copy_only=False))
    _refuse(table, column, [shape is None for shape in shapes], "is not well-known text, such as POINT (21.01 52.23)")
    return shapes, crs
