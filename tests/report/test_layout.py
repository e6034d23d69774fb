"""What the page says, and that all of it can be read on a screen, on a phone and on paper."""

import itertools
import shutil
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import uniqcover as uc
from uniqcover.report import write_report
from uniqcover.result import Alternative, SweepPoint

EXAMPLES = Path(__file__).parents[2] / "examples"
FLAVOURS = {"Vanilla": [1, 2, 3, 4, 9], "Mango": [4, 6, 7], "<b>Lemon": [6, 9], "Chocolate": [1, 2, 5]}
REGIONS = {
    respondent: "<i>South" if respondent in (3, 4, 9) else "North" for respondent in range(1, 10) if respondent != 8
}


def result_of(score, **more):
    """A result for a given choice, which needs no solver."""
    run = {"upper_bound": score.value, "status": "optimal", "method": "auto", "seconds": 1.0}
    return uc.Result(selected=score.selected, value=score.value, evaluation=score, **run, **more)


def ranked(data, choices, **options):
    others = [Alternative(selected=list(ids), value=uc.evaluate(data, list(ids), **options).value) for ids in choices]
    return tuple(sorted(others, key=lambda other: -other.value))


def point_of(k, others):
    best = others[0]
    return SweepPoint(
        k=k, value=best.value, upper_bound=best.value, status="optimal", selected=best.selected, alternatives=others
    )


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    best = [ranked(FLAVOURS, itertools.combinations(FLAVOURS, k), overlap_credit=1)[:3] for k in (1, 2)]
    score = uc.evaluate(FLAVOURS, best[1][0].selected, overlap_credit=1, segments=REGIONS)
    result = result_of(score, sweep=(point_of(1, best[0]), point_of(2, best[1])), alternatives=best[1])
    write_report(path := tmp_path_factory.mktemp("survey") / "survey.html", result, FLAVOURS)
    return path


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    """100 of the demo's towns under a credit, with every section that a page can have."""
    options = {"radius": "30km", "weight_column": "population", "existing": list(range(60, 110))}
    siting, credit = uc.Siting(EXAMPLES / "towns.csv", **options), {"overlap_credit": 0.5}
    districts = {town: f"District {town % 40}" for town in range(1, 200)}
    others = ranked(siting, ([*range(1, 100), last] for last in range(100, 110)), **credit)
    points = [point_of(k, ranked(siting, [range(1, k + 1), range(2, k + 2)], **credit)) for k in range(1, 17)]
    result = result_of(
        uc.evaluate(siting, others[0].selected, segments=districts, **credit),
        baseline=uc.evaluate(siting, options["existing"], **credit),
        alternatives=others,
        sweep=(*points, point_of(100, others)),
    )
    write_report(path := tmp_path_factory.mktemp("plan") / "plan.html", result, siting, included=[1])
    return path


@pytest.fixture
def visit(browser):
    """Opens a page without its scripts, which only the map needs."""
    pages = []

    def opened(path, width=1200):
        pages.append(browser.new_page(viewport={"width": width, "height": 800}, java_script_enabled=False))
        pages[-1].goto(path.as_uri())
        return pages[-1]

    yield opened
    for page in pages:
        page.close()


def rows(page, section):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent).join(' '))"
    return [" ".join(row.split()) for row in page.locator(f"#{section} tr").evaluate_all(cells)]


def unfold(page):
    page.locator("details").evaluate_all("all => all.forEach(details => details.open = true)")


def test_a_turf_study(visit, survey):
    page = visit(survey)
    assert rows(page, "ladder") == [
        "Set Order Gain Total Share Replacement Loss",
        "Vanilla 1 5 5 62.5% Chocolate 1",
        "Mango 2 2 7 87.5% <b>Lemon 1",
    ]
    assert page.locator("#ladder img").is_visible()
    assert rows(page, "segments")[1:] == ["North 5 4 80.0% 1", "<i>South 3 3 100% 0"]
    assert rows(page, "sweep") == [
        "Limit Reach Share reached Gain Upper bound Gap to bound Sets",
        "1 5 62.5% 5 0% Vanilla",
        "2 7 87.5% +2 7 0% Vanilla, Mango",
    ]
    assert page.inner_text("#sweep p") == (
        "The full reach of 7, which is 87.5% of all 8 elements, takes 2 sets. Fewer reach 5 (62.5%) with 1 set."
    )
    assert "not proven for 2 of 2 limits" in page.inner_text("#line-ups p")
    assert rows(page, "line-ups")[3:6] == [
        "1 #3 3 37.5% Chocolate",
        "2 #1 7 87.5% Vanilla, Mango",
        "2 #2 6 75.0% Vanilla, <b>Lemon",
    ]
    assert page.inner_text("#common") == "In all of them: Vanilla."
    assert rows(page, "appearances")[1:] == ["Mango 1 of 3", "<b>Lemon 1 of 3", "Chocolate 1 of 3"]


def test_a_value_that_is_not_the_reach_has_no_share_in_the_sweep(visit, plan):
    page = visit(plan)
    assert "%" not in page.inner_text("#sweep p") and "Share" not in rows(page, "sweep")[0]


def test_before_and_after_has_the_value_and_the_segments(visit, plan):
    page = visit(plan)
    heading, before, after = rows(page, "changes")[-1].split()
    assert (heading, after) == ("Value", page.locator("#objective b").first.inner_text()) and before != after
    heading, *districts = rows(page, "segments")
    assert heading.startswith("Segment Weight Value Before After")
    served = [float(row.split()[-2].strip("<>%")) for row in districts]
    assert served == sorted(served) and len(served) == 41


@pytest.mark.parametrize("paper", [{"format": "A4"}, {"format": "Letter", "landscape": True}])
def test_paper_has_all_that_the_screen_has(browser, visit, plan, paper):
    if browser.browser_type.name != "chromium" or not shutil.which("pdftotext"):
        pytest.skip("printing needs Chromium and pdftotext")
    page = visit(plan)
    pdf = page.pdf(**paper, margin=dict.fromkeys(("top", "right", "bottom", "left"), "1cm"))
    printed = subprocess.run(
        ["pdftotext", "-raw", "-", "-"], input=pdf, capture_output=True, check=True
    ).stdout.decode()
    unfold(page)
    shown = " ".join(page.locator("table, dt, dd > span, p, .static figcaption").all_inner_texts())

    def words(text):
        return Counter(text.replace("-", " ").split())

    assert "#10" in shown and words(shown) - words(printed) == {}
    (sheet,) = [sheet for sheet in printed.split("\f") if "Each circle is a site's reach" in sheet]
    assert "Existing site" in sheet.partition("Each circle")[0]  # The map lies between its legend and its caption.


def test_long_tables_unfold_on_a_screen_and_are_whole_in_print(visit, plan):
    page = visit(plan, 700)
    assert page.locator("#sets tbody tr:visible").count() == 20
    page.click("#sets summary")
    assert page.locator("#sets tbody tr:visible").count() == 100
    page.emulate_media(media="print")
    assert page.locator(".folded").count() > 100 and page.locator(".folded:not(:visible)").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 700


@pytest.mark.parametrize("report", ["plan", "survey"])
def test_a_phone_shows_every_column(visit, request, report):
    page = visit(request.getfixturevalue(report), width := 320)
    unfold(page)
    lost = """(cells, width) => cells.filter(cell => {
        const box = cell.getBoundingClientRect(), head = cell.closest("table").tHead;
        const labelled = head.offsetHeight || getComputedStyle(cell, "::before").content !== "none" || !cell.cellIndex;
        return cell.textContent && !(box.width && box.right <= width - 15 && labelled);
    }).map(cell => cell.outerHTML)"""
    assert page.locator("td:not(.bars)").evaluate_all(lost, width) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width


@pytest.mark.parametrize("width", [1200, 360])
def test_names_do_not_break_in_mid_word(visit, plan, width):
    page = visit(plan, width)
    unfold(page)
    broken = r"""names => names.flatMap(name => [...name.textContent.matchAll(/\p{L}+/gu)].filter(word => {
        const range = new Range();
        range.setStart(name.firstChild, word.index);
        range.setEnd(name.firstChild, word.index + word[0].length);
        return new Set([...range.getClientRects()].filter(box => box.width).map(box => box.top)).size > 1;
    }).map(word => word[0]))"""
    assert page.locator("bdi").count() > 500 and page.locator("bdi").evaluate_all(broken) == []


def test_many_closed_sites_are_counted_above_the_map_and_listed_below(visit, tmp_path):
    siting = uc.Siting(np.random.default_rng(0).random((1712, 2)), radius=0.05, planar=True)
    result = result_of(uc.evaluate(siting, [0, 1, 1711]), baseline=uc.evaluate(siting, range(1710)))
    write_report(tmp_path / "plan.html", result, siting)
    page = visit(tmp_path / "plan.html")
    assert page.inner_text("#counts") == "Sites kept 2, added 1, closed 1,708."
    assert page.locator("#map").bounding_box()["y"] < min(800, page.locator("#fates").bounding_box()["y"])
    page.click("#fates summary")
    assert page.locator("#fates dd > span").last.inner_text() == ", ".join(map(str, range(2, 1710)))


def test_an_included_site_is_called_required(visit, tmp_path):
    siting = uc.Siting({"name": ["A", "B"], "lat": [52, 53], "lon": [21, 21]}, radius="2km")
    write_report(tmp_path / "plan.html", result_of(uc.evaluate(siting, [0, 1])), siting, included=[0])
    page = visit(tmp_path / "plan.html")
    assert [rows(page, section)[1].split()[:4] for section in ("sets", "ladder")] == [["A", "id", "0", "required"]] * 2
    text = page.inner_text("body").lower()
    assert "required sites come first" in text and "existing" not in text and "closed" not in text
