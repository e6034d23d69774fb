"""How good an answer is, in words. Each kind of claim is one entry of `_CLAIMS`, which every display renders."""

import math
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

from uniqcover.base.phrases import counted, figure, percent
from uniqcover.errors import for_shell, option
from uniqcover.words import FULL_CREDIT, SETS, UNIQUE_CREDIT, Words, times


class Claim(NamedTuple):
    """One claim at three lengths: for a notebook, the summary and the page."""

    tag: str
    line: str
    sentence: str
    caveat: str = ""
    """What none of them may leave out. It may name an option, for each display to spell."""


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
    "optimal size": Claim(
        "optimal",
        "Optimal: {size} for a target of {target}, lower bound {lower}",
        "This is proven optimal: no {choice} within the same limits meets the target of {target} {better}.",
    ),
    "feasible size": Claim(
        "lower bound {lower}, gap {gap}",
        "Feasible: {size} for a target of {target}, lower bound {lower}, gap {gap}",
        "Within the same limits, the target of {target} takes {least} or more, so at most {spare} could still be "
        "saved (a gap of {gap}).",
    ),
    "partial": Claim(
        "partial, no bound",
        "Partial: value {value}, no upper bound",
        "",
        "This answer covers only the {read} read before Ctrl-C. Nothing bounds the rest of the stream.",
    ),
}
_AMONG_CLIENTS = (
    f"This is optimal among the candidates, which were only the clients; {option('site_grid')} adds others."
)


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
    target: int | float | None
    minimized: str | None
    lower_bound: int | float | None
    _size: int | float
    _among_clients: bool
    evaluation: Any
    baseline: Any

    @classmethod
    def of(cls, result: object) -> Self:
        return cls(*(getattr(result, field.name) for field in fields(cls)))

    @property
    def run(self) -> str:
        return f"{self.method}, {self.seconds:.2f} s"

    @property
    def by_cost(self) -> bool:
        """Whether the size that a target keeps small is a cost."""
        return self.minimized == "cost" and self.evaluation.cost is not None

    def lead(self, words: Words) -> str:
        """The answer to a target, as in "23 sites reach 95.2%. No 21 can.", or "" without one."""
        if self.lower_bound is None:
            return ""
        score, lower = self.evaluation, self.lower_bound
        share = percent(self.value, score.reach + score.uncovered)
        if score.overlap_credit == UNIQUE_CREDIT:
            share += f" exactly {times(score.depth)}" if score.depth > 1 else f" {words.singly}"
        elif score.overlap_credit != FULL_CREDIT:
            share = f"a value of {figure(self.value)} ({share})"
        elif score.depth > 1:
            share += f" at least {times(score.depth)}"
        start = f"{counted(len(score.sets), words.noun)} {'reaches' if len(score.sets) == 1 else 'reach'} {share}"
        if not self.by_cost:
            few = math.ceil(lower) - 1
            return f"{start}." + (
                f" No {few:,} can." if few > 1 else f" No single {words.noun} can." if few == 1 else ""
            )
        rival = (
            f"cheaper {words.choice}" if self.status == "optimal" else f"{words.choice} cheaper than {figure(lower)}"
        )
        return f"{start} at a cost of {figure(self._size)}." + (f" No {rival} can." if lower else "")

    def saving(self, words: Words) -> str:
        """How the answer to a target compares with the existing sites, or "" without either."""
        if self.target is None or (before := self.baseline) is None:
            return ""
        count, today = len(self.evaluation.sets), len(before.sets)
        if count < today:
            text = f"That saves {today - count:,} of today's {counted(today, words.noun)}"
        else:
            more = f"{count - today:,} more than" if count > today else "as many as"
            text = f"That is {more} today's {counted(today, words.noun)}"
        if before.cost and (saved := before.cost - self.evaluation.cost):
            text += (
                f", and costs {figure(abs(saved))} {'less' if saved > 0 else 'more'} than today's {figure(before.cost)}"
            )
        return f"{text}."

    def claim(self, words: Words = SETS) -> Claim:
        """The claim that fits, with its figures."""
        figures = {
            "value": figure(self.value),
            "bound": figure(self.upper_bound),
            "room": figure(self.upper_bound - self.value),
            "gap": "" if self.partial else shown_gap(self.gap, self.status),
            "read": counted(self._sets_read, "set"),
        }
        kind = "partial" if self.partial else self.status
        if self.target is not None and (lower := self.lower_bound) is not None:
            kind += " size"
            figures |= {
                "target": figure(self.target),
                "lower": figure(lower),
                "size": self._sized(self._size, words),
                "least": self._sized(lower, words),
                "spare": figure(self._size - lower),
                "better": "at a lower cost" if self.by_cost else f"with fewer {words.noun}s",
            }
        claim = Claim(*(text.format(choice=words.choice, **figures) for text in _CLAIMS[kind]))
        narrow = self.status == "optimal" and self._among_clients
        return claim._replace(caveat=_AMONG_CLIENTS) if narrow else claim

    def _sized(self, size: int | float, words: Words) -> str:
        return f"a cost of {figure(size)}" if self.by_cost else counted(math.ceil(size), words.noun)

    def lines(self, words: Words = SETS) -> list[str]:
        """For the summary."""
        claim = self.claim(words)
        stopped = "Stopped by Ctrl-C; this is the best answer so far." if self.interrupted else ""
        lines = stopped, claim.caveat, f"{claim.line} ({self.run}).", self._promise("Guarantee:"), self._sampling()
        return [for_shell(line) for line in lines if line]

    def paragraph(self, words: Words) -> str:
        """For the page."""
        claim = self.claim(words)
        stopped = "The run was stopped by Ctrl-C; this is the best answer so far." if self.interrupted else ""
        sentences = claim.sentence, claim.caveat, self._promise("The method guarantees"), self._sampling(), stopped
        return for_shell(" ".join(filter(None, sentences)))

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
