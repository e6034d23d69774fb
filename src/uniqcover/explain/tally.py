"""What each set would add to a choice, kept up to date while the chosen sets come and go.

It uses NumPy alone, so that scoring a choice never waits for a compiler. Only what the choice touches is counted.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from uniqcover.base.arrays import Indexes, Longs, row_positions
from uniqcover.core.channels import Ways
from uniqcover.core.objective import Objective
from uniqcover.core.rows import Rows
from uniqcover.core.set_system import SetSystem

_SAFE = 2**62
_NOISE = 1e-14
"""Sums of fractional weights that differ by less than this share of all weight count as equal."""


class Tally:
    """A sum over units, which are ways or rows, of a function of each unit's count on each channel.

    The entries of set s stand from ``offsets[s]``. Each is twice a unit's number plus its kind, and adds
    ``steps[kind]`` to the count. Only the sets ``movable`` may be put in, and the choice begins empty.
    """

    steps: Longs
    gains: np.ndarray
    """By channel and set, the change in the sum if the set joins."""

    def __init__(self, offsets: Longs, entries: Indexes, alone: np.ndarray, movable: Longs, channels: int) -> None:
        """``alone`` holds, by unit and kind, what an entry gains in the empty choice."""
        self._offsets, self._entries = offsets, entries
        filled, sums = offsets[1:] > offsets[:-1], np.zeros(len(offsets) - 1, alone.dtype)
        sums[filled] = np.add.reduceat(alone.ravel()[entries], offsets[:-1][filled]) if len(entries) else 0
        self.gains = np.tile(sums, (channels, 1))
        self._units = self._linked(np.unique(entries[row_positions(offsets, movable)[1]] >> 1).astype(np.int64))
        self._place = np.full(len(alone), -1, np.int32)
        self._place[self._units] = np.arange(len(self._units))
        self._counts = np.zeros((len(self._units), channels), np.int64)
        held = np.flatnonzero((self._place >= 0).repeat(2)[entries])
        keys = 2 * self._place[entries[held] >> 1].astype(np.int64) + (entries[held] & 1)
        owners = np.repeat(np.arange(len(offsets) - 1), np.diff(np.searchsorted(held, offsets)))
        self._starts = np.append(0, np.bincount(keys, minlength=2 * len(self._units)).cumsum())
        self._holders = np.sort(keys << 32 | owners) & (2**32 - 1)

    def add(self, sets: Longs, channels: Longs) -> Longs:
        """Put sets in. Returns those whose gains have changed, some of them more than once."""
        holders, changes = self._count(sets, channels, 1)
        self._spread(holders, changes)
        return holders

    @contextmanager
    def without(self, s: int, channel: int) -> Iterator[Longs]:
        """Take one set out for a while. Gives what `add` returns."""
        sets, channels = np.array([s]), np.array([channel])
        holders, changes = self._count(sets, channels, -1)
        kept = self.gains[:, holders]
        self._spread(holders, changes)
        yield holders
        self.gains[:, holders] = kept
        own = self._entries[self._offsets[s] : self._offsets[s + 1]]
        self._counts[self._place[own >> 1], channel % len(self.gains)] += self.steps[own & 1]

    def _count(self, sets: Longs, channels: Longs, sign: int) -> tuple[Longs, np.ndarray]:
        offsets, positions = row_positions(self._offsets, sets)
        own, width = self._entries[positions], len(self.gains)
        units = self._linked(np.unique(own >> 1).astype(np.int64))
        places = self._place[units].astype(np.int64)
        before = self._marginal(units, self._counts[places])
        cells = self._place[own >> 1].astype(np.int64) * width + np.repeat(channels % width, np.diff(offsets))
        np.add.at(self._counts.ravel(), cells, sign * self.steps[own & 1])
        changes = self._marginal(units, self._counts[places]) - before
        at, kinds = np.nonzero((changes != 0).any(axis=2))
        offsets, positions = row_positions(self._starts, 2 * places[at] + kinds)
        return self._holders[positions], np.repeat(changes[at, kinds].T, np.diff(offsets), axis=1)

    def _spread(self, holders: Longs, changes: np.ndarray) -> None:
        for gains, change in zip(self.gains, changes, strict=True):
            np.add.at(gains, holders, change)

    def _linked(self, units: Longs) -> Longs:
        """Some units in rising order, with those whose worth depends on theirs."""
        return units

    def _marginal(self, units: Longs, counts: Longs) -> np.ndarray:
        """By unit, kind and channel, what one more entry gains."""
        raise NotImplementedError


class ValueTally(Tally):
    """The value. Whole numbers stay exact, however large."""

    steps = np.array([1, 2])

    def __init__(self, system: SetSystem, objective: Objective, ways: Ways, movable: Longs, channels: int) -> None:
        weights, self._element = system.exact_weights(), ways.element
        span = float(weights.sum()) * float(max(map(abs, objective.shares)))
        self.whole = system.whole and objective.denominator == 1
        self.noise = 0 if self.whole else _NOISE * span
        if not self.whole:
            self._weights, self._worth = weights.astype(np.float64), np.array(objective.shares, np.float64)
        elif 4 * span < _SAFE:
            self._weights, self._worth = weights.astype(np.int64), np.array(objective.table, np.int64)
        else:
            self._weights, self._worth = np.array(list(map(int, weights)), object), np.array(objective.table, object)
        self._first_ways = np.append(0, np.bincount(ways.element, minlength=len(weights)).cumsum())
        alone = self._weights[ways.element][:, None] * self._worth.take(self.steps, mode="clip")
        super().__init__(ways.offsets, ways.entries, alone, movable, channels)

    def reported(self, amount: Any) -> int | float:
        """As the answer gives it."""
        return int(amount) if self.whole else 0.0 if abs(amount) <= self.noise else float(amount)

    def _linked(self, units: Longs) -> Longs:
        if len(self.gains) == 1:
            return units
        return row_positions(self._first_ways, np.unique(self._element[units]).astype(np.int64))[1]

    def _marginal(self, units: Longs, counts: Longs) -> np.ndarray:
        elements = self._element[units]
        now = self._worth.take(counts, mode="clip")[:, None]
        then = self._worth.take(counts[:, None] + self.steps[:, None], mode="clip")
        if counts.shape[1] > 1 and len(units):  # An element earns the best of its channels.
            fresh = np.append(True, elements[1:] != elements[:-1])
            earned = np.maximum.reduceat(now, np.flatnonzero(fresh))[fresh.cumsum() - 1]
            second, best = np.moveaxis(np.sort(earned)[..., -2:, None], -2, 0)
            elsewhere = np.where(earned == best, second, best)
            now, then = np.maximum(now, elsewhere), np.maximum(then, elsewhere)
        return self._weights[elements][:, None, None] * (then - now)


class ViolationTally(Tally):
    """By how much some rows are broken. On several channels, each row must hold on each."""

    steps = np.array([1, -1])

    def __init__(self, rows: Rows, movable: Longs, channels: int) -> None:
        self._lower, self._upper = rows.lower, rows.upper if channels == 1 else rows.upper // channels
        alone = self._marginal(slice(None), np.zeros((rows.n_rows, 1), np.int64))[..., 0]
        super().__init__(rows.offsets, rows.members << np.uint32(1) | (rows.signs < 0), alone, movable, channels)

    def _marginal(self, units: Any, counts: Longs) -> np.ndarray:
        lower, upper = self._lower[units][:, None], self._upper[units][:, None]
        up, down = (counts >= upper).astype(np.int64) - (counts < lower), (counts <= lower).astype(np.int64)
        return np.stack([up, down - (counts > upper)], axis=1)
