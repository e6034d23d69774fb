"""Large neighbourhood search: free a few chosen sets that lie close together, and refill their places."""

import numpy as np

from uniqcover.base.arrays import Flags, Longs
from uniqcover.base.jit import no_alloc
from uniqcover.solver import params, work
from uniqcover.solver.model import Model, Steps, top
from uniqcover.solver.search.rng import RngState, below
from uniqcover.solver.search.runner import HeuristicRunner
from uniqcover.solver.search.state import COUNT, FIRST, SECOND, SolutionState, flip_with_gains, gains, new_state
from uniqcover.solver.search.tuning import ConfigTuner


class RegionSearch:
    """Each sweep over the choice anneals its neighbourhoods for longer, so a large one is first improved everywhere."""

    def __init__(self, runner: HeuristicRunner, tuner: ConfigTuner) -> None:
        self._runner, self._tuner, self._sweeps = runner, tuner, 0.0

    def run(self, quota: float) -> Steps:
        """Improve the best known choice, moving on to any other that is as good."""
        runner, model = self._runner, self._runner.model
        value, chosen = runner.incumbent.value, runner.incumbent.chosen
        state = new_state(model, chosen, runner.holders)
        gain, quota = gains(model, state), max(quota, params.LEAST_RUN_PASSES * model.size)
        yield work.new_state(model) + model.size if len(chosen) else int(quota) + 1
        while quota > 0 and len(chosen):
            least, most = params.LNS_FREED
            wanted = least * (max(least, min(most, len(chosen) // 2)) / least) ** runner.rng.random()
            freed = _region(model, state, runner.rng_state, int(wanted), runner.budget_price)
            before = gain.copy()
            overhead = work.neighbourhood(model, len(chosen)) + _flip_all(model, state, gain, freed)
            core = np.union1d(_candidates(runner, state, freed, gain, gain > before), freed)
            first, longest = params.LNS_PASSES
            passes, self._sweeps = min(longest, first * (1 + self._sweeps)), self._sweeps + len(freed) / len(chosen)
            effort = passes * (work.ranking(len(core)) + int((model.offsets[core + 1] - model.offsets[core]).sum()))
            found = yield from runner.run(self._tuner.refilling(), effort, core, fixed=state.current, start=freed)
            if found and found.value >= value:
                value, chosen = found
            overhead += _flip_all(model, state, gain, np.setxor1d(state.current, chosen))
            yield overhead
            quota -= effort + overhead


def _flip_all(model: Model, state: SolutionState, gain: Longs, sets: Longs) -> int:
    """Returns the work done."""
    return sum(work.KERNEL_CALL + flip_with_gains(model, state, gain, s) for s in sets)


def _candidates(runner: HeuristicRunner, state: SolutionState, freed: Longs, gain: Longs, near: Flags) -> Longs:
    """Sets that could take a freed place, if they are not much worse than the freed.

    Of those ``near`` it, these are the best, those that the bounds favour and a sample. Of the others, the best few.
    """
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
    return np.concatenate([far, favoured, best, runner.rng.choice(close, count // 3)])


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
