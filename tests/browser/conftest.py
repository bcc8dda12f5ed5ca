import pytest

from tests.browser.driving import BROWSERS, Dashboard, Server, chromium

# The same engine, without the toolbars that Chromium builds for each visitor's window even when headless.
SHELL = "chromium-headless-shell"
# No page here lives long enough to repay an optimising compiler.
UNOPTIMISED = "--js-flags=--max-optimized-bytecode-size=0 --no-maglev"


@pytest.fixture(scope="session")
def browser():
    with chromium((SHELL, *BROWSERS), [UNOPTIMISED]) as running:
        if running is None:
            pytest.skip("needs Chromium or Chrome on the PATH")
        yield running


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("work")) as running:
        yield running


@pytest.fixture
def dashboard(browser, server):
    """A new visitor, who must meet no traceback and ask for nothing beyond the local server."""
    with Dashboard(browser, server.url) as visitor:
        yield visitor
        assert visitor.outside_requests == []
