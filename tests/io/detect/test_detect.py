import pytest

import uniqcover as uc
from tests.io.helpers import sets_of

SCP = "3 2\n4 5\n1 1\n2 1 2\n1 2\n"
RAIL = "3 2\n4 2 1 2\n5 2 2 3\n"


@pytest.mark.parametrize(
    ("text", "name", "form"),
    [
        ("1 2\n1 2 3\n3 4 5\n", "a.txt", "lines"),
        ("1 2 3\n4 5 6\n7 8 9\n1 5 9\n", "a.dat", "lines"),
        ("1\n2\n", "a", "lines"),
        ("1, 2, 3\n2, 4\n", "a.txt", "baskets"),
        ("whole milk\nyogurt\n", "a.csv", "baskets"),
        ("milk,bread,,\nmilk,,,\neggs,milk,beer,jam\n", "a.csv", "baskets"),
        ("site,client\ns1,c1\ns2,c2\n", "a.txt", "pairs"),
        ("foo,bar\na,1\nb,2\n", "a", "pairs"),
        ("set,element\na,0\nb,1\n", "a", "pairs"),
        ("id,a,b\nr1,x,\nr2,,x\n", "a", "matrix"),
        ("1 0 1\n0 1 1\n", "a", "matrix"),
        ("a\tabout\tx\n", "A.GMT", "gmt"),
        ("a\t\tx\ty\nb\t\tx\n", "a", "gmt"),
        ("# FromNodeId\tToNodeId\n0\t1\n", "a.txt", "edges"),
        ("1 2 {}\n2 3 {'weight': 2}\n", "a", "edges"),
        ("[1, 2]\n[2]\n", "a.json", "jsonl"),
        ("[\n[1, 2],\n[2]\n]\n", "a.jsonl", "json"),
        ('{"a": [1]}', "a", "json"),
    ],
)
def test_a_clear_file_needs_no_flag(text, name, form, read):
    assert read(text, name).description.startswith(f"{form} (")


@pytest.mark.parametrize(
    ("text", "forms"),
    [
        ("1 2\n2 3\n", ["lines", "pairs", "edges"]),
        ("ann,tea\nbob,jam\n", ["baskets", "pairs", "edges"]),
        ("1 2 0.5\n2 3 0.7\n3 4 1\n4 5 2\n", ["lines", "edges"]),
        ("1 2 1\n2 3 5\n3 4 1\n4 5 2\n", ["lines", "edges"]),
        ("1\t10\t3\n1\t11\t4\n", ["baskets", "edges"]),
        ("source,target\na,b\n", ["edges"]),
        ("who,flag\na,1\nb,0\n", ["pairs", "matrix"]),
        ("A: 1 2 3\nB: 2 4\n", ["lines"]),
        ("A\tfirst set\t1\t2\nB\tsecond set\t2\n", ["gmt", "baskets"]),
        ("1 2,3 4\n5 6,1 2,7 8\n", ["lines", "baskets"]),
        (SCP, ["scp", "lines"]),
        (RAIL, ["rail", "lines"]),
        ("3 2\n1 2 1\n2 3 1\n", ["gset", "lines"]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*taken as the header")
def test_an_ambiguous_file_names_each_reading_and_each_works(text, forms, read):
    with pytest.raises(uc.InputError, match="more than one way") as refusal:
        read(text)
    for form in forms:
        assert f'format="{form}" ' in str(refusal.value)
        assert read(text, format=form).description.startswith(form)


def test_a_matrix_whose_header_is_longer_than_the_usual_head(read):
    header = ",".join(f"{number:0300}" for number in range(1000))
    instance = read(f"who,{header}\n" + "".join(f"{name}{',1,0' * 500}\n" for name in "abc"))
    assert (instance.set_ids, instance.n_memberships) == (["a", "b", "c"], 1500)


def test_format_overrules_name_and_content(read):
    assert sets_of(read("[1] [2]\n", "a.gmt", format="LINES")) == {1: {"[1]", "[2]"}}


def test_the_description_says_how_the_file_was_read(read):
    instance = read("Title\nsite;client\ns;c\n".encode("utf-16"), transpose=True)
    assert instance.description == (
        "pairs (sets from column 'site', elements from column 'client'; semicolons; title above line 2 skipped; "
        "utf-16-le; then transposed: choosing among 1 value of column 'client' (c) to cover 1 value of column 'site')"
    )


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("{1,2}\n{2,3}\n", {}, "in brackets but is not JSON"),
        ("1 2 3\n", {"format": "gtm"}, "no format 'gtm'; choose from lines"),
        ("1 2 3\n", {"sheet": "a"}, "not a workbook"),
        ("1 2 3\n", {"file_costs": True}, "file_costs=True is for scp, rail"),
        ("1 2 3\n", {"format": "lines", "weight_column": "w"}, "use the keyword weights"),
        ("1 2 3\n", {"format": "lines", "element_column": "e"}, "no named columns"),
        (SCP, {"format": "scp", "set_column": "s"}, "has no columns"),
        (SCP, {"format": "scp", "file_costs": True, "transpose": True}, "leave out one"),
        ("1 2 3\n", {"delimiter": "ab"}, "delimiter"),
        ("1 2 3\n", {"decimal": "x"}, "decimal"),
    ],
)
def test_options_that_cannot_apply_are_refused(text, options, message, read):
    with pytest.raises(uc.InputError, match=message):
        read(text, **options)
