"""One node of the branch and bound: tighten its bound, then close it, shrink it or split it."""

from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Ints, Longs
from uniqcover.solver import params, work
from uniqcover.solver.bounds.certificate import Certificate, proves_infeasible
from uniqcover.solver.bounds.relaxation import Point, Restart, RootRelaxation, certify_point
from uniqcover.solver.bounds.split import Split, renumbered, split_objective
from uniqcover.solver.bounds.warm_start import WarmStart
from uniqcover.solver.incumbent import Incumbent, Solution
from uniqcover.solver.model import NOTHING, Model, top
from uniqcover.solver.presolve import Subproblem, restrict
from uniqcover.solver.search.enumeration import best_choices, enumeration_work
from uniqcover.solver.tree.components import decide_components

_TIE_BREAK = 1e-9
"""Among sets of which the relaxation is equally unsure, branch on the one that scores highest."""


@dataclass
class Node:
    """The choices that hold all of ``fixed`` and otherwise only ``free`` sets. None is worth more than ``bound``."""

    bound: int
    free: Ints
    fixed: Longs
    warm_start: WarmStart
    depth: int = 0

    @property
    def nbytes(self) -> int:
        """Roughly, given that siblings share their arrays."""
        return 400 + (self.free.nbytes + self.warm_start.nbytes) // 2

    def holds(self, chosen: Longs) -> bool:
        """Whether a choice is one of this node's."""
        own, fixed = set(chosen.tolist()), set(self.fixed.tolist())
        return fixed <= own and bool(np.isin(list(own - fixed), self.free).all())


def explore(
    full: Model, node: Node, incumbent: Incumbent, cutoff: Callable[[int], int]
) -> Generator[int, None, list[Node]]:
    """Yield the work done, lowering ``node.bound`` on the way. Returns the nodes that may hold a better choice."""
    subproblem = restrict(full, node.free.astype(np.int64), node.fixed)
    model = subproblem.model
    if model.admits(NOTHING):
        incumbent.offer(model.constant, subproblem.fixed)
    yield work.node_setup(full, model)
    if not model.possible():
        return []
    most = params.POOL_ENUMERATION_WORK if incumbent.size > 1 or not incumbent.pool else params.ENUMERATION_WORK
    if (cost := enumeration_work(model, most)) <= most or model.k <= 1:
        found = best_choices(model, incumbent.size, incumbent.threshold)
        incumbent.offer_all(Solution(value, subproblem.postsolve(chosen)) for value, chosen in found)
        if model.k > 1:
            yield int(cost)
        return []
    if incumbent.size == 1 and (decision := (yield from decide_components(model, node.depth == 0))):
        taken, free = decision
        if model.admits(taken):
            incumbent.offer(model.value(taken), subproblem.postsolve(taken))
        return _child(full, subproblem, node, node.warm_start, free, taken, node.depth) if free.any() else []
    split = split_objective(model)
    relaxed = renumbered(subproblem, split)
    point, active = node.warm_start.restore(relaxed)
    best, active = yield from _tighten(subproblem, split, point, active, node, incumbent, cutoff)
    if node.bound <= cutoff(incumbent.threshold):
        return []
    left_out, held = best.reduced_cost_fixing(cutoff(incumbent.threshold))
    warm_start = WarmStart.of(relaxed, point, active)
    if held.any() or left_out.mean() > (params.NODE_REFIX if node.depth else params.ROOT_REFIX):
        return _child(full, subproblem, node, warm_start, ~(left_out | held), np.flatnonzero(held), node.depth)
    variable = _branching_variable(model, point, best, left_out)
    left_out[variable] = True
    # Whatever has the set on another unused channel has an equal with it on this one.
    rest = ~left_out if model.ways is None else ~left_out & ~model.ways.twins(variable)
    without = _child(full, subproblem, node, warm_start, rest, NOTHING, node.depth + 1)
    return without + _child(full, subproblem, node, warm_start, ~left_out, np.array([variable]), node.depth + 1)


def _tighten(
    subproblem: Subproblem,
    split: Split,
    point: Point,
    active: Longs,
    node: Node,
    incumbent: Incumbent,
    cutoff: Callable[[int], int],
) -> Generator[int, None, tuple[Certificate, Longs]]:
    """Improve the multipliers for as long as that pays."""
    model, root = subproblem.model, node.depth == 0
    best = latest = certify_point(split, point, active)
    dual_bounds = [np.inf]
    for turn in range(params.ROOT_RESTARTS if root else params.NODE_RESTARTS):
        node.bound = min(node.bound, best.bound)
        if node.bound <= cutoff(incumbent.threshold):
            break
        active = _active(model, point, latest.score)
        least, most = params.NODE_STEPS
        length = min(most, least + len(active) // params.NODE_SETS_PER_STEP)
        restart = Restart(split, point, active, params.ROOT_STEPS + params.ROOT_STEP_GROWTH * turn if root else length)
        while restart.done < restart.length:
            yield restart.advance(1 + params.RELAXATION_SLICE // restart.cost)
        latest = certify_point(split, point, active)
        best = latest if latest.dual_bound < best.dual_bound or not turn else best
        rounded = model.fit(active[np.argsort(-point.x[active], kind="stable")[: int(point.x.sum() + 0.5)]])
        if model.admits(rounded):
            incumbent.offer(model.value(rounded), subproblem.postsolve(rounded))
        elif model.constrained and proves_infeasible(split, point.rows):
            node.bound = incumbent.floor
        if root and best is latest:
            priority = np.full(len(incumbent.priority), -np.inf)
            priority[subproblem.sets], priority[subproblem.fixed] = best.score + point.x, np.inf
            kept = Point(*map(np.copy, point)) if model.size <= params.MIP_MOST_SIZE else None
            incumbent.suggest(priority, kept and RootRelaxation(subproblem, split, kept, active, incumbent.threshold))
        yield work.certificate(model)
        dual_bounds.append(best.dual_bound)
        memory, stall = params.ROOT_STALL if root else params.NODE_STALL
        if turn >= memory and dual_bounds[-1 - memory] - best.dual_bound < stall * (
            best.dual_bound - incumbent.threshold
        ):
            break
    node.bound = min(node.bound, best.bound)
    return best, active


def _active(model: Model, point: Point, score: Floats) -> Longs:
    """The sets in use, and the best-scoring of the rest."""
    used, most = point.x > params.IN_USE, min(model.k, model.rows.n_rows) if model.covering else model.k
    return np.sort(
        top(np.where(used, np.inf, score), int(used.sum() * params.ACTIVE_FACTOR) + most + params.ACTIVE_EXTRA)
    )


def _branching_variable(model: Model, point: Point, certificate: Certificate, left_out: Flags) -> int:
    """The set to branch on: the one that the relaxation is least sure of, with the most weight at stake."""
    x = point.x
    doubt = x * (1 - x) * (model.sums(model.weight) + np.abs(model.rows.sums(model.rows.scale)) + 1.0)
    return int(np.argmax(np.where(left_out, -np.inf, doubt + _TIE_BREAK * certificate.score)))


def _child(
    full: Model, subproblem: Subproblem, parent: Node, warm_start: WarmStart, free: Flags, taken: Longs, depth: int
) -> list[Node]:
    """A list of the one node that also fixes ``taken``, or an empty list if there is no room for that."""
    fixed = subproblem.postsolve(taken)
    if not full.has_room_for(fixed):
        return []
    return [Node(parent.bound, subproblem.sets[free].astype(np.int32), fixed, warm_start, depth)]
