"""What a node keeps of its parent's relaxation, so that it need not start afresh."""

from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Ints, Longs
from uniqcover.solver.bounds.relaxation import COVER, Point
from uniqcover.solver.bounds.zero_half import Cuts
from uniqcover.solver.model import NOTHING
from uniqcover.solver.presolve import Subproblem


class WarmStart(NamedTuple):
    """A point of the relaxation, stored small and in the numbering of the tree's model."""

    sets: Ints
    x: np.ndarray
    elements: Ints
    columns: np.ndarray
    entries: Ints
    penalty: np.ndarray
    rows: Longs
    row_multipliers: np.ndarray
    triples: np.ndarray
    cut_multipliers: np.ndarray

    @classmethod
    def of(cls, subproblem: Subproblem, point: Point, active: Longs, cuts: Cuts | None = None) -> "WarmStart":
        triples, prices = (
            (np.zeros((0, 3), np.int64), np.zeros(0)) if cuts is None else (cuts.triples, cuts.multipliers)
        )
        entries = np.flatnonzero(point.penalty > 0)
        elements = np.flatnonzero((point.elements[:, COVER] != 1) | (subproblem.model.base > 0))
        return cls(
            subproblem.sets[active].astype(np.int32),
            point.x[active].astype(np.float32),
            subproblem.elements[elements].astype(np.int32),
            point.elements[elements].astype(np.float32),
            subproblem.entries[entries],
            point.penalty[entries].astype(np.float32),
            subproblem.rows[point.rows != 0],
            point.rows[point.rows != 0].astype(np.float32),
            subproblem.rows[triples[prices > 0]].astype(np.uint32),
            prices[prices > 0].astype(np.float32),
        )

    def restore(self, subproblem: Subproblem) -> tuple[Point, Longs]:
        """The point in ``subproblem``, and the sets that were active."""
        model = subproblem.model
        point = Point(
            np.zeros(model.n_sets),
            np.zeros((len(model.weight), 4)),
            np.zeros(len(model.members)),
            np.zeros(2),
            np.zeros(model.rows.n_rows),
        )
        point.elements[:, COVER] = 1 - model.base
        active = _copy(subproblem.sets, point.x, self.sets, self.x)
        _copy(subproblem.elements, point.elements, self.elements, self.columns)
        _copy(subproblem.entries, point.penalty, self.entries, self.penalty)
        _copy(subproblem.rows, point.rows, self.rows, self.row_multipliers)
        return point, active

    def cuts(self, subproblem: Subproblem) -> Cuts | None:
        """The cuts whose three rows are still in ``subproblem``."""
        rows = subproblem.model.rows
        if not len(self.triples) or not rows.n_rows:
            return None
        at = np.minimum(np.searchsorted(subproblem.rows, self.triples), rows.n_rows - 1)
        kept = (subproblem.rows[at] == self.triples).all(axis=1)
        return Cuts.of(rows, at[kept], self.cut_multipliers[kept].astype(np.float64)) if kept.any() else None

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes + 112 for array in self)


def _copy(keys: np.ndarray, values: np.ndarray, old_keys: np.ndarray, old_values: np.ndarray) -> Longs:
    """Carry values over to the keys, which are sorted, that still exist. Returns where they went."""
    if not len(keys):
        return NOTHING
    at = np.minimum(np.searchsorted(keys, old_keys), len(keys) - 1)
    found = keys[at] == old_keys
    values[at[found]] = old_values[found]
    return at[found]
