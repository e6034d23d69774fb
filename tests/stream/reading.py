"""Comparing the batches of a stream with what `read` makes of the same file."""

import math
from collections import defaultdict

import numpy as np

import uniqcover as uc
from uniqcover.io.load import load_labelled
from uniqcover.io.options import Options
from uniqcover.stream.data.folding import folded_value_keys
from uniqcover.stream.data.sets import NO_GROUP
from uniqcover.stream.input.splits import SplitStats, find_files, read_split


def batches_of(path, **reading):
    (split,) = find_files([path])
    return list(read_split(split, Options(**reading), 0, 2**24, SplitStats(), lambda _: None))


def assert_streams_as_read(path, together=True, **reading):
    """Unless its sets stand ``together``, a set may come in several pieces. Returns the number of batches."""
    members, weights, costs, groups = defaultdict(set), {}, {}, {}
    batches = batches_of(path, **reading)
    for batch in batches:
        ids = batch.positions.tolist() if batch.names is None else list(batch.names)
        for row, label in enumerate(ids):
            assert not (together and label in members)
            members[label].update(batch.keys[batch.offsets[row] : batch.offsets[row + 1]].tolist())
            if batch.costs is not None and not math.isnan(batch.costs[row]):
                costs[label] = batch.costs[row]
            if batch.groups is not None and batch.groups[row] != NO_GROUP:
                groups[label] = batch.groups[row]
        if batch.amounts is not None:
            weights.update(
                (key, x) for key, x in zip(batch.keys.tolist(), batch.amounts, strict=True) if not np.isnan(x)
            )
    system, named, _ = load_labelled(path, Options(**reading))
    instance = uc.Instance(system)
    assert members == {label: set(_keys(instance.members(label))) for label in instance.set_ids}
    if instance.costs is None:
        assert not costs
    else:
        assert [costs.get(label, 1) for label in instance.set_ids] == list(instance.costs)
    used = set().union(*members.values())
    expected = np.ones(instance.n_elements) if instance.weights is None else instance.weights
    for key, weight in zip(_keys(instance.element_ids), expected, strict=True):
        assert key not in used or weights.get(key, 1) == weight
    named = named or {}
    assert groups == dict(zip(named, _keys(named.values()), strict=True))
    return len(batches)


def _keys(labels):
    return folded_value_keys(labels, 0).tolist()
