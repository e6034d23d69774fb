"""Large neighbourhood search: free a few chosen sets that lie close together, and refill their places."""

from collections.abc import Callable

import numpy as np

from uniqcover.base.arrays import Flags, Longs
from uniqcover.base.jit import no_alloc
from uniqcover.solver import params, work
from uniqcover.solver.model import Model, Steps, top
from uniqcover.solver.search.rng import RngState, below
from uniqcover.solver.search.runner import HeuristicRunner
from uniqcover.solver.search.state import COUNT, FIRST, SECOND, SolutionState, flip, gains, new_state, update_gains
from uniqcover.solver.search.tuning import HeuristicConfig


def lns(runner: HeuristicRunner, configs: Callable[[], HeuristicConfig], quota: float) -> Steps:
    """Improve the best known choice, moving on to any other that is as good."""
    model, rng = runner.model, runner.rng
    value, chosen = runner.incumbent.value, runner.incumbent.chosen
    state = new_state(model, chosen, runner.holders)
    gain, quota = gains(model, state), max(quota, params.LEAST_RUN_PASSES * model.size)
    yield work.new_state(model) + model.size if len(chosen) else int(quota) + 1

    def flip_all(sets: Longs) -> int:
        done = 0
        for s in sets:
            flip(model, state, s)
            done += work.KERNEL_CALL + update_gains(model, state, gain, s)
        return done

    while quota > 0 and len(chosen):
        least, most = params.LNS_FREED
        most = max(least, min(most, len(chosen) // 2))
        freed = _region(
            model, state, runner.rng_state, int(least * (most / least) ** rng.random()), runner.budget_price
        )
        before, overhead = gain.copy(), flip_all(freed)
        core = np.union1d(_candidates(runner, state, freed, gain, gain > before), freed)
        size = work.ranking(len(core)) + int((model.offsets[core + 1] - model.offsets[core]).sum())
        effort = (params.LNS_PASSES + params.LNS_PASSES_EACH * len(freed)) * size
        found = yield from runner.run(configs(), effort, core, fixed=state.current)
        if found and found.value >= value:
            value, chosen = found
        yield (overhead := overhead + flip_all(np.setxor1d(state.current, chosen)) + work.neighbourhood(model, len(chosen)))
        quota -= effort + overhead


def _candidates(runner: HeuristicRunner, state: SolutionState, freed: Longs, gain: Longs, near: Flags) -> Longs:
    """Sets that could take a freed place: those ``near`` it that are not much worse, and the best from anywhere."""
    model, count = runner.model, params.LNS_CANDIDATES * (len(freed) + params.LNS_FREED[0])
    worth = np.where(state.position < 0, gain / (1.0 + model.cost), -1)
    if model.rows.n_rows:
        worth[model.rows.after(state.current).blocked(len(freed))] = -1
    decent = (worth > 0) & (worth >= params.LNS_CANDIDATE_WORTH * worth[freed].min())
    far, close = np.flatnonzero(decent & ~near), np.flatnonzero(decent & near)
    far = far[top(worth[far], max(count // params.LNS_FAR_DIVISOR, count - len(close)))]
    if len(close) <= count:
        return np.append(far, close)
    favoured, best = (close[top(score[close], count // 3)] for score in (runner.incumbent.priority, worth))
    return np.concatenate([far, favoured, best, runner.rng.choice(close, count // 2)])


def _region(model: Model, state: SolutionState, rng_state: RngState, wanted: int, budget_price: float) -> Longs:
    """About ``wanted`` chosen sets that compete for the same elements, and the weakest, whose place may move there."""
    chosen = state.current
    taken = np.zeros(len(chosen), np.bool_)
    _grow(model, state, rng_state, taken, np.empty(min(wanted, len(chosen)), np.int64))
    taken[np.argmax(state.drop[chosen] + budget_price * model.cost[chosen])] = True
    return chosen[taken]


@no_alloc
def _grow(model: Model, state: SolutionState, rng_state: RngState, taken: Flags, found: Longs) -> None:
    """Walk at random from set to element to set, and take the owners of the elements met. Jump when stuck."""
    for count in range(len(found)):
        position, s = -1, 0
        for step in range(params.LNS_WALK_STEPS if count else 0):
            if step % params.LNS_WALK_LENGTH == 0:
                s = found[below(rng_state, count)]
            size = model.offsets[s + 1] - model.offsets[s]
            if size > 0:
                e = model.members[model.offsets[s] + below(rng_state, size)]
                # An element names up to two owners, and the walks take turns in asking for each.
                owner = state.prices[e, SECOND if step // params.LNS_WALK_LENGTH % 2 else FIRST]
                if owner < len(model.own) and not taken[state.position[owner]]:
                    position = state.position[owner]
                    break
                s = int(state.holders[state.starts[e] + below(rng_state, model.frequency[e])])
        while position < 0 or taken[position]:
            position = below(rng_state, state.totals[COUNT])
        taken[position], found[count] = True, state.chosen[position]
