"""The measurements of `benchmarks.solvers` as Markdown tables and a plot."""

import math
from dataclasses import dataclass
from pathlib import Path
from statistics import median_high, median_low

from benchmarks.cases import Case

PEERS = {"cpsat": "CP-SAT", "highs": "HiGHS"}


@dataclass
class Row:
    case: Case
    runs: dict[str, list[dict]]

    def __post_init__(self) -> None:
        every = [run for runs in self.runs.values() for run in runs]
        self.highest = max(run["value"] for run in every)
        self.best_known = self.case.best_known or self.highest
        ours = [run for column, runs in self.runs.items() if column not in PEERS for run in runs]
        assert all(run["bound"] >= max(self.highest, self.best_known) for run in ours), "a bound is below a value"

    def value(self, column: str) -> int:
        return median_low(run["value"] for run in self.runs[column])

    def bound(self, column: str) -> float:
        return median_high(math.inf if run["bound"] is None else run["bound"] for run in self.runs[column])

    def seconds(self, column: str) -> float:
        return median_high(run["seconds"] for run in self.runs[column])

    def proven(self, column: str) -> bool:
        return self.bound(column) <= self.value(column)


def tables(rows: list[Row], long: float) -> str:
    short, middle, late = (f"{seconds:.3g} s" for seconds in (long / 30, long / 3, long))
    peers = [f"{name} {late}" for name in PEERS.values()]
    columns = ["greedy", *PEERS, "short", "default", "middle", "long"]
    values = [[row.case.name, row.best_known, *map(row.value, columns)] for row in rows]
    bounds = [[row.case.name, *(row.bound(column) for column in [*PEERS, "long"]), _verdict(row)] for row in rows]
    return "\n\n".join(
        [
            _table(["Measure", "Result"], _summary(rows, short, middle, late)),
            _table(["Value", "Best known", "Greedy", *peers, short, "Default", middle, late], values),
            _table(["Upper bound", *peers, f"uniqcover {late}", "Our gap"], bounds),
        ]
    )


def _verdict(row: Row) -> str:
    if row.proven("long"):
        return f"optimal in {row.seconds('long'):.1f} s"
    return f"{1 - row.value('long') / row.bound('long'):.1%}"


def _summary(rows: list[Row], short: str, middle: str, late: str) -> list[list]:
    def count(holds: list[bool]) -> str:
        return f"{sum(holds)} of {len(rows)}"

    def worst(column: str) -> str:
        return f"{min(row.value(column) / row.best_known for row in rows):.2%}"

    ahead = [row.value("short") >= max(map(row.value, PEERS)) for row in rows]
    tighter = [row.bound("long") <= min(map(row.bound, PEERS)) for row in rows]
    return [
        [f"Value at {short} is at least the best peer's at {late}", count(ahead)],
        [f"Value at {middle}, lowest share of the best known", worst("middle")],
        [f"Value at {middle} is at least the best known", count([r.value("middle") >= r.best_known for r in rows])],
        [f"Bound at {late} is no looser than the best peer's", count(tighter)],
        [f"Proven optimal within {late}", count([row.proven("long") for row in rows])],
        [f"Proven optimal by a peer within {late}", count([any(map(row.proven, PEERS)) for row in rows])],
        ["Default run, lowest share of the best known", worst("default")],
        ["Default run, longest time", f"{max(row.seconds('default') for row in rows):.1f} s"],
    ]


def _table(head: list[str], body: list[list]) -> str:
    def cell(entry: object) -> str:
        return entry if isinstance(entry, str) else "none" if entry == math.inf else f"{entry:,.0f}"

    lines = [head, ["---"] + ["---:"] * (len(head) - 1), *body]
    return "\n".join("| " + " | ".join(map(cell, line)) + " |" for line in lines)


def plot(rows: list[Row], long: float, path: Path) -> None:
    """Value against time in every case, for the first seed."""
    from matplotlib.figure import Figure

    across = min(4, len(rows))
    figure = Figure(figsize=(2.7 * across, 0.6 + 1.8 * math.ceil(len(rows) / across)), layout="constrained")
    lines = {"long": ("uniqcover", "#0072B2", "-"), "cpsat": ("CP-SAT", "#D55E00", "--"), "highs": ("HiGHS", "k", ":")}
    for place, row in enumerate(rows, 1):
        axes = figure.add_subplot(math.ceil(len(rows) / across), across, place)
        for column, (label, colour, dashes) in lines.items():
            history = row.runs[column][0]["history"]
            times = [max(at, 1e-3) for at, _ in history] + [max(long, history[-1][0])]
            shares = [100 * value / row.best_known for _, value in [*history, history[-1]]]
            axes.step(times, shares, dashes, where="post", color=colour, label=label)
        low, high = (100 * value / row.best_known for value in (row.value("greedy"), row.highest))
        axes.set(xscale="log", xlim=(0.01, long), ylim=(low - 0.5, max(high, 100) + 0.5), title=row.case.name)
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
    figure.supxlabel("Seconds")
    figure.supylabel("Value, as a percentage of the best known")
    figure.savefig(path, dpi=90)
