"""Every site's future admissions, without a fit."""

import zlib
from collections.abc import Mapping

import numpy as np
import pandas as pd

from aced.admissions.choice import FutureAdmissions, future_admissions
from aced.admissions.history import History
from aced.counts.counts import Counts
from aced.errors import InputError
from aced.inference.history import history_of
from aced.intervals import HUB_COLUMNS, HUB_QUANTILES, quantiles_of
from aced.phrases import name_day, quote
from aced.report.hub import locations_of, quantile_rows, reference_date, target_of

DRAWS = 1000
MOST_DAYS_BEHIND = 42  # a site that stopped reporting earlier than this is not forecast


class SiteForecasts:
    """Days count from the file's last date. A site whose counts end before it is forecast through to there."""

    def __init__(self, sites: Mapping[str, Counts | InputError], choice: FutureAdmissions, seed: int = 0) -> None:
        self.choice, self.seed = choice, seed
        self.left_out = {site: str(fault) for site, fault in sites.items() if isinstance(fault, InputError)}
        read = {site: counts for site, counts in sites.items() if isinstance(counts, Counts)}
        self.last_day = max((counts.last_day for counts in read.values()), default=pd.Timestamp.min)
        self.histories: dict[str, History] = {}
        for site, counts in read.items():
            try:
                self.histories[site] = self._history(counts)
            except InputError as fault:
                self.left_out[site] = str(fault)
        if not self.histories:
            raise InputError(next(iter(self.left_out.values())))

    def table(self, days: int, weekly: bool) -> pd.DataFrame:
        """A row for each site and day, or each seven days: the mean, and the forecast hubs' 23 quantiles."""
        dates = self._dates(days, weekly)
        totals = np.concatenate([self._summary(self._totals(site, dates, weekly)) for site in self.histories])
        keys = pd.DataFrame({"site": np.repeat(list(self.histories), len(dates))})
        keys = keys.assign(date=np.tile(dates, len(self.histories)), mean=totals[:, 0].round(3))
        return keys.join(pd.DataFrame(totals[:, 1:].astype(np.int64), columns=HUB_COLUMNS))

    def submission(self, days: int, weekly: bool) -> pd.DataFrame:
        """By the week, as many horizons from 0 as `days` has weeks, after the week that has begun if that is -1."""
        dates, first = self._dates(days, weekly), next(iter(self.histories.values()))
        if weekly:
            dates = pd.date_range(
                reference_date(self.last_day) - pd.Timedelta(weeks=1), periods=len(dates) + 1, freq="7D"
            )
            dates = dates[dates > self.last_day]
        target, locations = target_of("admissions", weekly, first.disease), locations_of(self.histories, first.country)
        for site in self.histories.keys() - locations.keys():
            self.left_out[site] = f"{quote([site])} is not a location of the US hubs."
        return pd.concat(
            quantile_rows(self._totals(site, dates, weekly), dates, self.last_day, target, location, weekly)
            for site, location in locations.items()
        )

    def _history(self, counts: Counts) -> History:
        history = history_of(counts)
        if (self.last_day - history.origin).days > MOST_DAYS_BEHIND:
            raise InputError(f"{counts.site}: its admissions end on {name_day(history.origin)}, too long ago.")
        return history

    def _dates(self, days: int, weekly: bool) -> pd.DatetimeIndex:
        step = 7 if weekly else 1
        if days < step:
            raise InputError("The forecast holds no whole week. Forecast 7 days or more (--days).")
        return pd.DatetimeIndex(self.last_day + pd.to_timedelta(np.arange(step, days + 1, step), "D"))

    def _totals(self, site: str, dates: pd.DatetimeIndex, weekly: bool) -> np.ndarray:
        """(date, draw), of the day or the week that ends on each date."""
        history = self.histories[site]
        rng = np.random.default_rng([self.seed, zlib.crc32(site.encode("utf-8", "replace"))])
        ahead = future_admissions(history, self.choice, (dates[-1] - history.origin).days, DRAWS, rng)
        reported = np.resize(history.daily["admissions"].to_numpy(float)[::-1], 7)[::-1]
        paths = np.vstack([np.repeat(reported[:, None], DRAWS, axis=1), ahead])
        ends = np.asarray((dates - history.origin).days) + len(reported) - 1
        return np.sum([paths[ends - back] for back in range(7 if weekly else 1)], axis=0)

    @staticmethod
    def _summary(draws: np.ndarray) -> np.ndarray:
        return np.column_stack([draws.mean(axis=1), quantiles_of(draws, HUB_QUANTILES).round()])
