"""Runs the heuristics in turn, each on a small promising part of the model."""

from collections.abc import Iterator

import numpy as np

from uniqcover.arrays import Longs
from uniqcover.bounds.reductions import restrict
from uniqcover.knowledge import Knowledge
from uniqcover.model import Model, top
from uniqcover.search.chance import new_dice
from uniqcover.search.cover import new_cover
from uniqcover.search.runs import anneal, tabu_search


class Searcher:
    """One thread's search."""

    def __init__(self, model: Model, known: Knowledge, rng: np.random.Generator) -> None:
        self.model, self.known, self.rng, self.dice = model, known, rng, new_dice(rng)
        self.steps = self._work()

    def _work(self) -> Iterator[int]:
        model, known, rng = self.model, self.known, self.rng
        length = min(5_000_000, 2000 * model.size)
        while True:
            count = int((len(known.chosen) + 20) * rng.choice([8, 30, 100]))
            core: Longs = np.union1d(top(known.promise, count), known.chosen)
            part = restrict(model, core)
            cover = new_cover(part.model, np.searchsorted(core, known.chosen), part.model.holders())
            gained = max(1, known.value - model.constant)
            hot, rate = gained / max(1, len(known.chosen)) * rng.choice([0.15, 0.05]), gained / max(1, model.budget)
            if rng.random() < 0.3:
                run = tabu_search(part.model, cover, self.dice, length, 10, rate / 2)
            else:
                flips = len(known.chosen) < 0.8 * model.k and rng.random() < 0.7
                run = anneal(part.model, cover, self.dice, length, hot, hot / 10, rate, flips=flips)
            yield 10 * part.model.size
            for work in run:
                value, chosen = cover.best_choice
                known.offer(value, part.lift(chosen))
                yield work
            length = int(length * 1.15)
