"""One run of one heuristic on a subproblem, in which twin elements have merged anew."""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.solver import params, work
from uniqcover.solver.incumbent import Incumbent, Solution
from uniqcover.solver.model import NOTHING, Holders, Model
from uniqcover.solver.presolve import restrict
from uniqcover.solver.search.annealing import flip_moves, swap_moves
from uniqcover.solver.search.kicks import kick_moves, new_kicks
from uniqcover.solver.search.rng import new_rng_state
from uniqcover.solver.search.state import (
    BEST_COUNT,
    BEST_VALUE,
    NO_VALUE,
    VALUE,
    SolutionState,
    best_value,
    gains,
    new_state,
)
from uniqcover.solver.search.swap_table import TABLE_BITS, anneals_faster, has_table, heat_bath, hops, new_table
from uniqcover.solver.search.tabu import new_tabu, tabu_moves
from uniqcover.solver.search.terms import VIOLATION, set_penalty
from uniqcover.solver.search.tuning import HeuristicConfig


class HeuristicRunner:
    """Runs heuristics, and hands whatever beats the best known choice to ``incumbent`` at once."""

    def __init__(self, model: Model, holders: Holders, incumbent: Incumbent, rng: np.random.Generator) -> None:
        self.model, self.incumbent, self.rng, self.rng_state = model, incumbent, rng, new_rng_state(rng)
        self.holders = holders
        self.gained = 0

    @property
    def budget_price(self) -> float:
        """What the average unit of the budget earns."""
        return self._earned(self.model, 0)[0] / max(1, self.model.budget)

    def offer(self, value: int, chosen: Longs) -> None:
        self.gained += max(0, value - self.incumbent.value) if self.incumbent.pool else 1
        self.incumbent.offer(value, chosen)

    def run(
        self, config: HeuristicConfig, quota: float, core: Longs, *, fixed: Longs = NOTHING, start: Longs = NOTHING
    ) -> Generator[int, None, Solution | None]:
        """Choose among the sorted sets ``core``, beside ``fixed``. Returns the best of the run's last two thirds."""
        subproblem = restrict(self.model, core, fixed)
        exact = subproblem.model
        if not exact.k or not exact.possible():
            return Solution(exact.constant, fixed) if exact.admits(NOTHING) else None
        earned, count = self._earned(exact, len(fixed))
        slotted = exact._replace(k=min(exact.k, max(len(start), int(count * params.SLOTS_EACH) + params.SPARE_SLOTS)))
        tabled = has_table(slotted) and (
            config.moves == "hops" or (config.moves == "swaps" and anneals_faster(slotted))
        )
        model, shift = _shifted(slotted, TABLE_BITS) if tabled else with_room_for_penalties(exact)
        state = new_state(model, np.searchsorted(subproblem.sets, start), model.holders())
        yield work.heuristic_setup(self.model, model)
        quota = int(max(quota, params.LEAST_RUN_PASSES * model.size / (2 if len(start) else 1)))
        steered = model.budget or model.rows.n_rows
        slices = max(params.LEAST_SLICES_WITH_PENALTY if steered else params.LEAST_SLICES, quota // params.SLICE)
        moves = self._on_table if tabled else {"tabu": self._tabu, "kicks": self._kick}.get(config.moves, self._anneal)
        scales = _Scales(earned / 2**shift, count, self.budget_price / 2**shift)

        def best() -> Solution | None:
            value, chosen = state.best_choice
            if value == NO_VALUE:
                return None
            return Solution(exact.value(chosen) if shift else value, subproblem.postsolve(chosen))

        penalty = usual = max(1.0, scales.earned / count)
        for turn, gain in enumerate(moves(model, state, config, scales, slices, quota // slices + 1)):
            if best_value(state) << shift > self.incumbent.threshold and (found := best()):
                self.offer(*found)
            if model.rows.n_rows and turn < slices:
                factor = params.ROW_PENALTY_STEPS[bool(turn and state.terms.totals[VIOLATION])] if turn else 1.0
                penalty = min(max(penalty * factor, usual / params.PENALTY_RANGE), usual * params.PENALTY_RANGE)
                state.totals[VALUE] += set_penalty(state.terms, state.drop, gain, math.ceil(penalty))
            if turn - 1 == slices // 3 and len(start):  # Else the run would mostly return its start.
                state.totals[BEST_VALUE], state.totals[BEST_COUNT] = (
                    NO_VALUE if model.constrained else model.constant,
                    0,
                )
            if turn:
                yield work.KERNEL_CALL + quota // slices
        return best()

    def _earned(self, model: Model, fixed: int) -> tuple[float, int]:
        """What the free sets of a good choice earn in ``model``, and how many they are."""
        incumbent = self.incumbent
        if incumbent.pool and (incumbent.value > model.constant or not model.constrained):
            return max(1, incumbent.value - model.constant), max(1, len(incumbent.chosen) - fixed)
        count = max(1, model.least)
        return max(1.0, float(np.abs(model.first_gains()).max(initial=0))) * count, count

    def _anneal(
        self, model: Model, state: SolutionState, config: HeuristicConfig, scales: "_Scales", slices: int, quota: int
    ) -> Iterator[Longs]:
        """The penalty is steered so that the budget is kept half of the time.

        Like `_tabu`, it yields the gains that it keeps, if any, before its first slice and after each.
        """
        flips = config.moves == "flips"
        moves, scratch = (flip_moves, gains(model, state)) if flips else (swap_moves, np.zeros_like(state.drop))
        penalty = usual = scales.budget_price
        yield (gain := scratch if flips else NOTHING)
        for temperature in _cooling(config, scales, slices):
            over = moves(model, state, scratch, self.rng_state, temperature, penalty, quota)
            penalty = min(max(penalty * 2 ** (over - 0.5), usual / params.PENALTY_RANGE), usual * params.PENALTY_RANGE)
            yield gain

    def _on_table(
        self, model: Model, state: SolutionState, config: HeuristicConfig, scales: "_Scales", slices: int, quota: int
    ) -> Iterator[Longs]:
        table = new_table(model, state)
        yield NOTHING
        for temperature in _cooling(config, scales, slices):
            (hops if config.moves == "hops" else heat_bath)(
                table, self.rng_state, temperature, int(quota / params.TABLE_WORK) + 1
            )
            yield NOTHING

    def _kick(
        self, model: Model, state: SolutionState, config: HeuristicConfig, scales: "_Scales", slices: int, quota: int
    ) -> Iterator[Longs]:
        kicks = new_kicks(model, state)
        yield kicks.gain
        for temperature in _cooling(config, scales, slices):
            kick_moves(model, state, kicks, self.rng_state, temperature, quota)
            yield kicks.gain

    def _tabu(
        self, model: Model, state: SolutionState, config: HeuristicConfig, scales: "_Scales", slices: int, quota: int
    ) -> Iterator[Longs]:
        tabu = new_tabu(model, state, config.cost_multiplier * scales.budget_price)
        yield tabu.score
        for _ in range(slices):
            tabu_moves(model, state, tabu, self.rng_state, int(config.tenure), quota)
            yield tabu.score


class _Scales(NamedTuple):
    """What a good choice earns, with how many sets, and for a unit of cost. Temperatures and penalties go by these."""

    earned: float
    sets: int
    budget_price: float


def _cooling(config: HeuristicConfig, scales: _Scales, slices: int) -> Iterator[float]:
    """The temperature of each slice. The last is a quench."""
    hot = config.temperature * scales.earned / scales.sets
    yield from (hot / config.cooling ** (turn / slices) for turn in range(slices - 1))
    yield hot / config.cooling / params.QUENCH


def with_room_for_penalties(model: Model) -> tuple[Model, int]:
    """A model whose values are smaller by some bits, if the penalties for its rows could else overflow."""
    return _shifted(model, params.PENALISED_BITS) if model.rows.n_rows else (model, 0)


def _shifted(model: Model, bits: int) -> tuple[Model, int]:
    """A model whose values have at most so many bits, and the bits that were cut off for that."""
    span = int(model.weight.sum()) * int(np.abs(model.table).max()) + int(np.abs(model.own).sum())
    shift = max(0, span.bit_length() - bits)
    return model._replace(weight=model.weight >> shift, own=model.own >> shift, constant=model.constant >> shift), shift
