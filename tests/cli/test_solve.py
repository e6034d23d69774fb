import csv
import json
from pathlib import Path

import pytest


def test_json_has_the_promised_keys(run, gmt):
    answer = run("solve", gmt(), "-k", 2, "--json").json
    assert answer.pop("seconds") >= 0
    expected = {"selected": ["a", "c"], "value": 5, "upper_bound": 5, "gap": 0, "status": "optimal"}
    expected |= {"guarantee": None, "estimated": False, "confidence": 1, "method": "auto"}
    assert {key: answer[key] for key in expected} == expected


def test_summary_gives_shares_totals_and_bound(run, gmt):
    lines = [" ".join(line.split()) for line in run("solve", gmt(), "--include", "b", "--include", "c").out.split("\n")]
    assert "gmt" in lines[0].lower()
    assert {"2 1 b", "2 1 c", "Covered exactly once 4 80.0%", "Covered more than once 1 20.0%"} <= set(lines)
    assert lines[-2].startswith("Optimal: value 4, upper bound 4")


def test_ids_may_hold_commas_and_spaces(run, gmt):
    file = gmt({"a, b": [1], "c d": [2, 3, 4], "a": [5, 6], "b": [7]})
    answer = run("solve", file, "-k", 2, "--include", "a, b", "--exclude", "c d", "--json").json
    assert answer["selected"] == ["a, b", "a"]


def test_weights_costs_and_budget(run, gmt):
    Path("w.csv").write_text("element,weight\n1,10\n2,1\n3,1\n4,1\n5,1\n")
    Path("c.csv").write_text("set,cost\na,2\nb,4\nc,2\n")
    answer = run("solve", gmt(), "--weights", "w.csv", "--costs", "c.csv", "--budget", 3, "--json").json
    assert (answer["selected"], answer["value"], answer["cost"]) == (["a"], 11, 2)


def test_costs_without_a_budget_get_a_notice(run, gmt):
    Path("c.csv").write_text("set,cost\na,2\nb,4\nc,2\n")
    outcome = run("solve", gmt(), "--costs", "c.csv", "--json")
    assert outcome.json["value"] == 5
    assert "Note: the costs limit nothing without --budget\n" in outcome.err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["-k", "-1"], "k must be"),
        (["-k", "two"], "-k"),
        (["--include", "z"], "--include: no set has the id 'z'"),
        (["--exclude", "a,b"], "repeat --exclude"),
        (["-k", "1", "--include", "a", "--include", "b"], "raise k"),
        (["--budget", "0.5", "--include", "a"], "budget"),
        (["--method", "magic"], "choose from auto"),
        (["--gap", "5"], "give 0.05"),
        (["--time-limit", "nan"], "time limit"),
        (["--weights", "absent.csv"], "absent.csv"),
    ],
)
def test_bad_options_get_one_message(run, gmt, options, words):
    assert words in run("solve", gmt(), *options).error


def test_output_json_is_what_json_prints(run, gmt):
    assert run("solve", gmt(), "--json", "--output", "out.json").json == json.loads(Path("out.json").read_text())


def test_output_csv_keeps_formulas_as_text(run, gmt):
    ids = ["=1+1", "@x", "+1", "-a", "-5", "Łódź, PL"]
    assert run("solve", gmt({label: [e] for e, label in enumerate(ids)}), "-o", "out.csv").status == 0
    assert Path("out.csv").read_bytes().startswith(b"\xef\xbb\xbfid,alone,overlap,order,")
    rows = csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines())
    assert [row["id"] for row in rows] == ["'=1+1", "'@x", "'+1", "'-a", "-5", "Łódź, PL"]


@pytest.mark.parametrize(
    ("path", "words"), [("no/out.csv", "does not exist"), (".", "folder"), ("out.xyz", "end the name in")]
)
def test_output_is_checked_before_reading(run, path, words):
    assert words in run("solve", "absent.gmt", "--output", path).error


def test_output_never_replaces_an_input(run, gmt):
    Path("w.csv").write_text("1,10\n")
    Path("link.csv").symlink_to(gmt())
    assert "also an input" in run("solve", "sets.gmt", "--weights", "w.csv", "-o", "./w.csv").error
    assert "also an input" in run("solve", "sets.gmt", "-o", "link.csv").error
    assert Path("w.csv").read_text() == "1,10\n"
