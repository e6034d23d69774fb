"""Reading a pipe again, from a record of its hashed rows."""

import threading
from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Any

from uniqcover.errors import InputError
from uniqcover.stream.data.sets import Batch
from uniqcover.stream.input.grouping import Pieces, holds_memberships
from uniqcover.stream.input.scratch import Spool, no_room

OnRead = Callable[[int], None]
Batches = Generator[Batch, None, None]


class Replay:
    """Each reading gives the batches that have come so far, and then goes on with the pipe.

    Only an input that begins with memberships is recorded, and only for as long as the disk has room.

    Attributes:
        stats: Kept for the caller: where the first reading notes what it finds out.
    """

    def __init__(self, name: str) -> None:
        self._name, self._spool, self._lock = name, Spool(), threading.Lock()
        self.stats: Any = None
        self._live: Batches | None = None
        self._on_read: OnRead = lambda _: None
        self._count, self._closed = 0, False
        self._fault: BaseException | None = None
        self._loss: InputError | None = None
        """Why there is no record."""

    def batches(self, begin: Callable[[OnRead], Batches], on_read: OnRead) -> Batches:
        """Only the first reading calls ``begin``. A reading that is left does not end the pipe."""
        self._on_read, number = on_read, 0
        self._live = self._live or begin(lambda position: self._on_read(position))
        while ready := self._batch(number):
            yield ready.pop()  # No name holds the batch while the next is read.
            number += 1

    def close(self) -> None:
        """Free the record, and the pipe unless a thread still waits for it."""
        self._closed = True
        self._spool.close()
        if self._live is not None and self._lock.acquire(blocking=False):
            self._live.close()
            self._lock.release()

    def _batch(self, number: int) -> list[Batch]:
        """The batch of that number, or nothing at the end."""
        with self._lock:
            if number < self._count:
                if self._loss is not None:
                    raise self._loss
                pieces: Pieces = self._spool[number]
                lines = pieces.lines
                return [replace(pieces, where=lambda row: f"{self._name}, line or data row {lines[row]}")]
            if self._fault is not None:  # A generator that has raised would seem to have ended.
                raise self._fault
            try:
                assert self._live is not None
                if (batch := next(self._live, None)) is None:
                    return []
                self._record(batch)
            except BaseException as error:
                self._fault = error
                raise
            return [batch]

    def _record(self, batch: Batch) -> None:
        if not (self._count or holds_memberships(batch)):
            self._loss = InputError(
                f"the rows of some sets lie apart, and grouping them needs a second reading of {self._name}, which "
                "does not begin with memberships; save it to a file, and stream that"
            )
        self._count += 1
        if self._loss is None and not self._closed:
            try:
                self._spool.add(replace(batch, where=None))
            except OSError as error:
                self._spool.close()
                self._loss = no_room(error.strerror or str(error))
