"""An edge list. Each node's set is itself and its neighbours, whichever way the edges point."""

from dataclasses import replace
from typing import Any

import numpy as np

from uniqcover.errors import InputError
from uniqcover.instance import Instance
from uniqcover.readers.columns import encode
from uniqcover.readers.dialect import find_delimiter, sample_records
from uniqcover.readers.header import EDGE_NAMES
from uniqcover.readers.options import Options
from uniqcover.readers.reading import Reading
from uniqcover.readers.source import Source
from uniqcover.readers.table import Table
from uniqcover.readers.tables import load_table


def read(source: Source, options: Options) -> Reading:
    """The ends are the columns that the user names, or that have the usual names, or else the first two."""
    if options.delimiter is None and source.container is None and _plain_words(source):
        options = replace(options, delimiter=" ")
    table = load_table(source, options, assume_header=False)
    layout = "each node's set is itself and its neighbours"
    if not table.names:
        return Reading(Instance._from_rows([0], [], [], []), layout)
    places = _ends(table, options)
    codes, nodes = encode(*(table.text(place, required=True) for place in places))
    if table.has_header or len(table.names) > 2:
        table.remarks.append(f"edges from columns {table.label(places[0])} and {table.label(places[1])}")
    return Reading(neighbourhoods(codes[: len(table)], codes[len(table) :], nodes), layout, table.remarks)


def neighbourhoods(tails: Any, heads: Any, nodes: Any) -> Instance:
    """The closed neighbourhoods of a graph whose edges are given as positions in ``nodes``."""
    own = np.arange(len(nodes), dtype=np.int32)
    return Instance._from_pairs(np.concatenate([own, tails, heads]), np.concatenate([own, heads, tails]), nodes, nodes)


def _plain_words(source: Source) -> bool:
    """Whether tabs separate numbers only. Such files may use a space in place of a tab further on."""
    if find_delimiter(source) != "\t":
        return False
    return all(cell.isdigit() for _, cells in sample_records(source, "\t") for cell in cells)


def _ends(table: Table, options: Options) -> tuple[int, int]:
    if len(table.names) < 2:
        raise InputError(f"{table.name} has one column, but an edge needs two nodes; check --format and --delimiter")
    if options.set_column is not None or options.element_column is not None:
        from uniqcover.readers.pairs import choose_columns

        tail, head = choose_columns(table, options)
        return tail or 0, head
    for names in EDGE_NAMES:
        first, second = map(table.find, names)
        if first is not None and second is not None:
            return first, second
    return (1, 2) if len(table.names) > 2 and not table.names[0] else (0, 1)
