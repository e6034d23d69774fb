"""Weights and costs as 64-bit integers, so that the search never drifts and comparisons are exact.

Whole numbers and short decimals convert exactly. Anything else is rounded in the direction that can only loosen a
bound: weights up, and costs down.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from uniqcover.base.amounts import is_whole, total
from uniqcover.base.arrays import Amounts, Floats, Longs

_BITS = 60
"""Scaled totals stay below 2**60, which leaves kernels room for differences and markers."""


class Scale(NamedTuple):
    """What one scaled unit is worth, and whether the scaling lost nothing."""

    unit: Fraction
    exact: bool


def spare_bits(count: int, factor: int) -> int:
    """The bits left over when so many weights, each rounded up to 1 at least, are multiplied by ``factor``."""
    return _BITS - 1 - (factor - 1).bit_length() - count.bit_length()


def scale_weights(weights: Amounts, factor: int = 1) -> tuple[Longs, Scale]:
    """Whole numbers that are at least ``weights / unit``, and leave room to be multiplied by ``factor``."""
    bits = _BITS - (factor - 1).bit_length()
    if weights.dtype == object:
        unit, exact = _whole_unit(weights, bits)
        return (-(-weights // unit)).astype(np.int64), Scale(Fraction(unit), exact)
    rough = float(weights.sum())
    decimals = _as_decimals(weights)
    if decimals is not None:
        numbers, power = decimals
        divisor = int(np.gcd.reduce(numbers)) or 1
        if total(numbers, whole=True) // divisor < 2**bits:
            return numbers // divisor, Scale(Fraction(divisor, power), True)
    shift = bits - 1 - math.frexp(rough)[1]
    numbers = np.maximum(np.ceil(np.ldexp(weights, shift)), weights > 0).astype(np.int64)
    return numbers, Scale(Fraction(2) ** -shift, False)


def scale_costs(costs: Amounts, budget: int | float) -> tuple[Longs, int, Scale]:
    """Whole costs and a whole budget. A fractional total may pass the budget by 1e-12 of it, so 0.1 + 0.2 fits 0.3."""
    if is_whole(costs):
        return _scale_whole_costs(costs, math.floor(budget))
    affordable = costs <= budget * (1 + 1e-12)
    kept = np.where(affordable, costs, 0)
    rough = float(kept.sum())
    budget = min(budget, 2 * rough)
    decimals = _as_decimals(kept)
    if decimals is not None and rough * decimals[1] < 2.0 ** (_BITS - 1):
        numbers, power = decimals
        limit = math.floor(budget * power * (1 if power == 1 else 1 + 1e-12))
        scale = Scale(Fraction(1, power), True)
    else:
        shift = _BITS - 2 - math.frexp(rough)[1]
        numbers = np.floor(np.ldexp(kept, shift)).astype(np.int64)
        limit = math.floor(math.ldexp(budget, shift) * (1 + 1e-12))
        scale = Scale(Fraction(2) ** -shift, False)
    return np.where(affordable, numbers, limit + 1), limit, scale


def _scale_whole_costs(costs: Amounts, budget: int) -> tuple[Longs, int, Scale]:
    if costs.dtype != object:
        costs = costs.astype(np.int64)
    affordable = costs <= min(budget, int(costs.max(initial=0)))
    kept = np.where(affordable, costs, 0)
    unit, exact = _whole_unit(kept, _BITS - 1)
    limit = min(budget, 2 * int(total(kept, whole=True))) // unit
    return np.where(affordable, (kept // unit).astype(np.int64), limit + 1), limit, Scale(Fraction(unit), exact)


def _whole_unit(numbers: Amounts, bits: int) -> tuple[int, bool]:
    """A unit in which whole numbers total less than ``2**bits``, and whether it divides them all."""
    sum_of_all, divisor = int(total(numbers, whole=True)), int(np.gcd.reduce(numbers)) or 1
    if sum_of_all // divisor < 2**bits:
        return divisor, True
    return 2 ** (sum_of_all.bit_length() - bits + 1), False


def _as_decimals(numbers: Floats) -> tuple[Longs, int] | None:
    """The numbers times the smallest power of ten that makes them all whole, and that power."""
    if is_whole(numbers):
        return numbers.astype(np.int64), 1
    for power in (10**digits for digits in range(1, 10)):
        scaled = np.rint(numbers * power)
        if scaled.max() > 1e15:
            break
        if (scaled / power == numbers).all():
            return scaled.astype(np.int64), power
    return None
