"""What the user says about which cells and rows count: a threshold, the ticks, and conditions on columns."""

import csv
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from uniqcover.base.arrays import Flags, Floats
from uniqcover.errors import InputError, option, quoted

_THRESHOLD = re.compile(r"(<=|>=|≤|≥)?\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*((?:[^\W\d_]|[%/])*)")
_CONDITION = re.compile(r"(.+?)(==?|!=|<=|>=|<|>)(.*)", re.DOTALL)


@dataclass(frozen=True)
class Threshold:
    """A number counts from ``limit`` up, or from there down."""

    limit: float
    downward: bool = False
    unit: str = ""
    """As it was written after the number. Nothing is converted by it."""
    directed: bool = False
    """Whether the user said which way, with <= or >=."""

    @classmethod
    def of(cls, given: Any) -> "Threshold":
        """From a number, or from text such as "4", "<=2" or "-85dBm"."""
        if isinstance(given, cls):
            return given
        sign, number, unit = None, given, ""
        if isinstance(given, str) and (parts := _THRESHOLD.fullmatch(given.strip().replace("−", "-"))):
            sign, number, unit = parts.groups()
        try:
            if math.isfinite(limit := float(number)):
                return cls(limit, sign in ("<=", "≤"), unit, sign is not None)
        except (OverflowError, TypeError, ValueError):
            pass
        raise InputError(
            f"{option('threshold')} is {quoted(given)}; give a number to count from it up, or <= and a number, as in "
            f"{option('threshold', '<=2')}, to count from it down"
        )

    def passes(self, values: Floats) -> Flags:
        """Which values count. NaN never does."""
        return values <= self.limit if self.downward else values >= self.limit

    def __str__(self) -> str:
        return f"from {self.limit:.15g}{self.unit and ' '}{self.unit} {'down' if self.downward else 'up'}"


@dataclass(frozen=True)
class Condition:
    """One ``where``: a column, a comparison, and the text after it."""

    column: str
    operator: str
    value: str

    @classmethod
    def all_of(cls, given: Any) -> tuple["Condition", ...]:
        """From None, one text such as "age>=35", or several."""
        several = isinstance(given, Iterable) and not isinstance(given, str) and not hasattr(given, "items")
        return tuple(map(cls._of, given if several else [] if given is None else [given]))

    @classmethod
    def _of(cls, given: Any) -> "Condition":
        if isinstance(given, cls):
            return given
        if not isinstance(given, str) or not (parts := _CONDITION.fullmatch(given.strip())):
            raise InputError(
                f"{option('where')} is {quoted(given)}; give a column, one of = != < <= > >=, and a value, as in "
                f"{option('where', 'region=north')} or {option('where', 'age>=35')}"
            )
        return cls(parts[1].strip(), parts[2].replace("==", "="), parts[3].strip())

    def __str__(self) -> str:
        return f"{self.column}{self.operator}{self.value}"


def listed(text: str) -> list[str]:
    """The items of a list in one text. They stand between commas, and may be quoted."""
    return [item.strip() for item in next(csv.reader([re.sub("[\r\n]", " ", text)], skipinitialspace=True))]


def checked_ticks(given: Any) -> tuple[str, ...]:
    """The cell values that are a membership, as text."""
    items = listed(given) if isinstance(given, str) else given if isinstance(given, Iterable) else [given]
    if not (ticks := tuple(filter(None, (str(item).strip() for item in items)))):
        example = option("ticks", "Agree,Strongly agree")
        raise InputError(f"{option('ticks')} is empty; give the cell values that count, as in {example}")
    return ticks
