"""The numbers and names that both the page and the figures show."""

import math
from dataclasses import replace
from typing import Any

from uniqcover.base.arrays import Longs
from uniqcover.base.phrases import figure
from uniqcover.core.channels import Channels
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError
from uniqcover.evaluation import Evaluation, SetShare, objective_of, placement, recount, whole_weight
from uniqcover.report.style import MORE, NEVER, ONCE
from uniqcover.result import Alternative, Result
from uniqcover.sites.system import SiteSystem
from uniqcover.wording import counts_reach, coverage, evaluation_of, site_names
from uniqcover.words import Words

Answer = Result | Evaluation


def totals(answer: Answer, words: Words) -> list[tuple[str, int | float, str]]:
    """The label, weight and colour of what is covered once, more than once and, if that is known, not at all."""
    parts = coverage(evaluation_of(answer), words).items()
    return [(label, amount, colour) for (label, amount), colour in zip(parts, (ONCE, MORE, NEVER), strict=False)]


def yardstick(answer: Answer) -> tuple[str, int | float] | None:
    """The name and the amount of what the value is held against, if anything."""
    if not isinstance(answer, Result) or answer.partial:
        return None
    return ("Upper bound", answer.upper_bound) if answer.target is None else ("Target", answer.target)


def reach_base(answer: Answer) -> int | float | None:
    """What a value is a share of, where it is the reach. A share of any other value would be mistaken for reach."""
    return whole_weight(evaluation_of(answer)) if counts_reach(answer) else None


def names_on_page(system: SetSystem | None, answer: Answer) -> dict[Any, str]:
    """The `site_names`, with those of the sites that a sweep chose at any limit."""
    if isinstance(answer, Result) and answer.sweep:
        choices = [point.selected for point in answer.sweep]
        choices += [other.selected for point in answer.sweep for other in point.alternatives]
        swept = Alternative(selected=list(set().union(*choices)), value=0)
        answer = replace(answer, alternatives=(*answer.alternatives, swept))
    return site_names(system, answer)


def ranked(answer: Answer) -> list[SetShare]:
    """The chosen sets, from the one that covers most alone."""
    return sorted(evaluation_of(answer).sets, key=lambda share: -share.alone)


def largest_clients(system: SetSystem | None, ids: list[Any]) -> dict[Any, str]:
    """For each site, the name of the heaviest client in its reach, which tells where it is better than its own may."""
    if not isinstance(system, SiteSystem) or system.geography.clients.names is None or system.weights is None:
        return {}
    found = {}
    for label, site in zip(ids, system.find(ids, "selected"), strict=True):
        if len(members := system.members[system.offsets[site] : system.offsets[site + 1]]):
            found[label] = system.geography.clients.names[int(members[system.weights[members].argmax()])]
    return found


def checked_choice(answer: Answer, system: SetSystem) -> tuple[Longs, Channels | None]:
    """The `placement` of an answer. Data without the weights that were solved with would give wrong figures."""
    chosen, channels = placement(system, there := evaluation_of(answer))
    if isinstance(answer, Result) and answer.estimated:
        return chosen, channels
    here = recount(system, chosen, objective_of(there), channels)
    # Credits of both signs can cancel to the same value under other weights, so the reach is compared too.
    for verb, found, given in (("are worth", here.value, answer.value), ("reach", here.reach, there.reach)):
        if not math.isclose(found, given, rel_tol=1e-6, abs_tol=1e-12 * there.reach):
            raise InputError(
                f"the chosen sets {verb} {figure(found)} in this data but {figure(given)} in the answer; "
                "give the data that was solved, with any weights as Instance(data, weights=...)"
            )
    return chosen, channels
