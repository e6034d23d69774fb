"""The plans that the interactive map switches between, and how each alternative differs from the best."""

from dataclasses import dataclass, field

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.phrases import figure
from uniqcover.evaluation import objective_of, placement, recount
from uniqcover.report.facts import Answer
from uniqcover.report.states import Plan
from uniqcover.report.style import plain
from uniqcover.result import Alternative, Result
from uniqcover.sites.places import Places
from uniqcover.sites.system import SiteSystem
from uniqcover.wording import evaluation_of

MOST_ALTERNATIVES = 20
"""Alternatives to switch between. Each takes a recount of the clients."""
LONGEST_NAME = 60
_MOST_LISTED = 3
"""Sites named for each kind of change. More make a long line under the map."""


@dataclass(frozen=True)
class View:
    """One entry of the Show menu."""

    name: str
    plan: Plan
    changes: dict[str, Longs] = field(default_factory=dict)
    """For an alternative, the sites that are "added", "dropped" and "retuned" to another channel."""
    summary: str = ""
    """Those changes in words."""


def views_of(answer: Answer, siting: SiteSystem) -> list[View]:
    """The answer comes first."""
    before, others = (answer.baseline, answer.alternatives) if isinstance(answer, Result) else (None, ())
    best = Plan.of(siting, evaluation_of(answer))
    views = (
        [View("Best plan", best)] if before is None else [View("After", best), View("Before", Plan.of(siting, before))]
    )
    return views + [
        _alternative(siting, best, other, rank) for rank, other in enumerate(others[1:MOST_ALTERNATIVES], 2)
    ]


def _alternative(siting: SiteSystem, best: Plan, other: Alternative, rank: int) -> View:
    copies, channels = placement(siting, best.score, other)
    plan = Plan.of(siting, recount(siting, copies, objective_of(best.score), channels))
    shared, here, there = np.intersect1d(plan.sites, best.sites, return_indices=True)
    changes = {
        "added": np.setdiff1d(plan.sites, shared),
        "dropped": np.setdiff1d(best.sites, shared),
        "retuned": shared[plan.site_states[here] != best.site_states[there]],
    }
    summary = [f"Value {figure(other.value)}, against the best plan's {figure(best.score.value)}."]
    for verb, sites in zip(("Adds", "Drops", "Changes the channel of"), changes.values(), strict=True):
        if len(sites):
            more = f" and {figure(len(sites) - _MOST_LISTED)} more" if len(sites) > _MOST_LISTED else ""
            names = place_labels(siting.geography.sites, sites[:_MOST_LISTED], "Site")
            summary.append(f"{verb} {', '.join(names)}{more}.")
    return View(f"Alternative #{rank}", plan, changes, " ".join(summary))


def place_labels(places: Places, positions: Longs, noun: str) -> list[str]:
    """What the map calls some places."""
    ids = [plain(label, LONGEST_NAME) for label in places.ids.take(positions)]
    return [
        f"{plain(name, LONGEST_NAME)} (id {label})" if name else f"{noun} {label}"
        for name, label in zip(places.names_at(positions), ids, strict=True)
    ]
