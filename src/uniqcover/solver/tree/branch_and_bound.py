"""Branch and bound, highest bound first."""

import heapq
import itertools
import math
from collections.abc import Callable, Generator, Sequence

import numpy as np

from uniqcover.base.blas import single_threaded
from uniqcover.solver import params
from uniqcover.solver.bounds.registry import ROOT_BOUNDS
from uniqcover.solver.bounds.relaxation import initial_point
from uniqcover.solver.bounds.split import renumbered
from uniqcover.solver.bounds.subgradient import Subgradient
from uniqcover.solver.bounds.warm_start import WarmStart
from uniqcover.solver.incumbent import Incumbent
from uniqcover.solver.model import NOTHING, Model, Steps
from uniqcover.solver.presolve import Subproblem
from uniqcover.solver.statistics import Statistics
from uniqcover.solver.tree.max_cut import CutNode, as_cut
from uniqcover.solver.tree.node import Node, explore


class BranchAndBound:
    """One thread's share of the tree. Every choice that beats ``cutoff(incumbent.threshold)`` lies in one of them."""

    def __init__(
        self, model: Model, incumbent: Incumbent, cutoff: Callable[[int], int], statistics: Statistics
    ) -> None:
        self.model, self.incumbent, self.cutoff, self._statistics = model, incumbent, cutoff, statistics
        self.explored, self.branched = 0, False
        self.refuted = False
        """Whether a node has held a choice that beats its bound."""
        self.root_bound: float = math.inf
        """What the root's own bounds say of every choice, those of the pool among them."""
        self._heap: list[tuple[int, int, Node | CutNode]] = []
        self._stack: list[Node | CutNode] = []
        self._bytes = 0
        self._order = itertools.count()
        self._root: Subgradient | None = None
        self.steps = self._work()
        """Yields the work done, or 0 while there is nothing to do."""

    @property
    def bound(self) -> int:
        """The highest bound of an open node, or the incumbent's floor."""
        bounds = [node.bound for node in self._stack] + [-rank for rank, _, _ in self._heap[:1]]
        if self._root:
            bounds.append(int(min(self._root.certificate.bound, self.root_bound)))
        return max(bounds, default=self.incumbent.floor)

    @property
    def waiting(self) -> int:
        """How many nodes could be handed to another thread."""
        return len(self._heap)

    @property
    def busy(self) -> bool:
        """Whether this thread is in the middle of something that no other can take over."""
        return bool(self._stack or self._root)

    def init_root(self, brief: bool = False) -> None:
        """Make this thread responsible for the whole model. If ``brief``, it starts to branch with little ado."""
        if not self.model.possible():
            return
        self._root = Subgradient(self.model)
        self.root_bound = self._root.certificate.bound
        if brief:
            self._open(self._root, self._root.certificate.bound, depth=1)

    def push(self, node: Node | CutNode) -> None:
        self._bytes += node.nbytes
        heapq.heappush(self._heap, (-node.bound, -next(self._order), node))

    def pop(self) -> Node | CutNode:
        node = heapq.heappop(self._heap)[2]
        self._bytes -= node.nbytes
        return node

    def _work(self) -> Steps:
        if self._root:
            yield from self._start(self._root)
        while True:
            if not self._stack and self._heap:
                self._stack.append(self.pop())
            if not self._stack:
                yield 0
                continue
            # A node stays on the stack, and so in the bound, until its children have taken its place.
            node = self._stack[-1]
            children: Sequence[Node | CutNode] = []
            if node.bound > self.cutoff(self.incumbent.threshold):
                children = yield from self._explore(node)
                self.explored, self.branched = self.explored + 1, self.branched or len(children) != 1
            if self.incumbent.pool and node.bound < self.incumbent.value:
                self.refuted |= node.holds(self.incumbent.chosen)
            self._stack.pop()
            for child in children:
                (self._stack.append if self._bytes > params.TREE_MEMORY else self.push)(child)

    def _explore(self, node: Node | CutNode) -> Generator[int, None, Sequence[Node | CutNode]]:
        """A small maximum cut goes on with nodes of its own, once the linear relaxation has done what it can."""
        track, incumbent, cutoff = self._statistics.track, self.incumbent, self.cutoff
        if isinstance(node, CutNode):
            return (yield from track("maximum cut", single_threaded(node.explore(incumbent, cutoff)), self._gap_closed))
        name = "branch and bound" if node.depth else "root relaxation"
        children = yield from track(name, explore(self.model, node, incumbent, cutoff), self._gap_closed)
        if not node.depth and len(children) > 1 and (cut := as_cut(self.model, node)):
            return [cut]
        return children

    def _start(self, root: Subgradient) -> Steps:
        """Find first multipliers, and open the root node."""
        model, incumbent = self.model, self.incumbent
        yield from self._descend(root, params.SUBGRADIENT_FIRST_STEPS)
        leading = 1.0 if model.covering else np.diff(model.offsets)[root.share > 0].sum() / max(1, model.size)
        steps = min(params.SUBGRADIENT_MOST_STEPS, int(params.SUBGRADIENT_STEPS_PER_SHARE * leading))
        yield from self._descend(root, steps if leading > params.SUBGRADIENT_LEAST_SHARE else 0)
        bound = root.certificate.bound
        for name, applies, compute in ROOT_BOUNDS:
            if bound > self.cutoff(incumbent.threshold) and applies(model):
                lower = min(bound, (yield from self._statistics.track(name, compute(model), int)))
                self._statistics.add(name, gain=bound - lower)
                bound = self.root_bound = lower
        self._open(root, bound, depth=0)

    def _descend(self, root: Subgradient, count: int) -> Steps:
        steps = root.descend(count, lambda: self.incumbent.threshold)
        yield from self._statistics.track("subgradient", steps, lambda: -root.certificate.bound)
        self.incumbent.suggest(root.certificate.score)

    def _gap_closed(self) -> int:
        """Rises as the value does, and as this thread's bound falls toward it."""
        return min(0, self.incumbent.threshold - self.bound)

    def _open(self, root: Subgradient, bound: int, depth: int) -> None:
        share = root.share * (root.share > params.LEAST_AVERAGE)
        point = initial_point(root.model, root.multipliers, root.row_multipliers, share)
        warm_start = WarmStart.of(renumbered(Subproblem.all_of(self.model), root.split), point, np.flatnonzero(point.x))
        left_out, _ = root.certificate.reduced_cost_fixing(self.cutoff(self.incumbent.threshold))
        self.push(Node(bound, np.flatnonzero(~left_out).astype(np.int32), NOTHING, warm_start, depth))
        self._root, self.root_bound = None, bound


def rebalance(trees: Sequence[BranchAndBound], takers: Sequence[BranchAndBound]) -> None:
    """Share the most urgent nodes evenly among ``takers``."""
    nodes = [tree.pop() for tree in trees for _ in range(min(tree.waiting, params.SHARED_NODES))]
    for node, taker in zip(sorted(nodes, key=lambda node: -node.bound), itertools.cycle(takers)):
        taker.push(node)
