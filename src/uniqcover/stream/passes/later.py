"""Passes after the first: they improve the answer, tighten the bound and make a sampled value exact."""

import math
from dataclasses import replace

import numpy as np

from uniqcover.evaluation import Evaluation
from uniqcover.solver.settings import Settings
from uniqcover.stream.passes.kinds import ImprovementPass, Pass, RecountPass
from uniqcover.stream.passes.solution import StreamSolution, solve_summary
from uniqcover.stream.passes.source import MultiPassSource
from uniqcover.stream.sketches.summary import Summary

_RECOUNT_BYTES = 48
"""Memory for each member that a recount holds."""


def refined(
    best: StreamSolution,
    summary: Summary,
    stream: MultiPassSource,
    pass_: Pass,
    passes: int,
    settings: Settings,
    began: float,
) -> StreamSolution:
    """Use up to ``passes`` in all. After Ctrl-C the last complete pass stands, since its bound covers the stream."""
    try:
        while stream.passes < passes and not (best.optimal or best.interrupted):
            # A guarantee under sampling speaks of this answer alone.
            if best.estimated and (stream.passes == passes - 1 or best.guarantee or not summary.pool.dropped):
                return _recounted(best, stream, pass_)
            if not summary.pool.dropped or _close_enough(best, settings):
                break
            best, summary = _improved(best, summary, stream, pass_, passes, settings, began)
    except KeyboardInterrupt:
        return replace(best, interrupted=True)
    return best


def _close_enough(best: StreamSolution, settings: Settings) -> bool:
    return settings.gap is not None and not best.estimated and best.evaluation.value >= (1 - settings.gap) * best.bound


def _improved(
    best: StreamSolution,
    summary: Summary,
    stream: MultiPassSource,
    pass_: Pass,
    passes: int,
    settings: Settings,
    began: float,
) -> tuple[StreamSolution, Summary]:
    again = ImprovementPass(
        pass_.config,
        pass_.weights,
        pass_.options,
        stream.passes,
        summary.pool,
        best.chosen.positions,
        terms=pass_.terms,
    )
    result = stream.again(again)
    later = solve_summary(result.summary.finished(), settings, began, best.certain, last=stream.passes == passes)
    # An exact answer never gives way to an estimate, and estimates from samples of two sizes cannot be compared.
    better = later.estimated == best.estimated and (later.estimated or later.evaluation.value > best.evaluation.value)
    steps = [replace(step, upper_bound=min(step.upper_bound, max(best.bound, step.value))) for step in later.history]
    return replace(
        later if better else best,
        bound=min(best.bound, later.bound if later.estimated == best.estimated else later.certain),
        certain=later.certain,
        guarantee=best.guarantee,
        interrupted=later.interrupted,
        history=(*best.history, *(step for step in steps if better and step.value >= best.evaluation.value)),
    ), result.summary


def _recounted(best: StreamSolution, stream: MultiPassSource, pass_: Pass) -> StreamSolution:
    """Count the `Evaluation`'s totals in full: a slice of the elements in each pass, if all do not fit in memory.

    The sets need never be whole in memory, so they keep the order that the sample gave them. Their gains are exact.
    """
    positions = best.chosen.positions
    slices = max(1, math.ceil(best.chosen.sizes.sum() * _RECOUNT_BYTES / max(pass_.config.room, pass_.longest)))
    alone, gains, shared = np.zeros(len(positions), np.int64), np.zeros(len(positions), np.int64), 0
    in_order = np.argsort([share.order or 0 for share in best.evaluation.sets])
    for residue in range(slices if len(positions) else 0):
        fetched = stream.again(
            RecountPass(pass_.config, pass_.weights, pass_.options, positions, residue, slices)
        ).fetched
        keys, counts = np.unique(np.concatenate(list(fetched.values())), return_counts=True)
        covered = np.zeros(len(keys), np.int32)
        for row in in_order.tolist():
            places = np.searchsorted(keys, fetched[int(positions[row])])
            alone[row] += np.count_nonzero(counts[places] == 1)
            gains[row] += np.count_nonzero(covered[places] == 0) - np.count_nonzero(covered[places] == 1)
            covered[places] += 1
        shared += int(np.count_nonzero(counts > 1))
    shares = [
        replace(share, alone=own, overlap=int(size) - own, gain=gain)
        for share, own, size, gain in zip(
            best.evaluation.sets, alone.tolist(), best.chosen.sizes, gains.tolist(), strict=True
        )
    ]
    evaluation = Evaluation(covered_once=int(alone.sum()), covered_more_than_once=shared, uncovered=None, sets=shares)
    return replace(best, evaluation=evaluation, estimated=False, history=())
