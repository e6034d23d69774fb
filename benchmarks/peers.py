"""Other methods on the same problem. A general solver gets twin elements merged, greedy's answer and all cores.

Import this in a process of its own for each solver: OR-Tools and highspy cannot share one.
"""

import heapq
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.tasks import Task
from uniqcover.base.machine import cores


@dataclass
class Outcome:
    solution: np.ndarray
    bound: float
    seconds: float
    history: list[tuple[float, float]] = field(default_factory=list)
    infeasible: bool = False


class Program:
    """Maximise ``gains @ v`` over binary v with ``rows @ v <= limits``. A gain of ``scale`` is worth 1.

    v begins with an x for each set. An element that one set holds is folded into that set's gain. For any other, let c
    count its chosen sets and M be the most that c can be. Its z says that it is covered, by z <= c, and earns the
    credit. Its y says that it is covered once, by y <= z and (M - 1) y + c <= M, and earns the rest. Credit 1 has no y,
    which leaves the textbook model of maximum coverage; credit 0 has no z, and y <= c.
    """

    hinted = True
    """Whether the start is feasible, and so is given to the solver."""
    minimizes = False
    """Whether no gain is positive, which makes 0 a bound."""

    def __init__(self, task: Task, start: list) -> None:
        credit, instance = Fraction(task.credit).limit_denominator(1000), task.instance
        assert 0 <= credit <= 1, "the peers' model is for credits from 0 to 1"
        own, holders, weight = _merged(task)
        (n, m), position = holders.shape, {label: i for i, label in enumerate(instance.set_ids)}
        x = np.isin(np.arange(m), [position[label] for label in start])
        most, counts, one = np.minimum(np.diff(holders.indptr), task.k or m), holders @ x, sparse.eye_array(n)
        self.scale, covered, once = credit.denominator, credit.numerator, credit.denominator - credit.numerator
        # Each kind of variable has its gains and its start. Each block of rows has a matrix for some kinds.
        kinds = {"x": (own * self.scale, x)}
        kinds |= {"z": (weight * covered, counts > 0)} if covered else {}
        kinds |= {"y": (weight * once, counts == 1)} if once else {}
        blocks = [({"x": -holders, "z" if covered else "y": one}, np.zeros(n))]
        if once:
            blocks.append(({"x": holders, "y": sparse.diags_array(most - 1.0)}, most))
        if once and covered:
            blocks.append(({"z": -one, "y": one}, np.zeros(n)))
        blocks += [({"x": rows}, limits) for rows, limits in _rules(task, position)]
        matrices = [[block.get(kind) for kind in kinds] for block, _ in blocks]
        self.rows = whole(sparse.block_array(matrices, format="csr"))
        self.limits = np.floor(np.concatenate([limits for _, limits in blocks])).astype(np.int64)
        self.gains = whole(np.concatenate([gains for gains, _ in kinds.values()]))
        self.start = np.concatenate([start for _, start in kinds.values()])
        assert (self.rows @ self.start <= self.limits).all(), "the start is not feasible"

    def each_row(self) -> Iterator[tuple[list[int], list[int], int]]:
        """Its variables, their coefficients and its limit."""
        rows = self.rows
        for first, end, limit in zip(rows.indptr[:-1], rows.indptr[1:], self.limits.tolist(), strict=True):
            yield rows.indices[first:end].tolist(), rows.data[first:end].tolist(), limit


def whole(numbers: Any) -> Any:
    rounded = numbers.astype(np.int64)
    assert (rounded != numbers).sum() == 0, "the peers' model needs whole weights and costs"
    return rounded


def _or_ones(amounts: np.ndarray | None, count: int) -> np.ndarray:
    return np.ones(count) if amounts is None else amounts


def _merged(task: Task) -> tuple[np.ndarray, sparse.csr_array, np.ndarray]:
    """The weight that each set alone holds. For the other elements, twins merged: their sets and their weights."""
    holders = task.instance.to_sparse().T.tocsr().astype(np.float64).sorted_indices()
    weights, frequency = _or_ones(task.instance.weights, holders.shape[0]), np.diff(holders.indptr)
    shared, firsts = np.flatnonzero((frequency > 1) & (weights > 0)), {}
    twins = [firsts.setdefault(holders.indices[slice(*holders.indptr[e : e + 2])].tobytes(), e) for e in shared]
    kept, merged = np.unique(np.array(twins, np.int64), return_inverse=True)
    return (weights * (frequency == 1)) @ holders, holders[kept], np.bincount(merged, weights[shared])


def _rules(task: Task, position: dict) -> list[tuple[sparse.coo_array, np.ndarray]]:
    """Rows over the sets, and their limits."""
    m = len(position)
    sums = [(np.ones(m), task.k), (_or_ones(task.instance.costs, m), task.budget)]
    blocks = [(sparse.coo_array(row[None]), np.array([limit])) for row, limit in sums if limit is not None]
    pairs = [(label, row) for row, pair in enumerate(task.conflicts) for label in pair]
    for entries in filter(None, (list(task.groups.items()), pairs)):
        places = [row for _, row in entries], [position[label] for label, _ in entries]
        count = max(places[0]) + 1
        blocks.append((sparse.coo_array((np.ones(len(entries)), places), (count, m)), np.ones(count)))
    return blocks


def run(solver: str, task: Task, start: list, seconds: float) -> dict:
    """The solver's answer, or its start if it found nothing better. Building its model is not timed."""
    program = Program(task, start)
    outcome = SOLVERS[solver](program, seconds)
    first = float(program.gains @ program.start)
    better = [step for step in outcome.history if step[1] > first]
    chosen = np.flatnonzero((outcome.solution if better else program.start)[: task.instance.n_sets])
    return {
        "selected": [task.instance.set_ids[s] for s in chosen],
        "bound": math.floor(outcome.bound + 1e-6) / program.scale if np.isfinite(outcome.bound) else None,
        "seconds": outcome.seconds,
        "history": [(at, value / program.scale) for at, value in [(0.0, first), *better]],
    }


def lazy_greedy(task: Task) -> dict:
    """Greedy for ordinary coverage, by gain for each unit of cost. Under a budget, the best single set if better."""
    assert task.credit == 1 and not task.groups and not task.conflicts
    began, sets = time.perf_counter(), task.instance.to_sparse()
    left, m = _or_ones(task.instance.weights, sets.shape[1]).copy(), sets.shape[0]
    costs = _or_ones(None if task.budget is None else task.instance.costs, m)
    room, sizes, chosen, value = math.inf if task.budget is None else task.budget, sets @ left, [], 0.0
    single = int(np.where(costs <= room, sizes, -1).argmax())
    alone = sizes[single] if costs[single] <= room and task.k != 0 else 0.0
    divisors = np.maximum(costs, 1e-12)
    queue = sorted(zip((-sizes / divisors).tolist(), range(m), strict=True))
    while queue and len(chosen) != task.k:
        _, s = heapq.heappop(queue)
        members = sets.indices[sets.indptr[s] : sets.indptr[s + 1]]
        if costs[s] > room or not (gain := left[members].sum()):
            continue
        if queue and -gain / divisors[s] > queue[0][0]:
            heapq.heappush(queue, (-gain / divisors[s], s))
        else:
            chosen.append(s)
            left[members], room, value = 0, room - costs[s], value + gain
    seconds = time.perf_counter() - began
    selected = [task.instance.set_ids[s] for s in ([single] if alone > value else chosen)]
    return {"selected": selected, "bound": None, "seconds": seconds, "history": [(seconds, max(value, alone))]}


def _cpsat(program: Program, seconds: float) -> Outcome:
    from ortools.sat.python import cp_model

    model, total = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    variables = [model.new_bool_var("") for _ in program.start]
    for columns, coefficients, limit in program.each_row():
        model.add(total([variables[column] for column in columns], coefficients) <= limit)
    model.maximize(total(variables, program.gains.tolist()))
    if program.hinted:
        for variable, value in zip(variables, program.start.tolist(), strict=True):
            model.add_hint(variable, value)
    history = []

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            history.append((self.wall_time, self.objective_value))

    solver = cp_model.CpSolver()
    # With fewer than 8 workers CP-SAT leaves out much of its portfolio, whatever the number of cores.
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, max(8, cores())
    if (status := solver.solve(model, Listener())) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        bound = solver.best_objective_bound if program.minimizes else np.inf  # It is 0 until there is one.
        return Outcome(program.start, bound, solver.wall_time, infeasible=status == cp_model.INFEASIBLE)
    solution = np.array([solver.boolean_value(variable) for variable in variables])
    return Outcome(solution, solver.best_objective_bound, solver.wall_time, history)


def _highs(program: Program, seconds: float) -> Outcome:
    import highspy

    rows, (count, n) = program.rows.astype(float), program.rows.shape
    everything, solver = np.arange(n, dtype=np.int32), highspy.Highs()
    options = {"output_flag": False, "time_limit": float(seconds), "threads": cores(), "parallel": "on"}
    for name, value in (options | {"mip_rel_gap": 0.0}).items():
        solver.setOptionValue(name, value)
    solver.addVars(n, np.zeros(n), np.ones(n))
    solver.changeColsCost(n, everything, program.gains.astype(float))
    solver.changeColsIntegrality(n, everything, np.ones(n, np.uint8))
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    limits = np.full(count, -np.inf), program.limits.astype(float)
    solver.addRows(count, *limits, rows.nnz, rows.indptr, rows.indices, rows.data)
    if program.hinted:
        solver.setSolution(n, everything, program.start.astype(float))
    history, began = [], time.perf_counter()
    solver.cbMipImprovingSolution.subscribe(
        lambda event: history.append((time.perf_counter() - began, event.data_out.objective_function_value))
    )
    solver.run()
    spent, solution = time.perf_counter() - began, np.array(solver.getSolution().col_value) > 0.5
    if solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        history.append((spent, float(program.gains @ solution)))  # What presolve finds is not announced.
    infeasible = solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible
    return Outcome(solution, solver.getInfo().mip_dual_bound, spent, history, infeasible)


def _scip(program: Program, seconds: float) -> Outcome:
    """SCIP searches on one core."""
    from pyscipopt import Model, quicksum

    model = Model()
    model.hideOutput()
    variables = [model.addVar(vtype="B", obj=gain) for gain in program.gains.tolist()]
    model.setMaximize()
    for columns, coefficients, limit in program.each_row():
        model.addCons(quicksum(a * variables[j] for j, a in zip(columns, coefficients, strict=True)) <= limit)
    start = model.createSol()
    for column in np.flatnonzero(program.start):
        model.setSolVal(start, variables[column], 1)
    model.addSol(start)
    model.setParam("limits/time", seconds)
    model.optimize()
    bound = np.inf if model.isInfinity(abs(model.getDualbound())) else model.getDualbound()
    if not model.getNSols():
        return Outcome(program.start, bound, model.getSolvingTime())
    history = []
    for at, value in sorted((model.getSolTime(found), model.getSolObjVal(found)) for found in model.getSols()):
        if not history or value > history[-1][1]:
            history.append((at, value))
    best = model.getBestSol()
    solution = np.array([model.getSolVal(best, variable) > 0.5 for variable in variables])
    return Outcome(solution, bound, model.getSolvingTime(), history)


SOLVERS = {"cpsat": _cpsat, "highs": _highs, "scip": _scip}
