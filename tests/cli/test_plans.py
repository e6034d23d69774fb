"""Before and after, coordinates in tables, GeoPackages and the curve of a sweep."""

import csv
import json
import pickle
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyogrio
import pytest
import shapely

import uniqcover as uc
from uniqcover.cli.output import OutputOptions
from uniqcover.instance import unwrapped
from uniqcover.sites.geometry import EARTH_RADIUS, unit_vectors

# West and Mid reach each other; Far and Lone reach only themselves.
TOWNS = "name,lat,lon,people\nWest,50,10,5\nMid,50,10.01,7\nFar,51,11,20\nLone,52,12,1\n"
SITES = ("sites", "towns.csv", "--radius", "1km", "--weight-column", "people")


@pytest.fixture
def towns(run):
    Path("towns.csv").write_text(TOWNS)
    return uc.Siting("towns.csv", radius="1km", weight_column="people")


@pytest.fixture
def moved(towns):
    """Presents the plan in which Lone moves to Far, while West stays."""
    system = unwrapped(towns)
    system.existing, system.relocate = np.array([0, 3]), 1
    result = uc.solve(towns, 2)
    return lambda **options: OutputOptions(**options).present(result, "towns", system)


def layer(name, path="plan.gpkg"):
    return pyogrio.read_arrow(path, layer=name)[1].to_pydict()


def saved(siting, ids):
    OutputOptions(output=["plan.gpkg"]).present(uc.evaluate(siting, ids), "", unwrapped(siting))


def rows(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def test_summary_shows_before_and_after(moved, capsys):
    moved()
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert {
        "20 0 3 51.00000 11.00000 added Far",
        "12 0 1 50.00000 10.00000 kept West",
        "Served (one site) 13 32 +19",
        "Interfered (two or more) 0 0 0",
        "Unreached (no site) 20 1 -19",
        "Sites kept 1, added 1, closed 1.",
        "Closed: 4 (Lone)",
    } <= set(lines)


def test_every_file_tells_the_changes(moved):
    for ending in ("json", "csv", "geojson", "gpkg"):
        moved(output=[f"plan.{ending}"])
    record = json.loads(Path("plan.json").read_text())
    assert [record[key] for key in ("kept", "added", "closed")] == [[1], [3], [4]]
    assert (len(record["baseline"]), record["baseline"]["value"]) == (5, 13)
    features = [feature["properties"] for feature in json.loads(Path("plan.geojson").read_text())["features"][:2]]
    for sites in (record["sets"], rows("plan.csv"), features):
        assert [(site["name"], site["status"]) for site in sites] == [("West", "kept"), ("Far", "added")]
    assert layer("sites")["status"] == layer("service_areas")["status"] == ["kept", "added"]
    assert layer("closed_sites")["name"] == ["Lone"]


def test_tables_have_names_and_coordinates(towns):
    result = uc.solve(towns, 1)
    row = {"id": 3, "name": "Far", "latitude": 51, "longitude": 11, "radius_m": 1000, "alone": 20, "overlap": 0}
    explained = {"order": 1, "gain": 20, "replacement": 1, "replacement_loss": 8, "load": 20}
    assert pickle.loads(pickle.dumps(result)).to_table().to_pylist() == [row | explained]
    assert set(uc.evaluate(towns, []).to_table().column_names) == {*row, "load"}
    assert "Far" not in repr(result.evaluation)
    assert b"Lone" not in pickle.dumps(result)


def test_geopackage_gives_each_client_its_count_and_site(towns):
    saved(towns, [1, 2, 3])
    clients = layer("clients")
    assert (clients["reached_by"], clients["site"]) == ([2, 2, 1, 0], [None, None, 3, None])
    assert clients["state"] == ["interfered", "interfered", "served", "unreached"]
    assert shapely.from_wkb(clients["geom"][2]) == shapely.Point(11, 51)
    assert pyogrio.read_info("plan.gpkg", layer="clients")["crs"] == "EPSG:4326"
    saved(towns, [])
    assert (layer("sites")["id"], layer("clients")["reached_by"]) == ([], [0] * 4)


@pytest.mark.parametrize(
    ("centre", "km"),
    [
        ((60, 10), 900),
        ((-17, 179), 1500),
        ((80, -100), 3000),
        ((10, 40), 15000),
        ((-90, 0), 2000),
        ((0, 0), 30000),
    ],
)
def test_service_areas_are_geodesic_discs(run, centre, km):
    points = np.random.default_rng(0).uniform((-89, -180), (89, 180), (20_000, 2))
    saved(uc.Siting(points, [centre], radius=f"{km}km"), [0])
    disc = shapely.from_wkb(layer("service_areas")["geom"][0])
    share = np.arccos(unit_vectors(points) @ unit_vectors(np.array([centre], float))[0]) * EARTH_RADIUS / 1000 / km
    clear = abs(share - 1) > 0.005
    assert disc.is_valid
    points[:, 1] = (points[:, 1] - centre[1] + 180) % 360 - 180 + centre[1]  # Outlines run on past the date line.
    assert (shapely.contains_xy(disc, *points.T[::-1]) == (share < 1))[clear].all()


def test_planar_places_and_places_without_coordinates(run):
    saved(uc.Siting([(0, 500), (900, 0)], radius=2, planar=True), [0])
    assert shapely.from_wkb(layer("service_areas")["geom"][0]).bounds == pytest.approx((-2, 498, 2, 502))
    Path("far.csv").write_text("site,client,distance\na,p,1\na,q,9\n")
    assert "needs the coordinates" in run("sites", "--distances", "far.csv", "--radius", 2, "-o", "plan.gpkg").err


def test_polygons_are_saved_as_given(towns):
    system = unwrapped(towns)
    ring = shapely.box(9, 49, 11, 51).difference(shapely.box(9.1, 49.1, 9.2, 49.2))
    system.geography = replace(system.geography, areas=np.array([ring] * 4), radii=np.full(4, np.nan))
    saved(towns, [1])
    assert shapely.from_wkb(layer("service_areas")["geom"][0]).equals(ring)
    site = json.loads(json.dumps(towns.to_geojson([1]), allow_nan=False))["features"][0]
    assert site["properties"].get("radius_m") is None


def test_a_missing_extra_is_named_before_the_work(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    assert 'pip install "pyogrio>=' in run(*SITES, "-o", "plan.gpkg").error


def test_the_curve_of_a_sweep(run, towns):
    points = run(*SITES, "-k", 2, "--sweep", "--curve", "curve.csv", "-o", "plan.gpkg", "--json").json["sweep"]
    assert rows("curve.csv") == [{key: str(cell) for key, cell in point.items()} for point in points]
    assert layer("curve")["value"] == [20, 32]
    as_text = [point | {"selected": list(map(str, point["selected"]))} for point in points]
    assert uc.sweep(towns, 2).sweep_table().to_pylist() == as_text
    assert "--sweep" in run(*SITES, "--curve", "curve.csv").error
    assert "also an input" in run(*SITES, "-k", 2, "--sweep", "--curve", "towns.csv").error
    with pytest.raises(uc.InputError, match="has a curve"):
        uc.solve(towns, 1).sweep_table()


def test_a_saved_plan_is_the_next_run_s_network(run):
    Path("built.csv").write_text("name,lat,lon,people,built\nA,50,10,5,1\nB,50,10.01,7,1\nC,51,11,9,0\nD,52,10,1,0\n")
    common = ("sites", "built.csv", "--radius", "1km", "--weight-column", "people", "-k", 2, "--json")
    record = run(*common, "--existing-column", "built", "--relocate", 1, "-o", "plan.gpkg").json
    assert (record["baseline"]["value"], record["value"], record["added"], len(record["closed"])) == (0, 21, [3], 1)
    assert run(*common, "--existing", "plan.gpkg").json["baseline"]["value"] == 21


def test_a_base_map_is_checked_before_the_work_and_named_in_the_page(run, towns):
    tiles = "https://tiles.example/{z}/{x}/{y}.png"
    assert "--report" in run(*SITES, "--base-map", tiles).error
    assert "URL template" in run(*SITES, "--report", "plan.html", "--base-map", "osm").error
    assert run(*SITES, "--report", "plan.html", "--base-map", tiles).status == 0
    assert "The base map comes from" in Path("plan.html").read_text("utf-8")
