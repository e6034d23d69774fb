"""The user's tables of costs and groups by set id, which are held beside a sketch and fill in its batches."""

import hashlib
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.amounts import FLOAT_LIMIT, amount
from uniqcover.base.arrays import Longs
from uniqcover.base.labels import Labels
from uniqcover.base.masks import first_where, is_missing, is_series
from uniqcover.errors import InputError, quoted
from uniqcover.io.amount_files import amount_table
from uniqcover.io.formats.batches import streamed_costs
from uniqcover.io.options import Options
from uniqcover.io.rule_files import group_table
from uniqcover.io.tables.columns import filled, from_numpy, matching, texts, to_numpy
from uniqcover.stream.data.canonical import canonical_bytes
from uniqcover.stream.data.config import LINE_ID
from uniqcover.stream.data.folding import folded_column_keys, folded_value_keys, id_keys
from uniqcover.stream.data.index import Index
from uniqcover.stream.data.scanner import Keys
from uniqcover.stream.data.sets import NO_GROUP


@dataclass(frozen=True)
class GivenTable:
    """A table as the user gave it.

    Attributes:
        file: Its name, or None for a mapping.
        values: Each row's cost, or the key of its group.
        where: The start of a message about a row.
        groups: Each row's group by name.
        exhaustive: Whether it is of a kind that usually lists every set, so that one left out deserves a notice.
        header: What to say of the first row if it names no set, and so is a header. None if it is data for certain.
    """

    file: str | None
    ids: Labels
    values: Any
    where: Callable[[int], str]
    groups: Labels | None = None
    exhaustive: bool = False
    header: str | None = None


class SetTable:
    """A cost or a group for some sets. The entries are the distinct ids that are given one.

    Attributes:
        values: One for each entry, and then the blank for a set that is not listed.
        certain: For each of those, whether it is an id for certain, and neither the blank nor perhaps a header.
        listed: How many are.
        rows: For messages. They stay in the process that read the table.
        entries: The entry of each of those rows, or -1 for a row that leaves its cell empty.
    """

    def __init__(self, kind: str, rows: GivenTable, seed: int, *, folded: bool) -> None:
        """The ids of sets from files are ``folded``, and may be line numbers."""
        blank = np.nan if kind == "cost" else NO_GROUP
        given = np.flatnonzero((rows.values == rows.values) & (rows.values != blank))
        row_keys = id_keys(rows.ids.stored, seed, folded=folded)
        keys, first, own = np.unique(row_keys[given], return_index=True, return_inverse=True)
        self.kind, self.index, self.values = kind, Index(keys), np.append(rows.values[given[first]], blank)
        if (at := first_where(self.values[own] != rows.values[given])) is not None:
            row = int(given[at])
            cure = f"give each set one {kind}" + ("" if rows.file is None else ", and put the ids in the first column")
            raise InputError(f"{rows.where(row)}: set {quoted(rows.ids[row])} is given two different {kind}s; {cure}")
        entries = np.full(len(rows.ids), -1)
        entries[given] = own
        self.certain = np.arange(len(self.values)) < len(keys)
        if rows.header is not None:
            self.certain[entries[0]] = False
        self.listed = int(self.certain.sum())
        self.rows: GivenTable | None = rows
        self.entries: Longs | None = entries
        self._lines = _lines(rows.ids, np.sort(given[first]), entries) if folded else {}
        for lines, listed in self._lines.values():  # Such as ./sets.txt:7 and sets.txt:7.
            if (at := first_where(np.diff(lines) == 0)) is not None:
                row = int(given[first[listed[at + 1]]])
                raise InputError(f"{rows.where(row)}: set {quoted(rows.ids[row])} is listed under two spellings")

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"rows": None, "entries": None}

    @property
    def digest(self) -> str:
        """The same for the same table in any order."""
        values = self.values[:-1].astype(self.values.dtype.newbyteorder("<"))
        return hashlib.sha256(self.index.keys.astype("<u8").tobytes() + values.tobytes()).hexdigest()

    @property
    def has_lines(self) -> bool:
        """Whether any id could name a set by its line."""
        return bool(self._lines)

    def at_lines(self, file: str, lines: Longs) -> Longs:
        """For each line, the entry with the id FILE:LINE, or -1. Without a ``file``, the id is the bare line number."""
        if (listed := self._lines.get(file and os.path.normpath(file))) is None:
            return np.full(len(lines), -1)
        known, entries = listed
        at = np.minimum(np.searchsorted(known, lines), len(known) - 1)
        return np.where(known[at] == lines, entries[at], -1)


def cost_rows(costs: Any, options: Options) -> GivenTable:
    """From a mapping of set id to number, or the path of a table."""
    if isinstance(costs, str | os.PathLike):
        table, ids, numbers = amount_table(costs, "cost", Options(encoding=options.encoding, decimal=options.decimal))
        return GivenTable(
            table.name, Labels(ids), streamed_costs(numbers, table.where) + 0.0, table.where, exhaustive=True
        )
    labels, given = _items(costs, "costs", "a number")
    numbers = np.fromiter(map(checked_cost, given, labels), np.float64, len(labels))
    return GivenTable(None, Labels(labels), numbers, lambda _: "costs", exhaustive=is_series(costs))


def group_rows(groups: Any, options: Options, seed: int) -> GivenTable:
    """From a mapping of set id to group, or the path of a table."""
    if isinstance(groups, str | os.PathLike):
        table, ids, cells, header = group_table(groups, options.encoding)
        keys = np.where(filled(cells), folded_column_keys(cells, seed), NO_GROUP)
        return GivenTable(table.name, Labels(ids), keys, table.where, Labels(cells), header=header)
    labels, names = _items(groups, "groups", "its group")
    names = [checked_group(name) for name in names]
    keys = group_keys(names, seed)
    spellings: dict[int, Any] = {}
    for name, key in dict(zip(names, keys.tolist(), strict=True)).items():
        if (first := spellings.setdefault(key, name)) != name:
            raise InputError(f"a stream cannot tell the group {first!a} from {name!a}; use one of them, or rename one")
    return GivenTable(None, Labels(labels), keys, lambda _: "groups", Labels(names))


def group_keys(names: Sequence[Any], seed: int) -> Keys:
    """The keys of groups from Python. None is no group."""
    keys, given = np.full(len(names), NO_GROUP), [row for row, name in enumerate(names) if name is not None]
    keys[given] = folded_value_keys([names[row] for row in given], seed)
    return keys


def checked_cost(cost: Any, label: Any) -> float:
    """A set's cost from Python."""
    if type(cost) in (int, float) and 0 <= cost < FLOAT_LIMIT:  # Wording the message would take most of the time.
        return cost + 0.0
    number = amount(cost, f"the cost of set {quoted(label)}")
    return float(streamed_costs(np.array([number]), lambda _: f"set {quoted(label)}")[0]) + 0.0


def checked_group(name: Any) -> Any:
    """A group from Python as a plain value, or None for a missing one."""
    if isinstance(name, list | set | dict | np.ndarray):
        raise InputError(f"a set is in at most one group, but {quoted(name)} is a collection")
    if is_missing(name):
        return None
    canonical_bytes(name)  # It refuses what cannot be hashed.
    return name.item() if isinstance(name, np.number | np.str_ | np.bool_) else name


def _items(mapping: Any, option: str, value: str) -> tuple[list[Any], list[Any]]:
    if not hasattr(mapping, "items") or hasattr(type(mapping), "columns"):
        raise InputError(f"the {option} of a stream must map each set id to {value}, or be the path of a table")
    pairs = list(mapping.items())
    return [label for label, _ in pairs], [value for _, value in pairs]


def _lines(ids: Labels, rows: Longs, entries: Longs) -> dict[str, tuple[Longs, Longs]]:
    """Of the ids in ``rows`` that are LINE or FILE:LINE, for each file or "", the rising lines and their entries."""
    cells = ids.stored
    if isinstance(cells, list):
        cells = texts([canonical_bytes(label).decode(errors="replace") for label in cells])
    cells = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
    if not len(rows := rows[matching(cells, f"^{LINE_ID}$")[rows]]):
        return {}
    parts = pc.extract_regex(cells.take(from_numpy(rows)), f"^{LINE_ID}$")
    coded, lines = pc.dictionary_encode(parts.field("file")), to_numpy(parts.field("line").cast(pa.int64()))
    paths = [name and os.path.normpath(name) for name in Labels(coded.dictionary)]
    files, numbers = np.unique(paths, return_inverse=True)
    numbers = numbers[to_numpy(coded.indices)]
    order = np.lexsort((lines, numbers))
    runs = np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)
    return {file: (lines[run], entries[rows[run]]) for file, run in zip(files.tolist(), runs, strict=True)}
