"""The bar that shows how much of a stream has been read."""

import time
from collections.abc import Callable

_REDRAW_SECONDS = 0.1
_WIDTH = 20


class ReadingBar:
    """Is told how far a pass has come, and writes that to a status line."""

    def __init__(self, show: Callable[[str], None]) -> None:
        self._show, self._step, self._began, self._shown = show, (0, ""), 0.0, 0.0

    def __call__(self, number: int, done: int, total: int | None, stage: str = "") -> None:
        now = time.perf_counter()
        if (number, stage) != self._step:
            self._step, self._began, self._shown = (number, stage), now, 0.0
        if now - self._shown >= _REDRAW_SECONDS:
            self._shown = now
            self._show(bar_line(number, done, total, now - self._began, stage))


def bar_line(number: int, done: int, total: int | None, seconds: float, stage: str = "") -> str:
    """The state of a pass, or of a ``stage`` of the grouping.

    >>> bar_line(2, 250_000_000, 1_000_000_000, 0.5)
    'Pass 2  [#####...............] 25%  250.0 of 1,000.0 MB  500.0 MB/s'
    """
    parts, amount = [stage or ("Reading" if number == 1 else f"Pass {number}")], f"{done / 1e6:,.1f}"
    if total:
        share = min(1.0, done / total)
        parts.append(f"[{'#' * int(_WIDTH * share):.<{_WIDTH}}] {share:.0%}")
        amount += f" of {total / 1e6:,.1f}"
    return "  ".join([*parts, f"{amount} MB", *([f"{done / 1e6 / seconds:,.1f} MB/s"] if seconds > 0 else [])])
