"""What it costs to lose one chosen set, and which set stands in best."""

from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.core.channels import FREE, Ways
from uniqcover.core.problem import Problem
from uniqcover.core.ties import waste_ranks
from uniqcover.explain.tally import Tally, ValueTally, ViolationTally


class Replacement(NamedTuple):
    set: int | None = None
    """None if dropping the chosen set is no worse than any exchange."""
    loss: int | float | None = None
    """None if the rules allow neither."""


def replacements(problem: Problem, chosen: Longs) -> list[Replacement]:
    """For each copy of a feasible choice. A stand-in takes its best channel. Of equals, it wastes least."""
    numbers, sets = np.divmod(chosen, max(1, problem.system.n_sets))
    required = np.isin(sets, problem.include)
    if required.all():
        return [Replacement()] * len(sets)
    exchanges = _Exchanges(problem, sets, numbers)
    places = zip(sets.tolist(), numbers.tolist(), required, strict=True)
    return [Replacement() if fixed else exchanges.best_for(s, channel) for s, channel, fixed in places]


class _Exchanges:
    """When a set leaves, only the gains of those that it meets change. The others are ranked once."""

    def __init__(self, problem: Problem, sets: Longs, numbers: Longs) -> None:
        system, limits, channels = problem.system, problem.constraints, problem.channels
        width = channels.count if channels else 1
        self._value = ValueTally(
            system, problem.objective, channels.ways if channels else Ways.plain(system), sets, width
        )
        rules = [rule for rule in limits.rules if rule.rows.n_rows]
        self._rules = [ViolationTally(rule.rows, sets, width if rule.per_channel else 1) for rule in rules]
        for tally in (self._value, *self._rules):
            tally.add(sets, numbers)
        self._costs, self._spare = limits.costs, limits.capacity - limits.spent(sets)
        self._limited, self._may_drop = limits.budget is not None, len(sets) > limits.least
        self._open = np.ones((width, system.n_sets), np.bool_)
        self._open[:, sets] = self._open[:, limits.exclude] = False
        if channels is not None:
            self._open &= (channels.given == FREE) | (channels.given == np.arange(width)[:, None])
        addable = self._open.copy()
        for rule in self._rules:
            addable &= rule.gains == 0
        self._ranks, self._seen = waste_ranks(problem), np.zeros(system.n_sets, np.int64)
        copies = np.flatnonzero(addable)
        copies = copies[np.argsort(self._ranks[copies % system.n_sets], kind="stable")]
        self._ranked = copies[np.argsort(-self._value.gains.ravel()[copies], kind="stable")] % system.n_sets

    def best_for(self, leaver: int, channel: int) -> Replacement:
        value, room = self._value, self._spare + self._costs[leaver]
        with ExitStack() as stack:
            tallies: list[Tally] = [value, *self._rules]
            near = self._distinct(np.concatenate([stack.enter_context(t.without(leaver, channel)) for t in tallies]))
            far = self._ranked[self._costs[self._ranked] <= room] if self._limited else self._ranked
            sets = np.concatenate([near, far[: len(near) * len(value.gains) + 1]])
            allowed, may_drop = self._open[:, sets] & (self._costs[sets] <= room), self._may_drop
            for rule in self._rules:  # The leaver would mend all that its leaving broke, and so must its stand-in.
                mended = rule.gains[channel % len(rule.gains), leaver]
                allowed &= rule.gains[:, sets] == mended
                may_drop &= mended == 0
            own, gains = value.gains[channel, leaver], value.gains[:, sets][allowed]
        if not len(gains) or (may_drop and gains.max() <= value.noise):
            return Replacement(None, value.reported(own) if may_drop else None)
        best = np.sort(np.broadcast_to(sets, allowed.shape)[allowed][gains >= gains.max() - value.noise])
        return Replacement(int(best[self._ranks[best].argmin()]), value.reported(own - gains.max()))

    def _distinct(self, sets: Longs) -> Longs:
        """Quicker than sorting."""
        self._seen[sets] = places = np.arange(len(sets))
        return sets[self._seen[sets] == places]
