"""From a summary to an answer: solve the pool, bound the whole stream, and say what the theorems promise."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from uniqcover.base.amounts import FLOAT_LIMIT
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import notice
from uniqcover.evaluation import Evaluation, recount
from uniqcover.explain.answer import explained_score
from uniqcover.result import Progress, Result, meets, refutes, result_of, withdrawn
from uniqcover.solver.settings import Settings
from uniqcover.stream.bounds.sizes import (
    plain_bound,
    unsampled_bound,
)
from uniqcover.stream.data.config import FAILURE
from uniqcover.stream.data.index import Index
from uniqcover.stream.data.sets import Sets
from uniqcover.stream.data.weights import Weights
from uniqcover.stream.passes.guarantee import guarantee_of
from uniqcover.stream.passes.search import PoolSearch
from uniqcover.stream.sketches.summary import Summary


@dataclass(frozen=True)
class StreamSolution:
    """An answer, and what a further pass needs of it.

    Attributes:
        bound: The best bound, which under sampling is only probable.
        certain: The best bound that does not rest on a sample.
        sampled: Whether the bound or the guarantee may rest on one.
        rounded: Whether the weights may be whole numbers that were too large to be held exactly.
    """

    chosen: Sets
    evaluation: Evaluation
    bound: int | float
    certain: int | float
    guarantee: float | None
    estimated: bool
    sampled: bool
    interrupted: bool
    history: tuple[Progress, ...]
    rounded: bool

    @property
    def proof(self) -> int | float:
        """The bound that can prove the answer optimal, which is infinite unless the value is exact."""
        blurred = self.rounded and (self.certain >= FLOAT_LIMIT or self.certain - self.evaluation.value >= 1)
        return math.inf if blurred or self.estimated else self.certain

    @property
    def optimal(self) -> bool:
        return meets(self.evaluation, self.proof)

    def system(self, weights: Weights) -> SetSystem | None:
        """The chosen sets under the user's ids, unless only a sample of their elements is held."""
        if self.sampled:
            return None
        index = Index()
        members = index.add(self.chosen.keys)
        sets = SetSystem.from_rows(self.chosen.offsets.copy(), members, self.evaluation.selected, range(len(index)))
        costs = None if self.evaluation.cost is None else self.chosen.costs
        return sets.replace(weights=weights.dense(index.keys) if weights else None, costs=costs)

    def result(self, summary: Summary, began: float) -> Result:
        """``summary`` is that of the first pass."""
        value, seconds = self.evaluation.value, time.perf_counter() - began
        bound = max(value, self.bound if self.bound >= value else self.certain)
        probable = self.estimated or (self.sampled and not self.optimal and (bound < self.certain or self.guarantee))
        return result_of(
            self.evaluation,
            bound,
            self.proof,
            seconds,
            [step for step in self.history if step.value <= value],
            method=summary.config.method,
            guarantee=self.guarantee,
            estimated=self.estimated,
            confidence=1 - 2 * FAILURE if probable else 1.0,
            interrupted=self.interrupted,
            n_held=len(summary.pool.held),
            _sets_read=summary.n_sets,
        )


def solve_sketch(summary: Summary, settings: Settings, *, ids_checked: bool) -> tuple[Result, StreamSolution]:
    """Answer from a finished summary whose stream cannot be read again, with the notices that are due."""
    began, pool = time.perf_counter(), summary.pool
    if not ids_checked:
        summary.warn_of_unchecked_ids()
    if summary.matches is not None:
        summary.matches.report(pool.weights, summary.universe, shard=False)
    elif summary.config.weights is not None and len(pool.held) and not pool.weights:
        notice("no element of the sets held has a weight; spell the ids of the weights as the input does")
    solution = solve_summary(summary, settings, began)
    return solution.result(summary, began), solution


def solve_summary(
    summary: Summary, settings: Settings, began: float, ceiling: float = math.inf, *, last: bool = False
) -> StreamSolution:
    """Answer from a finished summary. ``ceiling`` is a certain bound that is already known."""
    summary.check_named()
    offset, factor, report = time.perf_counter() - began, 2**summary.pool.level, settings.progress
    search = PoolSearch(summary.pool, min(plain_bound(summary), ceiling), settings, last=last)

    def in_stream(step: Progress) -> Progress:
        """The solver's own bound speaks only of the pool."""
        value = step.value * factor
        return Progress(offset + step.seconds, value, max(search.stream_bound(step.upper_bound), value))

    pool, problem, found, bound = search.run(report and (lambda step: report(in_stream(step))))
    rows, certain = np.array(found.selected, np.int64), search.certain
    if pool.level:
        bound = min(certain, unsampled_bound(bound, min(pool.config.k, summary.n_sets), pool.level))
    else:
        bound = certain = min(certain, bound)
    chosen = pool.held.take(rows)
    score, interrupted = recount(problem.system, rows, problem.objective), found.interrupted
    try:
        score = explained_score(problem, score, rows, stand_ins=False)
    except KeyboardInterrupt:  # The answer is at hand, and only its order is given up.
        interrupted = True
    evaluation = _restated(score, summary.labels(chosen), factor)
    history = tuple(map(in_stream, found.history))
    if factor == 1 and refutes(evaluation, certain):
        bound = certain = plain_bound(summary)
        history = withdrawn(history, bound)
    guarantee = None if summary.partial else guarantee_of(pool, problem, found, certain)
    sampled, rounded = factor > 1, pool.weights.rounded
    return StreamSolution(
        chosen, evaluation, bound, certain, guarantee, sampled, sampled, interrupted, history, rounded
    )


def _restated(evaluation: Evaluation, labels: list[object], factor: int) -> Evaluation:
    """With the user's ids, and scaled up from the sample."""
    shares = [
        replace(
            own, id=label, alone=own.alone * factor, overlap=own.overlap * factor, gain=own.gain and own.gain * factor
        )
        for label, own in zip(labels, evaluation.sets, strict=True)
    ]
    return replace(
        evaluation,
        covered_once=evaluation.covered_once * factor,
        covered_more_than_once=evaluation.covered_more_than_once * factor,
        uncovered=None,
        sets=shares,
    )
