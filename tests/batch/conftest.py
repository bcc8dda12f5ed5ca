import pandas as pd
import pytest

from aced.files import bundled


@pytest.fixture(scope="session")
def counts():
    """Four weeks of a synthetic hospital."""
    return pd.read_csv(bundled("sample_data") / "synthetic_hospital.csv").tail(28).dropna()


@pytest.fixture(scope="session")
def write_sites(counts):
    """Write a file of sites, each of them given as its table or as a multiple of `counts`."""

    def write(path, sites):
        tables = {
            name: site if isinstance(site, pd.DataFrame) else (counts.set_index("date") * site).round().reset_index()
            for name, site in sites.items()
        }
        pd.concat(table.assign(site=name) for name, table in tables.items()).to_csv(path, index=False, encoding="utf-8")
        return path

    return write
