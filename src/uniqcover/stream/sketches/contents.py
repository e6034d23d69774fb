"""A summary as the header and the arrays of a sketch file. No name in the file is derived from a name in the code."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from uniqcover.errors import InputError, quoted
from uniqcover.stream.data.config import LINE_BITS, TABLES, SketchConfig, finite
from uniqcover.stream.data.index import NO_KEYS, DistinctSampler, Index, in_sample
from uniqcover.stream.data.sets import Sets, gather
from uniqcover.stream.data.terms import Tally, Usage
from uniqcover.stream.data.weights import Weights
from uniqcover.stream.duals.floors import RUNGS, Floors, tariffs
from uniqcover.stream.duals.raising import LANES
from uniqcover.stream.sketches.dropped import Dropped
from uniqcover.stream.sketches.mixed import MixedPool
from uniqcover.stream.sketches.summary import Shard, Summary
from uniqcover.stream.sketches.weight_column import WeightColumn

Contents = tuple[dict[str, Any], dict[str, Any]]
"""The header, and the arrays by name."""


def written(summary: Summary) -> Contents:
    pool, universe = summary.pool, NO_KEYS if summary.universe is None else np.sort(summary.universe.keys)
    held, dropped, column = pool.held, pool.dropped, summary.weight_column
    checked = pool.weights.index.keys[in_sample(pool.weights.index.keys, column.level)] if column else NO_KEYS
    weights = pool.weights.only(np.concatenate([held.keys, universe, checked]))
    families = [floors and floors.purged() for floors in pool.floors] if isinstance(pool, MixedPool) else []
    kept = [floors for floors in families if floors]
    arrays = {
        **{"offsets": held.offsets, "keys": held.keys, "places": held.positions, "sizes": held.sizes},
        **{"lots": held.set_hashes, "costs": held.costs, "groups": held.groups, "included": pool.included},
        **{"dropped": dropped.sizes, "dropped_marks": dropped.marks, "dropped_groups": dropped.groups},
        **{"weight_keys": weights.index.keys, "weight_values": weights.values},
        **{"id_keys": np.sort(summary.ids.index.keys), "universe": universe},
        "floor_keys": np.concatenate([NO_KEYS, *(floors.index.keys for floors in kept)]),
        "floor_room": np.concatenate([[], *(floors.room[:-1] for floors in kept)]),
        "floor_values": np.concatenate([[], *(floors.table[:-1].ravel() for floors in kept)]),
    }
    header = {
        "plan": _plan(summary.config),
        "shards": [_shard_entry(summary.shards[number]) for number in range(len(summary.shards))],
        "level": pool.level,
        "floor": [pool.cutoff[0], _hex(pool.cutoff[1])],
        "whole": pool.weights.whole,
        "weight_column": column and {"level": column.level, "assumed": column.assumed},
        "found": summary.found.tolist(),
        "groups_met": summary.groups_met.tolist(),
        "by_line": summary.usage.by_line,
        "matched": {f"{kind}s": list(tally) for kind, tally in sorted(summary.usage.tallies.items())},
        "id_level": summary.ids.level,
        "has_universe": summary.universe is not None,
        "dropped_totals": [total.hex() for total in (dropped.total, dropped.costless, dropped.steepest)],
        "floors": [floors and {"rung": floors.rung, "keys": len(floors.index)} for floors in families],
        "state": pool.state(),
        "names": [None if name is None else _id(name) for name in held.names],
    }
    return header, arrays


def restored(header: dict[str, Any], arrays: dict[str, Any]) -> Summary:
    """The reverse of `written`. Nothing is trusted to be in range."""
    summary = Summary(_config(header["plan"]), Weights())
    for number, shard in enumerate(header["shards"]):
        flags = shard.get("normalized") is True, shard.get("partial") is True
        summary.shards[number] = Shard(str(shard["name"]), int(shard["sets"]), _word(shard["fingerprint"]), *flags)
    pool, names = summary.pool, np.fromiter(map(_label, header["names"]), object)
    pool.weights = Weights(arrays["weight_keys"], arrays["weight_values"], bool(header["whole"]))
    later = (arrays[name] for name in ("sizes", "lots", "costs", "groups"))
    pool.held, pool.included = (
        Sets(arrays["offsets"], arrays["keys"], arrays["places"], names, *later),
        arrays["included"],
    )
    pool.level, pool.cutoff = int(header["level"]), (float(header["floor"][0]), _word(header["floor"][1]))
    total, costless, steepest = map(float.fromhex, header["dropped_totals"])
    pool.dropped = Dropped(
        arrays["dropped"], arrays["dropped_marks"], arrays["dropped_groups"], total, costless, steepest
    )
    pool.restore(header["state"])
    if isinstance(pool, MixedPool):
        pool.floors = _floors(summary.config, header["floors"], arrays)
        require(not pool.level or not any(pool.floors), "the floors")
    if summary.weight_column:
        summary.weight_column = WeightColumn(
            int(header["weight_column"]["level"]), bool(header["weight_column"]["assumed"])
        )
        require(0 <= summary.weight_column.level < 64, "the level")
    summary.ids = DistinctSampler(summary.ids.most, int(header["id_level"]), arrays["id_keys"])
    summary.universe = Index(arrays["universe"]) if header["has_universe"] else None
    summary.found, summary.groups_met = np.array(header["found"], np.int64), np.array(header["groups_met"], np.bool_)
    require(isinstance(header["by_line"], str | None), "the file that is named by line")
    matched = {kind: header["matched"].get(f"{kind}s") for kind in ("cost", "group")}
    tallies = {kind: Tally(*map(int, pair)) for kind, pair in matched.items() if pair is not None}
    summary.usage = Usage(None, by_line=header["by_line"], tallies=tallies)
    _check(summary, arrays)
    _check_terms(summary, arrays)
    return summary


def _plan(config: SketchConfig) -> dict[str, Any]:
    return {
        "k": finite(config.k),
        "method": config.method,
        "epsilon": config.epsilon,
        "max_frequency": config.max_frequency,
        "memory": config.memory,
        "keep": config.keep,
        "seed": _hex(config.seed),
        "include": _id(config.include),
        "exclude": _id(config.exclude),
        "weights": config.weights,
        "overlap_credit": [
            [share.numerator, share.denominator] for share in config.objective.shares[2:] or [Fraction(1)]
        ],
        "budget": config.budget,
        "costs": config.costs,
        "groups": config.groups,
        "group_limits": [[_id(group), least, finite(most)] for group, least, most in config.group_limits],
        "group_most": finite(config.group_most),
    }


def _config(plan: dict[str, Any]) -> SketchConfig:
    options = {name: plan[name] for name in ("method", "epsilon", "max_frequency", "memory", "keep")}
    options |= {"seed": int(plan["seed"], 16)} | {name: _label(plan[name]) for name in ("include", "exclude")}
    options |= {"overlap_credit": [Fraction(*share) for share in plan["overlap_credit"]], "budget": plan["budget"]}
    if plan["groups"] is not None:
        limits = {_label(group): (least, most) for group, least, most in plan["group_limits"]}
        options |= {"grouped": True, "group_limit": limits, "other_groups": plan["group_most"]}
    config, tables = SketchConfig.checked(plan["k"], **options), {name: plan[name] for name in TABLES}
    require(all(isinstance(digest, str | None) for digest in tables.values()), "the plan")
    require(
        [limit.group for limit in config.group_limits] == [_label(own[0]) for own in plan["group_limits"]], "a limit"
    )
    return replace(config, **tables)


def _floors(config: SketchConfig, entries: list[Any], arrays: dict[str, Any]) -> tuple[Floors | None, ...]:
    families: list[Floors | None] = []
    keys, room, values = arrays["floor_keys"], arrays["floor_room"], arrays["floor_values"].reshape(-1, LANES)
    require(len(entries) == len(tariffs(config)), "the floors")
    require(len(keys) == len(room) == len(values) == sum(entry["keys"] for entry in entries if entry), "the floors")
    for tariff, entry in zip(tariffs(config), entries, strict=True):
        families.append(floors := Floors(tariff, int(entry["rung"]), keys[: entry["keys"]]) if entry else None)
        if floors:
            count = entry["keys"]
            require(len(floors.index) == count and abs(floors.rung) <= RUNGS, "the floors")
            floors.table[:count], floors.room[:count] = values[:count], room[:count]
            keys, room, values = keys[count:], room[count:], values[count:]
    return tuple(families)


def _shard_entry(shard: Shard) -> dict[str, Any]:
    entry = {"name": shard.name, "sets": shard.sets, "fingerprint": _hex(shard.fingerprint)}
    entry |= {"partial": True} if shard.partial else {}
    return entry | {"normalized": True} if shard.name and shard.normalized else entry


def _check(summary: Summary, arrays: dict[str, Any]) -> None:
    """Kernels do not check their indices."""
    config, pool, sets = summary.config, summary.pool, summary.pool.held
    require({len(column) for column in sets.columns} == {len(sets.offsets) - 1}, "the sets")
    require(sets.offsets[0] == 0 and sets.offsets[-1] == len(sets.keys), "the offsets")
    require((sets.offsets >= 0).all() and (np.diff(sets.offsets) >= 0).all(), "the offsets")
    require(0 <= pool.level < 64 and 0 <= summary.ids.level < 64, "the level")
    require(config.may_sample or not pool.level, "the level")
    require(0 <= pool.cutoff[0] < np.inf, "the floor")
    require(all(shard.sets >= 0 for shard in summary.shards.values()) and len(sets) <= summary.n_sets, "the shards")
    require(in_sample(sets.keys, pool.level).all(), "the sample")
    require(len(gather(sets.offsets, sets.keys, np.arange(len(sets)), distinct=True)[1]) == len(sets.keys), "the keys")
    for positions in (sets.positions, pool.included, *pool.mentioned()):
        require(
            positions.ndim == 1 and ((positions >= 0) & (positions >> LINE_BITS < len(summary.shards))).all(), "a place"
        )
    require((np.diff(sets.positions) > 0).all() and np.isin(pool.included, sets.positions).all(), "the places")
    for name in ("sizes", "dropped", "weight_values", "costs", "floor_room", "floor_values"):
        require((np.isfinite(arrays[name]) & (arrays[name] >= 0)).all(), f"the array {name}")
    dropped = pool.dropped
    require(len(dropped.sizes) == len(dropped.marks) == len(dropped.groups) <= config.k, "the dropped sizes")
    require((np.diff(dropped.sizes) <= 0).all(), "the dropped sizes")
    require(len(pool.weights.index) == len(arrays["weight_values"]), "the weights")
    require(summary.found.shape == (len(config.include) + len(config.exclude),), "the included and excluded sets")
    require((summary.found >= 0).all(), "the included and excluded sets")
    require(len(pool.included) <= len(config.include), "the included sets")


def _check_terms(summary: Summary, arrays: dict[str, Any]) -> None:
    """The costs, groups and floors must be those of the plan's problem."""
    config, sets, dropped = summary.config, summary.pool.held, summary.pool.dropped
    require(config.costs is not None or (sets.costs == 1).all(), "the costs")
    require(config.groups is not None or not (sets.groups.any() or dropped.groups.any()), "the groups")
    require(summary.groups_met.shape == (len(config.group_limits),), "the groups met")
    require(all(total >= 0 for total in (dropped.total, dropped.costless, dropped.steepest)), "the dropped totals")
    require(config.budget is None or dropped.total >= dropped.sizes.max(initial=0), "the dropped totals")
    require((arrays["floor_room"] >= 1).all(), "the floors")


def require(condition: Any, what: str) -> None:
    if not condition:
        raise ValueError(f"a fault in {what}")


def _hex(word: int) -> str:
    return f"{word:016x}"


def _word(text: str) -> int:
    return int(text, 16) % 2**64


def _id(label: Any) -> Any:
    if isinstance(label, tuple):
        return [None if part is None else _id(part) for part in label]
    label = label.item() if isinstance(label, np.generic) else label
    if not isinstance(label, str | int | float) or label in (float("inf"), -float("inf")):
        raise InputError(f"cannot save the id {quoted(label)}; a file holds strings, numbers and tuples of them")
    return label


def _label(value: Any) -> Any:
    require(not isinstance(value, dict), "an id")
    return tuple(map(_label, value)) if isinstance(value, list) else value
