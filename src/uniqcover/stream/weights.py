"""Element weights by key."""

import hashlib
import os
from collections.abc import Callable
from typing import Any

import numpy as np

from uniqcover.amounts import amount, is_whole
from uniqcover.arrays import Floats
from uniqcover.errors import InputError, quoted
from uniqcover.stream.index import NO_KEYS, Index
from uniqcover.stream.scanner import Keys, column_keys, value_keys

_ALL_ONE = np.zeros(0)


class Weights:
    """What is left out weighs 1. ``whole`` speaks of the user's table, of which a loaded sketch has only a part."""

    def __init__(self, keys: Keys = NO_KEYS, values: Floats = _ALL_ONE, whole: bool = True) -> None:
        self.index, self._values, self.whole = Index(keys), np.append(values, 1.0), whole

    def __bool__(self) -> bool:
        return len(self.index) > 0

    @classmethod
    def given(cls, weights: Any, seed: int, encoding: str | None = None, decimal: str | None = None) -> "Weights":
        """From a mapping of element to number, or the path of a table."""
        if weights is None:
            return cls()
        if isinstance(weights, str | os.PathLike):
            from uniqcover.readers.amounts import amount_table
            from uniqcover.readers.options import Options

            table, ids, values = amount_table(weights, "weight", Options(encoding=encoding, decimal=decimal))
            keys, values = column_keys(ids, seed), np.where(np.isnan(values), 1.0, values)
            return cls._distinct(keys, values, lambda row: f"{table.where(row)}: element {quoted(ids[row].as_py())}")
        if not hasattr(weights, "items"):
            raise InputError("the weights of a stream must map each element to a number, or be the path of a table")
        labels = [label for label, _ in weights.items()]
        numbers = [amount(number, f"the weight of element {quoted(label)}") for label, number in weights.items()]
        return cls._distinct(value_keys(labels, seed), np.array(numbers), lambda row: f"element {quoted(labels[row])}")

    @classmethod
    def _distinct(cls, keys: Keys, values: Floats, named: Callable[[int], str]) -> "Weights":
        distinct, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
        for row in np.flatnonzero(values[first][inverse] != values)[:1]:
            raise InputError(f"{named(int(row))} is given two different weights")
        return cls(distinct, values[first] + 0.0, is_whole(values))

    @property
    def values(self) -> Floats:
        return self._values[:-1]

    @property
    def digest(self) -> str | None:
        """The same for the same table in any order."""
        order = np.argsort(self.index.keys)
        content = self.index.keys[order].astype("<u8").tobytes() + self.values[order].astype("<f8").tobytes()
        return hashlib.sha256(content).hexdigest() if self else None

    def of(self, keys: Keys) -> Floats:
        """Each key's weight, as kernels take them: no numbers at all when every weight is 1."""
        return self._values[self.index.find(keys)] if self else _ALL_ONE

    def spread(self, keys: Keys) -> Floats:
        """Each key's weight."""
        return self.of(keys) if self else np.ones(len(keys))

    def joined(self, other: "Weights") -> "Weights":
        """Two parts of the same table as one."""
        new = self.index.find(other.index.keys) < 0
        if not new.any():
            return self
        keys = np.concatenate([self.index.keys, other.index.keys[new]])
        return Weights(keys, np.concatenate([self.values, other.values[new]]), self.whole)
