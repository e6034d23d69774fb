"""What one more set would add to a choice, for all other sets at once."""

from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Floats, Longs, row_positions
from uniqcover.core.channels import FREE, Channels
from uniqcover.core.objective import Objective
from uniqcover.core.problem import Problem


class Gains(NamedTuple):
    """A row for each set that may be added, on each channel that it may take."""

    copies: Longs
    net: Floats
    moved: Floats
    """What is won and what is lost, added up."""


def gains_of(problem: Problem, chosen: Longs, addable: Longs) -> Gains:
    """``chosen`` holds copies, and ``addable`` the sets that fit beside them if channels are ignored."""
    system, objective = problem.system, problem.objective
    if not len(addable):
        return Gains(addable, np.zeros(0), np.zeros(0))
    if problem.planned:
        return _on_channels(problem, problem.planned, chosen, addable)
    counts, sets = system.cover_counts(chosen), system.to_sparse()[addable]
    changes = system.float_weights() * (_worth(objective, counts + 1) - _worth(objective, counts))
    return Gains(addable, sets @ changes, sets @ np.abs(changes))


def _on_channels(problem: Problem, channels: Channels, chosen: Longs, addable: Longs) -> Gains:
    """An element earns on a channel what its ways there add up to, and in all the best of that."""
    from scipy.sparse import csr_array

    system, objective, element = problem.system, problem.objective, channels.ways.element
    numbers, sets = np.divmod(chosen, system.n_sets)

    def counted(channel: int) -> tuple[Longs, Floats]:
        _, ways, steps = _entries(channels, sets[numbers == channel])
        counts = np.bincount(ways, steps, len(element)).astype(np.int64)
        return counts, np.bincount(element, _worth(objective, counts), system.n_elements).astype(np.float64)

    best, second = np.zeros((2, system.n_elements))
    for channel in range(channels.count):
        here = counted(channel)[1]
        best, second = np.maximum(best, here), np.maximum(second, np.minimum(best, here))
    parts = []
    for channel in range(channels.count):
        counts, here = counted(channel)
        fitting = addable[np.isin(channels.given[addable], (FREE, channel))]
        if any(rule.per_channel for rule in problem.constraints.rules):
            fitting = fitting[system.to_sparse()[fitting] @ system.cover_counts(sets[numbers == channel]) == 0]
        offsets, ways, steps = _entries(channels, fitting)
        change = _worth(objective, counts[ways] + steps) - _worth(objective, counts[ways])
        cells = csr_array((change, element[ways], offsets), shape=(len(fitting), system.n_elements))
        cells.sum_duplicates()
        at, elsewhere = cells.indices, np.where(here == best, second, best)
        cells.data = np.maximum(here[at] + cells.data, elsewhere[at]) - best[at]
        weights = system.float_weights()
        parts.append((fitting + channel * system.n_sets, cells @ weights, abs(cells) @ weights))
    return Gains(*map(np.concatenate, zip(*parts, strict=True)))


def _entries(channels: Channels, sets: Longs) -> tuple[Longs, Longs, Longs]:
    """Where the entries of each set begin, their ways, and what they add to the counts of those."""
    offsets, places = row_positions(channels.ways.offsets, sets)
    ways, disturbs = np.divmod(channels.ways.entries[places].astype(np.int64), 2)
    return offsets, ways, 1 + disturbs


def _worth(objective: Objective, counts: Longs) -> Floats:
    return np.array(objective.shares, float)[np.minimum(counts, objective.last_count)]
