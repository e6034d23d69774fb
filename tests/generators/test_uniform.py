import itertools
import random
from collections import Counter

import numpy as np
import pytest
from scipy.stats import chisquare

import uniqcover as uc
from uniqcover.generators.lines import as_lines
from uniqcover.generators.uniform import RandomInstance


def sets_of(*arguments, **options):
    return [members.tolist() for members in RandomInstance(*arguments, **options)]


@pytest.mark.parametrize("seed", range(30))
def test_sizes_universe_and_frequency_are_kept(seed):
    rng = random.Random(seed)
    low, r = rng.randint(0, 5), rng.randint(1, 6)
    high, n = low + rng.randint(1, 9), rng.choice([40, 64, 65, 1000, 10**18])
    m = min(300, r * (n // high))
    sets = sets_of(m, n, sizes=(low, high), max_frequency=r, seed=seed)
    counts = Counter(itertools.chain(*sets))
    assert len(sets) == m
    assert all(low <= len(set(members)) == len(members) <= high for members in sets)
    assert all(1 <= element <= n and count <= r for element, count in counts.items())


def test_an_exact_fit_is_regular_across_batches():
    members = np.concatenate(
        [part for _, part in RandomInstance(3000, 10**6, sizes=(1000, 1000), max_frequency=3).batches()]
    )
    assert (np.bincount(members)[1:] == 3).all()


@pytest.mark.parametrize("n", [7, 50, 100])
def test_pairs_are_uniform(n):
    pairs = Counter(map(tuple, sets_of(100_000, n, sizes=(2, 2))))
    assert chisquare([pairs[pair] for pair in itertools.permutations(range(1, n + 1), 2)]).pvalue > 1e-4


def test_the_seed_decides():
    first, again, other = (sets_of(20, 99, sizes=(1, 9), seed=seed) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    "options", [{"sizes": (3, 2)}, {"sizes": (1, 11)}, {"max_frequency": 2}, {"max_frequency": 0}, {"n": 0}]
)
def test_refusals(options):
    with pytest.raises(uc.InputError):
        RandomInstance(**{"m": 5, "n": 10, "sizes": (5, 5)} | options)


@pytest.mark.parametrize("n", [9, 10, 10**18])
def test_lines_spell_the_sets(n):
    instance = RandomInstance(200, n, sizes=(0, 6))
    text = b"".join(as_lines(*batch) for batch in instance.batches()).decode()
    assert text == "".join(" ".join(map(str, members)) + "\n" for members in instance)
