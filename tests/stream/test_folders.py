"""Folders and globs of Parquet give the same sets in memory and in a stream."""

import os
import warnings

import fsspec
import pyarrow as pa
import pytest
from pyarrow import parquet

import uniqcover as uc
from tests.stream.test_formats import summary_of
from tests.stream.test_regrouping import contents
from uniqcover.cli.paths import check_output
from uniqcover.io import limits
from uniqcover.stream.data.folding import folded_value_keys

pytestmark = pytest.mark.filterwarnings("ignore::uniqcover.InputWarning")
SETS = {"mail": {"ann", "bo"}, "radio": {"bo", "cy", "di"}}
NULL = "__HIVE_DEFAULT_PARTITION__"


@pytest.fixture(autouse=True)
def _here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(path, **columns):
    os.makedirs(os.path.dirname(path), exist_ok=True)
    if columns:
        parquet.write_table(pa.table(columns), path)
    else:
        open(path, "w").close()


def assert_sets(source, expected, **options):
    read = uc.read(source, **options)
    assert {label: set(read.members(label)) for label in read.set_ids} == expected
    keys = {label: sorted(folded_value_keys(members, 0)) for label, members in expected.items()}
    for workers in (1, 2):
        assert contents(summary_of(source, workers, **options)) == keys


def spark():
    write("t/part-00000.parquet", set=["mail", "radio", "radio"], element=["ann", "bo", "cy"])
    write("t/part-00001.parquet", element=pa.array(["bo", "di"], pa.large_string()), set=["mail", "radio"])
    write("t/part-00002.parquet", set=pa.nulls(0), element=pa.nulls(0))
    for marker in ("_SUCCESS", ".part-00000.parquet.crc", "_committed_1", "_temporary/0/part-00003.parquet"):
        write(f"t/{marker}")


def hive(key="set"):
    for name, members in SETS.items():
        write(f"t/{key}={name}/part-0.parquet", person=sorted(members))
    write("t/_SUCCESS")


@pytest.mark.parametrize("source", ["t", "t/", "t/*", "t/**", "t/*.parquet"])
def test_parts_are_one_table(source):
    spark()
    assert_sets(source, SETS)


@pytest.mark.parametrize("key", ["set", "campaign", "_c0"])
@pytest.mark.parametrize("source", ["t", "t/*", "t/*=*", "t/*/*.parquet", "t/**/*.parquet"])
def test_a_partition_holds_the_sets(source, key):
    hive(key)
    assert_sets(source, SETS)


def test_partition_values_are_unescaped_text():
    for value in ("007", "7", "a%2Fb%20%C3%A9", "1+1", "x%3Dy", "[a]*"):
        write(f"t/set={value}/part-0.parquet", element=["e"])
    assert_sets("t", {name: {"e"} for name in ("007", "7", "a/b é", "1+1", "x=y", "[a]*")})


@pytest.mark.parametrize("source", ["t", "t/**/*.parquet"])
def test_nested_and_null_partitions_can_be_tested(source):
    write("t/region=north/set=a/p.parquet", element=["1", "2"], note=["x", "y"])
    write("t/region=south/set=a/p.parquet", element=["3"], note=["x"])
    write(f"t/region={NULL}/set=b/p.parquet", element=["4"], note=["x"])
    named = {"set_column": "set", "element_column": "element"}
    assert_sets(source, {"a": {"1", "2", "3"}, "b": {"4"}}, **named)
    assert_sets(source, {"a": {"3"}, "b": {"4"}}, where="region!=north", **named)
    assert_sets(source, {"a": {"1"}}, where=["region=north", "note=x"], **named)
    for way in (uc.read, summary_of):
        with pytest.raises(uc.InputError, match=r"p.parquet, row 1: column 'region' is empty"):
            way(source, set_column="region", element_column="element")
        with pytest.raises(uc.InputError, match="no row meets"):
            way(source, where="region=west", **named)


def test_a_glob_of_whole_pairs_leaves_out_a_partition_with_a_notice():
    write("t/day=1/p.parquet", site=["a", "a"], visitor=["x", "y"])
    write("t/day=2/p.parquet", site=["a", "b"], visitor=["z", "y"])
    with pytest.warns(uc.InputWarning, match="partition 'day' .* was not read"):
        assert_sets("t/*/*.parquet", {"a": {"x", "y", "z"}, "b": {"y"}})
    assert_sets("t/*/*.parquet", {"1": {"x", "y"}, "2": {"y", "z"}}, set_column="day", element_column="visitor")
    assert_sets("t/*/*.parquet", {"a": {"z"}, "b": {"y"}}, where="day=2")


def test_a_key_that_the_files_store_too_is_one_column():
    for name, members in SETS.items():
        write(f"t/set={name}/0.parquet", set=[name] * len(members), element=sorted(members))
    assert_sets("t", SETS)


@pytest.mark.parametrize("named", [{}, {"value_column": "rank"}])
def test_pruning_keeps_the_column_of_a_threshold(named):
    write("t/campaign=a/p.parquet", person=["x", "y"], rank=[1, 3])
    write("t/campaign=b/p.parquet", person=["y", "z"], rank=[2.0, 2.5])
    for columns in ({}, {"set_column": "campaign", "element_column": "person"}):
        assert_sets("t", {"a": {"x"}, "b": {"y"}}, threshold="<=2", **columns, **named)


def test_a_folder_behind_a_url():
    hive()
    fsspec.filesystem("memory").put("t", "/folder-of-parts", recursive=True)
    assert_sets("memory://folder-of-parts", SETS)
    assert_sets("memory://folder-of-parts/*/*.parquet", SETS)
    assert_sets(f"file://{os.getcwd()}/t", SETS)


@pytest.mark.parametrize("way", [uc.read, summary_of])
@pytest.mark.parametrize(("make", "part"), [(spark, "t/part-00000.parquet"), (hive, "t/set=mail/part-0.parquet")])
def test_one_part_gets_a_notice(make, part, way):
    make()
    with pytest.warns(uc.InputWarning, match=r"only one part .* the folder t, or 't/.*\*.parquet'"):
        way(part)
    with warnings.catch_warnings():
        warnings.simplefilter("error", uc.InputWarning)
        way("t")


@pytest.mark.parametrize("way", [uc.read, summary_of])
@pytest.mark.parametrize(
    ("file", "columns", "message"),
    [
        ("notes.txt", {}, "only if all are Parquet, and t/notes.txt is not"),
        ("z.parquet", {}, "t/z.parquet is damaged"),
        ("z.parquet", {"set": ["a"], "item": ["b"]}, "has a column 'element', but t/z.parquet has not"),
        ("z.parquet", {"set": ["a"], "element": [1]}, "t/z.parquet hold different types"),
        ("_delta_log/0.json", {}, "Delta Lake"),
    ],
)
def test_a_folder_that_is_not_one_table_is_refused(file, columns, message, way):
    spark()
    write(f"t/{file}", **columns)
    with pytest.raises(uc.InputError, match=message):
        way("t")


@pytest.mark.parametrize("source", ["t", "t/*/*"])
def test_the_limits_are_on_all_parts_together_with_their_partitions(source, monkeypatch):
    for name in "abc":
        write(f"t/set={name * 200}/p.parquet", element=["e"] * 1000)
    with monkeypatch.context() as patch:
        patch.setattr(limits, "MOST_CELLS", 5000)
        with pytest.raises(uc.InputError, match="declares 6,000 values"):
            uc.read(source)
    monkeypatch.setattr(limits, "LARGEST_UNPACKED", 500_000)
    with pytest.raises(uc.InputError, match="unpacks to more than the limit"):
        uc.read(source)
    assert summary_of(source).n_sets == 3


def test_a_long_value_in_a_later_part_is_measured_before_it_is_unpacked(monkeypatch):
    spark()
    write("t/z.parquet", set=["a"] * 1000, element=["x" * 10_000] * 1000)
    monkeypatch.setattr(limits, "LARGEST_UNPACKED", 10**6)
    for way in (uc.read, summary_of):
        with pytest.raises(uc.InputError, match=r"z.parquet: .* rows unpack to"):
            way("t")


def test_no_output_replaces_a_part():
    spark()
    with pytest.raises(uc.InputError, match="also an input"):
        check_output("t/part-00001.parquet", ["t"])
