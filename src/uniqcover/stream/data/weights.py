"""Element weights by key."""

import hashlib
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from uniqcover.base.amounts import FLOAT_LIMIT, amount
from uniqcover.base.arrays import Flags, Floats, Longs
from uniqcover.base.labels import Labels
from uniqcover.base.masks import first_where
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io.amount_files import amount_table
from uniqcover.io.options import Options
from uniqcover.io.side_tables import first_rows
from uniqcover.stream.data.folding import id_keys
from uniqcover.stream.data.index import NO_KEYS, Index
from uniqcover.stream.data.scanner import Keys

_ALL_ONE = np.zeros(0)
ONE_WEIGHT = (
    f"give each element the same weight in all of its rows, as an empty cell counts as 1, or use {option('weights')}"
)


def is_exact(numbers: Floats) -> bool:
    """Whether all are whole numbers below `FLOAT_LIMIT`, and so no other whole number rounded."""
    return bool(((numbers == np.floor(numbers)) & (numbers < FLOAT_LIMIT)).all())


def warn_of_rounding() -> None:
    notice(
        "a stream rounds weights of 2**53 or more to 16 digits, so such a value is approximate and never "
        "called optimal; the upper bound still holds. Use a larger unit, or `solve`, for an exact answer"
    )


@dataclass(frozen=True)
class Origin:
    """The weights as the user gave them: the file's name (None for a mapping), each row's id and its key's number."""

    file: str | None
    ids: Labels
    numbers: Longs


class Weights:
    """What is left out weighs 1. ``whole`` speaks of the user's table, of which a loaded sketch has only a part.

    Attributes:
        complete: Whether this is all of the user's table.
        origin: For messages. It stays in the process that read the table.
    """

    def __init__(self, keys: Keys = NO_KEYS, values: Floats = _ALL_ONE, whole: bool = True) -> None:
        self.index, self._values, self.whole = Index(keys), np.append(values, 1.0), whole
        self.complete = False
        self.origin: Origin | None = None

    def __bool__(self) -> bool:
        return len(self.index) > 0

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"origin": None}

    @classmethod
    def given(
        cls, weights: Any, seed: int, encoding: str | None = None, decimal: str | None = None, *, folded: bool = False
    ) -> "Weights":
        """From a mapping of element to number, or the path of a table. The elements of files need ``folded`` ids."""
        if weights is None:
            return cls()
        if isinstance(weights, str | os.PathLike):
            table, ids, values = amount_table(weights, "weight", Options(encoding=encoding, decimal=decimal))
            keys = id_keys(ids, seed, folded=folded)
            return cls._distinct(keys, values, Labels(ids), table.name, lambda row: f"{table.where(row)}: ")
        if not hasattr(weights, "items"):
            raise InputError("the weights of a stream must map each element to a number, or be the path of a table")
        labels = [label for label, _ in weights.items()]
        numbers = [amount(number, f"the weight of element {quoted(label)}") for label, number in weights.items()]
        return cls._distinct(id_keys(labels, seed, folded=folded), numbers, Labels(labels), None, lambda _: "")

    @classmethod
    def _distinct(cls, keys: Keys, given: Any, ids: Labels, file: str | None, where: Callable[[int], str]) -> "Weights":
        """A row whose weight is NaN says nothing."""
        values = np.asarray(given, np.float64)
        distinct, numbers = np.unique(keys, return_inverse=True)
        first, row = first_rows(numbers, values, ~np.isnan(values), len(distinct))
        own = np.append(values, 1.0)[first] + 0.0
        if row is not None:
            raise InputError(f"{where(row)}element {quoted(ids[row])} is given two different weights")
        weights = cls(distinct, own, is_exact(own))
        weights.complete, weights.origin = True, Origin(file, ids, numbers)
        if weights.rounded:
            warn_of_rounding()
        return weights

    @property
    def rounded(self) -> bool:
        """Whether the user's table may be of whole numbers, some too large for a float."""
        return not self.whole and bool((self._values == np.floor(self._values)).all())

    @property
    def values(self) -> Floats:
        return self._values[: len(self.index)]

    @property
    def digest(self) -> str | None:
        """The same for the same table in any order."""
        order = np.argsort(self.index.keys)
        content = self.index.keys[order].astype("<u8").tobytes() + self.values[order].astype("<f8").tobytes()
        return hashlib.sha256(content).hexdigest() if self else None

    def of(self, keys: Keys) -> Floats:
        """Each key's weight, as kernels take them: no numbers at all when every weight is 1."""
        return self._values[self.index.find(keys)] if self else _ALL_ONE

    def dense(self, keys: Keys) -> Floats:
        """Each key's weight."""
        return self.of(keys) if self else np.ones(len(keys))

    def extend(self, keys: Keys, values: Floats) -> Flags:
        """Give each new key the first of its values. Returns which of the values differ from their key's weight."""
        before, numbers = len(self.index), self.index.add(keys)
        if len(self._values) <= len(self.index):  # The last value is the 1 of unknown keys.
            self._values = np.append(self._values, np.ones(2 * len(self.index) - len(self._values) + 1))
        first = numbers > np.maximum.accumulate(np.append(before - 1, numbers))[:-1]
        self._values[numbers[first]] = values[first] + 0.0
        self.whole = self.whole and is_exact(values)
        return self._values[numbers] != values

    def only(self, keys: Keys) -> "Weights":
        """The part of the table for some keys, in their rising order."""
        keys = np.unique(keys)
        keys = keys[self.index.find(keys) >= 0]
        return Weights(keys, self.dense(keys), self.whole)

    def joined(self, other: "Weights") -> "Weights":
        """Two parts of the same table as one."""
        numbers = self.index.find(other.index.keys)
        new = numbers < 0
        if (at := first_where(~new & (self._values[numbers] != other.values))) is not None:
            raise InputError(
                f"an element has the weight {self._values[numbers[at]]:.15g} in one part of the input but "
                f"{other.values[at]:.15g} in another; {ONE_WEIGHT}"
            )
        if not new.any() and self.whole == other.whole:
            return self
        keys = np.concatenate([self.index.keys, other.index.keys[new]])
        return Weights(keys, np.concatenate([self.values, other.values[new]]), self.whole and other.whole)


@dataclass(frozen=True)
class Matches:
    """Which keys of a complete table of weights a stream has met, and whether it has met any other element."""

    met: Flags
    others: bool = False

    def after(self, keys: Keys, weights: Weights) -> "Matches":
        met = np.append(self.met, self.others)
        met[weights.index.find(keys)] = True  # Any other element has the number -1.
        return Matches(met[:-1], bool(met[-1]))

    def combined(self, other: "Matches") -> "Matches":
        return Matches(self.met | other.met, self.others or other.others)

    def report(self, weights: Weights, universe: Index | None, *, shard: bool) -> None:
        """Remark and refuse as `solve` does. What a ``shard`` lacks may stand in the rest of the stream."""
        if (origin := weights.origin) is None:
            return
        unmatched, count = np.flatnonzero(~self.met[origin.numbers]), len(origin.ids)
        start = "" if origin.file is None else f"{origin.file}: "
        if len(unmatched) and (len(unmatched) == count or not shard):
            example = quoted(origin.ids[int(unmatched[0])])
            if len(unmatched) == count and self.others and origin.file is not None and not shard:
                raise InputError(
                    f"{start}none of its ids, such as {example}, matches any element; the first column must hold the "
                    "elements' ids exactly as the input spells them"
                )
            what = "weights" if origin.file is None else "ids"
            notice(
                f"{start}{len(unmatched):,} of {count:,} {what} match no element and were ignored, such as {example}"
            )
        if self.others and origin.file is not None:
            some = "some" if universe is None else f"{len(universe) - int(self.met.sum()):,} of {len(universe):,}"
            notice(f"{start}{some} elements are given no weight and count as 1")
