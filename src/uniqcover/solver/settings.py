"""How long a run may take, and with what."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from uniqcover.base.amounts import amount
from uniqcover.base.checks import whole_number
from uniqcover.base.machine import cores
from uniqcover.errors import InputError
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

    @classmethod
    def checked(
        cls,
        *,
        time_limit: float | None = None,
        gap: float | None = None,
        seed: int = 0,
        threads: int | None = None,
        progress: Callable[[Progress], object] | None = None,
    ) -> "Settings":
        """Check the user's options."""
        if time_limit is not None and time_limit != math.inf:
            time_limit = amount(time_limit, "the time limit")
        if gap is not None and (gap := amount(gap, "the gap")) > 1:
            raise InputError(f"the gap is a share between 0 and 1, not {gap:g}; for {gap:g}% give {gap / 100:g}")
        if progress is not None and not callable(progress):
            raise InputError("progress must be a function that takes a Progress")
        threads = min(cores(), params.MOST_DEFAULT_THREADS) if threads is None else whole_number(threads, "threads", 1)
        return cls(time_limit, gap, whole_number(seed, "the seed"), min(threads, params.MOST_THREADS), progress)
