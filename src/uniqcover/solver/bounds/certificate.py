"""The Lagrangian bound. Whatever multipliers it is given, the bound that comes out is valid.

For each element, take a number u and one number l_s for each set s that holds it, such that the element's worth under
any choice is at most u plus the l_s of the chosen sets. Adding these up, no choice is worth more than the sum of all u
plus the best feasible sum of the sets' scores, where a set's score is the sum of its l_s. The methods that look for
good multipliers can only make this bound tight or loose, never wrong.

A row with a multiplier v adds v times its limit, the upper one if v is positive and the lower one if not, and takes v
from the score of each of its sets. A soft row, worth w for each of its sets up to its lower limit, adds w times that
limit more, for v from -w to 0.
"""

import math
from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Longs
from uniqcover.base.jit import no_alloc
from uniqcover.base.rounding import sum_error
from uniqcover.core.rows import Rows
from uniqcover.solver import params
from uniqcover.solver.bounds.split import Split
from uniqcover.solver.bounds.zero_half import Cuts
from uniqcover.solver.model import FREE, NOTHING, Model, top

_NO_PENALTIES: Floats = np.zeros(0)


class Certificate(NamedTuple):
    dual_bound: float
    """No choice is worth more than this."""
    reduced_costs: Floats
    """For each set: if negative, how much choosing it lowers the bound; if positive, how much leaving it out does."""
    score: Floats
    """For each set, its score less the price of its cost."""
    budget_price: float
    """The price of a unit of cost."""

    @property
    def bound(self) -> int:
        return math.floor(self.dual_bound)

    def reduced_cost_fixing(self, cutoff: int) -> tuple[Flags, Flags]:
        """The sets that every choice worth more than ``cutoff`` leaves out, and those that it holds."""
        room = (self.dual_bound - (cutoff + 1)) + sum_error(0) * (abs(self.dual_bound) + abs(cutoff))
        return self.reduced_costs < -room, self.reduced_costs > room


def certify(
    split: Split,
    multipliers: Floats,
    row_multipliers: Floats,
    penalised: Longs = NOTHING,
    penalty: Floats = _NO_PENALTIES,
    bonus: Floats | None = None,
    cuts: Cuts | None = None,
) -> Certificate:
    """The bound for l_s = weight * (multiplier - penalty), improved where that is free. The model must be possible.

    ``multipliers`` has an entry for each element, ``row_multipliers`` one for each row in units of its scale, and
    ``penalty`` one for each membership, of which only those of the sets ``penalised`` are read. ``bonus`` is a further
    worth of each set, and ``cuts`` bring their own multipliers.
    """
    model, n = split.model, len(multipliers)
    # Every term is raised by this share of its size, which is more than all the rounding in these sums can lose.
    safety = sum_error(n + model.n_sets + model.rows.n_rows + (cuts.rows.n_rows if cuts else 0))
    shared, spare = np.empty(n), np.zeros((n, 2))
    elements = _majorise(model, multipliers, penalised, penalty, safety, shared, spare)
    constant, magnitude = model.constant + elements, abs(model.constant) + elements
    score = model.sums(shared)
    _finish_scores(model, multipliers, penalised, penalty, safety, spare, score)
    if model.rows.n_rows:
        terms = _price_rows(model.rows, split.hard, row_multipliers, safety, score)
        constant, magnitude = constant + terms[0], magnitude + terms[1]
    if cuts is not None:
        terms = _price_rows(cuts.rows, cuts.rows.n_rows, cuts.affordable(split, row_multipliers), safety, score)
        constant, magnitude = constant + terms[0], magnitude + terms[1]
    if bonus is not None:
        score += bonus + safety * np.abs(bonus)
    return _best_choice(model, score, constant, magnitude, safety)


def proves_infeasible(split: Split, row_multipliers: Floats) -> bool:
    """Farkas's lemma: with no objective, every choice is worth 0, so a bound below that shows that there is none."""
    model, score = split.model, np.zeros(split.model.n_sets)
    rows = model.rows._replace(scale=np.where(np.arange(model.rows.n_rows) < split.hard, model.rows.scale, 0.0))
    safety = sum_error(model.n_sets + rows.n_rows)
    terms = _price_rows(rows, split.hard, row_multipliers, safety, score)
    return _best_choice(model, score, *terms, safety).dual_bound < 0


def leaders(score: Floats, k: int, least: int = 0) -> Longs:
    """The ``least`` to ``k`` sets whose scores have the highest sum, in no order."""
    positive = np.flatnonzero(score > 0)
    return top(score, least) if len(positive) < least else positive[top(score[positive], k)]


def _best_choice(model: Model, score: Floats, constant: float, magnitude: float, safety: float) -> Certificate:
    """Finish a bound with the best choice that meets the count, at the best price for the budget."""
    budget_price = _best_budget_price(model, score)
    if model.budget:
        score -= budget_price * (1 - safety) * model.cost
    ranked = score[score > 0]
    count = max(model.least, min(model.k, len(ranked)))
    ranked = score.copy() if model.least else ranked
    # What takes the place of a set that leaves, and what gives way to one that joins. 0 stands for no set.
    runner_up, last = 0.0 if count > model.least or not count else -np.inf, 0.0 if count < model.k else np.inf
    if len(ranked) > count:
        ranked.partition(len(ranked) - count - 1)
        runner_up, ranked = max(runner_up, ranked[-count - 1]), ranked[len(ranked) - count :]
    weakest = ranked.min(initial=np.inf)
    rest = budget_price * model.budget
    dual_bound = constant + rest + float(ranked.sum()) + safety * (magnitude + rest + float(np.abs(ranked).sum()))
    reduced_costs = np.where(score >= weakest, score - runner_up, score - min(last, weakest))
    return Certificate(dual_bound, reduced_costs, score, budget_price)


def _best_budget_price(model: Model, score: Floats) -> float:
    """The lowest price of cost at which the leading sets fit the budget."""
    if not model.budget:
        return 0.0
    useful = np.arange(len(score)) if model.least else np.flatnonzero(score > 0)
    score, cost = score[useful], model.cost[useful]

    def fit(price: float) -> bool:
        return bool(cost[leaders(score - price * cost, model.k, model.least)].sum() <= model.budget)

    if fit(0.0):
        return 0.0
    if model.least:  # At a price above the spread of the scores, the cheapest sets lead.
        high = (float(np.abs(score).max()) + 1) / float(cost.max())
        while not fit(high) and high < 4 * (float(np.abs(score).max()) + 1):
            high *= 4
    else:
        ratio = score / np.maximum(cost, FREE)
        order = np.argsort(-ratio)
        fitting = int(np.searchsorted(np.cumsum(cost[order]), model.budget, side="right"))
        high = float(ratio[order[fitting]])
        if fitting < model.k:  # The count does not bind.
            return high
    low = 0.0
    for _ in range(params.PRICE_BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if fit(middle) else (middle, high)
    return high


@no_alloc
def _price_rows(rows: Rows, hard: int, multipliers: Floats, safety: float, score: Floats) -> tuple[float, float]:
    """Lower the scores. Returns what the rows add to the bound, and the sum of the magnitudes of its terms."""
    total = magnitude = 0.0
    for r in range(len(multipliers)):
        v = multipliers[r] if r < hard else min(0.0, max(-1.0, multipliers[r]))
        term = rows.scale[r] * (v * (rows.upper[r] if v > 0 else rows.lower[r]) + (r >= hard) * rows.lower[r])
        total, magnitude = total + term, magnitude + abs(term) + rows.scale[r] * (r >= hard) * (rows.lower[r] - 1)
    for s in range(len(score)):
        change = size = 0.0
        for p in range(rows.offsets[s], rows.offsets[s + 1]):
            r = rows.members[p]
            price = rows.scale[r] * (multipliers[r] if r < hard else min(0.0, max(-1.0, multipliers[r])))
            change, size = change - price * rows.signs[p], size + abs(price)
        score[s] += change + safety * size
    return total, magnitude


@no_alloc
def _majorise(
    model: Model, multipliers: Floats, penalised: Longs, penalty: Floats, safety: float, shared: Floats, spare: Floats
) -> float:
    """Fill ``shared`` with the l_s of sets without a penalty, and ``spare[:, 0]`` with how far one may lower it.

    In units of the element's weight: one set alone must leave room for the worth 1, so l_s >= 1 - u, unless a decided
    set covers the element, when u >= 1 does. As many sets as can be chosen must leave room for 0.
    """
    for s in penalised:
        for p in range(model.offsets[s], model.offsets[s + 1]):
            if penalty[p] > 0:
                e = model.members[p]
                spare[e, 0] = max(spare[e, 0], penalty[p])
                spare[e, 1] += max(0.0, penalty[p] - max(0.0, multipliers[e]))
    total = 0.0
    for e in range(len(multipliers)):
        most, extra = max(1, min(model.k, model.frequency[e])), spare[e, 1]
        crowd = max(0.0, -multipliers[e]) * most + extra
        u = max(crowd, 1.0 if model.base[e] else 1 - multipliers[e] + spare[e, 0])
        lowest = -u if model.base[e] else 1 - u
        multiplier = max(lowest, (extra - u) / most)
        spare[e, 0] = multiplier - lowest
        shared[e] = model.weight[e] * (multiplier + safety * (abs(multiplier) + u))
        total += model.weight[e] * (u - model.base[e] + safety * u)
    return total


@no_alloc
def _finish_scores(
    model: Model, multipliers: Floats, penalised: Longs, penalty: Floats, safety: float, spare: Floats, score: Floats
) -> None:
    for s in penalised:
        total = 0.0
        for p in range(model.offsets[s], model.offsets[s + 1]):
            if penalty[p] > 0:
                e = model.members[p]
                total += model.weight[e] * min(spare[e, 0], max(0.0, penalty[p] - max(0.0, multipliers[e])))
        score[s] -= total * (1 - safety)
    for s in range(len(score)):
        score[s] += model.own[s] + safety * abs(model.own[s])
