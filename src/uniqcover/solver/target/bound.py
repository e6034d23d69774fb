"""A lower bound on the size, from multipliers: the highest limit under which they show the goal to be out of reach."""

import time
from collections.abc import Iterator

from uniqcover.solver import params
from uniqcover.solver.bounds.certificate import certify
from uniqcover.solver.bounds.subgradient import Subgradient
from uniqcover.solver.formulation import Formulation
from uniqcover.solver.presolve import presolve
from uniqcover.solver.target.sizes import Sizes


def lower_bounds(sizes: Sizes, formulation: Formulation, lower: int, highest: int, deadline: float) -> Iterator[int]:
    """Rising bounds, from the known one ``lower``. A choice of size ``highest`` + 1 is known to meet the goal."""
    goal, work, descent, limit = formulation.goal or 0, params.LOWER_BOUND_WORK, None, highest
    model, _ = presolve(sizes.limited(formulation.model, highest), formulation.free)
    for turns in range(params.LOWER_BOUND_TURNS, 0, -1):
        began = time.perf_counter()
        if lower > highest or began >= deadline or not (limited := sizes.limited(model, limit)).possible():
            return
        descent, quota = Subgradient(limited, descent), work / turns
        # Aiming a little under the goal lets the steps go on where the limit is ruled out already.
        aim = goal - 1 - int((goal - model.constant) * params.LOWER_BOUND_AIM)
        for done in descent.descend(params.LOWER_BOUND_STEPS, lambda aim=aim: aim):  # type: ignore[misc]
            work, quota = work - done, quota - done
            if quota <= 0 or time.perf_counter() >= began + (deadline - began) / turns:
                break
        # The split holds for no higher limit than it was made for.
        high = limit + 1
        for step in range(params.LIMIT_BISECTIONS):
            if lower >= high:
                break
            middle = (lower + high - 1) // 2 if step else limit
            split = descent.split._replace(model=sizes.limited(descent.model, middle))
            if (
                not sizes.limited(model, middle).possible()
                or certify(split, descent.multipliers, descent.row_multipliers).bound < goal
            ):
                yield (lower := middle + 1)
            else:
                high = middle
        limit = lower + (highest - lower) // params.LOWER_BOUND_TURNS
