"""The polygons in which new sites must lie."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Longs
from uniqcover.errors import InputError, option
from uniqcover.sites.areas import service_areas, within
from uniqcover.sites.lattice import boxes_around
from uniqcover.sites.layers import BOUNDARIES
from uniqcover.sites.locating import locate_polygons
from uniqcover.sites.options import SitingOptions
from uniqcover.sites.projection import WGS84
from uniqcover.sites.tables import open_table


@dataclass(frozen=True)
class Boundary:
    polygons: Any
    crs: Any
    """None on a plane."""

    @classmethod
    def read(cls, options: SitingOptions, planar: bool) -> Self:
        given = options.grids.within
        given = {"wkt": [given.wkt]} if isinstance(getattr(given, "wkt", None), str) else given
        table = open_table(given, BOUNDARIES, options)
        spot = locate_polygons(table, options.coordinates, planar)
        if spot is None:
            raise InputError(f"{table.name}: {option('within')} needs a polygon in every row, as a GIS layer or as WKT")
        return cls(service_areas(spot), spot.crs)

    @property
    def box(self) -> Floats:
        """West, south, east and north."""
        boxes = boxes_around(self.polygons, self.crs)
        return np.concatenate([boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)])

    def holds(self, points: Floats) -> Flags:
        """Which places are inside a polygon or on its edge."""
        stored = points if self.crs is None else points[:, ::-1]
        inside = np.zeros(len(points), np.bool_)
        inside[within(stored, WGS84, self.polygons, self.crs)[1]] = True
        return inside

    def outside(self, points: Floats, existing: Longs | None, listed: int) -> Longs | None:
        """The sites that may not be built. Those after the ``listed`` ones are on the grid, and so inside."""
        allowed = np.ones(len(points), np.bool_)
        allowed[:listed] = self.holds(points[:listed])
        if existing is not None:
            allowed[existing] = True
        if not allowed.any():
            raise InputError(
                f"no candidate lies inside the polygons of {option('within')}; check their reference system, or add "
                f"candidates with {option('site_grid')}"
            )
        return None if allowed.all() else np.flatnonzero(~allowed)
