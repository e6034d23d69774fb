"""Channels, interference and margins against brute force, with all the rules mixed in."""

import math
import os
import random
from fractions import Fraction

import numpy as np
import pytest

import uniqcover as uc
from tests.brute import RuledCase
from tests.radio import plan_of, radio_case
from uniqcover.core.problem import Problem
from uniqcover.core.question import Question
from uniqcover.errors import NoChoiceError
from uniqcover.instance import as_system
from uniqcover.solver import params
from uniqcover.solver.bounds.subgradient import Subgradient
from uniqcover.solver.formulation import formulate
from uniqcover.solver.portfolio.monitor import Outcome
from uniqcover.solver.portfolio.relaxed import RelaxedSearch
from uniqcover.solver.portfolio.solve import Solve
from uniqcover.solver.presolve import restrict
from uniqcover.solver.search.channels import ChannelSearch
from uniqcover.solver.search.polish import Polisher
from uniqcover.solver.search.state import NO_VALUE

pytestmark = pytest.mark.filterwarnings("ignore::uniqcover.InputWarning")
CASES = int(os.environ.get("UNIQCOVER_CASES", "200"))
ROUNDING = Fraction(1, 10**9)
SETS = {"a": {1, 2, 3}, "b": {3, 4, 5}, "c": {5, 6, 1}}


def cases(first, count):
    for seed in range(first, first + count):
        radio = radio_case(seed)
        yield seed, radio, radio.best_by_sets()


def check(radio, answer, best):
    optimum, value = max(best.values()), radio.value(plan := plan_of(answer))
    assert radio.allows(plan) and frozenset(plan) in best
    assert abs(answer.value - value) <= value * ROUNDING / 1000
    assert answer.upper_bound >= optimum * (1 - ROUNDING / 1000)
    assert answer.status == "feasible" or value >= optimum * (1 - 2 * ROUNDING)


@pytest.mark.parametrize("enumeration", [0, 1e8])
def test_a_proof_equals_brute_force(monkeypatch, enumeration):
    monkeypatch.setattr(params, "ENUMERATION_WORK", enumeration)
    monkeypatch.setattr(params, "POOL_ENUMERATION_WORK", enumeration)
    monkeypatch.setattr(params, "FIRST_CHANNEL_STEPS", 0.01)  # A good first answer would hide a wrong proof.
    for seed, radio, best in cases(0, CASES):
        if not best:
            with pytest.raises(uc.InputError) as refusal:
                uc.solve(radio.data, **radio.options, gap=0, threads=1)
            assert not isinstance(refusal.value, NoChoiceError), seed
            continue
        check(radio, result := uc.solve(radio.data, **radio.options, gap=0, threads=1), best)
        assert result.status == "optimal", seed
        keywords = {"weights": radio.case.weights, "overlap_credit": radio.case.overlap_credit}
        assert uc.evaluate(radio.data, result, **keywords).value == result.value, seed


def test_a_start_holds_however_soon_the_run_ends():
    for seed, radio, best in cases(10**6, CASES // 2):
        if best:
            start = random.Random(seed).choice(list(radio.plans()))
            check(radio, result := uc.solve(radio.data, **radio.options, start=start, time_limit=0, threads=1), best)
            assert result.value >= radio.value(start) * (1 - ROUNDING), seed


def test_alternatives_differ_in_their_sets():
    for seed, radio, best in cases(2 * 10**6, CASES // 2):
        if best:
            check(radio, result := uc.solve(radio.data, **radio.options, top=3, gap=0, threads=1), best)
            assert len({frozenset(other.selected) for other in result.alternatives}) == min(3, len(best)), seed
            values = [radio.value(plan_of(other)) for other in result.alternatives]
            assert not result.ranked or values == pytest.approx(sorted(best.values(), reverse=True)[:3], rel=1e-8), seed


@pytest.mark.parametrize("setups", [0.001, 1e9])
def test_a_sweep_holds_at_every_limit(monkeypatch, setups):
    monkeypatch.setattr(params, "SETUPS_FOR_A_BOUND", setups)
    for _, radio, best in cases(3 * 10**6, CASES // 2):
        if best and radio.case.k and radio.case.sets:
            for point in uc.sweep(radio.data, **radio.options, time_limit=60, threads=1).sweep:
                check(radio, point, {sets: value for sets, value in best.items() if len(sets) <= point.k})


def test_a_target_needs_as_few_sets_as_brute_force():
    for seed, radio, best in cases(4 * 10**6, CASES // 2):
        if best and all(
            isinstance(number, int) for number in [*(radio.case.weights or {}).values(), radio.case.overlap_credit]
        ):
            target = int(max(best.values())) + random.Random(seed).choice([-2, -1, 0, 0, 1])
            options = radio.options | {"target": max(0, target), "minimize": "sets", "gap": 0, "threads": 1}
            if not (sizes := [len(sets) for sets, value in best.items() if value >= target]):
                with pytest.raises(uc.InputError, match="out of reach"):
                    uc.solve(radio.data, **options)
                continue
            result = uc.solve(radio.data, **options)
            assert radio.allows(plan := plan_of(result)) and radio.value(plan) >= target, seed
            assert len(plan) == result.lower_bound == min(sizes), seed


def formulated(count):
    """Problems with their formulations, and each plan as an array of copies."""
    for seed in range(5 * 10**6, 5 * 10**6 + count):
        radio = radio_case(seed)
        if plans := list(radio.plans()):
            options = radio.options
            system = as_system(radio.data, weights=options.pop("weights"), costs=options.pop("costs"))
            if (problem := Problem.checked(system, Question.of(**options))).planned:
                copies = [
                    np.array([s + system.n_sets * radio.names.index(c) for s, c in p.items()], int) for p in plans
                ]
                yield np.random.default_rng(seed), radio, problem, formulate(problem), plans, copies


def test_each_bound_alone_is_true():
    for rng, _, problem, whole, _, copies in formulated(CASES):
        values = [whole.model.value(chosen) for chosen in copies]
        relaxed = whole.relaxed.model
        for chosen, value in zip(copies, values, strict=True):
            sets = np.setdiff1d(problem.sets_of(chosen), problem.include)
            assert whole.model.admits(chosen) and relaxed.admits(sets) and relaxed.value(sets) >= value
        fixed = rng.permutation(copies[rng.integers(len(copies))])[: rng.integers(3)]
        best = max(value for chosen, value in zip(copies, values, strict=True) if np.isin(fixed, chosen).all())
        descent = Subgradient(restrict(whole.model, np.setdiff1d(whole.free, fixed), fixed).model)
        list(descent.descend(30, lambda best=best: best - 1))
        assert descent.certificate.bound >= best


def test_annealing_counts_what_it_finds_and_mostly_finds_the_best():
    tried = found = 0
    for rng, _, _, whole, _, copies in formulated(CASES):
        part, best = restrict(whole.model, whole.free), max(map(whole.model.value, copies))
        *_, (_, value, chosen) = ChannelSearch(part.model, rng).anneal(whole.free[:0], 0.3, 100)
        assert value == NO_VALUE or (part.model.admits(chosen) and part.model.value(chosen) == value)
        tried, found = tried + 1, found + (value == best)
    assert found > 0.85 * tried


def test_polishing_leaves_no_better_plan_one_move_away():
    for rng, radio, problem, whole, plans, copies in formulated(CASES):
        if whole.scale.exact and problem.whole:
            polished = Polisher(problem, whole).polish(copies[rng.integers(len(copies))], bool)
            plan = dict(zip(problem.sets_of(polished).tolist(), problem.channels.names_of(polished), strict=True))
            near = [
                other for other in plans if len(plan.items() - other.items()) == 1 >= len(other.items() - plan.items())
            ]
            assert radio.allows(plan) and all(radio.value(other) <= radio.value(plan) for other in near)
            assert all(
                radio.value(other) < radio.value(plan)
                for other in near
                if len(other) < len(plan) and radio.case.closed(other) == radio.case.closed(plan)
            )


def test_an_element_earns_the_best_of_its_channels_once():
    result = uc.solve(SETS, channels=[1, 6, 11])
    assert (result.value, result.status, sorted(plan_of(result).values())) == (6, "optimal", [1, 6, 11])
    assert uc.solve(SETS, channels=2).value == 5
    score = uc.evaluate(SETS, ["a", "b", "c"], fixed_channels={"a": 1, "b": 1, "c": 6})
    assert (score.covered_once, score.covered_more_than_once, score.uncovered) == (5, 1, 0)


def test_existing_sites_without_a_channel_are_scored_on_the_first():
    system = RuledCase(list(SETS.values()), existing=[0, 1]).data
    with pytest.warns(uc.InputWarning, match="2 existing sites without a channel"):
        result = uc.solve(system, 2, channels=2)
    assert (result.baseline.value, result.value) == (4, 5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"channels": 0}, "1 or more"),
        ({"channels": "1,6"}, "list of their names"),
        ({"channels": [1, "1"]}, "each channel once"),
        ({"channels": 2, "fixed_channels": {"a": 6}}, "'a' is given the channel 6, but channels has only 1, 2"),
        ({"channels": 2, "overlap_credit": -1}, "cannot honour a negative overlap_credit"),
        ({"channels": 2, "depth": 2}, "cannot honour depth"),
        ({"channels": 2, "method": "greedy"}, "cannot honour channels"),
    ],
)
def test_bad_channels_are_refused_by_name(options, message):
    with pytest.raises(uc.InputError, match=message):
        uc.solve(SETS, **options)


def test_a_stream_refuses_them():
    with pytest.raises(uc.InputError, match="cannot honour channels"):
        uc.solve_stream(SETS, 2, channels=2)


def test_a_small_start_is_filled_up_when_the_easier_search_has_found_nothing(monkeypatch):
    monkeypatch.setattr(RelaxedSearch, "_relax", lambda *_: Outcome([], math.inf, False, ceiling=2**60))
    sets = {s: {2 * s, 2 * s + 1, 2 * s + 2} for s in range(600)}
    monkeypatch.setattr(Solve, "improve", lambda *_: None)
    assert uc.solve(sets, k=200, channels=2, start=[0], threads=1).history[-1].value >= 550
