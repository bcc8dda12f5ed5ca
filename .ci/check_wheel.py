"""Build the wheel, install it away from the checkout, and use it: the dashboard, the example and the scenarios.

The wheel alone is installed, into a folder that comes first on the path; its dependencies are this environment's.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
USE = """
import sys, warnings
warnings.filterwarnings("ignore", category=EncodingWarning)
warnings.filterwarnings("error", category=EncodingWarning, module="aced")
from pathlib import Path
from streamlit.testing.v1 import AppTest
import aced
from aced.files import bundled
from aced.ui.navigation import PAGES, page_file

installed = Path(sys.argv[1]).resolve()
for name in ("app.py", "pages", "scenarios", "sample_data", ".streamlit/config.toml", "py.typed"):
    assert bundled(name).exists() and bundled(name).is_relative_to(installed), name
forecast = aced.load(bundled("sample_data") / "synthetic_region.aced").forecast(scenarios="winter-surge")
forecast.save_briefing("briefing.html")
whole = aced.fit(bundled("sample_data") / "synthetic_winter.csv", country="GB", quick=True)
whole.forecast().save_briefing("whole.html")
for page in PAGES:
    app = AppTest.from_file(str(bundled("app.py")), default_timeout=120).switch_page(page_file(page)).run()
    assert app.header and not app.exception, page
"""

with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    pip = [sys.executable, "-m", "pip", "--quiet"]
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, CHECKOUT], check=True)
    subprocess.run([*pip, "install", "--no-deps", "--target", folder / "site", *folder.glob("*.whl")], check=True)
    environment = os.environ | {"PYTHONPATH": str(folder / "site"), "ACED_DATA_DIR": str(folder / "data")}
    # Any text file opened without an encoding is an error here, as it would be misread on Windows.
    strict = [sys.executable, "-X", "warn_default_encoding"]
    subprocess.run([*strict, "-c", USE, folder / "site"], check=True, cwd=folder, env=environment)
    subprocess.run([folder / "site" / "bin" / "aced", "--version"], check=True, cwd=folder, env=environment)
print("The wheel works outside the checkout.")
