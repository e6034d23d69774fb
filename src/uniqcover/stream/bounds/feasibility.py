"""Whether any choice from a stream meets the limits on groups. The sets held decide that, and it takes no search."""

import numpy as np

from uniqcover.base.masks import first_where
from uniqcover.base.phrases import counted
from uniqcover.core.constraints import clash
from uniqcover.errors import InputError, option, quoted
from uniqcover.stream.bounds.problem import pool_problem
from uniqcover.stream.data.config import NO_LIMIT, GroupLimit
from uniqcover.stream.data.sets import turns
from uniqcover.stream.data.terms import CostsAndGroups
from uniqcover.stream.sketches import demands
from uniqcover.stream.sketches.pool import Pool
from uniqcover.stream.sketches.summary import Summary

_MOST_NAMED = 3
"""Groups that a message lists. More would bury its cure."""


def check_included(summary: Summary, terms: CostsAndGroups) -> None:
    """Refuse included sets that are too many for their group."""
    pool, limits = summary.pool, summary.pool.group_limits
    included = pool.held.take(pool.held.rows_of(pool.included))
    most = limits.most(included.groups)
    if (row := first_where(turns(included.groups) >= most)) is not None:
        key, own = included.groups[row : row + 1], included.where(included.groups == included.groups[row])
        (number,) = limits.named.find(key)
        name = summary.config.group_limits[number].group if number >= 0 else terms.group_name(int(key[0]))
        # Of a group from a column, or from a table that is no longer at hand, only the key is known.
        group = f"group {quoted(name)}" if name is not None else "their group" if most[row] else "its group"
        shown = ", ".join(map(quoted, summary.labels(own)[: most[row] + 1]))
        raise clash(
            f"including {shown} ({option('include')})", f"at most {most[row]:,} from {group} ({option('group_limit')})"
        )


def check_leasts(pool: Pool) -> None:
    """Refuse leasts that the cheapest sets of their groups cannot meet beside the included ones."""
    config, held = pool.config, pool.held
    if not config.has_demands:
        return
    constraints, cheapest = pool_problem(pool, np.zeros(0)).constraints, demands.cheapest(pool, held)
    numbers = pool.group_limits.named.find(held.groups[cheapest])
    for limit, count in zip(config.group_limits, np.bincount(numbers, minlength=len(config.group_limits)), strict=True):
        if count < limit.least:
            provisos = [f"not excluded ({option('exclude')})"] if config.exclude else []
            if config.budget is not None:
                provisos.append(f"within the budget ({option('budget')})")
            spare = f" that {'is' if count == 1 else 'are'} {' and '.join(provisos)}" if provisos else ""
            raise InputError(f"no choice has {_in_words(limit)}: it has only {counted(count, 'set')}{spare}")
    rows = np.union1d(constraints.include, np.flatnonzero(cheapest))
    if constraints.admits(rows):
        return
    names, wanting = constraints.names(), [limit for limit in config.group_limits if limit.least]
    causes = [names["include"]] if len(rows) > cheapest.sum() or (len(rows) <= config.k and len(pool.included)) else []
    if len(rows) <= config.k and config.exclude:
        causes.append(f"{counted(len(config.exclude), 'excluded set')} ({option('exclude')})")
    groups = [f"the limits on {len(wanting):,} groups ({option('group_limit')})"] if len(wanting) > _MOST_NAMED else []
    raise clash(*causes, names["k" if len(rows) > config.k else "budget"], *(groups or map(_in_words, wanting)))


def _in_words(limit: GroupLimit) -> str:
    most = f" and at most {limit.most:,}" if limit.most < NO_LIMIT else ""
    return f"at least {limit.least:,}{most} from group {quoted(limit.group)} ({option('group_limit')})"
