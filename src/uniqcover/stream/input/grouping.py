"""Joining the neighbouring rows of one set, also across batches."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from uniqcover.base.arrays import Flags, Floats, Longs
from uniqcover.base.labels import Labels
from uniqcover.base.masks import first_where
from uniqcover.errors import InputError, quoted
from uniqcover.io.tables.columns import from_numpy
from uniqcover.stream.data.scanner import Keys
from uniqcover.stream.data.sets import NO_GROUP, Batch
from uniqcover.stream.input.texts import too_long


@dataclass
class Pieces(Batch):
    """Runs of neighbouring rows. Each is a whole set, unless more of its rows stand elsewhere in the stream."""

    joinable: Flags = field(kw_only=True)
    """Which runs begin with a membership, and so may continue a set that came earlier."""
    lines: Longs = field(kw_only=True)
    """The line or data row on which each begins."""


def holds_memberships(batch: Batch) -> bool:
    """Whether a set of the batch may go on elsewhere."""
    return isinstance(batch, Pieces) and bool(batch.joinable.any())


class Grouper:
    """Holds back the last set of each batch, which the next may continue."""

    def __init__(self, longest: int) -> None:
        self._longest = longest
        self._last: Batch | None = None
        self._pieces: list[Keys] = []
        self._amounts: list[Floats] = []
        self._costs, self._groups = _OneEach("cost", np.nan), _OneEach("group", NO_GROUP)

    def add(self, rows: Pieces, group_names: Any = None) -> Iterator[Batch]:
        """The sets that are complete. A row that is not joinable always begins a set.

        ``group_names`` is the Arrow text behind the keys of the rows' groups, for messages.
        """
        assert rows.name_keys is not None
        continues = np.zeros(len(rows), np.bool_)
        continues[1:] = rows.name_keys[1:] == rows.name_keys[:-1]
        continues[0] = self._last is not None and (self._last.name_keys == rows.name_keys[0]).all()
        starts = np.flatnonzero(~(continues & rows.joinable))
        costs = self._costs.of_sets(rows, rows.costs, starts, lambda _, cost: f"the cost {cost:.15g}")
        groups = self._groups.of_sets(rows, rows.groups, starts, lambda row, _: _group(group_names, row))
        if self._last is not None:
            self._last.costs, self._last.groups = _part(costs, 0, 1), _part(groups, 0, 1)
            self._hold(rows, 0, rows.offsets[starts[0] if len(starts) else -1])
            if sum(piece.nbytes for piece in self._pieces) > self._longest:
                assert self._last.where is not None
                raise too_long(self._last.where(0), self._longest)
        if len(starts):
            yield from self.end()
            if len(starts) > 1:
                yield _sets(rows, starts, _part(costs, 1, -1), _part(groups, 1, -1))
            self._last = _sets(rows, np.array([starts[-1], len(rows)]), _part(costs, -1, None), _part(groups, -1, None))
            self._hold(rows, rows.offsets[starts[-1]], rows.offsets[-1])

    def end(self) -> Iterator[Batch]:
        """The set held back."""
        if (last := self._last) is not None:
            last.keys = np.concatenate(self._pieces)
            last.amounts = np.concatenate(self._amounts) if self._amounts else None
            last.offsets = np.array([0, len(last.keys)])
            self._last, self._pieces, self._amounts = None, [], []
            yield last

    def _hold(self, rows: Batch, start: int, stop: int) -> None:
        self._pieces.append(rows.keys[start:stop])
        if rows.amounts is not None:
            self._amounts.append(rows.amounts[start:stop])


class _Given(NamedTuple):
    """A set's cost or group, the same in words, and how to find the row that gave it."""

    value: Any
    words: str
    where: Callable[[], str]


class _OneEach:
    """Finds each set's one cost, or its one group, among rows of which some may give ``none``."""

    def __init__(self, kind: str, none: Any) -> None:
        self._kind, self._none = kind, none
        self._held: _Given | None = None

    def of_sets(self, rows: Batch, values: Any, starts: Longs, words: Callable[[int, Any], str]) -> Any:
        """The value of the set held back, then of those that begin at ``starts``. The last is held back in turn."""
        if values is None:
            return None
        where: Any = rows.where

        def given(row: int) -> _Given:
            return _Given(values[row], words(row, values[row]), lambda: where(row))

        said = np.flatnonzero((values == values) & (values != self._none))
        owners = np.searchsorted(starts, said, side="right")
        first = np.flatnonzero(np.diff(owners, prepend=-1))
        result = np.full(len(starts) + 1, self._none, values.dtype)
        result[owners[first]] = values[said[first]]
        if self._held is not None:
            result[0] = self._held.value
        if (at := first_where(result[owners] != values[said])) is not None:
            own = said[owners == owners[at]]
            earlier = self._held if self._held is not None and not owners[at] else given(int(own[0]))
            raise self._refusal(rows, int(said[at]), given(int(said[at])), earlier)
        if len(starts) or self._held is None:
            self._held = given(int(said[first[-1]])) if len(said) and owners[-1] == len(starts) else None
        return result

    def _refusal(self, rows: Batch, row: int, here: _Given, earlier: _Given) -> InputError:
        assert rows.names is not None
        place, before = here.where(), earlier.where()
        before = before.removeprefix(place.rpartition(", ")[0] + ", ")
        other = "another" if earlier.words == here.words else earlier.words
        return InputError(
            f"{place}: set {quoted(rows.names[row])} has {here.words} here but {other} on {before}; "
            f"give each set one {self._kind}"
        )


def _group(names: Any, row: int) -> str:
    return "a group" if names is None else f"the group {quoted(names[row].as_py())}"


def _part(values: Any, start: int, stop: int | None) -> Any:
    return None if values is None else values[start:stop]


def _sets(rows: Pieces, bounds: Longs, costs: Floats | None, groups: Keys | None) -> Batch:
    """A set for each run of rows between two neighbouring ``bounds``."""
    assert rows.names is not None and rows.name_keys is not None
    offsets, starts = rows.offsets[bounds], bounds[:-1]
    where: Any = rows.where
    names = rows.names.stored
    return Pieces(
        offsets - offsets[0],
        rows.keys[offsets[0] : offsets[-1]],
        rows.positions[starts],
        Labels(names[starts] if isinstance(names, np.ndarray) else names.take(from_numpy(starts))),
        rows.name_keys[starts],
        lambda row: where(int(starts[row])),
        _part(rows.amounts, offsets[0], offsets[-1]),
        costs,
        groups,
        joinable=rows.joinable[starts],
        lines=rows.lines[starts],
    )
