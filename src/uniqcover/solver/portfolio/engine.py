"""The methods "auto" and "greedy": from a problem to its result, or to the reason why there is none."""

import time
from dataclasses import replace
from functools import cache, partial

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.core.constraints import clash
from uniqcover.core.problem import Problem
from uniqcover.core.question import Question
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import NoChoiceError, notice, option
from uniqcover.result import Result, make_result
from uniqcover.solver import params
from uniqcover.solver.formulation import Formulation, formulate
from uniqcover.solver.incumbent import Incumbent
from uniqcover.solver.model import NOTHING
from uniqcover.solver.portfolio.finish import finished
from uniqcover.solver.portfolio.monitor import Outcome
from uniqcover.solver.portfolio.parallel import ParallelPortfolio
from uniqcover.solver.portfolio.relaxed import RelaxedSearch
from uniqcover.solver.portfolio.solve import Solve
from uniqcover.solver.search.channels import ChannelSearch
from uniqcover.solver.search.enumeration import best_choices
from uniqcover.solver.search.polish import Polisher
from uniqcover.solver.search.weighting import first_cover
from uniqcover.solver.settings import Settings
from uniqcover.solver.start import no_worse
from uniqcover.solver.statistics import Statistics

_MORE_TIME = f"allow more time with {option('time_limit')}"


def run_auto(problem: Problem, settings: Settings, start: Longs | None = None) -> Result:
    """Search and prove. ``start`` holds the positions of sets to begin from; those that do not fit are left out."""
    return result_of(problem, search(problem, settings, start), "auto")


def search(problem: Problem, settings: Settings, start: Longs | None = None) -> Outcome:
    """As `run_auto`, but finding no choice is no error."""
    compile_for(problem)
    began, start = time.perf_counter(), first_choice(problem, start)
    formulation = formulate(problem)
    settings = replace(settings, spent=settings.spent + time.perf_counter() - began)
    if formulation.relaxed is None:
        run = Solve(problem, settings, start=start, formulation=formulation)
        return finished(problem, formulation, run.monitor, run.outcome(partial(run.auto, start)), start)
    both = RelaxedSearch(problem, formulation, settings, False)
    return both.tightened(finished(problem, formulation, *both.run(start), start))


def probe(
    problem: Problem, formulation: Formulation, settings: Settings, start: Longs, any_choice: bool = False
) -> Outcome:
    """Search a formulation over the problem's sets, and leave its choice as it is found."""
    if formulation.relaxed is not None:
        return RelaxedSearch(problem, formulation, settings, any_choice).run(start)[1]
    run = Solve(problem, settings, any_choice, start, formulation)
    return run.outcome(partial(run.auto, start))


def run_greedy(problem: Problem, settings: Settings, start: Longs | None = None) -> Result:
    """The plain baseline, or ``start`` if that is better, with a quick bound."""
    _compile_greedy()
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
    compile_kernels()
    for key in problem.constraints.names():
        looser = replace(problem.without(key), top=None)
        outcome = probe(looser, formulate(looser), Settings(effort=params.DIAGNOSIS_EFFORT), NOTHING, any_choice=True)
        if outcome.complete and not outcome.choices:
            problem = looser
    return problem


def compile_for(problem: Problem) -> None:
    """Load or compile the kernels that a problem can need."""
    compile_kernels()
    if problem.planned:
        _compile_channel_kernels()
    if problem.target:
        _compile_target_kernels()


@cache
def _compile_channel_kernels() -> None:
    problem = Problem.checked(_samples()[0].system, Question.of(k=6, channels=2))
    model, polisher = (formulation := formulate(problem)).model, Polisher(problem, formulation)
    search = ChannelSearch(model, np.random.default_rng(0))
    list(search.anneal(NOTHING, 0.0, 1))
    search.region(1)
    polisher.trim(polisher.polish(search.chosen, bool), np.ones_like(model.own), 0)
    best_choices(model._replace(k=1), 1, 0)


@cache
def _compile_target_kernels() -> None:
    run = Solve(problem := _samples()[1], Settings())
    model = run.presolved()[0]
    list(first_cover(model._replace(own=-np.ones_like(model.own)), np.random.default_rng(0)))
    Polisher(problem, run.formulation).trim(np.arange(1), np.ones_like(run.formulation.model.own), 0)


def _samples() -> list[Problem]:
    """Problems that between them call every kernel."""
    members = [(s * s + 3 * i * (s % 5 + 1)) % 23 for s in range(20) for i in range(6)]
    system = SetSystem.from_rows(range(0, 121, 6), members, range(20), range(23))
    return [
        Problem.checked(system, Question.of(k=6, conflicts=pairs)) for pairs in ([], [(s, s + 1) for s in range(19)])
    ]


@cache
def _compile_greedy() -> None:
    for problem in _samples():
        Solve(problem, Settings()).baseline()


@cache
def compile_kernels() -> None:
    """Load or compile every kernel, so that no run's clock counts it."""
    _compile_greedy()
    for problem in _samples():
        model, _ = (run := Solve(problem, Settings())).presolved()
        Polisher(problem, run.formulation).polish(np.arange(1), bool)
        incumbent = Incumbent(model.floor(), np.zeros(model.n_sets))
        incumbent.offer(model.value(first := np.arange(1)), first)
        ParallelPortfolio(model, model.holders(), incumbent, int, Settings(), Statistics()).warm_up()
        best_choices(model._replace(k=1), 1, 0)
