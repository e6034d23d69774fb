"""Weights and costs: checking them, lining them up with ids, and adding them without error."""

import itertools
import math
from collections.abc import Set
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

import numpy as np

from uniqcover.base.arrays import Amounts, Floats, Longs
from uniqcover.base.labels import Labels
from uniqcover.base.masks import first_where, is_series
from uniqcover.errors import InputError, notice, option, quoted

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


def check_default_weight(default: float, has_weights: bool) -> None:
    """Refuse one that is no amount, or that would be ignored."""
    if amount(default, option("default_weight")) != 1 and not has_weights:
        raise InputError(
            f"{option('default_weight')} is for the elements that {option('weights')} leaves out; give both"
        )


def with_default(numbers: Amounts, default: float | None) -> Amounts:
    """The numbers, and after them the amount of what is given none. That is 1 unless the user says otherwise."""
    last = 1 if default is None else exact_amount(default, option("default_weight"))
    if numbers.dtype == object and last == int(last):
        return np.append(numbers, np.array([int(last)], object))
    rough = np.append(numbers.astype(np.float64), float(last))
    return rough if last < FLOAT_LIMIT else exact_amounts(itertools.chain(numbers, [last]), rough)


def default_cure(kind: str) -> str:
    """The end of a notice that some count as 1."""
    return f"; give {option('default_weight', 0)} to leave them out" if kind == "weight" else ""


def aligned(given: Any, labels: Labels, kind: str, default: float | None = None) -> Amounts:
    """One ``kind`` ("weight" or "cost") for each label, from a mapping by id or a sequence in the labels' order.

    Beside a ``default``, a set of ids gives each of them 1.
    """
    owner = OWNER[kind]
    if isinstance(given, Set) and kind == "weight":
        if default is None:
            raise InputError(
                f"the weights are a set; map each element to a number, or give {option('default_weight', 0)} to count "
                "only these elements"
            )
        given = dict.fromkeys(given, 1)
    if hasattr(given, "items"):
        return _from_mapping(given, labels, kind, default)
    numbers = np.asarray(given)
    if numbers.dtype.kind not in "biufO" or numbers.shape != (len(labels),):
        raise InputError(f"{kind}s must map each {owner} to a number, or list {len(labels):,} numbers in {owner} order")
    if numbers.dtype == object:
        numbers = np.array([amount(x, f"the {kind} of {owner} {quoted(labels[i])}") for i, x in enumerate(numbers)])
    numbers = numbers.astype(np.float64)
    if (position := first_where(~((numbers >= 0) & (numbers <= LARGEST_AMOUNT)))) is not None:
        amount(numbers[position], f"the {kind} of {owner} {quoted(labels[position])}")
    return exact_amounts(given if isinstance(given, list | tuple) else np.asarray(given), numbers)


def _from_mapping(given: Any, labels: Labels, kind: str, default: float | None) -> Amounts:
    owner = OWNER[kind]
    ids = [label for label, _ in given.items()]
    numbers = np.array([amount(number, f"the {kind} of {owner} {quoted(label)}") for label, number in given.items()])
    positions = labels.positions(ids)
    found = positions >= 0
    if is_series(given):
        _check_index(given.index, positions, labels, kind, default)
    elif hasattr(given, "__missing__") and default is None:  # A Counter itself says 0 for what it lacks.
        _remark_on_missing(positions, labels, kind, f"the {type(given).__name__} of")
    if not found.all():
        example = quoted(ids[int(np.argmin(found))])
        notice(f"{int((~found).sum()):,} of {len(ids):,} {kind}s match no {owner} and were ignored, such as {example}")
    matched = exact_amounts((pair[1] for pair in itertools.compress(given.items(), found)), numbers[found])
    places = np.full(len(labels), len(matched))
    places[positions[found]] = np.arange(len(matched))
    result = with_default(matched, default)[places]
    if len(clashes := np.flatnonzero(found)[matched[places[positions[found]]] != matched]):
        raise InputError(f"{owner} {quoted(ids[clashes[0]])} is given two different {kind}s")
    return result


def _left_out(positions: Longs, labels: Labels) -> Longs:
    return np.flatnonzero(np.bincount(positions[positions >= 0], minlength=len(labels)) == 0)


def _remark_on_missing(positions: Longs, labels: Labels, kind: str, holder: str) -> None:
    if len(missing := _left_out(positions, labels)):
        notice(
            f"{len(missing):,} of {len(labels):,} {OWNER[kind]}s are not in {holder} the {kind}s and count as 1, "
            f"such as {quoted(labels[missing[0]])}{default_cure(kind)}"
        )


def _check_index(index: Any, positions: Longs, labels: Labels, kind: str, default: float | None) -> None:
    """A Series is matched by label, as in pandas. Refuse or remark where its labels seem not to be the ids."""
    owner, found, missing = OWNER[kind], positions >= 0, _left_out(positions, labels)
    row_numbers = index.name is None and index.dtype.kind in "iu" and len(index) == len(labels)
    by_order = f"pass series.to_numpy() if it is in the order of the {owner}s"
    if len(missing) and not found.all() and (row_numbers or not found.any()):
        stray = quoted(index.tolist()[np.argmin(found)])
        raise InputError(
            f"the {kind}s are a Series whose index holds {stray} but not the {owner} "
            f"{quoted(labels[missing[0]])}; index it by the {owner}s' ids, as in frame.set_index(ids)[{kind}s], or "
            f"{by_order}"
        )
    if len(missing) and default is None:
        _remark_on_missing(positions, labels, kind, "the index of")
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
