"""The published algorithms for unique coverage, one a file, to be read beside the paper.

Cervenjak, Gan, Umboh and Wirth, "Maximum Unique Coverage on Streams: Improved FPT Approximation Scheme and Tighter
Space Lower Bound" (2024, arXiv:2407.09368). Throughout, m is the number of sets, k the limit, r the most sets that hold
one element, d the size of the largest set, and H the harmonic numbers. A kernel is the paper's: the largest sets, kept
in place of the input. Ties go to the lowest index. The theorems hold for "exactly once" alone, so the algorithms count
that themselves and take no other objective. Elements of weight 0 are ignored.

The code departs from the printed pseudocode in these ways.

- **UniqueGreedy** is a loop with a tournament tree, as the recursion would be m calls deep and take quadratic time. It
  decides ``unique * H(l) >= cover`` in fractions when floats are too close, since the two sides can be exactly equal.
- **UniqueGreedyFreq** opens groups as it needs them, where the paper makes all in advance: 1.5 billion at r = 1000.
  Fewer groups only improve the ratio. It bounds the search for a group, which on dense data makes more groups and can
  move the value a little either way. It tracks groups by index, as two can have the same cover. At r <= 1, where the
  formulas fail and the sets are disjoint, it returns every set.
- **UniqueGreedySize** removes a set that covers nothing uniquely. The loop's printed condition, that T is empty, is a
  misprint; the prose and the proof mean this. It measures d before removing sets, and calls UniqueGreedyFreq with r = d
  and the constants 9.28 and 5.61, which the paper leaves open. At d <= 1 it returns the pruned collection.
- **UniqueTopSets** solves the kernel by branch and bound: at k = r = 5 and epsilon = 0.1 there are 3e12 subsets to
  enumerate. It ranks sets by total weight, and leaves d out of phi under weights, where no bound in d holds.
- **Demaine et al.** is reconstructed from the ratios that the paper quotes. It repeats a draw that falls short, because
  the theorem holds only on average and ``guarantee`` must hold for the run at hand.
"""

import importlib
from typing import TYPE_CHECKING, Any

from uniqcover.approx.ratios import KernelSizes, beta, kernel_sizes, phi

if TYPE_CHECKING:
    from uniqcover.approx.best import best_of_three
    from uniqcover.approx.greedy import unique_greedy
    from uniqcover.approx.greedy_freq import unique_greedy_freq
    from uniqcover.approx.greedy_size import unique_greedy_size
    from uniqcover.approx.sampling import demaine, demaine_size
    from uniqcover.approx.top_sets import mcgregor_tench_vu, unique_top_sets

__all__ = [
    "KernelSizes",
    "best_of_three",
    "beta",
    "demaine",
    "demaine_size",
    "kernel_sizes",
    "mcgregor_tench_vu",
    "phi",
    "unique_greedy",
    "unique_greedy_freq",
    "unique_greedy_size",
    "unique_top_sets",
]

# The algorithms need Numba, which is slow to import, so each is loaded when it is first named.
_MODULES = {
    "best_of_three": "best",
    "demaine": "sampling",
    "demaine_size": "sampling",
    "mcgregor_tench_vu": "top_sets",
    "unique_greedy": "greedy",
    "unique_greedy_freq": "greedy_freq",
    "unique_greedy_size": "greedy_size",
    "unique_top_sets": "top_sets",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
