"""A problem as a linear programme in binary variables, in the user's units.

x is 1 for a chosen set. An element that several sets hold has a z for each count from 1 to the one from which its
worth stays the same. At most one of them is 1, and two rows tie it to the number c of chosen sets that hold it:
sum(j z_j) <= c <= sum(j z_j), but with the largest possible count in place of the last j on the right. So the x decide
every z, and the objective is exact whatever the signs and the order of the credits.

With a target, that objective becomes a row, and the size is minimised. A target of everything needs no z: each element
has a covering or a partitioning row.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from scipy import sparse

from uniqcover.base.arrays import Floats
from uniqcover.core.problem import Problem
from uniqcover.core.target import Target, holder_counts
from uniqcover.io.export.names import legend, stems

_PREAMBLE = (
    "Written by uniqcover. Every variable is binary.",
    "x_ID is 1 if the set ID is chosen. z_ID.J is 1 if J chosen sets hold the element ID; its last J means J or more.",
    "What needs no z, because it cannot be covered twice, is counted in the value of its sets.",
    "An id that is no valid name is changed, and its position is put before it. These names stand for:",
)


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

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """The programme whose optimum is the problem's."""
        system = problem.system
        ends = stems(system.set_ids)
        self = cls([f"x{end}" for end in ends], np.zeros(0), [*_PREAMBLE, *_changed("x", ends, system.set_ids)])
        self._add_limits(problem)
        self._add_rules(problem)
        if problem.target is None:
            self._add_elements(problem)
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

    def _add_target(self, problem: Problem, target: Target) -> None:
        system = problem.system
        if target.everything:
            self._add_cover(problem)
        else:
            self._add_elements(problem)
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
