"""From one reference system to another. Coordinates are rows of x and y, so longitude comes first."""

import math
from typing import Any

import numpy as np

from uniqcover.base.arrays import Floats
from uniqcover.errors import InputError, quoted
from uniqcover.sites.layers import geo_module

WGS84 = "EPSG:4326"
_SAME_DEGREES = 1e-6
"""Positions that differ by less, which is about 10 cm, are the same."""
_DATUM_SAMPLE = 1000
"""Points at which the shift of datum is checked."""


def checked_crs(given: Any, source: str) -> Any:
    """`WGS84`, which needs no library, or a pyproj system. None stands for one that is not tied to the earth."""
    if given is None or (isinstance(given, str | int) and str(given).upper() in (WGS84, "4326", "OGC:CRS84")):
        return given and WGS84
    pyproj = geo_module("pyproj", f"the reference system of {source}")
    try:
        crs = pyproj.CRS.from_user_input(given)
    except pyproj.exceptions.CRSError:
        raise InputError(f"{source}: {quoted(given)} is no known reference system; give one like EPSG:2263") from None
    if crs.equals(WGS84, ignore_axis_order=True):
        return WGS84
    return crs if crs.is_geographic or crs.is_projected else None


def crs_name(crs: Any) -> str:
    return "WGS 84" if crs is WGS84 else crs.name


def is_geographic(crs: Any) -> bool:
    return crs is WGS84 or crs.is_geographic


def full_turn(crs: Any) -> float:
    """The longitudes once round the earth, in the unit of a geographic system: 360 degrees, or 400 grads."""
    return 360 if crs is WGS84 else round(math.tau / crs.axis_info[0].unit_conversion_factor, 9)


def lacks_datum_shift(points: Floats, crs: Any) -> bool:
    """Whether PROJ knows no shift to WGS 84 at some of the points. It then makes none, which it calls ballpark."""
    if crs is WGS84:
        return False
    pyproj = geo_module("pyproj", "changing the reference system")
    try:
        strict = pyproj.Transformer.from_crs(crs, WGS84, always_xy=True, allow_ballpark=False)
    except pyproj.exceptions.ProjError:
        return True
    sample = points[:: max(1, len(points) // _DATUM_SAMPLE)]
    shifted = np.column_stack(strict.transform(sample[:, 0], sample[:, 1]))
    return not np.allclose(shifted, transformed(sample, crs), rtol=0, atol=_SAME_DEGREES)


def transformed(points: Floats, source: Any, target: Any = WGS84) -> Floats:
    """A point that the target cannot hold comes out infinite."""
    if source is target or source == target:
        return points
    pyproj = geo_module("pyproj", "changing the reference system")
    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(f"there is no way from {crs_name(source)} to {crs_name(target)}") from None
    return np.column_stack(transformer.transform(points[:, 0], points[:, 1]))
