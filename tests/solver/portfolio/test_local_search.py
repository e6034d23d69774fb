"""The search alone, with no bounds to find the answer for it."""

import itertools

import numpy as np
import pytest

from tests.models import random_models, values
from uniqcover.solver.incumbent import Incumbent
from uniqcover.solver.portfolio.local_search import LocalSearch
from uniqcover.solver.search.runner import HeuristicRunner
from uniqcover.solver.search.tuning import HeuristicConfig
from uniqcover.solver.statistics import Statistics


def nothing_known(model):
    return Incumbent(model.floor(), np.zeros(model.n_sets))


@pytest.mark.parametrize(
    "config",
    [*(HeuristicConfig(moves, 1.0) for moves in ("swaps", "flips", "hops")), HeuristicConfig("tabu", tenure=5)],
)
def test_each_kind_of_move_finds_feasible_and_mostly_best_choices(config):
    found = []
    for model, rng in random_models(300):
        everything, incumbent = values(model), nothing_known(model)
        for _ in range(2):  # The first run sets the scale of the temperature.
            list(HeuristicRunner(model, model.holders(), incumbent, rng).run(config, 100_000, np.arange(model.n_sets)))
        assert all(everything[tuple(sorted(chosen))] == value for value, chosen in incumbent.pool)
        found.append(incumbent.value == max(everything.values()))
    assert np.mean(found) > 0.85


def test_the_portfolio_offers_only_feasible_choices_at_their_true_value():
    for model, rng in random_models(60):
        everything, incumbent = values(model), nothing_known(model)
        for _ in itertools.islice(LocalSearch(model, model.holders(), incumbent, rng, Statistics()).steps, 400):
            assert all(everything[tuple(sorted(chosen))] == value for value, chosen in incumbent.pool)
        assert incumbent.value >= max(everything.values()) - 0.001 * abs(max(everything.values()))
