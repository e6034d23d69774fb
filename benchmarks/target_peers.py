"""Other methods that reach a target with a small choice. As with `benchmarks.peers`, each needs its own process."""

import itertools
import math
import time
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks import peers
from benchmarks.tasks import Task

_GUIDED_STEPS = 500
_CLEARED = 0.1
"""The share of a cover's sets that each round of OR-Tools' heuristics chooses anew."""


class TargetProgram(peers.Program):
    """Maximise minus the size. A target that needs every element gets the textbook model of cover or partition.

    Any other gets the model of the value, and a row that holds the value to the target.
    """

    minimizes = True

    def __init__(self, task: Task, start: list | None) -> None:
        instance = task.instance
        if task.needs_everything():
            holders = instance.to_sparse().T.tocsr().astype(np.int64)
            holders = holders[np.flatnonzero(task.weights() * np.diff(holders.indptr))]
            signs = [-1] if task.credit == 1 else [-1, 1]
            self.rows = sparse.vstack([sign * holders for sign in signs], format="csr")
            self.limits = np.repeat(signs, holders.shape[0])
            chosen = set(start or ())
            self.start = np.array([label in chosen for label in instance.set_ids])
        else:
            # No better choice has more sets than the start, which tightens the rows of the exactly-once variables.
            super().__init__(replace(task, k=len(start)) if start and instance.costs is None else task, start or [])
            self.rows = sparse.vstack([self.rows, sparse.csr_array(-self.gains[None])], format="csr")
            self.limits = np.append(self.limits, -math.ceil(task.need() * self.scale))
        self.gains = -peers.whole(np.pad(task.costs(), (0, len(self.start) - instance.n_sets)))
        self.hinted = start is not None


def greedy(task: Task) -> list | None:
    """Add the set with the best gain for its cost until the target is met. None if the gains end before that."""
    sets, weights, costs = task.instance.to_sparse().astype(float), task.weights(), np.maximum(task.costs(), 1e-12)
    counts, chosen, value, need = np.zeros(len(weights)), [], 0.0, task.need()
    while value < need:
        gains = sets @ (weights * ((counts == 0) - (1 - task.credit) * (counts == 1)))
        gains[chosen] = 0
        if gains[s := int((gains / costs).argmax())] <= 0:
            return None
        chosen.append(s)
        value += float(gains[s])
        counts[sets.indices[sets.indptr[s] : sets.indptr[s + 1]]] += 1
    return [task.instance.set_ids[s] for s in chosen]


def run(solver: str, task: Task, seconds: float) -> dict:
    """The choice or None, and the lower bound: infinite if the target is out of reach. Building is not timed."""
    if solver == "setcover":
        return _set_cover(task, seconds)
    program = TargetProgram(task, start := greedy(task))
    outcome = peers.SOLVERS[solver](program, seconds)
    choices = [] if start is None else [start]
    if outcome.history:
        choices.append([task.instance.set_ids[s] for s in np.flatnonzero(outcome.solution[: task.instance.n_sets])])
    bound = math.inf if outcome.infeasible else math.ceil(max(0, -outcome.bound) - 1e-6)
    return {"selected": min(choices, key=task.size, default=None), "bound": bound, "seconds": outcome.seconds}


def _set_cover(task: Task, seconds: float) -> dict:
    """OR-Tools' heuristics, which use one core and have no time limit of their own.

    Each constructor is followed by steepest descent, and the best cover by guided local search. The rest of the time
    goes to clearing random sets of the best cover and completing it again.
    """
    from ortools.set_cover.python import set_cover as sc

    sets, model = task.instance.to_sparse(), sc.SetCoverModel()
    sets = sets[:, np.flatnonzero(task.weights() * sets.sum(axis=0))].sorted_indices()
    for s, cost in enumerate(task.costs().tolist()):
        model.add_empty_subset(cost)
        for element in sets.indices[sets.indptr[s] : sets.indptr[s + 1]].tolist():
            model.add_element_to_last_subset(element)
    assert model.compute_feasibility()
    builders = sc.GreedySolutionGenerator, sc.ElementDegreeSolutionGenerator, sc.LazyElementDegreeSolutionGenerator
    began, level = time.perf_counter(), sc.consistency_level.FREE_AND_UNCOVERED

    def state(cover: Any = None) -> Any:
        invariant = sc.SetCoverInvariant(model)
        for s in cover.subset if cover else ():
            invariant.select(s, level)
        return invariant

    def improved(invariant: Any, search: Any) -> Any:
        assert search.next_solution()
        invariant.recompute(level)
        assert sc.SteepestSearch(invariant).next_solution()
        return invariant.export_solution_as_proto()

    best = min((improved(fresh := state(), builder(fresh)) for builder in builders), key=lambda cover: cover.cost)
    guided = sc.GuidedLocalSearch(invariant := state(best))
    guided.set_max_iterations(_GUIDED_STEPS)
    best = min(improved(invariant, guided), best, key=lambda cover: cover.cost)
    for builder in itertools.cycle(builders):
        if time.perf_counter() - began >= seconds:
            break
        sc.clear_random_subsets(math.ceil(_CLEARED * len(best.subset)), invariant := state(best))
        invariant.recompute(level)
        best = min(improved(invariant, builder(invariant)), best, key=lambda cover: cover.cost)
    selected = [task.instance.set_ids[s] for s in best.subset]
    return {"selected": selected, "bound": 0, "seconds": time.perf_counter() - began}
