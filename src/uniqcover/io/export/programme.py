"""A problem as a linear programme in binary variables, in the user's units.

x is 1 for a chosen set. An element that several sets hold has a z for each count from 1 to the one from which its
worth stays the same. At most one of them is 1, and two rows tie it to the number c of chosen sets that hold it:
sum(j z_j) <= c <= sum(j z_j), but with the largest possible count in place of the last j on the right. So the x decide
every z, and the objective is exact whatever the signs and the order of the credits.

With a target, that objective becomes a row, and the size is minimised. A target of everything needs no z: each element
has a covering or a partitioning row.

With channels or interference, a set has a y for each channel that it may take, and they add up to its x. An element has
a z for each way, channel and count that earns something, and at most one of them is 1. That z needs a set that serves
the way, and no more sets than its count that serve or disturb it. No credit is negative, so the best way is taken.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from scipy import sparse

from uniqcover.base.arrays import Floats
from uniqcover.core.channels import FREE, Channels
from uniqcover.core.problem import Problem
from uniqcover.core.target import Target, holder_counts
from uniqcover.io.export.names import legend, stems

_HEADING = "Written by uniqcover. Every variable is binary."
_PLAIN = (
    "x_ID is 1 if the set ID is chosen. z_ID.J is 1 if J chosen sets hold the element ID; its last J means J or more.",
    "What needs no z, because it cannot be covered twice, is counted in the value of its sets.",
)
_PLANNED = (
    "x_ID is 1 if the set ID is chosen, and y_ID.C is 1 if it is on the channel in place C.",
    "z_ID.C.J is 1 if the element ID earns on channel C what J sets earn it. It earns once.",
    "Under a margin, z_ID.wayN.C.J is that for the Nth set that could serve it.",
)
_LEGEND = "An id that is no valid name is changed, and its position is put before it. These names stand for:"


@dataclass
class Programme:
    """Optimise ``objective`` so that each row of `matrix` stands to its entry of ``sides`` as its sense says."""

    columns: list[str]
    objective: Floats
    comments: list[str]
    minimises: bool = False
    rows: list[str] = field(default_factory=list)
    senses: list[str] = field(default_factory=list)
    """One of "<=", ">=" and "=" for each row."""
    sides: list[float] = field(default_factory=list)
    _blocks: list[Any] = field(default_factory=list)
    _channels: list[Any] = field(default_factory=list)
    """For each channel, a matrix with a row for each set and a 1 in the column of its y."""

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """The programme whose optimum is the problem's."""
        system = problem.system
        ends = stems(system.set_ids)
        comments = [_HEADING, *(_PLANNED if problem.planned else _PLAIN), _LEGEND, *_changed("x", ends, system.set_ids)]
        self = cls([f"x{end}" for end in ends], np.zeros(0), comments)
        if problem.planned:
            self._add_channels(problem.planned, ends)
        self._add_limits(problem)
        self._add_rules(problem)
        if problem.target is None:
            self._add_value(problem)
        else:
            self._add_target(problem, problem.target)
        return self

    @property
    def aim(self) -> str:
        """The name of the objective."""
        return "size" if self.minimises else "value"

    def matrix(self) -> Any:
        """The coefficients as compressed rows."""
        for block in self._blocks:
            block.resize((block.shape[0], len(self.columns)))
        return sparse.vstack([sparse.csr_array((0, len(self.columns))), *self._blocks], format="csr")

    def _add(self, names: list[str], block: Any, sense: str, sides: Any) -> None:
        """Rows without terms are left out: a checked problem has none that could fail."""
        block = sparse.csr_array(block, dtype=np.float64)
        used = np.flatnonzero(np.diff(block.indptr))
        self._blocks.append(block[used])
        self.rows += [names[row] for row in used.tolist()]
        self.senses += [sense] * len(used)
        self.sides += np.broadcast_to(np.asarray(sides, np.float64), len(names))[used].tolist()

    def _add_channels(self, channels: Channels, ends: list[str]) -> None:
        numbers, sets = np.nonzero((channels.given == FREE) | (channels.given == np.arange(channels.count)[:, None]))
        self.columns += [f"y{ends[s]}.{c + 1}" for c, s in zip(numbers.tolist(), sets.tolist(), strict=True)]
        shape, places = (len(ends), len(self.columns)), len(ends) + np.arange(len(sets))
        for c, name in enumerate(channels.names):
            self._channels.append(_entries(1, sets[numbers == c], places[numbers == c], shape))
            self.comments += () if name is None else legend(f"channel{c + 1}", name)
        own = _entries(1, np.arange(len(ends)), np.arange(len(ends)), shape)
        self._add([f"tune{end}" for end in ends], sum(self._channels) - own, "=", 0)

    def _add_limits(self, problem: Problem) -> None:
        limits, sets = problem.constraints, np.arange(problem.system.n_sets)[None]
        self._add(["max_sets"], np.ones(sets.shape), "<=", limits.most)
        if limits.least:
            self._add(["min_sets"], np.ones(sets.shape), ">=", limits.least)
        if limits.budget is not None:
            self._add(["budget"], problem.system.exact_costs().astype(np.float64)[None], "<=", limits.budget)
        self._add(["must_choose"], np.isin(sets, limits.include), "=", len(limits.include))
        self._add(["must_leave"], np.isin(sets, limits.exclude), "=", 0)

    def _add_rules(self, problem: Problem) -> None:
        number = 0
        for rule in problem.constraints.rules:
            channels = self._channels if rule.per_channel else []
            rows = rule.rows._replace(upper=np.ones_like(rule.rows.upper)) if channels else rule.rows
            rows, originals = rows.pruned(problem.system.n_sets)
            names = [f"rule{number + row}" for row in range(1, rows.n_rows + 1)]
            number += rows.n_rows
            for name, row in zip(names, originals.tolist(), strict=True):
                self.comments += legend(name, rule.row_name(row))
            shape = (rows.n_rows, problem.system.n_sets)
            block = sparse.csr_array((rows.signs, (rows.members, rows.sets)), shape=shape)
            if channels:
                names = [f"{name}.{c + 1}" for c in range(len(channels)) for name in names]
                block = sparse.vstack([block @ channel for channel in channels], format="csr")
            lower, upper = (np.tile(sides, len(channels) or 1) for sides in (rows.lower, rows.upper))
            for end, sense, sides, binding in (
                ("min", ">=", lower, lower > -(block < 0).sum(axis=1)),
                ("max", "<=", upper, upper < (block > 0).sum(axis=1)),
            ):
                kept = np.flatnonzero(binding)
                self._add([f"{names[row]}_{end}" for row in kept.tolist()], block[kept], sense, sides[kept])

    def _add_target(self, problem: Problem, target: Target) -> None:
        system = problem.system
        if target.everything and not problem.planned:
            self._add_cover(problem)
        else:
            self._add_value(problem)
            need = float(math.ceil(target.need) if problem.whole else target.need)
            self._add(["target"], self.objective[None], ">=", need)
            if need > 0 and not self.objective.any():  # That row has no terms, and must still fail.
                self._add(["out_of_reach"], np.ones((1, system.n_sets)), "<=", -1)
        self.objective, self.minimises = np.zeros(len(self.columns)), True
        self.objective[: system.n_sets] = system.exact_costs() if target.minimized == "cost" else 1

    def _add_cover(self, problem: Problem) -> None:
        """Each element that has a weight and can be covered gets a count at which it earns all of it."""
        system, objective = problem.system, problem.objective
        held = np.flatnonzero((holder_counts(system, problem.constraints.exclude) > 0) & (system.exact_weights() > 0))
        every_end, holders = stems(system.element_ids), system.to_sparse().T.tocsr()[held]
        ends = [every_end[e] for e in held.tolist()]
        self.comments += _changed("cover", ends, system.element_ids.take(held))
        least = objective.depth
        most = None if objective.shares[-1] == 1 else least + objective.shares.count(1) - 1
        self._add([f"cover{end}" for end in ends], holders, "=" if most == least else ">=", least)
        if most not in (None, least):
            self._add([f"high{end}" for end in ends], holders, "<=", most)

    def _add_value(self, problem: Problem) -> None:
        if problem.planned:
            self._add_ways(problem, problem.planned)
        else:
            self._add_elements(problem)

    def _add_ways(self, problem: Problem, channels: Channels) -> None:
        """A cell is a way on a channel. Those that no set can serve, or that weigh nothing, are left out."""
        system, ways, weights = problem.system, channels.ways, problem.system.float_weights()
        sets, shape = np.repeat(np.arange(system.n_sets), np.diff(ways.offsets)), (len(ways.element), system.n_sets)
        by_set = (_entries(1, ways.entries[kept] >> 1, sets[kept], shape) for kept in (ways.entries & 1 == 0, ...))
        serving, near = (sparse.vstack([block @ on for on in self._channels], format="csr") for block in by_set)
        cells = np.flatnonzero((np.diff(serving.indptr) > 0) & np.tile(weights[ways.element] > 0, channels.count))
        numbers, way = np.divmod(cells, max(1, len(ways.element)))
        serving, near, element = serving[cells], near[cells], ways.element[way].astype(np.int64)
        most, shares = (
            np.minimum(np.diff(near.indptr), problem.constraints.most),
            np.array(problem.objective.shares, float),
        )
        cell, counts = np.nonzero((shares > 0) & (np.arange(len(shares)) <= most[:, None]))
        places = len(self.columns) + np.arange(len(cell))
        self.objective = np.concatenate([np.zeros(len(self.columns)), weights[element[cell]] * shares[counts]])

        ends, rank = stems(system.element_ids), way - np.searchsorted(ways.element, ways.element)[way]
        self.comments += _changed("z", ends, system.element_ids)
        label = "{0}.way{1}.{2}" if rank.any() else "{0}.{2}"
        names = [label.format(ends[e], r, c) for e, r, c in np.column_stack([element, rank + 1, numbers + 1]).tolist()]
        self.columns += [f"z{names[at]}.{count}" for at, count in zip(cell.tolist(), counts.tolist(), strict=True)]

        for block in (serving, near):
            block.resize(shape := (len(cells), len(self.columns)))
        self._add([f"one{end}" for end in ends], _entries(1, element[cell], places, (len(ends), shape[1])), "<=", 1)
        self._add([f"low{name}" for name in names], serving - _entries(1, cell, places, shape), ">=", 0)
        spare = (most[cell] - counts) * (counts < problem.objective.last_count)
        tight, high = np.unique(cell[spare > 0]), near + _entries(spare, cell, places, shape)
        self._add([f"high{names[at]}" for at in tight.tolist()], high[tight], "<=", most[tight])

    def _add_elements(self, problem: Problem) -> None:
        system, objective, n_sets = problem.system, problem.objective, problem.system.n_sets
        sets, weights = system.to_sparse(), system.float_weights()
        most = np.minimum(np.bincount(system.members, minlength=system.n_elements), problem.constraints.most)
        overlaps = (most >= max(2, objective.depth)) & (weights > 0) & (not problem.disjoint)
        shared = np.flatnonzero(overlaps)
        levels = np.minimum(most[shared], objective.last_count)
        owner, last = np.repeat(np.arange(len(shared)), levels), np.cumsum(levels) - 1
        counts = np.arange(len(owner)) - (last - levels)[owner]
        shares = np.array(objective.shares, np.float64)
        alone = sets @ (weights * ~overlaps * shares[1])
        self.objective = np.concatenate([alone, weights[shared][owner] * shares[counts]])

        every_end = stems(system.element_ids)
        ends = [every_end[e] for e in shared.tolist()]
        self.comments += _changed("z", ends, system.element_ids.take(shared))
        self.columns += [f"z{ends[e]}.{count}" for e, count in zip(owner.tolist(), counts.tolist(), strict=True)]

        def of_z(coefficients: Any) -> Any:
            return _entries(coefficients, owner, n_sets + np.arange(len(owner)), (len(shared), len(self.columns)))

        holders = sets.T.tocsr()[shared].astype(np.float64)
        holders.resize((len(shared), len(self.columns)))
        self._add([f"low{end}" for end in ends], holders - of_z(counts), ">=", 0)
        if objective.last_count > 1:  # In ordinary coverage there is one z, which the objective raises by itself.
            self._add([f"one{end}" for end in ends], of_z(1), "<=", 1)
            counts[last] = most[shared]
            self._add([f"high{end}" for end in ends], holders - of_z(counts), "<=", 0)


def _entries(numbers: Any, rows: Any, columns: Any, shape: tuple[int, int]) -> Any:
    """A matrix from the places of its entries, and one number for all or for each."""
    return sparse.csr_array((np.full(len(rows), numbers, np.float64), (rows, columns)), shape=shape)


def _changed(prefix: str, ends: list[str], ids: Any) -> Iterator[str]:
    for end, label in zip(ends, ids, strict=True):
        if not end.startswith("_"):
            yield from legend(prefix + end, label)
