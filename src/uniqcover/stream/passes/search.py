"""The search of a finished pool, and how much work goes to its answer and to each bound."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.rounding import sum_up
from uniqcover.core.problem import Problem
from uniqcover.evaluation import recount
from uniqcover.result import Progress, Result, make_result
from uniqcover.solver.settings import Settings
from uniqcover.stream.bounds.lagrangian import lagrangian_bounds
from uniqcover.stream.bounds.problem import pool_problem
from uniqcover.stream.bounds.sizes import (
    is_whole_valued,
    past_rounding,
    rounded_down,
    stand_in_sizes,
    with_dropped,
)
from uniqcover.stream.input import interrupts
from uniqcover.stream.sketches.mixed import MixedPool
from uniqcover.stream.sketches.polish import Polished, caught_up, restarted
from uniqcover.stream.sketches.pool import Pool
from uniqcover.stream.sketches.sieve import Sieve

_EFFORT = 0.3
"""The work of all threads together on a pool that is not the whole stream, as a share of one thread's in `solve`."""
_BOUND_SHARE = 0.2
"""The share of the time, and the further work, that goes to each bound for the stream and not to the answer."""
_LAST_BOUND_EFFORT = 3
"""How many times the usual work the Lagrangian bound gets in the last of several passes."""
_SMALL_POOL = 20_000
"""Beyond so many members, a short search with stand-ins seldom gets past the Lagrangian bound."""
_LARGE_POOL = 10**6
"""Beyond so many members, the solver needs more than the moment that it gets after Ctrl-C merely to begin."""


class Found(NamedTuple):
    """A choice among the sets of ``pool``, which ``problem`` holds. ``bound`` is in the units of the pool's sample."""

    pool: Pool
    problem: Problem
    result: Result
    bound: int | float


class PoolSearch:
    """The ``last`` of several passes works longer, as whoever reads again wants a good answer more than a quick one.

    Attributes:
        certain: The best bound for the stream that does not rest on a sample.
    """

    def __init__(self, pool: Pool, certain: int | float, settings: Settings, *, last: bool) -> None:
        self._pool, self.certain, self._settings, self._last = pool, certain, settings, last
        asked = last or settings.time_limit is not None or settings.gap is not None
        has_floors = isinstance(pool, MixedPool) and any(pool.floors)
        self._brief = has_floors and not asked and len(pool.held.keys) > _SMALL_POOL

    def stream_bound(self, bound: int | float) -> int | float:
        """A bound for the stream, from one for the sets held.

        There is none under sampling, nor where a dropped set may meet a group's least in place of one that does harm.
        """
        pool = self._pool
        if pool.level or (pool.config.has_demands and pool.dropped):
            return self.certain
        return min(self.certain, with_dropped(pool, bound))

    def run(self, progress: Callable[[Progress], object] | None) -> Found:
        pool, settings, start = self._pool, replace(self._settings, progress=progress), None
        if not isinstance(pool, MixedPool):
            return self._solved(settings, start)
        best, interrupted, began = Polished(pool.answer, 0.0), False, time.perf_counter()
        hurried = interrupts.count() > 0 and len(pool.held.keys) > _LARGE_POOL
        try:
            if not pool.level:
                best = caught_up(pool, begin=hurried)
                if self._brief and self._is_plain and best.value < self.certain:
                    best = restarted(pool, best)
                if not hurried:
                    self._tighten(pool, best.value)
        except KeyboardInterrupt:
            interrupted, settings = True, replace(settings, time_limit=0)
        start = pool.feasible(pool.held, best.positions)
        done = self._is_plain and len(best.positions) and (hurried or best.settled or best.value >= self.certain)
        if (found := self._as_it_is(pool, start) if done else None) is None:
            limit = settings.time_limit and max(0.0, settings.time_limit - (time.perf_counter() - began))
            found = self._solved(replace(settings, time_limit=limit), start)
        return found._replace(result=replace(found.result, interrupted=True)) if interrupted else found

    def _as_it_is(self, pool: MixedPool, rows: Longs) -> Found | None:
        """An answer without the solver, unless that may be needed to make it lean."""
        problem = pool_problem(chosen := pool.only(pool.held.take(rows)))
        system, rows = problem.system, np.arange(len(rows))
        gains = system.float_weights() * problem.objective.drop_gain(system.cover_counts(rows))
        drops = np.bincount(np.repeat(rows, np.diff(system.offsets)), gains[system.members], len(rows))
        if system.costs is not None or (drops[problem.constraints.removable(rows)] >= 0).any():
            return None
        # The caller checks the value against the stream's bound, and knows what to fall back on.
        bound = max(self.certain, recount(system, rows, problem.objective).value)
        return Found(chosen, problem, make_result(problem, rows, bound, method="auto", seconds=0.0), self.certain)

    @property
    def _is_plain(self) -> bool:
        """Whether the running answer is exact in its value and its limits, and no guarantee needs the solver."""
        config = self._pool.config
        limited = config.budget is not None or config.groups is not None
        return not (limited or self._pool.level or config.max_frequency or config.objective.last_count > 2)

    def _tighten(self, pool: MixedPool, value: float) -> None:
        if value >= self.certain:
            return
        limit = math.inf if self._settings.time_limit is None else self._settings.time_limit
        deadline = time.perf_counter() + _BOUND_SHARE * limit
        for bound in lagrangian_bounds(pool, _LAST_BOUND_EFFORT if self._last else 1):
            self.certain = min(self.certain, past_rounding(rounded_down(pool, bound)))
            if self.certain <= value or time.perf_counter() > deadline:
                return

    def _solved(self, settings: Settings, start: Longs | None) -> Found:
        from uniqcover.solver.portfolio import engine

        pool, problem = self._pool, pool_problem(self._pool)
        inner, outer = self._shared(settings)
        if isinstance(pool, Sieve) and not len(pool.included):
            result = make_result(problem, _sieved(pool), engine.quick_bound(problem), method="sieve", seconds=0.0)
        else:
            result = engine.run_auto(problem, inner, start)
        bound = with_dropped(pool, result.upper_bound) if pool.level else self.stream_bound(result.upper_bound)
        stand_ins = stand_in_sizes(pool)
        may_gain = pool.level or (not self._brief and max(result.value, stand_ins.sum()) < bound)
        if pool.config.has_k and len(stand_ins) and may_gain and not result.interrupted:
            wider = engine.run_auto(pool_problem(pool, stand_ins), outer, np.array(result.selected, np.int64))
            bound = min(bound, sum_up((), is_whole_valued(pool), past_rounding(wider.upper_bound)))
            result = replace(result, interrupted=wider.interrupted)
        return Found(pool, problem, result, bound)

    def _shared(self, settings: Settings) -> tuple[Settings, Settings]:
        """For the pool, and for it with stand-ins. A proof for the top sets earns a guarantee, so it gets longer."""
        if not self._pool.dropped:
            return settings, settings
        effort = 1.0 if self._pool.config.max_frequency or self._last else _EFFORT / settings.threads
        limit = settings.time_limit
        inner = replace(settings, effort=effort, time_limit=limit and (1 - _BOUND_SHARE) * limit)
        outer = replace(inner, time_limit=limit and _BOUND_SHARE * limit, progress=None)
        return inner, outer if self._last else replace(outer, effort=effort * _BOUND_SHARE)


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
