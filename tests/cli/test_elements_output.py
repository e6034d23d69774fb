import csv
import os
from pathlib import Path

import pytest

pytestmark = pytest.mark.usefixtures("small_path")


def rows():
    return list(csv.reader(Path("each.csv").read_text(encoding="utf-8-sig").splitlines()))


@pytest.mark.parametrize("command", ["solve -k 1", "solve -k 1 --sweep", "solve -k 1 --top 2", "evaluate --set b"])
def test_each_element_gets_a_row(run, gmt, command):
    name, *options = command.split()
    sets = gmt({"a": ["007"], "b": ["=1+1", "Łódź"]})
    assert run(name, sets, "--elements-output", "each.csv", *options).status == 0
    assert {row[0]: "b" in row for row in rows()[1:]} == {"007": False, "'=1+1": True, "Łódź": True}


def test_each_client_gets_a_row_with_its_own_columns(run):
    Path("towns.csv").write_text("x,y,ward\n0,0,north\n1,0,north\n9,0,south\n")
    assert run("sites", "towns.csv", "--radius", 2, "-k", 1, "--elements-output", "each.csv").status == 0
    header, *body = rows()
    assert [row[header.index("ward")] for row in body] == ["north", "north", "south"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("each.xlsx", "end the name in .csv"),
        ("nowhere/each.csv", "does not exist"),
        ("sets.csv", "also an input"),
        ("each.csv -o ./each.csv", "another output"),
        ("each.csv --sweep --curve each.csv", "another output"),
    ],
)
def test_the_path_is_checked_before_the_work(run, options, cause):
    Path("sets.csv").touch()
    assert cause in run("solve", "sets.csv", "-k", 1, "--elements-output", *options.split()).error
    assert os.listdir() == ["sets.csv"]


@pytest.mark.parametrize("command", ["stream absent -k 1", "merge absent"])
def test_a_stream_refuses_it_before_reading(run, command):
    assert "--elements-output needs all elements" in run(*command.split(), "--elements-output", "each.csv").error
