"""The linear relaxation of the sets held, whose multipliers price any set.

A set's price is its weight less the multipliers of its keys. Its reduced price is that less the multipliers of the
limits: one for a place among the k, and one for each unit of cost.
"""

import math

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Ints
from uniqcover.stream.data.config import SketchConfig
from uniqcover.stream.data.index import Index
from uniqcover.stream.data.matrix import Entries
from uniqcover.stream.duals.steps import (
    BUDGET,
    COUNT,
    FLOOR,
    LIMIT,
    MULTIPLIER,
    KeySide,
    OverlapSide,
    SetSide,
    iterate,
    price,
)

_PACE = 0.2
"""How far a set's share moves when its reduced price is its weight. The multipliers move in inverse proportion."""
_LEAST_MASS = 1e-9
"""A set that weighs less than this share of the heaviest takes the steps of one that weighs so much."""
MOST_CROWD = 10**4
"""Up to this k a multiplier may pass its key's weight, by so little that it still covers the key's surplus."""
_BUDGET_MARGIN = 1e-9
"""More than the share by which fractional costs may pass the budget."""


class Relaxation:
    """The relaxation of some sets, of which those that are ``fixed`` must be chosen. `step` solves it in place."""

    def __init__(self, entries: Entries, config: SketchConfig, fixed: Flags) -> None:
        self.entries, self.config, self.index = entries, config, Index()
        members = self.index.add(entries.keys)
        count, groups = len(self.index), entries.group_numbers(members)
        weight, room = entries.by_number(members, count)
        self.loss = weight * float(1 - config.objective.shares[min(2, config.objective.last_count)])
        """What each key loses at least when it is covered more than once."""
        self._crowd = float(max(1, config.k - 1))
        ceiling = weight + self.loss / self._crowd * (config.k <= MOST_CROWD)
        scale, group_scale = weight.copy(), entries.sizes.sum() / max(1, len(entries))
        ceiling[groups], scale[groups] = math.inf, group_scale
        masses = entries.sizes + group_scale * (entries.caps > 0)
        self._steps = _PACE / np.maximum(masses, _LEAST_MASS * masses.max(initial=0) or 1)
        self.sets = SetSide(
            *(entries.offsets, members, entries.sizes, entries.sets.costs, fixed),
            *(self._steps, np.zeros(len(entries)), np.empty(len(entries))),
        )
        steps = scale / (_PACE * np.bincount(members, minlength=count))
        self.keys = KeySide(weight, room, np.zeros(count), ceiling, steps, np.zeros(count + 1), np.zeros(count))
        self.overlap = OverlapSide(np.zeros(0, np.int64), *np.zeros((9, 0)))
        self.limits = np.zeros((2, 3))
        self.limits[COUNT, LIMIT] = config.k if config.has_k else math.inf
        self.limits[BUDGET, LIMIT] = most_cost(config)

    @property
    def per_set(self) -> float:
        return float(self.limits[COUNT, MULTIPLIER])

    @property
    def per_cost(self) -> float:
        return float(self.limits[BUDGET, MULTIPLIER])

    @property
    def for_limits(self) -> float:
        """The part of the bound that the multipliers of k and of the budget make."""
        return self.per_set * self.config.k + self.per_cost * (self.config.budget or 0)

    def start_from(self, other: "Relaxation") -> None:
        """Take over the solution for the keys and the sets that both have."""
        self.keys.multipliers[:-1] = other.keys.multipliers[other.index.find(self.index.keys)]
        self.limits[:, MULTIPLIER] = other.limits[:, MULTIPLIER]
        both = np.intersect1d(self.entries.sets.positions, other.entries.sets.positions, True, True)
        self.sets.shares[both[1]] = other.sets.shares[both[2]]

    def keep_above(self, floor: Floats, per_set: float, per_cost: float) -> None:
        """From now on no multiplier is lower than these."""
        self.keys.floor[:], self.limits[:, FLOOR] = floor, (per_set, per_cost)
        np.maximum(self.keys.multipliers[:-1], floor, out=self.keys.multipliers[:-1])
        self.limits[:, MULTIPLIER] = self.limits[:, [FLOOR, MULTIPLIER]].max(axis=1)

    def penalise(self, wanted: Flags) -> None:
        """Make overlap cost these sets too what it truly does. That tightens the relaxation, and slows each step."""
        if not self.loss.any():
            return
        sets, overlap, penalised = self.sets, self.overlap, wanted.copy()
        if not len(overlap.loss):
            by_entry, by_key = np.zeros((2, len(sets.members))), np.zeros((6, len(self.loss)))
            overlap = OverlapSide(overlap.rows, by_entry[0], by_entry[1], self.loss, *by_key)
        penalised[overlap.rows] = True
        holders = np.bincount(sets.members[np.repeat(penalised, np.diff(sets.offsets))], minlength=len(self.loss))
        self.overlap = overlap._replace(rows=np.flatnonzero(penalised), steps=1 / (holders + 2.0))
        self.sets = sets._replace(steps=self._steps / (1 + penalised))

    def step(self, count: int) -> None:
        iterate(self.sets, self.keys, self.overlap, self.limits, self._crowd, _PACE, count)

    def estimate(self) -> float:
        """About the value of the relaxation, from the shares."""
        taken = np.repeat(self.sets.shares, np.diff(self.sets.offsets))
        return float((np.minimum(np.bincount(self.sets.members, taken, len(self.loss)), 1) * self.keys.weight).sum())

    def reduced(self, entries: Entries, members: Ints) -> Floats:
        """The reduced prices of any sets, without their penalties."""
        prices = np.empty(len(entries))
        price(entries.offsets, members, entries.sizes, self.keys.multipliers, prices)
        return prices - self.per_set - self.per_cost * entries.sets.costs


def most_cost(config: SketchConfig) -> float:
    """More than any choice within the budget costs."""
    return math.inf if config.budget is None else float(config.budget) * (1 + _BUDGET_MARGIN)
