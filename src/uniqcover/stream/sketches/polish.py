"""The running answer of a finished pool, improved without the solver, which takes longer to load than this to run."""

from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.stream.data.sets import NO_POSITIONS
from uniqcover.stream.sketches.mixed import MixedPool
from uniqcover.stream.sketches.swaps import SwapState, sweeps_within

_LARGEST_PER_K = 4
"""The answer first meets this many of the largest sets for each place. That is enough where they hardly overlap."""
_RESTARTS, _AGREEING = 6, 4
"""An answer is settled if, of so many searches from nothing, so many end at its value and none above it."""
_RESTART_VISITS = 3 * 10**6
"""Visits to members in the annealing of each. More make them agree more often, and delay the answer."""


class Polished(NamedTuple):
    """``settled`` says that the solver is unlikely to find a better answer in the pool."""

    positions: Longs
    value: float
    settled: bool = False


def caught_up(pool: MixedPool, *, begin: bool = False) -> Polished:
    """The running answer after it has met the largest sets, which may have come since the last compaction.

    A pool that has no running answer gets one only with ``begin``.
    """
    sets = pool.held
    if not len(pool.answer) and not begin:
        return Polished(pool.answer, 0.0)
    few = sets.take(np.union1d(pool.feasible(sets, pool.answer), sets.ranking()[: _LARGEST_PER_K * pool.config.k]))
    state = pool.descended(few)
    return Polished(few.positions[state.rows], state.value)


def restarted(pool: MixedPool, best: Polished) -> Polished:
    """The best of an answer and of a few independent searches."""
    sets, rng, agreeing = pool.held, np.random.default_rng(pool.config.seed), 0
    if not (sweeps := sweeps_within(_RESTART_VISITS, len(sets.keys), len(sets))):
        return best
    relaxation, rows = pool.relaxed(sets), np.arange(len(sets))
    for done in range(_RESTARTS):
        if agreeing + _RESTARTS - done < _AGREEING:
            break
        state = SwapState(relaxation, NO_POSITIONS)
        state.descend(rng.permutation(rows))
        state.anneal(rows, sweeps, rng)
        state.descend(rows)
        if state.value > best.value:
            best, agreeing = Polished(sets.positions[state.rows], state.value), 0
        if (agreeing := agreeing + (state.value == best.value)) == _AGREEING:
            return best._replace(settled=True)
    return best
