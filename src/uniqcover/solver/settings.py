"""How long a run may take, and with what."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from uniqcover.base.amounts import amount
from uniqcover.base.checks import whole_number
from uniqcover.base.machine import cores
from uniqcover.errors import InputError
from uniqcover.progress import Listener, progress_line
from uniqcover.result import Progress
from uniqcover.solver import params


@dataclass(frozen=True)
class Settings:
    """With neither a time limit nor a gap, a run ends on a count of work, and so repeats exactly."""

    time_limit: float | None = None
    gap: float | None = None
    seed: int = 0
    threads: int = 1
    progress: Callable[[Progress], object] | None = None
    effort: float = 1.0
    """That count of work, as a multiple of the default."""
    spent: float = 0.0
    """The seconds that have already gone into stating the problem. They count toward the time limit."""
    draws: bool = False
    """Whether `shown` is to draw the progress."""
    stage: Callable[[str], object] = str
    """Hears in a few words what is being worked on, where a run has several parts."""

    @classmethod
    def checked(
        cls,
        *,
        time_limit: float | None = None,
        gap: float | None = None,
        seed: int = 0,
        threads: int | None = None,
        progress: Listener = None,
    ) -> "Settings":
        """Check the user's options."""
        if time_limit is not None and time_limit != math.inf:
            time_limit = amount(time_limit, "the time limit")
        if gap is not None and (gap := amount(gap, "the gap")) > 1:
            raise InputError(f"the gap is a share between 0 and 1, not {gap:g}; for {gap:g}% give {gap / 100:g}")
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise InputError("progress must be True, or a function that takes a Progress")
        threads = min(cores(), params.MOST_DEFAULT_THREADS) if threads is None else whole_number(threads, "threads", 1)
        seed, listener = whole_number(seed, "the seed"), progress if callable(progress) else None
        return cls(time_limit, gap, seed, min(threads, params.MOST_THREADS), listener, draws=progress is True)

    @contextmanager
    def shown(self) -> Iterator["Settings"]:
        """The settings for a run within this block, which draws its progress if that was asked for."""
        if not self.draws:
            yield self
            return
        with progress_line() as line:
            yield replace(self, progress=line, stage=line.begin if line else str, draws=False)
