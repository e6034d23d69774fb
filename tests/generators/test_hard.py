import math

import pytest

import uniqcover as uc
from tests.brute import Case, unique_value
from uniqcover.approx.ratios import harmonic
from uniqcover.generators.hard import HardInstance


def sets_of(instance):
    return [members.tolist() for members in instance]


@pytest.mark.parametrize(
    ("k", "a", "n", "size", "value"),
    [(3, 6, 66, 36, 45), (4, 12, 300, 144, 208), (5, 60, 2740, 1200, 1925), (13, 39, 19968, 6456, 14638)],
)
def test_known_sizes_and_planted_value(k, a, n, size, value):
    hard = HardInstance(k, 20, a=a)
    sets = sets_of(hard)
    assert (hard.n_elements, hard.set_size, hard.planted_value) == (n, size, value)
    assert [len(set(members)) for members in sets] == [size] * 20
    assert set().union(*(sets[s] for s in hard.planted)) == set(range(1, n + 1))
    assert unique_value(sets, hard.planted) == value >= a * k**2 * (harmonic(k) - 1) - 1e-9


def test_yes_and_no_differ_only_in_the_planted_sets():
    yes = HardInstance(4, 30, seed=5)
    pairs = zip(sets_of(yes), sets_of(HardInstance(4, 30, seed=5, yes=False)), strict=True)
    assert [s for s, (one, other) in enumerate(pairs) if one != other] == yes.planted[1:]
    assert sets_of(yes) == sets_of(yes) != sets_of(HardInstance(4, 30, seed=6))
    assert yes.a == 4 * math.log(30) + math.log(80)


@pytest.mark.parametrize("seed", range(3))
def test_a_no_stream_is_worth_less(seed):
    no = HardInstance(5, 8, yes=False, seed=seed)
    assert Case(sets_of(no), 5).optimum() < min(no.no_ceiling, no.planted_value)


@pytest.mark.parametrize("options", [{"k": 1}, {"m": 2}, {"a": 0}, {"a": math.nan}, {"a": 1e12}, {"seed": -1}])
def test_refusals(options):
    with pytest.raises(uc.InputError):
        HardInstance(**{"k": 3, "m": 10} | options)
