"""Saved sketches of every version. The files are never made again: they stand for those that users have kept."""

import hashlib
import itertools
import json
import math
import struct
import warnings
from pathlib import Path

import numpy as np
import pytest

import uniqcover as uc
from tests.brute import unique_value
from uniqcover.stream.data.config import COLUMN
from uniqcover.stream.sketches import storage

FOLDER = Path(__file__).parent
ARRAYS = {
    **{"offsets": "<i8", "keys": "<u8", "places": "<i8", "sizes": "<f8", "lots": "<u8", "dropped": "<f8"},
    **{"included": "<i8", "weight_keys": "<u8", "weight_values": "<f8", "id_keys": "<u8", "universe": "<u8"},
    **{"costs": "<f8", "groups": "<u8", "dropped_marks": "<u8", "dropped_groups": "<u8"},
    **{"floor_keys": "<u8", "floor_room": "<f8", "floor_values": "<f8"},
}
"""As stream/sketches/FORMAT.md lists them."""

SETS = {f"s{i}": {(i * i + j * (i % 5 + 1) + j * j // 3) % 23 for j in range(2 + i * 7 % 6)} for i in range(24)}
WEIGHTS = {element: 1 + element % 4 for element in range(23)}
COSTS = {label: 1 + i * 5 % 7 / 2 for i, label in enumerate(SETS)}
GROUPS = {label: ("north", "south", "east")[i % 4] for i, label in enumerate(SETS) if i % 4 < 3}
THIRDS = [dict(list(SETS.items())[at : at + 8]) for at in (0, 8, 16)]

VERSION_1 = {
    "auto": {"keep": 4, "weights": WEIGHTS, "include": ["s3"], "seed": 5},
    "top-sets": {"method": "top-sets", "keep": 4},
    "sieve": {"method": "sieve", "epsilon": 0.5},
}
"""With k = 3 and these options, the first release made version1-METHOD-N.sketch of ``THIRDS[N]``."""


def filled(sets, k=3, **options):
    sketch = uc.Sketch(k, **options)
    for pair in sets.items():
        sketch.update(*pair)
    return sketch


def choices(sets, k):
    return (set(chosen) for size in range(k + 1) for chosen in itertools.combinations(sets, size))


def parsed(path):
    """The version, the header and the arrays, read as the format lays them down."""
    data = Path(path).read_bytes()
    magic, version, header_length, length = struct.unpack_from("<8sIIQ", data)
    assert (magic, header_length % 8, length) == (b"\x89UQCSK\r\n", 0, len(data))
    header, arrays, at = json.loads(data[24 : 24 + header_length]), {}, 24 + header_length
    for name in ARRAYS if version == 2 else list(ARRAYS)[:11]:
        arrays[name] = np.frombuffer(data, ARRAYS[name], header["lengths"][name], at).copy()
        at += arrays[name].nbytes
    assert data[at:] == hashlib.sha256(data[:at]).digest()
    return version, header, arrays


def write(path, version, header, arrays):
    text = json.dumps(header | {"lengths": {name: len(array) for name, array in arrays.items()}}).encode()
    text += b" " * (-len(text) % 8)
    rest = text + b"".join(np.asarray(array, ARRAYS[name]).tobytes() for name, array in arrays.items())
    body = struct.pack("<8sIIQ", b"\x89UQCSK\r\n", version, len(text), 24 + len(rest) + 32) + rest
    path.write_bytes(body + hashlib.sha256(body).digest())
    return path


def version_1(method, third):
    path = FOLDER / f"version1-{method}-{third}.sketch"
    version, _, arrays = parsed(path)
    assert version == 1 and len(arrays["dropped"])
    return uc.Sketch.load(path, weights=VERSION_1[method].get("weights"))


def check(sketch, sets, options, tmp_path):
    """The sketch is saved as version 2, and before and after that its answer and its bound are true."""
    weights, include = options.get("weights"), set(options.get("include", ()))
    best = max(unique_value(sets, chosen, weights) for chosen in choices(sets, 3) if include <= chosen)
    sketch.save(tmp_path / "again")
    assert parsed(tmp_path / "again")[0] == 2
    for own in (sketch, uc.Sketch.load(tmp_path / "again")):
        result = own.solve(threads=1)
        assert own.n_sets == len(sets) and include <= set(result.selected) and len(result.selected) <= 3
        assert result.value == unique_value(sets, result.selected, weights) >= (result.guarantee or 0) * best
        assert result.upper_bound >= best and (result.status != "optimal" or result.value == best)


@pytest.mark.filterwarnings("ignore:.*match no element")
@pytest.mark.parametrize("method", VERSION_1)
def test_version_1_solves_grows_and_merges_with_both_versions(method, tmp_path):
    options = VERSION_1[method]
    check(version_1(method, 0), THIRDS[0], options, tmp_path)
    check(version_1(method, 0).merge(version_1(method, 1)), THIRDS[0] | THIRDS[1], options, tmp_path)
    for order in itertools.permutations(range(3)):
        sketches = [version_1(method, 0), version_1(method, 1), filled(THIRDS[2], **options)]
        first, second, third = (sketches[at] for at in order)
        check(first.merge(second).merge(third), SETS, options, tmp_path)
    grown = version_1(method, 1)
    for pair in (THIRDS[0] | THIRDS[2]).items():
        grown.update(*pair)
    check(grown, SETS, options, tmp_path)


def test_the_migration_keeps_all_that_version_1_holds(tmp_path):
    for path in FOLDER.glob("version1*.sketch"):
        storage.save(storage.load(path), tmp_path / "new")
        (_, old, old_arrays), (_, new, new_arrays) = parsed(path), parsed(tmp_path / "new")
        for name in ("plan", "lengths"):
            assert old.pop(name).items() <= new[name].items()
        assert old.items() <= new.items()
        assert all(np.array_equal(array, new_arrays[name]) for name, array in old_arrays.items())


def test_version_1_does_not_merge_with_another_problem():
    for other, words in [({"budget": 3}, "budget"), ({"overlap_credit": 0.5}, "overlap credit")]:
        with pytest.raises(uc.InputError, match=f"differ in {words}"):
            version_1("auto", 0).merge(filled(THIRDS[2], **VERSION_1["auto"], **other))


def test_version_2_opens_with_every_rule():
    """`SETS` as rows with columns of `WEIGHTS`, `COSTS` and `GROUPS`, under the options asserted here."""
    summary = storage.load(FOLDER / "version2.sketch")
    config, pool = summary.config, summary.pool
    assert (config.k, config.budget, config.objective.credits, config.keep, config.seed) == (4, 8.5, (0.5, 0.25), 8, 3)
    assert (config.weights, config.costs, config.groups) == (COLUMN,) * 3
    assert (set(config.group_limits), config.group_most) == ({("north", 1, 2), ("south", 0, 3)}, 1)
    assert (config.include, config.exclude, summary.n_sets) == (("s3",), ("s5",), 24)
    assert pool.held.costs.tolist() == [COSTS[label] for label in pool.held.names]
    assert pool.held.sizes.tolist() == [unique_value(SETS, [label], WEIGHTS) for label in pool.held.names]
    assert pool.dropped.sizes.tolist() == [15, 12, 11, 11]
    assert [(floors.rung, len(floors.index)) for floors in pool.floors] == [(3, 23), (9, 22), (6, 23)]


def test_version_2_solves_with_a_true_bound():
    def allowed(chosen):
        north, south, east = ([GROUPS.get(s) for s in chosen].count(name) for name in ("north", "south", "east"))
        within = sum(COSTS[s] for s in chosen) <= 8.5 and 1 <= north <= 2 and south <= 3 and east <= 1
        return within and "s3" in chosen and "s5" not in chosen

    result = uc.Sketch.load(FOLDER / "version2.sketch").solve(threads=1)
    best = max(unique_value(SETS, chosen, WEIGHTS, [0.5, 0.25]) for chosen in choices(SETS, 4) if allowed(chosen))
    assert allowed(result.selected) and result.evaluation.cost == sum(COSTS[s] for s in result.selected)
    assert result.value == unique_value(SETS, result.selected, WEIGHTS, [0.5, 0.25]) == 37.5
    assert best <= result.upper_bound <= 44  # Without the floors it would be 53.


def test_version_2_opens_without_k_with_tables_and_cut_short():
    """`SETS` as numbered lines, with `COSTS` and `GROUPS` as tables by line, and marked as read only in part."""
    path = FOLDER / "version2-partial.sketch"
    summary = storage.load(path)
    assert (summary.config.has_k, summary.config.budget, summary.usage.by_line) == (False, 6, "sets.txt")
    assert summary.usage.tallies == {"cost": (24, 24), "group": (18, 18)}
    assert len(summary.config.costs) == len(summary.config.groups) == 64
    tables = [{int(label[1:]) + 1: own for label, own in table.items()} for table in (COSTS, GROUPS)]
    result = uc.Sketch.load(path, costs=tables[0], groups=tables[1]).solve(threads=1)
    chosen = [f"s{line - 1}" for line in result.selected]
    assert (result.partial, result.upper_bound, result.value) == (True, math.inf, 14)
    assert result.value == unique_value(SETS, chosen) and result.evaluation.cost == sum(map(COSTS.get, chosen)) <= 6


@pytest.mark.parametrize("name", ["version2.sketch", "version2-partial.sketch"])
def test_version_2_is_written_as_it_was(name, tmp_path):
    storage.save(storage.load(FOLDER / name), tmp_path / name)
    assert (tmp_path / name).read_bytes() == (FOLDER / name).read_bytes()


@pytest.mark.parametrize(
    "options",
    [
        {"k": None, "budget": 7, "costs": COSTS},
        {"budget": 0, "costs": COSTS | {"s1": 0, "s2": 0}},
        {"budget": 2**70 + 1, "costs": COSTS, "weights": WEIGHTS},
        {"k": None, "budget": 4.0, "costs": COSTS | {"s0": 5e-324}},
        {"overlap_credit": 1},
        {"overlap_credit": [1, 1 / 3, 0.123456789123]},
        {"groups": GROUPS},
        {"groups": GROUPS, "group_limit": {"north": (2, None), "east": 0}},
        {"groups": {label: (i % 2, "x") if i % 3 else 7 for i, label in enumerate(SETS)}, "group_limit": {(1, "x"): 1}},
    ],
)
def test_saving_loses_no_rule(options, tmp_path):
    sketch = filled(SETS, keep=6, **options)
    sketch.save(tmp_path / "a")
    loaded = uc.Sketch.load(tmp_path / "a")
    loaded.save(tmp_path / "b")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert loaded.solve(threads=1).to_dict() | {"seconds": 0} == sketch.solve(threads=1).to_dict() | {"seconds": 0}
    assert loaded.merge(filled({"new": [99]}, keep=6, **options)).n_sets == 25


def test_unknown_keys_are_ignored(tmp_path):
    version, header, arrays = parsed(FOLDER / "version2.sketch")
    for part in (header, header["plan"], header["shards"][0], header["floors"][0], header["weight_column"]):
        part["later"] = 1
    storage.save(storage.load(write(tmp_path / "a", version, header, arrays)), tmp_path / "b")
    assert (tmp_path / "b").read_bytes() == (FOLDER / "version2.sketch").read_bytes()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("k", 0), ("budget", -1), ("budget", None), ("budget", "8"), ("method", "sieve"), ("costs", None)],
        *[("costs", 3), ("groups", None), ("group_most", -1), ("group_limits", [["north", 2, 1], ["south", 0, 3]])],
        *[("overlap_credit", credit) for credit in ([], [[1, 0]], [[-1, 2]], [[3, 2]], [0.5])],
        *[("weight_column", None), ("weight_column", {"level": 64, "assumed": False}), ("level", 1), ("by_line", 1)],
        *[("groups_met", [True]), ("found", [1, -1]), ("floor", [math.nan, "0"]), ("floors", [])],
        *[("dropped_totals", [total] * 3) for total in ("nan", "-0x1p0", "0x0p0", 1.5)],
        *[("matched", None), ("matched", {"costs": [1]}), ("matched", {"groups": "many"})],
        *[("floors", [None] * 3), ("shards", [{"name": "", "sets": -1, "fingerprint": "0"}])],
    ],
)
def test_a_header_that_breaks_the_rules_is_refused(name, value, tmp_path):
    version, header, arrays = parsed(FOLDER / "version2.sketch")
    (header["plan"] if name in header["plan"] else header)[name] = value
    with pytest.raises(uc.InputError, match="is not a valid sketch"):
        uc.Sketch.load(write(tmp_path / "a", version, header, arrays))


def test_a_missing_key_or_a_spoilt_array_is_refused(tmp_path):
    version, header, arrays = parsed(FOLDER / "version2.sketch")

    def without(mapping, name):
        return {key: value for key, value in mapping.items() if key != name}

    damaged = [(without(header, name), arrays) for name in without(header, "lengths")]
    damaged += [(header | {"plan": without(header["plan"], name)}, arrays) for name in header["plan"]]
    damaged += [(header, arrays | {name: arrays[name][1:]}) for name in list(ARRAYS)[11:]]
    for name, value in itertools.product(("costs", "floor_room", "floor_values"), (-1, math.nan, math.inf)):
        damaged.append((header, arrays | {name: np.append(value, arrays[name][1:])}))
    damaged += [(header, arrays | {name: arrays[name] * 0}) for name in ("floor_room", "floor_keys")]
    for contents in damaged:
        with pytest.raises(uc.InputError, match="is not a valid sketch"), warnings.catch_warnings(action="error"):
            uc.Sketch.load(write(tmp_path / "a", version, *contents))
