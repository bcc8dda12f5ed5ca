"""All other patients: steady, but for the calendar and for those who come in with a virus instead."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from aced.admissions.choice import FutureAdmissions
from aced.admissions.steady import ARRIVALS, Steady
from aced.counts.calendar import habits_of
from aced.counts.counts import Counts
from aced.counts.implied import with_implied_series
from aced.forecast.pathway import Pathway
from aced.forecast.site_fit import SiteFit
from aced.forecast.walls import Wall
from aced.memo import kept
from aced.paths import TRACKS, series_of
from aced.series import CENSUS, EXITS

DAYS_FOR_THE_STAY = 56


class OtherPatients:
    """As demand: the total's counts are first unbent, where they were made under a wall."""

    def __init__(
        self,
        site: SiteFit,
        total: Counts,
        series: Sequence[str],
        pathways: Sequence[Pathway],
        walls: Mapping[str, Wall],
    ) -> None:
        """`series` are those that the total counts."""
        self.site, self.total, self.pathways, self.walls = site, total, pathways, walls
        whole = "hospital" if "hospital" in series else "ward"
        self.modelled = [name for name in ("admissions", whole, "icu", "ventilator", *EXITS) if name in series]

    def paths(self, dates: pd.DatetimeIndex, waves: np.ndarray, wave_share: float) -> np.ndarray:
        """(series, day, draw) as in `Paths`, given all waves' paths added up."""
        paths = {
            series: np.rint(np.maximum(alone - overlap(series, wave_share) * series_of(waves, series), 0))
            for series, alone in self._without_waves(dates[0], dates[-1], wave_share).items()
        }
        ventilator = paths.get("ventilator", 0)
        icu = np.maximum(paths.get("icu", 0), ventilator)
        ward = np.maximum(paths["hospital"] - icu, 0) if "hospital" in paths else paths.get("ward", 0)
        flows = {name: paths[name] for name in ("admissions", *EXITS) if name in paths}
        values = np.zeros((len(TRACKS), len(dates), self.site.draws))
        for name, counts in (
            flows | {"ward": ward, "icu_off_vent": icu - ventilator, "ventilator": ventilator}
        ).items():
            values[TRACKS.index(name)] = counts
        return values

    @cached_property
    def usual_stay(self) -> float | None:
        """Bed-days for each admission, where the data count both."""
        if not {"admissions", "hospital"} <= set(self.modelled):
            return None
        first = self.site.last_day - pd.Timedelta(days=DAYS_FOR_THE_STAY)
        beds, admitted = (self.past(name, 100)[first:].mean() for name in ("hospital", "admissions"))
        return max(float(beds / admitted), 1) if admitted > 0 else None

    @kept
    def _without_waves(
        self, first_day: pd.Timestamp, last_day: pd.Timestamp, wave_share: float
    ) -> dict[str, np.ndarray]:
        """By series, (day, draw): other patients if there were no waves."""
        site, total, drawn = self.site, self.total, {}
        ahead = pd.date_range(site.last_day, last_day)[1:]
        for series in self.modelled:
            past, period = self.past(series, wave_share), total.period_of(series)
            model, rng = Steady() if series in CENSUS else ARRIVALS, site.rng(f"other patients' {series}")
            habits = habits_of(total.country, series in ("icu", "ventilator"), total.season != "south")
            future = model.draw(past, period, ahead, total.country, habits, site.draws, rng)
            before = _on_every_day(past, period, pd.date_range(first_day, site.last_day))
            drawn[series] = np.vstack([np.repeat(before[:, None], site.draws, axis=1), future])
        return drawn

    def past(self, series: str, wave_share: float, *, as_counted: bool = False) -> pd.Series:
        """The total less the named groups, but for those who would have come anyway. Flows are by the day."""
        period = self.total.period_of(series)
        counts = counts_of(self.total, series)
        counts = self.walls[series].unbent(counts) if series in self.walls and not as_counted else counts
        dates = pd.date_range(counts.index[0] - pd.Timedelta(days=period), counts.index[-1])
        for pathway in self.pathways:
            named = pd.Series(_course(pathway, series, dates), dates).rolling(period).mean()[counts.index]
            counts = counts - named * (1 - overlap(series, wave_share) * pathway.fit.is_wave)
        return counts.clip(lower=0)


def overlap(series: str, wave_share: float) -> float:
    """The share of a wave's patients who take the place of others."""
    return 1 - wave_share / 100 if series in CENSUS else 0


def counts_of(total: Counts, series: str) -> pd.Series:
    return with_implied_series(total.reports.per_day)[series].dropna()


def _course(pathway: Pathway, series: str, dates: pd.DatetimeIndex) -> np.ndarray:
    """A named group on every day: as counted, and from its fit where it was not."""
    fit, period = pathway.fit, pathway.fit.counts.period_of(series)
    counted = fit.observed.reindex(columns=[series]).loc[: fit.last_day, series].dropna()
    if len(counted) and counted.index[-1] >= dates[-1]:
        return _on_every_day(counted, period, dates)
    last_day = max(dates[-1], fit.last_day + pd.Timedelta(days=1))
    mean = pathway.paths(FutureAdmissions(), (), fit.window.start, last_day, False).mean(axis=-1)
    recent = pd.Series(series_of(mean, series), pd.date_range(fit.window.start, last_day))
    earlier = _on_every_day(counted, period, dates) if len(counted) else recent.iloc[0]
    return np.where(dates < fit.window.start, earlier, _on_every_day(recent, 1, dates))


def _on_every_day(counts: pd.Series, period: int, dates: pd.DatetimeIndex) -> np.ndarray:
    middles = (pd.DatetimeIndex(counts.index) - counts.index[0]).days - (period - 1) / 2
    return np.interp((dates - counts.index[0]).days, middles, counts.to_numpy(float))
