"""Weights that stand beside the elements in the input, and so are learnt while it is read."""

from dataclasses import dataclass, replace

import numpy as np

from uniqcover.errors import InputError, notice, option
from uniqcover.stream.data.config import SketchConfig
from uniqcover.stream.data.index import NO_KEYS, Index, in_sample
from uniqcover.stream.data.sets import Batch
from uniqcover.stream.data.weights import ONE_WEIGHT, warn_of_rounding
from uniqcover.stream.sketches.pool import Pool

_BYTES_PER_WEIGHT, _LEAST_WEIGHTS = 128, 2**16
"""One weight is remembered for every so many bytes of the limit, besides those that the bound needs."""


@dataclass(frozen=True)
class WeightColumn:
    """How far the pool's table of weights could check the input.

    Attributes:
        level: The table has every weight in the sample at the rate ``2**-level``, and those of the sets held.
        assumed: Whether an element has been given the weight 1 for lack of another.
    """

    level: int = 0
    assumed: bool = False

    def learnt(self, batch: Batch, pool: Pool) -> "WeightColumn":
        """Put a batch's weights in the pool's table."""
        amounts = np.full(len(batch.keys), np.nan) if batch.amounts is None else batch.amounts
        blank = np.isnan(amounts)
        given = np.flatnonzero(~blank)
        if len(clashes := given[pool.weights.extend(batch.keys[given], amounts[given])]):
            at = clashes[0]
            before = pool.weights.dense(batch.keys[at : at + 1])[0]
            raise InputError(
                f"{_where(batch, at)}an element of this set has the weight {amounts[at]:.15g} here but {before:.15g} "
                f"elsewhere; {ONE_WEIGHT}"
            )
        unknown = np.flatnonzero(blank)[pool.weights.index.find(batch.keys[blank]) < 0]
        if len(unknown) and self.level:
            raise InputError(
                f"{_where(batch, unknown[0])}an element of this set has no weight, and there are too many elements to "
                f"remember whether an earlier row gave it one; fill in {option('weight_column')}, or raise "
                f"{option('memory')}"
            )
        pool.weights.extend(batch.keys[unknown], np.ones(len(unknown)))
        return replace(self, assumed=self.assumed or len(unknown) > 0)

    def fitted(self, pool: Pool, universe: Index | None) -> "WeightColumn":
        """Forget weights that no bound needs, if the table has outgrown its memory."""
        most, keys = _most(pool.config), pool.weights.index.keys
        if len(keys) <= most + len(pool.collect().keys) + len(universe or ()):
            return self
        level = max(self.level, 1)
        while np.count_nonzero(in_sample(keys, level)) > most // 2:
            level += 1
        needed = [pool.held.keys, NO_KEYS if universe is None else universe.keys, keys[in_sample(keys, level)]]
        pool.weights = pool.weights.only(np.concatenate(needed))
        return replace(self, level=level)

    def combined(self, other: "WeightColumn") -> "WeightColumn":
        return WeightColumn(max(self.level, other.level), self.assumed or other.assumed)

    def report(self, pool: Pool) -> None:
        if pool.weights.rounded:
            warn_of_rounding()
        if self.assumed:
            notice(f"some elements are given no weight in {option('weight_column')} and count as 1")
        if self.level:
            notice(
                f"with more than {_most(pool.config):,} elements, only 1 in {2**self.level:,} and those of the sets "
                "held were checked for having one weight in all their rows; the bound assumes that the others do "
                f"too. More {option('memory')} checks more"
            )


def _most(config: SketchConfig) -> int:
    return max(_LEAST_WEIGHTS, config.memory_or_default // _BYTES_PER_WEIGHT)


def _where(batch: Batch, entry: int) -> str:
    row = int(np.searchsorted(batch.offsets, entry, side="right")) - 1
    return f"{batch.where(row)}: " if batch.where else ""
