"""The sets held, as a problem for the solver."""

from typing import Any

import numpy as np

from uniqcover.base.arrays import Floats
from uniqcover.base.phrases import counted
from uniqcover.core.problem import Problem
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, quoted
from uniqcover.stream.data.index import Index
from uniqcover.stream.data.sets import NO_GROUP
from uniqcover.stream.data.weights import is_exact
from uniqcover.stream.sketches.pool import Pool


def pool_problem(pool: Pool, stand_ins: Floats | None = None) -> Problem:
    """The held sets under their row numbers, with the stream's limits.

    Each stand-in is a further set with one element of its own, no cost and no group. As it may take the place of a set
    that meets a group's least, no group has a least beside stand-ins.
    """
    config, sets, index, extra = pool.config, pool.held, Index(), np.zeros(0) if stand_ins is None else stand_ins
    members, after = index.add(sets.keys), np.arange(len(extra))
    system = SetSystem.from_rows(
        np.concatenate([sets.offsets, len(members) + 1 + after]),
        np.concatenate([members, (len(index) + after).astype(np.int32)]),
        range(len(sets) + len(extra)),
        range(len(index) + len(extra)),
    )
    if pool.weights or len(extra):
        system.weights = np.concatenate([pool.weights.dense(index.keys), extra])
        # An element that is not held may have a fractional weight, and then no bound may be rounded down.
        system.whole = pool.weights.whole and is_exact(system.weights)
    if config.costs is not None or (config.budget is not None and len(extra)):
        system.costs = np.concatenate([sets.costs, np.zeros(len(extra))])
    fixed = sets.rows_of(pool.included)
    return Problem.checked(
        system,
        config.k if config.has_k else None,
        config.budget,
        fixed.tolist(),
        overlap_credit=config.objective.shares[2:] or 1,
        **_groups(pool, demands=stand_ins is None),
    )


def _groups(pool: Pool, *, demands: bool) -> dict[str, Any]:
    """The keywords for the groups. A group that the user did not name goes by its key."""
    config, limits, keys = pool.config, pool.group_limits, pool.held.groups
    if config.groups is None:
        return {}
    names = dict(zip(limits.named.keys.tolist(), (limit.group for limit in config.group_limits), strict=True))
    groups = {row: names.get(key, (key,)) for row, key in enumerate(keys.tolist()) if key != NO_GROUP}
    own = {limit.group: (limit.least * demands, limit.most) for limit in config.group_limits}
    ranges = {name: own.get(name, (0, config.group_most)) for name in groups.values()}
    for name, (least, _) in own.items():
        if least and name not in ranges:
            raise InputError(
                f"no choice has at least {counted(least, 'set')} from group {quoted(name)} (--group-limit): each of "
                "its sets is excluded or costs more than the budget"
            )
    return {"groups": groups, "group_limit": ranges}
