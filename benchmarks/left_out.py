"""The weights that each forecast is made with: ones that have not seen its case, or one set for all cases."""

import argparse
import hashlib
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import pandas as pd
from joblib import Parallel, delayed
from platformdirs import user_cache_path

from aced.admissions.network import SHIPPED, WEIGHTS_VARIABLE, load_weights
from aced.errors import InputError

ROOT = Path(__file__).resolve().parents[1]
TRAINING_CODE = ("training/*.py", *(f"aced/admissions/{name}.py" for name in ("features", "network", "calendar")))
TRAINING_FOLDERS = ("seasons", "world")
FIRST_MONTH = 8  # of a winter

Result = TypeVar("Result")


@dataclass(frozen=True)
class LeftOut:
    """What a set of weights must not have seen."""

    after: str | None = None
    spans: tuple[tuple[str, str], ...] = ()
    countries: tuple[str, ...] = ()

    def arguments(self) -> list[str]:
        """For `python -m training`."""
        until = ["--until", self.after] if self.after else []
        spans = [word for span in self.spans for word in ("--leave-out", *span)]
        return until + spans + [word for country in self.countries for word in ("--without", country)]


def winter_of(day: pd.Timestamp) -> int:
    """The year in which this day's winter began."""
    return day.year if day.month >= FIRST_MONTH else day.year - 1


def days_of(winter: int) -> tuple[str, str]:
    return f"{winter}-08-01", f"{winter + 1}-07-31"


def from_winter_of(day: pd.Timestamp, country: str = "US") -> LeftOut:
    """Everything since the July before this day, and for a site outside the US its whole country too."""
    return LeftOut(after=days_of(winter_of(day) - 1)[1], countries=() if country == "US" else (country,))


def for_beds(past: pd.DataFrame, origin: pd.Timestamp, country: str) -> LeftOut | None:
    """None where no virus is counted, since such a forecast uses no weights."""
    return None if set(past["group"]) == {"all"} else from_winter_of(origin, country)


def parser_with_weights(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--train", type=Path, metavar="DATA", help="train weights that have not seen each case, on seasons/ and world/"
    )
    choice.add_argument(
        "--weights",
        type=Path,
        metavar="FILE",
        default=Path(os.environ.get(WEIGHTS_VARIABLE) or SHIPPED),
        help="one set of weights for every case: by default those that ACED uses",
    )
    parser.add_argument("--every", type=positive, default=1, metavar="N", help="take every Nth case, for a quick look")
    parser.add_argument("--jobs", type=positive, default=1, metavar="N", help="the processes that train and forecast")
    parser.add_argument("--out", type=Path, metavar="FILE", help="also write every case's figures as CSV")
    return parser


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("give 1 or more")
    return int(text)


def run_cases(
    cases: Sequence[tuple[LeftOut | None, Callable[[], Result]]], options: argparse.Namespace
) -> list[Result]:
    """Calls each case with ACED set to the weights that it asks for, or to `--weights` if nothing is trained."""
    if not cases:
        sys.exit("There is no case to score.")
    if options.train:
        weights = trained(options.train, (left_out for left_out, _ in cases if left_out), options.jobs)
    else:
        weights = {}
        seen_until(options)  # refuses a wrong file before any worker starts
    return Parallel(options.jobs)(
        delayed(_call)(case, weights.get(left_out, options.weights) if left_out else options.weights)
        for left_out, case in cases
    )


def seen_until(options: argparse.Namespace) -> pd.Timestamp | None:
    """The last week that the one set of weights has seen. None if each case has weights of its own."""
    if options.train:
        return None
    try:
        with _using(options.weights):
            return pd.Timestamp(load_weights().trained_until)
    except InputError as error:
        sys.exit(str(error))


def about_weights(options: argparse.Namespace) -> str:
    if (last := seen_until(options)) is None:
        return "Each forecast was made with weights that were trained without its case."
    return f"One set of weights made every forecast. It has seen weeks up to {last:%Y-%m-%d}, which flatters those."


def trained(data: Path, wanted: Iterable[LeftOut], jobs: int) -> dict[LeftOut, Path]:
    """Weights are kept between runs, in a folder named after the code and the data, so that none is stale."""
    if not all((data / name).is_dir() for name in TRAINING_FOLDERS):
        sys.exit(f"--train {data}: give the folder that holds seasons/ and world/.")
    code = [path for pattern in TRAINING_CODE for path in sorted(ROOT.glob(pattern))]
    tables = [path for name in TRAINING_FOLDERS for path in sorted((data / name).iterdir()) if path.is_file()]
    folder = user_cache_path("aced") / "weights" / _digest(b"".join(path.read_bytes() for path in code + tables))
    folder.mkdir(parents=True, exist_ok=True)
    paths = {each: folder / f"{_digest(' '.join(each.arguments()).encode())}.npz" for each in wanted}
    Parallel(jobs, prefer="threads")(
        delayed(_train)(data.resolve(), each, path) for each, path in paths.items() if not path.exists()
    )
    return paths


def _train(data: Path, left_out: LeftOut, path: Path) -> None:
    print(f"Training {path}: {' '.join(left_out.arguments())}", file=sys.stderr)
    unfinished = path.with_suffix(f".{os.getpid()}.npz")  # so that a run that is stopped leaves nothing to be trusted
    command = [sys.executable, "-m", "training", str(data), *left_out.arguments(), "--out", str(unfinished)]
    if subprocess.run(command, cwd=ROOT, stdout=subprocess.DEVNULL).returncode:
        sys.exit(f"Training failed: {' '.join(command)}")
    unfinished.replace(path)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


def _call(case: Callable[[], Result], weights: Path) -> Result:
    with _using(weights):
        return case()


@contextmanager
def _using(weights: Path) -> Iterator[None]:
    before = os.environ.get(WEIGHTS_VARIABLE)
    os.environ[WEIGHTS_VARIABLE] = str(weights)
    try:
        yield
    finally:
        if before is None:
            del os.environ[WEIGHTS_VARIABLE]
        else:
            os.environ[WEIGHTS_VARIABLE] = before
