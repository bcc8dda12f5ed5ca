"""All other patients: steady, but for the calendar and for giving way to the waves."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from aced.admissions.choice import FutureAdmissions
from aced.admissions.steady import ARRIVALS, Steady
from aced.counts.counts import Counts
from aced.counts.implied import with_implied_series
from aced.errors import InputError
from aced.forecast.pathway import Pathway
from aced.forecast.schedule import Turnover
from aced.forecast.site_fit import SiteFit
from aced.memo import kept
from aced.paths import TRACKS, series_of
from aced.series import CENSUS, EXITS

# Across US states in 2024/25, each further patient with a virus added about half a patient to the beds in use.
GIVING_WAY = 0.5
DAYS_FOR_THE_STAY = 56


class OtherPatients:
    def __init__(self, site: SiteFit, total: Counts, series: Sequence[str], pathways: Sequence[Pathway]) -> None:
        """`series` are those that the total counts."""
        self.site, self.total, self.pathways = site, total, pathways
        whole = "hospital" if "hospital" in series else "ward"
        self.modelled = [name for name in ("admissions", whole, "icu", "ventilator", *EXITS) if name in series]

    def paths(self, dates: pd.DatetimeIndex, waves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(series, day, draw) as in `Paths`, and (day, draw) of those put off, given all waves' paths added up."""
        paths, gave_way = {}, {}
        for series, undisturbed in self._undisturbed(dates[0], dates[-1]).items():
            gave_way[series] = np.minimum(giving_way(series) * series_of(waves, series), undisturbed)
            paths[series] = np.rint(undisturbed - gave_way[series])
        ventilator = paths.get("ventilator", 0)
        icu = np.maximum(paths.get("icu", 0), ventilator)
        ward = np.maximum(paths["hospital"] - icu, 0) if "hospital" in paths else paths.get("ward", 0)
        flows = {name: paths[name] for name in ("admissions", *EXITS) if name in paths}
        values = np.zeros((len(TRACKS), len(dates), self.site.draws))
        for name, counts in (
            flows | {"ward": ward, "icu_off_vent": icu - ventilator, "ventilator": ventilator}
        ).items():
            values[TRACKS.index(name)] = counts
        return values, next((gave_way[name] for name in CENSUS if name in gave_way), np.zeros_like(values[0]))

    def changed(self, values: np.ndarray, turnovers: Sequence[Turnover]) -> np.ndarray:
        """Under changes to their admissions or stays. Each day, the same share of them goes home."""
        values = values.copy()
        for change in turnovers:
            if (stay := change.stay_days or self.usual_stay) is None:
                raise InputError(
                    "The data do not say how long other patients stay, so give their mean stay (stay_days)."
                )
            size = (change.percent or 0) / 100 if change.days is None else change.days / stay
            factors, unchanged = np.maximum(1 + size * change.strength, 0), np.ones_like(change.strength)
            arriving, lengths = (unchanged, factors) if change.of == "stays" else (factors, unchanged)
            in_bed, course = 1.0, []
            for rate, length in zip(arriving, np.maximum(stay * lengths, 1), strict=True):
                in_bed += rate / stay - in_bed / length
                course.append(in_bed)
            share_of_beds = (change.share or 100) / 100
            for stage in change.stages:
                values[TRACKS.index(stage)] *= 1 + share_of_beds * (np.array(course)[:, None] - 1)
            share_of_admissions = min(share_of_beds * (self.usual_stay or stay) / stay, 1)
            values[TRACKS.index("admissions")] *= 1 + share_of_admissions * (arriving[:, None] - 1)
        return np.rint(values)

    @cached_property
    def usual_stay(self) -> float | None:
        """Bed-days for each admission, where the data count both."""
        if not {"admissions", "hospital"} <= set(self.modelled):
            return None
        first = self.site.last_day - pd.Timedelta(days=DAYS_FOR_THE_STAY)
        beds, admitted = (self._past(name, put_back=False)[first:].mean() for name in ("hospital", "admissions"))
        return max(float(beds / admitted), 1) if admitted > 0 else None

    @kept
    def _undisturbed(self, first_day: pd.Timestamp, last_day: pd.Timestamp) -> dict[str, np.ndarray]:
        """By series, (day, draw): other patients if none gave way."""
        site, drawn = self.site, {}
        ahead = pd.date_range(site.last_day, last_day)[1:]
        for series in self.modelled:
            past, period = self._past(series), self.total.period_of(series)
            model, rng = Steady() if series in CENSUS else ARRIVALS, site.rng(f"other patients' {series}")
            future = model.draw(past, period, ahead, self.total.country, site.draws, rng)
            before = _on_every_day(past, period, pd.date_range(first_day, site.last_day))
            drawn[series] = np.vstack([np.repeat(before[:, None], site.draws, axis=1), future])
        return drawn

    def _past(self, series: str, put_back: bool = True) -> pd.Series:
        """The total less the named groups, with those who gave way put back. Flows are by the day."""
        period = self.total.period_of(series)
        counts = with_implied_series(self.total.reports.per_day)[series].dropna()
        dates = pd.date_range(counts.index[0] - pd.Timedelta(days=period), counts.index[-1])
        for pathway in self.pathways:
            named = pd.Series(_course(pathway, series, dates), dates).rolling(period).mean()[counts.index]
            counts = counts - named * (1 - giving_way(series) if put_back and pathway.fit.is_wave else 1)
        return counts.clip(lower=0)


def giving_way(series: str) -> float:
    return GIVING_WAY if series in CENSUS else 0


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
