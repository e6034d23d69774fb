from pathlib import Path

import numpy as np
import pytest

import uniqcover as uc

# A is 1.1 km from B, and C is far from both.
TOWNS = "name,lat,lon,people\nA,52.00,21.0,10\nB,52.01,21.0,20\nC,52.50,21.0,5\n"
NEAR = [[1, 1, 0], [1, 1, 0], [0, 0, 1]]
PAIRS = "site,client,distance,people\ns,007,100,4\ns,7,2000,5\nt,7,2001,5\nt,x,0,6\n"


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(text, name="a.csv", encoding="utf-8"):
        Path(name).write_text(text, encoding=encoding)
        return name

    return write


def matrix(siting):
    return siting.to_sparse().toarray().astype(int).tolist()


@pytest.mark.parametrize("radius", ["2km", "2 KM", "2000m", "1,5km", "1mi", 2000, np.float32(2000), [2000] * 3])
def test_radius_spellings(table, radius):
    assert matrix(uc.Siting(table(TOWNS), radius=radius)) == NEAR


@pytest.mark.parametrize("radius", ["-1km", "2 furlongs", "km", "1,500m", -1, float("nan"), [1, 2], None, "1e999m"])
def test_bad_radii(table, radius):
    with pytest.raises(uc.InputError, match="radius"):
        uc.Siting(table(TOWNS), radius=radius)


def test_a_typed_radius_without_a_unit_gets_a_notice(table):
    with pytest.warns(uc.InputWarning, match="read as metres"):
        assert matrix(uc.Siting(table(TOWNS), radius="2000")) == NEAR


@pytest.mark.parametrize(
    ("name", "cells", "radius"),
    [("r", "2000|10|0", None), ("range_km", "2|.01|0", None), ("r", "2km|10 m|0mi", None), ("r", "|10|0", "2km")],
)
def test_each_site_has_its_own_radius(table, name, cells, radius):
    text = "".join(f"{line},{cell}\n" for line, cell in zip(TOWNS.split(), [name, *cells.split("|")], strict=True))
    assert matrix(uc.Siting(table(text), radius_column=name, radius=radius)) == [[1, 1, 0], [0, 1, 0], [0, 0, 1]]


def test_a_table_as_a_spreadsheet_saves_it(table):
    text = "Towns\n\nLONG ;Name;Latitude\n21,0;Łąka;52,00\n21,0;B;52,01\n\n21,0;C;52,5\n"
    siting = uc.Siting(table(text, encoding="utf-16"), radius="2km")
    assert (matrix(siting), list(siting.set_ids)) == (NEAR, [1, 2, 3])
    assert siting.site(1) == {"name": "Łąka", "latitude": 52.0, "longitude": 21.0, "radius_m": 2000.0}


def test_two_sheets_of_one_workbook(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for name, rows in {"homes": [(52, 21), (52.5, 21)], "masts": [(52.01, 21)]}.items():
        sheet = book.create_sheet(name)
        for row in [("lat", "lon"), *rows]:
            sheet.append(row)
    book.save(path := tmp_path / "plan.xlsx")
    assert matrix(uc.Siting(path, path, radius="2km", sheet="homes", site_sheet="masts")) == [[1, 0]]


@pytest.mark.parametrize("library", ["pandas", "polars", None])
def test_frames_and_mappings_count_rows_from_0(library):
    columns = {"lon": [21, 21, 21], "lat": [52.0, 52.01, 52.5], "people": [10, 20, 5], "code": [7, 8, 9]}
    data = pytest.importorskip(library).DataFrame(columns) if library else columns
    assert uc.solve(uc.Siting(data, radius=10, weight_column="people"), k=1).selected == [1]
    assert uc.solve(uc.Siting(data, radius=10, weights=[1, 2, 3], id_column="code"), k=1).selected == [9]


def test_named_columns_may_differ_between_the_tables(table):
    clients, sites = table("n,e\n52,21\n52.5,21\n"), table("b,a\n21,52.01\n", "b.csv")
    assert matrix(uc.Siting(clients, sites, radius="2km", lat_column=("n", "a"), lon_column=("e", "b"))) == [[1, 0]]
    assert matrix(uc.Siting(clients, table(TOWNS, "b.csv"), radius=1, lat_column="n", lon_column="e"))[2] == [0, 1]


def test_planar_columns_are_used_when_they_are_all_that_both_tables_have(table):
    clients, sites = table("lat,lon,X,Y\n1,1,0,0\n1,1,3000,4001\n"), table("y,x\n0,0\n4000,3000\n", "b.csv")
    assert matrix(uc.Siting(clients, sites, radius="5km")) == [[1, 0], [1, 1]]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("lat,lon\n37,-122\n-122,37\n", {}, "line 3: the latitude -122 .* look swapped"),
        ("lat,lon\n37,200\n", {}, "line 2: the longitude 200 .* subtract 360"),
        ("lat,lon\n1,1\n185219,1044131\n", {}, "line 3: .* x_column"),
        (TOWNS + "D,21.0,52.2,1\n", {}, "line 5: .* look swapped"),
        (TOWNS + "D,,21,1\n", {}, "line 5: column 'lat' is empty"),
        (TOWNS + "D,52,NaN,1\n", {}, "line 5: 'NaN'"),
        (TOWNS + "D,52,21,-1\n", {"weight_column": "people"}, "line 5: the weight"),
        (TOWNS + "A,52,21,1\n", {"id_column": "name"}, "line 5: the id 'A'"),
        (TOWNS + "D,52,21,2km\n", {"radius_column": "people"}, "line 2: .* no unit"),
        (TOWNS, {"lat_column": "north"}, "no column 'north' for lat_column; the columns are 'name'"),
        (TOWNS, {"lat_column": "lon"}, "cannot be both"),
        (TOWNS, {"lat_column": "lat", "x_column": "lon"}, "not both"),
        (TOWNS, {"sites": [(21, 52)]}, "the sites, row 0: .* look swapped"),
        (TOWNS, {"sites": [(52, None)]}, "the sites, row 0: column 'longitude' is empty"),
        (TOWNS, {"sites": {"x": [1], "y": [1]}}, "none were found in the sites"),
        (TOWNS, {"sites": [52, 21]}, "two coordinates for each place"),
        ("X,Y\n21.1,52.1\n21.2,52.3\n", {}, "look like degrees"),
        ("a,b\n1,2\n", {}, "no coordinates were found"),
        ("lat,lon\n", {}, "no clients"),
        (PAIRS + "t,007,1,9\n", {"weight_column": "people"}, "line 6: .* weight 9"),
        (PAIRS, {"radius_column": "people"}, "line 2: site 's' has another radius"),
        (PAIRS, {"sites": {"id": ["s"]}, "id_column": "id"}, "line 4: 't' .* is not an id"),
        ("a,b,distance\ns,c,1\n", {}, "client_column"),
    ],
)
def test_refusals_name_the_row_and_the_cure(table, text, options, message):
    with pytest.raises(uc.InputError, match=message):
        uc.Siting(table(text), radius="2km", **options)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TOWNS + "D,21.0,52.2,1\n", {"lat_column": "lat", "lon_column": "lon"}, "line 5: .* look swapped"),
        (TOWNS + "D,0,0,1\n", {}, "line 5: the position 0, 0"),
        ("lat,lon\n-74,40.7\n", {}, "Antarctica"),
    ],
)
def test_doubtful_coordinates_get_a_notice(table, text, options, message):
    with pytest.warns(uc.InputWarning, match=message):
        uc.Siting(table(text), radius="2km", **options)


@pytest.mark.filterwarnings("error")
def test_a_distant_place_is_no_fault(table):
    assert uc.Siting(table(TOWNS + "Lisbon,38.7,-9.1,1\n"), radius="2km").n_sets == 4


def test_a_distance_table_stands_in_for_coordinates(table):
    siting = uc.Siting(table(PAIRS), radius="2km", weight_column="people")
    assert (siting.members("s"), siting.members("t"), siting.weights.tolist()) == (["007", "7"], ["x"], [4, 5, 6])
    with pytest.raises(uc.InputError, match="latitude and longitude"):
        siting.to_geojson(["s"])


def test_distances_overrule_the_coordinates_beside_them(table):
    pairs = {"from": ["A", "A", "B"], "to": ["A", "C", "A"], "distance_km": [0, 1.9, 7]}
    siting = uc.Siting(table(TOWNS), distances=pairs, radius="2000m", id_column="name")
    assert matrix(siting) == [[1, 0, 1], [0, 0, 0], [0, 0, 0]]


def test_the_public_distance_table(shared_data):
    (path,) = shared_data.glob("SF_network*.csv")
    near = sum(float(line.split(",")[0]) <= 5000 for line in path.read_text().splitlines()[1:])
    siting = uc.Siting(path, radius="5km", weight_column="demand")
    assert (siting.n_sets, siting.n_elements, siting.n_memberships) == (16, 205, near)
    assert siting.element_ids[0] == "060750479.01"


def test_geojson_gives_each_client_its_state_and_site(table):
    siting = uc.Siting(table(TOWNS + "D,53,22,1\n"), radius="2km", weight_column="people", id_column="name")
    features = siting.to_geojson(["A", "B", "C"])["features"]
    assert features[2]["geometry"] == {"type": "Point", "coordinates": [21, 52.5]}
    site = {"kind": "site", "id": "A", "radius_m": 2000, "alone": 0, "overlap": 30, "load": 10}
    assert features[0]["properties"] == site | {"order": 1, "gain": 30, "replacement": "D", "replacement_loss": -31}
    assert [tuple(feature["properties"][key] for key in ("id", "state", "site")) for feature in features[3:]] == [
        ("A", "interfered", None),
        ("B", "interfered", None),
        ("C", "served", "C"),
        ("D", "unreached", None),
    ]
