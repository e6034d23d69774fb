"""Which clients stand in each site's service area."""

from functools import partial
from typing import Any

import numpy as np

from uniqcover.base.arrays import Floats, Longs
from uniqcover.errors import InputError, notice
from uniqcover.sites.layers import geo_module
from uniqcover.sites.locating import Located
from uniqcover.sites.progress import advance
from uniqcover.sites.projection import full_turn, is_geographic, transformed
from uniqcover.sites.reach import BYTES_PER_MEMBERSHIP, usable_memory

_BATCH = 64
"""Areas searched between two checks of memory."""
_MOST_TURNS = 2
"""How many turns apart two longitudes of one place can be, as each is between -360 and 360."""


def service_areas(sites: Located) -> Any:
    """The polygons in their own reference system. One that crosses itself, or whose parts overlap, is mended."""
    shapely = geo_module("shapely", "a service area")
    areas = sites.polygons.copy()
    broken = np.flatnonzero(~shapely.is_valid(areas))
    for row in broken:
        parts = shapely.get_parts(shapely.make_valid(shapely.get_parts(areas[row])))
        areas[row] = shapely.union_all(parts[shapely.get_dimensions(parts) == 2])
    if len(broken):
        notice(
            f"{sites.axes.table.where(broken[0])}: the polygon is not valid, and was mended ({len(broken):,} in all)"
        )
    return areas


def in_degrees(areas: Any, crs: Any) -> Any:
    """The areas in longitude and latitude. Those of a plane stay as they are."""
    shapely = geo_module("shapely", "a service area")
    if crs is None:
        return areas
    areas = shapely.transform(areas, lambda points: transformed(points, crs))
    turns = np.round(shapely.bounds(areas)[:, ::2].mean(axis=1) / 360)
    for turn in (-1, 1):  # As with the sites, longitudes that run to 360 are brought within 180.
        areas[turns == turn] = shapely.transform(areas[turns == turn], partial(np.add, (-360 * turn, 0)))
    return areas


def within(stored: Floats, source: Any, areas: Any, crs: Any) -> tuple[Longs, Longs]:
    """Pairs of an area and a point inside it or on its edge. Edges are straight in the areas' own system."""
    shapely = geo_module("shapely", "a service area")
    points = stored if crs is None else transformed(stored, source, crs)
    placed = np.flatnonzero(np.isfinite(points).all(axis=1))
    points = points[placed]
    if crs is not None and is_geographic(crs):
        rows, points = _on_each_turn(points, shapely.bounds(areas), full_turn(crs))
        placed = placed[rows]
    tree, room = shapely.STRtree(shapely.points(points)), usable_memory() // BYTES_PER_MEMBERSHIP
    owners, members = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)]
    for start in range(0, len(areas), _BATCH):
        advance(start / len(areas))
        area, client = tree.query(areas[start : start + _BATCH], predicate="intersects")
        owners.append((area + start).astype(np.int32))
        members.append(placed[client].astype(np.int32))
        if (room := room - len(area)) < 0:
            raise InputError("the service areas hold too many clients for memory; use fewer sites, or merge clients")
    return np.concatenate(owners), np.concatenate(members)


def _on_each_turn(points: Floats, bounds: Floats, turn: float) -> tuple[Longs, Floats]:
    """Each point's row and position, once for each way to write its longitude that the areas span: -75 is also 285."""
    west, east = np.nanmin(bounds[:, 0], initial=np.inf), np.nanmax(bounds[:, 2], initial=-np.inf)
    longitudes = points[:, :1] + turn * np.arange(-_MOST_TURNS, _MOST_TURNS + 1)
    rows, turns = np.nonzero((west <= longitudes) & (longitudes <= east))
    return rows, np.column_stack([longitudes[rows, turns], points[rows, 1]])
