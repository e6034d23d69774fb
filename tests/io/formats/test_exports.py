"""Forms, mutation tables, valued pairs and baskets under headings, as people save them."""

import re
import shlex
import warnings

import pandas as pd
import pytest

import uniqcover as uc
from tests.io.helpers import as_csv, as_xlsx, sets_of
from uniqcover.errors import for_shell

FORM = [
    ["Zeitstempel", "Floor", "Which snacks?"],
    ["02.03.2026 09:01", "Upper", "Fruit (figs, (red, green) apples), Tea"],
    ["02.03.2026 09:04", "Upper", "Tea"],
    ["02.03.2026 09:04", "Ground", "Nuts [salted, plain], Tea"],
    ["02.03.2026 09:09", "Ground", ""],
    ["02.03.2026 09:01", "Ground", "Nuts [salted, plain]"],
    ["02.03.2026 09:30", "Upper", "Fruit (figs, (red, green) apples)"],
]
SNACKS = {"Fruit (figs, (red, green) apples)": 2, "Tea": 3, "Nuts [salted, plain]": 2}
LINKS = [
    ["region", "mast", "house", "path loss (dB)"],
    ["n", "A", "p1", "96"],
    ["n", "A", "p2", "130"],
    ["s", "B", "p2", "101"],
    ["n", "B", "p3", "99"],
]
MAF = [
    ["Hugo_Symbol", "Entrez_Gene_Id", "Start_Position", "Variant_Classification", "Tumor_Sample_Barcode"],
    ["G1", "11", "1042", "Missense_Mutation", "p1"],
    ["G1", "11", "1077", "Silent", "p2"],
    ["G2", "12", "5310", "Nonsense_Mutation", "p2"],
]
ORDERS = [
    ["101", "oats", "milk"],
    ["102", "rice"],
    ["103", "milk", "figs", "rice"],
    ["104", "figs", "oats"],
    ["105", "oats"],
    ["106", "rice", "milk", "oats"],
]


@pytest.fixture(params=["csv", "tsv", "titled", "utf-16", "xlsx", "frame"])
def saved(request, read):
    """Reads rows that were saved in one of several ways."""

    def reading(rows, **options):
        if request.param == "frame":
            return uc.read(pd.DataFrame(rows[1:], columns=rows[0]), **options)
        content = {
            "csv": lambda: as_csv(rows),
            "tsv": lambda: as_csv(rows, delimiter="\t"),
            "titled": lambda: b"Spring export\n\n" + as_csv(rows, delimiter=";"),
            "utf-16": lambda: as_csv(rows).decode().encode("utf-16"),
            "xlsx": lambda: as_xlsx(data=rows),
        }
        return read(content[request.param](), **options)

    return reading


@pytest.fixture
def any_header():
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*was taken as the header")
        yield


def advised(message):
    """The keywords on the first line of advice."""
    line = re.split(" (?:if|for|to) ", for_shell(message.marked).split("\n  ")[1])[0]
    flags = [shlex.split(flag) for flag in line.split("--")[1:]]
    return {flag.replace("-", "_"): value[0] if value else True for flag, *value in flags}


def sizes(instance):
    return {name: len(members) for name, members in sets_of(instance).items()}


@pytest.mark.parametrize("width", [(0, 1, 2), (0, 2)])
def test_the_advice_on_a_form_keeps_each_respondent_and_each_option(saved, width):
    rows = [[row[place] for place in width] for row in FORM]
    with pytest.raises(uc.InputError, match="element_separator") as refusal:
        saved(rows, transpose=True)
    form = saved(rows, transpose=True, **advised(refusal.value))
    assert (sizes(form), form.n_elements) == (SNACKS, 6)
    assert "2 rows with a repeated time stamp kept apart" in form.description


def test_answers_that_are_not_split_are_pointed_out(saved):
    with pytest.warns(uc.InputWarning, match='element_separator=","'):
        saved(FORM, set_column="1", element_column="3")


def test_a_form_under_a_condition(saved):
    form = saved(FORM, element_column="3", element_separator=",", where="Floor=Upper")
    assert list(sizes(form).values()) == [2, 1, 1]


def test_a_streamed_form_keeps_its_respondents_apart(file):
    path = file(as_csv(FORM))
    assert uc.solve_stream(path, k=1, element_column="3", element_separator=",", transpose=True).value == 3


def test_rows_without_ids_are_numbered(saved):
    rows = [[floor, "x", snacks] for _, floor, snacks in FORM]
    assert sizes(saved(rows, element_column="3", element_separator=",", transpose=True)) == SNACKS


def test_joined_rows_are_counted_and_the_cure_keeps_them_apart(read):
    with pytest.warns(uc.InputWarning, match='4 rows joined.*format="baskets" header=True columns=3'):
        read(as_csv(FORM), set_column="Floor", element_column="3", element_separator=",")
    form = read(as_csv(FORM), format="baskets", header=True, columns=3, element_separator=",", transpose=True)
    assert (sizes(form), form.n_elements) == (SNACKS, 6)


def test_a_bracket_without_a_partner_shields_nothing(read):
    sets = read('set,items\ns,"a) tea, b) milk, sad :(, oil"\n', element_separator=",")
    assert sets.members("s") == ["a) tea", "b) milk", "sad :(", "oil"]


def test_a_mutation_table_knows_its_columns(saved, any_header):
    assert sets_of(saved(MAF)) == {"G1": {"p1", "p2"}, "G2": {"p2"}}
    assert sets_of(saved(MAF, where="Variant_Classification!=Silent")) == {"G1": {"p1"}, "G2": {"p2"}}
    assert sets_of(saved(MAF, set_column="Tumor_Sample_Barcode")) == {"p1": {"G1"}, "p2": {"G1", "G2"}}


def test_a_bare_threshold_on_path_loss_gets_a_notice(saved):
    rows = [row[1:] for row in LINKS]
    with pytest.warns(uc.InputWarning, match=r'lower.*threshold="<=120"'):
        saved(rows, threshold=120)
    assert sets_of(saved(rows, threshold="<=120")) == {"A": {"p1"}, "B": {"p2", "p3"}}
    assert sets_of(saved(rows, threshold=">=120")) == {"A": {"p2"}, "B": set()}


def test_a_tested_column_is_data_only_if_it_is_needed(saved, any_header):
    assert sets_of(saved(LINKS, where="region=n", threshold="<=120dB")) == {"A": {"p1"}, "B": {"p3"}}
    assert sets_of(saved([row[:3] for row in LINKS], where="region=n")) == {"A": {"p1", "p2"}, "B": {"p3"}}
    assert sets_of(saved([row[1:3] for row in LINKS], where="mast=A")) == {"A": {"p1", "p2"}}
    assert sets_of(saved([row[1:] for row in LINKS], where="path loss (dB)<100")) == {"A": {"p1"}, "B": {"p3"}}


def test_a_tested_column_of_sets_gives_way_to_no_other(read):
    with pytest.raises(uc.InputError, match="say which columns"):
        read("site,client,note\nA,p1,old\nB,p2,new\nA,p2,new\n", where="site=A")


def test_ticks_in_pairs(saved, file):
    rows = [["product", "user", "view"], ["A", "u1", "Agree"], ["A", "u2", "No idea"], ["B", "u2", "strongly agree"]]
    assert sets_of(saved(rows, ticks="Agree,Strongly agree")) == {"A": {"u1"}, "B": {"u2"}}
    with pytest.warns(uc.InputWarning, match="holds 'Agre'"):
        saved(rows, ticks="Agre,No idea")
    for options in ({"threshold": 4}, {"value_column": "view"}):
        with pytest.raises(uc.InputError, match="give ticks"):
            saved(rows, **options)
    with pytest.warns(uc.InputWarning, match="3 of 3 rows kept"):
        assert uc.solve_stream(file(as_csv(rows)), k=2, ticks="Agree", where="product!=C").value == 1


@pytest.mark.parametrize("heading", [["OrderID", "Items"], ["Bon"], ["Receipt", "First", "Second", "Third"]])
@pytest.mark.parametrize("padded", [False, True])
def test_order_numbers_under_a_heading(read, heading, padded):
    text = as_csv([[*row, *[""] * (4 - len(row)) * padded] for row in [heading, *ORDERS]])
    with pytest.raises(uc.InputError, match="heading") as refusal:
        read(text)
    assert sets_of(read(text, **advised(refusal.value))) == {name: set(items) for name, *items in ORDERS}
    with pytest.warns(uc.InputWarning, match="set_column=1"):
        read(text, format="baskets", header=True)


@pytest.mark.parametrize("heading", [["Einkauf"], ["what was bought"], ["First choice", "Second choice", "Last one"]])
def test_a_heading_over_baskets_is_pointed_out(read, heading):
    text = as_csv([heading, *(row[1:] for row in ORDERS)])
    with pytest.warns(uc.InputWarning, match="header=True"):
        read(text)
    assert list(sets_of(read(text, header=True)).values()) == [set(row[1:]) for row in ORDERS]


def test_a_heading_below_a_skipped_title_is_pointed_out(read):
    with pytest.warns(uc.InputWarning, match="line 3.*remove the title"):
        read(b"My shop\n\n" + as_csv([["OrderID", "Items"], *ORDERS]), header=True)


POINTS = [(index, 50 + index / 7.3, 10 + index / 3.1) for index in range(1, 9)]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("SF:a.c\nDA:1,1\nend_of_record\n", "LCOV"),
        ("TN:unit\nSF:C:\\my code\\a.js\nFNF:0\nDA:1,1\nend_of_record\n", "LCOV"),
        ('{"version":0.6,"osm3s":{"copyright":"x"},"elements":[]}', "Overpass"),
        ('{"elements": [{"type": "node", "id": 1, "lat": 5.1, "lon": 7.2}]}', "Overpass"),
        ("2 1\nF 0 4 25 98\nF 1 1 3 98\nC 0 12 22 1\n", "coordinates"),
        ("8\n" + "".join(f"{index} {y} {x}\n" for index, y, x in POINTS), "coordinates"),
        ("".join(f"{y},{x}\n" for _, y, x in POINTS), "coordinates"),
        ("name;Lat;Lon\n" + "".join(f"t{index};{y};{x}\n" for index, y, x in POINTS).replace(".", ","), "coordinates"),
    ],
)
def test_what_holds_no_sets_is_named(read, text, kind):
    with pytest.raises(uc.InputError, match=kind):
        read(text)


def test_codes_with_a_point_are_no_coordinates(read):
    assert read("250.1 401.9\n401.9 272.4 250.1\n272.4\n250.1 272.4\n401.9 250.1 585.3 272.4\n").n_elements == 4
