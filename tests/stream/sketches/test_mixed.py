"""What the method "auto" holds."""

import random

import pytest

import uniqcover as uc
from tests.stream.cases import random_lines, written
from uniqcover.stream.input import texts

BASE = random_lines(0, 300, n=150, most=60)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(texts, "BLOCK_SIZE", 2**15)


def test_copies_change_neither_the_value_nor_the_bound(tmp_path):
    few, many = (uc.solve_stream(written(tmp_path / "sets.txt", BASE * count), 4, keep=40) for count in (2, 50))
    assert (many.value, many.upper_bound) == (few.value, few.upper_bound)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rising", [False, True])
def test_disjoint_largest_sets_are_found_and_prove_themselves(seed, rising, tmp_path):
    sets = [[f"{copy}_{element}" for element in elements] for copy in range(100) for elements in BASE]
    random.Random(seed).shuffle(sets)
    result = uc.solve_stream(written(tmp_path / "sets.txt", sorted(sets, key=len) if rising else sets), 4, seed=seed)
    assert (result.value, result.status) == (4 * max(map(len, BASE)), "optimal")


def test_a_larger_set_that_comes_after_a_best_possible_answer_is_chosen(tmp_path):
    sets = [[20 * line + at for at in range(20)] for line in range(30_000)]
    last = [*sets[0][:10], *range(10**6, 10**6 + 15)]
    result = uc.solve_stream(written(tmp_path / "sets.txt", [*sets, last]), 3)
    assert (result.value, result.upper_bound) == (65, 65)
