"""One membership a row, grouped by set. A row without an element declares an empty set."""

import io
import itertools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from uniqcover.base.arrays import Amounts
from uniqcover.base.phrases import counted
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io.spreadsheet import inert
from uniqcover.io.tables.columns import from_numpy, texts
from uniqcover.io.writers.content import NOT_TEXT, Content, numerals

_NEEDS_QUOTES = re.compile(r'[",;|\t\n]|^[#%]')
_MARK = "\ufeff"
"""Before a formula, it makes a spreadsheet see text. Unlike an apostrophe, the reader drops it wherever it stands."""


def delimited(content: Content) -> Iterator[str]:
    """CSV or TSV, with the byte-order mark that Excel needs only when there is more than ASCII."""
    system, comma = content.system, "," if content.form == "csv" else "\t"
    names, groups = _column_names(content), content.groups or []
    content.refuse_padded()
    for owner, ids in (("set", content.set_ids), ("element", content.element_ids), ("group", groups)):
        content.refuse(owner, ids, NOT_TEXT, "one of its characters would not be read back")
    content.refuse("empty set", content.empty_sets, "^[#%]", "its row would be taken for a comment")
    _refuse_second_header(content, names)
    content.leave_out_uncovered()
    everything = [*content.set_ids, *content.element_ids, *groups]
    if formulas := [text for text in everything if inert(text) != text]:
        notice(
            f"a spreadsheet would run {counted(len(formulas), 'id')} as a formula, such as {quoted(formulas[0])}, so "
            "the invisible U+FEFF stands before each. uniqcover drops it when it reads; for other programs, write "
            "parquet or jsonl"
        )
    elements, nothing = list(map(_cell, content.element_ids)), ""
    if system.weights is not None:
        elements, nothing = list(map(comma.join, zip(elements, numerals(system.weights), strict=True))), comma
    ends = [""] * system.n_sets
    for cells in (None if system.costs is None else numerals(system.costs), groups and list(map(_cell, groups))):
        if cells:
            ends = list(map(comma.join, zip(ends, cells, strict=True)))

    def rows(label: str, members: list[str], end: str) -> str:
        start = _cell(label) + comma
        return start + f"{end}\n{start}".join(members or [nothing]) + f"{end}\n"

    header = (_MARK if formulas or not all(map(str.isascii, everything)) else "") + comma.join(names) + "\n"
    return itertools.chain([header], map(rows, content.set_ids, content.listed(elements), ends))


def parquet(content: Content) -> Iterator[bytes]:
    """Ids are strings, and the element of an empty set is null. Each batch is a row group."""
    names = _column_names(content)
    content.refuse_padded()
    content.leave_out_uncovered()
    return _row_groups(content, names)


def _column_names(content: Content) -> list[str]:
    """The header. The flags that read its columns are noted."""
    content.flags += [option(f"{kind}_column", kind) for kind in content.extras]
    if content.system.max_set_size == 1 and any(label.startswith(("[", "{")) for label in content.element_ids):
        content.flags.append(option("element_separator", "none"))  # With one row for each set, brackets pass for lists.
    return ["set", "element", *content.extras]


def _refuse_second_header(content: Content, names: list[str]) -> None:
    if {"weight", "cost"} & set(names) or "set" not in content.set_ids or "element" not in content.element_ids:
        return
    at, offsets = content.set_ids.index("set"), content.system.offsets
    if content.element_ids.index("element") in content.system.members[offsets[at] : offsets[at + 1]]:
        raise InputError(
            f"{content.form} cannot hold the element 'element' in the set 'set': its row would be taken for the "
            "header; write parquet, jsonl or hif instead"
        )


def _cell(text: str) -> str:
    guarded = text if inert(text) == text else _MARK + text
    return '"' + guarded.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else guarded


def _row_groups(content: Content, names: list[str]) -> Iterator[bytes]:
    from pyarrow.parquet import ParquetWriter

    system, sink = content.system, io.BytesIO()
    columns = {
        "set": texts(content.set_ids),
        "element": texts(content.element_ids),
        "weight": None if system.weights is None else _typed(system.weights),
        "cost": None if system.costs is None else _typed(system.costs),
        "group": None if content.groups is None else texts(content.groups),
    }
    arrays: list[Any] = [columns[name] for name in names]
    schema = pa.schema([(name, array.type) for name, array in zip(names, arrays, strict=True)])
    with ParquetWriter(sink, schema, write_page_checksum=True) as writer:
        for start, end in content.spans():
            sizes = np.diff(system.offsets[start : end + 1])
            sets = np.repeat(np.arange(start, end), np.maximum(sizes, 1))
            present, members = sizes[sets - start] > 0, np.zeros(len(sets), np.int32)
            members[present] = system.members[system.offsets[start] : system.offsets[end]]
            buffers = [pa.py_buffer(np.packbits(present, bitorder="little")), pa.py_buffer(members)]
            elements = pa.Array.from_buffers(pa.int32(), len(members), buffers)
            rows = [elements if name in ("element", "weight") else from_numpy(sets) for name in names]
            taken = [array.take(at) for array, at in zip(arrays, rows, strict=True)]
            writer.write_table(pa.Table.from_arrays(taken, schema=schema))
            yield sink.getvalue()
            sink.seek(0)  # Arrow counts the offsets itself.
            sink.truncate()
    yield sink.getvalue()


def _typed(amounts: Amounts) -> Any:
    """Whole numbers too long for a float keep their digits as integers, or failing that as text."""
    if amounts.dtype != object:
        return from_numpy(amounts)
    if all(isinstance(value, int) and value < 2**63 for value in amounts.tolist()):
        return from_numpy(amounts.astype(np.int64))
    return texts(numerals(amounts))
