"""Temporary files that do not outlive the run."""

import pickle
import tempfile
import threading
from array import array
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from uniqcover.errors import InputError


class Spool:
    """A list of objects in a file without a name, which the system frees however the process ends.

    Attributes:
        size: The bytes that the file takes.
    """

    def __init__(self) -> None:
        self.size, self._lock = 0, threading.Lock()
        self._file: IO[bytes] | None = None
        self._starts = array("q")

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, number: int) -> Any:
        with self._lock:
            start = self._starts[number]
            assert self._file is not None
            self._file.seek(start)
            return pickle.load(self._file)

    def add(self, entry: Any) -> int:
        """Returns the entry's number."""
        with self._lock:
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
            self._file.seek(self.size)
            pickle.dump(entry, self._file, pickle.HIGHEST_PROTOCOL)
            self._file.flush()
            self._starts.append(self.size)
            self.size = self._file.tell()
            return len(self._starts) - 1

    def close(self) -> None:
        """Drop all entries and free the file."""
        with self._lock:
            file, self._file, self._starts, self.size = self._file, None, array("q"), 0
        if file is not None:
            with suppress(OSError):  # Closing tries once more to write what a full disk has refused.
                file.close()


def no_room(cause: str) -> InputError:
    """The refusal when temporary files cannot be written."""
    folder = f" in {tempfile.tempdir}" if tempfile.tempdir else ""
    return InputError(
        f"cannot group the rows by set, because temporary files cannot be written{folder} ({cause}); free some space, "
        "set TMPDIR to a folder with more, or sort the rows by set"
    )


@contextmanager
def needing_room() -> Iterator[None]:
    """For work whose only files are temporary ones."""
    try:
        yield
    except OSError as error:
        raise no_room(error.strerror or str(error)) from None
