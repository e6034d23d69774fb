"""Sites that disturb farther than they serve."""

from itertools import pairwise

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Indexes, Ints, Longs
from uniqcover.base.labels import Labels
from uniqcover.base.masks import first_where
from uniqcover.core.channels import Ways
from uniqcover.errors import InputError, option, quoted
from uniqcover.sites.coordinates import Axes
from uniqcover.sites.distances import Distances
from uniqcover.sites.lengths import parse_multiple, shown_length
from uniqcover.sites.radii import read_length

_SAME_LENGTH = 1e-12
"""Lengths whose ratio is this near to 1 are one length in two units."""
_BATCH = 1_000_000
"""Entries copied at one time. More take fewer calls and more memory."""


def interference_radii(
    given: str | float, radii: Floats, ids: Labels, metric: bool, plane: list[Axes], distances: Distances | None
) -> Floats:
    """How far each site disturbs, in the unit of its radius."""
    if (multiple := parse_multiple(given)) is not None:
        return radii * multiple
    length = read_length(given, "interference_radius", plane, distances, metric)
    if (site := first_where(radii > length * (1 + _SAME_LENGTH))) is not None:
        whose = "" if radii.min() == radii.max() else f" of site {quoted(ids[site])}"
        raise InputError(
            f"{option('interference_radius')} is {shown_length(length, metric)}, which is under the radius{whose}, "
            f"{shown_length(radii[site], metric)}; a site disturbs at least as far as it serves, so give a longer one, "
            "or a multiple such as 1.5x"
        )
    return np.maximum(radii, length)


def ways_of_pairs(sites: Longs, clients: Longs, disturbs: Flags, n_sites: int, n_clients: int) -> Ways:
    """From the pairs within the interference radius. A pair that is listed twice serves if either row does."""
    keys = np.sort(sites.astype(np.int64) << 32 | clients.astype(np.int64) << 1 | disturbs)
    keys = keys[np.diff(keys >> 1, prepend=-1) > 0]
    offsets = np.searchsorted(keys, np.arange(n_sites + 1) << 32)
    return Ways(offsets, keys.astype(np.uint32), np.arange(n_clients, dtype=np.uint32))


def served_rows(offsets: Longs, entries: Indexes) -> tuple[Longs, Ints]:
    """The clients that each site serves, as compressed rows, where each client has one way."""
    cuts = np.unique(np.r_[0, np.searchsorted(offsets, np.arange(0, len(entries), _BATCH)), len(offsets) - 1])
    starts, members = np.zeros_like(offsets), np.empty(len(entries), np.int32)  # Unwritten pages cost nothing.
    for first, last in pairwise(cuts.tolist()):
        batch = entries[offsets[first] : offsets[last]]
        serving = np.flatnonzero(batch & 1 == 0)
        starts[first : last + 1] = starts[first] + np.searchsorted(serving, offsets[first : last + 1] - offsets[first])
        members[starts[first] : starts[last]] = batch[serving] >> 1
    members.resize(starts[-1], refcheck=False)
    return starts, members
