"""Sets whose keys have been numbered, as the kernels that price and swap them need them."""

from dataclasses import dataclass

import numpy as np

from uniqcover.base.arrays import Floats, Ints, Longs
from uniqcover.stream.data.groups import GroupLimits
from uniqcover.stream.data.scanner import Keys
from uniqcover.stream.data.sets import Sets, gather, row_sums
from uniqcover.stream.data.weights import Weights


@dataclass(frozen=True)
class Entries:
    """The keys of some sets with their weights. A group that limits the choice is one more key of each of its sets.

    That key weighs nothing and is the last of its row. So a multiplier on it is the price of a place in the group.

    Attributes:
        amounts: The weight of each key, or no numbers at all when each weighs 1.
        sizes: The weight of the keys at hand, which under sampling is less than that of the set.
        caps: For each set, how many its group may give, or 0 if that is no limit.
    """

    sets: Sets
    offsets: Longs
    keys: Keys
    amounts: Floats
    sizes: Floats
    caps: Longs

    @classmethod
    def of(cls, sets: Sets, weights: Weights, limits: GroupLimits, k: int) -> "Entries":
        offsets, keys, amounts = sets.offsets, sets.keys, weights.of(sets.keys)
        caps = limits.most(sets.groups)
        caps[caps >= k] = 0
        if caps.any():
            ends = offsets[1:][caps > 0]
            amounts = np.insert(amounts if weights else np.ones(len(keys)), ends, 0.0)
            keys = np.insert(keys, ends, ~sets.groups[caps > 0])  # Inverted, lest an element have the group's name.
            offsets = offsets + np.cumsum(np.append(0, caps > 0))
        return cls(sets, offsets, keys, amounts, row_sums(offsets, amounts), caps)

    def __len__(self) -> int:
        return len(self.sets)

    def take(self, rows: Longs) -> "Entries":
        sets, (offsets, keys), amounts = self.sets.take(rows), gather(self.offsets, self.keys, rows), self.amounts
        if len(amounts):
            amounts = gather(self.offsets, amounts.view(np.uint64), rows)[1].view(np.float64)
        return Entries(sets, offsets, keys, amounts, self.sizes[rows], self.caps[rows])

    def by_number(self, members: Ints, count: int) -> tuple[Floats, Floats]:
        """For each of ``count`` numbered keys its weight, and how many chosen sets it has room for."""
        weight, room = np.ones(count), np.ones(count)
        if len(self.amounts):
            weight[members] = self.amounts
        room[self.group_numbers(members)] = self.caps[self.caps > 0]
        return weight, room

    def group_numbers(self, members: Ints) -> Ints:
        """The number of the group's key, for each set that has one."""
        return members[self.offsets[1:][self.caps > 0] - 1]
