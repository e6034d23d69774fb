"""The order, the replacements and the segments against brute force, with all the rules mixed in."""

import random
from fractions import Fraction

import numpy as np
import pytest

import uniqcover as uc
from tests.brute import random_case, unique_value, with_rules
from tests.models import problem_of
from tests.radio import radio_case
from uniqcover.core.problem import Problem
from uniqcover.core.question import Question
from uniqcover.evaluation import score_of
from uniqcover.explain import answer
from uniqcover.instance import as_system

pytestmark = pytest.mark.filterwarnings("ignore::uniqcover.InputWarning")
SETS = {"a": {1, 2, 3}, "b": {3, 4}, "c": {4, 5, 6, 7}, "d": {1, 2}}


def check(shares, plan, given, value, allows, others, total):
    """``plan`` maps each set to its channel, and ``others`` lists each unchosen set on each channel."""

    def near(found, exact):
        return found == exact if isinstance(found, int) else abs(found - exact) <= total * Fraction(1, 10**12)

    built = {}
    assert sorted(share.order for share in shares) == list(range(1, len(plan) + 1))
    for share in sorted(shares, key=lambda share: share.order):
        due = (given - built.keys()) or (plan.keys() - built.keys())
        gains = {s: value(built | {s: plan[s]}) - value(built) for s in due}
        assert near(share.gain, gains[share.id]) and near(share.gain, max(gains.values()))
        built[share.id] = plan[share.id]
    for share in shares:
        rest = {s: channel for s, channel in plan.items() if s != share.id}
        moves = [(None, rest), *((s, rest | {s: channel}) for s, channel in others)]
        losses = [(s, value(plan) - value(moved)) for s, moved in moves if allows(moved)]
        if not losses:
            assert share.replacement is None and share.replacement_loss is None
            continue
        least = min(loss for _, loss in losses)
        assert near(share.replacement_loss, least)
        assert any(s == share.replacement and near(share.replacement_loss, loss) for s, loss in losses)
        assert share.replacement is None or (None, least) not in losses


def test_order_and_replacements_of_any_feasible_choice():
    checked = 0
    for seed in range(900):
        case = with_rules(random_case(seed, 8), seed)
        if seed % 50 == 0 and case.weights:
            case.weights = {e: 2**70 + e for e in case.weights}
        if not (choices := list(case.choices())):
            continue
        problem, chosen = problem_of(case), np.array(sorted(random.Random(seed).choice(choices)), np.int64)
        score = answer.explained_score(problem, score_of(problem, chosen), chosen)
        plan = dict.fromkeys(chosen.tolist())
        others = [(s, None) for s in range(len(case.sets)) if s not in plan]
        given = plan.keys() & {*case.include, *(case.existing or ())}
        total = 4 * sum(Fraction((case.weights or {}).get(e, 1)) for e in set().union(*case.sets))
        check(score.sets, plan, given, case.value, lambda moved, case=case: case.allows(list(moved)), others, total)
        checked += bool(plan)
    assert checked > 300


def test_order_and_replacements_on_channels():
    checked = 0
    for seed in range(400):
        radio = radio_case(seed)
        if not (plans := list(radio.plans())):
            continue
        options, case, plan = dict(radio.options), radio.case, random.Random(seed).choice(plans)
        system = as_system(radio.data, weights=options.pop("weights"), costs=options.pop("costs"))
        problem, sets = Problem.checked(system, Question.of(**options)), np.array(sorted(plan), np.int64)
        channels = problem.channels
        chosen = channels.placed(sets, channels.numbers([plan[s] for s in sets], len(sets))) if channels else sets
        score = answer.explained_score(problem, score_of(problem, chosen), chosen)
        others = {(s, channel) for other in plans for s, channel in other.items() if s not in plan}
        given = plan.keys() & {*case.include, *(case.existing or ())}
        total = sum(Fraction((case.weights or {}).get(e, 1)) for e in set().union(*case.sets))
        check(score.sets, plan, given, radio.value, radio.allows, others, total)
        checked += bool(plan)
    assert checked > 150


def test_the_segments_add_up_and_the_worst_served_comes_first():
    for seed in range(100):
        case, rng = with_rules(random_case(seed), seed), random.Random(seed)
        elements = sorted(set().union(*case.sets))
        names = {e: rng.choice(["north", 7, None]) for e in elements[1:]}
        chosen = [s for s in range(len(case.sets)) if rng.random() < 0.5]
        keywords = {"weights": case.weights, "overlap_credit": case.overlap_credit, "depth": case.depth}
        segments = uc.evaluate(case.data, chosen, segments=names, **keywords).segments
        assert {segment.name for segment in segments} == {names.get(e) for e in elements}
        for segment in segments:
            own = [{e for e in members if names.get(e) == segment.name} for members in case.sets]
            after, before = (
                unique_value(own, sets, case.weights, case.overlap_credit, case.depth)
                for sets in (chosen, case.existing or ())
            )
            assert segment.value == pytest.approx(after, abs=1e-12 * segment.weight)
            assert segment.baseline_value == (
                pytest.approx(before, abs=1e-12 * segment.weight) if case.existing else None
            )
            assert segment.covered_once + segment.covered_more_than_once + segment.uncovered == pytest.approx(
                segment.weight
            )
        shares = [segment.value / segment.weight for segment in segments if segment.weight]
        assert shares == sorted(shares)


@pytest.mark.parametrize("run", [uc.solve, uc.sweep])
def test_an_answer_has_them(run, small_path):
    record = run(SETS, 2, segments={1: "west", 2: "west", 5: "east"}).to_dict()
    keys = ("id", "order", "gain", "replacement", "replacement_loss")
    assert [[entry[key] for key in keys] for entry in record["sets"]] == [["a", 2, 3, "d", 1], ["c", 1, 4, None, 4]]
    assert [(entry["name"], entry["value"]) for entry in record["segments"]] == [(None, 4), ("west", 2), ("east", 1)]


@pytest.mark.parametrize("segments", ["district", ["a", "b"], {"x": "a"}, {1: ["a"]}])
def test_bad_segments_are_refused(segments):
    with pytest.raises(uc.InputError, match="segments"):
        uc.solve(SETS, 2, segments=segments)


def test_ctrl_c_gives_up_the_explanation_and_keeps_the_answer(monkeypatch, small_path):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(answer, "replacements", interrupt)
    result = uc.solve(SETS, 2)
    assert (result.selected, result.interrupted, result.evaluation.sets[0].order) == (["a", "c"], True, None)
