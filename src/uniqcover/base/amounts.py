"""Weights and costs: checking them, lining them up with ids, and adding them without error."""

import itertools
import math
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

import numpy as np

from uniqcover.base.arrays import Amounts, Floats, Longs
from uniqcover.base.labels import Labels
from uniqcover.base.masks import first_where, is_series
from uniqcover.errors import InputError, notice, quoted

LARGEST_AMOUNT = 1e100
"""Far above any real weight or cost, and far enough below the largest float that no sum overflows."""

FLOAT_LIMIT = 2**53
"""A float holds every whole number up to this one."""
_LARGEST_COUNT = 2.0**63
"""A float from here up, such as 1e30, is taken as a measurement: nobody meant its last digits."""

OWNER = {"weight": "element", "cost": "set", "group": "set", "channel": "set"}
"""What each kind of value describes."""


def amount(value: Any, what: str) -> float:
    """``value`` as a float, or an error that calls it ``what``."""
    if not isinstance(value, Real | Decimal | np.bool_):
        raise InputError(f"{what} is {quoted(value)}, which is not a number")
    if isinstance(value, np.generic):  # A narrow float would overflow in the comparison.
        value = value.item()
    if value != value or not 0 <= value <= LARGEST_AMOUNT:
        raise InputError(f"{what} is {value}; it must be finite, not negative, and at most {LARGEST_AMOUNT:g}")
    return float(value)


def exact_amount(value: Any, what: str) -> int | float:
    """As `amount`, but a whole number keeps all its digits."""
    rough = amount(value, what)
    counted = isinstance(value, Rational | Decimal) or rough < _LARGEST_COUNT
    return int(value) if counted and rough >= FLOAT_LIMIT and value == int(value) else rough


def exact_amounts(given: Any, rough: Floats) -> Amounts:
    """``rough``, which is ``given`` as floats; or, if they are whole and that may have lost digits, exact integers."""
    if rough.max(initial=0) < FLOAT_LIMIT or (rough != np.floor(rough)).any():
        return rough
    numbers = [exact_amount(number, "an amount") for number in given]
    if any(isinstance(number, float) and number >= FLOAT_LIMIT for number in numbers):
        return rough
    return np.array([int(number) for number in numbers], object)


def aligned(given: Any, labels: Labels, kind: str) -> Amounts:
    """One ``kind`` ("weight" or "cost") for each label, from a mapping by id or a sequence in the labels' order."""
    owner = OWNER[kind]
    if hasattr(given, "items"):
        return _from_mapping(given, labels, kind)
    numbers = np.asarray(given)
    if numbers.dtype.kind not in "biufO" or numbers.shape != (len(labels),):
        raise InputError(f"{kind}s must map each {owner} to a number, or list {len(labels):,} numbers in {owner} order")
    if numbers.dtype == object:
        numbers = np.array([amount(x, f"the {kind} of {owner} {quoted(labels[i])}") for i, x in enumerate(numbers)])
    numbers = numbers.astype(np.float64)
    if (position := first_where(~((numbers >= 0) & (numbers <= LARGEST_AMOUNT)))) is not None:
        amount(numbers[position], f"the {kind} of {owner} {quoted(labels[position])}")
    return exact_amounts(given if isinstance(given, list | tuple) else np.asarray(given), numbers)


def _from_mapping(given: Any, labels: Labels, kind: str) -> Amounts:
    owner = OWNER[kind]
    ids = [label for label, _ in given.items()]
    numbers = np.array([amount(number, f"the {kind} of {owner} {quoted(label)}") for label, number in given.items()])
    positions = labels.positions(ids)
    found = positions >= 0
    if is_series(given):
        _check_index(given.index, positions, labels, kind)
    if not found.all():
        example = quoted(ids[int(np.argmin(found))])
        notice(f"{int((~found).sum()):,} of {len(ids):,} {kind}s match no {owner} and were ignored, such as {example}")
    matched = exact_amounts((pair[1] for pair in itertools.compress(given.items(), found)), numbers[found])
    result = np.ones(len(labels), matched.dtype)
    result[positions[found]] = matched
    if len(clashes := np.flatnonzero(found)[result[positions[found]] != matched]):
        raise InputError(f"{owner} {quoted(ids[clashes[0]])} is given two different {kind}s")
    return result


def _check_index(index: Any, positions: Longs, labels: Labels, kind: str) -> None:
    """A Series is matched by label, as in pandas. Refuse or remark where its labels seem not to be the ids."""
    owner, found = OWNER[kind], positions >= 0
    missing = np.flatnonzero(np.bincount(positions[found], minlength=len(labels)) == 0)
    row_numbers = index.name is None and index.dtype.kind in "iu" and len(index) == len(labels)
    by_order = f"pass series.to_numpy() if it is in the order of the {owner}s"
    if len(missing) and not found.all() and (row_numbers or not found.any()):
        stray = quoted(index.tolist()[np.argmin(found)])
        raise InputError(
            f"the {kind}s are a Series whose index holds {stray} but not the {owner} "
            f"{quoted(labels[missing[0]])}; index it by the {owner}s' ids, as in frame.set_index(ids)[{kind}s], or "
            f"{by_order}"
        )
    if len(missing):
        notice(
            f"{len(missing):,} of {len(labels):,} {owner}s are not in the index of the {kind}s and count as 1, "
            f"such as {quoted(labels[missing[0]])}"
        )
    elif row_numbers and labels.are_positions and not index.is_monotonic_increasing:
        notice(f"the {kind}s were matched to the numbered {owner}s by their index, which is out of order; {by_order}")


def is_whole(numbers: Amounts | None) -> bool:
    """Whether every number is a whole one that is held exactly. No numbers means that all are 1."""
    if numbers is None or numbers.dtype == object:
        return True
    return bool(((numbers == np.floor(numbers)) & (numbers <= FLOAT_LIMIT)).all())


def total(numbers: Amounts, whole: bool) -> int | float:
    """The exact sum: an integer of any size for whole numbers, otherwise correctly rounded."""
    if not whole:
        return math.fsum(numbers.tolist())
    if numbers.dtype == object:
        return sum(numbers.tolist())
    exact = numbers.astype(np.int64)
    return (int((exact >> 30).sum()) << 30) + int((exact & (2**30 - 1)).sum())


def exact_sum(numbers: Amounts) -> Fraction:
    """The sum with no rounding at all."""
    if numbers.dtype == object:
        return Fraction(sum(numbers.tolist()))
    terms, exact = numbers.tolist(), Fraction(0)
    while subproblem := math.fsum(terms):
        exact += Fraction(subproblem)
        terms.append(-subproblem)
    return exact
