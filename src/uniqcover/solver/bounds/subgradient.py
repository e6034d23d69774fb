"""Subgradient steps on one multiplier for each element and row: a quick bound, and a start for the relaxation."""

from collections.abc import Callable

import numpy as np

from uniqcover.base.arrays import Floats, Longs
from uniqcover.base.jit import inlined_helper, no_alloc
from uniqcover.solver import params, work
from uniqcover.solver.bounds.certificate import certify, leaders
from uniqcover.solver.bounds.split import split_objective
from uniqcover.solver.model import Model, Steps

_LEAST_NORM = 1e-9


class Subgradient:
    """Holds the best multipliers so far, and the share of recent steps in which each set led."""

    def __init__(self, model: Model, earlier: "Subgradient | None" = None, shares: Floats | None = None) -> None:
        """It starts from an ``earlier`` descent under another limit, or gives sets these ``shares`` of elements."""
        self.split, covering = split_objective(model), model.covering
        self.model = model = self.split.model
        self.multipliers: Floats = 1 - model.base.astype(np.float64)
        self.row_multipliers: Floats = np.where(np.arange(model.rows.n_rows) < self.split.hard, 0.0, -1.0)
        if shares is not None:
            self.multipliers *= shares[: len(self.multipliers)]
            self.row_multipliers[self.split.hard :] *= shares[self.split.covered]
        if covering:  # A row's scale is the least that a set pays for it, so no set gains at these prices.
            self.row_multipliers[model.rows.lower > 0] = -1.0
        if earlier and (len(earlier.multipliers), earlier.model.rows.n_rows) == (len(model.weight), model.rows.n_rows):
            self.multipliers, self.row_multipliers = earlier.multipliers, earlier.row_multipliers
        self.certificate = certify(self.split, self.multipliers, self.row_multipliers)
        self.share: Floats = np.zeros(model.n_sets)
        self._pace = 1.0

    def descend(self, steps: int, target: Callable[[], int]) -> Steps:
        """Step toward the value ``target()``, yielding the work of each step."""
        model, current = self.model, self.certificate
        multipliers, direction = self.multipliers.copy(), np.zeros(len(self.multipliers))
        row_multipliers, row_direction, failures = self.row_multipliers, np.zeros(model.rows.n_rows), 0
        for _ in range(steps):
            if self.certificate.bound <= target() or self._pace < params.SUBGRADIENT_LEAST_PACE:
                return
            chosen = leaders(current.score, model.k, model.least)
            self.share *= 1 - params.AVERAGING
            self.share[chosen] += params.AVERAGING
            norm, fall = _LEAST_NORM, self._pace * (current.dual_bound - target())
            if model.rows.n_rows:
                row_direction = params.SUBGRADIENT_MOMENTUM * row_direction + self._row_pull(chosen, row_multipliers)
                norm += float(model.rows.scale @ row_direction**2)
            length = _step(model, chosen, multipliers, direction, np.zeros(len(multipliers)), fall, norm)
            if model.rows.n_rows:
                row_multipliers = self._moved(row_multipliers, length * row_direction)
            current = certify(self.split, multipliers, row_multipliers)
            if current.dual_bound < self.certificate.dual_bound:
                self.certificate, self.multipliers, failures = current, multipliers.copy(), 0
                self.row_multipliers = row_multipliers
            elif (failures := failures + 1) >= params.SUBGRADIENT_PATIENCE:
                self._pace, failures = self._pace / 2, 0
            yield work.subgradient_step(model)

    def _row_pull(self, chosen: Longs, multipliers: Floats) -> Floats:
        """By how much each row is over the limit that its multiplier prices."""
        rows, hard = self.model.rows, self.split.hard
        load = rows.load(chosen)
        nearest = np.clip(load, rows.lower, rows.upper)
        pull = load - np.where(multipliers > 0, rows.upper, np.where(multipliers < 0, rows.lower, nearest))
        pull[hard:][(multipliers[hard:] <= -1) & (pull[hard:] < 0)] = 0
        return pull.astype(np.float64)

    def _moved(self, multipliers: Floats, step: Floats) -> Floats:
        """A multiplier stops at 0 on its way to the other limit."""
        moved = np.clip(multipliers + step, -params.MOST_ROW_MULTIPLIER, params.MOST_ROW_MULTIPLIER)
        moved[moved * multipliers < 0] = 0
        moved[self.split.hard :] = np.clip(moved[self.split.hard :], -1, 0)
        return moved


@no_alloc
def _step(
    model: Model, chosen: Longs, multipliers: Floats, direction: Floats, count: Floats, fall: float, norm: float
) -> float:
    """Move the multipliers along a smoothed subgradient, so far that a linear bound would fall by ``fall``."""
    for s in chosen:
        for e in model.members[model.offsets[s] : model.offsets[s + 1]]:
            count[e] += 1
    for e in range(len(multipliers)):
        low, high = _range(model, e)
        pull = 1 - model.base[e] - count[e]
        if (multipliers[e] >= high and pull > 0) or (multipliers[e] <= low and pull < 0):
            pull = 0.0
        direction[e] = params.SUBGRADIENT_MOMENTUM * direction[e] + pull
        norm += model.weight[e] * direction[e] ** 2
    for e in range(len(multipliers)):
        low, high = _range(model, e)
        multipliers[e] = min(high, max(low, multipliers[e] + fall / norm * direction[e]))
    return fall / norm


@inlined_helper
def _range(model: Model, e: int) -> tuple[float, float]:
    """The multipliers worth trying for element e."""
    most = min(model.k, model.frequency[e])
    return -1 / max(1, most - 1 + model.base[e]), 1.0 - model.base[e]
