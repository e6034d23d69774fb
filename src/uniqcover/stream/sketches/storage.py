"""The sketch file, as docs/sketch-format.md lays it down."""

import hashlib
import json
import os
import struct
from dataclasses import replace
from typing import Any

import numpy as np

from uniqcover.base.files import atomic_write
from uniqcover.errors import InputError, quoted
from uniqcover.io.source.input import Source
from uniqcover.stream.data.config import LINE_BITS, SketchConfig
from uniqcover.stream.data.index import NO_KEYS, DistinctSampler, Index, in_sample
from uniqcover.stream.data.sets import Sets, gather
from uniqcover.stream.data.weights import Weights
from uniqcover.stream.sketches.summary import Shard, Summary

MAGIC = b"\x89UQCSK\r\n"
VERSION = 1
_PREFIX = struct.Struct("<8sIIQ")
"""The magic, the version, the length of the header, and the length of the file."""
_CHECKSUM = 32
_ARRAYS = {
    **{"offsets": "<i8", "keys": "<u8", "places": "<i8", "sizes": "<f8", "lots": "<u8", "dropped": "<f8"},
    **{"included": "<i8", "weight_keys": "<u8", "weight_values": "<f8", "id_keys": "<u8", "universe": "<u8"},
}
"""The file's names for its arrays, in its order. No name in the file is derived from a name in the code."""


def save(summary: Summary, path: str | os.PathLike[str]) -> None:
    """Write a finished summary."""
    pool, universe = summary.pool, NO_KEYS if summary.universe is None else np.sort(summary.universe.keys)
    known = pool.weights.index.find(np.concatenate([pool.held.keys, universe])) if pool.weights else np.zeros(0, int)
    known = np.unique(known[known >= 0])
    known = known[np.argsort(pool.weights.index.keys[known])]
    held, config = pool.held, summary.config
    columns: dict[str, Any] = {"offsets": held.offsets, "keys": held.keys, "places": held.positions}
    columns |= {"sizes": held.sizes, "lots": held.set_hashes, "id_keys": np.sort(summary.ids.index.keys)}
    columns |= {"dropped": pool.dropped, "included": pool.included, "universe": universe}
    columns |= {"weight_keys": pool.weights.index.keys[known], "weight_values": pool.weights.values[known]}
    header = {
        "plan": {
            "k": config.k,
            "method": config.method,
            "epsilon": config.epsilon,
            "max_frequency": config.max_frequency,
        }
        | {"memory": config.memory, "keep": config.keep, "seed": _hex(config.seed), "include": _id(config.include)}
        | {"exclude": _id(config.exclude), "weights": config.weights},
        "shards": [_shard_entry(summary.shards[number]) for number in range(len(summary.shards))],
        "level": pool.level,
        "floor": [pool.cutoff[0], _hex(pool.cutoff[1])],
        "whole": pool.weights.whole,
        "found": summary.found.tolist(),
        "id_level": summary.ids.level,
        "has_universe": summary.universe is not None,
        "state": pool.state(),
        "lengths": {name: len(columns[name]) for name in _ARRAYS},
        "names": [None if name is None else _id(name) for name in held.names],
    }
    text = json.dumps(header, separators=(",", ":"), allow_nan=False).encode()
    text += b" " * (-len(text) % 8)
    length = _PREFIX.size + len(text) + 8 * sum(map(len, columns.values())) + _CHECKSUM
    pieces: list[Any] = [_PREFIX.pack(MAGIC, VERSION, len(text), length), text]
    pieces += [np.ascontiguousarray(columns[name], kind).data for name, kind in _ARRAYS.items()]
    checksum = hashlib.sha256()
    with atomic_write(path) as file:
        for piece in pieces:
            checksum.update(piece)
            file.write(piece)
        file.write(checksum.digest())


def _shard_entry(shard: Shard) -> dict[str, Any]:
    entry = {"name": shard.name, "sets": shard.sets, "fingerprint": _hex(shard.fingerprint)}
    entry |= {"partial": True} if shard.partial else {}
    return entry | {"normalized": True} if shard.name and shard.normalized else entry


def load(path: str | os.PathLike[str]) -> Summary:
    """Read a summary. Nothing in the file is run, and nothing is trusted to be in range."""
    with Source(path) as source:
        name, head = source.name, source.head
        if not head or not MAGIC.startswith(head[: len(MAGIC)]):
            raise InputError(f"{name} is not a sketch; make one with `uniqcover sketch`")
        if len(head) < _PREFIX.size:
            raise InputError(f"{name} is cut short, after {len(head)} bytes; copy it again")
        _, version, header_length, length = _PREFIX.unpack_from(head)
        if version > VERSION:
            raise InputError(
                f"{name} is a sketch of version {version}, and this uniqcover reads up to {VERSION}; upgrade uniqcover"
            )
        data = bytearray()
        for chunk in source.chunks():
            data += chunk
            if len(data) > length:
                raise InputError(f"{name} is damaged: it runs on past its stated end; copy it again")
    if len(data) < length:
        raise InputError(f"{name} is cut short: it has {len(data):,} of {length:,} bytes; copy it again")
    body = memoryview(data)[:-_CHECKSUM]
    if hashlib.sha256(body).digest() != data[-_CHECKSUM:]:
        raise InputError(f"{name} is damaged: its checksum does not match; copy it again, or make it again")
    try:
        _require(version == VERSION, "the version")
        header = json.loads(bytes(body[_PREFIX.size :][:header_length]))
        return _summary(header, _arrays(body[_PREFIX.size + header_length :], header["lengths"]))
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"{name} is not a valid sketch ({error}); make it again") from None


def _arrays(data: memoryview, lengths: dict[str, int]) -> dict[str, Any]:
    counts = [lengths[name] for name in _ARRAYS]
    _require(min(counts) >= 0 and 8 * sum(counts) == len(data), "the lengths")
    arrays, at = {}, 0
    for (name, kind), count in zip(_ARRAYS.items(), counts, strict=True):
        arrays[name], at = np.frombuffer(data, kind, count, at).astype(kind[1:]), at + 8 * count
    return arrays


def _summary(header: dict[str, Any], arrays: dict[str, Any]) -> Summary:
    given = header["plan"]
    options = {name: given[name] for name in ("method", "epsilon", "max_frequency", "memory", "keep")}
    options |= {"seed": int(given["seed"], 16)} | {name: _label(given[name]) for name in ("include", "exclude")}
    config = replace(SketchConfig.checked(given["k"], **options), weights=given["weights"])
    summary = Summary(config, Weights(arrays["weight_keys"], arrays["weight_values"], bool(header["whole"])))
    for number, shard in enumerate(header["shards"]):
        flags = shard.get("normalized") is True, shard.get("partial") is True
        summary.shards[number] = Shard(str(shard["name"]), int(shard["sets"]), _word(shard["fingerprint"]), *flags)
    pool, names = summary.pool, np.fromiter(map(_label, header["names"]), object)
    pool.held = Sets(arrays["offsets"], arrays["keys"], arrays["places"], names, arrays["sizes"], arrays["lots"])
    pool.level, pool.cutoff = int(header["level"]), (float(header["floor"][0]), _word(header["floor"][1]))
    pool.dropped, pool.included = arrays["dropped"], arrays["included"]
    pool.restore(header["state"])
    summary.ids = DistinctSampler(summary.ids.most, int(header["id_level"]), arrays["id_keys"])
    summary.universe = Index(arrays["universe"]) if header["has_universe"] else None
    summary.found = np.array(header["found"], np.int64)
    _check(summary, arrays)
    return summary


def _check(summary: Summary, arrays: dict[str, Any]) -> None:
    """Kernels do not check their indices."""
    config, pool, sets = summary.config, summary.pool, summary.pool.held
    _require(
        len({len(sets.offsets) - 1, len(sets), len(sets.names), len(sets.sizes), len(sets.set_hashes)}) == 1, "the sets"
    )
    _require(sets.offsets[0] == 0 and sets.offsets[-1] == len(sets.keys), "the offsets")
    _require((sets.offsets >= 0).all() and (np.diff(sets.offsets) >= 0).all(), "the offsets")
    _require(0 <= pool.level < 64 and 0 <= summary.ids.level < 64, "the level")
    _require(in_sample(sets.keys, pool.level).all(), "the sample")
    _require(len(gather(sets.offsets, sets.keys, np.arange(len(sets)), distinct=True)[1]) == len(sets.keys), "the keys")
    for positions in (sets.positions, pool.included, *pool.mentioned()):
        _require(
            positions.ndim == 1 and ((positions >= 0) & (positions >> LINE_BITS < len(summary.shards))).all(), "a place"
        )
    _require((np.diff(sets.positions) > 0).all() and np.isin(pool.included, sets.positions).all(), "the places")
    for name in ("sizes", "dropped", "weight_values"):
        _require((np.isfinite(arrays[name]) & (arrays[name] >= 0)).all(), f"the {name}")
    _require(len(pool.dropped) <= config.k and (np.diff(pool.dropped) <= 0).all(), "the dropped sizes")
    _require(len(pool.weights.index) == len(arrays["weight_values"]), "the weights")
    _require(summary.found.shape == (len(config.include) + len(config.exclude),), "the included and excluded sets")
    _require(len(pool.included) <= len(config.include), "the included sets")


def _require(condition: Any, what: str) -> None:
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
    _require(not isinstance(value, dict), "an id")
    return tuple(map(_label, value)) if isinstance(value, list) else value
