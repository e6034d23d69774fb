"""The user's rules on which sets may be chosen together, checked and turned into rows."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.checks import whole_number
from uniqcover.base.labels import Labels
from uniqcover.base.masks import is_missing, plain_values
from uniqcover.base.phrases import counted, suggestion
from uniqcover.core.channels import INTERFERENCE
from uniqcover.core.rows import Rows
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, either, option, quoted

_LIMIT = option("group_limit")
SEARCHES = ("auto", "greedy")
"""The methods that honour every rule."""


class Rule(NamedTuple):
    name: str
    """The rule in words, with its option."""
    rows: Rows
    row_name: Callable[[int], str]
    """One of its rows in words."""
    per_channel: bool = False
    """Whether each channel may have one set of a row. The rows then allow as many sets as there are channels."""
    pairs: Longs | None = None
    """If each row only keeps two sets apart, those sets."""


class Keyword(NamedTuple):
    """All that is known of one option of a question, but for its place in the signatures and among the flags."""

    name: str
    neutral: Any = None
    """A value that asks nothing, as None always does."""
    methods: tuple[str, ...] = SEARCHES
    """The methods that honour it. The others refuse it."""
    not_streamed: str = ""
    """Why a stream refuses it, if it does."""
    needs: tuple[str, str] | None = None
    """Another option without which it means nothing, and the message for that."""
    rule: Callable[[SetSystem, Mapping[str, Any]], Rule | None] | None = None
    """Checks the user's value, which it finds among all the rules' under its name, and gives its rows."""


def disjoint_rule(system: SetSystem, given: Mapping[str, Any]) -> Rule:
    """A row for every element, whatever it weighs."""
    if not isinstance(given["disjoint"], bool | np.bool_):
        raise InputError(f"disjoint must be True or False, not {quoted(given['disjoint'])}")
    sets = np.repeat(np.arange(system.n_sets, dtype=np.int32), np.diff(system.offsets))
    rows, named = (
        Rows.of(system.n_sets, sets, system.members, 0, np.ones(system.n_elements, np.int8)),
        option("disjoint"),
    )
    name = f"no element in two chosen sets ({named})"
    return Rule(
        name, rows, lambda e: f"element {quoted(system.element_ids[e])} in at most one chosen set ({named})", True
    )


def conflict_rule(system: SetSystem, given: Mapping[str, Any]) -> Rule:
    conflicts = given["conflicts"]
    if hasattr(type(conflicts), "edges"):  # A NetworkX graph.
        conflicts = conflicts.edges()
    elif hasattr(type(conflicts), "columns"):  # A table.
        conflicts = zip(*(plain_values(conflicts[name]) for name in _column_names(conflicts)), strict=True)
    if isinstance(conflicts, str | bytes | Mapping) or not isinstance(conflicts, Iterable):
        raise InputError(f"conflicts must list pairs of set ids, such as [('a', 'b')], not {quoted(conflicts)}")
    ids: list[Any] = []
    for pair in plain_values(conflicts):
        both = [] if isinstance(pair, str | bytes) or not isinstance(pair, Iterable) else list(pair)
        if len(both) != 2:
            raise InputError(f"conflicts: {quoted(pair)} is not a pair of set ids; give pairs, such as [('a', 'b')]")
        ids += both
    pairs = np.sort(system.locate(ids, "conflicts").reshape(-1, 2), axis=1)
    if len(twice := pairs[pairs[:, 0] == pairs[:, 1], 0]):
        raise InputError(f"conflicts: set {quoted(system.set_ids[twice[0]])} is paired with itself; exclude it instead")
    pairs = np.column_stack(np.divmod(np.unique(pairs[:, 0] * system.n_sets + pairs[:, 1]), max(1, system.n_sets)))
    return _pair_rule(system, pairs, counted(len(pairs), "conflict"), "the conflict", option("conflicts"))


def spacing_rule(system: SetSystem, given: Mapping[str, Any]) -> Rule:
    """A siting has turned the length into the pairs of sites that are too near."""
    name = "the least distance"
    return _pair_rule(system, given["min_spacing"], f"{name} between sites", name, option("min_spacing"))


def relocation_rule(system: SetSystem, given: Mapping[str, Any]) -> Rule | None:
    """Stated with negative signs, because its sets may also be in a group that has a least.

    Sites of which none may close are included, and need no row.
    """
    existing = given["existing"]
    if not 0 < (kept := len(existing) - given.get("relocate", 0)) < len(existing):
        return None
    rows = Rows.of(system.n_sets, existing, np.zeros_like(existing), [-len(existing)], [-kept], -1)
    name = f"keeping at least {kept:,} of the {counted(len(existing), 'existing site')} ({option('relocate')})"
    return Rule(name, rows, lambda _: name)


def _pair_rule(system: SetSystem, pairs: Longs, name: str, each: str, flag: str) -> Rule:
    def row_name(row: int) -> str:
        return f"{each} between {' and '.join(map(quoted, system.set_ids.take(pairs[row])))} ({flag})"

    return Rule(f"{name} ({flag})", Rows.apart(system.n_sets, pairs), row_name, pairs=pairs)


def group_rule(system: SetSystem, given: Mapping[str, Any]) -> Rule:
    groups, group_limit = given["groups"], given.get("group_limit")
    if not hasattr(groups, "items") or hasattr(type(groups), "columns"):
        raise InputError(f"groups must map each set id to its group, such as {{'a': 'north'}}, not {quoted(groups)}")
    numbers: dict[Any, int] = {}
    group_of: dict[int, int] = {}
    positions, names = system.entries_of(groups, "groups")
    for position, name in zip(positions.tolist(), names, strict=True):
        if isinstance(name, list | set | dict | np.ndarray):
            raise InputError(f"groups must map each set id to one group, but {quoted(name)} is a collection")
        if not is_missing(name):
            number = numbers.setdefault(name.item() if isinstance(name, np.generic) else name, len(numbers))
            if group_of.setdefault(position, number) != number:
                raise InputError(f"groups: set {quoted(system.set_ids[position])} is given two different groups")
    labels = Labels(list(numbers))
    least, most = _group_limits(labels, group_limit, system.n_sets + 1)
    sets, rows = (np.fromiter(column, np.int64) for column in (group_of, group_of.values()))

    def row_name(row: int) -> str:
        sides = [f"at least {least[row]:,}"] if least[row] else []
        sides += [f"at most {most[row]:,}"] if most[row] <= system.n_sets else []
        return f"{' and '.join(sides)} from group {quoted(labels[row])} ({_LIMIT})"

    name = row_name(0) if len(labels) == 1 else f"the limits on {counted(len(labels), 'group')} ({_LIMIT})"
    return Rule(name, Rows.of(system.n_sets, sets, rows, least, most), row_name)


_BY_WORTH = "as it keeps sets for their worth, and those may all"
_NO_SITES = "as it knows no sites"
_ONE_CHANNEL = "as it keeps sets for what they are worth on one channel"
RULES = (
    Keyword("disjoint", False, not_streamed=f"{_BY_WORTH} overlap", rule=disjoint_rule),
    Keyword("groups", rule=group_rule),
    Keyword(
        "group_limit",
        needs=("groups", f"needs each set's group; give {either('groups', '--groups or --group-column')}"),
    ),
    Keyword("conflicts", [], not_streamed=f"{_BY_WORTH} be in conflict", rule=conflict_rule),
    Keyword("min_spacing", not_streamed=_NO_SITES, rule=spacing_rule),
    Keyword("existing", not_streamed=_NO_SITES, rule=relocation_rule),
    Keyword("relocate", 0, not_streamed=_NO_SITES),
    Keyword("within", not_streamed=_NO_SITES),
    Keyword("channels", methods=("auto",), not_streamed=_ONE_CHANNEL),
    Keyword("fixed_channels", methods=("auto",), not_streamed=_ONE_CHANNEL),
    *(Keyword(name, methods=("auto",), not_streamed=_NO_SITES) for name in INTERFERENCE),
)
"""Every rule on which sets may be chosen together. The search, presolve, the bounds and the tree honour any rows."""


def distance_rule(n_sets: int, chosen: Longs, difference: int) -> Rule:
    """A choice differs from ``chosen`` in the sets of it that it lacks, and in the others that it has."""
    signs = np.full(n_sets, -1)
    signs[chosen % max(1, n_sets)] = 1  # Channels make no difference.
    rows = Rows.of(n_sets, np.arange(n_sets), np.zeros(n_sets, np.int64), [-n_sets], [len(chosen) - difference], signs)
    name = f"a difference of {counted(difference, 'set')} ({option('min_difference')})"
    return Rule(name, rows, lambda _: name)


def _column_names(table: Any) -> list[Any]:
    return list(getattr(table, "column_names", table.columns))


def _group_limits(labels: Labels, given: Any, free: int) -> tuple[Longs, Longs]:
    """Each group's least and most. ``free`` is more than any group can give."""
    if not hasattr(given, "items"):
        least, most = group_range(1 if given is None else given, "the group limit", free)
        return np.full(len(labels), least), np.full(len(labels), most)
    limits = np.tile([0, free], (len(labels), 1))
    for name, limit in given.items():
        if (number := labels.positions([name])[0]) < 0:
            raise unknown_group(name, labels)
        limits[number] = group_range(limit, f"the limit of group {quoted(name)}", free)
    return limits[:, 0], limits[:, 1]


def unknown_group(name: Any, groups: Sequence[Any]) -> InputError:
    known = f"the groups begin {', '.join(map(quoted, groups[:3]))}" if groups else "no set has a group"
    return InputError(f"{_LIMIT}: there is no group {quoted(name)}; {known}{suggestion(name, groups)}")


def group_range(limit: Any, what: str, free: int, cap: int = 2**31) -> tuple[int, int]:
    """The least and the most of one group, neither above ``cap``. ``free`` stands for no most."""
    least, most = limit if isinstance(limit, tuple | list) and len(limit) == 2 else (0, limit)
    least = 0 if least is None else whole_number(least, what)
    most = max(free, least) if most is None else whole_number(most, what)
    if least > most:
        raise InputError(f"{what} asks for at least {least:,} and at most {most:,} ({_LIMIT}), which clash")
    return min(least, cap), min(most, cap)
