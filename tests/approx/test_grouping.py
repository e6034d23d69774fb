"""The bounded search of first fit against the allocation loop as printed."""

import random

import numpy as np
import pytest

from uniqcover.approx import first_fit, greedy_freq, grouping
from uniqcover.approx.collection import Collection
from uniqcover.instance import as_system


def collection_of(sets):
    return Collection.of(as_system(sets), np.arange(len(sets)))


def drawn(seed, m, chances):
    rng = random.Random(seed)
    return collection_of([{e for e, chance in enumerate(chances) if rng.random() < chance} for _ in range(m)])


def printed(collection):
    return grouping.least_overlap(collection, len(collection))


def assert_disjoint_groups(collection, groups):
    """Each set met nothing in its group, which is the least overlap possible, and no group is skipped."""
    pairs = np.repeat(groups, np.diff(collection.offsets)) * len(collection.weights) + collection.members
    assert len(np.unique(pairs)) == len(pairs)
    assert len(np.unique(groups)) == groups.max() + 1


@pytest.mark.parametrize("seed", range(6))
def test_skewed_sets_join_the_first_group_that_fits(seed):
    collection = drawn(seed, 2000 * seed + 300, [0.6, 0.5, 0.4, 0.2] + [0.01] * 100 + [0.001] * 100)
    groups = first_fit.first_fit(collection)
    assert groups.max() > 128
    assert (groups == printed(collection)).all()


@pytest.mark.parametrize("words_per_membership", [0, 4])
@pytest.mark.parametrize("seed", range(3))
def test_dense_sets_keep_the_first_groups_and_meet_nothing_in_theirs(seed, words_per_membership, monkeypatch):
    collection = drawn(seed, 4000, [0.2] * 100 + [0.001] * 100)
    groups, exact = first_fit.first_fit(collection), printed(collection)
    assert_disjoint_groups(collection, groups)
    assert (groups != exact).any()
    assert (np.minimum(groups, 512) == np.minimum(exact, 512)).all()

    monkeypatch.setattr(first_fit, "STEPS_PER_CALL", 1000)
    monkeypatch.setattr(first_fit, "_WORDS_PER_MEMBERSHIP", words_per_membership)
    assert (first_fit.first_fit(collection) == groups).all()
    assert (first_fit.first_fit(collection, effort=100) == exact).all()


def test_the_tables_grow_when_skipping_opens_more_groups_than_a_full_search(monkeypatch):
    rng = random.Random(0)
    collection = collection_of([set(rng.sample(range(s // 20, s // 20 + 20), 8)) for s in range(6000)])
    groups = first_fit.first_fit(collection, effort=0)
    assert_disjoint_groups(collection, groups)
    assert groups.max() > 4 * printed(collection).max()
    monkeypatch.setattr(first_fit, "_most_met", lambda *_: 0)
    assert (first_fit.first_fit(collection, effort=0) == groups).all()


def test_the_guarantee_holds_when_the_search_is_cut_short():
    collection = drawn(0, 4000, [0.2] * 100)
    choice = greedy_freq.choose(collection)
    assert collection.take(choice.sets).unique_coverage >= choice.ratio * collection.coverage > 0
