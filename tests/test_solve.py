import math
import os
import random
import signal
import subprocess
import sys
import textwrap
import time

import numpy as np
import pytest

import uniqcover as uc
from tests.brute import Case, random_case
from uniqcover.core.problem import Problem
from uniqcover.core.question import Question
from uniqcover.instance import as_system
from uniqcover.solver.portfolio import engine
from uniqcover.solver.settings import Settings


def check(case, result, optimum):
    """The promises that hold at any stop. Whole weights get no tolerance."""
    slack = 0 if isinstance(result.value, int) else 1e-15 * optimum
    assert case.allows(result.selected)
    assert abs(result.value - case.value(result.selected)) <= slack
    assert result.value - slack <= optimum <= result.upper_bound + slack
    if result.status == "optimal":
        assert optimum - result.value <= slack * 1e6


def hard_sets(seed=0, m=300, n=200, size=12):
    rng = random.Random(seed)
    return [rng.sample(range(n), size) for _ in range(m)]


@pytest.mark.parametrize("first", range(0, 3000, 500))
def test_a_proof_equals_brute_force(first):
    for seed in range(first, first + 500):
        case = random_case(seed)
        result = uc.solve(case.sets, **case.options, gap=0, seed=seed, threads=1 + seed % 3)
        optimum = case.optimum()
        check(case, result, optimum)
        assert result.status == "optimal", seed
        assert all(step.upper_bound >= optimum * (1 - 1e-15) for step in result.history), seed


@pytest.mark.parametrize("stop", [{"time_limit": 0}, {"time_limit": 0.001}, {"gap": 0.2}, {"method": "greedy"}])
def test_an_early_stop_brackets_the_optimum(stop):
    for seed in range(5000, 5250):
        case = random_case(seed, 10, 20)
        result = uc.solve(case.sets, **case.options, **stop)
        check(case, result, case.optimum())
        assert result.gap <= stop.get("gap", 1)


def test_greedy_takes_the_best_gain_each_time():
    for seed in range(300):
        case = random_case(seed, 12, 20)
        case = Case(case.sets, case.k, include=case.include)
        chosen = list(case.include)
        while case.k is None or len(chosen) < case.k:
            best = max(range(len(case.sets)), key=lambda s: case.value({*chosen, s}), default=None)
            if best is None or case.value({*chosen, best}) <= case.value(chosen):
                break
            chosen.append(best)
        assert uc.solve(case.sets, **case.options, method="greedy").selected == sorted(chosen), seed


@pytest.mark.parametrize(
    ("sets", "k", "value"),
    [([], 3, 0), ([[]], None, 0), ([[1], [2]], 0, 0), ([[1], [2]], 10**30, 2), ([[1, 1, 2], [2, 1]], 2, 2)],
)
def test_degenerate_input_is_valid(sets, k, value):
    result = uc.solve(sets, k)
    assert (result.value, result.upper_bound, result.gap, result.status) == (value, value, 0, "optimal")


def test_huge_totals_stay_exact():
    weights = {e: 10**12 - e for e in range(20_000)}
    result = uc.solve([range(15_000), range(14_999, 20_000), [0]], 2, weights=weights, gap=0)
    assert result.value == result.upper_bound == sum(weights.values()) - weights[14_999]


def test_decimal_costs_fit_the_budget_they_add_up_to():
    assert uc.solve([[1], [2]], costs={0: 0.1, 1: 0.2}, budget=0.3).value == 2
    assert uc.solve([[1], [2]], costs={0: 0.1, 1: 0.7}, budget=0.1 + 0.7).value == 2
    assert uc.solve([[1], [2]], costs={0: 10**12, 1: 1}, budget=10**12).value == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": -1}, "k must be"),
        ({"k": 1.5}, "k must be"),
        ({"include": ["z"]}, "no set has the id 'z'"),
        ({"exclude": ["z"]}, "no set has the id 'z'"),
        ({"include": ["a"], "exclude": ["a"]}, "both included and excluded"),
        ({"k": 1, "include": ["a", "b"]}, "too few for 2 included sets"),
        ({"budget": 1, "costs": {"a": 2}, "include": ["a"]}, "more than the budget"),
        ({"budget": -1}, "the budget"),
        ({"weights": {1: -1}}, "weight of element 1"),
        ({"weights": {1: math.nan}}, "weight of element 1"),
        ({"weights": {1: math.inf}}, "weight of element 1"),
        ({"costs": {"a": "3"}}, "not a number"),
        ({"method": "magic"}, "no method"),
        ({"gap": 5}, "between 0 and 1"),
        ({"time_limit": -1}, "time limit"),
        ({"threads": 0}, "threads"),
    ],
)
def test_bad_options_are_refused_by_name(options, message):
    with pytest.raises(uc.InputError, match=message):
        uc.solve({"a": {1}, "b": {2}}, **options)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_run_without_limits_repeats_exactly(threads):
    problem = Problem.checked(as_system(hard_sets()), Question(k=20))
    first, second = (engine.run_auto(problem, Settings(seed=4, threads=threads, effort=0.05)) for _ in range(2))
    assert first.status == "feasible"
    assert (first.selected, first.upper_bound) == (second.selected, second.upper_bound)
    assert first.value > uc.solve(problem.system, 20, method="greedy").value


def test_there_is_an_answer_before_the_model_is_reduced(monkeypatch):
    def endless(run):
        while not run.monitor.closed():
            time.sleep(0.01)
        raise TimeoutError

    def stop(step):
        if step.value:
            raise KeyboardInterrupt

    engine.compile_kernels()
    monkeypatch.setattr(engine.Solve, "presolved", endless)
    assert uc.solve([[1], [2, 3], [4]], 2, time_limit=20, progress=stop).value >= 2


def test_progress_is_reported_however_short_the_run():
    for _ in range(50):
        seen = []
        uc.solve([[1]], 1, progress=seen.append)
        assert seen[-1].value == 1


def test_progress_is_reported_and_never_worsens():
    seen = []
    result = uc.solve(hard_sets(), 20, time_limit=0.3, progress=seen.append)
    assert seen
    for steps in (seen, result.history):
        assert [step.value for step in steps] == sorted(step.value for step in steps)
        assert [step.upper_bound for step in steps] == sorted((step.upper_bound for step in steps), reverse=True)


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_returns_the_best_answer():
    script = f"""
        import signal, uniqcover as uc
        signal.signal(signal.SIGINT, signal.default_int_handler)
        result = uc.solve({hard_sets()}, 20, gap=0, progress=lambda step: step.value and print("working", flush=True))
        print(result.interrupted, result.status, 0 < result.value < result.upper_bound)
    """
    with subprocess.Popen([sys.executable, "-c", textwrap.dedent(script)], stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout.readline() == "working\n"
        child.send_signal(signal.SIGINT)
        assert child.stdout.read().splitlines()[-1] == "True feasible True"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [np.float16, np.float32, np.uint8])
def test_narrow_numbers_are_weights_like_any_other(kind):
    assert uc.solve([[1], [2]], 1, weights={1: kind(3)}).value == 3


def test_an_epsilon_that_is_not_used_is_never_passed_over_in_silence():
    with pytest.warns(uc.InputWarning, match="no use for epsilon"):
        assert uc.solve([[1]], epsilon=0.1).value == 1
    with pytest.raises(uc.InputError, match="cannot honour epsilon"):
        uc.solve([[1]], epsilon=0.2)


def test_the_log_counts_each_heuristic_and_bound(caplog):
    with caplog.at_level("DEBUG", "uniqcover"):
        engine.run_auto(Problem.checked(as_system(hard_sets()), Question(k=20)), Settings(effort=0.05))
    rows = {line[:24].strip(): line[24:].split() for line in caplog.messages}
    assert {"presolve", "restart", "subgradient", "root relaxation"} < set(rows)
    largest = max(map(len, hard_sets()))  # The first answer, on which greedy gains.
    assert float(rows["greedy"][2]) == uc.solve(hard_sets(), 20, method="greedy").value - largest
