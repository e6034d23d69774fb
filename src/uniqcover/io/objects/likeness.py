"""Recognising a matrix or a table that was handed over as if its rows or columns were sets."""

from collections.abc import Iterable, Mapping
from numbers import Number
from typing import Any

import numpy as np

from uniqcover.errors import InputError, notice, quoted

_MARKS = frozenset({0, 1})
_MOST_COLUMNS = 1000
"""A mapping with more keys than this is not examined as the columns of a table."""
_LEAST_SUSPICIOUS_LENGTH = 5
"""Two shorter lists of one length and with repeats are common enough as sets."""
_LEAST_DIMENSIONS = 3
"""Shorter lists of fractions are not taken for vectors."""

TABLE_CURE = (
    "pass the table itself, such as pandas.DataFrame(data), through uniqcover.read(table, set_column=..., "
    "element_column=...) if its columns need naming"
)
NUMBERS_CURE = (
    "pass a matrix of true and false, such as `scores >= 0.8`, or `vectors @ vectors.T >= 0.8` for embeddings"
)
MATRIX_CURE = (
    "pass numpy.array(rows) for a matrix with a row for each set, or {id: numpy.array(row, bool), ...} to name the "
    "sets; if 0 and 1 are the elements, pass each as set(row)"
)


def are_marks(values: Any) -> bool:
    """Whether ``values`` is a list or a tuple of nothing but 0 and 1, or false and true."""
    try:
        return isinstance(values, list | tuple) and _MARKS.issuperset(values)
    except TypeError:
        return False


def is_matrix_row(values: Any) -> bool:
    """Whether marks are unlike a set of 0 and 1: they repeat, or they are false and true."""
    if not are_marks(values) or len(values) < 2:
        return False
    return len(set(values)) < len(values) or isinstance(values[0], bool | np.bool_)


class Likeness:
    """Is shown each set in turn, in fixed memory. One set that does not fit a pattern rules that pattern out."""

    def __init__(self) -> None:
        self._count = 0
        self._width: int | None = None
        self._marks = self._records = self._same_fields = True
        self._matrix_row = self._valued = False
        self._dimensions: int | None = None
        """The length of every set, while each is a vector of fractions. Else 0."""
        self._fields: dict[Any, bool] = {}
        """The keys that all sets have, each with whether it has held text or a list."""

    def see(self, elements: Any) -> None:
        self._count += 1
        if self._marks:
            self._marks = are_marks(elements) and self._width in (None, len(elements))
            if self._marks:
                self._width = len(elements)
                self._matrix_row = self._matrix_row or is_matrix_row(elements)
        if self._dimensions != 0:
            length = len(elements) if _is_vector(elements) else 0
            self._dimensions = length if self._dimensions in (None, length) else 0
        if self._records:
            self._records = isinstance(elements, Mapping)
            if self._records:
                self._see_record(elements)

    def _see_record(self, record: Mapping[Any, Any]) -> None:
        known = dict.fromkeys(record, False) if self._count == 1 else self._fields
        self._same_fields = self._same_fields and known.keys() == record.keys()
        self._valued = self._valued or not are_marks(list(record.values()))
        self._fields = {
            key: worded or (isinstance(record[key], Iterable) and not isinstance(record[key], Mapping))
            for key, worded in known.items()
            if key in record
        }
        self._records = bool(self._fields)

    @property
    def doubt(self) -> str | None:
        """Why the sets seen so far seem to be something else, with the cure."""
        if self._marks and self._matrix_row:
            return f"every set lists {self._width:,} values that are all 0 or 1, as in a matrix; {MATRIX_CURE}"
        alike = self._count > 1 and self._same_fields and self._valued
        if self._records and (alike or any(self._fields.values())):
            return (
                f"every set is a mapping with the keys {quoted(list(self._fields))}, as in a table; {TABLE_CURE}; "
                "if the keys are the elements, pass each as set(mapping)"
            )
        return None

    def check(self, shared: bool = True) -> None:
        """Fractions can be elements, as frequencies are. So vectors are refused only if no number is ``shared``."""
        if self.doubt:
            raise InputError(self.doubt)
        if self._dimensions and self._count > 1:
            message = (
                f"every set lists {self._dimensions:,} numbers with fractions, as embeddings or scores do; "
                f"{NUMBERS_CURE}; if the numbers are the elements, pass each as set(row)"
            )
            if not shared:
                raise InputError(message)
            notice(message)


def _is_vector(values: Any) -> bool:
    if not isinstance(values, list | tuple) or len(values) < _LEAST_DIMENSIONS:
        return False
    return all(isinstance(x, float | np.floating) for x in values) and not all(float(x).is_integer() for x in values)


def check_columns(data: Mapping[Any, Any]) -> None:
    """Refuse a mapping of column name to cells, such as ``frame.to_dict("list")``."""
    if not 2 <= len(data) <= _MOST_COLUMNS or not all(isinstance(name, str) for name in data):
        return
    if not all(isinstance(cells, list | tuple) or getattr(cells, "ndim", 0) == 1 for cells in data.values()):
        return
    lengths = set(map(len, data.values()))
    if len(lengths) > 1 or (length := lengths.pop()) < 2:
        return
    from uniqcover.io.tables.header import ELEMENT_NAMES, SET_NAMES, is_id_name
    from uniqcover.io.tables.table import name_key

    others = {name: cells for name, cells in data.items() if not are_marks(_listed(cells))}
    if not others:
        return
    kinds = {
        name: _kind(cells[0] if isinstance(cells, list | tuple) else next(iter(cells)))
        for name, cells in others.items()
    }
    keys = set(map(name_key, data))
    named = all(keys & set(map(name_key, names)) for names in (SET_NAMES, ELEMENT_NAMES))
    labelled = any(kind == "text" or is_id_name(name) for name, kind in kinds.items())
    marked = any(is_matrix_row(_listed(cells)) for name, cells in data.items() if name not in others)
    mixed = len(set(kinds.values())) > 1
    repeats = (mixed or len(data) == 2) and any(_repeats(_listed(cells)) for cells in others.values())
    message = (
        f"the data looks like the columns {quoted(list(data))} of a table; {TABLE_CURE}; if each column is a set, "
        "pass it as set(column)"
    )
    if (labelled and marked) or (mixed and (repeats or "list" in kinds.values())) or (named and (repeats or mixed)):
        raise InputError(message)
    if repeats and length >= _LEAST_SUSPICIOUS_LENGTH:
        notice(message)


def _listed(cells: Any) -> Any:
    return cells.tolist() if hasattr(cells, "tolist") else cells


def _kind(cell: Any) -> str:
    if isinstance(cell, list | set | np.ndarray):
        return "list"
    return "text" if isinstance(cell, str) else "number" if isinstance(cell, Number) else "other"


def _repeats(cells: Any) -> bool:
    try:
        return len(set(cells)) < len(cells)
    except TypeError:
        return False
