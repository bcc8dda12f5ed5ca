"""Time and memory to read synthetic many-site CSV files of 2 and 20 MB, to take every site from them, and
to read a synthetic file of the size and shape of the CDC's national one.

Run: python benchmarks/reading.py [--megabytes 2 20]
"""

import argparse
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

from aced.counts.choices import Reading
from aced.reading.publishers import publishers
from aced.reading.source import Source
from aced.workflow.reading import open_data, read_data

DAYS = 365
BYTES_A_SITE = 17_000


def write_file(path: Path, sites: int) -> None:
    rng = np.random.default_rng(0)
    level = np.outer(rng.lognormal(3, 0.7, sites), 1.2 + np.sin(np.arange(DAYS) / 30)).ravel()
    index = pd.MultiIndex.from_product(
        [[f"Hospital {site:05}" for site in range(sites)], pd.date_range("2021-01-01", periods=DAYS)],
        names=["site", "date"],
    )
    shares = {"admissions": 1, "hospital": 7, "icu": 1.2, "ventilator": 0.4, "deaths": 0.1, "discharges": 0.9}
    table = pd.DataFrame({series: rng.poisson(share * level) for series, share in shares.items()}, index)
    table.sample(frac=1, random_state=0).to_csv(path, encoding="utf-8", date_format="%d/%m/%Y")


def write_national_file(path: Path) -> tuple[int, int]:
    """67 jurisdictions by six years, with the CDC's counts among 317 columns."""
    cdc = next(publisher for publisher in publishers() if "rsv" in publisher.groups)
    weeks = pd.date_range(end="2025-07-26", periods=313, freq="7D")
    sites = list(dict.fromkeys([*cdc.sites.names, *cdc.sites.totals]))
    index = pd.MultiIndex.from_product([weeks, sites], names=["Week Ending Date", "Geographic aggregation"])
    named = {header.partition(" | ")[0] for columns in cdc.groups.values() for header, _ in columns.values()}
    headers = [*sorted(named), *(f"Percent of something {number}" for number in range(315 - len(named)))]
    rng = np.random.default_rng(0)
    columns = {h: rng.random(len(index)).round(2) if "Percent" in h else rng.poisson(500, len(index)) for h in headers}
    pd.DataFrame(columns, index).to_csv(path, encoding="utf-8")
    return len(index), len(headers) + 2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=float, nargs="+", default=[2, 20])
    one_site = Reading(sites=("Hospital 00000",))
    print("    MB       rows   sites   one site (CPU s)   peak MB   each further site (CPU ms)")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "counts.csv"
        for megabytes in parser.parse_args().megabytes:
            sites = round(megabytes * 1e6 / BYTES_A_SITE)
            write_file(path, sites)
            start = time.process_time()
            opened = open_data(path, one_site)
            opened.counts()
            first = time.process_time() - start
            for site in opened.sites[:100]:
                opened.counts(site.key)
            each = (time.process_time() - start - first) / min(sites, 100)
            tracemalloc.start()
            read_data(Source(path.name, path.read_bytes()), one_site)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            size = path.stat().st_size / 1e6
            print(f"{size:6.1f} {sites * DAYS:10,} {sites:7,} {first:18.2f} {peak / 1e6:9.0f} {each * 1000:28.1f}")
        rows, columns = write_national_file(path)
        start = time.process_time()
        groups = open_data(path).groups("MA")
        seconds, size = time.process_time() - start, path.stat().st_size / 1e6
        print(
            f"National file, {size:.0f} MB, {rows:,} rows, {columns} columns, {len(groups)} groups: {seconds:.1f} CPU s"
        )


if __name__ == "__main__":
    main()
