"""How long a run goes on: by the clock, or by a count of work that stretches while the value is rising."""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor

from uniqcover.solver import params, work
from uniqcover.solver.model import Model
from uniqcover.solver.portfolio.monitor import SolveMonitor
from uniqcover.solver.portfolio.parallel import ParallelPortfolio
from uniqcover.solver.settings import Settings


def run(
    portfolio: ParallelPortfolio, model: Model, settings: Settings, monitor: SolveMonitor, go_on: Callable[[], bool]
) -> None:
    """``go_on`` is called before each round and after the last."""
    with ThreadPoolExecutor(settings.threads, "uniqcover") as pool:
        try:
            counted = settings.time_limit is None and settings.gap is None
            for _ in (_counted if counted else _timed)(portfolio, pool, model, settings, monitor):
                if not go_on():
                    return
            go_on()
        finally:
            portfolio.mip.stop()


def _timed(
    portfolio: ParallelPortfolio, pool: Executor, model: Model, settings: Settings, monitor: SolveMonitor
) -> Iterator[None]:
    for quota in _quotas(model):
        yield
        for search in portfolio.searches:
            search.deadline = monitor.deadline
        if (
            monitor.seconds > params.MIP_AFTER_SECONDS
            and monitor.deadline - time.perf_counter() > params.MIP_AFTER_SECONDS / 2
        ):
            portfolio.mip.start(only_thread=settings.threads == 1)
        if settings.time_limit is None:
            portfolio.run_round(pool, quota, math.inf, monitor.closed)
        else:
            portfolio.run_round(
                pool, math.inf, min(monitor.deadline, time.perf_counter() + quota * work.SECONDS), monitor.closed
            )


def _counted(
    portfolio: ParallelPortfolio, pool: Executor, model: Model, settings: Settings, monitor: SolveMonitor
) -> Iterator[None]:
    slowdown = min(params.MOST_SLOWDOWN, max(1.0, len(model.weight) / params.CACHE_ELEMENTS))
    usual = params.DEFAULT_WORK * settings.effort / slowdown
    total = usual + min(params.DEFAULT_PASSES * model.size, params.DEFAULT_WORK)
    # A run that is one of many has less effort, and no time for more. Nor has one that is long already.
    alone = settings.effort >= 1
    most = params.MOST_STRETCH * usual if alone and total < usual + params.DEFAULT_WORK else total
    done, values, cover_tried = 0.0, [(0.0, portfolio.incumbent.value)], not alone
    for quota in _quotas(model):
        if done >= total:
            value = portfolio.incumbent.value
            earlier = max(before for at, before in values if at <= done * (1 - params.STRETCH))
            if total >= most or value - earlier <= params.STRETCH_GAIN * abs(value):
                return
            total += params.STRETCH * usual
        yield
        if not cover_tried and done >= params.EXACT_COVER_AFTER * total:
            cover_tried = True
            portfolio.mip.try_exact_cover(monitor.closed)
        portfolio.run_round(pool, quota, math.inf, monitor.closed)
        done += quota
        values.append((done, portfolio.incumbent.value))


def _quotas(model: Model) -> Iterator[float]:
    """The work of each round: short at first, so that easy cases end soon, and never short beside a pass."""
    quota, longest = (
        length + params.ROUND_PASSES * model.size for length in (params.FIRST_ROUND, params.LONGEST_ROUND)
    )
    while True:
        yield quota
        quota = min(longest, quota * params.ROUND_GROWTH)
