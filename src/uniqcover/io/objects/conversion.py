"""Instances from objects held in Python."""

import copy
import os
from collections.abc import ItemsView, Iterable, Mapping, Sequence, Set
from typing import Any

import numpy as np

from uniqcover.base.arrays import Flags
from uniqcover.base.masks import as_flags, first_where, is_missing, is_series, plain_values
from uniqcover.core.set_system import MOST_IDS, SetSystem
from uniqcover.errors import InputError, notice, quoted
from uniqcover.io.objects.likeness import NUMBERS_CURE, TABLE_CURE, Likeness, are_marks, check_columns

_TEXT = (str, bytes, bytearray)
_INDEX = (np.int32, np.int64)


def from_collection(data: Any) -> SetSystem:
    """Convert a mapping of id to elements, a sequence of sets, a matrix with a row for each set, or a graph."""
    if isinstance(data, (*_TEXT, os.PathLike)):
        raise InputError(f"the data is the text or path {quoted(data)}; to use a file, pass uniqcover.read(path)")
    if is_graph(data):
        return from_networkx(data, list(data))
    check_container(data)
    if is_series(data):
        if not data.index.is_unique:
            raise InputError(
                f"the id {quoted(data.index[data.index.duplicated()][0])} occurs twice in the index; for one element "
                "a row, pass series.groupby(level=0).agg(set)"
            )
        return from_sets(data.index.tolist(), data.tolist())
    if hasattr(data, "to_pylist"):
        data = data.to_pylist()
    if hasattr(data, "tocoo"):
        system = from_sparse(data)
        _remark_on_scores(_with_one_index_type(data).tocoo().data)
        return system
    if isinstance(data, np.ndarray) and data.ndim == 2:
        return _from_dense(data)
    if isinstance(data, Mapping):
        return from_sets(list(data), data.values())
    if isinstance(data, ItemsView):
        return _from_items(list(data))
    if not _is_collection(data):
        raise InputError(f"the data is {quoted(data)}; give a mapping of id to elements, a list of sets, or a matrix")
    rows = sorted(data, key=_order) if isinstance(data, Set) else list(data)
    return _from_items(rows) if are_items(rows) else from_sets(range(len(rows)), rows)


def is_graph(data: Any) -> bool:
    """Whether ``data`` is a NetworkX graph."""
    return hasattr(type(data), "adj") and hasattr(type(data), "edges")


def check_container(data: Any) -> None:
    """Refuse what can be iterated like a collection of sets but is part of a graph or of a table."""
    if type(data).__module__ == "networkx.classes.reportviews":
        raise InputError(
            f"the data is a graph's {type(data).__name__}; pass the graph itself for each node and its neighbours "
            "as a set, or dict(enumerate(graph.edges())) for each edge as a set of two nodes"
        )
    if isinstance(data, Mapping):
        check_columns(data)
    elif isinstance(data, ItemsView):
        check_columns(getattr(data, "mapping", {}))


def are_items(rows: Sequence[Any]) -> bool:
    """Whether each row is (id, elements). Two tuples or frozen sets, such as the ends of a grid's edge, are a set."""
    if not all(isinstance(row, tuple | list) and len(row) == 2 and _is_elements(row[1]) for row in rows):
        return False
    if not all(isinstance(elements, tuple | frozenset) for _, elements in rows):
        return not any(isinstance(label, list | set) for label, _ in rows)
    return bool(rows) and not any(_is_elements(label) for label, _ in rows)


def _is_elements(value: Any) -> bool:
    return _is_collection(value) and not isinstance(value, _TEXT)


def _from_items(items: Sequence[Any]) -> SetSystem:
    sets: dict[Any, Any] = {}
    for label, elements in items:
        try:
            known = label in sets
        except TypeError:
            raise InputError(f"the id {quoted(label)} is not hashable; use numbers, strings or tuples") from None
        if known:
            raise InputError(f"the id {quoted(label)} has come before; give each set once, with all of its elements")
        sets[label] = elements
    return from_sets(list(sets), sets.values())


def is_frame(data: Any) -> bool:
    """Whether ``data`` is a pandas, Polars or Arrow table."""
    kind = type(data)
    return hasattr(kind, "columns") or (hasattr(kind, "schema") and hasattr(kind, "__arrow_c_stream__"))


def from_sets(ids: Any, rows: Iterable[Any]) -> SetSystem:
    """Elements stand in order of first appearance. Those of one Python set are sorted: its order is an accident."""
    positions: dict[Any, int] = {}
    offsets, members = [0], []
    likeness = Likeness()
    for set_id, row in zip(ids, rows, strict=True):
        if is_missing(set_id):
            raise InputError(f"a set has the missing value {set_id} as its id; name it or remove it")
        elements, universe = elements_of(set_id, row, likeness)
        for element in universe:
            positions.setdefault(element, len(positions))
        for element in ordered(elements) if isinstance(elements, set | frozenset) else elements:
            try:
                members.append(positions.setdefault(element, len(positions)))
            except TypeError:
                raise InputError(
                    f"set {quoted(set_id)} holds {quoted(element)}, which is not hashable; "
                    "use numbers, strings or tuples as elements"
                ) from None
        offsets.append(len(members))
    likeness.check(shared=len(positions) < len(members))
    for element, position in positions.items():
        if type(element) not in (int, str) and is_missing(element):
            owner = ids[int(np.searchsorted(offsets, members.index(position), side="right")) - 1]
            raise InputError(f"set {quoted(owner)} holds the missing value {element}; remove it")
    return SetSystem.from_rows(offsets, members, ids if isinstance(ids, range) else _plain(ids), _plain(positions))


def elements_of(set_id: Any, row: Any, likeness: Likeness) -> tuple[Any, Sequence[Any]]:
    """One set's elements and, if it is a mask, all that the mask speaks of. ``likeness`` is shown the set."""
    if type(row) in (list, set, tuple, frozenset, range):
        likeness.see(row)
        return row, ()
    if isinstance(row, _TEXT):
        raise InputError(
            f"set {quoted(set_id)} is the string {quoted(row)}, not a collection of elements; "
            "put it in a list, or split it"
        )
    if is_frame(row):
        raise InputError(f"set {quoted(set_id)} is a table; pass its column of elements, as in groupby(...)[column]")
    if isinstance(row, np.record | np.void) or (isinstance(row, tuple) and type(row).__name__ == "Pandas"):
        raise InputError(f"set {quoted(set_id)} is a row of a table; {TABLE_CURE}")
    if not _is_collection(row):
        raise InputError(f"set {quoted(set_id)} is {quoted(row)}, not a collection of elements; put it in a list")
    if hasattr(row, "tocoo") or getattr(row, "ndim", 1) > 1:
        raise InputError(f"set {quoted(set_id)} is a matrix; pass one matrix with a row for each set as the data")
    if type(row).__module__ == "networkx.classes.coreviews":  # A node's neighbours.
        row = dict.fromkeys(row).keys()
    if isinstance(row, Mapping) and not all(map(_is_true, row.values())):
        raise InputError(
            f"set {quoted(set_id)} is a mapping with false or empty values; pass only its elements, or if it is a "
            f"row or a column of a table, {TABLE_CURE}"
        )
    values = plain_values(row)
    if values is not row and (flags := as_flags(values)) is not None:
        likeness.see(None)
        return _masked(set_id, row, flags)
    is_record = is_series(row) and row.index.inferred_type == "string" and row.name == set_id
    likeness.see(row.to_dict() if is_record and not are_marks(values) else values)
    return values, ()


def _is_true(value: Any) -> bool:
    return not is_missing(value) and bool(value.size if isinstance(value, np.ndarray) else value)


def _masked(set_id: Any, row: Any, flags: Flags) -> tuple[list[Any], Sequence[Any]]:
    """A Series marks the labels of its index, and any other array marks positions."""
    if not is_series(row):
        return np.flatnonzero(flags).tolist(), range(len(flags))
    if not row.index.is_unique or any(map(is_missing, row.index)):
        raise InputError(
            f"set {quoted(set_id)} is a mask whose index has repeated or missing labels; pass mask.to_numpy() if "
            "each row is an element, or mask.index[mask] if each label is"
        )
    return row.index[flags].tolist(), row.index.tolist()


def from_sparse(matrix: Any, first: int = 0, name: str = "the matrix") -> SetSystem:
    """Every entry that is not zero is a membership. Ids count from ``first``."""
    if len(matrix.shape) != 2:
        raise InputError(
            f"{name} has the shape {matrix.shape}; it needs a row for each set and a column for each element"
        )
    if max(matrix.shape) > MOST_IDS:
        raise InputError(f"{name} has the shape {matrix.shape}; at most {MOST_IDS:,} rows and columns can be held")
    entries = _with_one_index_type(matrix).tocoo(copy=True)
    if not (entries.data > 0).all():
        entries.sum_duplicates()
    if (at := first_where(entries.data != entries.data)) is not None:
        raise InputError(
            f"{name} has NaN in row {entries.row[at] + first}, column {entries.col[at] + first}; use 0 or 1"
        )
    held = entries.data != 0
    set_ids, element_ids = (range(first, first + count) for count in matrix.shape)
    return SetSystem.from_pairs(entries.row[held], entries.col[held], set_ids, element_ids)


def _remark_on_scores(entries: Any) -> None:
    """Counts are memberships, and so is one mark throughout. Fractions and negative numbers seldom are."""
    if entries.dtype.kind not in "if" or ((entries == entries[:1]) | (entries == 0)).all():
        return
    if (at := first_where((entries < 0) | (entries != np.floor(entries)))) is not None:
        notice(
            f"the matrix holds numbers such as {entries[at]:.3g}, and each that is not 0 counts as a membership; "
            "if they are similarities or scores, pass a test such as `matrix >= 0.8`, and else `matrix != 0`"
        )


def _with_one_index_type(matrix: Any) -> Any:
    """SciPy's conversions need ``indices`` and ``indptr`` of one signed type, which only its constructors ensure."""
    if not hasattr(matrix, "indptr") or (matrix.indices.dtype == matrix.indptr.dtype and matrix.indptr.dtype in _INDEX):
        return matrix
    matrix = copy.copy(matrix)
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int64), matrix.indptr.astype(np.int64)
    return matrix


def from_networkx(graph: Any, ids: Any) -> SetSystem:
    """A NetworkX graph, read as an edge list is: each node's set is itself and its neighbours either way."""
    positions = {node: position for position, node in enumerate(graph)}
    ends = np.fromiter((positions[node] for edge in graph.edges() for node in edge), np.int32)
    return neighbourhoods(ends[::2], ends[1::2], ids)


def neighbourhoods(tails: Any, heads: Any, nodes: Any) -> SetSystem:
    """The closed neighbourhoods of a graph whose edges are given as positions in ``nodes``."""
    own = np.arange(len(nodes), dtype=np.int32)
    return SetSystem.from_pairs(np.concatenate([own, tails, heads]), np.concatenate([own, heads, tails]), nodes, nodes)


def _from_dense(array: Any) -> SetSystem:
    array = np.ma.filled(array, 0)
    if array.dtype.kind == "f" and (array != np.floor(array))[np.isfinite(array)].any():
        raise InputError(f"the array holds fractions, as embeddings or scores do, and not 0 and 1; {NUMBERS_CURE}")
    if array.dtype.kind not in "biuf" or not ((array == 0) | (array == 1)).all():
        raise InputError(
            "a two-dimensional array must hold only 0 and 1, with a row for each set; pass `array != 0` if every "
            "other number is a membership, or `list(map(set, array))` if each row lists a set's elements"
        )
    rows, columns = np.nonzero(np.asarray(array))
    return SetSystem.from_pairs(rows, columns, range(array.shape[0]), range(array.shape[1]))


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
