"""Instances from objects held in Python."""

import os
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from uniqcover.errors import InputError, quoted
from uniqcover.instance import MOST_IDS, Instance

_TEXT = (str, bytes, bytearray)


def from_object(data: Any) -> Instance:
    """Convert a mapping of id to elements, a sequence of sets, a matrix with a row for each set, a table or a graph."""
    if isinstance(data, (*_TEXT, os.PathLike)):
        raise InputError(f"the data is the text or path {quoted(data)}; to use a file, pass uniqcover.read(path)")
    if is_frame(data):
        from uniqcover.readers import read

        return read(data)
    if hasattr(data, "adj") and hasattr(data, "edges"):
        return _from_graph(data)
    if hasattr(data, "iloc"):  # A pandas Series of sets.
        if not data.index.is_unique:
            raise InputError(f"the id {quoted(data.index[data.index.duplicated()][0])} occurs twice in the index")
        return from_sets(data.index.tolist(), data.tolist())
    if hasattr(data, "to_pylist"):
        data = data.to_pylist()
    if hasattr(data, "tocoo"):
        return from_sparse(data)
    if isinstance(data, np.ndarray) and data.ndim == 2:
        return _from_dense(data)
    if isinstance(data, Mapping):
        return from_sets(list(data), data.values())
    if not _is_collection(data):
        raise InputError(f"the data is {quoted(data)}; give a mapping of id to elements, a list of sets, or a matrix")
    rows = sorted(data, key=_order) if isinstance(data, Set) else list(data)
    return from_sets(range(len(rows)), rows)


def is_frame(data: Any) -> bool:
    """Whether ``data`` is a pandas, Polars or Arrow table."""
    kind = type(data)
    return hasattr(kind, "columns") or (hasattr(kind, "schema") and hasattr(kind, "__arrow_c_stream__"))


def from_sets(ids: Any, rows: Iterable[Any]) -> Instance:
    """Elements stand in order of first appearance. Those of one Python set are sorted: its order is an accident."""
    positions: dict[Any, int] = {}
    offsets, members = [0], []
    for set_id, row in zip(ids, rows, strict=True):
        if isinstance(row, _TEXT):
            raise InputError(
                f"set {quoted(set_id)} is the string {quoted(row)}, not a collection of elements; "
                "put it in a list, or split it"
            )
        if not _is_collection(row):
            raise InputError(f"set {quoted(set_id)} is {quoted(row)}, not a collection of elements; put it in a list")
        if isinstance(row, Mapping) and not all(row.values()):
            raise InputError(f"set {quoted(set_id)} is a mapping with false or empty values; pass only its elements")
        elements = ordered(row) if isinstance(row, set | frozenset) else row.tolist() if hasattr(row, "tolist") else row
        for element in elements:
            try:
                members.append(positions.setdefault(element, len(positions)))
            except TypeError:
                raise InputError(
                    f"set {quoted(set_id)} holds {quoted(element)}, which is not hashable; "
                    "use numbers, strings or tuples as elements"
                ) from None
        offsets.append(len(members))
    for element, position in positions.items():
        if element is None or (isinstance(element, float | np.floating) and element != element):
            owner = ids[int(np.searchsorted(offsets, members.index(position), side="right")) - 1]
            raise InputError(f"set {quoted(owner)} holds the missing value {element}; remove it")
    return Instance._from_rows(offsets, members, ids if isinstance(ids, range) else _plain(ids), _plain(positions))


def from_sparse(matrix: Any, first: int = 0, name: str = "the matrix") -> Instance:
    """Every entry that is not zero is a membership. Ids count from ``first``."""
    if len(matrix.shape) != 2:
        raise InputError(
            f"{name} has the shape {matrix.shape}; it needs a row for each set and a column for each element"
        )
    if max(matrix.shape) > MOST_IDS:
        raise InputError(f"{name} has the shape {matrix.shape}; at most {MOST_IDS:,} rows and columns can be held")
    entries = matrix.tocoo(copy=True)
    if not (entries.data > 0).all():
        entries.sum_duplicates()
    for at in np.flatnonzero(entries.data != entries.data)[:1]:
        raise InputError(
            f"{name} has NaN in row {entries.row[at] + first}, column {entries.col[at] + first}; use 0 or 1"
        )
    held = entries.data != 0
    set_ids, element_ids = (range(first, first + count) for count in matrix.shape)
    return Instance._from_pairs(entries.row[held], entries.col[held], set_ids, element_ids)


def _from_graph(graph: Any) -> Instance:
    """A NetworkX graph, read as an edge list is: each node's set is itself and its neighbours either way."""
    from uniqcover.readers.edges import neighbourhoods

    positions = {node: position for position, node in enumerate(graph)}
    ends = np.fromiter((positions[node] for edge in graph.edges() for node in edge), np.int32)
    return neighbourhoods(ends[::2], ends[1::2], list(positions))


def _from_dense(array: Any) -> Instance:
    array = np.ma.filled(array, 0)
    if array.dtype.kind not in "biuf" or not ((array == 0) | (array == 1)).all():
        raise InputError(
            "a two-dimensional array must hold only 0 and 1, with a row for each set; pass `array != 0` if every "
            "other number is a membership, or `array.tolist()` if each row lists a set's elements"
        )
    rows, columns = np.nonzero(np.asarray(array))
    return Instance._from_pairs(rows, columns, range(array.shape[0]), range(array.shape[1]))


def _is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) != 0


def _plain(ids: Iterable[Any]) -> list[Any]:
    return [label.item() if isinstance(label, np.number | np.str_ | np.bool_) else label for label in ids]


def ordered(elements: Any) -> list[Any]:
    """The elements of a Python set in an order that is the same in every process."""
    kinds = set(map(type, elements))
    return sorted(elements) if kinds <= {int, float} or kinds == {str} else sorted(elements, key=_order)


def _order(value: Any) -> tuple[str, Any]:
    """A sort key for values of any types that is the same in every process."""
    if isinstance(value, frozenset):
        return "set", sorted(map(_order, value))
    if isinstance(value, tuple):
        return "tuple", [_order(part) for part in value]
    if isinstance(value, int | float | np.integer | np.floating):
        return "number", value
    return "text" if isinstance(value, str) else f"other {type(value).__name__}", repr(value)
