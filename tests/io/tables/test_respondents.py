"""Every row of a survey counts, however few its options and whatever it ticks."""

import itertools

import pandas as pd
import pytest

import uniqcover as uc
from tests.io.helpers import as_csv, as_parquet, as_xlsx, sets_of
from tests.stream.reading import assert_streams_as_read

WRITERS = {"csv": as_csv, "tsv": lambda rows: as_csv(rows, delimiter="\t"), "xlsx": lambda rows: as_xlsx(data=rows)}
OPTIONS = ["Radio", "Web", "Print"]


def ticked(rows, names):
    return {name: {number for number, row in enumerate(rows, 1) if row[at]} for at, name in enumerate(names)}


@pytest.mark.parametrize("options", [{}, {"format": "matrix"}, {"columns": "Radio:"}])
@pytest.mark.parametrize("tick", [None, "x"])
@pytest.mark.parametrize("width", [2, 3])
@pytest.mark.parametrize("kind", WRITERS)
def test_every_way_of_ticking_counts(kind, width, tick, options, read):
    names = OPTIONS[:width]
    rows = [row for row in itertools.product(*([tick or name, ""] for name in names)) if any(row)] * 2
    found = read(WRITERS[kind]([names, *rows]), transpose=True, **options)
    assert sets_of(found) == ticked(rows, names)


@pytest.mark.parametrize("kind", WRITERS)
def test_a_row_that_ticks_nothing_counts(kind, read):
    rows = [["", ""], ["Radio", ""], ["", ""], ["", "Web"], ["Radio", "Web"]]
    with pytest.warns(uc.InputWarning, match="2: a row of empty cells counts"):
        found = read(WRITERS[kind]([OPTIONS[:2], *rows]), transpose=True)
    assert (sets_of(found), found.n_elements) == ({"Radio": {2, 5}, "Web": {4, 5}}, 5)


def test_a_stream_counts_the_same_rows(file, monkeypatch):
    monkeypatch.setattr("uniqcover.stream.input.decoder.BLOCK_SIZE", 1000)
    path = file("Radio,Web\n" + "Radio,Web\nRadio,\n,\n,Web\n" * 5000)
    with pytest.warns(uc.InputWarning):
        assert_streams_as_read(path)
        assert uc.read(path).n_sets == 20_000


@pytest.mark.parametrize(
    "text", ["id,Radio,Web\na,Radio,\n,,\nid,Radio,Web\nb,,Web\n", "Radio,Web\n1,0\n,\nRadio,Web\n0,1\n"]
)
def test_a_header_that_cannot_be_an_answer_is_still_skipped(text, read):
    assert list(sets_of(read(text, format="matrix")).values()) == [{"Radio"}, {"Web"}]


def test_an_option_that_nobody_ticked(read):
    found = read("respondent,Radio,Web\nr1,Radio,\nr2,Radio,\n", transpose=True)
    assert sets_of(found) == {"Radio": {"r1", "r2"}, "Web": set()}


def test_two_options_in_a_typed_table(read):
    columns = {"Radio": ["Radio", "Radio", "Radio"], "Web": ["Web", None, "Web"]}
    assert sets_of(read(as_parquet(columns), transpose=True)) == {"Radio": {1, 2, 3}, "Web": {1, 3}}
    assert sets_of(uc.read(pd.DataFrame(columns), transpose=True)) == {"Radio": {0, 1, 2}, "Web": {0, 2}}


def test_ticks_without_a_gap_could_be_baskets(read):
    with pytest.raises(uc.InputError, match=r"(?s)more than one way.*matrix.*baskets"):
        read("Radio,Web\nRadio,\nRadio,Web\nRadio,\n")


@pytest.mark.parametrize(
    ("labels", "codes"),
    [
        ({0: "Yes", 1: "No", 2: "No"}, [0, 1, 0]),
        ({0: "Yes", 1: "No", 2: "No"}, [0, 2, 0]),
        ({0: "Yes", 1: "No", 8: "Other", 9: "Other"}, [0, 1, 0]),
        ({0: "Yes", 1: "No", 2: "Yes"}, [0, 1, 2]),
    ],
)
def test_spss_marks_are_read_by_labels_that_repeat(labels, codes, sav):
    path = sav({"Radio": codes, "Web": codes}, {"Radio": labels, "Web": labels})
    assert sets_of(uc.read(path, format="matrix", transpose=True)) == {"Radio": {1, 3}, "Web": {1, 3}}


@pytest.mark.parametrize("labels", [{0: "Yes"}, {0: "Yes", 1: "Never"}])
def test_spss_codes_that_a_label_contradicts_are_not_trusted(labels, sav):
    path = sav({"Web": [0, 1, 1], "Radio": [0, 1, 0]}, {"Radio": labels})
    with pytest.raises(uc.InputError, match=r"case 2: .* in column 'Radio' is not 0, 1"):
        uc.read(path, format="matrix", transpose=True)


def test_spss_ids_that_share_a_label_stay_apart(sav):
    labels = {"town": {1: "Ayr", 2: "Ely", 3: "Ely"}}
    named = {"set_column": "town", "element_column": "who"}
    assert sets_of(uc.read(sav({"town": [1, 2], "who": [7, 8]}, labels), **named)) == {"Ayr": {"7"}, "Ely": {"8"}}
    with pytest.warns(uc.InputWarning, match="share a label"):
        assert sets_of(uc.read(sav({"town": [2, 3], "who": [7, 8]}, labels), **named)) == {"2": {"7"}, "3": {"8"}}


@pytest.fixture
def sav(tmp_path):
    def write(columns, labels):
        path = tmp_path / "survey.sav"
        pytest.importorskip("pyreadstat").write_sav(pd.DataFrame(columns), str(path), variable_value_labels=labels)
        return path

    return write


FRAME = pd.DataFrame({"age": [30, 40, 50], "a": [1, 0, 1], "b": [0, 1, 1], "c": [1, 1, 0], "d": [1, 1, 1]})


@pytest.mark.parametrize("rows", [[0, 1, 2], [0, 2], [2, 1, 0], slice(1, None)])
@pytest.mark.parametrize("columns", ["2:4", "2-4", "2,3,4", [2, 3, 4], "2:c"])
def test_numbers_count_the_own_columns_of_a_filtered_frame(rows, columns):
    frame = FRAME.iloc[rows]
    expected = {name: set(frame.index[frame[name] == 1]) for name in "abc"}
    assert sets_of(uc.read(frame, columns=columns, transpose=True)) == expected


def test_numbers_name_the_pairs_of_a_filtered_frame():
    frame = pd.DataFrame({"x": list("aabb"), "y": [1, 2, 3, 4], "z": [5, 6, 7, 8]}).iloc[[3, 0, 1]]
    assert sets_of(uc.read(frame, set_column=1, element_column=2)) == {"a": {1, 2}, "b": {4}}
    assert sets_of(uc.read(frame, columns=":2")) == {"a": {1, 2}, "b": {4}}
    assert uc.solve_stream(frame, 1, set_column=1, element_column=2).selected == ["a"]
    with pytest.raises(uc.InputError, match=r"no column '4'.*the columns are 'x', 'y', 'z'"):
        uc.read(frame, set_column=1, element_column=4)
