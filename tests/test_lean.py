"""No answer wastes a set, a cost or an existing site: every single drop and swap is tried by brute force."""

import random
import warnings

import numpy as np
import pytest

import uniqcover as uc
from tests.brute import random_case, with_rules
from tests.models import problem_of
from uniqcover.solver.formulation import formulate
from uniqcover.solver.portfolio import engine, monitor
from uniqcover.solver.search.polish import Polisher

pytestmark = pytest.mark.filterwarnings("ignore::uniqcover.InputWarning")


def cases(count):
    """Small whole weights and costs, and credits in quarters, so that ties are many and exact."""
    for seed in range(count):
        rng, case = random.Random(seed), with_rules(random_case(seed, 8, 8), seed)
        case.weights = case.weights and {e: rng.randint(0, 2) for e in case.weights}
        case.overlap_credit = [round(4 * share) / 4 for share in np.atleast_1d(case.overlap_credit).tolist()]
        if rng.random() < 0.6:
            case.costs = {s: rng.randint(0, 3) for s in range(len(case.sets))}
            case.budget = rng.choice([None, None, rng.randint(2, 9)])
        if choices := list(case.choices()):
            yield rng, case, choices


def merit(case, chosen):
    cost = sum((case.costs or {}).get(s, 1) for s in chosen)
    return case.value(chosen), -case.closed(chosen), -cost, -len(chosen)


def check_lean(case, chosen, *, swaps=True):
    assert case.allows(chosen)
    others = [[s] for s in range(len(case.sets)) if s not in chosen and swaps]
    near = [[s for s in chosen if s != leaver] + joiner for leaver in chosen for joiner in ([], *others)]
    assert all(merit(case, other) <= merit(case, chosen) for other in near if case.allows(other))


def test_any_choice_is_polished_to_a_lean_one():
    changed = 0
    for rng, case, choices in cases(500):
        polisher = Polisher(problem := problem_of(case), formulate(problem))
        for start in rng.choices(choices, k=4):
            late = rng.random() < 0.25
            polished = polisher.polish(np.array(start, np.int64), lambda late=late: late).tolist()
            check_lean(case, polished, swaps=not late)
            assert merit(case, polished) >= merit(case, start)
            changed += polished != sorted(start)
    assert changed > 300


@pytest.mark.parametrize("way", [{}, {"gap": 0.5}, {"top": 4}, {"top": 3, "min_difference": 2}])
def test_an_answer_is_lean_and_equal_alternatives_are_in_order(way):
    for _, case, _ in cases(200):
        result = uc.solve(case.data, **case.options, **way, threads=1)
        check_lean(case, result.selected)
        scores = [uc.evaluate(case.sets, set(other.selected), weights=case.weights) for other in result.alternatives]
        order = [(*merit(case, score.selected), round(score.average_frequency, 9)) for score in scores]
        assert order == sorted(order, reverse=True)
        assert len({tuple(score.selected) for score in scores}) == len(scores)


def test_every_point_of_a_sweep_is_lean():
    for _, case, _ in cases(200):
        for point in uc.sweep(case.data, **case.options, threads=1).sweep if case.k else ():
            check_lean(type(case)(**vars(case) | {"k": point.k}), point.selected)


def test_after_ctrl_c_no_set_is_idle(monkeypatch):
    engine.compile_kernels()
    monkeypatch.setattr(monitor.SolveMonitor, "run", lambda self, job: self.outcome._replace(interrupted=True))
    for rng, case, choices in cases(200):
        result = uc.solve(case.data, **case.options, start=set(rng.choice(choices)))
        check_lean(case, result.selected, swaps=False)


def test_a_stream_that_holds_every_set_is_lean():
    for _, case, _ in cases(150):
        case = type(case)(case.sets, max(1, case.k or 4), case.weights, case.costs, case.budget)
        with warnings.catch_warnings(action="ignore", category=uc.InputWarning):
            result = uc.solve_stream(dict(enumerate(case.sets or [{0}])), **case.options, threads=1)
        if case.sets:
            check_lean(case, result.selected)


def test_a_working_site_stays_where_closing_it_gains_nothing():
    siting = uc.Siting([(0, 0)], [(0, 0.5), (0, 0.4), (9, 9)], radius=1, planar=True, existing=[1, 2], relocate=2)
    assert uc.solve(siting, 3).selected == [1, 2]
