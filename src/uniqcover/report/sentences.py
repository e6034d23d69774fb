"""An answer in plain sentences."""

import math

from uniqcover.instance import Instance
from uniqcover.report.facts import Answer, evaluation_of
from uniqcover.result import Result, counted, figure, shown_gap
from uniqcover.sites.siting import Siting
from uniqcover.wording import SITES, words_for


def percent(part: int | float, whole: int | float) -> str:
    """A share that shows as 0% or 100% only when it is.

    >>> percent(1, 3), percent(1, 10**6), percent(9999, 10_000), percent(0, 0)
    ('33.3%', '<0.1%', '>99.9%', '0%')
    """
    if not part or part == whole:
        return "100%" if part else "0%"
    return {"0.0%": "<0.1%", "100.0%": ">99.9%"}.get(shown := f"{part / whole:.1%}", shown)


def measure(instance: Instance | None) -> str:
    """What the figures count, or "" if that is not known."""
    if instance is None:
        return ""
    if instance.weights is None:
        return f"{words_for(instance).element}s"
    return (instance._ground.weighed_by if isinstance(instance, Siting) else None) or "weight"


def headline(answer: Answer, instance: Instance | None) -> str:
    """What the choice achieves."""
    score, words = evaluation_of(answer), words_for(instance)
    about = "about " * (isinstance(answer, Result) and answer.estimated)
    start = f"{counted(len(score.sets), words.noun)} {words.verb}{'s' * (len(score.sets) == 1)} {about}{figure(score.value)}"
    how = "without interference" if words is SITES else "exactly once"
    if score.uncovered is None:
        return f"{start} {how}."
    whole = score.covered_once + score.covered_more_than_once + score.uncovered
    share = percent(score.value, whole)
    if instance is not None and instance.weights is None:
        return f"{start} of {counted(int(whole), words.element)} ({share}) {how}."
    return f"{start} {how}, {share} of the total {measure(instance)}".rstrip() + "."


def verdict(result: Result, instance: Instance | None) -> list[str]:
    """How far the choice can be from the best, and what else bears on trusting it."""
    plan = "plan" if words_for(instance) is SITES else "choice"
    if result.status == "optimal":
        sentences = [f"This is proven optimal: no {plan} within the same limits does better."]
    else:
        sentences = [
            f"No {plan} within the same limits can exceed {figure(result.upper_bound)}, so at most "
            f"{figure(result.upper_bound - result.value)} more could be gained (a gap of {shown_gap(result)})."
        ]
    if result.guarantee is not None:
        share = math.floor(round(result.guarantee * 1000, 6)) / 1000
        sentences.append(f"The method guarantees at least {share:.1%} of the optimum.")
    if result.estimated:
        sentences.append(
            "Elements were sampled: the figures are estimates, and the bound holds with probability "
            f"{result.confidence:.6g}."
        )
    return sentences + ["The run was stopped by Ctrl-C; this is the best answer so far."] * result.interrupted


def enough(result: Result, noun: str) -> str:
    """The smallest limits of a sweep that come close to its last value."""
    firsts = {}
    for share in (50, 80, 90, 95, 100):
        reached = next(point for point in result.sweep if 100 * point.value >= share * result.value)
        firsts[reached.k] = reached
    last = max(firsts)
    steps = [f"{k:,} give{'s' * (k == 1)} {percent(firsts[k].value, result.value)}" for k in firsts if k < last]
    if not result.value:
        return ""
    text = f"The full value takes {counted(last, noun)}"
    text += "" if last == result.sweep[-1].k else ", and the search found no gain from more"
    return f"{text}. Of that value, {', '.join(steps)}." if steps else f"{text}."
