import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest
from scipy import sparse

import uniqcover as uc
from tests.io.helpers import sets_of

DENSE = np.array([[1, 0, 1], [0, 0, 0], [0, 1, 1]])
ROWS = {0: {0, 2}, 1: set(), 2: {1, 2}}


def held(data):
    return sets_of(uc.Instance(data))


@pytest.fixture(params=["pandas", "polars", "pyarrow"])
def frame(request):
    return pa.table if request.param == "pyarrow" else pytest.importorskip(request.param).DataFrame


def test_plain_collections():
    assert held([[0, 2, 0], (), range(1, 3)]) == held(iter([np.array([0, 2]), set(), {1: 1, 2: 1}.keys()])) == ROWS
    assert held({("a", 1): {(0, 0), "x", 7, "7"}}) == {("a", 1): {(0, 0), "x", 7, "7"}}
    assert type(uc.Instance({np.int64(1): [np.int32(2)]}).element_ids[0]) is int


def test_hash_order_does_not_leak():
    script = (
        "import uniqcover as uc, pandas as pd; words = set('abcdefghij'); "
        "sets = [{'x': words, 'y': {1, 'q', ('r', 2), frozenset(words)}}, {frozenset(w + 'z') for w in words}, "
        "pd.DataFrame({'s': ['x'], 'e': [words]})]; "
        "print([(i.to_sparse().indices.tolist(), [e for e in i.element_ids if type(e) is str]) "
        "for i in map(uc.Instance, sets)])"
    )
    pytest.importorskip("pandas")
    runs = [
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": s}) for s in "12"
    ]
    assert runs[0] == runs[1]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"a": "xyz"}, "set 'a' is the string 'xyz'"),
        ([b"xy"], "set 0 is the string"),
        ("sets.csv", r"uniqcover\.read"),
        (Path("sets.csv"), r"uniqcover\.read"),
        ({"a": 3}, "not a collection"),
        ({"a": None}, "not a collection"),
        (None, "give a mapping"),
        ({"a": [[1]]}, "not hashable"),
        ({"a": [1], "b": [float("nan")]}, "set 'b' holds the missing value"),
        ({"a": {"x": 1, "y": 0}}, "false or empty values"),
        (np.array([[1, 2], [2, 3]]), "only 0 and 1"),
        (sparse.csr_array([[np.nan, 1]]), "NaN in row 0, column 0"),
        (sparse.coo_array([1, 0]), "shape"),
        (sparse.coo_array((2**40, 1)), "at most"),
    ],
    ids=range(14),
)
def test_refusals(data, message):
    with pytest.raises(uc.InputError, match=message):
        uc.Instance(data)


@pytest.mark.parametrize("kind", ["csr", "csc", "coo", "lil", "dok", "bsr", "dia"])
def test_sparse_matrices_of_every_kind(kind):
    assert held(sparse.coo_array(DENSE).asformat(kind)) == held(sparse.coo_matrix(DENSE * 0.5).asformat(kind)) == ROWS


@pytest.mark.parametrize("width", [np.int32, np.int64])
def test_any_index_width_stored_zeros_and_the_callers_matrix_untouched(width):
    matrix = sparse.csr_array(([1, 1, 0, 1, 1], [2, 0, 1, 2, 1], [0, 2, 3, 5]))
    matrix.indices, matrix.indptr = matrix.indices.astype(width), matrix.indptr.astype(width)
    assert held(matrix) == ROWS
    assert matrix.indices.tolist() == [2, 0, 1, 2, 1]


@pytest.mark.parametrize("kind", [bool, np.uint8, np.float32])
def test_dense_matrices(kind):
    assert held(DENSE.astype(kind)) == ROWS


def test_tables_keep_the_types_of_their_ids(frame):
    assert held(frame({"who": ["a", "a", "b"], "what": [7, 8, None]})) == {"a": {7, 8}, "b": set()}
    assert held(frame({"element": ["007", "7"], "set": [5, 5]})) == {5: {"007", "7"}}
    assert held(frame({"e": [[1, 2], []], "s": ["a", "b"]})) == {"a": {1, 2}, "b": set()}
    assert held(frame({"e": [[0, 2], [], [1, 2]]})) == ROWS
    assert held(frame({"id": ["a", "b"], "p": [1, 0], "q": [1, 1]})) == {"a": {"p", "q"}, "b": {"q"}}
    assert held(frame({"p": [True, False], "q": [True, True]})) == {0: {"p", "q"}, 1: {"q"}}


def test_read_chooses_the_columns_of_a_table(frame):
    table = frame({"user": [1, 2], "film": [10, 10], "spend": [0.5, 2.0]})
    with pytest.raises(uc.InputError, match="set_column and element_column; the columns are 'user'"):
        uc.Instance(table)
    instance = uc.read(table, set_column="film", element_column="user", weight_column="spend")
    assert (sets_of(instance), instance.weights.tolist()) == ({10: {1, 2}}, [0.5, 2])
    assert sets_of(uc.read(table, format="edges"))[10] == {1, 2, 10}


def test_what_pandas_users_hold():
    pd = pytest.importorskip("pandas")
    long = pd.DataFrame({"s": ["a", "a", "b", "c"], "e": [1, 2, 2, 3]})
    expected = {"a": {1, 2}, "b": {2}, "c": {3}}
    grouped = long.groupby("s")["e"].agg(set)
    for data in (grouped, grouped.to_frame(), pd.crosstab(long.s, long.e), long.iloc[::-1], long.astype("category")):
        assert held(data) == expected
    assert held(long.set_index("s")) == expected
    assert held(pd.DataFrame(DENSE)) == ROWS
    assert held(pd.DataFrame({"s": ["a", "a"], "e": [1, "x"]})) == {"a": {"1", "x"}}
    for data in (long.set_index("s")["e"], pd.Series(["abc"]), pd.DataFrame({"s": [1, 2], "e": [["x"], "yz"]})):
        with pytest.raises(uc.InputError):
            uc.Instance(data)


def test_other_series_and_lazy_tables():
    pl = pytest.importorskip("polars")
    lists = [[0, 2], [], [1, 2]]
    assert held(pl.Series(lists)) == held(pa.array(lists)) == held(pl.LazyFrame({"e": lists})) == ROWS
    assert held(pl.DataFrame({"s": pl.Series(["a"], dtype=pl.Categorical), "e": [["x"]]})) == {"a": {"x"}}


@pytest.mark.parametrize("kind", ["Graph", "DiGraph", "MultiGraph"])
def test_graphs_are_read_as_edge_lists_are(kind):
    graph = getattr(pytest.importorskip("networkx"), kind)([("a", (0, 1)), ("a", 2), ("a", 2)])
    graph.add_node("alone")
    assert held(graph) == {"a": {"a", (0, 1), 2}, (0, 1): {"a", (0, 1)}, 2: {"a", 2}, "alone": {"alone"}}
