"""A choice that the user already has, to begin from."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.masks import as_flags
from uniqcover.base.phrases import counted
from uniqcover.core.constraints import Constraints, fits
from uniqcover.core.problem import Problem
from uniqcover.errors import notice, quoted
from uniqcover.evaluation import channels_in, quick_score


def checked_start(problem: Problem, start: Any) -> Longs | None:
    """The positions of the sets that ``start`` names. If they break a rule: a notice, and those that fit."""
    if start is None:
        return None
    named = problem.system.find(start, "start")
    chosen = _on_channels(problem, named, start)
    if problem.admits(chosen):
        return chosen
    if not problem.constraints.admits(named):
        kept = fitting(problem, named)
        notice(
            f"the start does not meet these rules: {'; '.join(_broken(problem.constraints, named))}. It is used as "
            f"far as it fits, with {int(np.isin(named, kept).sum()):,} of its {counted(len(named), 'set')}, and the "
            "answer may be worth less"
        )
        return _on_channels(problem, kept, start)
    notice("the start has sets that overlap on one channel, so the answer may be worth less")
    return chosen


def _on_channels(problem: Problem, sets: Longs, start: Any) -> Longs:
    """The sets on the channels that the start gives them, unless theirs are fixed."""
    if (channels := problem.channels) is None:
        return sets
    wanted, given = (
        np.zeros(problem.system.n_sets, np.int64),
        start if isinstance(start, Mapping) else channels_in(start),
    )
    if given and as_flags(list(given.values())) is None:
        positions, names = problem.system.entries_of(given, "start")
        if unknown := [name for name in names if name is not None and channels.number(name) is None]:
            notice(
                f"the start has the channel {quoted(unknown[0])}, which is not on offer; its sets begin on the first"
            )
        wanted[positions] = channels.numbers(names, len(names))
    return channels.placed(sets, wanted[sets])


def no_worse(problem: Problem, choices: list[Longs], start: Longs) -> list[Longs]:
    """``choices`` led by a feasible ``start`` if a recount puts it ahead, as rounded weights can hide."""
    if not choices or not len(start) or not problem.admits(start):
        return choices
    if quick_score(problem, start)[0] <= quick_score(problem, choices[0])[0]:
        return choices
    return [start, *(other for other in choices if len(np.setxor1d(other, start)))][: len(choices)]


def fitting(problem: Problem, named: Longs) -> Longs:
    """The included sets, and then in turn each of ``named`` that passes no upper limit."""
    limits, kept = problem.constraints, problem.include.tolist()
    rows, spent = limits.rows, limits.spent(problem.include)
    load = rows.load(problem.include) if kept else np.zeros(rows.n_rows, np.int32)
    for s in named[problem.free[named]].tolist():
        entries, cost = slice(rows.offsets[s], rows.offsets[s + 1]), int(limits.costs[s])
        own, signs = rows.members[entries], rows.signs[entries]
        within = fits(len(kept) + 1, spent + cost, limits.most, limits.capacity)
        if within and (load[own] + signs <= rows.upper[own]).all():
            kept.append(s)
            load[own] += signs
            spent += cost
    return np.array(kept, np.int64)


def _broken(limits: Constraints, chosen: Longs) -> list[str]:
    """Each constraint that a choice breaks, in words. For a rule, its first broken row."""
    names = limits.names()
    broken: list[str] = []
    for key, name in names.items():
        if isinstance(key, int):
            rule = limits.rules[key]
            load = rule.rows.load(chosen)
            broken += map(
                rule.row_name, np.flatnonzero((load < rule.rows.lower) | (load > rule.rows.upper))[:1].tolist()
            )
        elif not reduce(Constraints.without, names.keys() - {key}, limits).admits(chosen):
            broken.append(name)
    return broken
