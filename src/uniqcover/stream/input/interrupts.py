"""When Ctrl-C may end the work of the calling thread, and when it must wait.

Within `watched`, the first Ctrl-C raises KeyboardInterrupt as usual and later ones are only counted, so that the answer
so far gets out. Within `deferred` none raises, and within `waiting` each does.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Literal

_Mode = Literal["watched", "deferred", "waiting"]


class _State(threading.local):
    """Python runs signal handlers on the main thread, so other threads see only the interrupts that they raise."""

    mode: _Mode | None = None
    count = 0
    alarm: threading.Event | None = None


_STATE = _State()


def count() -> int:
    """How many interrupts have come since `watched` began."""
    return _STATE.count


def alarm() -> Callable[[], bool]:
    """Tells any thread whether a signal has interrupted the calling one since `watched` began."""
    return bool if _STATE.alarm is None else _STATE.alarm.is_set


def note() -> None:
    """Count a KeyboardInterrupt that was caught, in case no signal raised it."""
    if _STATE.mode is not None:
        _STATE.count = max(1, _STATE.count)


@contextmanager
def watched() -> Iterator[None]:
    """Count every signal whose handler raises KeyboardInterrupt. Within another such block, this changes nothing."""
    if _STATE.mode is not None:
        yield
        return
    known = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    on_main = threading.current_thread() is threading.main_thread()
    handlers = {number: signal.getsignal(number) for number in known if on_main}
    wrapped = {number: partial(_handle, handler) for number, handler in handlers.items() if callable(handler)}
    try:
        _STATE.mode, _STATE.alarm = "watched", threading.Event()
        for number, wrapper in wrapped.items():
            signal.signal(number, wrapper)
        yield
    finally:
        _STATE.mode = "deferred"
        try:
            for number, wrapper in wrapped.items():
                if signal.getsignal(number) is wrapper:
                    signal.signal(number, handlers[number])
        finally:
            _STATE.mode, _STATE.count, _STATE.alarm = None, 0, None


@contextmanager
def deferred() -> Iterator[None]:
    """For work that must not be left half done. The next `waiting` raises what has come meanwhile."""
    with _switched("deferred"):
        yield


@contextmanager
def waiting(known: int = 0) -> Iterator[None]:
    """For work that may be dropped at any point. It does not begin if more than ``known`` interrupts have come."""
    with _switched("waiting"):
        if _STATE.count > known:
            raise KeyboardInterrupt
        try:
            yield
        except Exception as error:
            if _STATE.count > known:  # Compiled code may turn an interrupt into an error of its own.
                raise KeyboardInterrupt from error
            raise


@contextmanager
def _switched(mode: _Mode) -> Iterator[None]:
    before = _STATE.mode
    try:
        _STATE.mode = before and mode
        yield
    finally:
        _STATE.mode = before


def _handle(handler: Callable[..., Any], *arguments: Any) -> None:
    try:
        handler(*arguments)
    except KeyboardInterrupt:
        _STATE.count += 1
        if _STATE.alarm is not None and _STATE.count == 1:
            _STATE.alarm.set()
        if _STATE.mode != "deferred" and (_STATE.mode == "waiting" or _STATE.count == 1):
            raise
