"""Why an answer has fewer than k sets. Each reason is checked against the answer, by trying every other set."""

import numpy as np

from uniqcover.base.phrases import counted
from uniqcover.cli.gains import Gains, gains_of
from uniqcover.core.problem import Problem
from uniqcover.errors import for_shell, option
from uniqcover.evaluation import quick_score
from uniqcover.result import Result, choice_of

_ROUNDING = 1e-9
"""A loss below this share of the weight that moves may be rounding, and is not called a loss."""


def shortfall(result: Result, problem: Problem, noun: str) -> str:
    """One line, or "" if k sets are chosen or there is no k. With a target, fewer is the aim."""
    k, count, limits = problem.k, len(result.selected), problem.constraints
    if k is None or count >= k or problem.target is not None:
        return ""
    start = f"Chose {count:,} of the {counted(k, noun)} allowed"
    if k < (depth := problem.objective.depth):
        cure = for_shell(f"Raise {option('k')} or lower {option('depth')}")
        return f"{start}: nothing earns its weight with fewer than {depth:,}. {cure}."
    available = problem.system.n_sets - len(limits.exclude)
    if count == available:
        reason = f"every other {noun} is excluded" if len(limits.exclude) else f"there are no more {noun}s"
        return f"{start}: {reason}, so --min-sets cannot add any."
    chosen = problem.system.find(result.selected, "selected")
    addable, wanted = limits.addable(chosen), min(k, available)
    gains = gains_of(problem, choice_of(problem, result), np.flatnonzero(addable))
    if len(gains.copies):
        others = f"other {noun} that fits" if addable.sum() < available - count else f"other {noun}"
        reason = _by_gain(result, problem, gains, others)
    elif (
        not addable.any()
        and limits.budget is not None
        and limits.without("budget").addable(chosen).sum() == available - count
    ):
        reason = f"what is left of the budget buys no other {noun}"
    else:
        rules = "rules" if limits.budget is None else "rules and the budget"
        reason = f"the {rules} leave no {noun} that fits beside {'them' if count != 1 else 'it'}"
    proviso = ", if the limits allow it" if limits.rules or limits.budget is not None else ""
    return f"{start}: {reason}. Use --min-sets {wanted} to get {wanted:,}{proviso}."


def _by_gain(result: Result, problem: Problem, gains: Gains, others: str) -> str:
    if (gains.net < -_ROUNDING * gains.moved).all():
        return f"adding any {others} would lower the value"
    if quick_score(problem, np.append(choice_of(problem, result), gains.copies[gains.net.argmax()]))[0] > result.value:
        return "the run ended although one more would raise the value"
    return f"no {others} would add to the value{' by itself' if problem.objective.depth > 1 else ''}"
