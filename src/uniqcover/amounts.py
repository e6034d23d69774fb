"""Weights and costs: checking them, lining them up with ids, and adding them without error."""

import math
from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from uniqcover.arrays import Floats
from uniqcover.errors import InputError, notice, quoted
from uniqcover.labels import Labels

LARGEST_AMOUNT = 1e100
"""Far above any real weight or cost, and far enough below the largest float that no sum overflows."""

_OWNER = {"weight": "element", "cost": "set"}


def amount(value: Any, what: str) -> float:
    """``value`` as a float, or an error that calls it ``what``."""
    if not isinstance(value, Real | Decimal | np.bool_):
        raise InputError(f"{what} is {quoted(value)}, which is not a number")
    if isinstance(value, np.generic):  # A narrow float would overflow in the comparison.
        value = value.item()
    if value != value or not 0 <= value <= LARGEST_AMOUNT:
        raise InputError(f"{what} is {value}; it must be finite, not negative, and at most {LARGEST_AMOUNT:g}")
    return float(value)


def aligned(given: Any, labels: Labels, kind: str) -> Floats:
    """One ``kind`` ("weight" or "cost") for each label, from a mapping by id or a sequence in the labels' order."""
    owner = _OWNER[kind]
    if hasattr(given, "items"):
        return _from_mapping(given, labels, kind)
    numbers = np.asarray(given)
    if numbers.dtype.kind not in "biuf" or numbers.shape != (len(labels),):
        raise InputError(f"{kind}s must map each {owner} to a number, or list {len(labels):,} numbers in {owner} order")
    numbers = numbers.astype(np.float64)
    for position in np.flatnonzero(~((numbers >= 0) & (numbers <= LARGEST_AMOUNT)))[:1]:
        amount(numbers[position], f"the {kind} of {owner} {quoted(labels[position])}")
    return numbers


def _from_mapping(given: Mapping[Any, Any], labels: Labels, kind: str) -> Floats:
    owner = _OWNER[kind]
    ids = [label for label, _ in given.items()]
    numbers = np.array([amount(number, f"the {kind} of {owner} {quoted(label)}") for label, number in given.items()])
    positions = labels.positions(ids)
    found = positions >= 0
    if not found.all():
        example = quoted(ids[int(np.argmin(found))])
        notice(f"{int((~found).sum()):,} of {len(ids):,} {kind}s match no {owner} and were ignored, such as {example}")
    result = np.ones(len(labels))
    result[positions[found]] = numbers[found]
    for clash in np.flatnonzero(found)[result[positions[found]] != numbers[found]][:1]:
        raise InputError(f"{owner} {quoted(ids[clash])} is given two different {kind}s")
    return result


def is_whole(numbers: Floats | None) -> bool:
    """Whether every number is a whole one that a float holds exactly. No numbers means that all are 1."""
    return numbers is None or bool(((numbers == np.floor(numbers)) & (numbers <= 2.0**53)).all())


def total(numbers: Floats, whole: bool) -> int | float:
    """The exact sum: an integer of any size for whole numbers, otherwise correctly rounded."""
    if not whole:
        return math.fsum(numbers.tolist())
    exact = numbers.astype(np.int64)
    return (int((exact >> 30).sum()) << 30) + int((exact & (2**30 - 1)).sum())
