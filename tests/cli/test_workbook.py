import csv
import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

import uniqcover
from uniqcover.cli.output import About, OutputOptions
from uniqcover.instance import unwrapped
from uniqcover.io.choice_files import ChoiceReader
from uniqcover.result import Alternative, SweepPoint

pytestmark = pytest.mark.usefixtures("small_path")
SETS = {"a": [1, 2], "b": [1, 2, 3], "c": [4, 5, 6, 7], "d": [7, 8]}


def table(title, path="plan.xlsx"):
    """A sheet's columns by their headings."""
    return {heading: cells for heading, *cells in openpyxl.load_workbook(path)[title].iter_cols(values_only=True)}


def titles():
    return openpyxl.load_workbook("plan.xlsx").sheetnames


def answer_sheet():
    return {label: rest for label, *rest in openpyxl.load_workbook("plan.xlsx")["Answer"].values}


def test_the_sets_stand_in_the_order_to_build_them(run, gmt):
    assert run("solve", gmt(SETS), "-k", 2, "-o", "plan.xlsx").status == 0
    assert titles() == ["Answer", "Chosen sets"]
    assert table("Chosen sets") == {
        "ID": ["c", "b"],
        "Order": [1, 2],
        "Gain": [4, 3],
        "Total": [4, 7],
        "Share": [0.5, 0.875],
        "Replacement": ["d", "a"],
        "Loss": [2, 1],
        "Covers alone": [4, 3],
        "Lost to overlap": [0, 0],
    }
    sheet = openpyxl.load_workbook("plan.xlsx")["Chosen sets"]
    assert (sheet.freeze_panes, sheet["C2"].number_format, sheet["E2"].number_format) == ("B2", "#,##0", "0.0%")
    said = answer_sheet()
    assert said["Value"] == [7, 0.875] and said["Not covered"] == [1, 0.125] and said["Sets chosen"] == [2, None]
    assert any("proven optimal" in line for line in filter(None, said))


def test_every_command_with_an_answer_writes_one(run, gmt):
    assert run("sketch", gmt(SETS), "-k", 2, "-o", "a.sketch").status == 0
    for command in ("evaluate sets.gmt --set b c", "stream sets.gmt -k 2", "merge a.sketch"):
        assert run(*command.split(), "-o", "plan.xlsx").status == 0
        assert sorted(table("Chosen sets")["ID"]) == ["b", "c"] and answer_sheet()["Value"][0] == 7
        os.remove("plan.xlsx")


def test_a_siting_has_names_and_what_changed(run):
    Path("towns.csv").write_text("id,name,x,y,people,built\nA,=Ash,0,0,5,1\nB,Birch,10,0,9,0\nC,Cedar,20,0,7,0\n")
    command = "sites towns.csv --radius 1 -k 1 --id-column id --weight-column people --existing-column built"
    assert run(*command.split(), "--relocate", 1, "-o", "plan.xlsx").status == 0
    chosen = table("Chosen sites")
    assert [chosen[heading] for heading in ("ID", "Name", "Its name", "X")] == [["B"], ["Birch"], ["Cedar"], [10]]
    assert table("Closed sites") == {"ID": ["A"], "Name": ["=Ash"]}
    assert answer_sheet()["Value"][:2] == [5, 9]
    assert run(*command.split(), "--relocate", 1, "--start", "plan.xlsx", "--json").json["selected"] == ["B"]


def test_alternatives_come_with_how_often_each_set_appears(run, gmt):
    found = run("solve", gmt(SETS), "-k", 2, "--top", 3, "-o", "plan.xlsx", "-o", "plan.csv", "--json").json
    choices = [other["selected"] for other in found["alternatives"]]
    assert table("Alternatives")["Value"] == [7, 6, 5]
    assert table("Alternatives")["Sets"] == [", ".join(choice) for choice in choices]
    seen = table("Appearances")
    assert dict(zip(seen["ID"], seen["Appearances"], strict=True)) == {"a": 1, "b": 2, "c": 2, "d": 1}
    assert [label for label, mark in zip(seen["ID"], seen["#1"], strict=True) if mark] == ["b", "c"]
    rows = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
    assert [row["gain"] for row in rows if row["rank"] == "1"] == ["3", "4"] and len(rows) == 6


@pytest.mark.parametrize("ranked", [False, True])
def test_line_ups_get_a_sheet_and_leave_the_curve_as_it_is(run, ranked):
    others = (Alternative(selected=["c"], value=4), Alternative(selected=["b"], value=3)) if ranked else ()
    point = SweepPoint(k=1, value=4, upper_bound=4, status="optimal", selected=["c"], alternatives=others)
    result = replace(uniqcover.solve(SETS, k=1), sweep=(point,))
    OutputOptions(output=["plan.xlsx"]).present(result, "", None, About(curve="curve.csv"))
    assert table("Curve")["Share"] == [0.5] and ("Line-ups" in titles()) == ranked
    header, first = "k,value,upper_bound,gap,status,selected", '1,4,4,0.0,optimal,"[""c""]"'
    assert Path("curve.csv").read_text().splitlines() == [header, first]
    if ranked:
        expected = {"k": [1, 1], "Rank": [1, 2], "Value": [4, 3], "Share": [0.5, 0.375], "Sets": ["c", "b"]}
        assert table("Line-ups") == expected


def test_segments_have_a_sheet(run):
    result = uniqcover.solve(SETS, k=1, segments={1: "007", 2: "007", 4: "007", 8: "007", 5: "=B", 6: "=B"})
    OutputOptions(output=["plan.xlsx"]).present(result, "")
    parts = table("Segments")
    assert (parts["Segment"], parts["Share"]) == (["007", "(none)", "=B"], [0.25, 0.5, 1])
    assert "Value before" not in parts


@pytest.mark.parametrize(
    "ids", [[], [3, 10**18 + 1], ["007", "7", "=1+1", " a", "a", "#b", "c,d", "e\x1b\nf", "_x0041_", "TRUE", "id"]]
)
@pytest.mark.parametrize("channels", [None, ["01", "=6"]])
def test_a_start_is_read_back_as_it_was_saved(run, ids, channels):
    instance = uniqcover.Instance({label: [place] for place, label in enumerate([*ids, 99])})
    fixed = channels and {label: channels[place % 2] for place, label in enumerate(ids)}
    score = uniqcover.evaluate(instance, ids, channels=channels, fixed_channels=fixed)
    OutputOptions(output=["plan.xlsx"]).present(score, "")
    read = ChoiceReader(unwrapped(instance)).with_channels("plan.xlsx")
    assert read == fixed if fixed else sorted(read) == sorted(ids)


def test_a_full_disk_costs_only_the_workbook(run, gmt):
    Path("plan.xlsx").symlink_to("/dev/full")
    done = run("evaluate", gmt(), "--set", "a", "-o", "plan.xlsx", "-o", "plan.json")
    assert done.status == 2 and "No space left" in done.err and "Sets chosen" in done.out
    assert json.loads(Path("plan.json").read_text())["selected"] == ["a"]


def test_ctrl_c_leaves_the_old_workbook(run, gmt, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    Path("plan.xlsx").write_text("old")
    monkeypatch.setattr(xlsxwriter.Workbook, "close", interrupt)
    done = run("evaluate", gmt(), "--set", "a", "-o", "plan.xlsx")
    assert done.status == 130 and "did not write plan.xlsx" in done.err and "Sets chosen" in done.out
    assert sorted(os.listdir()) == ["plan.xlsx", "sets.gmt"] and Path("plan.xlsx").read_text() == "old"


def test_the_library_is_imported_only_to_write():
    code = "import sys, uniqcover.cli.output; sys.exit('xlsxwriter' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
