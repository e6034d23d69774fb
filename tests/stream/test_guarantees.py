import itertools
import math

import numpy as np
import pytest

import uniqcover as uc
from tests.brute import Case
from tests.stream.cases import check, random_lines
from uniqcover.approx.ratios import phi, top_sets_size
from uniqcover.generators.uniform import RandomInstance


def test_top_sets_holds_the_lemmas_number_and_reports_the_epsilon_asked_for():
    for seed in range(5):
        sets = [row.tolist() for row in RandomInstance(70, 400, sizes=(2, 12), max_frequency=2, seed=seed)]
        sketch = uc.Sketch(2, method="top-sets", max_frequency=2, epsilon=0.5, keep=1000)
        for pair in enumerate(sets):
            sketch.update(*pair)
        assert sketch.n_held == top_sets_size(2, 2, 0.5) == 20
        result = sketch.solve()
        assert result.guarantee == 0.5
        check(result, Case(sets, 2))


def test_a_false_frequency_is_named_and_earns_nothing():
    with pytest.warns(uc.InputWarning, match="one element is in 5 of the sets"):
        result = uc.solve_stream({s: [0, s] for s in range(1, 6)}, 2, method="top-sets", max_frequency=2)
    assert result.guarantee is None


def test_top_sets_says_what_it_needs_and_that_is_enough():
    sets = {s: range(10 * s, 10 * s + 10) for s in range(2000)}
    options = {"method": "top-sets", "max_frequency": 2}
    with pytest.raises(uc.InputError, match=r'needs memory="\w+"') as refusal:
        uc.solve_stream(sets, 2, memory="20kB", **options)
    memory = str(refusal.value).split('memory="')[1].split('"')[0]
    assert uc.solve_stream(sets, 2, memory=memory, **options).guarantee == 0.9
    with pytest.raises(uc.InputError, match="give keep=100"):
        uc.solve_stream(sets, 2, keep=99, **options)


def test_the_sieve_promises_the_papers_ratio_and_holds_few_sets():
    sets = random_lines(1, 5000, n=3000, most=60)
    sketch = uc.Sketch(5, method="sieve")
    for pair in enumerate(sorted(sets, key=len)):
        sketch.update(*pair)
    result = sketch.solve()
    assert result.guarantee == pytest.approx(1 / (2 * 1.1 * phi(5)))
    assert result.value >= 150 and sketch.n_held <= 5 * (math.log(10) / math.log(1.1) + 2)


def large_sets(seed, count):
    """Intervals on a ring that few others overlap, and the exact value of every choice of two."""
    rng = np.random.default_rng(seed)
    spans = [(4000 * at, 4000 * at + int(rng.integers(2000, 8000))) for at in rng.permutation(count).tolist()]
    values = {(at,): stop - start for at, (start, stop) in enumerate(spans)}
    for a, b in itertools.combinations(range(count), 2):
        shared = max(0, min(spans[a][1], spans[b][1]) - max(spans[a][0], spans[b][0]))
        values[a, b] = values[a,] + values[b,] - 2 * shared
    return {at: range(*span) for at, span in enumerate(spans)}, values


@pytest.mark.parametrize(
    ("options", "guarantee"),
    [
        ({"method": "top-sets", "max_frequency": 2, "epsilon": 0.6}, 0.4),
        ({"method": "sieve", "epsilon": 0.45}, None),
        ({"memory": "1MB"}, None),
    ],
)
def test_sampled_bounds_and_guarantees_over_many_seeds(options, guarantee):
    sets, values = large_sets(0, 60 if guarantee else 12)
    if options.get("method") == "sieve":  # Its T pays for 2**40 sets, so only larger ones are sampled.
        sets = {at: range(3 * span.start, 3 * span.stop) for at, span in sets.items()}
        values = {choice: 3 * value for choice, value in values.items()}
    best, estimates = max(values.values()), set()
    for seed in range(25):
        result = uc.solve_stream(sets, 2, seed=seed, threads=1, **options)
        true = values[tuple(sorted(result.selected))]
        assert result.estimated and result.confidence == 0.999 and result.status == "feasible"
        assert result.upper_bound >= best and abs(result.value - true) < 0.15 * best
        assert guarantee is None or result.guarantee == pytest.approx(guarantee)
        assert (result.guarantee is None) == ("memory" in options) and true >= (result.guarantee or 0.8) * best
        estimates.add(result.value)
    assert len(estimates) > 10


@pytest.mark.parametrize("passes", [2, 3])
def test_another_pass_makes_a_sampled_value_exact(passes):
    sets, values = large_sets(1, 20)
    result = uc.solve_stream(sets, 2, memory="500kB", passes=passes)
    assert not result.estimated and result.value == values[tuple(result.selected)]
    assert result.evaluation.sets == uc.evaluate(sets, result.selected).sets
    assert result.upper_bound >= max(values.values())


def test_sketches_sampled_at_different_rates_merge():
    sets, values = large_sets(2, 20)
    small, large = uc.Sketch(2, memory="500kB"), uc.Sketch(2, memory="500kB")
    small.update("tiny", range(-50, 0))
    for pair in sets.items():
        large.update(*pair)
    result = small.merge(large).solve()
    assert result.estimated and result.upper_bound >= max(values.values())


def test_weights_are_never_sampled():
    with pytest.raises(uc.InputError, match="holding the largest set needs 641kB"):
        uc.solve_stream({"a": range(10_000)}, 2, memory="100kB", weights={0: 5})
