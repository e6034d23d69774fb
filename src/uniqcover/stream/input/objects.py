"""Batches from sets held in Python."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sized
from itertools import pairwise
from typing import Any

import numpy as np

from uniqcover.base.labels import Labels
from uniqcover.base.masks import is_series, plain_values
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, notice, quoted
from uniqcover.instance import unwrapped
from uniqcover.io.in_memory import from_object
from uniqcover.io.objects.conversion import are_items, check_container, elements_of, is_frame, is_graph
from uniqcover.io.objects.likeness import MATRIX_CURE, TABLE_CURE, Likeness, is_matrix_row
from uniqcover.stream.data.canonical import canonical_bytes, canonical_set
from uniqcover.stream.data.scanner import ended_keys
from uniqcover.stream.data.set_tables import checked_cost, checked_group, group_keys
from uniqcover.stream.data.sets import Batch
from uniqcover.stream.input import interrupts

_BATCH_BYTES, _BATCH_SETS = 2**19, 4096
"""Larger batches save calls of the kernels, and take memory beside the sketch."""


class BatchBuilder:
    """Gathers sets one by one until they are worth a batch."""

    def __init__(self, seed: int, start: int = 0) -> None:
        """``start`` is the position before the first set's."""
        self._seed, self._position = seed, start
        self._sets: dict[bytes, tuple[Any, bytes, float, Any]] = {}
        self._bytes = 0
        self.likeness = Likeness()
        self._noticed = False

    def __len__(self) -> int:
        return len(self._sets)

    @property
    def full(self) -> bool:
        return self._bytes > _BATCH_BYTES or len(self) >= _BATCH_SETS

    def add(self, label: Any, elements: Any, cost: Any = None, group: Any = None) -> None:
        """Add a set of a stream whose end is unknown, so that a likeness to a matrix or a table gets a notice."""
        self.put(label, elements, cost, group)
        if not self._noticed and len(self) > 1 and self.likeness.doubt:
            self._noticed = True
            notice(f"so far, {self.likeness.doubt}")

    def put(self, label: Any, elements: Any, cost: Any = None, group: Any = None) -> None:
        """Add a set, or refuse it and change nothing."""
        name = canonical_bytes(label)
        if name in self._sets:
            raise InputError(f"the id {quoted(label)} has come before; give each set once, with all of its elements")
        cost = math.nan if cost is None else checked_cost(cost, label)
        group = None if group is None else checked_group(group)
        values, _ = elements_of(label, elements, self.likeness)
        dates = isinstance(elements, np.ndarray) and elements.dtype.kind in "Mm"  # Saved sketches fix their keys.
        text = canonical_set(label, elements if dates else values)
        self._bytes += len(text)
        label = label.item() if isinstance(label, np.number | np.str_ | np.bool_) else label
        # One assignment, so that Ctrl-C finds the set either added or not.
        self._sets[name] = label, text, cost, group

    def emptied(self) -> Batch:
        labels, texts, costs, groups = zip(*self._sets.values(), strict=True)
        offsets = np.cumsum([0, *(text.count(0) for text in texts)])
        keys, name_keys = ended_keys(b"".join(texts), self._seed), b"\0".join(self._sets) + b"\0"
        positions = self._position + 1 + np.arange(len(self))
        batch = Batch(offsets, keys, positions, Labels(list(labels)), ended_keys(name_keys, self._seed))
        batch.costs = None if np.isnan(costs).all() else np.array(costs)
        batch.groups = None if groups.count(None) == len(groups) else group_keys(groups, self._seed)
        self._position, self._sets, self._bytes = int(positions[-1]), {}, 0
        return batch


def pairs_of(source: Any) -> Iterable[Any]:
    """The (id, elements) pairs of a mapping, an instance, a matrix, a table or a graph. Other iterables hold pairs."""
    dense = isinstance(source, np.ndarray) and source.ndim == 2 and source.dtype != object
    if dense or hasattr(type(source), "tocoo") or is_frame(source) or is_graph(source) or is_series(source):
        return _converted(source)
    check_container(source)
    if isinstance(source := unwrapped(source), SetSystem):
        elements, offsets = source.element_ids, source.offsets.tolist()
        rows = (source.members[start:stop] for start, stop in pairwise(offsets))
        return zip(source.set_ids, map(elements.take, rows), strict=True)
    if isinstance(source, Mapping):
        return source.items()
    if not isinstance(source, Iterable) or isinstance(source, bytes) or hasattr(source, "columns"):
        raise InputError(f"a stream is paths or an iterable of (id, elements), not a {type(source).__name__}")
    return source


def _converted(source: Any) -> Iterator[Any]:
    """Nothing is converted before the first set is asked for."""
    held_pairs = is_series(source) and len(source) and are_items(source.tolist())
    yield from source if held_pairs else pairs_of(from_object(source))


def _cure(entry: Any) -> str:
    """What to do about an entry of a stream that is no pair."""
    if isinstance(entry, Mapping):
        return f"if it is a record, {TABLE_CURE}"
    if is_matrix_row(plain_values(entry)):
        return MATRIX_CURE + " through enumerate"
    return "for sets without ids, pass enumerate(sets)"


def checked_pair(entry: Any) -> Any:
    if not isinstance(entry, tuple | list) or len(entry) != 2:
        raise InputError(f"the stream holds {quoted(entry)}, which is not a pair (id, elements); {_cure(entry)}")
    return entry


def object_batches(source: Any, seed: int, start: int) -> Iterator[Batch]:
    """After Ctrl-C, the sets that have been taken from ``source`` are given before KeyboardInterrupt is raised."""
    builder, pairs = BatchBuilder(seed, start), iter(pairs_of(source))
    while True:
        taken, pair = 0, None
        try:
            with interrupts.waiting():
                for taken, pair in enumerate(pairs, 1):  # noqa: B007
                    builder.put(*checked_pair(pair))
                    if builder.full:
                        break
        except KeyboardInterrupt:
            interrupts.note()
            if taken > len(builder) and isinstance(checked_pair(pair)[1], Sized):  # An iterator may be half used.
                builder.put(*checked_pair(pair))
            if len(builder):
                yield builder.emptied()
            raise
        if not builder.full:
            break
        yield builder.emptied()
    builder.likeness.check()
    if len(builder):
        yield builder.emptied()
