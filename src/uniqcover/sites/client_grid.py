"""Polygon clients as points that share their weight."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.arrays import Flags, Floats, Longs
from uniqcover.base.labels import Labels
from uniqcover.errors import InputError, notice, option
from uniqcover.io.tables.columns import TEXT, from_numpy, texts
from uniqcover.sites.geometry import EARTH_RADIUS, unit_vectors
from uniqcover.sites.lattice import Lattice, boxes_around, middle_meridian
from uniqcover.sites.layers import geo_module
from uniqcover.sites.lengths import shown_length
from uniqcover.sites.locating import Located
from uniqcover.sites.places import Places
from uniqcover.sites.projection import WGS84, full_turn, is_geographic, transformed

_MIDDLE = 0.5
"""A point stands in the middle of its square, so that none is on the edge of a room with round measures."""
_WIDE = 4
"""Radii from corner to corner, above which one point is a poor stand-in for a polygon."""


def split_clients(clients: Places, spot: Located, spacing: float) -> tuple[Places, Longs]:
    """The points, and the client of each. A client that holds no point of the grid keeps the one that it has."""
    if spot.outlines is None:
        raise InputError(f"{option('client_grid')} divides polygons, but {spot.axes.table.name} has none; leave it out")
    parts, rows = geo_module("shapely", "a grid").get_parts(spot.outlines, return_index=True)
    present = np.array([not part.is_empty for part in parts])
    parts, rows = parts[present], rows[present]
    lattice = Lattice("client_grid", spacing, None if spot.planar else middle_meridian(spot.points[:, 1]), _MIDDLE)
    boxes = boxes_around(parts, spot.crs)
    if not spot.planar:
        boxes[:, 2] = np.minimum(boxes[:, 2], boxes[:, 0] + 360)
    part, points = lattice.points(lattice.spans(boxes))
    inside = _inside(parts, part, points, spot.crs)
    owners, points = rows[part[inside]], points[inside]
    if not spot.planar:
        points = np.column_stack([points[:, 1], points[:, 0] - 360 * np.round(points[:, 0] / 360)])
    whole = np.flatnonzero(np.bincount(owners, minlength=len(clients.ids)) == 0)
    owners, points = np.concatenate([owners, whole]), np.concatenate([points, spot.points[whole]])
    order = np.argsort(owners, kind="stable")
    return _places(clients, owners[order], points[order]), owners[order]


def _inside(polygons: Any, which: Longs, points: Floats, crs: Any) -> Flags:
    """Whether each point is in its own polygon, whose edges are straight in ``crs``."""
    shapely = geo_module("shapely", "a grid")
    x, y = (points if crs is None else transformed(points, WGS84, crs)).T
    if crs is not None and is_geographic(crs):
        middles, turn = shapely.bounds(polygons)[:, ::2].mean(axis=1), full_turn(crs)
        x = x + turn * np.round((middles[which] - x) / turn)
    shapely.prepare(polygons)
    return shapely.intersects_xy(polygons[which], x, y)


def _places(clients: Places, owners: Longs, points: Floats) -> Places:
    """The third point of client 7 has the id "7/3"."""
    rows, numbers = from_numpy(owners), np.arange(len(owners)) - np.searchsorted(owners, owners) + 1
    stems = texts(list(map(str, clients.ids))).take(rows)
    ids = pc.binary_join_element_wise(stems, from_numpy(numbers).cast(TEXT), pa.scalar("/", TEXT))
    return Places(Labels(ids), None if clients.names is None else Labels(texts(list(clients.names)).take(rows)), points)


def remark_on_wide(spot: Located, radius: float, metric: bool) -> None:
    """Say so if one point stands for a polygon that no site could serve whole."""
    if spot.outlines is None:
        return
    boxes = geo_module("shapely", "a polygon").bounds(spot.outlines)
    rows = np.flatnonzero(~np.isnan(boxes[:, 0]))
    corners = [boxes[rows, :2], boxes[rows, 2:]]
    with np.errstate(invalid="ignore"):  # A corner of a box may be no place on earth.
        if not spot.planar:
            corners = [unit_vectors(transformed(corner, spot.crs)[:, ::-1]) * EARTH_RADIUS for corner in corners]
        widths = np.nan_to_num(np.linalg.norm(corners[1] - corners[0], axis=1))
    if wide := int((widths > _WIDE * radius).sum()):
        width = shown_length(float(f"{widths.max():.2g}"), metric)
        notice(
            f"{spot.axes.table.where(rows[widths.argmax()])}: a polygon {width} across, much wider than the radius, "
            f"counts as one point ({wide:,} in all); give {option('client_grid')} to spread each one's weight over it"
        )
