import gc
import os
import sys
from pathlib import Path

import pytest

pytest_plugins = ["tests.tables", "tests.local_server"]

REAL_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
NO_REAL_DATA = "needs the real data, in a folder shared/data beside the checkout"


@pytest.fixture(scope="session")
def real_data():
    if not REAL_DATA.is_dir():
        pytest.skip(NO_REAL_DATA)
    return REAL_DATA


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """Modules and tests live to the end, so no search for garbage need go through them."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


def _refuse_skip(report):
    """Beside the real data nothing may skip. Without them, CI allows only the skips that their absence causes."""
    if report.skipped and (REAL_DATA.is_dir() or (os.environ.get("CI") and NO_REAL_DATA not in str(report.longrepr))):
        report.outcome = "failed"
        report.longrepr = f"This test may not skip in CI, or beside the real data: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _refuse_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _refuse_skip((yield))


@pytest.fixture(scope="session")
def example():
    """The fitted synthetic region that ships with ACED."""
    from aced.workflow.examples import example_project

    return example_project("region")


@pytest.fixture(scope="session")
def whole():
    """The fitted synthetic whole hospital that the dashboard opens on."""
    from aced.workflow.examples import example_project

    return example_project()


@pytest.fixture(autouse=True)
def _own_data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ACED_DATA_DIR", str(tmp_path / "aced-data"))


@pytest.fixture(autouse=True)
def _own_main_module(monkeypatch):
    # AppTest leaves the dashboard in place of __main__, and a worker process spawned later would run it.
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture
def aced(monkeypatch, capsys):
    """Run the command in this process. Gives its exit status, its output and its errors."""
    from aced.cli import main

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["aced", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return (ended.value.code or 0, *capsys.readouterr())

    return run
