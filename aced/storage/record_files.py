"""A track record as members of a project file."""

import io
from collections.abc import Mapping

import numpy as np
import pandas as pd

from aced.counts.counts import tidy_csv
from aced.errors import InputError, validating
from aced.evaluation.record import KEYS, METHODS, MODES, QUANTILES, UNUSED, About, TrackRecord
from aced.forecast.outlook import DEFAULT_DAYS_AHEAD
from aced.series import BEDS, SERIES
from aced.storage.counts_files import stored_table

ABOUT, FORECASTS, COUNTS = MEMBERS = ("track_record.json", "track_record_forecasts.csv", "track_record_counts.csv")


def record_to_files(record: TrackRecord) -> dict[str, bytes]:
    forecasts = record.forecasts.to_csv(index=False, float_format="%.10g", lineterminator="\n")
    return {
        ABOUT: record.about.model_dump_json(indent=1).encode("utf-8"),
        FORECASTS: forecasts.encode("utf-8"),
        COUNTS: tidy_csv(record.counts),
    }


def record_from_files(files: Mapping[str, bytes]) -> TrackRecord:
    """Restore what `record_to_files` gave. Other members are ignored."""
    for name in MEMBERS:
        if name not in files:
            raise _damaged(f"{name} is missing")
    with validating(f"The project's {ABOUT} is damaged"):
        about = About.model_validate_json(files[ABOUT])
    record = TrackRecord(about, _stored_forecasts(files[FORECASTS]), stored_table(files, COUNTS))
    if not set(record.counts) <= set(SERIES) or (record.counts < 0).any(axis=None):
        raise _damaged(f"{COUNTS} is not a table of daily counts")
    if not set(record.series) & set(BEDS):
        raise _damaged("its forecasts and its bed counts have no day in common")
    return record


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


def _damaged(cause: str) -> InputError:
    return InputError(f"The project's track record is damaged: {cause}. Use another copy of the project.")


def _stored_dates(texts: pd.Series) -> pd.DatetimeIndex:
    dates = pd.DatetimeIndex(pd.to_datetime(texts, format="%Y-%m-%d")).as_unit("us")
    if dates.hasnans:
        raise ValueError("a date is missing")
    return dates
