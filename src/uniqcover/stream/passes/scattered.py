"""A stream in which the rows of some sets lie apart: how that shows, and the splits that stand in for its files."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np

from uniqcover.errors import InputError
from uniqcover.stream.data.config import LINE_BITS
from uniqcover.stream.data.sets import Batch
from uniqcover.stream.input import interrupts
from uniqcover.stream.input.grouping import holds_memberships
from uniqcover.stream.input.splits import InputSplit, Prepared, SplitStats, read_split
from uniqcover.stream.passes.kinds import Pass
from uniqcover.stream.sketches.id_log import IdLog
from uniqcover.stream.sketches.summary import RepeatedIdError

NO_SET_WHOLE = "before the rows were grouped by set"
"""The message of a KeyboardInterrupt that leaves no answer."""


class Watch(IdLog):
    """The log of a first pass, which also notes whether any memberships came."""

    memberships = False

    def add(self, batch: Batch) -> None:
        if holds_memberships(batch):
            self.memberships = True
        super().add(batch)

    def blames_scattering(self, error: InputError) -> bool:
        """Whether grouping may cure the error. Pieces of one set also cause errors that name no repeated id."""
        return self.memberships and (isinstance(error, RepeatedIdError) or self.repeat() is not None)


def begins_with_memberships(file: InputSplit, pass_: Pass) -> bool:
    """For a pass that ran elsewhere, and so had no `Watch`."""
    reading = pass_.options, pass_.config.seed, pass_.longest, SplitStats(), lambda _: None
    with closing(read_split(file, *reading)) as batches:
        return (first := next(batches, None)) is not None and holds_memberships(first)


class GroupedFiles:
    """Files whose sets are grouped on disk once, and then read from there in every pass.

    Attributes:
        stats: What reading each file found out.
    """

    def __init__(self, files: Sequence[InputSplit], pass_: Pass, progress: Callable[[str, int, int], None]) -> None:
        """``progress`` is told a stage, the bytes done in it, and their total or 0."""
        from uniqcover.stream.input.regrouping import Regrouper

        self._files, self._progress = files, progress
        self._reading = pass_.options, pass_.config.seed, pass_.longest
        self._regrouper = Regrouper(pass_.config.memory_or_default, pass_.longest, self._where)
        self.stats = [SplitStats() for _ in files]

    def close(self) -> None:
        self._regrouper.close()

    def group(self) -> list[InputSplit]:
        """Read and sort. Returns a split for each file, for one worker: the first gives the sets of them all."""
        total = 0 if any(file.size is None for file in self._files) else sum(file.size or 0 for file in self._files)
        done = [0, 0]

        def report(position: int) -> None:
            done[1] = position
            self._progress("Reading to group", sum(done), total)

        try:
            for file, stats in zip(self._files, self.stats, strict=True):
                with closing(read_split(file, *self._reading, stats, report)) as batches:
                    for batch in batches:
                        self._regrouper.add(batch)
                done[:] = done[0] + (file.size or done[1]), 0
            self._regrouper.group(partial(self._progress, "Grouping"))
        except KeyboardInterrupt:
            raise KeyboardInterrupt(NO_SET_WHOLE) from None
        first, *others = self._files
        nothing = Prepared(lambda *_: iter(()))
        return [replace(first, objects=Prepared(self._batches)), *(replace(file, objects=nothing) for file in others)]

    def _batches(self, *_: object) -> Iterator[Batch]:
        for batch in self._regrouper.batches(partial(self._progress, "Reading the groups")):
            if interrupts.count():
                raise KeyboardInterrupt
            yield batch

    def _where(self, position: int) -> str:
        """Only an error needs the place of a row, so the file is read again to find it."""
        file = self._files[position >> LINE_BITS]
        with closing(read_split(file, *self._reading, SplitStats(), lambda _: None)) as batches:
            for batch in batches:
                for row in np.flatnonzero(batch.positions == position).tolist():
                    return batch.where(row) if batch.where else f"{file.name}, line or data row {position - file.start}"
        return file.name
