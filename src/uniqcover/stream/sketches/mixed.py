"""The method "auto": it holds the sets that a `Guide` wants most, and keeps `Floors` for those that it drops."""

import copy
import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol, Self

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Longs
from uniqcover.stream.data.config import BYTES_PER_MEMBER, NO_LIMIT, SketchConfig
from uniqcover.stream.data.index import Index
from uniqcover.stream.data.matrix import Entries
from uniqcover.stream.data.scanner import Keys
from uniqcover.stream.data.sets import NO_POSITIONS, Batch, Sets, joined, largest, marks_of, row_sums, turns
from uniqcover.stream.data.weights import Weights
from uniqcover.stream.duals.floors import Floors, tariffs
from uniqcover.stream.duals.relaxation import Relaxation, most_cost
from uniqcover.stream.sketches import demands, haste
from uniqcover.stream.sketches.guide import Guide
from uniqcover.stream.sketches.pool import HELD_WHOLE, Pool, default_capacity
from uniqcover.stream.sketches.swaps import SwapState

_LARGEST = 0.25
"""Elements are sampled when the 2k largest sets would take more than this share of what stays."""
_LEAST_SAMPLE = 1000
"""Sampling never leaves fewer elements than this in the largest set."""
_STAYING, _STAYING_OF_KEEP = 0.5, 0.75
"""The share of the limit that stays after compacting, under ``memory`` and ``keep``. More compacts more often."""
_TIER_POOLS, _TIER_KEYS = 4, 2**18
"""A batch is offered in tiers from its largest sets down: of at most so many pools' worth of sets, and so many keys."""
_MOST_ROUNDS = 8
"""Compactions for one tier. After each, the new guide picks the best of the tier again."""
_FIRST_WORK, _WORK_PER_KEY = 4 * 10**8, 4
"""Visits to members that thorough guides may take: at first, and for each key offered. More slow the pass."""
_TIGHT_SETS_PER_K, _TIGHT_MEMBERS = 4, 2**14
"""While the answer is the best possible, only so many sets stay, or as many as have so many members. More take time."""
_TRIAL_SHARE = 0.25
"""The largest sets are tried alone only if they take under this share of the pool, as the trial mostly fails."""
_BYTES_PER_MARK = 1024
"""One set is remembered, so that its twins can be passed over, for every so many bytes of the limit."""
_SCOUTED_KEYS = 2**19
"""A scout sees the largest sets of a batch, up to so many keys. More take memory."""


class Scout(Protocol):
    """A search that is stronger and slower than the guide's."""

    def is_due(self, keys: int) -> bool:
        """Whether there is time for a search, now that so many more keys have been offered."""

    def search(self, pool: Pool, start: Longs, new_keys: int) -> Longs | None:
        """The rows of a choice among the sets of a pool, if it finds any."""


class MixedPool(Pool):
    """Between two compactions the guide stands still. Unlike the other attributes, ``floors`` change in place.

    Attributes:
        answer: The positions of the running answer.
        floors: One for each tariff, or None where there are none.
    """

    def __init__(self, config: SketchConfig, weights: Weights, salt: int = 0) -> None:
        """Pools with different ``salt`` draw different lots."""
        super().__init__(config, weights)
        self.answer, self._salt = NO_POSITIONS, salt
        self.floors: tuple[Floors | None, ...] = (None,) * len(tariffs(config))
        self._guide: Guide | None = None
        self._seen: Index | None = None
        self._scout: Scout | None = None
        self._batches = 0
        self._overflowed, self._credit, self._tight_capacity = False, float(_FIRST_WORK), NO_LIMIT

    @property
    def capacity(self) -> int:
        return min(self._tight_capacity, self.config.keep or default_capacity(self.config, len(self.answer)))

    def limits(self) -> tuple[float, float]:
        whole = not (self.config.keep or self.dropped or self._overflowed)
        return self.capacity * (HELD_WHOLE if whole else 1), self.config.room

    @property
    def negligible(self) -> float:
        config = self.config
        if self._guide is None or self.level or config.budget is not None or config.has_demands:
            return 0.0
        lowest = min((floors.rates[0] for floors in self.floors if floors), default=math.inf)
        return max(0.0, min(self.dropped.least(config), self._guide.negligible, lowest))

    @property
    def rough_bound(self) -> float:
        return math.inf if self._guide is None or self.level else self._guide.bound

    def absorb(self, batch: Batch, set_hashes: Keys, free: Flags | None) -> None:
        rough = row_sums(batch.offsets, self.weights.of(batch.keys))
        rows = self._new_rows(batch, set_hashes, rough, free)
        rows = rows[np.argsort(-rough[rows], kind="stable")]
        if self._scout and self._scout.is_due(len(batch.keys)) and len(rows) and not self.level:
            self._search(self._scout, batch, np.sort(_leading(batch, rows, _SCOUTED_KEYS)), set_hashes)
        while len(rows):
            tier = rows[: self.capacity * (1 if self._guide and self._guide.tight else _TIER_POOLS)]
            tier = _leading(batch, tier, _TIER_KEYS)
            self._offer_tier(batch, np.sort(tier), set_hashes)
            rows = rows[len(tier) :]
            rows = rows[rough[rows] > self.negligible] if self.negligible else rows
        self._batches += 1  # A pool that is no longer needed should not wait until it is full.
        due = self._guide and not self._guide.tight and self._batches.bit_count() == 1
        if due and not haste.due() and self._tight_rows(self.collect()) is not None:
            self.compact()

    def _new_rows(self, batch: Batch, set_hashes: Keys, rough: Floats, free: Flags | None) -> Longs:
        """The rows that may be chosen and may matter, less the twins of sets met before unless all are held."""
        config, limits, wanted = self.config, self.group_limits, rough > self.negligible
        if config.has_demands and batch.groups is not None:
            wanted |= limits.least(batch.groups) > 0
        rows = np.flatnonzero(wanted if free is None else wanted & free)
        costs, groups = batch.terms_of(rows)
        if config.budget is not None or config.groups is not None:
            allowed = (costs <= most_cost(config)) & (limits.most(groups) > 0)
            rows, costs, groups = rows[allowed], costs[allowed], groups[allowed]
        if not self._overflowed and self._guide is None and self.count + len(rows) <= self.limits()[0]:
            return rows
        self._overflowed = True
        if self.count > self.capacity:
            self.compact()
        if self._seen is None or len(self._seen) > config.memory_or_default // _BYTES_PER_MARK + self.count:
            self._seen = Index(self.collect().marks)
        before, numbers = len(self._seen), self._seen.add(marks_of(set_hashes[rows], costs, groups))
        new = numbers > np.maximum.accumulate(np.append(before - 1, numbers))[:-1]
        return rows[new | (limits.least(groups) > 0) if config.has_demands else new]

    def _search(self, scout: Scout, batch: Batch, rows: Longs, set_hashes: Keys) -> None:
        """Take the scout's choice among the sets held and some rows as the running answer."""
        new = batch.unnamed_sets(rows, set_hashes, self.weights)
        sets = joined([self.collect(), new]).once_each()
        if (chosen := scout.search(self.only(sets), self.feasible(sets, self.answer), len(new.keys))) is not None:
            self.answer = sets.positions[chosen]
            self.hold(batch.sets(rows[new.rows_of(self.answer)], set_hashes, self.weights))
            self.compact()

    def _offer_tier(self, batch: Batch, rows: Longs, set_hashes: Keys) -> None:
        """Hold the best of some rows, and drop the others. Until then those that the pool evicts may come back."""
        tier = batch.unnamed_sets(rows, set_hashes, self.weights)
        self._credit += _WORK_PER_KEY * len(tier.keys)
        entries = self.entries(tier := tier.sampled(self.level))
        outside = ~np.isin(tier.positions, self.positions)

        def enter(some: Longs) -> None:
            some = np.sort(some)
            self.hold(replace(tier.take(some), names=batch.names_of(rows[some])))
            outside[some] = False

        for turn in itertools.count():
            wanted, (capacity, room) = self._wanted(entries, outside), self.limits()
            within_room = np.count_nonzero(np.cumsum(tier.footprints[wanted]) <= room - self.footprint)
            fitting = max(0, min(int(within_room), int(capacity - self.count)))
            forced = len(wanted) and not fitting and (turn or not self.count)  # Compacting finds it room, or refuses.
            enter(wanted[: 1 if forced else fitting])
            last = turn >= (_MOST_ROUNDS if self._credit > 0 and not haste.due() else 1)
            if forced or not (last or fitting == len(wanted)):
                level = self.level
                self.compact(tier.positions)
                outside[:] = ~np.isin(tier.positions, self.held.positions)
                if self.level > level:
                    entries = self.entries(tier := tier.sampled(self.level))
            if last or fitting == len(wanted):
                break
        if self.config.has_demands:  # However short the time, these may be the only way to meet a demand.
            enter(np.flatnonzero(outside & demands.cheapest(self, tier)))
        self.drop(tier.where(outside))

    def _wanted(self, entries: Entries, outside: Flags) -> Longs:
        """The rows that should enter, best first."""
        if self._guide is None:
            rows = np.flatnonzero(outside)
            return rows[np.argsort(-entries.sets.sizes[rows], kind="stable")]
        scores = self._guide.scores(entries)
        rows = np.flatnonzero(outside & self._guide.wants(scores))
        rows = rows[self._guide.order(scores.take(rows))]
        return _first_of_each([demands.best(self, entries.sets, scores.swap, outside), rows])

    def compact(self, returning: Longs = NO_POSITIONS) -> None:
        """The sets at ``returning`` are not dropped if they leave, as the caller still has them."""
        self.collect()
        self.sample(self.needed_level())
        sets = self._without_twins(self.held)
        staying = self.choose(sets)
        self.held = sets.where(staying)
        self.drop(sets.where(~staying & ~np.isin(sets.positions, returning)))

    def choose(self, sets: Sets) -> Flags:
        if haste.due() or (rows := self._tight_rows(sets)) is None:
            return self._guided(sets)
        staying = np.zeros(len(sets), np.bool_)
        staying[rows] = self._guided(sets.take(rows))
        return staying

    def _tight_rows(self, sets: Sets) -> Longs | None:
        """The few largest sets, if they make the best possible answer. That becomes the running answer."""
        if self.config.budget is not None or self.config.has_demands:
            return None
        ranked = sets.ranking()
        rows = np.union1d(ranked[: self._tight_count(sets, ranked)], self.feasible(sets, self.answer))
        if sets.footprints[rows].sum() >= _TRIAL_SHARE * sets.footprint:
            return None
        state = self.descended(few := sets.take(rows))
        if state.value < largest(few.sizes, self.config.k).sum():
            return None
        self.answer = few.positions[state.rows]
        return rows

    def _tight_count(self, sets: Sets, order: Longs) -> int:
        """The capacity while the answer is the best possible, for sets that are wanted in this order."""
        few = np.count_nonzero(np.cumsum(np.diff(sets.offsets)[order]) <= _TIGHT_MEMBERS)
        return 2 * max(int(few), _TIGHT_SETS_PER_K * self.config.k)

    def _guided(self, sets: Sets) -> Flags:
        """Which sets a new guide wants to stay. In haste there is none, and the answer and the largest sets stay."""
        fixed, biggest = sets.rows_of(self.included), sets.ranking()[:1]
        self.check_room(sets.footprints[fixed].sum(), "the included sets")
        self.check_room(sets.footprints[np.union1d(fixed, biggest)].sum(), "the largest set")
        cheapest = np.flatnonzero(demands.cheapest(self, sets))
        self.check_room(sets.footprints[np.union1d(fixed, cheapest)].sum(), "the sets that the groups must give")
        start = self.feasible(sets, self.answer)
        guide = None if haste.due() else Guide(self.relaxed(sets), start, self._guide, self._salt, self._credit > 0)
        if guide is None or haste.due():
            self._guide, self._tight_capacity = None, NO_LIMIT
            answer = start if guide is None else guide.answer
            needed = _first_of_each([fixed, cheapest, answer, biggest])
            staying = self._fitting(
                sets, _first_of_each([needed, sets.ranking()]), len(needed), len(fixed) + len(cheapest)
            )
            self.answer = sets.positions[answer[staying[answer]]]
            return staying
        self._guide, relaxation = guide, guide.relaxation
        self._credit -= guide.work if self._credit > 0 else 0
        scores = guide.scores(relaxation.entries, relaxation.sets.members)
        wanted = guide.order(scores)
        wanted = wanted[sets.sizes[wanted] > guide.too_small]
        needed = _first_of_each([fixed, cheapest, guide.answer, biggest])
        order = _first_of_each([needed, demands.best(self, sets, scores.swap, ~relaxation.sets.fixed), wanted])
        self._tight_capacity = self._tight_count(sets, order) if guide.tight else NO_LIMIT
        staying = self._fitting(sets, order, len(needed), len(fixed) + len(cheapest))
        guide.turned_away(scores.take(np.flatnonzero(~staying)))
        self.answer = sets.positions[guide.answer[staying[guide.answer]]]
        return staying

    def _fitting(self, sets: Sets, order: Longs, needed: int, least: int) -> Flags:
        """Which sets stay. The first ``needed`` of ``order`` may fill the pool, and the first ``least`` overfill it."""
        config = self.config
        share = _STAYING_OF_KEEP if config.keep else _STAYING
        order = order[: max(int(self.capacity * share), min(needed, self.capacity), least)]
        room = np.where(np.arange(len(order)) < needed, config.room, config.room * share)
        staying = np.zeros(len(sets), np.bool_)
        staying[order[np.cumsum(sets.footprints[order]) <= room]] = True
        return staying

    def drop(self, sets: Sets) -> None:
        if not len(sets):
            return
        before = self.dropped
        super().drop(sets)
        # A sample's prices prove nothing, and no floor is of use while the sizes prove the answer.
        if self.level or self._guide is None or self._guide.tight:
            self.floors = (None,) * len(self.floors)
            return
        entries, guide, kept = self.entries(sets), self._guide, []
        for tariff, floors in zip(tariffs(self.config), self.floors, strict=True):
            if floors := floors or Floors.above(tariff, before.steepest_for(tariff)):
                floors.follow(guide.relaxation, guide.bound, before.steepest_for(tariff))
            covered = floors and floors.cover(
                entries, guide.relaxation, guide.targets, guide.bound, self.dropped.steepest_for(tariff)
            )
            kept.append(floors if covered else None)
        self.floors = tuple(kept)

    def _without_twins(self, sets: Sets) -> Sets:
        """Of twins one stays, but all that are included or that a demand may need."""
        needed = np.isin(sets.positions, self.included) | (self.group_limits.least(sets.groups) > 0)
        order = np.lexsort((~np.isin(sets.positions, self.answer), ~needed))
        needed[order[turns(sets.marks[order]) == 0]] = True
        return sets.where(needed)

    def entries(self, sets: Sets) -> Entries:
        return Entries.of(sets, self.weights, self.group_limits, self.config.k)

    def relaxed(self, sets: Sets) -> Relaxation:
        return Relaxation(self.entries(sets), self.config, np.isin(sets.positions, self.included))

    def finished(self) -> Self:
        pool: Self = copy.copy(self)
        pool.floors = tuple(floors and floors.purged() for floors in self.floors)
        if len(pool.collect()) > pool.limits()[0] or pool.footprint > self.config.room:
            pool.compact()
        pool._guide = pool._seen = pool._scout = None
        pool._tight_capacity = NO_LIMIT
        return pool

    def needed_level(self) -> int:
        """The first at which the 2k largest sets fit in their share."""
        sizes = largest(self.held.sizes, 2 * self.config.k)
        if not self.config.may_sample or not len(sizes):
            return 0
        excess = sizes.sum() * BYTES_PER_MEMBER / (self.config.room * _STAYING * _LARGEST)
        return min(math.ceil(math.log2(excess)), math.floor(math.log2(sizes[0] / _LEAST_SAMPLE)))

    def feasible(self, sets: Sets, positions: Longs) -> Longs:
        """The rows of the included sets, and of the largest of ``positions`` for which they leave room under k."""
        fixed = sets.rows_of(self.included)
        others = np.setdiff1d(sets.rows_of(positions), fixed)
        others = others[np.argsort(-sets.sizes[others], kind="stable")]
        return np.sort(np.concatenate([fixed, others])[: self.config.k])

    def descended(self, sets: Sets) -> SwapState:
        """The running answer after swaps among some sets, which must hold it."""
        state = SwapState(self.relaxed(sets), self.feasible(sets, self.answer))
        state.descend(sets.ranking())
        return state

    def value_of(self, positions: Longs) -> float:
        """The value of the `feasible` choice that is made of some positions."""
        chosen = self.collect().take(self.feasible(self.held, positions))
        return SwapState(self.relaxed(chosen), np.arange(len(chosen))).value

    def begin_with(self, earlier: Pool, answer: Longs, scout: Scout) -> None:
        """Start a pass from the sets that an earlier one held."""
        self.held, self.answer, self.included, self.level = earlier.held, answer, earlier.included, earlier.level
        self._overflowed, self._scout = True, scout

    def adopt(self, one: Self, other: Self) -> None:
        self.answer, self._guide, self._seen = max(one.answer, other.answer, key=self.value_of), None, None
        self._credit, kept = max(self._credit, 1), []
        for tariff, *pair in zip(tariffs(self.config), one.floors, other.floors, strict=True):
            steepest = [pool.dropped.steepest_for(tariff) for pool in (one, other)]
            mine, theirs = (floors or Floors.above(tariff, own) for floors, own in zip(pair, steepest, strict=True))
            both = mine.joined(theirs, *steepest) if mine and theirs and self.dropped and not self.level else None
            kept.append(both if both and both.fit(self.config, max(steepest)) else None)
        self.floors = tuple(kept)

    def renumbered(self, move: Callable[[Longs], Longs]) -> Self:
        pool = super().renumbered(move)
        pool.answer = move(self.answer)
        return pool

    def mentioned(self) -> list[Longs]:
        return [self.answer]

    def state(self) -> dict[str, Any]:
        return {"answer": self.answer.tolist()}

    def restore(self, state: dict[str, Any]) -> None:
        self.answer = np.array(state["answer"], np.int64)


def _leading(batch: Batch, rows: Longs, keys: int) -> Longs:
    """The first of some rows, until they have so many keys."""
    return rows[: 1 + np.searchsorted(np.cumsum(batch.offsets[rows + 1] - batch.offsets[rows]), keys)]


def _first_of_each(lists: list[Longs]) -> Longs:
    """The lists end to end, with each row only where it first stands."""
    rows = np.concatenate(lists)
    return rows[np.sort(np.unique(rows, return_index=True)[1])]
