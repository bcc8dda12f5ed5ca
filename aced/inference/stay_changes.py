"""Are stays changing? Bed-days per admission in successive windows, and whether they differ by more than chance.

A window's bed-days are set against the admissions that filled those beds, each weighed by its fitted chance of still
being there. So a rising or falling wave is not taken for a change. With no change, the windows differ only by who
happened to stay long, by the doubt about the shape of the stays, and by slips in reporting; all three have a known
covariance, and the test is the chi-square of generalised least squares.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from aced.counts.checking import up_to
from aced.counts.implied import with_implied_series
from aced.inference.group_fit import GroupFit
from aced.inference.learning import entry_shares
from aced.intervals import Interval, tail_sums
from aced.model.outcomes import routes, unit_stays

WINDOW_DAYS = (28, 21, 14)  # the longest of which there are three
MOST_WINDOWS = 6
LEAD_IN_DAYS = 14  # the first beds hold patients whose admissions are not in the data
FEWEST_PATIENTS = 5  # expected in a window
REPORTING_DOUBT = 0.03  # of a window's bed-days
SIGNIFICANCE = 0.025  # for each of two tests
_DRAWS, _LONGEST = 200, 120


@dataclass(frozen=True)
class Period:
    first: pd.Timestamp
    last: pd.Timestamp
    days: Interval  # of bed, for each admission


@dataclass(frozen=True)
class StayTrend:
    series: str
    periods: tuple[Period, ...]
    p_value: float  # of differences this large, were nothing changing

    @property
    def is_changing(self) -> bool:
        return self.p_value < SIGNIFICANCE


def stay_trends(fit: GroupFit) -> dict[str, StayTrend]:
    """For all beds and for ICU, where they and the admissions were counted for long enough."""
    counts = up_to(fit.counts, fit.settings.until)
    if "admissions" not in counts.reported or not fit.learning_window.measures("admissions"):
        return {}
    spans = counts.reports.spans
    covered = _weights(counts.reported["admissions"], spans["admissions"]).loc[: fit.learning_window.end] > 0
    admissions = counts.table["admissions"].reindex(covered.index)
    if not covered.any():
        return {}
    admissions = admissions.loc[: covered[covered].index[-1]]
    gaps = covered.loc[admissions.index].rolling(7).sum() == 0
    admissions = admissions.loc[gaps[gaps].index[-1] + pd.Timedelta(days=1) :] if gaps.any() else admissions
    census = with_implied_series(counts.reported).reindex(admissions.index)
    if fit.last_wave:  # the quiet weeks before it would pass for a change, and a count may speak for a week
        census = census.loc[fit.last_wave.start + pd.Timedelta(days=6) :].reindex(admissions.index)
    span = spans.filter(["hospital", "ward", "icu", "icu_off_vent"]).max(axis=1).reindex(admissions.index)
    trends = {
        series: _trend(fit, series, admissions.fillna(0), census[series], span)
        for series in ("hospital", "icu")
        if series in census
    }
    return {series: trend for series, trend in trends.items() if trend}


def _weights(figures: pd.Series, spans: pd.Series) -> pd.Series:
    """Each figure's weight of 1, shared among the days that it is of."""
    weights = np.zeros(len(figures))
    for day in np.flatnonzero(figures.notna()):
        span = max(int(spans.iloc[day]), 1)
        weights[max(day + 1 - span, 0) : day + 1] += 1 / span
    return pd.Series(weights, figures.index)


def _trend(fit: GroupFit, series: str, admissions: pd.Series, census: pd.Series, span: pd.Series) -> StayTrend | None:
    from scipy.special import chdtrc

    counted = np.flatnonzero(census.notna())
    usable = counted[-1] + 1 - max(counted[0] - 6, LEAD_IN_DAYS) if len(counted) else 0
    length = next((days for days in WINDOW_DAYS if usable >= 3 * days), WINDOW_DAYS[-1])
    if usable < 2 * length:
        return None
    stops = counted[-1] + 1 - length * np.arange(min(usable // length, MOST_WINDOWS))[::-1]
    inside = [census.where((np.arange(len(census)) - stop + length) // length == 0) for stop in stops]
    observed = np.array([each.sum() for each in inside])
    weights = np.array([_weights(each, span) for each in inside])

    # (window, day of admission, days since): how much a patient who is in bed then adds to the window.
    admitted = np.r_[np.full(_LONGEST, admissions.iloc[:7].mean()), admissions][
        -(len(census) - stops[0] + length + _LONGEST) :
    ]
    padded = np.pad(weights[:, stops[0] - length :], ((0, 0), (_LONGEST, _LONGEST - 1)))
    adds = np.lib.stride_tricks.sliding_window_view(padded, _LONGEST, axis=1)
    in_bed, in_bed_on_both = _occupancy(fit, series)
    expected = (admitted @ adds) @ in_bed.T
    patients = expected.mean(axis=1) / np.maximum(weights.sum(axis=1), 1) * length
    stay = in_bed.sum(axis=1)
    kept = patients * in_bed.max(axis=1).mean() / stay.mean() >= FEWEST_PATIENTS
    if kept.sum() < 2:
        return None
    adds, expected, observed, stops = adds[kept], expected[kept], observed[kept], stops[kept]

    typical = in_bed.mean(axis=0)
    by_chance = np.einsum("a,wal,val->wv", admitted, adds @ (in_bed_on_both - np.outer(typical, typical)), adds)
    # On square roots, whose doubt is much the same whatever the level, and which can take a window with nobody.
    roots = np.sqrt(observed[:, None] * stay / expected)
    middle, mean = roots.mean(axis=1), expected.mean(axis=1)
    relative = by_chance / np.outer(mean, mean) + REPORTING_DOUBT**2 * np.eye(len(mean))
    covariance = relative * max(stay.mean(), middle.mean() ** 2) / 4 + np.cov(roots)
    precision = np.linalg.inv(covariance)
    gaps = middle - (precision @ middle).sum() / precision.sum()
    reach = NormalDist().inv_cdf(0.95) * np.sqrt(np.diag(covariance))
    edges = np.column_stack([(middle - reach).clip(0), middle, middle + reach]) ** 2
    periods = tuple(
        Period(census.index[stop - length], census.index[stop - 1], Interval(*map(float, row)))
        for stop, row in zip(stops, edges, strict=True)
    )
    return StayTrend(series, periods, float(chdtrc(len(gaps) - 1, gaps @ precision @ gaps)))


def _occupancy(fit: GroupFit, series: str) -> tuple[np.ndarray, np.ndarray]:
    """By days since admission, the chance of being in such a bed (draw, day), and on both of two days."""
    draws = fit.posterior.take(np.unique(np.linspace(0, fit.posterior.draws - 1, _DRAWS).astype(int)))
    entry = entry_shares(fit.learning_window)
    staying = _padded(tail_sums(unit_stays(draws, entry)[series, "all"]))
    arriving = np.zeros_like(staying)
    arriving[:, 0] = 1 if series == "hospital" else 1 - entry[0]
    if series == "icu":
        from_ward = routes(draws.recovery_chance, draws.death_chance, entry).go_up[0]
        arriving[:, 1:] = _padded(from_ward[:, None] * draws.stays[:, 0])[:, :-1]
    in_bed = np.array([np.convolve(*pair)[:_LONGEST] for pair in zip(arriving, staying, strict=True)])
    days = np.arange(_LONGEST)
    since = days - days[:, None]  # (arrival, later day)
    both = (arriving.mean(axis=0)[:, None] * np.where(since >= 0, staying.mean(axis=0)[since], 0)).cumsum(axis=0)
    return in_bed, np.triu(both) + np.triu(both, 1).T


def _padded(chances: np.ndarray) -> np.ndarray:
    return np.pad(chances, ((0, 0), (0, _LONGEST)))[:, :_LONGEST]
