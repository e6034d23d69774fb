"""Which clients each site serves and, given the ``outer`` radii or a margin, which it disturbs."""

import numpy as np

from uniqcover.base.arrays import Floats, Longs
from uniqcover.core.channels import Ways
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, notice, option
from uniqcover.io.tables.table import Table
from uniqcover.sites.areas import within
from uniqcover.sites.distances import Distances
from uniqcover.sites.existing import (
    Sites,
)
from uniqcover.sites.interference import served_rows, ways_of_pairs
from uniqcover.sites.locating import Located
from uniqcover.sites.margin import margin_ways
from uniqcover.sites.measures import ListedPairs
from uniqcover.sites.options import Grids, Reach
from uniqcover.sites.places import Places
from uniqcover.sites.projection import WGS84
from uniqcover.sites.reach import CrowdedError, reach

_UNIT_ROUNDING = 1e-15
"""Keeps a client that stands exactly on the limit, although converting a unit rounds."""
_SWAP_SAMPLE = 1000
"""Sites tried with their coordinates swapped when none reaches a client. More notice a sparse swap, and take longer."""


def from_pairs(
    distances: Distances,
    sets: Longs,
    elements: Longs,
    clients: Places,
    sites: Sites,
    outer: Floats | None,
    given: Reach,
) -> tuple[SetSystem, Ways | None, ListedPairs]:
    """``sets`` and ``elements`` are the site and the client of each row of the table, or -1 for one left out."""
    radii = sites.radii
    values, threshold = distances.lengths.values, given.threshold
    if not (wanted := (sets >= 0) & (elements >= 0)).all():
        sets, elements, values = sets[wanted], elements[wanted], values[wanted]
    near = values <= radii[sets] * (1 + _UNIT_ROUNDING) if threshold is None else threshold.passes(values)
    ways = None
    if given.margin is not None and threshold is not None:
        levels, limit = (-values, -threshold.limit) if threshold.downward else (values, threshold.limit)
        ways = margin_ways(sets, elements, levels, len(radii), limit, float(given.margin))
    elif outer is not None:
        heard = values <= outer[sets] * (1 + _UNIT_ROUNDING)
        ways = ways_of_pairs(sets[heard], elements[heard], ~near[heard], len(radii), len(clients.ids))
        if (outer > radii).any() and (near | np.isnan(values)).all():
            notice(
                f"{distances.sites.table.name} has no distance beyond the radius, and a pair without one does not "
                f"disturb; list the pairs up to {option('interference_radius')}"
            )
    sign = 1 if threshold is None or threshold.downward else -1
    ends = sets[near].astype(np.int32, copy=False), elements[near].astype(np.int32, copy=False)
    listed = ListedPairs(*ends, values[near], threshold is not None, sign)
    return SetSystem.from_pairs(*ends, sites.places.ids, clients.ids), ways, listed


def within_areas(spot: Located, clients: Places, sites: Sites, divided: bool) -> SetSystem:
    owners, members, start = [], [], 0
    stored, source = spot.stored, spot.crs
    if divided:
        assert clients.points is not None
        stored, source = (clients.points, None) if spot.planar else (clients.points[:, ::-1], WGS84)
    for areas, crs in sites.areas:
        area, client = within(stored, source, areas, crs)
        owners.append(area + start)
        members.append(client)
        start += len(areas)
    return SetSystem.from_pairs(np.concatenate(owners), np.concatenate(members), sites.places.ids, clients.ids)


def within_radius(
    clients: Places, sites: Sites, table: Table, outer: Floats | None, planar: bool, grids: Grids
) -> tuple[SetSystem, Ways | None]:
    here, there, radii, ways = clients.points, sites.places.points, sites.radii, None
    assert here is not None and there is not None
    try:
        offsets, members = (
            reach(here, there, radii, planar) if outer is None else reach(here, there, outer, planar, radii)
        )
    except CrowdedError as estimate:
        raise _crowded(estimate, grids, "the radius" if outer is None else option("interference_radius")) from None
    if outer is not None:
        ways = Ways(offsets, members.view(np.uint32), np.arange(len(here), dtype=np.uint32))
        offsets, members = served_rows(ways.offsets, ways.entries)
    if not len(members) and len(reach(here, there[:_SWAP_SAMPLE, ::-1], radii[:_SWAP_SAMPLE], planar)[1]):
        raise InputError(
            f"{table.where(0)}: the coordinates of all the sites, or of all the clients, look swapped: no site "
            "reaches a client, but some would the other way round; exchange the two columns' names in one table"
        )
    return SetSystem.from_rows(offsets, members, sites.places.ids, clients.ids), ways


def _crowded(estimate: CrowdedError, grids: Grids, radius: str) -> InputError:
    if grids.asked:
        named = " or ".join(map(option, grids.asked))
        return InputError(f"{named} is too fine for memory: {estimate}; give a wider spacing, or a smaller radius")
    return InputError(
        f"{radius} is too large for memory: {estimate}; use a smaller radius, fewer candidates ({option('sites')}), or "
        "merge nearby clients and add up their weights"
    )
