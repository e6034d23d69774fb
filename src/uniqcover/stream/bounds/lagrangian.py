"""The Lagrangian bound of a whole stream: multipliers that fit the sets held, above the floors for those dropped."""

import itertools
import math
from collections.abc import Generator, Iterator

import numpy as np

from uniqcover.base.rounding import sum_error
from uniqcover.stream.duals.certificate import certified
from uniqcover.stream.duals.floors import Floors
from uniqcover.stream.duals.relaxation import MOST_CROWD, Relaxation
from uniqcover.stream.sketches.mixed import MixedPool

_FIRST_STEPS, _STEPS = 40, 20
"""Steps before any set is penalised, and then between two looks at the bound."""
_MOST_ROUNDS, _MOST_VISITS = 30, 4 * 10**7
"""Looks at the bound, and visits to members in all steps. More tighten the bound and delay the answer."""
_LEAST_ROUNDS, _ROUNDS_PER_LANE = 4, 2
"""The fewest looks however large the pool, and how many a lane gets before it is judged."""
_KEPT_ABOVE = 0.9
"""About this share of the multipliers above a lane's floors stays when they are fitted to it."""


def lagrangian_bounds(pool: MixedPool, effort: float = 1) -> Iterator[float]:
    """Bounds for the stream of a finished pool, which tend to fall. There are none if it has no floors."""
    families = [floors for floors in pool.floors if floors is not None]
    if not families or not len(pool.held):
        return
    relaxation = pool.relaxed(pool.held)
    relaxation.step(_FIRST_STEPS)
    rounds = effort * min(_MOST_ROUNDS, max(_LEAST_ROUNDS, _MOST_VISITS // (_STEPS * len(pool.held.keys) + 1)))
    for floors in families:
        yield from itertools.islice(_LaneSearch(relaxation, floors).bounds(), math.ceil(rounds / len(families)))


class _LaneSearch:
    """The bound is convex in the rate, so the search goes from lane to lane for as long as it falls."""

    def __init__(self, relaxation: Relaxation, floors: Floors) -> None:
        self._relaxation, self._floors, self._lanes = relaxation, floors, list(floors.lanes())
        self._numbers = floors.index.find(relaxation.index.keys)
        self._outside = floors.room.copy()
        self._outside[self._numbers] = 0

    def bounds(self) -> Iterator[float]:
        """Bounds without end."""
        at = min(range(len(self._lanes)), key=self._guess)
        lowest = yield from self._fitted(at, 2 * _ROUNDS_PER_LANE)
        for way in (1, -1):
            while 0 <= at + way < len(self._lanes):
                if (bound := (yield from self._fitted(at + way, _ROUNDS_PER_LANE))) >= lowest:
                    break
                at, lowest = at + way, bound
        while True:
            yield from self._fitted(at, _MOST_ROUNDS)

    def _guess(self, at: int) -> float:
        """About a lane's bound, from the multipliers that were fitted without floors."""
        (rate, column), relaxation = self._lanes[at], self._relaxation
        floors, for_limits = column(), rate * self._floors.tariff.capacity
        above = (np.maximum(relaxation.keys.multipliers[:-1] - floors[self._numbers], 0) * relaxation.keys.room).sum()
        above += max(0, relaxation.for_limits - for_limits)
        return float((floors * self._floors.room).sum() + for_limits + _KEPT_ABOVE * above)

    def _fitted(self, at: int, rounds: int) -> Generator[float, None, float]:
        """Yields a bound after each round in one lane, and returns the lowest."""
        (rate, column), relaxation, tariff = self._lanes[at], self._relaxation, self._floors.tariff
        floors, lowest = column(), math.inf
        rest = float((floors * self._outside).sum()) * (1 + sum_error(MOST_CROWD))
        relaxation.keep_above(floors[self._numbers], rate * tariff.per_set, rate * tariff.per_cost)
        for _ in range(rounds):
            relaxation.penalise(relaxation.sets.shares > 0)
            relaxation.step(_STEPS)
            yield (bound := certified(relaxation) + rest)
            lowest = min(lowest, bound)
        return lowest
