"""Zero-half cuts over three elements, for the part of an objective that is ordinary coverage.

An element's surplus is the number of its chosen sets beyond the first. Take three elements, and the sets that hold at
least two of them. If j of those are chosen, the elements are held 2 j times, so their surplus is at least 2 j - 3.
That is at least j - 1 from j = 2 on, and a surplus is never negative, so every choice has

    j <= 1 + the surplus of the three elements.

The relaxation breaks this where it covers a triangle with three halves. A soft row with the price u credits each of its
sets with u, which is u too much for each unit of surplus. So a cut can be priced like the hard row j <= 1, as long as
the prices of an element's cuts add up to no more than its own.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Indexes, Longs
from uniqcover.base.jit import no_alloc
from uniqcover.base.rounding import sum_error
from uniqcover.core.rows import Rows
from uniqcover.solver import params
from uniqcover.solver.bounds.split import Split
from uniqcover.solver.model import transposed

_STRIDE = 7919
"""A prime, so that steps of this length go through a list in a scattered order."""


class Cuts(NamedTuple):
    triples: Longs
    """The three soft rows of each cut."""
    rows: Rows
    """A row for each cut, of the sets that are in at least two of them."""
    multipliers: Floats
    """In units of that row's scale."""

    @classmethod
    def of(cls, rows: Rows, triples: Longs, multipliers: Floats) -> "Cuts":
        from scipy.sparse import csc_array, csr_array

        count, n_sets = len(triples), len(rows.offsets) - 1
        holds = csr_array((rows.signs, rows.members.view(np.int32), rows.offsets), (n_sets, rows.n_rows))
        ones, starts = np.ones(3 * count, np.int8), 3 * np.arange(count + 1)
        shared = holds @ csc_array((ones, triples.flatten(), starts), (rows.n_rows, count))
        shared.data = (shared.data >= 2).astype(np.int8)
        shared.eliminate_zeros()
        limits = (
            np.zeros(count, np.int64),
            np.ones(count, np.int64),
            params.HALF_SCALE * rows.scale[triples].min(axis=1),
        )
        own = Rows(shared.indptr.astype(np.int64), shared.indices.astype(np.uint32), shared.data, *limits)
        return cls(triples, own, multipliers)

    @property
    def building_work(self) -> int:
        return 600_000 + 50 * len(self.rows.members)

    @property
    def pricing_work(self) -> int:
        """What they add to a certificate, and to the setting up of a restart."""
        return 150_000 + 12 * len(self.rows.members)

    def affordable(self, split: Split, row_multipliers: Floats) -> Floats:
        """The multipliers, lowered until no row's cuts have a higher price than it has. Any such give a valid bound."""
        multipliers = np.maximum(self.multipliers, 0)
        price = _prices(split, row_multipliers) * (1 - sum_error(3 * len(multipliers)))
        asked = np.bincount(self.triples.ravel(), (multipliers * self.rows.scale).repeat(3), len(price))
        share = np.divide(price, asked, out=np.ones(len(price)), where=asked > price)
        return multipliers * share[self.triples].min(axis=1)


def can_be_cut(split: Split) -> bool:
    return len(split.model.rows.members) <= params.HALF_MOST_ENTRIES and int(_simple(split).sum()) >= 3


def renewed(split: Split, cuts: Cuts | None, x: Floats, row_multipliers: Floats, turn: int) -> tuple[Cuts | None, int]:
    """The cuts that have a price, and new ones that ``x`` breaks, with the work done. Each ``turn`` tries others."""
    rows = split.model.rows
    triples, work = _violated(rows, x, _prices(split, row_multipliers), turn)
    multipliers = np.zeros(len(triples))
    if cuts is not None:
        used = cuts.multipliers > 0
        triples, multipliers = np.vstack([cuts.triples[used], triples]), np.append(cuts.multipliers[used], multipliers)
    holders = np.bincount(rows.members, minlength=rows.n_rows)[triples].sum(axis=1).cumsum()
    triples, first = np.unique(triples[holders <= params.HALF_MOST_HOLDERS], axis=0, return_index=True)
    if not len(triples):
        return None, work
    cuts = Cuts.of(rows, triples, multipliers[first])
    return cuts, work + cuts.building_work


@cache
def compile_search() -> None:
    """Call the kernel once, whatever the model."""
    _violated(Rows.none(0), np.zeros(0), np.zeros(0), 0)


def _simple(split: Split) -> Flags:
    """The soft rows that need one set."""
    rows = split.model.rows
    return (rows.lower == 1) & (np.arange(rows.n_rows) >= split.hard)


def _prices(split: Split, row_multipliers: Floats) -> Floats:
    return split.model.rows.scale * np.clip(-row_multipliers, 0, 1) * _simple(split)


def _violated(rows: Rows, x: Floats, price: Floats, turn: int) -> tuple[Longs, int]:
    """For each row with a price, a cut through it that ``x`` breaks, if one is found. With the work done."""
    n, support = rows.n_rows, np.flatnonzero(x > params.HALF_IN_SUPPORT)
    part, x = rows.take(support), x[support]
    load = np.bincount(part.members, x[part.sets], n).astype(np.float64)
    entries = np.flatnonzero(((price > 0) & (load < 1 + params.HALF_MOST_SURPLUS))[part.members])
    offsets, members = np.searchsorted(entries, part.offsets), part.members[entries]
    starts, holders = transposed(offsets, members, np.bincount(members, minlength=n))
    triples, scratch = np.full((n, 3), -1), (np.zeros((2, n)), np.zeros(n + 1, np.uint32))
    visits = _separate(offsets, members, starts, holders, x, load, price, turn, *scratch, triples)
    return np.sort(triples[triples[:, 0] >= 0], axis=1), 300_000 + 20 * len(part.members) + 2 * visits


@no_alloc
def _separate(
    offsets: Longs,
    members: Indexes,
    starts: Longs,
    holders: Indexes,
    x: Floats,
    load: Floats,
    price: Floats,
    turn: int,
    shared: Floats,
    near: Indexes,
    triples: Longs,
) -> int:
    """For each a, try a few b and every c, and keep the cut whose violation times its lowest price is highest.

    The sets of a cut are those of both a and b, and those of c that hold just one of the two. While a is in hand, its
    sets' x is negated, so that adding up the x of b's sets takes out those that the two share.
    """
    with_a, with_b, visits = shared[0], shared[1], 0
    for step in range(len(load)):
        a, count = (step + turn * _STRIDE) % len(load), 0
        if visits > params.HALF_MOST_VISITS:
            break
        for s in holders[starts[a] : starts[a + 1]]:
            for c in members[offsets[s] : offsets[s + 1]]:
                near[count] = c
                count += with_a[c] == 0
                with_a[c] += x[s]
            x[s], visits = -x[s], visits + offsets[s + 1] - offsets[s]
        best, tried = 0.0, 0
        for i in range(count):
            b = near[(i + turn * params.HALF_PARTNERS) * _STRIDE % count]
            both = with_a[b] - max(0.0, load[a] - 1) - max(0.0, load[b] - 1)
            if (
                both < params.HALF_LEAST_SHARED
                or with_a[b] > min(load[a], load[b]) - params.HALF_LEAST_VIOLATION
                or price[b] < best
            ):
                continue
            for c in near[:count]:
                with_b[c] = 0.0
            for s in holders[starts[b] : starts[b + 1]]:
                visits += offsets[s + 1] - offsets[s]
                for c in members[offsets[s] : offsets[s + 1]]:
                    with_b[c] += x[s]
            for c in near[:count]:
                violation = both + with_a[c] + with_b[c] - max(1.0, load[c])
                gain = violation * min(price[a], price[b], price[c])
                if violation > params.HALF_LEAST_VIOLATION and gain > best:
                    best, triples[a, 0], triples[a, 1], triples[a, 2] = gain, a, b, c
            visits, tried = visits + 2 * count, tried + 1
            if tried == params.HALF_PARTNERS:
                break
        for c in near[:count]:
            with_a[c] = 0.0
        for s in holders[starts[a] : starts[a + 1]]:
            x[s] = -x[s]
    return visits
