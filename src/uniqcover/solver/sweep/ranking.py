"""The best few choices within one limit of a sweep."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.core.problem import Problem
from uniqcover.result import Alternative, Result, SweepPoint, choice_of


@dataclass(frozen=True)
class Ranking:
    """What the search of one limit has listed, best first. It is empty if the limit was not searched for a list."""

    choices: tuple[Longs, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    proven: bool = False

    @classmethod
    def of(cls, problem: Problem, result: Result) -> Self:
        choices = tuple(choice_of(problem, alternative) for alternative in result.alternatives)
        return cls(choices, result.alternatives, result.ranked)

    def led_by(self, problem: Problem, chosen: Longs, point: SweepPoint) -> Self:
        """With the point's own choice first. If the list did not begin with it, its rivals stay but not its proof."""
        if self.choices and np.array_equal(self.choices[0], np.sort(chosen)):
            return self
        sets = problem.sets_of(chosen)
        rivals = [
            place
            for place, other in enumerate(self.choices)
            if len(np.setxor1d(problem.sets_of(other), sets)) >= problem.min_difference
        ][: (problem.top or 1) - 1]
        own = Alternative(selected=list(point.selected), value=point.value, channels=point.channels)
        return replace(
            self,
            choices=(chosen, *(self.choices[place] for place in rivals)),
            alternatives=(own, *(self.alternatives[place] for place in rivals)),
            proven=problem.top == 1,
        )
