"""Weights and costs from tables."""

import os
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.arrays import Amounts, Longs
from uniqcover.base.labels import Labels
from uniqcover.errors import InputError, notice, quoted
from uniqcover.io.attributes import OWNER
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source
from uniqcover.io.tables.columns import TEXT, comparable, from_numpy, texts, to_numpy
from uniqcover.io.tables.header import Record, is_usual_name, table_start
from uniqcover.io.tables.loading import first_records, load_table
from uniqcover.io.tables.numbers import is_number
from uniqcover.io.tables.table import Table
from uniqcover.io.tables.workbook import open_sheet

_NO_NUMBER = re.compile(r"nan|-?inf(inity)?|n/?a|null|none|#.*|-", re.IGNORECASE)


def amount_table(
    path: str | os.PathLike[str], kind: str, options: Options, labels: Labels | None = None
) -> tuple[Table, Any, Amounts]:
    """A table of ids and numbers, with or without a header: the table, its ids as Arrow text, and its numbers."""
    with Source(path, encoding=options.encoding, whole=True, beside=True) as source:
        if source.container == "workbook":
            open_sheet(source, options, usual=kind)
        if source.container not in ("parquet", "spss") and options.header is None:
            options = replace(options, header=_header(first_records(source, options), labels))
        table = load_table(source, options, assume_header=False)
    if not len(table):
        raise InputError(f"{table.name} holds no {kind}s; each row needs an id and a number")
    places = list(range(len(table.names)))
    if len(places) == 3:
        places = [place for place in places if table.names[place] != ""]
    named = table.find(kind, kind + "s")
    if (
        len(places) > 2
        and named is not None
        and (owner := table.find(OWNER[kind], OWNER[kind] + " id", "id")) is not None
    ):
        places = [owner, named]
    if len(places) != 2:
        raise InputError(
            f"{table.name}: a table of {kind}s needs two columns, an id and a number, or columns called "
            f"{OWNER[kind]} and {kind}; {table.listing()}"
        )
    ids, numbers = places[::-1] if named == places[0] else places
    if labels is None and table.has_header and not any(map(is_usual_name, table.names)):
        # With no ids to compare, a first row whose number is spoilt looks just like this.
        notice(f"{table.name}: its first row was taken as a header; {table.listing()}")
    if labels is None and table.has_header and is_usual_name(table.names[0]) and is_number(table.names[-1]):
        notice(
            f"{table.name}: its first row was taken as a header; if {quoted(table.names[0])} is "
            f"{'an element' if kind == 'weight' else 'a set'}, put the header {OWNER[kind]},{kind} above it"
        )
    return table, table.text(ids, required=True), table.amounts(numbers, kind)


def _header(top: list[Record], labels: Labels | None) -> bool | None:
    """False if the first row is data even though its number may be spoilt, so that it is not lost as a header."""
    top = top[table_start(top) :]
    if not top or len(top[0][1]) != 2 or not top[0][1][0] or is_usual_name(top[0][1][1]):
        return None
    label, number = top[0][1]
    if (
        is_usual_name(label)
        and is_number(number)
        and (labels is None or positions_among(texts([label]), labels)[0] < 0)
    ):
        return True  # A header such as "id,2020".
    known = labels is not None and positions_among(texts([label]), labels)[0] >= 0
    return False if known or _NO_NUMBER.fullmatch(number) else None


def read_amounts(path: str | os.PathLike[str], labels: Labels, kind: str, options: Options) -> Amounts:
    """One weight or cost for each label."""
    table, ids, numbers = amount_table(path, kind, options, labels)
    owner, positions = OWNER[kind], positions_among(ids, labels)
    unmatched = np.flatnonzero(positions < 0)
    if len(unmatched):
        example = f"{quoted(ids[int(unmatched[0])].as_py())} ({table.locate(int(unmatched[0]))})"
        if len(unmatched) == len(ids) and len(labels):
            raise InputError(
                f"{table.name}: none of its ids, such as {example}, matches any {owner}, such as "
                f"{quoted(labels[0])}; the first column must hold the {owner}s' ids exactly as the input spells them"
            )
        notice(
            f"{table.name}: {len(unmatched):,} of {len(ids):,} ids match no {owner} and were ignored, such as {example}"
        )
    return amounts_by_label(table, positions, numbers, labels, kind)


def amounts_by_label(table: Table, positions: Any, numbers: Amounts, labels: Labels, kind: str) -> Amounts:
    """One amount for each label, from one for each row. Rows with position -1 or a NaN say nothing."""
    owner = OWNER[kind]
    rows = np.flatnonzero((positions >= 0) & ~np.isnan(numbers.astype(np.float64, copy=False)))
    first = np.full(len(labels), len(numbers))
    np.minimum.at(first, positions[rows], rows)
    result = np.append(numbers, np.ones(1, numbers.dtype))[first]
    for row in rows[result[positions[rows]] != numbers[rows]][:1]:
        earlier = int(first[positions[row]])
        raise InputError(
            f"{table.where(row)}: {owner} {quoted(labels[int(positions[row])])} has the {kind} {numbers[row]:.15g} "
            f"here but {numbers[earlier]:.15g} on {table.locate(earlier)}; give each {owner} one {kind}"
        )
    missing = np.flatnonzero(first == len(numbers))
    if len(missing):
        notice(
            f"{table.name}: {len(missing):,} of {len(labels):,} {owner}s are given no {kind} and count as 1, "
            f"such as {quoted(labels[int(missing[0])])}"
        )
    return result


def positions_among(ids: Any, labels: Labels) -> Longs:
    """Where each of some ids in Arrow text stands, or -1. Ids that are `comparable` find each other."""
    known = labels.stored
    if isinstance(known, range):
        known = np.arange(known.start, known.stop, known.step)
    if isinstance(known, np.ndarray) and known.dtype.kind in "iu":
        known = from_numpy(known).cast(TEXT)
    if isinstance(known, list) and all(isinstance(label, str) for label in known):
        known = texts(known)
    if not (isinstance(known, pa.Array) and known.type == TEXT):
        return labels.positions(ids.to_pylist())
    found = pc.index_in(comparable(ids), value_set=comparable(known))
    return np.where(to_numpy(found.is_null()), -1, to_numpy(found)).astype(np.int64)
