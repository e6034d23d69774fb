"""Memberships against the haversine formula on all pairs."""

import csv
import math

import numpy as np
import pytest

import uniqcover as uc
from uniqcover.sites import reach

EARTH = 6_371_008.8


def haversine(sites, clients):
    (lat1, lon1), (lat2, lon2) = np.radians(sites).T[:, :, None], np.radians(clients).T[:, None]
    h = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH * np.arcsin(np.sqrt(np.minimum(h, 1)))


def scattered(rng, count, lat, lon, spread):
    lats = np.clip(lat + rng.uniform(-spread, spread, count), -90, 90)
    width = 180 if abs(lat) > 85 else spread
    return np.column_stack([lats, (lon + rng.uniform(-width, width, count) + 180) % 360 - 180])


@pytest.mark.filterwarnings("ignore::uniqcover.InputWarning")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("lat", "lon", "spread"), [(52, 20, 1), (-17, 180, 0.5), (89.9, 0, 0.2), (-90, 0, 1), (0, 0, 180), (40, -74, 1e-4)]
)
def test_memberships_equal_haversine(lat, lon, spread, seed, monkeypatch):
    monkeypatch.setattr(reach, "_BATCH", 500)
    rng = np.random.default_rng(seed)
    clients, sites = scattered(rng, 300, lat, lon, spread), scattered(rng, 250, lat, lon, spread)
    radii = rng.uniform(0, 1.3 * spread * 111_000, len(sites))
    expected = haversine(sites, clients) <= radii[:, None]
    assert 0.05 < expected.mean() < 0.95
    assert (uc.Siting(clients, sites, radius=radii).to_sparse().toarray() == expected).all()


def test_the_limit_is_included_and_nothing_past_it():
    rng = np.random.default_rng(0)
    clients = scattered(rng, 300, 10, 170, 30)
    sites = clients + rng.normal(0, 1, (300, 2)) * 10 ** rng.uniform(-5, 0, (300, 1))
    sites[:, 1] = sites[:, 1].clip(-180, 180)
    exact = haversine(sites, clients).diagonal()
    assert uc.Siting(clients, sites, radius=exact).to_sparse().diagonal().all()
    with pytest.warns(uc.InputWarning, match="no site reaches"):
        assert not uc.Siting(clients[:9], sites[:9], radius=exact[:9] - 1e-7).n_memberships


def test_one_place_under_two_spellings():
    siting = uc.Siting([(10, 180), (10, -180), (90, 0), (90, 120)], radius=0)
    assert [siting.members(site) for site in range(4)] == [[0, 1], [0, 1], [2, 3], [2, 3]]


@pytest.mark.parametrize("radius", [math.pi * EARTH, "50000km"])
def test_a_radius_may_reach_the_antipode(radius):
    assert uc.Siting([(20, 30), (-20, -150)], radius=radius).n_memberships == 4


def test_planar_limit_is_included():
    points = np.array([(x, y) for x in range(12) for y in range(12)])
    expected = ((points[:, None] - points) ** 2).sum(axis=2) <= 25
    assert (uc.Siting(points / 10 + 1000, radius=0.5, planar=True).to_sparse().toarray() == expected).all()


def test_too_many_memberships_are_refused_before_they_are_made():
    points = np.random.default_rng(0).uniform(50, 51, (60_000, 2))
    with pytest.raises(uc.InputError, match=r"about 3,600,000,000 memberships.*smaller radius"):
        uc.Siting(points, radius="500km")


def test_a_few_giants_are_not_mistaken_for_too_many(monkeypatch):
    monkeypatch.setattr(reach, "usable_memory", lambda: 120_000 * reach.BYTES_PER_MEMBERSHIP)
    points, radii = np.arange(20_000).reshape(-1, 2), np.zeros(10_000)
    radii[np.random.default_rng(0).permutation(10_000)[:10]] = 1e6
    assert uc.Siting(points, radius=radii, planar=True).n_memberships == 109_990


@pytest.mark.parametrize(
    ("clients", "sites", "options"),
    [
        ("CenPop2020_tracts_NY_TR36.txt", "NYC_Wi-Fi_Hotspot_Locations.csv", {"radius": 500}),
        ("opencellid_munich_final_dataset.csv", "opencellid_munich_final_dataset.csv", {"radius_column": "range"}),
    ],
)
def test_public_files_as_they_stand(shared_data, clients, sites, options):
    def columns(name, *starts):
        with open(shared_data / name, encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        keys = [next(key for key in rows[0] if key.lower().startswith(start)) for start in starts]
        return np.array([[float(row[key]) for key in keys] for row in rows])

    radii = options.get("radius") or columns(sites, "range")[::5]
    expected = haversine(columns(sites, "lat", "lon")[::5], columns(clients, "lat", "lon")) <= radii
    siting = uc.Siting(shared_data / clients, shared_data / sites, **options)
    assert (siting.to_sparse()[::5].toarray() == expected).all()
