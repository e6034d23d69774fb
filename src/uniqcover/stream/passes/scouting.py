"""In a later pass, the solver searches the sets held together with a batch, before any of the batch is dropped."""

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.solver.settings import Settings
from uniqcover.stream.bounds.problem import pool_problem
from uniqcover.stream.sketches.pool import Pool

_FIRST_EFFORT, _EFFORT_PER_KEY = 1.5, 5e-9
"""The work of a pass's searches as multiples of that of `solve`: at first, and for each key offered."""
_LEAST_EFFORT, _FULL_KEYS, _FULL_EFFORT = 0.05, 2**18, 0.4
"""One search gets the full effort for so many new keys, and in proportion for fewer. More find better answers."""


class SolverScout:
    """It finds the choices that differ from the running answer in many sets at once, which no ranking foresees."""

    def __init__(self, seed: int) -> None:
        self._seed, self._credit = seed, _FIRST_EFFORT

    def is_due(self, keys: int) -> bool:
        self._credit += _EFFORT_PER_KEY * keys
        return self._credit > 0

    def search(self, pool: Pool, start: Longs, new_keys: int) -> Longs | None:
        from uniqcover.solver.portfolio import engine

        effort = max(_LEAST_EFFORT, _FULL_EFFORT * min(1, new_keys / _FULL_KEYS))
        self._seed, self._credit = self._seed + 1, self._credit - effort
        outcome = engine.search(pool_problem(pool), Settings(seed=self._seed, effort=effort), start)
        if outcome.interrupted:
            raise KeyboardInterrupt
        return np.asarray(outcome.choices[0], np.int64) if outcome.choices else None
