import pytest

import uniqcover as uc


@pytest.mark.parametrize(
    "table",
    [
        {"lat": ["52.23 S"], "lon": ["21.01E"]},
        {"lat": ["S 52,23"], "lon": ["21.01°"]},
        {"lat": ["52°13'48\"S"], "lon": ["21° 0' 36'' E"]},
        {"lat": ["-52 13 48"], "lon": ["21:00.6"]},
        {"where": ["(-52.23, 21.01)"]},
        {"where": ["-52.23 21.01"]},
        {"lon_lat": ["21.01,-52.23"]},
        {"where": ["52°13'48\"S 21°0'36\"E"]},
        {"geom": ["POINT (21.01 -52.23)"]},
        {"geom": ["SRID=4326;POINT Z (21.01 -52.23 7)"]},
    ],
)
def test_ways_to_write_a_position(table):
    site = uc.Siting(table, radius=1).site(0)
    assert (site["latitude"], site["longitude"]) == pytest.approx((-52.23, 21.01))


@pytest.mark.parametrize(
    ("latitude", "fault"),
    [("21 E", "swapped"), ("-52 S", "more than one sign"), ("52°61'N", "minutes"), ("x°", "angle")],
)
def test_a_wrong_angle_is_refused(latitude, fault):
    with pytest.raises(uc.InputError, match=fault):
        uc.Siting({"lat": [latitude], "lon": [21]}, radius=1)


def members(siting):
    return {site: sorted(siting.members(site)) for site in siting.set_ids}


@pytest.mark.parametrize(
    "text",
    [
        "site,client,distance\nA,a,1\nA,b,inf\nB,a,\nB,b,2\n",
        "client,A,B\na,1,\nb,Inf,2\n",
        "site,a,b\nA,1,9\nB,NA,2\n",
    ],
)
def test_matrices_and_pairs_out_of_reach(tmp_path, text):
    (tmp_path / "d.csv").write_text(text)
    assert members(uc.Siting(distances=tmp_path / "d.csv", radius=3)) == {"A": ["a"], "B": ["b"]}


def test_a_matrix_must_say_what_its_rows_are():
    matrix = {"id": ["a", "b"], "A": [1.0, float("inf")], "B": [5, 2]}
    with pytest.raises(uc.InputError, match="client_column=1"):
        uc.Siting(distances=matrix, radius=3)
    assert members(uc.Siting(matrix, client_column=1, radius=3)) == {"A": ["a"], "B": ["b"]}


def test_a_signal_reaches_from_the_threshold_up():
    levels = {"cell": list("AABB"), "client": list("abab"), "rssi_dbm": [-71, -96, None, -85]}
    assert members(uc.Siting(signal=levels, threshold=-85)) == {"A": ["a"], "B": ["b"]}
    with pytest.raises(uc.InputError, match="signal needs threshold"):
        uc.Siting(signal=levels)
