"""The page in headless Chromium. These tests are skipped where there is none."""

import shutil
from pathlib import Path

import pytest

import burnin
from tests.report.studies import HOSTILE, board, by_hand

playwright = pytest.importorskip("playwright.sync_api")


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        path = shutil.which("chromium") or shutil.which("chromium-browser") or driver.chromium.executable_path
        if not Path(path).exists():
            pytest.skip("Chromium is not installed")
        yield driver.chromium.launch(executable_path=path)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a result's report at phone width, and checks that it fits, asks for nothing and logs nothing."""
    page, events, path = browser.new_page(viewport={"width": 375, "height": 700}), [], tmp_path / "report.html"
    page.on("request", lambda request: events.append(request.url))
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(str(error)))

    def open_report(result):
        result.report(path)
        page.goto(path.as_uri())
        return page

    yield open_report
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert events == [path.as_uri()]
    page.close()


def test_the_slider_tells_what_another_time_costs(opened):
    page = opened(burnin.plan(board()))
    assert page.inner_text("h1") == f"Burn in for {page.inner_text('#value')}."
    places = [page.locator("#cursor").bounding_box()["x"]]
    for key, hours in (("Home", 0), ("ArrowRight", 2), ("End", 168)):
        page.press("#slider", key)
        cost, _, ppm, _ = (each.replace(",", "") for each in page.locator(".try dd").all_inner_texts())
        assert page.inner_text("#value") == f"{hours} h"
        assert (float(cost), float(ppm)) == pytest.approx(by_hand(hours), rel=5e-4)
        assert "worse than the recommendation" in page.inner_text("#note")
        places.append(page.locator("#cursor").bounding_box()["x"])
    assert places[1] < places[2] < places[0] < places[3]


def test_hostile_text_stays_text(opened):
    name = HOSTILE.replace(".", "") + "W" * 80
    page = opened(burnin.plan(board({"title": HOSTILE + "W" * 200, "time_unit": HOSTILE, "burn_in.name": name})))
    page.press("#slider", "End")
    assert page.inner_text("#value") == f"168 {HOSTILE}"
    assert HOSTILE in page.title()
    assert name in page.inner_text("h1")
    assert page.locator("svg text", has_text="</script></svg>").count() > 0
    assert page.locator("img").count() == 0
    assert page.evaluate("window.hacked") is None
