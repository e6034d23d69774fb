"""The problem as the search and the bounds see it: whole numbers, and only what is still undecided."""

from collections.abc import Generator
from typing import NamedTuple, TypeVar

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Indexes, Ints, Longs, row_positions
from uniqcover.base.jit import inlined_helper, no_alloc
from uniqcover.core import constraints
from uniqcover.core.channels import Ways
from uniqcover.core.objective import Objective
from uniqcover.core.rows import Rows

NOTHING: Longs = np.zeros(0, np.int64)
FREE = 1e-30
"""Stands for a cost of 0 in a ratio, which then ranks above all others."""
Steps = Generator[int, None, None]
"""Work in progress. It yields the work done, a slice at a time, so that the caller can stop or switch."""
Holders = tuple[Longs, Indexes]
_Numbers = TypeVar("_Numbers", Longs, Floats)

WORTH, GAIN = range(2)
"""The columns of ``Model.table``: what a unit of weight earns at a count, and what one more set adds to that."""

within_limits = inlined_helper(constraints.fits)


class Copies(NamedTuple):
    """With channels or interference, a model's sets are copies, and these ways take the place of its elements."""

    offsets: Longs
    entries: Indexes
    element: Indexes
    """These three are the `Ways`."""
    first_ways: Longs
    """Those of element e are numbered from ``first_ways[e]``."""
    starts: Longs
    holders: Indexes
    """From ``starts[w]``, the entries of way w: twice a set's number, plus 1 if it only disturbs."""
    weight: Longs
    sizes: Longs
    """The most that each set can earn."""
    interchangeable: Flags
    """For each channel, whether no set is given it."""
    copies: Longs
    """The copy that each of the model's sets is."""
    fixed: Longs
    """The copies that are decided."""

    @property
    def n_sets(self) -> int:
        return len(self.sizes)

    def worths(self, copies: Longs, table: Longs) -> tuple[Longs, Longs]:
        """The elements that these and the decided copies reach, and what a unit of each one's weight earns."""
        elements, counts = Ways(*self[:3]).load(np.concatenate([self.fixed, copies])).fewest()
        return elements, table[:, WORTH].take(counts, mode="clip")

    def twins(self, s: int) -> Flags:
        """The model's sets that differ from set ``s`` only in the name of a channel that nothing uses yet."""
        unused, (channels, sets) = self.interchangeable.copy(), np.divmod(self.copies, self.n_sets)
        unused[self.fixed // self.n_sets] = False
        return (sets == sets[s]) & unused[channels] & unused[channels[s]]


class Model(NamedTuple):
    """Choose ``least`` to ``k`` sets within the ``rows`` and the ``budget``. Without one, it and every cost are 0.

    A choice is worth ``constant``, plus ``own`` for each chosen set, plus the change in the elements' worth.
    """

    offsets: Longs
    members: Indexes
    own: Longs
    """For each set, what choosing it changes on the elements that no other set holds."""
    cost: Longs
    weight: Longs
    base: Ints
    """For each element, how many sets that are already decided hold it."""
    frequency: Ints
    table: Longs
    """The objective, with a row for each count up to the one from which nothing changes."""
    rows: Rows
    least: int
    k: int
    budget: int
    constant: int
    ways: Copies | None = None
    """Kernels take them as an argument of their own, beside the `bare` model, so that they cost others nothing."""

    @property
    def n_sets(self) -> int:
        return len(self.own)

    @property
    def last_count(self) -> int:
        return len(self.table) - 1

    @property
    def depth(self) -> int:
        """The count at which an element earns most. From there on the table never rises."""
        return int(self.table[:, WORTH].argmax())

    @property
    def covering(self) -> bool:
        """Whether sets only cost, so that the aim is to meet the rows cheaply."""
        return self.ways is None and not len(self.weight) and self.rows.n_rows > 0 and bool((self.own <= 0).all())

    @property
    def size(self) -> int:
        """The work of one pass over the model."""
        ways = 0 if self.ways is None else len(self.ways.entries) * self.n_sets // max(1, self.ways.n_sets)
        return len(self.members) + len(self.own) + len(self.weight) + len(self.rows.members) + ways

    @property
    def bare(self) -> "Model":
        """The limits and the rows, without any ways."""
        return self if self.ways is None else self._replace(ways=None)

    def value(self, chosen: Longs) -> int:
        """Count the value of a choice from scratch."""
        if self.ways is not None:
            elements, worths = self.ways.worths(self.ways.copies[chosen], self.table)
            return int(self.ways.weight[elements] @ worths)
        _, entries = row_positions(self.offsets, chosen)
        counts = self.base + np.bincount(self.members[entries], minlength=len(self.base))
        change = self.table[:, WORTH].take(counts, mode="clip") - self.table[:, WORTH].take(self.base)
        return self.constant + int(self.own[chosen].sum() + self.weight @ change)

    def sums(self, per_element: _Numbers) -> _Numbers:
        """For each set, the sum of ``per_element`` over its members."""
        out = np.zeros(self.n_sets, per_element.dtype)
        _row_sums(self.offsets, self.members, per_element, out)
        return out

    def potentials(self) -> Longs:
        """For each set, the most that adding it to any choice can gain."""
        if self.ways is not None:
            return self.ways.sizes[self.ways.copies % max(1, self.ways.n_sets)]
        best_ahead = np.maximum.accumulate(self.table[::-1, GAIN])[::-1]
        return self.own + self.sums(self.weight * best_ahead.take(self.base))

    def first_gains(self) -> Longs:
        """For each set, what adding it to the empty choice gains."""
        return self.own + self.sums(self.weight * self.table[:, GAIN].take(self.base))

    def fit(self, ranked: Longs) -> Longs:
        """The longest start of ``ranked`` that is within the count and the budget."""
        counts = np.arange(1, len(ranked) + 1)
        return ranked[constraints.fits(counts, np.cumsum(self.cost[ranked]), self.k, self.budget)]

    def admits(self, chosen: Longs) -> bool:
        """Whether ``chosen`` is feasible."""
        return len(chosen) >= self.least and self.has_room_for(chosen) and self.rows.admits(chosen)

    def has_room_for(self, chosen: Longs) -> bool:
        """Whether ``chosen`` is within the count and the budget."""
        return bool(constraints.fits(len(chosen), self.cost[chosen].sum(), self.k, self.budget))

    def possible(self) -> bool:
        """False if counting shows that no choice in this subproblem is feasible."""
        return self.least <= self.k and self.rows.possible(self.k)

    def floor(self) -> int:
        """A value well below that of every choice."""
        if self.ways is not None:
            return -1
        worth = self.table[:, WORTH]
        lowest = self.constant + int(
            np.minimum(self.own, 0).sum() + self.weight @ (worth.min() - worth.take(self.base))
        )
        return lowest - 1 - abs(lowest) // 2

    @property
    def constrained(self) -> bool:
        """Whether there are rules besides the count and the budget."""
        return bool(self.least or self.rows.n_rows)

    def holders(self) -> Holders:
        """The transpose: the sets that hold element e are ``sets[starts[e]:starts[e + 1]]``."""
        return transposed(self.offsets, self.members, self.frequency)


def transposed(offsets: Longs, members: Indexes, frequency: Ints | Longs) -> Holders:
    """For each member, the sets that hold it. ``frequency`` says how many do."""
    starts = np.zeros(len(frequency) + 1, np.int64)
    np.cumsum(frequency, out=starts[1:])
    sets = np.empty_like(members)
    _transpose(offsets, members, starts.copy(), sets)
    return starts, sets


def objective_table(objective: Objective) -> Longs:
    counts = np.arange(objective.last_count + 1)
    return np.column_stack([objective.worth(counts), objective.add_gain(counts)])


def most_sets(k: int, cost: Longs, budget: int) -> int:
    """The most sets that any choice can hold."""
    if k >= len(cost) or k * int(cost.max()) > budget:
        return min(k, int(np.searchsorted(np.cumsum(np.sort(cost)), budget, side="right")))
    return k


def top(score: Floats | Longs, count: int) -> Longs:
    """The positions of the ``count`` highest scores, in no order."""
    return np.arange(len(score)) if count >= len(score) else np.argpartition(-score, count)[:count]


@no_alloc
def _row_sums(offsets: Longs, members: Indexes, per_element: _Numbers, out: _Numbers) -> None:
    for s in range(len(out)):
        total = out[s]
        for e in members[offsets[s] : offsets[s + 1]]:
            total += per_element[e]
        out[s] = total


@no_alloc
def _transpose(offsets: Longs, members: Indexes, cursor: Longs, sets: Indexes) -> None:
    for s in range(len(offsets) - 1):
        for e in members[offsets[s] : offsets[s + 1]]:
            sets[cursor[e]] = s
            cursor[e] += 1
