"""`stream`, `sketch` and `merge` with budgets, columns, credits and groups, against `solve`."""

import json
import random
import shlex
from pathlib import Path

import pandas as pd
import pytest

from tests.stream.test_terms import COSTS, GROUPS, SETS, WEIGHTS

RULES = "--budget 8 --overlap-credit 0.5 --group-limit north=2:3 --group-limit 1"
COLUMNS = "--cost-column cost --group-column group"
NAMED, NUMBERED = "--costs costs.csv --groups groups.csv", "--costs line-costs.csv --groups line-groups.csv"


@pytest.fixture
def run(run):
    """Takes a command line, in a folder with the same sets in many forms."""

    def write(name, rows, mark=","):
        Path(name).write_text("".join(mark.join(map(str, row)) + "\n" for row in rows))

    terms = {s: (COSTS[s], GROUPS.get(s, "")) for s in SETS}
    head = ("set", "element", "weight", "cost", "group")
    rows = [(s, e, WEIGHTS[e], *terms[s]) for s in SETS for e in SETS[s]]
    write("pairs.csv", [head, *rows])
    random.Random(0).shuffle(rows)
    write("shuffled.csv", [head, *rows])
    pd.read_csv("shuffled.csv").to_parquet("shuffled.parquet")
    write(
        "matrix.csv",
        [["set", *(f"e{e}" for e in WEIGHTS), *head[3:]]]
        + [[s, *(int(e in SETS[s]) for e in WEIGHTS), *terms[s]] for s in SETS],
    )
    records = [{"id": s, "elements": SETS[s], "cost": COSTS[s], "group": GROUPS.get(s)} for s in SETS]
    write("sets.jsonl", [[json.dumps(record)] for record in records])
    write("sets.rail", [[33, len(SETS)], *([int(2 * COSTS[s]), len(own), *own] for s, own in SETS.items())], " ")
    for name, part in (("sets", slice(None)), ("first", slice(7)), ("second", slice(7, None))):
        write(f"{name}.gmt", [[s, "about", *own] for s, own in SETS.items()][part], "\t")
        write(f"{name}.txt", list(SETS.values())[part], " ")
    lines = {s: at + 1 for at, s in enumerate(SETS)}
    places = {s: f"first.txt:{line}" if line <= 7 else f"second.txt:{line - 7}" for s, line in lines.items()}
    for kind, table in (("cost", COSTS), ("group", GROUPS)):
        for prefix, ids in (("", {}), ("line-", lines), ("file-", places)):
            write(f"{prefix}{kind}s.csv", [("set", kind), *((ids.get(s, s), own) for s, own in table.items())])
    return lambda line: run(*shlex.split(line))


def facts(outcome):
    answer = outcome.json
    return [answer[key] for key in ("value", "upper_bound", "status", "overlap_credit")], outcome.err.count("Note")


@pytest.mark.parametrize(
    "arguments",
    [
        *(f"{file} --weight-column weight {COLUMNS}" for file in ("pairs.csv", "shuffled.csv", "shuffled.parquet")),
        *(f"{file} {COLUMNS}" for file in ("matrix.csv", "sets.jsonl")),
        *(f"{file} {NAMED} --include s2 --exclude s4" for file in ("sets.gmt", "shuffled.csv")),
        f"sets.txt {NUMBERED}",
        "sets.rail --format rail --file-costs --groups line-groups.csv",
    ],
)
def test_every_way_to_give_the_terms_answers_as_solve_does(run, arguments):
    expected = facts(run(f"solve {arguments} {RULES} --json"))
    assert facts(run(f"stream {arguments} {RULES} --json --workers 2")) == expected
    assert run(f"sketch {arguments} {RULES} -o a.sketch").status == 0
    assert facts(run("merge a.sketch --json")) == expected


@pytest.mark.parametrize(("ending", "tables"), [("gmt", NAMED), ("txt", NUMBERED.replace("line", "file"))])
def test_several_files_share_the_tables(run, ending, tables):
    expected = facts(run(f"solve sets.gmt {NAMED} {RULES} --json"))
    assert facts(run(f"stream first.{ending} second.{ending} {tables} {RULES} --json")) == expected
    for name in ("first", "second"):
        assert "Note" not in run(f"sketch {name}.{ending} {tables} {RULES} -o {name}.sketch").err
    assert facts(run("merge first.sketch second.sketch --json")) == expected
    assert "9 of 16 ids in the table of costs match no set" in run("merge first.sketch").err


def test_bare_line_numbers_are_refused_for_several_files(run):
    assert "write each such id as FILE:LINE" in run(f"stream first.txt second.txt -k 2 {NUMBERED}").error
    for name in ("first", "second"):
        run(f"sketch {name}.txt -k 2 {NUMBERED} -o {name}.sketch")
    assert "write each such id as FILE:LINE" in run("merge first.sketch second.sketch").error


def test_the_summary_and_the_report_state_the_terms(run):
    arguments = f"pairs.csv --weight-column weight {COLUMNS} {RULES}"
    run(f"sketch {arguments} -o a.sketch")
    for command in (f"stream {arguments}", "merge a.sketch"):
        out = run(f"{command} --report plan.html").out
        assert "Cost" in out and "0.5 for 2 or more" in out
        limits = "any number of sets, a budget of 8, an overlap credit of 0.5, 2 to 3 sets from north, at most 1 set"
        assert limits in Path("plan.html").read_text()


@pytest.mark.parametrize(
    ("flag", "text"),
    [
        ("--costs", "set,cost\ntypo,2\ns1,3\n"),
        ("--costs", "set,cost\ns1,\ns2,-3\n"),
        ("--groups", "set,cost\n"),
        ("--groups", "site,region\ns1,a\ns2,a\n"),
        ("--groups", "s1,a\ns2,b\n"),
    ],
)
def test_a_doubtful_table_gets_the_words_of_solve(run, flag, text):
    Path("table.csv").write_text(text)
    solved, streamed = (run(f"{command} sets.gmt --budget 4 {flag} table.csv") for command in ("solve", "stream"))
    messages = [[line for line in own.err.splitlines() if "Compiling" not in line] for own in (solved, streamed)]
    assert (solved.status, messages[0]) == (streamed.status, messages[1])


def test_a_mistyped_id_among_the_groups_is_never_lost_in_silence(run):
    Path("table.csv").write_text("site,region\ns1,a\ntypo,b\n")
    arguments = "sets.gmt -k 2 --groups table.csv"
    assert "line 3: no set in the stream has the id 'typo'" in run(f"stream {arguments}").error
    assert "the groups begin 'a', 'b'" in run(f"stream {arguments} --group-limit c=1").error
    run(f"sketch {arguments} -o a.sketch")
    assert "1 of 2 ids in the table of groups match no set" in run("merge a.sketch").err


def test_a_table_with_the_groups_first_needs_a_header(run):
    Path("table.csv").write_text("a,s1\na,s2\n")
    assert "put the ids in the first column" in run("stream sets.gmt -k 2 --groups table.csv").error
    Path("table.csv").write_text("group,set\na,s1\na,s2\n")
    assert "from group 'a'" in run("stream sets.gmt -k 2 --groups table.csv --include s1 --include s2").error


def test_a_column_of_marks_gets_its_notice_in_a_stream_too(run):
    Path("long.csv").write_text("set,element,member\na,x,1\na,y,0\nb,x,0\nb,y,1\n")
    assert "give --value-column 3" in run("stream long.csv -k 1").err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("sets.gmt", "give -k or --budget"),
        ("sets.gmt -k 2 --overlap-credit 0,-1", "give --overlap-credit from 0 to 1"),
        ("sets.gmt -k 2 --groups groups.csv --group-limit 1:1", "--group-limit north=1:"),
        ("sets.gmt --budget 2 --method top-sets", "leave out --budget"),
        ("sets.gmt -k 2 --group-column group", "--group-column has no meaning"),
        ("pairs.csv --budget 2 --cost-column cost --costs costs.csv", "one way only"),
        ("shuffled.csv --budget 2 --cost-column weight", "give each set one cost"),
        ("shuffled.csv -k 2 --group-column weight", "give each set one group"),
        ("shuffled.csv -k 2 --weight-column cost", "give each element the same weight"),
        ("- --budget 2 --costs -", "name a file for the costs"),
    ],
)
def test_stream_and_sketch_refuse_alike(run, arguments, words):
    assert words in run(f"stream {arguments}").error
    assert words in run(f"sketch {arguments} -o a.sketch").error and not Path("a.sketch").exists()


@pytest.mark.parametrize("flags", ["-k 2", "--budget 2", "--overlap-credit 1", "--groups g.csv", "--file-costs"])
def test_merge_takes_the_problem_from_its_sketches(run, flags):
    assert f"leave out {flags.split()[0]}, which is taken from the sketch" in run(f"merge missing {flags}").error


def test_no_sketch_replaces_a_table(run):
    assert "also an input" in run(f"sketch sets.gmt --budget 2 {NAMED} -o groups.csv").error
