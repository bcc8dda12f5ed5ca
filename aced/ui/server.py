"""Starting the dashboard's server."""

import gc
import os
import subprocess
import sys
import threading
import time
import webbrowser
from pathlib import Path

from aced.files import bundled
from aced.ui import START_PROJECT

SECONDS_BEFORE_COMPILING = 4  # the first page goes first


def serve(project_file: Path | None, address: str, port: int, *, open_browser: bool) -> None:
    if project_file:
        os.environ[START_PROJECT] = str(project_file.resolve())
    gc.disable()  # until the imports are done: they leave little garbage, and the search for it is slow
    from streamlit.web import cli

    host = "127.0.0.1" if address in ("0.0.0.0", "::") else f"[{address}]" if ":" in address else address
    url = f"http://{host}:{port}"
    print(f"ACED is at {url}. Press Ctrl+C to stop it.", flush=True)
    threading.Thread(target=_get_ready, args=(url if open_browser else None, host, port), daemon=True).start()
    options = {
        "server.address": address,
        "server.port": port,
        # Headless, with no welcome: Streamlit would otherwise ask a web service for this machine's address.
        "server.headless": "true",
        "logger.hideWelcomeMessage": "true",
        "global.developmentMode": "false",
    }
    cli.main(["run", str(bundled("app.py")), *(f"--{name}={value}" for name, value in options.items())])


def _get_ready(url: str | None, host: str, port: int) -> None:
    """Do the first page's work while the browser loads, and compile the simulator while that page is read."""
    import socket

    while True:
        try:
            socket.create_connection((host.strip("[]"), port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.05)
    if url:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    try:
        from aced.ui.work import prepare_first_page

        prepare_first_page()
    finally:
        gc.freeze()
        gc.enable()
    time.sleep(SECONDS_BEFORE_COMPILING)
    from aced.model.simulator import is_compiled

    if not is_compiled():
        # In a process of its own, since the compiler holds the GIL. It leaves the kernels in numba's cache.
        subprocess.run([sys.executable, "-m", "aced.ui.warm_up"], capture_output=True, check=False)
