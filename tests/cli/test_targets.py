"""How the answer to a target, and a score under a depth, are shown."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

import uniqcover as uc
from uniqcover.verdict import Verdict
from uniqcover.words import SITES

SETS = {"a": [1, 2, 3, 4], "b": [4, 5, 6], "c": [1, 2], "d": [3, 5, 6], "e": [7]}
TOWNS = "name,lat,lon,price,built\nA,52.00,21,5,1\nB,52.01,21,9,1\nC,52.02,21,2,1\nD,53,21,1,1\nE,54,21,1,0\n"
SITING = ("sites", "towns.csv", "--radius", "1.5km", "--threads", 1)


@pytest.fixture(autouse=True)
def towns(tmp_path):
    (tmp_path / "towns.csv").write_text(TOWNS)


def test_the_summary_and_the_page_lead_with_the_answer(run, gmt):
    asked = ("--target", "all", "--overlap-credit", 1, "-k", 5, "--top", 3, "--sweep", "--threads", 1)
    out = run("solve", gmt(SETS), *asked, "--report", "page.html").out
    page = re.sub(r"data:[^\"]*", "", Path("page.html").read_text())
    assert out.startswith("3 sets reach 100%. No 2 can.\n")
    assert re.search(r"3 +3 +4 +Sets", out)
    assert "Optimal: 3 sets for a target of 7, lower bound 3" in out
    assert "<h1>3 sets reach 100%. No 2 can.</h1>" in page
    assert "a target of all that can be covered, at most 5 sets" in page
    assert not re.search(r"\b(inf|nan|Chose)\b", out + page)


def test_any_site_may_close_and_the_saving_is_told(run):
    today = (*SITING, "--existing-column", "built", "--overlap-credit", 1, "--target", "today", "--relocate")
    assert run(*today, "all").out.startswith(
        "2 sites reach 80.0%. No single site can.\nThat saves 2 of today's 4 sites.\n"
    )
    assert run(*today, "all", "--cost-column", "price").out.startswith(
        "3 sites reach 80.0% at a cost of 4. No cheaper plan can.\n"
        "That saves 1 of today's 4 sites, and costs 13 less than today's 17.\n"
    )
    assert "whole number or all" in run(*today, "some").error
    assert "needs sites to move" in run(*SITING, "--relocate", "all").error
    with pytest.raises(uc.InputError, match="whole number or all"):
        uc.Siting("towns.csv", radius="1km", existing_column="built", relocate="some")


def test_an_open_gap_claims_only_the_bound():
    result = uc.solve(SETS, target="all", overlap_credit=1, threads=1)
    assert "<b>3 sets reach 100%. No 2 can.</b>" in result._repr_html_()
    verdict = Verdict.of(replace(result, status="feasible", lower_bound=2))
    assert verdict.lead(SITES) == "3 sites reach 100%. No single site can."
    assert "takes 2 sites or more, so at most 1 could still be saved" in verdict.paragraph(SITES)


def test_a_target_that_takes_no_set(run, gmt):
    done = run("solve", gmt(SETS), "--target", 0, "--sweep", "--curve", "curve.csv", "--report", "page.html")
    assert done.status == 0
    assert Path("curve.csv").read_text().count("\n") == 1


def test_a_client_under_its_depth_is_not_served(run):
    siting = uc.Siting("towns.csv", radius="1.5km")
    score = uc.evaluate(siting, [1, 2], depth=2)
    done = run("evaluate", *SITING[1:4], "--set", 1, 2, "--depth", 2, "-o", "plan.geojson", "--report", "page.html")
    assert "only if exactly 2 sites reach it" in done.out
    assert "Served" not in done.out
    assert "Fewer than 2 sites" in Path("page.html").read_text()
    for plan in (siting.to_geojson(score), json.loads(Path("plan.geojson").read_text())):
        clients = [feature["properties"] for feature in plan["features"][2:]]
        assert [client["state"] for client in clients] == ["served", "served", "short", "unreached", "unreached"]
        assert [client["credit"] for client in clients] == [1, 1, 0, 0, 0]
        assert [client["site"] for client in clients] == [1, 2, None, None, None]


def test_a_geopackage_has_the_same_states(run):
    pyogrio = pytest.importorskip("pyogrio")
    run("evaluate", *SITING[1:4], "--set", 1, 2, "--depth", 2, "-o", "plan.gpkg")
    clients = pyogrio.read_arrow("plan.gpkg", layer="clients")[1]
    assert clients["state"].to_pylist() == ["served", "served", "short", "unreached", "unreached"]
    assert clients["site"].null_count == 3


def test_k_below_the_depth_is_explained(run, gmt):
    assert "Raise -k or lower --depth" in run("solve", gmt(SETS), "-k", 1, "--depth", 2).out
