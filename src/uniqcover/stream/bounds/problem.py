"""The sets held, as a problem for the solver."""

from typing import Any

import numpy as np

from uniqcover.base.arrays import Floats
from uniqcover.core.problem import Problem
from uniqcover.core.question import Question
from uniqcover.core.set_system import SetSystem
from uniqcover.stream.data.index import Index
from uniqcover.stream.data.sets import NO_GROUP
from uniqcover.stream.data.weights import is_exact
from uniqcover.stream.sketches.pool import Pool


def pool_problem(pool: Pool, stand_ins: Floats | None = None) -> Problem:
    """The held sets under their row numbers, with the stream's limits.

    Each stand-in is a further set with one element of its own, no cost and no group. As it may take the place of a set
    that meets a group's least, no group has a least beside stand-ins.

    Its errors would speak of rows and keys, so `feasibility` must have accepted the pool.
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
    question = Question.of(
        k=config.k if config.has_k else None,
        budget=config.budget,
        include=fixed.tolist(),
        overlap_credit=config.objective.shares[2:] or 1,
        **_groups(pool, demands=stand_ins is None),
    )
    return Problem.checked(system, question)


def _groups(pool: Pool, *, demands: bool) -> dict[str, Any]:
    """The keywords for the groups, which go by their keys."""
    limits, keys = pool.group_limits, pool.held.groups
    if pool.config.groups is None:
        return {}
    rows = np.flatnonzero(keys != NO_GROUP)
    distinct = np.unique(keys[rows])
    ranges = zip((limits.least(distinct) * demands).tolist(), limits.most(distinct).tolist(), strict=True)
    return {
        "groups": dict(zip(rows.tolist(), keys[rows].tolist(), strict=True)),
        "group_limit": dict(zip(distinct.tolist(), ranges, strict=True)),
    }
