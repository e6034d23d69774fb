import itertools
import pickle
from decimal import Decimal

import numpy as np
import pytest

import uniqcover as uc
from uniqcover.instance import unwrapped
from uniqcover.sites import interference, margin, reach


def check_ways(siting, keyword):
    system = unwrapped(siting).replace(description="a copy")
    ways = system.premises()[keyword]
    assert (ways.offsets.dtype, ways.entries.dtype, ways.element.dtype) == (np.int64, np.uint32, np.uint32)
    assert (np.diff(ways.element.astype(int)) >= 0).all()
    for site in range(system.n_sets):
        entries = ways.entries[ways.offsets[site] : ways.offsets[site + 1]].astype(int)
        assert (np.diff(entries >> 1) > 0).all()
        members = system.members[system.offsets[site] : system.offsets[site + 1]]
        assert ways.element[entries[entries % 2 == 0] >> 1].tolist() == members.tolist()


def check_scores(siting, rng, n_clients, serves, disturbs):
    """``serves(site, client)``, and ``disturbs(other, site, client)`` if the two share a channel."""
    for _ in range(12):
        plan = {site: int(rng.integers(1, 3)) for site in siting.set_ids if rng.random() < 0.5}
        rivals = {a: [b for b in plan if b != a and plan[b] == plan[a]] for a in plan}
        reached = [c for c in range(n_clients) if any(serves(a, c) for a in plan)]
        served = [
            c for c in reached if any(serves(a, c) and not any(disturbs(b, a, c) for b in rivals[a]) for a in plan)
        ]
        score = uc.evaluate(siting, list(plan), channels=2, fixed_channels=plan)
        assert (score.value, score.reach) == (len(served), len(reached))


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    for module in (interference, margin, reach):
        monkeypatch.setattr(module, "_BATCH", 7)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("given", ["1.5x", "1x", 5])
@pytest.mark.parametrize("table", [False, True])
def test_an_interference_radius_scores_as_defined(seed, given, table):
    rng = np.random.default_rng(seed)
    clients, sites, radii = rng.integers(0, 12, (30, 2)), rng.integers(0, 12, (8, 2)), rng.integers(0, 6, 8)
    apart = np.linalg.norm(sites[:, None] - clients, axis=2)
    outer = np.full(8, 5) if given == 5 else radii * float(given[:-1])
    if table:
        rows = [(s, c, apart[s, c] + more) for more in (0, 1) for s, c in itertools.product(range(8), range(30))]
        pairs = dict(zip(("site", "client", "distance"), zip(*rows, strict=True), strict=True))
        siting = uc.Siting(distances=pairs, radius=radii, interference_radius=given)
    else:
        columns = {"x": sites[:, 0], "y": sites[:, 1], "r": radii}
        siting = uc.Siting(clients, columns, radius_column="r", interference_radius=given, planar=True)
    check_ways(siting, "interference_radius")
    check_scores(siting, rng, 30, lambda s, c: apart[s, c] <= radii[s], lambda b, _, c: apart[b, c] <= outer[b])


def test_on_the_sphere_the_ways_are_those_of_the_two_radii():
    points = np.random.default_rng(0).uniform(50, 50.02, (200, 2))
    siting = uc.Siting(points, radius="300m", interference_radius="0.45km")
    near, far = (unwrapped(uc.Siting(points, radius=radius)) for radius in (300, 450))
    check_ways(siting, "interference_radius")
    system = unwrapped(pickle.loads(pickle.dumps(siting)))
    assert np.array_equal(system.members, near.members)
    assert np.array_equal(system.premises()["interference_radius"].entries >> 1, far.members)
    assert "radius 300 m, interference radius 450 m" in siting.description


@pytest.mark.filterwarnings("ignore:.*several rows")
@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("gap", ["0.1", "0.3", "0.7", "1e-20", "50"])
def test_a_margin_scores_as_defined(seed, gap):
    rng = np.random.default_rng(seed)
    rows = [
        (int(rng.integers(6)), int(rng.integers(15)), Decimal(int(rng.integers(-650, -635))) / 10) for _ in range(70)
    ]
    levels, threshold = {(s, c): level for s, c, level in sorted(rows)}, Decimal("-64.3")
    table = {"site": [s for s, _, _ in rows], "client": [c for _, c, _ in rows], "level": [float(r[2]) for r in rows]}
    table["site"], table["client"], table["level"] = [*table["site"], 0], [*table["client"], 0], [*table["level"], None]
    siting = uc.Siting(signal=table, threshold=float(threshold), margin=float(gap))
    check_ways(siting, "margin")
    check_scores(
        siting,
        rng,
        15,
        lambda s, c: (s, c) in levels and levels[s, c] >= threshold,
        lambda b, a, c: (b, c) in levels and levels[a, c] - levels[b, c] < Decimal(gap),
    )


@pytest.mark.parametrize("level", [None, -99.0])
def test_a_margin_where_nothing_is_reached(level):
    table = {"site": ["a"], "client": ["c"], "level": np.array([level], float)}
    with pytest.warns(UserWarning, match="no site reaches"):
        assert uc.evaluate(uc.Siting(signal=table, threshold=-70, margin=3), ["a"]).value == 0


def test_what_is_too_large_is_refused_with_the_estimate(monkeypatch):
    monkeypatch.setattr(reach, "usable_memory", lambda: 1000 * reach.BYTES_PER_MEMBERSHIP)
    with pytest.raises(uc.InputError, match=r"margin is too much for memory: it compares 10,000 pairs"):
        uc.Siting(signal={"site": range(100), "client": [0] * 100, "level": [-50] * 100}, threshold=-70, margin=3)
    with pytest.raises(uc.InputError, match=r"interference_radius is too large for memory.*10,000 memberships"):
        uc.Siting(np.arange(200).reshape(-1, 2), radius=1, interference_radius=999, planar=True)


PAIRS = {"site": ["a"], "client": ["c"], "distance": [3]}
LINE = {"clients": {"x": [0, 9], "y": [0, 0], "r": [1, 4]}}
LEVELS = {"signal": PAIRS, "threshold": 1}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (LINE | {"radius": "2km", "interference_radius": "450m"}, "450 m, which is under the radius, 2 km"),
        (LINE | {"radius_column": "r", "interference_radius": 3}, "under the radius of site 1, 4"),
        (LINE | {"radius": 2, "interference_radius": "0.5x"}, "under the radius"),
        (LINE | {"radius": 2, "interference_radius": "far"}, "or a multiple of the radius"),
        (LINE | {"interference_radius": "2x"}, "a service area has no radius"),
        (LINE | {"radius": 2, "margin": 3}, "margin needs signal"),
        (LEVELS | {"interference_radius": "2x"}, "give margin"),
        ({"distances": PAIRS, "radius": 5, "interference_radius": "1km"}, "the distances have none"),
        *((LEVELS | {"margin": bad}, "give a number above 0") for bad in (0, -1, np.nan, np.inf, "9", True)),
    ],
)
def test_refusals(options, message):
    with pytest.raises(uc.InputError, match=message):
        uc.Siting(**options)


def test_a_table_that_ends_at_the_radius_gets_a_notice():
    with pytest.warns(UserWarning, match="no distance beyond the radius"):
        uc.Siting(distances=PAIRS, radius=5, interference_radius="2x")
