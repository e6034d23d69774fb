"""From the sets that a format yields, which are text, to batches of keys."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from uniqcover.base.labels import Labels
from uniqcover.io.formats.batches import SetBatch, mixed_ids
from uniqcover.io.tables.columns import filled, offsets_of, to_numpy
from uniqcover.stream.data.folding import folded_column_keys
from uniqcover.stream.data.sets import NO_GROUP, Batch
from uniqcover.stream.input.grouping import Grouper, Pieces


class Hasher:
    """Hashes the sets of one input, or of one range of it, in order."""

    def __init__(self, seed: int, start: int, longest: int) -> None:
        self._seed, self._start, self._grouper = seed, start, Grouper(longest)
        self._named: set[bool] = set()
        self._last_place = 0

    def end(self) -> Iterable[Batch]:
        """The set that was held back in case more of its rows followed."""
        return self._grouper.end()

    def add(self, sets: SetBatch) -> Iterable[Batch]:
        if not len(sets.rows.lines):
            return ()
        self._named.add(sets.names is not None)
        if len(self._named) > 1:
            raise mixed_ids(sets.file)
        # A line may hold several sets, and each needs a place of its own.
        rows, steps = sets.elements(), np.arange(len(sets.rows.lines))
        positions = np.maximum.accumulate(np.maximum(rows.lines, self._last_place + 1) - steps) + steps
        self._last_place = int(positions[-1])
        batch = Batch(offsets_of(rows.sizes), folded_column_keys(rows.cells, self._seed), self._start + positions)
        batch.amounts, batch.costs = sets.element_amounts(), sets.costs
        if sets.groups is not None:
            batch.groups = np.where(filled(sets.groups), folded_column_keys(sets.groups, self._seed), NO_GROUP)
        if sets.names is None:
            return [batch]
        batch.names = Labels(to_numpy(sets.names.cast(pa.int64())) if sets.numbered else sets.names)
        batch.name_keys = folded_column_keys(sets.names, self._seed)
        batch.where = sets.locator()
        if sets.joinable is None:
            return [batch]
        return self._grouper.add(Pieces(**vars(batch), joinable=sets.joinable, lines=rows.lines), sets.groups)
