"""Thresholds, conditions on rows, the default weight, and the sample that follows a guess."""

import warnings
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

import uniqcover as uc
from tests.cli.conftest import run  # noqa: F401
from uniqcover.io.criteria import Threshold

ROWS = "set,element,region,age\na,x,North,30\na,y,south,35\nb,y,north,\nb,z,east,40.0\n"
SETS = {"a": {"x", "y", "q"}, "b": {"z", "w"}}


@pytest.mark.parametrize(
    ("given", "passing"), [(2, [2, 3]), ("<=2", [-90, 1, 2]), (">= 3", [3]), ("-85dBm", [1, 2, 3]), ("<=5e-2", [-90])]
)
def test_a_threshold_counts_up_or_down(given, passing):
    values = np.array([-90, 1, 2, 3, np.nan])
    assert values[Threshold.of(given).passes(values)].tolist() == passing


@pytest.mark.parametrize("given", ["high", "<2", "1,5", "nan", "<=", None])
def test_any_other_threshold_is_refused(given):
    with pytest.raises(uc.InputError, match="threshold"):
        Threshold.of(given)


@pytest.mark.parametrize("as_frame", [False, True])
@pytest.mark.parametrize(
    ("where", "sets"),
    [
        ("region=north", {"a": ["x"], "b": ["y"]}),
        ("Region != north", {"a": ["y"], "b": ["z"]}),
        ("region=south,east", {"a": ["y"], "b": ["z"]}),
        ("age>=35", {"a": ["y"], "b": ["z"]}),
        ("age=40", {"b": ["z"]}),
        (["age<40", "region=north"], {"a": ["x"]}),
        ("set=a", {"a": ["x", "y"]}),
    ],
)
def test_where_keeps_the_rows_that_meet_it_and_counts_them(where, sets, as_frame, tmp_path):
    (path := tmp_path / "rows.csv").write_text(ROWS)
    instance = uc.read(pd.read_csv(path) if as_frame else path, where=where)
    assert {label: instance.members(label) for label in instance.set_ids} == sets
    assert f"{instance.n_memberships} of 4 rows kept" in instance.description


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("region=west", "'North', 'south'"),
        ("zone=1", "no column 'zone'"),
        ("age>old", "no number"),
        ("age", "one of ="),
    ],
)
def test_a_condition_that_cannot_hold_is_refused(where, words, tmp_path):
    (path := tmp_path / "rows.csv").write_text(ROWS)
    with pytest.raises(uc.InputError, match=words):
        uc.read(path, where=where)


def test_the_default_weight_is_for_what_the_weights_leave_out():
    with warnings.catch_warnings(action="error"):
        assert uc.solve(SETS, 1, weights=Counter(z=2), default_weight=0).value == 2
        assert uc.sweep(SETS, 2, weights={"z", "w", "x"}, default_weight=0).value == 3
        assert uc.evaluate(SETS, ["a"], weights={"x": 2**60 + 1}, default_weight=3).value == 2**60 + 7
        assert uc.evaluate(SETS, ["a"], weights=pd.Series({"x": 2}), default_weight=0.25).value == 2.5
    with pytest.warns(uc.InputWarning, match=r"4 of 5 elements are not in the Counter.*default_weight=0"):
        assert uc.evaluate(SETS, ["a"], weights=Counter(z=2)).value == 3
    for bad in ({"default_weight": 0}, {"weights": {"x": 1}, "default_weight": -1}, {"weights": {"x"}}):
        with pytest.raises(uc.InputError, match="default_weight"):
            uc.solve(SETS, 1, **bad)


@pytest.mark.parametrize("listed", ["y\nz\n", "id\ny\nz\n"])
def test_a_list_of_ids_counts_only_those(listed, run, tmp_path):  # noqa: F811
    (tmp_path / "rows.csv").write_text(ROWS)
    (tmp_path / "ids.txt").write_text(listed)
    assert "--default-weight 0" in run("solve", "rows.csv", "--weights", "ids.txt").error
    answer = run("solve", "rows.csv", "-k", 1, "--weights", "ids.txt", "--default-weight", 0, "--json").json
    assert (answer["selected"], answer["value"], answer["uncovered"]) == (["b"], 2, 0)


def test_empty_cells_of_a_column_of_weights_get_the_default(run, tmp_path):  # noqa: F811
    (tmp_path / "rows.csv").write_text("set,element,w\na,x,5\na,y,\n")
    assert run("info", "rows.csv", "--weight-column", "w", "--default-weight", 0, "--json").json["total_weight"] == 5


def test_a_guess_shows_one_set(run, tmp_path):  # noqa: F811
    (tmp_path / "sets.txt").write_text("a b c d e f\nb g h\nc\n")
    assert run("info", "sets.txt").out.splitlines()[1] == (
        "No other format fitted. For example, set 1 holds 'a', 'b', 'c', 'd' and 2 more."
    )
    assert "For example" not in run("solve", "sets.txt", "--format", "lines").out


def test_embeddings_and_similarities_are_not_taken_for_sets_in_silence():
    vectors = np.random.default_rng(0).normal(size=(5, 8))
    for data in (vectors, vectors.tolist(), list(vectors.astype(np.float32)), dict(enumerate(vectors))):
        with pytest.raises(uc.InputError, match="embeddings"):
            uc.solve(data, 2)
    with pytest.warns(uc.InputWarning, match="similarities"):
        uc.solve(csr_array(vectors @ vectors.T), 2)
    with pytest.warns(uc.InputWarning, match="embeddings"):
        assert uc.solve([[88.1, 90.5, 91.3], [88.1, 95.5, 99.9]], 2).value == 4


def test_the_default_weight_follows_the_rows_of_a_siting():
    towns = pd.DataFrame({"latitude": [50, 51, 52], "longitude": [10, 10, 10]}, index=[2, 0, 1])
    result = uc.solve(uc.Siting(towns, radius="1km"), 1, weights=pd.Series({2: 5}), default_weight=0)
    assert (result.value, result.to_table()["latitude"].to_pylist()) == (5, [50])


def test_a_frame_of_enrichr_is_recognised():
    frame = pd.DataFrame({"Term": ["t", "u"], "Overlap": ["2/9", "1/5"], "P-value": [0.01, 0.2], "Genes": ["A;B", "B"]})
    assert uc.read(frame).members("t") == ["A", "B"] and uc.solve(frame, 1).value == 2
    assert uc.read(frame, where="P-value<0.05").set_ids == ["t"]
