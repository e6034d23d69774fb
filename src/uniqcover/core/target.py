"""A value to reach with as few sets, or as cheaply, as can be."""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, Self

import numpy as np

from uniqcover.base.amounts import exact_amount, exact_sum, is_whole, total
from uniqcover.base.arrays import Longs
from uniqcover.base.phrases import figure
from uniqcover.core.objective import Objective
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, notice, option, quoted

_SHORTFALL = Fraction(1, 10**12)
"""A fractional value may fall short of the target by this share of it, so that 0.7 + 0.1 reaches 0.8."""
_PERCENTAGE = re.compile(r"([0-9]{1,3}(?:\.[0-9]{1,30})?)\s*%")


def check_target(target: Any, minimize: Any) -> None:
    """Refuse what is wrong whatever the data."""
    if minimize not in (None, "sets", "cost"):
        raise InputError(f"{option('minimize')} is {quoted(minimize)}; give sets or cost")
    if not isinstance(target, str):
        exact_amount(target, option("target"))
    elif target not in ("all", "today") and _share(target) is None:
        raise InputError(
            f"{option('target')} is {quoted(target)}; give a number, a percentage up to 100% as in "
            f"{option('target', '95%')}, all or today"
        )


@dataclass(frozen=True)
class Target:
    value: int | float
    """As it is reported."""
    need: Fraction
    """The least value that meets it."""
    minimized: Literal["sets", "cost"]
    everything: bool
    """Whether it is just the weight that the sets hold, so that every element must earn all of its own."""

    @classmethod
    def checked(
        cls, target: Any, minimize: Any, system: SetSystem, objective: Objective, exclude: Longs, today: Fraction | None
    ) -> Self:
        """From options that `check_target` has accepted. ``today`` is the value of any existing sites."""
        weights = system.exact_weights()
        everything, held = exact_sum(weights), exact_sum(weights[holder_counts(system, exclude) > 0])
        if not isinstance(target, str):
            exact = Fraction(exact_amount(target, option("target")))
            _doubt(exact, everything)
        elif target == "today":
            if today is None:
                raise InputError(
                    f"{option('target', 'today')} is the value of the existing sites; give {option('existing')}"
                )
            exact = today
        else:
            exact = held if target == "all" else everything * (_share(target) or 0)
        need = exact if system.whole and objective.denominator == 1 else exact - _SHORTFALL * abs(exact)
        value = int(exact) if system.whole and exact.denominator == 1 else float(exact)
        minimized: Any = minimize or ("sets" if system.costs is None else "cost")
        return cls(value, need, minimized, 0 < held <= exact and need <= held)

    def size(self, system: SetSystem, chosen: Longs) -> int | float:
        """What is minimised, of one choice."""
        if self.minimized == "sets" or system.costs is None:
            return len(chosen)
        return total(system.costs[chosen % max(1, system.n_sets)], is_whole(system.costs))


def holder_counts(system: SetSystem, exclude: Longs) -> Longs:
    """For each element, how many sets hold it that are not excluded."""
    return np.bincount(system.members, minlength=system.n_elements) - system.cover_counts(exclude)


def _share(text: str) -> Fraction | None:
    match = _PERCENTAGE.fullmatch(text.strip())
    return Fraction(match[1]) / 100 if match and Fraction(match[1]) <= 100 else None


def _doubt(number: Fraction, everything: Fraction) -> None:
    """A number that looks like a share or a percentage, and would mean something else as one."""
    percentage = number * 100 if number <= 1 else number
    if (
        0 < percentage <= 100
        and everything * percentage != number * 100
        and (number <= 1 or not number <= everything <= 100)
    ):
        meant = option("target", f"{float(percentage):g}%")
        notice(
            f"the target is a value of {figure(float(number))}, out of a total weight of {figure(float(everything))}; "
            f"for a share of that, give {meant}"
        )
