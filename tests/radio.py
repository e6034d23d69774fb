"""Small cases with channels, interference and margins, and their values by the definitions."""

import itertools
import random
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from tests.brute import RuledCase, random_case, random_credit, with_rules
from uniqcover.core.channels import Ways


@dataclass
class RadioCase:
    """A plan maps each chosen set to its channel."""

    case: RuledCase
    names: list
    fixed: dict
    disturbed: list | None = None
    """For each set, the elements that it disturbs beyond its own."""
    levels: dict | None = None
    """By set and element. A set holds the elements whose level is 0 or more, and the margin is 2."""

    @property
    def options(self):
        return self.case.options | {"channels": self.names, "fixed_channels": self.fixed or None}

    @property
    def data(self):
        system = self.case.data
        premises, elements = system.premises(), list(system.element_ids)
        if self.disturbed is not None:
            ways = [
                (
                    {s for s, own in enumerate(self.case.sets) if e in own},
                    {s for s, own in enumerate(self.disturbed) if e in own},
                    at,
                )
                for at, e in enumerate(elements)
            ]
            premises["interference_radius"] = self._ways(ways)
        if self.levels is not None:
            sets = range(len(self.case.sets))
            ways = [
                ({s}, {t for t in sets if self._spoils(t, s, e)}, at)
                for at, e in enumerate(elements)
                for s in sets
                if e in self.case.sets[s]
            ]
            premises["margin"] = self._ways(ways)
        return system

    def _ways(self, ways):
        rows = [
            [2 * at + (s in rivals) for at, (servers, rivals, _) in enumerate(ways) if s in servers | rivals]
            for s in range(len(self.case.sets))
        ]
        entries = np.array([entry for row in rows for entry in row], np.uint32)
        return Ways(np.cumsum([0, *map(len, rows)]), entries, np.array([way[2] for way in ways], np.uint32))

    def _spoils(self, other, s, e):
        if self.levels is not None:
            return other != s and (other, e) in self.levels and self.levels[s, e] - self.levels[other, e] < 2
        return other != s and (e in self.case.sets[other] or e in self.disturbed[other])

    def value(self, plan):
        case, total = self.case, 0
        shares = [0, 1, *np.atleast_1d(case.overlap_credit).tolist()]
        for e in set().union(*(case.sets[s] for s in plan)):
            servers = [s for s in plan if e in case.sets[s]]
            if self.disturbed is None and self.levels is None:
                counts = [sum(plan[t] == plan[s] for t in servers) for s in servers]
                share = max(shares[min(count, len(shares) - 1)] for count in counts)
            else:
                share = any(not any(plan[t] == plan[s] and self._spoils(t, s, e) for t in plan) for s in servers)
            total += Fraction(share) * Fraction((case.weights or {}).get(e, 1))
        return total

    def allows(self, plan):
        pairs = [(a, b) for a, b in itertools.combinations(plan, 2) if plan[a] == plan[b]]
        return (
            replace(self.case, disjoint=False).allows(list(plan))
            and all(channel in self.names and self.fixed.get(s, channel) == channel for s, channel in plan.items())
            and not (self.case.disjoint and any(self.case.sets[a] & self.case.sets[b] for a, b in pairs))
        )

    def plans(self):
        for chosen in replace(self.case, disjoint=False).choices():
            for channels in itertools.product(*([self.fixed[s]] if s in self.fixed else self.names for s in chosen)):
                if self.allows(plan := dict(zip(chosen, channels, strict=True))):
                    yield plan

    def best_by_sets(self):
        """The highest value of each feasible choice of sets."""
        best = {}
        for plan in self.plans():
            best[frozenset(plan)] = max(best.get(frozenset(plan), 0), self.value(plan))
        return best


def plan_of(answer):
    """The plan of a result, an alternative or a point of a sweep."""
    names = [share.channel for share in answer.evaluation.sets] if hasattr(answer, "evaluation") else answer.channels
    return dict(zip(answer.selected, names, strict=True))


def radio_case(seed, most_sets=6):
    """A random mix of all the rules, which may well leave no choice."""
    rng, case = random.Random(f"radio {seed}"), with_rules(random_case(seed, most_sets, 8), seed)
    case.depth, case.overlap_credit, m = 1, 0, len(case.sets)
    if m > most_sets:
        case.k = min(case.k or 3, max(3, len(case.include)))
    names = rng.choice([[1], [1, 6], [1, 6], ["a", "b", "c"]])
    radio = RadioCase(case, names, {s: rng.choice(names) for s in range(m) if rng.random() < rng.choice([0, 0, 0.3])})
    elements, kind = sorted(set().union(*case.sets)), rng.random()
    if kind < 0.35:
        radio.disturbed = [{e for e in elements if e not in own and rng.random() < 0.3} for own in case.sets]
    elif kind < 0.65:
        radio.levels = {
            (s, e): rng.randint(0, 5) if e in own else -1
            for s, own in enumerate(case.sets)
            for e in elements
            if e in own or rng.random() < 0.3
        }
    elif kind < 0.85:
        case.overlap_credit = random_credit(rng, lowest=0)
    return radio
