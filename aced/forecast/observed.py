"""What was counted of one group of patients, or of all together: what a forecast continues."""

from dataclasses import dataclass

import pandas as pd

from aced.counts.counts import Counts
from aced.counts.implied import with_implied_series
from aced.counts.reporting import at_usual_reporting
from aced.forecast.site_fit import RECENT_DAYS, SiteFit
from aced.series import OTHERS, SERIES


@dataclass(frozen=True, eq=False)
class Observed:
    table: pd.DataFrame  # as in `Reports.per_day`, with held-out days and implied censuses
    latest: dict[str, tuple[pd.Timestamp, float]]  # the last count of each series in use, with its date
    series: tuple[str, ...]  # those that can be forecast
    measured: tuple[str, ...]  # those of them that the data count. The rest come from assumptions
    periods: dict[str, int]  # the days that each count covers

    def of(self, series: str) -> pd.Series:
        return self.table.reindex(columns=[series])[series]

    def total_to(self, end: pd.Timestamp, series: str, days: int = 7) -> float | None:
        """A flow's total over the days up to `end`, if all of them were counted."""
        per_day = self.of(series).reindex(pd.date_range(end=end, periods=1 if self.periods[series] == days else days))
        return None if per_day.isna().any() else float(per_day.mean() * days)


def observed_at(site: SiteFit, group: str | None) -> Observed:
    fits = [fit for fit in site.fits if group in (None, fit.group)]
    if site.total and group in (None, OTHERS):
        counts, table = site.total, _of_the_total(site, site.total, less_the_fitted=group == OTHERS)
        # Other patients have no pathway, so of them only what is counted can be forecast.
        recent = with_implied_series(counts.reported.loc[site.last_day - pd.Timedelta(days=RECENT_DAYS) :])
        series = measured = tuple(name for name in SERIES if name in recent)
    else:
        counts, table = fits[0].counts, sum((fit.observed for fit in fits[1:]), fits[0].observed)
        series, measured = SERIES, tuple(name for name in SERIES if all(fit.window.measures(name) for fit in fits))
    table = table.dropna(axis=1, how="all")
    in_use = table.loc[min([site.first_day, *(fit.window.start for fit in fits)]) : site.last_day]
    counted = {name: in_use[name].dropna() for name in in_use.columns}
    latest = {name: (each.index[-1], float(each.iloc[-1])) for name, each in counted.items() if len(each)}
    return Observed(table, latest, series, measured, {name: counts.period_of(name) for name in SERIES})


def _of_the_total(site: SiteFit, total: Counts, less_the_fitted: bool) -> pd.DataFrame:
    given = site.given_total or total
    if given.last_day > site.last_day:
        given = at_usual_reporting(given, given, total.last_day)
    held_out = given.reports.per_day[given.reported.index > site.last_day]
    table = with_implied_series(pd.concat([total.reports.per_day, held_out]))
    for fit in site.fits if less_the_fitted else ():
        table = table - fit.observed.reindex_like(table)
    return table.clip(lower=0)
