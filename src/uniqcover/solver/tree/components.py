"""Components: groups of sets that share no element and no row with the others.

A choice is worth the sum of its parts in the components, and meets the rows if each part does. So only the count and
the budget tie the parts together.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Flags, Longs, row_positions
from uniqcover.solver import params
from uniqcover.solver.model import NOTHING, WORTH, Model, most_sets

_SPLIT_WORK, _LINK_WORK, _CELL_WORK, _STEP_WORK, _STATE_WORK = 200_000, 20, 8, 50_000, 100
"""The work of a look and of each link in it; of a cell of an enumeration; of a NumPy step and of each state in it."""


class Decision(NamedTuple):
    """If the model has a feasible choice, a best one holds all of ``taken`` and otherwise only ``free`` sets."""

    taken: Longs
    free: Flags


class _Graph(NamedTuple):
    """The component of each set, element and row, and how many sets and how many of all three each component has."""

    of_set: Longs
    of_element: Longs
    of_row: Longs
    sizes: Longs
    nodes: Longs


class _Tables(NamedTuple):
    """Components of one size, with a line each. Column c of a line is the choice of the sets at the bits of c."""

    sets: Longs
    value: Longs
    cost: Longs
    feasible: Flags


def decide_components(model: Model, root: bool) -> Generator[int, None, Decision | None]:
    """Settle the small components of a model from `restrict`, if that is possible and cheap. Yields the work done."""
    if model.ways is not None or not _worth_a_look(model):
        return None
    graph = _graph(model)
    yield _SPLIT_WORK + _LINK_WORK * model.size
    cells = graph.nodes << np.minimum(graph.sizes, params.COMPONENT_SETS)
    small = (graph.sizes <= params.COMPONENT_SETS) & (cells <= params.COMPONENT_CELLS)
    rest = ~small[graph.of_set]
    allowed = params.ROOT_COMPONENT_WORK if root else params.NODE_COMPONENT_WORK
    if rest.any():
        if graph.sizes[small].max(initial=0) < params.COMPONENT_LEAST_SETS or not model.has_room_for(
            np.flatnonzero(rest)
        ):
            return None
    elif model.k < model.n_sets and _CELL_WORK * cells.sum() + 2 * _STEP_WORK * len(cells) > allowed:
        return None
    tables = yield from _enumerate(model, graph, small, cells)
    if not all(table.feasible.any(axis=1).all() for table in tables):
        return Decision(NOTHING, np.zeros_like(rest))
    # If each component's own best fits beside all of the rest, any choice can switch to those and lose nothing.
    taken = np.concatenate([_own_best(table) for table in tables])
    if len(taken) >= model.least and model.has_room_for(np.concatenate([taken, np.flatnonzero(rest)])):
        return Decision(taken, rest)
    best = None if rest.any() else (yield from _combine(model, tables, allowed))
    return None if best is None else Decision(best, rest)


def _worth_a_look(model: Model) -> bool:
    links = len(model.members) + len(model.rows.members)
    if links > params.COMPONENT_LINKS_PER_SET * model.n_sets or model.size > params.COMPONENT_MODEL_SIZE:
        return False
    # Where a limit may bind, little can be done unless every component is small.
    return model.k == model.n_sets or (
        model.n_sets <= params.COMBINED_SETS and model.frequency.max(initial=0) <= params.COMPONENT_SETS
    )


def _graph(model: Model) -> _Graph:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    rows, first_row = model.rows, model.n_sets + len(model.weight)
    total = first_row + rows.n_rows
    # Sets point to their elements, and rows to their sets.
    by_row = np.argsort(rows.members, kind="stable")
    row_ends = len(model.members) + np.cumsum(np.bincount(rows.members, minlength=rows.n_rows))
    offsets = np.concatenate([model.offsets, np.full(len(model.weight), len(model.members)), row_ends])
    targets = np.concatenate([model.members + np.int64(model.n_sets), rows.sets[by_row]])
    parts = (np.ones(len(targets)), targets.astype(np.int32), offsets.astype(np.int32))
    count, labels = connected_components(csr_array(parts, shape=(total, total)), directed=False)
    of_set, of_element, of_row = np.split(labels.astype(np.int64), [model.n_sets, first_row])
    return _Graph(of_set, of_element, of_row, np.bincount(of_set, minlength=count), np.bincount(labels))


def _enumerate(model: Model, graph: _Graph, small: Flags, cells: Longs) -> Generator[int, None, list[_Tables]]:
    """Every choice in each small component. An element or a row is known by the bits of the sets that it holds."""
    rows, worth = model.rows, model.table[:, WORTH]
    order, starts = np.argsort(graph.of_set, kind="stable"), np.cumsum(graph.sizes) - graph.sizes
    bit = np.zeros(model.n_sets)
    bit[order] = 2.0 ** np.minimum(np.arange(model.n_sets) - starts[graph.of_set[order]], params.COMPONENT_SETS)
    holders = np.bincount(model.members, np.repeat(bit, np.diff(model.offsets)), len(model.weight)).astype(np.int64)
    raising, lowering = (
        np.bincount(rows.members, bit[rows.sets] * (rows.signs == sign), rows.n_rows).astype(np.int64)
        for sign in (1, -1)
    )
    elements_of, rows_of = _Members.of(graph.of_element, len(small)), _Members.of(graph.of_row, len(small))
    tables = []
    for size in np.unique(graph.sizes[small]).tolist():
        bits, alike = _bits(size), np.flatnonzero(small & (graph.sizes == size))
        choices, ones = np.arange(2**size), bits.sum(axis=0)
        slices = np.cumsum(cells[alike]) // params.COMPONENT_CELLS
        for batch in np.split(alike, np.flatnonzero(np.diff(slices)) + 1):
            sets = order[starts[batch, None] + np.arange(size)]
            offsets, e = elements_of.take(batch)
            base = model.base[e, None]
            change = worth.take(base + ones[holders[e, None] & choices], mode="clip") - worth.take(base)
            value = model.own[sets] @ bits + _totals(model.weight[e, None] * change, offsets)
            offsets, r = rows_of.take(batch)
            load = ones[raising[r, None] & choices] - ones[lowering[r, None] & choices]
            broken = _totals((load < rows.lower[r, None]) | (load > rows.upper[r, None]), offsets)
            cost = model.cost[sets] @ bits
            tables.append(_Tables(sets, value, cost, (broken == 0) & (cost <= model.budget) & (ones <= model.k)))
            yield 2 * _STEP_WORK + _CELL_WORK * int(cells[batch].sum())
    return tables


class _Members(NamedTuple):
    """The elements, or the rows, of each component."""

    offsets: Longs
    order: Longs

    @classmethod
    def of(cls, labels: Longs, count: int) -> "_Members":
        return cls(np.append(0, np.cumsum(np.bincount(labels, minlength=count))), np.argsort(labels, kind="stable"))

    def take(self, components: Longs) -> tuple[Longs, Longs]:
        offsets, entries = row_positions(self.offsets, components)
        return offsets, self.order[entries]


def _bits(size: int) -> Longs:
    """Whether set i is in choice c, at [i, c]."""
    return (np.arange(2**size) >> np.arange(size)[:, None]) & 1


def _totals(lines: np.ndarray, offsets: Longs) -> Longs:
    """The sum of the lines from each offset to the next."""
    totals, filled = np.zeros((len(offsets) - 1, lines.shape[1]), np.int64), np.diff(offsets) > 0
    totals[filled] = np.add.reduceat(lines, offsets[:-1][filled], dtype=np.int64)
    return totals


def _own_best(table: _Tables) -> Longs:
    """The sets of each component's best choice. Among equals it is the first, which holds no set without need."""
    best = np.where(table.feasible, table.value, np.iinfo(np.int64).min).argmax(axis=1)
    return table.sets[_bits(table.sets.shape[1]).T[best] > 0]


def _combine(model: Model, tables: list[_Tables], allowed: float) -> Generator[int, None, Longs | None]:
    """The best choice of all, by a dynamic programme over the components, or None if that takes too much work.

    A state is a count, a cost and a value. One that another of the same count beats in cost and in value is dropped.
    If no choice is feasible, the empty one is returned.
    """
    # Where the budget alone keeps the count within k, counts need telling apart only up to the least.
    enough = model.least if model.k == most_sets(model.n_sets, model.cost, model.budget) else model.k + 1
    states, trail = np.zeros((3, 1), np.int64), []
    for table in tables:
        bits = _bits(table.sets.shape[1])
        ones = bits.sum(axis=0)
        for sets, value, cost, feasible in zip(*table, strict=True):
            choices = np.flatnonzero(feasible)
            options = np.stack([np.minimum(ones[choices], enough), cost[choices], value[choices]])
            kept = _undominated(options)
            choices, options = choices[kept], options[:, kept]
            work = 2 * _STEP_WORK + _STATE_WORK * (len(feasible) + states.shape[1] * len(choices))
            if (allowed := allowed - work) < 0:
                return None
            sums = (states[:, :, None] + options[:, None, :]).reshape(3, -1)
            kept = np.flatnonzero((sums[0] <= model.k) & (sums[1] <= model.budget))
            np.minimum(sums[0], enough, out=sums[0])
            kept = kept[_undominated(sums[:, kept])]
            states = sums[:, kept]
            trail.append((sets, bits, kept // len(choices), choices[kept % len(choices)]))
            yield work
    if not len(ends := np.flatnonzero(states[0] >= model.least)):
        return NOTHING
    state, parts = ends[states[2, ends].argmax()], []
    for sets, bits, before, choices in reversed(trail):
        parts.append(sets[bits[:, choices[state]] > 0])
        state = before[state]
    return np.concatenate(parts)


def _undominated(states: Longs) -> Longs:
    """The states that are worth more than all of the same count that cost no more."""
    count, cost, value = states
    order = np.lexsort((-value, cost, count))
    # With ranks for values, each count can be lifted above the one before, so that one running maximum serves all.
    height = (np.searchsorted(np.sort(value), value) + count * len(value))[order]
    return order[np.diff(np.maximum.accumulate(height), prepend=-1) > 0]
