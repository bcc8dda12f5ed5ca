"""Past forecasts beside what happened. Only quantiles and counts are kept: every score follows from them."""

import hashlib
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from aced.counts.counts import Counts, tidy_csv
from aced.evaluation.scores import BANDS, LEAST_SCORE, RANGES, geometric_mean, score_days
from aced.inference.settings import FitSettings
from aced.intervals import HUB_COLUMNS, HUB_QUANTILES
from aced.memo import kept
from aced.model.prior import Prior
from aced.series import BEDS, SERIES, BedSeries

# These keys are stored in projects.
METHODS = {
    "aced": "ACED",
    "quick": "ACED, quick",
    "no_change": "No change",
    "median": "The recent middle count",
    "line": "A straight line",
    "line_and_admissions": "A line with admissions",
    "autoregressive": "Recent growth carried on",
    "prior": "Assumptions alone",
}
MODES = ("unknown", "given")  # what a forecast knew of the admissions ahead
UNUSED = "unused"  # the mode of a method that takes no notice of them
KEYS = ["origin", "method", "admissions", "series", "days_ahead"]
QUANTILES = list(HUB_COLUMNS)
Others = tuple[tuple[Counts, Prior], ...]  # the further groups of a whole


HEADLINE_DAY = 14
HEADLINE_ORDER = ("icu", "hospital", "ward", "ventilator")
LEAST_LEAD = 0.01  # a smaller one would be told as 0%
_SHARES = [*(f"in_{band}" for band in BANDS), "above_median", "above_95"]


@dataclass(frozen=True)
class Headline:
    """ACED's record for one series."""

    series: str
    forecasts: int
    days_ahead: int
    typical_error: float  # the median over forecasts, that many days ahead; of two in the middle, the larger
    typical_count: float
    in_90: float  # over all days ahead
    usual_error: float  # that three forecasts in four kept within, that many days ahead
    usual_share: float  # the same, as a share of the count


class PastAdvice(BaseModel):
    """What was said of the busiest day of four weeks, and what it came to. In weekly data a week stands for a day."""

    model_config = ConfigDict(frozen=True)

    origin: date
    series: BedSeries
    enough: float  # to be 90% safe
    busiest: float
    chance: Annotated[float, Field(ge=0, le=1)] | None = None  # of passing capacity, where there was one
    was_passed: bool | None = None


class About(BaseModel):
    """What a track record was made from."""

    model_config = ConfigDict(frozen=True)

    format: Literal[1] = 1
    site: str
    synthetic: bool = False
    groups: tuple[str, ...] = ("",)  # several for a whole hospital
    periods: dict[
        str, Annotated[int, Field(ge=1, le=7)]
    ] = {}  # the series that are forecast and scored as weeks' means
    rescaled: bool = False  # whether the counts were scaled for the hospitals that reported
    data_digest: str
    prior: Prior
    other_priors: tuple[Prior, ...] = ()
    settings: FitSettings
    skipped: dict[date, str] = {}  # dates from which no fit could be made, and why
    advised: tuple[PastAdvice, ...] = ()  # from the dates whose four weeks were counted


@dataclass(frozen=True, eq=False, repr=False)
class TrackRecord:
    about: About
    forecasts: pd.DataFrame  # KEYS and QUANTILES
    counts: pd.DataFrame  # what happened: a row a date and a column a series

    @property
    def origins(self) -> list[pd.Timestamp]:
        """The last day that each forecast knew."""
        return sorted(set(self.forecasts["origin"]))

    @cached_property
    def modes(self) -> tuple[str, ...]:
        """Admissions cannot be given where they were not counted."""
        return MODES if (self.forecasts["admissions"] == "given").any() else MODES[:1]

    @cached_property
    def series(self) -> list[str]:
        """Those that can be scored, beds first."""
        scored = set(self.forecasts["series"][~np.isnan(self._observed)].unique())
        return [name for name in dict.fromkeys([*BEDS, *SERIES]) if name in scored]

    @cached_property
    def _dates(self) -> pd.Series:
        return self.forecasts["origin"] + pd.to_timedelta(self.forecasts["days_ahead"], unit="D")

    @cached_property
    def _observed(self) -> np.ndarray:
        """The count that each row of the forecasts was for."""
        counts = self.counts.reindex(index=self._dates, columns=list(SERIES)).to_numpy(float)
        return counts[np.arange(len(counts)), pd.Index(SERIES).get_indexer(pd.Index(self.forecasts["series"]))]

    @cached_property
    def scores(self) -> pd.DataFrame:
        """KEYS, the date and `score_days`' figures for each day with a count. Every method is there in each mode."""
        rows = self.forecasts
        figures = score_days(rows[QUANTILES].to_numpy(float), HUB_QUANTILES, self._observed).set_axis(rows.index)
        figures.loc[
            rows["method"] == "median", [*(f"in_{band}" for band in BANDS | RANGES), "above_90", "above_95"]
        ] = np.nan
        scores = rows[KEYS].assign(date=self._dates).join(figures).dropna(subset="observed")
        modes = [scores[scores["admissions"].isin([mode, UNUSED])].assign(admissions=mode) for mode in self.modes]
        scores = pd.concat(modes, ignore_index=True)
        return scores[(scores["series"] != "admissions") | (scores["admissions"] == "unknown")]

    def scores_of(self, series: str, admissions: str = "unknown", method: str = "aced") -> pd.DataFrame:
        rows = self.scores
        return rows[(rows["series"] == series) & (rows["admissions"] == admissions) & (rows["method"] == method)]

    def fans(self, series: str, admissions: str = "unknown", method: str = "aced") -> list[pd.DataFrame]:
        """For each forecast, a row a date and a column a level."""
        rows = self.forecasts
        rows = rows[(rows["series"] == series) & (rows["method"] == method)]
        return [
            pd.DataFrame(
                fan[QUANTILES].to_numpy(),
                pd.DatetimeIndex(fan["origin"] + pd.to_timedelta(fan["days_ahead"], unit="D"), name="date"),
                list(HUB_QUANTILES),
            )
            for _, fan in rows[rows["admissions"].isin([admissions, UNUSED])].groupby("origin")
        ]

    @kept
    def summary(self, by: str | None = None) -> pd.DataFrame:
        """A row for each series, mode and method, and for each "days_ahead", "week_ahead" or "origin" if asked.

        `relative_score` is each forecast's interval score over that of no change, as a geometric mean.
        The table is shared between callers, so copy it before changing it.
        """
        scores = self.scores.assign(week_ahead=(self.scores["days_ahead"] + 6) // 7)
        for name, order in (("series", self.series), ("admissions", MODES), ("method", METHODS)):
            scores[name] = pd.Categorical(scores[name], list(order))
        keys = ["series", "admissions", "method", *([by] if by else [])]
        summary = scores.groupby(keys, observed=True).agg(
            forecasts=("origin", "nunique"),
            days=("error", "size"),
            typical_error=("error", "median"),
            mean_error=("error", "mean"),
            interval_score=("interval_score", "mean"),
            **{name: (name, "mean") for name in _SHARES},
        )
        each = (
            scores.groupby(list(dict.fromkeys([*keys, "origin"])), observed=True)["interval_score"].mean() + LEAST_SCORE
        )
        yardstick = each.xs("no_change", level="method").reindex(each.droplevel("method").index).to_numpy()
        relative = (each / yardstick).groupby(keys, observed=True).agg(geometric_mean)
        summary.insert(5, "relative_score", relative)
        return summary.reset_index().astype(dict.fromkeys(keys[:3], str))

    def headline_series(self) -> str:
        """ICU if it can be, but not a series that was mostly empty or seldom forecast: its record would flatter."""
        headlines = [self.headline(series) for series in HEADLINE_ORDER if series in self.series]
        if len(self.about.groups) > 1 and "hospital" in self.series:
            return "hospital"
        ever_used = self.counts.max() > 0
        return max(headlines, key=lambda each: (each.typical_count > 0, ever_used[each.series], each.forecasts)).series

    def headline(self, series: str, admissions: str = "unknown") -> Headline:
        ours = self.scores_of(series, admissions)
        day = min(set(ours["days_ahead"]), key=lambda day: (abs(day - HEADLINE_DAY), -day))
        then = ours[ours["days_ahead"] == day]
        return Headline(
            series,
            ours["origin"].nunique(),
            int(day),
            float(then["error"].quantile(0.5, "higher")),
            float(then["observed"].median()),
            float(ours["in_90"].mean()),
            float(then["error"].quantile(0.75, "higher")),
            float((then["error"] / then["observed"].clip(lower=1)).quantile(0.75, "higher")),
        )

    def better_methods(self, admissions: str = "unknown") -> dict[str, dict[str, float]]:
        """For each series, the simple methods that beat ACED, best first, with their score over ACED's."""
        summary = self.summary()
        better = {}
        for series, rows in summary[summary["admissions"] == admissions].groupby("series", sort=False):
            scores = rows.set_index("method")["relative_score"]
            ratios = (scores.drop("quick", errors="ignore") / scores["aced"]).sort_values()
            better[str(series)] = ratios[ratios <= 1 - LEAST_LEAD].to_dict()
        return better

    def safe_too_seldom(self) -> dict[str, tuple[int, int]]:
        """By kind of bed, how often "90% safe" held and of how many, where a third failed, and two or more."""
        found: dict[str, tuple[int, int]] = {}
        for series in dict.fromkeys(each.series for each in self.about.advised):
            held = [each.busiest <= each.enough for each in self.about.advised if each.series == series]
            if held.count(False) >= max(2, len(held) / 3):
                found[series] = (sum(held), len(held))
        return found

    def beaten_on_beds(self) -> dict[str, str]:
        """The best simple method, for each kind of bed where one beat ACED with admissions unknown."""
        return {
            series: next(iter(found)) for series, found in self.better_methods().items() if found and series in BEDS
        }

    def outdated_by(self, counts: Counts, prior: Prior, settings: FitSettings, others: Others = ()) -> tuple[str, ...]:
        """Which of "data", "assumptions" and "settings" have changed since it was made."""

        def unnamed(*priors: Prior) -> list[Prior]:
            return [each.model_copy(update={"name": ""}) for each in priors]

        about = self.about
        changed = {
            "data": digest(counts, others) != self.about.data_digest,
            "assumptions": unnamed(prior, *(own for _, own in others)) != unnamed(about.prior, *about.other_priors),
            "settings": settings != self.about.settings,
        }
        return tuple(name for name, differs in changed.items() if differs)

    def __repr__(self) -> str:
        return f"<TrackRecord of {self.about.site!r}, {len(self.origins)} forecasts>"


def digest(counts: Counts, others: Others = ()) -> str:
    return hashlib.sha256(
        b"".join(tidy_csv(each.table) for each in (counts, *(each for each, _ in others)))
    ).hexdigest()
