"""The linear relaxation, solved roughly by a first-order method to get strong multipliers.

Set s is chosen to the degree x_s, and an element is covered once to the degree y. With c the sum of x over the sets
that hold it, and M the most of them that can be chosen, the element's rows are

    cover:    y <= c
    crowd:    (M - 1) y + c <= M
    clash:    the sum of t_s <= y
    penalty:  x_s + y - 1 <= t_s, with t_s >= 0, for each set s that holds it.

The last two say that (j - 1) y + (the x of any j of the sets) <= j, all at once. An element that a decided set covers
has only the rows M y + c <= M and x_s + y <= 1. The model's own rows, hard and soft, each have one multiplier.
So does each zero-half cut. A soft row in a cut gets a variable g >= 0 for its surplus, which is taken from both loads.

The method is the primal-dual hybrid gradient of Chambolle and Pock with diagonal steps, reflected and anchored after
Halpern, and restarted at each call. It works on the few sets that score well; the certificate prices all the others.
"""

from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Floats, Longs
from uniqcover.base.jit import called_helper, inlined_helper, no_alloc
from uniqcover.core.rows import Rows
from uniqcover.solver import params, work
from uniqcover.solver.bounds.certificate import Certificate, certify
from uniqcover.solver.bounds.split import Split
from uniqcover.solver.bounds.zero_half import Cuts
from uniqcover.solver.model import Model
from uniqcover.solver.presolve import Subproblem

_SURPLUS_WORK = 20
"""What the surpluses add to a step for each cut."""

Y, COVER, CROWD, CLASH = range(4)
"""The columns of ``Point.elements``: y, and the multipliers of three rows in units of the element's weight."""


class Point(NamedTuple):
    """Where the method stands."""

    x: Floats
    elements: Floats
    penalty: Floats
    """The multiplier of each membership's penalty row."""
    prices: Floats
    """The multipliers of the count and of the budget."""
    rows: Floats
    """The multiplier of each of the model's rows, in units of its scale."""


class RootRelaxation(NamedTuple):
    """The best multipliers at the root of the tree. Every choice that beats ``threshold`` is in ``subproblem``."""

    subproblem: Subproblem
    split: Split
    point: Point
    active: Longs
    threshold: int


class _Packed(NamedTuple):
    """The active sets' part of the relaxation, packed together."""

    offsets: Longs
    members: np.ndarray
    sets: Floats
    links: Floats
    hot: Floats
    cold: Floats
    rows: Rows
    duals: Floats
    cuts: Rows
    cut_duals: Floats
    triples: Longs


_X, _X0, _NEXT, _STEP, _OWN, _COST, _PAID = range(7)  # Rows of _Packed.sets.
_V, _V0, _LEAST, _PACE, _LOAD, _G, _G0, _G_STEP, _G_BAR = range(9)  # Columns of _Packed.duals and .cut_duals.
_DUAL_COLUMNS = 9
_NO_CUTS = Rows.none(0), np.zeros((0, _DUAL_COLUMNS)), np.zeros((0, 3), np.int64)
_T, _PI, _T0, _PI0 = range(4)  # Rows of _Packed.links.
_YBAR, _BETA, _WEIGHT, _OPEN, _C, _SUM_T, _SUM_PI, _MULTIPLIER = range(8)  # Columns of _Packed.hot.
_ANCHOR, _ACTIVE, _MOST, _NEXT_Y = 4, 8, 9, 10  # Columns of _Packed.cold, after the four of Point.elements.


def initial_point(model: Model, multipliers: Floats, row_multipliers: Floats, share: Floats) -> Point:
    """A start from one multiplier for each element."""
    elements = np.zeros((len(multipliers), 4))
    elements[:, Y] = np.clip(1 - multipliers, 0, 1)
    elements[:, COVER] = np.maximum(multipliers, 0)
    elements[:, CROWD] = np.maximum(-multipliers, 0) * np.minimum(model.frequency, model.k)
    return Point(share.copy(), elements, np.zeros(len(model.members)), np.zeros(2), row_multipliers.copy())


def certify_point(
    split: Split, point: Point, active: Longs, bonus: Floats | None = None, cuts: Cuts | None = None
) -> Certificate:
    model = split.model
    most = np.minimum(model.frequency, max(1, model.k))
    return certify(
        split,
        point.elements[:, COVER] - point.elements[:, CROWD] / most,
        point.rows,
        active,
        point.penalty,
        bonus,
        cuts,
    )


class Restart:
    """One restart of the method, over the sets ``active``. It updates the point, and the cuts' multipliers."""

    def __init__(self, split: Split, point: Point, active: Longs, length: int, cuts: Cuts | None = None) -> None:
        model, self.hard, self.cuts = split.model, split.hard, cuts
        self.model, self.point, self.active, self.length, self.done = model, point, active, length, 0
        offsets = np.zeros(len(active) + 1, np.int64)
        np.cumsum(model.offsets[active + 1] - model.offsets[active], out=offsets[1:])
        links, n = int(offsets[-1]), len(model.weight)
        members, place = np.empty(links, np.uint32), np.full(n, -1, np.int64)
        self.touched = np.empty(min(n, links), np.int64)
        rows = _number(model, active, members, place, self.touched)
        arrays = (np.zeros((7, len(active))), np.empty((4, links)), np.zeros((rows, 8)), np.zeros((rows, 11)))
        own, duals = self._pack_rows()
        self.packed = _Packed(offsets, members, *arrays, own, duals, *self._pack_cuts(own, duals))
        _load(model, point, active, self.touched, self.packed)
        self.cost = work.relaxation_step(links, rows, len(active)) + work.rows_step(own)
        self.cost += work.rows_step(self.packed.cuts) + _SURPLUS_WORK * len(self.packed.triples)
        """The work of one step."""

    def _pack_rows(self) -> tuple[Rows, Floats]:
        """The rows that the active sets can break. The others' multipliers are 0."""
        rows, self.kept = self.model.rows, np.zeros(0, np.int64)
        if not rows.n_rows:
            return rows, np.zeros((0, _DUAL_COLUMNS))
        rows, self.kept = rows.take(self.active).pruned(self.model.k)
        rows = rows._replace(lower=self.model.rows.lower[self.kept], upper=self.model.rows.upper[self.kept])
        duals, sizes = np.zeros((rows.n_rows, _DUAL_COLUMNS)), np.bincount(rows.members, minlength=rows.n_rows)
        duals[:, _V] = duals[:, _V0] = self.point.rows[self.kept]
        duals[:, _LEAST] = np.where(self.kept < self.hard, -params.MOST_ROW_MULTIPLIER, -1)
        duals[:, _PACE] = 1 / (params.PRIMAL_WEIGHT * np.maximum(sizes, 1))
        return rows, duals

    def _pack_cuts(self, rows: Rows, duals: Floats) -> tuple[Rows, Floats, Longs]:
        """The cuts, over the packed rows, whose ``duals`` get the surpluses. No soft row is ever pruned."""
        if self.cuts is None:
            return _NO_CUTS
        cuts, triples = self.cuts.rows.take(self.active), np.searchsorted(self.kept, self.cuts.triples)
        own = np.zeros((cuts.n_rows, _DUAL_COLUMNS))
        own[:, _V] = own[:, _V0] = self.cuts.multipliers
        own[:, _PACE] = 1 / (params.PRIMAL_WEIGHT * (np.bincount(cuts.members, minlength=cuts.n_rows) + 3))
        mass = np.bincount(triples.ravel(), cuts.scale.repeat(3), rows.n_rows)
        met = np.flatnonzero(mass)
        load = np.bincount(rows.members, self.point.x[self.active][rows.sets], rows.n_rows)
        duals[met, _G] = duals[met, _G0] = np.maximum(load[met] - 1, 0)
        duals[met, _G_STEP] = params.PRIMAL_WEIGHT / (mass + rows.scale)[met]
        duals[met, _PACE] = 1 / (1 / duals[met, _PACE] + params.PRIMAL_WEIGHT)
        return cuts, own, triples

    def advance(self, steps: int) -> int:
        """Take up to ``steps`` more steps, and after the last one update the point. Returns the work done."""
        model, stop = self.model, min(self.length, self.done + steps)
        _iterate(
            self.packed, self.point.prices, model.least, model.k, float(model.budget), self.done, stop, self.length
        )
        steps, self.done = stop - self.done, stop
        if self.done == self.length:
            _store(model, self.point, self.active, self.touched, self.packed)
            self.point.rows[:] = 0
            self.point.rows[self.kept] = self.packed.duals[:, _V]
            if self.cuts is not None:
                self.cuts.multipliers[:] = self.packed.cut_duals[:, _V]
        return steps * self.cost


@no_alloc
def _number(model: Model, active: Longs, members: np.ndarray, place: Longs, touched: Longs) -> int:
    rows = at = 0
    for s in active:
        for e in model.members[model.offsets[s] : model.offsets[s + 1]]:
            if place[e] < 0:
                place[e], touched[rows] = rows, e
                rows += 1
            members[at] = place[e]
            at += 1
    return rows


@no_alloc
def _load(model: Model, point: Point, active: Longs, touched: Longs, packed: _Packed) -> None:
    sets, links, hot, cold = packed.sets, packed.links, packed.hot, packed.cold
    for row in range(len(hot)):
        e = touched[row]
        for column in range(4):
            cold[row, column] = cold[row, _ANCHOR + column] = point.elements[e, column]
        if model.base[e]:
            cold[row, COVER] = cold[row, CLASH] = cold[row, _ANCHOR + COVER] = cold[row, _ANCHOR + CLASH] = 0.0
        cold[row, _MOST] = 1 / max(1, min(model.k, model.frequency[e]))
        hot[row, _WEIGHT], hot[row, _OPEN] = model.weight[e], 1 - model.base[e]
    for i, s in enumerate(active):
        mass = 0.0
        for p in range(packed.offsets[i], packed.offsets[i + 1]):
            row, penalty = packed.members[p], point.penalty[model.offsets[s] + p - packed.offsets[i]]
            links[_PI, p] = links[_PI0, p] = penalty
            links[_T, p] = links[_T0, p] = hot[row, _OPEN] * max(0.0, point.x[s] + cold[row, Y] - 1)
            hot[row, _SUM_PI] += penalty
            cold[row, _ACTIVE] += 1
            sets[_PAID, i] += hot[row, _WEIGHT] * penalty
            mass += hot[row, _WEIGHT] * (1 + hot[row, _OPEN] + cold[row, _MOST])
        if len(packed.duals):
            for r in packed.rows.members[packed.rows.offsets[i] : packed.rows.offsets[i + 1]]:
                mass += packed.rows.scale[r]
        if len(packed.triples):
            for r in packed.cuts.members[packed.cuts.offsets[i] : packed.cuts.offsets[i + 1]]:
                mass += packed.cuts.scale[r]
        sets[_X, i] = sets[_X0, i] = point.x[s]
        sets[_STEP, i] = params.PRIMAL_WEIGHT / (mass + params.OWN_DAMPING * abs(model.own[s]) + params.LEAST_MASS)
        sets[_OWN, i], sets[_COST, i] = model.own[s], model.cost[s]
    for row in range(len(hot)):
        cold[row, _ACTIVE] = 1 / (cold[row, _ACTIVE] + 2)


@no_alloc
def _store(model: Model, point: Point, active: Longs, touched: Longs, packed: _Packed) -> None:
    for e in range(len(model.weight)):  # What no active set holds is best left at its full price.
        point.elements[e, Y], point.elements[e, COVER] = model.base[e], 1 - model.base[e]
        point.elements[e, CROWD] = point.elements[e, CLASH] = 0.0
    for row in range(len(packed.cold)):
        for column in range(4):
            point.elements[touched[row], column] = packed.cold[row, column]
    for s in range(len(point.x)):
        point.x[s] = 0.0
    for i, s in enumerate(active):
        point.x[s] = packed.sets[_X, i]
        for p in range(packed.offsets[i], packed.offsets[i + 1]):
            point.penalty[model.offsets[s] + p - packed.offsets[i]] = packed.links[_PI, p]


@no_alloc
def _iterate(
    packed: _Packed, prices: Floats, least: int, k: int, budget: float, first: int, stop: int, length: int
) -> None:
    """Each variable z has a plain step z+, and moves to ``a * z+ + b * z + c * anchor``. The last step is plain."""
    sets, links, hot, cold = packed.sets, packed.links, packed.hot, packed.cold
    dual = 1 / params.PRIMAL_WEIGHT
    for step in range(first, stop):
        c = 1 / (step + 2)
        a, b = 2 * (1 - c), c - 1
        if step == length - 1:
            a, b, c = 1.0, 0.0, 0.0
        for row in range(len(hot)):
            y, is_open, most = cold[row, Y], hot[row, _OPEN], cold[row, _MOST]
            slope = (
                1 - cold[row, COVER] - cold[row, CROWD] * (1 - is_open * most) + cold[row, CLASH] - hot[row, _SUM_PI]
            )
            next_y = min(1.0, max(0.0, y + params.PRIMAL_WEIGHT * cold[row, _ACTIVE] * slope))
            cold[row, Y] = a * next_y + b * y + c * cold[row, _ANCHOR + Y]
            hot[row, _YBAR], hot[row, _BETA] = 2 * next_y - y, cold[row, CLASH]
            hot[row, _MULTIPLIER] = hot[row, _WEIGHT] * (cold[row, COVER] - cold[row, CROWD] * most)
            hot[row, _C] = hot[row, _SUM_T] = hot[row, _SUM_PI] = 0.0
        for i in range(sets.shape[1]):
            slope = sets[_OWN, i] - sets[_PAID, i]
            for row in packed.members[packed.offsets[i] : packed.offsets[i + 1]]:
                slope += hot[row, _MULTIPLIER]
            sets[_NEXT, i] = sets[_X, i] + sets[_STEP, i] * slope
        if len(packed.duals):
            _pay_rows(packed.rows, packed.duals, sets)
        if len(packed.triples):
            _pay_rows(packed.cuts, packed.cut_duals, sets)
            _step_surplus(packed.triples, packed.duals, packed.cut_duals, a, b, c)
        _project(sets, prices, least, k, budget)
        if len(packed.triples):
            _step_rows(packed.cuts, packed.cut_duals, sets, prices, a, b, c)
        if len(packed.duals):
            _step_rows(packed.rows, packed.duals, sets, prices, a, b, c)
        for i in range(sets.shape[1]):
            x, next_x = sets[_X, i], min(1.0, max(0.0, _shifted(sets, prices, i)))
            sets[_X, i] = a * next_x + b * x + c * sets[_X0, i]
            x_bar, paid = 2 * next_x - x, 0.0
            for p in range(np.uint64(packed.offsets[i]), np.uint64(packed.offsets[i + 1])):
                row, t, pi = packed.members[p], links[_T, p], links[_PI, p]
                next_t = hot[row, _OPEN] * max(0.0, t + params.PRIMAL_WEIGHT / 2 * (pi - hot[row, _BETA]))
                t_bar = 2 * next_t - t
                next_pi = max(0.0, pi + dual / 3 * (x_bar + hot[row, _YBAR] - 1 - t_bar))
                links[_T, p] = a * next_t + b * t + c * links[_T0, p]
                links[_PI, p] = pi = a * next_pi + b * pi + c * links[_PI0, p]
                hot[row, _C] += x_bar
                hot[row, _SUM_T] += t_bar
                hot[row, _SUM_PI] += pi
                paid += hot[row, _WEIGHT] * pi
            sets[_PAID, i] = paid
        for row in range(len(hot)):
            y_bar, is_open, most, pace = hot[row, _YBAR], hot[row, _OPEN], cold[row, _MOST], dual * cold[row, _ACTIVE]
            crowding = y_bar * (1 - is_open * most) + hot[row, _C] * most - 1
            cover = is_open * max(0.0, cold[row, COVER] + pace * (y_bar - hot[row, _C]))
            crowd = max(0.0, cold[row, CROWD] + crowding * pace / (cold[row, _ACTIVE] + most))
            clash = is_open * max(0.0, cold[row, CLASH] + pace * (hot[row, _SUM_T] - y_bar))
            cold[row, COVER] = a * cover + b * cold[row, COVER] + c * cold[row, _ANCHOR + COVER]
            cold[row, CROWD] = a * crowd + b * cold[row, CROWD] + c * cold[row, _ANCHOR + CROWD]
            cold[row, CLASH] = a * clash + b * cold[row, CLASH] + c * cold[row, _ANCHOR + CLASH]


@called_helper
def _pay_rows(rows: Rows, duals: Floats, sets: Floats) -> None:
    for r in range(len(duals)):
        duals[r, _LOAD] = rows.scale[r] * duals[r, _V]
    for i in range(sets.shape[1]):
        paid = 0.0
        for p in range(np.uint64(rows.offsets[i]), np.uint64(rows.offsets[i + 1])):
            paid += duals[rows.members[p], _LOAD] * rows.signs[p]
        sets[_NEXT, i] -= sets[_STEP, i] * paid


@called_helper
def _step_surplus(triples: Longs, duals: Floats, cut_duals: Floats, a: float, b: float, c: float) -> None:
    """A surplus counts against its soft row and its cuts, whose prices `_pay_rows` has left in place of the loads."""
    for t in range(len(triples)):
        for j in range(3):
            duals[triples[t, j], _LOAD] += cut_duals[t, _LOAD]
    for r in range(len(duals)):
        g = duals[r, _G]
        next_g = max(0.0, g + duals[r, _G_STEP] * duals[r, _LOAD])
        duals[r, _G], duals[r, _G_BAR] = a * next_g + b * g + c * duals[r, _G0], 2 * next_g - g
    for t in range(len(triples)):
        cut_duals[t, _G_BAR] = 0.0
        for j in range(3):
            cut_duals[t, _G_BAR] += duals[triples[t, j], _G_BAR]


@called_helper
def _step_rows(rows: Rows, duals: Floats, sets: Floats, prices: Floats, a: float, b: float, c: float) -> None:
    for r in range(len(duals)):
        duals[r, _LOAD] = -duals[r, _G_BAR]
    for i in range(sets.shape[1]):
        x_bar = 2 * min(1.0, max(0.0, _shifted(sets, prices, i))) - sets[_X, i]
        if x_bar:
            for p in range(np.uint64(rows.offsets[i]), np.uint64(rows.offsets[i + 1])):
                duals[rows.members[p], _LOAD] += x_bar * rows.signs[p]
    for r in range(len(duals)):
        v, pace, load = duals[r, _V], duals[r, _PACE], duals[r, _LOAD]
        next_v = max(0.0, v + pace * (load - rows.upper[r])) + min(0.0, v + pace * (load - rows.lower[r]))
        duals[r, _V] = a * max(duals[r, _LEAST], next_v) + b * v + c * duals[r, _V0]


@inlined_helper
def _shifted(sets: Floats, prices: Floats, i: int) -> float:
    return sets[_NEXT, i] - sets[_STEP, i] * (prices[0] + prices[1] * sets[_COST, i])


@inlined_helper
def _project(sets: Floats, prices: Floats, least: int, k: int, budget: float) -> None:
    """Find the prices at which the next x meets the count and the budget, by Newton steps kept inside a bracket."""
    for turn in range(params.PROJECTION_TURNS if budget > 0 else 1):
        which = turn & 1
        limit, sign, low, high = budget if which else k, 1.0, -1.0, np.inf
        if least and not which:  # Too few sets at no price call for a negative one, which is found in a mirror.
            price, prices[0], used = prices[0], 0.0, 0.0
            for i in range(sets.shape[1]):
                used += min(1.0, max(0.0, _shifted(sets, prices, i)))
            if used < least:
                limit, sign = least, -1.0
            prices[0] = sign * max(0.0, sign * price)
        for _ in range(params.PROJECTION_STEPS):
            used = slope = reach = 0.0
            for i in range(sets.shape[1]):
                x, size = _shifted(sets, prices, i), sets[_COST, i] if which else 1.0
                used += size * min(1.0, max(0.0, x))
                slope += size * size * sets[_STEP, i] * ((x > 0) & (x < 1))
                reach += size * size * sets[_STEP, i]
            excess, price = sign * (used - limit), sign * prices[which]
            if abs(excess) < params.PROJECTION_ERROR * limit or (excess < 0 and price == 0):
                break
            low, high = (price, high) if excess > 0 else (low, price)
            guess = max(0.0, price + excess / (slope if slope > 0 else reach / params.FLAT_STEP))
            if guess <= low and high == np.inf:
                break
            prices[which] = sign * (guess if low < guess < high else (max(0.0, low) + high) / 2)
