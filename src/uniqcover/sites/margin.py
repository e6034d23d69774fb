"""The ways to serve a client whose site must be louder than all others by a margin."""

import numpy as np

from uniqcover.base.arrays import Floats, Longs
from uniqcover.core.channels import Ways
from uniqcover.errors import InputError, option
from uniqcover.sites.reach import BYTES_PER_MEMBERSHIP, membership_room, usable_memory

_ROUNDING = 4 * np.finfo(np.float64).eps
"""Keeps a difference of exactly the margin, although floats round decimal levels."""
_BATCH = 1_000_000
"""Entries numbered at one time. More take fewer calls and more memory."""


def margin_ways(sites: Longs, clients: Longs, levels: Floats, n_sites: int, threshold: float, margin: float) -> Ways:
    """From a row for each level, with NaN for none.

    A client's ways stand by rising level, so those that one site serves or disturbs are the first few of them.
    """
    sites, clients, levels = _loudest(sites, clients, levels)
    scale, ranks = np.unique(levels, return_inverse=True)
    bases = clients * len(scale)
    serving = np.flatnonzero(levels >= threshold)
    serving = serving[np.argsort((bases + ranks)[serving], kind="stable")]
    keys = (bases + ranks)[serving]
    firsts = np.searchsorted(keys, bases)
    sizes = np.searchsorted(keys, bases + np.searchsorted(_tolerated(scale, margin), scale)[ranks]) - firsts
    starts = np.concatenate([[0], np.cumsum(sizes)])
    _check_room(int(starts[-1]))
    entries = np.repeat((2 * (firsts - starts[:-1]) + 1).astype(np.uint32), sizes)  # Wraps round, and back below.
    for start in range(0, len(entries), _BATCH):
        batch = entries[start : start + _BATCH]
        batch += np.arange(2 * start, 2 * (start + len(batch)), 2, dtype=np.uint32)
    entries[starts[serving] + np.arange(len(serving)) - firsts[serving]] -= 1
    return Ways(starts[np.searchsorted(sites, np.arange(n_sites + 1))], entries, clients[serving].astype(np.uint32))


def _loudest(sites: Longs, clients: Longs, levels: Floats) -> tuple[Longs, Longs, Floats]:
    """The highest level of each pair, by site and then by client."""
    heard = np.flatnonzero(~np.isnan(levels))
    pairs = sites[heard].astype(np.int64) << 32 | clients[heard]
    order = np.argsort(pairs)
    firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    pairs = pairs[order[firsts]]
    return pairs >> 32, pairs & (2**32 - 1), np.maximum.reduceat(levels[heard[order]], firsts)


def _tolerated(levels: Floats, margin: float) -> Floats:
    """For each of some rising levels, the highest level of another site that does not disturb it."""
    highest = levels - margin + _ROUNDING * (np.abs(levels) + margin)
    return np.maximum.accumulate(np.minimum(highest, np.nextafter(levels, -np.inf)))


def _check_room(entries: int) -> None:
    if entries > membership_room():
        raise InputError(
            f"{option('margin')} is too much for memory: it compares {entries:,} pairs of levels, which take about "
            f"{entries * BYTES_PER_MEMBERSHIP / 1e9:,.1f} GB, and {usable_memory() / 1e9:.3g} GB holds "
            f"{membership_room():,}; tighten {option('threshold')}, or use fewer candidates or a smaller margin"
        )
