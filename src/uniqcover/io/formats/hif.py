"""The Hypergraph Interchange Format: a JSON object of ``incidences``, and perhaps of ``nodes`` and ``edges``."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from uniqcover.base.arrays import Amounts, Floats, Ints
from uniqcover.base.masks import first_where
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io.formats.batches import ReadState, SetBatch, streamed_costs
from uniqcover.io.formats.counted import weighted_stream
from uniqcover.io.formats.documents import RepeatedKeyError, id_of, parse, repeated_key
from uniqcover.io.formats.format import Format
from uniqcover.io.formats.json_reader import JsonReader, in_parts
from uniqcover.io.formats.memberships import memberships
from uniqcover.io.formats.reading import HYPEREDGES, Reading
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source
from uniqcover.io.tables.columns import encode, texts
from uniqcover.io.tables.table import Table

_MARK = re.compile(r'"incidences"\s*:\s*\[\s*\{|"network-type"\s*:\s*"(?:undirected|directed|asc)"')
_LISTS = ("incidences", "nodes", "edges")
_COST_FIELDS = ("cost", "weight")

Records = list[dict[str, Any]]


def read(source: Source, options: Options) -> Reading:
    """Node weights weigh the elements, and edge weights are the file's costs."""
    return from_document(source.name, parse(b"".join(source.text_chunks()).decode(), source.name), options)


def is_hif(document: Any) -> bool:
    """Whether parsed JSON is HIF, and not sets of which one is called "incidences"."""
    if not isinstance(document, dict) or not isinstance(document.get("incidences"), list):
        return False
    lists = (document.get(key) for key in _LISTS)
    return any(isinstance(part, list) and part and isinstance(part[0], dict) for part in lists)


def from_document(name: str, document: Any, options: Options) -> Reading:
    """Declared nodes and edges come first, and count even if they have no incidence."""
    if not isinstance(document, dict) or "incidences" not in document:
        raise _no_incidences(name)
    incidences, nodes, edges = (_records(name, document.get(key, []), key) for key in _LISTS)
    sets, set_ids = encode(_ids(name, edges, "edges", "edge"), _ids(name, incidences, "incidences", "edge"))
    members, element_ids = encode(_ids(name, nodes, "nodes", "node"), _ids(name, incidences, "incidences", "node"))
    system = SetSystem.from_pairs(sets[len(edges) :], members[len(nodes) :], set_ids, element_ids)
    weights, costs = _amounts(name, nodes, "nodes", ("weight",), members, len(element_ids)), None
    if options.file_costs:
        costs = _amounts(name, edges, "edges", _COST_FIELDS, sets, len(set_ids))
        if costs is None:
            raise _no_costs(name)
    remarks = ["with the nodes' weights"] if weights is not None else []
    if document.get("network-type") == "directed":
        remarks.append("direction ignored")
    return Reading(system.replace(weights=weights), HYPEREDGES, remarks, costs=costs)


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """A row for each incidence, and one for each set that is declared."""
    name, reader, costs = state.name, JsonReader(source, state.block_size), _Costs(state.name)
    if reader.peek() != "{":
        raise _no_incidences(name)
    seen = set()
    for key in reader.names():
        if key in seen:
            raise repeated_key(name, RepeatedKeyError(key))
        if key not in _LISTS:
            reader.skip()
            continue
        seen.add(key)
        if reader.peek() != "[":
            _records(name, reader.value(), key)
        done = 0
        for part in in_parts(reader, reader.items(), state.block_size):
            yield from _rows(state, _records(name, part, key), key, done, costs)
            done += len(part)
    reader.end()
    if "incidences" not in seen:
        raise _no_incidences(name)
    if state.options.file_costs and costs.field is None:
        raise _no_costs(name)


def _rows(state: ReadState, records: Records, key: str, done: int, costs: "_Costs") -> Iterator[SetBatch]:
    """The records of one list that follow its first ``done``."""
    name, options = state.name, state.options
    owner, member = ("node", "edge") if options.transpose else ("edge", "node")
    if key == "nodes" and not options.transpose and any(_field(record, "weight") is not None for record in records):
        raise weighted_stream(name)
    if key == f"{member}s":
        _ids(name, records, key, member, done)
        return
    elements = _ids(name, records, key, member, done) if key == "incidences" else None
    batch = memberships(name, _ids(name, records, key, owner, done), elements, done + 1 + np.arange(len(records)))
    batch.locate = lambda row: f"item {done + row + 1} in {key!r}"
    if options.file_costs:
        batch.costs = costs.of(records, done) if key == "edges" else np.full(len(records), np.nan)
    yield batch


class _Costs:
    """The costs of a stream's edges, from the one field that `_amounts` would choose."""

    def __init__(self, name: str) -> None:
        self._name = name
        self.field: str | None = None

    def of(self, records: Records, done: int) -> Floats:
        costs = np.full(len(records), np.nan)
        for field in _COST_FIELDS:
            rows, table = _given(self._name, records, "edges", field, done)
            if rows and self.field not in (None, field):
                raise InputError(
                    f"{table.where(0)}: this edge has a {field}, but a stream has taken the {self.field}s of those "
                    f"before it for their costs; give the first edge a {field} too, or use `uniqcover solve`"
                )
            if rows or field == self.field:
                self.field, costs[rows] = field, streamed_costs(table.amounts(0, "cost"), table.where)
                break
        return costs


def _no_incidences(name: str) -> InputError:
    return InputError(
        f"{name} has no key 'incidences', which HIF needs; for other JSON give {option('format', 'json')}"
    )


def _no_costs(name: str) -> InputError:
    return InputError(f"{name} gives its edges no weights to use as costs; leave out {option('file_costs')}")


def _records(name: str, records: Any, key: str) -> Records:
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise InputError(
            f"{name}: in HIF, {quoted(key)} must be a list of objects; for other JSON give {option('format', 'json')}"
        )
    return records


def _ids(name: str, records: Records, key: str, field: str, done: int = 0) -> Any:
    where = (f"{name}, the {field!r} of item {done + number} in {key!r}" for number in range(1, len(records) + 1))
    return texts([id_of(record.get(field), place) for record, place in zip(records, where, strict=True)])


def _amounts(
    name: str, records: Records, key: str, fields: tuple[str, ...], owners: Ints, count: int
) -> Amounts | None:
    """The first of ``fields`` that any record has, itself or in its ``attrs``. Ids without one get 1."""
    for field in fields:
        rows, table = _given(name, records, key, field)
        if rows:
            break
    else:
        return None
    given = table.amounts(0, "weight" if key == "nodes" else "cost")
    amounts = np.ones(count, given.dtype)
    amounts[owners[rows]] = given
    if (row := first_where(amounts[owners[rows]] != given)) is not None:
        raise InputError(f"{table.where(row)}: the same id has another {field} further on; keep one")
    if missing := count - len(np.unique(owners[rows])):
        notice(f"{name}: {missing:,} of the {key} have no {field}, and count as 1")
    return amounts


def _given(name: str, records: Records, key: str, field: str, done: int = 0) -> tuple[list[int], Table]:
    """Which records have a field, and a table of its values."""
    cells = [_field(record, field) for record in records]
    rows = [row for row, cell in enumerate(cells) if cell is not None]
    column = texts([str(cells[row]) for row in rows])
    return rows, Table(name, [field], [column], lambda row: f"item {done + rows[row] + 1} in {key!r}", decimal=".")


def _field(record: dict[str, Any], field: str) -> Any:
    attributes = record.get("attrs")
    return record.get(field, attributes.get(field) if isinstance(attributes, dict) else None)


def _signature(source: Source) -> bool:
    return not source.container and bool(re.match(r"\s*\{", source.sample) and _MARK.search(source.sample))


FORMAT = Format(
    "hif",
    "it is a hypergraph in the Hypergraph Interchange Format",
    signature=_signature,
    suffixes=(".hif",),
    keywords=("file_costs",),
    layout=HYPEREDGES,
    batches=batches,
    read=read,
    transposable=True,
)
