"""The order in which to build or launch the sets of a choice."""

import heapq

import numpy as np

from uniqcover.base.arrays import Flags, Longs, row_positions
from uniqcover.core.channels import Channels, Ways
from uniqcover.core.objective import Objective
from uniqcover.core.set_system import SetSystem
from uniqcover.explain.tally import ValueTally


def ladder(
    system: SetSystem, copies: Longs, objective: Objective, channels: Channels | None, given: Flags
) -> list[tuple[int, int | float]]:
    """For each copy, its place in the order, from 1, and what it adds there. The gains add up to the value.

    Each step takes the set that adds most, and of equals the first. Those that are ``given`` go before all others.
    """
    numbers, sets = np.divmod(copies, max(1, system.n_sets))
    ways = _of_sets(system, sets, channels)
    tally = ValueTally(system, objective, ways, places := np.arange(len(sets)), channels.count if channels else 1)
    steps: dict[int, tuple[int, int | float]] = {}

    def ranked(some: Longs) -> list[tuple[bool, int | float, int]]:
        losses = (-tally.gains[numbers[some], some]).tolist()
        return list(zip((~given[some]).tolist(), losses, some.tolist(), strict=True))

    heapq.heapify(waiting := ranked(places))
    while len(steps) < len(sets):
        _, loss, place = heapq.heappop(waiting)
        if place not in steps and -loss == tally.gains[numbers[place], place]:  # Else the entry is out of date.
            steps[place] = len(steps) + 1, tally.reported(-loss)
            for entry in ranked(np.unique(tally.add(places[place : place + 1], numbers[place : place + 1]))):
                if entry[2] not in steps:
                    heapq.heappush(waiting, entry)
    return [steps[place] for place in range(len(sets))]


def _of_sets(system: SetSystem, sets: Longs, channels: Channels | None) -> Ways:
    """The ways, with the entries of these sets alone."""
    if channels is None:
        offsets, positions = row_positions(system.offsets, sets)
        entries = system.members[positions].view(np.uint32) << np.uint32(1)
        return Ways(offsets, entries, np.arange(system.n_elements, dtype=np.uint32))
    offsets, positions = row_positions(channels.ways.offsets, sets)
    return channels.ways._replace(offsets=offsets, entries=channels.ways.entries[positions])
