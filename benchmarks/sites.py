"""Siting at scale: build a million clients' sets, solve, and write the report. Run ``python -m benchmarks.sites``.

The run is a process of its own that starts from two CSV files. Its memory is the whole process's peak so far.
``--target 90% --time-limit 30`` asks for the fewest sites that reach the target, in place of the best k and its report.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.processes import peak_megabytes

SIDE_KM = 500
CLIENTS_A_SITE = 200


def write_tables(folder: Path, clients: int, sites: int) -> str:
    """Half the clients in towns and half spread out, and sites anywhere. Returns the radius."""
    import pyarrow as pa
    from pyarrow import csv as arrow_csv

    random = np.random.default_rng(0)
    towns = random.uniform(0.05, 0.95, (300, 2))[random.integers(0, 300, clients // 2)]
    spread = random.random((clients - len(towns), 2))
    people = random.permutation(np.concatenate([towns + random.normal(0, 0.012, towns.shape), spread]))
    for name, points in (("clients", people), ("sites", random.random((sites, 2)))):
        north, east = ((points - 0.5) * SIDE_KM / 111.195).T
        columns = {"latitude": (50 + north).round(6), "longitude": (10 + east / np.cos(np.radians(50))).round(6)}
        if name == "clients":
            columns["population"] = random.integers(1, 100, clients)
        arrow_csv.write_csv(pa.table(columns), folder / f"{name}.csv")
    return f"{1.005 * SIDE_KM * (CLIENTS_A_SITE / clients / np.pi) ** 0.5:.3f}km"


def measure_here(
    folder: Path, radius: str, k: int, seconds: float, report: Path, target: str | None, credit: float
) -> None:
    began = time.perf_counter()

    def done(step: str, outcome: str) -> None:
        nonlocal began
        peak = peak_megabytes()
        print(f"| {step} | {time.perf_counter() - began:.1f} s | {peak / 1000:.2f} GB | {outcome} |", flush=True)
        began = time.perf_counter()

    import uniqcover as uc

    print("| Step | Time | Peak memory | Outcome |\n|---|---:|---:|---|")
    siting = uc.Siting(folder / "clients.csv", folder / "sites.csv", radius=radius, weight_column="population")
    done("Read and build", f"{siting.n_memberships:,} memberships, {siting.n_memberships / siting.n_sets:.0f} a site")
    if target is None:
        result = uc.solve(siting, k, overlap_credit=credit, time_limit=seconds)
        done(f"Solve for k = {k:,} in {seconds:g} s", f"gap {result.gap:.1%}")
    else:
        from benchmarks.tasks import Task

        task, step = Task(siting, credit=credit, target=target), f"Reach {target} at credit {credit:g} in {seconds:g} s"
        try:
            result = task.solve(time_limit=seconds)
        except uc.InputError as error:
            done(step, str(error))
            return
        done(step, f"{len(result.selected):,} sites, lower bound {result.lower_bound:,}")
        task.size(result.selected)  # The recount comes last, to keep it out of the time and the peak.
        return
    from uniqcover.report import write_report

    write_report(report, result, siting)
    done("Write the report", f"{report.stat().st_size / 1e6:.2f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--clients", type=int, default=1_000_000)
    parser.add_argument("--sites", type=int, default=100_000)
    parser.add_argument("-k", type=int, default=1000)
    parser.add_argument("--target", help="a percentage or all, in place of -k")
    parser.add_argument("--overlap-credit", type=float, help="by default 1 with a target, and else 0")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--report", type=Path, help="keep the report here")
    parser.add_argument("--measure", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        folder, radius = Path(options.measure[0]), options.measure[1]
        credit = int(options.target is not None) if options.overlap_credit is None else options.overlap_credit
        report = options.report or folder / "plan.html"
        measure_here(folder, radius, options.k, options.time_limit, report, options.target, credit)
        return
    with tempfile.TemporaryDirectory() as scratch:
        radius = write_tables(Path(scratch), options.clients, options.sites)
        command = [sys.executable, "-m", "benchmarks.sites", *sys.argv[1:], "--measure", scratch, radius]
        subprocess.run(command, check=True)


if __name__ == "__main__":
    main()
