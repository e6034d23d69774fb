"""The limits on groups, by the groups' keys."""

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.stream.data.config import NO_LIMIT, SketchConfig
from uniqcover.stream.data.folding import folded_value_keys
from uniqcover.stream.data.index import NO_KEYS, Index
from uniqcover.stream.data.scanner import Keys
from uniqcover.stream.data.sets import NO_GROUP


class GroupLimits:
    """How many sets each group must and may give.

    Attributes:
        named: The keys of the groups that have limits of their own, in the order of the config.
    """

    def __init__(self, config: SketchConfig) -> None:
        limits, keys = config.group_limits, NO_KEYS
        if limits:
            keys = folded_value_keys([limit.group for limit in limits], config.seed)
        self.named = Index(keys)
        self._least = np.array([*(limit.least for limit in limits), 0], np.int64)
        self._most = np.array([*(limit.most for limit in limits), config.group_most], np.int64)

    def least(self, groups: Keys) -> Longs:
        return self._least[self.named.find(groups)]

    def most(self, groups: Keys) -> Longs:
        return np.where(groups == NO_GROUP, NO_LIMIT, self._most[self.named.find(groups)])
