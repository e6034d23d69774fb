"""A problem with channels or interference as a model whose sets are copies: one for each set on each channel."""

import numpy as np

from uniqcover.base.arrays import Indexes, Longs
from uniqcover.base.jit import no_alloc
from uniqcover.core.channels import FREE, Channels
from uniqcover.core.problem import Problem
from uniqcover.core.rows import Rows
from uniqcover.core.rules import Rule
from uniqcover.solver.model import GAIN, NOTHING, Copies, Model


def on_channels(
    problem: Problem, channels: Channels, rules: list[Rule], weight: Longs, table: Longs
) -> tuple[Model, Longs]:
    """The model, and the copies that may be chosen. Nothing is decided in it: rows ask for the included sets."""
    limits, count, m = problem.constraints, channels.count, problem.system.n_sets
    allowed = problem.free.copy()
    allowed[problem.include] = True
    fitting = (channels.given == FREE) | (channels.given == np.arange(count)[:, None])
    model = Model(
        np.zeros(m * count + 1, np.int64),
        np.zeros(0, np.uint32),
        np.zeros(m * count, np.int64),
        np.tile(limits.costs, count),
        NOTHING,
        np.zeros(0, np.int32),
        np.zeros(0, np.int32),
        table,
        _rows(problem, rules, count),
        limits.least,
        min(int(allowed.sum()), limits.most),
        limits.capacity,
        0,
        _copies(channels, weight, int(table[0, GAIN])),
    )
    return model, np.flatnonzero(fitting & allowed)


def _rows(problem: Problem, rules: list[Rule], count: int) -> Rows:
    """The rules count sets whatever their channels, but for those that hold on each channel apart."""
    m, parts = problem.system.n_sets, []
    sets = np.tile(np.arange(m), count)
    for rule in rules:
        rows = rule.rows.take(sets) if count > 1 else rule.rows
        if rule.per_channel:
            shift = np.repeat(np.arange(count, dtype=np.uint32) * rows.n_rows, len(rule.rows.members))
            ones = np.ones(rows.n_rows * count, np.int64)
            rows = Rows(rows.offsets, rows.members + shift, rows.signs, 0 * ones, ones, np.ones(len(ones)))
        parts.append(rows)
    if count > 1:
        parts.append(Rows.of(m * count, np.arange(m * count), sets, 0, np.ones(m)))
    # Negative signs keep these apart from the groups' leasts, which may ask for the same sets.
    included = (problem.include + m * np.arange(count)[:, None]).ravel()
    owners = np.tile(np.arange(len(problem.include)), count)
    parts.append(Rows.of(m * count, included, owners, -count, np.full(len(problem.include), -1), -1))
    return Rows.join(m * count, parts)


def _copies(channels: Channels, weight: Longs, whole: int) -> Copies:
    offsets, entries, element = channels.ways
    starts, holders = np.zeros(len(element) + 2, np.int64), np.empty_like(entries)
    sizes = np.zeros(len(offsets) - 1, np.int64)
    _transpose(offsets, entries, weight[element] * whole, starts, holders, sizes)
    first_ways = np.searchsorted(element, np.arange(len(weight) + 1))
    interchangeable = ~np.isin(np.arange(channels.count), channels.given)
    copies = np.arange(len(sizes) * channels.count)
    return Copies(*channels.ways, first_ways, starts[:-1], holders, weight, sizes, interchangeable, copies, NOTHING)


@no_alloc
def _transpose(offsets: Longs, entries: Indexes, worth: Longs, starts: Longs, holders: Indexes, sizes: Longs) -> None:
    """``starts`` has a spare place, so that each entry can first serve as the cursor of the way before it."""
    for entry in entries:
        starts[(entry >> 1) + 2] += 1
    for way in range(1, len(starts)):
        starts[way] += starts[way - 1]
    for s in range(len(sizes)):
        for entry in entries[offsets[s] : offsets[s + 1]]:
            holders[starts[(entry >> 1) + 1]] = 2 * s + (entry & 1)
            starts[(entry >> 1) + 1] += 1
            sizes[s] += 0 if entry & 1 else worth[entry >> 1]
