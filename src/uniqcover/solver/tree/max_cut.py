"""The nodes of the tree for a small maximum cut, which are bounded by `TriangleRelaxation` and split by merging.

If no limit binds and each element has two holders, the model is a maximum cut with weights of either sign, whatever the
objective. Its vertices are the sets and one more, the first; a set is chosen if the cut parts it from the first. Two
vertices lie on the same side or on opposite sides, and either case is a maximum cut with one vertex fewer.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Longs
from uniqcover.base.rounding import sum_error
from uniqcover.solver import params
from uniqcover.solver.bounds.triangles import Iterate, TriangleRelaxation, substituted, substitution
from uniqcover.solver.incumbent import Incumbent
from uniqcover.solver.model import WORTH, Model, Steps
from uniqcover.solver.presolve import Subproblem, restrict
from uniqcover.solver.tree.node import Node


def _offer_work(model: Model) -> int:
    return 40_000 + 10 * model.size


def _merging_work(vertices: int) -> int:
    return 500_000 + 5_000 * vertices + vertices**3 // 8


def _enumeration_work(cuts: int, sorted_cuts: int) -> int:
    return 200_000 + 3 * cuts + 70 * sorted_cuts


def is_cut(model: Model) -> bool:
    unlimited = not model.constrained and model.has_room_for(np.arange(model.n_sets))
    return unlimited and model.ways is None and bool((model.frequency == 2).all())


def as_cut(full: Model, node: Node) -> "CutNode | None":
    """The same choices as a maximum cut, if they are one and that is worth its time."""
    if len(node.free) > params.CUT_MOST_SETS:
        return None
    subproblem = restrict(full, node.free.astype(np.int64), node.fixed)
    model = subproblem.model
    dense = len(model.weight) >= params.CUT_EDGES_PER_SET * np.count_nonzero(np.diff(model.offsets))
    return MaxCut(subproblem).root(node.bound) if dense and is_cut(model) else None


class MaxCut:
    """A subproblem that `is_cut`. With a sign z for each vertex, a cut is worth its constant plus z'Cz."""

    def __init__(self, subproblem: Subproblem) -> None:
        self.subproblem, model = subproblem, subproblem.model
        none, one, both = (model.table[:, WORTH].take(model.base + count, mode="clip") for count in range(3))
        # Twice the weight of each edge.
        edges, ends = np.zeros((model.n_sets + 1,) * 2), model.holders()[1].reshape(-1, 2) + 1
        np.add.at(edges, tuple(ends.T), between := model.weight * (2 * one - none - both))
        edges[0, 1:] = border = 2 * model.own + model.sums(model.weight * (both - none))
        edges += edges.T
        self.form: Floats = (np.diag(edges.sum(axis=1)) - edges) / 8
        magnitude = np.abs(between).sum(dtype=np.float64) + np.abs(border).sum(dtype=np.float64)
        self.rounding = sum_error(4 * len(edges) + model.last_count) * float(magnitude)
        """More than floating point changes the value of a cut, in this form or in one with merged vertices."""
        self.symmetric = not border.any()
        """Whether each choice is worth as much as the sets that it leaves out."""

    def root(self, bound: int) -> "CutNode":
        """Under symmetry it holds only the choices without the first set, each of which stands for two."""
        literals = 2 * np.maximum(0, np.arange(len(self.form)) - self.symmetric)
        return CutNode(bound, self, literals, Iterate.first(len(self.form) - self.symmetric))

    def most(self, amount: float) -> int:
        """The highest value of a cut on which the form, in floating point, is at most ``amount``."""
        return self.subproblem.model.constant + math.floor(amount + self.rounding)

    def needed(self, value: int) -> float:
        """The least that the form can be, in floating point, on a cut that beats ``value``."""
        return value + 1 - self.subproblem.model.constant - self.rounding

    def offer(self, sides: Flags, incumbent: Incumbent) -> Steps:
        model, chosen = self.subproblem.model, sides[1:] != sides[0]
        for choice in map(np.flatnonzero, (chosen, ~chosen) if self.symmetric else (chosen,)):
            incumbent.offer(model.value(choice), self.subproblem.postsolve(choice))
            yield _offer_work(model)


@dataclass
class CutNode:
    """The cuts in which each vertex has the sign of its entry of ``literals``. None is worth more than ``bound``."""

    bound: int
    cut: MaxCut
    literals: Longs
    start: Iterate
    depth: int = 0

    @property
    def nbytes(self) -> int:
        return 800 + self.literals.nbytes + self.start.nbytes

    def holds(self, chosen: Longs) -> bool:
        """Whether a choice is one of this node's."""
        subproblem = self.cut.subproblem
        sides = np.append(False, np.isin(subproblem.sets, chosen))
        within = set(subproblem.postsolve(np.flatnonzero(sides[1:])).tolist()) == set(chosen.tolist())
        return within and len(np.unique(self.literals ^ sides)) == len(self.start.vectors)

    def explore(self, incumbent: Incumbent, cutoff: Callable[[int], int]) -> Generator[int, None, list["CutNode"]]:
        """Yield the work done, lowering ``bound`` on the way. Returns the nodes that may hold a better choice."""
        cut, expand = self.cut, substitution(self.literals)
        form = expand.T @ cut.form @ expand
        yield _merging_work(len(cut.form))
        if len(form) <= params.CUT_ENUMERATED:
            yield from self._enumerate(form, expand, incumbent)
            return []
        relaxation, lowest = TriangleRelaxation(form, self.start), [math.inf]
        memory, stall = params.CUT_NODE_STALL if self.depth else params.CUT_ROOT_STALL
        for turn in range(params.CUT_ROUNDS):
            lowest.append(min(lowest[-1], (yield from relaxation.round())))
            vectors = relaxation.iterate.vectors
            yield from cut.offer(expand @ vectors[:, -1:].sum(axis=1) < 0, incumbent)
            if math.isfinite(lowest[-1]):
                self.bound = min(self.bound, cut.most(lowest[-1]))
            if self.bound <= (enough := cutoff(incumbent.threshold)):
                return []
            if turn >= memory and lowest[-1 - memory] - lowest[-1] <= stall * (lowest[-1] - cut.needed(enough)):
                break
        kept, gone = _branching_pair(form, vectors)
        return [self._child(relaxation.iterate, gone, literal) for literal in (2 * kept, 2 * kept + 1)]

    def _enumerate(self, form: Floats, expand: Floats, incumbent: Incumbent) -> Steps:
        """Every way to sign one half of the vertices meets every way to sign the other, whose last sign is fixed."""
        half, rest = len(form) // 2, (len(form) + 1) // 2
        left, right = _all_signs(half, half), _all_signs(rest - 1, rest)
        amounts = 2 * left @ form[:half, half:] @ right.T
        amounts += ((left @ form[:half, :half]) * left).sum(axis=1)[:, None]
        amounts += ((right @ form[half:, half:]) * right).sum(axis=1)
        places = np.flatnonzero(amounts >= self.cut.needed(incumbent.threshold))
        yield _enumeration_work(amounts.size, len(places))
        for place in places[np.argsort(-amounts.take(places), kind="stable")]:
            i, j = divmod(place, len(right))
            if self.cut.most(amounts[i, j]) <= incumbent.threshold:
                return
            yield from self.cut.offer(expand @ np.append(left[i], right[j]) < 0, incumbent)

    def _child(self, iterate: Iterate, gone: int, literal: int) -> "CutNode":
        """The node in which vertex ``gone`` has the sign of ``literal``, which is that of an earlier vertex."""
        merge = np.insert(2 * np.arange(len(iterate.vectors) - 1), gone, literal)
        return CutNode(self.bound, self.cut, substituted(self.literals, merge), iterate.merged(merge), self.depth + 1)


def _all_signs(free: int, length: int) -> Floats:
    """A row of ``length`` signs for each way to choose the first ``free`` of them."""
    return 1.0 - 2 * (np.arange(2**free)[:, None] >> np.arange(length) & 1)


def _branching_pair(form: Floats, vectors: Floats) -> tuple[int, int]:
    """The ends of the edge that the relaxation is least sure of, with the most weight at stake."""
    first, second = np.triu_indices(len(form), 1)
    mass = np.linalg.norm(form - np.diag(form.diagonal()), axis=1)
    doubt = np.maximum(1 - np.abs(vectors @ vectors.T), 1e-3) * np.outer(mass, mass) * (form != 0)
    best = doubt[first, second].argmax()
    return int(first[best]), int(second[best])
