"""Floors: how a single pass bounds the sets that it drops by more than their sizes.

A *lane* is a threshold, and a floor under each key's multiplier, such that no dropped set has a price above the
threshold. When a set is dropped, the floors of its keys rise until that is true of it too. Floors never fall, and
higher multipliers only lower a price. So any multipliers above the floors, fitted later to the sets held, bound the
whole stream. The best threshold is known only at the end, so there is a lane for each rung of a ladder of them.
"""

import copy
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Floats, Ints, Longs
from uniqcover.base.rounding import sum_error
from uniqcover.stream.data.config import SketchConfig
from uniqcover.stream.data.index import NO_KEYS, Index
from uniqcover.stream.data.matrix import Entries
from uniqcover.stream.data.scanner import Keys
from uniqcover.stream.data.sets import gather
from uniqcover.stream.duals.raising import LANES, find_short, raise_floors
from uniqcover.stream.duals.relaxation import Relaxation, most_cost

_RUNGS_PER_DOUBLING = 3
"""The sketch file fixes this."""
_RUNGS_BELOW = 3
"""How far the lowest lane may lie below the relaxation's threshold. Lower lanes seldom win, and cost the most time."""
_LEAST_THRESHOLD = 1 / 16
"""Where the relaxation's threshold is near 0, this share of a set's part in the bound stands for it."""
_HOPELESS = 1.25
"""A lane is given up when it alone bounds this many times worse than the best. It takes time, and seldom wins."""
_BYTES_PER_KEY, _LEAST_KEYS = 2048, 256
"""One key has floors for every so many bytes of the limit on memory."""
_CHUNK_KEYS = 2**14
"""Keys whose floors are raised between two looks for hopeless lanes."""
_BLENDS = 3
"""Thresholds offered for each lane: its own, and mixtures with the next."""
_RAISED = 1 + sum_error(1)
RUNGS = 900 * _RUNGS_PER_DOUBLING
"""The ladder ends this far from 1, well within the range of floats."""


class Tariff(NamedTuple):
    """A set's *load* is ``per_set + per_cost * cost``. Its threshold in a lane is its load times the lane's rate."""

    per_set: float
    per_cost: float
    capacity: float
    """The most that the loads of a choice can total."""


def tariffs(config: SketchConfig) -> list[Tariff]:
    """One for each limit, and for two limits one more in which they count alike."""
    found = [Tariff(1.0, 0.0, float(config.k))] if config.has_k else []
    if config.budget:
        found.append(Tariff(0.0, 1 / most_cost(config), 1.0))
        found += [Tariff(1 / config.k, 1 / most_cost(config), 2.0)] if config.has_k else []
    return found


class Floors:
    """The lanes of one tariff, from the rung ``rung`` up.

    Attributes:
        table: A row of floors for each key of ``index``, and at least one more row of zeros.
        room: For each key, how many chosen sets it has room for: 1, or a group's limit.
    """

    def __init__(self, tariff: Tariff, rung: int, keys: Keys = NO_KEYS) -> None:
        self.tariff, self.rung, self.index = tariff, rung, Index(keys)
        self.table, self.room = np.zeros((len(keys) + 1, LANES)), np.ones(len(keys) + 1)

    @classmethod
    def above(cls, tariff: Tariff, steepest: float) -> "Floors | None":
        """Lanes that need no floors yet, as no set dropped so far weighs more than ``steepest`` times its load."""
        if not steepest:
            return cls(tariff, -RUNGS)
        rung = _rung_below(steepest) + 1
        return cls(tariff, rung) if rung < RUNGS else None

    @property
    def rates(self) -> Floats:
        return np.exp2((self.rung + np.arange(LANES)) / _RUNGS_PER_DOUBLING)

    def follow(self, relaxation: Relaxation, bound: float, steepest: float) -> None:
        """Move the lanes up to where the relaxation's threshold now is."""
        rate = max(relaxation.for_limits, _LEAST_THRESHOLD * bound) / self.tariff.capacity
        self.climb(_rung_below(rate) - _RUNGS_BELOW, steepest)

    def climb(self, rung: int, steepest: float) -> None:
        """Drop the lanes below a rung. A new one mixes the highest with that at ``steepest``, which has no floors."""
        if (rise := rung - self.rung) <= 0:
            return
        highest, self.rung, kept = self.rates[-1], rung, self.table[:, rise:]
        rates = self.rates[kept.shape[1] :]
        shares = np.ones(len(rates)) if steepest == math.inf else np.zeros(len(rates))
        if highest < steepest < math.inf:
            shares = np.clip(1 - (rates - highest) / (steepest - highest) + sum_error(1), 0, 1) * (rates < steepest)
        self.table = np.hstack([kept, self.table[:, -1:] * shares])

    def cover(self, entries: Entries, guide: Relaxation, targets: Floats, bound: float, steepest: float) -> bool:
        """Raise the floors for dropped sets, toward the ``guide``'s multipliers. False if no lane could be kept.

        ``bound`` is about what the guide proves, and ``steepest`` counts these sets too.
        """
        loads = self.tariff.per_set + self.tariff.per_cost * entries.sets.costs
        rows = np.flatnonzero(entries.sizes > self.rates[0] * loads)
        rows = rows[np.argsort(self.rates[0] * loads[rows] - entries.sizes[rows], kind="stable")]
        while len(rows):
            count = 1 + np.searchsorted(np.cumsum(np.diff(entries.offsets)[rows[:_CHUNK_KEYS]]), _CHUNK_KEYS)
            if self._raise(entries, rows[:count], loads, guide, targets):
                self._give_up_hopeless(bound, steepest)
                if not self.fit(guide.config, steepest):
                    return False
            rows = rows[count:]
            rows = rows[entries.sizes[rows] > self.rates[0] * loads[rows]]
        return True

    def fit(self, config: SketchConfig, steepest: float) -> bool:
        """Give up lanes until the floors fit in their memory. False if that takes them all."""
        most = max(_LEAST_KEYS, config.memory_or_default // _BYTES_PER_KEY)
        if len(self.index) > most:
            for _ in range(LANES):
                if np.count_nonzero(self.table.any(axis=1)) <= most // 2:
                    break
                self.climb(self.rung + 1, steepest)
            self._purge()
        return len(self.index) <= most and self.rung < RUNGS

    def joined(self, other: "Floors", steepest: float, other_steepest: float) -> "Floors":
        """The floors of two streams, neither of which changes."""
        both, other, rung = self.purged(), other.purged(), max(self.rung, other.rung)
        both.climb(rung, steepest)
        other.climb(rung, other_steepest)
        numbers, count = both.add(other.index.keys), len(other.index)
        both.table[numbers] = np.maximum(both.table[numbers], other.table[:count])
        both.room[numbers] = other.room[:count]
        return both.purged()

    def lanes(self) -> Iterator[tuple[float, Callable[[], Floats]]]:
        """Each rate, with a function that gives its floors. A mixture of two lanes is a lane too."""
        rates = self.rates
        for at in range(_BLENDS * (LANES - 1) + 1):
            low, share = at // _BLENDS, at % _BLENDS / _BLENDS
            high = low + (share > 0)

            def floors(low: int = low, high: int = high, share: float = share) -> Floats:
                one, other = self.table[:, low], self.table[:, high]
                return np.minimum(((1 - share) * one + share * other) * _RAISED, np.maximum(one, other))

            yield ((1 - share) * rates[low] + share * rates[high]) * _RAISED, floors

    def add(self, keys: Keys) -> Ints:
        """The rows of some keys, which new keys are given."""
        numbers = self.index.add(keys)
        if (lacking := len(self.index) + 1 - len(self.table)) > 0:
            more = max(lacking, len(self.table) // 2)
            self.table, self.room = (
                np.vstack([self.table, np.zeros((more, LANES))]),
                np.append(self.room, np.ones(more)),
            )
        return numbers

    def _raise(self, entries: Entries, rows: Longs, loads: Floats, guide: Relaxation, targets: Floats) -> bool:
        """Returns whether any floor had to rise."""
        offsets, keys = gather(entries.offsets, entries.keys, rows)
        short = np.empty(len(rows), np.bool_)
        find_short(
            offsets,
            self.index.find(keys),
            entries.sizes[rows],
            loads[rows],
            self.rates,
            self.table,
            np.empty(LANES),
            short,
        )
        if not short.any():
            return False
        some = entries.take(rows[short])
        members = self.add(some.keys)
        self.room[some.group_numbers(members)] = some.caps[some.caps > 0]
        targets = targets[guide.index.find(some.keys)]
        weights = some.amounts if len(some.amounts) else np.ones(len(members))
        raise_floors(
            some.offsets,
            members,
            some.sizes,
            loads[rows[short]],
            self.rates,
            self.table,
            np.empty(LANES),
            targets,
            weights,
        )
        return True

    def _give_up_hopeless(self, bound: float, steepest: float) -> None:
        alone = np.einsum("k,kl->l", self.room, self.table) + self.rates * self.tariff.capacity
        self.climb(self.rung + int(np.argmax(alone <= _HOPELESS * max(bound, alone.min()))), steepest)

    def purged(self) -> "Floors":
        """A copy without the keys that have no floor, and with just one row of zeros."""
        other = copy.copy(self)
        other._purge()  # noqa: SLF001
        return other

    def _purge(self) -> None:
        rows = np.flatnonzero(self.table.any(axis=1))
        self.index = Index(self.index.keys[rows])
        self.table, self.room = np.vstack([self.table[rows], np.zeros(LANES)]), np.append(self.room[rows], 1.0)


def _rung_below(rate: float) -> int:
    """The highest rung whose rate is at most this, or within rounding of it."""
    return int(
        np.clip(
            np.floor(np.log2(max(rate, 2.0**-1000) * _RAISED) * _RUNGS_PER_DOUBLING + sum_error(RUNGS)), -RUNGS, RUNGS
        )
    )
