"""The public Python interface: a thin face over the functions that the pages and the commands call."""

import os
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from aced.charts import style
from aced.charts.forecast import forecast_chart
from aced.charts.what_if import scenarios_chart
from aced.data import Data, Dataset, Reading, read_data
from aced.errors import InputError, given, validating
from aced.evaluation.backtest import backtest
from aced.evaluation.summary import summarise
from aced.files import write_atomically
from aced.forecast.paths import forecast, forecast_all
from aced.inference import fitting, posterior
from aced.inference.settings import FitSettings
from aced.inference.workers import Workers
from aced.project.plans import ScenarioGiven, planned
from aced.project.prior_file import prior_for
from aced.project.project import Project
from aced.project.project_file import read_fitted, save_project
from aced.report import exports, outlook
from aced.report.briefing import briefing
from aced.report.stays import summary
from aced.series import SERIES

FilePath = str | os.PathLike[str]


class Forecast:
    """The baseline and any scenarios. Get one from `Fit.forecast`."""

    def __init__(self, project: Project, fit: posterior.Fit, model_only: bool) -> None:
        self._project, self._fit = project, fit
        self._ahead = forecast(fit, project.outlook, model_only=model_only)
        self._all = forecast_all(fit, project.outlook, project.scenarios, model_only=model_only)

    def __repr__(self) -> str:
        project, ahead = self._project, self._ahead
        return " ".join(
            [
                f"{outlook.provenance(self._fit.dataset, self._fit)}:",
                outlook.headline(ahead, project.capacity),
                *filter(None, [outlook.if_growth_continues(ahead, project.capacity)]),
                *outlook.warnings(project, self._fit),
                *outlook.cautions(ahead),
            ]
        )

    def table(self) -> pd.DataFrame:
        """A row for each scenario, series and date, with the mean and 23 quantiles, as `aced forecast` writes it."""
        return exports.forecast_table(self._all)

    def capacity(self) -> pd.DataFrame:
        """A row for each scenario and level: the chance of passing it, when, for how long and by how much."""
        return exports.risk_table(self._all, self._project.capacity)

    def figure(self, series: str | None = None) -> go.Figure:
        """The bands of one series, or with scenarios their middle estimates side by side."""
        levels = self._project.capacity
        series = series or outlook.lead_series(self._ahead, levels)
        if series not in SERIES:
            raise InputError(f'"{series}" is not a series. Use one of {", ".join(SERIES)}.')
        compared = len(self._all) > 1
        chart = scenarios_chart(self._all, series, levels) if compared else forecast_chart(self._ahead, series, levels)
        title = style.text(outlook.provenance(self._fit.dataset, self._fit))
        return go.Figure(chart.to_dict()).update_layout(title=title, margin={"t": 50}, template="plotly_white")

    def save_briefing(self, path: FilePath) -> None:
        """Write the HTML briefing. Its forecast is always the anchored one."""
        write_atomically(path, briefing(self._project, self._fit))


class Fit:
    """What was learned from one site's counts. Get one from `aced.fit` or `aced.load`."""

    def __init__(self, project: Project, fit: posterior.Fit) -> None:
        self._project, self._fit = project, fit

    def __repr__(self) -> str:
        return repr(self._fit)

    def summary(self) -> dict[str, Any]:
        """Stays, outcomes and the verdict, as `aced summary --json` prints them."""
        return summary(self._fit)

    def forecast(
        self,
        days: int | None = None,
        *,
        admissions: Data | None = None,
        growth: str | float | None = None,
        scenarios: Sequence[ScenarioGiven] | None = None,
        capacity: Mapping[str, int | str] | None = None,
        model_only: bool = False,
    ) -> Forecast:
        """The arguments are the flags of `aced forecast`. A scenario is a file, a ready one's name or a dict."""
        project = planned(
            self._project,
            days=days,
            admissions=admissions,
            growth=None if growth is None else str(growth),
            scenarios=[scenarios] if isinstance(scenarios, str | os.PathLike | Mapping) else scenarios,
            capacities=None if capacity is None else [f"{name}={beds}" for name, beds in capacity.items()],
        )
        return Forecast(project, self._fit, model_only)

    def backtest(self, *, jobs: int | None = None) -> pd.DataFrame:
        """Fit again at past dates, and score those forecasts and simple methods' against what happened."""
        return summarise(backtest(self._fit.dataset, self._fit.prior, self._fit.settings, Workers(jobs))).copy()

    def save(self, path: FilePath) -> None:
        save_project(self._project, path)


def read(data: Data, *, site: str | Sequence[str] = (), columns: Mapping[str, str] | None = None) -> pd.DataFrame:
    """The checked daily table. `attrs["findings"]` says what was found in it, and what was done."""
    dataset = _dataset(data, site, columns)
    table = dataset.table.copy()
    table.attrs = {"site": dataset.site, "findings": [finding.text for finding in dataset.findings]}
    return table


def fit(
    data: Data,
    *,
    site: str | Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
    deaths_outside_hospital: bool = False,
    until: str | date | None = None,
    window: int | None = None,
    prior: FilePath | None = None,
    method: str | None = None,
    seed: int | None = None,
    jobs: int | None = None,
) -> Fit:
    """Learn stays and outcomes from a DataFrame, a file or several files of daily counts. It takes a few seconds.

    `site` picks one of many, and `columns` maps series to headers, such as {"icu": "ITU patients"}. The `window` days
    up to `until` are fitted: by default the last 62. `prior` is a preset's name or a file, and `jobs` the cores to use.
    """
    with validating("aced.fit"):
        settings = FitSettings.model_validate(given(until=until, window=window, method=method, seed=seed))
    dataset = _dataset(data, site, columns, deaths_outside_hospital)
    result = fitting.fit(dataset, prior_for(settings.method, prior), settings, Workers(jobs))
    return Fit(Project.of(result), result)


def load(path: FilePath) -> Fit:
    """Open a fitted .aced project."""
    return Fit(*read_fitted(path))


def _dataset(
    data: Data, site: str | Sequence[str], columns: Mapping[str, str] | None, deaths_outside_hospital: bool = False
) -> Dataset:
    sites = (site,) if isinstance(site, str) else tuple(site)
    reading = Reading().changed(
        sites=sites, columns=dict(columns or {}), deaths_outside_hospital=deaths_outside_hospital
    )
    return read_data(data, reading)
