"""Where the data, the limits and a method are put together."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

from uniqcover.errors import InputError, quoted
from uniqcover.instance import as_instance
from uniqcover.problem import Problem, checked_epsilon
from uniqcover.result import Progress, Result
from uniqcover.settings import Settings

METHODS = ("auto", "greedy")


def solve(
    data: Any,
    k: int | None = None,
    *,
    weights: Any = None,
    costs: Any = None,
    budget: float | None = None,
    include: Iterable[Hashable] = (),
    exclude: Iterable[Hashable] = (),
    method: str = "auto",
    epsilon: float = 0.1,
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Choose at most ``k`` sets so that the most weight is covered exactly once.

    With neither ``time_limit`` nor ``gap``, the run ends at a proof or after a fixed amount of work, and the same
    input, seed and thread count give the same answer. Ctrl-C returns the best answer so far.

    Args:
        data: An `Instance`, a mapping of id to elements, a sequence of sets (ids are positions from 0), or a
            matrix with a row for each set.
        k: The most sets to choose, included ones among them. None means no limit.
        weights: A non-negative number for each element. What is left out weighs 1.
        costs: A non-negative number for each set id. What is left out costs 1.
        budget: The most that the chosen sets may cost, included ones among them.
        include: Ids of sets that must be chosen.
        exclude: Ids of sets that must not be chosen.
        method: "auto" searches and proves; "greedy" is the plain baseline.
        epsilon: The error that a method with a guarantee may make.
        time_limit: Stop after this many seconds, not counting conversion of the data or compilation.
        gap: Stop once ``(upper_bound - value) / upper_bound`` is at most this. 0 runs to a proof.
        seed: Seeds every random choice.
        threads: How many cores to use. By default all, up to 8.
        progress: Called with a `Progress` several times a second.

    Raises:
        InputError: The data or an option cannot be used.

    >>> result = solve({"a": {1, 2}, "b": {1, 2, 3}, "c": {3, 4, 5}}, k=2)
    >>> result.selected, result.value, result.upper_bound, result.gap, result.status
    (['a', 'c'], 5, 5, 0.0, 'optimal')
    """
    if method not in METHODS:
        raise InputError(f"there is no method {quoted(method)}; choose from {', '.join(METHODS)}")
    checked_epsilon(epsilon)
    settings = Settings.checked(time_limit=time_limit, gap=gap, seed=seed, threads=threads, progress=progress)
    problem = Problem.checked(as_instance(data, weights=weights, costs=costs), k, budget, include, exclude)

    from uniqcover import engine

    return engine.run_greedy(problem, settings) if method == "greedy" else engine.run_auto(problem, settings)
