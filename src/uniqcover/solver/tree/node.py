"""One node of the branch and bound: tighten its bound, then close it, shrink it or split it."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, replace

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Ints, Longs
from uniqcover.solver import params, work
from uniqcover.solver.bounds import zero_half
from uniqcover.solver.bounds.certificate import Certificate, proves_infeasible
from uniqcover.solver.bounds.relaxation import Point, Restart, RootRelaxation, certify_point
from uniqcover.solver.bounds.split import Split, renumbered, split_objective
from uniqcover.solver.bounds.warm_start import WarmStart
from uniqcover.solver.bounds.zero_half import Cuts
from uniqcover.solver.incumbent import Incumbent, Solution
from uniqcover.solver.model import NOTHING, Model, Steps, top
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
    best, point, warm_start = yield from _relax(subproblem, node, incumbent, cutoff)
    if node.bound <= cutoff(incumbent.threshold):
        return []
    left_out, held = best.reduced_cost_fixing(cutoff(incumbent.threshold))
    if _shrinks(node, best, cutoff(incumbent.threshold)):
        return _child(full, subproblem, node, warm_start, ~(left_out | held), np.flatnonzero(held), node.depth)
    variable = _branching_variable(model, point, best, left_out)
    left_out[variable] = True
    # Whatever has the set on another unused channel has an equal with it on this one.
    rest = ~left_out if model.ways is None else ~left_out & ~model.ways.twins(variable)
    without = _child(full, subproblem, node, warm_start, rest, NOTHING, node.depth + 1)
    return without + _child(full, subproblem, node, warm_start, ~left_out, np.array([variable]), node.depth + 1)


@dataclass
class _Relaxation:
    """A node's relaxation, and the best certificate that it has given."""

    subproblem: Subproblem
    split: Split
    point: Point
    active: Longs
    cuts: Cuts | None
    best: Certificate


def _relax(
    subproblem: Subproblem, node: Node, incumbent: Incumbent, cutoff: Callable[[int], int]
) -> Generator[int, None, tuple[Certificate, Point, WarmStart]]:
    """The root tries cuts once it can shrink no more without them. If they pay, every node below goes on with them."""
    split = split_objective(subproblem.model)
    relaxed = renumbered(subproblem, split)
    (point, active), cuts = node.warm_start.restore(relaxed), node.warm_start.cuts(relaxed)
    state = _Relaxation(subproblem, split, point, active, cuts, certify_point(split, point, active, cuts=cuts))
    if cuts is not None:
        yield cuts.building_work
    yield from _tighten(state, node, incumbent, cutoff, cutting=cuts is not None)
    limit = cutoff(incumbent.threshold)
    if not node.depth and cuts is None and zero_half.can_be_cut(split) and not _shrinks(node, state.best, limit):
        trial = replace(state, point=Point(*map(np.copy, state.point)))
        yield from _tighten(trial, node, incumbent, cutoff, cutting=True)
        if _closes(state.best.dual_bound, trial.best.dual_bound, incumbent, params.HALF_KEPT_ABOVE):
            state = trial
    return state.best, state.point, WarmStart.of(relaxed, state.point, state.active, state.cuts)


def _tighten(
    state: _Relaxation, node: Node, incumbent: Incumbent, cutoff: Callable[[int], int], cutting: bool
) -> Steps:
    """Improve the multipliers for as long as that pays. If ``cutting``, the cuts are renewed between restarts."""
    subproblem, split, point, root = state.subproblem, state.split, state.point, node.depth == 0
    model, latest, dual_bounds = subproblem.model, state.best, [np.inf]
    memory, stall = (params.HALF_STALL if cutting else params.ROOT_STALL) if root else params.NODE_STALL
    for turn in range(params.ROOT_RESTARTS if root else params.NODE_RESTARTS):
        node.bound = min(node.bound, state.best.bound)
        if node.bound <= cutoff(incumbent.threshold):
            break
        if cutting and (root or turn):
            state.cuts, done = zero_half.renewed(split, state.cuts, point.x, point.rows, turn + node.depth)
            yield done
            if root and state.cuts is None:
                break
        active = state.active = _active(model, point, latest.score)
        restart = Restart(split, point, active, _restart_length(root, cutting, turn, active), state.cuts)
        while restart.done < restart.length:
            yield restart.advance(1 + params.RELAXATION_SLICE // restart.cost)
        latest = certify_point(split, point, active, cuts=state.cuts)
        best = state.best = latest if latest.dual_bound < state.best.dual_bound or not turn else state.best
        rounded = model.fit(active[np.argsort(-point.x[active], kind="stable")[: int(point.x.sum() + 0.5)]])
        if model.admits(rounded):
            incumbent.offer(model.value(rounded), subproblem.postsolve(rounded))
        elif model.constrained and proves_infeasible(split, point.rows):
            node.bound = incumbent.floor
        if root and best is latest and not cutting:  # HiGHS's jobs build on multipliers that need no cuts.
            priority = np.full(len(incumbent.priority), -np.inf)
            priority[subproblem.sets], priority[subproblem.fixed] = best.score + point.x, np.inf
            kept = Point(*map(np.copy, point)) if model.size <= params.MIP_MOST_SIZE else None
            incumbent.suggest(priority, kept and RootRelaxation(subproblem, split, kept, active, incumbent.threshold))
        yield work.certificate(model) + (0 if state.cuts is None else state.cuts.pricing_work)
        dual_bounds.append(best.dual_bound)
        if turn >= memory and not _closes(dual_bounds[-1 - memory], best.dual_bound, incumbent, stall):
            break
    node.bound = min(node.bound, state.best.bound)


def _closes(before: float, after: float, incumbent: Incumbent, share: float) -> bool:
    """Whether a bound has fallen by this share of the gap that is left."""
    return before - after >= share * (after - incumbent.threshold)


def _shrinks(node: Node, certificate: Certificate, cutoff: int) -> bool:
    """Whether so many sets can be fixed that the node had better be solved again."""
    left_out, held = certificate.reduced_cost_fixing(cutoff)
    return bool(held.any() or left_out.mean() > (params.NODE_REFIX if node.depth else params.ROOT_REFIX))


def _restart_length(root: bool, cutting: bool, turn: int, active: Longs) -> int:
    if root:
        return params.HALF_STEPS if cutting else params.ROOT_STEPS + params.ROOT_STEP_GROWTH * turn
    least, most = params.NODE_STEPS
    return min(most, least + len(active) // params.NODE_SETS_PER_STEP)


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
