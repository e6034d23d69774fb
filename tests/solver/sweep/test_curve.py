"""What one limit's bound says of the others, with no search that could hide a bound that is too low."""

from tests.brute import random_case, with_rules
from tests.models import problem_of
from uniqcover.solver.sweep.curve import Curve


def test_a_true_bound_for_one_limit_leaves_all_others_true():
    checked = 0
    for seed in range(1200):
        case = with_rules(random_case(seed, most_sets=7), seed)
        values = [(len(chosen), case.value(chosen)) for chosen in case.choices()]
        if not values or not case.k or not case.sets:
            continue
        problem, top = problem_of(case), min(case.k, len(case.sets))
        best = {k: max(value for size, value in values if size <= k) for k in Curve(problem, top).limits}
        for known in best:
            curve = Curve(problem, top)
            curve.learn_bound(
                known, int(best[known]) if problem.whole else float(best[known]) + 1e-9 * abs(best[known])
            )
            assert all(curve.figures(k)[1] >= value - 1e-12 * abs(value) for k, value in best.items()), seed
            checked += 1
    assert checked > 1000
