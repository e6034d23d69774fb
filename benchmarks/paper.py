"""The paper's tables beside measurement: ``python -m benchmarks.paper --data DIR [SECTION ...]``.

ratios    what each method promises, and what it achieves
kernels   kernel sizes, and what solving only the kernel loses
hard      the gap between the YES and NO streams of the lower bound
retail    time and memory of the three greedy algorithms on retail.dat
scaling   their time on ten times as much
dense     the time of the grouping on ten times as much dense, even data
generate  how fast ``uniqcover generate random`` writes
"""

import argparse
import tempfile
import time
import timeit
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse

import uniqcover as uc
from benchmarks.processes import COMMAND, measured
from uniqcover import approx
from uniqcover.approx import greedy, greedy_freq, greedy_size
from uniqcover.approx.collection import Collection
from uniqcover.approx.first_fit import first_fit
from uniqcover.approx.ratios import harmonic
from uniqcover.generators.hard import HardInstance
from uniqcover.generators.uniform import RandomInstance
from uniqcover.instance import as_system

Rows = Iterator[list[str]]

CASES = [
    ("facebook_combined.txt", "edges", 5),
    ("retail.dat", "lines", 10),
    ("ReactomePathways.gmt", "gmt", 10),
    ("scp41.txt", "scp", 20),
    ("scp41.txt", "scp", None),
]
POLYNOMIAL = [
    approx.unique_greedy,
    approx.unique_greedy_freq,
    approx.unique_greedy_size,
    approx.best_of_three,
    approx.demaine,
    approx.demaine_size,
]
GREEDY = {
    "unique-greedy": greedy.choose,
    "unique-greedy-freq": greedy_freq.choose,
    "unique-greedy-size": greedy_size.choose,
}
SECONDS = 2
"""The time limit of each search."""
ROUNDS = 9
"""How often an algorithm alone is timed on each input. The best time counts."""
DENSE = [(20_000, 1_000, 20), (20_000, 250, 20), (100_000, 10_000, 5)]
"""The sets, the elements and the set size of the dense inputs, before they are scaled."""
GROWTHS = {
    "As given": (1, 1, 1),
    "10x sets": (10, 1, 1),
    "10x elements and size": (1, 10, 10),
    "10x size": (1, 1, 10),
    "10x sets and elements": (10, 10, 1),
}
"""Factors for those three. All but the first give ten times the memberships."""


def held(sets: Iterable[np.ndarray]) -> uc.Instance:
    return uc.Instance([members.tolist() for members in sets])


def whole(instance: uc.Instance) -> Collection:
    return Collection.of(as_system(instance), np.arange(instance.n_sets))


def even(m: int, n: int, size: int) -> Collection:
    """Sets of one size, drawn uniformly from n elements."""
    members = np.concatenate(list(RandomInstance(m, n, sizes=(size, size)))) - 1
    return Collection(np.arange(m + 1) * size, members.astype(np.int32), np.ones(n, np.int64))


def cpu_seconds(algorithm: Callable[[Collection], object], collections: list[Collection]) -> list[float]:
    """The best CPU time on each. They take turns, so that a slow spell of the machine falls on all alike."""
    timers = [timeit.Timer(partial(algorithm, each), timer=time.process_time) for each in collections]
    return list(np.min([[timer.timeit(1) for timer in timers] for _ in range(ROUNDS)], axis=0))


def with_growth(times: list[float]) -> list[str]:
    first, *larger = times
    return [f"{first:.4f}", *(f"{seconds:.3f} ({seconds / first:.1f}x)" for seconds in larger)]


def ratios(data: Path) -> Rows:
    """Each cell is the promised ratio, then the value as a share of the best found. * marks a proven optimum."""
    columns = []
    for name, form, k in CASES:
        instance = uc.read(data / name, format=form)
        auto = uc.solve(instance, k, time_limit=SECONDS)
        results = [algorithm(instance, k) for algorithm in POLYNOMIAL]
        results.append(approx.unique_top_sets(instance, k, time_limit=SECONDS))
        best = max(result.value for result in [auto, *results])
        cells = [f"{f'{r.guarantee:.3f}' if r.guarantee else 'none'} / {r.value / best:.2f}" for r in results]
        columns.append(
            [f"{name}, {f'k={k}' if k else 'no limit'}", *cells, f"{best:,}{'*' * (auto.status == 'optimal')}"]
        )
    yield from map(list, zip(["Method", *(r.method for r in results), "Best found"], *columns, strict=True))


def kernels(data: Path) -> Rows:
    """At epsilon = 0.1. The last two columns are the value from the top-sets kernel and from all the sets."""
    yield ["Input", "k", "m", "r", "top-sets", "Theorem 12", "Theorem 10", "Kernel's value", "Whole input's"]
    inputs = [(name, uc.read(data / name, format=form), k) for name, form, k in CASES[:2]]
    for r, k in [(3, 5), (10, 10)]:
        sets = RandomInstance(50_000, 1_600_000 // r, sizes=(1, 60), max_frequency=r)
        inputs.append(("random", held(sets), k))
    for name, instance, k in inputs:
        m, r = instance.n_sets, instance.max_frequency
        sizes = approx.kernel_sizes(k=k, r=r, m=m, d=instance.max_set_size)
        values = [uc.solve(instance, k, method=method, time_limit=SECONDS).value for method in ("top-sets", "auto")]
        figures = [k, m, r, sizes.top_sets, sizes.mcgregor_theorem_12, sizes.mcgregor_theorem_10, *values]
        yield [name, *(f"{figure:,}" for figure in figures)]


def hard(_: Path) -> Rows:
    """The NO stream's best value found and proven bound, beside the planted value of the YES stream."""
    yield ["k", "m", "n", "YES: planted", "NO: found", "NO: bound", "Found / planted", "Theorem's ratio"]
    for k, m in [(5, 40), (13, 40), (20, 40), (30, 40)]:
        no = HardInstance(k, m, yes=False)
        result = uc.solve(held(no), k, time_limit=SECONDS)
        theorem = no.no_ceiling / (no.a * k**2 * (harmonic(k) - 1))
        figures = [k, m, no.n_elements, no.planted_value, result.value, result.upper_bound]
        yield [*(f"{figure:,}" for figure in figures), f"{result.value / no.planted_value:.2f}", f"{theorem:.2f}"]


def retail(data: Path) -> Rows:
    """The whole command on retail.dat, from start to exit, with no limit k."""
    yield ["Method", "Time", "Peak memory"]
    for method in GREEDY:
        arguments = ["solve", data / "retail.dat", "--format", "lines", "--method", method]
        measured(*COMMAND, *arguments)  # Compiles, if need be.
        seconds, memory = measured(*COMMAND, *arguments)
        yield [method, f"{seconds:.1f} s", f"{memory:.0f} MB"]


def scaling(data: Path) -> Rows:
    """Seconds on retail.dat and on ten copies of it. The solve includes the upper bound, whose work is capped."""
    yield ["Method", "Part", "1 copy", "10 copies, same elements", "10 copies, new elements"]
    matrix = uc.read(data / "retail.dat", format="lines").to_sparse()
    instances = [uc.Instance(each) for each in (matrix, sparse.vstack([matrix] * 10), sparse.block_diag([matrix] * 10))]
    for method, algorithm in GREEDY.items():
        solves = [uc.solve(instance, method=method).seconds for instance in instances]
        yield [method, "solve", *with_growth(solves)]
        yield [method, "algorithm alone", *with_growth(cpu_seconds(algorithm, [whole(each) for each in instances]))]


def dense(_: Path) -> Rows:
    """CPU seconds of unique-greedy-freq, and of its grouping alone, on uniformly random sets of one size."""
    yield ["Sets / elements / size", "Part", *GROWTHS]
    for shape in DENSE:
        collections = [even(*np.multiply(shape, factors).tolist()) for factors in GROWTHS.values()]
        for part, algorithm in [("grouping", first_fit), ("algorithm alone", greedy_freq.choose)]:
            yield [" / ".join(f"{count:,}" for count in shape), part, *with_growth(cpu_seconds(algorithm, collections))]


def generate(_: Path) -> Rows:
    """1.5 million sets of 50 to 150 elements from a universe of a million, written to a file."""
    yield ["Tokens", "Size", "Time", "Rate", "Peak memory"]
    measured(*COMMAND, "generate", "random", "-m", 1, "-n", 100)
    with tempfile.TemporaryDirectory() as folder:
        for tokens in ("integer", "text"):
            file, options = Path(folder, "sets.txt"), ["-m", 1_500_000, "-n", 10**6, "--size", "50-150"]
            seconds, memory = measured(*COMMAND, "generate", "random", *options, "--tokens", tokens, "-o", file)
            size = file.stat().st_size / 1e6
            yield [tokens, f"{size:,.0f} MB", f"{seconds:.1f} s", f"{size / seconds:.0f} MB/s", f"{memory:.0f} MB"]


# A child's peak memory counts its parent's, so the sections that measure it run before any instance is loaded here.
SECTIONS = {section.__name__: section for section in (generate, retail, scaling, dense, ratios, kernels, hard)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, help="the folder of public inputs; dense, hard and generate need none")
    parser.add_argument("sections", nargs="*", default=list(SECTIONS), metavar="SECTION")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"there is no section {unknown.pop()}; choose from {', '.join(SECTIONS)}")
    if options.data is None and set(options.sections) - {"dense", "hard", "generate"}:
        parser.error("these sections need --data")
    for name in (name for name in SECTIONS if name in options.sections):
        print(f"\n## {name}\n\n{SECTIONS[name].__doc__}\n")
        for number, row in enumerate(SECTIONS[name](options.data)):
            print(f"| {' | '.join(row)} |" + ("\n" + "|---" * len(row) + "|") * (number == 0), flush=True)


if __name__ == "__main__":
    main()
