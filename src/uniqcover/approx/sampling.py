"""The baselines of Demaine, Feige, Hajiaghayi and Salavatipour, which keep each set at random."""

from functools import partial
from typing import Any

import numpy as np

from uniqcover.approx.collection import Choice, Collection
from uniqcover.approx.greedy_size import by_size
from uniqcover.approx.ratios import demaine_phi
from uniqcover.approx.running import problem_of, run
from uniqcover.base.checks import whole_number
from uniqcover.base.selection import Selection
from uniqcover.result import Result


def demaine(data: Any, k: int | None = None, *, weights: Any = None, exclude: Selection = (), seed: int = 0) -> Result:
    """Find the heaviest class of elements with frequency in ``[2^i, 2^(i+1))``, and keep each set with chance 2^-i.

    For a collection of maximum frequency r, ``value >= coverage / (10.66 ln(r + 1))``, with or without weights. The
    theorem gives that in expectation; here a draw that falls short is repeated, so it holds for every run. With a
    limit ``k`` the collection is what greedy maximum coverage picks, and the ratio to the optimum is ``1 - 1/e``
    times as much. A draw takes linear time. The arguments are those of `uniqcover.solve`.

    Demaine, Feige, Hajiaghayi and Salavatipour, "Combination Can Be Hard: Approximability of the Unique Coverage
    Problem", Theorem 4.1, reconstructed to match the ratio that Cervenjak, Gan, Umboh and Wirth quote.

    >>> demaine([{1, 2}, {3, 4}, {4, 5}]).value
    4
    """
    algorithm = partial(choose, seed=whole_number(seed, "the seed"))
    return run(problem_of(data, k, weights, exclude), algorithm, "demaine")


def demaine_size(
    data: Any, k: int | None = None, *, weights: Any = None, exclude: Selection = (), seed: int = 0
) -> Result:
    """`unique_greedy_size` with ``epsilon = 1/2``, and with `demaine` in the place of `unique_greedy_freq`.

    For sets of at most d elements, ``value >= coverage / (21.32 ln(d + 1))``. Unequal weights void the guarantee.
    The limit, the time and the source (Theorem 4.2) are as for `demaine`.

    >>> demaine_size([{1, 2}, {2}, {3}]).selected
    [0, 2]
    """
    algorithm = partial(choose_by_size, seed=whole_number(seed, "the seed"))
    return run(problem_of(data, k, weights, exclude), algorithm, "demaine-size")


def choose(collection: Collection, seed: int = 0) -> Choice:
    """A draw covers each element of the class once with probability above 2/e^2, so few draws are needed."""
    covered = collection.frequencies > 0
    classes = np.log2(collection.frequencies[covered]).astype(np.int64)
    heaviest = int(np.bincount(classes, collection.weights[covered], minlength=1).argmax())
    ratio = 1 / demaine_phi(collection.max_frequency)
    rng = np.random.default_rng(seed)
    while True:
        kept = np.flatnonzero(rng.random(len(collection)) < 2.0**-heaviest)
        if collection.take(kept).unique_coverage >= ratio * collection.coverage:
            return Choice(kept, ratio)


def choose_by_size(collection: Collection, seed: int = 0) -> Choice:
    """Theorem 4.2."""
    return by_size(collection, 0.5, lambda rare: choose(rare, seed).sets, 1 / demaine_phi(collection.max_size))
