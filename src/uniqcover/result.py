"""The answer."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.rounding import slack, sum_error
from uniqcover.core.problem import Problem
from uniqcover.core.ties import waste
from uniqcover.errors import InputError, warn_of_refuted_bound
from uniqcover.evaluation import Evaluation, Segment, among_clients, quick_score, score_of
from uniqcover.notebook import as_html
from uniqcover.verdict import Verdict


def relative_gap(value: int | float, upper_bound: int | float) -> float:
    """The share of the bound that the value falls short of. Where the value is negative and larger, the share of it."""
    if upper_bound == math.inf:
        return math.inf
    return (upper_bound - value) / (max(abs(upper_bound), abs(value)) or 1)


@dataclass(frozen=True)
class Progress:
    """The best value and bound known at one moment of a run."""

    seconds: float
    value: int | float
    upper_bound: int | float
    size: int | float | None = field(default=None, repr=False)
    """With a target, the number of sets or the cost of the smallest choice so far."""
    lower_bound: int | float | None = field(default=None, repr=False)

    @property
    def gap(self) -> float:
        """As in `Result`."""
        if self.size is not None and self.lower_bound is not None:
            return relative_gap(self.lower_bound, self.size)
        return relative_gap(self.value, self.upper_bound)


@dataclass(frozen=True, kw_only=True)
class SweepPoint:
    """The answer for one limit of a sweep. The fields mean what those of `Result` do."""

    k: int
    value: int | float
    upper_bound: int | float
    status: Literal["optimal", "feasible"]
    selected: list[Any] = field(repr=False)
    channels: list[Any] | None = field(default=None, repr=False)
    """With channels, that of each selected set."""
    alternatives: tuple["Alternative", ...] = field(default=(), repr=False)
    """With ``top``, the best choices within this limit. The first is the point's own."""
    ranked: bool = field(default=False, repr=False)
    """Whether it is proven that no other choice within this limit, of those that differ enough, beats their last."""

    @property
    def gap(self) -> float:
        """``(upper_bound - value) / upper_bound``, or 0 when both are 0."""
        return relative_gap(self.value, self.upper_bound)


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """One of the best few choices."""

    selected: list[Any]
    value: int | float
    channels: list[Any] | None = field(default=None, repr=False)
    """With channels, that of each selected set."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """A choice of sets, its value, and a bound on the value of any other choice."""

    selected: list[Any]
    """The ids of the chosen sets."""
    value: int | float
    """The weight covered exactly once, plus any credit for overlap, recounted from the input."""
    upper_bound: int | float
    """No feasible choice has a higher value. Infinite if the result is ``partial`` or has a ``target``."""
    status: Literal["optimal", "feasible"]
    method: str
    seconds: float
    guarantee: float | None = None
    """The share of the optimum that a theorem promises for this run."""
    estimated: bool = False
    """Whether elements were sampled, which makes the value an estimate and the bound probable."""
    confidence: float = 1.0
    """The probability that the bound and the guarantee hold."""
    interrupted: bool = False
    """Whether Ctrl-C ended the run."""
    partial: bool = field(default=False, repr=False)
    """Whether Ctrl-C left a part of the stream unread, so that the answer covers only the rest and has no bound."""
    evaluation: Evaluation = field(repr=False)
    """The totals, and each chosen set's share."""
    history: tuple[Progress, ...] = field(default=(), repr=False, compare=False)
    """The value and the bound each time that either improved."""
    sweep: tuple[SweepPoint, ...] = field(default=(), repr=False)
    """The answer for each limit up to k. Only `uniqcover.sweep` fills it."""
    alternatives: tuple[Alternative, ...] = field(default=(), repr=False)
    """With ``top``, the best choices in order. The first is the answer itself."""
    ranked: bool = field(default=False, repr=False)
    """Whether it is proven that no other choice, of those that differ enough, beats the last of ``alternatives``."""
    baseline: Evaluation | None = field(default=None, repr=False)
    """With existing sites, their own score."""
    target: int | float | None = field(default=None, repr=False)
    """The value that was asked for, if one was."""
    minimized: Literal["sets", "cost"] | None = field(default=None, repr=False)
    """With a target, what the size of a choice is."""
    lower_bound: int | float | None = field(default=None, repr=False)
    """With a target, no choice that meets it and the rules is smaller."""
    n_held: int | None = field(default=None, repr=False, compare=False)
    """For a stream, how many sets its first pass held."""
    _sets_read: int = field(default=0, repr=False, compare=False)

    @property
    def n_sets(self) -> int | None:
        """For a stream, how many sets were read."""
        return None if self.n_held is None else self._sets_read

    @property
    def segments(self) -> tuple[Segment, ...]:
        """With ``segments``, the totals of each, the worst served first."""
        return self.evaluation.segments

    @property
    def _size(self) -> int | float:
        cost = self.evaluation.cost
        return cost if self.minimized == "cost" and cost is not None else len(self.selected)

    @property
    def _among_clients(self) -> bool:
        return among_clients(self.evaluation)

    @property
    def gap(self) -> float:
        """``(upper_bound - value) / upper_bound``, or with a target ``(size - lower_bound) / size``. 0 if both are."""
        if self.lower_bound is not None:
            return relative_gap(self.lower_bound, self._size)
        return relative_gap(self.value, self.upper_bound)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        head = {key: getattr(self, key) for key in _KEYS}
        head |= {key: None for key in ("upper_bound", "gap") if head[key] == math.inf}  # JSON has no infinity.
        head |= {key: entry for key, entry in self.evaluation.to_dict().items() if key not in head}
        head |= self._ranking(self)
        head["baseline"] = self.baseline and {key: getattr(self.baseline, key) for key in _BASELINE_KEYS}
        if self.n_held is not None:
            head |= {"n_sets": self.n_sets, "n_held": self.n_held}
        if self.sweep:
            head["sweep"] = [
                self._entry(point, _SWEEP_KEYS) | (self._ranking(point) if point.alternatives else {})
                for point in self.sweep
            ]
        return head

    def _entry(self, answer: SweepPoint | Alternative, keys: Sequence[str]) -> dict[str, Any]:
        return {key: getattr(answer, key) for key in ((*keys, "channels") if self.evaluation.channels else keys)}

    def _ranking(self, answer: "Result | SweepPoint") -> dict[str, Any]:
        listed = [self._entry(other, ("selected", "value")) for other in answer.alternatives]
        return {"alternatives": listed, "ranked": answer.ranked}

    def to_table(self) -> Any:
        """A PyArrow table with a row for each chosen set: ``id``, ``alone``, ``overlap`` and any ``cost``."""
        return self.evaluation.to_table()

    def sweep_table(self) -> Any:
        """A PyArrow table with a row for each limit of a sweep. The sets' ids and any channels are text in it.

        With ``top``, it also has ``alternatives``, a list of records as in the JSON, and ``ranked``.
        """
        import pyarrow as pa

        if not self.sweep:
            raise InputError("only the result of uniqcover.sweep has a curve")
        columns = {key: [getattr(point, key) for point in self.sweep] for key in _SWEEP_KEYS}
        for key in ("value", "upper_bound"):
            columns[key] = _in_64_bits(columns[key])
        texts, text_list = (
            ("selected", "channels") if self.evaluation.channels else ("selected",),
            pa.list_(pa.string()),
        )
        for key in texts:
            columns[key] = pa.array([list(map(str, getattr(point, key))) for point in self.sweep], text_list)
        if others := [other for point in self.sweep for other in point.alternatives]:
            cells = {key: pa.array([list(map(str, getattr(o, key))) for o in others], text_list) for key in texts}
            cells["value"] = pa.array(_in_64_bits([other.value for other in others]))
            offsets = np.cumsum([0, *(len(point.alternatives) for point in self.sweep)])
            records = pa.StructArray.from_arrays(list(cells.values()), list(cells))
            columns["alternatives"] = pa.ListArray.from_arrays(offsets, records)
            columns["ranked"] = [point.ranked for point in self.sweep]
        return pa.table(columns)

    def _repr_html_(self) -> str:
        """A compact display for notebooks."""
        return as_html(self.evaluation, Verdict.of(self))


def make_result(
    problem: Problem,
    chosen: Longs,
    upper_bound: int | float,
    *,
    method: str,
    seconds: float,
    guarantee: float | None = None,
    interrupted: bool = False,
    history: Sequence[Progress] = (),
    others: Sequence[Longs] = (),
    ranked: bool = False,
) -> Result:
    """Recount the sets at the positions ``chosen`` and any ``others``, and say whether ``upper_bound`` is a proof.

    The time that this takes is added to ``seconds``.
    """
    began, system = time.perf_counter(), problem.system
    choices = [problem.in_order(choice) for choice in (chosen, *others)]
    for choice in choices:
        if not problem.admits(choice):
            raise AssertionError("a choice breaks the constraints; please report this")
        problem.constraints.check_cost(system, problem.sets_of(choice))
    listed = best_first(problem, choices) if problem.top else []
    evaluation = score_of(problem, listed[0][1] if listed else choices[0])
    upper_bound = math.floor(upper_bound) if isinstance(evaluation.value, int) else float(upper_bound)
    if refutes(evaluation, upper_bound):
        upper_bound, ranked, guarantee = problem.ceiling, False, None
        history = withdrawn(history, upper_bound)
    baseline = None if problem.existing is None else score_of(problem, problem.placed(problem.existing))
    alternatives = tuple(Alternative(value=worth, **named(problem, choice)) for worth, choice in listed)
    return result_of(
        evaluation,
        upper_bound,
        upper_bound,
        seconds + time.perf_counter() - began,
        history,
        method=method,
        guarantee=guarantee,
        interrupted=interrupted,
        alternatives=alternatives,
        baseline=baseline,
        ranked=ranked and problem.top is not None and meets(evaluation, upper_bound),
    )


def result_of(
    score: Evaluation, bound: int | float, proof: int | float, seconds: float, history: Iterable[Progress], **more: Any
) -> Result:
    """The result of any run, with ``more`` of its fields. ``bound`` is reported, and ``proof`` settles the status."""
    last = Progress(seconds, score.value, max(score.value, bound))
    return Result(
        selected=score.selected,
        value=last.value,
        upper_bound=last.upper_bound,
        status="optimal" if meets(score, proof) else "feasible",
        seconds=seconds,
        evaluation=score,
        history=(*history, last),
        **more,
    )


def named(problem: Problem, chosen: Longs) -> dict[str, Any]:
    """The fields ``selected`` and ``channels`` for a choice."""
    channels = problem.channels and problem.channels.names != (None,) and problem.channels.names_of(chosen)
    return {
        "selected": problem.system.set_ids.take(problem.sets_of(chosen)),
        "channels": channels if isinstance(channels, list) else None,
    }


def choice_of(problem: Problem, answer: Result | Alternative | SweepPoint) -> Longs:
    """The reverse of `named`, in rising order."""
    sets = problem.system.set_ids.positions(answer.selected)
    names = [share.channel for share in answer.evaluation.sets] if isinstance(answer, Result) else answer.channels
    return np.sort(
        problem.channels.placed(sets, problem.channels.numbers(names, len(sets))) if problem.channels else sets
    )


def meets(score: Evaluation, bound: int | float) -> bool:
    """Whether a bound proves a choice optimal."""
    return bound - score.value <= tolerance(score)


def refutes(score: Evaluation, bound: int | float) -> bool:
    """Whether a choice proves a bound wrong."""
    return score.value - bound > tolerance(score)


def withdrawn(history: Iterable[Progress], looser: int | float) -> tuple[Progress, ...]:
    """Warn of a refuted bound, and give the history one that still holds."""
    warn_of_refuted_bound()
    return tuple(replace(step, upper_bound=looser) for step in history)


def best_first(problem: Problem, choices: Sequence[Longs]) -> list[tuple[int | float, Longs]]:
    """Choices with their values: by value, then by least waste, then by the highest average frequency.

    With a target, the smallest come first.
    """
    system, target = problem.system, problem.target
    scored = [(*quick_score(problem, choice), choice) for choice in choices]
    scored.sort(key=lambda entry: (-entry[0], waste(problem, entry[2]), -entry[1]))
    if target is not None:
        scored.sort(key=lambda entry: target.size(system, entry[2]))
    return [(value, choice) for value, _, choice in scored]


def tolerance(score: Evaluation) -> int | float:
    """How far a bound may lie from a value and still count as equal to it.

    Under a negative credit the value is a difference, whose terms may each be a rounding away from their decimals.
    """
    lost = score.reach - score.value if isinstance(score.value, float) and min(score.overlap_credit) < 0 else 0
    return slack(score.value) + (lost and sum_error(0) * lost)


def _in_64_bits(numbers: list[Any]) -> list[Any]:
    return numbers if max(map(abs, numbers)) < 2**63 else list(map(float, numbers))


_KEYS = (
    *("selected", "value", "upper_bound", "gap", "status", "guarantee"),
    *("estimated", "confidence", "method", "seconds", "interrupted", "partial"),
    *("target", "minimized", "lower_bound"),
)
_BASELINE_KEYS = ("selected", "value", "covered_once", "covered_more_than_once", "uncovered")
_SWEEP_KEYS = ("k", "value", "upper_bound", "gap", "status", "selected")
