import math
import random
import subprocess
import sys

import pytest

from tests.brute import Case, random_sets
from uniqcover import Instance, approx
from uniqcover.approx import ratios


def test_known_values():
    assert [round(approx.phi(r=r), 3) for r in (2, 3, 10, 100)] == [5.680, 7.386, 11.077, 16.776]
    assert round(approx.phi(10, 2, 2), 3) == 2.929
    assert approx.phi(d=10) == 1 + approx.phi(r=10)
    assert approx.phi(k=1) == approx.phi(r=1) == approx.phi(d=1) == approx.phi(0, 0, 0) == 1
    assert round(ratios.demaine_phi(9) / math.log(10), 2) == 10.66


@pytest.mark.parametrize("count", [1000, 1001, 50_000])
def test_harmonic_numbers(count):
    assert ratios.harmonic(count) == pytest.approx(math.fsum(1 / t for t in range(1, count + 1)), rel=1e-15)


@pytest.mark.parametrize("r", [2, 3, 10, 1000, 10**9])
def test_beta_is_at_least_the_papers_closed_form(r):
    assert approx.beta(r) >= (1 - 1 / (9.28 * math.log(r))) / (2 * math.log(r) + 2 * math.log(math.log(r)) + 5.61)


def test_whole_quotients_are_not_rounded_up():
    sizes = approx.kernel_sizes(k=3, r=2, m=100, epsilon=0.1)
    assert (sizes.top_sets, sizes.mcgregor_theorem_12, ratios.group_count(7, 0.7)) == (170, 60, 60)


def test_phi_bounds_the_ratio():
    for seed in range(300):
        sets = random_sets(random.Random(seed))
        instance = Instance(sets)
        bound = approx.phi(instance.n_sets, instance.max_frequency, instance.max_set_size)
        assert instance.n_elements <= bound * Case(sets).optimum() + 1e-9


def test_the_formulas_do_not_load_the_compiler():
    code = "import sys, uniqcover; uniqcover.approx.phi(k=3); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
