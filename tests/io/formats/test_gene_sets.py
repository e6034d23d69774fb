"""Gene sets, a column for each set, and SPMF's databases."""

from itertools import zip_longest

import pyarrow as pa
import pytest

import uniqcover as uc
from tests.io.helpers import EVERYTHING, as_csv, as_parquet, as_xlsx, random_sets, sets_of

SETS = {"A": {"G1", "G2", "G3"}, "B": {"G3", "G4"}}


def gaf(symbol, qualifier, term):
    return f"DB\tX{symbol}\t{symbol}\t{qualifier}\t{term}\tR:1\tIDA\t\tP\t\t\tprotein\ttaxon:9606\t20240101\tDB\n"


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("A\tB\nfirst\tsecond\nG1\tG3\nG2\tG4\nG3\n", "a.gmx"),
        ("A\tB\n\t\nG1\tG3\nG2\tG4\nG3\t\n", "a.gmx"),
        ("B\tA\nna\thttp://example.org/a\nG3\tG1\nG4\tG2\n\tG3\n", "a.txt"),
        ("A\tfirst\tG1,1.0\tG2,0.5\tG3,-2e-3\t\nB\t\tG3,1\tG4,.5\n", "a.gmt"),
        ("A\tfirst\tG1,1.0\tG2,0.5\tG3,0.1\nB\tsecond\tG3,1\tG4,.5\n", "a.txt"),
        ('"","ID","p.adjust","geneID"\n"A","A",0.1,"G1/G2/G3"\n"B","B",0.2,"G3/G4"\n', "a.csv"),
        ("ID\tGeneRatio\tgeneID\nA\tA\t3/9\tG1/G2/G3\nB\tB\t2/9\tG3/G4\n", "a.txt"),
        ('ID,NES,leading_edge,core_enrichment\nA,1.5,"tags=1%, list=2%",G1/G2/G3\nB,-2,x,G3/G4\n', "a"),
        ("Term\tOverlap\tP-value\tGenes\nA\t3/9\t0.1\tG1;G2;G3\nB\t2/9\t0.2\tG3;G4\n", "a.txt"),
    ],
)
def test_gene_sets(content, name, read):
    assert sets_of(read(content, name)) == SETS


def test_commas_that_are_no_scores_stay(read):
    assert sets_of(read("A\t\t1,000\t2,000\nB\t\tG1,2\tG3\n", "a.gmt")) == {
        "A": {"1,000", "2,000"},
        "B": {"G1,2", "G3"},
    }


def test_an_enrichment_result_takes_the_column_flags_and_streams(file):
    path = file("ID,Description,p.adjust,geneID,Count\nA,first,0.1,G1/G2/G3,3\nB,second,0.2,G3/G4,2\n")
    assert sets_of(uc.read(path, set_column="ID", element_column="geneID", element_separator="/")) == SETS
    named = uc.read(path, set_column="Description", cost_column="Count")
    assert uc.evaluate(named, ["first"]).cost == 3
    assert uc.solve_stream(path, 1).selected == ["A"]


@pytest.mark.parametrize("header", ["", "!gaf-version: 2.1\n! a, b\n"])
def test_gaf(header, read):
    rows = [("G1", "", "GO:1"), ("G2", "NOT", "GO:1"), ("G2", "enables", "GO:2"), ("G3", "NOT|enables", "GO:3")]
    content = header + "".join(gaf(*row) for row in [*rows, ("NOTCH1", "enables", "GO:1")])
    assert sets_of(read(content)) == {"GO:1": {"G1", "NOTCH1"}, "GO:2": {"G2"}}
    with pytest.raises(uc.InputError, match="at least 15 columns"):
        read(content + "DB\tX1\tG1\n")


@pytest.mark.parametrize("seed", range(10))
def test_a_column_for_each_set(seed, read):
    sets = random_sets(seed, EVERYTHING, 0)
    rows = list(zip_longest(*map(sorted, sets.values())))
    columns = {name: pa.array([row[place] for row in rows], pa.string()) for place, name in enumerate(sets)}
    assert sets_of(read(as_csv([list(sets), *rows]), format="columns", delimiter=",")) == sets
    assert sets_of(read(as_xlsx(data=[list(sets), *rows]), format="columns")) == sets
    assert sets_of(read(as_parquet(columns), format="columns")) == sets
    assert sets_of(uc.read(pa.table(columns), format="columns")) == sets


def test_the_names_of_columns(read):
    assert sets_of(read(",A,B\n0,G1,G3\n1,G2,G4\n2,G3,\n", format="columns")) == SETS
    assert sets_of(read("a,b\nc\n", format="columns", header=False)) == {1: {"a", "c"}, 2: {"b"}}
    with pytest.raises(uc.InputError, match="columns 1 and 3 are both called 'A'"):
        read("A,B,A\n1,2,3\n", format="columns")
    with pytest.raises(uc.InputError, match="column 2 has no name"):
        read("A\n1,2\n", format="columns")


@pytest.mark.parametrize(
    "content",
    [
        "1 2 -1 3 -1 -2\n3 -1 4 3 -1 -2\n",
        "<0> 1 2 -1 <7> 3 -1 -2\n<0> 3 4 -1 -2\n",
        "1[5] 2[1] -1 3[2] -1 -2 SUtility:8\n3[1] -1 4[1] -1 -2  SUtility:2\n",
        "7 * -3 1 2 -1 3 -1 -2\n7 8 -3 3 4 -1 -2\n",
        "1 2 3:6:1 2 3\n3 4:5:-1.5 5\n",
        "1 2 3:6:1 2 3:1\n3 4:5:1 4:2\n",
        "1 2 3|100\n3 4|101\n",
        "1(0.5) 2(0.1) 3(1)\n3(0.2) 4(0.9)\n",
        "1 2 3 #SUP: 9\n3 4 #SUP: 8\n",
    ],
)
def test_spmf(content, file):
    path = file(content)
    assert sets_of(uc.read(path)) == {1: {"1", "2", "3"}, 2: {"3", "4"}}
    assert uc.solve_stream(path, 1).value == 3


def test_spmf_names_keep_items_apart(file):
    path = file("@CONVERTED_FROM_TEXT\n@ITEM=1=rye bread\n@ITEM=-1=|\n@ITEM=2=4\n1 2 3 4\n@ITEM=3=rye bread\n")
    assert sets_of(uc.read(path)) == {5: {"rye bread", "4", "rye bread (item 3)", "item 4"}}
    assert uc.solve_stream(path, 1).value == 4


@pytest.mark.parametrize("content", ["12:30:45\n08:15:00\n", "1 -1 5\n-2 3 4 7\n", "@ann @bob\n@cy\n@bob @cy @dee\n"])
def test_ids_that_only_look_like_spmf(content, read):
    assert read(content).description.startswith("lines")


@pytest.mark.parametrize(
    "content",
    [
        "News,Radio,Web\nann,bob,ann\nbob,,cy\ndee,,\n",
        "News;Radio\nu1;u2\nu2;u4\nu3;\n",
        "News\tRadio\tWeb\nu10\tu20\tu10\nu20\tu30\tu40\n",
    ],
)
def test_columns_are_named_where_they_are_likely(content, read):
    with pytest.raises(uc.InputError, match='format="columns"'):
        read(content)
    assert read(content, format="columns").set_ids[1] == "Radio"
    assert read(content, set_column="News", element_column="Radio").n_elements > 0
