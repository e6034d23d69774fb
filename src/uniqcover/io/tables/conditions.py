"""Which cells of a table hold given values, and which rows meet the conditions of ``where``."""

import operator
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from uniqcover.base.arrays import Flags
from uniqcover.base.labels import Labels
from uniqcover.base.phrases import counted
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io.criteria import Condition, listed
from uniqcover.io.tables.columns import encode
from uniqcover.io.tables.table import Table

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_DECIMAL = re.compile(r"-?[0-9]+\.[0-9]*")
_MOST_EXAMPLES = 6


def value_key(text: str) -> str:
    """What a cell and a value of the user's must share to be equal: case and spacing aside, and 1.0 being 1."""
    folded = " ".join(unicodedata.normalize("NFKC", text).split()).casefold()
    return folded.rstrip("0").rstrip(".") if _DECIMAL.fullmatch(folded) else folded


def holding(table: Table, place: int, values: Iterable[str]) -> Flags:
    """Which cells of a column hold one of some values."""
    wanted, (codes, cells) = set(map(value_key, values)), encode(table.text(place))
    return np.array([value_key(cell) in wanted for cell in Labels(cells)], np.bool_)[codes]


def places_tested(table: Table, conditions: Iterable[Condition]) -> set[int]:
    """The columns that conditions name. They describe the rows, and are data only if nothing else can be."""
    return {table.column(condition.column, "where") for condition in conditions}


def meeting(table: Table, condition: Condition) -> Flags:
    """Which rows meet a condition. A row without a number meets no comparison with one."""
    place = table.column(condition.column, "where")
    if condition.operator not in _ORDERS:
        return holding(table, place, {condition.value, *listed(condition.value)}) == (condition.operator == "=")
    try:
        limit = float(condition.value)
    except ValueError:
        raise InputError(
            f"{option('where', str(condition))} compares with {quoted(condition.value)}, which is no number; for "
            "words, list those to keep after ="
        ) from None
    return _ORDERS[condition.operator](table.numbers(place, required=False, no_answer=True), limit)


def filtered(parts: Iterable[Table], conditions: Sequence[Condition], whole: bool = True) -> Iterator[Table]:
    """The parts of a table without the rows that fail a condition. To keep no row at all is an error.

    The count of the rows is a remark on a table that is read ``whole``, and else a notice.
    """
    if not conditions:
        yield from parts
        return
    rows = kept = 0
    remarks: list[str] | None = None
    unmet: dict[Condition, str] = {}
    for table in parts:
        met = {condition: meeting(table, condition) for condition in conditions}
        if not rows:
            unmet = {condition: _examples(table, condition) for condition in conditions}
        unmet = {condition: seen for condition, seen in unmet.items() if not met[condition].any()}
        wanted = np.logical_and.reduce(list(met.values()))
        rows, kept, remarks = rows + len(table), kept + int(wanted.sum()), table.remarks if remarks is None else remarks
        yield table.only_rows(wanted)
    if remarks is None or not rows:
        return
    if not kept:
        asked = " and ".join(option("where", str(condition)) for condition in unmet or conditions)
        raise InputError("; ".join([f"{table.name}: no row meets {asked}", *unmet.values()]))
    count = f"{kept:,} of {counted(rows, 'row')} kept, where {' and '.join(map(str, conditions))}"
    if whole:
        remarks.append(count)
    else:
        notice(f"{table.name}: {count}")


def rows_where(table: Table, conditions: Sequence[Condition]) -> Table:
    """The same for a table in one part."""
    (table,) = filtered([table], conditions)
    return table


def _examples(table: Table, condition: Condition) -> str:
    place = table.column(condition.column, "where")
    seen = [quoted(cell, 30) for cell in Labels(encode(table.text(place))[1])[:_MOST_EXAMPLES] if cell]
    return f"column {table.label(place)} {'holds values such as ' + ', '.join(seen) if seen else 'is empty'}"
