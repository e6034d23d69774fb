"""A plan as GeoJSON (RFC 7946): a point for each chosen site, then one for each client."""

import json
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from uniqcover.base.arrays import Longs, row_positions
from uniqcover.columns import records
from uniqcover.core.objective import UNIQUE
from uniqcover.errors import InputError
from uniqcover.evaluation import Evaluation, cells_of, objective_of
from uniqcover.sites.places import Geography
from uniqcover.sites.system import SiteSystem

_BATCH = 50_000
"""Clients held as Python objects at one time. More take fewer calls and more memory."""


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
    chosen, objective = system.find(score.selected, "selected"), objective_of(score)
    counts, weights = system.cover_counts(chosen), system.exact_weights()
    weights = weights.astype(np.int64) if system.whole and weights.dtype != object else weights
    server = servers(system, chosen)
    clients, credits = geography.clients, [float(share) for share in objective.shares]
    credited = objective != UNIQUE
    for first in range(0, system.n_elements, _BATCH):
        batch = np.arange(first, min(first + _BATCH, system.n_elements))
        numbers = (column[batch].tolist() for column in (geography.clients.points, weights, counts, server))
        for label, name, point, weight, count, site in zip(
            clients.ids.take(batch), clients.names_at(batch), *numbers, strict=True
        ):
            named = {} if clients.names is None else {"name": name}
            credit = credits[min(count, objective.last_count)]
            serving = score.sets[site].id if count == 1 == score.depth else None
            state = {"state": client_state(count, credit, score.depth), "site": serving}
            if credited:
                state["credit"] = credit
            yield _feature(
                point, {"kind": "client", "id": label, **named, "weight": weight, **state, "reached_by": count}
            )


def servers(system: SiteSystem, chosen: Longs) -> Longs:
    """For each client that one site reaches, that site's place in ``chosen``."""
    offsets, entries = row_positions(system.offsets, chosen)
    server = np.zeros(system.n_elements, np.int64)
    server[system.members[entries]] = np.repeat(np.arange(len(chosen)), np.diff(offsets))
    return server


def write_geojson(file: BinaryIO, system: SiteSystem, score: Evaluation) -> None:
    """One feature a line."""
    encode = json.JSONEncoder(default=str, allow_nan=False).encode
    file.write(b'{"type": "FeatureCollection", "features": [')
    for number, feature in enumerate(features(system, score)):
        file.write(f"{',' if number else ''}\n{encode(feature)}".encode())
    file.write(b"\n]}\n")


def client_state(count: int, credit: float, depth: int) -> str:
    """By the number of chosen sites that reach a client, and the share of its weight that this earns."""
    if not count:
        return "unreached"
    if count < depth:
        return "short"
    return "served" if credit == 1 else "shared" if credit > 0 else "interfered"


def _feature(point: Any, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": "Point", "coordinates": [point[1], point[0]]}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
