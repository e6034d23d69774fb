"""Obvious, slow versions of what the package computes, and seeded small cases to compare them on."""

import itertools
import random
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from uniqcover.instance import as_system


def unique_value(sets, chosen, weights=None, credit=0, depth=1):
    """The exact weight covered once by ``sets[s] for s in chosen``, plus the credit for what is covered more."""
    counts = Counter(element for s in chosen for element in set(sets[s]))
    shares = [*[0] * depth, 1, *(credit if isinstance(credit, list) else [credit])]
    terms = [
        ((weights or {}).get(element, 1), shares[min(count, len(shares) - 1)]) for element, count in counts.items()
    ]
    return sum(_exact(weight) * _exact(share) for weight, share in terms if share)


def _exact(number):
    return number if isinstance(number, int) else Fraction(number)


OF_A_SITING = ("existing", "relocate", "too_near")


@dataclass
class Case:
    """A list of sets and the options of `solve`."""

    sets: list
    k: int | None = None
    weights: dict | None = None
    costs: dict | None = None
    budget: float | None = None
    include: list = field(default_factory=list)
    exclude: list = field(default_factory=list)

    @property
    def options(self):
        return {name: value for name, value in vars(self).items() if name not in ("sets", *OF_A_SITING)}

    @property
    def data(self):
        """What to pass to `solve` beside the options."""
        return self.sets

    def value(self, chosen):
        return unique_value(self.sets, chosen, self.weights)

    def allows(self, chosen):
        spent = sum((self.costs or {}).get(s, 1) for s in chosen)
        return (
            len(set(chosen)) == len(chosen)
            and (self.k is None or len(chosen) <= self.k)
            and (self.budget is None or spent <= self.budget * (1 + 1e-12))
            and set(self.include) <= set(chosen)
            and not set(self.exclude) & set(chosen)
        )

    def choices(self):
        """Every feasible choice."""
        free = [s for s in range(len(self.sets)) if s not in self.include and s not in self.exclude]
        room = len(free) if self.k is None else min(len(free), self.k - len(self.include))
        extras = itertools.chain.from_iterable(itertools.combinations(free, size) for size in range(room + 1))
        return (chosen for extra in extras if self.allows(chosen := [*self.include, *extra]))

    def optimum(self):
        return max(map(self.value, self.choices()))


@dataclass
class RuledCase(Case):
    """A case with the options that go beyond the textbook problem."""

    overlap_credit: float | list = 0
    disjoint: bool = False
    min_sets: int = 0
    groups: dict | None = None
    group_limit: int | dict | None = None
    conflicts: list | None = None
    depth: int = 1
    existing: list | None = None
    relocate: int = 0
    too_near: list | None = None

    @property
    def data(self):
        """As a `Siting` would hold it, without the trouble of placing the sets on a map."""
        return self.sited(as_system(self.sets))

    def sited(self, system):
        """``system`` with this case's existing sites and spacing."""
        premises = {
            "existing": np.array(sorted(self.existing)) if self.existing else None,
            "relocate": self.relocate,
            "min_spacing": np.array(self.too_near) if self.too_near else None,
        }
        system.premises = lambda: premises
        return system

    def closed(self, chosen):
        return len(set(self.existing or ()) - set(chosen))

    def value(self, chosen):
        return unique_value(self.sets, chosen, self.weights, self.overlap_credit, self.depth)

    def allows(self, chosen):
        taken = Counter((self.groups or {}).get(s) for s in chosen)
        return (
            super().allows(chosen)
            and len(chosen) >= self.min_sets
            and not any(a in chosen and b in chosen for a, b in (*(self.conflicts or ()), *(self.too_near or ())))
            and self.closed(chosen) <= self.relocate
            and not (self.disjoint and any(self.sets[a] & self.sets[b] for a, b in itertools.combinations(chosen, 2)))
            and all(least <= taken[group] <= most for group, (least, most) in self._limits().items())
        )

    def _limits(self):
        limit = 1 if self.group_limit is None else self.group_limit
        limits = limit if isinstance(limit, dict) else dict.fromkeys((self.groups or {}).values(), limit)
        return {group: given if isinstance(given, tuple) else (0, given) for group, given in limits.items()}


CREDITS = [
    1,
    0.5,
    0.25,
    0.1,
    1 / 3,
    -1,
    -0.5,
    [0.5, 0.25, 0],
    [1, 0],
    [1, 1, 0.5],
    [0, -1, -2, -3, -4],
    [0, 0, -2],
    [0.5, 0, -0.5],
]


def random_credit(rng, lowest=-3):
    """A table of any length that never rises: in tenths, in even steps, or one of the usual ones."""
    kind, length = rng.random(), rng.randint(1, 7)
    if kind < 0.35:
        credit = sorted((rng.randint(rng.choice([0, 10 * lowest]), 10) / 10 for _ in range(length)), reverse=True)
    elif kind < 0.7:  # A line that bends down at its end looks straight for longest.
        end, steps = rng.choice([0, 0, lowest]), rng.randint(2, 6)
        credit = [(steps - (1 - end) * count) / steps for count in range(1, rng.choice([2, 2, steps]))] + [end]
    else:
        credit = rng.choice(CREDITS)
    return [max(share, lowest) for share in credit] if isinstance(credit, list) else max(credit, lowest)


def with_hubs(case, rng):
    """Heavy elements that nearly all sets hold, beside one for each set that makes it worth choosing all the same."""
    hubs, own = [f"hub {i}" for i in range(rng.randint(1, 2))], rng.choice([10, 20, 40])
    sets = [{(s, "own"), *(hub for hub in hubs if rng.random() < 0.95)} for s in range(max(7, len(case.sets)))]
    weights = {e: 100 if e in hubs else own + rng.randint(0, 3) for members in sets for e in sorted(members, key=str)}
    numbers = {e: number for number, e in enumerate(weights)}
    case.sets = [{numbers[e] for e in members} for members in sets]
    case.weights = {numbers[e]: weight for e, weight in weights.items()}
    case.k = None if case.k is None else max(case.k, len(sets) - rng.randint(0, 2))


def with_rules(case, seed):
    """``case`` with a random mix of the rules, which may well leave no choice."""
    rng, case = random.Random(f"rules {seed}"), RuledCase(**vars(case))
    if rng.random() < 0.65:
        case.overlap_credit = random_credit(rng)
    if rng.random() < 0.25:
        with_hubs(case, rng)
    m, case.disjoint = len(case.sets), rng.random() < 0.15
    if rng.random() < 0.35:
        case.min_sets = rng.choice([rng.randint(0, 3), case.k or 2])
    if m and rng.random() < 0.4:
        case.groups = {s: rng.choice("abc") for s in range(m) if s == 0 or rng.random() < 0.8}
        ranges = [0, 1, 2, (1, 1), (1, 2), (0, 2), (1, 9), (2, 3)]
        by_group = {group: rng.choice(ranges) for group in sorted(set(case.groups.values())) if rng.random() < 0.8}
        case.group_limit = rng.choice([None, 2, by_group, by_group])
    if m > 1 and rng.random() < 0.35:
        case.conflicts = [tuple(rng.sample(range(m), 2)) for _ in range(rng.randint(0, m))]
    if m and rng.random() < 0.3:
        case.existing = rng.sample(range(m), rng.randint(1, min(m, 4)))
        case.relocate = rng.randint(0, len(case.existing))
    if m > 1 and rng.random() < 0.15:
        case.too_near = [sorted(rng.sample(range(m), 2)) for _ in range(rng.randint(1, 3))]
    case.depth = rng.choice([1, 1, 1, 1, 1, 2, 2, 3])
    return case


def random_sets(rng, most_sets=9, most_elements=14):
    """Small sets of mixed density, with empty and equal ones among them."""
    n = rng.randint(1, most_elements)
    density = rng.choice([0.15, 0.3, 0.5, 0.7])
    sets = [{e for e in range(n) if rng.random() < density} for _ in range(rng.randint(0, most_sets))]
    if len(sets) > 1 and rng.random() < 0.3:
        sets[rng.randrange(len(sets))] = set(rng.choice(sets))
    return sets


def random_case(seed, most_sets=9, most_elements=14):
    """A case that mixes every option of `solve`."""
    rng = random.Random(seed)
    sets = random_sets(rng, most_sets, most_elements)
    m = len(sets)
    case = Case(sets, rng.choice([None, rng.randint(0, m + 1), rng.randint(2, 5)]))
    draws = [
        lambda: rng.randint(0, 9),
        lambda: rng.randint(0, 30) / 10,
        rng.random,
        lambda: rng.choice([1, 2, 10**12, 10**12 - 1]),
        lambda: 10 ** rng.uniform(-9, 9),
    ]
    if rng.random() < 0.6:
        draw = rng.choice(draws)
        case.weights = {e: draw() for e in sorted(set().union(*sets))}
    order = rng.sample(range(m), m)
    if rng.random() < 0.35:
        case.include = order[: rng.randint(0, min(3, m if case.k is None else case.k))]
    if rng.random() < 0.3:
        case.exclude = order[len(case.include) :][: rng.randint(0, 2)]
    if rng.random() < 0.45:
        draw = rng.choice(draws[:3])
        case.costs = {s: draw() for s in range(m)}
        paid = case.include + [s for s in order if s not in case.include and rng.random() < 0.4]
        case.budget = sum(case.costs[s] for s in paid) + rng.choice([0, 0, draw()])
    return case
