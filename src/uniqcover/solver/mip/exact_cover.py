"""Looking for a choice that covers every element exactly once, which is set partitioning.

Near such a cover local search stalls one or two elements short, and the bound is trivial. The cheapest exact cover is
a far easier program for HiGHS. Its relaxation also shows which sets no cover within the budget can hold.
"""

from typing import Any

import numpy as np

from uniqcover.solver import params
from uniqcover.solver.bounds.split import split_objective
from uniqcover.solver.mip.context import Context
from uniqcover.solver.mip.process import Reply, solve_program
from uniqcover.solver.mip.program import HARD, ONCE, SOFT, Items, Program, limit_rows
from uniqcover.solver.model import GAIN, Model
from uniqcover.solver.presolve import Subproblem


def is_near(model: Model, value: int, bound: int) -> bool:
    """Whether the best choice is close to an exact cover, and no bound rules one out."""
    if model.last_count < 2 or model.depth > 1 or model.size > params.EXACT_COVER_SIZE or not len(model.weight):
        return False
    perfect = int(np.maximum(model.own, 0).sum() + model.weight @ (model.base == 0) * model.table[0, GAIN])
    return bound >= model.constant + perfect > value >= model.constant + params.NEAR_EXACT_COVER * perfect


def is_partition(model: Model) -> bool:
    """Whether it is a cover with rows that ask for sets and can be overfilled, which local search seldom meets."""
    rows = model.rows
    if not model.covering or model.size > params.EXACT_COVER_SIZE:
        return False
    return bool(
        ((rows.lower > 0) & (rows.upper < np.minimum(np.bincount(rows.members, minlength=rows.n_rows), model.k))).any()
    )


def exact_cover(context: Context, **limits: Any) -> bool:
    """Offer an exact cover, if one is found within the ``limits`` of `solve_program`. Says whether HiGHS finished."""
    from scipy.sparse import vstack

    model, everything = context.model, Subproblem.all_of(context.model)
    items = Items.of(split_objective(model))
    wanted = np.flatnonzero(items.kind != SOFT)
    sides = [np.where(items.kind == HARD, side, items.kind == ONCE)[wanted] for side in (items.lower, items.upper)]
    counts = limit_rows(model._replace(budget=0))
    matrix = vstack([items.matrix[wanted], *(row[None] for row, _, _ in counts)], "csr")
    lower, upper = (np.append(side, [row[at] for row in counts]) for at, side in enumerate(sides, 1))
    program = Program(-model.cost.astype(np.float64), 0.0, (model.own > 0).astype(np.float64), matrix, lower, upper)
    options = {"simplex_iteration_limit": params.EXACT_COVER_PIVOTS, "presolve": "off"}
    seconds = limits.get("seconds", np.inf)
    relaxed = solve_program(program, lambda _: context.stopped(), integral=False, seconds=seconds, options=options)
    if relaxed.status != "optimal" or relaxed.reduced_costs is None or relaxed.x is None:
        return relaxed.status != "stopped"
    context.offer(everything, relaxed.x)
    if (room := model.budget + relaxed.bound) < 0:
        return True
    sets = np.flatnonzero((relaxed.reduced_costs * program.unit >= -room) | (relaxed.x > 0))
    core = program._replace(objective=program.objective[sets], floor=program.floor[sets], matrix=matrix[:, sets])
    before = context.incumbent.value

    def watch(now: Reply) -> bool:
        if now.x is not None:
            context.offer(everything, np.bincount(sets, now.x, model.n_sets))
        return context.stopped() or not is_near(model, max(before, context.incumbent.value), 2**62)

    if watch(Reply("stopped")):
        return True
    reply = solve_program(core, watch, options={"objective_bound": (model.budget + 0.5) / core.unit}, **limits)
    return reply.status != "stopped"
