import numpy as np
import pandas as pd

import aced
from aced.evaluation.scores import interval_score
from aced.intervals import HUB_QUANTILES


def test_californias_beds_are_forecast_nearly_as_well_without_its_admissions(real_data):
    table = pd.read_csv(real_data / "winter" / "us_ca.csv", index_col="date", parse_dates=True)
    table = table[table["group"] == "flu"]

    def score(origin, *columns):
        fit = aced.fit(table.loc[:origin, list(columns)].reset_index(), disease="flu", quick=True, jobs=1)
        paths = fit.forecast(28).paths("hospital").iloc[-28:]
        quantiles, happened = np.quantile(paths, HUB_QUANTILES, axis=1).T, table["hospital"][paths.index]
        return interval_score(quantiles, HUB_QUANTILES, happened.to_numpy(float)).mean()

    origins = pd.date_range("2023-10-18", "2024-03-25", freq="12D")
    ratios = [score(origin, "hospital") / score(origin, "hospital", "admissions") for origin in origins]
    assert np.exp(np.log(ratios).mean()) < 1.1
