"""Make the manual's pictures. Run it from the top of the checkout: python docs/screenshots.py"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.browser.driving import Dashboard, Server, chromium

IMAGES = Path(__file__).parent / "images"

with (
    tempfile.TemporaryDirectory() as folder,
    Server(folder) as server,
    chromium() as browser,
    Dashboard(browser, server.url) as dashboard,
):
    dashboard.open()
    dashboard.screenshot(IMAGES / "overview.png")
    dashboard.go("What if")
    dashboard.slide("Virus admissions", "PageDown")
    dashboard.screenshot(IMAGES / "what_if.png")
    dashboard.go("Winter plan")
    dashboard.screenshot(IMAGES / "winter.png")
