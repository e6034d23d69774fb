"""Temporary files and folders that do not outlive the run."""

import os
import pickle
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from uniqcover.errors import InputError

_PREFIX, _LOCK = "uniqcover-sort-", "lock"


class Spool:
    """A list of objects in a file without a name, which the system frees however the process ends.

    Attributes:
        size: The bytes that the file takes.
    """

    def __init__(self) -> None:
        self.size, self._lock = 0, threading.Lock()
        self._file: IO[bytes] | None = None
        self._starts: list[int] = []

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
            file, self._file, self._starts, self.size = self._file, None, [], 0
        if file is not None:
            with suppress(OSError):  # Closing tries once more to write what a full disk has refused.
                file.close()


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A folder for files that need names. If the process is killed, the next call on this machine removes it."""
    _sweep()
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
    try:
        with (folder / f"new-{_LOCK}").open("wb") as file:
            if _locked(file):  # The name comes after the lock, so that no sweep finds the lock free too soon.
                os.rename(file.name, folder / _LOCK)
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _sweep() -> None:
    """Remove the folders whose lock no process holds."""
    for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if sys.platform != "win32" and folder.lstat().st_uid == os.getuid():
                with (folder / _LOCK).open("r+b") as file:
                    if _locked(file):
                        shutil.rmtree(folder, ignore_errors=True)


def _locked(file: IO[bytes]) -> bool:
    """Try to take a lock that lasts until the file is closed or the process ends."""
    if sys.platform == "win32":
        return False
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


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
