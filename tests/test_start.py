"""Beginning from a choice that the user has."""

import random
import warnings

import pytest

import uniqcover as uc
from tests.brute import random_case, with_rules
from uniqcover.solver.portfolio import engine, monitor

SETS = {"apple": {1, 2}, "pecan": {1, 2, 3}, "cherry": {3, 4, 5}, "plum": {6}}


def feasible_cases(count):
    for seed in range(count):
        case = with_rules(random_case(seed, 8), seed)
        try:
            with warnings.catch_warnings(action="ignore"):
                uc.solve(case.data, **case.options, threads=1)
        except uc.InputError:
            continue
        yield random.Random(seed), case, sorted(case.choices(), key=case.value)


@pytest.fixture(scope="module")
def cases():
    return list(feasible_cases(120))


@pytest.mark.parametrize("stop", ["clock", "interrupt"])
def test_the_answer_is_no_worse_however_soon_the_run_ends(monkeypatch, cases, stop):
    engine.compile_kernels()
    if stop == "interrupt":  # Before the search has taken a step.
        monkeypatch.setattr(monitor.SolveMonitor, "run", lambda self, job: self.outcome._replace(interrupted=True))
    for rng, case, choices in cases:
        start, best = rng.choice(choices[-3:]), case.value(choices[-1])
        options = case.options | {"start": set(start), "time_limit": 0, "threads": 1}
        ways = [{}, {"method": "greedy"}, {"top": 3}, {"top": 2, "min_difference": 2}]
        results = [uc.solve(case.data, **options, **way) for way in ways]
        results += [uc.sweep(case.data, **options)] if case.k else []
        objective = {"overlap_credit": case.overlap_credit, "depth": case.depth}
        worth = uc.evaluate(case.sets, set(start), weights=case.weights, **objective).value
        for result in results:
            assert case.allows(result.selected)
            assert result.value >= worth
            assert result.upper_bound >= best - abs(best) * 1e-9
            assert all(case.allows(point.selected) and len(point.selected) <= point.k for point in result.sweep)


def test_any_start_leads_to_the_optimum_and_only_a_broken_one_gets_a_notice(cases):
    broken = 0
    for rng, case, choices in cases:
        start = rng.sample(range(len(case.sets)), rng.randint(0, len(case.sets)))
        for run in (uc.solve, uc.sweep) if case.k else (uc.solve,):
            with warnings.catch_warnings(record=True, action="always") as notices:
                result = run(case.data, **case.options, start=start, threads=1)
            assert case.allows(result.selected)
            assert float(case.value(result.selected)) == pytest.approx(float(case.value(choices[-1])), rel=1e-8)
            assert sum("the start does not meet these rules: " in str(n.message) for n in notices) != case.allows(start)
            broken += not case.allows(start)
    assert broken > 30


def test_a_broken_start_is_used_as_far_as_it_fits(monkeypatch):
    engine.compile_kernels()
    monkeypatch.setattr(monitor.SolveMonitor, "run", lambda self, job: self.outcome)
    rules = {"conflicts": [("apple", "pecan")], "include": ["plum"]}
    with pytest.warns(uc.InputWarning, match=r"\(include\); the conflict between 'apple' and 'pecan'.*2 of its 3 sets"):
        result = uc.solve(SETS, start=["apple", "pecan", "cherry"], **rules)
    assert result.selected == ["apple", "cherry", "plum"]


def test_rounded_weights_do_not_hide_that_the_start_is_better():
    weights = {1: 2**80 + 2, 2: 2**80 + 1, 3: 2**80 + 1, 4: 1}
    assert uc.solve({"a": {1}, "b": {2, 4}, "c": {3}}, 1, weights=weights | {1: 2**80 + 3}, start="a").selected == ["a"]


def test_a_result_is_a_start():
    assert uc.solve(SETS, 2, start=uc.solve(SETS, 2), time_limit=0).value == 5


def test_refusals():
    with pytest.raises(uc.InputError, match=r"start: no set has the id 'peccan'.*Did you mean 'pecan'"):
        uc.sweep(SETS, 2, start=["peccan"])
    for method in ("top-sets", "unique-greedy", "demaine"):
        with pytest.raises(uc.InputError, match=f"{method} cannot honour start"):
            uc.solve(SETS, 2, start=[], method=method)
    for refuse in (lambda **start: uc.solve_stream(SETS, 2, **start), lambda **start: uc.Sketch(2, **start)):
        refuse(start=None)
        with pytest.raises(uc.InputError, match="cannot honour start"):
            refuse(start=["apple"])
