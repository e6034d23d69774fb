"""GraphML, read by NetworkX."""

import re
from typing import Any
from xml.etree import ElementTree

from uniqcover.errors import InputError, quoted
from uniqcover.io.formats import graphs
from uniqcover.io.formats.format import Format
from uniqcover.io.formats.reading import Reading
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source

_OPENING = re.compile(r"(?s)(?:\s*+(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*+>))*+\s*+<(?:\w+:)?graphml[\s>]")


def read(source: Source, options: Options) -> Reading:
    """Nodes are named by their ids, unless those only count them, as n0, n1 and so on do, and they have labels."""
    data = b"".join(source.chunks())
    graph = graphs.parsed(source.name, "graphml", lambda networkx: networkx.parse_graphml(_flat(source.name, data)))
    generated = all(re.fullmatch("n[0-9]+(?:::n[0-9]+)*", node) for node in graph)
    labels = [fields.get("label", fields.get("name")) if generated else None for _, fields in graph.nodes(data=True)]
    return graphs.from_graph(source.name, graph, labels)


def _flat(name: str, data: bytes) -> str:
    """The document as one graph of one direction. NetworkX drops nested graphs, and refuses mixed directions."""
    root = ElementTree.fromstring(data)
    if len(found := root.findall("{*}graph")) != 1:
        raise InputError(f"{name} holds {len(found):,} graphs; save one graph as a GraphML file of its own")
    if root.find(".//{*}hyperedge") is not None:
        raise InputError(f"{name} has hyperedges, which are not read from GraphML; save it as HIF or hMETIS")
    nodes, edges = found[0].findall(".//{*}node"), found[0].findall(".//{*}edge")
    _check_ids(name, nodes, edges)
    keys = _label_keys(root)
    for node in nodes:
        node[:] = [data for data in node.findall("{*}data") if data.get("key") in keys]
        node.attrib = {"id": node.attrib["id"]}
    for edge in edges:
        edge[:], edge.attrib = [], {end: edge.attrib[end] for end in ("source", "target")}
    found[0][:], root.attrib = [*nodes, *edges], {}
    root[:] = [*keys.values(), found[0]]
    return ElementTree.tostring(root, "unicode")


def _label_keys(root: Any) -> dict[str, Any]:
    """The attributes that may hold a label, declared as text. NetworkX refuses a type that it does not know."""
    keys = [
        key for key in root.findall("{*}key") if key.get("attr.name") in ("label", "name") or key.get("yfiles.type")
    ]
    for key in keys:
        key.set("attr.type", "string")
    return {key.get("id"): key for key in keys}


def _check_ids(name: str, nodes: list[Any], edges: list[Any]) -> None:
    ids = {node.get("id") for node in nodes} - {None, ""}
    if len(ids) < len(nodes):
        raise InputError(f"{name}: a node has no id, or that of another node; give each its own")
    for end in (edge.get(side) for edge in edges for side in ("source", "target")):
        if end not in ids:
            raise InputError(f"{name}: an edge ends at {quoted(end)}, which is no node; add the node")


FORMAT = Format(
    "graphml",
    "it is a graph in GraphML",
    signature=lambda source: not source.container and bool(_OPENING.match(source.sample)),
    suffixes=(".graphml",),
    read=read,
)
