"""What the theorems of the paper promise for an answer from a pool."""

from uniqcover.approx.ratios import phi
from uniqcover.core.problem import Problem
from uniqcover.errors import notice, option
from uniqcover.result import Result
from uniqcover.stream.sketches.pool import Pool
from uniqcover.stream.sketches.sieve import Sieve


def guarantee_of(pool: Pool, problem: Problem, found: Result, certain: float) -> float | None:
    """The share of the optimum that is promised, with a notice if one was asked for and is not."""
    config = pool.config
    error = config.epsilon / 3 if pool.level else 0.0

    def unsampled(ratio: float) -> float:
        return ratio * (1 - error) - error

    if isinstance(pool, Sieve):
        ratio = unsampled(1 / (2 * (1 + config.epsilon) * phi(config.k) * max(pool.n_streams, 1)))
        return ratio if ratio > 0 and not len(pool.included) else None
    if config.max_frequency is None or config.top_sets_size is None:
        return None
    if (frequency := problem.system.max_frequency) > config.max_frequency:
        notice(
            f"{option('max_frequency')} is {config.max_frequency:,}, but one element is in {frequency:,} of the sets "
            "held, so no guarantee is claimed. The upper bound still holds"
        )
        return None
    if not pool.level and found.value >= (1 - config.epsilon) * certain:
        return 1 - config.epsilon
    enough = not pool.dropped or (pool.held.sizes >= pool.dropped.sizes[0]).sum() >= config.top_sets_size
    if len(pool.included) or not enough or (pool.level and config.method == "auto"):
        cause = (
            "does not cover included sets"
            if len(pool.included)
            else f"needs {option('method', 'top-sets')} for this stream"
        )
        notice(f"no guarantee is claimed: the lemma {cause}. The upper bound still holds")
        return None
    solved = 1.0 if found.status == "optimal" else found.value / found.upper_bound
    if (1 - config.top_sets_error) * unsampled(solved) >= 1 - config.epsilon:
        return 1 - config.epsilon
    notice(
        f"no guarantee is claimed: the search of the largest sets ended before its proof; {option('gap', 0)} runs to "
        "one"
    )
    return None
