"""Scoring a choice of sets by counting from the input. Every value that the package reports comes from here."""

import itertools
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from uniqcover.base.amounts import FLOAT_LIMIT, is_whole, total
from uniqcover.base.arrays import Longs, row_positions
from uniqcover.columns import COLUMNS, SHARE_KEYS, Cells, arrow_table
from uniqcover.core.channels import Channels, Load, earned
from uniqcover.core.objective import UNIQUE, Objective
from uniqcover.core.problem import Problem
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
    channel: Any = field(default=None, repr=False)
    """Its channel, or None without channels. ``alone`` is then the weight that it serves on that channel."""
    order: int | None = field(default=None, repr=False, compare=False)
    """Its place in the order to build or launch in, from 1. Included and kept sets come first, and then each time the
    chosen set that adds most."""
    gain: int | float | None = field(default=None, repr=False, compare=False)
    """What it adds to the sets before it in that order. The gains add up to the value."""
    replacement: Any = field(default=None, repr=False, compare=False)
    """The best unchosen set that the rules allow in its place, or None if dropping it is no worse."""
    replacement_loss: int | float | None = field(default=None, repr=False, compare=False)
    """The value that is then lost. None if the rules allow no such move, and in a stream."""


@dataclass(frozen=True, kw_only=True)
class Segment:
    """How one district or segment of the elements fares. The totals mean what those of `Evaluation` do."""

    name: Any
    """None for the elements that were given no segment."""
    weight: int | float
    value: int | float
    covered_once: int | float
    covered_more_than_once: int | float
    uncovered: int | float
    baseline_value: int | float | None = None
    """With existing sites, its value under those."""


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
    channels: tuple[Any, ...] = field(default=(), repr=False)
    """The names of the channels, if there are any."""
    segments: tuple[Segment, ...] = field(default=(), repr=False, compare=False)
    """With ``segments``, the totals of each, the worst served first."""
    _earned: int | float | None = field(default=None, repr=False)
    _details: dict[str, list[Any]] | None = field(default=None, repr=False, compare=False)
    _interfering: bool = field(default=False, repr=False, compare=False)
    _among_clients: bool = field(default=False, repr=False, compare=False)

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
        lists = {"overlap_credit": list(self.overlap_credit), "sets": sets}
        return {key: getattr(self, key) for key in _KEYS} | lists | {"segments": [dict(vars(s)) for s in self.segments]}

    def to_table(self) -> Any:
        """A PyArrow table with a row for each chosen set, and a site's name and coordinates.

        Ids of mixed or compound types become text.
        """
        return arrow_table(cells_of(self))


def objective_of(score: Evaluation) -> Objective:
    """The objective that a score was counted under."""
    return Objective.checked(score.overlap_credit, score.depth)


def whole_weight(score: Evaluation) -> int | float | None:
    """The weight of all elements, which a stream does not know."""
    return None if score.uncovered is None else score.reach + score.uncovered


def by_ways(score: Evaluation) -> bool:
    """Whether channels or interference count, so that "once" is not just "in one chosen set"."""
    return len(score.channels) > 1 or score._interfering  # noqa: SLF001


def among_clients(score: Evaluation) -> bool:
    """Whether a score is of a siting whose clients were its only candidates."""
    return score._among_clients  # noqa: SLF001


def cells_of(score: Evaluation, details: dict[str, list[Any]] | None = None) -> Cells:
    """The columns that a score has. ``details`` stand in for those of the sites that it was counted from."""
    known = dict((score._details or {}) if details is None else details)  # noqa: SLF001
    for column in COLUMNS:
        if not column.detail:
            cells = [getattr(share, column.key) for share in score.sets]
            # An empty choice has no cells, but still a cost and channels.
            overall = (score.channels or None) if column.key == "channel" else getattr(score, column.key, None)
            beside = [getattr(share, column.beside) for share in score.sets] if column.beside else []
            if column.present == "always" or any(cell is not None for cell in (overall, *cells, *beside)):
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


class Coverage(NamedTuple):
    """How a choice leaves each element."""

    counts: Longs
    """0 if no chosen set holds it, 1 if it is served, and more if it is not. With channels, the lowest of its ways'."""
    holder: Longs
    """The place in the choice of a set that gives it that count, or -1."""


def coverage(system: SetSystem, copies: Longs, channels: Channels | None = None) -> Coverage:
    """For a choice of sets, or with ``channels`` of their copies."""
    return coverage_from(system, memberships_of(system, copies, channels))


def memberships_of(system: SetSystem, copies: Longs, channels: Channels | None) -> Load:
    if channels and channels.matter:
        return channels.ways.load(copies)
    offsets, entries = row_positions(system.offsets, copies)
    members = system.members[entries].astype(np.int64)
    return Load(np.repeat(np.arange(len(copies)), np.diff(offsets)), members, np.bincount(members)[members])


def coverage_from(system: SetSystem, load: Load) -> Coverage:
    counts, holder = np.zeros(system.n_elements, np.int64), np.full(system.n_elements, -1)
    counts[load.elements] = load.counts
    np.minimum.at(counts, load.elements, load.counts)
    best = load.counts == counts[load.elements]
    holder[load.elements[best]] = load.owners[best]
    return Coverage(counts, holder)


def channels_in(answer: Any) -> dict[Any, Any] | None:
    """The channel of each set of a result, a score, an alternative or a point of a sweep, if it has channels."""
    score = getattr(answer, "evaluation", answer)
    if isinstance(score, Evaluation):
        return {share.id: share.channel for share in score.sets} if score.channels else None
    if isinstance(names := getattr(answer, "channels", None), list) and hasattr(answer, "selected"):
        return dict(zip(answer.selected, names, strict=True))
    return None


def placement(system: SetSystem, score: Evaluation, answer: Any = None) -> tuple[Longs, Channels | None]:
    """The copies of a score's choice, or of another ``answer`` with ``selected`` and ``channels``, and the channels."""
    names = [share.channel for share in score.sets] if answer is None else answer.channels
    channels = Channels.checked(system, objective_of(score), system.premises() | {"channels": score.channels or None})
    sets = system.find((score if answer is None else answer).selected, "selected")
    return (sets if channels is None else channels.placed(sets, channels.numbers(names, len(sets)))), channels


def recount(
    system: SetSystem, copies: Longs, objective: Objective = UNIQUE, channels: Channels | None = None
) -> Evaluation:
    """Score the sets at some distinct positions, or with ``channels`` their copies."""
    weights, whole, chosen = system.exact_weights(), system.whole, copies % max(1, system.n_sets)
    counts = coverage_from(system, load := memberships_of(system, copies, channels)).counts
    offsets = np.searchsorted(load.owners, np.arange(len(chosen) + 1))
    alone = _row_totals(offsets, np.where(load.counts == 1, weights[load.elements], 0), whole)
    overlap = _row_totals(offsets, np.where(load.counts > 1, weights[load.elements], 0), whole)
    names = channels.names_of(copies) if channels else [None] * len(chosen)
    cost = None
    costs: list[Any] = [None] * len(chosen)
    if system.costs is not None:
        paid, whole_costs = system.costs[chosen], is_whole(system.costs)
        cost, costs = total(paid, whole_costs), [int(price) if whole_costs else price for price in paid.tolist()]
    shares = zip(system.set_ids.take(chosen), alone, overlap, costs, names, strict=True)
    return Evaluation(
        covered_once=total(weights[counts == 1], whole),
        covered_more_than_once=total(weights[counts > 1], whole),
        uncovered=total(weights[counts == 0], whole),
        sets=[
            SetShare(id=label, alone=own, overlap=lost, cost=price, channel=name)
            for label, own, lost, price, name in shares
        ],
        cost=cost,
        overlap_credit=objective.credits,
        depth=objective.depth,
        channels=channels.names if channels and channels.names != (None,) else (),
        _earned=None if objective == UNIQUE else in_units(objective.earned(weights, counts), system, objective),
        _details=system.detail_columns(chosen),
        _interfering=channels is not None and channels.cause is not None,
        _among_clients=getattr(system, "clients_are_candidates", False),
    )


def with_loads(score: Evaluation, system: SetSystem, servers: Longs) -> Evaluation:
    """With each site's load. ``servers`` holds the place in the choice of each client's best server, or -1."""
    order = np.argsort(servers)
    offsets = np.searchsorted(servers[order], np.arange(len(score.sets) + 1))
    loads = _row_totals(offsets - offsets[0], system.exact_weights()[order[offsets[0] :]], system.whole)
    return replace(score, _details={**(score._details or {}), "load": loads})  # noqa: SLF001


def score_of(problem: Problem, chosen: Longs) -> Evaluation:
    """The `recount` of a choice in a problem, with its sets in order."""
    return recount(problem.system, problem.in_order(chosen), problem.objective, problem.channels)


def quick_score(problem: Problem, chosen: Longs) -> tuple[int | float, float]:
    """The value and the average frequency that `recount` gives, in time that goes by the chosen sets alone."""
    value, frequency = earned(problem.system, chosen, problem.objective, problem.channels)
    return in_units(value, problem.system, problem.objective), frequency


def in_units(value: Fraction, system: SetSystem, objective: Objective) -> int | float:
    """An exact value as it is reported: a whole number if the weights and the credits all are."""
    return int(value) if system.whole and objective.denominator == 1 else float(value)


def _row_totals(offsets: Longs, numbers: Any, whole: bool) -> list[int | float]:
    if whole and (numbers.dtype == object or numbers.sum() >= FLOAT_LIMIT):
        return [total(numbers[start:end], whole) for start, end in itertools.pairwise(offsets)]
    rows = len(offsets) - 1
    sums = np.bincount(np.repeat(np.arange(rows), np.diff(offsets)), numbers, minlength=rows)
    return sums.astype(np.int64 if whole else np.float64).tolist()
