"""UniqueGreedySize: Algorithm 3 of the paper."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from uniqcover.approx import greedy, greedy_freq
from uniqcover.approx.collection import Choice, Collection
from uniqcover.approx.ratios import beta
from uniqcover.approx.running import optional_epsilon, problem_of, run
from uniqcover.base.arrays import Longs
from uniqcover.base.selection import Selection
from uniqcover.result import Result


def unique_greedy_size(
    data: Any,
    k: int | None = None,
    *,
    weights: Any = None,
    exclude: Selection = (),
    epsilon: float | None = None,
    inner_epsilon: float | None = None,
) -> Result:
    """Drop the sets that cover nothing alone. Keep the rest if they are many; else run `unique_greedy_freq` on them.

    For sets of at most d elements, ``value >= min(epsilon, (1 - epsilon) beta(d, inner_epsilon)) coverage``. At the
    paper's errors, the defaults, that is ``coverage / (1 + 1 / beta(d))``. With a limit ``k`` the collection is what
    greedy maximum coverage picks, and the ratio to the optimum is ``1 - 1/e`` times as much. Unequal weights void
    the guarantee. Takes O(N (d + log m)) time for N memberships at worst.

    The other arguments are those of `uniqcover.solve`.

    Cervenjak, Gan, Umboh and Wirth, "Maximum Unique Coverage on Streams: Improved FPT Approximation Scheme and
    Tighter Space Lower Bound", Algorithm 3.

    >>> result = unique_greedy_size([range(0, 30), range(2, 32)])
    >>> result.selected, result.value
    ([1], 30)
    """
    algorithm = partial(
        choose, epsilon=optional_epsilon(epsilon), inner_epsilon=optional_epsilon(inner_epsilon, "inner_epsilon")
    )
    return run(problem_of(data, k, weights, exclude), algorithm, "unique-greedy-size")


def choose(collection: Collection, epsilon: float | None = None, inner_epsilon: float | None = None) -> Choice:
    """The default ``epsilon`` makes the two cases promise the same."""
    d = collection.max_size
    inner_ratio = beta(d, inner_epsilon)
    epsilon = epsilon or 1 / (1 / (inner_ratio or beta(d)) + 1)
    return by_size(collection, epsilon, lambda rare: greedy_freq.choose(rare, d, inner_epsilon).sets, inner_ratio)


def by_size(collection: Collection, epsilon: float, inner: Callable[[Collection], Longs], inner_ratio: float) -> Choice:
    """Reduce a bound d on size to a bound d on frequency, under which ``inner`` achieves ``inner_ratio``."""
    d = collection.max_size
    kept = greedy.needed(collection)
    if d <= 1:
        return Choice(kept, 1.0)
    minimal = collection.take(kept)
    if len(minimal) < epsilon * np.count_nonzero(minimal.frequencies):
        kept = kept[inner(minimal.within(minimal.frequencies <= d))]
    return Choice(kept, min(epsilon, (1 - epsilon) * inner_ratio) if collection.unweighted else 0.0)
