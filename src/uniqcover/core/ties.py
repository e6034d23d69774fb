"""Which of two choices with the same value is better: it closes fewer existing sites, costs less, has fewer sets."""

import numpy as np

from uniqcover.base.amounts import is_whole, total
from uniqcover.base.arrays import Longs
from uniqcover.core.problem import Problem


def waste(problem: Problem, chosen: Longs) -> tuple[int, int | float, int]:
    """Less is better."""
    system, chosen = problem.system, problem.sets_of(chosen)
    closed = 0 if problem.existing is None else len(np.setdiff1d(problem.existing, chosen, assume_unique=True))
    cost = 0 if system.costs is None else total(paid := system.costs[chosen], is_whole(paid))
    return closed, cost, len(chosen)


def waste_ranks(problem: Problem) -> Longs:
    """A rank for each copy of a set, and a last for no set. Exchanging one for a lower rank lowers the `waste`."""
    system = problem.system
    ranks = np.ones(system.n_sets, np.int64)
    if system.costs is not None:
        ranks += np.unique(system.costs, return_inverse=True)[1]
    if problem.existing is not None:
        ranks[problem.existing] -= system.n_sets + 1
    return np.append(np.tile(ranks, problem.planned.count if problem.planned else 1), 0)
