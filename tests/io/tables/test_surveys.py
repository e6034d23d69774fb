"""Survey exports, ratings and baskets under a header. Advice is tested by following it."""

import random
import re
import shlex
import sys
import warnings
from decimal import Decimal

import pyarrow as pa
import pytest

import uniqcover as uc
from tests.io.helpers import as_csv, as_parquet, as_xlsx, sets_of

MEDIA = {"Radio": {"r1", "r2"}, "Web": {"r2", "r4"}, "Print": {"r3", "r4"}}
WHO = ["r1", "r2", "r3", "r4"]


def survey(yes=1, no=0):
    return [
        ["id", *MEDIA],
        *([who, *((yes or name) if who in MEDIA[name] else no for name in MEDIA)] for who in WHO),
    ]


def beside(rows):
    extra = [["age", "region", "weight"], [34, "north", 1.5], [51, "south", 0.5], [34, "north", 1], [45, "east", 2]]
    return [[age, region, *row, weight] for row, (age, region, weight) in zip(rows, extra, strict=True)]


def columns_of(rows):
    return {name: list(cells) for name, *cells in zip(*rows, strict=True)}


@pytest.fixture(params=["csv", "semicolons", "xlsx", "parquet", "frame"])
def table(request, read):
    """Reads rows from each kind of table."""

    def load(rows, **options):
        if request.param == "frame":
            return uc.read(pa.table(columns_of(rows)), **options)
        if request.param == "parquet":
            return read(as_parquet(columns_of(rows)), **options)
        if request.param == "xlsx":
            return read(as_xlsx(data=rows), **options)
        return read(as_csv(rows, delimiter="," if request.param == "csv" else ";"), **options)

    return load


def advice(refusal):
    """The options on the first line of advice, whether it spells flags or keywords."""
    line = re.split(" if |, or ", str(refusal.value).split("\n  ")[1])[0]
    words = shlex.split(line.replace("=", " "))
    return {flag.strip("-").replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}


@pytest.mark.parametrize(
    ("yes", "no"),
    [(1, 0), ("Yes", "No"), ("Checked", "Unchecked"), ("Selected", "Not selected"), (None, ""), (None, "0")],
)
def test_ticks_in_each_spelling(yes, no, table):
    assert sets_of(table(survey(yes, no), transpose=True)) == MEDIA
    assert sets_of(table(beside(survey(yes, no)), columns="Radio:Print", transpose=True)) == MEDIA


@pytest.mark.parametrize(
    "columns", ["Radio,Web,Print", "4:6", "4-6", "radio:5,Print", "R?dio,*b,P*", [4, "Web", "6:6"]]
)
def test_columns_by_name_number_range_and_pattern(columns, table):
    instance = table(beside(survey()), columns=columns, transpose=True, weight_column="weight")
    assert sets_of(instance) == MEDIA
    assert instance.weights.tolist() == [1.5, 0.5, 1, 2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "Q9_*"}, "no column fits 'Q9_\\*'"),
        ({"columns": "Print:Radio"}, "runs backwards"),
        ({"columns": "4:9"}, "no column '9'"),
        ({"columns": []}, "columns is empty"),
        ({"threshold": "high"}, "give a number"),
        ({"threshold": float("nan")}, "give a number"),
        ({"format": "lines", "threshold": 1}, "threshold is for .*matrix"),
        ({"format": "gmt", "columns": "2:3"}, "columns is for"),
        ({"format": "matrix", "value_column": "age"}, "value_column is for pairs"),
        ({"format": "pairs", "columns": "4:6"}, "need two columns"),
        ({"columns": "4:6", "weight_column": "weight"}, "or give transpose"),
    ],
)
def test_options_that_cannot_apply_are_refused(options, message, read):
    with pytest.raises(uc.InputError, match=message):
        read(as_csv(beside(survey())), **options)


@pytest.mark.parametrize("ticks", [(1, 0), ("Yes", "No"), (None, "")])
@pytest.mark.parametrize("seed", range(3))
def test_the_advice_for_other_columns_works(ticks, seed, table):
    order = random.Random(seed).sample(range(7), 7)
    rows = [[row[place] for place in order] for row in beside(survey(*ticks))]
    with pytest.raises(uc.InputError, match="columns") as refusal:
        table(rows, transpose=True)
    assert sets_of(table(rows, transpose=True, **advice(refusal))) == MEDIA


@pytest.mark.parametrize("first", [0, 1, None])
def test_the_advice_for_ratings_works(first, table):
    ratings = [["id", *MEDIA], ["r1", 5, 2, 1], ["r2", 4, 5, 3], ["r3", 1, 3, 4], ["r4", 1, 4, 5]]
    rows = beside(ratings) if first is None else [row[first:] for row in ratings]
    with pytest.raises(uc.InputError, match="threshold") as refusal:
        table(rows, transpose=True)
    instance = table(rows, transpose=True, **advice(refusal))
    assert list(instance.set_ids) == list(MEDIA)
    assert instance.to_sparse().toarray().tolist() == [[who in held for who in WHO] for held in MEDIA.values()]


def test_a_threshold_needs_no_header_and_remarks_on_a_column_off_the_scale(read):
    assert sets_of(read("5,2,4\n3,4,1\n5,1,1\n", threshold=4)) == {1: {1, 3}, 2: {2}, 3: {1}}
    with pytest.warns(uc.InputWarning, match="'income' was read as data.*columns=\"a:b\""):
        read("id,income,a,b\nx,900,1,5\ny,700,4,2\n", threshold=4)


@pytest.mark.parametrize("place", range(4))
def test_labels_stand_anywhere(place, table):
    rows = [[*row[1 : place + 1], row[0].replace("id", "who"), *row[place + 1 :]] for row in survey()]
    assert sets_of(table(rows, transpose=True)) == MEDIA


@pytest.mark.parametrize(("yes", "no", "options"), [("1", "NA", {}), (None, "-99", {}), ("7", "NA", {"threshold": 4})])
def test_a_missing_value_is_no_membership(yes, no, options, table):
    with pytest.warns(uc.InputWarning, match="6 cells with a missing value"):
        assert sets_of(table(survey(yes, no), transpose=True, **options)) == MEDIA


@pytest.mark.parametrize("name", ["Total", "All", "", "Insgesamt"])
def test_totals_are_left_out(name, table):
    rows = [*survey(), [name, 2, 2, 2]]
    for given in (rows, [[*row, sum(row[1:]) if at else name or "n"] for at, row in enumerate(rows)]):
        with pytest.warns(uc.InputWarning, match="holds totals") as notices:
            assert sets_of(table(given, transpose=True)) == MEDIA
        assert len(notices) == len(given[0]) - 3


def test_a_pivot_table_and_a_row_of_percentages(read):
    with pytest.warns(uc.InputWarning, match="holds totals"):
        assert read("id,x,y,All\na,1,1,2\nb,1,0,1\nc,0,1,1\nAll,2,2,4\n").n_memberships == 4
        assert read("id,p,q\n101,1,0\n102,1,1\nTotal,2,1\nPercent,100%,50%\n").set_ids == ["101", "102"]


def test_the_advice_for_labels_under_short_names_works(table):
    rows = [["id", "Q1_1", "Q1_2", "Q1_3"], *survey(None, "")[1:]]
    with pytest.raises(uc.InputError, match="columns") as refusal:
        table(rows, transpose=True)
    with pytest.warns(uc.InputWarning, match="the only word in a column is its tick"):
        assert list(sets_of(table(rows, transpose=True, **advice(refusal))).values()) == list(MEDIA.values())


def test_what_is_only_called_total_or_none_stays(read):
    assert sets_of(read("id,Total,Shell,BP\na,1,0,0\nTotal,0,1,1\nc,1,1,1\n"))["Total"] == {"Shell", "BP"}
    assert read("id,Total,Shell,BP\na,4,1,2\nb,2,5,3\n", threshold=4).members("a") == ["Total"]
    assert read("id,Web,Mail,None\na,Web,Mail,\nb,,,None\nc,,Mail,\n").members("b") == ["None"]


def qualtrics(import_ids):
    names = ["StartDate", "Finished", "ResponseId", "Q5_1", "Q5_2", "Q5_3", "Q5_4_TEXT"]
    asked = ["Start Date", "Finished", "Response ID", *(f"Where, if\nat all? - {name}" for name in [*MEDIA, "Text"])]
    ids = [[f'{{"ImportId":"{name}"}}' for name in names]] * import_ids
    return [names, asked, *ids, *(["2026-03-01", "True", *row, ""] for row in survey(None, "")[1:])]


@pytest.mark.parametrize("import_ids", [0, 1])
@pytest.mark.parametrize("kind", ["csv", "xlsx", "frame"])
@pytest.mark.filterwarnings("ignore:.*holds typed text")
def test_qualtrics(import_ids, kind, read):
    rows = qualtrics(import_ids)

    def load(**options):
        if kind == "frame":
            return uc.read(pa.table(columns_of(rows)), transpose=True, **options)
        return read(as_csv(rows) if kind == "csv" else as_xlsx(data=rows), transpose=True, **options)

    with pytest.raises(uc.InputError) as refusal:
        load()
    for options in (advice(refusal), {"columns": "Q5_*"}, {"columns": "Where*"}):
        assert sets_of(load(**options)) == dict(zip(["Q5_1", "Q5_2", "Q5_3"], MEDIA.values(), strict=True))


@pytest.mark.parametrize("kind", ["csv", "xlsx", "pandas"])
def test_surveymonkey(kind, read, file):
    rows = [
        ["Respondent ID", "Collector ID", "Age", "Where, mostly?", "", ""],
        ["", "", "Response", *MEDIA],
        *([who, 77, "18-29", *row] for who, *row in survey(None, "")[1:]),
    ]
    given = file(as_xlsx(data=rows) if kind == "xlsx" else as_csv(rows))
    if kind == "pandas":
        given = pytest.importorskip("pandas").read_csv(given)
    with pytest.raises(uc.InputError) as refusal:
        uc.read(given, transpose=True)
    for options in (advice(refusal), {"columns": "Where, mostly?"}, {"columns": "4:"}):
        assert sets_of(uc.read(given, transpose=True, **options)) == MEDIA


def test_spss(tmp_path):
    pyreadstat, pandas = pytest.importorskip("pyreadstat"), pytest.importorskip("pandas")
    frame, path = pandas.DataFrame(columns_of(beside(survey(1, 2)))), tmp_path / "survey.sav"
    frame.loc[0, "Print"] = 9
    about = {
        "column_labels": {name: f"Heard on {name}" for name in MEDIA},
        "variable_value_labels": {name: {1: "Yes", 2: "No", 9: "Refused"} for name in MEDIA},
        "missing_ranges": {"Print": [9]},
    }
    pyreadstat.write_sav(frame, str(path), **about)
    with pytest.raises(uc.InputError) as refusal:
        uc.read(path, transpose=True)
    for options in (advice(refusal), {"columns": "Heard on*"}):
        instance = uc.read(path, transpose=True, weight_column="weight", **options)
        assert (sets_of(instance), instance.weights.sum()) == (MEDIA, 5)
    assert sets_of(uc.read(path, columns="Print", threshold=2, transpose=True)) == {"Print": {"r2"}}
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(uc.InputError, match="SPSS"):
        uc.read(path)


def test_spss_names_its_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(uc.InputError, match='pip install "pyreadstat>='):
        read(b"$FL2@(#) SPSS DATA FILE" + bytes(200))


@pytest.mark.parametrize("transpose", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_pairs_count_from_the_threshold_up_in_memory_and_in_a_stream(seed, transpose, file):
    rng = random.Random(seed)
    rows = [(f"s{a}", f"e{b}", rng.choice([-90, -85, -70.5, "NA", ""])) for a in range(5) for b in range(6)]
    rows.sort(key=lambda row: row[transpose])
    expected = {row[transpose]: set() for row in rows}
    for row in rows:
        if row[2] in (-85, -70.5):
            expected[row[transpose]].add(row[1 - transpose])
    path = file(as_csv([("site", "client", "rssi"), *rows]))
    for named in ({}, {"value_column": 3}, {"set_column": "site", "element_column": "client"}):
        options = {"threshold": -85, "transpose": transpose, **named}
        assert sets_of(uc.read(path, **options)) == expected
    assert uc.solve_stream(path, 2, **options).value == uc.solve(expected, 2).value


def test_a_value_column_without_a_threshold_says_yes_or_no(table):
    rows = [["set", "element", "seen", "times"], ["a", "x", "yes", 3], ["a", "y", "no", 0]]
    assert sets_of(table(rows, value_column="seen")) == {"a": {"x"}}
    with pytest.raises(uc.InputError, match="threshold"):
        table(rows, value_column="times")
    with pytest.raises(uc.InputError, match=r"value.column"):
        table(rows, threshold=1)


def test_a_stream_of_objects_refuses_the_options_of_tables():
    with pytest.raises(uc.InputError, match="cannot honour threshold"):
        uc.solve_stream({"a": [1]}, 1, threshold=2)


@pytest.mark.parametrize("kind", [pa.decimal128(9, 3), pa.float32()])
def test_a_typed_number_has_no_decimal_mark(kind, read):
    weights = pa.array([Decimal("1.125"), Decimal("0.100")]).cast(pa.string()).cast(kind)
    data = as_parquet({"set": ["a", "a"], "element": ["x", "y"], "w": weights})
    assert read(data, weight_column="w", decimal="comma").weights.tolist() == [1.125, 0.1]


BASKETS = [{"oat milk", "rye", "figs"}, {"rye", "tea"}, {"jam"}]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("0,1,2\noat milk,rye,figs\nrye,tea,\njam,,\n", {}),
        (",0,1,2\n0,oat milk,rye,figs\n1,rye,tea,\n2,jam,,\n", {}),
        ("V1;V2;V3\noat milk;rye;figs\nrye;tea\njam\n", {}),
        ("n,Item 1,Item 2,Item 3\n3,oat milk,rye,figs\n2,rye,tea,\n1,jam,,\n", {"format": "baskets"}),
        ("n,Item 1,Item 2,Item 3\n3,oat milk,rye,figs\n2,rye,tea,\n1,jam,,\n", {"columns": "Item*"}),
        ('"oat milk,rye,figs"\n"rye, tea"\njam\n', {}),
        ("oat milk/rye/figs\nrye/tea\njam\n", {"format": "baskets", "element_separator": "/"}),
        ("mon,oat milk,rye,figs\nmon,rye,tea\ntue,jam\n", {"format": "baskets", "columns": "2:"}),
        ("mon,oat milk,rye,figs\nmon,rye,tea\ntue,jam\n", {"format": "baskets", "columns": "2:9"}),
        ("a,b,c,who\noat milk,rye,figs,p\nrye,tea,,q\njam,,,r\n", {"columns": "a:c", "set_column": "who"}),
    ],
)
def test_baskets_under_a_header_or_beside_other_columns(text, options, file):
    path = file(text)
    assert list(sets_of(uc.read(path, **options)).values()) == BASKETS
    assert uc.solve_stream(path, 3, **options).value == 4


def test_the_advice_for_a_column_before_the_items_works(read):
    text = "day,Item 1,Item 2,Item 3\nmon,oat milk,rye,figs\nmon,rye,tea,\ntue,jam,,\n"
    with pytest.raises(uc.InputError) as refusal:
        read(text)
    assert 'format="baskets" columns="2:" ' in str(refusal.value)
    assert list(sets_of(read(text, format="baskets", columns="2:")).values()) == BASKETS


@pytest.mark.parametrize(
    "text", ["0,1,2\n1,2\n5\n", "G1,G2,G3\nG2,G7\nG1\n", "a,b,c\na,b,\na,,\n", '"Lee, A"\n"Lee, B"\nKim\n']
)
def test_a_first_basket_is_not_lost(text, read):
    with warnings.catch_warnings(action="ignore"):
        instance = read(text)
    assert instance.description.startswith("baskets")
    assert instance.n_sets == 3


def test_the_description_says_what_is_chosen(read):
    text = "Apple,Cherry,Peach,Pecan\n" + "1,0,0,1\n0,1,1,0\n" * 6
    with pytest.warns(uc.InputWarning, match="chooses among the 12 rows.*give transpose"):
        assert "choosing among 12 rows to cover 4 columns: Apple, Cherry, Peach, ...;" in read(text).description
    assert "among 4 columns (Apple, Cherry, Peach, ...) to cover 12 rows" in read(text, transpose=True).description
    assert "among the input's 3 elements (a, b, c) to cover the input's 2 sets" in (
        read("a b c\nb\n", transpose=True).description
    )


def test_no_notice_where_the_rows_are_meant(read):
    rows = "".join(f"s{row},1,0\n" for row in range(20))
    assert read("site,north,south\n" + rows).n_sets == read("patient,a,b\n" + rows, set_column="patient").n_sets == 20
    with pytest.warns(uc.InputWarning, match=r"uniqcover.read\(table, transpose=True\)"):
        uc.read(pa.table({"patient": ["p", "q"], "a": [1, 0], "b": [1, 1]}))
