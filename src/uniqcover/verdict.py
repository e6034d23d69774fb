"""How good an answer is, in words. Each kind of claim is one entry of `_CLAIMS`, which every display renders."""

import math
from dataclasses import dataclass, fields
from typing import NamedTuple, Self

from uniqcover.base.phrases import counted, figure


class Claim(NamedTuple):
    """One claim at three lengths: for a notebook, the summary and the page."""

    tag: str
    line: str
    sentence: str
    caveat: str = ""
    """What none of them may leave out."""


_CLAIMS = {
    "optimal": Claim(
        "optimal",
        "Optimal: value {value}, upper bound {bound}",
        "This is proven optimal: no {choice} within the same limits does better.",
    ),
    "feasible": Claim(
        "bound {bound}, gap {gap}",
        "Feasible: value {value}, upper bound {bound}, gap {gap}",
        "No {choice} within the same limits can exceed {bound}, so at most {room} more could be gained "
        "(a gap of {gap}).",
    ),
    "partial": Claim(
        "partial, no bound",
        "Partial: value {value}, no upper bound",
        "",
        "This answer covers only the {read} read before Ctrl-C. Nothing bounds the rest of the stream.",
    ),
}


@dataclass(frozen=True)
class Verdict:
    """The fields of a `Result` that bear on trusting it."""

    status: str
    value: int | float
    upper_bound: int | float
    gap: float
    guarantee: float | None
    estimated: bool
    confidence: float
    interrupted: bool
    partial: bool
    method: str
    seconds: float
    _sets_read: int

    @classmethod
    def of(cls, result: object) -> Self:
        return cls(*(getattr(result, field.name) for field in fields(cls)))

    @property
    def run(self) -> str:
        return f"{self.method}, {self.seconds:.2f} s"

    def claim(self, choice: str = "choice") -> Claim:
        """The claim that fits, with its figures. ``choice`` is what a choice is called."""
        figures = {
            "value": figure(self.value),
            "bound": figure(self.upper_bound),
            "room": figure(self.upper_bound - self.value),
            "gap": "" if self.partial else shown_gap(self.gap, self.status),
            "read": counted(self._sets_read, "set"),
        }
        texts = _CLAIMS["partial" if self.partial else self.status]
        return Claim(*(text.format(choice=choice, **figures) for text in texts))

    def lines(self) -> list[str]:
        """For the summary."""
        claim = self.claim()
        stopped = "Stopped by Ctrl-C; this is the best answer so far." if self.interrupted else ""
        lines = stopped, claim.caveat, f"{claim.line} ({self.run}).", self._promise("Guarantee:"), self._sampling()
        return list(filter(None, lines))

    def paragraph(self, choice: str) -> str:
        """For the page."""
        claim = self.claim(choice)
        stopped = "The run was stopped by Ctrl-C; this is the best answer so far." if self.interrupted else ""
        sentences = claim.sentence, claim.caveat, self._promise("The method guarantees"), self._sampling(), stopped
        return " ".join(filter(None, sentences))

    def _promise(self, lead: str) -> str:
        """It is rounded down, so that it stays true."""
        if self.guarantee is None:
            return ""
        return f"{lead} at least {math.floor(round(self.guarantee * 1000, 6)) / 1000:.1%} of the optimum."

    def _sampling(self) -> str:
        bound = "" if self.partial else f", and the bound holds with probability {self.confidence:.6g}"
        return f"Elements were sampled: the figures are estimates{bound}." if self.estimated else ""


def shown_gap(gap: float, status: str) -> str:
    """The gap for people to read. It is rounded up, so that an open gap never shows as 0."""
    if status == "optimal":
        return "0%"
    return f"{max(math.ceil(round(gap * 10_000, 6)), 1) / 10_000:.2%}"


def shown_bound(bound: int | float) -> str:
    """The bound for a line of progress."""
    return f"bound {figure(bound)}" if bound < math.inf else "no bound"
