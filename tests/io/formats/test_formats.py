import pytest

import uniqcover as uc
from tests.io.helpers import sets_of

BANNER = "%%MatrixMarket matrix coordinate"
SCP = "3 2\n4 5\n1 1\n2 1 2\n1 2\n"
RAIL = "3 2\n4 2 1 2\n5 2 2 3\n"


@pytest.mark.parametrize(
    ("text", "options", "sets"),
    [
        ("# note\n7 007 7\n\n \t\n NA \n", {}, {2: {"7", "007"}, 5: {"NA"}}),
        ("#a #b\n# note\n#c\n", {}, {1: {"#a", "#b"}, 3: {"#c"}}),
        ("A: 1 2\nB:\n", {"format": "lines", "set_column": 1}, {"A": {"1", "2"}, "B": set()}),
        ("My sets\n1 2 3\n", {"format": "lines", "header": True}, {2: {"1", "2", "3"}}),
        (
            'a b,c ,\n,,\n# note\n"x\ny","p,q"\nc\n',
            {"format": "baskets"},
            {1: {"a b", "c"}, 4: {"x\ny", "p,q"}, 6: {"c"}},
        ),
        ("a;b,c;d\nd;e\n", {"format": "baskets"}, {1: {"a", "b,c", "d"}, 2: {"d", "e"}}),
        ('"a, b"\t\tx y\t\tz\t\nc\tna\n', {"format": "gmt"}, {"a, b": {"x y", "z"}, "c": set()}),
        ("s,e\na,x/y\nb,\n", {"element_separator": "/", "header": True}, {"a": {"x", "y"}, "b": set()}),
        ("set,items\na,x y\n", {"element_separator": "none"}, {"a": {"x y"}}),
        ("% konect\n1\t2\n2 1\n3\t3\n", {"format": "edges"}, {"1": {"1", "2"}, "2": {"1", "2"}, "3": {"3"}}),
        ("w,Source,Target\n9,a b,c\n", {"format": "edges"}, {"a b": {"a b", "c"}, "c": {"a b", "c"}}),
        (",0,1,2\n0,1,0,1\n1,0,1.0,1E+00\n", {}, {"0": {"0", "2"}, "1": {"1", "2"}}),
        ("who;p;q\na;TRUE;false\nb;;Yes\n", {}, {"a": {"p"}, "b": {"q"}}),
        ("p,q,r\n1,0,1\n0,0,0\n", {}, {1: {"p", "r"}, 2: set()}),
        ("p q\na 1 0\nb 1 1\n", {"format": "matrix"}, {"a": {"p"}, "b": {"p", "q"}}),
        ("a,1,0\nb,1,1\n", {}, {"a": {1}, "b": {1, 2}}),
        ("who,p,q\na,1,0\nb,1,1\n", {"transpose": True}, {"p": {"a", "b"}, "q": {"b"}}),
        ('{"a": [7, "007", 1.50, 12345678901234567890]}', {}, {"a": {"7", "007", "1.50", "12345678901234567890"}}),
        ('{"sets": [[1], []]}', {}, {1: {"1"}, 2: set()}),
        ('{"a": {"url": "x", "genes": ["g"]}}', {}, {"a": {"g"}}),
        ('[{"set": "a", "element": 1}, {"set": "a", "element": 2}]', {}, {"a": {"1", "2"}}),
        ('{"u": 1, "f": 2, "r": 3}\n', {"format": "jsonl", "set_column": "F", "element_column": "u"}, {"2": {"1"}}),
        ("[1]\n\n# note\n[]\n", {}, {1: {"1"}, 4: set()}),
        (f"{BANNER} real symmetric\n% note\n3 3 3\n2 1 -1.5\n3 1 0\n3 3 1\n", {}, {1: {2}, 2: {1}, 3: {3}}),
        (f"{BANNER} pattern general\n3 3 1\n2 1\n", {"format": "edges"}, {1: {1, 2}, 2: {1, 2}, 3: {3}}),
        (SCP.replace("\n", " "), {"format": "scp"}, {1: {1, 2}, 2: {2, 3}}),
    ],
)
def test_examples(text, options, sets, read):
    assert sets_of(read(text, **options)) == sets


@pytest.mark.parametrize(
    ("text", "form", "message"),
    [
        ("a\t\tx\nb x y\n", "gmt", "line 2: no tab"),
        ("a\t\tx\n\na\t\ty\n", "gmt", "line 3: the name 'a' is already used on line 1"),
        ("1 2\n2 3\n4\n", "edges", "line 3: '4' has 1 cell"),
        ("id,p,q\na,1,0\nb,l,1\n", "matrix", "line 3: 'l' in column 'p' is not 0, 1"),
        ("id,p,q\na,1,0\na,0,1\n", "matrix", "line 3: the id 'a' .* already used on line 2"),
        ("id,p,p\na,1,0\n", "matrix", "both called 'p'"),
        ('{"a": "xyz"}', "json", "set 'a': 'xyz' is not a list"),
        ('{"a": [1], "a": [2]}', "json", "the key 'a' occurs twice"),
        ('{"a": [null]}', "json", "null is not an id"),
        ('{"a": [NaN]}', "json", "is not an id"),
        ('{"a": [[1]]}', "json", "a list is not an id"),
        ('{"a": ["\\ud800"]}', "json", "half of a character"),
        ('{"a": [1],\n}', "json", "line [12]: not valid JSON"),
        ('[1]\n"ab"\n', "jsonl", "line 2: 'ab' is not a set"),
        ('{"id": "a", "elements": "xyz"}\n', "jsonl", "line 1: 'elements' is 'xyz', not a list"),
        ('{"a": [1]}\n{"a": [2]}\n', "jsonl", "line 2: the id 'a' is already used on line 1"),
        ('{"a": [1]}\n[2]\n', "jsonl", "line 2: some sets have an id"),
        (f"{BANNER} pattern general\n2 2 2\n1 1\n", "mtx", "2 entries are declared but 1 follow"),
        (f"{BANNER} pattern general\n2 2 1\n0 1\n", "mtx", "line 3: there is no row '0'"),
        (SCP[:-2], "scp", "the file ends inside element 3 of 3"),
        (SCP + "1 1\n", "scp", "line 6: more numbers follow"),
        (SCP.replace("2 1 2", "2 1 9"), "scp", "line 4: there is no set '9'"),
        (RAIL.replace("5", "x"), "rail", "line 3: 'x' is not a number"),
        ("3 2\n1 2 1\n2 3 -1\n", "gset", "line 3: the edge's weight is '-1'; it must be finite and not negative"),
        ("3 3\n1 2 1\n2 3 1\n", "gset", "3 edges are declared but 2 follow"),
        ("1 2\n", "npz", "damaged or is not a matrix"),
    ],
)
def test_faults(text, form, message, read):
    with pytest.raises(uc.InputError, match=message):
        read(text, format=form)


@pytest.mark.parametrize(
    ("text", "form", "message"),
    [
        ("", None, "holds no sets"),
        ("set,element\n", None, "holds no sets"),
        ("#tag\na b c\n", None, "could begin with an id, such as line 1"),
        ("1 2 3 # note\n", None, "line 1: # and the words after it were read as elements"),
        ("1,2,3\n", "lines", 'format="baskets" would split it'),
        ("My sets\n1 2 3\n4 5 6 7\n", None, "line 1: this was read as a set.*header"),
        ("Till report\n\nmilk,tea\njam\ntea,jam,milk\n", None, "line 1: this was read as a set"),
        ("Item A1,Item A3,Item A5\nmilk,tea,\nmilk,,\njam,milk,tea\n", "baskets", "line 1: this was read as a set"),
        ("2 2\n1 1 1\n1 2 1\n", "gset", "loops"),
    ],
)
def test_notices(text, form, message, read):
    with pytest.warns(uc.InputWarning, match=message):
        read(text, format=form)


@pytest.mark.parametrize(("text", "form"), [(SCP, "scp"), (RAIL, "rail")])
def test_the_files_costs_count_only_when_asked_for(text, form, read):
    assert read(text, format=form).costs is None
    assert read(text, format=form, file_costs=True).costs.tolist() == [4, 5]
