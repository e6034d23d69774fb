"""How many sets are needed: the answer for every limit up to k."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

from uniqcover.instance import as_instance
from uniqcover.problem import Problem
from uniqcover.result import Progress, Result
from uniqcover.settings import Settings


def sweep(
    data: Any,
    k: int,
    *,
    weights: Any = None,
    costs: Any = None,
    budget: float | None = None,
    include: Iterable[Hashable] = (),
    exclude: Iterable[Hashable] = (),
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Solve as `solve` does, and fill the result's ``sweep`` with a `SweepPoint` for every limit from 1 to ``k``.

    Neither the values nor the bounds ever decrease. The limits begin at the number of included sets, and end at the
    number of sets if that is less than ``k``. ``time_limit`` covers the whole sweep, ``gap`` applies to each limit,
    and ``progress`` hears of the limit being worked on. After Ctrl-C every limit still has an answer and a bound.

    >>> result = sweep({"a": {1, 2}, "b": {1, 2, 3, 6}, "c": {3, 4, 5}}, k=3)
    >>> [(point.k, point.value, point.upper_bound) for point in result.sweep]
    [(1, 4, 4), (2, 5, 5), (3, 5, 5)]
    """
    from uniqcover.sweeping.schedule import check_limit, run_sweep

    check_limit(k)
    settings = Settings.checked(time_limit=time_limit, gap=gap, seed=seed, threads=threads, progress=progress)
    return run_sweep(
        Problem.checked(as_instance(data, weights=weights, costs=costs), k, budget, include, exclude), settings
    )
