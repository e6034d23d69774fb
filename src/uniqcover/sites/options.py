"""The keywords of `Siting`, which describes them, in one record for each purpose.

A record refuses what is wrong whatever the tables hold.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from uniqcover.base.checks import whole_number
from uniqcover.errors import InputError, option, quoted
from uniqcover.io.criteria import Condition, Threshold
from uniqcover.sites.lengths import parse_length, parse_multiple
from uniqcover.sites.times import parse_time

Column = str | int | None
"""A column, a sheet or a layer, by name or by number from 1."""
NO_RADIUS = f"say how far a site reaches: give {option('radius')}, such as 2km, or {option('radius_column')}"
GRID_COSTS = (
    f"the sites that {option('site_grid')} adds have no cost; leave out the costs, or list every candidate with its "
    f"cost in {option('sites')}"
)
_INTERFERENCE = option("interference_radius")


@dataclass(frozen=True)
class Tables:
    """Where the clients and the candidates are, and how all tables are written."""

    clients: Any
    sites: Any
    sheet: Column
    site_sheet: Column
    layer: Column
    site_layer: Column
    header: bool | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    where: tuple[Condition, ...]
    """What the clients must meet."""

    def __post_init__(self) -> None:
        _check_needs(self, "site_sheet", "sites", ", which may name the same workbook as the clients")
        _check_needs(self, "site_layer", "sites", ", which may name the same file as the clients")


@dataclass(frozen=True)
class Attributes:
    """What the places are called, what they weigh and what they cost."""

    id_column: Column
    client_id_column: Column
    name_column: Column
    weights: Any
    weight_column: Column
    costs: Any
    cost_column: Column
    by: Column = None

    def __post_init__(self) -> None:
        for numbers, column in (("weights", "weight_column"), ("costs", "cost_column")):
            if getattr(self, numbers) is not None and getattr(self, column) is not None:
                raise InputError(f"{option(numbers)} and {option(column)} both give the {numbers}; leave out one")


@dataclass(frozen=True)
class Coordinates:
    """Where the tables hold their positions, and in what system."""

    lat_column: Column | Sequence[Column]
    lon_column: Column | Sequence[Column]
    x_column: Column | Sequence[Column]
    y_column: Column | Sequence[Column]
    planar: bool | None
    crs: Any

    @property
    def axis_names(self) -> dict[str, list[str]]:
        """For each axis, the columns that the user named."""
        given = {"lat": self.lat_column, "lon": self.lon_column, "x": self.x_column, "y": self.y_column}
        listed = {axis: names if isinstance(names, list | tuple) else [names] for axis, names in given.items()}
        return {axis: [str(name) for name in names if name is not None] for axis, names in listed.items()}


@dataclass(frozen=True)
class Reach:
    """Which clients a site reaches: by a radius, by a signal's level, or with neither by its service area."""

    radius: Any = None
    radius_column: Column = None
    distances: Any = None
    site_column: Column = None
    client_column: Column = None
    distance_column: Column = None
    signal: Any = None
    threshold: Threshold | None = None
    value_column: Column = None
    interference_radius: str | float | None = None
    margin: float | None = None

    def __post_init__(self) -> None:
        _check_needs(self, "signal", "threshold", ", the level from which a site reaches a client")
        _check_needs(self, "threshold", "signal", ", a table of levels")
        _check_needs(self, "value_column", "signal", ", a table of levels")
        measured = self.has_radius or self.distances is not None or self.distance_column is not None
        if self.signal is not None and measured:
            raise InputError(
                f"{option('signal')} says which clients a site reaches; leave out the radius and the distances"
            )
        if self.radius is not None and np.ndim(self.radius) == 0 and parse_time(self.radius) is None:
            parse_length(self.radius)
        _check_needs(self, "margin", "signal", f", a table of levels; with a radius, give {_INTERFERENCE}")
        if (margin := self.margin) is not None and (
            isinstance(margin, bool) or not isinstance(margin, Real) or not 0 < float(margin) < math.inf
        ):
            raise InputError(f"{option('margin')} is {quoted(margin)}; give a number above 0, such as 9")
        if self.interference_radius is not None:
            self._check_interference()

    def _check_interference(self) -> None:
        given = self.interference_radius
        if self.signal is not None:
            raise InputError(f"{_INTERFERENCE} needs distances; with {option('signal')}, give {option('margin')}")
        if not self.has_radius:
            raise InputError(
                f"{_INTERFERENCE} needs {option('radius')} or {option('radius_column')}; a service area has no radius"
            )
        if parse_time(given) is not None:
            return
        if (multiple := parse_multiple(given)) is None:
            try:
                parse_length(given, _INTERFERENCE)
            except InputError as error:
                raise InputError(f"{error.marked}, or a multiple of the radius, such as 1.5x") from None
        elif multiple < 1:
            raise InputError(
                f"{_INTERFERENCE} is {given}, which is under the radius; a site disturbs at least as far as it serves, "
                "so give 1x or more"
            )

    @property
    def has_radius(self) -> bool:
        return self.radius is not None or self.radius_column is not None

    @property
    def pairs(self) -> Any:
        """The table of distances or of signal levels."""
        return self.distances if self.signal is None else self.signal


@dataclass(frozen=True)
class Network:
    """The sites in place, and the rules for changing them."""

    existing: Any
    existing_column: Column
    existing_layer: Column
    relocate: int | str | None
    min_spacing: str | float | None

    def __post_init__(self) -> None:
        _check_needs(self, "existing_layer", "existing")
        if self.min_spacing is not None:
            parse_length(self.min_spacing, option("min_spacing"))
        if isinstance(self.relocate, str) and self.relocate != "all":
            raise InputError(f"{option('relocate')} is {quoted(self.relocate)}; give a whole number or all")
        moves = self.most_closed(1)
        if moves and self.existing is None and self.existing_column is None:
            raise InputError(
                f"{option('relocate')} needs sites to move; give {option('existing')} or {option('existing_column')}"
            )

    def most_closed(self, existing: int) -> int:
        """How many of so many existing sites may close."""
        if isinstance(self.relocate, str):
            return existing
        return 0 if self.relocate is None else whole_number(self.relocate, option("relocate"))


@dataclass(frozen=True)
class Grids:
    """The places that no table lists, and where new sites may stand."""

    site_grid: str | float | None
    client_grid: str | float | None
    within: Any

    def __post_init__(self) -> None:
        for keyword in self.asked:
            if not parse_length(getattr(self, keyword), option(keyword))[0]:
                raise InputError(f"{option(keyword)} is 0; give the distance between its points, such as 100m")

    @property
    def asked(self) -> list[str]:
        """The keywords of the grids that are wanted."""
        return [keyword for keyword in ("site_grid", "client_grid") if getattr(self, keyword) is not None]


@dataclass(frozen=True)
class SitingOptions:
    tables: Tables
    attributes: Attributes
    coordinates: Coordinates
    reach: Reach
    network: Network
    grids: Grids

    def __post_init__(self) -> None:
        if self.tables.clients is None and self.reach.pairs is None:
            raise InputError(f"give a table of clients with their coordinates, or a table of {option('distances')}")
        self.check_grids(self.reach.pairs is not None)
        if self.grids.site_grid is not None:
            if self.reach.radius is None or np.ndim(self.reach.radius):
                raise InputError(f"{option('site_grid')} needs one {option('radius')} for the sites that it adds")
            if self.attributes.costs is not None or self.attributes.cost_column is not None:
                raise InputError(GRID_COSTS)

    def check_grids(self, by_pairs: bool) -> None:
        """Refuse a grid where a table of pairs says which clients a site reaches."""
        if by_pairs and self.grids.asked:
            raise InputError(
                f"{option(self.grids.asked[0])} adds places that a table of distances or levels has no rows for; "
                f"leave it out, or use coordinates and {option('radius')}"
            )


def _check_needs(record: object, given: str, needed: str, hint: str = "") -> None:
    if getattr(record, given) is not None and getattr(record, needed) is None:
        raise InputError(f"{option(given)} needs {option(needed)}{hint}")
