"""A plan laid flat: where the clients, the chosen sites and their discs or service areas fall on a map."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Longs, row_positions
from uniqcover.errors import InputError
from uniqcover.report.facts import Answer
from uniqcover.report.states import Palette, Plan, Standing
from uniqcover.report.style import drawable, plain
from uniqcover.sites.geometry import EARTH_RADIUS, compass, unit_vectors
from uniqcover.sites.layers import geo_module
from uniqcover.sites.system import SiteSystem
from uniqcover.wording import evaluation_of, words_for

_MOST_SMOOTH = 2000
"""From this many discs on, an outline has 16 corners in place of 96, which is coarser and draws faster."""
_SMALLEST_DISC = 50
"""A map that is more than this many radii across gets a close-up. Less adds a second picture to more pages."""
_CLOSE_UP_REACH = 16
"""Radii from the middle of a close-up to its farthest site. More show more sites, each smaller."""
_LONGEST_EDGE = 0.5
"""Degrees. A longer edge of a service area is cut up, so that it bends with the projection."""


@dataclass(frozen=True)
class Window:
    """A rectangle of the map."""

    low: Floats
    high: Floats

    @classmethod
    def around(cls, points: Floats) -> "Window":
        """With a margin, and neither much taller than wide nor very flat."""
        low, high = points.min(axis=0), points.max(axis=0)
        size = 1.1 * (high - low) if (high > low).any() else np.full(2, max(1.0, 1e-9 * np.abs(high).max()))
        size = np.maximum(size, size[::-1] * (1.0, 0.45))
        return cls((low + high - size) / 2, (low + high + size) / 2)

    @classmethod
    def framing(cls, places: Floats, rims: list[Floats]) -> "Window":
        """Around all places, and around the rims of their areas as far as those are near."""
        low, high = places.min(axis=0), places.max(axis=0)
        spare = (high - low).max() / 3 or np.inf  # A huge area must not shrink everything else to a dot.
        return cls.around(np.clip(np.concatenate([[low, high], *rims]), low - spare, high + spare))

    @property
    def size(self) -> Floats:
        return self.high - self.low

    def holds(self, points: Floats) -> Flags:
        return np.asarray(((self.low <= points) & (points <= self.high)).all(axis=1))


class Scene:
    """The sites stand in order of what they serve. The sphere gets an azimuthal equidistant projection, in metres."""

    def __init__(self, answer: Answer, siting: SiteSystem, included: Iterable[Any] = ()) -> None:
        if not isinstance(siting, SiteSystem) or not siting.geography.located:
            raise InputError("a map needs a Siting whose clients and sites have coordinates")
        self._siting = siting
        self.geography = geography = siting.geography
        assert geography.clients.points is not None and geography.sites.points is not None
        plan = Plan.of(siting, score := evaluation_of(answer))
        order = sorted(range(len(score.sets)), key=lambda at: -score.sets[at].alone)
        chosen, self.site_states, self.states = plan.sites[order], plan.site_states[order], plan.client_states
        self.palette = Palette(score, words_for(siting, answer))
        self.weights, self.radii = siting.weights, geography.radii[chosen]
        standing = Standing.of(answer, siting, included)
        self.existing = np.isin(chosen, standing.existing)
        self.required = np.isin(chosen, standing.required) & ~self.existing
        self.closed: Floats = geography.sites.points[np.setdiff1d(standing.existing, chosen)]
        """Where the existing sites are that the plan does not keep."""
        self._chosen, self.has_landmarks = chosen, geography.clients.names is not None and self.weights is not None
        self.clients, self.sites = geography.clients.points, geography.sites.points[chosen]
        turn = np.linspace(0, 2 * np.pi, 97 if len(chosen) < _MOST_SMOOTH else 17)
        circle = np.column_stack([np.cos(turn), np.sin(turn)])
        self.filled = np.ones(len(chosen), np.bool_)
        """The discs whose inside is also the inside of their outline on the map."""
        if geography.planar:
            self.outlines = self.sites[:, None] + np.nan_to_num(self.radii)[:, None, None] * circle
        else:
            self._project_all(circle)
        self.areas = self._rings(chosen)
        """The rings of each chosen site's service area, if it has one. Holes run clockwise, and the others do not."""
        self.reach = self._usual_reach()
        """The radius of a typical chosen site, or half the width of its service area. 0 if it has neither."""
        self.overview = self._window_of_all()

    def _project_all(self, circle: Floats) -> None:
        clients, sites = unit_vectors(self.clients), unit_vectors(self.sites)
        middle = clients.mean(axis=0)
        self._middle = middle / length if (length := np.linalg.norm(middle)) > 1e-6 else clients[0]
        angles = np.minimum(np.nan_to_num(self.radii) / EARTH_RADIUS, np.pi)
        outward = circle @ np.stack(compass(sites), axis=1)
        rims = sites[:, None] * np.cos(angles)[:, None, None] + outward * np.sin(angles)[:, None, None]
        self.filled = -sites @ self._middle < np.cos(angles)
        self.clients, self.sites, self.outlines = map(self._project, (clients, sites, rims))
        self.closed = self._project(unit_vectors(self.closed))

    def _rings(self, sites: Longs) -> list[list[Floats]]:
        found: list[list[Floats]] = [[] for _ in sites]
        if self.geography.areas is None:
            return found
        shapely, planar = geo_module("shapely", "a service area"), self.geography.planar
        areas = self.geography.areas[sites]
        parts, owners = shapely.get_parts(areas, return_index=True)
        rings, polygons = shapely.get_rings(parts, return_index=True)
        outer = np.diff(polygons, prepend=-1) > 0
        rings = np.where(shapely.is_ccw(rings) == outer, rings, shapely.reverse(rings))
        for owner, ring in zip(owners[polygons], rings, strict=True):
            corners = shapely.get_coordinates(ring if planar else shapely.segmentize(ring, _LONGEST_EDGE))
            found[owner].append(corners if planar else self._project(unit_vectors(corners[:, ::-1])))
        return found

    def _usual_reach(self) -> float:
        reaches = [np.ptp(np.concatenate(rings), axis=0).max() / 2 for rings in self.areas if rings]
        reaches += self.radii[~np.isnan(self.radii)].tolist()
        return float(np.median(reaches)) if reaches else 0.0

    def _project(self, vectors: Floats) -> Floats:
        east, north = (vectors @ direction for direction in compass(self._middle))
        away = EARTH_RADIUS * np.arctan2(np.hypot(east, north), vectors @ self._middle)
        bearing = np.arctan2(east, north)
        return np.stack([away * np.sin(bearing), away * np.cos(bearing)], axis=-1)

    def _window_of_all(self) -> Window:
        places = np.concatenate([self.clients, self.sites, self.closed])
        edges = [ring for rings in self.areas for ring in rings]
        if self.geography.discs:
            edges.append(self.outlines.reshape(-1, 2))
        return Window.framing(places, edges)

    @property
    def centre(self) -> str:
        """The point where the projection is true, in words."""
        x, y, z = self._middle
        lat, lon = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
        return f"{abs(lat):.2f}° {'N' if lat >= 0 else 'S'}, {abs(lon):.2f}° {'E' if lon >= 0 else 'W'}"

    @property
    def vast(self) -> bool:
        """Whether the map is so wide that its scale is off by more than 1% at the edge."""
        return not self.geography.planar and bool(np.hypot(*self.clients.T).max() > 0.24 * EARTH_RADIUS)

    @property
    def north_is_up(self) -> bool:
        """Whether that holds across the map, as it does not around a pole."""
        if self.geography.planar or self.vast:
            return False
        return bool(self.overview.size.max() < EARTH_RADIUS * np.hypot(*self._middle[:2]) / 2)

    def site_labels(self, sites: Longs) -> list[str]:
        """Some chosen sites' names, or their ids where they have none that the font can show."""
        places, positions = self.geography.sites, self._chosen[sites]
        return list(map(_first_drawable, places.names_at(positions), places.ids.take(positions)))

    def spokes(self, most: int) -> tuple[Floats, Longs]:
        """A line from each chosen site to each client in its reach, or an even sample of ``most``; and their sites."""
        offsets, entries = row_positions(self._siting.offsets, self._chosen)
        kept = np.arange(0, len(entries), 1 + len(entries) // most)
        owners = np.searchsorted(offsets, kept, "right") - 1
        return np.stack([self.sites[owners], self.clients[self._siting.members[entries[kept]]]], axis=1), owners

    def landmarks(self, window: Window, most: int) -> list[tuple[Floats, str]]:
        """Where the heaviest clients in view are, and their names."""
        if not self.has_landmarks or self.weights is None:
            return []
        seen = np.flatnonzero(window.holds(self.clients))
        heaviest = seen[np.argsort(-self.weights[seen], kind="stable")[:most]]
        names = map(_first_drawable, self.geography.clients.names_at(heaviest))
        return list(zip(self.clients[heaviest], names, strict=True))

    def close_up(self) -> Window | None:
        """Where the chosen sites are densest, if they are too small to make out on the whole map."""
        from scipy.spatial import KDTree

        radius = self.reach
        if not 0 < _SMALLEST_DISC * radius < self.overview.size.max():
            return None
        tree, reach = KDTree(self.sites), _CLOSE_UP_REACH * radius
        middle = self.sites[tree.query_ball_point(self.sites, reach, p=np.inf, return_length=True).argmax()]
        near = self.sites[tree.query_ball_point(middle, reach, p=np.inf)]
        window = Window.around(np.concatenate([near - 1.5 * radius, near + 1.5 * radius]))
        return window if window.size.max() < 0.6 * self.overview.size.max() else None


def _first_drawable(*choices: Any) -> str:
    shown = (plain(text, 24) for text in choices)
    return next((text for text in shown if text and drawable(text)), "")
