"""An answer in plain sentences."""

from typing import Any

import numpy as np

from uniqcover.base.phrases import counted, figure, percent
from uniqcover.core.set_system import SetSystem
from uniqcover.evaluation import whole_weight
from uniqcover.report.facts import Answer, reach_base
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


def _whole(answer: Answer, system: SetSystem | None) -> str:
    """What the shares are of, or "" if that is not known."""
    words = words_for(system, answer)
    if not (total := whole_weight(evaluation_of(answer))):
        return ""
    if system is not None and system.weights is None:
        return f"all {counted(int(total), words.element)}"
    return f"the total {measure(system, words) or 'weight'} of {figure(total)}"


def ladder_note(answer: Answer, system: SetSystem | None, marks: dict[str, set[Any]]) -> str:
    """How to read the ladder. ``marks`` holds the ids of the existing and the required sets."""
    noun, amount = words_for(system, answer).noun, "reach" if counts_reach(answer) else "value"
    orders = {share.id: share.order or 0 for share in evaluation_of(answer).sets}
    given = {orders[label] for ids in marks.values() for label in ids & orders.keys()}
    text = "Each"
    if given and max(given) == len(given):
        kinds = " and ".join(kind for kind, ids in marks.items() if ids & orders.keys())
        text = f"{kinds.capitalize()} {noun}s come first. Then each"
    text += f" step takes the chosen {noun} that adds most. Gain is what it adds, and Total is the {amount} so far."
    return f"{text} Share is that {amount} as a share of {base}." if (base := _whole(answer, system)) else text


def line_up_ranking(result: Result) -> str:
    """Whether the line-ups of a sweep are known to be the best."""
    unproven = sum(not point.ranked for point in result.sweep)
    if not unproven:
        return "The ranking is proven for every limit."
    limits = f"{unproven:,} of {counted(len(result.sweep), 'limit')}"
    return f"The ranking is not proven for {limits}, where a better line-up may be missing."


def enough(result: Result, system: SetSystem | None) -> str:
    """The smallest limits of a sweep that come close to its last value. Any percentage in it is a reach."""
    noun, base = words_for(system, result).noun, reach_base(result)
    if result.target is not None:
        last = counted(result.sweep[-1].k, noun)
        return f"The curve ends at {last}, the lowest limit at which the target of {figure(result.target)} was met."
    if result.value <= 0:
        return ""
    full = f"The full value of {figure(result.value)}"
    if base:
        part = f"{percent(result.value, base)} of {_whole(result, system)}"
        full = f"The full reach of {figure(result.value)}, which is {part},"
    if (lowest := result.sweep[0]).k > 1 and lowest.value >= result.value:
        return f"{full} is found at the lowest limit tried, {counted(lowest.k, noun)}."
    reached = {}
    for share in (50, 80, 90, 95, 100):
        point = next(point for point in result.sweep if share / 100 <= point.value / result.value)
        reached[point.k] = figure(point.value) + (f" ({percent(point.value, base)})" if base else "")
    fewest = reached.popitem()[0]
    text = f"{full} takes {counted(fewest, noun)}"
    text += "." if fewest == result.sweep[-1].k else ", and no gain was found from more."
    fewer = ", ".join(f"{amount} with {counted(k, noun)}" for k, amount in reached.items())
    return f"{text} Fewer {'reach' if base else 'give'} {fewer}." if fewer else text
