"""The methods "auto" and "greedy": from a problem to its result, or to the reason why there is none.

Within `uncompiled`, which is only for problems that are `small`, every search is an enumeration.
"""

import time
from dataclasses import replace
from functools import partial

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.jit import is_uncompiled, uncompiled
from uniqcover.base.precompile import precompile
from uniqcover.core.constraints import clash
from uniqcover.core.problem import Problem
from uniqcover.errors import NoChoiceError, notice, option
from uniqcover.result import Result, make_result
from uniqcover.solver import params
from uniqcover.solver.formulation import Formulation, formulate
from uniqcover.solver.model import NOTHING
from uniqcover.solver.portfolio import samples, small
from uniqcover.solver.portfolio.finish import finished
from uniqcover.solver.portfolio.monitor import Outcome
from uniqcover.solver.portfolio.relaxed import RelaxedSearch
from uniqcover.solver.portfolio.solve import Solve
from uniqcover.solver.settings import Settings
from uniqcover.solver.start import no_worse

_MORE_TIME = f"allow more time with {option('time_limit')}"


def run_auto(problem: Problem, settings: Settings, start: Longs | None = None) -> Result:
    """Search and prove. ``start`` holds the positions of sets to begin from; those that do not fit are left out."""
    return result_of(problem, search(problem, settings, start), "auto")


def search(problem: Problem, settings: Settings, start: Longs | None = None) -> Outcome:
    """As `run_auto`, but finding no choice is no error."""
    compile_for(problem, settings.threads)
    began, start = time.perf_counter(), first_choice(problem, start)
    formulation = formulate(problem)
    settings = replace(settings, spent=settings.spent + time.perf_counter() - began)
    if is_uncompiled():
        return finished(problem, formulation, *small.enumerated(problem, formulation, settings, start), start)
    if formulation.relaxed is None:
        run = Solve(problem, settings, start=start, formulation=formulation)
        return finished(problem, formulation, run.monitor, run.outcome(partial(run.auto, start)), start)
    both = RelaxedSearch(problem, formulation, settings, False)
    return both.tightened(finished(problem, formulation, *both.run(start), start))


def probe(
    problem: Problem, formulation: Formulation, settings: Settings, start: Longs, any_choice: bool = False
) -> Outcome:
    """Search a formulation over the problem's sets, and leave its choice as it is found."""
    if is_uncompiled():
        return small.enumerated(problem, formulation, settings, start)[1]
    if formulation.relaxed is not None:
        return RelaxedSearch(problem, formulation, settings, any_choice).run(start)[1]
    run = Solve(problem, settings, any_choice, start, formulation)
    return run.outcome(partial(run.auto, start))


def run_greedy(problem: Problem, settings: Settings, start: Longs | None = None) -> Result:
    """The plain baseline, or ``start`` if that is better, with a quick bound."""
    precompile(samples.for_baseline(conflicts=_has_conflicts(problem)), settings.threads)
    start = first_choice(problem, start)
    run = Solve(problem, settings, start=start)
    outcome = run.outcome(run.baseline)
    return result_of(problem, outcome._replace(choices=no_worse(problem, outcome.choices, start)), "greedy")


def first_choice(problem: Problem, start: Longs | None) -> Longs:
    """Without a start of the user's, the existing sites."""
    if start is None and problem.existing is not None:
        return problem.placed(problem.existing)
    return NOTHING if start is None else np.asarray(start, np.int64)


def quick_bound(problem: Problem) -> int | float:
    """A valid upper bound for the price of a few passes over the input."""
    run = Solve(problem, Settings())
    run.rough_bound(run.presolved()[0])
    return run.monitor.outcome.bound


def result_of(problem: Problem, outcome: Outcome, method: str) -> Result:
    """The result, or the error that says why there is none."""
    if not outcome.choices:
        if outcome.complete:
            raise clash(*_clashing(problem).constraints.names().values())
        if outcome.interrupted:
            raise KeyboardInterrupt
        cure = _MORE_TIME if method == "auto" else "use the method auto"
        raise NoChoiceError(
            "the run ended before it found any choice that meets the rules, and it has not proved that none exists; "
            f"{cure}, or loosen a rule"
        )
    if len(outcome.choices) < (problem.top or 1) and not (outcome.complete or outcome.interrupted):
        notice_short_list(len(outcome.choices), problem.top or 1)
    make = partial(
        make_result,
        problem,
        outcome.choices[0],
        outcome.bound,
        method=method,
        seconds=outcome.seconds,
        history=outcome.history,
        others=outcome.choices[1:],
        ranked=outcome.complete,
    )
    try:
        return make(interrupted=outcome.interrupted)
    except KeyboardInterrupt:  # The answer is at hand, and only a second Ctrl-C gives it up.
        return make(interrupted=True)


def notice_short_list(found: int, wanted: int) -> None:
    notice(f"the run ended with only {found:,} of the {wanted:,} choices that {option('top')} asks for; {_MORE_TIME}")


def _clashing(problem: Problem) -> Problem:
    """A deletion filter: leave out each constraint in turn, for good if the others still cannot be met."""
    for key in problem.constraints.names():
        looser = replace(problem.without(key), top=None)
        with uncompiled(is_uncompiled() and small.is_small(looser)):
            compile_for(looser)
            settings = Settings(effort=params.DIAGNOSIS_EFFORT)
            outcome = probe(looser, formulate(looser), settings, NOTHING, any_choice=True)
        if outcome.complete and not outcome.choices:
            problem = looser
    return problem


def compile_for(problem: Problem, threads: int = 1) -> None:
    """Load or compile the kernels that a problem can need, so that no run's clock counts it."""
    if not is_uncompiled():
        kinds = {"channels": bool(problem.planned), "target": bool(problem.target)}
        precompile(samples.needed(**kinds, conflicts=_has_conflicts(problem)), threads)


def _has_conflicts(problem: Problem) -> bool:
    return any(rule.pairs is not None for rule in problem.constraints.rules)


def compile_kernels(threads: int = 1) -> None:
    """The same for any problem without channels, a target or conflicts."""
    precompile(samples.needed(), threads)
