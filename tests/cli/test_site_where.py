"""``where`` keeps some of a siting's clients."""

import json
from pathlib import Path

import geopandas as gpd
import pandas as pd
import polars as pl
import pytest

import uniqcover as uc

pytestmark = pytest.mark.filterwarnings("error::uniqcover.InputWarning")

HOMES = pd.DataFrame(
    {
        "name": list("abcde"),
        "region": ["south", "north", "south", "north", "south"],
        "lat": [50.0, 50.1, 50.2, 50.3, 50.4],
        "lon": 10.0,
        "people": [1, 2, 4, 8, 16],
    },
    index=[50, 40, 30, 20, 10],
)
PAIRS = pd.DataFrame({"site": list("AABBC"), "client": list("abbde"), "distance": [1, 2, 3, 4, 1]})
NORTH = {"where": "region=north", "radius": "1km"}


@pytest.mark.parametrize("form", ["csv", "xlsx", "geojson", "gpkg", "pandas", "polars", "geopandas", "mapping"])
def test_the_clients_that_stay_keep_their_row_numbers(tmp_path, form):
    layer = gpd.GeoDataFrame(HOMES[["name", "region", "people"]], geometry=gpd.points_from_xy(HOMES.lon, HOMES.lat))
    frames = {"pandas": HOMES, "polars": pl.from_pandas(HOMES), "mapping": HOMES.to_dict("list")}
    frames["geopandas"] = layer = layer.set_crs(4326)
    data = frames.get(form, tmp_path / f"homes.{form}")
    if form not in frames:
        {"csv": HOMES.to_csv, "xlsx": HOMES.to_excel}.get(form, layer.to_file)(data, index=False)
    siting = uc.Siting(data, weight_column="people", **NORTH)
    ids = [1, 3] if form in frames else [2, 4]
    assert (list(siting.set_ids), list(siting.element_ids), list(siting.weights)) == (ids, ids, [2, 8])
    assert siting.site(ids[1])["latitude"] == pytest.approx(50.3)
    assert list(map(str, siting.rows(uc.solve(siting, k=1))["name"])) == ["d"]
    assert "2 of 5 rows kept" in siting.description


def test_rows_that_are_left_out_need_not_be_sound():
    table = {"id": ["a", "a", None], "year": [2020, 2010, 2010], "lat": [50, 50, None], "lon": [10, 10, None]}
    siting = uc.Siting(table, id_column="id", radius=1, where="year>2015", weights=pd.Series({"a": 3}))
    assert (list(siting.set_ids), list(siting.weights)) == (["a"], [3])


@pytest.mark.parametrize(
    "numbers",
    [HOMES.people, HOMES.people[::-1], HOMES.people[1::2], [1, 2, 4, 8, 16], [2, 8], HOMES.people.to_numpy()],
)
def test_values_may_be_given_for_all_rows(numbers):
    siting = uc.Siting(HOMES, where="region=north", weights=numbers, costs=numbers, radius=numbers)
    assert list(siting.weights) == list(siting.costs) == [siting.site(site)["radius_m"] for site in (1, 3)] == [2, 8]
    assert uc.solve(uc.Siting(HOMES, **NORTH), k=1, weights=numbers).value == 8
    assert list(uc.Siting(HOMES, weights={0: 1, 1: 2, 3: 8}, **NORTH).weights) == [2, 8]


def test_a_candidate_that_was_left_out_is_named_so():
    for label in (2, "c"):
        with pytest.raises(uc.InputError, match=r"where left out its row.*as sites too"):
            uc.Siting(HOMES, existing=[label], **NORTH)
    marked = HOMES.assign(built=[1, 1, 0, 0, 0])
    with pytest.warns(uc.InputWarning, match=r"existing site is missing from the plan \(1 in all\)"):
        uc.Siting(marked, existing_column="built", **NORTH)
    everywhere = uc.Siting(marked, marked, existing_column="built", **NORTH)
    assert (everywhere.n_sets, everywhere.n_elements) == (5, 2)


def test_a_further_site_takes_no_number_of_a_row_that_was_left_out():
    siting = uc.Siting(HOMES, existing={"lat": [50.0], "lon": [10.0]}, **NORTH)
    assert list(siting.set_ids) == [1, 3, 5]
    assert uc.solve(siting, k=2, include=HOMES.people > 4).selected == [3, 5]


@pytest.mark.parametrize("reach", [{"radius": 5}, {"threshold": "<=5", "margin": 1}])
@pytest.mark.parametrize("form", ["clients", "pairs", "matrix"])
def test_pairs_of_clients_that_were_left_out_are_dropped(form, reach):
    table = PAIRS.merge(HOMES[["name", "region", "people"]], left_on="client", right_on="name").drop(columns="name")
    given = {"value_column": "distance"} if "margin" in reach else {}
    if form == "clients":
        table, given = PAIRS, given | {"clients": HOMES[["name", "region", "people"]], "client_id_column": "name"}
    elif form == "matrix":
        table, given = table.pivot(index=["client", "region", "people"], columns="site", values="distance"), {}
        table = table.reset_index()
    given["signal" if "margin" in reach else "distances"] = table
    siting = uc.Siting(where="region=north", weight_column="people", **given, **reach)
    assert {site: siting.members(site) for site in siting.set_ids} == {"A": ["b"], "B": ["b", "d"], "C": []}
    assert uc.evaluate(siting, ["A", "B"]).value == (10 if "margin" in reach else 8)


def test_pairs_of_candidates_that_were_left_out_are_dropped():
    pairs = {"site": list("aabe"), "client": list("bdbd"), "distance": [1] * 4}
    siting = uc.Siting(HOMES, distances=pairs, id_column="name", radius=5, where="region=north")
    assert {site: siting.members(site) for site in siting.set_ids} == {"b": ["b"], "d": []}


def test_a_client_that_no_table_has_is_still_refused():
    with pytest.raises(uc.InputError, match="'e' in column 'client' is not an id"):
        uc.Siting(
            HOMES[:4][["name", "region"]], distances=PAIRS, client_id_column="name", radius=5, where="region=north"
        )


def test_the_commands_filter_the_clients(run):
    HOMES.to_csv("homes.csv", index=False)
    Path("weights.csv").write_text("id,weight\n1,100\n2,3\n4,7\n")
    common = ["homes.csv", "--radius", "1km", "--where", "region=north", "--weights", "weights.csv", "--json"]
    answer = run("sites", *common, "-k", 1, "-o", "plan.geojson", "--report", "plan.html").json
    assert (answer["selected"], answer["value"]) == ([4], 7)
    assert [part["properties"]["id"] for part in json.loads(Path("plan.geojson").read_text())["features"]] == [4, 2, 4]
    assert run("evaluate", *common, "--set", 2).json["value"] == 3
    assert run("sites", *common, "-k", 1, "--where", "people<5").json["selected"] == [2]
    assert "'south', 'north'" in run("sites", "homes.csv", "--radius", "1km", "-k", 1, "--where", "region=west").error
