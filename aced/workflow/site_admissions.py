"""Every site's future admissions, without a fit."""

import zlib

import numpy as np
import pandas as pd

from aced.admissions.choice import FutureAdmissions, Projection, future_admissions
from aced.admissions.history import History
from aced.counts.counts import Counts
from aced.errors import InputError, validating
from aced.inference.history import history_of
from aced.intervals import HUB_COLUMNS, HUB_QUANTILES, quantiles_of
from aced.notice import Notice
from aced.phrases import name_day, quote
from aced.reading.read import OpenData
from aced.workflow import hub

DRAWS = 1000
MOST_DAYS_BEHIND = 42  # a site that stopped reporting earlier than this is not forecast


class SiteForecasts:
    """Days count from the file's last date. A site whose counts end before it is forecast through to there."""

    def __init__(self, opened: OpenData, ceiling: float | None = None, seed: int = 0) -> None:
        with validating("--ceiling"):
            self.choice = FutureAdmissions(ceiling=ceiling)
        self.seed, sites = seed, opened.admissions_by_site()
        self.left_out = {site: str(fault) for site, fault in sites.items() if isinstance(fault, InputError)}
        self.counts = {site: counts for site, counts in sites.items() if isinstance(counts, Counts)}
        self.last_day = max((counts.last_day for counts in self.counts.values()), default=pd.Timestamp.min)
        self.histories: dict[str, History] = {}
        for site, counts in self.counts.items():
            try:
                self.histories[site] = self._history(counts)
            except InputError as fault:
                self.left_out[site] = str(fault)
        if not self.histories:
            raise InputError(next(iter(self.left_out.values())))

    def table(self, days: int, weekly: bool) -> pd.DataFrame:
        """A row for each site and day, or each seven days: the mean, and the forecast hubs' 23 quantiles."""
        step, tables = 7 if weekly else 1, []
        if days < step:
            raise InputError("The forecast holds no whole week. Forecast 7 days or more (--days).")
        dates = self.last_day + pd.to_timedelta(np.arange(step, days + 1, step), "D")
        for site in self.histories:
            daily = self._days(site, days - days % step)
            totals = np.sum([daily.loc[dates - pd.Timedelta(days=back)] for back in range(step)], axis=0)
            quantiles = pd.DataFrame(quantiles_of(totals, HUB_QUANTILES).round().astype(np.int64), columns=HUB_COLUMNS)
            tables.append(
                pd.DataFrame({"site": site, "date": dates, "mean": totals.mean(axis=1).round(3)}).join(quantiles)
            )
        return pd.concat(tables, ignore_index=True)

    def submission(self, days: int, weekly: bool) -> hub.Submission:
        """US states go by their FIPS codes, without the regions and territories that the US hubs do not take."""
        first = self.counts[next(iter(self.histories))]
        codes, whose = hub.us_locations(self.histories, first.country), hub.patients_of(first)
        for site in self.histories.keys() - codes.keys() if codes else ():
            self.left_out[site] = f"{quote([site])} is not a location of the US hubs."
        days, is_taken = (
            hub.days_to_reach(self.last_day, days) if weekly else days,
            bool(codes) and whose in hub.HUB_VIRUSES,
        )
        locations = codes or {site: site for site in self.histories}
        forecasts = [hub.Draws(code, "admissions", self._days(site, days), whose) for site, code in locations.items()]
        notices = (Notice("not_for_us_hubs"),) if weekly and not is_taken else ()
        return hub.Submission(hub.submission(forecasts, self.last_day, weekly, is_taken), notices)

    def projection(self, site: str, days: int) -> Projection:
        """From the site's own last day to `days` after the file's."""
        history = self.histories[site]
        rng = np.random.default_rng([self.seed, zlib.crc32(site.encode("utf-8", "replace"))])
        return future_admissions(history, self.choice, (self.last_day - history.origin).days + days, DRAWS, rng)

    def _history(self, counts: Counts) -> History:
        history = history_of(counts)
        if (self.last_day - history.origin).days > MOST_DAYS_BEHIND:
            raise InputError(f"{counts.site}: its admissions end on {name_day(history.origin)}, too long ago.")
        return history

    def _days(self, site: str, days: int) -> pd.DataFrame:
        """A row a date and a column a draw, from the last week that was reported."""
        reported = self.histories[site].daily["admissions"].to_numpy(float)
        last_week = np.pad(reported[-7:], (max(7 - len(reported), 0), 0), "wrap")
        paths = np.vstack([np.repeat(last_week[:, None], DRAWS, axis=1), self.projection(site, days).paths])
        return pd.DataFrame(paths, pd.date_range(end=self.last_day + pd.Timedelta(days=days), periods=len(paths)))
