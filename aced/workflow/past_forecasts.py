"""What ACED and each simple method forecast from one past date."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from aced.counts.counts import Counts
from aced.counts.daily import carried_on, daily_counts
from aced.counts.reports import WEEK, Reports, comes_weekly
from aced.evaluation import baselines
from aced.evaluation.baselines import autoregressive_poisson
from aced.evaluation.outcomes import periods_of, what_happened
from aced.evaluation.record import KEYS, QUANTILES, UNUSED, PastAdvice
from aced.intervals import HUB_QUANTILES, quantiles_of
from aced.model.prior_density import sample_prior
from aced.series import BEDS, EXITS
from aced.workflow import CONFIDENCE, Answer, GroupFit, Outlook, Paths, fit_project

FEWEST_COUNTS = 4
PRIOR_DRAWS = 400
UNTOLD_DAYS = 3  # at the very end of a file


@dataclass(frozen=True)
class _Reported:
    """How a series is reported, which is how it must be forecast."""

    counts: np.ndarray  # up to the origin, a week's mean at mid-week
    period: int  # the days that a figure covers
    days_ahead: np.ndarray  # those on which a figure is due

    def of_draws(self, daily: np.ndarray) -> np.ndarray:
        if self.period > 1:
            daily = np.array([daily[day - self.period : day].mean(axis=0) for day in self.days_ahead]).round(2)
            return quantiles_of(daily, HUB_QUANTILES)
        return quantiles_of(daily[self.days_ahead - 1], HUB_QUANTILES)

    def of_quantiles(self, daily: np.ndarray) -> np.ndarray:
        return daily[self.days_ahead - 1 - self.period // 2]


def forecasts_from(answer: Answer, later: Sequence[Counts], origin: pd.Timestamp, days: int) -> pd.DataFrame:
    """KEYS and QUANTILES for the `days` after `origin`, the last day of the data. `later` give only admissions."""
    uncounted = (origin - answer.last_day).days  # the last days may have had nothing to publish yet
    tables = [
        pd.DataFrame(quantiles.astype(float), columns=QUANTILES).assign(
            origin=origin, method=method, admissions=mode, series=series, days_ahead=days_ahead - uncounted
        )
        for method, mode, series, days_ahead, quantiles in _every_method(answer, later, uncounted + days)
    ]
    rows = pd.concat(tables) if tables else pd.DataFrame(columns=KEYS + QUANTILES)
    return rows.loc[rows["days_ahead"] > 0, KEYS + QUANTILES].reset_index(drop=True)


def advice_from(answer: Answer, happened: pd.DataFrame) -> Iterator[PastAdvice]:
    """For each kind of bed that was counted on most of the days, or weeks, ahead."""
    paths = answer.paths
    for series, reported in _reported(answer, len(paths.dates)).items():
        counted = happened.reindex(index=paths.dates[reported.days_ahead - 1], columns=[series])[series].to_numpy()
        if series not in BEDS or (is_counted := ~np.isnan(counted)).mean() < 0.7:
            continue
        days, counted = reported.days_ahead[is_counted], counted[is_counted]
        draws = np.array([paths.of(series)[day - reported.period : day].mean(axis=0) for day in days])
        told = {"enough": quantiles_of(draws.max(axis=0), [CONFIDENCE])[0], "busiest": counted.max()}
        if risk := answer.risk(series):
            beds = answer.beds_on(risk.capacity).to_numpy()[days - 1]
            told |= {"chance": (draws > beds[:, None]).any(axis=0).mean(), "was_passed": bool((counted > beds).any())}
        yield PastAdvice.model_validate({"origin": answer.last_day.date(), "series": series} | told)


def both_ways(answer: Answer, later: Sequence[Counts], days: int) -> dict[str, Paths]:
    """The forecast in each of MODES. There is no "given" where the admissions ahead were not counted."""
    answer, by_group = answer.asking(outlook=Outlook(days=days)), {each.group: each for each in later}
    forecasts = {"unknown": answer.paths}
    told = [replace(each, counts=by_group[each.group]) for each in answer.fits]
    if told and all(len(each.history.followed) >= (answer.until - each.window.end).days - UNTOLD_DAYS for each in told):
        told = [replace(each, counts=_admitting_until(each.counts, answer.until)) for each in told]
        actual = answer.request.outlook.with_admissions(kind="actual")
        forecasts["given"] = _with_fits(answer, told).asking(outlook=actual).paths
    return forecasts


def _with_fits(answer: Answer, fits: Sequence[GroupFit]) -> Answer:
    project = replace(answer.project, site_fit=replace(answer.site, fits=tuple(fits)))
    return Answer.to(project).asking(model_only=answer.request.model_only)


def _admitting_until(counts: Counts, last_day: pd.Timestamp) -> Counts:
    """The file's last few admissions may not be in yet, and are carried on from those before."""
    reports = counts.reports.with_estimates()
    admitted = pd.Series(
        daily_counts(reports.values["admissions"].to_numpy(float), reports.spans["admissions"].to_numpy()),
        reports.values.index,
    )
    known = admitted.loc[: admitted.last_valid_index()]
    if (lacking := (last_day - known.index[-1]).days) <= 0:
        return counts
    days = pd.date_range(known.index[0], last_day, name="date", unit="us")
    table = pd.DataFrame({"admissions": np.r_[known, carried_on(known.to_numpy(), lacking).round()]}, days)
    return replace(counts, checked_reports=Reports.of_days(table))


def _every_method(
    answer: Answer, later: Sequence[Counts], days: int
) -> Iterator[tuple[str, str, str, np.ndarray, np.ndarray]]:
    ours, settings = {"aced": both_ways(answer, later, days)}, answer.site.settings
    if answer.fits and not settings.quick:
        quick = replace(answer.project, settings=settings.model_copy(update={"quick": True}))
        ours["quick"] = both_ways(Answer.to(fit_project(quick)), later, days)
    alone = answer.lead if len(answer.groups) == 1 else None
    if alone and alone.window.measures("admissions"):
        assumed = replace(alone, posterior=sample_prior(alone.prior, PRIOR_DRAWS, alone.rng("prior alone")))
        ours["prior"] = both_ways(_with_fits(answer, [assumed]).asking(model_only=True), later, days)

    for series, reported in _reported(answer, days).items():
        counts, rng, due = reported.counts, answer.site.rng(f"baselines of {series}"), reported.days_ahead
        yield "no_change", UNUSED, series, due, reported.of_quantiles(baselines.no_change(counts, days))
        yield "median", UNUSED, series, due, reported.of_quantiles(baselines.window_median(counts, days))
        yield "line", UNUSED, series, due, reported.of_quantiles(baselines.regression_on_day(counts, days, rng))
        yield "autoregressive", UNUSED, series, due, reported.of_quantiles(autoregressive_poisson(counts, days, rng))
        for mode in ours["aced"] if series != "admissions" else ["unknown"]:
            for method in (method for method in ours if series != "admissions" or method == "aced"):
                yield method, mode, series, due, reported.of_draws(ours[method][mode].of(series))
            if alone and "prior" in ours and series != "admissions":
                admitted = alone.window.known["admissions"].dropna().to_numpy(float)
                line = baselines.regression_on_admissions(counts, admitted, ours["aced"][mode].of("admissions"), rng)
                yield "line_and_admissions", mode, series, due, reported.of_quantiles(line)


def _reported(answer: Answer, days: int) -> dict[str, _Reported]:
    """The series that were counted often enough before the origin to be forecast."""
    site = answer.site
    dates = pd.date_range(site.first_day, site.last_day)
    history, periods = what_happened(site.given).reindex(dates), periods_of(site.given[0].reports)
    found = {}
    for series in ("admissions", *BEDS, *EXITS):
        if series not in history or series not in answer.observed.series or history[series].count() < FEWEST_COUNTS:
            continue
        period, counted, due = periods.get(series, 1), history[series].notna().to_numpy(int), np.arange(1, days + 1)
        if comes_weekly(counted):
            due = due[((due + counted[::-1].argmax()) % WEEK == 0) & (due >= period)]
        if len(due):
            found[series] = _Reported(history[series].shift(-(period // 2)).to_numpy(float), period, due)
    return found
