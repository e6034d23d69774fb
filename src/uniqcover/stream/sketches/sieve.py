"""The method "sieve": the paper's polynomial-time algorithm, run at every rate of sampling side by side."""

import math
from collections.abc import Callable, Iterator
from typing import Any, Self

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Longs
from uniqcover.errors import option
from uniqcover.stream.data.config import SketchConfig
from uniqcover.stream.data.index import Index
from uniqcover.stream.data.scanner import Keys
from uniqcover.stream.data.sets import NO_POSITIONS, Sets, row_sums
from uniqcover.stream.data.weights import Weights
from uniqcover.stream.sketches.pool import NoRoomError, Pool

_FIRST_ROWS, _LATER_ROWS = 64, 1024
"""Sets tested at once against an empty guess and any other. More save calls, but are tested again after each take."""
_LOG_MARGIN = 1e-9
"""Widens the range of guesses, so that the rounding of a logarithm never loses one."""


class Sieve(Pool):
    """The guess ``v = (1 + epsilon)**i`` takes up to k sets that each add ``v / 2k`` to its ordinary coverage.

    Each level of sampling has guesses of its own, and the first level still alive gives the answer. A level ends once
    the largest set is expected to have 2T elements in its sample. So when a later level answers, its optimum lies
    between T/2 and 4kT, and it needs no other guesses: small sets never reach it.

    Attributes:
        guesses: The positions of the sets taken, by level and i. A guess that has taken nothing is not listed.
        n_streams: How many separately sieved streams were merged. The best of them has that share of the optimum.
    """

    def __init__(self, config: SketchConfig, weights: Weights) -> None:
        super().__init__(config, weights)
        self.guesses: dict[tuple[int, int], Longs] = {}
        self.n_streams, self.largest, self._open = 0, 0.0, False

    def interesting(self, offsets: Longs, keys: Keys, sizes: Floats, set_hashes: Keys) -> Flags:
        k, least = self.config.k, self.largest
        if self.config.may_sample:
            least = min(least, self.config.sample_size / (8 * k))
        for power in self._powers(0, self.largest):
            if len(self.guesses.get((0, power), ())) < k:
                return sizes >= min(least, self._threshold(power))
        return sizes >= least

    def offer(self, sets: Sets) -> int:
        self.n_streams, self._open = self.n_streams + (not self._open), True
        self.largest = max(self.largest, float(sets.sizes.max()))
        self.sample(self.config.level_for(self.largest))
        before, self.guesses = self.collect(), dict(self.guesses)
        sample = sets = sets.sampled(self.level)
        for level in range(self.level, 64 if self.config.may_sample else 1):
            sample = sample.sampled(level)
            sizes = row_sums(sample.offsets, self.weights.of(sample.keys))
            if not (powers := self._powers(level, sizes.max())):
                break
            for power in powers:
                self._feed(level, power, before, sample, sizes)
        self.hold(sets)
        self.compact()
        return len(sets)

    def _feed(self, level: int, power: int, held: Sets, sets: Sets, sizes: Floats) -> None:
        taken, threshold = self.guesses.get((level, power), NO_POSITIONS), self._threshold(power)
        if len(taken) == self.config.k or sizes.max() < threshold:
            return
        covered, rows = Index(held.take(held.rows_of(taken)).sampled(level).keys), np.flatnonzero(sizes >= threshold)
        while len(taken) < self.config.k and len(rows):
            some = sets.take(rows[: _LATER_ROWS if len(taken) else _FIRST_ROWS])
            fresh = self.weights.dense(some.keys) * (covered.find(some.keys) < 0)
            passing = np.flatnonzero(row_sums(some.offsets, fresh) >= threshold)
            for row in passing[:1]:
                covered.add(some.keys[some.offsets[row] : some.offsets[row + 1]])
                taken = self.guesses[level, power] = np.append(taken, some.positions[row])
            rows = np.concatenate([rows[passing[1:]], rows[len(some) :]])  # Gains only fall.

    def _threshold(self, power: int) -> float:
        return (1 + self.config.epsilon) ** power / (2 * self.config.k)

    def _powers(self, level: int, size: float) -> range:
        """The live guesses of a level that a set of this size could enter."""
        config, step = self.config, math.log1p(self.config.epsilon)
        low, high = self.largest, 2 * config.k * size
        if level:
            low, high = config.sample_size / 2, min(high, 4 * config.k * config.sample_size)
        if level < self.level or min(low, high) <= 0:
            return range(0)
        return range(
            math.floor(math.log(low) / step - _LOG_MARGIN), math.floor(math.log(high) / step + _LOG_MARGIN) + 1
        )

    def choose(self, sets: Sets) -> Flags:
        self.guesses = {
            (level, power): taken
            for (level, power), taken in self.guesses.items()
            if level >= self.level and (level or power in self._powers(0, self.largest))
        }
        staying = np.isin(sets.positions, np.concatenate([self.included, *self.guesses.values()]))
        staying[self.ranked(sets)[:1]] = True
        self.check_room(sets.footprints[staying].sum(), "the sets that the sieve has taken so far")
        if self.config.keep is not None and staying.sum() > self.config.keep:
            most = self.config.k * (len(self._powers(0, self.largest)) + 2) + 1 + len(self.config.include)
            raise NoRoomError(
                f"the sieve must hold up to {most:,} sets; give {option('keep', most)}, or raise {option('epsilon')}"
            )
        return staying

    def candidates(self) -> Iterator[Longs]:
        """The rows of each collection that may give the answer."""
        yield self.ranked(self.held)[:1]
        yield from (self.held.rows_of(taken) for (level, _), taken in self.guesses.items() if level == self.level)

    def adopt(self, one: Self, other: Self) -> None:
        sets, guesses = self.collect(), dict(self.guesses)

        def coverage(level: int, taken: Longs) -> float:
            return self.weights.dense(Index(sets.take(sets.rows_of(taken)).sampled(level).keys).keys).sum()

        for (level, power), taken in other.guesses.items():
            if coverage(level, taken) > coverage(level, guesses.get((level, power), NO_POSITIONS)):
                guesses[level, power] = taken
        self.guesses, self.largest = guesses, max(self.largest, other.largest)
        self.n_streams, self._open = self.n_streams + other.n_streams, False

    def renumbered(self, move: Callable[[Longs], Longs]) -> Self:
        pool = super().renumbered(move)
        pool.guesses = {name: move(taken) for name, taken in self.guesses.items()}
        return pool

    def mentioned(self) -> list[Longs]:
        return list(self.guesses.values())

    def state(self) -> dict[str, Any]:
        guesses = [[*name, taken.tolist()] for name, taken in sorted(self.guesses.items())]
        return {"guesses": guesses, "strands": self.n_streams, "open": self._open, "largest": self.largest}

    def restore(self, state: dict[str, Any]) -> None:
        self.guesses = {(int(level), int(i)): np.array(taken, np.int64) for level, i, taken in state["guesses"]}
        self.n_streams, self._open, self.largest = int(state["strands"]), bool(state["open"]), float(state["largest"])
