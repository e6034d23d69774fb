"""What the user says about the tables of clients and sites."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `Siting`, which describes them."""

    clients: Any
    sites: Any
    distances: Any
    radius: Any
    radius_column: Any
    weight_column: Any
    cost_column: Any
    id_column: Any
    client_id_column: Any
    name_column: Any
    lat_column: Any
    lon_column: Any
    x_column: Any
    y_column: Any
    planar: bool | None
    site_column: Any
    client_column: Any
    distance_column: Any
    sheet: Any
    site_sheet: Any
    header: bool | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None

    @property
    def axis_names(self) -> dict[str, list[str]]:
        """For each axis, the columns that the user named."""
        given = {axis: getattr(self, f"{axis}_column") for axis in ("lat", "lon", "x", "y")}
        listed = {axis: names if isinstance(names, list | tuple) else [names] for axis, names in given.items()}
        return {axis: [str(name) for name in names if name is not None] for axis, names in listed.items()}
