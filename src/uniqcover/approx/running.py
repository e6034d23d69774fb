"""From a problem to a collection, and from an algorithm's choice to a `Result`."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from uniqcover.approx import max_coverage
from uniqcover.approx.collection import Choice, Collection
from uniqcover.base.checks import checked_epsilon
from uniqcover.core.problem import Problem
from uniqcover.core.question import Question, in_force
from uniqcover.errors import InputError
from uniqcover.instance import as_system
from uniqcover.result import Result, make_result
from uniqcover.solver.portfolio import engine


def problem_of(data: Any, k: int | None, weights: Any, exclude: Any) -> Problem:
    """The published algorithms know no budget and no included sets."""
    system = as_system(data, weights=weights)
    if asked := in_force(system.premises()):
        raise InputError(f"the published algorithms cannot honour {asked[0].name}; use uniqcover.solve")
    return Problem.checked(system, Question(k=k, exclude=exclude))


def optional_epsilon(epsilon: float | None, name: str = "epsilon") -> float | None:
    """None stands for the paper's choice."""
    return None if epsilon is None else checked_epsilon(epsilon, name)


def run(problem: Problem, algorithm: Callable[[Collection], Choice], method: str) -> Result:
    """Apply ``algorithm`` to all the sets or, under a limit k, to those that greedy maximum coverage picks."""
    with stopwatch() as elapsed:
        sets, share = np.flatnonzero(problem.free), 1.0
        collection = Collection.of(problem.system, sets)
        if problem.k is not None:
            picked = max_coverage.max_coverage(collection, problem.k)
            sets, collection, share = sets[picked], collection.take(picked), max_coverage.RATIO
        choice = algorithm(collection)
        bound = engine.quick_bound(problem)
        seconds = elapsed()
    guarantee = share * choice.ratio or None
    return make_result(problem, sets[choice.sets], bound, method=method, seconds=seconds, guarantee=guarantee)


@contextmanager
def stopwatch() -> Iterator[Callable[[], float]]:
    """The seconds since the block began, less those that Numba spent compiling code or loading it."""
    with ExitStack() as stack:
        try:
            from numba.core import event

            timer: Any = stack.enter_context(event.install_listener("numba:compiler_lock", event.TimingListener()))
        except Exception:  # With a Numba that has no such event, the seconds include compiling.
            timer = None
        started = time.perf_counter()
        yield lambda: max(0.0, time.perf_counter() - started - (timer.duration if getattr(timer, "done", 0) else 0))
