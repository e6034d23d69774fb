"""Weights and costs from tables."""

import os
import re
from typing import Any

import numpy as np

from uniqcover.base.amounts import OWNER, default_cure, with_default
from uniqcover.base.arrays import Amounts
from uniqcover.base.labels import Labels
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io.options import Options
from uniqcover.io.side_tables import data_columns, first_rows, positions_among, side_table
from uniqcover.io.tables.columns import texts
from uniqcover.io.tables.header import is_usual_name
from uniqcover.io.tables.numbers import is_number
from uniqcover.io.tables.table import Table

_NO_NUMBER = re.compile(r"nan|-?inf(inity)?|n/?a|null|none|#.*|-", re.IGNORECASE)


def amount_table(
    path: str | os.PathLike[str], kind: str, options: Options, labels: Labels | None = None
) -> tuple[Table, Any, Amounts]:
    """A table of ids and numbers, with or without a header: the table, its ids as Arrow text, and its numbers.

    Beside a default weight, ids alone will do. Each then weighs 1.
    """
    table = side_table(path, kind, options, lambda _, rows: _header(rows[0], labels))
    if not len(table):
        raise InputError(f"{table.name} holds no {kind}s; each row needs an id and a number")
    unit = OWNER[kind]
    places, named = data_columns(table), table.find(kind, kind + "s")
    if len(places) > 2 and named is not None and (owner := table.find(unit, f"{unit} id", "id")) is not None:
        places = [owner, named]
    only_ids = len(places) == 1 and kind == "weight" and labels is not None
    if only_ids and options.default_weight is not None:
        return table, table.text(places[0], required=True), np.ones(len(table))
    if len(places) != 2:
        cure = f"; to count only the elements that it lists, give {option('default_weight', 0)}" if only_ids else ""
        raise InputError(
            f"{table.name}: a table of {kind}s needs two columns, an id and a number, or columns called "
            f"{unit} and {kind}; {table.listing()}{cure}"
        )
    ids, numbers = places[::-1] if named == places[0] else places
    if labels is None and table.has_header and not any(map(is_usual_name, table.names)):
        # With no ids to compare, a first row whose number is spoilt looks just like this.
        notice(f"{table.name}: its first row was taken as a header; {table.listing()}")
    if labels is None and table.has_header and is_usual_name(table.names[0]) and is_number(table.names[-1]):
        notice(
            f"{table.name}: its first row was taken as a header; if {quoted(table.names[0])} is "
            f"{'an element' if kind == 'weight' else 'a set'}, put the header {unit},{kind} above it"
        )
    return table, table.text(ids, required=True), table.amounts(numbers, kind)


def _header(first: list[str], labels: Labels | None) -> bool | None:
    """False if the first row is data even though its number may be spoilt, so that it is not lost as a header."""
    known = labels is not None and positions_among(texts(first[:1]), labels)[0] >= 0
    if len(first) == 1:
        return not known and is_usual_name(first[0])
    if len(first) != 2 or not first[0] or is_usual_name(first[1]):
        return None
    label, number = first
    if is_usual_name(label) and is_number(number) and not known:
        return True  # A header such as "id,2020".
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
    return amounts_by_label(
        table, positions, numbers, labels, kind, options.default_weight if kind == "weight" else None
    )


def amounts_by_label(
    table: Table, positions: Any, numbers: Amounts, labels: Labels, kind: str, default: float | None = None
) -> Amounts:
    """One amount for each label, from one for each row. Rows with position -1 or a NaN say nothing."""
    owner = OWNER[kind]
    first, row = first_rows(positions, numbers, ~np.isnan(numbers.astype(np.float64, copy=False)), len(labels))
    if row is not None:
        earlier = int(first[positions[row]])
        raise InputError(
            f"{table.where(row)}: {owner} {quoted(labels[int(positions[row])])} has the {kind} {numbers[row]:.15g} "
            f"here but {numbers[earlier]:.15g} on {table.locate(earlier)}; give each {owner} one {kind}"
        )
    missing = np.flatnonzero(first == len(numbers))
    if len(missing) and default is None:
        notice(
            f"{table.name}: {len(missing):,} of {len(labels):,} {owner}s are given no {kind} and count as 1, "
            f"such as {quoted(labels[int(missing[0])])}{default_cure(kind)}"
        )
    return with_default(numbers, default)[first]
