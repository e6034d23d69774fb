import subprocess
import sys
import zipfile

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely

import uniqcover as uc

LAT, LON = np.random.default_rng(0).uniform((40.70, -74.0), (40.72, -73.97), (60, 2)).T
HOMES = gpd.GeoDataFrame({"people": np.arange(60)}, geometry=gpd.points_from_xy(LON, LAT), crs=4326)


def sets(siting):
    return siting.to_sparse().toarray().tolist()


def expected():
    return sets(uc.Siting(np.column_stack([LAT, LON]), radius="400m"))


@pytest.mark.parametrize("crs", [4326, 2263, 3857])
@pytest.mark.parametrize("ending", ["geojson", "gpkg", "shp", "zip", "fgb", "parquet", "kml", None])
def test_every_format_and_system_gives_ground_distances(tmp_path, ending, crs):
    layer, path = HOMES.to_crs(crs), tmp_path / f"homes.{ending}"
    if ending == "parquet":
        layer.to_parquet(path)
    elif ending == "zip":
        layer.to_file(tmp_path / "a.shp")
        with zipfile.ZipFile(path, "w") as archive:
            for part in tmp_path.glob("a.*"):
                archive.write(part, f"folder/{part.name}")
    elif ending:
        layer.to_file(path, **{"fgb": {"SPATIAL_INDEX": "NO"}, "kml": {"driver": "KML"}}.get(ending, {}))
    assert sets(uc.Siting(path if ending else layer, HOMES.to_crs(32618), radius="400m")) == expected()


def test_geoparquet_may_keep_points_as_columns_of_x_and_y(tmp_path):
    HOMES.to_parquet(tmp_path / "homes.parquet", geometry_encoding="geoarrow", write_covering_bbox=True)
    assert sets(uc.Siting(tmp_path / "homes.parquet", radius="400m")) == expected()


def test_crs_places_columns_of_feet():
    feet = HOMES.to_crs(2263).geometry
    table = {"x": feet.x.tolist(), "y": feet.y.tolist()}
    assert sets(uc.Siting(table, radius="400m", crs="EPSG:2263")) == expected()
    with pytest.raises(uc.InputError, match="crs"):
        uc.Siting(HOMES, table, radius="400m")
    with pytest.raises(uc.InputError, match="no known reference system"):
        uc.Siting(table, radius="400m", crs="EPSG:1")


def test_one_of_several_layers_must_be_named(tmp_path):
    path = tmp_path / "both.gpkg"
    HOMES.to_file(path, layer="homes")
    HOMES[:3].to_file(path, layer="masts")
    with pytest.raises(uc.InputError, match="layer with one of 'homes', 'masts'"):
        uc.Siting(path, radius=400)
    assert sets(uc.Siting(path, path, radius=400, layer="homes", site_layer="masts")) == expected()[:3]


def test_a_service_area_has_holes_and_a_polygon_client_stands_inside_itself():
    ring = shapely.box(10, 50, 10.3, 50.3) - shapely.box(10.1, 50.1, 10.2, 50.2)
    areas = gpd.GeoDataFrame(geometry=[ring, shapely.box(10.11, 50.11, 10.19, 50.19)], crs=4326)
    clients = gpd.GeoSeries([shapely.Point(10.15, 50.15), ring, shapely.Point(11, 50)], crs=4326)
    siting = uc.Siting(clients, areas.to_crs(25832))
    assert sets(siting) == [[False, True, False], [True, False, False]]
    assert uc.solve(siting, k=2).value == 2
    assert sets(uc.Siting(clients, {"wkt": [shape.wkt for shape in areas.geometry]})) == sets(siting)
    assert sets(uc.Siting(clients, areas[:1], existing=areas)) == sets(siting)


def test_a_missing_geometry_is_named():
    with pytest.raises(uc.InputError, match="row 1: the geometry is missing"):
        uc.Siting(gpd.GeoSeries([shapely.Point(1, 2), None], crs=4326), radius=5)


def test_a_raster_gives_a_weighted_client_for_each_inhabited_cell(tmp_path):
    grid = {"width": 3, "height": 2, "crs": "EPSG:4326", "transform": rasterio.Affine(1, 0, 10, 0, -1, 50)}
    with rasterio.open(tmp_path / "people.tif", "w", count=1, dtype="float32", nodata=99, **grid) as raster:
        raster.write(np.array([[0, 2.5, 99], [np.nan, 0, 7]], np.float32), 1)
    siting = uc.Siting(tmp_path / "people.tif", radius="1km")
    assert siting.weights.tolist() == [2.5, 7]
    assert (siting.site(2)["latitude"], siting.site(2)["longitude"]) == (48.5, 12.5)


def test_without_the_extra_the_message_names_it(tmp_path, monkeypatch):
    HOMES.to_file(tmp_path / "homes.gpkg")
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(uc.InputError, match='pip install "pyogrio>='):
        uc.Siting(tmp_path / "homes.gpkg", radius=400)


def test_a_plain_table_imports_no_gis_library():
    code = (
        "import sys, uniqcover as uc; uc.Siting({'wkt': ['POINT (21 52)']}, radius=5);"
        "sys.exit(bool({'shapely', 'pyproj', 'pyogrio', 'rasterio'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
