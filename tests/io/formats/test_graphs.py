"""Graphs and hypergraphs, written here from each format's description or by NetworkX."""

import json
import random
import sys

import pytest

import uniqcover as uc
from tests.io.helpers import saved, sets_of

nx = pytest.importorskip("networkx")

PATH = {1: {1, 2}, 2: {1, 2, 3}, 3: {2, 3}, 4: {4}}
NAMED_PATH = {"a": {"a", "b"}, "b": {"a", "b", "c"}, "c": {"b", "c"}, "d": {"d"}}


def text(*rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def random_graph(seed, n=12, m=16):
    return nx.convert_node_labels_to_integers(nx.gnm_random_graph(n, m, seed), 1)


def closed(graph, label=int):
    return {label(node): set(map(label, [node, *graph[node]])) for node in graph}


def metis(graph, code="0", ncon=1):
    sized, weighted, valued = map(int, code.zfill(3))
    header = [len(graph), len(graph.edges), *[code] * (code != "0"), *[ncon] * (ncon > 1)]
    rows = [
        [*[9] * sized, *[node + 1, 7, 7][: ncon * weighted], *(v for u in graph[node] for v in [u, 3][: 1 + valued])]
        for node in graph
    ]
    return text(header, *rows)


def hmetis(sets, n, code):
    rows = [[*[number + 2] * (code % 10), *sorted(members)] for number, members in sets.items()]
    return text([len(sets), n, *[code] * bool(code)], *rows, *([node] for node in range(1, n + 1) if code >= 10))


def random_hypergraph(seed, n=30):
    rng = random.Random(seed)
    return {number: set(rng.sample(range(1, n + 1), rng.randint(1, 6))) for number in range(1, 13)}


@pytest.mark.parametrize("code", ["0", "1", "001", "10", "011", "100", "101", "110", "111"])
@pytest.mark.parametrize("name", ["data.graph", "data.txt"])
def test_metis_with_every_code(code, name, read):
    for seed in range(4):
        graph = random_graph(seed)
        instance = read(metis(graph, code), name)
        assert sets_of(instance) == closed(graph)
        assert uc.evaluate(instance, [1]).value == sum(
            v + 1 if code.zfill(3)[1] == "1" else 1 for v in closed(graph)[1]
        )


def test_metis_uses_the_first_of_several_weights(read):
    with pytest.warns(uc.InputWarning, match="3 weights"):
        instance = read(metis(nx.path_graph([1, 2, 3, 4]), "111", 3))
    assert uc.evaluate(instance, [1]).value == 5


@pytest.mark.parametrize("code", [0, 1, 10, 11])
@pytest.mark.parametrize("name", ["data.hgr", "data.txt"])
def test_hmetis_with_every_code(code, name, read):
    sets = random_hypergraph(code)
    instance = read(hmetis(sets, 30, code), name, file_costs=bool(code % 10))
    assert (sets_of(instance), instance.n_elements) == (sets, 30)
    score = uc.evaluate(instance, [2])
    assert score.value == (sum(sets[2]) if code >= 10 else len(sets[2]))
    assert not code % 10 or score.cost == 4


WRITERS = {
    "dimacs": lambda g: text(["c", "x"], ["p", "edge", len(g), len(g.edges)], *(["e", *e] for e in g.edges)),
    "arcs": lambda g: text(["p", "sp", len(g), len(g.edges)], ["c"], *(["a", *e, 5] for e in g.edges)),
    "both-ends": lambda g: text(["p", "col", len(g), len(g.edges)], *(["e", *e] for e in g.to_directed().edges)),
    "pace": lambda g: text(["c", "x, y"], ["p", "tw", len(g), len(g.edges)], *g.edges),
    "konect": lambda g: text(
        ["% asym posweighted"], ["%", len(g.edges), len(g), len(g)], *([*e, 0.5] for e in g.edges)
    ),
    "gml": lambda g: "\n".join(nx.generate_gml(g)),
    "graphml": lambda g: saved(lambda file: nx.write_graphml(g, file)),
    "pajek": lambda g: "\n".join(nx.generate_pajek(g)),
    "pajek-lists": lambda g: text(["*Vertices", len(g)], ["*Edgeslist"], *([node, *g[node]] for node in g)),
    "pajek-matrix": lambda g: text(["*vertices", len(g)], ["*Matrix"], *nx.to_numpy_array(g)),
}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("name", ["data", "data.csv", "data.gr", "data.net"])
def test_a_graph_is_known_by_its_content(writer, name, read):
    for seed in range(3):
        graph = random_graph(seed)
        found = sets_of(read(WRITERS[writer](graph), name))
        assert {int(node): set(map(int, members)) for node, members in found.items()} == closed(graph)


GRAPHML = """<?xml version="1.0"?><!-- x --><graphml><graph edgedefault="undirected"><node id="a"/>
<node id="b"><graph><node id="c"/><node id="d"/></graph></node>
<edge source="a" target="b" directed="true"/><edge source="c" target="b"/></graph></graphml>"""
GML = """Creator "x"\ngraph\n[ node [id 0 label "a"] node [id 1 label "b"] node [id 2 label "c"] node [id 3 label "d"]
edge [source 0 target 1] edge [source 1 target 0] edge [source 1 target 2] ]"""


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("% x\n4 2\n2\n% y\n1 3\n2\n\n\n", PATH),
        ("p hs 4 2\n1 2\nc x\n3\n", {1: {1, 2}, 2: {3}}),
        ("p htd 4 2\n1 3 4\n2 1\n", {1: {3, 4}, 2: {1}}),
        ("% bip unweighted\n% 3 2 3\n1 1\n1 3\n2 1\n", {1: {1, 3}, 2: {1}}),
        ("% sym dynamic\n4 3 -1 9\n1 2 +1 1\n3 4 +1 2\n2 3 -1 3\n2 3 +1 4\n", PATH),
        ('*Network x\n*Vertices 4\n1 "a" 0.1\n2 b\n3 c\n4 d\n*Arcs :1 "r"\n1 2 4\n% x\n*Edgeslist\n2 3\n', NAMED_PATH),
        ('*Vertices 3 1\n1 "a b"\n2 x\n3 y\n*Edges\n1 2\n3 1\n', {"a b": {"x", "y"}}),
        ("*Vertices 3 1\n*Matrix\n0 1\n", {1: {3}}),
        (GRAPHML, NAMED_PATH),
        (GML, NAMED_PATH),
    ],
)
def test_variants(content, expected, read):
    assert sets_of(read(content)) == expected


def test_nodes_that_share_a_label_stay_apart(read):
    with pytest.warns(uc.InputWarning, match="share a label"):
        assert read("*Vertices 2\n1 a\n2 a\n*Edges\n1 2\n").n_sets == 2


def test_dimacs_node_weights(read):
    assert uc.evaluate(read("p edge 3 1\nn 1 5\nn 3 2.5\ne 1 2\n"), [1, 3]).value == 8.5


def test_percent_comments_are_no_edges(read):
    instance = read("% sym positive\n% 2 3 3\n1 2 1 7\n2 3 1 8\n", format="edges")
    assert list(instance.set_ids) == ["1", "2", "3"]


@pytest.mark.parametrize("filler", [0, 300_000])
def test_hif(filler, read):
    document = {
        "metadata": {"note": "x" * filler, "a": 1, "b": 2, "c": 3},
        "nodes": [{"node": 7, "weight": 2.5}, {"node": "b", "attrs": {"weight": 3}}, {"node": "alone", "weight": 1}],
        "edges": [{"edge": "none", "weight": 1}, {"edge": 0, "weight": 4}],
        "incidences": [{"edge": 0, "node": 7, "direction": "head"}, {"edge": 0, "node": "b", "weight": -1}],
    }
    instance = read(json.dumps(document, indent=1), "data.json", file_costs=not filler)
    assert (sets_of(instance), instance.n_elements) == ({"none": set(), "0": {"7", "b"}}, 3)
    assert uc.evaluate(instance, ["0"]).value == 5.5
    assert filler or uc.evaluate(instance, ["0"]).cost == 4


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ("3 2\n2\n1 3\n", "a.graph", "declares 3 nodes but the file holds 2"),
        ("3 3\n2\n1 3\n2\n", "a.graph", "declares 3 edges"),
        ("3 2\n2 3\n3\n2\n", "a.graph", "only one of its ends"),
        ("2 1\n2\n1\n1\n", "a.graph", "line 4: more lines follow"),
        ("2 1 1\n2\n1 1\n", "a.graph", "line 2: 1 values"),
        ("2 1 7\n2\n1\n", "a.graph", "fmt must be"),
        ("3 4\n1 2\n3 4\n", "a.hgr", "declares 3 hyperedges but the file holds 2"),
        ("1 4\n0 2\n", "a.hgr", "line 2: there is no node '0'"),
        ("1 2 10\n1 2\n1\n-1\n", "a.hgr", "line 4: the node's weight is '-1'"),
        ("1 99999999999\n1 2\n", "a.hgr", "limit"),
        ("p edge 3 3\ne 1 2\ne 2 3\n", "a", "declares 3 edges but the file holds 2"),
        ("p ds 3 2\n1 2\n", "a", "declares 2 edges but the file holds 1"),
        ("p cnf 2 1\n1 -2 0\n", "a", "formula"),
        ("% sym unweighted\n% 3 3 3\n1 2\n", "a", "declares 3 edges"),
        ("*Vertices 2\n*Edges\n1 3\n", "a", "line 3: there is no node '3'"),
        ("*Vertices 2\n*Matrix\n0 1\n", "a", "has 2 cells"),
        ("graph [ node [ id 1 ]", "a", "not valid gml"),
        (GRAPHML.replace('"c" target', '"z" target'), "a", "'z', which is no node"),
        ('{"incidences": [{"edge": 1}]}', "a", "'node' of item 1"),
        ("4 7\n1 2\n1 7 5 6\n5 6 4\n2 3 4\n", "a.txt", 'format="hmetis"'),
    ],
)
def test_refusals(content, name, message, read):
    with pytest.raises(uc.InputError, match=message):
        read(content, name)


def test_other_content_under_a_shared_suffix_and_a_forced_format(read):
    assert read("# Nodes: 2 Edges: 1\n0\t1\n", "a.graph", format="edges").n_sets == 2
    assert read("a b c\nb d\n", "a.graph").description.startswith("lines")
    assert read("3 2\n2\n1 3\n2\n", "a.graph", format="lines").n_sets == 4


@pytest.mark.parametrize("content", [GML, GRAPHML])
def test_the_extra_is_named(content, read, monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(uc.InputError, match='pip install "networkx>='):
        read(content)


def test_files_longer_than_the_sample_and_than_a_block(read):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(150, 150), 1)
    assert sets_of(read(metis(graph))) == closed(graph)
    sets = {number: set(range(number, number + 1 + number % 5)) for number in range(1, 20_001)}
    instance = read(hmetis(sets, 20_004, 11), "a.hgr")
    assert sets_of(instance) == sets
    assert uc.evaluate(instance, [19_999]).value == sum(sets[19_999])


def test_a_stream_gives_the_same_sets(file):
    sets = random_hypergraph(1)
    for content in (metis(random_graph(1), "101"), hmetis(sets, 30, 1), text(["p hs 30 12"], *sets.values())):
        path = file(content)
        streamed = uc.solve_stream(path, 3)
        assert streamed.value == uc.evaluate(uc.read(path), streamed.selected).value > 0
        assert set(streamed.selected) <= set(sets)
    with pytest.raises(uc.InputError, match="weights, which a stream cannot take"):
        uc.solve_stream(file(hmetis(sets, 30, 10)), 2)


@pytest.mark.parametrize(("kind", "value"), [("vector_float", "0.5, 1.5"), ("int", "many"), ("boolean", "perhaps")])
def test_graphml_attributes_that_are_not_used_are_not_parsed(kind, value, read):
    pytest.importorskip("networkx")
    text = (
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
        f'<key id="a" for="node" attr.name="_pos" attr.type="{kind}"><default>{value}</default></key>'
        '<key id="b" for="node" attr.name="label" attr.type="short"/><graph edgedefault="undirected">'
        f'<node id="n0"><data key="a">{value}</data><data key="b">007</data></node><node id="n1"/>'
        '<edge source="n0" target="n1"/></graph></graphml>'
    )
    assert sets_of(read(text)) == {"007": {"007", "n1"}, "n1": {"007", "n1"}}
