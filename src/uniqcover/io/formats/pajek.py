"""Pajek networks: ``*Vertices n`` and any labels, then sections of edges, lists of neighbours, or a matrix.

NetworkX is not used: it takes lists of neighbours for edges, merges nodes that share a label, and needs a line for
every node.
"""

import re
from collections.abc import Iterator

import numpy as np

from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, notice, quoted
from uniqcover.io import limits
from uniqcover.io.formats.counted import COUNT, format_fault
from uniqcover.io.formats.format import Format
from uniqcover.io.formats.graphs import node_ids
from uniqcover.io.formats.reading import NEIGHBOURHOODS, TWO_MODES, Reading
from uniqcover.io.objects.conversion import neighbourhoods
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source

_OPENING = re.compile(r"(?i)(?:\s*+(?:[%#]|/\*|\*network).*+)*+\s*+\*vertices[ \t]+[0-9]")
_VERTICES = re.compile(rf"(?i)\*vertices\s+({COUNT})(?:\s+({COUNT}))?")
_LABEL = re.compile(r'\S+\s*(?:"([^"]*)"|(\S*))')
_LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


class _Network:
    """What has been read so far. In a two-mode network, the first ``n_first`` nodes are of one mode."""

    def __init__(self, name: str, line: int, text: str) -> None:
        self.name, self.line = name, line
        if not (counts := _VERTICES.fullmatch(text)) or int(counts[2] or 0) > int(counts[1]):
            raise self.fault("the network must begin with *Vertices and their number")
        self.n_nodes, self.n_first = int(counts[1]), int(counts[2] or 0)
        self.labels: dict[int, str] = {}
        self.ends: list[int] = []
        self.section, self.cells = "*vertices", 0

    def fault(self, cause: str) -> InputError:
        return format_fault(self.name, "pajek", self.line, cause)

    def begin(self, section: str) -> None:
        due = (self.n_first or self.n_nodes) * (self.n_nodes - self.n_first)
        if self.section == "*matrix" and self.cells != due:
            raise self.fault(f"the matrix has {self.cells:,} cells, but the nodes call for {due:,}")
        self.section, self.cells = section, 0

    def add(self, text: str) -> None:
        words = text.split()
        if self.section == "*vertices":
            label = _LABEL.match(text)
            self.labels[self._node(words[0])] = (label[1] or label[2] or "") if label else ""
        elif self.section == "*matrix":
            self._add_cells(words)
        elif self.section.endswith("list"):
            for other in words[1:]:
                self._link(self._node(words[0]), self._node(other.removeprefix("-")))
        else:
            tail, head = [*words[words[0].endswith(":") :], "", ""][:2]  # "2:" names a relation.
            self._link(self._node(tail), self._node(head))

    def _add_cells(self, words: list[str]) -> None:
        for word in words:
            row, column = divmod(self.cells, max(1, self.n_nodes - self.n_first))
            self.cells += 1
            try:
                value = float(word)
            except ValueError:
                raise self.fault(f"{quoted(word, 40)} is not a number") from None
            if value:
                self._link(row, self.n_first + column)

    def _node(self, word: str) -> int:
        if not (word.isascii() and word.isdigit() and len(word) < 19 and 1 <= int(word) <= self.n_nodes):
            raise self.fault(f"there is no node {quoted(word, 40)}: they are numbered from 1 to {self.n_nodes:,}")
        return int(word) - 1

    def _link(self, tail: int, head: int) -> None:
        if self.n_first and (tail < self.n_first) == (head < self.n_first):
            raise self.fault("the edge joins two nodes of the same mode")
        self.ends += (min(tail, head), max(tail, head))

    def ids(self, start: int, stop: int) -> object:
        numbers = range(start + 1, stop + 1)
        if not any(self.labels.values()):
            return numbers
        return node_ids(self.name, list(map(str, numbers)), list(map(self.labels.get, range(start, stop))))


def read(source: Source, options: Options) -> Reading:
    """Nodes are named by their labels. Of a project file, only the network is read."""
    lines = _lines(source)
    network = _Network(source.name, *next((line for line in lines if line[1][:8].lower() != "*network"), (1, "")))
    for number, text in lines:
        network.line = number
        if not text.startswith("*"):
            network.add(text)
        elif (section := re.split(r"[\s:]", text)[0].lower()) in _LINKS:
            network.begin(section)
        elif section in ("*network", "*partition", "*vector", "*permutation", "*cluster", "*hierarchy"):
            notice(f"{source.name}: only the first network was read, which ends before line {number}")
            break
        else:
            raise network.fault(f"{quoted(section, 40)} is no section of a network")
    network.begin("")
    n_nodes, n_first = network.n_nodes, network.n_first
    limits.check_declared(source.name, n_nodes, "nodes", len(network.ends) + len(network.labels))
    tails, heads = np.array(network.ends, np.int64).reshape(-1, 2).T
    if n_first:
        system = SetSystem.from_pairs(tails, heads - n_first, network.ids(0, n_first), network.ids(n_first, n_nodes))
        return Reading(system, TWO_MODES)
    return Reading(neighbourhoods(tails, heads, network.ids(0, n_nodes)), NEIGHBOURHOODS)


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    for first, block in source.blocks():
        for number, text in enumerate(map(str.strip, block.decode().split("\n")), first):
            if text and not text.startswith(("%", "#", "/*")):
                yield number, text


FORMAT = Format(
    "pajek",
    "it is a Pajek network",
    signature=lambda source: not source.container and bool(_OPENING.match(source.sample)),
    suffixes=(".paj", ".pajek"),
    read=read,
)
