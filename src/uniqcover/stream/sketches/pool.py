"""The sets that a sketch holds, and the method "top-sets", which holds the largest."""

import copy
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Self

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Longs
from uniqcover.errors import InputError, option
from uniqcover.stream.data.config import BYTES_PER_MEMBER, BYTES_PER_SET, SketchConfig, shown_memory
from uniqcover.stream.data.groups import GroupLimits
from uniqcover.stream.data.scanner import Keys
from uniqcover.stream.data.sets import NO_POSITIONS, NO_SETS, Batch, Sets, joined, row_sums
from uniqcover.stream.data.weights import Weights
from uniqcover.stream.sketches.dropped import Dropped

_LEAST_STRIDE, _MOST_STRIDE = 256, 2**20
"""Rows screened at once. A long stride saves calls, and is wasted when the pool compacts in the middle of it."""
_SPARE_SETS, _OVER_COUNT, _OVER_ROOM = 256, 1.5, 1.25
"""How far the pool may pass its limits before it compacts. More takes memory, and compacts less often."""
_MOST_PIECES = 20
"""Pieces of the buffer before they are joined, which copies them but keeps counting them quick."""
LEAST_CAPACITY, _SETS_PER_K, _LIMIT_PER_SET = 1200, 24, 2**16
"""The default capacity is the most that any of these gives. A larger pool holds better answers and solves slower."""
HELD_WHOLE = 4
"""A stream of up to this many default capacities is held whole, which can prove an optimum but solves slower."""


class NoRoomError(InputError):
    """The method needs more than the limit allows."""


class Pool:
    """Sets wait in a buffer until it is full; then `compact` decides which of all the held ones stay.

    Every bound rests on one rule: a set that may be chosen is either held, or counted by `drop`, or the twin of such a
    set, or too small to change what `drop` keeps.
    Attributes are replaced and never changed in place, so a shallow copy is a copy.

    Attributes:
        level: Held sets have only their keys in the sample at the rate ``2**-level``.
        dropped: The sizes of the sets not held.
        cutoff: The size and hash of the first set that did not fit among the largest.
        included: The positions of the sets that must be chosen.
    """

    def __init__(self, config: SketchConfig, weights: Weights) -> None:
        self.config, self.weights = config, weights
        self.group_limits, self.held, self.dropped = GroupLimits(config), NO_SETS, Dropped()
        self.level, self.cutoff, self.included = 0, (0.0, 0), NO_POSITIONS
        self._buffer: tuple[Sets, ...] = ()
        self._stride = _LEAST_STRIDE

    def absorb(self, batch: Batch, set_hashes: Keys, free: Flags | None) -> None:
        """Take in the rows of a batch, or only the ``free`` ones."""
        rough, start = row_sums(batch.offsets, self.weights.of(batch.keys)), 0
        if free is not None:
            rough *= free
        while start < len(batch):
            stop = min(len(batch), start + self._stride)
            sizes, least = rough[start:stop], self.dropped.least(self.config)
            offsets = batch.offsets[start : stop + 1]
            notable = (sizes > least) | (
                self.interesting(offsets, batch.keys, sizes, set_hashes[start:stop]) & (sizes > 0)
            )
            rows = start + np.flatnonzero(notable)
            done = self.offer(batch.sets(rows, set_hashes, self.weights)) if len(rows) else 0
            if done < len(rows):  # The pool has changed its mind about what is interesting.
                stop = int(rows[done])
            self._stride, start = min(_MOST_STRIDE, max(_LEAST_STRIDE, 2 * (stop - start), self._stride // 2)), stop

    def interesting(self, offsets: Longs, keys: Keys, sizes: Floats, set_hashes: Keys) -> Flags:
        """Which sets may deserve to be held. Sizes may be too high, and keys may repeat."""
        return self._above_cutoff(sizes, set_hashes)

    def offer(self, sets: Sets) -> int:
        """Let sets into the buffer until it overflows. Returns how many were dealt with."""
        sets = sets.sampled(self.level)
        wanted = self.interesting(sets.offsets, sets.keys, sets.sizes, sets.set_hashes)
        capacity, room = self.limits()
        over = (np.cumsum(wanted) > capacity - self.count) | (
            np.cumsum(sets.footprints * wanted) > room - self.footprint
        )
        done = int(over.argmax()) + 1 if over.any() else len(sets)
        self.drop(sets.take(np.flatnonzero(~wanted[:done])))
        self.hold(sets.take(np.flatnonzero(wanted[:done])))
        if over.any():
            self.compact()
        return done

    def hold(self, sets: Sets, *, included: bool = False) -> None:
        if included:
            sets, self.included = sets.sampled(self.level), np.union1d(self.included, sets.positions)
        if len(sets):
            self._buffer = (
                (joined([*self._buffer, sets]),) if len(self._buffer) > _MOST_PIECES else (*self._buffer, sets)
            )

    def drop(self, sets: Sets) -> None:
        if len(sets):
            self.dropped = self.dropped.joined(Dropped.of(sets, self.config), self.config, self.group_limits)

    @property
    def rough_bound(self) -> float:
        """About what the pool can prove of the stream so far, if it knows."""
        return math.inf

    @property
    def negligible(self) -> float:
        """The size up to which a further set changes nothing."""
        return 0.0

    @property
    def count(self) -> int:
        return len(self.held) + sum(map(len, self._buffer))

    @property
    def positions(self) -> Longs:
        return np.concatenate([sets.positions for sets in (self.held, *self._buffer)])

    @property
    def footprint(self) -> int:
        return self.held.footprint + sum(sets.footprint for sets in self._buffer)

    def limits(self) -> tuple[float, float]:
        """The number of sets and of bytes at which the pool must compact."""
        return _OVER_COUNT * self._quota() + _SPARE_SETS, _OVER_ROOM * self.config.room

    def collect(self) -> Sets:
        """Empty the buffer into the held sets."""
        self.held, self._buffer = joined([self.held, *self._buffer]), ()
        self.held = self.held.once_each()
        return self.held

    def compact(self) -> None:
        """Keep only the sets that `choose` names."""
        self.collect()
        self.sample(self.needed_level())
        staying = self.choose(self.held)
        self.drop(self.held.where(~staying))
        self.held = self.held.where(staying)

    def finished(self) -> Self:
        """A copy within its limits whose sets are all in ``held``."""
        pool = copy.copy(self)
        pool.compact()
        return pool

    def only(self, sets: Sets) -> Self:
        """A copy that holds just these."""
        pool: Self = copy.copy(self)
        pool.held, pool._buffer = sets, ()
        return pool

    def sample(self, level: int) -> None:
        if level > self.level:
            self.held, self.level = self.collect().sampled(level), level

    def needed_level(self) -> int:
        return self.config.level_for(self.held.sizes.max(initial=0))

    def choose(self, sets: Sets) -> Flags:
        staying = np.isin(sets.positions, self.included)
        self.check_room(int(sets.footprints[staying].sum()), "the included sets")
        ranked, required = self.ranked(sets), self.config.top_sets_size
        rows = self.take_largest(sets, ranked, self._quota(), self.config.room - sets.footprints[staying].sum())
        if required is not None and len(rows) < min(required, len(ranked)):
            raise NoRoomError(self._shortfall(sets, ranked[:required], required))
        if len(ranked) and not len(rows) and self._quota():
            self.check_room(int(sets.footprints[ranked[0]] + sets.footprints[staying].sum()), "the largest set")
        staying[rows] = True
        return staying

    def ranked(self, sets: Sets) -> Longs:
        """From the largest down, the rows that are not included and that rank before every set ever left out."""
        order = sets.ranking()
        return order[(self._above_cutoff(sets.sizes, sets.set_hashes) & ~np.isin(sets.positions, self.included))[order]]

    def take_largest(self, sets: Sets, ranked: Longs, count: int, room: float) -> Longs:
        """The longest start of the ranking that fits. The cutoff makes this the same however the stream was split."""
        fitting = min(count, int(np.searchsorted(np.cumsum(sets.footprints[ranked]), room, side="right")))
        for row in ranked[fitting:][:1]:
            self.cutoff = (float(sets.sizes[row]), int(sets.set_hashes[row]))
        return ranked[:fitting]

    def check_room(self, cost: float, what: str) -> None:
        if cost > self.config.room:
            raise NoRoomError(
                f"holding {what} needs {shown_memory(cost)}, more than the {shown_memory(self.config.room)} allowed; "
                f"raise {option('memory')}"
            )

    def merged(self, other: Self) -> Self:
        """The pool of both streams. Neither pool changes."""
        pool, other = copy.copy(self), copy.copy(other)
        pool.weights = self.weights.joined(other.weights)
        pool.sample(other.level)
        pool.hold(other.collect().sampled(pool.level))
        pool.dropped = self.dropped.joined(other.dropped, self.config, self.group_limits)
        pool.included = np.union1d(self.included, other.included)
        pool.cutoff = max(self.cutoff, other.cutoff, key=lambda cutoff: (cutoff[0], -cutoff[1]))
        pool.adopt(self, other)
        return pool.finished()

    def adopt(self, one: Self, other: Self) -> None:
        """Merge whatever else the method keeps. This pool began as a copy of ``one``."""

    def renumbered(self, move: Callable[[Longs], Longs]) -> Self:
        """A copy whose sets have new positions."""
        pool = copy.copy(self)
        pool.held = replace(pool.collect(), positions=move(pool.held.positions))
        pool.included = move(self.included)
        return pool

    def mentioned(self) -> list[Longs]:
        """The positions in whatever else the method keeps."""
        return []

    def state(self) -> dict[str, Any]:
        """Whatever else the method keeps, as JSON."""
        return {}

    def restore(self, state: dict[str, Any]) -> None:
        """The reverse of `state`."""

    def _above_cutoff(self, sizes: Floats, set_hashes: Keys) -> Flags:
        size, set_hash = self.cutoff
        return (sizes > size) | ((sizes == size) & (set_hashes <= np.uint64(set_hash)))

    def _quota(self) -> int:
        config = self.config
        allowed = math.inf if config.keep is None else config.keep - len(config.include)
        return int(min(allowed, config.top_sets_size or config.keep or HELD_WHOLE * default_capacity(config)))

    def _shortfall(self, sets: Sets, rows: Longs, required: int) -> str:
        config = self.config
        start = f"for a guarantee of {1 - config.epsilon:g}, top-sets must hold the {required:,} largest sets"
        if config.keep is not None:
            return (
                f"{start}; give {option('keep', required + len(config.include))}, raise {option('epsilon')}, or use "
                f"{option('method', 'auto')}"
            )
        longest = (sets.footprints.max() - BYTES_PER_SET) / BYTES_PER_MEMBER
        need = (required + len(config.include)) * int(sets.footprints.max())
        return (
            f"{start}, and the first {len(rows):,} already pass the {shown_memory(config.room)} allowed. With up to "
            f"{longest:,.0f} elements in each it needs {option('memory', shown_memory(need))}; or raise "
            f"{option('epsilon')}, or use {option('method', 'auto')}"
        )


def default_capacity(config: SketchConfig, chosen: int = 0) -> int:
    """How many sets to hold when only memory is limited. Filling it with small sets would only slow the solve.

    Without a k, the number of sets that are ``chosen`` now stands for it.
    """
    k = config.k if config.has_k else chosen
    return max(LEAST_CAPACITY, _SETS_PER_K * k, (config.memory or 0) // _LIMIT_PER_SET)
