"""hMETIS hypergraphs: ``hyperedges nodes [fmt]``, then a line of nodes for each hyperedge.

With fmt 1 or 11 each such line begins with a weight. With fmt 10 or 11 a line with each node's weight follows.
"""

from collections.abc import Iterator

import numpy as np

from uniqcover.errors import InputError, option
from uniqcover.io.formats import counted
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.counted import CountedFile, Lists
from uniqcover.io.formats.format import Format
from uniqcover.io.formats.reading import HYPEREDGES, Reading
from uniqcover.io.options import Options
from uniqcover.io.source.input import CHUNK_SIZE, Source

_CODES = (0, 1, 10, 11)
_LEAST_HYPEREDGES = 10
"""From this many on, counts that fit are no coincidence. With fewer and no other sign, the user is asked."""


def read(source: Source, options: Options) -> Reading:
    """Node weights weigh the elements, and hyperedge weights are the file's costs."""
    file, n_edges, n_nodes, code = _opened(source, options, CHUNK_SIZE)
    system, costs = counted.joined(source.name, _hyperedges(file, n_edges, n_nodes, code), n_nodes)
    remarks = ["with the nodes' weights"] if code >= 10 else []
    if costs is not None and not options.file_costs:
        remarks.append("hyperedge weights ignored")
    return Reading(system, HYPEREDGES, remarks, costs=costs)


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """Hyperedges are numbered from 1."""
    file, n_edges, n_nodes, code = _opened(source, state.options, state.block_size)
    if code >= 10:
        raise counted.weighted_stream(source.name)
    return counted.streamed(state, _hyperedges(file, n_edges, n_nodes, code))


def _opened(source: Source, options: Options, size: int) -> tuple[CountedFile, int, int, int]:
    file = CountedFile(source, "hmetis", "[%#]", size)
    counts = file.counts(file.header, 2, 3, "the numbers of hyperedges and nodes, then any fmt")
    n_edges, n_nodes, code = [*counts, 0][:3]
    if code not in _CODES:
        raise file.fault(f"fmt is {code}, but it must be 0, 1, 10 or 11")
    if options.file_costs and not code % 10:
        raise InputError(
            f"{source.name} gives its hyperedges no weights to use as costs; leave out {option('file_costs')}"
        )
    return file, n_edges, n_nodes, code


def _hyperedges(file: CountedFile, n_edges: int, n_nodes: int, code: int) -> Iterator[Lists]:
    done = 0
    for block in file.blocks:
        cut = max(0, n_edges - done) if code >= 10 else len(block.sizes)
        rows, weights = block.between(0, cut), block.between(cut)
        done, costs = done + len(block.sizes), None
        if code % 10:
            costs = file.amounts(counted.column(rows, 0), "hyperedge's weight")
            rows = rows.only(rows.places() > 0)
        file.check_widths(weights, weights.sizes == 1, f"a node's weight must follow the {n_edges:,} hyperedges")
        amounts = file.amounts(weights, "node's weight") if code >= 10 else None
        yield Lists(rows.sizes, file.positions(rows, n_nodes, "node"), amounts, costs)
    if code >= 10:
        file.check_count(n_edges + n_nodes, done, "lines of hyperedges and node weights")
    else:
        file.check_count(n_edges, done, "hyperedges")


def _sampled(source: Source) -> list[list[int]] | None:
    """The hyperedges at the start of a file, if everything there fits the header."""
    counts = counted.first_counts(source)
    n_edges, n_nodes, code = [*counts, 0, 0, 0][:3]
    due = n_edges + n_nodes * (code >= 10)
    if len(counts) not in (2, 3) or code not in _CODES or not (lines := counted.sample_numbers(source, due)):
        return None
    rows = list(filter(None, lines))
    if (source.complete and len(rows) < due) or any(len(row) > 1 for row in rows[n_edges:]):
        return None
    edges = [row[code % 10 :] for row in rows[:n_edges]]
    fit = all(edge and len(set(edge)) == len(edge) and 1 <= min(edge) <= max(edge) <= n_nodes for edge in edges)
    return edges if fit else None


def _sniff(source: Source) -> bool:
    if not (edges := _sampled(source)):
        return False
    n_edges, n_nodes, code = [*counted.first_counts(source), 0][:3]
    if code >= 10 and source.complete:
        return True
    largest, sizes = max(map(max, edges)), np.unique(list(map(len, edges)))
    # An edge list, or a graph's lists of neighbours, may stand below counts that fit as well.
    if (len(sizes) == 1 and sizes[0] <= 3 and not code) or (largest <= n_edges and largest < n_nodes):
        return False
    return source.sample.startswith("%") or n_edges >= _LEAST_HYPEREDGES


def _resembles(source: Source) -> bool:
    return len(_sampled(source) or ()) > 2


FORMAT = Format(
    "hmetis",
    "it is an hMETIS hypergraph",
    HYPEREDGES,
    suffixes=(".hgr", ".hmetis"),
    sniff=_sniff,
    resembles=_resembles,
    keywords=("file_costs",),
    batches=batches,
    read=read,
)
