"""A siting in one line, and one of its sites as it was read."""

import numpy as np

from uniqcover.base.arrays import Floats
from uniqcover.base.phrases import counted
from uniqcover.io.detect.sample import MOST_SHOWN, sample_line
from uniqcover.sites.lengths import shown_length
from uniqcover.sites.options import Reach
from uniqcover.sites.system import SiteSystem


def sample_site(siting: SiteSystem) -> str:
    """The first site that reaches a client, which shows at a glance if sites and clients were mixed up."""
    first = int(np.argmax(np.diff(siting.offsets) > 0))
    members = siting.members[siting.offsets[first] : siting.offsets[first + 1]]
    return sample_line(siting.set_ids[first], siting.element_ids.take(members[:MOST_SHOWN]), len(members))


def in_words(siting: SiteSystem, given: Reach, outer: Floats | None, on_grid: int) -> str:
    def lengths(radii: Floats) -> str:
        return " to ".join(dict.fromkeys(shown_length(r, siting.geography.metric) for r in (radii.min(), radii.max())))

    if given.has_radius:
        reaches = f"radius {lengths(siting.geography.radii)}"
    else:
        reaches = "service areas" if given.signal is None else f"signal {given.threshold}"
    if outer is not None:
        reaches += f", interference radius {lengths(outer)}"
    if given.margin is not None:
        reaches += f", margin {float(given.margin):g}"
    kinds = [] if siting.existing is None else [f"{len(siting.existing):,} existing"]
    if on_grid:
        kinds.append(f"{on_grid:,} on a grid")
    if siting.outside is not None:
        kinds.append(f"{len(siting.outside):,} outside the boundaries")
    clients = counted(len(siting.geography.client_rows.ids), "client")
    if siting.client_of is not None:
        clients += f" as {counted(siting.n_elements, 'point')}"
    among = f" ({', '.join(kinds)})" if kinds else ""
    return f"{clients}, {counted(siting.n_sets, 'candidate site')}{among}, {reaches}"
