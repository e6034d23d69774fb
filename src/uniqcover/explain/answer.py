"""Filling in what an answer says beyond its score."""

from dataclasses import replace

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.core.problem import Problem
from uniqcover.core.segments import Segmentation
from uniqcover.evaluation import Evaluation, with_loads
from uniqcover.explain.ladder import ladder
from uniqcover.explain.replacements import Replacement, replacements
from uniqcover.explain.segments import segment_scores
from uniqcover.explain.servers import best_servers
from uniqcover.result import Result, choice_of


def explained(problem: Problem, result: Result, segments: Segmentation | None = None) -> Result:
    """This comes after the search and outside its clock. Ctrl-C gives it up, and keeps the answer."""
    try:
        chosen = problem.in_order(choice_of(problem, result))
        return replace(result, evaluation=explained_score(problem, result.evaluation, chosen, segments))
    except KeyboardInterrupt:
        return replace(result, interrupted=True)


def explained_score(
    problem: Problem, score: Evaluation, chosen: Longs, segments: Segmentation | None = None, stand_ins: bool = True
) -> Evaluation:
    """``chosen`` holds the copies of the score's sets, in their order."""
    system, sets = problem.system, problem.sets_of(chosen)
    given = np.isin(sets, problem.include) | np.isin(sets, () if problem.existing is None else problem.existing)
    steps = ladder(system, chosen, problem.objective, problem.channels, given)
    others = replacements(problem, chosen) if stand_ins else [Replacement()] * len(sets)
    shares = [
        replace(
            share,
            order=order,
            gain=gain,
            replacement=None if other is None else system.set_ids[other],
            replacement_loss=loss,
        )
        for share, (order, gain), (other, loss) in zip(score.sets, steps, others, strict=True)
    ]
    if system.has_loads:
        score = with_loads(score, system, best_servers(system, chosen, problem.objective, problem.channels).places)
    return replace(score, sets=shares, segments=() if segments is None else segment_scores(problem, segments, chosen))
