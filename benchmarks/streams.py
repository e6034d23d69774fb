"""Streams, measured: ``python -m benchmarks.streams [--data DIR] [--scratch DIR] [SECTION ...]``.

speed     1 GB of integer lines beside heapq.nlargest and wc -w, with one worker and two
short     the same with short lines
formats   the same with text tokens, and with gzip
memory    peak memory on 200 MB and on 2 GB, and on a single line of 100 MB
quality   the suite's cases in file order with few sets kept (needs --data)
"""

import argparse
import heapq
import shlex
import subprocess
import tempfile
import timeit
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import uniqcover as uc
from benchmarks.cases import cases
from benchmarks.processes import COMMAND, measured

Rows = Iterator[list[str]]
SETS_IN_A_GIGABYTE = 1_452_000
"""With 50 to 150 elements from a universe of a million."""


def streamed(file: Path, workers: int) -> tuple[float, float]:
    return measured(*COMMAND, "stream", file, "-k", 10, "--workers", workers)


def generated(folder: Path, name: str, sets: int, universe: int = 10**6, *options: str) -> Path:
    """A file that is made only if the folder does not have it yet."""
    if not (file := folder / name).exists():
        options = options if "--size" in options else (*options, "--size", "50-150")
        measured(*COMMAND, "generate", "random", "-m", sets, "-n", universe, *options, "-o", file)
    return file


def largest_lines(file: Path) -> None:
    with open(file) as lines:
        heapq.nlargest(10, (set(line.split()) for line in lines), key=len)


def speed(options: argparse.Namespace) -> Rows:
    """50 to 150 elements a line. The baselines run once; of the rest, the best of three. The file is in the cache."""
    return side_by_side(generated(options.scratch, "integers.txt", SETS_IN_A_GIGABYTE))


def short(options: argparse.Namespace) -> Rows:
    """The same with 10 elements a line."""
    return side_by_side(generated(options.scratch, "short.txt", 10 * SETS_IN_A_GIGABYTE, 10**6, "--size", "10"))


def side_by_side(file: Path) -> Rows:
    size = file.stat().st_size / 1e6
    streamed(file, 1)  # Compiles, if need be.
    times = {"`heapq.nlargest` over `set(line.split())`": timeit.timeit(partial(largest_lines, file), number=1)}
    times["`wc -w`"] = measured("wc", "-w", file)[0]
    for workers in (1, 2):
        times[f"`stream -k 10 --workers {workers}`"] = min(streamed(file, workers)[0] for _ in range(3))
    for workers in (1, 2):
        call = partial(uc.solve_stream, file, 10, workers=workers)
        times[f"`solve_stream(workers={workers})`, already imported"] = min(timeit.repeat(call, number=1, repeat=3))
    yield [f"{size:,.0f} MB of integer lines", "Time", "Rate", "Against heapq"]
    for name, seconds in times.items():
        yield [name, f"{seconds:.2f} s", f"{size / seconds:,.0f} MB/s", f"{next(iter(times.values())) / seconds:.1f}x"]


def formats(options: argparse.Namespace) -> Rows:
    """Whole commands, the best of two. Rates are in bytes of text."""
    words = generated(options.scratch, "words.txt", SETS_IN_A_GIGABYTE, 10**6, "--tokens", "text")
    plain = generated(options.scratch, "integers.txt", SETS_IN_A_GIGABYTE)
    if not (packed := options.scratch / "integers.txt.gz").exists():
        subprocess.run(f"gzip -1 < {shlex.quote(str(plain))} > {shlex.quote(str(packed))}", shell=True, check=True)
    yield ["Input", "Text", "1 worker", "2 workers"]
    for name, file, text in (("Text tokens", words, words), ("Integer lines, gzip", packed, plain)):
        size, times = text.stat().st_size / 1e6, [min(streamed(file, count)[0] for _ in range(2)) for count in (1, 2)]
        yield [name, f"{size:,.0f} MB", *(f"{seconds:.2f} s ({size / seconds:,.0f} MB/s)" for seconds in times)]


def memory(options: argparse.Namespace) -> Rows:
    """The peak of the whole process with one worker and the default --memory."""
    streams = [
        (generated(options.scratch, "small.txt", SETS_IN_A_GIGABYTE // 5), "1 million"),
        (generated(options.scratch, "large.txt", SETS_IN_A_GIGABYTE * 2), "1 million"),
        (generated(options.scratch, "wide.txt", SETS_IN_A_GIGABYTE * 7 // 4, 10**7), "10 million"),
        (generated(options.scratch, "line.txt", 1, 10**8, "--size", "11250000"), "11 million, on one line"),
    ]
    streamed(streams[0][0], 1)  # Compiles, if need be.
    yield ["Stream", "Distinct elements", "Peak memory", "Time"]
    for file, distinct in streams:
        seconds, peak = streamed(file, 1)
        yield [f"{file.stat().st_size / 1e6:,.0f} MB", distinct, f"{peak:.0f} MB", f"{seconds:.1f} s"]


def quality(options: argparse.Namespace) -> Rows:
    """With keep = max(600, 12k), where there are four times as many sets. Figures are shares of the best known."""
    yield ["Case", "Sets", "Kept", "1 pass", "3 passes", "Bound, 1 pass", "Bound, 3 passes"]
    shares = []
    for case in (case for case in cases(options.data) if case.name.startswith(tuple(options.only))):
        instance, k = case.load(), case.k
        if instance.n_sets >= 4 * (keep := max(600, 12 * k)):
            results = [uc.solve_stream(instance, k, keep=keep, passes=passes, seed=options.seed) for passes in (1, 3)]
            assert all(uc.evaluate(instance, result.selected).value == result.value for result in results)
            figures = [result.value for result in results] + [result.upper_bound for result in results]
            shares.append([figure / case.best_known for figure in figures])
            yield [case.name, f"{instance.n_sets:,}", f"{keep:,}", *(f"{share:.1%}" for share in shares[-1])]
    yield ["Mean", "", "", *(f"{sum(column) / len(column):.1%}" for column in zip(*shares, strict=True))]


# A child's peak memory counts its parent's, so that section runs before anything is loaded here.
SECTIONS = {section.__name__: section for section in (memory, formats, speed, short, quality)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, help="the folder of public inputs")
    parser.add_argument("--scratch", type=Path, help="a folder in which 8 GB of generated streams stay for later runs")
    parser.add_argument("--only", nargs="+", default=[""], metavar="CASE", help="the cases whose names begin so")
    parser.add_argument("--seed", type=int, default=0, help="the seed for quality")
    parser.add_argument("sections", nargs="*", default=list(SECTIONS), metavar="SECTION")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"there is no section {unknown.pop()}; choose from {', '.join(SECTIONS)}")
    if options.data is None and "quality" in options.sections:
        parser.error("quality needs --data")
    with tempfile.TemporaryDirectory() as folder:
        options.scratch = options.scratch or Path(folder)
        for name in (name for name in SECTIONS if name in options.sections):
            print(f"\n## {name}\n\n{SECTIONS[name].__doc__}\n")
            for number, row in enumerate(SECTIONS[name](options)):
                print(f"| {' | '.join(row)} |" + ("\n" + "|---" * len(row) + "|") * (number == 0), flush=True)


if __name__ == "__main__":
    main()
