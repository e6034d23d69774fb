"""Streams, measured: ``python -m benchmarks.streams [--data DIR] [--scratch DIR] [SECTION ...]``.

real      1 GB of copies of public files beside heapq.nlargest (needs --data)
workers   one worker and two on streams that take long (needs --data)
growth    peak memory on 200 MB and on 2 GB of those copies (needs --data)
copies    the bound on 1, 25 and 250 copies of retail.dat (needs --data)
speed     1 GB of generated integer lines beside heapq.nlargest and wc -w, with one worker and two
short     the same with short lines
formats   the same with text tokens, and with gzip
memory    peak memory on 200 MB and on 2 GB of generated lines, and on a single line of 100 MB
quality   the suite's cases in file order with few sets kept (needs --data)
others    the same files with other k, in other orders and transposed (needs --data)
"""

import argparse
import heapq
import shlex
import statistics
import subprocess
import tempfile
import timeit
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import uniqcover as uc
from benchmarks.processes import COMMAND, measured
from benchmarks.repeated import STREAMS, Repeated
from benchmarks.stream_quality import others, quality

Rows = Iterator[list[str]]
SETS_IN_A_GIGABYTE = 1_452_000
"""With 50 to 150 elements from a universe of a million."""
LONG_RUNS = [
    (Repeated("retail.dat", renamed=False, rising=False), 15e9, 10),
    (Repeated("ReactomePathways.gmt", renamed=False, rising=False), 10e9, 10),
    (Repeated("retail.dat", renamed=False, rising=False), 8e9, 100),
    (Repeated("retail.dat", renamed=True, rising=False), 8e9, 1000),
]
"""Streams, sizes and k that are meant to take one worker ten seconds."""


def streamed(file: Path, workers: int, k: int = 10) -> tuple[float, float]:
    return measured(*COMMAND, "stream", file, "-k", k, "--workers", workers)


def fastest(file: Path, workers: int, k: int = 10, runs: int = 3) -> float:
    """The first run also brings the file into the page cache."""
    return min(streamed(file, workers, k)[0] for _ in range(runs))


def generated(folder: Path, name: str, sets: int, universe: int = 10**6, *options: str) -> Path:
    """A file that is made only if the folder does not have it yet."""
    if not (file := folder / name).exists():
        options = options if "--size" in options else (*options, "--size", "50-150")
        measured(*COMMAND, "generate", "random", "-m", sets, "-n", universe, *options, "-o", file)
    return file


def largest_lines(file: Path) -> None:
    with open(file) as lines:
        heapq.nlargest(10, (set(line.split()) for line in lines), key=len)


def real(options: argparse.Namespace) -> Rows:
    """k = 10 and one worker. The whole command and the baseline take turns, and each has its median of three."""
    yield ["Stream", "`heapq.nlargest`", "`uniqcover stream`", "Times as fast"]
    for stream in STREAMS:
        streamed(file := stream.written(options.data, options.scratch, size=1e9), 1)  # Compiles, and fills the cache.
        turns = [(streamed(file, 1)[0], timeit.timeit(partial(largest_lines, file), number=1)) for _ in range(3)]
        ours, plain = map(statistics.median, zip(*turns, strict=True))
        yield [stream.title, f"{plain:.1f} s", f"{ours:.2f} s", f"{plain / ours:.1f}"]


def workers(options: argparse.Namespace) -> Rows:
    """Whole commands, the best of two."""
    yield ["Stream", "Size", "k", "1 worker", "2 workers", "Times as fast"]
    for stream, size, k in LONG_RUNS:
        file = stream.written(options.data, options.scratch, size=size)
        measured("wc", "-l", file)  # Fills the cache.
        one, two = (fastest(file, count, k, runs=2) for count in (1, 2))
        yield [stream.title, f"{size / 1e9:g} GB", str(k), f"{one:.1f} s", f"{two:.1f} s", f"{one / two:.2f}"]


def growth(options: argparse.Namespace) -> Rows:
    """The peak of the whole process with k = 10, one worker and the default --memory."""
    yield ["Stream", "200 MB", "2 GB", "Ratio"]
    for stream in (stream for stream in STREAMS if not stream.rising):
        files = [stream.written(options.data, options.scratch, size=size) for size in (2e8, 2e8, 2e9)]
        _, small, large = (streamed(file, 1)[1] for file in files)  # The first run compiles, if need be.
        yield [stream.title, f"{small:.0f} MB", f"{large:.0f} MB", f"{large / small:.2f}"]


def copies(options: argparse.Namespace) -> Rows:
    """k = 10 and one pass."""
    yield ["Copies of retail.dat", "Value", "Bound", "Bound with 2 workers"]
    for count in (1, 25, 250):
        file = STREAMS[0].written(options.data, options.scratch, copies=count)
        one, two = (uc.solve_stream(file, 10, workers=workers) for workers in (1, 2))
        yield [str(count), str(one.value), str(one.upper_bound), str(two.upper_bound)]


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
        times[f"`stream -k 10 --workers {workers}`"] = fastest(file, workers)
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
        size, times = text.stat().st_size / 1e6, [fastest(file, count, runs=2) for count in (1, 2)]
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


# A child's peak memory counts its parent's, so those sections run before anything is loaded here.
SECTIONS = {
    section.__name__: section
    for section in (memory, growth, formats, real, workers, speed, short, copies, quality, others)
}
GENERATED = ("memory", "formats", "speed", "short")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, help="the folder of public inputs")
    parser.add_argument("--scratch", type=Path, help="a folder in which 70 GB of streams stay for later runs")
    parser.add_argument("--only", nargs="+", default=[""], metavar="CASE", help="the cases whose names begin so")
    parser.add_argument("--seed", type=int, default=0, help="the seed for quality")
    parser.add_argument("sections", nargs="*", default=list(SECTIONS), metavar="SECTION")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"there is no section {unknown.pop()}; choose from {', '.join(SECTIONS)}")
    if options.data is None and (public := set(options.sections) - set(GENERATED)):
        parser.error(f"{public.pop()} needs --data")
    with tempfile.TemporaryDirectory() as folder:
        options.scratch = options.scratch or Path(folder)
        for name in (name for name in SECTIONS if name in options.sections):
            print(f"\n## {name}\n\n{SECTIONS[name].__doc__}\n")
            for number, row in enumerate(SECTIONS[name](options)):
                print(f"| {' | '.join(row)} |" + ("\n" + "|---" * len(row) + "|") * (number == 0), flush=True)


if __name__ == "__main__":
    main()
