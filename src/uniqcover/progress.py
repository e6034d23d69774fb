"""The live line that shows how a run is going, on a terminal or in a notebook. Anywhere else nothing is drawn."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from uniqcover.base.jit import COMPILING, watching
from uniqcover.base.phrases import figure, printable
from uniqcover.result import Progress

Listener = Callable[[Progress], object] | bool | None
"""What ``progress=`` takes."""


def on_terminal() -> bool:
    """Whether standard error is a terminal."""
    return sys.stderr is not None and sys.stderr.isatty()


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


@contextmanager
def status_line(text: str) -> Iterator[Callable[[str], None]]:
    """A line that the yielded function rewrites, and that is gone afterwards. It also tells of any compiling."""
    begun = ended = 0

    def rewrite(later: str) -> None:
        nonlocal text
        show(text := later)

    def compiling(_: object, beginning: bool) -> None:
        nonlocal begun, ended
        begun, ended = begun + beginning, ended + (not beginning)
        show(text if begun == ended else f"{COMPILING}: function {begun}")

    with _line(text) as show, watching(compiling):
        yield rewrite


@contextmanager
def _line(text: str) -> Iterator[Callable[[str], None]]:
    if in_notebook():
        from IPython.display import display

        handle = display({"text/plain": printable(text)}, raw=True, display_id=True)
        try:
            yield lambda later: handle.update({"text/plain": printable(later)}, raw=True)
        finally:
            handle.update({"text/plain": ""}, raw=True)
    elif on_terminal():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True, highlight=False).status(Text(printable(text)), spinner="line") as status:
            yield lambda later: status.update(Text(printable(later)))
    else:
        yield lambda _: None


class ProgressLine:
    """A ``progress`` function that writes to a `status_line`."""

    def __init__(self, show: Callable[[str], None]) -> None:
        self._show, self._stage = show, ""

    def begin(self, stage: str) -> None:
        self._stage = stage

    def __call__(self, now: Progress) -> None:
        bound = f"bound {figure(now.upper_bound)}  gap {now.gap:.2%}" if now.upper_bound < math.inf else "no bound"
        if now.size is not None and now.lower_bound is not None:
            bound = f"size {figure(now.size)}  lower bound {figure(now.lower_bound)}  gap {now.gap:.2%}"
        parts = (f"{now.seconds:.1f} s", self._stage, f"value {figure(now.value)}", bound, "(Ctrl-C stops here)")
        self._show("  ".join(filter(None, parts)))


@contextmanager
def progress_line() -> Iterator[ProgressLine | None]:
    """A line for a solver's progress, or None where it could not be seen."""
    with status_line("Solving") as show:
        yield ProgressLine(show) if on_terminal() or in_notebook() else None
