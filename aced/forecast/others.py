"""All other patients: steady, but for the calendar and for giving way to the viruses."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aced.admissions.choice import FutureAdmissions
from aced.admissions.steady import ARRIVALS, Steady
from aced.counts.implied import with_implied_series
from aced.errors import InputError
from aced.forecast.hospital import Hospital
from aced.forecast.pathway import group_paths
from aced.forecast.scenario import NO_CHANGE, Change
from aced.inference.posterior import GroupFit, once_per_fit
from aced.paths import TRACKS
from aced.series import CENSUS, EXITS, sum_of_outputs

# Across US states in 2024/25, each further patient with a virus added about half a patient to the beds in use.
GIVING_WAY = 0.5
DAYS_FOR_THE_STAY = 56


@dataclass(frozen=True, eq=False)
class Others:
    values: np.ndarray  # (series, day, draw), as in `Paths`
    put_off: np.ndarray  # (day, draw)


def other_patients(hospital: Hospital, dates: pd.DatetimeIndex, named: dict[GroupFit, np.ndarray]) -> Others:
    """Given the named groups' paths with no change, which a what-if therefore leaves as they are."""
    nobody = np.zeros((len(TRACKS), len(dates), 1))
    viruses = sum((values for fit, values in named.items() if _displaces(fit)), nobody)[1:]
    paths, gave_way = {}, {}
    for series in _modelled(hospital):
        undisturbed = _undisturbed(hospital, dates[0], dates[-1])[series]
        gave_way[series] = np.minimum(_giving_way(series) * _series(viruses, series), undisturbed)
        paths[series] = np.rint(undisturbed - gave_way[series])

    values = np.zeros((len(TRACKS), len(dates), hospital.draws))
    ventilator = paths.get("ventilator", 0)
    icu = np.maximum(paths.get("icu", 0), ventilator)
    ward = np.maximum(paths["hospital"] - icu, 0) if "hospital" in paths else paths.get("ward", 0)
    flows = {name: paths[name] for name in ("admissions", *EXITS) if name in paths}
    for name, counts in (flows | {"ward": ward, "icu_off_vent": icu - ventilator, "ventilator": ventilator}).items():
        values[TRACKS.index(name)] = counts
    beds = next((gave_way[name] for name in CENSUS if name in gave_way), values[0] * 0)
    return Others(values, beds)


def with_changes(hospital: Hospital, values: np.ndarray, changes: list[Change], dates: pd.DatetimeIndex) -> np.ndarray:
    """Other patients under changes to their admissions or stays. Each day, the same share of them goes home."""
    values = values.copy()
    for change in changes:
        stay = change.stay_days or (None if change.what == "planned" else usual_stay(hospital))
        if stay is None or (change.what == "planned" and change.share is None):
            raise InputError(
                "The data have no group of planned patients, so give their share of other patients' beds (share, in "
                "percent) and their mean stay (stay_days)."
                if change.what == "planned"
                else "The data do not say how long other patients stay, so give their mean stay (stay_days)."
            )
        size = (change.percent or 0) / 100 if change.days is None else change.days / stay
        factors = np.maximum(1 + size * change.strength(dates, hospital.last_day), 0)
        arriving, lengths = (
            (np.ones_like(factors), factors) if change.what == "stay" else (factors, np.ones_like(factors))
        )
        in_bed, course = 1.0, []
        for rate, length in zip(arriving, np.maximum(stay * lengths, 1), strict=True):
            in_bed += rate / stay - in_bed / length
            course.append(in_bed)
        share = (change.share or 100) / 100
        for stage in change.stages:
            values[TRACKS.index(stage)] *= 1 + share * (np.array(course)[:, None] - 1)
        values[0] *= 1 + min(share * (usual_stay(hospital) or stay) / stay, 1) * (arriving[:, None] - 1)
    return np.rint(values)


@once_per_fit
def usual_stay(hospital: Hospital) -> float | None:
    """Other patients' bed-days for each admission, where the data count both."""
    if not {"admissions", "hospital"} <= set(hospital.series):
        return None
    first = hospital.last_day - pd.Timedelta(days=DAYS_FOR_THE_STAY)
    beds, admitted = (_past(hospital, name, giving_way=False)[first:].mean() for name in ("hospital", "admissions"))
    return max(float(beds / admitted), 1) if admitted > 0 else None


def _modelled(hospital: Hospital) -> list[str]:
    whole = "hospital" if "hospital" in hospital.series else "ward"
    return [name for name in ("admissions", whole, "icu", "ventilator", *EXITS) if name in hospital.series]


def _displaces(fit: GroupFit) -> bool:
    return fit.counts.disease != "all"


def _giving_way(series: str) -> float:
    return GIVING_WAY if series in CENSUS else 0


def _series(outputs: np.ndarray, series: str) -> np.ndarray:
    return sum_of_outputs(outputs, series) if series in CENSUS else np.zeros(outputs.shape[1:])


@once_per_fit
def _undisturbed(hospital: Hospital, first_day: pd.Timestamp, last_day: pd.Timestamp) -> dict[str, np.ndarray]:
    """By series, (day, draw): other patients if none gave way."""
    assert hospital.everyone is not None
    ahead, drawn = pd.date_range(hospital.last_day, last_day)[1:], {}
    for series in _modelled(hospital):
        past, period = _past(hospital, series), hospital.period_of(series)
        model, rng = Steady() if series in CENSUS else ARRIVALS, hospital.rng(f"other patients' {series}")
        future = model.draw(past, period, ahead, hospital.everyone.country, hospital.draws, rng)
        before = _on_every_day(past, period, pd.date_range(first_day, hospital.last_day))
        drawn[series] = np.vstack([np.repeat(before[:, None], hospital.draws, axis=1), future])
    return drawn


def _past(hospital: Hospital, series: str, giving_way: bool = True) -> pd.Series:
    """Everyone less the named groups, with those who gave way put back. Flows are by the day."""
    assert hospital.everyone is not None
    period = hospital.period_of(series)
    counts = with_implied_series(hospital.everyone.reports.per_day)[series].dropna()
    dates = pd.date_range(counts.index[0] - pd.Timedelta(days=period), counts.index[-1])
    for fit in hospital.all_fits:
        named = pd.Series(_course(fit, series, dates), dates).rolling(period).mean()[counts.index]
        counts = counts - named * (1 - _giving_way(series) if giving_way and _displaces(fit) else 1)
    return counts.clip(lower=0)


def _course(fit: GroupFit, series: str, dates: pd.DatetimeIndex) -> np.ndarray:
    """A named group on every day: as counted, and from its fit where it was not."""
    counted = fit.observed.reindex(columns=[series]).loc[: fit.last_day, series].dropna()
    period = Hospital.of(fit).period_of(series)
    last_day = max(dates[-1], fit.last_day + pd.Timedelta(days=1))
    if len(counted) and counted.index[-1] >= dates[-1]:
        return _on_every_day(counted, period, dates)
    values = group_paths(fit, FutureAdmissions(), NO_CHANGE, fit.window.start, last_day).mean(axis=-1)
    modelled = values[0] if series == "admissions" else sum_of_outputs(values[1:], series)
    recent = pd.Series(modelled, pd.date_range(fit.window.start, last_day))
    earlier = _on_every_day(counted, period, dates) if len(counted) else None
    return np.where(
        dates < fit.window.start, recent.iloc[0] if earlier is None else earlier, _on_every_day(recent, 1, dates)
    )


def _on_every_day(counts: pd.Series, period: int, dates: pd.DatetimeIndex) -> np.ndarray:
    middles = (pd.DatetimeIndex(counts.index) - counts.index[0]).days - (period - 1) / 2
    return np.interp((dates - counts.index[0]).days, middles, counts.to_numpy(float))
