"""Annealing where sets have channels or disturb each other.

A step takes one chosen set out and draws what takes its place, by the heat-bath rule: itself on any channel, one of a
few sets nearby or at an unserved element on any channel, or nothing. The price of every way on every channel is kept,
so one pass over a set gives its worth on all channels. Whatever breaks the rules least always comes first.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Ints, Longs
from uniqcover.base.jit import called_helper, inlined_helper, no_alloc
from uniqcover.solver import params, work
from uniqcover.solver.model import GAIN, WORTH, Copies, Model
from uniqcover.solver.search.counts import (
    COUNT,
    VALUE,
    Counts,
    best_elsewhere,
    feasible,
    has_room,
    more_violation,
    new_counts,
    rise,
    toggle,
)
from uniqcover.solver.search.rng import RngState, below, new_rng_state, threshold
from uniqcover.solver.search.state import NO_VALUE

_LANES = 4
"""Channels that are priced side by side."""


class _Plan(NamedTuple):
    state: Counts
    prices: np.ndarray
    """For each entry that a set can have, what it would gain on each channel."""
    steps: Longs
    """By a way's count, what it gains from a set that serves it and from one that disturbs it."""
    numbers: Longs
    """The model's set for each copy, or -1."""
    alike: Ints
    """For each set, those that serve most nearly the same, the nearest first. -1 until it is first asked for."""
    shared: Longs
    sums: np.ndarray
    best: Longs
    """The best value of the run in hand."""


class ChannelSearch:
    """Holds a choice, and anneals the whole of it or a part."""

    def __init__(self, model: Model, rng: np.random.Generator) -> None:
        assert model.ways is not None
        self.model, self._ways, self._rng_state = model, model.ways, new_rng_state(rng)
        count, numbers = (
            len(self._ways.interchangeable),
            np.full(self._ways.n_sets * len(self._ways.interchangeable), -1),
        )
        numbers[self._ways.copies], width = np.arange(model.n_sets), -(-count // _LANES) * _LANES
        prices = np.zeros((2 * len(self._ways.element), width), np.float32)
        worths = model.table[:, WORTH]
        steps = worths.take(np.add.outer(np.arange(len(worths)), [1, 2]), mode="clip") - worths[:, None]
        self._plan = _Plan(
            new_counts(model),
            prices,
            steps,
            numbers,
            np.full((self._ways.n_sets, params.CHANNEL_ALIKE), -1, np.int32),
            np.zeros(self._ways.n_sets, np.int64),
            np.zeros(width, np.float32),
            np.array([NO_VALUE]),
        )
        _price_all(model.bare, self._ways, self._plan)

    @property
    def chosen(self) -> Longs:
        return self._plan.state.current

    def go_to(self, chosen: Longs) -> None:
        _switch_all(self.model.bare, self._ways, self._plan, np.setxor1d(self.chosen, chosen))

    def region(self, wanted: int) -> Longs:
        """About ``wanted`` chosen sets that lie close together, and one from anywhere, whose place may move there."""
        chosen = self.chosen
        if len(chosen) <= wanted:
            return chosen
        found = np.empty(wanted, np.int64)
        _gather(self._ways, self._plan, self._rng_state, chosen, found)
        return np.unique(found)

    def anneal(
        self, moving: Longs, heat: float, steps_each: float, fill: bool = False
    ) -> Iterator[tuple[int, int, Longs]]:
        """Cool while only the ``moving`` sets may leave, and end at the best choice that is feasible, if there is one.

        ``heat`` is the first temperature, as a share of what a set earns. Only a few sets may be added, unless it is to
        ``fill`` the choice. Yields the work, that value and that choice.
        """
        model, plan, chosen = self.model, self._plan, self.chosen
        added = model.k if fill or not len(chosen) else 1 + len(moving) // params.SPARE_DIVISOR
        spare = min(model.k - len(chosen), added)
        staying, slots = np.setdiff1d(chosen, moving), np.append(moving, np.full(max(0, spare), -1))
        best, plan.best[0] = slots.copy(), NO_VALUE
        earned = max(float(plan.state.totals[VALUE]), float(self._ways.sizes.max(initial=1)))
        hot, price = heat * earned / max(1, len(chosen)), params.CHANNEL_COST_PRICE * earned / max(1, model.budget)
        each = work.channel_step(model)
        steps = int(steps_each * len(slots)) if model.n_sets else 0
        slices = max(params.LEAST_SLICES, steps * each // params.SLICE)
        for turn in range(slices):
            left = 1 - (turn + 1) / slices
            temperature = hot * params.CHANNEL_COOLING ** (left - 1) / (1 if left else params.QUENCH)
            count = math.ceil(steps / slices)
            _steps(model.bare, self._ways, plan, slots, best, self._rng_state, temperature, price * left, count)
            yield count * each, int(plan.best[0]), np.append(staying, best[best >= 0])
        if plan.best[0] != NO_VALUE:
            self.go_to(np.append(staying, best[best >= 0]))


@no_alloc
def _steps(
    model: Model,
    ways: Copies,
    plan: _Plan,
    slots: Longs,
    best: Longs,
    rng_state: RngState,
    temperature: float,
    cost_price: float,
    count: int,
) -> None:
    state, n_sets = plan.state, len(ways.sizes)
    for step in range(count + 1):
        if state.totals[VALUE] > plan.best[0] and feasible(model, state):
            plan.best[0] = state.totals[VALUE]
            for i in range(len(slots)):
                best[i] = slots[i]
        if step == count:
            break
        slot = below(rng_state, len(slots))
        leaver, home = slots[slot], -1
        if leaver >= 0:
            _switch(model, ways, plan, leaver)
            home = ways.copies[leaver] % n_sets
            if plan.alike[home, 0] < 0:
                _list_alike(model, ways, plan, home)
        joiner, harm, merit = -1, 0, _noise(rng_state, temperature)
        for turn in range(params.CHANNEL_NEAR + params.CHANNEL_FAR):
            if home >= 0 and turn < params.CHANNEL_NEAR:
                s = plan.alike[home, below(rng_state, 1 + below(rng_state, params.CHANNEL_ALIKE))] if turn else home
            elif home >= 0 and turn % 2:
                s = _beside(ways, rng_state, home)
            else:
                s = _where_needed(ways, state, rng_state)
            priced = False
            for channel in range(len(ways.interchangeable) if s != home or not turn else 0):
                copy = plan.numbers[s + n_sets * channel]
                if copy < 0 or state.chosen[copy] or not has_room(model, state, copy):
                    continue
                own_harm = more_violation(model, state, copy) - (state.totals[COUNT] < model.least)
                if own_harm > harm:
                    continue
                if not priced:
                    _sum_prices(ways, plan, s)
                    priced = True
                own = plan.sums[channel] - cost_price * model.cost[copy]
                if own_harm < harm or own + params.COLDEST_LOSS * temperature > merit:
                    own += _noise(rng_state, temperature)
                    if own_harm < harm or own > merit:
                        joiner, harm, merit = copy, own_harm, own
        slots[slot] = joiner
        if joiner >= 0:
            _switch(model, ways, plan, joiner)


@inlined_helper
def _noise(rng_state: RngState, temperature: float) -> float:
    """Gumbel's: the option whose worth is highest with it is drawn as the heat-bath rule would."""
    return -temperature * math.log(params.LEAST_NOISE - threshold(rng_state, 1.0))


@inlined_helper
def _server(ways: Copies, rng_state: RngState, way: int, default: int) -> int:
    """A set that serves a way, as far as a few draws find one."""
    first, size = ways.starts[way], ways.starts[way + 1] - ways.starts[way]
    for _ in range(params.CHANNEL_DRAWS if size else 0):
        holder = ways.holders[first + below(rng_state, size)]
        default = np.int64(holder >> 1)  # type: ignore[assignment]
        if not holder & 1:
            break
    return default


@inlined_helper
def _beside(ways: Copies, rng_state: RngState, s: int) -> int:
    """A set that serves what ``s`` does, or else any."""
    first, size, way = ways.offsets[s], ways.offsets[s + 1] - ways.offsets[s], -1
    for _ in range(params.CHANNEL_DRAWS if size else 0):
        entry = ways.entries[first + below(rng_state, size)]
        e = ways.element[entry >> 1]
        way = ways.first_ways[e] + below(rng_state, ways.first_ways[e + 1] - ways.first_ways[e])
        if not entry & 1:
            break
    return below(rng_state, len(ways.sizes)) if way < 0 else _server(ways, rng_state, way, s)


@called_helper
def _list_alike(model: Model, ways: Copies, plan: _Plan, s: int) -> None:
    """Rank the sets by how little weight just one of them and ``s`` serves. ``shared`` is left as it was, all 0."""
    alike, shared, count = plan.alike[s], plan.shared, 0
    for counting in (True, False):
        for entry in ways.entries[ways.offsets[s] : ways.offsets[s + 1]]:
            e = ways.element[entry >> 1]
            first, end = ways.starts[ways.first_ways[e]], ways.starts[ways.first_ways[e + 1]]
            for holder in ways.holders[first : first if entry & 1 else end]:
                t = holder >> 1
                if counting:
                    shared[t] += (1 - np.int64(holder & 1)) * ways.weight[e] * model.table[0, GAIN]
                elif shared[t] > 0:
                    # From here on its entry is negative, and the higher the more alike it is.
                    shared[t] = 2 * shared[t] - ways.sizes[t] - ways.sizes[s] - 1
                    at, count = count, min(len(alike), count + (t != s))
                    while t != s and at > 0 and shared[alike[at - 1]] < shared[t]:
                        alike[min(at, len(alike) - 1)] = alike[at - 1] if at < len(alike) else alike[-1]
                        at -= 1
                    if t != s and at < len(alike):
                        alike[at] = t
    for i in range(count, len(alike)):
        alike[i] = alike[i - count] if count else s
    for entry in ways.entries[ways.offsets[s] : ways.offsets[s + 1]]:
        e = ways.element[entry >> 1]
        for holder in ways.holders[ways.starts[ways.first_ways[e]] : ways.starts[ways.first_ways[e + 1]]]:
            shared[holder >> 1] = 0


@inlined_helper
def _where_needed(ways: Copies, state: Counts, rng_state: RngState) -> int:
    """A set that serves an element which earns nothing, or else any."""
    s, count = below(rng_state, len(ways.sizes)), len(ways.interchangeable)
    for _ in range(params.CHANNEL_DRAWS if len(ways.element) and below(rng_state, 4) else 0):
        way = below(rng_state, len(ways.element))
        if not best_elsewhere(state, np.int64(ways.element[way]) * count, count, -1):
            return _server(ways, rng_state, way, s)
    return s


@inlined_helper
def _sum_prices(ways: Copies, plan: _Plan, s: int) -> None:
    prices, sums = plan.prices, plan.sums
    for lane in range(np.uint64(0), np.uint64(len(sums)), np.uint64(_LANES)):
        a = b = c = d = np.float32(0)
        for entry in ways.entries[ways.offsets[s] : ways.offsets[s + 1]]:
            a, b = a + prices[entry, lane], b + prices[entry, lane + np.uint64(1)]
            c, d = c + prices[entry, lane + np.uint64(2)], d + prices[entry, lane + np.uint64(3)]
        sums[lane], sums[lane + np.uint64(1)], sums[lane + np.uint64(2)], sums[lane + np.uint64(3)] = a, b, c, d


@inlined_helper
def _price(model: Model, ways: Copies, plan: _Plan, e: int | np.int64) -> None:
    counts, levels, count, weight = plan.state.counts, plan.state.levels, len(ways.interchangeable), ways.weight[e]
    best = second = 0
    for channel in range(count):
        level = levels[np.uint64(e * count + channel)]
        best, second = max(best, level), max(second, min(best, level))
    for way in range(ways.first_ways[e], ways.first_ways[e + 1]):
        serving, disturbing = plan.prices[np.uint64(2 * way)], plan.prices[np.uint64(2 * way + 1)]
        for c in range(np.uint64(count)):
            level, steps = (
                levels[np.uint64(e * count) + c],
                plan.steps[np.uint64(min(counts[np.uint64(way * count) + c], len(plan.steps) - 1))],
            )
            elsewhere = second if level == best else best
            serving[c] = weight * rise(model, elsewhere, level, steps[0])
            disturbing[c] = weight * rise(model, elsewhere, level, steps[1])


@called_helper
def _switch(model: Model, ways: Copies, plan: _Plan, s: int) -> None:
    """`toggle` a set, and price its elements anew where that may have changed anything."""
    toggle(model, ways, plan.state, s)
    channel, own = divmod(ways.copies[s], len(ways.sizes))
    joined, priced = plan.state.chosen[s], np.int64(-1)
    for entry in ways.entries[ways.offsets[own] : ways.offsets[own + 1]]:
        without = plan.state.counts[np.uint64((entry >> 1) * len(ways.interchangeable) + channel)] - joined * (
            1 + np.int64(entry & 1)
        )
        e = np.int64(ways.element[entry >> 1])
        if without < len(model.table) - 1 and e != priced:
            _price(model, ways, plan, e)
            priced = e


@no_alloc
def _switch_all(model: Model, ways: Copies, plan: _Plan, sets: Longs) -> None:
    for s in sets:
        _switch(model, ways, plan, s)


@no_alloc
def _price_all(model: Model, ways: Copies, plan: _Plan) -> None:
    for e in range(len(ways.weight)):
        _price(model, ways, plan, e)


@no_alloc
def _gather(ways: Copies, plan: _Plan, rng_state: RngState, chosen: Longs, found: Longs) -> None:
    """Walk from the sets that are found to others nearby. The first and the last are any."""
    for count in range(len(found)):
        found[count], s = chosen[below(rng_state, len(chosen))], 0
        for step in range(params.CHANNEL_WALK_STEPS if 0 < count < len(found) - 1 else 0):
            if step % params.LNS_WALK_LENGTH == 0:
                s = ways.copies[found[below(rng_state, count)]] % len(ways.sizes)
            s, met = _beside(ways, rng_state, s), -1
            for channel in range(len(ways.interchangeable)):
                copy = plan.numbers[s + len(ways.sizes) * channel]
                met = copy if copy >= 0 and plan.state.chosen[copy] else met
            for earlier in found[:count]:
                met = -1 if earlier == met else met
            if met >= 0:
                found[count] = met
                break
