"""One run of one heuristic on one model. Each yields its work a slice at a time, and leaves its best in the cover."""

from collections.abc import Iterator

import numpy as np

from uniqcover.model import Model
from uniqcover.search.annealing import flip_moves, swap_moves
from uniqcover.search.chance import Dice
from uniqcover.search.cover import Cover, gains
from uniqcover.search.tabu import new_tabu, tabu_moves

_SLICE = 1_000_000
_CALL = 5_000
"""The work of calling a kernel."""


def anneal(
    model: Model, cover: Cover, dice: Dice, work: int, hot: float, cold: float, fine: float, *, flips: bool
) -> Iterator[int]:
    """Cool from ``hot`` to ``cold`` and then quench. The fine is steered so that the budget is kept half the time."""
    moves, scratch = (flip_moves, gains(model, cover)) if flips else (swap_moves, np.zeros_like(cover.drop))
    slices, usual = max(12 if not model.budget else 30, work // _SLICE), fine
    for turn in range(slices):
        temperature = hot * (cold / hot) ** (turn / slices) if turn < slices - 1 else cold / 100
        over = moves(model, cover, scratch, dice, temperature, fine, 1 + work // slices)
        fine = min(max(fine * 2 ** (over - 0.5), usual / 1e3), usual * 1e3)
        yield _CALL + work // slices


def tabu_search(model: Model, cover: Cover, dice: Dice, work: int, tenure: int, rate: float) -> Iterator[int]:
    tabu, slices = new_tabu(model, cover, rate), 1 + work // _SLICE
    for _ in range(slices):
        tabu_moves(model, cover, tabu, dice, tenure, 1 + work // slices)
        yield _CALL + work // slices
