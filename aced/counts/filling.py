"""The daily table that `aced check` writes and the checks read, with its admissions filled in. It is never fitted."""

import numpy as np

from aced.counts.daily import LONGEST_GAP
from aced.counts.draft import USUAL_WINDOW_DAYS, Draft, runs, whole
from aced.counts.late_start import UNRELIABLE
from aced.counts.reports import WEEK
from aced.series import CENSUS, DIRECT_ADMISSIONS, EXITS

_LONGEST_FILL = 14  # days of admissions that may be filled in at either end


def fill_in(draft: Draft) -> None:
    if np.isnan(draft.admitted()).all():
        draft.counts.pop("admissions", None)
    _trim(draft)
    _report_missing(draft)
    if "admissions" in draft.counts:
        _fill_admissions(draft)
        _fill_direct_admissions(draft)


def _trim(draft: Draft) -> None:
    """To the days with data, and with admissions near enough to fill in from."""
    has_data, admitted = draft.has_data(), np.flatnonzero(~np.isnan(draft.admitted()))
    known, days = np.flatnonzero(has_data), np.arange(len(draft))
    admitted = admitted if len(admitted) else known
    start, stop = int(known[0]), int(known[-1]) + 1
    if admitted[0] - start > _LONGEST_FILL:
        start = int(admitted[0])
        found, done = "Days before admissions were first reported", "The daily table leaves them out."
        draft.report("before_admissions", None, has_data & (days < start), found, done, changed=True)
    if stop - 1 - admitted[-1] > _LONGEST_FILL:
        stop = int(admitted[-1]) + 1
        found, done = "Admissions are no longer reported", "The forecast rests on the beds alone."
        draft.report("after_admissions", None, has_data & (days >= stop), found, done, changed=True, serious=True)
    draft.keep(start, stop)


def _report_missing(draft: Draft) -> None:
    explained = {(f.series, day.toordinal() - draft.first_day) for f in draft.findings if f.changed for day in f.days}
    weekend = (draft.first_day + np.arange(len(draft)) - 1) % 7 >= 5

    def report(series: str | None, missing: np.ndarray, found: str) -> None:
        missing = missing.copy()
        if draft.weekly:  # the days of the first week that lie before the first row
            missing[: min(int(missing.argmin()), WEEK - 1)] = False
        missing[[day for day in np.flatnonzero(missing).tolist() if {(series, day), (None, day)} & explained]] = False
        is_habit = missing[weekend].sum() > 0.4 * weekend.sum() and missing[~weekend].sum() < 0.2 * (~weekend).sum()
        weekends = missing & weekend & is_habit
        done = "The fit skips what is missing."
        draft.report("weekends", series, weekends, "No reports at weekends", done)
        draft.report("missing", series, missing & ~weekends, found, done)

    def uncounted(counted: np.ndarray, is_weekly: bool) -> np.ndarray:
        if not is_weekly:
            return ~counted
        gaps = np.zeros(len(counted), bool)
        for start, stop in runs(~counted):
            gaps[start:stop] = stop - start >= WEEK
        return gaps

    empty = uncounted(draft.has_data(), draft.weekly >= draft.counts.keys())
    report(None, empty, "Days with no counts at all")
    for series in (series for series in (*CENSUS, *EXITS) if series in draft.counts):
        report(series, uncounted(~np.isnan(draft.counts[series]), series in draft.weekly) & ~empty, "No count")


def _fill_admissions(draft: Draft) -> None:
    values = draft.counts["admissions"]
    missing = np.isnan(values)
    told = [day.toordinal() - draft.first_day for f in draft.findings if f.kind == UNRELIABLE for day in f.days]
    untold = ~np.isin(np.arange(len(values)), told)
    if missing.any():
        known = np.flatnonzero(~missing)
        first_week, last_week = values[known[0] : known[0] + 7], values[max(known[-1] - 6, 0) : known[-1] + 1]
        filled = np.interp(np.arange(len(values)), known, values[known], np.nanmean(first_week), np.nanmean(last_week))
        values[missing] = whole(filled[missing])
        recent = (missing & untold)[-USUAL_WINDOW_DAYS:]
        serious = recent.mean() > 0.4 or any(stop - start > 7 for start, stop in runs(recent))
        unknown = np.zeros(len(values), bool)
        for start, stop in runs(missing):
            unknown[start:stop] = stop == len(values) or stop - start > LONGEST_GAP
        for where, done in (
            (
                missing & ~unknown,
                "The model needs every day's admissions, so they were filled in from the days nearby.",
            ),
            (unknown, "They are filled in for the daily table alone. The forecast takes them as unknown."),
        ):
            draft.report("filled", "admissions", where & untold, "No usable count", done, changed=True, serious=serious)


def _fill_direct_admissions(draft: Draft) -> None:
    """As with beds, ICU's include the ventilator's, so each is held to the day's admissions and not to what is left."""
    admitted = draft.counts["admissions"]
    for series in (series for series in DIRECT_ADMISSIONS if series in draft.counts):
        direct = draft.counts[series]
        if np.isnan(direct).all():
            continue
        blank, too_many = np.isnan(direct), direct > admitted
        share = np.nansum(direct) / max(admitted[~blank].sum(), 1)
        direct[blank] = whole(share * admitted[blank])
        draft.counts[series] = np.minimum(direct, admitted)
        draft.report(
            "filled", series, blank, "No count", "It was filled in with its usual share of admissions.", changed=True
        )
        found, done = "More than all of the day's admissions", "It was lowered to that number."
        draft.report("direct", series, too_many, found, done, changed=True, serious=True)
