"""The pairs of chosen sets that get in each other's way."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from uniqcover.base.arrays import Longs, row_positions
from uniqcover.core.channels import Channels
from uniqcover.core.set_system import SetSystem
from uniqcover.evaluation import coverage

_BATCH = 5_000_000
"""Pairs of sets held at one time. More take fewer matrix products and more memory."""


@dataclass(frozen=True)
class Collision:
    """Two chosen sets, and the weight that no set has alone and on which they meet."""

    first: Any
    second: Any
    shared: int | float


def collisions(system: SetSystem, copies: Longs, channels: Channels | None, most: int) -> list[Collision]:
    """The pairs that meet on the most weight: on one channel both hold it, or one does and the other disturbs it."""
    from scipy.sparse import csr_array

    lost = system.float_weights() * (coverage(system, copies, channels).counts > 1)
    contacts = _contacts(system, copies, channels)
    owners, elements, own, sought = contacts[:, lost[contacts[1]] > 0]
    keys, (own, sought) = _numbered(np.stack([own, sought]))
    weighted = csr_array((lost[elements], (owners, sought)), shape=(len(copies), keys))
    holders = csr_array((np.ones(len(own)), (own, owners)), shape=(keys, len(copies)))
    partners = np.bincount(owners, np.bincount(own, minlength=keys)[sought])
    found: list[tuple[float, int, int]] = []
    step = max(1, _BATCH // max(1, min(len(copies), int(partners.max(initial=0)))))
    for start in range(0, len(copies), step):
        pairs = (weighted[start : start + step] @ holders).tocoo()
        later = np.flatnonzero(pairs.row + start < pairs.col)
        best = later[np.argsort(-pairs.data[later], kind="stable")[:most]]
        found += zip(
            (-pairs.data[best]).tolist(), (pairs.row[best] + start).tolist(), pairs.col[best].tolist(), strict=True
        )
    ids, number = system.set_ids.take(copies % max(1, system.n_sets)), int if system.whole else float
    return [Collision(ids[first], ids[second], number(-shared)) for shared, first, second in sorted(found)[:most]]


def _numbered(keys: Longs) -> tuple[int, Longs]:
    distinct, numbers = np.unique(keys.ravel(), return_inverse=True)
    return len(distinct), numbers.reshape(keys.shape)


def _contacts(system: SetSystem, copies: Longs, channels: Channels | None) -> Longs:
    """Four rows: a place in the choice, an element, a key, and the key of those that it meets on that element."""
    numbers, sets = np.divmod(copies, max(1, system.n_sets))
    count = channels.count if channels else 1
    offsets, places = row_positions(system.offsets, sets)
    owners, elements = np.repeat(np.arange(len(sets)), np.diff(offsets)), system.members[places].astype(np.int64)
    held, cells = owners * system.n_elements + elements, elements * count + numbers[owners]
    members = np.stack([owners, elements, cells, cells])
    if channels is None or channels.cause is None:
        return members
    offsets, places = row_positions(channels.ways.offsets, sets)
    ways, disturbs = np.divmod(channels.ways.entries[places].astype(np.int64), 2)
    owners, elements = np.repeat(np.arange(len(sets)), np.diff(offsets)), channels.ways.element[ways].astype(np.int64)
    cells = system.n_elements * count + 2 * (ways * count + numbers[owners])
    sides = np.stack([owners, elements, cells + disturbs, cells + 1 - disturbs])
    # Two sets that both hold an element have met on it already.
    return np.hstack([members, sides[:, (disturbs == 0) | ~np.isin(owners * system.n_elements + elements, held)]])
