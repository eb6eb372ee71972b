"""The report, in a real browser where there is one."""

import hashlib
import shutil
from contextlib import contextmanager

import pytest

import gomdd
from benchmarks.models import cross_tied
from tests.models import COOLING

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("there is no Chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=[*QUIET, "--disable-quic"])


@contextmanager
def opened(browser, model, folder, **options):
    gomdd.report(model, path := folder / "report.html", **options)
    page, trouble, requests = browser.new_page(), [], []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    yield page
    assert trouble == []
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    page.close()


def highlighted(page):
    return sorted(page.locator(".highlighted").all_text_contents())


def test_choosing_a_set_highlights_its_operators(browser, water, tmp_path):
    with opened(browser, water, tmp_path) as page:
        headings = [
            "Result",
            "Chart",
            "Output 7: Water delivered",
            "Input data",
            "What was computed",
        ]
        assert page.locator("h2").all_inner_texts() == headings
        assert "0.0607914" in page.inner_text("#result")
        row = page.locator("tr.set", has_text="3(2)-5(2)").last
        row.click()
        pump, valve = highlighted(page)
        assert "Pump B" in pump and "Control valve A" in valve
        fill = "node => getComputedStyle(node).fill"
        assert page.eval_on_selector(".highlighted ellipse", fill) == "rgb(255, 216, 168)"
        assert page.locator("#chart").bounding_box()["y"] >= 0
        row.press("Enter")
        assert highlighted(page) == []


def test_users_text_stays_text(browser, tmp_path):
    text = "</svg><script>alert(1)</script><img src=x>{{ 7 * 7 }} $a^$"
    chart = gomdd.Chart(text, value_names=[text, "<b>"])
    chart.generator('"><script>', failure=0.1, label=text)
    with opened(browser, chart, tmp_path) as page:
        assert page.title() == page.inner_text("h1") == text
        assert text in page.inner_text("#inputs") and "<script>" in page.text_content("#chart")
        assert page.locator("script").count() == 1
        page.locator("tr.set").first.click()
        assert len(highlighted(page)) == 1


def test_curves_uncertainty_and_common_causes(browser, tmp_path):
    with opened(browser, gomdd.load(COOLING), tmp_path, output="cooling", samples=500) as page:
        titles = [title.partition(",")[0] for title in page.locator("h3").all_inner_texts()]
        assert titles == ["Importance", "Over time", "Uncertainty"]
        page.locator("tr.set", has_text="valves[A/valve,B/valve,S/valve]").first.click()
        assert len(highlighted(page)) == 3
        assert hashlib.sha256(COOLING.read_bytes()).hexdigest() in page.inner_text("#computed")


def test_a_large_model_gives_a_usable_page(browser, tmp_path):
    with opened(browser, cross_tied(3000), tmp_path, level=4) as page:
        assert page.locator(".node").count() == 120
        assert "only 120 operators" in page.inner_text("#computed")
        assert "The first 2,000 of" in page.inner_text("#inputs")


def test_a_structure_function(browser, tmp_path):
    with opened(browser, gomdd.example("service_system"), tmp_path) as page:
        assert "0.248" in page.inner_text("#result") and "x3" in page.text_content("#chart")


def test_the_page_names_what_ran_out_of_time(water, tmp_path, monkeypatch):
    monkeypatch.setattr("gomdd.views.report.EXTRAS_SECONDS", 1e-9)
    gomdd.report(water, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "0.0607914" in page and "importance: the report&#39;s time ran out" in page


def test_an_edited_chart_no_longer_claims_its_files_hash(water, tmp_path):
    water.component("8", "7", failure=0.1)
    gomdd.report(water, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "changed in Python" in page and "water_supply.toml" not in page


def test_notebooks_get_pictures_and_tables(water):
    system = gomdd.compile(water)
    for subject in (
        water,
        system.mdd(),
        system.derivative("2", 1, 2),
        gomdd.example("service_system"),
    ):
        assert "<svg" in subject._repr_svg_()
    assert cross_tied(3000)._repr_svg_() is None
    for result in (
        system.probabilities(),
        system.cut_sets(),
        system.importance(),
        system.diagnose(),
    ):
        assert result._repr_html_().count("<tr>") == len(result.to_pandas()) + 1
