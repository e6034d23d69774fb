"""G-set graphs for Max Cut: the node and edge counts, then ``u v weight`` on each line."""

import numpy as np

from uniqcover.base.masks import first_where
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import notice
from uniqcover.io import limits
from uniqcover.io.formats.format import Format
from uniqcover.io.formats.reading import Reading
from uniqcover.io.formats.tokens import Tokens, number_sample
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source


def read(source: Source, options: Options) -> Reading:
    """Nodes are sets and edges are elements, both numbered from 1, so an edge is covered once when it is cut."""
    tokens = Tokens.of(source, "gset")
    n_nodes, n_edges = tokens.count(0, "the number of nodes"), tokens.count(1, "the number of edges")
    sizes = tokens.rows.sizes
    if sizes[0] != 2:
        raise tokens.fault(0, "the first line must hold only the numbers of nodes and edges")
    width = 2 if len(sizes) > 1 and sizes[1] == 2 else 3
    if (row := first_where(sizes[1:] != width)) is not None:
        raise tokens.fault(2 + row * width, f"{sizes[row + 1]:,} numbers where an edge has {width}")
    if len(sizes) - 1 != n_edges:
        raise tokens.fault(1, f"{n_edges:,} edges are declared but {len(sizes) - 1:,} follow")
    limits.check_declared(source.name, n_nodes, "nodes", n_edges)
    starts = 2 + width * np.arange(n_edges)
    tails, heads = (tokens.positions(starts + end, n_nodes, "node") for end in (0, 1))
    edges = np.flatnonzero(tails != heads)
    if len(edges) < n_edges:
        notice(
            f"{source.name}: {n_edges - len(edges):,} of the edges are loops, which no cut holds; they are in no set"
        )
    nodes = np.concatenate([tails[edges], heads[edges]])
    system = SetSystem.from_pairs(nodes, np.tile(edges, 2), range(1, n_nodes + 1), range(1, n_edges + 1))
    if width == 3 and ((weights := tokens.amounts(starts + 2, "edge's weight")) != 1).any():
        system = system.replace(weights=weights)
    return Reading(system, "nodes are sets and edges are elements")


def _resembles(source: Source) -> bool:
    if (sample := number_sample(source)) is None:
        return False
    (counts, *edges), (n_nodes, n_edges) = sample.rows, sample.numbers[:2]
    fit = all(len(edge) == 3 and all(1 <= float(end) <= n_nodes for end in edge[:2]) for edge in edges)
    return len(counts) == 2 and fit and (len(edges) == n_edges or (sample.open_ended and len(edges) < n_edges))


FORMAT = Format("gset", "it is a G-set graph for Max Cut", suffixes=(".gset",), resembles=_resembles, read=read)
