"""Ticks, codes, conditions and the columns that are no items, in files, frames and streams."""

import random
import re
import shlex
import warnings

import pyarrow as pa
import pytest

import uniqcover as uc
from tests.io.helpers import as_csv, as_parquet, as_xlsx, sets_of
from uniqcover.errors import for_shell

AGREEMENT = ["Strongly disagree", "Disagree", "Neither agree nor disagree", "Agree", "Strongly agree"]
INTENT = [
    "Definitely would not buy",
    "Probably wouldn't buy",
    "Might buy",
    "Probably would buy",
    "Definitely would buy",
]
ITEMS = ["Mint", "Plum", "Lime", "Fig"]


@pytest.fixture(params=["csv", "tabs", "titled", "xlsx", "pandas"])
def export(request, file):
    """Gives rows in each way that an export is kept."""

    def keep(rows):
        if request.param == "xlsx":
            return file(as_xlsx(data=rows))
        if request.param == "titled":
            rows = [["Spring study", *[""] * (len(rows[0]) - 1)], *rows]
        path = file(as_csv(rows, delimiter="\t" if request.param == "tabs" else ","))
        return pytest.importorskip("pandas").read_csv(path) if request.param == "pandas" else path

    return keep


def ratings(scale, seed=0, n=30):
    rng = random.Random(seed)
    return [["respondent", *ITEMS], *([f"r{at}", *rng.choices(scale, k=len(ITEMS))] for at in range(n))]


def holding(rows, values):
    return {item: {row[0] for row in rows[1:] if row[rows[0].index(item)] in values} for item in ITEMS}


def sizes(instance):
    return {name: len(members) for name, members in sets_of(instance).items()}


def advice(given, **options):
    """The message of a refusal, and the options with values on each of its lines."""
    with pytest.raises(uc.InputError) as refusal:
        uc.read(given, **options)
    message = for_shell(refusal.value.marked)
    lines = [shlex.split(re.split(" if |, or |, and ", line)[0]) for line in message.split("\n  ")[1:]]
    return message, [{flag[2:]: value for flag, value in zip(w[::2], w[1::2], strict=False)} for w in lines]


@pytest.mark.parametrize("scale", [AGREEMENT, INTENT])
@pytest.mark.parametrize("options", [{}, {"threshold": 4}])
@pytest.mark.parametrize("ids", [True, False])
def test_the_advice_for_ratings_in_words_ticks_the_top_two(scale, options, ids, export):
    rows = ratings(scale)
    given = export([row[not ids :] for row in rows])
    message, (first, *_) = advice(given, transpose=True, **options)
    assert "words" in message
    assert list(first) == ["ticks"]
    instance = uc.read(given, transpose=True, **first)
    assert sizes(instance) == {item: len(who) for item, who in holding(rows, scale[3:]).items()}
    assert instance.n_elements == 30


def test_unknown_words_are_listed_and_not_chosen(export):
    rows = ratings(["lecker", "geht so", "fad"])
    message, _ = advice(export(rows), transpose=True)
    assert "--ticks with the words" in message
    assert "'geht so'" in message
    assert sets_of(uc.read(export(rows), transpose=True, ticks="LECKER")) == holding(rows, ["lecker"])


@pytest.mark.parametrize("codes", [[1, 2], [1, 2, 1, 2, 9]])
def test_the_advice_for_yes_and_no_codes_is_no_threshold(codes, export):
    rows = ratings(codes)
    message, lines = advice(export(rows), transpose=True)
    assert "code" in message
    assert lines == [{"ticks": "1"}]
    assert sets_of(uc.read(export(rows), transpose=True, ticks=1)) == holding(rows, [1])


def test_a_threshold_that_every_cell_passes_is_remarked(read):
    with pytest.warns(uc.InputWarning, match="every cell counts.*ticks"):
        read(as_csv(ratings([1, 2])), transpose=True, threshold=1)


def test_ranks_count_downward_and_a_question_left_is_no_rank(export):
    rows = ratings([1, 2, 3, 4, -99])
    with pytest.warns(uc.InputWarning, match="missing value"):
        assert sets_of(uc.read(export(rows), transpose=True, threshold="<=2")) == holding(rows, [1, 2])


def test_ticks_that_no_cell_holds(read):
    data = as_csv(ratings(AGREEMENT))
    with pytest.raises(uc.InputError, match=r"no cell holds 'Agre' of ticks; the cells hold .*'Agree'"):
        read(data, transpose=True, ticks="Agre")
    with pytest.warns(uc.InputWarning, match="no cell holds 'Strongly agre' of"):
        read(data, transpose=True, ticks="Agree,Strongly agre")


def with_background(rows):
    extra = [["region", "age"], *([["north", "south", "east"][at % 3], 20 + at] for at in range(len(rows) - 1))]
    return [[row[0], *more, *row[1:]] for row, more in zip(rows, extra, strict=True)]


def test_ticks_remark_on_a_column_of_another_kind(export):
    with pytest.warns(uc.InputWarning, match="'region' was read as data.*Mint:Fig"):
        uc.read(export(with_background(ratings(AGREEMENT))), transpose=True, ticks="Agree")


@pytest.mark.parametrize(
    ("scale", "options"),
    [([0, 1], {}), ([1, 5], {"threshold": 4}), ([2, 1], {"ticks": 1}), (AGREEMENT[2:4], {"ticks": ["agree"]})],
)
@pytest.mark.parametrize("columns", [None, "Mint:Fig"])
def test_a_column_that_is_tested_is_no_data(scale, options, columns, export):
    rows = with_background(ratings(scale))
    kept = [rows[0], *(row for row in rows[1:] if row[1] != "east" and row[2] >= 25)]
    instance = uc.read(
        export(rows), transpose=True, where=["region=north,south", "age>=25"], columns=columns, **options
    )
    assert sets_of(instance) == holding(kept, scale[1:])
    assert instance.n_elements == len(kept) - 1


def test_the_labels_can_be_tested(export):
    instance = uc.read(export(ratings([0, 1])), transpose=True, where="respondent=r3,r7")
    assert (list(instance.set_ids), list(instance.element_ids)) == (ITEMS, ["r3", "r7"])


@pytest.mark.filterwarnings("ignore:.*rows kept")
@pytest.mark.parametrize("options", [{"ticks": "2,5"}, {"threshold": "<=2"}])
@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_a_stream_reads_the_same_cells(options, kind, file):
    rows = with_background(ratings([1, 2, 3, 4, 5]))
    columns = {name: list(cells) for name, *cells in zip(*rows, strict=True)}
    path = file(as_csv(rows) if kind == "csv" else as_parquet(columns))
    options = {**options, "where": ["region=north", "age>30"], "set_column": "respondent"}
    instance = uc.read(path, **options)
    assert sets_of(uc.read(pa.table(columns), **options)) == sets_of(instance)
    streamed = uc.solve_stream(path, 1, **options)
    assert streamed.value == max(sizes(instance).values()) == len(instance.members(streamed.selected[0]))


BREADS = ["Rye", "Spelt", "Oat"]
BOUGHT = [["Rye", "Spelt", "Oat"], [], ["Oat"], ["Rye"], [], ["Spelt", "Oat"], ["Rye", "Spelt", "Oat"]]
TICKS = [[bread if bread in bought else "" for bread in BREADS] for bought in BOUGHT]
BREAD_SIZES = {"Rye": 3, "Spelt": 3, "Oat": 4}


@pytest.mark.parametrize("none", ["None of the above", "None of these", "Don't know"])
@pytest.mark.parametrize("layout", ["id", "alone", "single choice first"])
def test_surveymonkey_with_none_and_other(none, layout, export):
    rows = [["Which breads", "", "", "", ""], [*BREADS, none, "Other (please specify)"]]
    rows += [[*row, "" if any(row) else none, "bagels" if at == 2 else ""] for at, row in enumerate(TICKS)]
    if layout != "alone":
        before = ["Respondent ID", "", *range(7)] if layout == "id" else ["Age", "Response", *"ababbab"]
        rows = [[cell, *row] for cell, row in zip(before, rows, strict=True)]
    with pytest.warns(uc.InputWarning, match="no item to offer|typed text") as notices:
        instance = uc.read(export(rows), columns="Which*", transpose=True)
    assert (sizes(instance), instance.n_elements, len(notices)) == (BREAD_SIZES, 7, 2)
    assert sizes(uc.read(export(rows), columns=["Rye", none], transpose=True)) == {"Rye": 3, none: 2}


@pytest.mark.filterwarnings("ignore:.*a row of empty cells")
def test_without_ids_those_who_tick_all_or_nothing_count(export):
    instance = uc.read(export([["Which breads?", "", ""], BREADS, *TICKS]), transpose=True)
    assert (sizes(instance), instance.n_elements) == (BREAD_SIZES, 7)


@pytest.mark.parametrize("typed", [["dill"], ["dill", "7"], []])
def test_limesurvey(typed, export):
    names = [f"Which? [{name}]" for name in [*BREADS, "Other"]]
    rows = [["Response ID", "Last page", "Start language", *names]]
    for at, row in enumerate(TICKS):
        rows.append([at + 1, 1, "en", *("Yes" if cell else "No" for cell in row), "".join(typed[at : at + 1])])
    for options in ({"columns": "Which*"}, advice(export(rows), transpose=True)[1][0]):
        with warnings.catch_warnings(action="ignore"):
            assert list(sizes(uc.read(export(rows), transpose=True, **options)).values()) == [3, 3, 4]


@pytest.mark.parametrize(("cell", "options"), [("Other", {}), ("1", {}), ("5", {"threshold": 4})])
def test_other_is_an_item_where_it_is_ticked(cell, options, read):
    text = f"id,Tea,Jam,Other\na,1,0,{cell}\nb,0,1,\nc,1,1,{cell}\n"
    assert sets_of(read(text, transpose=True, **options))["Other"] == {"a", "c"}


CALLS = [
    ["Hugo_Symbol", "Entrez_Gene_Id", "Cytoband", "T1", "T2", "T3", "T4"],
    ["GA", 17, "1p3", 2, 0, -1, 0],
    ["GB", 2, "2q1", 0, -2, 1, 1],
    ["GC", 905, "2q1", -2, 2, 2, 0],
]


@pytest.mark.filterwarnings("ignore:.*describes the genes")
def test_each_reading_of_copy_numbers(export):
    message, (gains, losses, both) = advice(export(CALLS))
    assert "negative" in message
    with pytest.warns(uc.InputWarning, match="deletions.* 2 cells|describes the genes") as notices:
        assert sets_of(uc.read(export(CALLS), **gains)) == {"GA": {"T1"}, "GB": set(), "GC": {"T2", "T3"}}
    assert len(notices) == 2
    assert sets_of(uc.read(export(CALLS), **losses)) == {"GA": set(), "GB": {"T2"}, "GC": {"T1"}}
    assert sets_of(uc.read(export(CALLS), where="Hugo_Symbol=GA,GB", **both)) == {"GA": {"T1"}, "GB": {"T2"}}


def test_advice_for_many_questions_fits_a_screen(file):
    names = [f"A long question, number {at}" for at in range(300)]
    rows = [
        ["id", *names],
        *(
            [who, *(f"{who} {at}" if at % 3 == 0 else (at + len(who)) % 2 for at in range(300))]
            for who in ("a", "bb", "ccc")
        ),
    ]
    message, (first, *_) = advice(file(as_csv(rows)), transpose=True, format="matrix")
    assert max(map(len, message.splitlines()[1:])) < 120
    assert uc.read(file(as_csv(rows)), transpose=True, **first).n_sets == 12


def test_spss_takes_codes_and_labels(tmp_path):
    pyreadstat, pandas = pytest.importorskip("pyreadstat"), pytest.importorskip("pandas")
    frame = pandas.DataFrame({"id": list("abc"), "area": [1, 1, 2], "Tea": [1, 2, 1], "Jam": [2, 1, 1]})
    labels = {"area": {1: "North", 2: "South"}} | {name: {1: "Yes", 2: "No"} for name in ("Tea", "Jam")}
    pyreadstat.write_sav(frame, str(tmp_path / "a.sav"), variable_value_labels=labels)
    for ticks, where in ((1, "area=north"), ("yes", "area=1"), (None, "area<2")):
        instance = uc.read(tmp_path / "a.sav", transpose=True, ticks=ticks, where=where)
        assert sets_of(instance) == {"Tea": {"a"}, "Jam": {"b"}}


def test_a_tick_may_be_spelt_otherwise(read):
    assert sizes(read("id,Rye,Oat\na,Rye,\nb,RYE,Oat\nc,,Oat.\n", format="matrix", transpose=True)) == {
        "Rye": 2,
        "Oat": 2,
    }
    instance = read("id;Rye;Oat\na;1E+00;2\nb;1,0;1.0\nc;2;10\n", ticks=1, transpose=True)
    assert sizes(instance) == {"Rye": 2, "Oat": 1}
    assert "counts if it is '1', and not if it is '2', '10'" in instance.description


def test_a_mistyped_tick_in_the_first_column_is_named(read):
    with pytest.raises(uc.InputError, match="line 4: 'Ry e!x' in column 'Rye'"):
        read("Rye,Oat\nRye,\n,Oat\nRy e!x,Oat\n", format="matrix", transpose=True)


def test_a_total_of_other_columns_is_no_respondent(read):
    with pytest.warns(uc.InputWarning, match="holds totals"):
        assert read("id,age,p,q\na,30,1,0\nb,40,1,1\nTotal,70,,\n", columns="p:q", transpose=True).n_elements == 2


def test_surveymonkey_with_numbers_for_ticks(export):
    rows = [
        ["Which breads?", "", ""],
        BREADS,
        *([cell and at for at, cell in enumerate(row, 1)] for row in TICKS if any(row)),
    ]
    _, (first, *_) = advice(export(rows), columns="Which*", transpose=True)
    assert sizes(uc.read(export(rows), columns="Which*", transpose=True, **first)) == BREAD_SIZES


def test_a_tick_in_capitals_loses_no_respondent_who_ticks_all(read):
    instance = read("Rye,Oat\nRye,Oat\nRYE,\n,Oat\nRye,Oat\n", format="matrix", transpose=True)
    assert (sizes(instance), instance.n_elements) == ({"Rye": 3, "Oat": 3}, 4)
