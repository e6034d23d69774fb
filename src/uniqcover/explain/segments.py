"""How each district or segment fares under a choice."""

import itertools

import numpy as np

from uniqcover.base.amounts import total
from uniqcover.base.arrays import Longs
from uniqcover.core.problem import Problem
from uniqcover.core.segments import Segmentation
from uniqcover.evaluation import Segment, coverage, in_units


def segment_scores(problem: Problem, segments: Segmentation, chosen: Longs) -> tuple[Segment, ...]:
    """The worst served first, by the share of its weight that each earns. One that weighs nothing comes last."""
    system, objective, whole = problem.system, problem.objective, problem.system.whole
    order = np.argsort(segments.codes, kind="stable")
    weights, counts = system.exact_weights()[order], coverage(system, chosen, problem.channels).counts[order]
    before = None
    if problem.existing is not None:
        before = coverage(system, problem.placed(problem.existing), problem.channels).counts[order]
    ends = itertools.pairwise(np.searchsorted(segments.codes[order], np.arange(len(segments.names) + 1)).tolist())

    def score(name: object, part: slice) -> Segment:
        own, times = weights[part], counts[part]
        return Segment(
            name=name,
            weight=total(own, whole),
            value=in_units(objective.earned(own, times), system, objective),
            covered_once=total(own[times == 1], whole),
            covered_more_than_once=total(own[times > 1], whole),
            uncovered=total(own[times == 0], whole),
            baseline_value=None if before is None else in_units(objective.earned(own, before[part]), system, objective),
        )

    scores = [score(name, slice(a, b)) for name, (a, b) in zip(segments.names, ends, strict=True) if b > a]
    return tuple(sorted(scores, key=lambda s: (s.value / s.weight if s.weight else np.inf, -s.weight)))
