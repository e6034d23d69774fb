"""Linear constraints on the sets. Groups, conflicts, disjointness and distance from other choices are all rows."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from uniqcover.base.arrays import FEW_ENTRIES, Flags, Floats, Indexes, Longs, Signs, row_positions


class Rows(NamedTuple):
    """A row's load is the sum of its chosen sets' signs, and must lie from ``lower`` to ``upper``.

    Set s is in the rows ``members[offsets[s]:offsets[s + 1]]``.
    Among the rules, rows whose ``lower`` is positive share no set. Those of a cover do.
    """

    offsets: Longs
    members: Indexes
    signs: Signs
    """1 or -1 for each entry."""
    lower: Longs
    upper: Longs
    scale: Floats
    """For each row, the unit in which a relaxation states its multiplier."""

    @classmethod
    def none(cls, n_sets: int) -> "Rows":
        return _NONE._replace(offsets=np.zeros(n_sets + 1, np.int64))

    @classmethod
    def of(cls, n_sets: int, sets: Any, rows: Any, lower: Any, upper: Any, signs: Any = 1) -> "Rows":
        """From the set and the row of each entry, in any order."""
        lower, upper = (np.array(limit, np.int64) for limit in np.broadcast_arrays(lower, upper))
        return cls(*_by_sets(n_sets, len(lower), sets, rows, signs), lower, upper, np.ones(len(lower)))

    @classmethod
    def apart(cls, n_sets: int, pairs: Longs) -> "Rows":
        """A row for each pair, of which one may be chosen. The limits take no memory, and so suit no kernel."""
        entries = _by_sets(n_sets, len(pairs), pairs.ravel(), np.arange(len(pairs), dtype=np.int32).repeat(2), 1)
        return cls(*entries, *(np.broadcast_to(each, len(pairs)) for each in (np.int64(0), np.int64(1), 1.0)))

    @classmethod
    def join(cls, n_sets: int, parts: Sequence["Rows"]) -> "Rows":
        """The rows of all ``parts``, in order."""
        if len(parts := [part for part in parts if part.n_rows]) < 2:
            return parts[0] if parts else cls.none(n_sets)
        firsts = np.cumsum([0, *(part.n_rows for part in parts)])
        columns = (
            (p.sets, p.members + first, p.lower, p.upper, p.signs) for p, first in zip(parts, firsts, strict=False)
        )
        joined = cls.of(n_sets, *map(np.concatenate, zip(*columns, strict=True)))
        return joined._replace(scale=np.concatenate([part.scale for part in parts]))

    @property
    def n_rows(self) -> int:
        return len(self.lower)

    @property
    def sets(self) -> Longs:
        """The set of each entry."""
        return np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets))

    def load(self, chosen: Longs) -> Longs:
        _, entries = row_positions(self.offsets, chosen)
        return np.bincount(self.members[entries], self.signs[entries], self.n_rows).astype(np.int64)

    def sums(self, per_row: Floats) -> Floats:
        """For each set, the signed sum of ``per_row`` over its rows."""
        return self._by_set(per_row[self.members] * self.signs)

    def admits(self, chosen: Longs) -> bool:
        if not self.n_rows:
            return True
        _, entries = row_positions(self.offsets, chosen)
        met, places = np.unique(self.members[entries], return_inverse=True)
        load, lower, upper = np.bincount(places, self.signs[entries], len(met)), self.lower[met], self.upper[met]
        unmet = np.count_nonzero((self.lower > 0) | (self.upper < 0)) - np.count_nonzero((lower > 0) | (upper < 0))
        return bool(not unmet and ((lower <= load) & (load <= upper)).all())

    def after(self, fixed: Longs) -> "Rows":
        """What the rows ask of the other sets once ``fixed`` is chosen."""
        if not len(fixed):
            return self
        load = self.load(fixed)
        return self._replace(lower=self.lower - load, upper=self.upper - load)

    def blocked(self, k: int) -> Flags:
        """The sets that would overfill a row in any choice of at most ``k`` sets."""
        full = self.upper < 1 - np.minimum(self._against(), k)
        if not full.any():
            return np.zeros(len(self.offsets) - 1, np.bool_)
        return self._by_set(full[self.members] & (self.signs > 0)) > 0

    def needed(self, chosen: Longs) -> Longs:
        """The sets without which ``chosen`` would break a row."""
        own = self.take(chosen)
        without = self.load(chosen)[own.members] - own.signs
        return chosen[own.sets[(without < self.lower[own.members]) | (without > self.upper[own.members])]]

    def possible(self, k: int) -> bool:
        """False if counting shows that no choice of at most ``k`` sets meets the rows. They must be `pruned`."""
        if not self.n_rows:
            return True
        wanted = np.maximum(self.lower, 0)
        each = 1 if wanted.sum() <= k else self._by_set(wanted[self.members] > 0).max(initial=0)
        return bool((self.lower <= self.upper).all() and wanted.sum() <= k * each)

    def take(self, sets: Longs) -> "Rows":
        """The same rows over some of the sets."""
        offsets, entries = row_positions(self.offsets, sets)
        return self._replace(offsets=offsets, members=self.members[entries], signs=self.signs[entries])

    def pruned(self, k: int) -> tuple["Rows", Longs]:
        """Without the rows that no choice of at most ``k`` sets can break, and which rows are left."""
        least, most = self._reach(k)
        kept = (least < self.lower) | (most > self.upper)
        entries, rows = np.flatnonzero(kept[self.members]), np.flatnonzero(kept)
        members = (np.cumsum(kept) - 1).astype(np.uint32)[self.members[entries]]
        limits = np.maximum(self.lower, least)[rows], np.minimum(self.upper, most)[rows]
        return Rows(
            np.searchsorted(entries, self.offsets), members, self.signs[entries], *limits, self.scale[rows]
        ), rows

    def _reach(self, k: int) -> tuple[Longs, Longs]:
        """The least and the most load that ``k`` sets can give each row."""
        against = self._against()
        return -np.minimum(against, k), np.minimum(np.bincount(self.members, minlength=self.n_rows) - against, k)

    def _against(self) -> Longs | int:
        """How many sets count against each row."""
        negative = self.members[self.signs < 0]
        return np.bincount(negative, minlength=self.n_rows) if len(negative) else 0

    def _by_set(self, per_entry: np.ndarray) -> Floats:
        sums, filled = np.zeros(len(self.offsets) - 1), self.offsets[1:] > self.offsets[:-1]
        sums[filled] = np.add.reduceat(per_entry, self.offsets[:-1][filled], dtype=np.float64)
        return sums


def _by_sets(n_sets: int, n_rows: int, sets: Any, rows: Any, signs: Any) -> tuple[Longs, Indexes, Signs]:
    signs = np.broadcast_to(np.asarray(signs, np.int8), len(sets))
    if len(sets) > FEW_ENTRIES:
        from scipy.sparse import coo_array

        places = (sets.astype(np.int32, copy=False), rows.astype(np.int32, copy=False))
        matrix = coo_array((signs, places), shape=(n_sets, n_rows)).tocsr()
        offsets, members, signs = matrix.indptr, matrix.indices.astype(np.int32, copy=False), matrix.data
    else:
        order, offsets = np.argsort(sets, kind="stable"), np.append(0, np.bincount(sets, minlength=n_sets).cumsum())
        members, signs = rows[order].astype(np.int32), signs[order]
    return offsets.astype(np.int64), members.view(np.uint32), signs


_NONE = Rows(*(np.zeros(0, kind) for kind in (np.int64, np.uint32, np.int8, np.int64, np.int64, np.float64)))  # type: ignore[arg-type]
