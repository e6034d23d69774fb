"""The answer."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from html import escape
from typing import Any, Literal

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.phrases import counted, figure
from uniqcover.base.rounding import slack, sum_error
from uniqcover.core.problem import Problem
from uniqcover.core.ties import waste
from uniqcover.errors import InputError, warn_of_refuted_bound
from uniqcover.evaluation import Evaluation, quick_score, recount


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

    @property
    def gap(self) -> float:
        """``(upper_bound - value) / upper_bound``, or 0 when both are 0."""
        return relative_gap(self.value, self.upper_bound)


@dataclass(frozen=True, kw_only=True)
class SweepPoint:
    """The answer for one limit of a sweep. The fields mean what those of `Result` do."""

    k: int
    value: int | float
    upper_bound: int | float
    status: Literal["optimal", "feasible"]
    selected: list[Any] = field(repr=False)

    @property
    def gap(self) -> float:
        """``(upper_bound - value) / upper_bound``, or 0 when both are 0."""
        return relative_gap(self.value, self.upper_bound)


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """One of the best few choices."""

    selected: list[Any]
    value: int | float


@dataclass(frozen=True, kw_only=True)
class Result:
    """A choice of sets, its value, and a bound on the value of any other choice."""

    selected: list[Any]
    """The ids of the chosen sets."""
    value: int | float
    """The weight covered exactly once, plus any credit for overlap, recounted from the input."""
    upper_bound: int | float
    """No feasible choice has a higher value. Infinite if the result is ``partial``."""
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
    _sets_read: int = field(default=0, repr=False, compare=False)

    @property
    def gap(self) -> float:
        """``(upper_bound - value) / upper_bound``, or 0 when both are 0."""
        return relative_gap(self.value, self.upper_bound)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        head = {key: getattr(self, key) for key in _KEYS}
        if self.partial:  # JSON has no infinity.
            head |= {"upper_bound": None, "gap": None}
        head |= {key: entry for key, entry in self.evaluation.to_dict().items() if key not in head}
        head["alternatives"] = [{"selected": other.selected, "value": other.value} for other in self.alternatives]
        head["ranked"] = self.ranked
        head["baseline"] = self.baseline and {key: getattr(self.baseline, key) for key in _BASELINE_KEYS}
        if self.sweep:
            head["sweep"] = [{key: getattr(point, key) for key in _SWEEP_KEYS} for point in self.sweep]
        return head

    def to_table(self) -> Any:
        """A PyArrow table with a row for each chosen set: ``id``, ``alone``, ``overlap`` and any ``cost``."""
        return self.evaluation.to_table()

    def sweep_table(self) -> Any:
        """A PyArrow table with a row for each limit of a sweep. The sets' ids are text in it."""
        import pyarrow as pa

        if not self.sweep:
            raise InputError("only the result of uniqcover.sweep has a curve")
        columns = {key: [getattr(point, key) for point in self.sweep] for key in _SWEEP_KEYS}
        for key in ("value", "upper_bound"):
            columns[key] = columns[key] if max(map(abs, columns[key])) < 2**63 else list(map(float, columns[key]))
        selected = pa.array([list(map(str, ids)) for ids in columns["selected"]], pa.list_(pa.string()))
        return pa.table(columns | {"selected": selected})

    def _repr_html_(self) -> str:
        """A compact display for notebooks."""
        shares = sorted(self.evaluation.sets, key=lambda share: -share.alone)
        rows = "".join(
            f"<tr><td>{escape(str(share.id))}</td><td>{figure(share.alone)}</td><td>{figure(share.overlap)}</td></tr>"
            for share in shares[:10]
        )
        if len(shares) > 10:
            rows += f'<tr><td colspan="3">and {len(shares) - 10:,} more</td></tr>'
        if self.partial:
            verdict, caveat = "partial, no bound", f"<p>{partial_caveat(self)}</p>"
        elif self.status == "optimal":
            verdict, caveat = "optimal", ""
        else:
            verdict, caveat = f"bound {figure(self.upper_bound)}, gap {shown_gap(self)}", ""
        credited = self.evaluation.overlap_credit != (0,)
        what, shared = ("earned", "Shared") if credited else ("covered exactly once", "Lost to overlap")
        return (
            f"<div><p><b>{'About ' if self.estimated else ''}{figure(self.value)}</b> {what} by "
            f"{counted(len(shares), 'set')} ({verdict}; {escape(self.method)}, {self.seconds:.2f} s)</p>{caveat}"
            f"<table><tr><th>Set</th><th>Covers alone</th><th>{shared}</th></tr>{rows}</table></div>"
        )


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
    began, system, objective = time.perf_counter(), problem.system, problem.objective
    choices = [np.sort(choice) for choice in (chosen, *others)]
    for choice in choices:
        if not problem.constraints.admits(choice):
            raise AssertionError("a choice breaks the constraints; please report this")
        problem.constraints.check_cost(system, choice)
    listed = best_first(problem, choices) if problem.top else []
    evaluation = recount(system, listed[0][1] if listed else choices[0], objective)
    value = evaluation.value
    upper_bound = math.floor(upper_bound) if isinstance(value, int) else float(upper_bound)
    if value - upper_bound > (allowed := tolerance(evaluation)):
        warn_of_refuted_bound()
        upper_bound, ranked, guarantee = problem.ceiling, False, None
        history = [replace(step, upper_bound=upper_bound) for step in history]
    upper_bound = max(upper_bound, value)
    baseline = None if problem.existing is None else recount(system, np.sort(problem.existing), objective)
    alternatives = tuple(Alternative(selected=system.set_ids.take(choice), value=worth) for worth, choice in listed)
    seconds += time.perf_counter() - began
    return Result(
        selected=evaluation.selected,
        value=value,
        upper_bound=upper_bound,
        status="optimal" if upper_bound - value <= allowed else "feasible",
        method=method,
        seconds=seconds,
        guarantee=guarantee,
        interrupted=interrupted,
        evaluation=evaluation,
        history=(*history, Progress(seconds, value, upper_bound)),
        alternatives=alternatives,
        baseline=baseline,
        ranked=ranked and problem.top is not None and upper_bound - value <= allowed,
    )


def best_first(problem: Problem, choices: Sequence[Longs]) -> list[tuple[int | float, Longs]]:
    """Choices with their values: by value, then by least waste, then by the highest average frequency."""
    system = problem.system
    scored = [(*quick_score(system, choice, problem.objective), choice) for choice in choices]
    scored.sort(key=lambda entry: (-entry[0], waste(problem, entry[2]), -entry[1]))
    return [(value, choice) for value, _, choice in scored]


def tolerance(score: Evaluation) -> int | float:
    """How far a bound may lie from a value and still count as equal to it.

    Under a negative credit the value is a difference, whose terms may each be a rounding away from their decimals.
    """
    lost = score.reach - score.value if isinstance(score.value, float) and min(score.overlap_credit) < 0 else 0
    return slack(score.value) + (lost and sum_error(0) * lost)


_KEYS = (
    *("selected", "value", "upper_bound", "gap", "status", "guarantee"),
    *("estimated", "confidence", "method", "seconds", "interrupted", "partial"),
)
_BASELINE_KEYS = ("selected", "value", "covered_once", "covered_more_than_once", "uncovered")
_SWEEP_KEYS = ("k", "value", "upper_bound", "gap", "status", "selected")


def partial_caveat(result: Result) -> str:
    """For a partial result, how much was read."""
    read = counted(result._sets_read, "set")  # noqa: SLF001
    return f"This answer covers only the {read} read before Ctrl-C. Nothing bounds the rest of the stream."


def shown_bound(now: Progress) -> str:
    """The bound for a line of progress."""
    return f"bound {figure(now.upper_bound)}" if now.upper_bound < math.inf else "no bound"


def shown_gap(answer: Result | SweepPoint) -> str:
    """The gap for people to read. It is rounded up, so that an open gap never shows as 0."""
    if answer.status == "optimal":
        return "0%"
    return f"{max(math.ceil(round(answer.gap * 10_000, 6)), 1) / 10_000:.2%}"
