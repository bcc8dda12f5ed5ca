"""Past forecasts beside what happened. Only quantiles and counts are kept: every score follows from them."""

import hashlib
import io
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from aced.counts.counts import Counts, stored_table, tidy_csv
from aced.errors import InputError, validating
from aced.evaluation.methods import KEYS, METHODS, MODES, QUANTILES, UNUSED
from aced.evaluation.scores import BANDS, RANGES, score_days
from aced.forecast.prediction import DEFAULT_DAYS_AHEAD
from aced.inference.settings import FitSettings
from aced.intervals import HUB_QUANTILES
from aced.model.prior import Prior
from aced.series import BEDS, SERIES

ABOUT, FORECASTS, COUNTS = MEMBERS = ("track_record.json", "track_record_forecasts.csv", "track_record_counts.csv")
Others = tuple[tuple[Counts, Prior], ...]  # the further groups of a whole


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

    def to_files(self) -> dict[str, bytes]:
        forecasts = self.forecasts.to_csv(index=False, float_format="%.10g", lineterminator="\n")
        return {
            ABOUT: self.about.model_dump_json(indent=1).encode("utf-8"),
            FORECASTS: forecasts.encode("utf-8"),
            COUNTS: tidy_csv(self.counts),
        }

    @classmethod
    def from_files(cls, files: Mapping[str, bytes]) -> "TrackRecord":
        """Restore what `to_files` gave. Other members are ignored."""
        for name in MEMBERS:
            if name not in files:
                raise _damaged(f"{name} is missing")
        with validating(f"The project's {ABOUT} is damaged"):
            about = About.model_validate_json(files[ABOUT])
        record = cls(about, _stored_forecasts(files[FORECASTS]), stored_table(files, COUNTS))
        if not set(record.counts) <= set(SERIES) or (record.counts < 0).any(axis=None):
            raise _damaged(f"{COUNTS} is not a table of daily counts")
        if not set(record.series) & set(BEDS):
            raise _damaged("its forecasts and its bed counts have no day in common")
        return record

    def __repr__(self) -> str:
        return f"<TrackRecord of {self.about.site!r}, {len(self.origins)} forecasts>"


def digest(counts: Counts, others: Others = ()) -> str:
    return hashlib.sha256(
        b"".join(tidy_csv(each.table) for each in (counts, *(each for each, _ in others)))
    ).hexdigest()


def _damaged(cause: str) -> InputError:
    return InputError(f"The project's track record is damaged: {cause}. Use another copy of the project.")


def _stored_forecasts(content: bytes) -> pd.DataFrame:
    damaged = _damaged(f"{FORECASTS} is not a whole table of forecasts")
    try:
        rows = pd.read_csv(io.BytesIO(content), dtype=dict.fromkeys(QUANTILES, float) | {"days_ahead": int})
        rows = rows[KEYS + QUANTILES].assign(origin=_stored_dates(rows["origin"]))
    except (ValueError, KeyError, TypeError, OverflowError):
        raise damaged from None
    quantiles = rows[QUANTILES].to_numpy()
    # ACED has forecast each day that any method has, in every mode but for admissions, and so has the yardstick.
    present = rows.groupby(["origin", "series", "days_ahead", "method"]).size().unstack()
    present = present.reindex(columns=["aced", "no_change"])
    one_mode = (present.index.get_level_values("series") == "admissions") | (rows["admissions"] != "given").all()
    modes = np.where(one_mode, 1, len(MODES))
    sound = (
        np.isfinite(quantiles).all()
        and (np.diff(quantiles, prepend=0) >= 0).all()
        and rows["method"].isin(list(METHODS)).all()
        and rows["admissions"].isin([*MODES, UNUSED]).all()
        and rows["series"].isin(SERIES).all()
        and rows["days_ahead"].between(1, DEFAULT_DAYS_AHEAD).all()
        and not rows.duplicated(KEYS).any()
        and ((present["aced"] == modes) & (present["no_change"] == 1)).all()
    )
    if rows.empty or not sound:
        raise damaged
    return rows


def _stored_dates(texts: pd.Series) -> pd.DatetimeIndex:
    dates = pd.DatetimeIndex(pd.to_datetime(texts, format="%Y-%m-%d")).as_unit("us")
    if dates.hasnans:
        raise ValueError("a date is missing")
    return dates
