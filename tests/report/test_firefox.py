"""The map's main interactions in a stock Firefox, which Playwright cannot drive."""

import shutil

import pytest

import uniqcover as uc
from tests.report.maps import (
    MODEL,
    NAMES,
    SPAN,
    STEPS,
    TILES_DRAWN,
    assert_tiles_lie_right,
    drawn,
    spot,
    towns,
    written,
)

pytestmark = pytest.mark.usefixtures("small_path")
QUIET = {
    "network.dns.disabled": True,  # Whatever the other settings miss finds no host.
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "dom.push.connection.enabled": False,
    "app.normandy.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
}
TOOLTIP = "document.querySelector('#map-tooltip:not([hidden])')?.innerText"


class Page:
    def __init__(self, firefox):
        self.firefox = firefox

    def evaluate(self, expression):
        return self.firefox.execute_script(f"return {expression}", sandbox=None)

    def until(self, expression):
        from marionette_driver import Wait

        return Wait(self.firefox, 20).until(lambda _: self.evaluate(expression), message=expression)

    def open(self, path):
        self.firefox.navigate(path.as_uri())
        self.until("document.querySelector('#map[data-view]') != null")
        self.evaluate("document.getElementById('map-plot').scrollIntoView({block: 'center'})")

    def click(self, selector):
        self.firefox.find_element("css selector", selector).click()

    def pointer(self, kind, place):
        pointer = self.firefox.actions.sequence("pointer", kind, {"pointerType": kind})
        return pointer.pointer_move(*place.round().astype(int).tolist())


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    path = shutil.which("firefox-esr") or shutil.which("firefox") or pytest.skip("Firefox is not installed")
    marionette, folder = pytest.importorskip("marionette_driver.marionette"), tmp_path_factory.mktemp("firefox")
    files = {"workspace": str(folder), "gecko_log": str(folder / "log")}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MOZ_REMOTE_SETTINGS_DEVTOOLS", "1")  # Or a release ignores that Marionette turns those off.
        firefox = marionette.Marionette(bin=path, app="fxdesktop", port=0, headless=True, prefs=QUIET, **files)
    try:
        firefox.start_session()
        firefox.set_window_rect(width=1200, height=900)
        yield Page(firefox)
    finally:
        firefox.cleanup()


def test_pointing_tapping_switching_and_going_back(page, tmp_path):
    siting = towns(existing=[2], relocate=1)
    written(tmp_path, uc.solve(siting, k=1, top=2), siting)
    page.open(tmp_path / "plan.html")
    page.pointer("mouse", spot(page, "chosen", 0)).perform()
    assert page.until(TOOLTIP).splitlines()[:3] == [f"{NAMES[1]} (id 1)", "Chosen site", "Serves alone: 20"]
    page.pointer("touch", spot(page, "closed", 0) + 10).pointer_down().pointer_up().perform()
    page.until(f"{TOOLTIP}?.includes('Closed site')")
    page.click("#map-view option:last-child")
    assert [drawn(page, layer) for layer in ("added", "dropped")] == [[0], [1]]
    page.click("#map-view option:nth-child(2)")
    page.firefox.navigate("about:blank")
    page.firefox.go_back()
    page.until("document.getElementById('map').dataset.view == 'Before'")
    assert page.evaluate("document.getElementById('map-view').value") == "Before" and drawn(page, "existing") == [2]


def test_tiles_zooming_panning_and_resizing(page, tmp_path, tiles):
    siting = towns()
    written(tmp_path, uc.evaluate(siting, []), siting, base_map=tiles)
    page.open(tmp_path / "plan.html")
    page.until(TILES_DRAWN)
    assert_tiles_lie_right(page, page.firefox.screenshot(format="binary", full=False), "clients0")
    step, place = page.evaluate(STEPS)[0], spot(page, "clients0", 1)
    page.firefox.actions.sequence("wheel", "wheel").scroll(*place.astype(int).tolist(), 0, -300).perform()
    page.until(f"{STEPS}[0] < {0.9 * step}")
    start = page.evaluate(SPAN)[0]
    drag = page.pointer("mouse", place).pointer_down()
    for _ in range(3):
        drag.pointer_move(-30, 0, origin="pointer")
    drag.pointer_up().perform()
    page.until(f"{SPAN}[0] > {start}")
    page.firefox.set_window_rect(width=600, height=900)
    page.until(f"{MODEL}('map').outer_width < 600")
    across, up = page.evaluate(STEPS)
    assert across == pytest.approx(up, rel=2e-3)
    kilometres = float(page.evaluate("document.getElementById('map-scale').textContent").removesuffix(" km"))
    pixels = page.evaluate("document.getElementById('map-scale').getBoundingClientRect().width")
    assert 1000 * kilometres / pixels == pytest.approx(0.614 * across, rel=0.01)  # The cosine of the latitude.
