"""DIMACS graphs: ``p PROBLEM nodes edges``, then ``e u v`` or ``a u v`` for each edge. Comments begin with c."""

import re

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.masks import first_where
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io import limits
from uniqcover.io.formats import counted
from uniqcover.io.formats.counted import COUNT, CountedFile
from uniqcover.io.formats.format import Format
from uniqcover.io.formats.reading import NEIGHBOURHOODS, Reading
from uniqcover.io.objects.conversion import neighbourhoods
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source
from uniqcover.io.tables.columns import matching
from uniqcover.io.tables.rows import CellRows

COMMENT = "[c%#]"
_PROBLEM_LINE = re.compile(rf"(?:\s*+{COMMENT}.*+)*+\s*+p[ \t]+([A-Za-z][\w-]*)(?:[ \t]+{COUNT}){{2,4}}[ \t]*(?:\n|\Z)")
_GRAPHS = ("edge", "edges", "col", "clq", "graph")
"""Problems in which ``n node value`` is a node's weight."""
_NETWORKS = ("sp", "max", "min", "asn", "mat")
_FORMULAS = ("cnf", "wcnf")


def problem_of(source: Source) -> tuple[str, str]:
    """The problem that a file's p line names and the next line that is no comment. Either may be empty."""
    if source.container or not (found := _PROBLEM_LINE.match(source.sample)):
        return "", ""
    following = re.match(rf"(?:\s*+{COMMENT}.*+)*+\s*+(.*)", source.sample[found.end() :])
    return found[1].lower(), following[1] if following else ""


def declared(file: CountedFile) -> tuple[str, int, int]:
    """The problem and the two counts on the p line."""
    problem = "".join(file.header[1:2]).lower()
    if problem in _FORMULAS:
        raise InputError(
            f"{file.name} is a DIMACS formula, not a graph; to read its clauses as sets, remove the c and p lines and "
            f"each final 0, and give {option('format', 'lines')}"
        )
    words = file.header[2:] if file.header[:1] == ["p"] else []
    n_nodes, n_edges = file.counts(words, 2, 2, "p, the problem, and the numbers of nodes and edges")
    return problem, n_nodes, n_edges


def read(source: Source, options: Options) -> Reading:
    """Nodes are numbered from 1, and those without an edge count too."""
    file = CountedFile(source, "dimacs", COMMENT)
    problem, n_nodes, n_edges = declared(file)
    rows = CellRows.join(file.blocks)
    tags = rows.column(0)
    if (row := first_where(~matching(tags, "^[eanvdx]$"))) is not None:
        raise file.fault(f"the line begins with {quoted(tags[row].as_py(), 40)}, not with e, a or n", rows.lines[row])
    edges = rows.chosen(matching(tags, "[ea]"))
    file.check_widths(edges, edges.sizes >= 3, "an edge has a letter and two nodes")
    system = graph(file, edges, 1, n_nodes, n_edges)
    remarks = ["edge values ignored"] if (edges.sizes > 3).any() else []
    nodes = rows.chosen(matching(tags, "n"))
    if len(nodes.sizes) and problem in _GRAPHS:
        file.check_widths(nodes, nodes.sizes == 3, "n, a node and its weight must stand")
        amounts = file.amounts(counted.column(nodes, 2), "node's weight")
        weights, weighed = np.ones(n_nodes, amounts.dtype), file.positions(counted.column(nodes, 1), n_nodes, "node")
        weights[weighed] = amounts
        if len(faulty := nodes.lines[weights[weighed] != amounts]):
            raise file.fault("the node is given another weight further on", faulty[0])
        system, remarks = system.replace(weights=weights), [*remarks, "with the nodes' weights"]
    return Reading(system, NEIGHBOURHOODS, remarks)


def graph(file: CountedFile, edges: CellRows, lead: int, n_nodes: int, n_edges: int) -> SetSystem:
    """The neighbourhoods, given a row for each edge with its ends after ``lead`` cells."""
    tails, heads = (file.positions(counted.column(edges, lead + end), n_nodes, "node") for end in (0, 1))
    if n_edges != len(tails):
        distinct = _distinct_edges(tails, heads)
        # Published files list each edge once or from both ends, and count either way.
        if n_edges == 2 * distinct == 2 * len(tails) and file.form == "dimacs":
            notice(f"{file.name}: the header declares {n_edges:,} edges, which was taken to count each of them twice")
        elif n_edges != distinct:
            file.check_count(n_edges, len(tails), "edges")
    limits.check_declared(file.name, n_nodes, "nodes", len(tails))
    return neighbourhoods(tails, heads, range(1, n_nodes + 1))


def _distinct_edges(tails: Longs, heads: Longs) -> int:
    return len(np.unique(np.minimum(tails, heads) << 32 | np.maximum(tails, heads)))


def _signature(source: Source) -> bool:
    problem, following = problem_of(source)
    if problem in _FORMULAS or re.match(r"[ea]\s+[0-9]+\s+[0-9]", following):
        return True
    return problem in (*_GRAPHS, *_NETWORKS) and not following[:1].isdigit()


FORMAT = Format("dimacs", "it is a DIMACS graph", signature=_signature, suffixes=(".dimacs", ".col", ".clq"), read=read)
