"""The user's ids for sets or elements, and the way back from an id to its position."""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from uniqcover.base.arrays import Longs

_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,30}")


class Labels(Sequence[Any]):
    """Distinct ids in position order, kept as the range, list, NumPy array or Arrow array that they came in."""

    def __init__(self, values: Any) -> None:
        self._values: Any = values.stored if isinstance(values, Labels) else values

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, position: Any) -> Any:
        if isinstance(position, slice):
            return self.take(range(len(self))[position])
        return self.take([range(len(self))[position]])[0]

    def __iter__(self) -> Iterator[Any]:
        return iter(_plain(self._values))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and not isinstance(other, str) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= 20 else f"{repr(self[:20])[:-1]}, ... {len(self):,} in all]"

    @property
    def stored(self) -> Any:
        """The container that holds the ids, for code that works on all of them at once."""
        return self._values

    @property
    def are_positions(self) -> bool:
        """Whether the ids are only a count, because the data has none."""
        return isinstance(self._values, range)

    def take(self, positions: Any) -> list[Any]:
        """The ids at ``positions``, as plain Python values."""
        wanted = np.asarray(positions, np.int64)
        if hasattr(self._values, "to_pylist"):  # Given NumPy's positions, Arrow would import pandas.
            import pyarrow as pa

            buffers = [None, pa.py_buffer(np.ascontiguousarray(wanted))]
            return self._values.take(pa.Array.from_buffers(pa.int64(), len(wanted), buffers)).to_pylist()
        if hasattr(self._values, "take"):
            return list(_plain(self._values.take(wanted)))
        return [self._values[position] for position in wanted.tolist()]

    def positions(self, ids: Iterable[Any]) -> Longs:
        """Where each id stands, or -1. A whole number and its plain text (7 and "7", never "007") find each other."""
        return np.fromiter((self._position(label) for label in ids), np.int64)

    @cached_property
    def _lookup(self) -> dict[Hashable, int]:
        return {label: position for position, label in enumerate(self)}

    def _position(self, label: Any) -> int:
        other: Hashable
        if isinstance(label, str):
            other = int(label) if _WHOLE.fullmatch(label) else label
        elif isinstance(label, int | np.integer):
            label, other = int(label), str(label)
        elif isinstance(label, float | np.floating) and label.is_integer():  # As pandas holds ids beside a gap.
            label, other = int(label), str(int(label))
        else:
            other = label
        if isinstance(self._values, range):
            number = label if isinstance(label, int) else other
            return self._values.index(number) if isinstance(number, int) and number in self._values else -1
        try:
            return self._lookup.get(label, self._lookup.get(other, -1))
        except TypeError:  # Not hashable, so not an id.
            return -1


def _plain(values: Any) -> Sequence[Any]:
    if hasattr(values, "to_pylist"):
        return values.to_pylist()
    return values.tolist() if isinstance(values, np.ndarray) else values
