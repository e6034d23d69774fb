"""The smallest choice for a target against brute force, with depths and all the rules mixed in."""

import math
import os
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import uniqcover as uc
from tests.brute import random_case, with_rules
from tests.models import problem_of, values
from uniqcover.errors import NoChoiceError
from uniqcover.solver import params
from uniqcover.solver.bounds.subgradient import Subgradient
from uniqcover.solver.portfolio import engine
from uniqcover.solver.presolve import presolve, restrict
from uniqcover.solver.search.weighting import first_cover
from uniqcover.solver.target.bound import lower_bounds
from uniqcover.solver.target.sizes import Sizes

pytestmark = pytest.mark.filterwarnings("ignore::uniqcover.InputWarning")
CASES = int(os.environ.get("UNIQCOVER_CASES", "400"))
SETS = {"a": {1, 2, 3, 4}, "b": {4, 5, 6}, "c": {1, 2}, "d": {3, 5, 6}, "e": {7}}
ROUNDING = Fraction(1, 10**9)


class Asked:
    """A case with a target, and the size of every choice that meets it."""

    def __init__(self, seed):
        rng, case = random.Random(f"target {seed}"), with_rules(random_case(seed, 8, 9), seed)
        if rng.random() < 0.4:  # Most random rules leave no cover at all.
            case = replace(case, overlap_credit=rng.choice([1, 1, [1, 0]]), k=None, disjoint=False)
        worth = {frozenset(chosen): case.value(chosen) for chosen in case.choices()}

        def weight(sets):
            return sum(Fraction((case.weights or {}).get(e, 1)) for e in set().union(*sets))

        share, held = rng.choice([30, 50, 80, 100]), [own for s, own in enumerate(case.sets) if s not in case.exclude]
        some = max(0, rng.choice([0, *worth.values(), *[max(worth.values(), default=0)] * 20]))
        targets = [
            (f"{share}%", weight(case.sets) * share / 100),
            ("all", weight(held)),
            (float(some), Fraction(float(some))),
        ]
        self.target, need = rng.choice(targets + [("today", case.value(case.existing or []))] * bool(case.existing))
        self.case, self.minimize = case, rng.choice([None, None, "sets", "cost"])
        self.sizes = {chosen: self.size(chosen) for chosen, value in worth.items() if value >= need}
        self.doubtful = any(
            0 < need - value <= ROUNDING * max(abs(need), weight(case.sets)) for value in worth.values()
        )
        """Whether a choice misses the target by no more than rounding."""

    def size(self, chosen):
        by_cost = self.case.costs is not None and self.minimize != "sets"
        return sum(Fraction(self.case.costs.get(s, 1)) for s in chosen) if by_cost else len(chosen)

    @property
    def options(self):
        return self.case.options | {"target": self.target, "minimize": self.minimize}

    def check(self, result):
        least, size = min(self.sizes.values()), self.sizes[frozenset(result.selected)]
        assert all(step.lower_bound <= least * (1 + ROUNDING / 1000) for step in (result, *result.history))
        assert result.status == "feasible" or size <= least * (1 + ROUNDING)
        assert result.gap == pytest.approx(size and float((size - Fraction(result.lower_bound)) / size), abs=1e-9)
        assert result.upper_bound == math.inf


def cases(first, count):
    return ((seed, asked) for seed in range(first, first + count) if not (asked := Asked(seed)).doubtful)


@pytest.mark.parametrize("enumeration", [0, 1e8])
def test_a_proof_equals_brute_force_or_the_target_is_out_of_reach(monkeypatch, enumeration):
    monkeypatch.setattr(params, "ENUMERATION_WORK", enumeration)
    monkeypatch.setattr(params, "POOL_ENUMERATION_WORK", enumeration)
    answered = 0
    for seed, asked in cases(0, CASES):
        options = asked.options | {"gap": [0, None][seed % 2], "threads": 1, "seed": seed}
        if not asked.sizes:
            with pytest.raises(uc.InputError) as refusal:
                uc.solve(asked.case.data, **options)
            assert not isinstance(refusal.value, NoChoiceError), seed
            assert "out of reach" in str(refusal.value) or not list(asked.case.choices()), seed
            continue
        asked.check(result := uc.solve(asked.case.data, **options))
        assert result.status == "optimal", seed
        answered += 1
    assert CASES / 4 < answered < CASES


@pytest.mark.parametrize("stop", [{"time_limit": 0}, {"gap": 0.4}])
def test_an_early_stop_is_honest(stop):
    for seed, asked in cases(10**6, CASES // 2):
        try:
            asked.check(uc.solve(asked.case.data, **asked.options, **stop, threads=1))
        except uc.InputError as error:
            assert isinstance(error, NoChoiceError) or not asked.sizes, seed


def test_the_smallest_few_equal_enumeration():
    for seed, asked in cases(2 * 10**6, CASES // 2):
        if asked.sizes:
            top, difference = random.Random(seed).choice([(3, 1), (5, 1), (3, 2), (3, 3)])
            result = uc.solve(asked.case.data, **asked.options, top=top, min_difference=difference, gap=0, threads=1)
            asked.check(result)
            left = asked.sizes
            for chosen in (frozenset(other.selected) for other in result.alternatives):
                assert left[chosen] <= min(left.values()) * (1 + ROUNDING), seed
                left = {other: size for other, size in left.items() if len(other ^ chosen) >= difference}
            assert result.ranked and (len(result.alternatives) == top or not left), seed


def test_a_sweep_ends_at_the_first_limit_that_meets_the_target():
    for seed, asked in cases(3 * 10**6, CASES // 3):
        if asked.sizes and asked.case.k != 0:
            asked.check(result := uc.sweep(asked.case.data, **asked.options, threads=1))
            met = [frozenset(point.selected) in asked.sizes for point in result.sweep]
            assert met == [*[False] * (len(met) - 1), True] or not result.selected, seed


def posed(count):
    for _, asked in cases(4 * 10**6, count):
        if asked.sizes:
            problem = problem_of(asked.case, target=asked.target, minimize=asked.minimize)
            sizes = Sizes.of(problem, problem.target)
            yield sizes, [sizes.size(np.array(list(chosen), np.int64)) for chosen in asked.sizes], asked


def test_the_lagrangian_bound_alone_is_true():
    raised = 0
    for sizes, meeting, _ in posed(2 * CASES):
        fixed = sizes.size(sizes.problem.include)
        whole = sizes.with_goal()
        model = presolve(whole.model, whole.free)[0]
        bounds = list(lower_bounds(sizes, model, whole.goal, fixed, max(meeting), math.inf))
        assert max(bounds, default=0) <= min(meeting)
        raised += bool(bounds)
    assert raised > CASES / 4


def test_a_cover_has_just_the_choices_that_meet_the_target_and_a_true_bound_alone():
    covers = 0
    for sizes, meeting, asked in posed(2 * CASES):
        if sizes.target.everything:
            cover = sizes.as_cover(sizes.with_goal())
            model = restrict(cover.model, cover.free).model
            assert model.possible() and sorted(-value for value in values(model).values()) == sorted(meeting)
            descent = Subgradient(model)
            list(descent.descend(30, lambda meeting=meeting: -min(meeting) - 1))
            assert descent.certificate.bound >= -min(meeting)
            for value, chosen in first_cover(model, np.random.default_rng(0)) if model.covering else ():
                assert value < -(2**61) or values(model)[tuple(sorted(chosen))] == value, asked.case
            covers += 1
    assert covers > CASES / 10


def test_ctrl_c_keeps_the_smallest_choice_so_far(monkeypatch):
    real, calls = engine.probe, []

    def interrupting(*arguments):
        if calls:
            raise KeyboardInterrupt
        calls.append(None)
        return real(*arguments)

    monkeypatch.setattr(engine, "probe", interrupting)
    rng = np.random.default_rng(0)
    result = uc.solve([set(rng.choice(300, 20).tolist()) for _ in range(300)], target="60%")
    assert result.interrupted and result.value >= result.target and result.lower_bound < len(result.selected)


def test_the_fields_of_a_result():
    result = uc.solve(SETS, target="100%", overlap_credit=1, costs={"a": 5, "b": 2, "c": 1, "d": 1})
    told = result.to_dict()
    assert (result.selected, told["target"], told["minimized"], told["lower_bound"]) == (
        ["b", "c", "d", "e"],
        7,
        "cost",
        5,
    )
    assert (told["upper_bound"], told["gap"], told["status"]) == (None, 0, "optimal")
    assert [uc.solve(SETS, 1).to_dict()[key] for key in ("target", "minimized", "lower_bound")] == [None] * 3


def test_a_target_out_of_reach_says_how_far_one_can_get():
    with pytest.raises(
        uc.InputError, match=r"7 is out of reach: .* worth 6, and none is worth more than 6.* 1 element: 7"
    ):
        uc.solve(SETS, target="100%", overlap_credit=1, exclude=["e"])


@pytest.mark.parametrize("target", [95, 0.95])
def test_a_number_that_looks_like_a_share_gets_a_notice(target):
    with pytest.warns(uc.InputWarning, match='give target="95%"'):
        uc.solve([range(1000)], target=target)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": "120%"}, "up to 100%"),
        ({"target": -1}, "not negative"),
        ({"target": "today"}, "give existing"),
        ({"minimize": "cost"}, "needs target"),
        ({"target": 1, "minimize": "price"}, "give sets or cost"),
        ({"target": "all", "method": "greedy"}, "cannot honour target"),
        ({"depth": 0}, "1 or more"),
        ({"depth": 2, "method": "top-sets"}, "cannot honour depth"),
    ],
)
def test_bad_targets_are_refused_by_name(options, message):
    with pytest.raises(uc.InputError, match=message):
        uc.solve(SETS, **options)


@pytest.mark.parametrize("options", [{"target": "all"}, {"depth": 2}])
def test_a_stream_refuses_them(options):
    with pytest.raises(uc.InputError, match=f"cannot honour {next(iter(options))}"):
        uc.solve_stream(SETS, 2, **options)
