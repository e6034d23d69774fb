"""Values that a workbook or a Parquet file stores otherwise than it shows them."""

import io
import uuid
import zipfile

import numpy as np
import pyarrow as pa
import pytest

import uniqcover as uc
from tests.io.helpers import as_parquet, saved, sets_of
from tests.stream.reading import assert_streams_as_read
from uniqcover.io import limits
from uniqcover.io.tables import parquet_text

LONG = "x" * 1000


def merged(rows, *ranges):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in rows:
        book.active.append(row)
    for cells in ranges:
        book.active.merge_cells(cells)
    return saved(book.save)


@pytest.mark.parametrize(
    ("rows", "ranges", "options", "expected"),
    [
        ([["set", "element"], ["a", 1], [None, 2], ["b", 3]], ["A2:A3"], {}, {"a": {"1", "2"}, "b": {"3"}}),
        ([[], [None, "set", "element"], [None, "a", 1], [None, "b"]], ["C3:C4"], {}, {"a": {"1"}, "b": {"1"}}),
        ([["a", 1], [None, 2]], ["A1:A2"], {"format": "pairs", "header": False}, {"a": {"1", "2"}}),
        (
            [["Our plan"], ["id", "p", "q", "r"], ["a", "x"], ["b"], ["c", None, None, "x"]],
            ["A1:D1", "B3:C4"],
            {},
            {"a": {"p", "q"}, "b": {"p", "q"}, "c": {"r"}},
        ),
    ],
)
def test_a_merged_value_stands_in_each_of_its_cells(rows, ranges, options, expected, file):
    path = file(merged(rows, *ranges))
    with pytest.warns(uc.InputWarning, match=f"merged cells, such as {ranges[-1]}"):
        assert sets_of(uc.read(path, **options)) == expected
        assert_streams_as_read(path, **options)


def test_merged_headings_and_tall_rows_stay_as_they_are(read):
    rows = [["Respondent ID", "Where?"], [None, "Radio", "Web"], [101, "Radio"], [102, None, "Web"]]
    assert sets_of(read(merged(rows, "A1:A2", "B1:C1"), transpose=True)) == {"Radio": {"101"}, "Web": {"102"}}
    rows = [["id", "p", "q"], ["a", 1, 0], [], ["b", 0, 1]]
    assert sets_of(read(merged(rows, "A2:A3", "B2:B3", "C2:C3"))) == {"a": {"p"}, "b": {"q"}}


def test_uuids_are_ids(file):
    ids = [uuid.UUID(int=number * 3**70) for number in range(3)]
    column = pa.array([*(each.bytes for each in ids), None], pa.uuid())
    table = pa.table({"set": list("aabb"), "element": column})
    expected = {"a": {str(ids[0]), str(ids[1])}, "b": {str(ids[2])}}
    path = file(as_parquet(table, store_schema=False))
    assert sets_of(uc.read(path)) == sets_of(uc.read(table)) == expected
    assert_streams_as_read(path)
    lists = {"set": column[:2], "element": pa.ListArray.from_arrays([0, 2, 3], column)}
    assert sets_of(uc.read(file(as_parquet(lists)))) == {str(ids[0]): expected["a"], str(ids[1]): expected["b"]}


def test_shared_strings_count_each_time_that_they_are_used(read, monkeypatch):
    monkeypatch.setattr(limits, "LARGEST_UNPACKED", 200_000)
    assert read(with_shared_strings([0] + [1] * 300), format="pairs", header=False).n_sets == 301
    with pytest.raises(uc.InputError, match="unpacks to more than the limit"):
        read(with_shared_strings([0] * 300), format="pairs", header=False)


def with_shared_strings(uses):
    rows = "".join(f'<row><c><v>{row}</v></c><c t="s"><v>{use}</v></c></row>' for row, use in enumerate(uses))
    parts = {
        "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>",
        "xl/sharedStrings.xml": f"<sst><si><t>{LONG}</t></si><si><t>y</t></si></sst>",
    }

    def write(file):
        with zipfile.ZipFile(io.BytesIO(merged([]))) as old, zipfile.ZipFile(file, "w") as new:
            for name, content in ({name: old.read(name) for name in old.namelist()} | parts).items():
                new.writestr(name, content)

    return saved(write)


KINDS = {
    "text": (pa.string(), lambda text: text),
    "large": (pa.large_string(), lambda text: text),
    "view": (pa.string_view(), lambda text: text),
    "category": (pa.dictionary(pa.int8(), pa.string()), lambda text: text),
    "list": (pa.list_(pa.string()), lambda text: [text] if text else []),
    "large list": (pa.large_list(pa.large_string()), lambda text: [text] if text else None),
}


def long_values(kind, rows=300, **options):
    stored, cell = KINDS[kind]
    cells = [cell(text) for text in [None, "y", *[LONG] * (rows - 2)]]
    return as_parquet({"set": np.arange(rows) // 100, "element": pa.array(cells, stored)}, **options)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("options", [{}, {"set_column": "set", "element_column": "element"}])
def test_long_values_of_a_dictionary_are_unpacked_in_parts(kind, options, file, monkeypatch):
    monkeypatch.setattr(parquet_text, "_PART_SIZE", 20_000)
    path = file(long_values(kind, row_group_size=130))
    assert sets_of(uc.read(path, **options)) == {"0": {"y", LONG}, "1": {LONG}, "2": {LONG}}
    assert assert_streams_as_read(path, **options) > 1


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("run", [uc.read, lambda path: uc.solve_stream(path, 1)])
def test_a_dictionary_is_measured_before_it_is_unpacked(kind, run, file, monkeypatch):
    monkeypatch.setattr(limits, "LARGEST_UNPACKED", 100_000)
    with pytest.raises(uc.InputError, match=r"300 of its rows unpack to .* more than the limit"):
        run(file(long_values(kind)))


@pytest.mark.parametrize(
    "column",
    [
        pa.array([LONG.encode()], pa.binary_view()),
        pa.array([[LONG]], pa.list_(pa.string_view())),
        pa.array([[LONG]], pa.list_view(pa.string())),
        pa.array([{"text": LONG}]),
    ],
    ids=range(4),
)
def test_long_values_of_any_type_may_stand_beside_the_pairs(column, read):
    assert sets_of(read(as_parquet({"set": ["a"], "element": ["b"], "p": column, "q": column}))) == {"a": {"b"}}


def test_short_values_of_a_dictionary_add_up(read, monkeypatch):
    monkeypatch.setattr(limits, "LARGEST_UNPACKED", 100_000)
    with pytest.raises(uc.InputError, match="unpacks to more than the limit"):
        read(as_parquet({"set": ["a"] * 2000, "element": ["x" * 100] * 2000}))
