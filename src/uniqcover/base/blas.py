"""Keeping BLAS to the thread that calls it.

On small matrices its own threads gain nothing. They spin on the cores that the search needs, and their number changes
the order of sums, and so the course of a run. The setting is the whole process's, so it is held only for a slice.
"""

import functools
import threading
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

_T = TypeVar("_T")


class _Limit:
    """The first thread to enter sets the limit, and the last to leave restores what the user had."""

    def __init__(self) -> None:
        self._lock, self._inside, self._restore = threading.Lock(), 0, ExitStack()

    @functools.cached_property
    def _libraries(self) -> Any:
        from threadpoolctl import ThreadpoolController

        return ThreadpoolController().select(user_api="blas")

    @contextmanager
    def held(self) -> Iterator[None]:
        with self._lock:
            if not self._inside:
                self._restore.enter_context(self._libraries.limit(limits=1))
            self._inside += 1
        try:
            yield
        finally:
            with self._lock:
                self._inside -= 1
                if not self._inside:
                    self._restore.close()


_LIMIT = _Limit()


def single_threaded(steps: Generator[int, None, _T]) -> Generator[int, None, _T]:
    """Pass ``steps`` on, with NumPy's BLAS on one thread while each of them runs."""
    while True:
        with _LIMIT.held():
            try:
                done = next(steps)
            except StopIteration as end:
                return end.value
        yield done
