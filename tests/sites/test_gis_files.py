"""GIS files that are unusual, damaged or oversized, in each role."""

import json
import os
import shutil
import sqlite3
import struct
import subprocess
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pyproj
import pytest
import rasterio
import shapely

import uniqcover as uc
from uniqcover.cli.output import OutputOptions
from uniqcover.instance import unwrapped
from uniqcover.io import limits
from uniqcover.sites import rasters
from uniqcover.sites.shapes import from_wkb

POINTS = [(19.46, 51.76), (19.94, 50.06), (21.01, 52.23)]
WKB = [shapely.Point(point).wkb for point in POINTS]
TOWNS = ["Łódź", "Kraków", "Warszawa"]
FAR = {"lat": [0.5], "lon": [0.5]}
ROLES = ["clients", "sites", "existing"]
GEO = {"geo": json.dumps({"primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB"}}})}
NESTED = struct.pack("<BII", 1, 7, 1) * 100_000 + WKB[0]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(path, shapes=WKB, kind="Point", encoding=None, crs="EPSG:4326", **columns):
    table = pa.table({**columns, "geometry": pa.array(shapes, pa.binary())})
    if path.endswith(".parquet"):
        pq.write_table(table.replace_schema_metadata(GEO), path, write_page_checksum=True, compression="none")
    elif path.endswith((".zip", ".shz", ".kmz")):
        write("inner.kml" if path.endswith(".kmz") else "inner.shp", shapes, kind, encoding, crs, **columns)
        pack(path, "inner")
    else:
        more = {".kml": {"driver": "KML"}, ".json": {"driver": "GeoJSON"}, ".fgb": {"SPATIAL_INDEX": "NO"}}
        about = {"geometry_name": "geometry", "geometry_type": kind, "crs": crs, "encoding": encoding}
        pyogrio.write_arrow(table, path, **about, **more.get(Path(path).suffix, {}))
    return path


def pack(path, stem):
    parts = list(Path().glob(f"{stem}.*"))
    with zipfile.ZipFile(path, "w") as archive:
        for part in parts:
            archive.write(part)
    return path


def raster(path, values=None, west=10, **more):
    height, width = (None, None) if values is None else values.shape
    grid = {"height": height, "width": width, "transform": rasterio.Affine(0.01, 0, west, 0, -0.01, 41)} | more
    with rasterio.open(path, "w", driver="GTiff", count=1, dtype="uint8", crs="EPSG:4326", **grid) as file:
        if values is not None:
            file.write(values.astype(np.uint8), 1)
    return path


def change(path, old, new):
    data = Path(path).read_bytes()
    assert old in data
    Path(path).write_bytes(data.replace(old, new, 1))


def patch(path, at, byte):
    with open(path, "r+b") as file:
        file.seek(at)
        file.write(bytes([byte]))


def read(path, role="clients", **more):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "no site reaches")
        return uc.Siting(**{"clients": FAR, role: path}, radius="1km", **more)


def names(path, role="clients", **more):
    """Those of the last three sites, which are the file's."""
    siting = read(path, role, **more)
    return [siting.site(site)["name"] for site in list(siting.set_ids)[-3:]]


@pytest.mark.parametrize("ending", ["gpkg", "shp", "fgb", "geojson", "geojsonl", "kml", "kmz", "zip", "shz", "parquet"])
@pytest.mark.parametrize("stem", ["new!a", "a;b", "x!y/a", "a#b?c", "a\tb"])
def test_punctuation_in_a_path_is_no_syntax(ending, stem):
    write(f"b.{ending}", name=TOWNS)
    Path(stem).parent.mkdir(exist_ok=True)
    for part in list(Path().glob("b.*")):
        part.rename(stem + part.suffix)
    if stem == "new!a":
        write(f"a.{ending}", name=["another", "file", "altogether"])
    assert names(f"{stem}.{ending}") == TOWNS


@pytest.mark.parametrize("name", ["new!a.tif", "a;b.tif", "a#b?c.tif"])
def test_punctuation_in_the_path_of_a_raster(name):
    os.rename(raster("b.tif", np.array([[3, 4]])), name)
    assert read(name).weights.tolist() == [3, 4]


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("ending", ["gpkg", "zip", "parquet"])
def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch, role, ending):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert names("~/" + write(f"a.{ending}", name=TOWNS), role) == TOWNS


def save(path):
    siting = read(write("a.gpkg", name=TOWNS))
    OutputOptions(output=[path]).present(uc.evaluate(siting, [1, 3]), "", unwrapped(siting))


def test_a_geopackage_is_saved_in_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    save("~/new!plan.gpkg")
    assert read("~/new!plan.gpkg", "sites").n_sets == 2


def test_a_temporary_folder_that_gdal_would_misread_is_refused(tmp_path, monkeypatch):
    os.mkdir("a!b")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "a!b"))
    with pytest.raises(uc.InputError, match="TMPDIR"):
        save("plan.gpkg")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_geopackage_on_a_full_disk_is_whole_or_refused():
    code = """
import io, resource, numpy as np, pyogrio, uniqcover as uc
from uniqcover.instance import unwrapped
from uniqcover.sites.geopackage import write_geopackage

siting = uc.Siting(np.random.default_rng(0).random((900, 2)) + 50, radius=500)
score = uc.evaluate(siting, [1, 2])
for size in range(4096, 330_000, 20_480):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.getrlimit(resource.RLIMIT_FSIZE)[1]))
    try:
        write_geopackage(file := io.BytesIO(), unwrapped(siting), score)
    except uc.InputError as error:
        print("disk may be full" in str(error))
    else:
        layers = ("sites", "service_areas", "clients")
        print([len(pyogrio.read_arrow(file.getvalue(), layer=name, bbox=(0, 0, 90, 90))[1]) for name in layers])
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=False)
    assert (done.returncode, set(done.stdout.splitlines())) == (0, {"True", "[2, 2, 900]"}), done.stderr


@pytest.mark.parametrize("ending", ["geojson", "json", "geojsonl", "geojsons"])
@pytest.mark.parametrize("ids", [["12-05-03", "12-05-04"], ["1041/01/02", "1041/01/03"], ["10:01", "10:02"]])
def test_ids_that_look_like_dates_stay_as_written(ending, ids):
    path = write(f"a.{ending}", WKB[:2], code=ids)
    assert list(read(path, id_column="code").set_ids) == ids
    if ending != "json":
        assert list(read(pack("b.zip", "a"), id_column="code").set_ids) == ids


def test_a_sequence_may_hold_bare_geometries_over_several_lines():
    records = [json.dumps({"type": "Point", "coordinates": point}, indent=1) for point in POINTS]
    Path("a.geojsons").write_text("".join(f"\x1e{record}\n" for record in records))
    assert read("a.geojsons").site(3)["longitude"] == 21.01


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("driver", [0, 87])
def test_a_shapefile_without_a_code_page_is_guessed_or_named(role, driver):
    write("a.shp", encoding="cp1250", name=TOWNS, ludność=[1, 2, 3])
    os.remove("a.cpg")
    patch("a.dbf", 29, driver)
    for path in ("a.shp", pack("b.zip", "a")):
        with pytest.warns(uc.InputWarning, match="read as cp1250"):
            assert names(path, role) == TOWNS
        assert names(path, role, encoding="windows-1250") == TOWNS
    assert read("a.shp", encoding="cp1250", weight_column="ludność").weights.tolist() == [1, 2, 3]
    with pytest.raises(uc.InputError, match="not valid utf-8"):
        read("a.shp", role, encoding="utf-8")
    with pytest.raises(uc.InputError, match="no encoding 'runes'"):
        read("a.shp", role, encoding="runes")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("encoding", "page", "driver"),
    [
        ("cp1250", "1250", 0),
        ("cp1250", "ANSI 1250", 87),
        ("ISO-8859-2", "88592", 0),
        ("cp1250", "", 200),
        (None, "", 87),
    ],
)
def test_a_stated_code_page_or_utf8_needs_no_notice(encoding, page, driver):
    write("a.shp", encoding=encoding, name=TOWNS)
    os.remove("a.cpg")
    if page:
        Path("a.cpg").write_text(page)
    patch("a.dbf", 29, driver)
    assert names("a.shp") == TOWNS


def test_the_encoding_overrides_a_wrong_code_page_but_not_true_utf8():
    assert names(write("a.shp", name=TOWNS), encoding="cp1250") == TOWNS
    write("b.shp", encoding="cp1250", name=TOWNS)
    Path("b.cpg").write_text("UTF-8")
    assert names("b.shp", encoding="cp1250") == TOWNS
    Path("b.cpg").write_text("1252")
    with pytest.warns(uc.InputWarning, match="states the encoding cp1252"):
        assert names("b.shp", encoding="cp1250") == TOWNS


@pytest.mark.parametrize("ending", ["geojson", "geojsonl"])
def test_geojson_in_a_code_page(ending):
    path = Path(write(f"a.{ending}", name=TOWNS))
    path.write_bytes(path.read_bytes().decode().encode("cp1250"))
    assert names(path, encoding="cp1250") == TOWNS


@pytest.mark.parametrize("ending", ["gpkg", "fgb"])
@pytest.mark.parametrize("in_multisurface", [False, True])
def test_a_curved_service_area_follows_its_arc(ending, in_multisurface):
    circle = struct.pack("<BII", 1, 10, 1) + struct.pack("<BII6d", 1, 8, 3, 19, 50, 21, 50, 19, 50)
    shape = struct.pack("<BII", 1, 12, 1) + circle if in_multisurface else circle
    path = write(f"a.{ending}", [shape], "Unknown", name=["disc"])
    siting = uc.Siting({"lon": [20.69, 20.72, 20], "lat": [50.69, 50.72, 49.01]}, path)
    assert siting.to_sparse().toarray().tolist() == [[True, False, True]]


def test_curves_that_gdal_does_not_read_are_refused_by_name():
    surface = struct.pack("<BII", 1, 12, 1) + shapely.box(0, 0, 1, 1).wkb
    for data in (write("a.parquet", [surface]), {"wkt": ["MULTISURFACE (((0 0, 1 0, 1 1, 0 0)))"]}):
        with pytest.raises(uc.InputError, match="curved geometry"):
            read(data)


@pytest.mark.parametrize("role", ROLES)
def test_a_shapefile_with_too_few_records_is_refused(role):
    write("a.shp", name=TOWNS)
    for size in (os.path.getsize("a.dbf") - 40, 20, 0):
        os.truncate("a.dbf", size)
        for path in ("a.shp", pack("b.zip", "a"), pack("b.shz", "a")):
            with pytest.raises(uc.InputError, match=r"3 shapes, but a\.dbf holds [02] records"):
                read(path, role)


def test_a_deleted_record_is_no_damage():
    write("a.shp", name=["a", "gone", "c"])
    change("a.dbf", b" gone", b"*gone")
    assert list(read("a.shp", id_column="name").set_ids) == ["a", "c"]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("ending", ["fgb", "gpkg", "shp", "geojson", "kml", "kmz", "zip", "parquet"])
def test_a_file_that_is_cut_short_never_gives_fewer_rows(ending):
    path = write(f"a.{ending}", name=TOWNS)
    size = os.path.getsize(path)
    for cut in range(size - 8, max(0, size - 200), -4):
        os.truncate(path, cut)
        try:
            found = names(path)
        except uc.InputError:
            continue
        assert found == TOWNS
    os.truncate(path, size // 2)
    with pytest.raises(uc.InputError):
        read(path)


def test_a_damaged_record_of_a_sequence_is_named():
    change(write("a.geojsonl", name=["a", "b", "c"]), b'"b"', b'"b')
    with pytest.raises(uc.InputError, match="record 2 is damaged"):
        read("a.geojsonl")


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("ending", ["zip", "shz", "kmz", "parquet"])
def test_a_wrong_checksum_is_refused(role, ending):
    change(write(f"a.{ending}", name=["Alpha", "Middle", "Zulu"]), b"Middle", b"Muddle")
    with pytest.raises(uc.InputError, match="damaged"):
        read(f"a.{ending}", role)


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize("ending", ["zip", "shz", "kmz", "parquet"])
def test_the_limits_of_other_inputs_hold(monkeypatch, role, ending):
    monkeypatch.setattr(limits, "LARGEST_UNPACKED", 100)
    monkeypatch.setattr(limits, "MOST_CELLS", 5)
    with pytest.raises(uc.InputError, match="more than the limit"):
        read(write(f"a.{ending}", name=TOWNS), role)


@pytest.mark.parametrize(("side", "block", "fault"), [(20_000, 20_000, "blocks larger"), (10**6, 8192, "declares")])
def test_a_raster_is_refused_from_its_header(side, block, fault):
    tiles = {"tiled": True, "blockxsize": block, "blockysize": block, "sparse_ok": True, "compress": "deflate"}
    with pytest.raises(uc.InputError, match=fault):
        read(raster("a.tif", height=side, width=side, **tiles))


@pytest.mark.parametrize("layout", [{}, {"tiled": True, "blockxsize": 16, "blockysize": 32}])
def test_a_raster_is_whole_when_read_in_parts_and_refused_when_cut(monkeypatch, layout):
    monkeypatch.setattr(rasters, "_WINDOW_SIDE", 10)
    values = np.random.default_rng(0).integers(0, 9, (45, 37))
    assert read(raster("a.tif", values, **layout)).weights.tolist() == values[values > 0].tolist()
    os.truncate("a.tif", os.path.getsize("a.tif") // 2)
    with pytest.raises(uc.InputError, match="cannot be read as a GeoTIFF"):
        read("a.tif")


@pytest.mark.parametrize("role", ROLES)
def test_deep_nesting_is_refused(role):
    wkt = "GEOMETRYCOLLECTION (" * 100_000 + "POINT (1 2)" + ")" * 100_000
    pq.write_table(pa.table({"geometry": [NESTED.hex()]}, metadata=GEO), "hex.parquet")
    for data in (write("a.parquet", [NESTED]), "hex.parquet", {"wkt": ["POINT (1 2)", "POINT (1 3)", wkt]}):
        with pytest.raises(uc.InputError, match="nested deeper"):
            read(data, role)


@pytest.mark.filterwarnings("ignore")
def test_deep_nesting_is_refused_in_the_formats_of_gdal():
    write("a.gpkg", WKB[:1], "Unknown", name=["a"])
    with sqlite3.connect("a.gpkg") as database:
        for (trigger,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            database.execute(f'DROP TRIGGER "{trigger}"')
        database.execute("UPDATE a SET geom = ?", [b"GP\0\1" + struct.pack("<I", 4326) + NESTED])
    database.close()
    shape = '{"type":"GeometryCollection","geometries":[' * 50_000 + "]}" * 50_000
    Path("a.geojson").write_text(f'{{"type":"Feature","properties":{{}},"geometry":{shape}}}')
    shutil.copy("a.geojson", "a.geojsonl")
    shape = "<MultiGeometry>" * 50_000 + "</MultiGeometry>" * 50_000
    Path("a.kml").write_text(f"<kml><Document><Placemark>{shape}</Placemark></Document></kml>")
    for path in ("a.gpkg", "a.geojson", "a.geojsonl", "a.kml"):
        with pytest.raises(uc.InputError):
            read(path)


@pytest.mark.parametrize("flavour", [{"flavor": "iso"}, {"include_srid": True}, {"byte_order": 0}, {"hex": True}])
@pytest.mark.parametrize("height", [False, True])
def test_the_check_of_nesting_passes_every_kind_of_wkb(flavour, height):
    discs = shapely.MultiPolygon([shapely.Point(x, 0).buffer(2) - shapely.Point(x, 0).buffer(1) for x in (0, 9)])
    shape = shapely.GeometryCollection([shapely.Point(1, 2), discs.boundary, discs, shapely.Point(3, 4)])
    shape = shapely.set_srid(shapely.force_3d(shape) if height else shape, 4326)
    wkb = shapely.to_wkb(shape, **flavour)
    assert from_wkb("a", np.array([wkb, wkb[:400], None], object)).tolist() == [shape, None, None]


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:4269"])
@pytest.mark.parametrize(("clients", "area"), [(285, -75), (-75, 285), (285, 285), (-179.5, 180), (180.5, -180)])
def test_a_longitude_is_the_same_a_turn_later(crs, clients, area):
    boxes = [shapely.box(area - 1, 39, area + 1, 42).wkb, shapely.box(0, 39, 1, 42).wkb]
    siting = uc.Siting(raster("a.tif", np.ones((1, 2)), clients), write("a.gpkg", boxes, "Polygon", crs=crs, n=[1, 2]))
    assert siting.to_sparse().toarray().tolist() == [[True, True], [False, False]]
    assert unwrapped(siting).geography.areas[0].centroid.x == pytest.approx(siting.site(1)["longitude"])


def test_an_area_that_spans_more_than_a_turn_holds_a_client_once():
    world = write("a.gpkg", [shapely.box(-180, -80, 180, 80).wkb], "Polygon", n=[1])
    siting = uc.Siting({"lat": [1.0], "lon": [180.0]}, world)
    assert (siting.n_memberships, uc.evaluate(siting, [1]).value) == (1, 1)


@pytest.mark.parametrize("role", ROLES)
def test_a_datum_without_a_known_shift_gets_a_notice(role):
    x, y = pyproj.Transformer.from_crs(4326, 31467, always_xy=True).transform(9.2, 48.8)
    table = {"x": [x], "y": [y]}
    with pytest.warns(uc.InputWarning, match="no shift from its datum"):
        read(table, role, crs="+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel +units=m")
    with warnings.catch_warnings(action="error"):
        siting = read(table, role, crs="EPSG:31467")
    assert siting.site(list(siting.set_ids)[-1])["latitude"] == pytest.approx(48.8, abs=1e-6)


def test_a_datum_is_not_shifted_outside_its_region():
    with pytest.warns(uc.InputWarning, match="no shift from its datum"):
        read({"lat": [-30.5], "lon": [140.5]}, crs="EPSG:4230")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("crs", "lon", "lat"),
    [(2263, -74, 40.7), (3857, 21, 52), (25832, 9, 50), (27700, -1, 52), (2180, 21, 52), ("ESRI:54009", 21, 52)],
)
def test_usual_systems_get_no_notice(crs, lon, lat):
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)
    assert read({"x": [x], "y": [y]}, crs=crs).site(0)["longitude"] == pytest.approx(lon)
