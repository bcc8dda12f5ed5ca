import numpy as np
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


@pytest.fixture(scope="session")
def whole_hospitals():
    """Synthetic weeks of influenza and all patients. Each site has about 900 patients, in more or fewer beds."""
    weeks, rng, tables = pd.date_range("2024-05-04", periods=24, freq="7D"), np.random.default_rng(1), []
    for site, beds in {"Roomy": 1500, "Over": 800, "Snug": 1020}.items():
        flu = {"group": "flu", "admissions": rng.poisson(50, len(weeks)), "hospital": rng.poisson(35, len(weeks))}
        everyone = {"group": "all", "hospital": rng.normal(900, 8, len(weeks)).round(), "beds_open": beds}
        tables += [pd.DataFrame({"week_ending": weeks, "site": site} | group) for group in (flu, everyone)]
    return pd.concat(tables, ignore_index=True)
