"""Random numbers for kernels. The state is an array of one number, which the caller owns."""

import math

import numpy as np
from numpy.typing import NDArray

from uniqcover.base.jit import inlined_helper
from uniqcover.solver import params

RngState = NDArray[np.uint64]
_GUMBEL_QUANTILES = -np.log(-np.log((np.arange(1024) + 0.5) / 1024))


def new_rng_state(rng: np.random.Generator) -> RngState:
    return rng.integers(0, 2**63, 1, np.uint64)


@inlined_helper
def _bits(rng_state: RngState) -> int:
    """The top 31 bits of a 64-bit linear congruential generator, with Knuth's constants."""
    rng_state[0] = rng_state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(rng_state[0] >> np.uint64(33))  # type: ignore[return-value]


@inlined_helper
def below(rng_state: RngState, n: int) -> int:
    """A whole number from 0 to n - 1."""
    return (_bits(rng_state) * n) >> 31


@inlined_helper
def accepts(rng_state: RngState, change: float, temperature: float) -> bool:
    """The Metropolis rule: every gain, and a loss with probability exp(change / temperature)."""
    if change >= 0:
        return True
    return change > -params.COLDEST_LOSS * temperature and _bits(rng_state) < 2.0**31 * math.exp(change / temperature)


@inlined_helper
def threshold(rng_state: RngState, temperature: float) -> float:
    """The Metropolis rule drawn in advance: the lowest change that the next move may make."""
    return temperature * math.log((_bits(rng_state) + 1) / 2.0**31)


@inlined_helper
def gumbel(rng_state: RngState, temperature: float) -> float:
    """Noise after which the highest of some values is a draw from their Boltzmann distribution."""
    return temperature * _GUMBEL_QUANTILES[np.uint64(below(rng_state, len(_GUMBEL_QUANTILES)))]
