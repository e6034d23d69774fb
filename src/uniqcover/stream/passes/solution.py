"""From a summary to an answer: solve the pool, bound the whole stream, and say what the theorems promise."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from uniqcover.approx.ratios import phi
from uniqcover.base.amounts import FLOAT_LIMIT
from uniqcover.base.arrays import Longs
from uniqcover.base.rounding import slack, sum_up
from uniqcover.core.problem import Problem
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import notice
from uniqcover.evaluation import Evaluation, recount
from uniqcover.result import Progress, Result, make_result
from uniqcover.solver.settings import Settings
from uniqcover.stream.bounds.lagrangian import lagrangian_bound
from uniqcover.stream.bounds.problem import pool_problem
from uniqcover.stream.bounds.sizes import (
    is_whole_valued,
    past_rounding,
    plain_bound,
    rounded_down,
    stand_in_sizes,
    unsampled_bound,
    with_dropped,
)
from uniqcover.stream.data.config import FAILURE
from uniqcover.stream.data.index import Index
from uniqcover.stream.data.sets import Sets
from uniqcover.stream.data.weights import Weights
from uniqcover.stream.sketches.mixed import MixedPool
from uniqcover.stream.sketches.pool import Pool
from uniqcover.stream.sketches.sieve import Sieve
from uniqcover.stream.sketches.summary import Summary

_EFFORT = 0.3
"""The work of all threads together on a pool that is not the whole stream, as a share of one thread's in `solve`."""
_QUICK_MEMBERS = 20_000
"""In a larger pool a short search with stand-ins seldom gets past the Lagrangian bound, and is left out."""
_LAST_BOUND_EFFORT = 3
"""How many times the usual work the Lagrangian bound gets in the last of several passes."""
_BOUND_SHARE = 0.2
"""The share of the time, and the further work, that goes to the bound with stand-ins and not to the answer."""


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
    def optimal(self) -> bool:
        value = self.evaluation.value
        if self.rounded and (self.certain >= FLOAT_LIMIT or self.certain - value >= 1):
            return False
        return not self.estimated and self.certain - value <= slack(value)

    def system(self, weights: Weights) -> SetSystem | None:
        """The chosen sets under the user's ids, unless only a sample of their elements is held."""
        if self.sampled:
            return None
        index = Index()
        members = index.add(self.chosen.keys)
        sets = SetSystem.from_rows(self.chosen.offsets.copy(), members, self.evaluation.selected, range(len(index)))
        costs = None if self.evaluation.cost is None else self.chosen.costs
        return sets.replace(weights=weights.dense(index.keys) if weights else None, costs=costs)

    def result(self, method: str, began: float) -> Result:
        value, seconds = self.evaluation.value, time.perf_counter() - began
        if not self.estimated and value - self.certain > slack(value):
            raise AssertionError(f"the bound {self.certain} is below the value {value}; please report this")
        bound = max(value, self.bound if self.bound >= value else self.certain)
        probable = self.estimated or (self.sampled and not self.optimal and (bound < self.certain or self.guarantee))
        return Result(
            selected=self.evaluation.selected,
            value=value,
            upper_bound=bound,
            status="optimal" if self.optimal else "feasible",
            method=method,
            seconds=seconds,
            guarantee=self.guarantee,
            estimated=self.estimated,
            confidence=1 - 2 * FAILURE if probable else 1.0,
            interrupted=self.interrupted,
            evaluation=self.evaluation,
            history=(*(step for step in self.history if step.value <= value), Progress(seconds, value, bound)),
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
    return solution.result(summary.config.method, began), solution


def solve_summary(
    summary: Summary, settings: Settings, began: float, ceiling: float = math.inf, *, last: bool = False
) -> StreamSolution:
    """Answer from a finished summary. ``ceiling`` is a certain bound that is already known.

    The ``last`` of several passes works longer, as whoever reads again wants a good answer more than a quick one.
    """
    summary.check_named()
    pool, offset = summary.pool, time.perf_counter() - began
    factor, certain = 2**pool.level, min(plain_bound(summary), ceiling)
    reached = 0.0
    if isinstance(pool, MixedPool) and not pool.level:
        pool, reached = pool.caught_up()
    if isinstance(pool, MixedPool) and pool.dropped and not pool.level and reached < certain:
        certain = min(
            certain,
            past_rounding(rounded_down(pool, lagrangian_bound(pool, reached, _LAST_BOUND_EFFORT if last else 1))),
        )
    # A dropped set may meet a group's least in place of a held one that does harm.
    extends = not pool.level and not (pool.config.has_demands and pool.dropped)

    def in_stream(step: Progress) -> Progress:
        """The solver's own bound speaks only of the pool."""
        bound = min(certain, with_dropped(pool, step.upper_bound)) if extends else certain
        return Progress(offset + step.seconds, step.value * factor, max(bound, step.value * factor))

    report = settings.progress
    settings = replace(settings, progress=report and (lambda step: report(in_stream(step))))
    if isinstance(pool, MixedPool) and _needs_no_search(pool, reached, certain):
        pool = pool.only(pool.held.take(pool.feasible(pool.held, pool.answer)))
        problem, bound = pool_problem(pool), certain
        found = make_result(problem, np.arange(len(pool.held)), certain, method="auto", seconds=0.0)
    else:
        problem = pool_problem(pool)
        found, bound = _searched(pool, problem, certain, settings, last)
    rows, interrupted = np.array(found.selected, np.int64), found.interrupted
    if pool.level:
        bound = min(certain, unsampled_bound(bound, min(pool.config.k, summary.n_sets), pool.level))
    else:
        bound = certain = min(certain, bound)
    chosen = pool.held.take(rows)
    evaluation = _restated(recount(problem.system, rows, problem.objective), summary.labels(chosen), factor)
    guarantee = None if summary.partial else _guarantee(pool, problem, found, certain)
    history = tuple(map(in_stream, found.history))
    sampled, rounded = factor > 1, pool.weights.rounded
    return StreamSolution(
        chosen, evaluation, bound, certain, guarantee, sampled, sampled, interrupted, history, rounded
    )


def _needs_no_search(pool: MixedPool, reached: float, certain: float) -> bool:
    """Whether the running answer already meets the bound, as it does when the largest sets hardly overlap."""
    config = pool.config
    usable = config.max_frequency is None and config.budget is None and config.groups is None
    return bool(usable and config.objective.depth <= 2 and len(pool.answer) and reached >= certain)


def _searched(
    pool: Pool, problem: Problem, certain: float, settings: Settings, last: bool
) -> tuple[Result, int | float]:
    """The best of the pool, and a bound for the stream in the units of the pool's sample."""
    from uniqcover.solver.portfolio import engine

    config, (inner, outer) = pool.config, _settings(settings, pool, last)
    if isinstance(pool, Sieve) and not len(pool.included):
        found = make_result(problem, _sieved(pool), engine.quick_bound(problem), method="sieve", seconds=0.0)
    else:
        start = pool.feasible(pool.held, pool.answer) if isinstance(pool, MixedPool) else None
        found = engine.run_auto(problem, inner, start)
    if not pool.dropped:
        return found, past_rounding(found.upper_bound)
    bound = math.inf if config.has_demands else with_dropped(pool, found.upper_bound)
    stand_ins = stand_in_sizes(pool)
    has_floors = isinstance(pool, MixedPool) and any(pool.floors)
    in_time = last or not has_floors or len(pool.held.keys) < _QUICK_MEMBERS or _is_asked_for(settings)
    may_gain = pool.level or (in_time and max(found.value, stand_ins.sum()) < certain)
    if config.has_k and len(stand_ins) and may_gain and not found.interrupted:
        wider = engine.run_auto(pool_problem(pool, stand_ins), outer, np.array(found.selected, np.int64))
        bound = min(bound, sum_up((), is_whole_valued(pool), past_rounding(wider.upper_bound)))
        found = replace(found, interrupted=wider.interrupted)
    return found, bound


def _is_asked_for(settings: Settings) -> bool:
    return settings.time_limit is not None or settings.gap is not None


def _settings(settings: Settings, pool: Pool, last: bool) -> tuple[Settings, Settings]:
    """For the pool, and for the pool with stand-ins. A proof for the top sets earns a guarantee, so it gets longer."""
    if not pool.dropped:
        return settings, settings
    effort = 1.0 if pool.config.max_frequency or last else _EFFORT / settings.threads
    limit = settings.time_limit
    inner = replace(settings, effort=effort, time_limit=limit and (1 - _BOUND_SHARE) * limit)
    return inner, replace(
        settings,
        effort=effort if last else effort * _BOUND_SHARE,
        time_limit=limit and _BOUND_SHARE * limit,
        progress=None,
    )


def _sieved(pool: Sieve) -> Longs:
    """The best that the paper's three algorithms make of any guess."""
    from uniqcover.approx import best
    from uniqcover.approx.collection import Collection

    def pruned(rows: Longs) -> tuple[float, Longs]:
        sets = pool.held.take(rows)
        small = pool_problem(pool.only(sets)).system
        kept = best.choose(Collection.of(small, np.arange(len(sets)))).sets if len(sets) else rows
        return recount(small, kept).value, rows[kept]

    distinct = {rows.tobytes(): rows for rows in pool.candidates()}
    return max(map(pruned, distinct.values()), key=lambda pair: pair[0])[1]


def _restated(evaluation: Evaluation, labels: list[object], factor: int) -> Evaluation:
    """With the user's ids, and scaled up from the sample."""
    shares = zip(labels, evaluation.sets, strict=True)
    return replace(
        evaluation,
        covered_once=evaluation.covered_once * factor,
        covered_more_than_once=evaluation.covered_more_than_once * factor,
        uncovered=None,
        sets=[replace(own, id=label, alone=own.alone * factor, overlap=own.overlap * factor) for label, own in shares],
    )


def _guarantee(pool: Pool, problem: Problem, found: Result, certain: float) -> float | None:
    config = pool.config
    error = config.epsilon / 3 if pool.level else 0.0

    def unsampled(ratio: float) -> float:
        return ratio * (1 - error) - error

    if isinstance(pool, Sieve):
        ratio = unsampled(1 / (2 * (1 + config.epsilon) * phi(config.k) * max(pool.n_streams, 1)))
        return ratio if ratio > 0 and not len(pool.included) else None
    if config.max_frequency is None or config.top_sets_size is None:
        return None
    if (frequency := problem.system.max_frequency) > config.max_frequency:
        notice(
            f"--max-frequency is {config.max_frequency:,}, but one element is in {frequency:,} of the sets held, so no "
            "guarantee is claimed. The upper bound still holds"
        )
        return None
    if not pool.level and found.value >= (1 - config.epsilon) * certain:
        return 1 - config.epsilon
    enough = not pool.dropped or (pool.held.sizes >= pool.dropped.sizes[0]).sum() >= config.top_sets_size
    if len(pool.included) or not enough or (pool.level and config.method == "auto"):
        cause = "does not cover included sets" if len(pool.included) else "needs --method top-sets for this stream"
        notice(f"no guarantee is claimed: the lemma {cause}. The upper bound still holds")
        return None
    solved = 1.0 if found.status == "optimal" else found.value / found.upper_bound
    if (1 - config.top_sets_error) * unsampled(solved) >= 1 - config.epsilon:
        return 1 - config.epsilon
    notice("no guarantee is claimed: the search of the largest sets ended before its proof; --gap 0 runs to one")
    return None
