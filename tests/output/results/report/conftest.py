import os
import shutil
from pathlib import Path

import pytest

import pdpdsl

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")  # no longer, since Playwright's event loop would be in other tests' way
def browser():
    named = os.environ.get("PDPDSL_CHROMIUM")
    if named:  # then these tests are meant to run, and must not skip
        from playwright import sync_api
    else:
        sync_api = pytest.importorskip("playwright.sync_api")
    found = named or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not found:
        pytest.skip("there is no Chromium on PATH, and PDPDSL_CHROMIUM names none")
    with sync_api.sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=found, args=QUIET)
        yield chromium
        chromium.close()


class Shown:
    """A page in the browser, read as a person would read it."""

    def __init__(self, page):
        self.page = page

    def texts(self, selector):
        return [text.strip() for text in self.page.locator(selector).all_text_contents()]

    def rows(self, section):
        script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
        return self.page.locator(f"#{section} tbody tr").evaluate_all(script)

    def figures(self):
        return dict(zip(self.texts(".figures dt"), self.texts(".figure"), strict=True))

    def charts(self, section):
        """The traces of each chart that is drawn."""
        script = "charts => charts.map(chart => JSON.parse(JSON.stringify(chart.data ?? [])))"
        return self.page.locator(f"#{section} .chart").evaluate_all(script)

    def choose(self, section, menu, choice):
        self.page.locator(f"#{section}").get_by_label(menu, exact=True).select_option(label=choice)

    def filter(self, section, column, text):
        self.page.locator(f"#{section}").get_by_label(f"Filter {column}", exact=True).fill(text)

    def click(self, section, button):
        self.page.locator(f"#{section}").get_by_role("button", name=button).first.dispatch_event("click")

    def is_too_wide(self):
        return self.page.evaluate("document.documentElement.scrollWidth > innerWidth")


@pytest.fixture
def show(browser, tmp_path):
    """Opens a page with no network. The test fails if the page complains, or asks for anything."""
    context = browser.new_context(offline=True)
    complaints = []

    def open_page(html, width=1280):
        path = tmp_path / "page.html"
        path.write_text(html, encoding="utf-8")
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(error.stack))
        page.on("request", lambda request: request.url == path.as_uri() or complaints.append(request.url))
        page.goto(path.as_uri(), timeout=120_000)
        assert page.locator("body[data-drawn]").count() == 1, complaints
        return Shown(page)

    yield open_page
    context.close()
    assert complaints == []


@pytest.fixture(scope="session")
def solved():
    def solve(path, **options):
        return pdpdsl.load(path).solve(driver="exact", workers=1, gap=0, **options).to_dict()

    return solve


@pytest.fixture(scope="session")
def bikes(solved, models):
    return solved(models / "bikes" / "model.pdp")


@pytest.fixture(scope="session")
def awkward(solved):
    return solved(Path(__file__).parent / "awkward.pdp")
