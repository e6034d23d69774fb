"""A plan as GeoJSON (RFC 7946): a point for each chosen site, then one for each client."""

import json
from collections.abc import Iterator
from typing import Any, BinaryIO

from uniqcover.columns import records
from uniqcover.errors import InputError
from uniqcover.evaluation import Evaluation, cells_of
from uniqcover.sites.client_columns import client_columns, client_rows
from uniqcover.sites.places import Geography
from uniqcover.sites.system import SiteSystem


def check_geographic(geography: Geography) -> None:
    """Refuse what GeoJSON cannot hold."""
    if geography.planar or not geography.located:
        raise InputError("GeoJSON needs the latitude and longitude of sites and clients; save as .csv or .json")


def features(system: SiteSystem, score: Evaluation) -> Iterator[dict[str, Any]]:
    """The features one at a time, since there may be millions."""
    geography = system.geography
    assert geography.clients.points is not None
    for row in records(cells_of(score)):
        point = row.pop("latitude"), row.pop("longitude")
        yield _feature(point, {"kind": "site", **row})
    columns = client_columns(system, score)
    for point, cells in zip(geography.clients.points, client_rows(columns), strict=True):
        yield _feature(point.tolist(), {"kind": "client", **dict(zip(columns, cells, strict=True))})


def write_geojson(file: BinaryIO, system: SiteSystem, score: Evaluation) -> None:
    """One feature a line."""
    encode = json.JSONEncoder(default=str, allow_nan=False).encode
    file.write(b'{"type": "FeatureCollection", "features": [')
    for number, feature in enumerate(features(system, score)):
        file.write(f"{',' if number else ''}\n{encode(feature)}".encode())
    file.write(b"\n]}\n")


def _feature(point: Any, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": "Point", "coordinates": [point[1], point[0]]}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
