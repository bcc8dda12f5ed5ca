"""The public `Fit`, and the functions that read counts and give one."""

import os
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import pandas as pd

from aced import workflow
from aced.api.arguments import FilePath
from aced.api.forecast import Forecast
from aced.api.winter import WinterPlan
from aced.counts.choices import Reading
from aced.errors import given, validating
from aced.reading.source import Data
from aced.report.stays import summary
from aced.workflow import (
    Answer,
    FitSettings,
    Project,
    Workers,
    fit_project,
    open_fitted,
    save_project,
)
from aced.workflow.asking import ScenarioGiven, ask, ask_of_winter
from aced.workflow.backtest import backtest
from aced.workflow.reading import prior_given, read_data, read_groups, with_prior


class Fit:
    """What was learned from one site's counts. Get one from `aced.fit` or `aced.load`.

    Example:
        >>> fit = aced.load("sample_data/synthetic_region.aced")
    """

    def __init__(self, project: Project) -> None:
        self._project, self._saved = project, Answer.to(project)

    def __repr__(self) -> str:
        return repr(self._project.fitted)

    def summary(self, *, group: str | None = None) -> dict[str, Any]:
        """Stays, outcomes and the verdict.

        Args:
            group: Of several groups, which. By default, the one with the most admissions.

        Returns:
            What `aced summary --json` prints.

        Example:
            >>> stay = fit.summary()["quantities"]["hospital_stay_all_mean"]["q0.5"]
        """
        return summary(self._saved.of(group).stays())

    def draws(self, *, group: str | None = None) -> pd.DataFrame:
        """The posterior itself.

        Args:
            group: Of several groups, which. By default, the one with the most admissions.

        Returns:
            A row a draw, and a column for each of the summary's quantities and each of the model's parameters.

        Example:
            >>> chance_of_long_stays = (fit.draws()["hospital_stay_all_mean"] > 8).mean()
        """
        stays = self._saved.of(group).stays()
        return pd.DataFrame(stays.figures).join(stays.parameters()).rename_axis("draw")

    def forecast(
        self,
        days: int | None = None,
        *,
        admissions: Data | Mapping[str, Data] | None = None,
        growth: str | float | Mapping[str, str | float] | None = None,
        scenarios: Sequence[ScenarioGiven] | None = None,
        capacity: Mapping[str, float | str] | None = None,
        model_only: bool = False,
        group: str | None = None,
        assume: Mapping[str, float | str] | None = None,
        steps: Sequence[Mapping[str, Any]] | None = None,
    ) -> Forecast:
        """Forecast every series. What the project has saved stands for whatever is not given.

        Args:
            days: How far ahead: 28 by default.
            admissions: Future admissions, as a table or a forecast hub's file. Of several groups, {"flu": table}.
            growth: In their place: "projected", "continues", "flat", "actual", or a weekly percent. It is of every
                wave, or by group as {"flu": 15}.
            scenarios: Each is a file, a ready scenario's name, or a dict with a file's keys.
            capacity: Beds by series, such as {"icu": 120, "icu:surge": 150, "hospital": "92%"}.
            model_only: The simulation alone, not anchored to the latest counts.
            group: One group alone.
            assume: Ratios, costs and shares, such as {"currency": "$", "wave_share": 60, "open_at": 40}.
            steps: Of escalation, in the order of opening. Each has a name and beds, and may have series, notice_days,
                cost_per_day, action, and is_open or opens.

        Returns:
            The baseline and the scenarios.

        Example:
            >>> forecast = fit.forecast(28, scenarios=["winter-surge"], capacity={"icu": 120})
        """
        answer = ask(
            self._saved,
            group=group,
            days=days,
            growth=_by_group(growth),
            admissions=_by_group(admissions),
            scenarios=_listed(scenarios),
            capacity=None if capacity is None else list(capacity.items()),
            assume=assume,
            steps=steps,
        )
        return Forecast(answer.asking(model_only=bool(model_only)))

    def winter(
        self,
        weeks: int | None = None,
        *,
        like: Sequence[int | str] = (),
        scenarios: Sequence[ScenarioGiven] | None = None,
        capacity: Mapping[str, float | str] | None = None,
        group: str | None = None,
        target: float | None = None,
        yearly_growth: float | None = None,
        assume: Mapping[str, float | str] | None = None,
    ) -> WinterPlan:
        """Plan the coming winter. What the project has saved stands for whatever is not given.

        Args:
            weeks: How far ahead, up to 52: by default to the end of the coming winter.
            like: Past winters to replay, by the year in which they began. "2023,+2,+20%" is two weeks later and larger.
            scenarios, capacity, assume: As for `forecast`. The scenarios are the schemes of the bridge.
            group: One group alone, with a mild and a severe winter of its own.
            target: How full the beds are meant to be, in percent: by default the capacity's percent, or 100.
            yearly_growth: Of patients who have no virus, in percent: 2 by default.

        Returns:
            The plan.

        Example:
            >>> plan = fit.winter(capacity={"hospital": 400}, target=92)
        """
        answer = ask(
            self._saved,
            group=group,
            scenarios=_listed(scenarios),
            capacity=None if capacity is None else list(capacity.items()),
            assume=assume,
        )
        like = [like] if isinstance(like, int | str) else like
        return WinterPlan(workflow.WinterPlan(ask_of_winter(answer, like, target, yearly_growth), weeks))

    def backtest(self, *, jobs: int | None = None, group: str | None = None) -> pd.DataFrame:
        """Fit again at past dates, and score those forecasts and simple methods' against what happened.

        Args:
            jobs: The cores to use: all by default.
            group: One group alone: by default the whole project.

        Returns:
            A row of scores for each method, series and horizon.

        Example:
            >>> scores = fit.backtest()  # doctest: +SKIP
        """
        return backtest(self._saved.of(group).checked, Workers(jobs)).summary().copy()

    def save(self, path: FilePath) -> None:
        """Write the project, for `aced.load`, the commands and the dashboard.

        Args:
            path: The .aced file to write.

        Example:
            >>> fit.save("copy.aced")
        """
        save_project(self._project, path)


def read(
    data: Data, *, site: str | Sequence[str] = (), columns: Mapping[str, str] | None = None, group: str | None = None
) -> pd.DataFrame:
    """Read counts as they are, and check them.

    Args:
        data: A DataFrame, a path, or a list of them.
        site: One of many sites; several, or "all", are added up.
        columns: Headers by series, such as {"icu": "ITU patients"}, where ACED cannot tell.
        group: One of several groups of patients, such as "flu".

    Returns:
        The daily table. `attrs["findings"]` says what was found in it, and what was done.

    Example:
        >>> table = aced.read("sample_data/synthetic_region.csv")
    """
    counts = read_data(data, _reading(site, columns, group or ()))
    table = counts.table.copy()
    table.attrs = {"site": counts.site, "findings": [finding.text for finding in counts.findings]}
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
    quick: bool = False,
    groups: str | Sequence[str] = (),
    disease: str | None = None,
    season: str | None = None,
    country: str | None = None,
    roles: Mapping[str, str] | None = None,
) -> Fit:
    """Learn stays and outcomes from a DataFrame, a file or several files of counts. It takes a few seconds.

    Args:
        data, site, columns: As for `aced.read`.
        deaths_outside_hospital: Whether the deaths include those outside hospital.
        until: Use nothing after this day.
        window: The days to fit: by default the last 62.
        prior: A preset's name, a prior file, an earlier fit to widen, a file of patient records, or "records" for
            those that the data are.
        method: "smc", or "mcmc" for the procedure of Visani et al. 2021 (arXiv 2105.00773).
        seed: One seed gives one result.
        jobs: The cores to use: all by default.
        quick: The assumptions and anchoring, without learning the stays.
        groups: The groups of patients to keep, such as ["flu", "all"]: by default as many as do not overlap.
        disease: What a table of one group counts: "flu", "covid", "rsv", "all" or "other".
        season: When winter is: "north", "south" or "none". By default as in the country.
        country: Where the site is, such as "Chile" or "CL", which sets its winter, holidays and starting currency.
            By default as the publisher or the site's name tells.
        roles: By group, "wave", "steady" or "total": by default as the group's name, or else its counts, suggest.

    Returns:
        The fit, from which to forecast.

    Example:
        >>> small = aced.fit("sample_data/synthetic_small_hospital.csv", window=42)
    """
    with validating("aced.fit"):
        settings = FitSettings.model_validate(given(until=until, window=window, method=method, seed=seed, quick=quick))
    about = given(disease=disease, season=season, country=country, deaths_outside_hospital=deaths_outside_hospital)
    counts = read_groups(data, _reading(site, columns, groups, roles=dict(roles or {}), **about))
    project = with_prior(Project.start(*counts, settings=settings), prior_given(prior))
    return Fit(fit_project(project, Workers(jobs)))


def load(path: FilePath) -> Fit:
    """Open a fitted project.

    Args:
        path: A .aced file.

    Returns:
        Its fit, with the capacity and scenarios that were saved.

    Example:
        >>> fit = aced.load("sample_data/synthetic_region.aced")
    """
    return Fit(open_fitted(path))


def _by_group(given: Any) -> dict[str | None, Any]:
    return dict(given) if isinstance(given, Mapping) else {} if given is None else {None: given}


def _listed(scenarios: Any) -> Sequence[ScenarioGiven] | None:
    return [scenarios] if isinstance(scenarios, str | os.PathLike | Mapping) else scenarios


def _reading(
    site: str | Sequence[str], columns: Mapping[str, str] | None, groups: str | Sequence[str], **choices: object
) -> Reading:
    sites, names = (((each,) if isinstance(each, str) else tuple(each)) for each in (site, groups))
    return Reading().changed(sites=sites, columns=dict(columns or {}), groups=names, **choices)
