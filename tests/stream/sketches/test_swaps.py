import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from tests.stream.cases import random_lines
from uniqcover.core.objective import Objective
from uniqcover.stream.data.config import SketchConfig
from uniqcover.stream.data.sets import hash_rows
from uniqcover.stream.data.weights import Weights
from uniqcover.stream.input.objects import object_batches
from uniqcover.stream.sketches.mixed import MixedPool
from uniqcover.stream.sketches.swaps import SwapState


@pytest.mark.parametrize("credit", [0, 0.5, 1])
@pytest.mark.parametrize("limited", [False, True])
def test_the_best_swap_is_the_best_change_in_the_objective_that_the_limits_allow(credit, limited):
    for seed in range(20):
        lines, rng = random_lines(seed, 10, n=12, most=7), random.Random(seed)
        table = {element: rng.randint(0, 5) for element in range(12)}
        weights, (batch,) = Weights.given(table, 0), object_batches(enumerate(lines), 0, 0)
        config = replace(SketchConfig.checked(4), objective=Objective.checked(credit))
        costs, groups = [1, 2, 1, 2, *rng.choices(range(5), k=6)], [1, 1, 2, 3, *rng.choices(range(1, 5), k=6)]
        if limited:
            batch.costs, batch.groups = np.array(costs, float), np.array(groups, np.uint64)
            config = replace(config, budget=7, costs="column", groups="column", group_most=2)
        sets = batch.sets(np.arange(10), hash_rows(batch.offsets, batch.keys), weights)

        def value(rows, lines=lines, table=table, costs=costs, groups=groups):
            if limited and (sum(costs[row] for row in rows) > 7 or max(Counter(groups[r] for r in rows).values()) > 2):
                return -np.inf
            counts = Counter(element for row in rows for element in lines[row])
            return sum(table[element] * (1 if count == 1 else credit) for element, count in counts.items())

        relaxation = MixedPool(config, weights).relaxed(sets)
        state = SwapState(relaxation, np.arange(4))
        assert state.value == value(range(4))
        gains, slots = state.gains(relaxation.entries, relaxation.sets.members)
        for row in range(4, 10):
            changes = [value({0, 1, 2, 3, row} - {slot}) - state.value for slot in range(4)]
            assert gains[row] == max(changes) == changes[slots[row]]
