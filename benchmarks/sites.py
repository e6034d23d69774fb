"""Siting at scale: build a million clients' sets, solve, and write the report. Run ``python -m benchmarks.sites``.

The run is a process of its own that starts from two CSV files. Its memory is the whole process's peak so far.
``--target 90% --time-limit 30`` asks for the fewest sites that reach the target, in place of the best k and its report.
``--channels 3 --interference-radius 1.5x`` plans a radio network. ``--margin 9`` takes a table of levels in place of
the radius: 100,000 clients each hear the nearest ten of 10,000 sites, which makes a million levels.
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
SIZES, SIZES_WITH_LEVELS = (1_000_000, 100_000), (100_000, 10_000)
"""The clients and the sites, by default."""
LEVELS_A_CLIENT = 10
THRESHOLD_DBM, DB_A_DECADE, SHADOWING_DB = -85, 35, 4


def write_tables(folder: Path, clients: int, sites: int, levels: bool) -> str:
    """Half the clients in towns and half spread out, and sites anywhere. Returns the radius."""
    import pyarrow as pa
    from pyarrow import csv as arrow_csv

    random = np.random.default_rng(0)
    towns = random.uniform(0.05, 0.95, (300, 2))[random.integers(0, 300, clients // 2)]
    spread = random.random((clients - len(towns), 2))
    people = random.permutation(np.concatenate([towns + random.normal(0, 0.012, towns.shape), spread]))
    masts = random.random((sites, 2))
    for name, points in (("clients", people), ("sites", masts)):
        north, east = ((points - 0.5) * SIDE_KM / 111.195).T
        columns = {"latitude": (50 + north).round(6), "longitude": (10 + east / np.cos(np.radians(50))).round(6)}
        if name == "clients":
            columns["population"] = random.integers(1, 100, clients)
        arrow_csv.write_csv(pa.table(columns), folder / f"{name}.csv")
    if levels:
        arrow_csv.write_csv(pa.table(_levels(people, masts, random)), folder / "levels.csv")
    return f"{1.005 * SIDE_KM * (CLIENTS_A_SITE / clients / np.pi) ** 0.5:.3f}km"


def _levels(people: np.ndarray, masts: np.ndarray, random: np.random.Generator) -> dict[str, np.ndarray]:
    """Path loss with shadowing. About half the levels are under the threshold."""
    from scipy.spatial import KDTree

    distances, nearest = (found.ravel() for found in KDTree(masts).query(people, LEVELS_A_CLIENT))
    levels = random.normal(THRESHOLD_DBM - DB_A_DECADE * np.log10(distances / np.median(distances)), SHADOWING_DB)
    return {"site": nearest + 1, "client": np.arange(len(nearest)) // LEVELS_A_CLIENT + 1, "level": levels.round(1)}


def measure_here(folder: Path, radius: str, options: argparse.Namespace) -> None:
    k, seconds, target, report = options.k, options.time_limit, options.target, options.report or folder / "plan.html"
    credit = int(target is not None) if options.overlap_credit is None else options.overlap_credit
    reach = {"radius": radius, "interference_radius": options.interference_radius}
    if options.margin is not None:
        columns = {"site_column": "site", "client_column": "client", "value_column": "level"}
        reach = {"signal": folder / "levels.csv", "threshold": THRESHOLD_DBM, "margin": options.margin, **columns}
    began = time.perf_counter()

    def done(step: str, outcome: str) -> None:
        nonlocal began
        peak = peak_megabytes()
        print(f"| {step} | {time.perf_counter() - began:.1f} s | {peak / 1000:.2f} GB | {outcome} |", flush=True)
        began = time.perf_counter()

    import uniqcover as uc

    print("| Step | Time | Peak memory | Outcome |\n|---|---:|---:|---|")
    siting = uc.Siting(folder / "clients.csv", folder / "sites.csv", weight_column="population", **reach)
    done("Read and build", f"{siting.n_memberships:,} memberships, {siting.n_memberships / siting.n_sets:.0f} a site")
    if target is None:
        result = uc.solve(siting, k, overlap_credit=credit, channels=options.channels, time_limit=seconds)
        outcome = f"value {result.value:,}, bound {result.upper_bound:,}, gap {result.gap:.1%}"
        done(f"Solve for k = {k:,} in {seconds:g} s", outcome)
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
    parser.add_argument("--clients", type=int)
    parser.add_argument("--sites", type=int)
    parser.add_argument("-k", type=int, default=1000)
    parser.add_argument("--target", help="a percentage or all, in place of -k")
    parser.add_argument("--overlap-credit", type=float, help="by default 1 with a target, and else 0")
    parser.add_argument("--channels", type=int)
    interference = parser.add_mutually_exclusive_group()
    interference.add_argument("--interference-radius", help="a length, or a multiple of the radius such as 1.5x")
    interference.add_argument("--margin", type=float, help="in dB, on a generated table of levels")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--report", type=Path, help="keep the report here")
    parser.add_argument("--measure", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.target and (options.channels or options.interference_radius or options.margin):
        parser.error("--target is measured without channels and interference")
    if options.measure:
        measure_here(Path(options.measure[0]), options.measure[1], options)
        return
    levels = options.margin is not None
    clients, sites = SIZES_WITH_LEVELS if levels else SIZES
    with tempfile.TemporaryDirectory() as scratch:
        radius = write_tables(Path(scratch), options.clients or clients, options.sites or sites, levels)
        command = [sys.executable, "-m", "benchmarks.sites", *sys.argv[1:], "--measure", scratch, radius]
        subprocess.run(command, check=True)


if __name__ == "__main__":
    main()
