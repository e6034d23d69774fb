"""An edge list. Each node's set is itself and its neighbours, whichever way the edges point."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from uniqcover.base.arrays import Longs
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, option
from uniqcover.io import samples
from uniqcover.io.formats import counted, documents, konect, mtx, npz
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.format import Format
from uniqcover.io.formats.pairs import choose_columns
from uniqcover.io.formats.reading import NEIGHBOURHOODS, Reading
from uniqcover.io.objects.conversion import neighbourhoods
from uniqcover.io.options import Options
from uniqcover.io.source.input import CHUNK_SIZE, Source
from uniqcover.io.tables.columns import TEXT, chunks_of, encode, from_numpy
from uniqcover.io.tables.dialect import sample_records
from uniqcover.io.tables.header import EDGE_NAMES
from uniqcover.io.tables.loading import load_table, table_batches
from uniqcover.io.tables.rows import CellRows, content_lines
from uniqcover.io.tables.table import Table

_SNAP_HEADER = re.compile(r"^#\s*(?:FromNodeId\s+ToNodeId|Nodes: *\d+ +Edges: *\d+)", re.MULTILINE | re.IGNORECASE)


def sniff(source: Source) -> bool:
    """Whether the file has SNAP's header, or attributes on each line as NetworkX writes them."""
    lines = source.sample_lines[: samples.PATTERN_ROWS]
    attributed = all(re.fullmatch(r"\S+\s+\S+\s+\{.*\}", line) for line in lines)
    if attributed and not all(line[0] in "{([" for line in lines):
        return not documents.is_json(source)
    return bool(_SNAP_HEADER.search(source.sample)) and not documents.is_json(source)


def read(source: Source, options: Options) -> Reading:
    """The ends are the columns that the user names, or that have the usual names, or else the first two."""
    if _is_matrix(source):
        return _from_adjacency(source, options)
    if _is_attributed(source):
        return _from_rows(CellRows.join(_attributed_rows(source, CHUNK_SIZE)), ["attributes ignored"])
    if _is_commented(source, options):
        rows = CellRows.join(_commented_rows(source, CHUNK_SIZE))
        return _from_rows(rows, ["edges from columns 1 and 2"] if (rows.sizes > 2).any() else [])
    return from_table(load_table(source, _for_table(source, options), assume_header=False), options)


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """Two rows for each edge, one for the set of each end. Transposing changes no set."""
    name, options, size = state.name, state.options, state.block_size
    if _is_matrix(source):
        raise InputError(
            f"{name}: a stream cannot read a matrix as a graph; save its edges as a list, or use `uniqcover solve`"
        )
    if _is_attributed(source) or _is_commented(source, options):
        for rows in (_attributed_rows if _is_attributed(source) else _commented_rows)(source, size):
            yield _both_ends(name, rows.column(0), rows.column(1), rows.lines)
        return
    done = 0
    for table in filter(len, table_batches(source, _for_table(source, options), assume_header=False, size=size)):
        tails, heads = (table.text(place, required=True) for place in _ends(table, options))
        yield _both_ends(name, tails, heads, done + 1 + np.arange(len(table)), table.locate)
        done += len(table)


def _both_ends(name: str, tails: Any, heads: Any, lines: Longs, locate: Callable[[int], str] | None = None) -> SetBatch:
    nodes, edges = pa.chunked_array(chunks_of(tails, heads), TEXT), np.arange(len(lines))
    ends = np.column_stack([edges, edges + len(edges)])
    names, cells = nodes.take(from_numpy(ends.ravel())), nodes.take(from_numpy(np.tile(ends, 2).ravel()))
    rows = CellRows(cells, np.full(len(names), 2, np.int64), np.repeat(lines, 2))
    at_edge = None if locate is None else lambda row: locate(row // 2)
    return SetBatch(name, rows, names, joinable=np.ones(len(names), np.bool_), locate=at_edge)


def from_table(table: Table, options: Options) -> Reading:
    """The graph in a table."""
    if not table.names:
        return Reading(SetSystem.from_rows([0], [], [], []), NEIGHBOURHOODS)
    places = _ends(table, options)
    codes, nodes = encode(*(table.text(place, required=True) for place in places))
    if table.columns[places[0]].type == table.columns[places[1]].type and table.native_names is not None:
        nodes = table.restored(places[0], nodes)
    if table.has_header or len(table.names) > 2:
        table.remarks.append(f"edges from columns {table.label(places[0])} and {table.label(places[1])}")
    return Reading(neighbourhoods(codes[: len(table)], codes[len(table) :], nodes), NEIGHBOURHOODS, table.remarks)


def _from_adjacency(source: Source, options: Options) -> Reading:
    matrix = (npz if source.container else mtx).read(source, options).system
    if matrix.n_sets != matrix.n_elements:
        raise InputError(
            f"{source.name}: the matrix is not square, so it is no graph; leave out {option('format', 'edges')}"
        )
    entries = matrix.to_sparse().tocoo()
    return Reading(
        neighbourhoods(entries.row, entries.col, matrix.set_ids), NEIGHBOURHOODS, ["from an adjacency matrix"]
    )


def _is_matrix(source: Source) -> bool:
    return source.container == "npz" or source.sample.lstrip()[:14].lower() == "%%matrixmarket"


def _from_rows(rows: CellRows, remarks: list[str]) -> Reading:
    codes, nodes = encode(rows.column(0), rows.column(1))
    tails, heads = np.split(codes, 2)
    return Reading(neighbourhoods(tails, heads, nodes), NEIGHBOURHOODS, remarks)


def _is_attributed(source: Source) -> bool:
    """Whether there are lines such as ``1 2 {'weight': 3}``, as NetworkX writes them."""
    return not source.container and bool(re.search(r"^\S+ \S+ \{.*\}$", source.sample, re.MULTILINE))


def _attributed_rows(source: Source, size: int) -> Iterator[CellRows]:
    for lines, numbers in content_lines(source, size):
        rows = CellRows.split(pc.replace_substring_regex(lines, r" \{.*\}", ""), numbers)
        if len(faulty := rows.lines[rows.sizes != 2]):
            raise InputError(f"{source.name}, line {faulty[0]}: an edge is two nodes, then any attributes in braces")
        yield rows


def _is_commented(source: Source, options: Options) -> bool:
    """Whether lines of numbers stand below comments that begin with %. Such a comment may be as wide as an edge."""
    if source.container or options.delimiter or options.named_columns or options.header:
        return False
    lines = [line for line in source.sample_lines[: samples.PATTERN_ROWS] if not line.startswith("%")]
    return source.sample.startswith("%") and all(re.fullmatch(r"[0-9]+\s[-+.eE0-9\s]+", line) for line in lines)


def _commented_rows(source: Source, size: int) -> Iterator[CellRows]:
    konect.check_one_mode(source)
    for block in source.blocks(size):
        rows = counted.split_block(*block, "[%#]")
        if len(faulty := rows.lines[rows.sizes < 2]):
            raise InputError(f"{source.name}, line {faulty[0]}: an edge needs two nodes")
        yield rows


def _for_table(source: Source, options: Options) -> Options:
    spaced = options.delimiter is None and source.container is None and _plain_words(source)
    return replace(options, delimiter=" ") if spaced else options


def _plain_words(source: Source) -> bool:
    """Whether tabs separate numbers only. Such files may use a space in place of a tab further on."""
    return "\t" in source.sample and all(cell.isdigit() for _, cells in sample_records(source, " ") for cell in cells)


def _ends(table: Table, options: Options) -> tuple[int, int]:
    if len(table.names) < 2:
        raise InputError(
            f"{table.name} has one column, but an edge needs two nodes; check {option('format')} and "
            f"{option('delimiter')}"
        )
    if options.set_column is not None or options.element_column is not None:
        tail, head = choose_columns(table, options)
        return tail or 0, head
    for names in EDGE_NAMES:
        first, second = map(table.find, names)
        if first is not None and second is not None:
            return first, second
    return (1, 2) if len(table.names) > 2 and not table.names[0] else (0, 1)


FORMAT = Format(
    "edges",
    "each row is an edge of a graph",
    NEIGHBOURHOODS,
    suffixes=(".edges", ".edgelist"),
    sniff=sniff,
    keywords=("set_column", "element_column"),
    batches=batches,
    read=read,
    from_table=from_table,
    transposable=True,
)
