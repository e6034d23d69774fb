"""PACE challenge files: ``p PROBLEM nodes edges``, then the nodes of an edge or a hyperedge on each line."""

import re
from collections.abc import Iterator

from uniqcover.errors import InputError
from uniqcover.io.formats import counted, dimacs
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.counted import CountedFile, Lists
from uniqcover.io.formats.format import Format
from uniqcover.io.formats.reading import HYPEREDGES, NEIGHBOURHOODS, Reading
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source
from uniqcover.io.tables.rows import CellRows

_GRAPHS = ("ds", "tw", "td", "tdp", "tww", "cep", "vc")
_HYPERGRAPHS = {"hs": 0, "htd": 1}
"""Hitting set and hypertree width, with how many numbers stand before a hyperedge's nodes."""


def read(source: Source, options: Options) -> Reading:
    """The problem on the p line says whether the file is a graph or a hypergraph."""
    file = CountedFile(source, "pace", dimacs.COMMENT)
    problem, n_nodes, n_edges = dimacs.declared(file)
    if problem in _HYPERGRAPHS:
        return Reading(counted.joined(source.name, _hyperedges(file), n_nodes)[0], HYPEREDGES)
    edges = CellRows.join(file.blocks)
    file.check_widths(edges, edges.sizes == 2, "an edge has two nodes")
    return Reading(dimacs.graph(file, edges, 0, n_nodes, n_edges), NEIGHBOURHOODS)


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """Only a hypergraph lists a set at a time."""
    file = CountedFile(source, "pace", dimacs.COMMENT, state.block_size)
    if dimacs.declared(file)[0] not in _HYPERGRAPHS:
        raise InputError(f"{source.name} lists a graph's edges, which cannot be streamed; use `uniqcover solve`")
    return counted.streamed(state, _hyperedges(file))


def _hyperedges(file: CountedFile) -> Iterator[Lists]:
    problem, n_nodes, n_edges = dimacs.declared(file)
    done = 0
    for rows in file.blocks:
        if _HYPERGRAPHS[problem]:
            rows = rows.only(rows.places() > 0)
        done += len(rows.sizes)
        yield Lists(rows.sizes, file.positions(rows, n_nodes, "node"))
    file.check_count(n_edges, done, "hyperedges")


def _signature(source: Source) -> bool:
    problem, following = dimacs.problem_of(source)
    return problem in (*_GRAPHS, *_HYPERGRAPHS) or bool(re.fullmatch(r"[0-9]+\s+[0-9]+\s*", following))


FORMAT = Format(
    "pace",
    "it is a graph or a hypergraph of the PACE challenge",
    HYPEREDGES,
    signature=_signature,
    suffixes=(".gr",),
    batches=batches,
    read=read,
)
