"""The numbers and names that both the page and the figures show."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from uniqcover.base.arrays import Longs, row_positions
from uniqcover.base.phrases import figure
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError
from uniqcover.evaluation import Evaluation, SetShare, objective_of, recount
from uniqcover.report.style import MORE, NEVER, ONCE
from uniqcover.result import Result
from uniqcover.sites.system import SiteSystem
from uniqcover.wording import coverage, evaluation_of
from uniqcover.words import Words

Answer = Result | Evaluation
_BATCH = 5_000_000
"""Pairs of sets held at one time. More take fewer matrix products and more memory."""


@dataclass(frozen=True)
class Collision:
    """Two chosen sets, and the weight that both cover."""

    first: Any
    second: Any
    shared: int | float


def totals(answer: Answer, words: Words) -> list[tuple[str, int | float, str]]:
    """The label, weight and colour of what is covered once, more than once and, if that is known, not at all."""
    parts = coverage(evaluation_of(answer), words).items()
    return [(label, amount, colour) for (label, amount), colour in zip(parts, (ONCE, MORE, NEVER), strict=False)]


def yardstick(answer: Answer) -> tuple[str, int | float] | None:
    """The name and the amount of what the value is held against, if anything."""
    if not isinstance(answer, Result) or answer.partial:
        return None
    return ("Upper bound", answer.upper_bound) if answer.target is None else ("Target", answer.target)


def client_states(counts: Longs, depth: int) -> Longs:
    """For each count of sites, its place in `Words.states`."""
    return np.where(counts >= max(depth, 2), 2, np.minimum(counts, 1))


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


def checked_choice(answer: Answer, system: SetSystem) -> Longs:
    """The positions of the chosen sets. Data without the weights that were solved with would give wrong figures."""
    chosen = system.find(answer.selected, "selected")
    if isinstance(answer, Result) and answer.estimated:
        return chosen
    here, there = recount(system, chosen, objective_of(evaluation_of(answer))), evaluation_of(answer)
    # Credits of both signs can cancel to the same value under other weights, so the reach is compared too.
    for verb, found, given in (("are worth", here.value, answer.value), ("reach", here.reach, there.reach)):
        if not math.isclose(found, given, rel_tol=1e-6, abs_tol=1e-12 * there.reach):
            raise InputError(
                f"the chosen sets {verb} {figure(found)} in this data but {figure(given)} in the answer; "
                "give the data that was solved, with any weights as Instance(data, weights=...)"
            )
    return chosen


def collisions(system: SetSystem, chosen: Longs, most: int) -> list[Collision]:
    """The pairs of chosen sets that share the most weight."""
    from scipy.sparse import csr_array

    counts = system.cover_counts(chosen)
    offsets, entries = row_positions(system.offsets, chosen)
    members = system.members[entries]
    weights = system.float_weights()[members] * (counts[members] > 1)
    weighted = csr_array((weights, members, offsets), shape=(len(chosen), system.n_elements))
    weighted.eliminate_zeros()
    holders = weighted.sign().T.tocsr()
    found: list[tuple[float, int, int]] = []
    step = max(1, _BATCH // max(1, min(len(chosen), int((holders.T @ counts).max(initial=0)))))
    for start in range(0, len(chosen), step):
        pairs = (weighted[start : start + step] @ holders).tocoo()
        later = np.flatnonzero(pairs.row + start < pairs.col)
        best = later[np.argsort(-pairs.data[later], kind="stable")[:most]]
        found += zip(
            (-pairs.data[best]).tolist(), (pairs.row[best] + start).tolist(), pairs.col[best].tolist(), strict=True
        )
    ids, number = system.set_ids.take(chosen), int if system.whole else float
    return [Collision(ids[first], ids[second], number(-shared)) for shared, first, second in sorted(found)[:most]]
