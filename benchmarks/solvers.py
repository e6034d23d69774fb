"""uniqcover beside greedy, OR-Tools CP-SAT, HiGHS and SCIP. Needs the ``bench`` extra.

    python -m benchmarks.solvers                # generated cases, about 20 minutes
    python -m benchmarks.solvers --data DIR     # the rows of suites/suite.csv, about 75 minutes for twenty
    python -m benchmarks.solvers --data DIR --suite coverage --peers highs --columns short middle --seeds 1

Each run of a peer has a process of its own, and every value is recounted and every rule checked here.
``--record FILE`` keeps the measurements as they come, and a later command with the same file makes only the missing
ones. The tables show all that the record holds for these cases, so keep ``--seconds`` the same.
"""

import argparse
import json
import multiprocessing
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache
from pathlib import Path
from typing import Any

from benchmarks import solver_tables
from benchmarks.cases import SUITES, Case, cases
from benchmarks.solver_tables import PEERS, SHARES
from uniqcover.base.files import atomic_write

loaded = lru_cache(maxsize=1)(Case.load)


def isolated(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call ``function`` in a new process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def measure_peer(case: Case, solver: str, start: list, seconds: float) -> dict:
    from benchmarks import peers

    return peers.lazy_greedy(case.load()) if solver == "lazy" else peers.run(solver, case.load(), start, seconds)


def measure(case: Case, column: str, long: float, seed: int) -> dict:
    task = loaded(case)
    if column in PEERS or column == "lazy":
        answer = isolated(measure_peer, case, column, task.solve(method="greedy").selected, long)
    else:
        share = SHARES.get(column)
        result = task.solve(
            method="greedy" if column == "greedy" else "auto", time_limit=share and share * long, seed=seed
        )
        assert result.value == task.recount(result.selected)
        history = {step.value: step.seconds for step in reversed(result.history)}
        answer = {"selected": result.selected, "bound": result.upper_bound, "seconds": result.seconds}
        answer["history"] = sorted((at, value) for value, at in history.items())
    return answer | {"value": task.recount(answer["selected"])}


def plan(chosen: list[Case], seeds: int, ours: list[str], others: list[str]) -> list[tuple[Case, str, int]]:
    """Each run's case, column and seed. A first seed of everything comes before any second."""
    return [(case, column, seed) for seed in range(seeds) for case in chosen for column in ours + others * (seed == 0)]


def read_record(path: Path | None) -> dict:
    return json.loads(path.read_text()) if path and path.exists() else {}


def write_record(path: Path | None, record: dict) -> None:
    if path:
        with atomic_write(path) as file:
            file.write(json.dumps(record).encode())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, help="the folder of public inputs; see README.md")
    parser.add_argument("--suite", choices=SUITES, default="suite", help="rules adds rules to rows of suite.csv")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS), help="the general solvers to run")
    parser.add_argument(
        "--columns", nargs="*", choices=SHARES, default=list(SHARES), help="our runs: 1 s, no limit, 10 s and 30 s"
    )
    parser.add_argument("--only", nargs="+", metavar="CASE", help="run just these cases")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=30, help="the peers' time; we also get 1/3 and 1/30 of it")
    parser.add_argument("--record", type=Path, help="a JSON file of the measurements")
    parser.add_argument("--plot", type=Path, help="draw value against time into this image")
    options = parser.parse_args()
    if options.data is None and options.suite in ("coverage", "wide"):
        parser.error(f"--suite {options.suite} needs --data")
    chosen = [case for case in cases(options.data, options.suite) if not options.only or case.name in options.only]
    if unknown := set(options.only or ()) - {case.name for case in chosen}:
        parser.error(f"there is no case {unknown.pop()}")
    record = read_record(options.record)
    # Suites share some names of cases, and may share a record.
    prefix = "" if options.suite == "suite" else f"{options.suite}/"
    others = ["greedy", *["lazy"] * (options.suite == "coverage"), *options.peers]
    for case, column, seed in plan(chosen, options.seeds, options.columns, others):
        runs = record.setdefault(prefix + case.name, {}).setdefault(column, [])
        if len(runs) <= seed:
            runs.append(run := measure(case, column, options.seconds, seed))
            print(case.name, column, run["value"], run["bound"], f"{run['seconds']:.1f} s", file=sys.stderr)
            write_record(options.record, record)
    rows = [solver_tables.Row(case, record[prefix + case.name]) for case in chosen]
    print(solver_tables.tables(rows, options.seconds, options.suite))
    if options.plot:
        solver_tables.plot(rows, options.seconds, options.plot)


if __name__ == "__main__":
    main()
