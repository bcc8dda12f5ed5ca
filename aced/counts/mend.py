"""From the table as read to the table that is fitted: the user's edits, then the mends, then the checks."""

import numpy as np
import pandas as pd

from aced.counts.checks import check
from aced.counts.choices import Reading
from aced.counts.draft import USUAL_WINDOW_DAYS, Draft, runs, whole
from aced.counts.findings import Finding
from aced.counts.lumps import drop_false_zero_admissions, drop_false_zero_census, spread_lumps
from aced.errors import InputError
from aced.phrases import name_day
from aced.series import CENSUS, DIRECT_ADMISSIONS, EXITS, LABELS

FEWEST_DAYS = 14
_LONGEST_FILL = 14  # days of admissions that may be filled in at either end


def mend(
    original: pd.DataFrame, reading: Reading, site: str, running_totals: set[str], from_file: list[Finding]
) -> tuple[pd.DataFrame, list[Finding]]:
    if "admissions" not in original or "admissions" in reading.left_out_series:
        raise InputError(f"{site}: admissions cannot be left out, since the model runs on them.")
    counts = dict(zip(original.columns, original.to_numpy(float).T.copy(), strict=True))
    by_hand = {series: np.zeros(len(original), bool) for series in counts}
    origin = original.index[0]
    draft = Draft(origin.toordinal(), counts, by_hand, reading.as_given)
    _apply_edits(draft, reading)
    if "admissions" not in running_totals:
        _fill_suppressed_admissions(draft, from_file)
    _drop_stray_dates(draft)
    _require_usable(draft, site)
    for series in draft.counts:
        _drop_negatives(draft, series)
        if series in CENSUS:
            drop_false_zero_census(draft, series)
    lumped = spread_lumps(draft, "admissions", "admissions" in running_totals)
    for series in (series for series in EXITS if series in draft.counts):
        spread_lumps(draft, series, series in running_totals, lumped)
    _require_usable(draft, site)
    drop_false_zero_admissions(draft, lumped)
    _drop_incomplete_last_day(draft)
    _trim(draft)
    _require_usable(draft, site)
    _report_missing(draft)
    _fill_admissions(draft)
    _fill_direct_admissions(draft)
    check(draft, reading.deaths_outside_hospital)
    start = draft.first_day - origin.toordinal()
    kept = {series: values for series, values in draft.counts.items() if not np.isnan(values).all()}
    table = pd.DataFrame(np.column_stack(list(kept.values())), original.index[start : start + len(draft)], list(kept))
    return table, draft.findings


def _apply_edits(draft: Draft, reading: Reading) -> None:
    ordinals = draft.first_day + np.arange(len(draft))
    for series in (series for series in reading.left_out_series if series in draft.counts):
        del draft.counts[series]
        found, done = "You left this series out", "It is not fitted."
        draft.findings.append(Finding(kind="left_out", series=series, found=found, done=done, changed=True))
    for correction in reading.corrections:
        series, where = correction.series, ordinals == correction.day.toordinal()
        if series in draft.counts and where.any():
            old, new = draft.counts[series][where][0], np.nan if correction.value is None else correction.value
            draft.counts[series][where], draft.by_hand[series][where] = new, True
            was, now = ("no count" if np.isnan(count) else f"{count:,.10g}" for count in (old, new))
            draft.report("corrected", series, where, f"The file has {was}", f"You corrected it to {now}.", changed=True)
    if reading.left_out_days:
        where = np.isin(ordinals, [day.toordinal() for day in reading.left_out_days])
        for series, values in draft.counts.items():
            values[where], draft.by_hand[series][where] = np.nan, True
        draft.report(
            "left_out", None, where, "You left out some days", "Their counts were read as missing.", changed=True
        )


def _fill_suppressed_admissions(draft: Draft, from_file: list[Finding]) -> None:
    """The days that were published are the larger ones, so filling in many from them would give too many."""
    ordinals = draft.first_day + np.arange(len(draft))
    for finding in from_file:
        if finding.series == "admissions" and finding.under and len(finding.days) >= 5:
            where = np.isin(ordinals, [day.toordinal() for day in finding.days]) & np.isnan(draft.counts["admissions"])
            halves = whole(where * finding.under / 2)
            done = f"The model needs every day's admissions, so they were taken as about {finding.under / 2:g} a day."
            draft.mend("suppressed", "admissions", where, halves, f"Known only to be under {finding.under:g}", done)


def _has_data(draft: Draft) -> np.ndarray:
    return np.count_nonzero(~np.isnan(list(draft.counts.values())), axis=0) > 0


def _drop_stray_dates(draft: Draft) -> None:
    """A mistyped year puts a row or two far from all the others."""
    known = np.flatnonzero(_has_data(draft))
    groups = np.split(known, np.flatnonzero(np.diff(known) > 150) + 1)
    if len(groups) > 1 and max(map(len, groups)) >= FEWEST_DAYS:
        stray = np.zeros(len(draft), bool)
        stray[np.concatenate([group if len(group) <= 3 else group[:0] for group in groups])] = True
        if "stray_dates" not in draft.as_given:
            found, done = "A date months away from all the others", "It was left out. Check its year."
            draft.report("stray_dates", None, stray, found, done, changed=True, serious=True)
            draft.counts = {series: np.where(stray, np.nan, values) for series, values in draft.counts.items()}


def _require_usable(draft: Draft, site: str) -> None:
    known, admissions = np.flatnonzero(_has_data(draft)), draft.counts["admissions"]
    days = int(known[-1] - known[0] + 1) if len(known) else 0
    if days < FEWEST_DAYS or len(known) < 4:
        count = days if days < FEWEST_DAYS else len(known)
        raise InputError(
            f"{site}: has only {count} days of counts, and a fit needs at least {FEWEST_DAYS}. Add more days."
        )
    if not (admissions > 0).any():
        raise InputError(
            f"{site}: has no admissions at all: they are zero or missing on every day. The model runs on admissions, "
            "so choose another column or site."
        )
    if all(np.isnan(values).all() for series, values in draft.counts.items() if series in (*CENSUS, *EXITS)):
        last = name_day(pd.Timestamp.fromordinal(draft.first_day + int(known[-1])))
        raise InputError(
            f"{site}: has admissions but no other counts up to {last}. A fit needs at least one more series, such as "
            f"{LABELS['hospital'].lower()}, ward or ICU."
        )


def _drop_negatives(draft: Draft, series: str) -> None:
    values = draft.counts[series]
    negative = values < 0
    if not negative.any():
        return
    if series not in CENSUS:
        # A correction that undoes the day before's excess: both days are wrong, but their sum is right.
        undone, shared = np.zeros(len(values), bool), values.copy()
        for day in np.flatnonzero(negative).tolist():
            before = values[max(day - 8, 0) : max(day - 1, 0)]
            if (
                (before >= 0).any()
                and values[day - 1] + values[day] >= 0
                and values[day - 1] > 2 * np.nanmax(before)
                and -values[day] > 0.5 * values[day - 1]
            ):
                undone[day - 1 : day + 1] = True
                shared[day - 1 : day + 1] = whole(np.full(2, values[day - 1 : day + 1].mean()))
        found = "A large count, taken back by a negative one the next day"
        draft.mend("negative", series, undone, shared, found, "The two days share their sum.")
    negative = draft.counts[series] < 0
    draft.counts[series] = np.where(negative, np.nan, draft.counts[series])
    draft.by_hand[series] |= negative  # so that the gap is not taken for the start of a lump
    found = "A negative count" + ("" if series in CENSUS else ", probably a correction of earlier days")
    draft.report("negative", series, negative, found, "It was read as missing.", changed=True)


def _drop_incomplete_last_day(draft: Draft) -> None:
    """Forecasts start from the last count, so it goes only if it is far below anything that chance could give."""
    shares = {}  # of the least of the days before
    for series, values in draft.counts.items():
        known = np.flatnonzero(~np.isnan(values))
        if series in ("admissions", *CENSUS) and len(known) >= 8 and known[-1] - known[-2] <= 3:
            last, floor = values[known[-1]], values[known[-4:-1] if series in CENSUS else known[-15:-1]].min()
            if last < min((0.8 if series in CENSUS else 0.6) * floor, floor - 2 * np.sqrt(floor) - 2):
                shares[series] = (int(known[-1]), last / floor, floor)
    found = "The last count is far below the days before, as if reports were still coming in"
    for series, (day, share, floor) in shares.items():
        where = np.arange(len(draft)) == day
        # One census alone may have changed its definition, and a zero may be a true stop of admissions.
        together = [other for other in shares.values() if other[0] == day and other[1] < 0.6]
        all_collapse = len(together) > 1 and max(other[2] for other in together) >= 30 and share < 0.6
        if all_collapse or (series == "admissions" and floor >= 30 and 0 < share < 0.3):
            draft.mend("last_day", series, where, np.nan, found, "It was read as missing.")
        elif floor >= 20:
            done = "It was kept. If it is incomplete, leave the day out."
            draft.report("last_day_low", series, where & ~draft.by_hand[series], found, done, serious=series in CENSUS)


def _trim(draft: Draft) -> None:
    """To the days with data, and with admissions near enough to fill in from."""
    has_data, admitted = _has_data(draft), np.flatnonzero(~np.isnan(draft.counts["admissions"]))
    if not len(admitted):
        return
    known, days = np.flatnonzero(has_data), np.arange(len(draft))
    start, stop = int(known[0]), int(known[-1]) + 1
    if admitted[0] - start > _LONGEST_FILL:
        start = int(admitted[0])
        found, done = "Days before admissions were first reported", "They were left out."
        draft.report("before_admissions", None, has_data & (days < start), found, done, changed=True)
    if stop - 1 - admitted[-1] > _LONGEST_FILL:
        stop = int(admitted[-1]) + 1
        found, done = "Admissions are no longer reported", "These days were left out, so forecasts start before them."
        draft.report("after_admissions", None, has_data & (days >= stop), found, done, changed=True, serious=True)
    draft.keep(start, stop)


def _report_missing(draft: Draft) -> None:
    explained = {(f.series, day.toordinal() - draft.first_day) for f in draft.findings if f.changed for day in f.days}
    weekend = (draft.first_day + np.arange(len(draft)) - 1) % 7 >= 5

    def report(series: str | None, missing: np.ndarray, found: str) -> None:
        missing = missing.copy()
        missing[[day for day in np.flatnonzero(missing).tolist() if {(series, day), (None, day)} & explained]] = False
        weekends = missing & weekend & (missing[weekend].mean() > 0.4 and missing[~weekend].mean() < 0.2)
        done = "The fit skips what is missing."
        draft.report("weekends", series, weekends, "No reports at weekends", done)
        draft.report("missing", series, missing & ~weekends, found, done)

    empty = ~_has_data(draft)
    report(None, empty, "Days with no counts at all")
    for series in (series for series in (*CENSUS, *EXITS) if series in draft.counts):
        report(series, np.isnan(draft.counts[series]) & ~empty, "No count")


def _fill_admissions(draft: Draft) -> None:
    values = draft.counts["admissions"]
    missing = np.isnan(values)
    if missing.any():
        known = np.flatnonzero(~missing)
        first_week, last_week = values[known[0] : known[0] + 7], values[max(known[-1] - 6, 0) : known[-1] + 1]
        filled = np.interp(np.arange(len(values)), known, values[known], np.nanmean(first_week), np.nanmean(last_week))
        values[missing] = whole(filled[missing])
        recent = missing[-USUAL_WINDOW_DAYS:]
        serious = recent.mean() > 0.4 or any(stop - start > 7 for start, stop in runs(recent))
        done = "The model needs every day's admissions, so they were filled in from the days nearby."
        draft.report("filled", "admissions", missing, "No usable count", done, changed=True, serious=serious)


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
