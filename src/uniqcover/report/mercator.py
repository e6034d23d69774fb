"""Places and service areas in Web Mercator, the projection of map tiles. Planar coordinates stay as they are."""

from typing import Any

import numpy as np

from uniqcover.base.arrays import Floats, Longs
from uniqcover.sites.geometry import EARTH_RADIUS, compass, unit_vectors
from uniqcover.sites.places import Geography

_EQUATOR_RADIUS, _LAST_LATITUDE = 6_378_137.0, 85.06
"""Both are part of Web Mercator's definition."""
_MOST_CORNERS = 120_000
"""Corners of all outlines together. More are smoother, and each adds 11 bytes to the page."""
_CORNERS_OF_A_DISC = (12, 96)
"""The fewest and the most."""

Outline = list[list[Floats]]
"""The parts of an area. Each is its outer ring, followed by its holes."""


def fits(geography: Geography, chosen: Longs) -> bool:
    """Whether the places and the chosen discs keep clear of the poles, which the projection cannot show."""
    if geography.planar:
        return True
    assert geography.clients.points is not None and geography.sites.points is not None
    sites = np.abs(geography.sites.points[:, 0])
    if geography.discs:
        sites[chosen] += np.degrees(np.nan_to_num(geography.radii[chosen]) / EARTH_RADIUS)
    return bool(max(sites.max(initial=0), np.abs(geography.clients.points[:, 0]).max(initial=0)) <= _LAST_LATITUDE)


class Projection:
    """Longitudes are counted from the clients' middle, so a plan across the antimeridian stays in one piece."""

    def __init__(self, geography: Geography) -> None:
        assert geography.clients.points is not None and geography.sites.points is not None
        self._geography, self._site_points = geography, geography.sites.points
        turns = np.radians(geography.clients.points[:, 1])
        self._middle = float(np.degrees(np.arctan2(np.sin(turns).sum(), np.cos(turns).sum())))
        self.clients = self._project(geography.clients.points, self._middle)
        self.sites = self._project(self._site_points, self._middle)
        self.origin: Floats = self.clients.mean(axis=0)
        self.simplified = False
        """Whether `outlines` had to drop corners of polygons."""

    @property
    def scale(self) -> dict[str, Any]:
        """What a scale bar needs: whether lengths are in metres, and the radii of the globe and of its projection."""
        if self._geography.planar:
            return {"metric": self._geography.metric, "globe": None}
        return {"metric": True, "globe": {"radius": EARTH_RADIUS, "projected": _EQUATOR_RADIUS}}

    def _project(self, points: Floats, near: Any) -> Floats:
        if self._geography.planar:
            return points
        latitudes = np.radians(np.clip(points[..., 0], -_LAST_LATITUDE, _LAST_LATITUDE))
        longitudes = np.radians(_nearest_turn(points[..., 1], near))
        return _EQUATOR_RADIUS * np.stack([longitudes, np.arcsinh(np.tan(latitudes))], axis=-1)

    def outlines(self, sites: Longs) -> list[Outline]:
        """Each site's service area, which is empty if it has neither a polygon nor a disc."""
        geography = self._geography
        longitudes = _nearest_turn(self._site_points[sites, 1], self._middle)
        if geography.areas is not None:
            return self._polygons(geography.areas[sites], longitudes)
        if not geography.discs or not len(sites):
            return [[] for _ in sites]
        turn = np.linspace(0, 2 * np.pi, np.clip(_MOST_CORNERS // len(sites), *_CORNERS_OF_A_DISC), endpoint=False)
        circle, radii = np.column_stack([np.cos(turn), np.sin(turn)]), geography.radii[sites, None, None]
        if geography.planar:
            rims = self.sites[sites, None] + radii * circle
        else:
            centres, angles = unit_vectors(self._site_points[sites]), radii / EARTH_RADIUS
            rims = centres[:, None] * np.cos(angles) + circle @ np.stack(compass(centres), axis=1) * np.sin(angles)
            x, y, z = np.moveaxis(rims, -1, 0)
            degrees = np.degrees(np.stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)], axis=-1))
            rims = self._project(degrees, longitudes[:, None])
        return [[[rim]] if np.isfinite(rim).all() else [] for rim in rims]

    def _polygons(self, areas: Any, longitudes: Floats) -> list[Outline]:
        import shapely

        shown, tolerance = areas, 1e-3 * np.sqrt(np.nan_to_num(shapely.area(areas)))
        for _ in range(12):  # By then the tolerance is as wide as the area.
            if shapely.get_num_coordinates(shown).sum() <= _MOST_CORNERS:
                break
            shown, self.simplified = shapely.simplify(areas, tolerance, preserve_topology=False), True
            tolerance = 2 * tolerance
        axes = [0, 1] if self._geography.planar else [1, 0]
        return [
            [
                [self._project(shapely.get_coordinates(ring)[:, axes], near) for ring in shapely.get_rings(part)]
                for part in shapely.get_parts(area)
                if part.geom_type == "Polygon" and not part.is_empty
            ]
            for area, near in zip(shown, longitudes, strict=True)
        ]


def _nearest_turn(longitudes: Floats, near: Any) -> Floats:
    return (longitudes - near + 180) % 360 - 180 + near
