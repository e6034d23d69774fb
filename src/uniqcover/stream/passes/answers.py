"""What is checked and said before the sets held are solved, and the answer of a sketch."""

import copy
from dataclasses import replace

from uniqcover.errors import InputError, notice, option
from uniqcover.result import Result
from uniqcover.solver.settings import Settings
from uniqcover.stream.bounds.feasibility import check_included, check_leasts
from uniqcover.stream.data.groups import GroupLimits
from uniqcover.stream.data.terms import CostsAndGroups
from uniqcover.stream.passes.partial import partial_result, partial_settings
from uniqcover.stream.passes.solution import StreamSolution, solve_sketch
from uniqcover.stream.sketches.summary import Summary


def solvable(summary: Summary, terms: CostsAndGroups) -> Summary:
    """Refuse rules that no choice meets. A partial summary gives up the groups' leasts if the sets read fall short."""
    summary.check_named()
    check_included(summary, terms)
    try:
        check_leasts(summary.pool)
    except InputError:
        if not summary.partial:
            raise
        notice(
            f"the sets read cannot give each group its least ({option('group_limit')}), so the answer is not held to "
            "that"
        )
        limits = tuple(limit._replace(least=0) for limit in summary.config.group_limits)
        summary = copy.copy(summary)
        summary.pool = copy.copy(summary.pool)
        summary.config = summary.pool.config = replace(summary.config, group_limits=limits)
        summary.pool.group_limits = GroupLimits(summary.config)
    return summary


def sketch_answer(
    summary: Summary, terms: CostsAndGroups, settings: Settings, *, ids_checked: bool
) -> tuple[Result, StreamSolution]:
    """Solve a finished summary whose stream cannot be read again."""
    if summary.weight_column:
        summary.weight_column.report(summary.pool)
    terms.report(summary.usage, summary.n_sets, shard=summary.partial, growing=True)
    summary = solvable(summary, terms)
    result, solution = solve_sketch(summary, partial_settings(settings, summary), ids_checked=ids_checked)
    return partial_result(result, summary), solution
