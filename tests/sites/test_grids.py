import itertools

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import uniqcover as uc
from uniqcover.instance import unwrapped
from uniqcover.sites.geometry import EARTH_RADIUS, unit_vectors
from uniqcover.sites.lattice import middle_meridian

LINE = {"x": [0, 10, 20], "y": [0, 0, 0]}
ROOMS = {"id": ["hall", "den"], "wkt": [shapely.box(0, 0, 10, 4).wkt, "POINT (30 0)"], "people": [80, 5]}


def sites_of(siting):
    return unwrapped(siting).geography.sites.points


def apart(first, second):
    return 2 * EARTH_RADIUS * np.arcsin(np.linalg.norm(unit_vectors(first)[:, None] - unit_vectors(second), axis=2) / 2)


@pytest.mark.filterwarnings("ignore:no point of")
@pytest.mark.parametrize("seed", range(30))
def test_a_planar_site_grid_is_every_point_that_reaches_a_client(seed):
    rng = np.random.default_rng(seed)
    clients, spacing, radius = rng.integers(-20, 20, (9, 2)), rng.choice([1.5, 2, 7]), rng.choice([1, 5, 12])
    zone = shapely.Polygon([(-15, -15), (20, -8), clients[0]]).convex_hull.buffer(1) if seed % 2 else None
    siting = uc.Siting(clients, radius=radius, site_grid=spacing, within=zone, planar=True)
    expected = [
        [x, y]
        for y, x in itertools.product(np.arange(-25, 26) * spacing, repeat=2)
        if np.hypot(*(clients - (x, y)).T).min() <= radius and (zone is None or shapely.intersects_xy(zone, x, y))
    ]
    assert sites_of(siting)[9:].tolist() == expected
    for site, point in enumerate(sites_of(siting)):
        assert siting.members(site) == np.flatnonzero(np.hypot(*(clients - point).T) <= radius).tolist()
    assert not unwrapped(siting).clients_are_candidates


@pytest.mark.filterwarnings("ignore::uniqcover.errors.InputWarning")
@pytest.mark.parametrize("middle", [(0, 0), (52, 13), (-17, 180), (86, -100)])
@pytest.mark.parametrize("radius", [150e3, 600e3, 30e6])
def test_a_site_grid_on_the_sphere(middle, radius):
    clients = middle + np.random.default_rng(0).uniform(-4, 4, (12, 2))
    clients[:, 1] = (clients[:, 1] + 180) % 360 - 180
    step, world = np.degrees(200e3 / EARTH_RADIUS), []
    for lat in np.arange(-int(90 / step), int(90 / step) + 1) * step:
        count = max(1, round(360 * np.cos(np.radians(lat)) / step))
        world += [(lat, middle_meridian(clients[:, 1]) + 360 * at / count) for at in range(count)]
    expected = np.array(world)[apart(np.array(world), clients).min(axis=1) <= radius]
    found = sites_of(uc.Siting(clients, radius=radius, site_grid="200km"))[12:]
    assert len(found) == len(expected) and np.abs(found[:, 1]).max() <= 180
    assert apart(found[:: 1 + len(found) // 200], expected).min(axis=1).max() < 1


@pytest.mark.parametrize("ids", [["grid 1", "b", "c"], [7, 3, 5]])
def test_grid_sites_have_ids_of_their_own_and_coordinates(ids):
    frame = pd.DataFrame(LINE | {"id": ids})
    for table in (frame, LINE | {"id": ids}):
        siting = uc.Siting(table, radius=6, site_grid=2.5, id_column="id", existing={"x": [50], "y": [0]})
        assert len(set(siting.set_ids)) == siting.n_sets and list(siting.set_ids)[:3] == ids
        site, row = siting.site(siting.set_ids[4]), siting.rows([siting.set_ids[4]])
        assert site == {"name": "grid 1", "x": -2.5, "y": -5, "radius": 6}
        assert np.asarray(row["x"]).tolist() == [-2.5]


def test_grid_sites_have_a_geometry_in_the_frames_system():
    frame = gpd.GeoDataFrame(geometry=shapely.points([(-74, 40.7), (-74.01, 40.7)]), crs=4326).to_crs(2263)
    siting = uc.Siting(frame, radius="500m", site_grid="300m")
    point, site = siting.rows([2]).to_crs(4326).geometry.iloc[0], siting.site(2)
    assert (point.y, point.x) == pytest.approx((site["latitude"], site["longitude"]), abs=1e-7)


def test_a_fine_grid_within_a_small_zone_fits():
    zone = gpd.GeoSeries([shapely.box(500_000, 5_540_000, 500_010, 5_540_010)], crs=32632)
    siting = uc.Siting([(50, 9)], radius="100km", site_grid="1m", within=zone)
    assert 80 < siting.n_sets < 125
    assert uc.solve(siting, k=1).selected != [0]


def test_only_existing_sites_may_be_outside():
    options = {"radius": 1, "weights": [1, 2, 4], "within": shapely.box(-1, -1, 0, 1)}
    assert uc.solve(uc.Siting(LINE, **options)).selected == [0]
    assert uc.solve(uc.Siting(LINE, existing=[1], relocate=1, **options), exclude=[0]).selected == [1]
    with pytest.raises(uc.InputError, match="site 2 is included, but outside within"):
        uc.solve(uc.Siting(LINE, **options), include=[2])


@pytest.mark.parametrize("seed", range(15))
def test_a_client_grid_is_the_points_in_each_polygon(seed):
    rng = np.random.default_rng(seed)
    shapes = [shapely.multipoints(rng.uniform(-9, 9, (4, 2))).convex_hull for _ in range(3)]
    shapes += [
        shapes[0].buffer(2).difference(shapes[0]).union(shapely.box(14, 14, 17, 17)),
        shapely.box(0, 0, 0.1, 0.1),
    ]
    weights, site = rng.integers(1, 99, 5), rng.uniform(-5, 5, 2)
    clients = {"wkt": [shape.wkt for shape in shapes]}
    siting = uc.Siting(clients, [site], radius=6, client_grid=2, weights=weights, planar=True)
    grid, expected = np.array(list(itertools.product(range(-19, 20, 2), repeat=2))), 0
    for shape, weight in zip(shapes, weights, strict=True):
        points = grid[shapely.intersects_xy(shape, *grid.T)]
        points = points if len(points) else shapely.get_coordinates(shape.point_on_surface())
        expected += weight * (np.hypot(*(points - site).T) <= 6).mean()
    assert uc.evaluate(siting, [0]).value == pytest.approx(expected)
    assert siting.weights.sum() == pytest.approx(weights.sum())


def test_weights_are_given_by_client_and_shared():
    options = {"radius": 3, "client_grid": 2, "planar": True, "id_column": "id"}
    siting = uc.Siting(ROOMS, **options)
    assert list(siting.element_ids)[-2:] == ["hall/10", "den/1"] and list(siting.set_ids) == ["hall", "den"]
    assert siting.weights.tolist() == [0.1] * 10 + [1]
    assert uc.Siting(ROOMS, weight_column="people", **options).weights.tolist() == [8] * 10 + [5]
    assert uc.evaluate(siting, ["hall"], weights={"hall": 10, "den": 1}).value == 6


@pytest.mark.parametrize(("crs", "west"), [(4326, 9), (32632, 9), (4326, 179.95), (4326, 285)])
def test_a_client_grid_on_the_sphere_goes_by_area(crs, west):
    frame = gpd.GeoDataFrame(geometry=[shapely.box(west, 60, west + 0.1, 60.05)], crs=4326).to_crs(crs)
    siting = uc.Siting(frame, radius="1km", client_grid="100m")
    assert siting.n_elements == pytest.approx(55.6**2, rel=0.04)
    assert uc.evaluate(siting, [0]).value == pytest.approx(np.pi / 5.56**2, rel=0.05)
    assert uc.evaluate(uc.Siting(frame, client_grid="100m"), [0]).value == pytest.approx(1)
    with pytest.warns(UserWarning, match="7.9 km across.*give client_grid"):
        uc.Siting(frame, radius="1km")


@pytest.mark.filterwarnings("error")
def test_a_narrow_polygon_gets_no_notice():
    uc.Siting(ROOMS, radius=3, planar=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"site_grid": 0}, "site_grid is 0"),
        ({"site_grid": "fine"}, "site_grid is 'fine'"),
        ({"site_grid": 1e-5}, r"site_grid is too fine for memory: it lays out about [0-9,]+ points"),
        ({"site_grid": 1e-9}, "site_grid is too fine for memory"),
        ({"site_grid": 1e-300}, "site_grid is too fine"),
        ({"site_grid": 1, "radius": [1, 2, 3]}, "needs one radius"),
        ({"site_grid": 1, "costs": [1, 2, 3]}, "have no cost"),
        ({"site_grid": 1, "clients": {"site": [1], "client": [1], "distance": [1]}}, "no rows for"),
        ({"client_grid": 1}, "has none"),
        ({"client_grid": 1e-5, "clients": ROOMS, "planar": True}, "about 400,000,000,000 points"),
        ({"within": LINE}, "needs a polygon in every row"),
        ({"within": shapely.box(1, 1, 2, 2)}, "no candidate lies inside"),
        ({"within": gpd.GeoSeries([shapely.box(0, 0, 2, 2)], crs=2263)}, "give the system with crs"),
        ({"within": shapely.box(1, 1, 2, 2), "clients": {"site": [1], "client": [1], "dist": [1]}}, "coordinates"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(uc.InputError, match=message):
        uc.Siting(**{"clients": LINE, "radius": 5} | options)
