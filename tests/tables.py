import numpy as np
import pandas as pd
import pytest


def _ward_counts(seed=0, level=30.0, days=70, start="2020-11-01"):
    """Synthetic counts that add up: each patient is admitted, stays and leaves."""
    rng = np.random.default_rng(seed)
    admissions = rng.poisson(level * (1 + 0.5 * np.sin(np.arange(days) / 14)))
    ward, icu, rows = round(5 * level), round(level), []
    for admitted in admissions:
        home, died, up = rng.multinomial(ward, [0.15, 0.02, 0.03, 0.8])[:3]
        down = rng.binomial(icu, 0.14)
        ward, icu = ward + admitted + down - home - died - up, icu + up - down
        rows.append((admitted, ward + icu, icu, icu // 2, died, home))
    columns = ["admissions", "hospital", "icu", "ventilator", "deaths", "discharges"]
    return pd.DataFrame(rows, pd.date_range(start, periods=days, name="date", unit="us"), columns).astype(float)


@pytest.fixture(scope="session")
def ward_counts():
    return _ward_counts


@pytest.fixture
def clean():
    return _ward_counts()


@pytest.fixture(scope="session")
def as_csv():
    from aced.reading.source import Source

    def write(frame, name="counts.csv", **options):
        return Source(name, frame.to_csv(**{"float_format": "%.10g", **options}).encode("utf-8"))

    return write


@pytest.fixture(scope="session")
def as_workbook():
    import io

    from aced.reading.source import Source

    def write(sheets, name="counts.xlsx", **options):
        content = io.BytesIO()
        with pd.ExcelWriter(content, engine="odf" if name.endswith(".ods") else "xlsxwriter") as book:
            for title, frame in sheets.items():
                frame.to_excel(book, sheet_name=title, **options)
        return Source(name, content.getvalue())

    return write
