import csv
import json
import sys
from dataclasses import fields
from inspect import signature
from pathlib import Path

import pytest

from uniqcover import Siting
from uniqcover.cli.reading import TableOptions
from uniqcover.cli.sites import SiteOptions

TOWNS = "name,lat,lon,people,cost\nA,52.00,21,10,1\n=B,52.01,21,20,2\nC,52.5,21,5,3\nC,53,21,7,4\n"
SITES = ["sites", "towns.csv", "--radius", "2km", "--weight-column", "people"]


@pytest.fixture(autouse=True)
def towns(run):
    Path("towns.csv").write_text(TOWNS)


def test_summary_shows_names_beside_row_numbers(run):
    lines = {" ".join(line.split()) for line in run(*SITES, "-k", 2, "--exclude", 1).out.splitlines()}
    assert {"30 0 2 52.01000 21.00000 =B", "7 0 4 53.00000 21.00000 C"} <= lines
    assert {"Served (one site) 37 88.1%", "Unreached (no site) 5 11.9%"} <= lines


def test_budget_and_an_existing_site_by_name(run):
    answer = run(*SITES, "--cost-column", "cost", "--budget", 5, "--include", "=b", "--json").json
    assert (answer["selected"], answer["value"], answer["cost"]) == ([2, 3], 35, 5)
    place = {"name": "C", "latitude": 52.5, "longitude": 21, "radius_m": 2000}
    explained = {"order": 2, "gain": 5, "replacement": None, "replacement_loss": 5, "load": 5}
    assert answer["sets"][1] == {"id": 3, **place, "alone": 5, "overlap": 0, "cost": 3, "channel": None, **explained}


def test_weights_and_costs_from_tables_of_their_own(run):
    Path("w.csv").write_text("element,weight\n1,1\n2,1\n3,50\n4,60\n")
    Path("c.csv").write_text("set,cost\n1,1\n2,1\n3,1\n4,9\n")
    answer = run(*SITES[:4], "--weights", "w.csv", "--costs", "c.csv", "--budget", 1, "--json").json
    assert (answer["value"], answer["sets"][0]["name"]) == (50, "C")


def test_csv_output_has_the_position_and_keeps_names_as_text(run):
    assert run(*SITES, "-k", 1, "--include", 2, "-o", "plan.csv").status == 0
    assert list(csv.reader(Path("plan.csv").read_text().splitlines())) == [
        ["id", "name", "latitude", "longitude", "radius_m", "alone", "overlap", "order", "gain", "load"],
        ["2", "'=B", "52.01", "21.0", "2000.0", "30", "0", "1", "30", "30"],
    ]


def test_geojson_output(run):
    assert run(*SITES, "-k", 1, "--include", 2, "-o", "plan.geojson").status == 0
    collection = json.loads(Path("plan.geojson").read_text())
    assert collection["type"] == "FeatureCollection"
    assert collection["features"][0]["geometry"]["coordinates"] == [21, 52.01]
    assert [feature["properties"]["site"] for feature in collection["features"][1:]] == [2, 2, None, None]


def test_sweep_as_a_table_and_in_json(run, gmt):
    lines = {" ".join(line.split()) for line in run(*SITES, "-k", 4, "--sweep").out.splitlines()}
    assert {"1 30 30 0%", "2 37 +7 37 0%", "4 42 +0 42 0%"} <= lines
    second = {"k": 2, "value": 5, "upper_bound": 5, "gap": 0, "status": "optimal", "selected": ["a", "c"]}
    assert run("solve", gmt(), "-k", 2, "--sweep", "--json").json["sweep"][1] == second


@pytest.mark.parametrize("command", [["solve", "-k", 2], ["stream", "-k", 2], ["evaluate", "--set", "a", "c"]])
def test_other_commands_write_a_report(run, gmt, command):
    assert run(command[0], gmt(), *command[1:], "--report", "plan.html", "--json").json["value"] == 5
    assert "<h1>2 sets cover 5" in Path("plan.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--include", "C"], "2 sites are called 'C'; give the id of the one you mean: 3, 4"),
        (["--exclude", "Z"], "--exclude: no set has the id 'Z'"),
        (["--sweep"], "needs -k"),
        (["--sweep", "-k", 2, "--method", "greedy"], "leave out --method"),
        (["--weights", "towns.csv"], "leave out one"),
        (["--x-column", "lon", "--y-column", "lat", "-o", "plan.geojson"], "GeoJSON needs"),
        (["-o", "plan.kml"], ".geojson"),
        (["-o", "towns.csv"], "also an input"),
        (["--report", "towns.csv"], "also an input"),
        (["--report", "plan.pdf"], "end the name in .html"),
        (["--report", "no/plan.html"], "does not exist"),
    ],
)
def test_bad_options_get_one_message_and_write_nothing(run, options, words):
    assert words in run(*SITES, *options).error
    assert [path.name for path in Path().iterdir()] == ["towns.csv"]


def test_a_report_without_its_extra_is_refused_before_the_work(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "jinja2", None)
    assert 'pip install "jinja2>=' in run("solve", "absent.txt", "--report", "plan.html").error


def test_a_row_number_that_is_another_rows_id_gets_a_notice(run):
    Path("towns.csv").write_text("id,name,lat,lon,people\n3,A,50,21,1\n1,B,51,21,2\n2,C,52,21,3\n70,D,53,21,4\n")
    outcome = run(*SITES, "-k", 1, "--include", 3, "--json")
    assert outcome.json["sets"][0]["name"] == "C"
    assert outcome.err.count("--id-column 'id'") == 1
    assert "--id-column 'id'" in run(*SITES, "--include", 70).error
    for options in (["--include", "A"], ["--include", 3, "--id-column", "id"]):
        outcome = run(*SITES, "-k", 1, *options, "--json")
        assert (outcome.json["sets"][0]["name"], "--id-column" in outcome.err) == ("A", False)
    Path("c.csv").write_text("set,cost\n1,1\n2,1\n3,1\n4,9\n")
    assert "--costs: its ids are read as row numbers" in run(*SITES, "--costs", "c.csv", "--budget", 1).err


def test_every_keyword_of_siting_has_a_flag():
    flags = {field.name for group in (SiteOptions, TableOptions) for field in fields(group)}
    assert flags == set(signature(Siting).parameters) - {"clients", "weights", "costs", "planar", "by"}
