"""The options and the wording that `stream`, `sketch` and `merge` share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from uniqcover.base.phrases import counted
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
from uniqcover.cli.solving import Gap, RefusedOptions, Seed
from uniqcover.cli.terminal import remark
from uniqcover.errors import InputError, notice
from uniqcover.result import Result
from uniqcover.stream.data.config import METHODS, NO_LIMIT, TABLES, SketchConfig, finite
from uniqcover.stream.options import reading_options
from uniqcover.stream.run import StreamRun

if TYPE_CHECKING:
    from uniqcover.stream.sketches.summary import Summary

InputFiles = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE...", show_default=False, help="Files, globs, URLs or folders of Parquet; - is standard input."
    ),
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
    default_weight: Annotated[float | None, typer.Option("--default-weight", hidden=True)] = None
    costs: CostsFile = None
    include: Include = None
    exclude: Exclude = None
    overlap_credit: OverlapCredit = None
    groups: Groups = None
    group_limit: GroupLimits = None
    seed: Seed = 0
    workers: Annotated[int | None, option("--workers", "N", "Cores that read. Default: all, up to 8.")] = None
    scheduler: Annotated[str | None, option("--scheduler", "ADDRESS", "Read on this Dask cluster.")] = None

    def run(self, files: list[str], reading: ReadOptions, rules: RefusedOptions) -> StreamRun:
        """The checked run, with nothing read yet."""
        for name in TABLES:
            if getattr(self, name) == "-" and self.inputs(files).count("-") > 1:
                raise InputError(f"standard input can be read only once; name a file for the {name}")
        own = dict(vars(self))
        options = reading_options(vars(rules) | vars(reading) | {"default_weight": own.pop("default_weight")})
        limits = parse_group_limits(self.group_limit or ())
        parsed: dict[str, Any] = {
            "overlap_credit": parse_credits(self.overlap_credit),
            "group_limit": {name: limit for name, limit in limits.items() if name is not None} if limits else None,
        }
        run = StreamRun.checked(files, options, **own | parsed, other_groups=limits.get(None))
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
def telling_of_ctrl_c(run: StreamRun, lost: str) -> Iterator[None]:
    """After Ctrl-C, say what is ``lost``."""
    try:
        yield
    except KeyboardInterrupt as stop:
        cause = "early" if run.summary is not None else str(stop) or "before any set was read"
        remark(f"Stopped by Ctrl-C {cause}: {lost}.")
        raise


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
