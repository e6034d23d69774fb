"""Giving the sets of a batch their costs and groups, and telling the user which ids and sets went unmatched."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from uniqcover.base.arrays import Flags, Longs
from uniqcover.base.masks import first_where
from uniqcover.core.rules import unknown_group
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io.options import Options
from uniqcover.stream.data.config import LINE_MASK, SketchConfig
from uniqcover.stream.data.groups import GroupLimits
from uniqcover.stream.data.set_tables import SetTable, cost_rows, group_rows
from uniqcover.stream.data.sets import NO_GROUP, Batch


class Tally(NamedTuple):
    """How many of a table's ids have met their set. No set is in two shards, so that adds up over sketches."""

    matched: int
    listed: int


@dataclass(frozen=True)
class Usage:
    """What a stream has made of the tables.

    Attributes:
        met: By kind of table, which entries have met their set. None for a sketch from a file, which does not know.
        uncosted: How many sets were given no cost.
        example: The id of one of them, if any is known.
        by_line: The file whose sets a table has named by bare line numbers.
        tallies: By kind of table, what a sketch file keeps of ``met``.
    """

    met: dict[str, Flags] | None = field(default_factory=dict)
    uncosted: int = 0
    example: Any = None
    by_line: str | None = None
    tallies: dict[str, Tally] = field(default_factory=dict)

    def combined(self, other: "Usage") -> "Usage":
        met = None
        if self.met is not None and other.met is not None:
            met = self.met | {kind: flags | self.met.get(kind, False) for kind, flags in other.met.items()}
        if self.by_line and other.by_line and self.by_line != other.by_line:
            raise ambiguous_lines(self.by_line, other.by_line)
        example = other.example if self.example is None else self.example
        both = Usage(met, self.uncosted + other.uncosted, example, self.by_line or other.by_line, self.tallies)
        for kind, tally in other.tallies.items():
            both = both.plus(kind, tally)
        return both

    def plus(self, kind: str, tally: Tally) -> "Usage":
        before = self.tallies[kind].matched if kind in self.tallies else 0
        return replace(self, tallies=self.tallies | {kind: Tally(before + tally.matched, tally.listed)})


def ambiguous_lines(one: str, other: str) -> InputError:
    return InputError(
        f"the line numbers among the ids of {option('costs')} or {option('groups')} name sets of both {one} and "
        f"{other}; write each such id as FILE:LINE"
    )


@dataclass(frozen=True)
class CostsAndGroups:
    """The tables of a stream. What has no table comes with the batches, or not at all."""

    costs: SetTable | None = None
    groups: SetTable | None = None

    @classmethod
    def given(
        cls, costs: Any, groups: Any, config: SketchConfig, options: Options, *, folded: bool
    ) -> "CostsAndGroups":
        """From mappings or paths. A limit on a group that the table lacks is refused."""
        seed = config.seed
        terms = cls(
            None if costs is None else SetTable("cost", cost_rows(costs, options), seed, folded=folded),
            None if groups is None else SetTable("group", group_rows(groups, options, seed), seed, folded=folded),
        )
        if terms.groups is not None:
            _check_limits(terms.groups, config)
        return terms

    @property
    def tables(self) -> list[SetTable]:
        return [table for table in (self.costs, self.groups) if table is not None]

    @property
    def has_lines(self) -> bool:
        """Whether sets may be looked up by their lines, which must then be known while they are read."""
        return any(table.has_lines for table in self.tables)

    def group_name(self, key: int) -> Any:
        """The group of a key as the table spells it, or None."""
        if self.groups is None or (rows := self.groups.rows) is None or rows.groups is None:
            return None
        return next(iter(rows.groups.take(np.flatnonzero(rows.values == np.uint64(key))[:1])), None)

    def fill(self, batch: Batch, file: str, config: SketchConfig, usage: Usage) -> Usage:
        """Put the tables' costs and groups in a batch of ``file``. Returns the usage after it."""
        for table in self.tables:
            entries, usage = _entries(table, batch, file, usage)
            setattr(batch, f"{table.kind}s", table.values[entries[0]])
            named = np.concatenate(entries)
            usage = usage.plus(table.kind, Tally(int(table.certain[named].sum()), table.listed))
            if usage.met is not None:
                met = usage.met.setdefault(table.kind, np.zeros(len(table.values), np.bool_))
                met[named] = True  # Any other set has the entry -1.
        if config.costs is None:
            return usage
        blank = np.arange(len(batch)) if batch.costs is None else np.flatnonzero(np.isnan(batch.costs))
        example = usage.example
        if example is None and len(blank) and batch.names is not None:
            example = batch.names[int(blank[0])]
        elif example is None and len(blank) and self.has_lines:
            example = f"{file}:{batch.positions[blank[0]] & LINE_MASK}"
        return replace(usage, uncosted=usage.uncosted + len(blank), example=example)

    def report(self, usage: Usage, n_sets: int, *, shard: bool, growing: bool = False) -> None:
        """Remark and refuse as `solve` does.

        What a ``shard`` lacks may stand in the rest of the stream. A ``growing`` sketch gets notices and no refusal.
        """
        for table in self.tables if usage.met is not None else ():
            met = (usage.met or {}).get(table.kind, np.zeros(len(table.values), np.bool_))
            _report_unmatched(table, met, shard=shard, final=not shard and not growing)
        for kind, (matched, listed) in usage.tallies.items() if usage.met is None and not shard else ():
            if matched < listed:
                notice(
                    f"{listed - matched:,} of {listed:,} ids in the table of {kind}s match no set and were ignored; "
                    "unless a shard is left out, check their spelling"
                )
        rows = self.costs.rows if self.costs else None
        if usage.uncosted and (rows is None or rows.exhaustive):
            start = f"{rows.file}: " if rows and rows.file else ""
            example = "" if usage.example is None else f", such as {quoted(usage.example)}"
            notice(f"{start}{usage.uncosted:,} of {n_sets:,} sets are given no cost and count as 1{example}")


def _entries(table: SetTable, batch: Batch, file: str, usage: Usage) -> tuple[list[Longs], Usage]:
    """Each set's entry or -1, and then any further entries that name the same sets."""
    if batch.name_keys is not None:
        return [table.index.find(batch.name_keys).astype(np.int64)], usage
    lines = batch.positions & LINE_MASK
    full, bare = table.at_lines(file, lines), table.at_lines("", lines)
    if (bare >= 0).any() and usage.by_line != file:
        usage = usage.combined(Usage(by_line=file))
    if (row := first_where((full >= 0) & (bare >= 0) & (table.values[full] != table.values[bare]))) is not None:
        raise InputError(f"set {lines[row]} is given two different {table.kind}s, one as {file}:{lines[row]}")
    return [np.where(full >= 0, full, bare), bare[(bare >= 0) & (full >= 0)]], usage


def _check_limits(table: SetTable, config: SketchConfig) -> None:
    assert table.rows is not None and table.rows.groups is not None
    if (at := first_where(~np.isin(GroupLimits(config).named.keys, table.values))) is not None:
        name, start = config.group_limits[at].group, int(table.rows.header is not None)
        keys, firsts = np.unique(table.rows.values[start:], return_index=True)
        names = table.rows.groups.take(start + np.sort(firsts[keys != NO_GROUP]))
        raise unknown_group(name, names)


def _report_unmatched(table: SetTable, met: Flags, *, shard: bool, final: bool) -> None:
    if (rows := table.rows) is None or table.entries is None:
        return
    unmatched, count = np.flatnonzero(~met[table.entries] & (table.entries >= 0)), np.count_nonzero(table.entries >= 0)
    if rows.header is not None and 0 in unmatched[:1]:
        unmatched, count = unmatched[1:], count - 1
        if final and not count:
            raise InputError(f"{rows.file} holds no groups; each row needs a set's id and its group")
        if rows.header and not shard:
            notice(rows.header)
    if not len(unmatched) or (shard and len(unmatched) < count):
        return
    row, start = int(unmatched[0]), "" if rows.file is None else f"{rows.file}: "
    example, none = quoted(rows.ids[row]), len(unmatched) == count and met[-1]
    place = "" if rows.file is None else f" ({rows.where(row).removeprefix(f'{rows.file}, ')})"
    if final and none and (rows.exhaustive or rows.file):
        raise InputError(
            f"{rows.file or table.kind + 's'}: none of its ids, such as {example}{place}, matches any set; the "
            f"{'first column' if rows.file else 'index'} must hold the sets' ids exactly as the input spells them"
        )
    if final and table.kind == "group":  # A rule that is lost would not show.
        raise InputError(f"{rows.where(row)}: no set in the stream has the id {example}")
    what = "ids" if rows.file else "costs" if table.kind == "cost" else "ids of the groups"
    notice(f"{start}{len(unmatched):,} of {count:,} {what} match no set and were ignored, such as {example}{place}")
