"""The cases that the benchmarks run on: the rows of a suite.csv, or generated ones."""

import csv
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import coo_array

import uniqcover as uc


@dataclass(frozen=True)
class Case:
    name: str
    k: int
    best_known: int | None = None
    file: Path | None = None
    format: str = ""
    options: str = ""

    def load(self) -> uc.Instance:
        if self.file is None:
            return GENERATED[self.name][0](np.random.default_rng(0))
        words = shlex.split(self.options)
        keywords: dict[str, Any] = {
            flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)
        }
        if self.format == "sites":
            return uc.Siting(self.file, **keywords)
        return uc.read(self.file, format=self.format, **keywords)


def cases(data: Path | None) -> list[Case]:
    """The rows of ``data/suite.csv``, or without a folder the generated cases."""
    if data is None:
        return [Case(name, k) for name, (_, k) in GENERATED.items()]
    with open(data / "suite.csv", encoding="utf-8") as file:
        return [_listed(data, row) for row in csv.DictReader(file)]


def _listed(data: Path, row: dict[str, str]) -> Case:
    best = int(row["best_known"]) if row.get("best_known") else None
    return Case(row["case"], int(row["k"]), best, data / row["file"], row["format"], row.get("options") or "")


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
