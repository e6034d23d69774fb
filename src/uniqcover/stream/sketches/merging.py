"""Merging the summaries of separate readings, and what forbids it."""

from dataclasses import fields, replace
from typing import Any

from uniqcover.base.phrases import figure
from uniqcover.errors import InputError, notice, quoted
from uniqcover.stream.data.canonical import canonical_bytes
from uniqcover.stream.data.config import COLUMN, LINE_BITS, NO_LIMIT, TABLES, SketchConfig
from uniqcover.stream.data.groups import GroupLimits
from uniqcover.stream.data.terms import ambiguous_lines
from uniqcover.stream.sketches.summary import Summary

_OPTIONS = {"objective": "overlap credit", "group_limits": "group limit", "group_most": "group limit"}
"""What the user calls the fields of the config that are named otherwise."""


def merged(one: Summary, other: Summary) -> Summary:
    """The summary of two separate readings. Neither changes."""
    _check_alike(one.config, other.config)
    known = {(shard.sets, shard.fingerprint): shard for shard in one.shards.values() if shard.sets}
    for shard in other.shards.values():
        if twin := known.get((shard.sets, shard.fingerprint)):
            what = shard.name or f"a run of {shard.sets:,} sets"
            what += f", whose sets are those of {twin.name}" if twin.name not in ("", shard.name) else ""
            raise InputError(f"both sketches have read {what}; merge each shard once")
    _check_not_cut_short(one, other)
    _check_not_cut_short(other, one)
    if one.usage.by_line and other.usage.by_line:
        raise ambiguous_lines(one.usage.by_line, other.usage.by_line)
    entries = [(side, *entry) for side, own in enumerate((one, other)) for entry in own.shards.items()]
    entries.sort(key=lambda entry: (entry[2].name, entry[2].fingerprint))
    sides = []
    for side, own in enumerate((one, other)):
        mine = [(new, old, shard) for new, (owner, old, shard) in enumerate(entries) if owner == side]
        starts = {old: new << LINE_BITS for new, old, _ in mine}
        sides.append(own.renumbered(starts, {new: shard for new, _, shard in mine}))
    both = sides[0].combined(sides[1])
    _note_unnormalized(one, other)
    _note_unnormalized(other, one)
    return both


def _check_not_cut_short(one: Summary, other: Summary) -> None:
    """A file that was read in part has another fingerprint than the whole, so only its name can give it away."""
    cut_short = {shard.name for shard in one.shards.values() if shard.name and shard.sets and shard.partial}
    for shard in other.shards.values():
        if shard.sets and shard.name in cut_short:
            raise InputError(f"both sketches have read {shard.name}, one of them only in part; leave that one out")


def _note_unnormalized(old: Summary, new: Summary) -> None:
    """Remark on files that ``old`` may have hashed as they stand, where ``new`` has folded the text of others."""
    doubtful = [shard.name for shard in old.shards.values() if shard.name and shard.sets and not shard.normalized]
    folded = [bool(shard.name) and shard.normalized for shard in new.shards.values() if shard.sets]
    if not doubtful or not any(folded):
        return
    known = all(folded) and old.universe is not None and new.universe is not None
    if known and (new.universe.find(old.universe.keys) >= 0).all():  # type: ignore[union-attr]
        return  # Every element of the old sketch is spelled as a folded one is.
    notice(
        f"{doubtful[0]} was sketched by an earlier uniqcover, which did not normalize text; if it holds decomposed "
        "accents, no-break spaces or zero-width spaces, one element may count as two, so sketch it again"
    )


def _check_alike(one: SketchConfig, other: SketchConfig) -> None:
    """The digest of a table depends on the seed, so tables are compared last."""
    plain = _comparable(one), _comparable(other)
    for name in sorted((field.name for field in fields(SketchConfig)), key=lambda name: name in TABLES):
        if getattr(plain[0], name) != getattr(plain[1], name):
            first, second = _shown(one, name), _shown(other, name)
            values = "two different tables" if name in TABLES and first == second else f"{first} and {second}"
            raise InputError(
                f"the sketches differ in {_OPTIONS.get(name, name.replace('_', ' '))} ({values}); "
                "make every sketch with the same options"
            )


def _comparable(config: SketchConfig) -> SketchConfig:
    """With one spelling for each id and group."""
    limits = zip(config.group_limits, GroupLimits(config).named.keys.tolist(), strict=True)
    return replace(
        config,
        include=tuple(map(canonical_bytes, config.include)),
        exclude=tuple(map(canonical_bytes, config.exclude)),
        group_limits=tuple(limit._replace(group=key) for limit, key in limits),
    )


def _shown(config: SketchConfig, name: str) -> str:
    value: Any = getattr(config, name)
    if name in ("group_limits", "group_most"):
        limits = [f"{group}={least}:{'' if most == NO_LIMIT else most}" for group, least, most in config.group_limits]
        if config.group_most != NO_LIMIT:
            limits.append(str(config.group_most))
        return quoted(" ".join(limits)) if limits else "none"
    if value is None or (name == "k" and not config.has_k):
        return "none"
    if name in TABLES:
        return "given with the sets" if value == COLUMN else "a table"
    return ",".join(map(figure, value.credits)) if name == "objective" else quoted(value)
