import dataclasses
import itertools
import random

import pytest

import uniqcover as uc
from tests.brute import Case, random_case
from uniqcover.solver.portfolio import engine
from uniqcover.solver.settings import Settings
from uniqcover.solver.sweep.walk import Walk


def swept_case(seed):
    case = random_case(seed, most_sets=8)
    return dataclasses.replace(case, k=max(case.k or 6, len(case.include)))


def check(case, result):
    """Every point is feasible, counted right and truly bounded, and nothing ever decreases."""
    last = min(case.k, max(1, len(case.sets)))
    assert [point.k for point in result.sweep] == list(range(max(1, len(case.include)), last + 1))
    values = [(len(chosen), case.value(chosen)) for chosen in case.choices()]
    for point in result.sweep:
        best = float(max(value for count, value in values if count <= point.k))
        assert dataclasses.replace(case, k=point.k).allows(point.selected)
        assert point.value == uc.evaluate(case.sets, point.selected, weights=case.weights).value
        assert point.value <= best <= point.upper_bound
        assert point.status == "feasible" or point.value == pytest.approx(best, rel=1e-9)
    for before, after in itertools.pairwise(result.sweep):
        assert before.value <= after.value and before.upper_bound <= after.upper_bound
    assert (result.selected, result.value, result.upper_bound) == (point.selected, point.value, point.upper_bound)


@pytest.mark.parametrize("seed", range(100))
def test_every_limit_is_proven_on_small_cases(seed):
    case = swept_case(seed)
    result = uc.sweep(case.sets, **case.options, threads=1)
    check(case, result)
    assert {point.status for point in result.sweep} == {"optimal"}


@pytest.mark.parametrize("seed", range(100, 160))
def test_bounds_hold_without_any_time(seed):
    case = swept_case(seed)
    check(case, uc.sweep(case.sets, **case.options, time_limit=0, threads=1))


@pytest.mark.parametrize("seed", range(160, 300))
def test_bounds_hold_wherever_ctrl_c_comes(seed, monkeypatch):
    """Most limits then have only what their neighbours passed on."""
    owner, name = [(engine, "run_auto"), (Walk, "go_to")][seed % 2]
    real, calls = getattr(owner, name), itertools.count()

    def interrupting(*arguments, **keywords):
        if next(calls) >= seed // 2 % 4:
            stops.append(True)
            raise KeyboardInterrupt
        return real(*arguments, **keywords)

    monkeypatch.setattr(owner, name, interrupting)
    case, stops = swept_case(seed), []
    result = uc.sweep(case.sets, **case.options, threads=1)
    check(case, result)
    assert result.interrupted == bool(stops)


def hard_case():
    rng = random.Random(0)
    return Case([set(rng.sample(range(300), 25)) for _ in range(300)], 12)


def test_ctrl_c_in_the_first_search_ends_the_sweep_with_a_whole_curve():
    def interrupt(now):
        if now.value:
            raise KeyboardInterrupt

    result = uc.sweep(hard_case().sets, 12, gap=0, progress=interrupt)
    assert result.interrupted
    assert all(0 < point.value <= point.upper_bound <= 25 * point.k for point in result.sweep)


def test_searches_share_the_time_and_start_from_neighbours(monkeypatch):
    real, runs = engine.run_auto, []

    def recording(problem, settings, start):
        runs.append((problem.k, settings.time_limit, len(start)))
        return real(problem, settings, start)

    monkeypatch.setattr(engine, "run_auto", recording)
    uc.sweep(hard_case().sets, 12, time_limit=2)
    assert runs[0][0] == 12 and len(runs) > 1
    assert sum(seconds for _, seconds, _ in runs[:2]) < 2
    assert all(started == k for k, _, started in runs[1:2])


@pytest.mark.parametrize(("k", "message"), [(None, "needs k"), (0, "1 or more"), (2001, "up to k = 2,000")])
def test_limits_that_cannot_be_swept(k, message):
    with pytest.raises(uc.InputError, match=message):
        uc.sweep([{element} for element in range(2001)], k)


def test_smaller_limits_get_answers_even_when_the_first_search_takes_all_the_time(monkeypatch):
    real = engine.run_auto
    monkeypatch.setattr(engine, "run_auto", lambda problem, settings, start: real(problem, Settings(effort=0.001)))
    result = uc.sweep(hard_case().sets, 12, time_limit=0)
    assert all(point.value >= result.value * point.k / 12 > 0 for point in result.sweep)
