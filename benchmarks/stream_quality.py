"""How good a stream's answers and bounds are when few sets are kept. `benchmarks.streams` runs these sections."""

import argparse
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import uniqcover as uc
from benchmarks.cases import cases

Rows = Iterator[list[str]]
REFERENCE_SECONDS = 10
OTHERS = {
    "retail-10": [(30, "shuffled"), (50, "rising"), (20, "transposed")],
    "mushroom-5": [(3, "reversed"), (4, "shuffled"), (8, "")],
    "reactome-10": [(25, "rising"), (10, "transposed")],
    "go-20": [(50, "shuffled"), (15, "transposed")],
    "enron-10": [(40, "reversed")],
    "facebook-5": [(20, "shuffled")],
    "grqc-200": [(60, "rising")],
    "movies-4": [(3, "reversed"), (6, "shuffled"), (20, "rising")],
    "scpnrg1-30": [(10, "shuffled"), (50, "reversed")],
    "rail507-60": [(30, "shuffled"), (90, "reversed")],
    "ny2km-20": [(50, "shuffled")],
    "ny10km-30": [(10, "reversed")],
}
"""For the file of a case of the suite: each further k, and what is done to the sets."""


class Trial(NamedTuple):
    name: str
    instance: uc.Instance
    k: int
    best_known: float


def quality(options: argparse.Namespace) -> Rows:
    """With keep = max(600, 12k), where there are four times as many sets. Figures are shares of the best known."""
    wanted = (case for case in cases(options.data) if case.name.startswith(tuple(options.only)))
    return _table((Trial(case.name, case.load().instance, case.k, case.best_known) for case in wanted), options.seed)


def others(options: argparse.Namespace) -> Rows:
    """As for quality. The best known is what `solve` finds in 10 s, or the stream if that is more."""
    return _table(_other_trials(options), options.seed)


def _other_trials(options: argparse.Namespace) -> Iterator[Trial]:
    for case in cases(options.data):
        for k, change in OTHERS.get(case.name, ()) if case.name.startswith(tuple(options.only)) else ():
            name, instance = f"{case.name.split('-')[0]}-{k} {change}".strip(), _changed(case.load().instance, change)
            yield Trial(name, instance, k, _reference(options.scratch / f"{name}.json", instance, k))


def _changed(instance: uc.Instance, change: str) -> uc.Instance:
    if change in ("", "transposed"):
        return instance.transpose() if change else instance
    matrix = instance.to_sparse().tocsr()
    orders = {
        "shuffled": np.random.default_rng(0).permutation(instance.n_sets),
        "reversed": np.arange(instance.n_sets)[::-1],
        "rising": np.argsort(np.diff(matrix.indptr), kind="stable"),
    }
    return uc.Instance(matrix[orders[change]], weights=instance.weights)


def _reference(file: Path, instance: uc.Instance, k: int) -> float:
    if not file.exists():
        file.write_text(json.dumps(uc.solve(instance, k, time_limit=REFERENCE_SECONDS).value))
    return json.loads(file.read_text())


def _table(trials: Iterable[Trial], seed: int) -> Rows:
    yield ["Case", "Sets", "Kept", "1 pass", "3 passes", "Bound, 1 pass", "Bound, 3 passes"]
    shares = []
    for name, instance, k, best_known in trials:
        if instance.n_sets >= 4 * (keep := max(600, 12 * k)):
            results = [uc.solve_stream(instance, k, keep=keep, passes=passes, seed=seed) for passes in (1, 3)]
            assert all(uc.evaluate(instance, result.selected).value == result.value for result in results)
            values, bounds = [result.value for result in results], [result.upper_bound for result in results]
            best = max(best_known, *values)
            assert min(bounds) >= best
            shares.append([figure / best for figure in values + bounds])
            yield [name, f"{instance.n_sets:,}", f"{keep:,}", *(f"{share:.1%}" for share in shares[-1])]
    yield ["Mean", "", "", *(f"{sum(column) / len(column):.2%}" for column in zip(*shares, strict=True))]
