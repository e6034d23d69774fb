"""Evenly spaced points on a plane or on the sphere. Here x, or longitude, comes first.

A box is a row of west, south, east and north. On the sphere the rows are parallels, and each has the whole number of
points that comes nearest to the spacing, so the date line is no seam.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from uniqcover.base.arrays import Floats, Longs
from uniqcover.errors import InputError, option
from uniqcover.sites.areas import in_degrees
from uniqcover.sites.geometry import EARTH_RADIUS
from uniqcover.sites.layers import geo_module
from uniqcover.sites.reach import usable_memory

DEGREE = EARTH_RADIUS * np.pi / 180
"""Metres in a degree of latitude."""
_BYTES_PER_POINT = 400
"""What a point costs as a client or a site, up to the end of a solve."""
_MOST_STEPS = 2**50
"""Farther from the origin, floats cannot tell the points apart."""
_SLACK = 1e-6
"""The share of a step by which a box is widened, so that rounding loses no point on its edge."""
_PIECES, _BULGE = 64, 1e-3
"""An outline is cut in so many pieces before it is projected, and may then bulge by this share of its box."""


class Spans(NamedTuple):
    """Runs of points, each within one row."""

    boxes: Longs
    rows: Longs
    starts: Longs
    ends: Longs
    """The column after the last."""

    def merged(self) -> "Spans":
        """The same points, each once, by row and column. They no longer belong to a box."""
        rows, columns = np.tile(self.rows, 2), np.concatenate([self.starts, self.ends])
        order = np.lexsort((columns, rows))
        opens = order < len(self.rows)
        depth = np.cumsum(np.where(opens, 1, -1))
        first, last = order[opens & (depth == 1)], order[depth == 0]
        return Spans(np.zeros_like(first), rows[first], columns[first], columns[last])


@dataclass(frozen=True)
class Lattice:
    keyword: str
    """The option that asks for it."""
    spacing: float
    meridian: float | None
    """The longitude at which the rows line up, or None on a plane."""
    phase: float = 0.0
    """The share of a step by which the points are off the multiples of the spacing."""

    def spans(self, boxes: Floats) -> Spans:
        """The points in each box."""
        west, south, east, north = boxes.T
        step = self._row_step
        if self.meridian is not None:
            south, north = np.maximum(south, -90), np.minimum(north, 90)
        if np.abs(boxes).max(initial=0) > _MOST_STEPS * step:
            raise InputError(f"{option(self.keyword)} is too fine for the coordinates to hold; give a wider spacing")
        lowest, ends = self._between(south, north, step)
        if not self._fits((ends - lowest).sum(dtype=np.float64)):
            widths = (east - west) / self._column_steps((south + north) / 2)
            raise self._too_fine(float((ends - lowest) @ np.maximum(widths, 1)))
        owners, rows = _unrolled(lowest, ends)
        steps, origin = self._column_steps((rows + self.phase) * step), self.meridian or 0
        return Spans(owners, rows, *self._between(west[owners] - origin, east[owners] - origin, steps))

    def points(self, spans: Spans) -> tuple[Longs, Floats]:
        """Each point's box and position."""
        if not self._fits(count := (spans.ends - spans.starts).sum(dtype=np.float64)):
            raise self._too_fine(count)
        runs, columns = _unrolled(spans.starts, spans.ends)
        y = (spans.rows + self.phase) * self._row_step
        x = (columns + self.phase) * self._column_steps(y)[runs] + (self.meridian or 0)
        return spans.boxes[runs], np.column_stack([x, y[runs]])

    @property
    def _row_step(self) -> float:
        return self.spacing if self.meridian is None else self.spacing / DEGREE

    def _column_steps(self, y: Floats) -> Floats:
        if self.meridian is None:
            return np.full(len(y), self.spacing)
        return 360 / np.maximum(1, np.round(360 * np.cos(np.radians(y)) / self._row_step))

    def _between(self, low: Floats, high: Floats, step: Any) -> tuple[Longs, Longs]:
        first, last = np.ceil(low / step - self.phase - _SLACK), np.floor(high / step - self.phase + _SLACK)
        return first.astype(np.int64), np.maximum(first, last + 1).astype(np.int64)

    def _fits(self, count: float) -> bool:
        return count * _BYTES_PER_POINT <= usable_memory()

    def _too_fine(self, count: float) -> InputError:
        return InputError(
            f"{option(self.keyword)} is too fine for memory: it lays out about {count:,.0f} points, which take about "
            f"{count * _BYTES_PER_POINT / 1e9:,.1f} GB, and there are {usable_memory() / 1e9:.3g} GB; give a wider "
            "spacing"
        )


def middle_meridian(longitudes: Floats) -> float:
    """A whole degree among the longitudes, near which a lattice is square."""
    return float(np.round(np.angle(np.exp(1j * np.radians(longitudes)).sum(), deg=True)))


def boxes_around(polygons: Any, crs: Any) -> Floats:
    """The box of each polygon, in degrees unless it is on a plane."""
    shapely = geo_module("shapely", "a grid")
    if crs is None:
        return shapely.bounds(polygons)
    pieces = np.maximum(shapely.length(polygons) / _PIECES, np.finfo(np.float64).tiny)
    edges = shapely.segmentize(shapely.boundary(polygons), pieces)
    boxes = shapely.bounds(in_degrees(edges, crs))
    bulge = (boxes[:, 2:] - boxes[:, :2]) * _BULGE
    return boxes + np.hstack([-bulge, bulge])


def _unrolled(starts: Longs, ends: Longs) -> tuple[Longs, Longs]:
    """Every number of some ranges, after the place of its range."""
    sizes = ends - starts
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) + (ends - np.cumsum(sizes))[owners]
