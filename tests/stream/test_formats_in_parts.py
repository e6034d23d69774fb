"""Formats that are read in many small parts give the sets of `read`, or are refused."""

import json
import random

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet
from scipy import io as scipy_io
from scipy import sparse

import uniqcover as uc
from tests.stream.reading import assert_streams_as_read, batches_of
from uniqcover.io.source import input as source_input
from uniqcover.stream.input import decoder

pytestmark = pytest.mark.filterwarnings("ignore::uniqcover.InputWarning")


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(decoder, "BLOCK_SIZE", 61)
    monkeypatch.setattr(source_input, "HEAD_SIZE", 100)


@pytest.fixture
def file(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


def random_sets(seed=0, count=80):
    rng = random.Random(seed)
    return [rng.sample(range(1, 51), rng.choice([0, 1, 3, 8, 45])) for _ in range(count)]


def wrapped(numbers):
    return "".join(str(number) + ("\n" if at % 7 == 6 else " ") for at, number in enumerate(numbers))


def assert_same_refusal(path, **reading):
    with pytest.raises(uc.InputError) as whole:
        uc.read(path, **reading)
    with pytest.raises(uc.InputError) as streamed:
        batches_of(path, **reading)
    assert str(streamed.value) == str(whole.value)


RAIL = [50, 80, *(number for at, own in enumerate(random_sets()) for number in (at % 3, len(own), *own))]
SCP = [80, 50, *range(50), *(number for own in random_sets() for number in (len(own), *own))]


@pytest.mark.parametrize("file_costs", [False, True])
def test_or_library_files(file_costs, file):
    assert assert_streams_as_read(file("a.rail", wrapped(RAIL)), file_costs=file_costs) > 10
    assert assert_streams_as_read(file("a.scp", wrapped(SCP)), together=False, file_costs=file_costs) > 10
    assert assert_streams_as_read(file("a.scp", wrapped(SCP)), transpose=True) > 10


@pytest.mark.parametrize(("name", "numbers"), [("a.rail", RAIL), ("a.scp", SCP)])
def test_damaged_or_library_files(name, numbers, file):
    for damaged in (numbers[:-1], numbers[:500], numbers[:30], numbers[:1], [], [*numbers, 1], [*numbers[:-1], 99]):
        assert_same_refusal(file(name, wrapped(damaged)))


def test_a_cost_that_a_float_cannot_hold_is_refused(file):
    with pytest.raises(uc.InputError, match=r"line 3: the cost .* is 2\*\*53 or more"):
        batches_of(file("a.rail", f"2 2\n1 1 1\n{2**53 + 1} 1 2\n"), file_costs=True)


NAMED = {f"é{at}\U0001f600": own for at, own in enumerate(random_sets())}
DOCUMENTS = [
    random_sets(),
    NAMED,
    {"sets": NAMED, "after": [[1], {"a": 2}]},
    {"version": 12345, "sets": random_sets()},
    {"sets": [1, 2], **NAMED},
    {name: {"elements": own, "note": float("-inf")} for name, own in NAMED.items()},
    [{"id": name, "elements": own} for name, own in NAMED.items()],
    [],
    {},
]


@pytest.mark.parametrize("style", [{}, {"indent": 1, "ensure_ascii": False}])
@pytest.mark.parametrize("document", DOCUMENTS, ids=range(len(DOCUMENTS)))
def test_json(document, style, file):
    assert_streams_as_read(file("a.json", "// note\n# more\n" + json.dumps(document, **style)), format="json")


def test_json_numbers_keep_their_spelling(file):
    assert_streams_as_read(file("a.json", "[" + "[1e5, 1.0, 1, 1.50, -0, 100000], " * 50 + "[]]"))


@pytest.mark.parametrize("indent", [None, 1])
def test_damaged_json_is_refused_at_the_same_place(indent, file):
    for document in (random_sets(count=30), NAMED):
        text = json.dumps(document, indent=indent)
        at = text.index("],", 600)
        for damaged in (text[:-1], text[:700], text + "[]", text[: at + 1] + text[at + 2 :], text[:at] + "x", "7", ""):
            assert_same_refusal(file("a.json", damaged), format="json")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps({**NAMED, "sets": [[1]]}), "put it first"),
        ('{"sets": [[1]], "sets": [[2]]}', "occurs twice"),
        ('{"a": [1], "a": [2]}', "the id 'a'"),
        ("[" * 100_000, "nested deeper"),
        ('[[1], {"a": [2]}]', "some sets have an id"),
    ],
    ids=range(5),
)
def test_json_refusals(text, message, file):
    with pytest.raises(uc.InputError, match=message):
        uc.solve_stream(file("a.json", text), 1, format="json")


def test_hif(file):
    incidences = [{"edge": at, "node": node} for at, own in enumerate(random_sets(count=20)) for node in own]
    document = {"incidences": incidences, "metadata": {"a": [1]}}
    assert_streams_as_read(file("a.hif", json.dumps(document)))
    document |= {"edges": [{"edge": at, "weight": at or None} for at in range(30)], "nodes": [{"node": "alone"}]}
    for options in ({}, {"file_costs": True}, {"transpose": True}):
        assert_streams_as_read(file("a.hif", json.dumps(document)), together=False, **options)
    document["edges"].append({"edge": "late", "attrs": {"cost": 2}})
    with pytest.raises(uc.InputError, match="item 31 in 'edges': this edge has a cost"):
        batches_of(file("a.hif", json.dumps(document)), file_costs=True)
    with pytest.raises(uc.InputError, match="weights, which a stream cannot take"):
        batches_of(file("a.hif", json.dumps(document | {"nodes": [{"node": 1, "weight": 2}]})))


@pytest.mark.parametrize("transpose", [False, True])
@pytest.mark.parametrize(
    ("head", "line"),
    [("", "{} {}"), ("source,target,w\n", "n{},n{},1"), ("% note\n", "{} {} 3"), ("", "{} {} {{'weight': 1}}")],
)
def test_edge_lists(head, line, transpose, file):
    edges = np.random.default_rng(0).integers(40, size=(200, 2)).tolist()
    path = file("a.edges", head + "".join(line.format(*edge) + "\n" for edge in edges))
    assert assert_streams_as_read(path, together=False, transpose=transpose) > 5


@pytest.mark.parametrize("transpose", [False, True])
def test_gaf(transpose, file):
    rows = [["DB", f"P{at % 9}", f"G{at % 9}" * (at % 2), "NOT" * (at % 5 == 0), f"GO:{at % 7}"] for at in range(40)]
    path = file("a.gaf", "!gaf-version: 2.2\n" + "".join("\t".join(row + ["x"] * 12) + "\n" for row in rows))
    assert_streams_as_read(path, together=False, transpose=transpose)


def random_matrix():
    rng = np.random.default_rng(0)
    return rng.integers(-2, 3, (30, 30)) * (rng.random((30, 30)) < 0.3) * (np.arange(30) % 4 != 1)[:, None]


@pytest.mark.parametrize("transpose", [False, True])
@pytest.mark.parametrize("stored", [np.array, sparse.csr_array, sparse.csc_array])
def test_matrix_market(stored, transpose, tmp_path):
    values = random_matrix()
    for matrix in (values[:, :20], values + values.T, values - values.T, values * 1j):
        scipy_io.mmwrite(path := tmp_path / "a.mtx", stored(matrix))
        assert_streams_as_read(path, together=False, transpose=transpose)
        streamed = uc.read(path, transpose=transpose).to_sparse().toarray()
        assert ((streamed.T if transpose else streamed) == (matrix != 0)).all()
    path.write_text(path.read_text().rstrip().rpartition("\n")[0])
    assert_same_refusal(path)


def test_matrix_market_sorted_by_row_keeps_its_sets_together(tmp_path):
    scipy_io.mmwrite(tmp_path / "a.mtx", sparse.csr_array(random_matrix()))
    assert_streams_as_read(tmp_path / "a.mtx")


@pytest.mark.parametrize("compressed", [False, True])
def test_npz_by_rows_or_transposed_by_columns(compressed, tmp_path):
    path, matrix = tmp_path / "a.npz", sparse.csr_array(random_matrix()[:, :20])
    matrix.data[::5] = 0
    for stored, transpose in ((matrix, False), (matrix.tocsc(), True)):
        sparse.save_npz(path, stored, compressed)
        assert assert_streams_as_read(path, transpose=transpose) > 10
        with pytest.raises(uc.InputError, match="does not list a set at a time"):
            batches_of(path, transpose=not transpose)


def test_enrichment_with_row_names_and_in_parquet(file, tmp_path):
    rows = [{"ID": f"GO:{at}", "p.adjust": 0.1, "geneID": f"A{at}/B{at % 3}"} for at in range(60)]
    text = "".join(f"{row['ID']}\t{row['ID']}\t0.1\t{row['geneID']}\n" for row in rows)
    assert_streams_as_read(file("a.tsv", "ID\tp.adjust\tgeneID\n" + text), cost_column="p.adjust")
    parquet.write_table(pa.Table.from_pylist(rows), tmp_path / "a")
    assert_streams_as_read(tmp_path / "a", format="enrichment")


def ticks(top=1, count=200):
    values = np.random.default_rng(0).integers(top + 1, size=(count, 5)).tolist()
    return [["name", *"ABCDE"], *([f"s{at}", *row] for at, row in enumerate(values))]


def csv_of(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("threshold", [None, 3])
def test_a_matrix_with_and_without_labels_totals_and_columns(threshold, file, tmp_path):
    rows, options = ticks(5 if threshold else 1), {"format": "matrix", "threshold": threshold}
    sums = np.sum([row[1:] for row in rows[1:]], axis=0).tolist()
    totalled = [[*rows[0], "Total"], *([*row, sum(row[1:])] for row in [*rows[1:], ["", *sums]])]
    for table in (rows, [row[1:] for row in rows[1:]], totalled, [*rows, ["All", *sums], ["last", 1, 0, 0, 0, 0]]):
        assert assert_streams_as_read(file("a.csv", csv_of(table)), **options) > 5
    assert_streams_as_read(file("a.csv", csv_of(rows)), columns="A:C", cost_column="D", group_column="E", **options)
    parquet.write_table(
        pa.Table.from_pylist([dict(zip(rows[0], row, strict=True)) for row in rows[1:]]), tmp_path / "a"
    )
    assert assert_streams_as_read(tmp_path / "a", cost_column="B", **options) > 5


@pytest.mark.parametrize(("first", "last"), [("Yes", "No"), ("No", "Yes"), ("word", "1"), ("1", "word"), ("No", "No")])
def test_the_ticks_of_a_column_mean_the_same_throughout(first, last, file):
    rows = [["name", "A", "No"], ["top", 1, first], *([f"s{at}", 1, ""] for at in range(200)), ["end", 1, last]]
    path = file("a.csv", csv_of(rows))
    if (first, last) in (("Yes", "No"), ("No", "No")):
        assert_streams_as_read(path, columns="2:3")
    else:
        with pytest.raises(uc.InputError, match="line 203"):
            batches_of(path, columns="2:3")


def test_what_the_first_part_of_a_matrix_cannot_settle_is_refused(file):
    rows = ticks(5)
    blank = [[*rows[0], "Q_TEXT"], *([*row, ""] for row in rows[1:]), ["end", 1, 1, 1, 1, 1, 1]]
    totalled = [[*rows[0], "Total"], *([*row, sum(row[1:])] for row in rows[1:]), ["end", 1, 1, 1, 1, 1, 0]]
    for table, options, message in (
        ([rows[0], ["All", 9, 9, 9, 9, 9], *rows[1:]], {}, "the row 'All' may hold totals"),
        (totalled, {}, "disagree on whether column 'Total' holds totals"),
        (blank, {"columns": "2:7"}, "holds marks further down"),
        ([*rows, rows[1]], {}, "the id 's0'"),
        (rows, {"transpose": True}, "cannot transpose a matrix"),
    ):
        with pytest.raises(uc.InputError, match=message):
            uc.solve_stream(file("a.csv", csv_of(table)), 1, format="matrix", threshold=1, **options)
