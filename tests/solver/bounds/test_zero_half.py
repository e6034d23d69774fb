import itertools
import random

import numpy as np
import pytest

from tests.brute import Case, RuledCase, with_rules
from tests.models import random_models, scaled_case, values
from tests.solver.bounds.test_certificate import check
from uniqcover import InputError
from uniqcover.solver import params
from uniqcover.solver.bounds import zero_half
from uniqcover.solver.bounds.certificate import certify
from uniqcover.solver.bounds.relaxation import Restart, certify_point, initial_point
from uniqcover.solver.bounds.split import split_objective
from uniqcover.solver.bounds.subgradient import Subgradient
from uniqcover.solver.bounds.zero_half import Cuts
from uniqcover.solver.incumbent import Incumbent
from uniqcover.solver.presolve import restrict
from uniqcover.solver.statistics import Statistics
from uniqcover.solver.tree.branch_and_bound import BranchAndBound


def model_of(case):
    whole = scaled_case(case)
    return restrict(whole.model, whole.free).model


def triangle_models(count):
    """Sets that join the corners of triangles, with a few more members, under any mix of the other options."""
    for seed in range(count):
        rng = random.Random(seed)
        triangles = rng.randint(2, 4)
        n = 3 * triangles + 2
        sets = [{3 * t + i, 3 * t + (i + 1) % 3} for t in range(triangles) for i in range(3)]
        sets = [members | {e for e in range(n) if rng.random() < 0.06} for members in sets]
        case = Case(sets, rng.randint(triangles + 1, triangles + 2))
        case.weights = {e: rng.randint(50, 100) for e in sorted(set().union(*sets))}
        if seed % 3 == 0:
            case.costs, case.budget = {s: rng.randint(2, 4) for s in range(len(sets))}, 3 * case.k
        if seed % 5 == 0:
            case.include = [0]
        case = with_rules(case, seed) if seed % 2 else RuledCase(**vars(case))
        if seed % 8 != 1:
            case.overlap_credit = rng.choice([1, 1, 0.9, 0.5, [1, 0.5], [0.8, 0.6, 0.4, 0.2, 0]])
        try:
            model = model_of(case)
        except InputError:
            continue
        if model.k and (everything := values(model)):
            yield model, everything, np.random.default_rng(seed)


def tuned(model, optimum, rounds):
    """The certificate without cuts, and then that after each search for them, with the cuts."""
    descent = Subgradient(model)
    list(descent.descend(30, lambda: optimum - 1))
    split, active, cuts = descent.split, np.arange(model.n_sets), None
    point = initial_point(descent.model, descent.multipliers, descent.row_multipliers, descent.share)
    for turn in range(rounds):
        Restart(split, point, active, 400, cuts).advance(400)
        yield certify_point(split, point, active, cuts=cuts), cuts
        cuts, _ = zero_half.renewed(split, cuts, point.x, point.rows, turn)


def test_any_triples_and_multipliers_give_a_valid_bound():
    mixed = ((model, values(model), rng) for model, rng in random_models(600))
    for model, everything, rng in itertools.chain(mixed, triangle_models(100)):
        split = split_objective(model)
        if not (n := split.model.rows.n_rows):
            continue
        descent = Subgradient(model)
        list(descent.descend(30, lambda everything=everything: max(everything.values()) - 1))
        for count, rows in itertools.product((1, 6), (descent.row_multipliers, rng.normal(-0.5, 1, n))):
            cuts = Cuts.of(split.model.rows, rng.integers(0, n, (count, 3)), rng.normal(1, 2, count))
            check(certify(split, descent.multipliers, rows, cuts=cuts), everything)


def test_tuned_cuts_give_valid_and_tighter_bounds():
    tighter = 0
    for model, everything, _ in triangle_models(200):
        optimum = max(everything.values())
        certificates = [certificate for certificate, _ in tuned(model, optimum, 4)]
        for certificate in certificates:
            check(certificate, everything)
        tighter += certificates[-1].bound - optimum < (certificates[0].bound - optimum) / 2 - 1
    assert tighter > 20


def test_cuts_close_the_gap_of_two_triangles():
    sets = [{t + i, t + (i + 1) % 3} for t in (0, 3) for i in range(3)]
    (plain, _), (cut, cuts) = tuned(model_of(RuledCase(sets, 3, overlap_credit=1)), 5, 2)
    assert (plain.bound, cut.bound, cuts.triples.tolist()) == (6, 5, [[0, 1, 2], [3, 4, 5]])


@pytest.mark.parametrize("most_holders", [8, params.HALF_MOST_HOLDERS])
def test_the_tree_alone_finds_the_best_few_choices_with_cuts_at_its_nodes(monkeypatch, most_holders):
    monkeypatch.setattr(params, "HALF_MOST_HOLDERS", most_holders)
    for name in ("ENUMERATION_WORK", "POOL_ENUMERATION_WORK", "COMPONENT_MODEL_SIZE"):
        monkeypatch.setattr(params, name, 0)
    monkeypatch.setattr(params, "HALF_KEPT_ABOVE", 0)
    inherited = 0
    for model, everything, rng in triangle_models(50):
        incumbent = Incumbent(model.floor(), np.zeros(model.n_sets), size := int(rng.choice([1, 3, 8])))
        tree = BranchAndBound(model, incumbent, int, Statistics())
        tree.init_root()
        while next(tree.steps):
            assert max(tree.bound, incumbent.value) >= max(everything.values())
            if tree.waiting:
                tree.push(waiting := tree.pop())
                inherited += len(waiting.warm_start.triples) > 0
        assert [value for value, _ in incumbent.pool] == sorted(everything.values(), reverse=True)[:size]
    assert inherited > 50
