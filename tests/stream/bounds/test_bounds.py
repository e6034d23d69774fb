import random

import pytest

import uniqcover as uc
from tests.brute import Case
from tests.stream.cases import check, options_of, random_lines, stream_case, written
from uniqcover.generators.hard import HardInstance

pytestmark = pytest.mark.filterwarnings("ignore::uniqcover.InputWarning")


def limit(rng, case, method):
    return {} if method == "sieve" else {"keep": case.k + rng.randint(0, 4)}


@pytest.mark.parametrize("method", ["auto", "top-sets", "sieve"])
def test_any_order_sharding_and_pool_size(method, tmp_path):
    for seed in range(80):
        case, rng = stream_case(seed), random.Random(seed)
        options = options_of(case) | limit(rng, case, method)
        sketches = [uc.Sketch(case.k, method=method, seed=seed, **options) for _ in range(rng.randint(1, 4))]
        for label in rng.sample(range(len(case.sets)), len(case.sets)):
            rng.choice(sketches).update(label, [*case.sets[label], *list(case.sets[label])[: seed % 3]])
        while len(sketches) > 1:
            rng.shuffle(sketches)
            sketches.pop().save(tmp_path / "shard")
            sketches[0].merge(uc.Sketch.load(tmp_path / "shard"))
        assert sketches[0].n_held <= options.get("keep", len(case.sets))
        check(sketches[0].solve(threads=1), case)


@pytest.mark.parametrize("method", ["auto", "top-sets", "sieve"])
def test_later_passes_only_improve(method):
    for seed in range(100, 135):
        case = stream_case(seed)
        options = options_of(case) | limit(random.Random(seed), case, method) | {"method": method, "threads": 1}
        one, three = (uc.solve_stream(dict(enumerate(case.sets)), case.k, passes=count, **options) for count in (1, 3))
        check(three, case)
        assert three.value >= one.value and three.upper_bound <= one.upper_bound * (1 + 1e-15)


def test_ranges_with_included_and_excluded_lines(tmp_path):
    for seed in range(200, 236):
        case = stream_case(seed)
        case.sets = [elements or {0} for elements in case.sets] or [{0}]  # A file with no sets is refused.
        options = {"include": [at + 1 for at in case.include], "exclude": [str(at + 1) for at in case.exclude]}
        options |= {"weights": case.weights, "keep": case.k + 1, "workers": 1 + seed % 4, "passes": 1 + seed % 3}
        result = uc.solve_stream(written(tmp_path / "sets", case.sets), case.k, format="lines", threads=1, **options)
        check(result, case, lambda line: line - 1)


@pytest.mark.parametrize("method", ["auto", "top-sets"])
def test_eviction_by_memory(method):
    for seed in range(12):
        case = Case(random_lines(seed, 30, n=60, most=25), 3, include=[0] * (seed % 2))
        sketch = uc.Sketch(3, method=method, memory=10_000, include=case.include)
        for pair in enumerate(case.sets):
            sketch.update(*pair)
        assert sketch._finished().pool.footprint <= 10_000 and sketch.n_held < 30
        check(sketch.solve(threads=1), case)


@pytest.mark.parametrize("method", ["auto", "top-sets", "sieve"])
@pytest.mark.parametrize("k", [3, 5])
def test_the_bound_covers_a_planted_answer_that_was_not_held(method, k):
    hard, missed = [HardInstance(k, 300, a=6, seed=seed) for seed in range(3)], 0
    for instance in hard:
        keep = None if method == "sieve" else 2 * k
        result = uc.solve_stream(enumerate(instance), k, method=method, keep=keep, threads=1)
        assert result.upper_bound >= instance.planted_value
        missed += result.value < instance.planted_value
    assert missed


def test_the_bound_sees_what_the_dropped_sets_share():
    """Their sizes alone would allow 200. The method top-sets sees it only in a second pass."""
    sets = dict(enumerate([*elements, *range(1000, 1030)] for elements in random_lines(0, 300, n=900)))
    one, two = (uc.solve_stream(sets, 4, method="top-sets", keep=20, passes=count) for count in (1, 2))
    assert uc.solve(sets, 4).value == uc.solve_stream(sets, 4, keep=20).upper_bound == 80
    assert 80 <= two.upper_bound < 0.7 * one.upper_bound


def test_a_fractional_weight_that_is_not_held_is_not_rounded_away():
    sets = {"a": [1, 2], "b": [2, 3], "c": [4]}
    result = uc.solve_stream(sets, 2, method="top-sets", keep=2, weights={4: 0.5})
    assert (result.value, result.status) == (2, "feasible") and result.upper_bound >= 2.5


def test_progress_never_shows_the_bound_of_the_pool_alone():
    sets, steps = {"a": [1, 2, 3], "b": [1, 2, 3], "c": [4, 5]}, []
    uc.solve_stream(sets, 2, method="top-sets", keep=2, progress=steps.append)
    assert steps and all(step.upper_bound >= 5 for step in steps)
