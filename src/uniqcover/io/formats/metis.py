"""METIS graphs: ``nodes edges [fmt [ncon]]``, then a line of neighbours for each node.

The digits of fmt say whether a line begins with a size, whether ncon weights follow, and whether each neighbour has
an edge weight after it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.errors import notice
from uniqcover.io.formats import counted
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.counted import CountedFile, Lists
from uniqcover.io.formats.format import Format
from uniqcover.io.formats.reading import NEIGHBOURHOODS, Reading
from uniqcover.io.options import Options
from uniqcover.io.source.input import CHUNK_SIZE, Source
from uniqcover.io.tables.columns import offsets_of

_CODES = (0, 1, 10, 11, 100, 101, 110, 111)
_SHARED_SUFFIXES = (".graph", ".mgraph")
"""Other formats use these too, so they count only above a line of counts."""
_LEAST_EDGES = 3
"""Edges that must be listed from both ends before a file is taken for METIS. Fewer would fit by chance."""


class _Header(NamedTuple):
    """``lead`` numbers, of which the last are weights, begin each line. A neighbour takes ``step`` numbers."""

    n_nodes: int
    n_edges: int
    n_weights: int
    lead: int
    step: int


def _header(counts: list[int]) -> _Header | None:
    n_nodes, n_edges, code, ncon = [*counts, 0, 0, 0, 0][:4]
    weighted = code // 10 % 10
    if not counts or code not in _CODES or (ncon > 1 and not weighted):
        return None
    n_weights = weighted * max(ncon, 1)
    return _Header(n_nodes, n_edges, n_weights, code // 100 + n_weights, 1 + code % 10)


def read(source: Source, options: Options) -> Reading:
    """Nodes are numbered from 1, and their first weights weigh the elements."""
    file, header = _opened(source, CHUNK_SIZE)
    system, _ = counted.joined(source.name, _neighbourhoods(file, header), header.n_nodes)
    if header.n_weights > 1:
        notice(f"{source.name}: each node has {header.n_weights:,} weights, and only the first was used")
    remarks = ["with the nodes' weights"] if header.n_weights else []
    if header.step > 1:
        remarks.append("edge weights ignored")
    return Reading(system, NEIGHBOURHOODS, remarks)


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """A line is a whole neighbourhood, because each edge is listed from both ends."""
    file, header = _opened(source, state.block_size)
    if header.n_weights and not state.options.transpose:  # Transposing drops the weights, and changes no set.
        raise counted.weighted_stream(source.name)
    return counted.streamed(state, _neighbourhoods(file, header))


def _opened(source: Source, size: int) -> tuple[CountedFile, _Header]:
    file = CountedFile(source, "metis", "[%#]", size, blanks=True)
    header = _header(file.counts(file.header, 2, 4, "the numbers of nodes and edges, then any fmt and ncon"))
    if header is None:
        raise file.fault("fmt must be up to three digits that are 0 or 1, and ncon needs a fmt with node weights")
    return file, header


def _neighbourhoods(file: CountedFile, header: _Header) -> Iterator[Lists]:
    n_nodes, n_edges, n_weights, lead, step = header
    done = n_ends = n_loops = imbalance = 0
    for block in file.blocks:
        rows = block.between(0, n_nodes - done)
        if len(faulty := block.lines[len(rows.lines) :][block.sizes[len(rows.lines) :] > 0]):
            raise file.fault(f"more lines follow the {n_nodes:,} nodes that the header declares", faulty[0])
        expected = f"a node has {lead:,} of its own and then {step} for each neighbour"
        file.check_widths(rows, (rows.sizes >= lead) & ((rows.sizes - lead) % step == 0), expected)
        places = rows.places() - lead
        listed = rows.only((places >= 0) & (places % step == 0))
        heads, nodes = file.positions(listed, n_nodes, "node"), done + np.arange(len(rows.sizes))
        tails = np.repeat(nodes, listed.sizes)
        done, n_ends, n_loops = done + len(nodes), n_ends + len(heads), n_loops + int((tails == heads).sum())
        imbalance += _checksum(tails, heads) - _checksum(heads, tails)
        weights = file.amounts(counted.column(rows, lead - n_weights), "node's weight") if n_weights else None
        yield Lists(listed.sizes + 1, np.insert(heads, offsets_of(listed.sizes)[:-1], nodes), weights)
    file.check_count(n_nodes, done, "nodes")
    if 2 * n_edges not in (n_ends, n_ends + n_loops):
        raise file.fault(f"the header declares {n_edges:,} edges, which have two ends each, but {n_ends:,} are listed")
    if imbalance % 2**64:
        raise file.fault("some edge is listed from only one of its ends")


def _checksum(tails: Longs, heads: Longs) -> int:
    """A sum of hashes of the arcs, so that a stream can compare them with their reverses without keeping any."""
    keys = (tails << 32 | heads).astype(np.uint64)
    for _ in range(3):
        keys *= np.uint64(0x9E3779B97F4A7C15)
        keys ^= keys >> np.uint64(29)
    return int(keys.sum())


def _evidence(source: Source) -> tuple[int, bool] | None:
    """If the lines fit the header: how many edges are seen from both ends (0 if one is not), and if the count fits."""
    header = _header(counted.first_counts(source))
    if header is None or (rows := counted.sample_numbers(source, header.n_nodes)) is None:
        return None
    if any(rows[header.n_nodes :]) or (source.complete and len(rows) < header.n_nodes):
        return None
    rows = rows[: header.n_nodes]
    if any(len(row) < header.lead or (len(row) - header.lead) % header.step for row in rows):
        return None
    arcs = [(node, other) for node, row in enumerate(rows, 1) for other in row[header.lead :: header.step]]
    if not arcs or not all(1 <= other <= header.n_nodes for _, other in arcs):
        return None
    seen = {(node, other) for node, other in arcs if node != other <= len(rows)}
    mutual = len(seen) // 2 if all((other, node) in seen for node, other in seen) else 0
    if source.complete:
        return mutual, len(arcs) == 2 * header.n_edges
    return mutual, len(arcs) <= 2 * header.n_edges and (mutual > 0 or not seen)


def _sniff(source: Source) -> bool:
    if source.suffix in _SHARED_SUFFIXES and counted.first_counts(source):
        return True
    mutual, counts_fit = _evidence(source) or (0, False)
    return counts_fit and mutual >= (1 if source.sample.startswith("%") else _LEAST_EDGES)


def _resembles(source: Source) -> bool:
    mutual, counts_fit = _evidence(source) or (0, False)
    return mutual >= _LEAST_EDGES or (counts_fit and (mutual > 0 or not source.complete))


FORMAT = Format(
    "metis",
    "it is a METIS graph",
    NEIGHBOURHOODS,
    suffixes=(".metis",),
    sniff=_sniff,
    resembles=_resembles,
    batches=batches,
    read=read,
    transposable=True,
)
