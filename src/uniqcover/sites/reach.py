"""Which clients each site reaches, found with a k-d tree."""

import os
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Ints, Longs, row_positions
from uniqcover.base.machine import cores
from uniqcover.errors import InputError, option
from uniqcover.sites.geometry import chords, unit_vectors
from uniqcover.sites.progress import advance

BYTES_PER_MEMBERSHIP = 48
"""What a solve needs at its peak."""
_MOST_MEMBERSHIPS = 2**31 - 16
_BATCH = 1_000_000
"""Memberships held as Python objects at one time. More take fewer calls and more memory."""
_LEAF_SIZE = 48
"""Points in a leaf of the k-d tree. Larger leaves build faster, and test more points in each query."""
_FIRST_SAMPLE, _TRIMMED = 200, 20
"""Sites counted before memory is first judged, and the largest left out. Fewer refuse sooner, on less evidence."""
_ROUNDING = 8 * np.finfo(np.float64).eps
"""Keeps a client that stands exactly on the limit. On the sphere it is 11 nanometres."""


class CrowdedError(InputError):
    """The memberships would not fit in memory. The message is the estimate, to which the caller adds the cure."""


def reach(
    clients: Floats, sites: Floats, radii: Floats, planar: bool, inner: Floats | None = None
) -> tuple[Longs, Ints]:
    """The clients within each site's radius, the limit included, as compressed rows.

    With ``inner`` radii an entry is unsigned: twice the client, plus 1 if it lies beyond the inner one.
    """
    radii, inner = _limits(sites, radii, planar), None if inner is None else _limits(sites, inner, planar)
    if not planar:
        clients, sites = unit_vectors(clients), unit_vectors(sites)
    # Points that are near each other are put side by side in memory, which makes the search several times faster.
    client_order, site_order = _tree(clients).indices, _tree(sites).indices
    tree, sites, radii = _tree(clients[client_order]), sites[site_order], radii[site_order]
    sizes = _sizes(tree, sites, radii)
    offsets = np.concatenate([[0], np.cumsum(sizes[np.argsort(site_order)])])
    members = np.empty(offsets[-1], np.int32)
    batches = np.flatnonzero(np.diff(np.cumsum(sizes) // _BATCH)) + 1
    for batch in np.split(np.arange(len(sites)), batches):
        advance(batch[0] / len(sites) if len(batch) else 0)
        rows = tree.query_ball_point(sites[batch], radii[batch], return_sorted=False, workers=cores())
        near = np.fromiter(chain.from_iterable(rows), np.int64, sizes[batch].sum())
        found = client_order[near]
        if inner is not None:
            found <<= 1
            found |= _beyond(tree.data, near, sites[batch], inner[site_order[batch]], sizes[batch])
        by_row = np.sort(np.repeat(batch << 32, sizes[batch]) | found)
        members[row_positions(offsets, site_order[batch])[1]] = by_row & (2**32 - 1)
    return offsets, members


def reach_any(clients: Floats, sites: Floats, radius: float, planar: bool) -> Flags:
    """Which sites have a client within the radius."""
    limits = _limits(sites, np.full(len(sites), radius), planar)
    if not planar:
        clients, sites = unit_vectors(clients), unit_vectors(sites)
    return _tree(clients).query(sites, workers=cores())[0] <= limits


def _limits(sites: Floats, radii: Floats, planar: bool) -> Floats:
    """The radii as the tree measures them."""
    return radii + _ROUNDING * (radii + np.abs(sites).max(axis=1)) if planar else chords(radii) + _ROUNDING


def _beyond(points: Floats, near: Longs, sites: Floats, limits: Floats, sizes: Longs) -> Flags:
    """Which of the points ``near`` are beyond the limit of their site. Each site in turn has ``sizes`` of them."""
    steps = points.take(near, axis=0)
    steps -= np.repeat(sites, sizes, axis=0)
    return np.einsum("ij,ij->i", steps, steps) > np.repeat(limits * limits, sizes)


def pairs_nearer(sites: Floats, spacing: float, planar: bool) -> Longs:
    """The pairs of sites that are less than ``spacing`` apart, a row each."""
    if planar:
        limit = spacing - _ROUNDING * (spacing + np.abs(sites).max())
    else:
        sites, limit = unit_vectors(sites), float(chords(np.array(spacing))) - _ROUNDING
    if limit < 0:
        return np.zeros((0, 2), np.int64)
    tree = _tree(sites)
    if (count := int(tree.count_neighbors(tree, limit))) > usable_memory() // BYTES_PER_MEMBERSHIP:
        raise InputError(
            f"{option('min_spacing')} keeps about {count // 2:,} pairs of sites apart, too many for memory; "
            "use a smaller spacing or fewer candidates"
        )
    return tree.query_pairs(limit, output_type="ndarray").astype(np.int64, copy=False)


def _tree(points: Floats) -> Any:
    from scipy.spatial import KDTree

    return KDTree(points, leafsize=_LEAF_SIZE, balanced_tree=False)


def _sizes(tree: Any, sites: Floats, radii: Floats) -> Longs:
    """Count in random order, so that a radius that is far too large is refused after a small sample."""
    memory, room = usable_memory(), membership_room()
    order, sizes = np.random.default_rng(0).permutation(len(sites)), np.zeros(len(sites), np.int64)
    done = found = 0
    while done < len(sites):
        batch = np.sort(order[done : done + max(_FIRST_SAMPLE, done)])
        sizes[batch] = tree.query_ball_point(sites[batch], radii[batch], return_length=True, workers=cores())
        done, found = done + len(batch), found + int(sizes[batch].sum())
        # Leaving out the largest keeps a few giants in the sample from standing for all.
        surely = int(np.sort(sizes[order[:done]])[:-_TRIMMED].sum()) * len(sites) // done // 2
        if max(found, surely) > room:
            raise CrowdedError(
                f"a site reaches about {found // done:,} clients, which makes about {found * len(sites) // done:,} "
                f"memberships, and {memory / 1e9:.3g} GB holds {room:,}"
            )
    return sizes


def membership_room() -> int:
    """The most memberships that a solve can hold."""
    return min(usable_memory() // BYTES_PER_MEMBERSHIP, _MOST_MEMBERSHIPS)


def usable_memory() -> int:
    """Bytes that this process may use: the machine's, or less in a container or under ``ulimit -v``."""
    limits = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with suppress(ValueError, OSError):
            limits.append(int(Path(path).read_text()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min((limit for limit in limits if limit > 0), default=16 * 2**30)
