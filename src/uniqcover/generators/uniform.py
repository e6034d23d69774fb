"""Random sets with controlled sizes and maximum frequency, in memory that does not grow with the universe.

A set is a slice of a random permutation of all the elements, so it repeats none. A permutation is a keyed bijection,
computed entry by entry and never stored. With a maximum frequency r, the sets are disjoint slices of the same r
permutations; otherwise each set has a permutation of its own.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.checks import whole_number
from uniqcover.errors import InputError

MOST_ELEMENTS = 10**18
LARGEST_SET = 200_000_000
_BATCH = 1 << 19
"""About how many memberships are made at a time. More take fewer calls and more memory, and change a seed's sets."""


class RandomInstance:
    """``m`` sets over the elements 1 to ``n``, their sizes uniform between the two ``sizes``, both included.

    Iterating gives each set as an array, the same each time, so `uniqcover.solve` and `uniqcover.solve_stream` take it.

    Args:
        m: The number of sets.
        n: The size of the universe.
        sizes: The least and the greatest size of a set.
        max_frequency: The most sets that may hold one element.
        seed: The same seed gives the same sets, and those of ``uniqcover generate random``.

    Raises:
        InputError: Such sets do not fit the universe.

    Examples:
        >>> [len(members) for members in RandomInstance(m=3, n=10, sizes=(4, 4))]
        [4, 4, 4]
    """

    def __init__(
        self, m: int, n: int, *, sizes: tuple[int, int], max_frequency: int | None = None, seed: int = 0
    ) -> None:
        self._m, self._n, self._seed = whole_number(m, "m"), whole_number(n, "n", 1), whole_number(seed, "the seed")
        self._smallest = whole_number(sizes[0], "the smallest size")
        self._largest = whole_number(sizes[1], "the largest size", self._smallest)
        if n > MOST_ELEMENTS or self._largest > LARGEST_SET:
            raise InputError(f"n can be at most {MOST_ELEMENTS:,}, and a set's size at most {LARGEST_SET:,}")
        if self._largest > n:
            raise InputError(f"a set of {self._largest:,} elements does not fit a universe of {n:,}")
        self._n_permutations = 0
        if max_frequency is not None and whole_number(max_frequency, "the maximum frequency", 1) < m:
            self._n_permutations = max_frequency
            for _ in self._slices():  # Run out of elements now, and not after gigabytes have been written.
                pass

    def batches(self) -> Iterator[tuple[Longs, Longs]]:
        """Some sets at a time, as row offsets and members. This is far quicker than a set at a time."""
        from uniqcover.generators.permutations import draw

        salt = int(np.random.default_rng([self._seed, 1]).integers(2**62))
        for sizes, permutations, starts in self._slices():
            offsets = np.concatenate([[0], np.cumsum(sizes)])
            yield offsets, draw(offsets, permutations + salt, starts, self._n, max(6, (self._n - 1).bit_length()))

    def __iter__(self) -> Iterator[Longs]:
        for offsets, members in self.batches():
            yield from (members[start:stop] for start, stop in itertools.pairwise(offsets))

    def _slices(self) -> Iterator[tuple[Longs, Longs, Longs]]:
        """Each set's size, its permutation, and where in the permutation it starts."""
        from uniqcover.generators.permutations import assign_slices

        rng = np.random.default_rng([self._seed, 0])
        used = np.zeros(self._n_permutations, np.int64)
        step = max(1, _BATCH // max(1, self._largest))
        for first in range(0, self._m, step):
            sizes = rng.integers(self._smallest, self._largest + 1, min(step, self._m - first))
            permutations, starts = np.arange(first, first + len(sizes)), np.zeros_like(sizes)
            if self._n_permutations:
                permutations = rng.integers(self._n_permutations, size=len(sizes))
                if not assign_slices(sizes, permutations, starts, used, self._n):
                    raise InputError(
                        f"{self._m:,} sets of these sizes do not fit {self._n:,} elements with each in at most "
                        f"{self._n_permutations:,}; raise n or the maximum frequency"
                    )
            yield sizes, permutations, starts
