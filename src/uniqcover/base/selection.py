"""The ways to name some sets: one id, a collection of ids, a boolean mask, or an answer."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Protocol

import numpy as np

from uniqcover.base.labels import Labels
from uniqcover.base.masks import as_flags, first_where, is_series, plain_values
from uniqcover.errors import InputError, notice, quoted


class _Answer(Protocol):
    @property
    def selected(self) -> list[Any]: ...


Selection = Iterable[Hashable] | _Answer | int


def named_ids(given: Any, option: str, labels: Labels | None = None) -> list[Any]:
    """The ids that ``given`` names as ``option``. ``labels`` are the ids of all sets, which a stream does not know."""
    if not isinstance(given, Iterable):
        given = getattr(given, "selected", given)
    if isinstance(given, np.ndarray) and given.ndim == 0:
        given = given[()]
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        given = [given]
    named = list(plain_values(given))
    if isinstance(given, Mapping) and (flags := as_flags(list(given.values()))) is not None:
        return [label for label, flag in zip(named, flags, strict=True) if flag]
    if not any(isinstance(label, bool | np.bool_) for label in named):
        if labels is not None:
            _check_marks(named, option, labels)
        return named
    if labels is not None and len(labels) <= 2 and as_flags(list(labels)) is not None:
        return named  # The sets are called False and True.
    if (flags := as_flags(named)) is None:
        raise InputError(f"{option} mixes ids with true and false; give only ids, or a mask of booleans")
    if is_series(given):
        if labels is not None:
            _check_index(given.index.tolist(), option, labels)
        elif given.index.name is None and given.index.dtype.kind in "iu":
            notice(f"{option}: the row labels of the mask were taken as ids; if they are not, pass ids[mask]")
        return list(given.index[flags].tolist())
    if labels is None:
        raise InputError(f"{option} is a mask, but a stream's sets have no positions; give the ids that it marks")
    if len(flags) != len(labels):
        raise InputError(
            f"{option} is a mask of length {len(flags):,}, but the number of sets is {len(labels):,}; "
            "give true or false for each set, or give ids"
        )
    return labels.take(np.flatnonzero(flags))


def _check_index(index: list[Any], option: str, labels: Labels) -> None:
    """As in pandas, a Series that masks must have each id in its index, once."""
    positions = labels.positions(index)
    counts = np.bincount(positions[positions >= 0], minlength=len(labels))
    if (position := first_where(counts != 1)) is not None:
        raise InputError(
            f"{option} is a mask whose index {'repeats' if counts[position] else 'lacks'} the id "
            f"{quoted(labels[position])}; index it by the sets' ids, give the ids that it marks, or pass "
            "mask.to_numpy() if it is in the order of the sets"
        )


def _check_marks(named: list[Any], option: str, labels: Labels) -> None:
    """A 0 or 1 for each of three or more sets is more likely a mask than two ids named over and over."""
    if len(named) != len(labels) or len(named) < 3:
        return
    if all(isinstance(label, int | float | np.number) and label in (0, 1) for label in named):
        message = (
            f"{option} holds 0 or 1 for each set; pass numpy.array(values, bool) if it is a mask, or set(values) "
            "if these are ids"
        )
        if option in ("include", "exclude"):
            raise InputError(message)
        notice(f"{message}. They were read as ids")
