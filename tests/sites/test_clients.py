"""Each client's best server, each site's load, and the clients' districts."""

import json
import math
import pickle

import numpy as np
import pandas as pd
import pytest

import uniqcover as uc
from uniqcover.elements import element_rows
from uniqcover.instance import as_system
from uniqcover.sites.geopackage import write_geopackage

pytestmark = pytest.mark.filterwarnings("ignore:.*(have several rows|read as a row number)")


def table(data, answer):
    header, *rows = element_rows(as_system(data), answer)
    return [dict(zip(header, row, strict=True)) for row in rows]


def loads(answer):
    return dict(zip(answer.selected, answer.to_table()["load"].to_pylist(), strict=True))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("source", "asked"),
    [
        *((source, {}) for source in ("points", "outer", "distances", "signal", "loss", "margin")),
        *((source, {"channels": 2}) for source in ("points", "outer", "margin")),
        *((source, {"overlap_credit": credit}) for source in ("points", "signal") for credit in (1, 0.5, -1)),
        ("distances", {"depth": 2}),
        ("points", {"overlap_credit": 0.5, "channels": 2}),
    ],
)
def test_best_servers_and_loads_equal_a_plain_count(seed, source, asked):
    rng = np.random.default_rng(seed)
    clients, sites, weights = rng.integers(0, 9, (25, 2)), rng.integers(0, 9, (7, 2)), rng.integers(0, 9, 25)
    far = np.sqrt(((sites[:, None] - clients) ** 2).sum(axis=2))
    pairs = [(s, c, far[s, c] + extra) for s in range(7) for c in range(25) for extra in (0.5 * (seed % 2), 0)]
    listed = pd.DataFrame(pairs, columns=["site", "client", "distance"])
    levels = listed.rename(columns={"distance": "level"})
    negative = levels.assign(level=-levels["level"])
    keywords = {
        "points": {"clients": clients, "sites": sites, "radius": 4, "planar": True},
        "outer": {"clients": clients, "sites": sites, "radius": 4, "planar": True, "interference_radius": 5},
        "distances": {"distances": listed, "radius": 4},
        "signal": {"signal": negative, "threshold": -4},
        "loss": {"signal": levels, "threshold": "<=4"},
        "margin": {"signal": negative, "threshold": -4, "margin": 1},
    }[source]
    siting, chosen = uc.Siting(**keywords, weights=weights), rng.permutation(7)[:4].tolist()
    channel = {s: int(rng.integers(1, asked.get("channels", 1) + 1)) for s in chosen}
    score = uc.evaluate(siting, chosen, **asked, fixed_channels=channel if "channels" in asked else None)

    def worth(s, c):
        limit = {"outer": 5, "margin": far[s, c] + 1 - 1e-9}.get(source, 4)
        count = 1 + sum(far[t, c] <= limit for t in chosen if t != s and channel[t] == channel[s])
        return 1 if count == (depth := asked.get("depth", 1)) else asked.get("overlap_credit", 0) * (count > depth)

    expected = dict.fromkeys(chosen, 0)
    for c, row in enumerate(table(siting, score)):
        best = min((s for s in chosen if far[s, c] <= 4), key=lambda s: (-worth(s, c), far[s, c]), default=None)
        measure = row["level" if "signal" in keywords else "distance"]
        assert (row["id"], row["weight"], row["best_server"]) == (c, weights[c], best)
        if best is None:
            assert (row["state"], row["site"], measure) == ("unreached", None, None)
            continue
        expected[best] += weights[c]
        assert measure == pytest.approx(-far[best, c] if source in ("signal", "margin") else far[best, c])
        assert row["site"] == (best if worth(best, c) > 0 else None)
        assert (row["state"] == "served") == (worth(best, c) == 1)
        assert row.get("channel", 1) == channel[best]
    assert loads(score) == expected
    assert sum(expected.values()) == score.reach


def test_distance_is_along_the_ground_across_the_date_line():
    siting = uc.Siting([(0, 179.5)], [(0, 177), (0, -179.5)], radius="500km")
    (row,) = table(siting, uc.evaluate(siting, [0, 1], overlap_credit=1))
    assert (row["site"], row["distance_m"]) == (1, pytest.approx(6_371_008.8 * math.pi / 180))


def test_own_columns_lose_nothing():
    own = {"state": ["NY", "NJ"], "input_state": [1, 2], "KIND": ["007", "=1"], "Site": [0.5, np.nan], "l": [[3], []]}
    frame = pd.DataFrame({"name": ["a", "b"], "latitude": [1.5, 2], "longitude": [0, 0], "weight": [4, 5]} | own)
    siting = pickle.loads(pickle.dumps(uc.Siting(frame, radius="1km")))
    first, second = table(siting, uc.evaluate(siting, [0]))
    assert first == {
        **{"id": 0, "name": "a", "latitude": 1.5, "longitude": 0, "weight": 1, "state": "served", "site": 0},
        **{"best_server": 0, "distance_m": 0, "reached_by": 1, "input_weight": 4, "input_input_state": "NY"},
        **{"input_state": 1, "input_KIND": "007", "input_Site": 0.5, "l": "[3]"},
    }
    last = json.loads(json.dumps(siting.to_geojson([0]), allow_nan=False))["features"][-1]["properties"]
    assert last == {"kind": "client", **second}


def test_a_geopackage_holds_own_columns_of_every_kind(tmp_path):
    pyogrio = pytest.importorskip("pyogrio")
    own = {"fid": ["a", "a"], "geom": [True, False], "Ward": ["x", "y"], "ward": [None, None], "": [np.inf, 1]}
    own |= {"day": pd.to_datetime(["2020-01-02", None]), "big": np.array([2**63, 1], np.uint64), "b": [b"\xff", None]}
    siting = uc.Siting(pd.DataFrame({"lat": [1, 2], "lon": [0, 0]} | own), radius="1km", weights=[2**70, 1])
    with open(path := tmp_path / "plan.gpkg", "wb") as file:
        write_geopackage(file, as_system(siting), uc.evaluate(siting, [0]))
    first = pyogrio.read_arrow(path, layer="clients")[1].to_pylist()[0]
    expected = {"input_fid": "a", "input_geom": True, "Ward": "x", "input_ward": None, "column_7": "inf", "b": "ff"}
    assert first.items() >= (expected | {"big": str(2**63), "weight": 2.0**70, "site": 0}).items()
    assert first["day"].startswith("2020-01-02")


def test_a_table_of_distances_gives_the_columns_that_describe_clients():
    pairs = {"site": ["A", "B", "B"], "client": ["x", "x", "y"], "distance_km": [2, 1, 3]}
    siting = uc.Siting(pairs | {"ward": ["w", "", "v"], "toll": [1, 2, 3]}, radius="5km", by="ward")
    score = uc.evaluate(siting, ["A", "B"])
    assert [(row["ward"], row["distance_m"], "toll" in row) for row in table(siting, score)] == [
        ("w", 1000, False),
        ("v", 3000, False),
    ]
    assert [(segment.name, segment.value) for segment in score.segments] == [("w", 0), ("v", 1)]
    with pytest.raises(uc.InputError, match="client 'x' is in segment 2 here but in 1 on row 0"):
        uc.Siting(pairs | {"toll": [1, 2, 3]}, radius="5km", by="toll")


def test_a_matrix_of_distances_may_hold_the_districts():
    matrix = {"client": ["x", "y"], "ward": ["w", "v"], "A": [1, 9], "B": [9, 9]}
    siting = uc.Siting(distances=matrix, radius=5, by="ward")
    assert list(siting.set_ids) == ["A", "B"]
    assert [(segment.name, segment.value) for segment in uc.evaluate(siting, ["A"]).segments] == [("v", 0), ("w", 1)]


def test_an_element_of_plain_sets_goes_to_the_first_set_launched():
    sets = {"a": [1, 2], "b": [2, 3, 4], "c": [5]}
    rows = table(sets, score := uc.evaluate(sets, ["a", "b"], overlap_credit=1))
    assert [row["best_server"] for row in rows] == ["a", "b", "b", "b", None]
    assert "load" not in score.to_table().column_names


def test_geojson_keeps_the_order_and_replacements_of_the_run(small_path):
    siting = uc.Siting([(0, 0), (0, 0.001), (1, 1), (2, 2)], radius="1km", weights=[5, 5, 3, 2])
    result = uc.solve(siting, 1, exclude=[1])
    site = siting.to_geojson(result)["features"][0]["properties"]
    assert [site[key] for key in ("order", "gain", "replacement", "replacement_loss", "load")] == [1, 10, 2, 7, 10]
    assert siting.to_geojson([0])["features"][0]["properties"]["replacement"] == 1


def districts(siting, chosen, **more):
    return {s.name: (s.weight, s.value, s.baseline_value) for s in uc.evaluate(siting, chosen, **more).segments}


def test_segments_follow_the_clients_rows():
    columns = {"x": [0, 10, 20, 30], "y": 0, "people": [1, 2, 4, 8], "ward": ["a", "b", None, "a"]}
    frame = pd.DataFrame(columns, index=[3, 2, 1, 0])
    keywords = {"radius": 1, "planar": True, "weight_column": "people", "where": "people>1", "existing": [1]}
    siting, expected = uc.Siting(frame, **keywords), {"a": (8, 8, 0), "b": (2, 0, 2), None: (4, 0, 0)}
    ward = frame["ward"]
    for given in (ward, ward.sort_index(), ward.dropna().astype("category"), list(ward), list(ward)[1:]):
        assert districts(siting, [3], segments=given) == expected
    assert districts(siting, [3], segments={0: "a", 1: "b", 3: "a"}) == expected
    assert districts(uc.Siting(frame, **keywords, by="ward"), [3]) == expected
    with pytest.raises(uc.InputError, match="one name"):
        districts(siting, [3], segments=ward.map(lambda name: [name]))


def test_the_points_of_a_polygon_share_its_district_and_columns():
    pytest.importorskip("shapely")
    boxes = [f"POLYGON (({x} 0, {x + 200} 0, {x + 200} 200, {x} 200, {x} 0))" for x in (1000, 5000)]
    frame = pd.DataFrame({"wkt": boxes, "people": [8, 4], "ward": ["a", "b"]}, index=["p", "q"])
    keywords = {"radius": 100, "planar": True, "weight_column": "people", "client_grid": 100}
    siting = uc.Siting(frame, [(1100, 100), (1000, 0)], **keywords)
    expected = {"a": (8, 6, None), "b": (4, 0, None)}
    for given in (frame["ward"][::-1], ["a", "b"], {0: "a", 1: "b"}, list("aaaabbbb")):
        assert districts(siting, [0, 1], segments=given) == expected
    assert districts(uc.Siting(frame, [(1100, 100), (1000, 0)], **keywords, by="ward"), [0, 1]) == expected
    assert [row["ward"] for row in table(siting, uc.evaluate(siting, [0]))] == list("aaaabbbb")
    assert loads(uc.evaluate(siting, [1, 0])) == {1: 2, 0: 6}
