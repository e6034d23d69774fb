"""An answer in plain sentences."""

import numpy as np

from uniqcover.base.phrases import counted, figure, percent
from uniqcover.core.set_system import SetSystem
from uniqcover.report.facts import Answer
from uniqcover.result import Result
from uniqcover.sites.lengths import shown_length
from uniqcover.sites.system import SiteSystem
from uniqcover.wording import counts_reach, credited, evaluation_of, words_for
from uniqcover.words import SITES, Words


def measure(system: SetSystem | None, words: Words) -> str:
    """What the figures count, or "" if that is not known."""
    if system is None:
        return ""
    if system.weights is None:
        return f"{words.element}s"
    column = (system.geography.weighed_by if isinstance(system, SiteSystem) else None) or ""
    if column.isalpha() and len(column) > 3:
        return column.lower()
    return column if any(map(str.isalpha, column)) else "weight"


def _radius(answer: Answer, system: SetSystem | None) -> str:
    """How far the chosen sites reach, as words to follow "3 sites", or "" unless each has a radius."""
    details = {} if system is None else system.detail_columns(system.find(answer.selected, "selected"))
    radii = np.array(details.get("radius_m", details.get("radius", [])))
    if not len(radii) or np.isnan(radii).any():
        return ""
    least, most = (shown_length(float(radius), "radius_m" in details) for radius in (radii.min(), radii.max()))
    return f" with a radius of {least}" if least == most else f" with radii of {least} to {most}"


def headline(answer: Answer, system: SetSystem | None) -> str:
    """What the choice achieves."""
    score, words = evaluation_of(answer), words_for(system, answer)
    about = "about " if isinstance(answer, Result) and answer.estimated else ""
    one = len(score.sets) == 1
    verb = words.verb + ("es" if words.verb.endswith("ch") else "s") if one else words.verb
    if not credited(answer):
        amount, how = score.value, " without interference" if words is SITES else f" {words.singly}"
    else:
        amount, how = score.reach, ""
        if not counts_reach(answer):
            verb = f"{'has' if one else 'have'} a value of {figure(score.value)} and {verb}"
    start = f"{counted(len(score.sets), words.noun)}{_radius(answer, system)} {verb} {about}{figure(amount)}"
    if score.uncovered is None:
        return f"{start}{how}."
    total = score.reach + score.uncovered
    share = percent(amount, total)
    if system is not None and system.weights is None:
        return f"{start} of {counted(int(total), words.element)} ({share}){how}."
    return f"{start}{how}, {share} of the total {measure(system, words)}".rstrip() + "."


def enough(result: Result, noun: str) -> str:
    """The smallest limits of a sweep that come close to its last value."""
    if result.target is not None:
        last = counted(result.sweep[-1].k, noun)
        return f"The curve ends at {last}, the lowest limit at which the target of {figure(result.target)} was met."
    if result.value <= 0:
        return ""
    if (lowest := result.sweep[0]).k > 1 and lowest.value >= result.value:
        return f"The full {figure(result.value)} is reached at the lowest limit tried, {counted(lowest.k, noun)}."
    reached = {}
    for share in (50, 80, 90, 95, 100):
        point = next(point for point in result.sweep if share / 100 <= point.value / result.value)
        reached[point.k] = percent(point.value, result.value)
    fewest = reached.popitem()[0]
    text = f"The full {figure(result.value)} takes {counted(fewest, noun)}"
    text += "." if fewest == result.sweep[-1].k else ", and no gain was found from more."
    fewer = ", ".join(f"{share} with {counted(k, noun)}" for k, share in reached.items())
    return f"{text} Fewer give a part of that: {fewer}." if fewer else text
