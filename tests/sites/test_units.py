import pytest

import uniqcover as uc

pytestmark = pytest.mark.filterwarnings("error::uniqcover.InputWarning")

HERE = {"lat": [52.0], "lon": [21.0]}
POLAND = {"X": [21.01, 19.94, 16.93], "Y": [52.23, 50.06, 52.41]}
NAMES = {
    **dict.fromkeys(["range_ft", "RangeFeet", "RANGEFT", "ft of reach"], 0.3048),
    **dict.fromkeys(["radius (NM)", "range_nmi", "reach in nautical miles", "RangeNauticalMiles"], 1852),
    **dict.fromkeys(["km_by_road", "Radius [Km]", "radius_in_km", "range_km_2024", "distkm", "KMRange"], 1000),
    **{"range_yd": 0.9144, "n_miles": 1609.344, "distance in miles": 1609.344, "range_m": 1, "radius": 1},
}


def pairs(name, lengths=(1, 3)):
    return {"site": ["s", "s"], "client": ["a", "b"], name: list(lengths)}


@pytest.mark.parametrize(("name", "metres"), NAMES.items())
def test_a_unit_anywhere_in_a_name(name, metres):
    assert uc.Siting(HERE | {name: [2]}, radius_column=name).site(0)["radius_m"] == 2 * metres
    assert uc.Siting(pairs(name), distance_column=name, radius=f"{2 * metres}m").members("s") == ["a"]


@pytest.mark.parametrize(
    ("text", "metres"), [("10ft", 3.048), ("10 Feet", 3.048), ("10yd", 9.144), ("2NM", 3704), ("1 nautical mile", 1852)]
)
def test_a_unit_in_the_radius_or_a_cell(text, metres):
    assert uc.Siting(HERE, radius=text).site(0)["radius_m"] == pytest.approx(metres)
    assert uc.Siting(HERE | {"r": [text]}, radius_column="r").site(0)["radius_m"] == pytest.approx(metres)


def test_the_limit_is_included_across_units():
    assert uc.Siting(pairs("distance_ft", (5280, 5281)), radius="1mi").members("s") == ["a"]
    assert uc.Siting({"x_ft": [0, 5280, 5281], "y_ft": [0, 0, 0]}, radius="1mi").members(0) == [0, 1]


@pytest.mark.parametrize(("name", "radius"), [("distance_ft", 2), ("km_by_road", 2), ("distance_km", 2000)])
def test_a_bare_radius_beside_a_unit_gets_a_notice(name, radius):
    with pytest.warns(uc.InputWarning, match="has no unit"):
        assert uc.Siting(pairs(name), distance_column=name, radius=radius).members("s") == ["a"]


def test_travel_times_need_no_unit_and_take_none():
    assert uc.Siting(pairs("minutes"), distance_column="minutes", radius="2").members("s") == ["a"]
    with pytest.raises(uc.InputError, match="does not seem to hold lengths"):
        uc.Siting(pairs("minutes"), distance_column="minutes", radius="2km")


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (HERE | {"range_furlongs": [2]}, {"radius_column": "range_furlongs"}, "no known unit"),
        (HERE | {"range_100m": [2]}, {"radius_column": "range_100m"}, "in doubt"),
        (HERE | {"range_km": [float("nan")]}, {"radius_column": "range_km", "radius": 2}, "read as metres"),
        ({"x": [0, 900], "y": [0, 0]}, {"radius": "1000ft"}, "if they are feet"),
        (POLAND, {"radius": 5}, "look like degrees"),
    ],
)
def test_a_doubtful_reading_gets_a_notice(data, options, message):
    with pytest.warns(uc.InputWarning, match=message):
        uc.Siting(data, **options)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (POLAND, {"radius": 2000}, 'lon_column="X" lat_column="Y"'),
        (POLAND, {"radius": "50"}, "look like degrees"),
        (POLAND | {"r": [2000] * 3}, {"radius_column": "r"}, "look like degrees"),
        ({"X": [37.7, 34.1], "Y": [-122.4, -118.2]}, {"radius": 2000}, 'lon_column="Y" lat_column="X"'),
        (HERE | {"km_or_mi": [2]}, {"radius_column": "km_or_mi"}, "km and mi"),
        (HERE | {"radius_deg": [2]}, {"radius_column": "radius_deg"}, "lengths"),
        ({"x_ft": [0], "y_m": [0]}, {"radius": 2}, "different units"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(uc.InputError, match=message):
        uc.Siting(data, **options)


def test_a_real_plane_passes_in_silence():
    assert uc.Siting(POLAND, radius=2000, x_column="X", y_column="Y").n_memberships == 9
    assert uc.Siting(POLAND, radius=2000, planar=True).n_memberships == 9
    assert uc.Siting({"x": [0.1, 0.9], "y": [0.2, 0.7]}, radius=0.3).n_memberships == 2
