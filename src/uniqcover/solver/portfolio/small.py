"""A problem with few choices is solved by scoring them all with NumPy, sooner than Numba could even be loaded.

Whether that is done depends only on what is asked, so the answer is the same whatever the cache of kernels holds.
The few kernels that formulate the problem and polish its answer then run uncompiled.
"""

import math
import time
from collections.abc import Iterator

import numpy as np

from uniqcover.base.arrays import Floats, Longs, Signs, row_positions
from uniqcover.core.constraints import fits
from uniqcover.core.problem import Problem
from uniqcover.solver.formulation import Formulation
from uniqcover.solver.incumbent import Solution
from uniqcover.solver.model import WORTH, Model
from uniqcover.solver.portfolio.monitor import Outcome, SolveMonitor
from uniqcover.solver.portfolio.solve import Solve
from uniqcover.solver.settings import Settings

MOST_CELLS = 2e7
"""Choices times the counts that each needs. So many take about 0.1 s, for which the clock can go unwatched."""
_CELLS_PER_CHOICE = 200
"""The work of listing and ranking a choice. It also keeps a choice to so few sets that every count fits in a byte."""
_MOST_ENTRIES = 25_000
"""Sets, memberships and entries of rules. An uncompiled kernel takes a few microseconds for each."""
_ENTRY_ON_CHANNELS = 4
"""How many times as long it takes for each copy of an entry, with channels or interference."""
_MOST_SEARCHES = 25
"""The limits of a sweep, and the alternatives that are sought one after another. Ranking the lower limits of a sweep
may take as long again as so many of the largest enumerations."""
_LEAST_LOAD = 0.05
"""What the smallest enumeration takes, as a share of the largest."""
_BATCH_CELLS = 15_000
"""Cells that are scored at once, and stay in the processor's cache meanwhile."""


def suits(problem: Problem, sweep: bool) -> bool:
    """Whether all the searches of a run are to be enumerations."""
    in_turn = problem.min_difference > 1 or problem.planned or problem.target
    limits = min(problem.k or 0, problem.system.n_sets) if sweep else 0
    searches = (problem.top or 0 if in_turn else 0) + limits
    rankings = (limits - 1) * (problem.top if in_turn else 1) if limits and problem.top else 0
    return searches <= _MOST_SEARCHES and (load := _load(problem)) <= 1 and rankings * load <= _MOST_SEARCHES


def is_small(problem: Problem) -> bool:
    """Whether one search of it is quick as an enumeration."""
    return _load(problem) <= 1


def _load(problem: Problem) -> float:
    """The work of one enumeration as a share of the most that is allowed, or infinity if it is more."""
    system, limits, channels = problem.system, problem.constraints, problem.planned
    entries, width, copies = system.n_memberships, system.n_elements, 1
    if channels:
        entries, width, copies = len(channels.ways.entries), len(channels.ways.element) + system.n_sets, channels.count
    entries += system.n_sets + sum(len(rule.rows.members) for rule in limits.rules)
    entries *= copies * (_ENTRY_ON_CHANNELS if channels else 1)
    if entries > _MOST_ENTRIES:
        return math.inf
    width = _CELLS_PER_CHOICE + copies * (width + sum(rule.rows.n_rows for rule in limits.rules))
    decided = len(problem.decided)
    sets, choices = int(problem.free.sum()) + len(problem.include) - decided, 0
    for count in range(max(1, min(sets, limits.most - decided)) + 1):
        choices += math.comb(sets, count) * copies**count
        if choices * width > MOST_CELLS:
            return math.inf
    return max(_LEAST_LOAD, entries / _MOST_ENTRIES, choices * width / MOST_CELLS)


def enumerated(
    problem: Problem, formulation: Formulation, settings: Settings, start: Longs
) -> tuple[SolveMonitor, Outcome]:
    """The best choices of a formulation, with their proof."""
    run, began = Solve(problem, settings, start=start, formulation=formulation), time.perf_counter()
    run.report(_best_of_all(formulation.model, formulation.free, run.incumbent.size, _wastes(problem)))
    run.report([], run.incumbent.threshold)
    run.statistics.add("enumeration", calls=1, seconds=time.perf_counter() - began)
    return run.monitor, run.outcome(lambda: None)


def _wastes(problem: Problem) -> Floats:
    """What each set or copy adds to the number of closed sites and to the cost, which break ties in that order."""
    wastes = np.zeros((problem.system.n_sets, 2))
    if problem.existing is not None:
        wastes[problem.existing, 0] = -1
    if problem.system.costs is not None:
        wastes[:, 1] = problem.system.costs
    return np.tile(wastes, (problem.planned.count if problem.planned else 1, 1))


def _best_of_all(model: Model, free: Longs, wanted: int, wastes: Floats) -> list[Solution]:
    """The ``wanted`` best feasible choices among the ``free`` sets. Of equals, those that waste least come first."""
    scorer = _Scorer(model, free)
    found: list[tuple[int, list[float], Longs]] = []
    for choices in _choices(model, free):
        choices, values = scorer.feasible(choices)
        wasted = wastes[free[choices]].sum(axis=1)
        best = np.lexsort((*wasted.T[::-1], -values))[:wanted]
        found += zip(values[best].tolist(), wasted[best].tolist(), free[choices[best]], strict=True)
    found.sort(key=lambda entry: (-entry[0], entry[1]))
    return [Solution(value, chosen) for value, _, chosen in found[:wanted]]


def _choices(model: Model, free: Longs) -> Iterator[Longs]:
    """For each size, the choices within the count and the budget, as rows of rising places in ``free``."""
    choices, cost = np.zeros((1, 0), np.int64), model.cost[free]
    owner = free if model.ways is None else model.ways.copies[free] % max(1, model.ways.n_sets)
    for size in range(model.k + 1):
        if size:
            firsts = choices[:, -1] + 1 if size > 1 else np.zeros(len(choices), np.int64)
            shorter = np.repeat(np.arange(len(choices)), len(free) - firsts)
            added = np.arange(len(shorter)) - np.searchsorted(shorter, shorter) + firsts[shorter]
            choices = np.column_stack([choices[shorter], added])
            # Two copies of one set would break a row anyway, and are too many to list.
            choices = choices[(owner[choices[:, :-1]] != owner[choices[:, -1:]]).all(axis=1)]
        choices = choices[fits(size, cost[choices].sum(axis=1), model.k, model.budget)]
        if not len(choices):
            return
        if size >= model.least:
            yield choices


class _Scorer:
    """Holds what each free set adds to the load of each row, and to the count of each element or way."""

    def __init__(self, model: Model, free: Longs) -> None:
        self._model, self._own, rows, ways = model, model.own[free], model.rows, model.ways
        self._loads = _dense(rows.offsets, free, rows.members, rows.signs, rows.n_rows)
        if ways is None:
            ones = np.ones(len(model.members), np.int8)
            self._counts = _dense(model.offsets, free, model.members, ones, len(model.weight))
            return
        (channels, sets), count = np.divmod(ways.copies[free], max(1, ways.n_sets)), len(ways.interchangeable)
        served = _dense(ways.offsets, sets, ways.entries >> 1, 1 + (ways.entries & 1), len(ways.element))
        self._counts = np.zeros((len(free), len(ways.element) * count), np.int8)
        for channel in range(count):
            self._counts[channels == channel, channel::count] = served[channels == channel]

    def feasible(self, choices: Longs) -> tuple[Longs, Longs]:
        """Those of some choices that meet the rows, and their values."""
        rows, width = self._model.rows, _CELLS_PER_CHOICE + self._loads.shape[1] + self._counts.shape[1]
        kept, values = [], []
        for batch in np.array_split(choices, min(len(choices), 1 + len(choices) * width // _BATCH_CELLS)):
            loads = self._loads[batch].sum(axis=1, dtype=np.int8)
            kept.append(batch[((rows.lower <= loads) & (loads <= rows.upper)).all(axis=1)])
            values.append(self._values(kept[-1]))
        return np.concatenate(kept), np.concatenate(values)

    def _values(self, choices: Longs) -> Longs:
        model, worth, counts = self._model, self._model.table[:, WORTH], self._counts[choices].sum(1, dtype=np.int8)
        if (ways := model.ways) is None:
            change = worth.take(model.base + counts, mode="clip") @ model.weight - worth[model.base] @ model.weight
            return model.constant + self._own[choices].sum(axis=1) + change
        elements, firsts = np.unique(ways.element, return_index=True)
        best = np.maximum.reduceat(worth.take(counts, mode="clip"), firsts * len(ways.interchangeable), axis=1)
        return best @ ways.weight[elements]


def _dense(offsets: Longs, sets: Longs, columns: np.ndarray, entries: np.ndarray, width: int) -> Signs:
    """Some rows of a sparse matrix."""
    own, places = row_positions(offsets, sets)
    matrix = np.zeros((len(sets), width), np.int8)
    np.add.at(matrix, (np.repeat(np.arange(len(sets)), np.diff(own)), columns[places]), entries[places].astype(np.int8))
    return matrix
