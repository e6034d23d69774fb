"""Upper bounds for a whole stream from what its summary holds.

They rest on credits from 0 to 1: a set adds at most its size to a choice, and an element earns at most its weight.
"""

import math
from fractions import Fraction

import numpy as np

from uniqcover.base.amounts import FLOAT_LIMIT
from uniqcover.base.arrays import Floats
from uniqcover.base.rounding import as_bound, sum_error, sum_up
from uniqcover.stream.data.config import FAILURE
from uniqcover.stream.data.sets import largest
from uniqcover.stream.duals.relaxation import most_cost
from uniqcover.stream.sketches.pool import Pool
from uniqcover.stream.sketches.summary import Summary

_SIZE_ERROR = sum_error(1)
"""Sizes are compensated sums, which lose no more than a few roundings however many terms they have."""


def stand_in_sizes(pool: Pool) -> Floats:
    """What the dropped sets can add at most, in the units of the pool's sample.

    Taking the dropped sets out of a choice loses at most their sizes, so disjoint sets of the largest dropped sizes
    are worth at least as much as any of them.
    """
    sizes = _safe(pool.dropped.sizes[: pool.config.k - len(pool.included)], pool.weights.whole)
    return np.ceil(sizes / 2**pool.level) if pool.level else sizes


def with_dropped(pool: Pool, bound: int | float) -> int | float:
    """From a bound on the sets held, one on the stream: the dropped sets of a choice add at most their sizes."""
    config, whole, bound = pool.config, is_whole_valued(pool), past_rounding(bound)
    if not pool.dropped:
        return bound
    bounds = [sum_up(stand_in_sizes(pool), whole, bound)] if config.has_k else []
    if config.budget is not None:
        bounds.append(sum_up([pool.dropped.within(most_cost(config)) * (1 + _SIZE_ERROR)], whole, bound))
    return min(bounds)


def plain_bound(summary: Summary) -> int | float:
    """The k largest sizes, or the weight of a small universe. This holds for certain, even under sampling."""
    pool, whole = summary.pool, is_whole_valued(summary.pool)
    fixed = np.isin(pool.held.positions, pool.included)
    if pool.config.has_k:
        free = largest(np.concatenate([pool.held.sizes[~fixed], pool.dropped.sizes]), pool.config.k - int(fixed.sum()))
        bound = sum_up(_safe(np.concatenate([pool.held.sizes[fixed], free]), pool.weights.whole), whole)
    else:
        bound = with_dropped(pool, sum_up(_safe(pool.held.sizes, pool.weights.whole), whole))
    if summary.universe is not None:
        bound = min(bound, sum_up(pool.weights.dense(summary.universe.keys), whole))
    return past_rounding(bound)


def is_whole_valued(pool: Pool) -> bool:
    """Whether the value of every choice is a whole number."""
    return pool.weights.whole and pool.config.objective.denominator == 1


def rounded_down(pool: Pool, bound: float) -> int | float:
    """A bound lowered to the next value that a choice can have."""
    if not (pool.weights.whole and pool.config.objective.exact) or bound == math.inf:
        return bound
    unit = pool.config.objective.denominator
    return as_bound(Fraction(math.floor(Fraction(bound) * unit), unit), unit == 1)


def unsampled_bound(bound: float, k: int, level: int) -> int:
    """From a bound on the sample, stand-ins included, one on the stream that fails with probability `FAILURE`.

    Let X be the sampled value of the held part of a fixed optimum, at rate p. By Chernoff's bound, X falls short of its
    mean by more than ``sqrt(2 p OPT t)`` with probability ``exp(-t)``. Which part is held and the rate may depend on
    the sample, so t pays for all 2**k parts and 64 rates. Then ``p OPT <= bound + sqrt(2 p OPT t)``.
    """
    t = k * math.log(2) + math.log(64 / FAILURE)
    return math.ceil((math.sqrt(t / 2) + math.sqrt(t / 2 + bound)) ** 2 * 2**level)


def past_rounding(bound: int | float) -> int | float:
    """A bound that also holds for whole weights and sums that were rounded to floats."""
    return bound * (1 + _SIZE_ERROR) if isinstance(bound, float) and bound >= FLOAT_LIMIT else bound


def _safe(sizes: Floats, whole: bool) -> Floats:
    """Sizes raised past any error made in summing them."""
    return np.where(whole & (sizes < FLOAT_LIMIT), sizes, sizes * (1 + _SIZE_ERROR))
