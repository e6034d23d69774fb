"""What is asked, stated once for the functions, the commands and the streams."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np

from uniqcover.base.checks import checked_epsilon, whole_number
from uniqcover.core.channels import channel_names, check_objective
from uniqcover.core.constraints import clash, count_names
from uniqcover.core.objective import Objective
from uniqcover.core.rules import RULES, SEARCHES, Keyword
from uniqcover.core.set_system import SetSystem
from uniqcover.core.target import check_target
from uniqcover.errors import InputError, option

KERNEL_METHODS = ("top-sets", "mcgregor-tench-vu")
"""The published methods that solve the largest sets with the search."""
_ONLY_BEST = "as it keeps the sets of the best choice and not of the next best"
_WITH_TOP = ("top", f"keeps the choices of {option('top')} apart; give {option('top')} too")
KEYWORDS = {
    keyword.name: keyword
    for keyword in (
        Keyword("budget", math.inf),
        Keyword("epsilon", methods=(*KERNEL_METHODS, "unique-greedy-freq", "unique-greedy-size")),
        Keyword("time_limit", math.inf, (*SEARCHES, *KERNEL_METHODS)),
        Keyword("gap", methods=(*SEARCHES, *KERNEL_METHODS)),
        Keyword("target", methods=("auto",), not_streamed="as it must know k or the budget to tell which sets to keep"),
        Keyword("minimize", None, ("auto",), "as it takes no target", ("target", f"needs {option('target')}")),
        Keyword("overlap_credit", 0),
        Keyword("depth", 1, not_streamed="as it keeps sets for what they are worth alone"),
        Keyword("min_sets", 0, not_streamed="as the sets that it drops may be the only ones that make up the number"),
        *RULES,
        Keyword("include", []),
        Keyword("top", methods=("auto",), not_streamed=_ONLY_BEST),
        Keyword("min_difference", 1, ("auto",), _ONLY_BEST, _WITH_TOP),
        Keyword("start", not_streamed="as it may not hold those sets"),
    )
}
"""The options that not every method or stream honours."""


def in_force(given: Mapping[str, Any]) -> list[Keyword]:
    """Those of `KEYWORDS` that are given a value which asks something."""
    return [keyword for name, keyword in KEYWORDS.items() if not _is_neutral(given.get(name), keyword.neutral)]


def _is_neutral(value: Any, neutral: Any) -> bool:
    value = value.item() if isinstance(value, np.generic) else list(value) if isinstance(value, tuple) else value
    return value is None or (isinstance(value, int | float | list) and value == neutral)


@dataclass(frozen=True, kw_only=True)
class Question:
    """The keywords of `uniqcover.solve` that say what is asked, as the user gave them."""

    k: int | None = None
    budget: float | None = None
    include: Any = ()
    exclude: Any = ()
    overlap_credit: Any = 0
    depth: int = 1
    target: float | str | None = None
    minimize: str | None = None
    min_sets: int | None = None
    rules: Mapping[str, Any] = field(default_factory=dict)
    """The values of the keywords in `RULES`."""
    top: int | None = None
    min_difference: int | None = None
    start: Any = None
    segments: Any = None
    sweep: bool = False
    method: str = "auto"
    epsilon: float | None = None

    @classmethod
    def of(cls, **keywords: Any) -> Self:
        """From fields and rules alike."""
        return cls().changed(**keywords)

    def changed(self, **keywords: Any) -> Self:
        rules = {rule.name: keywords.pop(rule.name) for rule in RULES if rule.name in keywords}
        return replace(self, **keywords, rules={**self.rules, **rules})

    def about(self, system: SetSystem) -> Self:
        """With what the data asks by itself, as a siting's existing sites do."""
        return self.changed(**system.premises())

    @property
    def objective(self) -> Objective:
        return Objective.checked(self.overlap_credit, self.depth)

    @property
    def given(self) -> dict[str, Any]:
        """Every keyword with its value."""
        own = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        return {**own, **self.rules, "overlap_credit": None if self.objective.credits == (0,) else self.objective}

    def check(self) -> None:
        """Refuse what is wrong whatever the data."""
        for name, least in (("k", int(self.sweep)), ("min_sets", 0), ("top", 1), ("min_difference", 1)):
            if (count := getattr(self, name)) is not None:
                whole_number(count, name if name == "k" else option(name), least)
        if self.target is not None:
            check_target(self.target, self.minimize)
        elif self.k is None and self.sweep:
            raise InputError(f"a sweep needs {option('k')}, the highest limit to try, or {option('target')}")
        if self.k is not None and (self.min_sets or 0) > self.k:
            raise clash(*count_names(self.min_sets or 0, self.k))
        if self.epsilon is not None:
            checked_epsilon(self.epsilon)
        if self.rules.get("channels") is not None:
            channel_names(self.rules["channels"])
            check_objective(self.objective, None)
        given = self.given
        for keyword in in_force(given):
            if keyword.needs and given.get(keyword.needs[0]) is None:
                raise InputError(f"{option(keyword.name)} {keyword.needs[1]}")
