"""A problem as a linear programme in binary variables, in the user's units.

x is 1 for a chosen set. An element that several sets hold has a z for each count from 1 to the one from which its
worth stays the same. At most one of them is 1, and two rows tie it to the number c of chosen sets that hold it:
sum(j z_j) <= c <= sum(j z_j), but with the largest possible count in place of the last j on the right. So the x decide
every z, and the objective is exact whatever the signs and the order of the credits.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from scipy import sparse

from uniqcover.base.arrays import Floats
from uniqcover.core.problem import Problem
from uniqcover.io.export.names import legend, stems

_PREAMBLE = (
    "Written by uniqcover. Every variable is binary.",
    "x_ID is 1 if the set ID is chosen. z_ID.J is 1 if J chosen sets hold the element ID; its last J means J or more.",
    "What needs no z, because it cannot be covered twice, is counted in the objective of its sets.",
    "An id that is no valid name is changed, and its position is put before it. These names stand for:",
)


@dataclass
class Programme:
    """Maximise ``objective`` so that each row of `matrix` stands to its entry of ``sides`` as its sense says."""

    columns: list[str]
    objective: Floats
    comments: list[str]
    rows: list[str] = field(default_factory=list)
    senses: list[str] = field(default_factory=list)
    """One of "<=", ">=" and "=" for each row."""
    sides: list[float] = field(default_factory=list)
    _blocks: list[Any] = field(default_factory=list)

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """The programme whose optimum is the problem's."""
        system = problem.system
        ends = stems(system.set_ids)
        self = cls([f"x{end}" for end in ends], np.zeros(0), [*_PREAMBLE, *_changed("x", ends, system.set_ids)])
        self._add_limits(problem)
        self._add_rules(problem)
        self._add_elements(problem)
        return self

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
            rows, originals = rule.rows.pruned(problem.system.n_sets)
            names = [f"rule{number + row}" for row in range(1, rows.n_rows + 1)]
            number += rows.n_rows
            for name, row in zip(names, originals.tolist(), strict=True):
                self.comments += legend(name, rule.row_name(row))
            shape = (rows.n_rows, problem.system.n_sets)
            block = sparse.csr_array((rows.signs, (rows.members, rows.sets)), shape=shape)
            for end, sense, sides, binding in (
                ("min", ">=", rows.lower, rows.lower > -(block < 0).sum(axis=1)),
                ("max", "<=", rows.upper, rows.upper < (block > 0).sum(axis=1)),
            ):
                kept = np.flatnonzero(binding)
                self._add([f"{names[row]}_{end}" for row in kept.tolist()], block[kept], sense, sides[kept])

    def _add_elements(self, problem: Problem) -> None:
        system, objective, n_sets = problem.system, problem.objective, problem.system.n_sets
        sets, weights = system.to_sparse(), system.float_weights()
        most = np.minimum(np.bincount(system.members, minlength=system.n_elements), problem.constraints.most)
        overlaps = (most > 1) & (weights > 0) & (not problem.disjoint)
        shared = np.flatnonzero(overlaps)
        levels = np.minimum(most[shared], objective.last_count)
        owner, last = np.repeat(np.arange(len(shared)), levels), np.cumsum(levels) - 1
        counts = np.arange(len(owner)) - (last - levels)[owner]
        shares = np.array(objective.shares, np.float64)
        self.objective = np.concatenate([sets @ (weights * ~overlaps), weights[shared][owner] * shares[counts]])

        every_end = stems(system.element_ids)
        ends = [every_end[e] for e in shared.tolist()]
        self.comments += _changed("z", ends, system.element_ids.take(shared))
        self.columns += [f"z{ends[e]}.{count}" for e, count in zip(owner.tolist(), counts.tolist(), strict=True)]

        def of_z(coefficients: Any) -> Any:
            places = (owner, n_sets + np.arange(len(owner)))
            return sparse.csr_array((coefficients, places), shape=(len(shared), len(self.columns)))

        holders = sets.T.tocsr()[shared].astype(np.float64)
        holders.resize((len(shared), len(self.columns)))
        self._add([f"low{end}" for end in ends], holders - of_z(counts), ">=", 0)
        if objective.last_count > 1:  # In ordinary coverage there is one z, which the objective raises by itself.
            self._add([f"one{end}" for end in ends], of_z(np.ones(len(owner))), "<=", 1)
            counts[last] = most[shared]
            self._add([f"high{end}" for end in ends], holders - of_z(counts), "<=", 0)


def _changed(prefix: str, ends: list[str], ids: Any) -> Iterator[str]:
    for end, label in zip(ends, ids, strict=True):
        if not end.startswith("_"):
            yield from legend(prefix + end, label)
