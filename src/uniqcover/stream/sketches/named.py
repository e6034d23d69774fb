"""Finding the sets that the user included or excluded."""

import os
import re
from typing import Any

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.masks import first_where
from uniqcover.errors import InputError, quoted
from uniqcover.stream.data.config import LINE_ID, LINE_MASK, SketchConfig
from uniqcover.stream.data.folding import id_keys
from uniqcover.stream.data.index import Index
from uniqcover.stream.data.sets import Batch


class NamedSets:
    """The included and then the excluded ids."""

    def __init__(self, config: SketchConfig) -> None:
        self._labels, self._seed = (*config.include, *config.exclude), config.seed
        self._indexes: dict[bool, Index] = {}

    def find(self, batch: Batch, file: str) -> Longs:
        """For each row, which of the ids it has, or -1."""
        if batch.name_keys is not None:
            return self._index(folded=bool(file)).find(batch.name_keys).astype(np.int64)
        named, lines = np.full(len(batch), -1), batch.positions & LINE_MASK
        for at, label in enumerate(self._labels):
            found = re.fullmatch(LINE_ID, str(label))
            if found and os.path.normpath(found["file"] or file) == os.path.normpath(file):
                row = np.searchsorted(lines, int(found["line"]))
                if row < len(lines) and lines[row] == int(found["line"]):
                    if named[row] >= 0:
                        raise _named_twice(label)
                    named[row] = at
        return named

    def _index(self, *, folded: bool) -> Index:
        if folded not in self._indexes:
            index = Index()
            numbers = index.add(id_keys(self._labels, self._seed, folded=folded))
            if (at := first_where(numbers != np.arange(len(numbers)))) is not None:
                raise _named_twice(self._labels[at])
            self._indexes[folded] = index
        return self._indexes[folded]


def _named_twice(label: Any) -> InputError:
    return InputError(f"set {quoted(label)} is named twice among the included and excluded sets")
