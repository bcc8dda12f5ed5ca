"""The admissions that a census implies, where none were counted."""

from functools import lru_cache

import numpy as np
import pandas as pd

from aced.counts.daily import stretches, through_points
from aced.counts.draft import whole
from aced.counts.reports import WEEK
from aced.model import flow
from aced.model.outcomes import Entry, headline_figures
from aced.model.parameters import Parameters
from aced.model.prior import Prior
from aced.model.prior_density import sample_prior
from aced.series import PARTS, STAGES, sum_of_outputs

DRAWS = 200
DAYS_FOLLOWED = 90
DAYS_SMOOTHED = 200  # earlier days are read only as weeks
SMOOTHING = 0.3  # very little: the trend's filter deals with the noise, and must be able to see it


def entry_of(series: str) -> Entry:
    """Patients are followed from the first stage that the census counts."""
    ward, icu, ventilator = (float(stage == PARTS[series][0]) for stage in STAGES)
    return ward, icu, ventilator


def implied_inflow(census: pd.Series, prior: Prior, is_weekly: bool) -> np.ndarray:
    """Each day, those in bed less those whom earlier days' inflow leaves there. NaN far from any count."""
    staying = _still_counted(prior.model_dump_json(), str(census.name))
    counts, inflow = census.to_numpy(float), np.full(len(census), np.nan)
    for start, stop in stretches(~np.isnan(counts)):
        days = np.flatnonzero(~np.isnan(counts[start:stop]))
        if is_weekly:  # the week's other days, on either side of its count
            first, stop = max(start - WEEK // 2, 0), min(stop + WEEK // 2, len(counts))
            start, days = first, days + start - first
        beds = through_points(days, counts[start + days], stop - start)
        if not is_weekly:
            beds[-DAYS_SMOOTHED:] = _smoothed(beds[-DAYS_SMOOTHED:])
        admitted = np.r_[np.full(len(staying) - 1, beds[0] / staying.sum()), np.zeros(len(beds))]
        for day, in_bed in enumerate(beds):
            recent = admitted[day : day + len(staying)]
            recent[-1] = max(in_bed - recent @ staying[::-1], 0)
        inflow[start:stop] = whole(admitted[len(staying) - 1 :])
    return inflow


def _smoothed(beds: np.ndarray) -> np.ndarray:
    """Whittaker's smoother (Eilers 2003) on logs. More would carry the last days' bend on, and that is mostly noise."""
    bends = np.diff(np.eye(len(beds)), 2, axis=0)
    logs = np.linalg.solve(np.eye(len(beds)) + SMOOTHING * bends.T @ bends, np.log(beds + 3))
    return np.maximum(np.exp(logs) - 3, 0)


def inflow_factors(parameters: Parameters, prior: Prior, series: str) -> np.ndarray:
    """(draw,): shorter stays need more admissions to fill the same beds, so the unknown stay largely cancels."""
    return _still_counted(prior.model_dump_json(), series).sum() / bed_days(parameters, entry_of(series))[series]


def bed_days(parameters: Parameters, entry: Entry) -> dict[str, np.ndarray]:
    """What one admission adds to each series in all: days in bed, or its chance of that way out."""
    figures = headline_figures(parameters, entry)
    ward, icu, ventilator = (figures[f"{unit}_days_per_admission"] for unit in ("ward", "icu", "ventilator"))
    outputs = np.array([ward, icu - ventilator, ventilator, figures["death_share"], 1 - figures["death_share"]])
    return {series: sum_of_outputs(outputs, series) for series in PARTS}


@lru_cache(maxsize=16)
def _still_counted(prior_json: str, series: str) -> np.ndarray:
    """The prior's chance of being in this census on the day of admission, and on each day after."""
    draws = sample_prior(Prior.model_validate_json(prior_json), DRAWS, np.random.default_rng(0))
    one_patient = np.zeros((3, DAYS_FOLLOWED, 1))
    one_patient[:, 0, 0] = entry_of(series)
    counts = flow.run_on(draws, np.zeros((6, draws.longest_stay, DRAWS)), one_patient, to_continue=False).counts
    return sum_of_outputs(counts, series).mean(axis=1)
