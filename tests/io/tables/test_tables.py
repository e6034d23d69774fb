import csv
import random

import numpy as np
import pytest

import uniqcover as uc
from tests.io.helpers import EVERYTHING, as_csv, as_parquet, as_xlsx, sets_of
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source
from uniqcover.io.tables.columns import encode, texts
from uniqcover.io.tables.loading import read_table, table_batches

SETS = {"a": {"007", "NA"}, "b": {"7"}}


@pytest.mark.parametrize(
    "text",
    [
        "set,element\na,007\na,NA\nb,7",
        "SET;Element\na;007\na;NA\nb;7\n",
        "set\telement\t\na\t007\t\na\tNA\t\nb\t7\t\n",
        "set|element\na|007\na|NA\nb|7\n",
        "set   element\na  007\n a NA \nb\t7\n",
        "sep=;\nset;element\na;007\na;NA\nb;7\n",
        "element,set\n007,a\nNA,a\n7,b\n",
        ",set,element\n0,a,007\n1,a,NA\n2,b,7\n",
        '"set","element"\n"1","a","007"\n"2","a","NA"\n"3","b","7"\n',
        ' set , element \n a , "007" \n"a" ,\u00a0NA\nb,7 \n',
        "Audience report\nset,element\na,007\na,NA\nb,7\n",
        "Audience report,\n,\nset,element\na,007\na,NA\nb,7\n",
        "Report, March\nset,element\na,007\na,NA\nb,7\n",
        "Exported: 2024-01-01,by the shop\n\nset,element\na,007\na,NA\nb,7\n",
        '# a "note\nset,element\na,007\n#later\n\n,\n  \na,NA\n## end\nb,7\n\n\n',
        "set,element\na,007\na,NA\n\ufeffset,element\nb,7\n\x1a",
        "set,elements\na,007;NA\nb,7\n",
        "set,element\na,\"['007', 'NA']\"\nb,['7']\n",
    ],
)
def test_a_table_as_really_saved(text, read):
    assert sets_of(read(text)) == sets_of(read(text, format="pairs")) == SETS


def test_ids_that_look_the_same_are_one_id(read):
    instance = read("set,element\ncafé x,1\ncafe\u0301 x,2\ncafé\u00a0x,3\n")
    assert sets_of(instance) == {"café x": {"1", "2", "3"}}


def test_a_hash_may_begin_an_id(read):
    assert sets_of(read("set,element\n#tag,1\n#tag,2\n")) == {"#tag": {"1", "2"}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("foo,bar\nred,ann\nred,bob\nblue,bob\n", "line 1: 'foo, bar' was taken as the header.*header=False"),
        ("set,element\nBern,1\nBERN,2\n", "'Bern' and 'BERN' look alike"),
        ("set,element\nBern,1\nBern.,2\n", "look alike"),
        ("set,element\nBern,1\nＢｅｒｎ,2\n", "look alike"),
        ("set,element\na,1\nTotal,1\n", "row of totals"),
        ("set,element\n% Arabica,1\nb,2\n", "line 2: .* skipped as a comment"),
        ("set,element,value\na,1,1\na,2,0\n", "even where column 'value' says no"),
        ("set,element\na,1;2\nb,2;3\n", 'element_separator=";"'),
    ],
)
def test_what_may_be_a_mistake_gets_a_notice(text, message, read):
    with pytest.warns(uc.InputWarning, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("set,element\na,1\nb,2,3\n", "line 3: 'b,2,3' has 3 cells"),
        ("set,element\na,1\n\nb\n", "line 4: 'b' has 1 cell"),
        ('set,element\na,"1\nb,2\n', "line 2: a quote opens here and never closes"),
        ('set,element\na,"1\nb,"2"\n', "line 2: a quoted cell has more text"),
        ('Title\n\nset,element\na,"x\ny"\na,z\n\n,1\n', "line 8: column 'set' is empty"),
        ("user,film,stars\n1,2,3\n", "set_column and element_column; the columns are 'user', 'film', 'stars'"),
        ("set,set,element\na,b,c\n", "columns 1 and 2 are both called 'set'"),
    ],
)
def test_a_fault_names_its_line(text, message, read):
    with pytest.raises(uc.InputError, match=message):
        read(text, format="pairs")


def test_a_fault_far_into_the_file_names_its_line(read):
    with pytest.raises(uc.InputError, match="line 100002: column 'set' is empty"):
        read("set,element\n" + "a,1\n" * 100_000 + ",2\n")


def test_columns_are_found_by_any_spelling_or_by_number(read):
    text = "User ID,Film,Stars\nu,f,3\n"
    assert sets_of(read(text, set_column="FILM", element_column="user_id")) == {"f": {"u"}}
    assert sets_of(read(text, set_column=3, element_column=1)) == {"3": {"u"}}
    with pytest.raises(uc.InputError, match="no column 'flim' for set_column; the columns are 'User ID', 'Film'"):
        read(text, set_column="flim", element_column="User ID")


def test_a_header_is_not_made_of_data(read):
    assert sets_of(read("a,1\nb,1\n", format="pairs")) == {"a": {"1"}, "b": {"1"}}
    assert sets_of(read("a,\nb,1\nb,2\n", format="pairs")) == {"a": set(), "b": {"1", "2"}}
    assert sets_of(read("ann,tea\nbob,jam\n", format="pairs", header=False)) == {"ann": {"tea"}, "bob": {"jam"}}
    assert sets_of(read("1,2\n3,4\n", header=True)) == {"3": {"4"}}


@pytest.mark.parametrize(
    ("text", "options", "values"),
    [
        ("a,b\nx,+42.6\ny,-073.74\nz,1e3\nw,.5\n", {}, [42.6, -73.74, 1000, 0.5]),
        ('a,b\nx,"1,234.5"\ny,"12,000"\nz,"1,00,000"\n', {}, [1234.5, 12000, 100000]),
        ("a;b\nx;1.234,5\ny;12.000\nz;0,25\n", {}, [1234.5, 12000, 0.25]),
        ("a;b\nx;1 234,5\ny;1\u202f000\nz;\u22122\n", {}, [1234.5, 1000, -2]),
        ("a;b\nx;1'234.5\n", {}, [1234.5]),
        ("a,b\nx,１２．５\n", {}, [12.5]),
        ("a,b\nx,1.234\n", {}, [1.234]),
        ("a;b;c\nx;1.234;0,5\n", {}, [1234]),
        ("a;b;c\nx;1.234;0.5\n", {}, [1.234]),
        ("a;b\nx;1.234\n", {"decimal": "comma"}, [1234]),
        ("a;b\nx;1,234\n", {"decimal": ","}, [1.234]),
        (as_xlsx(s=[["a", "b"], ["x", 1.234], ["y", "2,5"]]), {}, [1.234, 2.5]),
        (as_parquet({"a": ["x"], "b": np.array([0.1], np.float32)}), {}, [0.1]),
    ],
    ids=lambda value: "binary" if isinstance(value, bytes) else None,
)
def test_numbers_as_people_write_them(text, options, values, file):
    assert read_table(file(text), Options(**options)).numbers(1).tolist() == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a;b\nx;5\ny;1.234\n", "line 3: '1.234' in column 'b' could hold.*decimal"),
        ("a\tb\nx\t1,234\n", "line 2: '1,234'.*decimal"),
        ("a;b\nx;1.5\ny;2,5\n", "line 3: '2,5' in column 'b' has a decimal comma"),
        ("a,b\nx,1\ny,NaN\n", "line 3: 'NaN' in column 'b' is not a number"),
        ("a,b\nx,1\ny,\n", "line 3: column 'b' is empty"),
        ("a,b\nx,1e999\n", "line 2: .* too large"),
        ("a,b\nx,1\ny,-2\n", "line 3: the weight in column 'b' is -2"),
    ],
)
def test_doubtful_numbers_are_refused(text, message, file):
    with pytest.raises(uc.InputError, match=message):
        read_table(file(text)).amounts(1, "weight")


def test_quoted_thousands_in_a_comma_file_get_a_notice(file):
    with pytest.warns(uc.InputWarning, match='read as thousands.*decimal="comma"'):
        assert read_table(file('a,b\nx,"1,234"\n')).numbers(1).tolist() == [1234]


def test_sheets(read):
    rows = [["Title"], [], [None, "set", "element"], [None, "a", 7], [None, "a", "007"], [], [None, 2.5, 12345678901]]
    expected = {"a": {"7", "007"}, "2.5": {"12345678901"}}
    assert sets_of(read(as_xlsx(empty=[], data=rows))) == expected
    book = as_xlsx(notes=[["about this"]], Data=rows)
    assert sets_of(read(book, sheet="data")) == sets_of(read(book, sheet=2)) == expected
    assert sets_of(read(book, set_column="set", element_column="element")) == expected
    for options in ({}, {"sheet": "dta"}):
        with pytest.raises(uc.InputError, match="the sheets are 'notes', 'Data'"):
            read(book, **options)
    with pytest.raises(uc.InputError, match="row 8: column 'set' is empty"):
        read(as_xlsx(data=[*rows, [None, None, "x"]]))
    assert sets_of(read(as_xlsx(s=[["milk", "tea", "jam"], ["tea"], ["jam", "milk"]])))[2] == {"tea"}


def test_parquet_ids_are_text_and_other_columns_are_not_in_the_way(read):
    data = as_parquet({"x": [{"a": 1}] * 3, "s": [1, 1, 2], "e": [7.0, float("nan"), None]})
    assert sets_of(read(data, set_column="S", element_column="e")) == {"1": {"7"}, "2": set()}
    assert sets_of(read(as_parquet({"e": [[1, 2], None, [2]]}))) == {1: {"1", "2"}, 2: set(), 3: {"2"}}
    assert sets_of(read(as_parquet({"p": [True, False], "q": [True, True], "who": ["a", "b"]})))["b"] == {"q"}
    with pytest.raises(uc.InputError, match="row 2: column 's' is empty"):
        read(as_parquet({"s": ["a", None], "e": ["x", "y"]}))


@pytest.mark.parametrize("form", ["csv", "quoted", "parquet"])
def test_batches_hold_every_membership_in_order(form, file):
    rng = random.Random(form)
    rows = [(f"s{row // 7}", rng.choice(EVERYTHING)) for row in range(40_000)]
    if form == "parquet":
        data = as_parquet({"set": [row[0] for row in rows], "element": [row[1] for row in rows]})
    else:
        data = as_csv([("set", "element"), *rows], quoting=csv.QUOTE_ALL if form == "quoted" else csv.QUOTE_MINIMAL)
    with Source(file(data)) as source:
        batches = [(part.text(0), part.text(1)) for part in table_batches(source, Options(), size=10_000)]
    assert len(batches) > 5
    assert [pair for sets, cells in batches for pair in zip(sets.to_pylist(), cells.to_pylist(), strict=True)] == rows


@pytest.mark.parametrize("extra", [[], ["0"], ["10" * 9], ["07"], ["9" * 19], ["-1"], ["0x1"]])
def test_the_fast_path_for_integers_agrees_with_a_dictionary(extra):
    rng = random.Random(0)
    parts = [[str(rng.randrange(5, 300)) for _ in range(200)] + extra for _ in range(3)]
    codes, ids = encode(*(texts(["x", *part])[1:] for part in parts))
    cells = [cell for part in parts for cell in part]
    assert ids == list(dict.fromkeys(cells))
    assert [ids[code] for code in codes] == cells


def test_a_parquet_page_that_fails_its_checksum_is_refused(tmp_path):
    import pyarrow as pa
    from pyarrow import parquet

    import uniqcover

    path, table = tmp_path / "pairs.parquet", pa.table({"set": ["a", "b"], "element": ["apple", "pear"]})
    parquet.write_table(table, path, compression="none", write_page_checksum=True, write_statistics=False)
    path.write_bytes(path.read_bytes().replace(b"apple", b"ample"))
    with pytest.raises(uniqcover.InputError, match="Parquet"):
        uniqcover.read(path)
