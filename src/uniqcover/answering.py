"""The one way from a question about sets in memory to its answer, for the functions and the commands alike."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from uniqcover.base.arrays import Longs
from uniqcover.base.jit import uncompiled
from uniqcover.core.problem import Problem
from uniqcover.core.question import KERNEL_METHODS, KEYWORDS, Question, in_force
from uniqcover.core.rules import SEARCHES
from uniqcover.core.segments import Segmentation
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.explain.answer import explained
from uniqcover.instance import as_system
from uniqcover.result import Result
from uniqcover.solver.settings import Settings
from uniqcover.solver.start import checked_start

_POLYNOMIAL = ("unique-greedy", "unique-greedy-freq", "unique-greedy-size", "best-of-three", "demaine", "demaine-size")
METHODS = (*SEARCHES, *KERNEL_METHODS, *_POLYNOMIAL)
_KERNEL_EPSILON = 0.1


def check(question: Question, settings: Settings) -> None:
    """Refuse what is wrong whatever the data, or what the method would have to ignore."""
    method = question.method
    if method not in METHODS:
        raise InputError(f"there is no method {quoted(method)}; choose from {', '.join(METHODS)}")
    question.check()
    if question.sweep and (method != "auto" or question.epsilon is not None):
        raise InputError(f"a sweep always uses the method auto; leave out {option('method')} and {option('epsilon')}")
    given = question.given | {"time_limit": settings.time_limit, "gap": settings.gap}
    if question.epsilon == _KERNEL_EPSILON:  # A program that spells this out for any method gets only a notice.
        del given["epsilon"]
    if refused := [keyword for keyword in in_force(given) if method not in keyword.methods]:
        name, able = refused[0].name, ", ".join(refused[0].methods)
        raise InputError(f"the method {method} cannot honour {name}; leave out {option(name)}, or use one of {able}")


def run(data: Any, question: Question, settings: Settings, posed: Callable[[Problem], object] = id) -> Result:
    """Answer a question. ``posed`` hears of the checked problem before the search, and its time does not count."""
    check(replace(question, include=()), settings)
    system, began = as_system(data), time.perf_counter()
    problem = Problem.checked(system, question)
    # Only now is it known what the data asks, and whether a mask includes any set.
    check(replace(question.about(system), include=problem.include.tolist()), settings)
    segments = Segmentation.checked(system, question.segments)
    start, spent = checked_start(problem, question.start), time.perf_counter() - began
    if question.epsilon is not None and question.method not in KEYWORDS["epsilon"].methods:
        notice(f"the method {question.method} has no use for epsilon, which is ignored; leave it out")
    posed(problem)
    with settings.shown() as settings:
        if question.method not in SEARCHES:
            result = _run_published(problem, question, settings)
        else:
            result = _run_search(problem, question, replace(settings, spent=spent), start)
    return explained(problem, result, segments)


def _run_search(problem: Problem, question: Question, settings: Settings, start: Longs | None) -> Result:
    from uniqcover.solver.portfolio import alternatives, engine, small

    if question.method == "greedy":
        return engine.run_greedy(problem, settings, start)
    with uncompiled(small.suits(problem, question.sweep)):
        engine.compile_for(problem, settings.threads)
        if problem.target is not None:
            from uniqcover.solver.target.answer import run_target

            return run_target(problem, settings, start, sweep=question.sweep)
        if question.sweep:
            from uniqcover.solver.sweep.schedule import run_sweep

            return run_sweep(problem, settings, start)
        return alternatives.run_top(problem, settings, start)


def _run_published(problem: Problem, question: Question, settings: Settings) -> Result:
    from uniqcover.approx import best, greedy, greedy_freq, greedy_size, running, sampling, top_sets
    from uniqcover.solver.portfolio import engine

    method, epsilon = question.method, question.epsilon and float(question.epsilon)
    if method in KERNEL_METHODS:
        engine.compile_kernels(settings.threads)
        return top_sets.run(problem, settings, epsilon or _KERNEL_EPSILON, method)
    algorithms: dict[str, Callable[..., Any]] = {
        "unique-greedy": greedy.choose,
        "unique-greedy-freq": partial(greedy_freq.choose, epsilon=epsilon),
        "unique-greedy-size": partial(greedy_size.choose, epsilon=epsilon),
        "best-of-three": best.choose,
        "demaine": partial(sampling.choose, seed=settings.seed),
        "demaine-size": partial(sampling.choose_by_size, seed=settings.seed),
    }
    result = running.run(problem, algorithms[method], method)
    if settings.progress is not None:
        settings.progress(result.history[-1])
    return result
