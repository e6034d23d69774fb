"""The clients, or the candidate sites."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from uniqcover.base.arrays import Floats
from uniqcover.base.labels import Labels
from uniqcover.sites.rows import PlaceRows


@dataclass(frozen=True)
class Places:
    """An id for each place, and its name and position where the input has them."""

    ids: Labels
    names: Labels | None = None
    """Text that may repeat or be empty."""
    points: Floats | None = None
    """A row for each place: latitude and longitude, or x and y."""

    def names_at(self, positions: Any) -> list[str]:
        """Some places' names, with "" for none."""
        return [""] * len(positions) if self.names is None else self.names.take(positions)


@dataclass(frozen=True)
class Geography:
    """What the sets and elements of a siting problem stand for."""

    clients: Places
    sites: Places
    radii: Floats
    """NaN where a service area or a signal level says how far a site reaches."""
    planar: bool
    metric: bool
    """Whether lengths are in metres, and not in some unit of the user's."""
    discs: bool
    """Whether a site reaches all within a circle, and not what a distance table says."""
    weighed_by: str | None
    """The name of the column of weights."""
    client_rows: PlaceRows
    site_rows: PlaceRows
    site_table: Any
    """A frame or an Arrow table with the user's rows for the sites."""
    areas: Any = None
    """An array with each site's service area as a Shapely polygon: in longitude and latitude, or in x and y."""

    @property
    def has_radii(self) -> bool:
        """Whether the sites have radii."""
        return not np.isnan(self.radii).all()

    @property
    def located(self) -> bool:
        """Whether there are coordinates."""
        return self.clients.points is not None and self.sites.points is not None

    @property
    def axes(self) -> tuple[str, str]:
        """The names of a point's coordinates."""
        return ("x", "y") if self.planar else ("latitude", "longitude")

    def detail_columns(self, sites: Any) -> dict[str, list[Any]]:
        """What there is to say about some sites besides their ids, by the keys of an answer's columns."""
        details: dict[str, list[Any]] = {} if self.sites.names is None else {"name": self.sites.names_at(sites)}
        if self.sites.points is not None:
            details.update(zip(self.axes, self.sites.points[sites].T.tolist(), strict=True))
        if self.has_radii:
            details["radius_m" if self.metric else "radius"] = self.radii[sites].tolist()
        return details
