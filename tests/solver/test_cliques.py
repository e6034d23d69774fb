import itertools
import random

import numpy as np
import pytest

import uniqcover as uc
from tests.brute import RuledCase, random_case, with_rules
from tests.models import problem_of, values
from tests.solver.bounds.test_certificate import check
from uniqcover.core.rows import Rows
from uniqcover.solver import cliques, params
from uniqcover.solver.bounds.subgradient import Subgradient
from uniqcover.solver.formulation import formulate
from uniqcover.solver.presolve import restrict


def covered(n_sets, pairs, rng):
    """The sets of each row that takes the place of the pairs."""
    pairs = np.array(pairs, np.int64).reshape(-1, 2)
    given = Rows.of(n_sets, pairs.ravel(), np.arange(len(pairs)).repeat(2), 0, np.ones(len(pairs)))
    rows = cliques.clique_rows(pairs, given, rng.integers(-2, 9, n_sets))
    assert (rows.lower == 0).all()
    assert (rows.upper == 1).all()
    assert (rows.signs == 1).all()
    assert len(rows.members) <= len(given.members)
    found = [[] for _ in range(rows.n_rows)]
    for s, row in zip(rows.sets.tolist(), rows.members.tolist(), strict=True):
        found[row].append(s)
    return found


def near_pairs(rng, n_sets, spacing):
    points = rng.random((n_sets, 2))
    return np.argwhere(np.triu(np.linalg.norm(points[:, None] - points, axis=2) < spacing, 1))


@pytest.mark.parametrize("work", [-1, 300, 10**9])
def test_the_rows_keep_just_the_given_pairs_apart(monkeypatch, work):
    monkeypatch.setattr(params, "CLIQUE_LEAST_WORK", work)
    monkeypatch.setattr(params, "CLIQUE_WORK_PER_PAIR", 0)
    for seed in range(60):
        rng = np.random.default_rng(seed)
        n, density = int(rng.choice([2, 5, 20, 62, 63, 64, 126, 140])), rng.choice([0.02, 0.2, 0.6, 1.5])
        pairs = near_pairs(rng, n, density) if seed % 2 else np.argwhere(np.triu(rng.random((n, n)) < density, 1))
        given = rng.permuted(rng.permutation(np.concatenate([pairs, pairs[: seed % 3]])), axis=1)
        apart = {pair for row in covered(n, given, rng) for pair in itertools.combinations(row, 2)}
        assert apart == set(map(tuple, pairs.tolist()))


def test_sets_that_all_conflict_make_one_row():
    assert covered(200, list(itertools.combinations(range(200), 2)), np.random.default_rng(0)) == [list(range(200))]


def test_a_spacing_takes_far_fewer_rows_than_pairs():
    pairs = near_pairs(rng := np.random.default_rng(0), 600, 0.3)
    assert len(covered(600, pairs, rng)) < len(pairs) / 10


def test_unrelated_conflicts_stay_pairs():
    rng = np.random.default_rng(0)
    pairs = np.argwhere(np.triu(rng.random((800, 800)) < 0.1, 1))
    assert len(covered(800, pairs, rng)) == len(pairs)


def crowded_cases(count):
    for seed in range(count):
        case, rng = with_rules(random_case(seed), seed), random.Random(seed)
        pairs = list(itertools.combinations(range(len(case.sets)), 2))
        case.conflicts, case.too_near = ([pair for pair in pairs if rng.random() < p] for p in (0.6, seed % 2 / 3))
        yield case


def test_the_model_admits_the_same_choices_and_its_bound_holds():
    long_rows = 0
    for case in crowded_cases(500):
        try:
            whole = formulate(problem := problem_of(case))
        except uc.InputError:
            continue
        part = restrict(whole.model, whole.free)
        everything = values(part.model)
        admitted = {frozenset([*problem.include.tolist(), *part.sets[list(c)].tolist()]) for c in everything}
        assert admitted == set(map(frozenset, case.choices()))
        if everything and part.model.k:
            descent, aim = Subgradient(part.model), max(everything.values()) - 1
            list(descent.descend(30, lambda aim=aim: aim))
            check(descent.certificate, everything)
            long_rows += (np.bincount(part.model.rows.members) > 2).any()
    assert long_rows > 50


def test_the_bound_knows_that_only_one_of_a_clique_is_chosen():
    case = RuledCase([{s} for s in range(30)], conflicts=list(itertools.combinations(range(30), 2)))
    whole = formulate(problem_of(case))
    descent = Subgradient(restrict(whole.model, whole.free).model)
    list(descent.descend(100, lambda: 1))
    assert whole.in_user_units(descent.certificate.bound) == 1
