import io
import itertools

import numpy as np
import pytest
from matplotlib.figure import Figure

import uniqcover as uc
from tests.brute import random_case
from uniqcover import report
from uniqcover.instance import as_system
from uniqcover.report import collisions
from uniqcover.report.scene import Scene

SETS = {"$a^$": {1, 2, 3, 4}, "b": {4, 5, 6}, "c": {7}, "d": {8}}


@pytest.fixture
def ax():
    figure = Figure()
    yield figure.subplots()
    figure.savefig(io.BytesIO(), format="svg")


def widths(ax):
    return [bar.get_width() for bar in ax.patches]


def test_coverage(ax):
    assert report.plot_coverage(uc.solve(SETS, k=2, include=["$a^$", "b"]), ax=ax) is ax
    assert (widths(ax), ax.lines[0].get_xdata()[0]) == ([5, 1, 2], 5)


def test_sets(ax):
    report.plot_sets(uc.evaluate(SETS, ["b", "$a^$"]), ax=ax)
    assert (widths(ax), [label.get_text() for label in ax.get_yticklabels()]) == ([3, 2, 1, 1], ["$a^$", "b"])


def test_the_ladder_has_each_gain_and_the_running_total(ax):
    report.plot_ladder(uc.evaluate(SETS, ["b", "$a^$"]), ax=ax)
    assert (widths(ax), [label.get_text() for label in ax.get_yticklabels()]) == ([0, 4, 4, 1], ["$a^$", "b"])
    assert [text.get_text() for text in ax.texts] == ["+4", "+1"]
    assert [label.get_text() for label in ax.child_axes[0].get_yticklabels()] == ["4 (50.0%)", "5 (62.5%)"]


def test_a_step_of_the_ladder_may_fall(ax):
    report.plot_ladder(uc.evaluate({"a": [1, 2, 3], "b": [1, 2]}, ["a", "b"], overlap_credit=-1), ax=ax)
    assert ([text.get_text() for text in ax.texts], ax.get_xlim()) == (["+3", "-4"], (-1, 3))


def test_a_long_ladder_is_a_staircase(ax):
    report.plot_ladder(uc.evaluate([[element] for element in range(50)], range(40)), ax=ax)
    assert ax.patches[-1].get_data().values.tolist() == list(range(1, 41))


def test_collisions(ax):
    report.plot_collisions(uc.evaluate(SETS, list(SETS)), SETS, ax=ax)
    assert (widths(ax), ax.get_yticklabels()[0].get_text()) == ([1], "$a^$ and b")


def test_data_without_its_weights_is_refused(ax):
    with pytest.raises(uc.InputError, match="weights"):
        report.plot_collisions(uc.solve(SETS, weights={1: 5}), SETS, ax=ax)


@pytest.mark.parametrize("seed", range(40))
def test_collisions_equal_brute_force(seed, monkeypatch):
    monkeypatch.setattr(collisions, "_BATCH", 20)
    case = random_case(seed)
    shared = {
        (a, b): sum((case.weights or {}).get(element, 1) for element in case.sets[a] & case.sets[b])
        for a, b in itertools.combinations(range(len(case.sets)), 2)
    }
    found = collisions.collisions(as_system(case.sets, weights=case.weights), np.arange(len(case.sets)), None, 4)
    assert [pair.shared for pair in found] == pytest.approx(sorted(filter(None, shared.values()), reverse=True)[:4])
    assert [pair.shared for pair in found] == pytest.approx([shared[pair.first, pair.second] for pair in found])


def test_history_ends_at_the_answer(ax):
    report.plot_history(uc.solve(SETS, k=2), ax=ax)
    assert [line.get_ydata()[-1] for line in ax.lines] == [5, 5]


def test_sweep(ax):
    report.plot_sweep(uc.sweep(SETS, 4), ax=ax)
    assert [line.get_xydata().tolist() for line in ax.lines] == [[[1, 4], [2, 5], [3, 6], [4, 7]]] * 2


def test_map_colours_each_client_by_its_state(ax):
    siting = uc.Siting([(0, 0), (2, 0), (4, 0), (9, 0)], radius=2, planar=True)
    report.plot_map(uc.evaluate(siting, [0, 2]), siting, ax=ax, included=[2])
    unreached, served, interfered = (dots.get_offsets()[:, 0].tolist() for dots in ax.collections[:3])
    assert (unreached, served, interfered, ax.get_aspect()) == ([9], [0, 4], [2], 1)


@pytest.mark.parametrize("points", [[(60, 20), (60, 20.2)], [(60, 179.9), (60, -179.9)], [(89.95, 0), (89.95, 180)]])
def test_the_map_is_to_scale_anywhere(points):
    siting = uc.Siting(points, radius="3km")
    scene = Scene(uc.evaluate(siting, [0]), as_system(siting))
    assert np.linalg.norm(scene.clients[0] - scene.clients[1]) == pytest.approx(11_119.5, rel=1e-4)
    assert np.linalg.norm(scene.outlines[0] - scene.sites[0], axis=1) == pytest.approx(3000, rel=1e-4)
    assert scene.north_is_up == (points[0][0] < 80)
    assert scene.clients[0, 0] < scene.clients[1, 0] or not scene.north_is_up


def test_a_notebook_shows_ids_as_text():
    shown = uc.solve({"<b>": {1, 2}})._repr_html_()
    assert "<td>&lt;b&gt;</td><td>2</td>" in shown and "optimal" in shown
