"""The table of swaps and the kicks, against a recount."""

import numpy as np

from tests.models import random_models, recount, values
from uniqcover.core.problem import Problem
from uniqcover.core.question import Question
from uniqcover.instance import as_system
from uniqcover.solver.formulation import formulate
from uniqcover.solver.model import NOTHING
from uniqcover.solver.presolve import restrict
from uniqcover.solver.search.kicks import kick_moves, new_kicks
from uniqcover.solver.search.rng import new_rng_state
from uniqcover.solver.search.runner import with_room_for_penalties
from uniqcover.solver.search.state import NO_VALUE, VALUE, gains, new_state
from uniqcover.solver.search.swap_table import TABLE_BITS, has_table, heat_bath, hops, new_table


def test_the_table_holds_the_worth_of_every_exchange():
    checked = 0
    for full, rng in random_models(1200):
        fixed = full.fit(rng.permutation(full.n_sets)[: rng.integers(2)])
        model = restrict(full, np.setdiff1d(np.arange(full.n_sets), fixed), fixed).model
        if not (model.k and has_table(model)) or abs(model.floor()) + model.potentials().sum() > 2**TABLE_BITS:
            continue
        state, rng_state = new_state(model, np.arange(rng.integers(model.k + 1)), model.holders()), new_rng_state(rng)
        table, checked = new_table(model, state), checked + 1
        for moves in (heat_bath, hops, heat_bath):
            moves(table, rng_state, float(model.potentials().max()) / 3, 1000)
            chosen = set(table.slots.tolist()) - {-1}
            assert len(chosen) == (table.slots >= 0).sum()
            assert state.totals[VALUE] == (value := recount(model, chosen))
            assert state.best_choice[0] == recount(model, state.best_choice[1]) >= value
            for slot, held in enumerate(table.slots.tolist()):
                assert table.drop[slot] == recount(model, chosen - {held}) - value
                for s in set(range(model.n_sets)) - chosen:
                    change = table.drop[slot] + table.gain[s] + table.bonus[slot, s]
                    assert change == recount(model, chosen - {held} | {s}) - value
    assert checked > 50


def test_kicks_keep_the_state_true_and_record_only_feasible_choices():
    for exact, rng in random_models(300):
        model, _ = with_room_for_penalties(exact)
        state = new_state(model, NOTHING, model.holders())
        kicks = new_kicks(model, state)
        kick_moves(model, state, kicks, new_rng_state(rng), float(abs(model.potentials()).max()) / 3, 5000)
        assert state.totals[VALUE] == recount(model, state.current)
        assert (kicks.gain == gains(model, state))[state.position < 0].all() and not kicks.queued.any()
        value, chosen = state.best_choice
        assert value == NO_VALUE or values(model)[tuple(sorted(chosen))] == value


def test_a_kick_trades_many_small_sets_for_the_hub_that_holds_them():
    small = [[2 * i, 2 * i + 1] for i in range(200)]
    whole = formulate(Problem.checked(as_system([*small, range(401)]), Question.of()))
    model = restrict(whole.model, whole.free).model
    state = new_state(model, np.arange(200), model.holders())
    kick_moves(model, state, new_kicks(model, state), new_rng_state(np.random.default_rng(0)), 0.0, 10**6)
    assert (state.best_choice[0], state.best_choice[1].tolist()) == (401, [200])
