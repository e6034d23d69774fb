"""One line on how to ask for more, when a run ends with a gap."""

import itertools

from uniqcover.result import Result, SweepPoint

_LEAD = "For a better answer or a tighter bound,"
_LEAST_SECONDS, _LONGER = 30, 5
"""A time limit that is suggested is at least this long, and this many times the run that has just ended."""


def advice(result: Result, time_limit: float | None, gap: float | None, first: str = "") -> str:
    """The line for a run with these options, or "" if there is nothing to ask for.

    ``first`` is what to do in place of searching longer, where that alone cannot close the gap.
    """
    answers: list[Result | SweepPoint] = [result, *result.sweep]
    gaps = [answer.gap for answer in answers if answer.status != "optimal"]
    if result.interrupted or result.partial or not gaps:
        return ""
    if first:
        return f"{_LEAD} {first}."
    lead = "For a tighter curve," if result.target is not None and result.status == "optimal" else _LEAD
    timed = time_limit is not None and time_limit < float("inf")
    longer = f"--time-limit {_longer(max(result.seconds, time_limit or 0) if timed else result.seconds)}"
    if gap and max(gaps) <= gap:
        return f"{lead} lower --gap; --gap 0 runs to a proof{' or to the time limit' if timed else ''}."
    if timed:
        proof = ", or use --gap 0 alone to run to a proof" if gap is None else ""
        return f"{lead} allow more time, as with {longer}{proof}."
    # A gap that a finished search leaves open comes from rounding, which no option removes.
    return f"{lead} add {longer}, or --gap 0 to run to a proof." if gap is None else ""


def _longer(seconds: float) -> int:
    """A round number of seconds."""
    rounds = (digit * 10**power for power in itertools.count() for digit in (1, 3, 6))
    return next(limit for limit in rounds if limit >= max(_LEAST_SECONDS, _LONGER * seconds))
