"""Credits, rules and the best few choices against brute force. UNIQCOVER_CASES sets the number of random cases."""

import functools
import itertools
import os
import random
from dataclasses import replace

import pytest

import uniqcover as uc
from tests.brute import random_case, with_rules
from tests.models import scaled_case
from uniqcover.errors import NoChoiceError
from uniqcover.solver import params

CASES = int(os.environ.get("UNIQCOVER_CASES", "600"))
SETS = {"a": {1, 2}, "b": {2, 3}, "c": {3, 4}, "d": {5}}


@pytest.fixture(params=["enumerating", "bounding"])
def either_proof(request, monkeypatch):
    """Small cases would else never reach the bounds. Short rounds give the tree its turn sooner."""
    monkeypatch.setattr(params, "FIRST_ROUND", 3e3)
    if request.param == "bounding":
        monkeypatch.setattr(params, "ENUMERATION_WORK", 0)
        monkeypatch.setattr(params, "POOL_ENUMERATION_WORK", 0)


@functools.cache
def cases(first, count):
    drawn = [(seed, with_rules(random_case(seed), seed)) for seed in range(first, first + count)]
    return [(seed, case, {frozenset(chosen): case.value(chosen) for chosen in case.choices()}) for seed, case in drawn]


def error_of(case, best):
    """Whole weights and credits allow none."""
    credits = case.overlap_credit if isinstance(case.overlap_credit, list) else [case.overlap_credit]
    numbers = [*(case.weights or {}).values(), *credits]
    scale = abs(best) if min(credits) >= 0 else 4 * sum((case.weights or {0: 14}).values())
    return 0 if all(isinstance(number, int) for number in numbers) else 2e-9 * scale


def check(case, answer, values):
    best, chosen = max(values.values()), frozenset(answer.selected)
    error = error_of(case, best)
    assert abs(answer.value - values[chosen]) <= error / 1000
    assert answer.upper_bound >= best - error / 1000
    assert answer.status != "optimal" or values[chosen] >= best - error


def test_a_proof_equals_brute_force_or_names_a_true_clash(either_proof):
    clashes = 0
    for seed, case, values in cases(0, CASES):
        if values:
            result = uc.solve(case.data, **case.options, gap=0, seed=seed, threads=1 + seed % 2)
            check(case, result, values)
            # No share of a value of 0 covers the rounding of the weights.
            assert result.status == "optimal" or not (result.value or scaled_case(case).scale.exact), seed
            continue
        with pytest.raises(uc.InputError) as refusal:
            uc.solve(case.data, **case.options, gap=0, threads=1)
        assert not isinstance(refusal.value, NoChoiceError), seed
        if "no choice" not in str(refusal.value):  # The existing sites clash with k, the budget or an exclusion.
            assert case.existing and not case.relocate, seed
            continue
        lifted = {
            "k": {"k": None},
            "budget": {"budget": None},
            "exclude": {"exclude": []},
            "min_sets": {"min_sets": 0},
            "disjoint": {"disjoint": False},
            "conflicts": {"conflicts": None},
            "group_limit": {"groups": None, "group_limit": None},
            "min_spacing": {"too_near": None},
            "relocate" if case.relocate else "include": {"existing": None},
        }
        for flag, change in [*lifted.items(), ("include", {"include": []})]:
            case = case if f"({flag})" in str(refusal.value) else replace(case, **change)
        assert not list(case.choices()), seed
        clashes += 1
    assert clashes > CASES / 20


def test_the_best_few_equal_enumeration(either_proof):
    for seed, case, values in cases(10**6, CASES // 2):
        if not values:
            continue
        top, difference = random.Random(seed).choice([(1, 1), (3, 1), (7, 1), (40, 1), (4, 2), (3, 3), (6, 4)])
        result = uc.solve(case.data, **case.options, top=top, min_difference=difference, gap=0, threads=1 + seed % 2)
        check(case, result, values)
        assert result.ranked or not scaled_case(case).scale.exact, seed
        assert (result.alternatives[0].selected, result.alternatives[0].value) == (result.selected, result.value)
        left, error = dict(values), error_of(case, max(values.values()))
        for alternative in result.alternatives:
            chosen = frozenset(alternative.selected)
            assert left[chosen] >= max(left.values()) - error and abs(alternative.value - left[chosen]) <= error, seed
            left = {other: value for other, value in left.items() if len(other ^ chosen) >= difference}
        assert len(result.alternatives) == top or not left, seed


@pytest.mark.parametrize("stop", [{"time_limit": 0}, {"gap": 0.3}, {"method": "greedy"}])
def test_an_early_stop_is_honest(stop):
    answered = 0
    for _, case, values in cases(2 * 10**6, CASES // 3):
        try:
            result = uc.solve(case.data, **case.options, **stop)
        except uc.InputError as error:
            assert isinstance(error, NoChoiceError) or not values
            continue
        check(case, result, values)
        answered += 1
    assert answered > CASES / 6


@pytest.mark.parametrize("stop", [{"gap": 0}, {"time_limit": 0}])
def test_a_sweep_holds_at_every_limit(stop):
    for seed, case, values in cases(3 * 10**6, CASES // 3):
        if not values or not case.k:
            continue
        try:
            result = uc.sweep(case.data, **case.options, **stop, top=[None, 3][seed % 2], threads=1)
        except NoChoiceError:
            assert "time_limit" in stop
            continue
        # A set may both be an existing one and meet a group's least, and then a smaller limit would do.
        fewest = max(1, min(map(len, values)))
        assert result.sweep[0].k == fewest or (case.relocate and case.groups and result.sweep[0].k > fewest), seed
        assert result.selected == result.sweep[-1].selected, seed
        for point in result.sweep:
            check(case, point, {chosen: value for chosen, value in values.items() if len(chosen) <= point.k})
        if "gap" in stop and seed % 2:
            best = sorted(values.values(), reverse=True)[:3]
            assert result.ranked or not scaled_case(case).scale.exact
            assert [other.value for other in result.alternatives] == pytest.approx(best, abs=error_of(case, best[0]))


def test_a_score_follows_the_credit():
    score = uc.evaluate({"a": {1, 2, 3}, "b": {2, 3}, "c": {3}, "d": {4}}, ["a", "b", "c"], overlap_credit=[0.5, -1])
    assert (score.value, score.covered_once, score.covered_more_than_once, score.uncovered) == (0.5, 1, 2, 1)
    assert (score.reach, score.average_frequency) == (3, 2)


def test_a_negative_value_has_a_gap_that_is_a_share():
    result = uc.solve([{1}, {1}, {1}], min_sets=3, overlap_credit=[0, -4])
    assert (result.value, result.upper_bound, result.gap, result.status) == (-4, -4, 0, "optimal")
    assert uc.Progress(0, -4, 0).gap == 1


def test_an_element_that_weighs_nothing_still_keeps_sets_apart():
    assert uc.solve(SETS, weights={2: 0, 3: 0, 1: 5, 4: 5}, include=["b"], disjoint=True).selected == ["b", "d"]


def test_a_run_that_finds_no_choice_says_only_that():
    pairs = list(itertools.combinations(range(41), 2))
    with pytest.raises(NoChoiceError, match="has not proved that none exists"):
        uc.solve(pairs, disjoint=True, min_sets=21, time_limit=0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"overlap_credit": 1.5}, "at most 1"),
        ({"overlap_credit": float("nan")}, "at most 1"),
        ({"overlap_credit": [0, 0.5]}, "never rise"),
        ({"overlap_credit": []}, "empty"),
        ({"overlap_credit": "0.5"}, "not a number"),
        ({"disjoint": "no"}, "True or False"),
        ({"k": 1, "min_sets": 2}, r"\(min_sets\).*\(k\)"),
        ({"min_sets": 5}, "only 4"),
        ({"min_sets": 4, "disjoint": True, "k": 4}, r"together: at least 4 sets \(min_sets\); no element in two"),
        ({"include": ["a", "b"], "disjoint": True}, "including 'a', 'b'.*element 2"),
        ({"include": ["a", "c"], "conflicts": [("c", "a")]}, "conflict between 'a' and 'c'"),
        ({"conflicts": ("a", "b")}, "not a pair"),
        ({"conflicts": [("a", "a")]}, "paired with itself"),
        ({"conflicts": [("a", "B")]}, "Did you mean 'b'"),
        ({"groups": {"a": "north"}, "group_limit": {"nort": 1}}, "Did you mean 'north'"),
        ({"groups": {"a": "north"}, "group_limit": {"north": (2, 3)}}, "group 'north'.*only 1 set"),
        ({"groups": {"a": "north"}, "group_limit": {"north": (2, 1)}}, "clash"),
        ({"groups": {"north": ["a"]}}, "no set has the id 'north'"),
        ({"group_limit": 2}, "needs each set's group"),
        ({"top": 0}, "1 or more"),
        ({"min_difference": 2}, "give top too"),
        ({"top": 2, "method": "greedy"}, "cannot honour top"),
        ({"overlap_credit": 1, "method": "top-sets"}, "cannot honour overlap_credit"),
        ({"groups": {"a": 1}, "method": "demaine"}, "cannot honour groups"),
    ],
)
def test_bad_rules_are_refused_by_name(options, message):
    with pytest.raises(uc.InputError, match=message):
        uc.solve(SETS, **options)


def test_geojson_from_python_follows_the_credit():
    siting = uc.Siting([(50, 10), (50, 10.01), (50, 10.02)], radius="800m")
    features = siting.to_geojson(uc.evaluate(siting, [0, 2], overlap_credit=0.5))["features"]
    assert [feature["properties"]["state"] for feature in features[2:]] == ["served", "shared", "served"]
