"""The days to fit, and their counts as the model's arrays."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from aced.counts import draft, mend
from aced.counts.implied import has_census
from aced.errors import InputError
from aced.model.inflow import LEAD_IN_DAYS, Inflow
from aced.series import CENSUS, EXITS, OUTPUTS, PARTS, STAGES

FEWEST_DAYS = mend.FEWEST_DAYS
MOST_DAYS = 730
DEFAULT_DAYS = draft.USUAL_WINDOW_DAYS
SIMULATED_PATIENTS = 4000  # for a window of the default length; more would cost time and teach nothing
NEAR_DAYS = 7
_PREFERRED = ("ward", "icu", "ventilator", "hospital", "icu_off_vent", *EXITS)


@dataclass(frozen=True, eq=False)
class Window:
    known: pd.DataFrame  # all that the fit may see: also the days before `start`, and admissions after `end`
    start: pd.Timestamp
    end: pd.Timestamp

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.known.loc[self.start : self.end]

    @property
    def dates(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.table.index)

    @property
    def span(self) -> tuple[date, date]:
        return self.start.date(), self.end.date()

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
            return True
        return bool(np.linalg.matrix_rank(parts_matrix([*self.series, series])) == len(self.series))

    def inflow(self, scale: float = 1.0) -> Inflow:
        admissions = admissions_by_stage(self.known.loc[: self.end])
        first = admissions.shape[1] - len(self.table)
        padding = np.repeat(admissions[:, :7].mean(axis=1, keepdims=True), LEAD_IN_DAYS, axis=1)
        lead_in = np.hstack([padding, admissions[:, : first + 1]])[:, -LEAD_IN_DAYS:]
        return Inflow(admissions[:, first + 1 :].copy(), lead_in.copy(), *self._first_census(), float(scale))

    def default_scale(self) -> float:
        inflow = self.inflow()
        most = SIMULATED_PATIENTS * max(1, len(self.table) / DEFAULT_DAYS)
        return max(1.0, float(inflow.admissions.sum() + inflow.census.sum()) / most)

    def _first_census(self) -> tuple[np.ndarray, np.ndarray]:
        """Disjoint groups of stages, and how many patients each held on the first day."""
        group_of_stage = np.full(3, -1, np.int64)
        census: list[float] = []
        near = self.known.loc[self.start - pd.Timedelta(days=NEAR_DAYS) : self.start + pd.Timedelta(days=NEAR_DAYS)]
        # Any two censuses are either apart or one inside the other, so the smaller can be taken out of the larger.
        for name in sorted(set(CENSUS) & set(near.dropna(axis=1, how="all")), key=lambda n: (len(PARTS[n]), n)):
            stages = np.isin(STAGES, PARTS[name])
            inner, rest = set(group_of_stage[stages]) - {-1}, stages & (group_of_stage < 0)
            if rest.any():
                count = near[name].interpolate(limit_direction="both")[self.start]
                group_of_stage[rest] = len(census)
                census.append(max(0.0, round(count) - sum(census[group] for group in inner)))
        return group_of_stage, np.array(census, float)


def choose_window(known: pd.DataFrame, days: int = DEFAULT_DAYS) -> Window:
    """The `days` up to the last one with a census, or as many of them as there are."""
    counted = known.index[has_census(known)]
    if counted.empty:
        raise InputError("There is no count of patients in bed to fit. Add one: all beds, ward, ICU or ventilators.")
    end = counted[-1]
    earliest = end - pd.Timedelta(days=days - 1)
    # A window may open on a day without a count, such as a Sunday, but not in a long gap.
    first_counted = counted[counted >= earliest][0]
    window = Window(
        known, earliest if counted[0] < earliest and (first_counted - earliest).days < 4 else first_counted, end
    )
    place = f"From {window.start:%Y-%m-%d} to {end:%Y-%m-%d}"
    if len(window.table) < FEWEST_DAYS:
        raise InputError(
            f"{place} there are only {len(window.table)} days with bed counts, and a fit needs {FEWEST_DAYS}. "
            "Add more days, or fit up to a later date."
        )
    if not window.table["admissions"].sum() > 0:
        raise InputError(
            f"{place} nobody was admitted, so no stay can be learned. "
            "Fit more days (--window) or earlier ones (--until)."
        )
    return window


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
