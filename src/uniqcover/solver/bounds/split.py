"""Any objective as a sum of parts that the relaxation knows: unique coverage, ordinary coverage and a linear term.

With a credit g from 0 to 1, an element is worth 1 - g for being covered exactly once and g for being covered at all.
Credits that fall by equal steps are ordinary coverage less a charge for each set. Both splits lose nothing. Any other
table is raised to one of these two shapes, which keeps every bound valid. A set that is decided is always counted
exactly, so branching closes the gap.

Under a depth, an element that still lacks r sets earns an r-th of its weight for each: the concave envelope.
Channels and interference are bounded by ordinary coverage.
"""

from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Longs, row_positions
from uniqcover.core.objective import UNIQUE
from uniqcover.core.rows import Rows
from uniqcover.solver.model import GAIN, NOTHING, WORTH, Copies, Model, objective_table
from uniqcover.solver.presolve import Subproblem

_UNIQUE_TABLE = objective_table(UNIQUE)


class Split(NamedTuple):
    """No feasible choice is worth more than its value in ``model`` plus what it earns from the soft rows."""

    model: Model
    """Its objective is unique coverage."""
    hard: int
    """The rows from this one on are soft. Each earns its ``scale`` for every set, up to its ``lower``."""
    covered: Longs
    """The element of each soft row."""


def split_objective(model: Model) -> Split:
    rows = model.rows
    if model.ways is not None:
        return _split_ways(model, model.ways)
    if np.array_equal(model.table, _UNIQUE_TABLE):
        return Split(model, rows.n_rows, np.zeros(0, np.int64))
    once, at_all, each = (model.weight * shares[model.base] for shares in _shares(model.table[:, WORTH], model.k))
    lacking = np.maximum(model.depth - model.base, 1).astype(np.int64)
    if model.depth > 1:
        at_all[lacking > np.minimum(model.frequency, model.k)] = 0
    covered, kept = np.flatnonzero(at_all), np.flatnonzero(at_all[model.members])
    numbers = (np.cumsum(at_all > 0) - 1).astype(np.uint32)[model.members[kept]]
    limits = lacking[covered], np.full(len(covered), model.n_sets), at_all[covered] / lacking[covered]
    soft = Rows(np.searchsorted(kept, model.offsets), numbers, np.ones(len(kept), np.int8), *limits)
    unique = model._replace(
        own=model.own + model.sums(each),
        weight=once,
        base=(model.base >= model.depth).astype(np.int32),
        table=_UNIQUE_TABLE,
        rows=Rows.join(model.n_sets, [rows, soft]),
    )
    if not once.any():
        empty = {name: getattr(unique, name)[:0] for name in ("members", "weight", "base", "frequency")}
        unique = unique._replace(offsets=np.zeros_like(model.offsets), **empty)
    return Split(unique, rows.n_rows, covered)


def _split_ways(model: Model, ways: Copies) -> Split:
    """Ordinary coverage of what the elements have yet to earn, by the copies that serve a way which is still empty."""
    count, lacking = len(ways.interchangeable), np.full(len(ways.weight), model.table[0, GAIN])
    elements, worths = ways.worths(NOTHING, model.table)
    lacking[elements] -= worths
    lacking *= ways.weight

    def cells(copies: Longs) -> tuple[Longs, Longs, Longs]:
        offsets, places = row_positions(ways.offsets, copies % max(1, ways.n_sets))
        entries = ways.entries[places].astype(np.int64)
        return offsets, entries, (entries >> 1) * count + np.repeat(copies // max(1, ways.n_sets), np.diff(offsets))

    taken = np.zeros(len(ways.element) * count, np.bool_)
    taken[cells(ways.fixed)[2]] = True
    offsets, entries, own = cells(ways.copies)
    elements = ways.element[entries >> 1].astype(np.int64)
    kept = np.flatnonzero((entries & 1 == 0) & ~taken[own] & (lacking[elements] > 0))
    covered, numbers = np.unique(elements[kept], return_inverse=True)
    limits = np.ones(len(covered), np.int64), np.full(len(covered), model.n_sets), lacking[covered] * 1.0
    soft = Rows(np.searchsorted(kept, offsets), numbers.astype(np.uint32), np.ones(len(kept), np.int8), *limits)
    relaxed = model.bare._replace(table=_UNIQUE_TABLE, rows=Rows.join(model.n_sets, [model.rows, soft]))
    return Split(relaxed, model.rows.n_rows, covered)


def renumbered(subproblem: Subproblem, split: Split) -> Subproblem:
    """``subproblem`` with its split model. A soft row is numbered after its element, beyond all hard rows."""
    if split.model is subproblem.model:
        return subproblem
    soft = (subproblem.elements[split.covered] if subproblem.model.ways is None else split.covered) + 2**31
    elements, entries = subproblem.elements[: len(split.model.weight)], subproblem.entries[: len(split.model.members)]
    return Subproblem(
        split.model, subproblem.sets, subproblem.fixed, elements, entries, np.concatenate([subproblem.rows, soft])
    )


def _shares(worth: Longs, k: int) -> Longs:
    """By an element's base count: its worth for being covered once, for being covered at all, and for each set."""
    shares = np.zeros((3, len(worth)), np.int64)
    depth = int(worth.argmax())
    shares[1, : depth - 1] = worth[depth]
    for base in range(depth - 1, len(worth) - 1):
        first = max(base, depth)  # From here the table never rises.
        last, ahead = max(base + k, first + 1), [*worth[first:].tolist(), int(worth[-1])]
        step = ahead[1] - ahead[0]
        # The table is flat beyond its end while the line goes on falling, so the highest count is tried as well.
        counts = [*range(first, min(last, len(worth))), last]
        straight = all(ahead[min(c - first, len(ahead) - 1)] <= ahead[0] + step * (c - first) for c in counts)
        if base >= depth:
            shares[:, base] = (0, 0, step) if straight else (-step, 0, 0)
        else:
            credit = max(ahead[1], 0)
            shares[:, base] = (0, ahead[0] - step, step) if straight else (ahead[0] - credit, credit, 0)
    return shares
