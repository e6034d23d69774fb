"""Candidates on a grid, wherever one reaches a client."""

from dataclasses import replace
from typing import Any

import numpy as np

from uniqcover.base.arrays import Floats
from uniqcover.base.labels import Labels
from uniqcover.errors import notice, option
from uniqcover.io.tables.columns import from_numpy
from uniqcover.io.tables.table import Table
from uniqcover.sites.boundary import Boundary
from uniqcover.sites.coordinates import Axes
from uniqcover.sites.existing import Sites, with_further_rows
from uniqcover.sites.lattice import DEGREE, Lattice, middle_meridian
from uniqcover.sites.layers import geo_module
from uniqcover.sites.locating import Located
from uniqcover.sites.options import SitingOptions
from uniqcover.sites.places import Places
from uniqcover.sites.projection import WGS84, transformed
from uniqcover.sites.radii import default_radius, read_length
from uniqcover.sites.reach import reach_any

_WORLD = np.array([-180, -90, 180, 90])
_SAME_LONGITUDE = 1e-9
"""Degrees within which a point is on the date line, where it must stand only once."""


def with_grid(
    sites: Sites,
    table: Table,
    spot: Located,
    clients: Places,
    plane: list[Axes],
    boundary: Boundary | None,
    options: SitingOptions,
) -> Sites:
    """The sites, which ``table`` describes and ``spot`` places, and after them those of the grid."""
    assert clients.points is not None
    radius = default_radius(options.reach.radius, plane)
    spacing = read_length(options.grids.site_grid, "site_grid", plane)
    axes = [table.names[column] for column in spot.axes.columns] if spot.axes.table is table else []
    points = _grid_points(clients.points, spacing, radius, spot.planar, boundary)
    return _with_points(sites, points, radius, axes, spot.planar) if len(points) else sites


def _grid_points(clients: Floats, spacing: float, radius: float, planar: bool, boundary: Boundary | None) -> Floats:
    """The points of the grid that reach a client and are within the boundary, from south to north."""
    lattice = Lattice("site_grid", spacing, None if planar else middle_meridian(clients[:, 1]))
    side, window = max(spacing, radius), None if boundary is None else boundary.box
    if planar:
        boxes = _cells(clients, side) + np.array([-radius, -radius, radius, radius])
    else:
        boxes = _widened(_cells(clients[:, ::-1], side / DEGREE), radius / DEGREE)
        if window is None or np.abs(window[::2]).max() > 180:
            window = _WORLD
    if window is not None:
        boxes = np.hstack([np.maximum(boxes[:, :2], window[:2]), np.minimum(boxes[:, 2:], window[2:])])
        boxes = boxes[(boxes[:, :2] <= boxes[:, 2:]).all(axis=1)]
    points = lattice.points(lattice.spans(boxes).merged())[1]
    if not planar:
        points = np.clip(points[points[:, 0] < 180 - _SAME_LONGITUDE], _WORLD[:2], _WORLD[2:])[:, ::-1]
    points = points[reach_any(clients, points, radius, planar)]
    points = points if boundary is None else points[boundary.holds(points)]
    if not len(points):
        where = "" if boundary is None else f" inside {option('within')}"
        notice(f"no point of {option('site_grid')}{where} reaches a client, so it adds no site; try a finer spacing")
    return points


def _cells(points: Floats, side: float) -> Floats:
    """The boxes of the squares that hold a point."""
    squares = np.unique(np.floor(points / side) @ np.array([1, 1j]))
    corners = np.column_stack([squares.real, squares.imag])
    return np.hstack([corners, corners + 1]) * side


def _widened(boxes: Floats, angle: float) -> Floats:
    """Boxes that hold all within an angle of these, each also a turn to the east and to the west."""
    farthest = np.minimum(np.abs(boxes[:, 1::2]).max(axis=1), 90)
    sines = np.clip(np.sin(np.radians(angle)) / np.cos(np.radians(farthest)), 0, 1)
    across = np.where(farthest + angle < 90, np.degrees(np.arcsin(sines)), 180)
    margins = np.column_stack([across, np.full(len(boxes), angle)])
    boxes = boxes + np.hstack([-margins, margins])
    return np.vstack([boxes + np.array([turn, 0, turn, 0]) for turn in (-360, 0, 360)])


def _with_points(sites: Sites, points: Floats, radius: float, axes: list[str], planar: bool) -> Sites:
    """``axes`` are the columns of coordinates in the sites' table, if it has any."""
    known, count = sites.places, len(points)
    assert known.points is not None
    own = [f"grid {number}" for number in range(1, count + 1)]
    ids, names = _ids(known.ids, own), Labels(known.names_at(range(len(known.ids))) + own)
    index = sites.rows.index
    if index is not None:
        import pandas as pd

        index = index.append(pd.Index(_unlike(own, index.tolist())))
    columns = dict(zip(axes, map(from_numpy, np.ascontiguousarray(points.T)), strict=False))
    added = Table("the grid", list(columns), list(columns.values()), str)
    table = with_further_rows(sites.table, added, np.arange(count), index)
    return replace(
        sites,
        places=Places(ids, names, np.concatenate([known.points, points])),
        rows=replace(sites.rows, ids=ids, names=names, index=index),
        table=_with_geometry(table, points, planar),
        radii=np.concatenate([sites.radii, np.full(count, radius)]),
    )


def _ids(known: Labels, names: list[str]) -> Labels:
    """Numbers go on from the highest. Among other ids, a site of the grid goes by its name."""
    if isinstance(rows := known.stored, range):
        return Labels(range(rows.start, rows.stop + len(names)))
    ids = list(known)
    if all(isinstance(label, int) for label in ids):
        return Labels([*ids, *range(max(ids) + 1, max(ids) + 1 + len(names))])
    return Labels(ids + _unlike(names, ids))


def _unlike(names: list[str], taken: list[Any]) -> list[str]:
    used = set(taken)
    while not used.isdisjoint(names):
        names = [f"new {name}" for name in names]
    return names


def _with_geometry(frame: Any, points: Floats, planar: bool) -> Any:
    """A GeoDataFrame whose last rows stand at the points. Any other table stays as it is."""
    if getattr(frame, "active_geometry_name", None) is None:
        return frame
    stored = points if planar else transformed(points[:, ::-1], WGS84, frame.crs or WGS84)
    shapes = np.array(frame.geometry.array, object)
    shapes[-len(points) :] = geo_module("shapely", "a grid").points(stored)
    return frame.assign(**{frame.geometry.name: type(frame.geometry)(shapes, index=frame.index, crs=frame.crs)})
