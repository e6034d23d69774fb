"""The best of the paper's three polynomial-time algorithms."""

from typing import Any

from uniqcover.approx import greedy, greedy_freq, greedy_size
from uniqcover.approx.collection import Choice, Collection
from uniqcover.approx.running import problem_of, run
from uniqcover.base.selection import Selection
from uniqcover.result import Result


def best_of_three(data: Any, k: int | None = None, *, weights: Any = None, exclude: Selection = ()) -> Result:
    """Run `unique_greedy`, `unique_greedy_freq` and `unique_greedy_size`, and keep the highest value.

    For a collection of l sets, ``value >= coverage / phi(l, r, d)``, leaving d out under unequal weights. With a limit
    ``k`` the collection is what greedy maximum coverage picks, and ``value >= (1 - 1/e) optimum / phi(k, r, d)``.
    Takes the time of the three together. The arguments are those of `uniqcover.solve`.

    Cervenjak, Gan, Umboh and Wirth, "Maximum Unique Coverage on Streams: Improved FPT Approximation Scheme and
    Tighter Space Lower Bound", Section 3.3.

    >>> best_of_three([{1, 2, 3, 4}, {1, 2, 3, 5}, {1, 2, 3}]).value
    4
    """
    return run(problem_of(data, k, weights, exclude), choose, "best-of-three")


def choose(collection: Collection) -> Choice:
    """The best choice earns the best of the three promises."""
    choices = [algorithm.choose(collection) for algorithm in (greedy, greedy_freq, greedy_size)]
    best = max(choices, key=lambda choice: collection.take(choice.sets).unique_coverage)
    return Choice(best.sets, max(choice.ratio for choice in choices))
