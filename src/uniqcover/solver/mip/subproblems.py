"""HiGHS on a neighbourhood of the best choice, and on all that the root's reduced costs leave open."""

import time

import numpy as np

from uniqcover.base.arrays import Floats, Longs
from uniqcover.solver import params
from uniqcover.solver.bounds.relaxation import RootRelaxation, certify_point
from uniqcover.solver.bounds.split import split_objective
from uniqcover.solver.mip.context import Context, indicator
from uniqcover.solver.mip.process import Reply, solve_program
from uniqcover.solver.mip.program import Items, Program, program_of
from uniqcover.solver.mip.regions import Regions
from uniqcover.solver.model import top
from uniqcover.solver.presolve import Subproblem, restrict


def _program(subproblem: Subproblem) -> tuple[Items, Program]:
    split = split_objective(subproblem.model)
    items, model = Items.of(split), split.model
    program = program_of(items, model.own.astype(np.float64), model.k, model)
    return items, program._replace(offset=program.offset + model.constant)


def core(context: Context, root: RootRelaxation | None) -> Subproblem:
    """The sets that a better choice can hold, and those of the best choice, which HiGHS starts from."""
    model, incumbent = context.model, context.incumbent
    if root is None:
        return restrict(model, np.arange(model.n_sets))
    left_out, _ = certify_point(root.split, root.point, root.active).reduced_cost_fixing(
        context.cutoff(incumbent.threshold)
    )
    return restrict(model, np.union1d(root.subproblem.postsolve(np.flatnonzero(~left_out)), incumbent.chosen))


def solve_core(context: Context, subproblem: Subproblem, trial: float) -> bool:
    """Run HiGHS for ``trial`` seconds, and then for as long as its bound keeps up. Says whether it finished."""
    incumbent = context.incumbent
    threshold = max(incumbent.threshold, incumbent.root.threshold if incumbent.root else incumbent.floor)
    if not subproblem.model.n_sets or not subproblem.model.possible():
        return True
    (items, program), began, told = _program(subproblem), time.perf_counter(), incumbent.value
    seen: Floats | None = None

    def vector() -> Floats:
        return items.vector(indicator(subproblem, incumbent.chosen))

    def watch(now: Reply) -> Floats | bool:
        nonlocal told, seen
        if now.x is not seen:
            context.offer(subproblem, seen := now.x)
        stop, tree_bound = context.refresh()
        context.prove(now.bound, threshold)
        behind = now.bound - incumbent.value > params.CORE_LAG * (tree_bound - incumbent.value) + 1
        if stop or (behind and time.perf_counter() - began > trial):
            return True
        news, told = incumbent.value > told, incumbent.value
        return vector() if news else False

    reply = solve_program(program, watch, start=vector() if incumbent.pool else None)
    return reply.status != "stopped"


def search_core(context: Context, subproblem: Subproblem, checks: int) -> None:
    """Let HiGHS look for a better choice, repeatably, and take no bound from it."""
    if subproblem.model.n_sets and subproblem.model.possible():
        reply = solve_program(_program(subproblem)[1], lambda _: context.stopped(), checks=checks)
        context.offer(subproblem, reply.x)


class Neighbourhoods:
    """Frees the chosen sets of one region, and lets HiGHS refill it from the sets that the relaxation favours."""

    def __init__(self, context: Context) -> None:
        self._context, self._count = context, float(params.MIP_FREED)
        self._items = Items.of(split_objective(context.model))

    def improve(self) -> None:
        context, rng = self._context, self._context.rng
        model, incumbent, matrix = context.model, context.incumbent, self._items.matrix
        chosen = indicator(Subproblem.all_of(model), incumbent.chosen)
        relaxed, root = np.zeros(model.n_sets), incumbent.root
        if root is not None:
            relaxed[root.subproblem.sets], relaxed[root.subproblem.fixed] = root.point.x, 1
        regions = Regions(matrix, chosen + relaxed + params.LEAST_IMPORTANCE)
        # Look where the best choice and the relaxation disagree.
        odds = abs(matrix) @ np.abs(chosen - relaxed) * (regions.sizes <= model.n_sets / 2) + params.LEAST_IMPORTANCE
        size = matrix.nnz * min(1.0, self._count / max(1, len(incumbent.chosen)))
        available, near = np.ones(len(odds), np.bool_), np.zeros(model.n_sets, np.bool_)
        while chosen[near].sum() < self._count and available.any() and size > 0:
            region = regions.grow(
                rng.choice(len(odds), p=odds * available / (odds @ available)), available, size / params.MIP_REGIONS
            )
            near[matrix[region].indices] = True
            if (~available).sum() > len(available) * params.MIP_REGION_SHARE:
                break
        freed, fixed = np.flatnonzero(near & (chosen > 0)), np.flatnonzero(~near & (chosen > 0))
        candidates = np.flatnonzero(near & (incumbent.priority > -np.inf))
        favoured = candidates[top(incumbent.priority[candidates], params.MIP_CANDIDATES * (len(freed) + 1))]
        finished = _improve(context, restrict(model, np.union1d(favoured, freed), fixed))
        self._count = max(2.0, self._count * params.MIP_FREED_STEPS[finished])


def recombine(context: Context, sets: Longs) -> None:
    """Choose among ``sets``, those of the best choice, and a few more that the relaxation favours."""
    sets, priority = np.union1d(sets, context.incumbent.chosen), context.incumbent.priority.copy()
    priority[sets] = -np.inf
    _improve(context, restrict(context.model, np.union1d(sets, top(priority, params.MIP_CANDIDATES))))


def _improve(context: Context, subproblem: Subproblem) -> bool:
    """Says whether HiGHS finished in its time."""
    if not subproblem.model.k or not subproblem.model.possible():
        return True
    (items, program), seconds = _program(subproblem), params.MIP_NEIGHBOURHOOD_SECONDS
    start = items.vector(indicator(subproblem, context.incumbent.chosen))
    reply = solve_program(program, lambda _: context.stopped(), start=start, seconds=seconds, options=_OPTIONS)
    context.offer(subproblem, reply.x)
    return reply.status == "optimal"


_OPTIONS = {"mip_detect_symmetry": False, "mip_heuristic_run_feasibility_jump": False, "mip_allow_restart": False}
