"""The options that say what is asked: the objective, the limits and the rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Annotated, Any

import typer

from uniqcover.base.phrases import counted, figure
from uniqcover.cli.ids import check_ids
from uniqcover.cli.reading import option
from uniqcover.cli.rule_values import (
    Limit,
    OverlapCredit,
    exact_number,
    group_limit_for,
    parse_channels,
    parse_credits,
    parse_group_limits,
    parse_target,
)
from uniqcover.core.objective import UNIQUE, Objective
from uniqcover.core.question import Question
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import notice
from uniqcover.sites.system import SiteSystem

_MOST_GROUPS_NAMED, _MOST_CHANNELS_NAMED = 3, 6
"""More would not fit a report's title."""

Include = Annotated[list[str] | None, option("--include", "ID", "A set that must be chosen. Repeat for more.")]
Exclude = Annotated[list[str] | None, option("--exclude", "ID", "A set that must not be chosen. Repeat for more.")]
Budget = Annotated[
    float | None,
    typer.Option("--budget", metavar="COST", parser=exact_number, help="The most that the chosen sets may cost."),
]
Groups = Annotated[
    str | None, option("--groups", "FILE", "A table of set id and group. A set that is left out has none.")
]
GroupLimits = Annotated[
    list[str] | None,
    option(
        "--group-limit",
        "LIMIT",
        "The most sets from each group as N, or from one as GROUP=N or GROUP=LEAST:MOST. Repeat for more. "
        "Default: 1 from each.",
    ),
]
Depth = Annotated[
    int, option("--depth", "D", "An element earns its weight only once D chosen sets hold it. Default: 1.")
]
Channels = Annotated[
    str | None,
    option("--channels", "N", "Give each set one of N channels, or of a list such as 1,6,11. Overlap is within one."),
]
ChannelColumn = Annotated[
    str | None, option("--channel-column", "NAME", "The column of the channels that are given. A blank cell is free.")
]
By = Annotated[
    str | None, option("--by", "COLUMN", "The column of districts or segments. The answer shows how each one fares.")
]
UNUSED_COSTS = "the costs limit nothing without --budget"


@dataclass(frozen=True)
class ProblemOptions:
    """The fields are keywords of `uniqcover.solve`, as they are typed."""

    k: Annotated[int | None, option("-k", "K", "The most sets to choose. Default: no limit.")] = None
    budget: Budget = None
    include: Include = None
    exclude: Exclude = None
    overlap_credit: OverlapCredit = None
    depth: Depth = 1
    channels: Channels = None
    target: Annotated[
        str | None,
        option("--target", "GOAL", "Find the smallest choice that is worth this: 95%, 120000, all or today."),
    ] = None
    minimize: Annotated[
        str | None, option("--minimize", "WHAT", "What --target keeps small: sets or cost. Default: any cost.")
    ] = None
    disjoint: Annotated[bool, option("--disjoint", None, "No element may be in two chosen sets.")] = False
    min_sets: Annotated[
        int | None, option("--min-sets", "N", "The fewest sets to choose. With the same -k, exactly k.")
    ] = None
    groups: Groups = None
    group_limit: GroupLimits = None
    conflicts: Annotated[
        str | None, option("--conflicts", "FILE", "A table of pairs of sets that may not both be chosen.")
    ] = None
    top: Annotated[int | None, option("--top", "N", "List the N best choices.")] = None
    min_difference: Annotated[
        int | None, option("--min-difference", "D", "Any two choices of --top differ in at least D sets. Default: 1.")
    ] = None

    @property
    def files(self) -> list[str]:
        """The tables that were named."""
        return [file for file in (self.groups, self.conflicts) if file is not None]

    def typed(self, group_column: str | None, channel_column: str | None = None) -> dict[str, Any]:
        """The keywords of the question, before any file is read. The name of a file stands for what it holds."""
        return {field.name: getattr(self, field.name) for field in fields(ProblemOptions)} | {
            "overlap_credit": parse_credits(self.overlap_credit),
            "target": parse_target(self.target),
            "channels": parse_channels(self.channels),
            "fixed_channels": channel_column,
            "groups": group_column if self.groups is None else self.groups,
            "group_limit": parse_group_limits(self.group_limit or ()) or None,
        }

    def read(self, system: SetSystem, groups: dict[Any, str] | None, encoding: str | None) -> dict[str, Any]:
        """The keywords whose values depend on the sets. ``groups`` are those of --group-column."""
        check_ids(system, self.include or [], "--include")
        check_ids(system, self.exclude or [], "--exclude")
        if system.costs is not None and self.budget is None and self.target is None:
            notice(UNUSED_COSTS)
        conflicts = None
        if self.files:
            from uniqcover.io.rule_files import RuleReader

            names = [system.geography.site_rows.is_name] if isinstance(system, SiteSystem) else []
            reader = RuleReader(system, encoding, *names)
            groups = groups if self.groups is None else reader.groups(self.groups)
            conflicts = None if self.conflicts is None else reader.conflicts(self.conflicts)
        limits = group_limit_for(parse_group_limits(self.group_limit or ()), groups or {})
        return {"groups": groups, "group_limit": limits, "conflicts": conflicts}

    def in_words(self, question: Question, noun: str, channels: Sequence[Any] = ()) -> str:
        """The limits and the rules that the answer and its bound hold under."""
        named = (self.include or [], self.exclude or [])
        limits = limits_in_words(self.min_sets or 0, self.k, self.budget, *named, question.objective, noun)
        if self.target is not None:
            limits = [self._goal(question, noun), *(limits[1:] if self.k is None and not self.min_sets else limits)]
        if channels:
            limits.append(channels_in_words(channels))
        if self.disjoint:
            limits.append("no overlap on a channel" if len(channels) > 1 else "no overlap")
        if question.rules["groups"] is not None:
            limits += groups_in_words(parse_group_limits(self.group_limit or ["1"]), noun)
        if self.conflicts is not None:
            limits.append("no conflicting pair")
        if self.top is not None:
            apart = f" that differ in {counted(self.min_difference or 1, noun)} or more"
            limits.append(f"the best {self.top:,}{apart if (self.min_difference or 1) > 1 else ''}")
        return ", ".join(limits)

    def _goal(self, question: Question, noun: str) -> str:
        target = question.target
        named = {"all": "all that can be covered", "today": "today's value"}
        goal = named.get(target, target) if isinstance(target, str) else figure(target or 0)
        how = {"sets": f" with the fewest {noun}s", "cost": " at the least cost"}.get(self.minimize or "", "")
        return f"a target of {goal}{how}"


def limits_in_words(
    least: int,
    k: int | None,
    budget: float | None,
    include: Sequence[Any],
    exclude: Sequence[Any],
    objective: Objective,
    noun: str = "set",
) -> list[str]:
    limits = [_between(least, k, noun)]
    if budget is not None:
        limits.append(f"a budget of {figure(budget)}")
    for ids, fate in ((include, "included"), (exclude, "excluded")):
        if ids:
            limits.append(f"{len(set(ids)):,} {fate}")
    if objective.depth > 1:
        limits.append(f"a depth of {objective.depth:,}")
    if objective.credits != UNIQUE.credits:
        limits.append(f"an overlap credit of {' then '.join(map(figure, objective.credits))}")
    return limits


def channels_in_words(names: Sequence[Any]) -> str:
    """By their names, unless those only count them or are many.

    >>> channels_in_words((1, 2, 3)), channels_in_words((1, 6, 11)), channels_in_words(("am",))
    ('3 channels', 'channels 1, 6 and 11', 'channel am')
    """
    if len(names) > _MOST_CHANNELS_NAMED or list(names) == list(range(1, len(names) + 1)):
        return counted(len(names), "channel")
    *others, last = map(str, names)
    return f"channels {', '.join(others)} and {last}" if others else f"channel {last}"


def groups_in_words(limits: Mapping[Any, Limit], noun: str = "set") -> list[str]:
    """The limit under None is that of the groups that are not named."""
    named = {name: limit for name, limit in limits.items() if name is not None}
    words = [f"{_between(*limit, noun)} from {name}" for name, limit in named.items()]
    if len(words) > _MOST_GROUPS_NAMED:
        words = [f"limits on {len(words):,} groups"]
    if None in limits:
        words.append(f"{_between(*limits[None], noun)} from each {'other ' if named else ''}group")
    return words


def _between(least: int, most: int | None, noun: str) -> str:
    if most is None:
        return f"at least {counted(least, noun)}" if least else f"any number of {noun}s"
    start = "at most" if not least else "exactly" if least == most else f"{least:,} to"
    return f"{start} {counted(most, noun)}"
