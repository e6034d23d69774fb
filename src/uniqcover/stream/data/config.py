"""What a sketch is asked to do, checked once. Sketches merge only when these options are equal."""

import math
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from uniqcover.approx.ratios import top_sets_size
from uniqcover.base.amounts import exact_amount
from uniqcover.base.checks import checked_epsilon, whole_number
from uniqcover.base.phrases import counted
from uniqcover.base.selection import named_ids
from uniqcover.core.objective import UNIQUE, Objective
from uniqcover.core.rules import group_range
from uniqcover.errors import InputError, either, option, quoted

METHODS = ("auto", "top-sets", "sieve")
DEFAULT_MEMORY = 256 * 10**6
LEAST_MEMORY = 10**4
_LEAST_SIEVE_EPSILON = 0.001
"""The number of the sieve's guesses, and so its time, grows with 1 / epsilon."""
BYTES_PER_MEMBER = 64
"""8 to store it, and the rest as room for thinning the pool and for solving it."""
BYTES_PER_SET = 256
FAILURE = 0.0005
"""The chance that sampling spoils the bound, and again the chance that it spoils the guarantee."""
LINE_BITS = 40
"""A set's position is its shard's number times 2**40, plus its line or row. So m is at most 2**40."""
LINE_MASK = 2**LINE_BITS - 1
LINE_ID = r"(?:(?P<file>(?s:.+)):)?(?P<line>[1-9][0-9]{0,12})"
"""How the user names a set that has no name: LINE or FILE:LINE."""
NO_LIMIT = 2**LINE_BITS
"""The k of a stream that only a budget limits, and the limit of a free group."""
COLUMN = "column"
"""In place of a table's digest: the weights, costs or groups stand in the input itself."""
TABLES = ("weights", "costs", "groups")
"""The options that the user may give as a table."""
IN_MEMORY = "or use solve, which holds the sets in memory"
"""The cure for what a stream cannot honour."""


class GroupLimit(NamedTuple):
    group: Any
    least: int
    most: int


@dataclass(frozen=True, kw_only=True)
class SketchConfig:
    """Exactly one of ``memory`` and ``keep`` is set.

    Attributes:
        weights, costs, groups: A digest of the user's table, or `COLUMN`, or None.
        group_limits: The limits of the groups that the user named, in the rising order of their keys.
        group_most: How many sets any other group may give.
    """

    k: int
    method: str
    epsilon: float
    max_frequency: int | None
    memory: int | None
    keep: int | None
    seed: int
    include: tuple[Any, ...]
    exclude: tuple[Any, ...]
    weights: str | None = None
    objective: Objective = UNIQUE
    budget: int | float | None = None
    costs: str | None = None
    groups: str | None = None
    group_limits: tuple[GroupLimit, ...] = ()
    group_most: int = NO_LIMIT

    @classmethod
    def checked(
        cls,
        k: int | None,
        *,
        method: str = "auto",
        epsilon: float = 0.1,
        max_frequency: int | None = None,
        memory: int | str | None = None,
        keep: int | None = None,
        seed: int = 0,
        include: Any = (),
        exclude: Any = (),
        budget: Any = None,
        overlap_credit: Any = 0,
        grouped: bool = False,
        group_limit: Any = None,
        other_groups: Any = None,
    ) -> "SketchConfig":
        """Check the user's options against each other. The tables come later, so the groups are `COLUMN` or None.

        ``other_groups`` limits the groups that a mapping as ``group_limit`` leaves out.
        """
        from uniqcover.stream.data.canonical import canonical_bytes

        budget = None if budget is None or budget == math.inf else exact_amount(budget, "the budget")
        if k is None and budget is None:
            raise InputError(
                f"a stream needs a limit on the choice; give {option('k')} or {option('budget')}, {IN_MEMORY}"
            )
        k = NO_LIMIT if k is None else min(whole_number(k, "k", 1), NO_LIMIT - 1)
        epsilon, seed = checked_epsilon(epsilon), whole_number(seed, "the seed") % 2**64
        if method not in METHODS:
            raise InputError(f"there is no stream method {quoted(method)}; choose from {', '.join(METHODS)}")
        if max_frequency is not None:
            max_frequency = whole_number(max_frequency, "the maximum frequency", 1)
        if method == "sieve" and max_frequency is not None:
            raise InputError(
                f"the sieve has no use for {option('max_frequency')}; leave it out, or use "
                f"{option('method', 'top-sets')}"
            )
        if method == "sieve" and epsilon < _LEAST_SIEVE_EPSILON:
            raise InputError(f"the sieve needs an epsilon of {_LEAST_SIEVE_EPSILON} or more, not {epsilon:g}")
        objective = _objective(overlap_credit)
        if not grouped and group_limit is not None:
            raise InputError(
                f"{option('group_limit')} needs each set's group; give {option('groups')} or {option('group_column')}"
            )
        beyond = {"overlap_credit": objective != UNIQUE, "budget": budget is not None, "groups": grouped}
        _check_textbook([name for name, given in beyond.items() if given], method, max_frequency)
        group_limits, group_most = _group_limits(group_limit, other_groups, seed) if grouped else ((), NO_LIMIT)
        if keep is None:
            memory = DEFAULT_MEMORY if memory is None else parse_memory(memory)
        elif memory is not None:
            raise InputError(
                f"give {option('memory')} or {option('keep')}, not both: each is a limit in place of the other"
            )
        elif (keep := whole_number(keep, option("keep"), 1)) < k < NO_LIMIT:
            raise InputError(f"keeping {counted(keep, 'set')} is too few to choose {k:,}; raise {option('keep')}")
        included, excluded = (
            {canonical_bytes(label): label for label in _listed(*given)}
            for given in ((include, "include"), (exclude, "exclude"))
        )
        if both := included.keys() & excluded.keys():
            raise InputError(f"set {quoted(included[min(both)])} is both included and excluded")
        if len(included) > k:
            raise InputError(f"k is {k}, too few for {counted(len(included), 'included set')}; raise {option('k')}")
        if keep is not None and len(included) > keep:
            raise InputError(
                f"keeping {counted(keep, 'set')} is too few to include {len(included):,}; raise {option('keep')}"
            )
        return cls(
            k=k,
            method=method,
            epsilon=epsilon,
            max_frequency=max_frequency,
            memory=memory,
            keep=keep,
            seed=seed,
            include=tuple(included[text] for text in sorted(included)),
            exclude=tuple(excluded[text] for text in sorted(excluded)),
            objective=objective,
            budget=budget,
            groups=COLUMN if grouped else None,
            group_limits=group_limits,
            group_most=group_most,
        )

    @property
    def room(self) -> float:
        """The bytes that the held sets may cost."""
        return math.inf if self.memory is None else self.memory

    @property
    def memory_or_default(self) -> int:
        """What sizes the tables and buffers beside the held sets, also under ``keep``."""
        return self.memory or DEFAULT_MEMORY

    @property
    def may_sample(self) -> bool:
        """Sampling is analysed for the textbook problem only, and is pointless without a limit on memory."""
        textbook = self.objective == UNIQUE and self.budget is None and self.costs is None and self.groups is None
        return textbook and self.weights is None and self.memory is not None

    @property
    def has_k(self) -> bool:
        return self.k != NO_LIMIT

    @property
    def has_demands(self) -> bool:
        """Whether some group must give a set."""
        return any(limit.least for limit in self.group_limits)

    @property
    def top_sets_error(self) -> float:
        """The kernelization lemma's part of epsilon. Where sampling may set in, that takes two thirds."""
        return self.epsilon / 3 if self.may_sample else self.epsilon

    @property
    def top_sets_size(self) -> int | None:
        """How many of the largest sets the kernelization lemma asks for."""
        return None if self.max_frequency is None else top_sets_size(self.k, self.max_frequency, self.top_sets_error)

    @property
    def sample_size(self) -> float:
        """T: with this many of the optimum's elements in the sample, no choice is misjudged by epsilon/3 of it."""
        candidates = self.top_sets_size or 2**LINE_BITS
        return 3 * (self.k * math.log(candidates + 1) + math.log(2 / FAILURE)) / (self.epsilon / 3) ** 2

    def level_for(self, largest: float) -> int:
        """How often the elements can be halved while T are still expected in a set of this size."""
        return max(0, math.floor(math.log2(max(largest, 1) / self.sample_size))) if self.may_sample else 0


def finite(limit: int) -> int | None:
    """A limit, or None for `NO_LIMIT`."""
    return None if limit == NO_LIMIT else limit


def parse_memory(memory: Any) -> int:
    """Bytes, from a number or from text such as "64MB" or "1.5 GiB".

    >>> parse_memory("64MB"), parse_memory("1.5 GiB")
    (64000000, 1610612736)
    """
    if isinstance(memory, str):
        found = re.fullmatch(r"\s*(\d{1,18}(?:\.\d*)?)\s*(?:([kmgt])(i)?)?b?\s*", memory.lower())
        if not found:
            raise InputError(f"the memory is {quoted(memory)}; give a size such as 64MB or 2GB")
        memory = int(float(found[1]) * (1024 if found[3] else 1000) ** " kmgt".index(found[2] or " "))
    if (size := whole_number(memory, "the memory")) < LEAST_MEMORY:
        raise InputError(f"a memory of {counted(size, 'byte')} is too small; give 10kB or more, such as 64MB")
    return size


def shown_memory(size: float) -> str:
    """A size as ``--memory`` takes it, rounded up."""
    unit, name = (10**9, "GB") if size >= 10**10 else (10**6, "MB") if size >= 10**7 else (10**3, "kB")
    return f"{math.ceil(size / unit)}{name}"


def _objective(overlap_credit: Any) -> Objective:
    objective = Objective.checked(overlap_credit)
    if objective.shares[-1] < 0:
        raise InputError(
            "a stream or a sketch cannot honour a negative overlap_credit, as its bounds count on no element being "
            f"worth less than nothing; give {option('overlap_credit')} from 0 to 1, {IN_MEMORY}"
        )
    return objective


def _check_textbook(options: list[str], method: str, max_frequency: int | None) -> None:
    """Refuse ``options`` beside a published guarantee."""
    for name in options:
        flag = "the groups" if name == "groups" else option(name)
        reason = f"cannot honour {name}, as its guarantee is for unique coverage with k as the only limit"
        if method != "auto":
            raise InputError(f"the method {method} {reason}; leave out {flag}, or use the method auto")
        if max_frequency is not None:
            raise InputError(f"{option('max_frequency')} {reason}; leave out {flag} or {option('max_frequency')}")


def _group_limits(given: Any, others: Any, seed: int) -> tuple[tuple[GroupLimit, ...], int]:
    """The limits of the named groups, and the most from any other."""
    if not hasattr(given, "items"):
        given, others = {}, 1 if given is None else given
    least, group_most = group_range(others, "the group limit", NO_LIMIT, NO_LIMIT)
    if least:
        example = either(f'group_limit={{"north": ({least}, None)}}', f"--group-limit north={least}:")
        raise InputError(
            "a stream or a sketch cannot honour a least for every group, as it would have to hold sets of them all; "
            f"name each group that must give a set, as in {example}, {IN_MEMORY}"
        )
    limits: dict[int, GroupLimit] = {}
    for name, limit in given.items():
        from uniqcover.stream.data.folding import folded_value_keys

        group = name.item() if hasattr(name, "item") else name
        if group is None:
            raise InputError(
                f"{option('group_limit')}: there is no group None; the sets that have no group have no limit"
            )
        own = GroupLimit(group, *group_range(limit, f"the limit of group {quoted(group)}", NO_LIMIT, NO_LIMIT))
        if limits.setdefault(int(folded_value_keys([group], seed)[0]), own)[1:] != own[1:]:
            raise InputError(f"{option('group_limit')} gives group {quoted(group)} two different limits; leave out one")
    return tuple(limits[key] for key in sorted(limits)), group_most


def _listed(ids: Any, keyword: str) -> list[Any]:
    if ids is None:
        return []
    return [label.item() if hasattr(label, "item") else label for label in named_ids(ids, keyword)]
