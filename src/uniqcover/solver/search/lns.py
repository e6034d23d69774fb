"""Large neighbourhood search: free a few chosen sets that lie close together, and refill their places."""

import numpy as np

from uniqcover.base.arrays import Flags, Longs
from uniqcover.base.jit import no_alloc
from uniqcover.solver import params, work
from uniqcover.solver.model import Model, Steps, top
from uniqcover.solver.search.rng import RngState, below
from uniqcover.solver.search.runner import HeuristicRunner
from uniqcover.solver.search.state import COUNT, FIRST, SECOND, SolutionState, flip, gains, new_state
from uniqcover.solver.search.tuning import HeuristicConfig, around


def lns(runner: HeuristicRunner, quota: float) -> Steps:
    """Improve the best known choice, moving on to any other that is as good."""
    model, rng = runner.model, runner.rng
    value, chosen = runner.incumbent.value, runner.incumbent.chosen
    state = new_state(model, chosen, runner.holders)
    yield work.new_state(model) if len(chosen) else int(quota) + 1
    while quota > 0 and len(chosen):
        least, most = params.LNS_FREED
        most = max(least, min(most, len(chosen) // 2))
        freed = _region(
            model, state, runner.rng_state, int(least * (most / least) ** rng.random()), runner.budget_price
        )
        for s in freed:
            flip(model, state, s)
        core = np.union1d(_candidates(model, state, freed, rng), freed)
        effort = params.LNS_PASSES * (
            work.ranking(len(core)) + int((model.offsets[core + 1] - model.offsets[core]).sum())
        )
        config = HeuristicConfig("swaps", around(rng, *params.LNS))
        found = yield from runner.run(config, effort, core, fixed=state.current)
        if found and found.value >= value:
            value, chosen = found
        for s in np.setxor1d(state.current, chosen):
            flip(model, state, s)
        yield (overhead := work.neighbourhood(model, len(chosen)))
        quota -= effort + overhead


def _candidates(model: Model, state: SolutionState, freed: Longs, rng: np.random.Generator) -> Longs:
    """Sets that could take a freed place: the best, and a sample of all that are not much worse than the freed."""
    gain, count = gains(model, state), params.LNS_CANDIDATES * (len(freed) + params.LNS_FREED[0])
    gain[state.current] = -1
    if model.rows.n_rows:
        gain[model.rows.after(state.current).blocked(len(freed))] = -1
    worth = gain / (1.0 + model.cost)
    decent = np.flatnonzero((gain > 0) & (worth >= params.LNS_CANDIDATE_WORTH * worth[freed].min()))
    if len(decent) <= count:
        return decent
    return np.concatenate([decent[top(worth[decent], count // 2)], rng.choice(decent, count // 2)])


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
