"""The smallest choice that reaches a target, beside CP-SAT, HiGHS and OR-Tools' set_cover. Needs the ``bench`` extra.

    python -m benchmarks.targets --data DIR     # suites/cover.csv and suites/fewest-sites.csv, under an hour
    python -m benchmarks.targets --data DIR --record FILE --columns     # the peers alone
    python -m benchmarks.targets --data DIR --record FILE --peers       # then ours, and the tables of both

Each run of a peer has a process of its own, and every choice is recounted here. ``--record FILE`` keeps the
measurements as they come, and a later command with the same file and ``--seconds`` makes only the missing ones.
With several seeds, a cell shows the median, or the worse of the middle two.
"""

import argparse
import math
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median_high, median_low

import uniqcover as uc
from benchmarks.cases import Case, cases
from benchmarks.solver_tables import table
from benchmarks.solvers import isolated, loaded, plan, read_record, write_record
from uniqcover.errors import NoChoiceError

PEERS = {"cpsat": "CP-SAT", "highs": "HiGHS", "setcover": "set_cover"}
SHARES = {"short": 1 / 30, "middle": 1 / 3, "long": 1}
"""Our runs, and the share of the peers' time that each gets."""


def measure_peer(case: Case, solver: str, seconds: float) -> dict:
    from benchmarks import target_peers

    return target_peers.run(solver, case.load(), seconds)


def measure(case: Case, column: str, long: float, seed: int) -> dict | None:
    """A run without a choice has an infinite size, and an infinite bound too if it proves that there is none."""
    task = loaded(case)
    if column == "setcover" and not (task.credit == 1 and task.needs_everything()):
        return None
    if column in PEERS:
        answer = isolated(measure_peer, case, column, long)
    else:
        began = time.perf_counter()
        try:
            result = task.solve(time_limit=SHARES[column] * long, seed=seed)
        except uc.InputError as error:
            if not isinstance(error, NoChoiceError) and "out of reach" not in str(error):
                raise
            bound = 0 if isinstance(error, NoChoiceError) else math.inf
            answer = {"selected": None, "bound": bound, "seconds": time.perf_counter() - began}
        else:
            assert result.value == task.recount(result.selected)
            answer = {"selected": result.selected, "bound": result.lower_bound, "seconds": result.seconds}
    return answer | {"size": math.inf if answer["selected"] is None else task.size(answer["selected"])}


@dataclass
class Row:
    case: Case
    runs: dict[str, list[dict]]

    def __post_init__(self) -> None:
        self.smallest = min((run["size"] for runs in self.runs.values() for run in runs), default=math.inf)
        self.best_known = min(self.case.best_known or math.inf, self.smallest)
        self.peers = [peer for peer in PEERS if self.has(peer)]
        bounds = [run["bound"] for column in SHARES for run in self.runs.get(column, ())]
        assert max(bounds, default=0) <= self.best_known, f"{self.case.name}: a lower bound is above a size"

    def has(self, *columns: str) -> bool:
        """Whether these runs were made. "peers" stands for any peer."""
        return all(self.peers if column == "peers" else self.runs.get(column) for column in columns)

    def size(self, column: str) -> float:
        return median_high(run["size"] for run in self.runs[column])

    def bound(self, column: str) -> float:
        return median_low(run["bound"] for run in self.runs[column])

    def seconds(self, column: str) -> str:
        return f"{median_high(run['seconds'] for run in self.runs[column]):.1f}"

    def proven(self, column: str) -> bool:
        return self.bound(column) >= self.size(column)

    def matches(self, column: str, size: float) -> bool:
        """Whether the run has a choice, and one that is no larger."""
        return math.inf > self.size(column) <= size

    def cells(self, column: str) -> list[float | str]:
        """The size, the lower bound and the seconds."""
        if not self.has(column):
            return ["", "", ""]
        size, bound, seconds = self.size(column), self.bound(column), self.seconds(column)
        if bound == math.inf:
            return ["out of reach", "out of reach", seconds]
        return ["no choice" if size == math.inf else size, bound or "none", seconds]


def tables(rows: list[Row], long: float) -> str:
    """A run that was not made leaves its cell empty, and is left out of the counts that need it."""
    times = {column: f"{share * long:.3g} s" for column, share in SHARES.items()}
    heads = {peer: f"{name} {times['long']}" for peer, name in PEERS.items()} | times
    heads = {column: head for column, head in heads.items() if any(row.has(column) for row in rows)}
    parts = [table(["Measure", "Result"], [line for line in _summary(rows, *times.values()) if line[1]])]
    for place, title in enumerate(("Size", "Lower bound", "Seconds")):
        body = [[row.case.name, row.best_known, *(row.cells(column)[place] for column in heads)] for row in rows]
        parts.append(table([title, "Best known", *heads.values()], body))
    return "\n\n".join(parts)


def _summary(rows: list[Row], short: str, middle: str, late: str) -> list[list[str]]:
    covers = [row for row in rows if row.case.format != "sites"]
    sites = [row for row in rows if row.case.format == "sites" and row.best_known < math.inf]

    def count(holds: Callable[[Row], bool], *needed: str, among: list[Row] = covers) -> str:
        made = [row for row in among if row.has(*needed)]
        return f"{sum(map(holds, made))} of {len(made)}" if made else ""

    proven = [row for row in covers if any(map(row.proven, row.peers))]
    beaten = [f"{r.case.name} {r.smallest:,}" for r in covers if r.smallest < (r.case.best_known or 0)]
    return [
        [f"Covers at {late}: the best known", count(lambda r: r.matches("long", r.best_known), "long")],
        [
            f"Covers at {late}: within 2% or one unit of the best known",
            count(lambda r: r.matches("long", max(1.02 * r.best_known, r.best_known + 1)), "long"),
        ],
        [f"Covers at {late}: proven optimal", count(lambda r: r.proven("long"), "long")],
        [f"Covers at {late}: proven by a peer", count(lambda r: any(map(r.proven, r.peers)), "peers")],
        ["Of those, proven by uniqcover", count(lambda r: r.proven("long"), "long", among=proven)],
        [
            f"Covers at {late}: lower bound no weaker than the best peer's",
            count(lambda r: r.bound("long") >= max(map(r.bound, r.peers)), "long", "peers"),
        ],
        [
            f"Covers at {short}: no worse than the best peer at {late}",
            count(lambda r: r.matches("short", min(map(r.size, r.peers))), "short", "peers"),
        ],
        [
            f"Covers at {short}: no worse than set_cover at {late}",
            count(lambda r: r.matches("short", r.size("setcover")), "short", "setcover"),
        ],
        [
            f"Manhattan at {middle}, where any run has a choice: no more sites than HiGHS at {late}",
            count(lambda r: r.matches("middle", r.size("highs")), "middle", "highs", among=sites),
        ],
        ["Sizes below the best known, by any solver", ", ".join(beaten)],
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, required=True, help="the folder of public inputs; see README.md")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS), help="the other solvers to run")
    parser.add_argument("--columns", nargs="*", choices=SHARES, default=list(SHARES), help="ours: 1 s, 10 s and 30 s")
    parser.add_argument("--only", nargs="+", metavar="CASE", help="run just these cases")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=30, help="the peers' time; we also get 1/3 and 1/30 of it")
    parser.add_argument("--record", type=Path, help="a JSON file of the measurements")
    options = parser.parse_args()
    listed = cases(options.data, "cover") + cases(options.data, "fewest-sites")
    chosen = [case for case in listed if not options.only or case.name in options.only]
    if unknown := set(options.only or ()) - {case.name for case in chosen}:
        parser.error(f"there is no case {unknown.pop()}")
    record = read_record(options.record)
    runs_of = {case: record.setdefault(f"targets {options.seconds:g} s/{case.name}", {}) for case in chosen}
    for case, column, seed in plan(chosen, options.seeds, options.columns, options.peers):
        runs = runs_of[case].setdefault(column, [])
        if len(runs) <= seed and (run := measure(case, column, options.seconds, seed)):
            runs.append(run)
            print(case.name, column, run["size"], run["bound"], f"{run['seconds']:.1f} s", file=sys.stderr)
            write_record(options.record, record)
    print(tables([Row(case, runs) for case, runs in runs_of.items()], options.seconds))


if __name__ == "__main__":
    main()
