"""The page of a plan, in a real browser."""

import shutil

import pytest

from tests.plan.support import HOSTILE

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")


@pytest.fixture(scope="module")
def browser():
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        # No name resolves, so that not even the browser's own services reach out.
        offline = ["--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server"]
        yield (browser := playwright.chromium.launch(executable_path=CHROMIUM, args=offline))
        browser.close()


@pytest.fixture
def page(browser, plan, tmp_path):
    """Whatever a test does, the page requests nothing and its script does not fail."""
    plan.save(path := tmp_path / "plan.html")
    page, events = browser.new_page(viewport={"width": 1200, "height": 800}), []
    page.on("request", lambda request: events.append(request.url))
    for event in ("pageerror", "console", "dialog"):
        page.on(event, lambda fault: events.append(fault))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert events == [path.as_uri()]


def view(page):
    return list(map(float, page.get_attribute("#map", "viewBox").split()))


def test_choosing_a_person_shows_their_route_and_list(page):
    assert page.locator("h2:visible").all_inner_texts() == HOSTILE[:2]
    assert page.locator(".route:visible").count() == 2 and not page.locator("img").count()
    page.click('[data-choice="1"]')
    assert page.locator("h2:visible").all_inner_texts() == HOSTILE[1:2]
    assert page.locator(".route:visible").count() == 1
    assert page.locator("#map text:visible").all_text_contents() == ["1", "2"]
    page.locator("#map text:visible").last.click()
    assert page.locator("tr.picked b").inner_text() == "2"


def test_two_visits_at_one_place_can_both_be_seen(page):
    marks = [mark.bounding_box() for mark in page.locator("#map circle").all()]
    centres = [complex(box["x"], box["y"]) for box in marks]
    assert min(abs(a - b) for i, a in enumerate(centres) for b in centres[:i]) > 15


def test_it_pans_and_zooms(page):
    fitted = view(page)
    page.mouse.move(800, 400)
    page.mouse.down()
    page.mouse.move(900, 400)
    page.mouse.up()
    assert view(page)[0] < fitted[0] and view(page)[1:] == pytest.approx(fitted[1:])
    page.click("#closer")
    page.dispatch_event("#map", "wheel", {"deltaY": -300})
    assert view(page)[2] == pytest.approx(fitted[2] / 3.2)
    page.click("#fit")
    assert view(page) == pytest.approx(fitted)


def test_two_fingers_zoom(page):
    width, screen = view(page)[2], page.context.new_cdp_session(page)
    for kind, far in (("touchStart", 50), ("touchMove", 100), ("touchEnd", None)):
        points = [{"x": 700 + side * far, "y": 400} for side in (-1, 1) if far]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    assert view(page)[2] == pytest.approx(width / 2)


def test_it_fits_a_phone_and_prints_a_page_a_person(page):
    assert page.pdf().count(b"/Type /Page\n") == 3
    page.set_viewport_size({"width": 340, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 340
    assert page.locator("#map").bounding_box()["width"] == 340
