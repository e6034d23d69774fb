"""All that is remembered of a stream: the pool, the shards that were read, and the ids and elements met on the way."""

import copy
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from uniqcover.base.masks import first_where
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.stream.data.config import COLUMN, LINE_BITS, LINE_MASK, SketchConfig
from uniqcover.stream.data.folding import id_keys
from uniqcover.stream.data.index import NO_KEYS, DistinctSampler, Index
from uniqcover.stream.data.scanner import Keys
from uniqcover.stream.data.sets import Batch, Sets, hash_rows
from uniqcover.stream.data.terms import Usage
from uniqcover.stream.data.weights import Matches, Weights
from uniqcover.stream.sketches.id_log import IdLog
from uniqcover.stream.sketches.mixed import MixedPool
from uniqcover.stream.sketches.named import NamedSets
from uniqcover.stream.sketches.pool import Pool
from uniqcover.stream.sketches.sieve import Sieve
from uniqcover.stream.sketches.weight_column import WeightColumn

_POOLS: dict[str, type[Pool]] = {"auto": MixedPool, "top-sets": Pool, "sieve": Sieve}
_BYTES_PER_ID, _LEAST_IDS = 256, 2**14
"""One id is remembered for every so many bytes of the limit. More ids catch a repeat sooner, and take memory."""
_BYTES_PER_ELEMENT, _MOST_ELEMENTS = 1024, 2**16
"""Likewise for the universe, whose weight is a bound only while it is small, and which costs a lookup per member."""
_UNIVERSE_TRIAL, _UNIVERSE_SLACK = 2**21, 1.05
"""After so many members, a universe is given up if it is this many times the bound that the pool has without it."""
_CURE = "give each set once, with all of its elements, or rename one of two different sets"


class RepeatedIdError(InputError):
    """An id has come twice. If the input is rows of memberships, that only means that they must be grouped."""


@dataclass(frozen=True)
class Shard:
    """A file, a range of one, or a run of sets from Python, which has no name."""

    name: str
    sets: int = 0
    fingerprint: int = 0
    """The sum of a hash of each set and its name, so that the ranges of a file add up to the file."""
    normalized: bool = True
    """For a file, whether its text is known to have been folded before it was hashed."""
    partial: bool = False
    """Whether Ctrl-C ended the reading, so that nothing is known of the rest."""

    def plus(self, sets: int, fingerprint: int) -> "Shard":
        return replace(self, sets=self.sets + sets, fingerprint=(self.fingerprint + fingerprint) % 2**64)


class Summary:
    """The state of a sketch.

    Attributes:
        shards: By the number that the positions of their sets carry.
        ids: The keys of the sets' names, to notice one that comes again.
        universe: Every element, for as long as there are few. Their weight is a bound.
        found: For each included and then each excluded id, how many sets it has matched.
        orders: For each shard, the sum of its sets' hashes times their lines, which shows a change of order.
        matches: Which weights have met their element. A sketch from a file does not know.
        usage: What has become of the tables of costs and groups.
        groups_met: For each group with a limit of its own, whether any set is in it.
    """

    def __init__(self, config: SketchConfig, weights: Weights, pool: Pool | None = None) -> None:
        """A later pass brings its own ``pool``, and leaves the checks of ids and weights to the first."""
        self._first = pool is None
        self.weight_column = WeightColumn() if config.weights == COLUMN else None
        weights = Weights() if self.weight_column else weights  # Each worker learns a table of its own.
        self.config, self.pool = config, pool or _POOLS[config.method](config, weights)
        self.shards: dict[int, Shard] = {}
        self.ids = DistinctSampler(max(_LEAST_IDS, config.memory_or_default // _BYTES_PER_ID))
        self.universe: Index | None = Index()
        self.found = np.zeros(len(config.include) + len(config.exclude), np.int64)
        self.orders: dict[int, int] = {}
        self.matches = Matches(np.zeros(len(weights.index), np.bool_)) if weights.complete and self._first else None
        self.groups_met = np.zeros(len(config.group_limits), np.bool_)
        self.usage, self._named = Usage(), NamedSets(config)
        self._members = 0

    @property
    def n_sets(self) -> int:
        return sum(shard.sets for shard in self.shards.values())

    @property
    def partial(self) -> bool:
        return any(shard.partial for shard in self.shards.values())

    def least_elements(self) -> int:
        """How many elements a set needs in order to change anything but the count of sets and the fingerprint."""
        config = self.config
        by_id = len(self.found) or config.costs is not None or config.groups is not None
        return 0 if by_id or config.weights is not None or self.universe is not None else int(self.pool.negligible) + 1

    def count(self, shard: int, sets: int) -> None:
        """Count sets that had fewer than `least_elements`."""
        self.shards[shard] = self.shards[shard].plus(sets, 0)

    def file_of(self, batch: Batch) -> str:
        return self.shards[int(batch.positions[0]) >> LINE_BITS].name

    def note(self, batch: Batch) -> Keys:
        """Count a batch toward its shard, which must be among `shards`, and check its ids. Returns its hashes."""
        number, set_hashes = int(batch.positions[0]) >> LINE_BITS, hash_rows(batch.offsets, batch.keys)
        marks = set_hashes
        if batch.names is not None and batch.name_keys is not None:
            if self._first and (row := self.ids.add(batch.name_keys)) is not None:
                where = f"{batch.where(row)}: " if batch.where else ""
                raise RepeatedIdError(f"{where}the id {quoted(batch.names[row])} has come before; {_CURE}")
            marks = set_hashes * (batch.name_keys | np.uint64(1)) + batch.name_keys
        self.shards[number] = self.shards[number].plus(len(batch), int(marks.sum()))
        order = int((marks * (batch.positions & LINE_MASK).astype(np.uint64)).sum())
        self.orders[number] = self.orders.get(number, 0) + order
        return set_hashes

    def absorb(self, batch: Batch) -> None:
        set_hashes = self.note(batch)
        self.note_elements(batch.keys)
        if self.weight_column:
            self.weight_column = self.weight_column.learnt(batch, self.pool)
        if len(self.groups_met) and batch.groups is not None:
            self.groups_met = self.groups_met | np.isin(self.pool.group_limits.named.keys, batch.groups)
        if self.matches is not None:
            self.matches = self.matches.after(batch.keys, self.pool.weights)
        free = None
        if len(self.found):
            named = self._named.find(batch, self.file_of(batch))
            free, included = named < 0, np.flatnonzero((named >= 0) & (named < len(self.config.include)))
            self.found = self.found + np.bincount(named[~free], minlength=len(self.found))
            self.pool.hold(batch.sets(included, set_hashes, self.pool.weights), included=True)
            self.check_named(ended=False)
        self.pool.absorb(batch, set_hashes, free)
        if self.weight_column:
            self.weight_column = self.weight_column.fitted(self.pool, self.universe)
        self._members += len(batch.keys)
        if self._members > _UNIVERSE_TRIAL and self.universe is not None and self.config.weights is None:
            self.universe = None if len(self.universe) > _UNIVERSE_SLACK * self.pool.rough_bound else self.universe

    def note_elements(self, keys: Keys) -> None:
        most = min(_MOST_ELEMENTS, self.config.memory_or_default // _BYTES_PER_ELEMENT)
        for start in range(0, len(keys), _MOST_ELEMENTS):
            if self.universe is None:
                return
            self.universe.add(keys[start : start + _MOST_ELEMENTS])
            if len(self.universe) > most:
                self.universe = None

    def held_ids(self) -> tuple[list[Any], Keys]:
        """The names of the sets held, and their keys."""
        sets = self.pool.collect()
        names: dict[bool, list[Any]] = {False: [], True: []}
        for name, position in zip(sets.names, sets.positions.tolist(), strict=True):
            if name is not None:
                names[bool(self.shards[position >> LINE_BITS].name)].append(name)
        keys = [id_keys(own, self.config.seed, folded=folded) if own else NO_KEYS for folded, own in names.items()]
        return names[False] + names[True], np.concatenate(keys)

    def check_ids(self, id_log: IdLog, starts: dict[int, int] | None = None) -> bool:
        """Refuse an id that came twice unseen by the sampler. Returns whether every id has been checked.

        ``starts`` are those by which the summary has been `renumbered` since the log was written.
        """
        if self.ids.level and (repeat := id_log.repeat()):
            key, *positions = repeat
            if starts is not None:
                positions = [starts[position >> LINE_BITS] + (position & LINE_MASK) for position in positions]
            first, again = map(self._where, positions)
            name = self._name_of(key, self, "this set")
            raise RepeatedIdError(f"{again}: {name} has come before, at {first}; {_CURE}")
        return id_log.complete or not self.ids.level

    def _where(self, position: int) -> str:
        file, line = self.shards[position >> LINE_BITS].name, position & LINE_MASK
        return f"{file}, line or data row {line}" if file else f"set number {line:,} of the stream"

    def check_named(self, *, ended: bool = True) -> None:
        """Refuse an included or excluded id that names several sets, or none in a stream that has ``ended``."""
        whole = ended and not self.partial
        if (at := first_where(self.found != 1 if whole else self.found > 1)) is not None:
            named = option("include" if at < len(self.config.include) else "exclude")
            label = quoted((*self.config.include, *self.config.exclude)[at])
            if self.found[at]:
                raise InputError(f"{named}: several files have a set {label}; name one as FILE:LINE")
            raise InputError(f"{named}: no set in the stream has the id {label}")
        if whole and self.config.groups == COLUMN and (at := first_where(~self.groups_met)) is not None:
            raise InputError(f"{option('group_limit')}: there is no group {quoted(self.config.group_limits[at].group)}")

    def warn_of_unchecked_ids(self) -> None:
        if self.ids.level:
            notice(
                f"with more than {self.ids.most:,} named sets, only 1 id in {2**self.ids.level:,} and the ids of the "
                "sets held were checked for coming twice; any other such id counts as two sets. "
                f"More {option('memory')} checks more"
            )

    def labels(self, sets: Sets) -> list[Any]:
        """The ids. Among several shards a line is named with its file, and files of one name by their fingerprints."""
        uses = Counter(shard.name for shard in self.shards.values())
        prefixes = {
            number: shard.name if uses[shard.name] == 1 else f"{shard.name}#{shard.fingerprint:016x}"
            for number, shard in self.shards.items()
        }

        def numbered(position: int) -> int | str:
            return (
                position & LINE_MASK
                if len(prefixes) == 1
                else f"{prefixes[position >> LINE_BITS]}:{position & LINE_MASK}"
            )

        pairs = zip(sets.names, sets.positions.tolist(), strict=True)
        return [numbered(position) if name is None else name for name, position in pairs]

    def finished(self) -> "Summary":
        """A copy for saving or solving."""
        done = copy.copy(self)
        done.pool = self.pool.finished()
        if self.ids.level:  # The sampler may have missed these.
            names, keys = done.held_ids()
            if (at := first_where(Index().add(keys) != np.arange(len(keys)))) is not None:
                raise RepeatedIdError(f"the id {quoted(names[at])} comes more than once; {_CURE}")
        return done

    def renumbered(self, starts: dict[int, int], shards: dict[int, Shard]) -> "Summary":
        """A copy whose shards are ``shards``. Each old shard's line 0 moves to the position in ``starts``."""
        table = np.zeros(max(starts, default=0) + 1, np.int64)
        table[list(starts)] = list(starts.values())
        other = copy.copy(self)
        other.pool = self.pool.renumbered(lambda positions: table[positions >> LINE_BITS] + (positions & LINE_MASK))
        other.shards = shards
        return other

    def combined(self, other: "Summary") -> "Summary":
        """The summary of two parts of one reading, whose positions do not clash. Neither changes."""
        both = copy.copy(self)
        both.ids, shared = self.ids.joined(other.ids)
        if shared is not None:
            raise RepeatedIdError(f"{self._name_of(shared, other)} stands in more than one input; {_CURE}")
        both.shards = dict(self.shards)
        for number, shard in other.shards.items():
            mine = self.shards.get(number)
            both.shards[number] = mine.plus(shard.sets, shard.fingerprint) if mine else shard
        both.orders = {number: self.orders.get(number, 0) + other.orders.get(number, 0) for number in both.shards}
        both.matches = self.matches and other.matches and self.matches.combined(other.matches)
        both.usage, both.universe = self.usage.combined(other.usage), None
        if self.universe is not None and other.universe is not None:
            both.universe = Index(self.universe.keys)
            both.note_elements(other.universe.keys)
        both.found, both.groups_met = self.found + other.found, self.groups_met | other.groups_met
        both.check_named(ended=False)
        both.pool = self.pool.merged(other.pool)
        if self.weight_column and other.weight_column:
            both.weight_column = self.weight_column.combined(other.weight_column).fitted(both.pool, both.universe)
        return both

    def _name_of(self, key: int, other: "Summary", otherwise: str = "some set") -> str:
        for names, keys in (self.held_ids(), other.held_ids()):
            for at in np.flatnonzero(keys == np.uint64(key))[:1]:
                return f"the id {quoted(names[at])}"
        return f"the id of {otherwise}"
