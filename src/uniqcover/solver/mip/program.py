"""A model as a binary program: a variable for each set, and one for each element or soft row."""

import math
from typing import Any, NamedTuple

import numpy as np

from uniqcover.base.arrays import Floats, Longs
from uniqcover.solver.bounds.split import Split
from uniqcover.solver.model import Model

ONCE, NEVER, SOFT, HARD = range(4)
"""An item earns its weight if exactly one of its sets is chosen, if none is, or if enough are. A hard one is a row."""

_LARGEST_COEFFICIENT = 2**24
"""HiGHS's tolerances are absolute, so larger numbers are scaled down to this."""
COLUMN_TOLERANCE, RELATIVE_TOLERANCE = 1e-7, 1e-10
"""HiGHS's bound is raised by its own tolerance on each reduced cost, and by this share of all the coefficients."""


class Items(NamedTuple):
    """The elements and the rows of a split model, alike."""

    matrix: Any
    """A row of signs for each item, and a column for each set."""
    kind: Longs
    weight: Floats
    lower: Longs
    upper: Longs

    @classmethod
    def of(cls, split: Split) -> "Items":
        from scipy.sparse import csc_array, vstack

        model, rows, n = split.model, split.model.rows, len(split.model.weight)
        elements = csc_array((np.ones(len(model.members)), model.members, model.offsets), (n, model.n_sets))
        others = csc_array((rows.signs * 1.0, rows.members, rows.offsets), (rows.n_rows, model.n_sets))
        kind = np.append(np.where(model.base, NEVER, ONCE), np.where(np.arange(rows.n_rows) < split.hard, HARD, SOFT))
        lower, upper = (np.append(np.zeros(n, np.int64), limit) for limit in (rows.lower, rows.upper))
        matrix = vstack([elements.tocsr(), others.tocsr()], "csr")
        weight = np.append(model.weight, rows.scale).astype(np.float64)
        weight[kind == SOFT] *= lower[kind == SOFT]
        return cls(matrix, kind, weight, lower, upper)

    def take(self, items: Longs) -> tuple["Items", Longs]:
        """Some of the items over the sets that they have, and those sets."""
        matrix = self.matrix[items]
        sets = np.unique(matrix.indices).astype(np.int64)
        return Items(matrix[:, sets], self.kind[items], self.weight[items], self.lower[items], self.upper[items]), sets

    def vector(self, x: Floats) -> Floats:
        """The program's variables for a choice of sets."""
        load, kind = self.matrix @ x, self.kind
        earns = np.where(kind == ONCE, load == 1, np.where(kind == NEVER, load == 0, load >= self.lower))
        return np.concatenate([x, earns[kind != HARD]])


class Program(NamedTuple):
    """Maximise ``offset + objective @ v``, for v from ``floor`` to 1 with ``matrix @ v`` between the limits."""

    objective: Floats
    offset: float
    floor: Floats
    matrix: Any
    lower: Floats
    upper: Floats

    @property
    def unit(self) -> float:
        """The power of two by which the objective is divided."""
        return 2.0 ** max(0, math.frexp(np.abs(self.objective).max(initial=0) / _LARGEST_COEFFICIENT)[1])

    def value(self, v: Floats | None) -> float:
        """The value of a rounded vector, or minus infinity if it is not a solution."""
        if v is None or not ((self.lower <= (load := self.matrix @ (v := v.round()))) & (load <= self.upper)).all():
            return -math.inf
        return self.offset + float(self.objective @ v)

    def outward(self, bound: float) -> float:
        """A bound from HiGHS in this program's units, raised by the tolerance."""
        if not math.isfinite(bound):
            return math.inf
        size = float(np.abs(self.objective).sum()) + abs(self.offset)
        return (
            self.offset
            + (bound + COLUMN_TOLERANCE * (10 + len(self.objective))) * self.unit
            + RELATIVE_TOLERANCE * size
        )


def program_of(items: Items, own: Floats, k: int, limits: Model | None = None) -> Program:
    """The program whose value is the change in the items' worth, plus ``own``. No choice has more than ``k`` sets.

    With c chosen sets of at most M, the variable y of an item has r y <= c if it needs r sets, and
    (M - 1) y + c <= M if it earns for one, or M y + c <= M if for none. ``limits`` adds a model's count and budget.
    """
    from scipy.sparse import block_array, diags_array

    matrix, kind = items.matrix, items.kind
    most, earning = np.minimum(np.diff(matrix.indptr), k) * 1.0, kind != HARD

    def with_y(rows: np.ndarray, coefficient: Floats) -> Any:
        return diags_array(coefficient, format="csr")[rows][:, earning]

    needs, crowds = (kind == ONCE) | (kind == SOFT), (kind == ONCE) | (kind == NEVER)
    blocks = [
        [-matrix[needs], with_y(needs, np.where(kind == SOFT, items.lower, 1.0))],
        [matrix[crowds], with_y(crowds, most - (kind == ONCE))],
        [matrix[~earning], None],
    ]
    lower = [np.full(needs.sum() + crowds.sum(), -np.inf), items.lower[~earning]]
    upper = [np.zeros(needs.sum()), most[crowds], items.upper[~earning]]
    for row, least, limit in [] if limits is None else limit_rows(limits):
        blocks.append([row[None], None])
        lower.append([least])
        upper.append([limit])
    objective, offset = np.concatenate([own, items.weight[earning]]), -float(items.weight[kind == NEVER].sum())
    limits_of_rows = (np.concatenate(side).astype(np.float64) for side in (lower, upper))
    return Program(objective, offset, np.zeros(len(objective)), block_array(blocks, format="csr"), *limits_of_rows)


def limit_rows(model: Model) -> list[tuple[Floats, float, float]]:
    """The count and the budget, where they can bind. Costs are rounded down, which shuts out no choice."""
    rows = [(np.ones(model.n_sets), float(model.least), float(model.k))] * (model.least > 0 or model.k < model.n_sets)
    shift = max(0, model.budget.bit_length() - _LARGEST_COEFFICIENT.bit_length())
    return rows + [((model.cost >> shift) * 1.0, -np.inf, float(model.budget >> shift))] * (model.budget > 0)
