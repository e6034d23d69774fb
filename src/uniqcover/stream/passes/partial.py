"""A pass that Ctrl-C has ended: which of its work can be kept, and what may be said of the answer."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from uniqcover.errors import InputError, notice, quoted
from uniqcover.result import Progress, Result
from uniqcover.solver.settings import Settings
from uniqcover.stream.input import interrupts
from uniqcover.stream.input.splits import InputSplit, SplitStats, line_count
from uniqcover.stream.passes.kinds import PassResult
from uniqcover.stream.sketches.summary import Summary

_SOLVE_SECONDS = 1.0
"""How long the sets held are solved after Ctrl-C."""
_COUNT_SECONDS = 10.0
"""How long unread lines are counted after Ctrl-C. Longer keeps the work of more workers on very large files."""


class StoppedPass(KeyboardInterrupt):
    """Ctrl-C in a pass. ``gather`` gives what its workers had done, as results that share no split."""

    def __init__(self, gather: Callable[[], list[PassResult]]) -> None:
        super().__init__()
        self.gather = gather


def numberable(
    parts: list[PassResult], splits: Sequence[InputSplit], stats: Sequence[SplitStats], longest: int
) -> list[PassResult]:
    """The parts whose line numbers are known, after completing the count of lines in ``stats`` where that is needed.

    A range's line numbers rest on the count of every range before it. If counting takes too long or meets another
    Ctrl-C, the parts that need it are left out.
    """
    unknown = {
        split.key: (split, own) for split, own in zip(splits, stats, strict=True) if split.range and not own.ended
    }

    def gaps(part: PassResult) -> set[tuple[int, int]]:
        read = [key for key, own in part.split_stats.items() if own.begun]
        return {gap for gap in unknown if any(gap[0] == key[0] and gap < key for key in read)}

    def check_clock(_: int) -> None:
        if time.monotonic() > deadline and not all(map(gaps, parts)):
            raise TimeoutError

    deadline, known = time.monotonic() + _COUNT_SECONDS, interrupts.count()
    with suppress(KeyboardInterrupt, InputError, TimeoutError):
        for key in sorted(set().union(*map(gaps, parts))):
            split, own = unknown[key]
            with interrupts.waiting(known):
                done, lines = own.counted
                own.lines = lines + line_count(split, longest, done, check_clock)
            del unknown[key]
    return [part for part in parts if not gaps(part)]


def brief(settings: Settings) -> Settings:
    """The settings for a short solve after Ctrl-C, which a further Ctrl-C ends as soon as it has an answer."""
    known = interrupts.count()

    def progress(step: Progress) -> None:
        if settings.progress:
            settings.progress(step)
        if interrupts.count() > known:
            raise KeyboardInterrupt

    limit = _SOLVE_SECONDS if settings.time_limit is None else min(settings.time_limit, _SOLVE_SECONDS)
    return replace(settings, time_limit=limit, progress=progress)


def partial_settings(settings: Settings, summary: Summary) -> Settings:
    """For a partial summary, settings whose progress shows no bound."""
    report = settings.progress
    if report is None or not summary.partial:
        return settings
    return replace(settings, progress=lambda step: report(_unbounded(step)))


def partial_result(result: Result, summary: Summary) -> Result:
    """For a partial summary, the result without any claim about the sets that were not read."""
    if not summary.partial:
        return result
    unread = [label for label, found in zip(summary.config.include, summary.found, strict=False) if not found]
    if len(unread) == 1:
        notice(f"the included set {quoted(unread[0])} was not among the sets read, so the answer lacks it")
    elif unread:
        notice(
            f"{len(unread):,} included sets, such as {quoted(unread[0])}, were not among the sets read, so the answer "
            "lacks them"
        )
    return replace(
        result,
        partial=True,
        upper_bound=math.inf,
        status="feasible",
        guarantee=None,
        confidence=1.0,
        history=tuple(map(_unbounded, result.history)),
    )


def _unbounded(step: Progress) -> Progress:
    return replace(step, upper_bound=math.inf)
