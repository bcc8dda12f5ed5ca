"""What hub.py and winter.py share: weights that have not seen the season that they are scored on."""

import argparse
import hashlib
import io
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pandas as pd
from platformdirs import user_cache_path

from aced.admissions.network import WEIGHTS_VARIABLE
from aced.cli import commands

ROOT = Path(__file__).resolve().parents[1]


def start(parser: argparse.ArgumentParser) -> argparse.Namespace:
    """Makes the scorers importable, and leaves them the arguments that are not ours."""
    parser.add_argument("folder", type=Path, help="holds the scorers in checks/, and their data in data/")
    parser.add_argument("--weights", type=Path, default=_cache(), help="a folder that keeps weights between runs")
    options, sys.argv[1:] = parser.parse_known_args()
    sys.path.insert(0, str(options.folder.resolve() / "checks"))
    return options


def trained(options: argparse.Namespace, name: str, *limits: str) -> Path:
    path = options.weights.resolve() / f"{name}.npz"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        seasons = options.folder.resolve() / "data" / "seasons"
        subprocess.run([sys.executable, "-m", "training", seasons, *limits, "--out", path], cwd=ROOT, check=True)
    return path


def trained_before(options: argparse.Namespace, day: object) -> Path:
    """Up to the end of the July before this day."""
    year = (pd.Timestamp(day) - pd.DateOffset(months=7)).year
    return trained(options, str(year), "--until", f"{year}-07-31")


def use(weights: Path) -> None:
    os.environ[WEIGHTS_VARIABLE] = str(weights)


def run_aced(*arguments: object) -> str:
    """The command, without the seconds that a new process would take."""
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()):
        commands()([str(argument) for argument in arguments], standalone_mode=False)
    return printed.getvalue()


def _cache() -> Path:
    """Named after the code that makes the weights, so that none is stale."""
    sources = [
        *sorted(ROOT.glob("training/*.py")),
        *(ROOT / f"aced/admissions/{n}.py" for n in ("features", "network")),
    ]
    return (
        user_cache_path("aced") / "weights" / hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()[:12]
    )
