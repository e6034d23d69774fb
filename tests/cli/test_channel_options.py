"""Channels on the command line: how they are given, saved and read back."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import uniqcover as uc
from uniqcover.cli.gains import gains_of
from uniqcover.core.problem import Problem
from uniqcover.core.question import Question
from uniqcover.evaluation import quick_score
from uniqcover.instance import as_system

PAIRS = "set,element,slot\na,1,am\na,2,\nb,2,am\nb,3,\nc,3,\nc,4,\n"
TOWNS = "name,lat,lon,people\nA,52,21,1\nB,52,21.02,2\nC,52,21.04,4\nD,52,21.06,8\n"
SITES = ("sites", "towns.csv", "--radius", "1500m", "--weight-column", "people")


@pytest.fixture(autouse=True)
def files(run):
    Path("pairs.csv").write_text(PAIRS)
    Path("towns.csv").write_text(TOWNS)


def channels(record):
    return {entry["id"]: entry["channel"] for entry in record["sets"]}


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_a_column_fixes_some_channels(run):
    record = run(
        "solve", "pairs.csv", "--channel-column", "slot", "--channels", "am,pm", "--min-sets", 3, "--json"
    ).json
    assert (channels(record), record["value"]) == ({"a": "am", "b": "am", "c": "pm"}, 3)


def test_evaluate_reads_the_column(run):
    Path("sets.jsonl").write_text('{"id":"a","elements":[1,2],"on":1}\n{"id":"b","elements":[2,3],"on":6}\n')
    record = run("evaluate", "sets.jsonl", "--set", "a", "b", "--channel-column", "on", "--channels", "1,6", "--json")
    assert (channels(record.json), record.json["value"]) == ({"a": 1, "b": 6}, 3)


def test_wrong_channels_are_refused(run, gmt):
    assert "--channels" in run("solve", "pairs.csv", "--channels", "1,1").error
    assert "--channels" in run("solve", "pairs.csv", "--channels", 0).error
    assert "'am', but --channels" in run("solve", "pairs.csv", "--channel-column", "slot", "--channels", 2).error
    assert "--channel-column has no meaning" in run("solve", gmt(), "--channel-column", "slot").error
    Path("pairs.csv").write_text(PAIRS + "a,9,pm\n")
    assert "give each set one channel" in run("solve", "pairs.csv", "--channel-column", "slot").error


@pytest.mark.parametrize("flag", ["--channels", "--channel-column"])
@pytest.mark.parametrize("command", [("stream", "-k", 2), ("sketch", "-k", 2, "-o", "a.sketch"), ("merge",)])
def test_streams_refuse_channels(run, command, flag):
    assert f"leave out {flag}," in run(*command, "pairs.csv", flag, 3).error


@pytest.mark.parametrize("ending", ["csv", "json", "geojson", "gpkg"])
def test_a_start_keeps_its_channels(run, monkeypatch, ending):
    if ending == "gpkg":
        pytest.importorskip("pyogrio")
    asked = (*SITES, "--channels", "=a,6,11", "--min-sets", 3, "-k", 3, "--json")
    saved, starts = run(*asked, "--top", 2, "-o", f"plan.{ending}").json, []
    monkeypatch.setattr("uniqcover.answering.checked_start", lambda _, start: starts.append(start))
    assert run(*asked, "--start", f"plan.{ending}").err == ""
    assert {site: str(name) for site, name in starts[0].items()} == {s: str(c) for s, c in channels(saved).items()}


def test_alternatives_and_the_curve_have_channels(run):
    asked = (*SITES, "--channels", "1,6", "-k", 2, "--top", 3, "--sweep", "--curve", "curve.csv", "-o", "plan.csv")
    record = run(*asked, "--json").json
    for rank, other in enumerate(record["alternatives"], 1):
        own = [row for row in rows("plan.csv") if row["rank"] == str(rank)]
        assert [int(row["channel"]) for row in own] == other["channels"]
        assert int(own[0]["total_value"]) == other["value"]
    assert [json.loads(row["channels"]) for row in rows("curve.csv")] == [p["channels"] for p in record["sweep"]]


def test_clients_have_the_state_and_channel_of_their_best_site():
    siting = uc.Siting("towns.csv", radius="1500m")
    score = uc.evaluate(siting, [1, 2, 3], fixed_channels={1: "x", 2: "y", 3: "y"})
    clients = [feature["properties"] for feature in siting.to_geojson(score)["features"][3:]]
    assert [(client["site"], client["channel"], client["reached_by"]) for client in clients[1:]] == [
        (1, "x", 3),
        (None, "y", 2),
        (3, "y", 1),
    ]
    assert [client["state"] for client in clients] == ["served", "served", "interfered", "served"]


def test_optimal_among_the_clients_names_the_grid(run):
    assert "optimal among the candidates" in (out := run(*SITES, "-k", 1).out) and "--site-grid" in out
    assert "--site-grid" not in run(*SITES, "-k", 1, "--sites", "towns.csv").out
    assert "; site_grid adds" in uc.solve(uc.Siting("towns.csv", radius="1km"), k=1)._repr_html_()


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("kind", ["credit", "disjoint", "radius", "margin"])
def test_gains_equal_a_recount(seed, kind):
    random = np.random.default_rng(seed)
    levels = {"site": np.arange(80) // 10, "client": np.arange(80) % 10, "rssi": random.integers(-100, -60, 80)}
    if kind == "radius":
        siting = uc.Siting(random.random((8, 2)), radius=0.3, planar=True, interference_radius="1.5x")
    else:
        siting = uc.Siting(signal=levels, threshold=-72, margin=6 if kind == "margin" else None)
    system = as_system(siting)
    asked = {"overlap_credit": [0.5, 0.25] if kind == "credit" else 0, "disjoint": kind == "disjoint"}
    problem = Problem.checked(system, Question.of(channels=3, fixed_channels={system.set_ids[7]: 2}, **asked))
    chosen = np.array([0, 9]) if kind == "disjoint" else np.arange(4) + 8 * random.integers(3, size=4)
    gains, before = gains_of(problem, chosen, np.arange(4, 8)), quick_score(problem, chosen)[0]
    fitting = [copy for copy in range(24) if copy % 8 >= 4 and problem.admits(np.append(chosen, copy))]
    assert gains.copies.tolist() == fitting
    assert gains.net == pytest.approx([quick_score(problem, np.append(chosen, copy))[0] - before for copy in fitting])
