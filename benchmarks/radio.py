"""Channels and interference, beside CP-SAT, HiGHS and a loop over the channels. Needs the ``bench`` extra.

    python -m benchmarks.radio --data DIR     # suites/radio.csv, about 17 minutes
    python -m benchmarks.radio --data DIR --record FILE --columns     # the peers alone
    python -m benchmarks.radio --data DIR --record FILE --peers       # then ours, and the tables of both

The loop calls uniqcover for one channel after another, so on a case with one channel it is uniqcover itself. CP-SAT and
HiGHS start from its plan, each in a process of its own. Every plan is recounted here from the coordinates.
``--record FILE`` keeps the measurements as they come, and a later command with the same file and ``--seconds`` makes
only the missing ones. With several seeds, a cell shows the median, or the worse of the middle two.
"""

import argparse
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from statistics import mean, median_high, median_low

import uniqcover as uc
from benchmarks import radio_peers
from benchmarks.cases import Case, cases, keywords_of
from benchmarks.radio_peers import Network, Plan
from benchmarks.solver_tables import table
from benchmarks.solvers import isolated, plan, read_record, write_record
from benchmarks.targets import SHARES

PEERS = {"loop": "Loop", "cpsat": "CP-SAT", "highs": "HiGHS"}
COLUMNS = (*SHARES, "coverage")
"""Our runs. The last bounds ordinary coverage by the same sites, in the peers' time."""
NEARLY = 0.995
WARM_UP_SECONDS = 1


def _siting(case: Case, *left_out: str) -> uc.Siting:
    keywords = keywords_of(case.options)
    return uc.Siting(case.file, **{name: keywords[name] for name in keywords.keys() - {"channels", *left_out}})


@lru_cache(maxsize=1)
def _loaded(case: Case) -> tuple[Network, uc.Siting]:
    """A first solve loads the kernels, so that no column pays for that."""
    network, siting = Network.of(case), _siting(case)
    uc.solve(siting, case.k, channels=network.channels, time_limit=WARM_UP_SECONDS)
    return network, siting


def measure(case: Case, column: str, start: Plan, long: float, seed: int) -> dict:
    network, siting = _loaded(case)
    if column == "coverage":
        result = uc.solve(_siting(case, "interference_radius"), case.k, overlap_credit=1, time_limit=long, seed=seed)
        return {"value": None, "bound": result.upper_bound, "seconds": result.seconds}
    if column == "loop":
        answer = radio_peers.loop(network, siting, long)
    elif column in PEERS:
        answer = isolated(radio_peers.run, column, case, start, long)
    else:
        result = uc.solve(siting, case.k, channels=network.channels, time_limit=SHARES[column] * long, seed=seed)
        ids = list(siting.set_ids)
        chosen = [(ids.index(share.id), share.channel - 1) for share in result.evaluation.sets]
        assert result.value == network.recount(chosen), f"{case.name}: the value is not the recounted one"
        answer = {"plan": chosen, "bound": result.upper_bound, "seconds": result.seconds}
    return answer | {"value": network.recount(answer["plan"])}


@dataclass
class Row:
    case: Case
    runs: dict[str, list[dict]]

    def __post_init__(self) -> None:
        self.peers = [peer for peer in PEERS if self.has(peer)]
        self.highest = max((run["value"] or 0 for runs in self.runs.values() for run in runs), default=0)
        bounds = [run["bound"] for column in COLUMNS for run in self.runs.get(column, ())]
        best = max(self.highest, self.case.best_known)
        assert min(bounds, default=best) >= best, f"{self.case.name}: a bound is under a value"

    def has(self, *columns: str) -> bool:
        """Whether these runs were made. "peers" stands for any peer."""
        return all(self.peers if column == "peers" else self.runs.get(column) for column in columns)

    def value(self, column: str) -> int:
        return median_low(run["value"] for run in self.runs[column])

    def share(self, column: str) -> float:
        """Of the list's best known value, which a run may beat."""
        return self.value(column) / self.case.best_known

    def bound(self, column: str) -> float:
        return median_high(math.inf if run["bound"] is None else run["bound"] for run in self.runs[column])

    def seconds(self, column: str) -> str:
        return f"{median_high(run['seconds'] for run in self.runs[column]):.1f}"


def tables(rows: list[Row], long: float) -> str:
    """A run that was not made leaves its cell empty, and is left out of the counts that need it."""
    times = {column: f"{share * long:.3g} s" for column, share in SHARES.items()}
    heads = {peer: f"{name} {times['long']}" for peer, name in PEERS.items()} | times | {"coverage": "Coverage"}
    parts = [table(["Measure", "Result"], [line for line in _summary(rows, *times.values()) if line[1]])]
    for title, cell, lacking in (
        ("Value", Row.value, "coverage"),
        ("Bound", Row.bound, "loop"),
        ("Seconds", Row.seconds, ""),
    ):
        shown = [column for column in heads if column != lacking and any(row.has(column) for row in rows)]
        body = [[r.case.name, r.case.best_known, *(cell(r, c) if r.has(c) else "" for c in shown)] for r in rows]
        parts.append(table([title, "Best known", *map(heads.get, shown)], body))
    return "\n\n".join(parts)


def _summary(rows: list[Row], short: str, middle: str, late: str) -> list[list[str]]:
    def count(holds: Callable[[Row], bool], *needed: str) -> str:
        made = [row for row in rows if row.has(*needed)]
        return f"{sum(map(holds, made))} of {len(made)}" if made else ""

    shares = [row.share("middle") for row in rows if row.has("middle")]
    beaten = [f"{row.case.name} {row.highest:,}" for row in rows if row.highest > row.case.best_known]
    return [
        [
            f"At {middle}: at least {NEARLY:.1%} of the best known",
            count(lambda r: r.share("middle") >= NEARLY, "middle"),
        ],
        [
            f"At {middle}: mean and lowest share of the best known",
            f"{mean(shares):.2%}, {min(shares):.2%}" if shares else "",
        ],
        [
            f"At {short}: no worse than the best peer at {late}",
            count(lambda r: r.value("short") >= max(map(r.value, r.peers)), "short", "peers"),
        ],
        [
            f"At {late}: bound no looser than the best peer's",
            count(lambda r: r.bound("long") <= min(map(r.bound, r.peers)), "long", "peers"),
        ],
        [
            f"At {late}: bound no looser than ours for ordinary coverage",
            count(lambda r: r.bound("long") <= r.bound("coverage"), "long", "coverage"),
        ],
        ["Values above the best known, by any solver", ", ".join(beaten)],
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, required=True, help="the folder of public inputs; see README.md")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS), help="any of them runs the loop too")
    parser.add_argument("--columns", nargs="*", choices=COLUMNS, default=list(COLUMNS), help="our runs")
    parser.add_argument("--only", nargs="+", metavar="CASE", help="run just these cases")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=30, help="the peers' time; we also get 1/3 and 1/30 of it")
    parser.add_argument("--record", type=Path, help="a JSON file of the measurements")
    options = parser.parse_args()
    chosen = [case for case in cases(options.data, "radio") if not options.only or case.name in options.only]
    if unknown := set(options.only or ()) - {case.name for case in chosen}:
        parser.error(f"there is no case {unknown.pop()}")
    record = read_record(options.record)
    runs_of = {case: record.setdefault(f"radio {options.seconds:g} s/{case.name}", {}) for case in chosen}
    for case, column, seed in plan(chosen, options.seeds, options.columns, options.peers and ["loop", *options.peers]):
        if len(runs := runs_of[case].setdefault(column, [])) <= seed:
            start = next((run["plan"] for run in runs_of[case].get("loop", ())), [])
            runs.append(run := measure(case, column, start, options.seconds, seed))
            print(case.name, column, run["value"], run["bound"], f"{run['seconds']:.1f} s", file=sys.stderr)
            write_record(options.record, record)
    print(tables([Row(case, runs) for case, runs in runs_of.items()], options.seconds))


if __name__ == "__main__":
    main()
