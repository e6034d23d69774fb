import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import uniqcover as uc
from uniqcover import report
from uniqcover.instance import as_system
from uniqcover.report.scene import Scene
from uniqcover.report.sentences import headline

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
TOWNS = {"name": ["Ay", "Bo", "Cy"], "x": [0, 1000, 9000], "y": [0, 0, 500]}


@pytest.fixture
def ax():
    return FigureCanvasAgg(Figure((8, 8))).figure.subplots()


def marks(ax, shape):
    return next(line for line in ax.lines if line.get_marker() == shape)


def is_white(ax, point):
    ax.figure.canvas.draw()
    x, y = ax.transData.transform(point).astype(int)
    return bool((np.asarray(ax.figure.canvas.buffer_rgba())[-y, x] == 255).all())


@pytest.mark.parametrize(
    "hole", ["21.1 52.1, 21.3 52.1, 21.3 52.3, 21.1 52.3", "21.1 52.1, 21.1 52.3, 21.3 52.3, 21.3 52.1"]
)
def test_a_service_area_is_drawn_with_its_parts_and_without_its_holes(ax, hole):
    frame, island = "21 52, 21.4 52, 21.4 52.4, 21 52.4, 21 52", "21.6 52, 21.6 52.2, 21.8 52.2, 21.8 52, 21.6 52"
    sites = {"wkt": [f"MULTIPOLYGON ((({frame}), ({hole}, 21.1 52.1)), (({island})))"]}
    siting = uc.Siting([(52.33, 21.05), (52.2, 21.2), (52.1, 21.7)], sites)
    answer = uc.evaluate(siting, [0])
    report.plot_map(answer, siting, ax=ax)
    scene = Scene(answer, as_system(siting))
    assert [is_white(ax, client + 1500) for client in scene.clients] == [False, True, False]
    assert scene.overview.holds(np.concatenate(scene.areas[0])).all()
    assert headline(answer, as_system(siting)).startswith("1 site serves 2 of 3 clients")


def test_signal_levels_are_drawn_as_spokes(ax):
    levels = {"site": ["Ay", "Ay", "Cy"], "client": ["Ay", "Bo", "Cy"], "rssi": [-60, -70, -99]}
    siting = uc.Siting(TOWNS, TOWNS, id_column="name", signal=levels, threshold=-80)
    report.plot_map(uc.evaluate(siting, ["Ay"]), siting, ax=ax, close_up=True)
    assert [line[1].tolist() for line in ax.collections[-1].get_segments()] == [[0, 0], [1000, 0]]
    assert marks(ax, "^").get_markersize() >= 6


@pytest.mark.parametrize("solved", [True, False])
def test_existing_sites_are_kept_or_closed(ax, solved):
    siting = uc.Siting(TOWNS, radius=2000, existing=["Ay", "Bo"], relocate=1)
    answer = uc.solve(siting, k=2, exclude=["Bo"]) if solved else uc.evaluate(siting, ["Ay", "Cy"])
    report.plot_map(answer, siting, ax=ax)
    assert [marks(ax, shape).get_xdata().tolist() for shape in "sX^"] == [[0], [1000], [9000]]
    assert [text.get_text() for text in ax.get_legend().texts][-2:] == ["Existing site", "Closed site"]


@pytest.mark.parametrize(("existing", "squares"), [(None, []), (["Cy"], [9000])])
def test_included_sites_are_required_and_not_existing(ax, existing, squares):
    siting = uc.Siting(TOWNS, radius=500, existing=existing)
    report.plot_map(uc.evaluate(siting, ["Ay", "Bo", "Cy"]), siting, ax=ax, included=["Ay"])
    assert [marks(ax, shape).get_xdata().tolist() for shape in "*sX"] == [[0], squares, []]
    legend = [text.get_text() for text in ax.get_legend().texts]
    assert "Required site" in legend and ("Existing site" in legend) == bool(existing)


@pytest.mark.parametrize(
    ("places", "options", "label", "length"),
    [([(70, 20), (70, 21)], {"radius": "1km"}, "10 km", 10_000), (TOWNS, {"radius": 500}, "2,000 units", 2000)],
)
def test_the_picture_has_a_scale_bar(ax, places, options, label, length):
    siting = uc.Siting(places, **options)
    report.plot_map(uc.evaluate(siting, []), siting, ax=ax)
    assert label in [text.get_text() for text in ax.texts] and np.ptp(ax.lines[-1].get_xdata()) == pytest.approx(length)


def test_a_hundred_small_sites_stay_visible(ax):
    siting = uc.Siting(np.random.default_rng(0).uniform(50, 54, (100, 2)), radius="100m")
    report.plot_map(uc.evaluate(siting, range(100)), siting, ax=ax)
    assert len(marks(ax, "^").get_xdata()) == 100 and marks(ax, "^").get_markersize() >= 6


@pytest.mark.parametrize(
    ("chosen", "start"),
    [
        ([], "0 sites serve"),
        ([0], "1 site with a radius of 500 m serves"),
        ([0, 1], "2 sites with radii of 500 m to 2 km"),
    ],
)
def test_the_headline_gives_the_radius_of_the_chosen_sites(chosen, start):
    siting = uc.Siting([(52, 21), (53, 21), (54, 21)], radius=[500, 2000, 9000])
    assert headline(uc.evaluate(siting, chosen), as_system(siting)).startswith(start)
