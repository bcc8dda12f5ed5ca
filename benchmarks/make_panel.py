"""Turn a file of many sites into a panel for benchmarks/panel.py.

The forecast dates are spread evenly over the data, and the sites take them in turn: neighbours share their waves, so
the same date twice would tell little more.
"""

import argparse
from itertools import cycle
from pathlib import Path

import pandas as pd

from aced.counts.counts import tidy_csv
from aced.files import file_stem
from aced.workflow import DEFAULT_DAYS, DEFAULT_DAYS_AHEAD
from aced.workflow.reading import open_data


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("panel", type=Path, help="the folder to write")
    parser.add_argument("--forecasts", type=int, default=10, help="for each site")
    options = parser.parse_args()

    opened = open_data(options.data)
    # As published, since mending a whole file would let later days into earlier ones.
    tables = {file_stem(site.key): opened.unchecked(site.key).original for site in opened.sites if not site.is_total}
    options.panel.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        (options.panel / f"{name}.csv").write_bytes(tidy_csv(table))
    first = max(table.index[0] for table in tables.values()) + pd.Timedelta(days=DEFAULT_DAYS)
    last = min(table.index[-1] for table in tables.values()) - pd.Timedelta(days=DEFAULT_DAYS_AHEAD)
    origins = pd.date_range(first, last, options.forecasts * len(tables)).normalize()
    cases = pd.DataFrame(zip(cycle(tables), origins), columns=["site", "origin"])
    cases.to_csv(options.panel / "cases.csv", index=False, encoding="utf-8")


if __name__ == "__main__":
    main()
