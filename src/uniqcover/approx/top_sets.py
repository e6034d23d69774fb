"""UniqueTopSets, the paper's approximation scheme, and the scheme that it refines."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from uniqcover.approx.certificate import Amount, Kernel
from uniqcover.approx.collection import Collection
from uniqcover.approx.ratios import kernel_sizes
from uniqcover.approx.running import problem_of, stopwatch
from uniqcover.base.arrays import Longs
from uniqcover.base.checks import checked_epsilon, whole_number
from uniqcover.base.selection import Selection
from uniqcover.core.problem import Problem
from uniqcover.errors import InputError
from uniqcover.progress import Listener
from uniqcover.result import Progress, Result, make_result, relative_gap
from uniqcover.solver.portfolio import engine
from uniqcover.solver.settings import Settings

_KERNEL_SHARE = 0.8
"""When sets were discarded, the kernel gets this share of a time limit and their certificate gets the rest.
More favours the value, and less the bound."""


def unique_top_sets(
    data: Any,
    k: int | None = None,
    *,
    weights: Any = None,
    exclude: Selection = (),
    epsilon: float = 0.1,
    kernel_size: int | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Listener = None,
) -> Result:
    """Keep the ``ceil(k r (phi + 1) / epsilon)`` largest sets, and solve those exactly.

    ``value >= (1 - epsilon) optimum``, with or without weights. The paper enumerates the kernel, in
    ``(e r (phi + 1) / epsilon)^k`` steps. This runs the branch and bound of `uniqcover.solve`, which stops as it does
    there, and reports the guarantee only if it reached its proof: ``gap=0`` makes sure of that. The upper bound is
    always for the whole input.

    ``kernel_size`` keeps that many sets instead; fewer than the lemma's forfeit the guarantee. The other arguments
    are those of `uniqcover.solve`.

    Cervenjak, Gan, Umboh and Wirth, "Maximum Unique Coverage on Streams: Improved FPT Approximation Scheme and
    Tighter Space Lower Bound", Section 3.2.

    >>> result = unique_top_sets([{1, 2}, {1, 2, 3}, {3, 4, 5}], k=2, epsilon=0.25)
    >>> result.selected, result.value, result.guarantee
    ([0, 2], 5, 0.75)
    """
    settings = Settings.checked(time_limit=time_limit, gap=gap, seed=seed, threads=threads, progress=progress)
    size = None if kernel_size is None else whole_number(kernel_size, "kernel_size")
    return run(problem_of(data, k, weights, exclude), settings, checked_epsilon(epsilon), size=size)


def mcgregor_tench_vu(
    data: Any,
    k: int | None = None,
    *,
    weights: Any = None,
    exclude: Selection = (),
    epsilon: float = 0.1,
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Listener = None,
) -> Result:
    """Keep the ``ceil(k r / epsilon)`` largest sets, and solve those exactly.

    ``value >= (1/2 - epsilon) optimum``, once the kernel is solved to a proof. Enumeration would take
    ``(e r / epsilon)^k`` steps. All else is as for `unique_top_sets`.

    McGregor, Tench and Vu, "Maximum Coverage in the Data Stream Model: Parameterized and Generalized", Theorem 12.

    >>> mcgregor_tench_vu([{1, 2}, {1, 2, 3}, {3, 4, 5}], k=2, epsilon=0.25).guarantee
    0.25
    """
    settings = Settings.checked(time_limit=time_limit, gap=gap, seed=seed, threads=threads, progress=progress)
    return run(problem_of(data, k, weights, exclude), settings, checked_epsilon(epsilon), "mcgregor-tench-vu")


def run(
    problem: Problem, settings: Settings, epsilon: float, method: str = "top-sets", size: int | None = None
) -> Result:
    """Make the kernel, solve it, and extend its bound to the discarded sets."""
    if method != "top-sets" and epsilon >= 0.5:
        raise InputError(f"epsilon must be below 0.5 for a ratio of 1/2 - epsilon, not {epsilon}")
    engine.compile_kernels()
    with settings.shown() as settings, stopwatch() as elapsed:
        kernel, ratio = _kernel(problem, epsilon, method, size)
        runs = _JoinedRuns(settings, elapsed)
        share = _KERNEL_SHARE if kernel.discarded else 1.0
        inner = runs.solve(kernel.alone(), share, lambda now: (now.value, kernel.rough_bound(now.upper_bound)))
        chosen = np.array(inner.selected, np.int64)
        bound, interrupted = kernel.rough_bound(inner.upper_bound), inner.interrupted
        if bound > inner.upper_bound and not interrupted and runs.worth_more(inner.value, bound):
            start = np.searchsorted(kernel.sets, chosen)
            outer = runs.solve(kernel.with_stand_ins(), 1.0, lambda now: (inner.value, now.upper_bound), start)
            bound, interrupted = min(bound, outer.upper_bound), outer.interrupted
        guarantee = ratio if inner.status == "optimal" else None
        return make_result(
            problem,
            chosen,
            bound,
            method=method,
            seconds=elapsed(),
            guarantee=guarantee,
            interrupted=interrupted,
            history=runs.history,
        )


def _kernel(problem: Problem, epsilon: float, method: str, size: int | None) -> tuple[Kernel, float | None]:
    """The kernel, and the ratio that its optimum is promised."""
    candidates = np.flatnonzero(problem.free)
    collection, m = Collection.of(problem.system, candidates), len(candidates)
    k = m if problem.k is None else min(problem.k, m)
    d = collection.max_size if collection.unweighted else None
    sizes = kernel_sizes(k=k, r=collection.max_frequency, m=m, d=d, epsilon=epsilon)
    needed, best = (sizes.top_sets, 1.0) if method == "top-sets" else (sizes.mcgregor_theorem_12, 0.5)
    size = needed if size is None else size
    ratio = best - epsilon if size >= min(needed, m) else None
    return Kernel.of(problem.system, candidates, collection, k, size), ratio


class _JoinedRuns:
    """Shows the engine's runs as one: on one clock, and with bounds that hold for the whole input."""

    def __init__(self, settings: Settings, elapsed: Callable[[], float]) -> None:
        self.settings, self.elapsed = settings, elapsed
        self.history: list[Progress] = []

    def solve(
        self,
        problem: Problem,
        share: float,
        translate: Callable[[Progress], tuple[Amount, Amount]],
        start: Longs | None = None,
    ) -> Result:
        """Run the engine for ``share`` of the time that is left."""
        began, limit, progress = self.elapsed(), self.settings.time_limit, self.settings.progress

        def overall(now: Progress) -> Progress:
            value, bound = translate(now)
            bound = min(bound, self.history[-1].upper_bound) if self.history else bound
            return Progress(began + now.seconds, value, bound)

        settings = replace(
            self.settings,
            time_limit=None if limit is None else share * max(0.0, limit - began),
            progress=None if progress is None else lambda now: progress(overall(now)),
        )
        result = engine.run_auto(problem, settings, start)
        self.history += [overall(now) for now in result.history]
        return result

    def worth_more(self, value: Amount, bound: Amount) -> bool:
        """Whether there is time left, and the user wants a smaller gap than this."""
        limit = self.settings.time_limit
        return (limit is None or self.elapsed() < limit) and relative_gap(value, bound) > (self.settings.gap or 0)
