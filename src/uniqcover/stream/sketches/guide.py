"""Which sets the method "auto" wants: those that score best by size, by price, by their best swap, or by lot."""

import math
from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Ints, Longs
from uniqcover.stream.data.matrix import Entries
from uniqcover.stream.data.sets import largest, turns
from uniqcover.stream.duals.relaxation import Relaxation
from uniqcover.stream.sketches import haste
from uniqcover.stream.sketches.swaps import VISITS_PER_SET, SwapState, sweeps_within

_SHARES = 0.1, 0.6, 0.02, 0.3
"""How fast the pool fills from the rankings by size, by reduced price, by lot and by swap. A set may lead several."""
_FIRST_STEPS, _STEPS, _LEAST_STEPS, _QUICK_STEPS = 50, 25, 12, 4
"""Steps on a new relaxation, on one that starts from the last, on a large one, and when time is short."""
_CANDIDATES, _CANDIDATES_PER_SLOT = 300, 6
"""The swap search looks at this many of the best sets. More find better answers and slow the pass."""
_ANNEAL_VISITS, _RELAXATION_VISITS = 10**6, 10**7
"""The most visits to members that annealing and the steps on the relaxation take. More slow every compaction."""
_SWAP_WORK, _DESCENT_WORK = 3, 8
"""What a swap's visit to a member takes in visits of the relaxation, and what descents take in sweeps."""
_TOO_SMALL = 0.5
"""No set is wanted that weighs under this share of what a place is worth, both in the answer and in the relaxation."""
_TARGET_PACE = 0.3
"""How far the targets of the floors move toward each new relaxation. An average suits unseen sets better."""
_CHARGE = 0.8
"""The share of the budget's multiplier that a swap pays. At all of it the answer would leave money unspent."""


class Scores(NamedTuple):
    """Higher is better in each. ``slots`` says which slot each set's best swap takes."""

    size: Floats
    price: Floats
    lot: Floats
    swap: Floats
    slots: Longs

    def take(self, rows: Longs) -> "Scores":
        return Scores._make(column[rows] for column in self)


class Guide:
    """The relaxation and the running answer as they stood at one compaction. It scores sets until the next.

    Attributes:
        answer: The rows of the running answer among the sets of the relaxation.
        too_small: The size up to which no set is wanted.
        bound: About what the relaxation proves.
        targets: The multipliers, averaged with those of earlier guides.
        tight: Whether the answer is worth as much as the k largest of them, so that only a larger set can be of use.
        work: What making the guide took, in visits to members.
    """

    def __init__(self, relaxation: Relaxation, start: Longs, last: "Guide | None", salt: int, thorough: bool) -> None:
        self.relaxation, entries = relaxation, relaxation.entries
        self._salt = np.uint64((2 * salt + 1) * 0x9E3779B97F4A7C15 % 2**64)
        self._bars, self._swap_bars = np.full(3, -math.inf), np.full(1, -math.inf)
        if last is not None:
            relaxation.start_from(last.relaxation)
        self.work, self.bound = len(entries.keys) * _SWAP_WORK, largest(entries.sizes, relaxation.config.k).sum()
        self._state = SwapState(relaxation, start)
        self._state.descend(np.argsort(-entries.sizes, kind="stable")[: self._candidates])
        config = relaxation.config
        by_size = config.budget is None and not config.has_demands
        self.tight = by_size and self._state.value >= self.bound
        if not self.tight and not haste.due():
            steps = _FIRST_STEPS if last is None or last.tight else _STEPS if thorough else _QUICK_STEPS
            visits = len(entries.keys) + VISITS_PER_SET * len(entries)
            relaxation.step(steps := min(steps, max(_LEAST_STEPS, _RELAXATION_VISITS // visits)))
            self.work += steps * visits
            self.bound = min(self.bound, relaxation.estimate())
        if not self.tight and not haste.due():
            self._improve(thorough, np.random.default_rng([salt, int(entries.sets.set_hashes.sum())]))
        self.answer, self.too_small = self._state.rows, 0.0
        if by_size:
            self.too_small = _TOO_SMALL * max(0.0, min(self._state.losses.min(), relaxation.per_set))
        self.targets: Floats = relaxation.keys.multipliers.copy()
        if last is not None:
            numbers = last.relaxation.index.find(relaxation.index.keys)
            known = np.flatnonzero(numbers >= 0)
            self.targets[known] += (1 - _TARGET_PACE) * (last.targets[numbers[known]] - self.targets[known])

    def scores(self, entries: Entries, members: Ints | None = None) -> Scores:
        relaxation, config = self.relaxation, self.relaxation.config
        size = entries.sets.sizes
        if self.tight:
            return Scores(size, size, size, size, np.zeros(len(size), np.int64))
        members = relaxation.index.find(entries.keys) if members is None else members
        if config.budget:
            size = size / (1 / config.k + entries.sets.costs / config.budget)
        lot = (entries.sets.set_hashes * self._salt).astype(np.float64)
        return Scores(size, relaxation.reduced(entries, members), lot, *self._state.gains(entries, members))

    def order(self, scores: Scores) -> Longs:
        """The rows, most wanted first."""
        if self.tight:
            return np.argsort(-scores.size, kind="stable")
        orders = [np.argsort(-score, kind="stable") for score in scores[:3]]
        places = np.full(len(scores.size), math.inf)
        for order, share in zip([*orders, _nearest(scores.swap, scores.slots)], _SHARES, strict=True):
            places[order] = np.minimum(places[order], np.arange(len(order)) / share)
        return np.argsort(places, kind="stable")

    def turned_away(self, scores: Scores) -> None:
        """From now on a set is wanted only if it beats all of these in one way. In swaps, it must do so in its slot."""
        self._bars = np.array([score.max(initial=-math.inf) for score in scores[:3]])
        self._swap_bars = np.full(len(self._state.losses), -math.inf)
        if len(scores.swap):
            np.maximum.at(self._swap_bars, scores.slots, scores.swap)
            self._swap_bars[np.isinf(self._swap_bars)] = np.sort(scores.swap)[len(scores.swap) // 2]

    def wants(self, scores: Scores) -> Flags:
        wanted = scores.size > self._bars[0]
        if not self.tight:
            wanted |= (scores.price > self._bars[1]) | (scores.lot > self._bars[2])
            wanted |= scores.swap > self._swap_bars[np.minimum(scores.slots, len(self._swap_bars) - 1)]
        return wanted & (scores.size > self.too_small)

    @property
    def negligible(self) -> float:
        """The size up to which a set can be wanted only by lot. No swap gains more than it less a slot's loss."""
        by_swap = (self._swap_bars + np.minimum(self._state.losses, np.finfo(np.float64).max)).min()
        least = self._bars[0] if self.tight else min(self._bars[0], self._bars[1] + self.relaxation.per_set, by_swap)
        return max(least, self.too_small)

    @property
    def _candidates(self) -> int:
        return max(_CANDIDATES, _CANDIDATES_PER_SLOT * len(self._state.losses))

    def _improve(self, thorough: bool, rng: np.random.Generator) -> None:
        """Seek a better answer among the most wanted sets: by descent, and by annealing if there is time."""
        relaxation, entries = self.relaxation, self.relaxation.entries
        among = self.order(self.scores(entries, relaxation.sets.members))[: self._candidates]
        among, charge = np.union1d(among, self._state.rows), _CHARGE * relaxation.per_cost
        members = int(np.diff(entries.offsets)[among].sum())
        sweeps = sweeps_within(_ANNEAL_VISITS, members, len(among)) * thorough
        self.work += _SWAP_WORK * (members + VISITS_PER_SET * len(among)) * (sweeps + _DESCENT_WORK)
        self._state.descend(among)
        if sweeps or charge:
            other = SwapState(relaxation, self._state.rows)
            other.charge(charge)
            other.anneal(among, sweeps, rng)
            for per_cost in (charge, 0.0) if charge else (0.0,):
                other.charge(per_cost)
                other.descend(among)
            self._state = max(other, self._state, key=lambda state: state.value)
        self._state.charge(charge)


def _nearest(gains: Floats, slots: Longs) -> Longs:
    """Near misses, best first. The best overall alternate with the best for each slot, lest all crowd on one slot."""
    rows = np.argsort(-gains, kind="stable")
    fair = np.empty(len(rows), np.int64)
    fair[np.argsort(turns(slots[rows]), kind="stable")] = np.arange(len(rows))
    return rows[np.argsort(np.minimum(fair, np.arange(len(rows))), kind="stable")]
