"""Estimates of work, in units of one to three nanoseconds. Counting work in place of time makes a run repeatable.

These are for steps taken in Python. A kernel counts its own work, beside the lines that do it.
"""

from uniqcover.core.problem import Problem
from uniqcover.core.rows import Rows
from uniqcover.solver import params
from uniqcover.solver.model import Model

SECONDS = 1e-9
"""One unit, when a round is measured by the clock."""
KERNEL_CALL = 15_000


def setup_seconds(problem: Problem) -> float:
    """Roughly the time before a search gets anywhere."""
    entries = problem.system.n_memberships + sum(len(rule.rows.members) for rule in problem.constraints.rules)
    return params.SETUP_SECONDS + params.SETUP_SECONDS_PER_MEMBERSHIP * entries


def _rows_setup(full: Model, part: Model) -> int:
    return 200_000 + 20 * full.rows.n_rows + 40 * len(part.rows.members) if full.rows.n_rows else 0


def heuristic_setup(full: Model, core: Model) -> int:
    return 200_000 + 8 * len(full.weight) + 12 * core.size + _rows_setup(full, core)


def crossover_setup(full: Model) -> int:
    return 100_000 + 8 * len(full.weight)


def node_setup(full: Model, node: Model) -> int:
    return 400_000 + 8 * len(full.weight) + 8 * node.size + _rows_setup(full, node)


def new_state(model: Model) -> int:
    return 10 * len(model.weight) + model.n_sets


def ranking(n_sets: int) -> int:
    return 20 * n_sets


def pricing(model: Model, n_chosen: int) -> int:
    return 4 * model.size + 2 * min(model.n_sets * n_chosen, 12 * model.size)


def neighbourhood(model: Model, n_chosen: int) -> int:
    return 400_000 + 12 * model.n_sets + 100 * n_chosen + 8 * len(model.rows.members)


def subgradient_step(model: Model) -> int:
    return 60_000 + 2 * rows_step(model.rows) + len(model.members) + 16 * (len(model.weight) + model.n_sets)


def relaxation_step(links: int, elements: int, sets: int) -> int:
    return 200 + 6 * links + 14 * elements + 20 * sets


def rows_step(rows: Rows) -> int:
    return 2 * len(rows.members) + 5 * rows.n_rows


def certificate(model: Model) -> int:
    return 300_000 + 4 * model.size + 10 * (model.n_sets + len(model.weight))


def spectral_step(rank: int, pairs: int, sets: int) -> int:
    return 80_000 + rank * (pairs + 16 * sets)


def cholesky(order: int) -> int:
    return order**3 // 100


def cholesky_panel(order: int, start: int, end: int) -> int:
    return cholesky(end - start) + (order - end) * (end - start) * (end + 200) // 16


def cholesky_stage(entries: int, order: int) -> int:
    return 400_000 + 15 * entries + 40 * order


def cycle_forest(nodes: int, edges: int, longest: int) -> int:
    return 500_000 + 150 * nodes + 50 * edges + 8_000 * longest


def cycle_packing(entries: int, edges: int, steps: int) -> int:
    return 700_000 + 40 * entries + steps * (20_000 + 2 * entries + 5 * edges)


def pool_entry(size: int) -> int:
    return 10_000 + 5 * size


def listing(n_sets: int, n_memberships: int, n_rows: int) -> int:
    """Checking and scoring one choice of this size for the result."""
    return 100_000 + 500 * n_sets + 60 * n_memberships + 2 * n_rows


def polishing(model: Model) -> int:
    return (20 if model.ways is None else 60) * model.size + 10 * model.rows.n_rows


def channel_step(model: Model) -> int:
    return 1000 + 50 * model.size // max(1, model.n_sets)
