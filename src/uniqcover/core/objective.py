"""What an element is worth, by the number of chosen sets that hold it. Every gain is derived from this table."""

import itertools
import math
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Rational, Real
from typing import Any, Self

import numpy as np

from uniqcover.base.amounts import exact_sum
from uniqcover.base.arrays import Amounts, Longs
from uniqcover.base.checks import whole_number
from uniqcover.errors import InputError, option, quoted

LOWEST_CREDIT = -(10**6)
MOST_DEPTH = 1000
_SIMPLE_DENOMINATOR = 10**6
"""A float that is the nearest one to a fraction this simple, as 0.1 and 1/3 are, stands for that fraction."""
_FINEST_DENOMINATOR = 2**32
"""Finer credits are rounded up to this. Each bit of it is one that the weights cannot use."""


@dataclass(frozen=True)
class Objective:
    """An element that c chosen sets hold earns ``shares[c]`` of its weight. The last entry repeats."""

    shares: tuple[Fraction, ...] = (Fraction(0), Fraction(1), Fraction(0))

    @classmethod
    def checked(cls, overlap_credit: Any, depth: int | None = 1) -> Self:
        """From the count at which an element earns its weight, and the user's credits for the counts after that."""
        depth = 1 if depth is None else whole_number(depth, option("depth"), 1)
        if depth > MOST_DEPTH:
            raise InputError(f"{option('depth')} is {depth:,}; it can be at most {MOST_DEPTH:,}")
        overlap_credit = 0 if overlap_credit is None else overlap_credit
        if isinstance(overlap_credit, np.ndarray):
            overlap_credit = overlap_credit.tolist()
        listed = isinstance(overlap_credit, Iterable) and not isinstance(overlap_credit, str | bytes | Mapping | Set)
        shares = [Fraction(0), Fraction(1), *map(_share, overlap_credit if listed else [overlap_credit])]
        if len(shares) == 2:
            raise InputError("the overlap credit is empty; give a number, or one for each count from two up")
        for earlier, later in itertools.pairwise(shares[1:]):
            if later > earlier:
                raise InputError(f"the overlap credit may never rise, but {float(later):g} follows {float(earlier):g}")
        while shares[-1] == shares[-2]:
            shares.pop()
        return cls((Fraction(0),) * (depth - 1) + tuple(shares))

    @property
    def depth(self) -> int:
        """How many sets an element needs before it earns anything. The shares never rise after that."""
        return self.shares.index(1)

    @property
    def credits(self) -> tuple[int | float, ...]:
        """The shares beyond the depth, as the user would give them."""
        return tuple(
            int(c) if c.denominator == 1 else float(c) for c in self.shares[self.depth + 1 :] or self.shares[-1:]
        )

    @cached_property
    def denominator(self) -> int:
        """What a whole weight is worth in `table`."""
        return min(math.lcm(*(share.denominator for share in self.shares)), _FINEST_DENOMINATOR)

    @cached_property
    def table(self) -> tuple[int, ...]:
        """The shares as whole numbers, none of them too low."""
        return tuple(math.ceil(share * self.denominator) for share in self.shares)

    @property
    def exact(self) -> bool:
        """Whether `table` lost nothing."""
        return all(self.denominator % share.denominator == 0 for share in self.shares)

    def rounded_up(self, denominator: int) -> Self:
        """An objective in coarser steps, under which no choice is worth less."""
        return type(self)(tuple(Fraction(math.ceil(share * denominator), denominator) for share in self.shares))

    def earned(self, weights: Amounts, counts: np.ndarray) -> Fraction:
        """Exactly what elements of these weights earn at these counts."""
        counts = np.minimum(counts, self.last_count)
        present = np.flatnonzero(np.bincount(counts)).tolist()
        return sum((self.shares[c] * exact_sum(weights[counts == c]) for c in present if self.shares[c]), Fraction(0))

    @property
    def last_count(self) -> int:
        """The count from which further sets change nothing."""
        return len(self.shares) - 1

    def worth(self, counts: np.ndarray) -> Longs:
        """For each count, what a unit of weight earns on the scale of `table`."""
        return np.array(self.table, np.int64)[np.clip(counts, 0, self.last_count)]

    def add_gain(self, counts: np.ndarray) -> Longs:
        """For each count, what a unit of weight gains when one more set holds it."""
        return self.worth(counts + 1) - self.worth(counts)

    def drop_gain(self, counts: np.ndarray) -> Longs:
        """For each count, what a unit of weight gains when one of its sets leaves."""
        return self.worth(counts - 1) - self.worth(counts)


def _share(credit: Any) -> Fraction:
    if isinstance(credit, np.generic):
        credit = credit.item()
    if isinstance(credit, bool) or not isinstance(credit, Real | Decimal):
        raise InputError(f"the overlap credit {quoted(credit)} is not a number; give one such as 0.5, or a list")
    if credit != credit or not LOWEST_CREDIT <= credit <= 1:  # type: ignore[operator]
        raise InputError(f"the overlap credit is a share of at most 1 and at least {LOWEST_CREDIT:,}, not {credit}")
    if isinstance(credit, Rational | Decimal):
        return Fraction(credit)
    exact = Fraction(float(credit))
    simple = exact.limit_denominator(_SIMPLE_DENOMINATOR)
    return simple if float(simple) == credit else exact


UNIQUE = Objective()
"""Unique coverage: an element earns its weight when exactly one set holds it."""
