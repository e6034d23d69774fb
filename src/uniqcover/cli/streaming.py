"""The options and the progress bar that `stream`, `sketch` and `merge` share."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from uniqcover.base.phrases import counted, figure
from uniqcover.cli.advice import advice
from uniqcover.cli.problem import (
    UNUSED_COSTS,
    Budget,
    Exclude,
    GroupLimits,
    Groups,
    Include,
    groups_in_words,
    limits_in_words,
)
from uniqcover.cli.reading import CostsFile, ReadOptions, WeightsFile, option
from uniqcover.cli.rule_values import Limit, OverlapCredit, parse_credits, parse_group_limits
from uniqcover.cli.solving import Gap, Seed
from uniqcover.cli.terminal import remark
from uniqcover.errors import InputError, notice
from uniqcover.progress import on_terminal, status_line
from uniqcover.result import Progress, Result
from uniqcover.solver.settings import Settings
from uniqcover.stream.data.config import METHODS, NO_LIMIT, TABLES, SketchConfig, finite
from uniqcover.stream.options import reading_options
from uniqcover.stream.run import StreamRun, solver_threads
from uniqcover.verdict import shown_bound

if TYPE_CHECKING:
    from uniqcover.stream.sketches.summary import Summary

_REDRAW_SECONDS = 0.1
InputFiles = Annotated[
    list[str],
    typer.Argument(metavar="FILE...", show_default=False, help="Files, globs or URLs; - is standard input."),
]


@dataclass(frozen=True, kw_only=True)
class SketchOptions:
    """What to hold of the stream, and who reads it."""

    k: Annotated[int | None, option("-k", "K", "The most sets to choose. Give this, --budget or both.")] = None
    budget: Budget = None
    method: Annotated[str, option("--method", "NAME", f"One of {', '.join(METHODS)}. Default: auto.")] = "auto"
    epsilon: Annotated[float, option("--epsilon", "E", "The error that a guarantee may make. Default: 0.1.")] = 0.1
    max_frequency: Annotated[
        int | None,
        option("--max-frequency", "R", "The most sets that hold one element; earns top-sets its guarantee."),
    ] = None
    memory: Annotated[str | None, option("--memory", "SIZE", "The limit on each worker's sketch. Default: 256MB.")] = (
        None
    )
    keep: Annotated[int | None, option("--keep", "N", "Hold at most N sets, in place of a limit on memory.")] = None
    weights: WeightsFile = None
    costs: CostsFile = None
    include: Include = None
    exclude: Exclude = None
    overlap_credit: OverlapCredit = None
    groups: Groups = None
    group_limit: GroupLimits = None
    seed: Seed = 0
    workers: Annotated[int | None, option("--workers", "N", "Cores that read. Default: all, up to 8.")] = None
    scheduler: Annotated[str | None, option("--scheduler", "ADDRESS", "Read on this Dask cluster.")] = None

    def run(self, files: list[str], reading: ReadOptions) -> StreamRun:
        """The checked run, with nothing read yet."""
        for name in TABLES:
            if getattr(self, name) == "-" and self.inputs(files).count("-") > 1:
                raise InputError(f"standard input can be read only once; name a file for the {name}")
        options, limits = reading_options(vars(reading)), parse_group_limits(self.group_limit or ())
        as_typed = ("k", "budget", "method", "epsilon", "max_frequency", "memory", "keep", "include", "exclude", "seed")
        config = SketchConfig.checked(
            **{name: getattr(self, name) for name in as_typed},
            overlap_credit=parse_credits(self.overlap_credit),
            grouped=self.groups is not None or options.group_column is not None,
            group_limit={name: limit for name, limit in limits.items() if name is not None} if limits else None,
            other_groups=limits.get(None),
        )
        run = StreamRun(files, config, self.weights, options, self.workers, self.scheduler, self.costs, self.groups)
        if self.budget is None and (self.costs is not None or options.cost_column is not None or options.file_costs):
            notice(UNUSED_COSTS)
        return run

    def inputs(self, files: list[str]) -> list[str]:
        """Every file that is read, so that no output replaces one."""
        return [*files, *filter(None, [self.weights, self.costs, self.groups])]


@dataclass(frozen=True)
class PoolOptions:
    """When to stop solving the sets held."""

    time_limit: Annotated[
        float | None, option("--time-limit", "SECONDS", "Stop each solve of the sets held after this long.")
    ] = None
    gap: Gap = None
    threads: Annotated[
        int | None, option("--threads", "N", "Cores that solve. Default: a local --workers, or else all, up to 8.")
    ] = None

    def settings(self, seed: int = 0, progress: Any = None, run: StreamRun | None = None) -> Settings:
        threads = solver_threads(self.threads, run.workers, run.scheduler) if run else self.threads
        return Settings.checked(time_limit=self.time_limit, gap=self.gap, seed=seed, threads=threads, progress=progress)

    def advice(self, result: Result, summary: "Summary", more_passes: bool = False, saved: bool = False) -> str:
        """How to ask for more. A longer search says nothing of what was not held. ``saved`` is for sketch files."""
        config, pool, first = summary.config, summary.pool, ""
        if config.method != "auto":
            first = (
                "make the sketches without --method" if saved else "leave out --method, so that the method auto runs"
            )
        elif pool.level or pool.dropped:
            limit = "--memory" if config.keep is None else "--keep"
            first = f"make the sketches with a higher {limit}" if saved else f"hold more with a higher {limit}"
            if more_passes:
                first += ", read again with more --passes"
            if self.gap:
                first += ", or lower --gap"
            elif self.time_limit is not None:
                first += ", or raise --time-limit"
            elif self.gap is None:
                first += ", or add --time-limit"
        return advice(result, self.time_limit, self.gap, first)


@contextmanager
def watched(run: StreamRun, lost: str) -> Iterator[Callable[[Progress], None] | None]:
    """Show a run's progress on a terminal, and yield the solver's ``progress``. After Ctrl-C, say what is ``lost``."""
    try:
        with status_line("Reading") as show:
            if on_terminal():
                run.reading = _Bar(show)
            yield (lambda now: show(_solving(now))) if on_terminal() else None
    except KeyboardInterrupt as stop:
        cause = "early" if run.summary is not None else str(stop) or "before any set was read"
        remark(f"Stopped by Ctrl-C {cause}: {lost}.")
        raise


class _Bar:
    def __init__(self, show: Callable[[str], None]) -> None:
        self._show, self._step, self._began, self._shown = show, (0, ""), 0.0, 0.0

    def __call__(self, number: int, done: int, total: int | None, stage: str = "") -> None:
        now = time.perf_counter()
        if (number, stage) != self._step:
            self._step, self._began, self._shown = (number, stage), now, 0.0
        if now - self._shown >= _REDRAW_SECONDS:
            self._shown = now
            self._show(bar_line(number, done, total, now - self._began, stage))


def bar_line(number: int, done: int, total: int | None, seconds: float, stage: str = "") -> str:
    """The state of a pass, or of a ``stage`` of the grouping.

    >>> bar_line(2, 250_000_000, 1_000_000_000, 0.5)
    'Pass 2  [#####...............] 25%  250.0 of 1,000.0 MB  500.0 MB/s'
    """
    parts, amount = [stage or ("Reading" if number == 1 else f"Pass {number}")], f"{done / 1e6:,.1f}"
    if total:
        share = min(1.0, done / total)
        parts.append(f"[{'#' * int(20 * share):.<20}] {share:.0%}")
        amount += f" of {total / 1e6:,.1f}"
    return "  ".join([*parts, f"{amount} MB", *([f"{done / 1e6 / seconds:,.1f} MB/s"] if seconds > 0 else [])])


def _solving(now: Progress) -> str:
    return f"{now.seconds:.1f} s  value {figure(now.value)}  {shown_bound(now.upper_bound)}  (Ctrl-C stops here)"


def held_line(summary: "Summary", passes: int = 1) -> str:
    """What was read and what was held, for a heading."""
    files = f" from {len(summary.shards):,} inputs" if len(summary.shards) > 1 else ""
    times = f" in {passes} passes" if passes > 1 else ""
    sample = f", with 1 element in {2**summary.pool.level:,}" if summary.pool.level else ""
    unread = [shard.name for shard in summary.shards.values() if shard.partial]
    others = f" and {counted(len(unread) - 1, 'other input')}" if len(unread) > 1 else ""
    rest = f"; not read to the end: {unread[0]}{others}" if unread else ""
    return f"{counted(summary.n_sets, 'set')} read{files}{times}; {len(summary.pool.held):,} held{sample}{rest}"


def config_in_words(config: SketchConfig) -> str:
    """The limits and the rules that a stream's answer and its bound hold under."""
    groups: dict[Any, Limit] = {group: (least, finite(most)) for group, least, most in config.group_limits}
    groups |= {} if config.group_most == NO_LIMIT else {None: (0, config.group_most)}
    limits = limits_in_words(0, finite(config.k), config.budget, config.include, config.exclude, config.objective)
    return ", ".join([*limits, *groups_in_words(groups)])


def chance_line(result: Result) -> list[str]:
    """The summary speaks of sampling only where the value is an estimate."""
    if result.estimated or result.confidence == 1:
        return []
    return [
        f"The value is exact. The bound and any guarantee rest on a sample, with probability {result.confidence:g}."
    ]
