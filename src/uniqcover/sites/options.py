"""The options that say how to read the tables of clients and sites."""

import math
from numbers import Real
from types import SimpleNamespace
from typing import Any

import numpy as np

from uniqcover.base.checks import whole_number
from uniqcover.errors import InputError, option, quoted
from uniqcover.sites.lengths import parse_length

NO_RADIUS = f"say how far a site reaches: give {option('radius')}, such as 2km, or {option('radius_column')}"
_NEEDS = (
    ("site_sheet", "sites", ", which may name the same workbook as the clients"),
    ("site_layer", "sites", ", which may name the same file as the clients"),
    ("existing_layer", "existing", ""),
    ("signal", "threshold", ", the lowest level at which a site reaches a client"),
    ("threshold", "signal", ", a table of levels"),
    ("value_column", "signal", ", a table of levels"),
)


class SitingOptions(SimpleNamespace):
    """The arguments of `Siting`, which declares and describes them, as attributes."""

    @property
    def has_radius(self) -> bool:
        return self.radius is not None or self.radius_column is not None

    @property
    def pairs(self) -> Any:
        """The table of distances or of signal levels."""
        return self.distances if self.signal is None else self.signal

    def check(self) -> None:
        """Refuse what is wrong whatever the tables hold."""
        for given, needed, hint in _NEEDS:
            if getattr(self, given) is not None and getattr(self, needed) is None:
                raise InputError(f"{option(given)} needs {option(needed)}{hint}")
        if self.signal is not None:
            if self.has_radius or self.distances is not None or self.distance_column is not None:
                raise InputError(
                    f"{option('signal')} says which clients a site reaches; leave out the radius and the distances"
                )
            if not isinstance(self.threshold, Real) or not math.isfinite(self.threshold):
                raise InputError(f"{option('threshold')} is {quoted(self.threshold)}; give a number, such as -85")
        if self.radius is not None and np.ndim(self.radius) == 0:
            parse_length(self.radius)
        if self.min_spacing is not None:
            parse_length(self.min_spacing, option("min_spacing"))
        moves = self.relocate is not None and whole_number(self.relocate, option("relocate"))
        if moves and self.existing is None and self.existing_column is None:
            raise InputError(
                f"{option('relocate')} needs sites to move; give {option('existing')} or {option('existing_column')}"
            )
        if self.clients is None and self.pairs is None:
            raise InputError(f"give a table of clients with their coordinates, or a table of {option('distances')}")

    @property
    def axis_names(self) -> dict[str, list[str]]:
        """For each axis, the columns that the user named."""
        given = {axis: getattr(self, f"{axis}_column") for axis in ("lat", "lon", "x", "y")}
        listed = {axis: names if isinstance(names, list | tuple) else [names] for axis, names in given.items()}
        return {axis: [str(name) for name in names if name is not None] for axis, names in listed.items()}
