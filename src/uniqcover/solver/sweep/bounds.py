"""A Lagrangian bound for every limit, from one presolve. Each limit starts from the multipliers of the one before."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from uniqcover.core.problem import Problem
from uniqcover.solver import params
from uniqcover.solver.bounds.subgradient import Subgradient
from uniqcover.solver.formulation import formulate
from uniqcover.solver.presolve import presolve


def bounds_by_limit(
    problem: Problem, limits: Sequence[int], value: Callable[[int], float], threads: int, deadline: float
) -> dict[int, int | float]:
    """Bounds for the rising ``limits``, or for those reached by the ``deadline``. ``value`` gives a limit's best."""
    formulation, fixed = formulate(problem), len(problem.include)
    formulation = formulation.relaxed or formulation
    model, _ = presolve(formulation.model, formulation.free)
    limits = [k for k in limits if max(1, model.least) <= k - fixed <= model.k]
    most = min(params.SWEEP_STEPS, 1 + int(params.SWEEP_BOUND_WORK / (model.size + 1) / max(1, len(limits))))
    bounds: dict[int, int | float] = {}
    cancelled = False

    def descend(run: Sequence[int]) -> None:
        descent = None
        for done, k in enumerate(run):
            if cancelled or (now := time.perf_counter()) >= deadline:
                return
            descent, target = Subgradient(model._replace(k=k - fixed), descent), int(value(k) / formulation.scale.unit)
            until = now + (deadline - now) * (1 if done else params.SWEEP_COLD_START) / (len(run) - done)
            for _ in descent.descend(most, lambda target=target: target):  # type: ignore[misc]
                if cancelled or time.perf_counter() >= min(until, deadline):
                    break
            bounds[k] = formulation.bound_in_user_units(descent.certificate.bound)

    with ThreadPoolExecutor(threads, "uniqcover") as pool:
        try:
            list(pool.map(descend, (run.tolist() for run in np.array_split(np.array(limits, np.int64), threads))))
        finally:
            cancelled = True
    return bounds
