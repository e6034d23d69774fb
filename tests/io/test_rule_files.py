import unicodedata

import pandas as pd
import pytest

from uniqcover import InputError, InputWarning
from uniqcover.instance import as_system
from uniqcover.io.load import load_labelled
from uniqcover.io.options import Options
from uniqcover.io.rule_files import RuleReader

pytestmark = pytest.mark.filterwarnings("error::uniqcover.InputWarning")

READER = RuleReader(as_system({name: {1} for name in ("Apple", "Pecan", "Crème brûlée", "007")}))
GROUPS = {"Apple": "fruit", "Pecan": "nut", "007": "nut"}
PAIRS = [("Apple", "Pecan"), ("007", "Apple")]


@pytest.mark.parametrize(
    "text",
    [
        "Apple,fruit\nPecan,nut\n007,nut\n",
        "set,group\nApple,fruit\nPecan,nut\n007,nut\n",
        "\ufeffpie;Group\r\n Apple ; fruit\r\n\r\nPecan;nut\r\n007;nut\r\nApple;fruit\r\n",
        "Crème brûlée,\nApple,fruit\nPecan,nut\n007,nut\n",
        "Apple fruit\nPecan nut\n007 nut\n",
        "fruit\tApple\nnut\tPecan\nnut\t007\n",
        "Our pies\n\ngroup,price,pie\nfruit,1,Apple\nnut,2,Pecan\nnut,3,007\n",
        ",set,group\n0,Apple,fruit\n1,Pecan,nut\n2,007,nut\n",
    ],
)
def test_groups_as_people_save_them(file, text):
    assert READER.groups(file(text)) == GROUPS


@pytest.mark.parametrize(
    "text",
    [
        "Apple,Pecan\n007,Apple\n",
        "set_a;set_b\nApple;Pecan\n007;Apple\n",
        "first\tsecond\nApple\tPecan\n007\tApple\n",
        "reason,source,target\nPecan,Apple,Pecan\nold,007,Apple\n",
        "Apple,Pecan,too sweet\n007,Apple,\n",
    ],
)
def test_conflicts_as_people_save_them(file, text):
    assert READER.conflicts(file(text)) == PAIRS


@pytest.mark.parametrize("text", ["A,1\nB,2\n", "id,group\nA,1\nB,2\n", "code,rank,group\nA,1,x\nB,2,y\n"])
def test_other_numbers_are_not_taken_for_the_ids(file, text):
    with pytest.raises(InputError, match=r"no set has the id 'A'|needs two columns"):
        RuleReader(as_system({1: {1}, 2: {2}})).groups(file(text))


def test_workbooks_and_parquet(tmp_path):
    groups, pairs = pd.DataFrame(GROUPS.items(), columns=["p", "q"]), pd.DataFrame(PAIRS, columns=["p", "q"])
    with pd.ExcelWriter(book := tmp_path / "rules.xlsx") as writer:
        groups.to_excel(writer, sheet_name="Groups", header=False, index=False)
        pairs.to_excel(writer, sheet_name="Conflicts", header=["set 1", "set 2"])
    assert (READER.groups(book), READER.conflicts(book)) == (GROUPS, PAIRS)
    groups.to_parquet(tmp_path / "groups.parquet")
    pairs.to_parquet(tmp_path / "pairs.parquet")
    assert (READER.groups(tmp_path / "groups.parquet"), READER.conflicts(tmp_path / "pairs.parquet")) == (GROUPS, PAIRS)


def test_ids_are_folded_as_the_sets_are(file):
    typed = unicodedata.normalize("NFD", "Crème\u00a0brûlée")
    assert READER.groups(file(f"{typed},cream\n")) == {"Crème brûlée": "cream"}
    assert READER.conflicts(file(f"{typed},Apple\n")) == [("Crème brûlée", "Apple")]


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("groups", "Peccan,nut\n007,nut\n", "line 1: no set has the id 'Peccan'.*Did you mean 'Pecan'"),
        ("groups", "set,group\nApple,a\n7,b\n", "line 3: no set has the id '7'"),
        ("groups", "Apple,a\nPecan,b\nApple,c\n", "line 3: set 'Apple' is in group 'c' here but in 'a' on line 1"),
        ("groups", "APPLE,FRUIT\nPecan,nut\n", "line 1: no set has the id 'APPLE'"),
        ("groups", "set,group\n", "holds no groups"),
        ("groups", "Apple\nPecan\n", "needs two columns"),
        ("groups", "Apple,a,b\nPecan,b,c\n", "needs two columns"),
        ("conflicts", "Aple,Pecan\n007,Apple\n", "line 1: no set has the id 'Aple'.*Did you mean 'Apple'"),
        ("conflicts", "8,9\n007,Apple\n", "line 1: no set has the id '8'"),
        ("conflicts", "Apple,\n007,Apple\n", "line 1: column 2 is empty"),
        ("conflicts", "Apple,Pecan\nApple,Apple\n", "line 2: set 'Apple' is paired with itself"),
        ("conflicts", "Apple,Pecan,007\n", "needs two columns"),
        ("conflicts", "Apple,Pecan\nApple,Pecan,007\n", "line 2"),
    ],
)
def test_faults_are_refused_with_their_place(file, kind, text, message):
    with pytest.raises(InputError, match=message):
        getattr(READER, kind)(file(text))


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("groups", "Aple,fruit\nPecan,nut\n", "'Aple, fruit', names no set and was taken as the header"),
        ("groups", "Apple,NA\nPecan,nut\n", "'NA' counts as a group"),
        ("groups", "Apple,Nut\nPecan,nut\n", "count as two groups"),
        ("conflicts", "Aple,Peccan\n007,Apple\n", "taken as the header"),
        ("conflicts", "set1,set2\n", "holds no conflicts"),
    ],
)
def test_doubts_get_a_notice(file, kind, text, message):
    with pytest.warns(InputWarning, match=message):
        getattr(READER, kind)(file(text))


@pytest.mark.parametrize(
    ("text", "transpose"),
    [
        ("pie,kind,fan\na,1,x\na,,y\nb,0,y\nc,,x\n", False),
        ("fan,pie,kind\nx,a,1\ny,a,1\ny,b,0\nx,c,\n", True),
        ("id,x,kind,y\na,1,1,1\nb,0,0,1\nc,1,,0\n", False),
        ("kind,id,x,y\n1,a,1,1\n0,b,0,1\n,c,1,0\n", False),
        (
            '[{"id": "a", "kind": 1, "fans": ["x", "y"]}, {"id": "b", "kind": "0", "fans": ["y"]},'
            ' {"id": "c", "kind": null, "fans": ["x"]}]',
            False,
        ),
    ],
)
def test_a_column_of_groups_is_not_read_as_data(file, text, transpose):
    system, groups, _ = load_labelled(file(text), Options(group_column="kind", transpose=transpose))
    assert groups == {"a": "1", "b": "0"}
    assert (system.set_ids, system.element_ids) == (["a", "b", "c"], ["x", "y"])
    assert system.to_sparse().toarray().tolist() == [[1, 1], [0, 1], [1, 0]]


def test_a_column_of_groups_in_parquet(tmp_path):
    frame = pd.DataFrame({"id": ["a", "b"], "x": [1, 0], "y": [1, 1], "kind": ["nut", None]})
    frame.to_parquet(path := tmp_path / "sets.parquet")
    system, groups, _ = load_labelled(path, Options(group_column="kind"))
    assert (system.element_ids, groups) == (["x", "y"], {"a": "nut"})


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("set,element,kind\na,x,p\na,y,q\n", {}, "line 3: set 'a' is in group 'q' here but in 'p' on line 2"),
        ("set,element,kind\na,x,\n", {}, "no set has a group"),
        ("id,x,y,kind\na,1,0,p\nb,0,1,q\n", {"transpose": True}, "use the keyword groups"),
        ("1 2\n3 4 5\n", {"format": "lines"}, "use the keyword groups"),
        ('[{"id": "a", "kind": ["p", "q"], "fans": ["x"]}]', {}, "give each set one group"),
    ],
)
def test_a_column_that_cannot_hold_groups(file, text, options, message):
    with pytest.raises(InputError, match=message):
        load_labelled(file(text), Options(group_column="kind", **options))
