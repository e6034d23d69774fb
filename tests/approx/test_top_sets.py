import itertools
import random

import pytest

import uniqcover as uc
from tests.brute import Case, random_case
from uniqcover import approx
from uniqcover.generators.uniform import RandomInstance


def size(case, s):
    return case.value([s])


def largest_first(case):
    return sorted((s for s in range(len(case.sets)) if s not in case.exclude), key=lambda s: -size(case, s))


def kernel_optimum(case, kept, k):
    return Case([case.sets[s] for s in kept], k, case.weights).optimum()


def clashing_sets(rng):
    """Frequency 2 or 3, where the largest sets overlap each other and the small ones do not."""
    sets, elements = [], itertools.count()
    for _ in range(rng.randint(1, 3)):
        shared = set(itertools.islice(elements, rng.randint(4, 9)))
        sets += [shared | set(itertools.islice(elements, rng.randint(0, 2))) for _ in range(rng.randint(2, 3))]
    sets += [set(itertools.islice(elements, rng.randint(0, 5))) for _ in range(24)]
    rng.shuffle(sets)
    return sets


@pytest.mark.parametrize(
    ("scheme", "field", "best", "epsilons"),
    [
        (approx.unique_top_sets, "top_sets", 1, [0.6, 0.75, 0.9]),
        (approx.mcgregor_tench_vu, "mcgregor_theorem_12", 0.5, [0.3, 0.45]),
    ],
)
def test_the_kernel_is_solved_exactly_and_keeps_its_promise(scheme, field, best, epsilons):
    smaller = 0
    for seed in range(60):
        rng = random.Random(seed)
        case, epsilon = Case(clashing_sets(rng), rng.choice([1, 2, 2])), rng.choice(epsilons)
        instance = uc.Instance(case.sets)
        case.weights = {e: rng.randint(1, 9) for e in instance.element_ids} if seed % 2 else None
        sizes = approx.kernel_sizes(k=case.k, r=instance.max_frequency, m=instance.n_sets, epsilon=epsilon)
        kept = largest_first(case)[: getattr(sizes, field)]
        result = scheme(case.sets, case.k, weights=case.weights, epsilon=epsilon, gap=0)
        assert set(result.selected) <= set(kept)
        assert result.value == kernel_optimum(case, kept, case.k)
        assert result.guarantee == best - epsilon
        assert result.guarantee * result.upper_bound <= result.value <= case.optimum() <= result.upper_bound
        smaller += len(kept) < len(case.sets)
    assert smaller > 40


def test_the_certificate_is_exact_for_any_kernel():
    lost = 0
    for seed in range(250):
        drawn = random_case(seed)
        case = Case(drawn.sets, drawn.k, drawn.weights, exclude=drawn.exclude)
        order, count = largest_first(case), seed % 5
        k = len(order) if case.k is None else case.k
        certificate = max(
            kernel_optimum(case, order[:count], k - j) + sum(size(case, s) for s in order[count : count + j])
            for j in range(k + 1)
        )
        options = {"weights": case.weights, "exclude": case.exclude, "kernel_size": count}
        result, optimum = approx.unique_top_sets(case.sets, case.k, **options, gap=0), case.optimum()
        assert case.allows(result.selected), seed
        if all(isinstance(weight, int) for weight in (case.weights or {}).values()):
            assert result.upper_bound == certificate, seed
        stopped = approx.unique_top_sets(case.sets, case.k, **options, time_limit=0)
        for step in (*result.history, *stopped.history):
            assert optimum <= step.upper_bound * (1 + 1e-12), seed
        if result.value < optimum * (1 - 1e-8):
            lost += 1
            assert (result.guarantee, result.status) == (None, "feasible"), seed
    assert lost > 30


@pytest.fixture(scope="module")
def tangled():
    return uc.Instance([set(members.tolist()) for members in RandomInstance(400, 500, sizes=(25, 30))])


def test_an_unproven_kernel_earns_no_guarantee(tangled):
    result = uc.solve(tangled, 40, method="top-sets", time_limit=0.05)
    assert (result.method, result.status, result.guarantee) == ("top-sets", "feasible", None)


def test_ctrl_c_returns_the_best_answer_so_far(tangled):
    def interrupt(_):
        raise KeyboardInterrupt

    result = approx.unique_top_sets(tangled, 40, kernel_size=300, gap=0, progress=interrupt)
    assert (result.interrupted, result.guarantee) == (True, None)
    assert result.value == uc.evaluate(tangled, result.selected).value < result.upper_bound


def test_half_is_the_most_error_that_the_earlier_scheme_allows():
    with pytest.raises(uc.InputError, match=r"below 0\.5"):
        approx.mcgregor_tench_vu([{1}], 1, epsilon=0.5)
