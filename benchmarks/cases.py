"""The cases that the benchmarks run on: the rows of a list in suites/, or generated ones."""

import csv
import math
import shlex
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import coo_array

import uniqcover as uc
from benchmarks.tasks import Task

LISTS = Path(__file__).parent / "suites"
SUITES = ("suite", "coverage", "wide", "rules")
RULE_ROWS = ("reactome-50", "grqc-200", "scpnrg1-30", "ny2km-100")
"""The rows of suite.csv that the suite "rules" takes. Each has more sets than there are groups."""
GROUPS, CONFLICTS = 1000, 100_000
_PAIRS_PER_CONFLICT = 5
"""Conflicts are drawn among just so many of the largest sets that one pair in this many conflicts."""


@dataclass(frozen=True)
class Case:
    name: str
    k: int | None
    best_known: int | None = None
    file: Path | None = None
    format: str = ""
    options: str = ""
    rule: str = ""
    """What is added to the row: "credit", "groups", "conflicts" or nothing."""

    def load(self) -> Task:
        keywords, rng = keywords_of(self.options), np.random.default_rng(0)
        budget, credit = keywords.pop("budget", None), float(keywords.pop("overlap_credit", 0))
        target = keywords.pop("target", None)
        if self.file is None:
            instance = GENERATED[self.name.removesuffix(f"+{self.rule}")][0](rng)
        elif self.format == "sites":
            instance = uc.Siting(self.file, **keywords)
        else:
            instance = uc.read(self.file, format=self.format, **keywords)
        task = Task(instance, self.k, None if budget is None else float(budget), credit, target=target)
        if self.rule == "groups":
            groups = rng.permutation(instance.n_sets) % GROUPS
            return replace(task, groups=dict(zip(instance.set_ids, groups.tolist(), strict=True)))
        if self.rule == "conflicts":
            return replace(task, conflicts=random_conflicts(instance, CONFLICTS, rng))
        return replace(task, credit=0.5) if self.rule == "credit" else task


def keywords_of(options: str) -> dict[str, Any]:
    """Flags as keywords. One with no value is True."""
    keywords: dict[str, Any] = {}
    for word in shlex.split(options):
        if word.startswith("--"):
            keywords[name := word[2:].replace("-", "_")] = True
        else:
            keywords[name] = word
    return keywords


def random_conflicts(instance: uc.Instance, count: int, rng: np.random.Generator) -> list[tuple[Any, Any]]:
    """Distinct pairs of the heaviest sets, which are the ones that a good choice wants."""
    sizes = instance.to_sparse() @ (np.ones(instance.n_elements) if instance.weights is None else instance.weights)
    largest = np.argsort(-sizes, kind="stable")[: math.isqrt(2 * _PAIRS_PER_CONFLICT * count)]
    ids, (first, second) = [instance.set_ids[s] for s in largest], np.triu_indices(len(largest), 1)
    return [(ids[first[pair]], ids[second[pair]]) for pair in rng.choice(len(first), count, replace=False)]


def cases(data: Path | None, suite: str = "suite") -> list[Case]:
    """A list's cases with their files in ``data``, or else the generated cases. "rules" adds each rule to a few."""
    if suite == "rules":
        plain = [case for case in cases(data) if case.name in RULE_ROWS or case.name in ("even-25", "discs-50")]
        rules = ("credit", "groups", "conflicts")
        return [replace(c, name=f"{c.name}+{rule}", best_known=None, rule=rule) for c in plain for rule in rules]
    if data is None:
        return [Case(name, k) for name, (_, k) in GENERATED.items()]
    with open(LISTS / f"{suite}.csv", encoding="utf-8") as file:
        return [_listed(data, row) for row in csv.DictReader(file)]


def _listed(data: Path, row: dict[str, str]) -> Case:
    k, best = (int(row[name]) if row.get(name) else None for name in ("k", "best_known"))
    return Case(row["case"], k, best, data / row["file"], row["format"], row.get("options") or "")


def drawn(rng: np.random.Generator, sizes: np.ndarray, n: int, skew: float = 1.0) -> uc.Instance:
    """Sets of about these sizes. The higher the skew, the more popular the first elements."""
    sets = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    elements = (rng.random(len(sets), np.float32) ** skew * n).astype(np.int32) % n
    return uc.Instance(coo_array((np.ones(len(sets), np.bool_), (sets, elements)), (len(sizes), n)))


def _discs(rng: np.random.Generator) -> uc.Instance:
    towns = rng.random((20, 2))[rng.integers(0, 20, 3000)] + rng.normal(0, 0.05, (3000, 2))
    return uc.Siting(towns, radius=0.04, planar=True, weights=rng.integers(1, 1000, 3000))


GENERATED = {
    "even-25": (lambda rng: drawn(rng, np.full(5000, 20), 800), 25),
    "skewed-40": (lambda rng: drawn(rng, rng.geometric(1 / 15, 20_000), 5000, skew=3), 40),
    "discs-50": (_discs, 50),
    "cut-all": (lambda rng: drawn(rng, np.full(4000, 2), 600).transpose(), 600),
}
