"""Compiling every kernel of the package ahead of its use."""

import random
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from uniqcover import approx, generators
from uniqcover.approx.collection import Collection
from uniqcover.approx.grouping import least_overlap
from uniqcover.base.precompile import Sample, precompile
from uniqcover.errors import InputWarning
from uniqcover.generators.lines import as_lines
from uniqcover.instance import as_system
from uniqcover.solver.portfolio import samples
from uniqcover.stream.data.index import KeySet
from uniqcover.stream.run import solve_stream

_MANY_IDS = 140_000
"""So many that a stream writes them to disk, to look for repeats later."""


def compile_everything(threads: int) -> None:
    """The solver comes first, since the others call it. Reading files into memory and siting have no kernels."""
    precompile(samples.needed(channels=True, target=True, conflicts=True), threads)
    others = [
        Sample("streams", _streams),
        Sample("further passes of streams", _passes),
        Sample("the published algorithms", _published),
        Sample("the generators", _generators),
        Sample("streams of text", _stream_files),
    ]
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        precompile(others, threads)


def _sets(count: int = 300, size: int = 8) -> dict[int, list[int]]:
    rng = random.Random(0)
    return {label: rng.sample(range(25 * size), size) for label in range(count)}


def _stream(source: Any, **options: Any) -> None:
    solve_stream(source, k=3, threads=1, workers=1, gap=0.2, **options)


def _streams() -> None:
    KeySet().sample(1)
    _stream(_sets(), keep=20)
    _stream(_sets(), keep=20, method="sieve")
    _stream(_sets(), keep=20, weights={0: 2.5}, overlap_credit=0.5)


def _passes() -> None:
    solve_stream(_sets(), k=10, keep=20, passes=3, threads=1, time_limit=0.05)


@contextmanager
def _file(name: str, text: str) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / name).write_text(text, encoding="utf-8")
        yield path


def _stream_files() -> None:
    rows = [[f"é{element}" for element in elements] for elements in _sets().values()]
    texts = {
        "lines": "".join(" ".join(row) + "\n" for row in rows),
        "gmt": "".join("\t".join([f"s{label}", "-", *row]) + "\n" for label, row in enumerate(rows)),
        "pairs": "set,element\n" + "".join(f"s{label},{name}\n" for label, row in enumerate(rows) for name in row),
    }
    for format, text in texts.items():
        with _file("sets.txt", text) as path:
            _stream(path, keep=20, format=format)
    with _file("many.gmt", "".join(f"s{label}\t-\t{label % 7}\n" for label in range(_MANY_IDS))) as path:
        _stream(path, keep=20)


def _published() -> None:
    approx.best_of_three(_sets(), k=10)
    approx.best_of_three(_sets())
    approx.demaine(_sets())
    least_overlap(Collection.of(as_system(_sets()), np.arange(9)), 2)


def _generators() -> None:
    for offsets, members in generators.RandomInstance(m=4, n=20, sizes=(2, 3), max_frequency=2).batches():
        as_lines(offsets, members)
