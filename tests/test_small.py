"""Small problems are enumerated without Numba. The tests against brute force run here again, on that path."""

import itertools
import random
import subprocess
import sys

import numpy as np
import pytest

import uniqcover as uc
from tests import test_channels, test_exactness, test_false_claims, test_lean, test_rules, test_target
from tests.brute import random_case, with_rules
from uniqcover.base.jit import uncompiled
from uniqcover.core.problem import Problem
from uniqcover.core.question import Question
from uniqcover.instance import as_system
from uniqcover.solver.formulation import formulate
from uniqcover.solver.portfolio import small
from uniqcover.solver.search.polish import Polisher

pytestmark = pytest.mark.filterwarnings("ignore::uniqcover.InputWarning", "error::RuntimeWarning")


@pytest.fixture
def enumerations(small_path, monkeypatch):
    calls, enumerated = [], small.enumerated
    monkeypatch.setattr(small, "enumerated", lambda *given: calls.append(1) or enumerated(*given))
    return calls


@pytest.mark.parametrize(
    ("check", "arguments"),
    [
        (test_rules.test_a_proof_equals_brute_force_or_names_a_true_clash, [None]),
        (test_rules.test_the_best_few_equal_enumeration, [None]),
        (test_rules.test_an_early_stop_is_honest, [{"time_limit": 0}]),
        (test_rules.test_a_sweep_holds_at_every_limit, [{"gap": 0}]),
        (test_target.test_a_proof_equals_brute_force_or_the_target_is_out_of_reach, ["patch", 0]),
        (test_target.test_an_early_stop_is_honest, [{"time_limit": 0}]),
        (test_target.test_the_smallest_few_equal_enumeration, []),
        (test_target.test_a_sweep_ends_at_the_first_limit_that_meets_the_target, []),
        (test_channels.test_a_proof_equals_brute_force, ["patch", 0]),
        (test_channels.test_a_start_holds_however_soon_the_run_ends, []),
        (test_channels.test_a_target_needs_as_few_sets_as_brute_force, []),
        (test_rules.test_a_sweep_holds_at_every_limit, [{"time_limit": 0}]),
        (test_channels.test_alternatives_differ_in_their_sets, []),
        (test_lean.test_an_answer_is_lean_and_equal_alternatives_are_in_order, [{}]),
        (test_lean.test_an_answer_is_lean_and_equal_alternatives_are_in_order, [{"top": 4}]),
        (test_lean.test_an_answer_is_lean_and_equal_alternatives_are_in_order, [{"top": 3, "min_difference": 2}]),
        (test_lean.test_every_point_of_a_sweep_is_lean, []),
        *((test_exactness.test_large_whole_weights_give_true_values_and_bounds, [2**n, "auto"]) for n in (55, 59, 99)),
        (test_exactness.test_a_sweep_is_exact_too, [2**64]),
        (test_exactness.test_large_whole_costs_never_pass_the_budget, [2**70]),
        (test_false_claims.test_a_fine_credit_beside_a_very_low_one_does_not_overflow, [100]),
    ],
    ids=lambda given: getattr(given, "__name__", ""),
)
def test_against_brute_force(enumerations, monkeypatch, check, arguments):
    check(*(monkeypatch if argument == "patch" else argument for argument in arguments))
    assert enumerations


def answer(data, options):
    try:
        result = uc.solve(data, **options, gap=0, threads=1)
    except uc.InputError as error:
        return str(error)
    return result.status, pytest.approx([result.value, *(other.value for other in result.alternatives)])


def test_both_paths_prove_the_same_values(enumerations, monkeypatch):
    cases = [with_rules(random_case(seed, 13, 30), seed) for seed in range(120)]
    asked = [(case.data, case.options | {"top": [None, 3][at % 2]}) for at, case in enumerate(cases)]
    answers, count = [answer(*each) for each in asked], len(enumerations)
    monkeypatch.setattr(small, "MOST_CELLS", 0)
    for (data, options), expected in zip(asked, answers, strict=True):
        found = answer(data, options)
        assert found == expected if isinstance(found, str) else (found[0], found[1].expected) == expected
    assert 100 < count == len(enumerations)


@pytest.mark.parametrize("channels", [None, 2])
def test_kernels_formulate_and_polish_alike_uncompiled(channels):
    """With more sets than a narrow integer has bits, and weights near the limit of a wide one."""
    for seed in range(6):
        rng, count = random.Random(seed), 40 + 20 * seed
        sets = [rng.sample(range(300), rng.randint(0, 9)) for _ in range(count)]
        pairs = [pair for pair in itertools.combinations(range(count), 2) if rng.random() < 0.1 + 0.1 * (seed % 3)]
        system = as_system(sets, weights={e: rng.randrange(2**58) for e in set().union(*sets)})
        problem = Problem.checked(system, Question.of(k=5, conflicts=pairs, channels=channels))
        found = []
        for wanted in (True, False):
            with uncompiled(wanted):
                formulation = formulate(problem)
                polished = Polisher(problem, formulation).polish(np.arange(1), bool)
            found.append([array.tolist() for array in (polished, *formulation.model.rows)])
        assert found[0] == found[1], seed


def test_the_answer_wastes_least_of_all_best_choices(enumerations):
    for _, case, choices in test_lean.cases(300):
        selected = uc.solve(case.data, **case.options).selected
        assert test_lean.merit(case, selected) == max(test_lean.merit(case, chosen) for chosen in choices)


def test_many_choices_go_to_the_search_and_so_does_a_clash_that_needs_them(enumerations):
    rng = random.Random(0)
    sets = [rng.sample(range(50), 5) for _ in range(60)]
    assert uc.solve(sets, k=6, time_limit=0.05).value > 0
    assert not enumerations
    with pytest.raises(uc.InputError, match="no choice"):
        uc.solve(sets, k=2, min_sets=2, conflicts=list(itertools.combinations(range(60), 2)))
    assert enumerations


def test_numba_is_not_even_imported():
    script = """
import sys
import uniqcover as uc
sets = {"a": {1, 2, 3, 4, 5, 6, 7}, "b": {4, 5, 6, 7, 8, 9, 10}, "c": {7, 8, 9}}
for options in [
    {"top": 3, "min_difference": 2},
    {"conflicts": [("a", "c")], "costs": {"a": 2}, "budget": 3, "time_limit": 1},
    {"channels": 2, "disjoint": True},
    {"target": "all", "overlap_credit": 1},
    {"target": "70%"},
]:
    print(uc.solve(sets, k=2, **options).value)
print(uc.sweep(sets, k=3, time_limit=0.2).value, uc.solve(uc.Siting([(50, 10), (50, 11)], radius="1km"), k=1).value)
print("numba" in sys.modules)
"""
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert output.split() == ["8", "7", "10", "10", "7", "8", "1", "False"]
