"""Which heuristic to run next, and how. No one configuration wins everywhere, so they breed by their results."""

import dataclasses
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from uniqcover.solver import params

Moves = Literal["swaps", "flips", "tabu", "hops", "kicks"]


@dataclass(frozen=True)
class HeuristicConfig:
    moves: Moves
    """Where there is no room for a table of swaps, hops fall back on annealing."""
    temperature: float = 0.2
    """For annealing, the first temperature as a share of the value per chosen set."""
    cooling: float = 30
    """For annealing, the first temperature over the last."""
    tenure: float = 8
    """For tabu search, about the most steps for which a dropped set stays out."""
    cost_multiplier: float = 0.5
    """For tabu search under a budget, what a unit of cost is worth, as a share of what the average unit earns."""
    core_factor: float = 64
    """How many candidates to work on for each chosen set."""


def around(rng: np.random.Generator, usual: float, doublings: float) -> float:
    """A log-normal draw."""
    return usual * 2 ** rng.normal(0, doublings)


class ConfigTuner:
    """Tries each kind of move first, and then mostly variations of what did best lately."""

    def __init__(self, rng: np.random.Generator, roomy: bool) -> None:
        """``roomy`` says that the limit on the count does not bind, which is when plain flips work."""
        starts: list[Any] = [*(params.ROOMY_STARTS if roomy else ()), *params.STARTS][: len(params.STARTS)]
        self._rng, self._starts = rng, [HeuristicConfig(**start) for start in starts]
        self._roomy = roomy
        self.untried = self._starts[::-1]
        self._results: list[tuple[int, HeuristicConfig]] = []

    def next(self) -> HeuristicConfig:
        rng = self._rng
        if self.untried:
            return self.untried.pop()
        if rng.random() < params.FRESH_PARENT:
            parent = self._starts[rng.integers(len(self._starts))]
        else:
            ranked = sorted(self._results, key=lambda result: result[0])[::-1]  # The later of two equals first.
            parent = ranked[min(len(ranked), rng.geometric(params.RANK_BIAS)) - 1][1]
        disorder = around(rng, 1, params.MUTATION)
        return dataclasses.replace(
            parent,
            temperature=float(np.clip(parent.temperature * disorder, *params.TEMPERATURES)),
            tenure=float(np.clip(parent.tenure * disorder, *params.TENURES)),
            core_factor=float(np.clip(around(rng, parent.core_factor, params.CORE_MUTATION), *params.CORE_FACTORS)),
            cooling=float(np.clip(around(rng, parent.cooling, params.MUTATION), *params.COOLINGS)),
            cost_multiplier=min(params.MOST_COST_MULTIPLIER, around(rng, parent.cost_multiplier, params.MUTATION)),
        )

    def reheating(self) -> HeuristicConfig:
        """A way to shake up a good choice mildly, with the kind of move that has done best."""
        best, temperature = self._best(), around(self._rng, *params.REHEAT)
        if best.moves == "tabu" and self._rng.random() < params.REHEAT_WITH_TABU:
            return best
        if best.moves in ("flips", "kicks"):
            return HeuristicConfig(best.moves, self._milder(best), params.REHEAT_COOLING[best.moves])
        return HeuristicConfig("swaps", min(temperature, self._milder(best)), params.REHEAT_COOLING["swaps"])

    def hopping(self) -> HeuristicConfig:
        """A way to hop from a good choice to other local optima."""
        return self._hops("kicks" if self._roomy else "hops")

    def refilling(self) -> HeuristicConfig:
        """A way to fill a neighbourhood anew."""
        best = self._best()
        if self._rng.random() < params.LNS_WITH_HOPS:
            return self._hops("hops")
        temperature = self._milder(best) if best.moves == "swaps" else around(self._rng, *params.LNS)
        return HeuristicConfig("swaps", temperature, params.REHEAT_COOLING["swaps"])

    def merging(self) -> HeuristicConfig:
        """A way to search among the sets of several good choices."""
        best = self._best()
        if best.moves != "swaps" and self._rng.random() < params.MERGE_WITH_BEST:
            return dataclasses.replace(best, temperature=best.temperature / 2, tenure=best.tenure / 2)
        return HeuristicConfig("swaps", around(self._rng, *params.MERGE))

    def record(self, config: HeuristicConfig, value: int) -> None:
        self._results = [*self._results, (value, config)][-params.TUNER_MEMORY :]

    def _hops(self, moves: Moves) -> HeuristicConfig:
        temperature = around(self._rng, *params.HOPPING[moves])
        return HeuristicConfig(moves, temperature, params.REHEAT_COOLING[moves], core_factor=params.HOP_CORE_FACTOR)

    def _milder(self, config: HeuristicConfig) -> float:
        """A temperature at which much of a choice that ``config`` made stays as it is."""
        return around(self._rng, params.MILDER * config.temperature, params.MUTATION)

    def _best(self) -> HeuristicConfig:
        return max(self._results, key=lambda result: result[0], default=(0, self._starts[0]))[1]
