"""The public Python interface: a thin face over the workflow that the pages and the commands use."""

import os
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from aced import workflow
from aced.charts import style
from aced.charts.forecast import forecast_chart
from aced.charts.what_if import scenarios_chart
from aced.counts.choices import Reading
from aced.errors import InputError, given, validating
from aced.files import write_atomically
from aced.reading.source import Data
from aced.report import exports, notices, outlook, winter, winter_tables
from aced.report.briefing import briefing, winter_page
from aced.report.stays import summary
from aced.series import CENSUS
from aced.workflow import (
    BASELINE,
    NO_CHANGE,
    Answer,
    FitSettings,
    Project,
    Workers,
    fit_project,
    open_fitted,
    save_project,
)
from aced.workflow.asking import ScenarioGiven, ask, ask_of_winter, winter_like
from aced.workflow.backtest import backtest
from aced.workflow.reading import prior_given, read_data, read_groups, with_prior

FilePath = str | os.PathLike[str]
DEMANDS = {"demand": "hospital", "icu_demand": "icu"}


class Forecast:
    """The baseline and any scenarios. Printing it gives the headline and any warnings.

    Example:
        >>> forecast = fit.forecast(days=14, capacity={"icu": 120})
    """

    def __init__(self, answer: Answer) -> None:
        self._answer = answer
        answer.side_by_side()  # so that a scenario that cannot be run is refused here

    def __repr__(self) -> str:
        answer = self._answer
        told = [outlook.headline(answer), outlook.if_growth_continues(answer), *notices.warnings(answer)]
        return " ".join([f"{outlook.provenance(answer)}:", *filter(None, told), *notices.cautions(answer)])

    def _of(self, group: str | None) -> Answer:
        return self._answer if group is None else self._answer.of(group)

    def table(self, *, weekly: bool = False, group: str | None = None) -> pd.DataFrame:
        """Every series, as `aced forecast` writes it.

        Args:
            weekly: A row for each seven days after the data, dated by the last: flows summed, censuses averaged.
            group: One group, such as "flu" or "others". By default, all together.

        Returns:
            A row for each scenario, series and date, with the mean and the quantiles q0.01 to q0.99.

        Example:
            >>> table = fit.forecast().table().query("series == 'icu'")
        """
        return exports.forecast_table(self._of(group), weekly=weekly)

    def paths(self, series: str = "hospital", scenario: str = BASELINE, group: str | None = None) -> pd.DataFrame:
        """The draws themselves, for any question that quantiles cannot answer.

        Args:
            series: Such as "admissions", "hospital" or "icu". Beds count the patients in them, whom a full hospital
                limits. "demand" and "icu_demand" also count those who wait or are put off.
            scenario: A scenario's name. Draws are paired between scenarios, so they can be subtracted.
            group: One group. By default, all together; the groups add up to that, draw by draw.

        Returns:
            A row a date and a column a draw.

        Example:
            >>> busiest_day = fit.forecast().paths("icu").idxmax()
        """
        by_name = {each.scenario.name: each for each in self._of(group).side_by_side()}
        result = by_name[_one_of(scenario, by_name, "scenario")]
        known = [*result.observed.series, *(name for name, beds in DEMANDS.items() if beds in result.observed.series)]
        paths = result.course
        draws = (
            (paths.demand or paths).of(DEMANDS[series])
            if _one_of(series, known, "series") in DEMANDS
            else paths.of(series)
        )
        return pd.DataFrame(draws, paths.dates).rename_axis(columns="draw")

    def capacity(self) -> pd.DataFrame:
        """The risk of passing each capacity.

        Returns:
            A row for each scenario and capacity: the chance of passing it, when, for how long and by how much.

        Example:
            >>> chance = fit.forecast(capacity={"icu": 120}).capacity()["chance"]
        """
        return exports.risk_table(self._answer)

    def steps(self) -> pd.DataFrame:
        """Which steps of escalation to open, and when.

        Returns:
            A row for each scenario, step and week: the chance that the step is needed, with the advice and its dates.

        Example:
            >>> ward = {"name": "Ward 9", "series": "icu", "beds": 8, "notice_days": 3}
            >>> advice = fit.forecast(capacity={"icu": 120}, steps=[ward]).steps()
        """
        return exports.steps_table(self._answer)

    def figures(self) -> pd.DataFrame:
        """The main figures, as the pages and the briefing give them.

        Returns:
            A row for each scenario, kind of bed and figure, with its value and, for an estimate, its 90% range.

        Example:
            >>> busiest = fit.forecast().figures().query("figure == 'busiest_day'")
        """
        return exports.figures_table(self._answer)

    def figure(self, series: str | None = None) -> go.Figure:
        """Draw the bands of one series, or with scenarios their middle estimates side by side.

        Args:
            series: By default, the one that the headline is about.

        Returns:
            A Plotly figure.

        Example:
            >>> figure = fit.forecast().figure("icu")
        """
        answer = self._answer
        series = _one_of(series or answer.lead_series, answer.observed.series, "series")
        chart = (scenarios_chart if answer.scenarios else forecast_chart)(answer, series)
        title = style.text(outlook.provenance(answer))
        return go.Figure(chart.to_dict()).update_layout(title=title, margin={"t": 50}, template="plotly_white")

    def save_briefing(self, path: FilePath) -> None:
        """Write the HTML briefing. Its forecast is always the anchored one.

        Args:
            path: The file to write.

        Example:
            >>> fit.forecast().save_briefing("briefing.html")
        """
        write_atomically(path, briefing(self._answer.asking(model_only=False)))


class WinterPlan:
    """The beds that each month needs in several winters. Printing it gives the headline and any warnings.

    Example:
        >>> plan = fit.winter(capacity={"hospital": 400})
    """

    def __init__(self, plan: workflow.WinterPlan) -> None:
        self._plan = plan
        for scheme in plan.answer.request.scenarios:
            plan.require_usable(scheme)
        self._winters = {each.key: each for each in plan.winters}

    def __repr__(self) -> str:
        plan, series = self._plan, next(iter(self._plan.beds))
        told = [winter.headline(plan, series), *notices.warnings(plan.answer), *winter.cautions(plan, series)]
        return " ".join([f"{outlook.provenance(plan.answer)}:", *told])

    def table(self) -> pd.DataFrame:
        """Each winter's peak, as `aced winter --out` writes it.

        Returns:
            A row for each scenario, winter and kind of bed: the patients on the busiest day, when that is, the beds
            that are enough, and those to add.

        Example:
            >>> peaks = fit.winter().table()
        """
        return winter_tables.winter_figures(self._plan)

    def bridge(self) -> pd.DataFrame:
        """From the beds needed to what is left, as `aced winter --bridge` writes it.

        Returns:
            The columns winter, series, month, item and beds. The items are needed, open, gap, each scenario by its
            name, and left. The gap less the scenarios is what is left, and a figure below 0 is beds to spare.

        Example:
            >>> left = fit.winter(capacity={"hospital": 400}).bridge().query("item == 'left'")
        """
        return winter_tables.bridge_figures(self._plan)

    def costs(self) -> pd.DataFrame:
        """The staff and money that the scenarios take, in any winter.

        Returns:
            A row for each scenario and month: beds opened, nurses on each shift, whole-time posts and cost.

        Example:
            >>> ward = {"name": "Ward 9", "change": [{"what": "beds", "beds": 28}]}
            >>> cost = fit.winter(scenarios=[ward]).costs()["cost"].sum()
        """
        return winter_tables.cost_figures(self._plan)

    def paths(
        self,
        series: str = "hospital",
        winter: str | int = "typical",
        scenario: str = BASELINE,
        group: str | None = None,
    ) -> pd.DataFrame:
        """The patients who need a bed, whether or not there is one.

        Args:
            series: A kind of bed, such as "hospital" or "icu".
            winter: "mild", "typical", "severe", "early", "late", or one of `like`.
            scenario: A scenario's name. It is run alone and in full, however likely it is.
            group: One group's part of this winter. The groups add up to all patients, draw by draw.

        Returns:
            A row for each day after the data, and a column a draw. Draws differ only in how single days scatter.

        Example:
            >>> busiest = fit.winter().paths("icu", winter="severe").max().median()
        """
        plan, answer = self._plan, self._plan.answer
        scenarios = {each.name: each for each in (NO_CHANGE, *answer.request.scenarios)}
        key = winter_like(winter).key if str(winter)[:1].isdigit() else str(winter)
        kinds = [kind for kind in CENSUS if kind in answer.observed.series]
        draws = plan.paths(
            _one_of(DEMANDS.get(series, series), kinds, "kind of bed"),
            self._winters[_one_of(key, self._winters, "winter of this plan")],
            scenarios[_one_of(scenario, scenarios, "scenario")],
            None if group is None else answer.site.one_of_several(group),
        )
        return pd.DataFrame(draws.astype(float), plan.dates).rename_axis(columns="draw")

    def save_page(self, path: FilePath) -> None:
        """Write the plan as one HTML page, to print or send.

        Args:
            path: The file to write.

        Example:
            >>> fit.winter().save_page("winter.html")
        """
        write_atomically(path, winter_page(self._plan))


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
        season: Whose calendar applies: "north", "south" or "none".
        country: Whose public holidays apply, such as "US".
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


def _one_of(name: str, known: Collection[str], kind: str) -> str:
    if name not in known:
        raise InputError(f'"{name}" is not a {kind}. Use one of {", ".join(known)}.')
    return name


def _reading(
    site: str | Sequence[str], columns: Mapping[str, str] | None, groups: str | Sequence[str], **choices: object
) -> Reading:
    sites, names = (((each,) if isinstance(each, str) else tuple(each)) for each in (site, groups))
    return Reading().changed(sites=sites, columns=dict(columns or {}), groups=names, **choices)
