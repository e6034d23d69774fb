"""What follows a search, and the time that is kept back for it: polishing the answer, and listing the alternatives."""

import time

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.rounding import slack
from uniqcover.core.problem import Problem
from uniqcover.core.ties import waste
from uniqcover.evaluation import quick_score
from uniqcover.solver import params, work
from uniqcover.solver.formulation import Formulation
from uniqcover.solver.portfolio.monitor import Outcome, SolveMonitor
from uniqcover.solver.search.polish import Polisher
from uniqcover.solver.settings import Settings
from uniqcover.solver.start import no_worse


def listing_seconds(formulation: Formulation) -> float:
    """Roughly what one alternative adds to the making of a result."""
    model = formulation.model
    entries = (len(model.members) + len(model.rows.members)) * model.k // max(1, model.n_sets)
    return work.listing(model.k, entries, model.rows.n_rows) * work.SECONDS


def pool_size(problem: Problem, settings: Settings, seconds_each: float) -> int:
    """How many choices to keep: those of ``top``, as far as the time limit lets them be listed."""
    if problem.top is None or settings.time_limit is None:
        return problem.top or 1
    return int(min(problem.top, 1 + (params.FINISH_SHARE * settings.time_limit + params.GRACE_SECONDS) / seconds_each))


def finished(
    problem: Problem, formulation: Formulation, monitor: SolveMonitor, found: Outcome, start: Longs
) -> Outcome:
    """An outcome whose first choice is lean and no worse than ``start``, and that is complete only if that is true."""
    if not found.choices:
        return found
    try:
        choices = _led_by_lean(problem, formulation, found, 0.0 if found.interrupted else monitor.limit)
    except KeyboardInterrupt:
        found, choices = found._replace(interrupted=True), _led_by_lean(problem, formulation, found, 0.0)
    choices = no_worse(problem, choices, start)
    complete = found.complete and _is_complete(problem, formulation, found._replace(choices=choices), monitor.settings)
    return found._replace(choices=choices, complete=complete, seconds=monitor.seconds)


def _led_by_lean(problem: Problem, formulation: Formulation, found: Outcome, limit: float) -> list[Longs]:
    best = [choice for choice, value in zip(found.choices, found.values, strict=True) if value == found.values[0]]
    until = (limit or time.perf_counter()) + params.GRACE_SECONDS
    first = Polisher(problem, formulation).polish(
        min(best, key=lambda choice: waste(problem, choice)),
        lambda: time.perf_counter() > until,
        best=found.complete and formulation.scale.exact,
    )
    others = [other for other in found.choices if len(other) != len(first) or (np.sort(other) != first).any()]
    return [first, *others][: problem.top or 1]


def _is_complete(problem: Problem, formulation: Formulation, found: Outcome, settings: Settings) -> bool:
    """The search's proof may be for a list that the clock cut short, or for weights that were rounded."""
    size = pool_size(problem, settings, listing_seconds(formulation))
    if len(found.values) < size:
        return True
    if size < (problem.top or 1):
        return False
    if formulation.scale.exact:
        return True
    last = min(quick_score(problem, choice)[0] for choice in found.choices)
    return found.rest - last <= slack(last)
