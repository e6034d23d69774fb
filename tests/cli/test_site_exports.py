"""Travel times, losses, KML folders, rasters and failed downloads, as tools write them."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio

import uniqcover as uc

pytestmark = pytest.mark.filterwarnings("error::uniqcover.InputWarning")

TIMES = pd.DataFrame(
    {"from_id": ["z1", "z1", "z2", "z3", "z3"], "to_id": ["A", "B", "A", "B", "A"], "time": [8, 22, 12, 9, 40]}
)
ROUTES = {"distance_column": "time", "radius": 15}
LOSSES = pd.DataFrame({"site": list("AABB"), "client": list("pqpq"), "path_loss_db": [96, 139, 141, 101]})


def reached(siting):
    return {site: siting.members(site) for site in siting.set_ids}


@pytest.mark.parametrize(
    "known",
    [
        {"sites": {"id": ["A", "B"]}, "id_column": "id"},
        {"clients": {"zone": ["z1", "z2", "z3"]}, "client_id_column": "zone"},
        {"site_column": "to_id"},
        {"client_column": "from_id"},
    ],
)
def test_ids_or_one_flag_say_which_end_is_the_site(known):
    assert reached(uc.Siting(distances=TIMES, **ROUTES, **known)) == {"A": ["z1", "z2"], "B": ["z3"]}


def test_a_guess_at_the_ends_is_said_with_the_flag_that_turns_it(run):
    TIMES.to_csv("times.csv", index=False)
    command = ["sites", "--distances", "times.csv", "--distance-column", "time", "--radius", 15, "-k", 1]
    guessed = run(*command)
    assert "--site-column to_id" in " ".join(guessed.err.split())
    assert "a guess) For example, set 'z1' holds 'A'." in " ".join(guessed.out.split())
    turned = run(*command, "--site-column", "to_id", "--json")
    assert (turned.json["selected"], turned.err) == (["A"], "")


@pytest.mark.parametrize(("column", "scale"), [("time_min", 1), ("duration (s)", 60), ("Hours", 1 / 60)])
def test_a_time_is_converted_to_the_unit_of_the_column(column, scale):
    table = TIMES.assign(**{column: TIMES["time"] * scale})
    siting = uc.Siting(
        distances=table, site_column="to_id", distance_column=column, radius="12 min", interference_radius="0.5h"
    )
    assert reached(siting) == {"A": ["z1", "z2"], "B": ["z3"]}
    assert uc.evaluate(siting, ["A", "B"]).value == 2


def test_a_time_needs_a_column_that_names_its_unit():
    with pytest.raises(uc.InputError, match=r"without a unit: radius=15 if .* minutes, or radius=900 if seconds"):
        uc.Siting(distances=TIMES, site_column="to_id", distance_column="time", radius="15min")
    with pytest.raises(uc.InputError, match="holds lengths"):
        uc.Siting(distances=TIMES.assign(distance_km=1), site_column="to_id", radius="15min")
    with pytest.raises(uc.InputError, match="table of travel times"):
        uc.Siting([(0, 0)], radius="15min")


@pytest.mark.parametrize("mark", [-1, -1.0, -9999, "\u22121", "-1.0E+00"])
@pytest.mark.parametrize("form", ["frame", "csv", "xlsx", "matrix", "signal"])
def test_a_mark_for_no_route_is_out_of_reach(tmp_path, mark, form):
    table = pd.DataFrame({"site": list("AABB"), "client": list("pqpq"), "distance": [3, mark, mark, 4]})
    table = table.astype({"distance": type(mark)})
    given = {"distances": table, "radius": 5}
    if form in ("csv", "xlsx"):
        given["distances"] = tmp_path / f"times.{form}"
        (table.to_csv if form == "csv" else table.to_excel)(given["distances"], index=False)
    elif form == "matrix":
        given["distances"] = table.pivot(index="site", columns="client", values="distance").reset_index()
    elif form == "signal":
        given = {"signal": table, "threshold": "<=5"}
    with pytest.warns(uc.InputWarning, match="no route.*2 of 4 pairs"):
        assert reached(uc.Siting(**given)) == {"A": ["p"], "B": ["q"]}


def test_other_negative_distances_are_refused():
    with pytest.raises(uc.InputError, match="-71"):
        uc.Siting(distances={"site": ["A", "A"], "client": ["p", "q"], "distance": [-1, -71]}, radius=5)


def test_of_a_loss_lower_is_better():
    with pytest.warns(uc.InputWarning, match='lower is better.*threshold=">=120"'):
        siting = uc.Siting(signal=LOSSES, threshold=120)
    assert "from 120 down" in siting.description
    assert reached(siting) == reached(uc.Siting(signal=LOSSES, threshold="<=120dB")) == {"A": ["p"], "B": ["q"]}
    assert reached(uc.Siting(signal=LOSSES, threshold=">=120")) == {"A": ["q"], "B": ["p"]}
    gains = LOSSES.assign(path_loss_db=-LOSSES["path_loss_db"])
    assert reached(uc.Siting(signal=gains, threshold=-120)) == {"A": ["p"], "B": ["q"]}
    with pytest.warns(uc.InputWarning, match="every pair passes"):
        uc.Siting(signal=LOSSES, threshold="-85dBm")


def test_a_threshold_may_have_a_unit(run):
    Path("levels.csv").write_text("site,client,rssi\nA,p,-70\nA,q,-90\nB,p,-85\nB,q,-80\n")
    assert run("sites", "--signal", "levels.csv", "--threshold", "-85dBm", "-k", 1, "--json").json["value"] == 2


@pytest.mark.parametrize("seed", range(10))
def test_a_margin_below_a_downward_threshold_by_brute_force(seed):
    losses = np.random.default_rng(seed).integers(100, 125, (4, 12)).astype(float)
    losses[losses == 124] = np.inf
    sites, clients = np.indices(losses.shape).reshape(2, -1)
    siting = uc.Siting(signal={"site": sites, "client": clients, "loss": losses.ravel()}, threshold="<=115", margin=5)
    for chosen in ([0, 1], [1, 2, 3], [0, 1, 2, 3]):
        best, second = np.sort(losses[chosen], axis=0)[:2]
        assert uc.evaluate(siting, chosen).value == ((best <= 115) & (second >= best + 5)).sum()


def place(name, data=""):
    point = f"<Point><coordinates>10.{ord(name[0])},50</coordinates></Point>"
    return f"<Placemark><name>{name}</name><ExtendedData>{data}</ExtendedData>{point}</Placemark>"


def folder(name, *parts):
    return f"<Folder><name>{name}</name>{''.join(parts)}</Folder>"


def kml(path, *parts, encoding="utf-8"):
    start = f'<?xml version="1.0" encoding="{encoding}"?><kml xmlns="http://www.opengis.net/kml/2.2">'
    text = f"{start}<Document><name>Plan</name>{''.join(parts)}</Document></kml>".encode(encoding)
    if path.suffix == ".kml":
        path.write_bytes(text)
    else:
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("doc.kml", text)
    return path


def names(siting):
    return "".join(siting.site(site)["name"] for site in siting.set_ids)


@pytest.mark.parametrize(("ending", "encoding"), [("kml", "utf-8"), ("kmz", "iso-8859-1"), ("zip", "utf-16")])
def test_a_folder_holds_the_folders_inside_it(tmp_path, ending, encoding):
    south = folder("Süd", place("a"), folder("Later", place("é"), folder("Latest", place("c"))))
    north = folder("North", folder("Coast", place("d")), folder("Empty"))
    path = kml(tmp_path / f"a.{ending}", south, north, place("e"), encoding=encoding)
    for layer, expected in (("Süd", "aéc"), ("later", "éc"), ("North", "d"), ("Plan", "aécde")):
        assert names(uc.Siting(path, radius=1, layer=layer)) == expected
    assert "'Later', 'Latest' inside it" in uc.Siting(path, radius=1, layer="Süd").description
    with pytest.warns(uc.InputWarning, match="all its folders.*layer takes one folder"):
        assert names(uc.Siting(path, radius=1)) == "aécde"
    with pytest.raises(uc.InputError, match=r"no single layer 'West'.*'North'"):
        uc.Siting(path, radius=1, layer="West")


def test_folders_that_are_named_for_a_role_are_not_mixed(tmp_path):
    path = kml(tmp_path / "a.kml", folder("Homes", place("a")), folder("Sites", folder("New", place("b"), place("c"))))
    assert names(uc.Siting(path, path, radius="99km", layer="Homes")) == "bc"
    with pytest.raises(uc.InputError, match="give layer"):
        uc.Siting(path, path, radius="99km")


def test_the_fields_of_all_folders_are_columns(tmp_path):
    parts = []
    for name, kind, people in (("a", "int", 4), ("b", "double", 2.5)):
        data = f'<SchemaData schemaUrl="#{name}"><SimpleData name="people">{people}</SimpleData></SchemaData>'
        parts += [f'<Schema name="{name}" id="{name}"><SimpleField name="people" type="{kind}"/></Schema>']
        parts += [folder(name, place(name, data))]
    path = kml(tmp_path / "a.kml", *parts)
    assert list(uc.Siting(path, radius=1, layer="Plan", weight_column="people").weights) == [4, 2.5]


def raster(path, kind, mark, nodata=None):
    where = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.01, 0, 10, 0, -0.01, 1)}
    with rasterio.open(path, "w", "GTiff", 2, 2, 1, dtype=kind, nodata=nodata, **where) as file:
        file.write(np.array([[mark, 3], [mark, 5]], kind), 1)
    return path


@pytest.mark.parametrize(("kind", "mark"), [("uint16", 65535), ("int32", 2**31 - 1), ("float32", 3.4e38)])
def test_the_top_of_a_rasters_type_is_no_data(tmp_path, kind, mark):
    with pytest.warns(uc.InputWarning, match="no-data value, but 2 of the cells"):
        assert list(uc.Siting(raster(tmp_path / "a.tif", kind, mark), radius=1).weights) == [3, 5]


@pytest.mark.parametrize(
    ("kind", "mark", "nodata"), [("uint8", 255, None), ("float32", 9999, None), ("uint16", 65535, 0)]
)
def test_a_doubtful_no_data_value_counts_until_it_is_left_out(tmp_path, kind, mark, nodata):
    path = raster(tmp_path / "a.tif", kind, mark, nodata)
    with pytest.warns(uc.InputWarning, match=f'no-data value.*where="population<{mark}"'):
        assert uc.Siting(path, radius=1).n_elements == 4
    assert list(uc.Siting(path, radius=1, where=f"population<{mark}").weights) == [3, 5]


@pytest.mark.parametrize("ending", ["tif", "gpkg", "shp", "geojson", "json", "kml", "kmz", "zip", "parquet", "csv"])
@pytest.mark.parametrize("flag", ["--sites", "--existing", "--within", "--distances"])
def test_what_is_no_data_is_named(run, ending, flag):
    Path("homes.csv").write_text("lat,lon\n50,10\n")
    for text, name in (
        ("<!DOCTYPE html>\n<html><body>404</body></html>\n", "HTML"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:ab\nsize 12\n", "LFS"),
        (json.dumps({"elements": [{"type": "node", "id": 1, "lat": 50, "lon": 10}]}), "Overpass"),
        ('<?xml version="1.0"?>\n<osm version="0.6"><node id="1" lat="50" lon="10"/></osm>', "OpenStreetMap"),
    ):
        Path(f"a.{ending}").write_text(text)
        error = run("sites", "homes.csv", flag, f"a.{ending}", "--radius", "1km", "-k", 1).error
        assert name in error
        assert "--format" not in error


def test_the_table_that_overpass_writes_is_read(run):
    Path("a.csv").write_text("@id\t@lat\t@lon\tname\n1\t50.0\t10.0\tAlder\n2\t50.001\t10.0\tBirch\n")
    assert run("sites", "a.csv", "--radius", "1km", "-k", 1, "--json").json["value"] == 2
