"""The solver's searches within a later pass."""

import signal

import pytest

import uniqcover as uc
from tests.stream.cases import random_lines
from uniqcover.solver.portfolio import engine
from uniqcover.stream.passes.scouting import SolverScout

SETS = dict(enumerate(random_lines(0, 400, n=60, most=12)))


@pytest.fixture
def searches(monkeypatch):
    """The value of each choice that a scout has found."""
    search, values = SolverScout.search, []

    def recorded(scout, pool, start, new_keys):
        rows = search(scout, pool, start, new_keys)
        values.append(uc.evaluate(SETS, [position - 1 for position in pool.held.positions[rows].tolist()]).value)
        return rows

    monkeypatch.setattr(SolverScout, "search", recorded)
    return values


def test_the_first_pass_has_no_scout(searches):
    assert uc.solve_stream(SETS, 8, keep=16).value > 0
    assert searches == []


def test_what_a_scout_finds_is_not_lost(searches):
    first, later = (uc.solve_stream(SETS, 8, keep=16, passes=passes) for passes in (1, 2))
    assert later.value == uc.evaluate(SETS, later.selected).value >= max(searches) > first.value


def test_searches_take_time_in_proportion_to_the_stream(monkeypatch):
    efforts = []
    monkeypatch.setattr("uniqcover.stream.passes.scouting.pool_problem", lambda pool: None)
    nothing = type("Outcome", (), {"interrupted": False, "choices": []})
    monkeypatch.setattr(engine, "search", lambda _, settings, __: efforts.append(settings.effort) or nothing)
    scout = SolverScout(0)
    for _ in range(2000):
        if scout.is_due(10**6):
            assert scout.search(None, None, 10**6) is None
    assert 10 < sum(efforts) < 12.5


def test_ctrl_c_in_a_search_leaves_the_answer_and_bound_of_the_first_pass(monkeypatch, ctrl_c_raises):
    first, search = uc.solve_stream(SETS, 8, keep=16), SolverScout.search

    def disturbed(*arguments):
        signal.raise_signal(signal.SIGINT)
        return search(*arguments)

    monkeypatch.setattr(SolverScout, "search", disturbed)
    result = uc.solve_stream(SETS, 8, keep=16, passes=3)
    assert (result.interrupted, result.partial) == (True, False)
    assert (result.value, result.upper_bound) == (first.value, first.upper_bound)
