"""The split objective against the true one, with no search that could hide a bound that is too low."""

import itertools
from collections import Counter
from fractions import Fraction

import pytest

import uniqcover as uc
from tests.brute import RuledCase
from tests.models import random_models, recount, scaled_case, values
from uniqcover.solver.bounds.split import split_objective
from uniqcover.solver.presolve import restrict


def check(model):
    split = split_objective(model)
    rows = split.model.rows
    for chosen, value in values(model).items():
        load = Counter(int(r) for s in chosen for r in rows.members[rows.offsets[s] : rows.offsets[s + 1]])
        soft = sum(Fraction(rows.scale[r]) * min(load[r], int(rows.lower[r])) for r in load if r >= split.hard)
        assert recount(split.model, chosen) + soft * (1 + Fraction(1, 10**15)) >= value


def hub_case(n, hub, own, credit, **options):
    weights = {0: hub} | dict.fromkeys(range(1, n + 1), own)
    return RuledCase([{0, s} for s in range(1, n + 1)], n, weights, overlap_credit=credit, **options)


def test_no_choice_is_worth_less_in_the_split():
    for model, _ in random_models(600):
        check(model)


@pytest.mark.parametrize("include", [[], [0], [0, 1]])
def test_every_short_table_in_tenths(include):
    for tenths in itertools.combinations_with_replacement(range(10, -3, -1), 2):
        whole = scaled_case(hub_case(7, 100, 22, [tenth / 10 for tenth in tenths], include=include))
        check(restrict(whole.model, whole.free).model)


@pytest.mark.parametrize("way", [uc.solve, uc.sweep, uc.solve_stream])
def test_a_table_stays_flat_beyond_its_end(way):
    case = hub_case(6, 100, 22, [0.75, 0])
    result = way(dict(enumerate(case.sets)), 6, weights=case.weights, overlap_credit=case.overlap_credit, threads=1)
    assert (result.value, result.upper_bound) == (132, 132)
