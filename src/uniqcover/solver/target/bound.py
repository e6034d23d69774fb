"""A lower bound on the size, from multipliers: the highest limit under which they show the goal to be out of reach."""

import math
import time
from collections.abc import Iterator

import numpy as np

from uniqcover.base.arrays import Floats
from uniqcover.base.rounding import TOLERANCE
from uniqcover.solver import params
from uniqcover.solver.bounds.certificate import Certificate, certify, leaders
from uniqcover.solver.bounds.subgradient import Subgradient
from uniqcover.solver.model import FREE, GAIN, Model
from uniqcover.solver.target.sizes import Sizes


def lower_bounds(sizes: Sizes, model: Model, goal: int, lower: int, highest: int, deadline: float) -> Iterator[int]:
    """Rising bounds for a presolved model, from the known one ``lower``. No limit above ``highest`` is tried."""
    work, descent, limit = params.LOWER_BOUND_WORK, None, highest
    for turns in range(params.LOWER_BOUND_TURNS, 0, -1):
        began = time.perf_counter()
        if lower > highest or began >= deadline or not (limited := sizes.limited(model, limit)).possible():
            return
        shares = None if descent else _first_shares(model, goal, sizes.by_cost)
        descent, quota = Subgradient(limited, descent, shares), work / turns
        # Aiming a little under the goal lets the steps go on where the limit is ruled out already.
        aim = goal - 1 - int((goal - model.constant) * params.LOWER_BOUND_AIM)
        for done in descent.descend(params.LOWER_BOUND_STEPS, lambda aim=aim: aim):  # type: ignore[misc]
            work, quota = work - done, quota - done
            if quota <= 0 or time.perf_counter() >= began + (deadline - began) / turns:
                break
        # The split holds for any lower limit too, and the certificate has the last word.
        ruled_out = limit - _excess(descent.certificate, descent.model, goal, sizes.by_cost)
        if ruled_out >= lower and sizes.limited(model, ruled_out).possible():
            split = descent.split._replace(model=sizes.limited(descent.model, ruled_out))
            if certify(split, descent.multipliers, descent.row_multipliers).bound < goal:
                yield (lower := ruled_out + 1)
        limit = lower + (highest - lower) // params.LOWER_BOUND_TURNS


def _first_shares(model: Model, goal: int, by_cost: bool) -> Floats:
    """Multipliers under which no set earns more for its size than the last that the goal needs.

    An element is had most cheaply from its densest set. Take the elements in that order until the goal is met.
    """
    density = (model.potentials() + 1.0) / (np.maximum(model.cost, FREE) if by_cost else 1.0)
    densest = np.zeros(len(model.weight))
    np.maximum.at(densest, model.members, np.repeat(density, np.diff(model.offsets)))
    order = np.argsort(-densest)
    earned = np.cumsum(model.weight[order] * (model.base[order] < model.depth) * float(model.table[:, GAIN].max()))
    last = densest[order[np.searchsorted(earned, goal - model.constant) :][:1]]
    return np.minimum(1.0, last[0] / densest) if len(last) else np.ones(len(densest))


def _excess(certificate: Certificate, model: Model, goal: int, by_cost: bool) -> int:
    """By about how much the limit must fall for a bound to go under the goal."""
    if (over := certificate.dual_bound - goal) < 0:
        return 0
    if not by_cost:
        weakest_first = np.sort(certificate.score[leaders(certificate.score, model.k, model.least)])
        return model.k - len(weakest_first) + 1 + int(np.searchsorted(np.cumsum(weakest_first), over, side="right"))
    # The leading sets leave in the order of their worth for the cost.
    paid = np.flatnonzero((certificate.score >= 0) & (model.cost > 0))
    rates = certificate.score[paid] / model.cost[paid] + certificate.budget_price
    order = np.argsort(-rates)
    spent = np.minimum(np.append(0, np.cumsum(model.cost[paid][order])), model.budget)
    worth = np.append(0, np.cumsum(np.diff(spent) * rates[order]))
    return model.budget + 1 - math.ceil(np.interp(worth[-1] - over, worth, spent) * (1 - TOLERANCE))
