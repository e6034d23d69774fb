"""Batches from one partition of a Dask bag or data frame.

Dask does not promise the order within a partition, least of all after a shuffle. Here the sets and their keys are
sorted, so that every pass and every repeat of a task sees the same batches.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from uniqcover.base.labels import Labels
from uniqcover.base.masks import first_where
from uniqcover.errors import InputError, quoted
from uniqcover.io.options import Options
from uniqcover.stream.data.canonical import canonical_bytes
from uniqcover.stream.data.sets import NO_GROUP, Batch
from uniqcover.stream.input.objects import checked_pair, object_batches

_BATCH_ENTRIES = 2**17
"""The sets and keys in one batch of a data frame. More save calls of the kernels, and take memory beside the sketch."""


def bag_batches(entries: Any, options: Options, seed: int, start: int) -> Iterator[Batch]:
    """The pairs (id, elements) of a bag."""

    def rank(pair: Any) -> tuple[int, bytes]:
        name = canonical_bytes(pair[0])
        return len(name), name

    for batch in object_batches(sorted(map(checked_pair, entries), key=rank), seed, start):
        owners = np.repeat(np.arange(len(batch)), np.diff(batch.offsets))
        batch.keys = batch.keys[np.lexsort((batch.keys, owners))]
        yield batch


def shuffled_batches(rows: Any, options: Options, seed: int, start: int) -> Iterator[Batch]:
    """The sets in the rows that `memberships.hashed` gives, once a shuffle has brought each set's rows together."""
    is_member = rows["member"].to_numpy()
    heads = rows[~is_member].sort_values(["set", "origin"], kind="stable")
    name_keys, firsts, owners = np.unique(heads["set"].to_numpy(), return_index=True, return_inverse=True)
    names = heads["name"].iloc[firsts].tolist()
    costs = groups = amounts = None
    if options.cost_column is not None:
        given = heads["amount"].to_numpy()
        costs = _agreed(given, ~np.isnan(given), np.nan, owners, names, "cost")
    if options.group_column is not None:
        given = heads["key"].to_numpy()
        groups = _agreed(given, given != NO_GROUP, NO_GROUP, owners, names, "group")

    sets, keys = (rows[column].to_numpy()[is_member] for column in ("set", "key"))
    if options.weight_column is None:
        order = np.lexsort((keys, sets))
    else:
        amounts = rows["amount"].to_numpy()[is_member]
        order = np.lexsort((amounts, keys, sets))
        amounts = amounts[order]
    offsets, keys = np.append(np.searchsorted(sets[order], name_keys), len(keys)), keys[order]
    blocks = (offsets[:-1] + np.arange(len(names))) // _BATCH_ENTRIES
    for first, stop in pairwise([*np.unique(blocks, return_index=True)[1].tolist(), len(names)]):
        own, members = slice(first, stop), slice(offsets[first], offsets[stop])
        yield Batch(
            offsets[first : stop + 1] - offsets[first],
            keys[members],
            start + 1 + np.arange(first, stop),
            Labels(names[own]),
            name_keys[own],
            amounts=None if amounts is None else amounts[members],
            costs=None if costs is None else costs[own],
            groups=None if groups is None else groups[own],
        )


def _agreed(values: Any, given: Any, blank: Any, owners: Any, names: list[Any], kind: str) -> Any:
    """One value for each set, on which all partitions that give one must agree."""
    agreed = np.full(len(names), blank, values.dtype)
    agreed[owners[given]] = values[given]
    if (row := first_where(given & (agreed[owners] != values))) is not None:
        raise InputError(
            f"the data frame gives set {quoted(names[owners[row]])} two different {kind}s; give each set one {kind}"
        )
    return agreed
