"""Tiny runs that between them call every kernel of the solver."""

import itertools
from collections.abc import Iterator

import numpy as np

from uniqcover.base.precompile import Sample
from uniqcover.core.problem import Problem
from uniqcover.core.question import Question
from uniqcover.core.set_system import SetSystem
from uniqcover.solver.bounds import zero_half
from uniqcover.solver.formulation import formulate
from uniqcover.solver.incumbent import Incumbent
from uniqcover.solver.model import NOTHING
from uniqcover.solver.portfolio.parallel import ParallelPortfolio
from uniqcover.solver.portfolio.solve import Solve
from uniqcover.solver.search.channels import ChannelSearch
from uniqcover.solver.search.enumeration import best_choices
from uniqcover.solver.search.polish import Polisher
from uniqcover.solver.search.weighting import first_cover
from uniqcover.solver.settings import Settings
from uniqcover.solver.statistics import Statistics


def needed(*, channels: bool = False, target: bool = False, conflicts: bool = False) -> list[Sample]:
    """Those for a kind of problem, in an order that gives each end about half of the work."""
    return [
        Sample("the first answer", _greedy),
        Sample("the search", _portfolio),
        *([Sample("targets", _targets)] if target else []),
        *([Sample("the search on channels", _channel_search)] if channels else []),
        Sample("the first bound", _baseline),
        Sample("the tree", _tree),
        Sample("the cuts", zero_half.compile_search),
        *([Sample("conflicts", _conflicts)] if conflicts else []),
        *([Sample("the last steps on channels", _channel_polish)] if channels else []),
        Sample("the last steps", _polish),
    ]


def for_baseline(*, conflicts: bool) -> list[Sample]:
    """Those that the method greedy needs."""
    return [sample for sample in needed(conflicts=conflicts) if sample.run in (_greedy, _baseline, _conflicts)]


def _problems() -> list[Problem]:
    """One without rules, and one with."""
    members = [(s * s + 3 * i * (s % 5 + 1)) % 23 for s in range(20) for i in range(6)]
    system = SetSystem.from_rows(range(0, 121, 6), members, range(20), range(23))
    return [Problem.checked(system, Question.of(k=6, groups=by)) for by in (None, {s: s // 2 for s in range(20)})]


def _portfolios() -> Iterator[ParallelPortfolio]:
    for problem in _problems():
        model, _ = Solve(problem, Settings()).presolved()
        incumbent = Incumbent(model.floor(), np.zeros(model.n_sets))
        incumbent.offer(model.value(first := np.arange(1)), first)
        yield ParallelPortfolio(model, model.holders(), incumbent, int, Settings(), Statistics())


def _greedy() -> None:
    for problem in _problems():
        run = Solve(problem, Settings())
        run.greedy(*run.presolved())


def _conflicts() -> None:
    formulate(Problem.checked(_problems()[0].system, Question.of(k=6, conflicts=[(s, s + 1) for s in range(19)])))


def _baseline() -> None:
    for problem in _problems():
        Solve(problem, Settings()).baseline()


def _portfolio() -> None:
    for portfolio in _portfolios():
        portfolio.warm_up()


def _tree() -> None:
    """The end of `_portfolio` alone, for the process that comes from the other side."""
    for portfolio in _portfolios():
        portfolio.trees[0].init_root(brief=True)
        list(itertools.islice(portfolio.trees[0].steps, 4))


def _polish() -> None:
    for problem in _problems():
        formulation = formulate(problem)
        Polisher(problem, formulation).polish(np.arange(1), bool)
        best_choices(formulation.model._replace(k=1), 1, 0)


def _targets() -> None:
    run = Solve(problem := _problems()[1], Settings())
    model = run.presolved()[0]
    list(first_cover(model._replace(own=-np.ones_like(model.own)), np.random.default_rng(0)))
    Polisher(problem, run.formulation).trim(np.arange(1), np.ones_like(run.formulation.model.own), 0)


def _on_channels() -> Problem:
    return Problem.checked(_problems()[0].system, Question.of(k=6, channels=2))


def _channel_search() -> None:
    search = ChannelSearch(formulate(_on_channels()).model, np.random.default_rng(0))
    list(search.anneal(NOTHING, 0.0, 1))
    search.region(1)


def _channel_polish() -> None:
    formulation = formulate(problem := _on_channels())
    model, polisher = formulation.model, Polisher(problem, formulation)
    polisher.trim(polisher.polish(np.arange(1), bool), np.ones_like(model.own), 0)
    best_choices(model._replace(k=1), 1, 0)
