"""A radio case as its coordinates define it, and other methods on it. A general solver needs its own process."""

import csv
import math
import time
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

import uniqcover as uc
from benchmarks import peers
from benchmarks.cases import Case, keywords_of

EARTH_METRES = 6_371_008.8
Plan = list[tuple[int, int]]
"""The row and the channel of each chosen site, both from 0."""


@dataclass(frozen=True)
class Network:
    """Read and counted without any of the solver's code. Every client is a candidate."""

    k: int
    channels: int
    weights: np.ndarray
    serves: np.ndarray
    """A row of flags for each site, and a column for each client. So is ``near``, for serving or disturbing."""
    near: np.ndarray

    @classmethod
    def of(cls, case: Case) -> Self:
        given = keywords_of(case.options)
        with open(case.file, encoding="utf-8-sig") as file:
            columns = {name.lower(): cells for name, *cells in zip(*csv.reader(file), strict=True)}
        lat, lon = (
            np.radians(np.array(columns.get(name[:3]) or columns[name], float)) for name in ("latitude", "longitude")
        )
        points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        chords = cdist(points, points)
        serves, near = (
            chords <= 2 * math.sin(_metres(given.get(name, given["radius"])) / EARTH_METRES / 2)
            for name in ("radius", "interference_radius")
        )
        weights = np.array(columns[given["weight_column"].lower()], np.int64)
        return cls(case.k, int(given["channels"]), weights, serves, near)

    def served(self, plan: Plan) -> np.ndarray:
        """A row of flags for each channel, and a column for each client."""
        tuned = ([site for site, channel in plan if channel == c] for c in range(self.channels))
        return np.array([self.serves[sites].any(axis=0) & (self.near[sites].sum(axis=0) == 1) for sites in tuned])

    def recount(self, plan: Plan) -> int:
        assert len({site for site, _ in plan}) == len(plan) <= self.k, "a site is chosen twice, or there are over k"
        assert all(0 <= channel < self.channels for _, channel in plan), "a channel is unknown"
        return int(self.weights @ self.served(plan).any(axis=0))


def _metres(length: str) -> float:
    return float(length.removesuffix("km")) * 1000 if length.endswith("km") else float(length.removesuffix("m"))


def loop(network: Network, siting: uc.Siting, seconds: float) -> dict:
    """Solve one channel after another for the clients still unserved, sharing out the time and the sites left."""
    began, ids, plan = time.perf_counter(), list(siting.set_ids), []
    for channel in range(network.channels):
        k = math.ceil((network.k - len(plan)) / (network.channels - channel))
        weights, used = network.weights * ~network.served(plan).any(axis=0), [ids[site] for site, _ in plan]
        result = uc.solve(siting, k, weights=weights, exclude=used, time_limit=seconds / network.channels)
        plan += [(ids.index(label), channel) for label in result.selected]
    return {"plan": plan, "bound": None, "seconds": time.perf_counter() - began}


class RadioProgram(peers.Program):
    """An x for each site and a y for each client, on each channel. Each of them takes at most one channel.

    On a channel, let s count the chosen sites that serve a client, c those that serve or disturb it, and M be the most
    that c can be. Then y <= s and (M - 1) y + c <= M. Twin clients are merged, and those of no weight left out.
    """

    def __init__(self, network: Network, start: Plan) -> None:
        weighted = np.flatnonzero(network.weights)
        traits = np.packbits(np.vstack([network.serves, network.near])[:, weighted].T, axis=1)
        _, firsts, twins = np.unique(traits, axis=0, return_index=True, return_inverse=True)
        clients, count, m = weighted[firsts], network.channels, len(network.serves)
        serves, near = (sparse.csr_array(flags[:, clients].T, dtype=float) for flags in (network.serves, network.near))
        most, one = np.minimum(np.diff(near.indptr), network.k), sparse.eye_array(len(clients))
        each, across = sparse.eye_array(count), np.ones((1, count))
        blocks = [
            ([sparse.coo_array(np.ones((1, count * m))), None], [network.k]),
            ([sparse.kron(across, sparse.eye_array(m)), None], np.ones(m)),
            ([None, sparse.kron(across, one)], np.ones(len(clients))),
            ([sparse.kron(each, -serves), sparse.kron(each, one)], np.zeros(count * len(clients))),
            ([sparse.kron(each, near), sparse.diags_array(np.tile(most - 1.0, count))], np.tile(most, count)),
        ]
        self.rows = peers.whole(sparse.block_array([row for row, _ in blocks], format="csr"))
        self.rows.eliminate_zeros()
        self.limits = peers.whole(np.concatenate([limits for _, limits in blocks]))
        weights = np.bincount(twins.ravel(), network.weights[weighted])
        self.gains = peers.whole(np.concatenate([np.zeros(count * m), np.tile(weights, count)]))
        x, served = np.isin(np.arange(count * m), [s + m * c for s, c in start]), network.served(start)[:, clients]
        self.start = np.concatenate([x, (served & (served.cumsum(axis=0) == 1)).ravel()])
        assert (self.rows @ self.start <= self.limits).all(), "the start is not feasible"
        assert self.gains @ self.start == network.recount(start), "the model misjudges the start"


def run(solver: str, case: Case, start: Plan, seconds: float) -> dict:
    """The solver's plan, or its start if it found nothing better. Building its model is not timed."""
    network = Network.of(case)
    outcome, m = peers.SOLVERS[solver](RadioProgram(network, start), seconds), len(network.serves)
    found = [(copy % m, copy // m) for copy in np.flatnonzero(outcome.solution[: network.channels * m]).tolist()]
    return {
        "plan": max(start, found, key=network.recount) if outcome.history else start,
        "bound": math.floor(outcome.bound + 1e-6) if np.isfinite(outcome.bound) else None,
        "seconds": outcome.seconds,
    }
