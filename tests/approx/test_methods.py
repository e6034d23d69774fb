"""The published algorithms as methods of `solve`."""

import random

import pytest

import uniqcover as uc
from tests.brute import random_sets

FUNCTIONS = {
    "top-sets": uc.approx.unique_top_sets,
    "unique-greedy": uc.approx.unique_greedy,
    "unique-greedy-freq": uc.approx.unique_greedy_freq,
    "unique-greedy-size": uc.approx.unique_greedy_size,
    "demaine": uc.approx.demaine,
}
SETS = [{1, 2, 3}, {3, 4}, {1, 4, 5}, {6}]


def essence(result):
    return result.method, result.selected, result.value, result.upper_bound, result.guarantee


@pytest.mark.parametrize("method", FUNCTIONS)
def test_a_method_is_its_function(method):
    for seed in range(20):
        sets = [{0}, *random_sets(random.Random(seed))]
        options = {"k": [None, 3][seed % 2], "exclude": [0], "weights": {0: 2}}
        assert essence(uc.solve(sets, method=method, **options)) == essence(FUNCTIONS[method](sets, **options))


@pytest.mark.parametrize("method", ["top-sets", "unique-greedy-freq", "unique-greedy-size"])
@pytest.mark.parametrize("epsilon", [0.1, 0.05])
def test_epsilon_reaches_the_algorithm(method, epsilon):
    assert essence(uc.solve(SETS, method=method, epsilon=epsilon)) == essence(FUNCTIONS[method](SETS, epsilon=epsilon))


def test_the_seed_reaches_the_baseline():
    sets = [{s, (s + 1) % 30} for s in range(30)]
    assert uc.solve(sets, method="demaine", seed=1).selected == uc.approx.demaine(sets, seed=1).selected
    assert uc.solve(sets, method="demaine", seed=1).selected != uc.solve(sets, method="demaine").selected


@pytest.mark.parametrize(
    ("method", "option", "value"),
    [
        *((method, option, value) for method in FUNCTIONS for option, value in [("budget", 2), ("include", [0])]),
        *((method, option, 0) for method in list(FUNCTIONS)[1:] for option in ["time_limit", "gap"]),
        *((method, "epsilon", 0.3) for method in ["unique-greedy", "demaine"]),
    ],
)
def test_an_option_that_cannot_be_honoured_is_refused_by_name(method, option, value):
    with pytest.raises(uc.InputError, match=f"{method} cannot honour {option}"):
        uc.solve(SETS, 2, method=method, **{option: value})


@pytest.mark.parametrize("method", FUNCTIONS)
def test_progress_is_told_of_the_answer(method):
    seen = []
    result = uc.solve(SETS, 2, method=method, progress=seen.append)
    assert seen[-1].value == result.value
