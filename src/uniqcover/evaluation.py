"""Scoring a choice of sets by counting from the input. Every value that the package reports comes from here."""

import itertools
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from uniqcover.base.amounts import FLOAT_LIMIT, is_whole, total
from uniqcover.base.arrays import Longs, row_positions
from uniqcover.columns import COLUMNS, SHARE_KEYS, Cells, arrow_table
from uniqcover.core.objective import UNIQUE, Objective
from uniqcover.core.set_system import SetSystem


@dataclass(frozen=True, kw_only=True)
class SetShare:
    """One chosen set's part in a choice. Its weight is ``alone + overlap``."""

    id: Any
    alone: int | float
    """The weight that this set covers and no other chosen set does."""
    overlap: int | float
    """The weight that it shares with other chosen sets. Without an overlap credit, this is lost."""
    cost: int | float | None = None
    """Its cost, or None when the sets have none."""


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """Where the weight of the elements goes under one choice of sets."""

    covered_once: int | float
    covered_more_than_once: int | float
    uncovered: int | float | None
    """None for a stream, whose universe is never held."""
    sets: list[SetShare]
    cost: int | float | None = None
    """The chosen sets' total cost, or None when the sets have none."""
    overlap_credit: tuple[int | float, ...] = field(default=(0,), repr=False)
    """The share of its weight that an element earns when covered twice, three times and so on."""
    depth: int = field(default=1, repr=False)
    """The number of chosen sets at which an element earns its weight. The credits begin after it."""
    _earned: int | float | None = field(default=None, repr=False)
    _details: dict[str, list[Any]] | None = field(default=None, repr=False, compare=False)

    @property
    def value(self) -> int | float:
        """The objective: the weight covered exactly once, plus any credit for the weight covered more often."""
        return self.covered_once if self._earned is None else self._earned

    @property
    def reach(self) -> int | float:
        """The weight that is covered at all."""
        return self.covered_once + self.covered_more_than_once

    @property
    def average_frequency(self) -> float:
        """How many chosen sets hold a reached element, on average and by weight. 0 if nothing is reached."""
        return sum(share.alone + share.overlap for share in self.sets) / self.reach if self.reach else 0.0

    @property
    def selected(self) -> list[Any]:
        """The ids of the chosen sets."""
        return [share.id for share in self.sets]

    def to_dict(self) -> dict[str, Any]:
        """The object that ``uniqcover evaluate --json`` prints."""
        sets = [{key: getattr(share, key) for key in SHARE_KEYS} for share in self.sets]
        return {key: getattr(self, key) for key in _KEYS} | {"overlap_credit": list(self.overlap_credit), "sets": sets}

    def to_table(self) -> Any:
        """A PyArrow table with a row for each chosen set, and a site's name and coordinates.

        Ids of mixed or compound types become text.
        """
        return arrow_table(cells_of(self))


def objective_of(score: Evaluation) -> Objective:
    """The objective that a score was counted under."""
    return Objective.checked(score.overlap_credit, score.depth)


def cells_of(score: Evaluation, details: dict[str, list[Any]] | None = None) -> Cells:
    """The columns that a score has. ``details`` stand in for those of the sites that it was counted from."""
    known = dict((score._details or {}) if details is None else details)  # noqa: SLF001
    for column in COLUMNS:
        if not column.detail:
            cells = [getattr(share, column.key) for share in score.sets]
            overall = getattr(score, column.key, None)  # An empty choice has no cells, but still a cost.
            if column.present == "always" or any(cell is not None for cell in (overall, *cells)):
                known[column.key] = cells
    return {column: known[column.key] for column in COLUMNS if column.key in known}


_KEYS = (
    "selected",
    "value",
    "covered_once",
    "covered_more_than_once",
    "uncovered",
    "reach",
    "average_frequency",
    "cost",
    "depth",
)


def recount(system: SetSystem, chosen: Longs, objective: Objective = UNIQUE) -> Evaluation:
    """Score the sets at the distinct positions ``chosen``."""
    weights, whole = system.exact_weights(), system.whole
    counts = system.cover_counts(chosen)
    offsets, entries = row_positions(system.offsets, chosen)
    members = system.members[entries]
    alone = _row_totals(offsets, np.where(counts[members] == 1, weights[members], 0), whole)
    overlap = _row_totals(offsets, np.where(counts[members] > 1, weights[members], 0), whole)
    cost = None
    costs: list[Any] = [None] * len(chosen)
    if system.costs is not None:
        paid, whole_costs = system.costs[chosen], is_whole(system.costs)
        cost, costs = total(paid, whole_costs), [int(price) if whole_costs else price for price in paid.tolist()]
    shares = zip(system.set_ids.take(chosen), alone, overlap, costs, strict=True)
    return Evaluation(
        covered_once=total(weights[counts == 1], whole),
        covered_more_than_once=total(weights[counts > 1], whole),
        uncovered=total(weights[counts == 0], whole),
        sets=[SetShare(id=label, alone=own, overlap=lost, cost=price) for label, own, lost, price in shares],
        cost=cost,
        overlap_credit=objective.credits,
        depth=objective.depth,
        _earned=None if objective == UNIQUE else in_units(objective.earned(weights, counts), system, objective),
        _details=system.detail_columns(chosen),
    )


def quick_score(system: SetSystem, chosen: Longs, objective: Objective) -> tuple[int | float, float]:
    """The value and the average frequency that `recount` gives, in time that goes by the chosen sets alone."""
    elements, counts = np.unique(system.members[row_positions(system.offsets, chosen)[1]], return_counts=True)
    weights = np.ones(len(elements)) if system.weights is None else system.weights[elements]
    reach = float(weights.sum())
    return in_units(objective.earned(weights, counts), system, objective), reach and float(weights @ counts) / reach


def in_units(value: Fraction, system: SetSystem, objective: Objective) -> int | float:
    """An exact value as it is reported: a whole number if the weights and the credits all are."""
    return int(value) if system.whole and objective.denominator == 1 else float(value)


def _row_totals(offsets: Longs, numbers: Any, whole: bool) -> list[int | float]:
    if whole and (numbers.dtype == object or numbers.sum() >= FLOAT_LIMIT):
        return [total(numbers[start:end], whole) for start, end in itertools.pairwise(offsets)]
    rows = len(offsets) - 1
    sums = np.bincount(np.repeat(np.arange(rows), np.diff(offsets)), numbers, minlength=rows)
    return sums.astype(np.int64 if whole else np.float64).tolist()
