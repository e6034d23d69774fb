"""The instances behind the streaming lower bound (Cervenjak, Gan, Umboh and Wirth, Section 5).

The universe is k blocks, and every set holds a share t/k of block t. Each index has a sunflower of k sets, one for
each player, whose overlap is all in its core. A YES stream holds one whole sunflower, and a NO stream at most one set
of each. Set by set the two look alike, so an algorithm in small space cannot tell them apart.
"""

import math
from collections.abc import Iterator

import numpy as np

from uniqcover.base.amounts import amount
from uniqcover.base.arrays import Longs
from uniqcover.base.checks import whole_number
from uniqcover.errors import InputError

MOST_ELEMENTS = 200_000_000
"""One shuffle of the universe is held at a time."""


class HardInstance:
    """A stream of ``m`` sets over the elements 1 to n: those of the first player, then the second, and so on.

    These are the instances behind the streaming lower bound of Cervenjak, Gan, Umboh and Wirth. Iterating gives each
    set as an array, the same each time, so `uniqcover.solve` and `uniqcover.solve_stream` take it.

    Args:
        k: The number of players, and the limit to solve with.
        m: The number of sets.
        a: Scales the universe. By default the theorem's ``k ln m + ln(20 k)``.
        yes: Whether k sets that fit together are planted. The two streams of a seed differ only at `planted`.
        seed: The same seed gives the same sets, and those of ``uniqcover generate hard``.

    Raises:
        InputError: The universe would be too large to shuffle in memory.

    Examples:
        >>> hard = HardInstance(k=3, m=10, a=6)
        >>> hard.n_elements, hard.set_size, hard.planted_value, len(list(hard))
        (66, 36, 45, 10)
    """

    def __init__(self, k: int, m: int, *, a: float | None = None, yes: bool = True, seed: int = 0) -> None:
        self.k, self.m = whole_number(k, "k", 2), whole_number(m, "m", k)
        self.yes, self.seed = yes, whole_number(seed, "the seed")
        if k * k > MOST_ELEMENTS or m >= 2**63:
            raise InputError(f"k = {k:,} with m = {m:,} is too large to generate")
        self.a = k * math.log(m) + math.log(20 * k) if a is None else amount(a, "a")
        if self.a == 0:
            raise InputError("a must be above 0")
        self._units = {t: max(1, math.ceil(self.a / t)) for t in range(1, k + 1)}
        if self.n_elements > MOST_ELEMENTS:
            raise InputError(f"this needs {self.n_elements:,} elements, above {MOST_ELEMENTS:,}; lower k or a")

    @property
    def n_elements(self) -> int:
        """The size of the universe."""
        return self.k * (self.k - 1) * sum(self._units.values())

    @property
    def set_size(self) -> int:
        """The size of every set."""
        return (self.k - 1) * sum(t * unit for t, unit in self._units.items())

    @property
    def planted_value(self) -> int:
        """What a whole sunflower covers exactly once: at least ``a k^2 (H_k - 1)``."""
        return self.k * sum((self.k - t) * unit for t, unit in self._units.items())

    @property
    def no_ceiling(self) -> float:
        """With the default ``a``, a NO stream's optimum is below this with probability at least 0.95."""
        return self.a * self.k**2 * (1.5 + 3 / math.sqrt(2 * self.k))

    @property
    def planted(self) -> list[int]:
        """Where the sunflower's sets stand in a YES stream, counting from 0. Empty for a NO stream."""
        rng = np.random.default_rng([self.seed, 0])
        turns = map(self._turn, range(self.k))
        return [int(rng.integers(turn.start, turn.stop)) for turn in turns] if self.yes else []

    def __iter__(self) -> Iterator[Longs]:
        planted = self.planted
        for player in range(self.k):
            for position in self._turn(player):
                yield self._set(planted[0] if planted and position == planted[player] else position, player)

    def _turn(self, player: int) -> range:
        return range(player * self.m // self.k, (player + 1) * self.m // self.k)

    def _set(self, index: int, player: int) -> Longs:
        """One player's petal of the sunflower ``index``, and its core. The shuffles depend on the index alone."""
        rng = np.random.default_rng([self.seed, 1, index])
        parts, first = [], 1
        for t, unit in self._units.items():
            block = first + rng.permutation(self.k * (self.k - 1) * unit)
            petal = (self.k - t) * unit
            parts += [block[player * petal : (player + 1) * petal].copy(), block[self.k * petal :].copy()]
            first += len(block)
        return np.sort(np.concatenate(parts))
