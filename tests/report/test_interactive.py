import json
import math
import re
import sys
from base64 import b64decode
from dataclasses import replace

import numpy as np
import pytest

import uniqcover as uc
from tests.report.maps import (
    MODEL,
    NAMES,
    SPAN,
    STEPS,
    TILES_DRAWN,
    TOWNS,
    assert_tiles_lie_right,
    drawn,
    spot,
    towns,
    written,
)
from uniqcover.instance import unwrapped
from uniqcover.report import layers
from uniqcover.report.mercator import Projection

pytestmark = pytest.mark.usefixtures("small_path")


@pytest.fixture
def visit(browser, tmp_path):
    """Opens the page. By the end of the test it must have asked only for its tiles, and complained of nothing."""
    pages, faults = [], []

    def opened(answer, siting, window=None, **options):
        written(tmp_path, answer, siting, title="Plan", **options)
        pages.append(page := browser.new_page(offline="base_map" not in options, **window or {}))
        allowed = ("data:", tmp_path.as_uri(), options.get("base_map", "data:").partition("{")[0])
        page.set_default_timeout(15_000)
        page.on("request", lambda sent: sent.url.startswith(allowed) or faults.append(sent.url))
        page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.goto((tmp_path / "plan.html").as_uri())
        page.wait_for_selector("#map[data-view]")
        page.locator("#map-plot").scroll_into_view_if_needed()
        return page

    yield opened
    for page in pages:
        page.close()
    assert faults == []


def point_at(page, layer, row):
    page.mouse.move(*spot(page, layer, row).round().tolist(), steps=3)


def tooltip(page):
    page.wait_for_selector("#map-tooltip")
    return page.locator("#map-tooltip > *").all_text_contents()


def zoom_in(page, layer):
    step = page.evaluate(STEPS)[0]
    point_at(page, layer, 0)
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"() => {STEPS}[0] < {0.9 * step}")


def resize(page, width, height):
    page.set_viewport_size({"width": width, "height": height})
    page.wait_for_function(f"() => {MODEL}('map').outer_width == document.getElementById('map-plot').clientWidth")


def test_a_site_is_named_with_its_figures_and_hostile_names_stay_text(visit):
    siting = towns()
    page = visit(uc.evaluate(siting, [0, 1, 2]), siting)
    for row, (name, people) in enumerate(zip(NAMES, TOWNS["people"], strict=True)):
        point_at(page, "chosen", row)
        page.locator("#map-tooltip b").get_by_text(f"{name} (id {row})", exact=True).wait_for()
        lines = tooltip(page)
        assert lines[1:4] == ["Chosen site", f"Serves alone: {people}", "Lost to overlap: 0"]
        assert lines[-2:] == ["As a client: Served", f"people: {people}"]
        assert page.locator("#map-tooltip * *, .bk-tooltip-content").count() == 0
    assert page.title() == "Plan" and not page.locator("#map img").is_visible()
    page.mouse.move(1, 1)
    page.wait_for_selector("#map-tooltip", state="hidden")


def test_a_tap_near_a_site_names_it_on_a_phone(visit):
    siting = towns()
    page = visit(uc.evaluate(siting, [2]), siting, {"viewport": {"width": 360, "height": 700}, "has_touch": True})
    page.touchscreen.tap(*(spot(page, "chosen", 0) + np.array([-10, 10])).tolist())
    assert tooltip(page)[:2] == [f"{NAMES[2]} (id 2)", "Chosen site"]
    box = page.locator("#map-tooltip").bounding_box()
    assert 0 <= box["x"] <= 360 - box["width"]
    page.touchscreen.tap(*(spot(page, "chosen", 0) + np.array([-10, 90])).tolist())
    page.wait_for_selector("#map-tooltip", state="hidden")


def test_an_included_site_is_required_and_an_existing_one_is_kept_or_closed(visit):
    siting = towns()
    page = visit(uc.solve(siting, k=2, include=[2]), siting, included=[2])
    assert [drawn(page, layer) for layer in ("required", "chosen", "existing", "closed")] == [[2], [1], [], []]
    point_at(page, "required", 0)
    assert tooltip(page)[1] == "Required site"
    siting = towns(existing=[0])
    page = visit(uc.solve(siting, k=2, include=[2]), siting, included=[2])
    page.select_option("#map-view", "Before")
    assert [drawn(page, layer) for layer in ("required", "existing", "closed")] == [[], [0], []]
    page = visit(uc.evaluate(siting, [1]), siting)
    assert [drawn(page, layer) for layer in ("chosen", "closed")] == [[1], [0]]


def test_the_controls_and_the_map_agree_after_back(visit, tmp_path):
    siting = towns(existing=[2], relocate=1)
    page = visit(uc.solve(siting, k=1), siting)
    page.select_option("#map-view", "Before")
    page.uncheck("#map-candidates")
    (tmp_path / "other.html").write_text("<!doctype html><meta charset=utf-8><title>Other</title>")
    page.goto((tmp_path / "other.html").as_uri())
    page.go_back()
    page.wait_for_selector("#map[data-view=Before]")
    assert (page.input_value("#map-view"), page.is_checked("#map-candidates")) == ("Before", False)
    assert [drawn(page, layer) for layer in ("existing", "chosen", "candidates")] == [[2], [], []]


def test_an_alternative_marks_what_it_changes(visit):
    siting = towns()
    page = visit(uc.solve(siting, k=2, top=2), siting)
    page.select_option("#map-view", "Alternative #2")
    assert [drawn(page, layer) for layer in ("chosen", "added", "dropped", "vacated")] == [[1, 2], [2], [0], [0]]
    said = f"Value 25, against the best plan's 30. Adds {NAMES[2]} (id 2). Drops {NAMES[0]} (id 0)."
    assert page.text_content("#map-changes").endswith(said)
    point_at(page, "added", 0)
    assert tooltip(page)[1:4] == ["Chosen site", "Not in the best plan", "Serves alone: 5"]
    page.select_option("#map-view", "Best plan")
    assert (drawn(page, "added"), drawn(page, "dropped"), page.text_content("#map-changes")) == ([], [], "")


def test_many_candidates_wait_to_be_asked_for_and_lie_under_the_plan(visit, monkeypatch):
    monkeypatch.setattr(layers, "MOST_RINGS", 1)
    siting = towns()
    page = visit(uc.evaluate(siting, [0]), siting)
    assert drawn(page, "candidates") == [] and not page.is_checked("#map-candidates")
    page.check("#map-candidates")
    assert drawn(page, "candidates") == [1, 2]
    assert page.evaluate(f"{MODEL}('map').renderers[0].data_source.name") == "candidates"


@pytest.mark.parametrize("tiled", [False, True])
def test_the_map_keeps_its_shape_through_zooms_resizes_and_a_reset(visit, tiles, tiled):
    siting = towns()
    page = visit(uc.evaluate(siting, [0, 1, 2]), siting, **{"base_map": tiles} if tiled else {})
    zoom_in(page, "chosen")
    for size in ((420, 800), (1000, 400)):
        resize(page, *size)
        across, up = page.evaluate(STEPS)
        assert across == pytest.approx(up, rel=2e-3)
    page.locator("#map-plot .bk-tool-icon-zoom-out").click()
    assert page.evaluate(STEPS)[0] > 1.5 * across
    page.locator("#map-plot .bk-tool-icon-reset").click()
    across, up = page.evaluate(STEPS)
    start, end = page.evaluate(SPAN)
    assert across == pytest.approx(up, rel=2e-3)
    assert all(start < x < end for x in page.evaluate(f"{MODEL}('chosen').data.x"))


@pytest.mark.parametrize(
    ("places", "options", "apart", "units"),
    [
        ([(0, 20), (0, 20.01)], {"radius": "100m"}, 1112, {"m": 1}),
        ([(70, 20), (70, 21)], {"radius": "1km"}, 38_030, {"km": 1000}),
        ([(0, 0), (0.3, 0.4)], {"radius": 0.1, "planar": True}, 0.5, {"units": 1}),
    ],
)
def test_the_scale_bar_measures_a_known_distance_at_each_zoom(visit, places, options, apart, units):
    siting = uc.Siting(places, **options)
    page = visit(uc.evaluate(siting, [0, 1]), siting)
    for _ in range(2):
        number, unit = page.text_content("#map-scale").split()
        pixels = math.dist(spot(page, "chosen", 0), spot(page, "chosen", 1))
        bar = page.locator("#map-scale").bounding_box()["width"]
        assert float(number) * units[unit] * pixels / bar == pytest.approx(apart, rel=0.01)
        zoom_in(page, "chosen")


def test_the_right_tile_is_drawn_under_each_place(visit, tiles):
    siting = towns()
    page = visit(uc.evaluate(siting, []), siting, base_map=tiles)
    page.wait_for_function(f"() => {TILES_DRAWN}")
    assert_tiles_lie_right(page, page.screenshot(), "clients0")


def test_zooming_panning_and_switching(visit):
    siting = towns(existing=[2], relocate=1)
    page = visit(uc.solve(siting, k=1, top=2), siting)
    assert page.locator("#map-view option").all_inner_texts() == ["After", "Before", "Alternative #2"]
    assert [drawn(page, layer) for layer in ("chosen", "closed", "candidates", "clients1")] == [[1], [2], [0], [1]]
    zoom_in(page, "chosen")
    start = page.evaluate(SPAN)[0]
    page.mouse.down()
    point_at(page, "candidates", 0)
    page.mouse.up()
    page.wait_for_function(f"() => {SPAN}[0] > {start}")
    span = page.evaluate(SPAN)
    page.select_option("#map-view", "Before")
    assert [drawn(page, layer) for layer in ("chosen", "existing", "clients1")] == [[], [2], [2]]
    page.select_option("#map-view", "Alternative #2")
    page.uncheck("#map-candidates")
    assert [drawn(page, layer) for layer in ("chosen", "candidates", "clients0")] == [[0], [], [1, 2]]
    assert page.evaluate(SPAN) == span


def test_the_picture_shows_without_scripts_or_bokeh(browser, tmp_path, monkeypatch):
    siting = towns()
    written(tmp_path, uc.evaluate(siting, [0]), siting)
    page = browser.new_page(java_script_enabled=False, offline=True)
    page.goto((tmp_path / "plan.html").as_uri())
    assert page.locator("#map img").is_visible() and not page.locator("#map-candidates").is_visible()
    monkeypatch.setitem(sys.modules, "bokeh", None)
    text = written(tmp_path, uc.evaluate(siting, [0]), siting)
    assert "<script" not in text and 'alt="Map of' in text


def test_outlines_of_polygons_discs_and_neither():
    shapely = pytest.importorskip("shapely")
    geography = unwrapped(uc.Siting([(0, 179.99), (0, -179.99)], radius="5km")).geography
    discs = np.array(Projection(geography).outlines(np.arange(2)))[:, 0, 0]
    assert np.ptp(discs, axis=1) == pytest.approx(10_000, rel=0.01) and np.ptp(discs[..., 0]) < 13_000
    bare = replace(geography, radii=np.full(2, np.nan))
    assert Projection(bare).outlines(np.arange(2)) == [[], []]
    area = shapely.box(177, 0, 179, 1) - shapely.box(177.2, 0.2, 178, 0.8) | shapely.box(170, 0, 171, 1)
    parts, none = Projection(replace(bare, areas=np.array([area, None]))).outlines(np.arange(2))
    holed = max(parts, key=len)
    assert (sorted(map(len, parts)), none) == ([1, 2], [])
    assert np.ptp(holed[0], axis=0) == pytest.approx([222_639, 111_325], rel=1e-4)


def test_a_large_input_is_pooled_and_thinned(tmp_path, monkeypatch):
    monkeypatch.setattr(layers, "MOST_CLIENTS", 50)
    monkeypatch.setattr(layers, "MOST_SITES", 20)
    siting = uc.Siting(np.random.default_rng(0).random((500, 2)), radius=0.2, planar=True)
    text = written(tmp_path, uc.evaluate(siting, [3, 4]), siting)
    data = json.loads(re.search('id="map-data">(.*?)</script>', text)[1])
    counts = [int(label.split()[2]) for label in data["clients"]["labels"]]
    assert sum(counts) == 500 and len(b64decode(data["views"][0]["states"])) == len(counts) <= 50
    assert [data["sites"]["labels"][site] for site in data["views"][0]["chosen"]] == ["Site 3", "Site 4"]
    assert "The 500 clients are pooled" in text and "sample of 20 of the 498 other candidates" in text


def test_a_base_map_is_allowed_only_on_request(tmp_path):
    siting, flat = towns(), uc.Siting([(0, 0)], radius=1, planar=True)
    answer, tiles = uc.evaluate(siting, [0]), "https://tiles.invalid/{z}/{x}/{y}.png"
    text = written(tmp_path, answer, siting, base_map=tiles)
    assert "img-src data: https://tiles.invalid;" in text and "https://tiles.invalid/{Z}/{X}/{Y}.png" in text
    for wrong in ("osm", "https://tiles.invalid/a.png", "https://a; script-src */{z}/{x}/{y}"):
        with pytest.raises(uc.InputError, match="URL template"):
            written(tmp_path, answer, siting, base_map=wrong)
    with pytest.raises(uc.InputError, match="latitudes"):
        written(tmp_path, uc.evaluate(flat, [0]), flat, base_map=tiles)
