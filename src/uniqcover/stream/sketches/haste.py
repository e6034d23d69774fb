"""Whether a pool should give up careful work, because whoever waits for it has pressed Ctrl-C."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_CONDITION: ContextVar[Callable[[], bool]] = ContextVar("haste", default=bool)


def due() -> bool:
    """Once this is true, it stays so within the block of `when`."""
    return _CONDITION.get()()


@contextmanager
def when(condition: Callable[[], bool]) -> Iterator[None]:
    """In this block and thread, haste is due as soon as ``condition`` holds."""
    token = _CONDITION.set(condition)
    try:
        yield
    finally:
        _CONDITION.reset(token)
