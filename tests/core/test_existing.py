"""Existing sets, relocation and spacing against brute force, with the other rules mixed in."""

import random

import pytest

import uniqcover as uc
from tests.brute import RuledCase, random_case, with_rules
from tests.test_rules import check
from uniqcover.solver import params


def cases(count):
    for seed in range(count):
        case, rng = with_rules(random_case(seed), seed), random.Random(seed)
        if (m := len(case.sets)) < 2:
            continue
        case.existing, case.relocate = rng.sample(range(m), rng.randint(1, min(m, 4))), rng.randint(0, 2)
        pairs = [rng.sample(range(m), 2) for _ in range(rng.randint(0, 3))]
        case.too_near = [pair for pair in pairs if not {*pair} <= {*case.existing}]
        yield case, case.data, {frozenset(chosen): case.value(chosen) for chosen in case.choices()}


@pytest.mark.parametrize("enumeration", [0, 1e8])
def test_a_proof_equals_brute_force(monkeypatch, enumeration):
    monkeypatch.setattr(params, "ENUMERATION_WORK", enumeration)
    monkeypatch.setattr(params, "POOL_ENUMERATION_WORK", enumeration)
    for case, system, values in cases(400):
        if not values:
            with pytest.raises(uc.InputError) as refusal:
                uc.solve(system, **case.options, gap=0, threads=1)
            assert "has not proved" not in str(refusal.value)
            continue
        result = uc.solve(system, **case.options, gap=0, threads=1)
        check(case, result, values)
        assert result.status == "optimal"
        assert result.to_dict()["baseline"]["selected"] == sorted(case.existing)
        assert result.baseline.value == pytest.approx(float(case.value(case.existing)), abs=1e-3)


@pytest.mark.parametrize("setups", [0.001, 1e9])
def test_a_sweep_holds_at_every_limit(monkeypatch, setups):
    monkeypatch.setattr(params, "SETUPS_FOR_A_BOUND", setups)
    for case, system, values in cases(400):
        if values and case.k:
            for point in uc.sweep(system, **case.options, time_limit=60, threads=2).sweep:
                check(case, point, {chosen: value for chosen, value in values.items() if len(chosen) <= point.k})


def test_the_published_algorithms_refuse_them():
    system = RuledCase([{1}, {2}], existing=[0]).data
    for run in (lambda: uc.solve(system, method="demaine"), lambda: uc.approx.unique_greedy(system)):
        with pytest.raises(uc.InputError, match="cannot honour existing"):
            run()
