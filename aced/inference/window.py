"""The days to fit, and their counts as the model's arrays."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from aced.counts import draft, lumps, mend
from aced.counts.daily import stretches
from aced.counts.implied import with_implied_series
from aced.counts.reports import WEEK, Reports, centred, comes_weekly, covered
from aced.errors import InputError
from aced.inference.implied_inflow import inflow_factors
from aced.inference.model_input import ModelInput, input_from
from aced.model.inflow import LEAD_IN_DAYS, Inflow
from aced.model.parameters import Parameters
from aced.model.prior import DEFAULT_PRIOR, Prior
from aced.series import CENSUS, EXITS, OUTPUTS, PARTS, STAGES

FEWEST_DAYS = mend.FEWEST_DAYS
MOST_DAYS = 730
DEFAULT_DAYS = draft.USUAL_WINDOW_DAYS
DEFAULT_DAYS_IF_WEEKLY = 16 * WEEK
SIMULATED_PATIENTS = 4000  # for a window of the default length; more would cost time and teach nothing
NEAR_DAYS = 7
MOST_DAYS_WITHOUT_BEDS = 62  # an older census says nothing of today, and the admissions stand alone
_PREFERRED = ("ward", "icu", "ventilator", "hospital", "icu_off_vent", *EXITS)


@dataclass(frozen=True, eq=False)
class Window:
    seen: ModelInput  # all that the fit may see: also the days before `start`, and those after `end`
    start: pd.Timestamp
    end: pd.Timestamp

    @property
    def known(self) -> pd.DataFrame:
        return self.seen.table

    @property
    def implied_from(self) -> str:
        return self.seen.implied_from

    @cached_property
    def spans(self) -> pd.DataFrame:
        """How many days each figure of `table` covers. One that reaches back before the window is not used."""
        spans = self.seen.spans.loc[self.start : self.end]
        return spans.where(spans.to_numpy() <= np.arange(1, len(spans) + 1)[:, None], 0)

    @cached_property
    def table(self) -> pd.DataFrame:
        """Admissions by day, and every other figure as the mean of the days that it covers, on the last of them."""
        table = self.known.loc[self.start : self.end]
        return table.assign(**{name: table[name].where(self.spans[name] > 0) for name in PARTS if name in table})

    @cached_property
    def centred(self) -> pd.DataFrame:
        """The counts with a week's mean at mid-week, and with the censuses that follow from others."""
        return with_implied_series(self._all_centred.loc[self.start : self.end])

    @cached_property
    def _all_centred(self) -> pd.DataFrame:
        return centred(self.known.filter(list(PARTS)), self.seen.spans)

    @property
    def dates(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.table.index)

    @property
    def span(self) -> tuple[date, date]:
        return self.start.date(), self.end.date()

    @property
    def has_admitted(self) -> bool:
        return bool(self.table["admissions"].sum() > 0)

    def is_weekly(self, series: str) -> bool:
        return series in self.spans and comes_weekly(self.spans[series].to_numpy())

    @cached_property
    def series(self) -> tuple[str, ...]:
        """The series to fit: the most complete ones, of which none follows from the others."""
        days_seen = self.table.count()
        chosen: list[str] = []
        for name in sorted((name for name in _PREFERRED if days_seen.get(name, 0)), key=lambda name: -days_seen[name]):
            if np.linalg.matrix_rank(parts_matrix([*chosen, name])) > len(chosen):
                chosen.append(name)
        return tuple(name for name in PARTS if name in chosen)

    def measures(self, series: str) -> bool:
        """Whether the data count this series, or others from which it follows. If not, it rests on assumptions."""
        if series == "admissions":
            return not self.implied_from
        return bool(np.linalg.matrix_rank(parts_matrix([*self.series, series])) == len(self.series))

    def inflow(self, scale: float = 1.0) -> Inflow:
        known = self.known.loc[: self.end]
        admissions = admissions_by_stage(known.iloc[np.flatnonzero(np.r_[True, known["admissions"].isna()])[-1] :])
        first = admissions.shape[1] - len(self.table)
        padding = np.repeat(admissions[:, :7].mean(axis=1, keepdims=True), LEAD_IN_DAYS, axis=1)
        lead_in = np.hstack([padding, admissions[:, : first + 1]])[:, -LEAD_IN_DAYS:]
        return Inflow(admissions[:, first + 1 :].copy(), lead_in.copy(), *self._first_census(), float(scale))

    def admission_factors(self, parameters: Parameters, prior: Prior) -> np.ndarray:
        """What each draw multiplies the admissions by: (draw,) if they are implied by beds, and else one 1."""
        return inflow_factors(parameters, prior, self.implied_from) if self.implied_from else np.ones(1)

    def default_scale(self) -> float:
        inflow = self.inflow()
        most = SIMULATED_PATIENTS * max(1, len(self.table) / DEFAULT_DAYS)
        return max(1.0, float(inflow.admissions.sum() + inflow.census.sum()) / most)

    def _first_census(self) -> tuple[np.ndarray, np.ndarray]:
        """Disjoint groups of stages, and how many patients each held on the first day."""
        group_of_stage = np.full(3, -1, np.int64)
        census: list[float] = []
        reach = pd.Timedelta(days=NEAR_DAYS)
        near = self._all_centred.loc[self.start - reach : self.start + reach]
        # Any two censuses are either apart or one inside the other, so the smaller can be taken out of the larger.
        for name in sorted(set(CENSUS) & set(near.dropna(axis=1, how="all")), key=lambda n: (len(PARTS[n]), n)):
            stages = np.isin(STAGES, PARTS[name])
            inner, rest = set(group_of_stage[stages]) - {-1}, stages & (group_of_stage < 0)
            if rest.any():
                count = near[name].interpolate(limit_direction="both")[self.start]
                group_of_stage[rest] = len(census)
                census.append(max(0.0, round(count) - sum(census[group] for group in inner)))
        return group_of_stage, np.array(census, float)


def choose_window(reports: Reports | pd.DataFrame, days: int | None = None, prior: Prior = DEFAULT_PRIOR) -> Window:
    """The `days` up to the last one with a census, or as many as follow the last long gap. A table is of single days.

    The prior matters only for beds alone, whose admissions rest on its stays.
    """
    reports = reports if isinstance(reports, Reports) else Reports.of_days(reports)
    if not reports.values.filter(["admissions", *CENSUS]).notna().any(axis=None):
        raise InputError("There is no count of admissions or of patients in bed. Add one, such as all beds or ICU.")
    seen = input_from(reports, prior)
    dates, spans, is_weekly = seen.table.index, _leading_spans(seen), _is_weekly(seen)
    days = days or usual_days(seen)
    counted = np.flatnonzero(covered(spans))
    last, unbroken = counted[-1], stretches(seen.table["admissions"].notna().to_numpy())[-1][0]
    earliest = max(last - days + 1, unbroken)
    # A window may open on a day without a count, such as a Sunday, but not in a long gap.
    first_counted = counted[counted >= earliest][0]
    near = first_counted - earliest < (WEEK if is_weekly else 4) and (counted[0] < earliest or is_weekly)
    window = Window(seen, dates[earliest if near else first_counted], dates[last])
    # After a gap in a longer file, or before days that are incomplete, a few days must do. The verdict says so.
    if len(window.table) < (FEWEST_DAYS if len(dates) < FEWEST_DAYS else lumps.FEWEST_COUNTS):
        raise InputError(
            f"From {window.start:%Y-%m-%d} to {window.end:%Y-%m-%d} there are only {len(window.table)} days with "
            f"counts, and a fit needs {FEWEST_DAYS}. Add more days, or fit up to a later date."
        )
    return window


def usual_days(seen: ModelInput) -> int:
    return DEFAULT_DAYS_IF_WEEKLY if _is_weekly(seen) else DEFAULT_DAYS


def _is_weekly(seen: ModelInput) -> bool:
    return comes_weekly(_leading_spans(seen)) or comes_weekly(seen.spans["admissions"].to_numpy())


def _leading_spans(seen: ModelInput) -> np.ndarray:
    """Those of the beds, or of the admissions if no beds were counted of late."""
    spans = seen.spans.filter(CENSUS).max(axis=1).fillna(0).to_numpy(int)
    recent = spans[np.flatnonzero(np.r_[True, seen.table["admissions"].isna()])[-1] :][-MOST_DAYS_WITHOUT_BEDS:]
    return spans if recent.any() else seen.spans["admissions"].to_numpy()


def parts_matrix(series: list[str] | tuple[str, ...]) -> np.ndarray:
    """(series, output): 1 where the series counts that output of the model."""
    return np.array([[output in PARTS[name] for output in OUTPUTS] for name in series], float)


def admissions_by_stage(table: pd.DataFrame) -> np.ndarray:
    """(stage, day). As with beds, those admitted straight to ICU include those put straight on a ventilator."""
    total = table["admissions"].to_numpy(float)

    def direct(name: str) -> np.ndarray:
        if name not in table or table[name].isna().all():
            return np.zeros_like(total)
        counts = table[name].to_numpy(float)
        seen = ~np.isnan(counts)
        usual_share = counts[seen].sum() / max(total[seen].sum(), 1)
        return np.minimum(np.where(seen, counts, usual_share * total), total)

    ventilator = direct("admissions_ventilator")
    icu = np.maximum(direct("admissions_icu"), ventilator)
    return np.array([total - icu, icu - ventilator, ventilator])
