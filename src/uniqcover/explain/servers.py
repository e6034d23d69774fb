"""Which chosen set serves each element best."""

from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Floats, Longs
from uniqcover.core.channels import Channels
from uniqcover.core.objective import Objective
from uniqcover.core.set_system import SetSystem
from uniqcover.evaluation import coverage_from, memberships_of


class Servers(NamedTuple):
    """An entry for each element."""

    counts: Longs
    """As in `coverage`."""
    places: Longs
    """The place in the choice of its best server, or -1 if no chosen set holds it."""
    remoteness: Floats
    """That of its best server, as `SetSystem.remoteness` measures it."""


def best_servers(system: SetSystem, copies: Longs, objective: Objective, channels: Channels | None) -> Servers:
    """Of the sets through which an element earns most, the nearest. Of equally near ones, the first in the choice."""
    held = memberships_of(system, copies, channels)
    owners, elements, counts = held.owners, held.elements, coverage_from(system, held).counts
    far = system.remoteness(copies % max(1, system.n_sets), owners, elements)
    if channels and channels.matter:
        earning = objective.worth(held.counts) == objective.worth(counts)[elements]
        owners, elements, far = owners[earning], elements[earning], far[earning]
    least, places = np.full(system.n_elements, np.inf), np.full(system.n_elements, len(copies))
    np.minimum.at(least, elements, far)
    nearest = far == least[elements]
    np.minimum.at(places, elements[nearest], owners[nearest])
    return Servers(counts, np.where(counts > 0, places, -1), least)
