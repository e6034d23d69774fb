"""Channels and interference: an element has several ways to be earned, and earns the best of them, once.

A set on a channel is a *copy*, numbered ``set + n_sets * channel``. So on one channel a copy is just its set, and a
choice is an array of copies whether or not there are channels.
"""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Any, NamedTuple, Self

import numpy as np

from uniqcover.base.arrays import Indexes, Longs, row_positions
from uniqcover.base.checks import whole_number
from uniqcover.base.masks import is_missing, plain_values
from uniqcover.base.phrases import counted
from uniqcover.core.objective import UNIQUE, Objective
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, notice, option, quoted

MOST_CHANNELS = 64
INTERFERENCE = ("interference_radius", "margin")
"""The keywords under which a siting gives its `Ways`."""
FREE = -1
"""The channel of a set that may take any."""


class Ways(NamedTuple):
    """What is counted on each channel. A set that serves a way counts once in it, and one that disturbs it twice.

    So a count of 1 still means served. An element has one way, or under a margin one for each set that could serve it,
    and then no two of them can be served on the same channel. A set serves one way of each of its members, and no more.
    """

    offsets: Longs
    entries: Indexes
    """Those of set s stand from ``offsets[s]``. Each is twice a way's number, plus 1 if the set only disturbs it."""
    element: Indexes
    """The element of each way. It never falls."""

    @classmethod
    def plain(cls, system: SetSystem) -> "Ways":
        """Where a set disturbs only what it serves."""
        entries = system.members.view(np.uint32) << np.uint32(1)
        return cls(system.offsets, entries, np.arange(system.n_elements, dtype=np.uint32))

    def load(self, copies: Longs) -> "Load":
        """The entries of some copies, each with the count of its way on its channel."""
        channels, sets = np.divmod(copies, max(1, len(self.offsets) - 1))
        offsets, places = row_positions(self.offsets, sets)
        entries, owners = self.entries[places].astype(np.int64), np.repeat(np.arange(len(sets)), np.diff(offsets))
        _, cells = np.unique((entries >> 1) * MOST_CHANNELS + channels[owners], return_inverse=True)
        counts = np.bincount(cells, 1 + (entries & 1)).astype(np.int64)[cells]
        serving = entries & 1 == 0
        return Load(owners[serving], self.element[entries[serving] >> 1].astype(np.int64), counts[serving])


class Load(NamedTuple):
    """A row for each membership of a choice."""

    owners: Longs
    """The place in the choice of its set."""
    elements: Longs
    counts: Longs
    """1 if that set serves the element."""

    def fewest(self) -> tuple[Longs, Longs]:
        """The elements reached, and the count of each one's best way, which is its lowest."""
        order = np.lexsort((self.counts, self.elements))
        first = order[np.diff(self.elements[order], prepend=-1) > 0]
        return self.elements[first], self.counts[first]


@dataclass(frozen=True)
class Channels:
    names: tuple[Any, ...]
    """(None,) for interference on one channel that has no name."""
    given: Longs
    """The channel of each set, or `FREE`."""
    ways: Ways
    cause: str | None
    """The keyword that gave the ways, unless they are the plain ones."""

    @classmethod
    def checked(cls, system: SetSystem, objective: Objective, given: Mapping[str, Any]) -> Self | None:
        """From the values of the rules' keywords. None if they ask for neither channels nor interference."""
        channels, fixed = given.get("channels"), given.get("fixed_channels")
        cause = next((name for name in INTERFERENCE if given.get(name) is not None), None)
        if channels is None and fixed is None and cause is None:
            return None
        check_objective(objective, cause)
        if fixed is not None and (not hasattr(fixed, "items") or hasattr(type(fixed), "columns")):
            raise InputError(f"fixed_channels must map set ids to channels, such as {{'a': 6}}, not {quoted(fixed)}")
        positions, values = system.entries_of({} if fixed is None else fixed, "fixed_channels")
        named = [(s, _plain(name)) for s, name in zip(positions.tolist(), values, strict=True) if not is_missing(name)]
        names = tuple(dict.fromkeys(name for _, name in named)) if channels is None else channels
        self = cls(
            channel_names(names) if channels is not None or named else (None,),
            np.full(system.n_sets, FREE),
            Ways.plain(system) if cause is None else given[cause],
            cause,
        )
        for s, name in named:
            if (number := self.number(name)) is None:
                known = ", ".join(map(quoted, self.names))
                raise InputError(
                    f"set {quoted(system.set_ids[s])} is given the channel {quoted(name)}, but {option('channels')} "
                    f"has only {known}"
                )
            if self.given[s] not in (FREE, number):
                raise InputError(f"set {quoted(system.set_ids[s])} is given two different channels")
            self.given[s] = number
        return self

    @property
    def count(self) -> int:
        return len(self.names)

    @property
    def matter(self) -> bool:
        """False if they only put a name on the sets of an ordinary problem."""
        return self.count > 1 or self.cause is not None

    def number(self, name: Any) -> int | None:
        """The place of a channel among the names. The number 6 and the text "6" are one channel."""
        spelled = [str(known) for known in self.names]
        return spelled.index(text) if (text := str(_plain(name))) in spelled else None

    def numbers(self, names: Iterable[Any] | None, count: int) -> Longs:
        """The places of so many names. One that is unknown or missing stands for the first channel."""
        return np.array([self.number(name) or 0 for name in names or [None] * count], np.int64)

    def names_of(self, copies: Longs) -> list[Any]:
        return [self.names[number] for number in (copies // max(1, len(self.given))).tolist()]

    def placed(self, sets: Longs, wanted: Any = 0) -> Longs:
        """The copies of sets on their given channels, and of the others on the ``wanted`` ones."""
        return sets + len(self.given) * np.where(self.given[sets] == FREE, wanted, self.given[sets])

    def as_they_are(self, sets: Longs, noun: str) -> Longs:
        """The copies of sets that are scored and not chosen. Those without a channel are on the first."""
        if self.count > 1 and (lacking := int((self.given[sets] == FREE).sum())):
            taken = f"{'is' if lacking == 1 else 'are'} scored on the first, {quoted(self.names[0])}"
            notice(f"{counted(lacking, noun)} without a channel {taken}")
        return self.placed(sets)


def earned(system: SetSystem, chosen: Longs, objective: Objective, channels: Channels | None) -> tuple[Fraction, float]:
    """The exact value of a choice and its average frequency, in time that goes by the chosen sets alone."""
    sets = chosen % max(1, system.n_sets) if channels else chosen
    elements, holders = np.unique(system.members[row_positions(system.offsets, sets)[1]], return_counts=True)
    weights = np.ones(len(elements)) if system.weights is None else system.weights[elements]
    counts = channels.ways.load(chosen).fewest()[1] if channels and channels.matter else holders
    reach = float(weights.sum())
    return objective.earned(weights, counts), reach and float(weights @ holders) / reach


def channel_names(channels: Any) -> tuple[Any, ...]:
    """The checked names, from their number or from a sequence of them."""
    if isinstance(channels, Integral):
        names: Any = range(1, whole_number(channels, option("channels"), 1) + 1)
    elif isinstance(channels, str | bytes | Mapping | Set) or not isinstance(channels, Iterable):
        raise InputError(f"{option('channels')} is {quoted(channels)}; give their number, or a list of their names")
    else:
        names = [_plain(name) for name in plain_values(channels)]
    if not 1 <= len(names) <= MOST_CHANNELS:
        raise InputError(f"there are {len(names):,} channels; give from 1 to {MOST_CHANNELS}")
    if len(set(map(str, names))) < len(names) or any(is_missing(name) or name == "" for name in names):
        raise InputError(f"{option('channels')} must name each channel once, not as in {quoted(names)}")
    return tuple(names)


def check_objective(objective: Objective, cause: str | None) -> None:
    """Refuse an objective that does not suit channels, or the interference that ``cause`` names."""
    unfit = "depth" if objective.depth > 1 else "overlap_credit"
    if cause is not None and objective != UNIQUE:
        raise InputError(f"{option(cause)} says only whether a client is served; leave out {option(unfit)}")
    if objective.depth > 1 or min(objective.shares) < 0:
        what = option("depth") if objective.depth > 1 else f"a negative {option('overlap_credit')}"
        raise InputError(f"an element earns the best of its channels, so {option('channels')} cannot honour {what}")


def _plain(name: Any) -> Any:
    """A table's column of whole numbers with gaps holds floats."""
    name = name.item() if isinstance(name, np.generic) else name
    return int(name) if isinstance(name, float) and name.is_integer() else name
