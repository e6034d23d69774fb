"""Shapely geometries from WKB and WKT. GEOS parses by recursion, so deep nesting would kill the process."""

import struct
from typing import Any

import numpy as np

from uniqcover.errors import InputError
from uniqcover.sites.layers import geo_module

_DEEPEST = 32
"""Levels of geometries within geometries. GDAL has the same limit."""
_POINT, _LINES, _POLYGON = 1, (2, 8), 3
"""WKB's types that hold coordinates. All others hold geometries."""
_HAS_Z, _HAS_M, _HAS_SRID = 0x80000000, 0x40000000, 0x20000000
_HEADER_SIZE, _COUNT_SIZE, _NUMBER_SIZE = 5, 4, 8


class CurvedError(InputError):
    """Shapely has no geometries with arcs."""


def from_wkb(name: str, cells: Any) -> Any:
    """A geometry for each of an array of bytes, or None where it is missing or damaged."""
    shapely, cells = geo_module("shapely", f"reading the geometry of {name}"), cells.astype(object)
    for row, cell in enumerate(cells):
        if not isinstance(cell, bytes):
            cell = cells[row] = _from_hex(cell)
        if len(cell) > _DEEPEST * (_HEADER_SIZE + _COUNT_SIZE):
            try:
                _end_of(name, cell, 0, 1)
            except (struct.error, IndexError):
                cells[row] = None
    return _parsed(name, shapely.from_wkb, cells)


def from_wkt(name: str, cells: Any) -> Any:
    """A geometry for each of an array of strings, or None where it is damaged."""
    shapely = geo_module("shapely", f"reading the shapes in {name}")
    for cell in cells:
        if cell.count("(") > _DEEPEST:
            letters = np.frombuffer(cell.encode(), np.uint8)
            brackets = letters[(letters == ord("(")) | (letters == ord(")"))]
            _check_depth(name, np.cumsum(np.where(brackets == ord("("), 1, -1)).max())
    return _parsed(name, shapely.from_wkt, cells)


def _parsed(name: str, parse: Any, cells: Any) -> Any:
    try:
        return parse(cells, on_invalid="ignore")
    except NotImplementedError:
        raise CurvedError(f"{name} holds curved geometry; save it as a GeoPackage, or with straight edges") from None


def _check_depth(name: str, depth: int) -> None:
    if depth > _DEEPEST:
        raise InputError(f"{name}: a geometry is nested deeper than the limit of {_DEEPEST} levels; flatten it")


def _from_hex(cell: Any) -> bytes:
    """WKB may be kept as hexadecimal text. Any other cell gives no bytes."""
    try:
        return bytes.fromhex(cell)
    except (TypeError, ValueError):
        return b""


def _end_of(name: str, wkb: bytes, at: int, depth: int) -> int:
    """Where the geometry that starts ``at`` ends, in ISO's or PostGIS's WKB."""
    _check_depth(name, depth)
    whole_number = (">I", "<I")[wkb[at]]
    (code,) = struct.unpack_from(whole_number, wkb, at + 1)
    axes, kind = divmod(code & 0xFFFF, 1000)
    point_size = _NUMBER_SIZE * (2 + bool(code & _HAS_Z or axes in (1, 3)) + bool(code & _HAS_M or axes in (2, 3)))
    at += _HEADER_SIZE + (_COUNT_SIZE if code & _HAS_SRID else 0)
    if kind == _POINT:
        return at + point_size
    (count,) = struct.unpack_from(whole_number, wkb, at)
    at += _COUNT_SIZE
    if kind in _LINES:
        return at + count * point_size
    for _ in range(count):
        if kind == _POLYGON:
            at += _COUNT_SIZE + struct.unpack_from(whole_number, wkb, at)[0] * point_size
        else:
            at = _end_of(name, wkb, at, depth + 1)
    return at
