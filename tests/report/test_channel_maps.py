import itertools
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import uniqcover as uc
from uniqcover.evaluation import coverage, placement
from uniqcover.instance import unwrapped
from uniqcover.report import plot_map, write_report
from uniqcover.report.collisions import collisions
from uniqcover.report.states import FIRST_CHANNEL, INTERFERED, main_states
from uniqcover.report.style import CHANNELS
from uniqcover.report.views import views_of

LINE = [(0, 0), (1, 0), (2, 0), (3, 0)]


@pytest.mark.parametrize("seed", range(10))
def test_collisions_under_interference_equal_brute_force(seed):
    random = np.random.default_rng(seed)
    points, on = random.random((30, 2)), dict(enumerate(random.integers(1, 3, 8).tolist()))
    system = unwrapped(siting := uc.Siting(points, radius=0.2, planar=True, interference_radius="2x"))
    placed = placement(system, uc.evaluate(siting, list(on), channels=2, fixed_channels=on))
    far, lost = np.linalg.norm(points[:, None] - points, axis=2), coverage(system, *placed).counts > 1
    met = {
        (a, b): (lost & (far[[a, b]].min(axis=0) <= 0.2) & (far[[a, b]].max(axis=0) <= 0.4)).sum()
        for a, b in itertools.combinations(on, 2)
        if on[a] == on[b]
    }
    found = {(pair.first, pair.second): pair.shared for pair in collisions(system, *placed, 99)}
    assert found == {pair: weight for pair, weight in met.items() if weight}


def test_channels_do_not_split_the_vote_of_the_served():
    states = np.array([FIRST_CHANNEL, FIRST_CHANNEL + 1, INTERFERED, FIRST_CHANNEL, INTERFERED])
    main = main_states(np.array([0, 0, 0, 1, 1]), states, np.array([2.0, 3, 4, 1, 2]), 2)
    assert main.tolist() == [FIRST_CHANNEL + 1, INTERFERED]


def test_sites_name_their_channel_when_colours_repeat():
    siting, ax = uc.Siting(LINE, radius=1, planar=True), Figure().subplots()
    plot_map(uc.evaluate(siting, [0, 3], channels=list("abcde"), fixed_channels={0: "a", 3: "e"}), siting, ax=ax)
    assert ax.get_legend().get_texts()[0].get_text() == "Channels a, e"
    assert {"a", "e"} <= {text.get_text() for text in ax.texts}


def test_an_alternative_on_other_channels_says_so(small_path):
    siting = uc.Siting(LINE, radius=1, planar=True)
    result = uc.solve(siting, k=1, include=[1], channels=["a", "b"], fixed_channels={1: "a"})
    others = [uc.Alternative(selected=[1], value=3, channels=[name]) for name in "ab"]
    view = views_of(replace(result, alternatives=others), unwrapped(siting))[1]
    assert {kind: sites.tolist() for kind, sites in view.changes.items()} == {
        "added": [],
        "dropped": [],
        "retuned": [1],
    }
    assert view.summary.endswith("Changes the channel of Site 1.")


def test_the_page_colours_by_channel_and_keeps_names_as_text(browser, tmp_path):
    siting, names = uc.Siting(LINE, radius=1, planar=True), ["<b>$x", "b", "c", "d", "e"]
    score = uc.evaluate(siting, [0, 3], channels=names, fixed_channels={0: names[0], 3: "b"})
    write_report(tmp_path / "plan.html", score, siting)
    page = browser.new_page(offline=True)
    page.goto((tmp_path / "plan.html").as_uri())
    page.wait_for_selector("#map[data-view]")
    sites, served = (
        page.evaluate(f"Bokeh.documents[0].get_model_by_name('{layer}').data") for layer in ("chosen", "clients1")
    )
    assert (sites["colour"], sites["channel"]) == (list(CHANNELS[:2]), names[:2])
    assert served["colour"] == [CHANNELS[0]] * 2 + [CHANNELS[1]] * 2
    assert "Channels <b>$x, e" in page.inner_text(".legend") and "two or more" not in page.inner_text("body")
