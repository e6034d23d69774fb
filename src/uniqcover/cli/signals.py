"""Requests to end, which all act alike: from Ctrl-C, `kill`, `timeout`, a job scheduler or a closed terminal."""

import atexit
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

INTERRUPTED = 130
"""The status that a shell reports for a program that Ctrl-C ended."""
_ECHO = 1.0
"""Seconds within which another signal is the same request: a key is pressed twice, and `timeout` signals twice."""
_NUMBERS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


def _interrupt() -> NoReturn:
    raise KeyboardInterrupt


class _Requests:
    """The handler of all the signals. It does ``act`` once for each request."""

    def __init__(self) -> None:
        self.last = -math.inf
        self.act: Callable[[], None] = _interrupt

    def __call__(self, *_: object) -> None:
        if time.monotonic() - self.last > _ECHO:
            self.last = time.monotonic()
            self.act()


_REQUESTS = _Requests()


@contextmanager
def as_interrupts(*, to_the_end: bool = False) -> Iterator[None]:
    """Within this block each request raises KeyboardInterrupt, unless its signal is handled or ignored (`nohup`).

    If the process ends with the block, give ``to_the_end``. A request while Python waits for its threads then ends
    the process at once, with the status that it was to have, and not with a traceback.
    """
    on_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.getsignal(number) for number in _NUMBERS if on_main}
    taken = [number for number in before if before[number] in (signal.SIG_DFL, signal.default_int_handler)]
    report_unraisable, status = sys.unraisablehook, 1

    def unraisable(failure: Any) -> None:
        """Python drops an interrupt that falls in a destructor or a callback, so the next signal is no echo."""
        if isinstance(failure.exc_value, KeyboardInterrupt):
            _REQUESTS.last = -math.inf
        else:
            report_unraisable(failure)

    _REQUESTS.last, _REQUESTS.act, sys.unraisablehook = -math.inf, _interrupt, unraisable
    if to_the_end:
        atexit.register(_ignore, taken)
    try:
        for number in taken:
            signal.signal(number, _REQUESTS)
        yield
    except SystemExit as stop:
        status = int(stop.code or 0)
        raise
    except KeyboardInterrupt:
        status = INTERRUPTED
        raise
    finally:
        if to_the_end:
            _REQUESTS.act = lambda: os._exit(status)
        else:
            sys.unraisablehook = report_unraisable
            for number in taken:
                signal.signal(number, before[number])


def _ignore(numbers: list[int]) -> None:
    """In its last moments Python drops its handlers, and a signal would then replace the exit status."""
    for number in numbers:
        signal.signal(number, signal.SIG_IGN)


@contextmanager
def first_request_held(tell: Callable[[], None]) -> Iterator[None]:
    """For the last work of a command, whose end meets a request. The first only calls ``tell``; the next interrupts."""

    def hold() -> None:
        _REQUESTS.act = _interrupt
        tell()

    _REQUESTS.act = hold
    try:
        yield
    finally:
        _REQUESTS.act = _interrupt
