"""Where the data, the limits and a method are put together."""

import math
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any

from uniqcover.errors import InputError, quoted
from uniqcover.instance import as_instance
from uniqcover.problem import Problem, checked_epsilon
from uniqcover.result import Progress, Result
from uniqcover.settings import Settings

_SEARCH = ("budget", "include", "time_limit", "gap")
METHODS = {
    "auto": _SEARCH,
    "greedy": _SEARCH,
    "top-sets": ("epsilon", "time_limit", "gap"),
    "unique-greedy": (),
    "unique-greedy-freq": ("epsilon",),
    "unique-greedy-size": ("epsilon",),
    "demaine": (),
}
"""Each method, and which it honours of the options that not all do."""


class _Default(float):
    """A default that can be told from the same number given on purpose."""


_EPSILON = _Default(0.1)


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
    epsilon: float = _EPSILON,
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
        method: "auto" searches and proves; "greedy" is the plain baseline. "top-sets", "unique-greedy",
            "unique-greedy-freq", "unique-greedy-size" and "demaine" are the published algorithms of `uniqcover.approx`.
            A method refuses an option that it cannot honour.
        epsilon: The error that "top-sets" may make. Given to "unique-greedy-freq" or "unique-greedy-size", it takes
            the place of the paper's choice.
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
    check_method(method)
    checked_epsilon(epsilon)
    settings = Settings.checked(time_limit=time_limit, gap=gap, seed=seed, threads=threads, progress=progress)
    problem = Problem.checked(as_instance(data, weights=weights, costs=costs), k, budget, include, exclude)
    given = {
        "budget": budget not in (None, math.inf),
        "include": len(problem.include) > 0,
        "epsilon": epsilon != _EPSILON,
        "time_limit": time_limit not in (None, math.inf),
        "gap": gap is not None,
    }
    check_honoured(method, [option for option in given if given[option]])

    from uniqcover import engine

    if method in ("auto", "greedy"):
        return engine.run_greedy(problem, settings) if method == "greedy" else engine.run_auto(problem, settings)
    result = _run_published(problem, settings, method, None if epsilon is _EPSILON else float(epsilon))
    if progress is not None:
        progress(result.history[-1])
    return result


def check_method(method: str) -> None:
    """Refuse a name that is no method."""
    if method not in METHODS:
        raise InputError(f"there is no method {quoted(method)}; choose from {', '.join(METHODS)}")


def check_honoured(method: str, options: Iterable[str]) -> None:
    """Refuse the first of ``options`` that ``method`` would have to ignore."""
    for option in options:
        if option not in METHODS[method]:
            flag = "--" + option.replace("_", "-")
            able = ", ".join(name for name, honoured in METHODS.items() if option in honoured)
            raise InputError(f"the method {method} cannot honour {option}; leave out {flag}, or use one of {able}")


def _run_published(problem: Problem, settings: Settings, method: str, epsilon: float | None) -> Result:
    from uniqcover.approx import greedy, greedy_freq, greedy_size, running, sampling, top_sets

    if method == "top-sets":
        return top_sets.run(problem, settings, epsilon or float(_EPSILON))
    algorithms: dict[str, Callable[..., Any]] = {
        "unique-greedy": greedy.choose,
        "unique-greedy-freq": partial(greedy_freq.choose, epsilon=epsilon),
        "unique-greedy-size": partial(greedy_size.choose, epsilon=epsilon),
        "demaine": partial(sampling.choose, seed=settings.seed),
    }
    return running.run(problem, algorithms[method], method)
