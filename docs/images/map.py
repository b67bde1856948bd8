"""Remakes map.png, the map in the report of the network redesign model: python docs/images/map.py"""

import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

import pdpdsl

HERE = Path(__file__).resolve().parent
ONLY_THE_MAP = "nav, #map > :is(h2, p) { display: none }"

with TemporaryDirectory() as folder, sync_playwright() as playwright:
    report = Path(folder, "report.html")
    pdpdsl.load(HERE.parents[1] / "models/network-redesign/model.pdp").solve(driver="exact").write(report)
    chromium = os.environ.get("PDPDSL_CHROMIUM") or shutil.which("chromium")
    browser = playwright.chromium.launch(executable_path=chromium)
    page = browser.new_page(offline=True, viewport={"width": 880, "height": 900})
    page.goto(report.as_uri(), timeout=120_000)
    page.add_style_tag(content=ONLY_THE_MAP)
    page.locator("#map").screenshot(path=HERE / "map.png")
