"""The figures and sentences that the summary and the report share."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any

from uniqcover.base.phrases import counted, figure, percent
from uniqcover.core.set_system import SetSystem
from uniqcover.evaluation import Evaluation, by_ways, objective_of, placement, recount
from uniqcover.result import Alternative, Result
from uniqcover.sites.system import SiteSystem
from uniqcover.verdict import Verdict
from uniqcover.words import BY_WAYS, FULL_CREDIT, SETS, SHARING_SETS, SHARING_SITES, SITES, UNIQUE_CREDIT, Words


def evaluation_of(answer: Result | Evaluation) -> Evaluation:
    return answer.evaluation if isinstance(answer, Result) else answer


def credited(answer: Result | Evaluation) -> bool:
    """Whether the value is anything but the weight covered exactly once."""
    score = evaluation_of(answer)
    return score.overlap_credit != UNIQUE_CREDIT or score.depth > 1


def counts_reach(answer: Result | Evaluation) -> bool:
    """Whether the value is the weight that is covered at all."""
    score = evaluation_of(answer)
    return score.overlap_credit == FULL_CREDIT and score.depth == 1


def words_for(system: SetSystem | None, answer: Result | Evaluation) -> Words:
    """Overlap is called lost, or interference, only where it earns nothing."""
    words = _plain_words(system, answer)
    return BY_WAYS[words] if by_ways(evaluation_of(answer)) else words


def _plain_words(system: SetSystem | None, answer: Result | Evaluation) -> Words:
    if isinstance(system, SiteSystem):
        if (depth := evaluation_of(answer).depth) > 1:
            states = SHARING_SITES.states[0], f"Fewer than {depth:,} sites", f"{depth:,} or more sites"
            return replace(SHARING_SITES, states=states)
        return SHARING_SITES if credited(answer) else SITES
    return SHARING_SETS if credited(answer) else SETS


def coverage(score: Evaluation, words: Words) -> dict[str, int | float]:
    """By their headings, the weight that is covered once, more than once and, if that is known, not at all."""
    parts = {words.once: score.covered_once, words.more: score.covered_more_than_once}
    return parts if score.uncovered is None else parts | {words.never: score.uncovered}


def objective_in_words(answer: Result | Evaluation, words: Words) -> str:
    """What the value counts under an overlap credit or a depth."""
    credits, depth = evaluation_of(answer).overlap_credit, evaluation_of(answer).depth
    if counts_reach(answer):
        return f"The value is the reach: each {words.element} counts once, however many {words.noun}s {words.verb} it."
    sets = counted(depth, words.noun)
    if credits in (FULL_CREDIT, UNIQUE_CREDIT):
        how = "at least" if credits == FULL_CREDIT else "exactly"
        return f"Each {words.element} earns its weight only if {how} {sets} {words.verb} it."
    first = f"1 for one {words.noun}" if depth == 1 else f"0 for fewer than {sets}, 1 for {depth:,}"
    steps = [f"{figure(credit)} for {count}" for count, credit in enumerate(credits, depth + 1)]
    best = ", on its best channel" if by_ways(evaluation_of(answer)) else ""
    return f"Each {words.element} earns its weight times {first}, {', '.join(steps)} or more{best}."


@dataclass(frozen=True)
class Comparison:
    """The alternatives of a result, laid side by side."""

    figures: dict[str, list[str]]
    """Under each heading, a figure for each alternative."""
    choices: list[dict[Any, Any]]
    """The sets of each alternative, each with its channel or None."""
    common: list[Any]
    """The sets that are in every alternative, shown or not."""
    varying: list[Any]
    """The other sets of those shown, in order of first appearance."""
    appearances: Counter[Any]
    """In how many alternatives each set is, shown or not."""

    @classmethod
    def of(cls, result: Result, system: SetSystem | None, most: int) -> "Comparison":
        """Of the first ``most``. Cost, reach and frequency need ``system``."""
        shown = result.alternatives[:most]
        everywhere = set(result.selected).intersection(*(other.selected for other in result.alternatives))
        figures = {"Value": [figure(other.value) for other in shown]}
        if result.target is not None:
            sizes = [figure(len(other.selected)) for other in shown]
            figures = {f"{words_for(system, result).noun.title()}s": sizes, **figures}
        if system is not None:
            scores = [rescored(result, system, other) for other in shown]
            if Verdict.of(result).by_cost:
                figures = {"Cost": [figure(score.cost or 0) for score in scores], **figures}
            figures["Reach"] = [figure(score.reach) for score in scores]
            figures["Average frequency"] = [shown_frequency(score) for score in scores]
        labels = dict.fromkeys(label for other in shown for label in other.selected)
        return cls(
            figures,
            [dict(zip(other.selected, other.channels or repeat(None), strict=False)) for other in shown],
            [label for label in labels if label in everywhere],
            [label for label in labels if label not in everywhere],
            Counter(label for other in result.alternatives for label in other.selected),
        )


def rescored(answer: Result | Evaluation, system: SetSystem, other: Alternative) -> Evaluation:
    """Another choice, under the objective and the channels of ``answer``."""
    copies, channels = placement(system, score := evaluation_of(answer), other)
    return recount(system, copies, objective_of(score), channels)


def site_names(system: SetSystem | None, answer: Result | Evaluation) -> dict[Any, str]:
    """The names of the sites in the answer, its baseline, replacements and alternatives, for those that have one."""
    if not isinstance(system, SiteSystem):
        return {}
    others = answer.alternatives if isinstance(answer, Result) else ()
    before = answer.baseline.selected if isinstance(answer, Result) and answer.baseline else []
    stand_ins = [share.replacement for share in evaluation_of(answer).sets if share.replacement is not None]
    listed = [label for other in others for label in other.selected]
    ids = list(dict.fromkeys([*answer.selected, *before, *stand_ins, *listed]))
    names = system.geography.sites.names_at(system.find(ids, "selected"))
    return {label: name for label, name in zip(ids, names, strict=True) if name}


def changes(result: Result) -> tuple[list[Any], list[Any], list[Any]]:
    """The ids of the sites kept, added and closed. Without existing sites, every chosen one is added."""
    before = result.baseline.selected if result.baseline else []
    existing, chosen = set(before), set(result.selected)
    return (
        [label for label in result.selected if label in existing],
        [label for label in result.selected if label not in existing],
        [label for label in before if label not in chosen],
    )


def segment_figures(score: Evaluation, words: Words) -> dict[str, list[str]]:
    """Under each heading, a figure for each segment. The shares are of the segment's own weight."""

    def shares(amounts: list[Any]) -> list[str]:
        parts = zip(amounts, score.segments, strict=True)
        return [percent(part, segment.weight) if segment.weight else "" for part, segment in parts]

    values, before = [s.value for s in score.segments], [s.baseline_value for s in score.segments]
    figures = {"Weight": [figure(s.weight) for s in score.segments], "Value": list(map(figure, values))}
    figures |= {"Share": shares(values)} if None in before else {"Before": shares(before), "After": shares(values)}
    return figures | {words.never: [figure(segment.uncovered) for segment in score.segments]}


NO_SEGMENT = "(none)"


def replacement_note(words: Words) -> str:
    """What the last columns of the ladder mean."""
    return f"Loss: the value lost if the {words.noun} gives way to its replacement, or to none. Below 0 is a gain."


def shown_frequency(score: Evaluation) -> str:
    return f"{score.average_frequency:,.2f}"


def ranking(result: Result) -> str:
    """Whether the alternatives are known to be the best."""
    better = "better" if result.target is None else "cheaper" if Verdict.of(result).by_cost else "smaller"
    if result.ranked:
        return f"The ranking is proven: no {better} choice belongs in this list."
    return f"The ranking is not proven: these are the best found, and a {better} choice may be missing."
