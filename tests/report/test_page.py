import numpy as np
import pytest

import uniqcover as uc
from uniqcover.report import write_report

SCRIPT = "<script>document.title='run'</script>"


def opened(browser, path, width):
    """The page, once it is known to be self-contained, to fit the screen and to show every picture."""
    page, requests, complaints = browser.new_page(viewport={"width": width, "height": 800}, offline=True), [], []
    page.on("request", lambda request: requests.append(request.url))
    # Whatever the page's policy blocked.
    page.on("console", lambda message: message.type in ("error", "warning") and complaints.append(message.text))
    page.goto(path.as_uri())
    assert ([url for url in requests if not url.startswith("data:")], complaints) == ([path.as_uri()], [])
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.locator("script").count() == 0 or page.wait_for_selector("#map[data-view]")
    assert complaints == []
    return page


def rows(page, section):
    return [
        " ".join(" ".join(row.locator("td").all_text_contents()).split())
        for row in page.locator(f"#{section} tbody tr").all()
    ]


@pytest.mark.parametrize("width", [1200, 360])
def test_the_page_of_a_solve(browser, tmp_path, width):
    sets = {"<script>": range(3000), SCRIPT: range(2800, 4500), "x" * 200: range(4400, 4600), "d": [0, 1, 9999]}
    write_report(tmp_path / "plan.html", uc.sweep(sets, 2), sets, title=SCRIPT, notes={SCRIPT: SCRIPT})
    page = opened(browser, tmp_path / "plan.html", width)
    assert page.title() == SCRIPT
    assert page.inner_text("h1") == "2 sets cover 4,300 of 4,601 elements (93.5%) exactly once."
    assert "proven optimal" in page.inner_text("#verdict")
    assert page.locator("#coverage b").all_inner_texts() == ["4,300", "200", "101"]
    assert rows(page, "sets") == ["<script> 2,800 200", f"{SCRIPT} 1,500 200"]
    assert rows(page, "collisions") == [f"<script> {SCRIPT} 200"]
    assert rows(page, "sweep") == ["1 3,000 3,000 0% <script>", f"2 4,300 +1,300 4,300 0% <script>, {SCRIPT}"]
    assert page.locator("#sweep img, #history img").count() == 2


@pytest.mark.parametrize("width", [1200, 360])
@pytest.mark.filterwarnings("error")
def test_the_page_of_a_siting(browser, tmp_path, width):
    towns = {"name": ["<script>", "$^$", "東京"], "lat": [52, 52.01, 52.1], "lon": [21] * 3, "people": [10, 20, 5]}
    siting = uc.Siting(towns, radius="2km", weight_column="people")
    write_report(tmp_path / "plan.html", uc.solve(siting, include=[0, 1]), siting, included=[0])
    page = opened(browser, tmp_path / "plan.html", width)
    assert (
        page.inner_text("h1")
        == "3 sites with a radius of 2 km serve 5 without interference, 14.3% of the total people."
    )
    assert rows(page, "sets")[:2] == [
        "東京 id 2 東京 52.10000 21.00000 5 0",
        "<script> id 0 required $^$ 52.00000 21.00000 0 30",
    ]
    assert page.locator("#map img").count() == 1


def test_an_open_gap_is_stated(tmp_path):
    result = uc.solve({"a": {1, 2}, "b": {3, 4, 5}}, k=2)
    write_report(tmp_path / "plan.html", uc.Result(**vars(result) | {"upper_bound": 8, "status": "feasible"}))
    assert "can exceed 8, so at most 3 more could be gained (a gap of 37.50%)" in (tmp_path / "plan.html").read_text(
        "utf-8"
    )


@pytest.mark.parametrize(
    ("points", "options", "chosen"),
    [
        ([(5, 5)], {"radius": 0}, [0]),
        ([(5, 5), (6, 6)], {"radius": 1, "weights": [0, 0]}, []),
        ([(0, 0), (0, 180), (80, 10)], {"radius": "15000km"}, [0, 1]),
        ([(5, 5), (6, 6)], {"radius": 1, "distances": {"site": [0], "client": [1], "distance": [1]}}, [0]),
    ],
)
@pytest.mark.filterwarnings("error")
def test_odd_plans_still_get_a_map(tmp_path, points, options, chosen):
    siting = uc.Siting(points, **options)
    write_report(tmp_path / "plan.html", uc.evaluate(siting, chosen), siting)
    assert 'alt="Map of' in (tmp_path / "plan.html").read_text("utf-8")


def test_a_large_plan_gets_a_close_up_and_stays_small(tmp_path):
    points = np.random.default_rng(0).random((100_000, 2))
    siting = uc.Siting(points, points[:3000], radius=0.008, planar=True)
    write_report(tmp_path / "plan.html", uc.evaluate(siting, range(3000)), siting)
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert "Close-up of the dashed" in page and "And 2,000 more" in page
    assert len(page) < 8e6 and "The 100,000 clients are pooled" in page
