"""The best few choices of every limit of a sweep."""

import json
import pickle
import random
import warnings
from dataclasses import replace

import pytest

import uniqcover as uc
from tests import test_channels, test_rules
from tests.models import scaled_case
from tests.radio import plan_of
from uniqcover.core.problem import Problem
from uniqcover.core.question import Question
from uniqcover.errors import NoChoiceError
from uniqcover.instance import as_system
from uniqcover.solver import params
from uniqcover.solver.portfolio import alternatives, small
from uniqcover.solver.sweep import schedule

pytestmark = pytest.mark.filterwarnings("ignore::uniqcover.InputWarning")
SETS = {"a": {1, 2, 3, 4}, "b": {3, 4, 5}, "c": {5, 6}, "d": {1, 7}, "e": {8}}
LISTS = [(1, 1), (3, 1), (7, 1), (40, 1), (4, 2), (3, 3)]


@pytest.fixture(params=["small", "compiled"])
def either_path(request):
    if request.param == "small":
        request.getfixturevalue("small_path")


def check_form(result, top, difference=1):
    """What holds however the run has ended."""
    for before, point in zip(result.sweep, result.sweep[1:], strict=False):
        assert before.value <= point.value and before.upper_bound <= point.upper_bound
    for point in result.sweep:
        first, values = point.alternatives[0], [other.value for other in point.alternatives]
        assert (first.selected, first.value, first.channels) == (point.selected, point.value, point.channels)
        assert values == sorted(values, reverse=True) and len(values) <= top
        choices = [set(other.selected) for other in point.alternatives]
        assert all(len(a ^ b) >= difference for at, a in enumerate(choices) for b in choices[:at])
        assert point.status == "optimal" or not point.ranked
    if result.target is None:
        last = result.sweep[-1]
        assert (result.selected, result.alternatives, result.ranked) == (last.selected, last.alternatives, last.ranked)


def check_lists(case, result, values, top, difference):
    check_form(result, top, difference)
    for point in result.sweep:
        left = {chosen: value for chosen, value in values.items() if len(chosen) <= point.k}
        test_rules.check(case, point, left)
        error = test_rules.error_of(case, max(left.values()))
        for other in point.alternatives:
            chosen = frozenset(other.selected)
            assert abs(other.value - left[chosen]) <= error
            assert not point.ranked or left[chosen] >= max(left.values()) - error
            left = {rest: value for rest, value in left.items() if len(rest ^ chosen) >= difference}
        assert not point.ranked or len(point.alternatives) == top or not left


def ruled_cases(first, count):
    for seed, case, values in test_rules.cases(first, count):
        if values and case.k:
            yield case, values, *random.Random(seed).choice(LISTS)


@pytest.mark.parametrize("stop", [{}, {"time_limit": 0}, {"time_limit": 60}, {"gap": 0.3}])
def test_each_list_equals_enumeration_or_is_not_called_ranked(either_path, stop):
    for case, values, top, difference in ruled_cases(7 * 10**6, test_rules.CASES // 10):
        exact = scaled_case(case).scale.exact
        if stop == {"time_limit": 60} and not exact:  # A gap that rounding leaves would take all the time.
            continue
        try:
            result = uc.sweep(case.data, **case.options, **stop, top=top, min_difference=difference, threads=1)
        except NoChoiceError:
            assert stop == {"time_limit": 0}
            continue
        check_lists(case, result, values, top, difference)
        if stop in ({}, {"time_limit": 60}) and exact:
            assert all(point.ranked for point in result.sweep)


def test_an_answer_that_ranking_improves_reaches_the_higher_limits(small_path, monkeypatch):
    """The curve is left with no search of its own, and only some limits are ranked."""
    monkeypatch.setattr(schedule._Sweep, "solve", lambda *_, **__: None)
    monkeypatch.setattr(schedule._Sweep, "grow", lambda *_: None)
    monkeypatch.setattr(params, "LEAST_LIMITS", 1)
    monkeypatch.setattr(params, "MOST_SETUP_SECONDS", 0)
    for case, values, top, difference in ruled_cases(8 * 10**6, test_rules.CASES // 3):
        if frozenset(case.include) in values and not case.existing:
            result = uc.sweep(case.data, **case.options, top=top, min_difference=difference)
            check_lists(case, result, values, top, difference)


@pytest.mark.parametrize("name", ["search_top", "make_result", "adopt"])
@pytest.mark.parametrize("calls", [0, 1, 2])
def test_ctrl_c_keeps_the_lists_so_far(small_path, monkeypatch, name, calls):
    owner = {"search_top": alternatives, "make_result": schedule, "adopt": schedule.Curve}[name]
    whole, real, made = uc.sweep(SETS, 3, top=3), getattr(owner, name), []

    def interrupting(*arguments, **keywords):
        made.append(answer := real(*arguments, **keywords))
        if len(made) == calls + 1:
            raise KeyboardInterrupt
        return answer

    monkeypatch.setattr(owner, name, interrupting)
    result = uc.sweep(SETS, 3, top=3)
    check_form(result, 3)
    assert result.interrupted and result.sweep[:calls] == whole.sweep[:calls]
    assert [(len(point.alternatives), point.ranked) for point in result.sweep[calls:]] == [(1, False)] * (3 - calls)


def test_on_channels_the_choices_differ_in_their_sets(small_path):
    for seed, radio, best in test_channels.cases(7 * 10**6, test_channels.CASES // 8):
        if best and radio.case.k and radio.case.sets:
            check_form(result := uc.sweep(radio.data, **radio.options, top=3, threads=1), 3)
            for point in result.sweep:
                within = sorted((value for sets, value in best.items() if len(sets) <= point.k), reverse=True)
                plans = [plan_of(other) for other in point.alternatives]
                assert all(map(radio.allows, plans)), seed
                assert list(map(radio.value, plans)) == pytest.approx(within[:3], rel=1e-8), seed


def test_with_a_target_each_limit_lists_its_most_valuable_choices(small_path):
    result = uc.sweep(SETS, target=7, overlap_credit=1, top=3)
    check_form(result, 3)
    assert result.sweep == uc.sweep(SETS, 3, overlap_credit=1, top=3).sweep
    assert [other.value for other in result.sweep[1].alternatives] == [6, 5, 5]
    assert all(other.value >= 7 for other in result.alternatives) and len(result.alternatives) == 3


def test_one_notice_tells_of_all_short_lists(small_path):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        uc.sweep(SETS, 3, top=99)
        assert not heard
        uc.sweep(SETS, 3, top=2, time_limit=0)
    assert len(heard) == 1 and "fewer than the 2 choices that top asks for at 2 limits" in str(heard[0].message)


@pytest.mark.parametrize("options", [{}, {"channels": 2}, {"weights": {1: 2**70}}])
def test_the_json_and_the_table_have_the_lists_only_with_top(small_path, options):
    plain, listed = (uc.sweep(SETS, 2, top=top, **options) for top in (None, 2))
    assert "alternatives" not in plain.to_dict()["sweep"][0] and "ranked" not in plain.sweep_table().column_names
    entries, rows = json.loads(json.dumps(listed.to_dict()))["sweep"], listed.sweep_table().to_pylist()
    assert list(entries[0]) == [*plain.to_dict()["sweep"][0], "alternatives", "ranked"] == list(rows[0])
    assert entries[-1]["alternatives"] == listed.to_dict()["alternatives"]
    for point, entry, row in zip(listed.sweep, entries, rows, strict=True):
        assert entry["ranked"] is row["ranked"] is point.ranked
        for other, saved, record in zip(point.alternatives, entry["alternatives"], row["alternatives"], strict=True):
            assert other.selected == saved["selected"] == record["selected"] and saved.keys() == record.keys()
            assert other.value == saved["value"] == pytest.approx(record["value"])


def test_a_point_that_was_pickled_without_a_list_has_none(small_path):
    result = uc.sweep(SETS, 2, top=2)
    older = replace(result, sweep=tuple(map(replace, result.sweep)))
    for point in older.sweep:
        del vars(point)["alternatives"], vars(point)["ranked"]
    assert pickle.loads(pickle.dumps(older)).to_dict()["sweep"] == uc.sweep(SETS, 2).to_dict()["sweep"]


def test_a_tiny_problem_stays_small_with_many_lists(small_path):
    tiny = Problem.checked(as_system([{s, s + 1} for s in range(10)]), Question.of(k=8, top=8, min_difference=2))
    larger = Problem.checked(as_system([set(range(s, s + 900)) for s in range(14)]), Question.of(k=14, top=8))
    assert small.suits(tiny, True) and small.suits(larger, True)
    assert not small.suits(replace(larger, min_difference=2), True)


def test_a_default_run_repeats_and_proves_a_survey():
    rng = random.Random(0)
    items = [{person for person in range(300) if rng.random() < 0.05 + item / 100} for item in range(25)]
    first, again = (uc.sweep(items, 5, top=5, overlap_credit=1, threads=2) for _ in range(2))
    check_form(first, 5)
    assert first.sweep == again.sweep and all(point.ranked for point in first.sweep)
