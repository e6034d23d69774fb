"""Kernels that cut sets from keyed permutations, which are computed entry by entry and never stored."""

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.jit import inline, kernel


@kernel
def assign_slices(sizes: Longs, permutations: Longs, starts: Longs, used: Longs, n: int) -> bool:
    """Move each set on to the next permutation that has enough elements left. False when there is none."""
    for s in range(len(sizes)):
        permutation = permutations[s]
        while used[permutation] + sizes[s] > n:
            permutation = (permutation + 1) % len(used)
            if permutation == permutations[s]:
                return False
        permutations[s], starts[s] = permutation, used[permutation]
        used[permutation] += sizes[s]
    return True


@inline
def _mix(state: int) -> int:
    """One step of SplitMix64."""
    x = np.uint64(state) + np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64(x ^ (x >> np.uint64(31))))


@inline
def _permuted(number: int, keys: tuple[int, int, int, int], bits: int) -> int:
    """Each of the four rounds permutes the numbers of ``bits`` bits."""
    for key in keys:
        number = (number * (key | 1) + (key >> 32)) & ((1 << bits) - 1)
        number ^= number >> (bits // 2)
    return number


@kernel
def draw(offsets: Longs, permutations: Longs, starts: Longs, n: int, bits: int) -> Longs:
    """Cycle walking: permuting a number again until it is below n permutes the numbers below n."""
    members = np.empty(offsets[-1], np.int64)
    for s in range(len(permutations)):
        first = _mix(permutations[s])
        second = _mix(first)
        third = _mix(second)
        keys = (first, second, third, _mix(third))
        row, start = members[offsets[s] : offsets[s + 1]], starts[s]
        for entry in range(len(row)):  # Free of branches, so that it runs on several entries at once.
            row[entry] = _permuted(start + entry, keys, bits)
        for entry in range(len(row)):
            while row[entry] >= n:
                row[entry] = _permuted(row[entry], keys, bits)
            row[entry] += 1
    return members
