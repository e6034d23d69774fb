"""How far a site is from a client, or how well it is heard there."""

from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Floats, Ints, Longs
from uniqcover.sites.geometry import EARTH_RADIUS, unit_vectors


class ListedPairs(NamedTuple):
    """The rows of a table of distances or levels in which the site reaches the client."""

    sites: Ints
    clients: Ints
    values: Floats
    are_levels: bool
    sign: int
    """-1 if higher values are better, and else 1."""

    def remoteness(self, n_sites: int, chosen: Longs, owners: Longs, clients: Longs) -> Floats:
        """As `SetSystem.remoteness`. Of several rows for one pair, the best counts."""
        places = np.full(n_sites, -1)
        places[chosen] = np.arange(len(chosen))
        rows = np.flatnonzero((places >= 0)[self.sites])
        keys = places[self.sites[rows]] << 32 | self.clients[rows]
        order, least = np.argsort(keys), np.full(len(owners), np.inf)
        np.minimum.at(least, np.searchsorted(owners << 32 | clients, keys[order]), self.sign * self.values[rows[order]])
        return least


def lengths_between(sites: Floats, clients: Floats, owners: Longs, members: Longs, planar: bool) -> Floats:
    """From each of the sites at ``owners`` to the client at ``members``: straight, or along the ground in metres."""
    if not planar:
        sites, clients = unit_vectors(sites), unit_vectors(clients)
    steps = clients.take(members, axis=0)
    steps -= sites.take(owners, axis=0)
    straight = np.sqrt(np.einsum("ij,ij->i", steps, steps))
    return straight if planar else 2 * EARTH_RADIUS * np.arcsin(np.minimum(straight / 2, 1))
