"""How a map shows each client and site: by its state, and by its channel if there are any."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from uniqcover.base.arrays import Floats, Longs
from uniqcover.core.set_system import SetSystem
from uniqcover.evaluation import Evaluation, coverage, placement
from uniqcover.report.facts import Answer
from uniqcover.report.style import CHANNELS, MORE, NEVER, ONCE, plain
from uniqcover.result import Result
from uniqcover.sites.system import SiteSystem
from uniqcover.words import Words

UNREACHED, SERVED, INTERFERED, FIRST_CHANNEL = range(4)
"""The places in `Words.states`. With channels, a served client has a state for its channel in place of `SERVED`."""
_LONGEST_NAME, _MOST_NAMED = 12, 4
"""The letters of a channel's name, and the channels in one entry of a legend. More would not fit it."""


class Plan(NamedTuple):
    score: Evaluation
    sites: Longs
    site_states: Longs
    """The state of the clients that each site serves."""
    client_states: Any
    """A byte each, since a page holds many plans."""

    @classmethod
    def of(cls, system: SetSystem, score: Evaluation) -> "Plan":
        copies, channels = placement(system, score)
        numbers, sites = np.divmod(copies, max(1, system.n_sets))
        served = FIRST_CHANNEL + numbers if score.channels else np.full(len(sites), SERVED)
        counts, holder = coverage(system, copies, channels)
        states = np.where(counts >= max(score.depth, 2), INTERFERED, np.minimum(counts, SERVED))
        states[states == SERVED] = served[holder[states == SERVED]]
        return cls(score, sites, served, states.astype(np.uint8))


class Standing(NamedTuple):
    """The sites that stand out whichever plan is shown. One that is both is drawn as existing."""

    existing: Longs
    required: Longs

    @classmethod
    def of(cls, answer: Answer, siting: SiteSystem, included: Iterable[Any]) -> "Standing":
        existing = np.zeros(0, np.int64) if siting.existing is None else siting.existing
        if isinstance(answer, Result) and answer.baseline is not None:
            existing = siting.find(answer.baseline.selected, "selected")
        return cls(existing, siting.find(included, "included"))


class Palette:
    """The colour and the name of each state."""

    def __init__(self, score: Evaluation, words: Words) -> None:
        self.channels = [plain(name, _LONGEST_NAME) for name in score.channels]
        self.colours = [NEVER, ONCE, MORE, *(CHANNELS[at % len(CHANNELS)] for at in range(len(self.channels)))]
        self.names = [*words.states, *(f"{words.states[SERVED]} on channel {name}" for name in self.channels)]
        self.repeats = len(self.channels) > len(CHANNELS)
        """Whether channels share colours, so that each site must show its channel's name."""

    @property
    def caption(self) -> list[str]:
        """The sentences that explain the colours of channels."""
        if not self.channels:
            return []
        more = ["Colours repeat, so sites also show their channel's name, where there is room."] if self.repeats else []
        return ["Each site, and the clients that it has alone, take the colour of its channel.", *more]

    def channel(self, state: int) -> str:
        return self.channels[state - FIRST_CHANNEL]

    def served(self) -> list[tuple[str, str]]:
        """For a legend, the label and the colour of each kind of served client."""
        if not self.channels:
            return [(self.names[SERVED], ONCE)]
        entries = []
        for at, colour in enumerate(CHANNELS[: len(self.channels)]):
            names = self.channels[at :: len(CHANNELS)]
            listed = ", ".join(names if len(names) <= _MOST_NAMED else [*names[: _MOST_NAMED - 1], "…"])
            entries.append((f"Channel{'s' if len(names) > 1 else ''} {listed}", colour))
        return entries


def main_states(cells: Longs, states: Longs, weights: Floats, n_cells: int) -> Longs:
    """The state that has the most weight in each cell. Channels do not split the vote of the served."""
    weights = weights + 1e-300  # Clients that weigh nothing still have a state.
    kinds = np.where(states >= FIRST_CHANNEL, SERVED, states)
    sums = np.bincount(FIRST_CHANNEL * cells + kinds, weights, FIRST_CHANNEL * n_cells)
    main, most = sums.reshape(n_cells, FIRST_CHANNEL).argmax(axis=1), np.zeros(n_cells)
    served = main == SERVED
    for state in np.unique(states[states >= FIRST_CHANNEL]):
        held = np.bincount(cells[states == state], weights[states == state], n_cells)
        main[served & (held > most)], most = state, np.maximum(most, held)
    return main
