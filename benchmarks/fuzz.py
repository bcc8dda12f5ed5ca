"""Damage ACED's own samples at random. Every input must end in a result or an InputError.

python -m benchmarks.fuzz reader|project|scenario|prior [--minutes 10] [--seed 0] [--keep FOLDER]
"""

import argparse
import csv
import io
import json
import random
import re
import time
import traceback
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from aced.errors import InputError
from aced.files import bundled
from aced.model.prior import PRESETS
from aced.model.prior_density import sample_prior
from aced.reading.source import Source
from aced.storage.prior_file import prior_toml, read_prior
from aced.workflow import project_bytes, read_project, read_scenario, scenario_toml
from aced.workflow.reading import read_groups
from tests.records import as_stays, moves, taken_on

RELEASED = Path(__file__).resolve().parents[1] / "tests" / "released"
SLOW_SECONDS = 10  # of the processor
ODD_VALUES = [
    *b"0 -1 1 2 0.5 -0.0 1e-300 1e308 1e999 nan NaN inf -inf null true [] {} [[]] [1,2] {a=1} <5 1,234 1.234,5".split(),
    *b"0001-01-01 9999-12-31 1900-01-01 2199-12-31 2021-02-30 01/02/03 2021-W53 2021-01-01T23:00:00Z 12:00:00".split(),
    *(b"", b'""', b'"', b"\x00", b"\xff\xfe", b"\x1b[31m", b'"\\ud800"', b"9" * 19, b"9" * 400, b"[" * 3000),
    *(text.encode("utf-8") for text in ("٣", "²", "\xa0", "\u2028", "“", "all", "date", "icu", "total")),
]
_TOKEN = re.compile(rb'"[^"\n]*"|[\w.+:-]+')


def damaged(content: bytes, rng: random.Random) -> bytes:
    """An archive is mostly damaged inside, since its checksums would otherwise stop nearly everything."""
    if content.startswith(b"PK") and rng.random() < 0.9:
        return _damaged_member(content, rng)
    for _ in range(rng.choice((1, 1, 1, 2, 3, 8))):
        content = rng.choice((_bytes, _token, _token, _token, _lines, _column))(content or b" ", rng)
    return content


def _damaged_member(content: bytes, rng: random.Random) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w") as new:
        chosen = rng.choice(old.namelist())
        for name in old.namelist():
            if name != chosen or rng.random() < 0.95:
                new.writestr(name, damaged(old.read(name), rng) if name == chosen else old.read(name))
    return buffer.getvalue()


def _place(content: bytes, rng: random.Random) -> int:
    """Often near the start, where headers are."""
    return rng.randrange(len(content) if rng.random() < 0.7 else min(len(content), 130))


def _bytes(content: bytes, rng: random.Random) -> bytes:
    place = _place(content, rng)
    return content[:place] + rng.randbytes(rng.randrange(3)) + content[place + rng.choice((0, 1, 1, 2, 40, 10**9)) :]


def _token(content: bytes, rng: random.Random) -> bytes:
    start = content.rfind(b"\n", 0, _place(content, rng)) + 1
    tokens = list(_TOKEN.finditer(content, start, start + 300))
    if not tokens:
        return content
    old = rng.choice(tokens)
    new = rng.choice(ODD_VALUES) if rng.random() < 0.7 else rng.choice(tokens)[0]
    return content[: old.start()] + new + content[old.end() :]


def _lines(content: bytes, rng: random.Random) -> bytes:
    lines = content.split(b"\n")
    start = rng.randrange(len(lines))
    stop = start + rng.choice((1, 1, 2, 10, len(lines)))
    part = lines[start:stop]
    lines[start:stop] = rng.choice(([], part * 2, part[::-1], part[::7], [b""] * len(part)))
    return b"\n".join(lines)


def _column(content: bytes, rng: random.Random) -> bytes:
    rows = [line.split(b",") for line in content.split(b"\n")]
    column, new = rng.randrange(len(rows[0])), rng.choice(([], [rng.choice(ODD_VALUES[:38])], [b"0"], None))
    for row in rows[rng.choice((0, 1, 1, len(rows) // 2)) :]:
        row[column : column + 1] = row[column : column + 1] * 2 if new is None else new
    return b"\n".join(b",".join(row) for row in rows)


def _tables() -> list[bytes]:
    texts = [path.read_bytes() for path in sorted(bundled("sample_data").glob("*.csv"))]
    texts = [b"\n".join(text.split(b"\n")[:400]) for text in texts]
    table = pd.read_csv(bundled("sample_data") / "synthetic_small_hospital.csv", parse_dates=["date"]).head(40)
    sites = pd.concat([table.assign(site=name) for name in ("North", "South")])
    workbook = io.BytesIO()
    sites.to_excel(workbook, index=False, engine="xlsxwriter")
    records = taken_on(moves(np.full(50, 3)), 50)
    stays = as_stays(records)
    stays = stays.assign(age=np.resize([4, 70], len(stays)), diagnosis=np.resize(["J10", "I21", "RSV"], len(stays)))
    shapes = (
        records.to_csv(index=False),
        stays.assign(hospital="North", icu=stays["age"] > 9).to_csv(date_format="%d/%m/%Y"),
        sites.melt(["date", "site"], var_name="measure").to_csv(index=False),
        table.set_index("date").T.to_csv(),
        table.to_csv(index=False, sep=";", date_format="%d.%m.%Y", quoting=csv.QUOTE_ALL),
        table.to_json(orient="records", date_format="iso", indent=1),
    )
    return [*texts, *(shape.encode("utf-8") for shape in shapes), workbook.getvalue(), sites.to_parquet()]


def _projects() -> list[bytes]:
    paths = [*sorted(RELEASED.glob("*.aced")), *sorted(bundled("sample_data").glob("*.aced"))]
    return [*(path.read_bytes() for path in paths), project_bytes(read_project(paths[0]))]


def _scenarios() -> list[bytes]:
    return [path.read_bytes() for path in (*sorted(bundled("scenarios").glob("*.toml")), RELEASED / "scenario-1.toml")]


def _priors() -> list[bytes]:
    stay = {"lam": {"mean": 8, "stddev": 3, "lower": 1, "upper": 22}, "tau": {"mean": 0.5, "stddev": 0.5}}
    authors: dict[str, object] = {}
    for stage in ("InGeneralWard", "OffVentInICU", "OnVentInICU"):
        authors |= {f"prior_Health_given_{stage}": [34, 66], f"prior_Die_after_Declining_{stage}": [198, 2]}
        authors |= {f"prior_duration_{health}_{stage}": stay for health in ("Declining", "Recovering")}
    texts = [*map(prior_toml, PRESETS.values()), json.dumps(authors, indent=1), "[quoted]\nicu = [2, 4, 9]\n"]
    return [*(text.encode("utf-8") for text in texts), (RELEASED / "prior-1.toml").read_bytes()]


def _use_prior(source: Source) -> None:
    assert np.isfinite(sample_prior(read_prior(source), 4, np.random.default_rng(0)).stays).all()


def _use_scenario(source: Source) -> None:
    scenario = read_scenario(source)
    assert read_scenario(Source("again", scenario_toml(scenario).encode("utf-8"))) == scenario


PARSERS: dict[str, tuple[Callable[[], list[bytes]], Callable[[Source], object]]] = {
    "reader": (cache(_tables), read_groups),
    "project": (cache(_projects), read_project),
    "scenario": (cache(_scenarios), _use_scenario),
    "prior": (cache(_priors), _use_prior),
}


@dataclass(frozen=True)
class Trial:
    content: bytes
    was_read: bool
    fault: str  # empty unless it ended in neither a result nor an InputError, or was slow


def trials(parser: str, seed: int) -> Iterator[Trial]:
    samples, parse = PARSERS[parser]
    rng = random.Random(seed)
    while True:
        content, began, was_read, fault = damaged(rng.choice(samples()), rng), time.process_time(), False, ""
        try:
            with warnings.catch_warnings(action="ignore"):
                parse(Source("sample", content))
            was_read = True
        except InputError:
            pass
        except Exception as error:
            frames = [frame for frame in traceback.extract_tb(error.__traceback__) if "site-packages" not in frame[0]]
            fault = f"{Path(frames[-1].filename).name}:{frames[-1].lineno} {type(error).__name__}: {str(error)[:200]}"
        yield Trial(content, was_read, fault or ("slow" if time.process_time() - began > SLOW_SECONDS else ""))


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("parser", choices=PARSERS)
    options.add_argument("--minutes", type=float, default=10)
    options.add_argument("--seed", type=int, default=0)
    options.add_argument("--keep", type=Path, help="a folder for the first input of each fault")
    given = options.parse_args()
    end, inputs, read, places = time.monotonic() + 60 * given.minutes, 0, 0, set()
    for trial in trials(given.parser, given.seed):
        inputs, read = inputs + 1, read + trial.was_read
        if trial.fault and (place := trial.fault.split()[0]) not in places:
            places.add(place)
            print(f"input {inputs}: {trial.fault}", flush=True)
            if given.keep:
                (given.keep / f"{given.parser}-{given.seed}-{inputs}").write_bytes(trial.content)
        if time.monotonic() > end:
            break
    print(f"{inputs:,} inputs in {given.minutes:g} minutes ({time.process_time() / 60:.1f} of the processor).")
    print(f"{read:,} were read, and there were {len(places)} kinds of fault.")
    raise SystemExit(bool(places))


if __name__ == "__main__":
    main()
