"""--by, the column of districts or segments."""

from pathlib import Path

import pytest

from uniqcover.api import evaluate
from uniqcover.elements import element_rows
from uniqcover.io.load import load
from uniqcover.io.options import Options

SURVEY = "id,region,tea,coffee\nr1,01,1,0\nr2,02,0,1\nr3,01,1,1\nr4,,0,0\n"
PAIRS = "set,region,element\ntea,01,r1\ncoffee,02,r2\ntea,01,r3\ncoffee,,r3\nwater,,r4\n"


def segments(outcome):
    return [(s["name"], s["weight"], s["value"]) for s in outcome.json["segments"]]


@pytest.mark.parametrize(("text", "flags"), [(SURVEY, ["--transpose"]), (PAIRS, [])])
@pytest.mark.parametrize("command", [["solve", "-k", "1", "--include", "tea"], ["evaluate", "--set", "tea"]])
def test_the_column_is_no_data(run, small_path, text, flags, command):
    Path("in.csv").write_text(text)
    outcome = run(command[0], "in.csv", *flags, "--by", "region", "--json", *command[1:])
    assert segments(outcome) == [(None, 1, 0), ("02", 1, 0), ("01", 2, 2)]


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        (SURVEY, ["--by", "region"], "or give --transpose"),
        (SURVEY, ["--by", "age", "--transpose"], "no column 'age' for --by"),
        (PAIRS + "milk,02,r1\n", ["--by", "region"], "line 7: element 'r1' is in segment '02' here but in '01'"),
        ("set,element,region\na,1,\nb,2,\n", ["--by", "region"], "is empty, so no element has a segment"),
        ("1 2 3\n4 5\n", ["--by", "2", "--format", "lines"], "--by has no meaning"),
    ],
)
def test_refusals(run, text, flags, cause):
    Path("in.csv").write_text(text)
    assert cause in run("solve", "in.csv", *flags).error


@pytest.mark.parametrize("command", [["stream", "-k", "1"], ["sketch", "-k", "1", "-o", "a.sketch"], ["merge"]])
def test_streams_refuse_it_by_name(run, command):
    Path("in.csv").write_text(PAIRS)
    assert "cannot honour --by" in run(*command, "in.csv", "--by", "region").error


def test_districts_before_and_after(run, small_path):
    Path("homes.csv").write_text("x,y,people,ward,built\n0,0,5,a,\n5000,0,3,b,yes\n9000,0,1,c,\n")
    flags = ["homes.csv", "--radius", "100", "--weight-column", "people", "--existing-column", "built", "--by", "ward"]
    for command in (["sites", *flags, "-k", "2"], ["evaluate", *flags, "--set", "1", "2"]):
        record = run(*command, "--json").json
        found = [(s["name"], s["baseline_value"], s["value"]) for s in record["segments"]]
        assert found == [("c", 0, 0), ("a", 0, 5), ("b", 3, 3)]
        assert [site["load"] for site in record["sets"]] == [5, 3]


def test_respondents_keep_their_other_columns(tmp_path):
    (path := tmp_path / "in.csv").write_text(SURVEY)
    system = load(path, Options(transpose=True, columns="tea,coffee"))
    header, first, *_ = element_rows(system, evaluate(system, ["tea"]))
    assert header == ["id", "weight", "state", "best_server", "reached_by", "region"]
    assert first == ["r1", 1, "served", "tea", 1, "01"]
