"""A real server and a real browser, for tests, benchmarks and screenshots."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 90_000
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = [
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
IDLE = '[data-testid="stApp"][data-test-script-state="notRunning"]'

expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def chromium(names=BROWSERS, flags=()):
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        yield None
        return
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=[*QUIET, *flags])
        yield browser
        browser.close()


class Server:
    def __init__(self, data_folder, *arguments, port=None, environment=None, command=(sys.executable, "-m", "aced")):
        if port is None:
            with socket.create_server(("127.0.0.1", 0)) as free:
                port = free.getsockname()[1]
        self.port, self.url, self.data_folder = port, f"http://127.0.0.1:{port}", data_folder
        self._command = [*command, "app", *map(str, arguments), "--port", str(port), "--no-browser"]
        self._environment = os.environ | {"ACED_DATA_DIR": str(data_folder)} | (environment or {})

    def __enter__(self):
        self.process = subprocess.Popen(self._command, env=self._environment, stdout=subprocess.DEVNULL)
        for _ in range(PATIENCE_MS // 20):
            assert self.process.poll() is None, "the server ended"
            try:
                socket.create_connection(("127.0.0.1", self.port)).close()
                return self
            except OSError:
                time.sleep(0.02)
        self.process.kill()
        raise AssertionError("the server did not start")

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()


class Dashboard:
    """One visitor. `page` is Playwright's."""

    def __init__(self, browser, url, width=1280, height=720, dark=False):
        self.url, self.outside_requests = url, []
        size, scheme = {"width": width, "height": height}, "dark" if dark else "light"
        self.context = browser.new_context(viewport=size, color_scheme=scheme, reduced_motion="reduce")
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.on("request", self._watch)
        self.page = self.context.new_page()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.context.close()

    def _watch(self, request):
        if not request.url.startswith((self.url, "data:", "blob:", "file:")):
            self.outside_requests.append(request.url)

    @property
    def main(self):
        return self.page.get_by_test_id("stMain")

    @property
    def answer(self):
        """The sentence that the page opens with."""
        return self.main.get_by_role("heading", level=2).first

    def open(self, path=""):
        self.page.goto(path if path.startswith("http") else f"{self.url}/{path}")
        self.main.get_by_role("heading", level=1).wait_for()
        self.settle()

    def go(self, title):
        self.page.get_by_test_id("stSidebar").get_by_role("link", name=title).click()
        self.main.get_by_role("heading", level=1, name=title).wait_for()
        self.settle()

    def press(self, name):
        self.page.get_by_role("button", name=name).last.click()
        self.settle()

    def slide(self, name, key, times=1):
        slider = self.page.get_by_role("slider", name=name).first
        for _ in range(times):
            slider.press(key)
        self.settle()

    def download(self, name):
        self.settle()
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=name).first.click()
        return started.value

    def export(self, name):
        self.press("Export")
        file = self.download(name)
        self.page.keyboard.press("Escape")
        return file

    def settle(self):
        """Wait until the script has run and the charts are drawn."""
        for _ in range(2):
            self.page.wait_for_timeout(250)
            self.page.locator(IDLE).wait_for()
        expect(self.page.get_by_test_id("stSkeleton")).to_have_count(0)
        expect(self.page.locator('[data-testid="stPlotlyChart"]:visible:not(:has(.main-svg))')).to_have_count(0)
        failures = self.page.get_by_test_id("stException")
        assert failures.count() == 0, failures.first.inner_text()

    def screenshot(self, path, whole=False):
        size = self.page.viewport_size
        if whole:
            self.page.set_viewport_size(size | {"height": self.main.evaluate("main => main.scrollHeight")})
            self.settle()
        self.page.screenshot(path=path)
        self.page.set_viewport_size(size)
