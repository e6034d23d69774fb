"""A plan as GeoJSON (RFC 7946): a point for each chosen site, then one for each client."""

import json
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.columns import records
from uniqcover.core.objective import UNIQUE
from uniqcover.errors import InputError
from uniqcover.evaluation import Evaluation, cells_of, coverage, objective_of, placement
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
    objective, weights, heard = objective_of(score), system.exact_weights(), reception(system, score)
    weights = weights.astype(np.int64) if system.whole and weights.dtype != object else weights
    clients, credits = geography.clients, [float(share) for share in objective.shares]
    credited = objective != UNIQUE
    for first in range(0, system.n_elements, _BATCH):
        batch = np.arange(first, min(first + _BATCH, system.n_elements))
        numbers = (column[batch].tolist() for column in (geography.clients.points, weights, *heard))
        for label, name, point, weight, count, site, reached_by in zip(
            clients.ids.take(batch), clients.names_at(batch), *numbers, strict=True
        ):
            named = {} if clients.names is None else {"name": name}
            credit = credits[min(count, objective.last_count)]
            serving = score.sets[site] if site >= 0 else None
            state = {"state": client_state(count, credit, score.depth), "site": serving and serving.id}
            if score.channels:
                state["channel"] = serving and serving.channel
            if credited:
                state["credit"] = credit
            yield _feature(
                point, {"kind": "client", "id": label, **named, "weight": weight, **state, "reached_by": reached_by}
            )


def reception(system: SiteSystem, score: Evaluation) -> tuple[Longs, Longs, Longs]:
    """For each client: its count in `coverage`, the place of a site that serves it or -1, and how many reach it."""
    counts, holder = coverage(system, *placement(system, score))
    server = np.where((counts == 1) & (score.depth == 1), holder, -1)
    return counts, server, system.cover_counts(system.find(score.selected, "selected"))


def write_geojson(file: BinaryIO, system: SiteSystem, score: Evaluation) -> None:
    """One feature a line."""
    encode = json.JSONEncoder(default=str, allow_nan=False).encode
    file.write(b'{"type": "FeatureCollection", "features": [')
    for number, feature in enumerate(features(system, score)):
        file.write(f"{',' if number else ''}\n{encode(feature)}".encode())
    file.write(b"\n]}\n")


def client_state(count: int, credit: float, depth: int) -> str:
    """By a client's count in `coverage`, and the share of its weight that this earns."""
    if not count:
        return "unreached"
    if count < depth:
        return "short"
    return "served" if credit == 1 else "shared" if credit > 0 else "interfered"


def _feature(point: Any, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": "Point", "coordinates": [point[1], point[0]]}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
