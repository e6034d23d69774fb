"""The measurements of `benchmarks.solvers` as Markdown tables and a plot."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median_high, median_low

from benchmarks.cases import Case

PEERS = {"cpsat": "CP-SAT", "highs": "HiGHS", "scip": "SCIP"}
SHARES = {"short": 1 / 30, "default": None, "middle": 1 / 3, "long": 1}
"""Our runs, and the share of the peers' time that each gets."""


@dataclass
class Row:
    case: Case
    runs: dict[str, list[dict]]

    def __post_init__(self) -> None:
        every = [run for runs in self.runs.values() for run in runs]
        self.highest = max(run["value"] for run in every)
        self.best_known = max(self.case.best_known or 0, self.highest)
        ours = [run for column, runs in self.runs.items() if column in (*SHARES, "greedy") for run in runs]
        self.peers = [peer for peer in PEERS if self.has(peer)]
        assert all(run["bound"] >= self.best_known for run in ours), f"{self.case.name}: a bound is below a value"

    def has(self, *columns: str) -> bool:
        """Whether these runs were made. "peers" stands for any peer."""
        return all(self.peers if column == "peers" else self.runs.get(column) for column in columns)

    def value(self, column: str) -> float:
        return median_low(run["value"] for run in self.runs[column])

    def bound(self, column: str) -> float:
        return median_high(math.inf if run["bound"] is None else run["bound"] for run in self.runs[column])

    def seconds(self, column: str) -> float:
        return median_high(run["seconds"] for run in self.runs[column])

    def proven(self, column: str) -> bool:
        return self.bound(column) <= self.value(column)

    def share(self, column: str) -> float:
        return self.value(column) / self.best_known

    def gap(self, column: str) -> float:
        return 1 - self.value(column) / self.bound(column)

    def fastest_proof(self) -> float:
        """By a peer, in seconds. Infinite if none has one."""
        return min((self.seconds(peer) for peer in self.peers if self.proven(peer)), default=math.inf)


def tables(rows: list[Row], long: float, suite: str = "suite") -> str:
    """A run that was not made leaves its cell empty, and is left out of the measures that need it."""
    times = {column: f"{share * long:.3g} s" if share else "Default" for column, share in SHARES.items()}
    peers = {peer: f"{name} {times['long']}" for peer, name in PEERS.items()}

    def each(title: str, heads: dict[str, str], cell: Callable[[Row, str], object]) -> str:
        heads = {
            column: head for column, head in heads.items() if column == "known" or any(r.has(column) for r in rows)
        }
        body = [
            [row.case.name, *(row.best_known if c == "known" else cell(row, c) if row.has(c) else "" for c in heads)]
            for row in rows
        ]
        return table([title, *heads.values()], body) if heads else ""

    last = next((c for c in ("long", "middle", "default", "short") if any(row.has(c) for row in rows)), "long")
    bounded = peers | {last: f"uniqcover {times[last]}"}
    parts = [
        table(["Measure", "Result"], [line for line in _summary(rows, times, suite) if line[1]]),
        each("Value", {"known": "Best known", "greedy": "Greedy", "lazy": "Lazy greedy"} | peers | times, Row.value),
        each("Upper bound", bounded, Row.bound),
        each("Gap, or time to proof", bounded, _verdict),
    ]
    return "\n\n".join(filter(None, parts))


def _verdict(row: Row, column: str) -> str:
    if row.proven(column):
        return f"optimal in {row.seconds(column):.1f} s"
    return f"{row.gap(column):.1%}" if row.bound(column) < math.inf else "none"


def _summary(rows: list[Row], times: dict[str, str], suite: str) -> list[tuple[str, str]]:
    short, middle, late = times["short"], times["middle"], times["long"]

    def count(holds: Callable[[Row], bool], *needed: str, among: list[Row] = rows) -> str:
        made = [row for row in among if row.has(*needed)]
        return f"{sum(map(holds, made))} of {len(made)}" if made else ""

    def worst(column: str, among: list[Row] = rows) -> str:
        shares = [row.share(column) for row in among if row.has(column)]
        return f"{math.floor(min(shares) * 100_000) / 100_000:.3%}" if shares else ""

    def ahead(column: str, among: list[Row] = rows) -> str:
        return count(lambda r: r.value(column) >= max(map(r.value, r.peers)), column, "peers", among=among)

    def best(among: list[Row]) -> str:
        return count(lambda r: r.share("middle") >= 1, "middle", among=among)

    def in_time(row: Row) -> bool:
        return row.proven("long") and row.seconds("long") <= 2 * row.fastest_proof() + 2

    if suite == "coverage":
        census, budgeted = (
            [r for r in rows if r.case.format == "sites"],
            [r for r in rows if "--budget" in r.case.options],
        )
        lines = [
            (f"Census rows at {middle}, lowest share of the optimum", worst("middle", census)),
            (f"Census rows at {middle}, the optimum", best(census)),
            (
                f"Census rows, bound at {late} is no looser than HiGHS's",
                count(lambda r: r.bound("long") <= r.bound("highs"), "long", "highs", among=census),
            ),
            (f"Budgeted rows at {middle}, lowest share of the best known", worst("middle", budgeted)),
            (
                f"Value at {short} is at least HiGHS's at {late}",
                count(lambda r: r.value("short") >= r.value("highs"), "short", "highs"),
            ),
            ("Lazy greedy, lowest share of the best known", worst("lazy")),
        ]
    else:
        lines = [(f"Value at {short} is at least the best peer's at {late}", ahead("short"))]
        for rule in dict.fromkeys(row.case.rule for row in rows if row.case.rule):
            lines.append((f"The same, with {rule}", ahead("short", [row for row in rows if row.case.rule == rule])))
        lines += [
            (f"Value at {middle}, lowest share of the best known", worst("middle")),
            (f"Value at {middle} is at least the best known", best(rows)),
        ]
    solved = [row for row in rows if row.fastest_proof() < math.inf]
    slowest = max((row.seconds("default") for row in rows if row.has("default")), default=None)
    beaten = [f"{row.case.name} {row.highest:,}" for row in rows if row.highest > row.best_known]
    return [
        *lines,
        (f"Value at {late} is at least the best peer's", ahead("long")),
        (
            f"Bound at {late} is no looser than the best peer's",
            count(lambda r: r.bound("long") <= min(map(r.bound, r.peers)), "long", "peers"),
        ),
        (f"Proven optimal within {late}", count(lambda r: r.proven("long"), "long")),
        (f"Proven optimal by a peer within {late}", count(lambda r: r.fastest_proof() < math.inf, "peers")),
        ("Of those, proven by uniqcover", count(lambda r: r.proven("long"), "long", among=solved)),
        ("Of those, proven within twice the fastest peer's time plus 2 s", count(in_time, "long", among=solved)),
        ("Default run, lowest share of the best known", worst("default")),
        ("Default run, longest time", "" if slowest is None else f"{slowest:.1f} s"),
        ("Values above the best known, by any solver", ", ".join(beaten)),
    ]


def table(head: list[str], body: list[list]) -> str:
    def cell(entry: object) -> str:
        return entry if isinstance(entry, str) else "none" if entry == math.inf else f"{entry:,.12g}"

    lines = [head, ["---"] + ["---:"] * (len(head) - 1), *body]
    return "\n".join("| " + " | ".join(map(cell, line)) + " |" for line in lines)


def plot(rows: list[Row], long: float, path: Path) -> None:
    """Value against time in every case, for the first seed."""
    from matplotlib.figure import Figure

    across = min(4, len(rows))
    figure = Figure(figsize=(2.7 * across, 0.6 + 1.8 * math.ceil(len(rows) / across)), layout="constrained")
    lines = {"long": ("uniqcover", "#0072B2", "-"), "cpsat": ("CP-SAT", "#D55E00", "--"), "highs": ("HiGHS", "k", ":")}
    lines["scip"] = ("SCIP", "#009E73", "-.")
    for place, row in enumerate(rows, 1):
        axes = figure.add_subplot(math.ceil(len(rows) / across), across, place)
        for column, (label, colour, dashes) in lines.items():
            if not row.has(column):
                continue
            history = row.runs[column][0]["history"]
            times = [max(at, 1e-3) for at, _ in history] + [max(long, history[-1][0])]
            shares = [100 * value / row.best_known for _, value in [*history, history[-1]]]
            axes.step(times, shares, dashes, where="post", color=colour, label=label)
        low, high = (100 * value / row.best_known for value in (row.value("greedy"), row.highest))
        axes.set(xscale="log", xlim=(0.01, long), ylim=(low - 0.5, max(high, 100) + 0.5), title=row.case.name)
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False)
    figure.supxlabel("Seconds")
    figure.supylabel("Value, as a percentage of the best known")
    figure.savefig(path, dpi=90)
