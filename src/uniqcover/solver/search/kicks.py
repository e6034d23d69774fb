"""Basin hopping over single flips, for a choice that the limits hardly bind.

A kick flips one set and holds it while the others settle around it. Choosing a hub can mean dropping thousands of its
neighbours, which is one kick, but a barrier that no annealing crosses.
"""

from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Flags, Longs
from uniqcover.base.jit import inlined_helper, no_alloc
from uniqcover.solver import params
from uniqcover.solver.model import Model
from uniqcover.solver.search.rng import RngState, below, threshold
from uniqcover.solver.search.state import COUNT, TIMES, VALUE, SolutionState, fits, flip_with_gains, gains, record_best
from uniqcover.solver.search.terms import NAMED


class Kicks(NamedTuple):
    gain: Longs
    queue: Longs
    """The sets whose flip may gain."""
    queued: Flags
    flipped: Longs
    """The flips of this kick. It ends early if they fill the array."""


def new_kicks(model: Model, state: SolutionState) -> Kicks:
    m = model.n_sets
    return Kicks(gains(model, state), np.empty(m, np.int64), np.zeros(m, np.bool_), np.empty(m, np.int64))


@no_alloc
def kick_moves(
    model: Model, state: SolutionState, kicks: Kicks, rng_state: RngState, temperature: float, quota: int
) -> None:
    """Kick sets, the larger the more often, and keep each outcome by the Metropolis rule."""
    work = recorded = 0
    while work < quota:
        needed = state.totals[VALUE] + threshold(rng_state, temperature)
        held = below(rng_state, len(kicks.gain))
        if len(state.holders):
            held = int(state.holders[below(rng_state, len(state.holders))])
        flips = waiting = 0
        s, work = held if state.position[held] >= 0 or fits(model, state, held) else -1, work + 40
        while s >= 0:
            work += 60 + 3 * flip_with_gains(model, state, kicks.gain, s)
            kicks.flipped[flips], flips = s, flips + 1
            waiting, s = _enqueue(model, state, kicks, s, held, waiting), -1
            while waiting and s < 0:
                waiting -= 1
                s = _dequeue(state, kicks, rng_state, waiting)
                allowed = flips < len(kicks.flipped) and (state.position[s] >= 0 or fits(model, state, s))
                s, work = s if allowed and _change(state, kicks, s) > 0 else -1, work + 20
        if state.totals[VALUE] < needed:
            for s in kicks.flipped[:flips]:
                work += 20 + flip_with_gains(model, state, kicks.gain, s)
        elif work - recorded > state.totals[COUNT]:  # Recording copies the choice, so it must not be most of the work.
            record_best(model, state)
            recorded = work
    record_best(model, state)


@inlined_helper
def _change(state: SolutionState, kicks: Kicks, s: int) -> int:
    return state.drop[s] if state.position[s] >= 0 else kicks.gain[s]


@inlined_helper
def _enqueue(model: Model, state: SolutionState, kicks: Kicks, s: int, held: int, waiting: int) -> int:
    """Queue the sets that have come to gain by the flip of ``s``. Returns how many are waiting."""
    for e in model.members[model.offsets[s] : model.offsets[s + 1]]:
        if state.owners[e, TIMES] - (state.position[s] >= 0) <= NAMED:
            for other in state.holders[state.starts[e] : state.starts[e + 1]]:
                if _change(state, kicks, other) > 0 and not kicks.queued[other] and other != held:
                    kicks.queue[waiting], kicks.queued[other], waiting = other, True, waiting + 1
    return waiting


@inlined_helper
def _dequeue(state: SolutionState, kicks: Kicks, rng_state: RngState, last: int) -> int:
    """Take out the set that gains most, of a sample."""
    queue, best = kicks.queue, below(rng_state, last + 1)
    for i in range(min(last + 1, params.KICK_SAMPLE)):
        place = i if last < params.KICK_SAMPLE else below(rng_state, last + 1)
        if _change(state, kicks, queue[place]) > _change(state, kicks, queue[best]):
            best = place
    s, queue[best] = queue[best], queue[last]
    kicks.queued[s] = False
    return s
