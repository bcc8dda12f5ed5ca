"""From the table as read to what was really counted: the user's edits, then the mends, then the checks."""

from dataclasses import replace

import numpy as np
import pandas as pd

from aced.counts import absent
from aced.counts.checks import check
from aced.counts.choices import Reading
from aced.counts.counts import Counts
from aced.counts.draft import Draft, whole
from aced.counts.filling import fill_in
from aced.counts.findings import Finding
from aced.counts.late_start import LATE_START, UNRELIABLE, drop_unreported
from aced.counts.lateness import allow_for_lateness
from aced.counts.lumps import FEWEST_COUNTS, drop_false_zero_admissions, drop_false_zero_census, spread_lumps
from aced.counts.reports import WEEK, Reports, comes_weekly
from aced.errors import InputError
from aced.series import CENSUS, COLUMNS, EXITS, LABELS

FEWEST_DAYS = 14
FEWEST_SUPPRESSED = 5  # cells, from which to tell what they are under


def mend(counts: Counts) -> tuple[Reports, pd.DataFrame, list[Finding]]:
    """What was reported, the daily table that is derived from it, and what was found on the way."""
    reading, periods = counts.reading, dict(counts.periods)
    running_totals = {note.series for note in counts.notes if note.cumulative and note.series}
    draft = _draft_of(counts)
    if "lumps" in reading.as_given and not draft.weekly >= draft.counts.keys():  # weeks among days were a guess
        periods = {series: days for series, days in periods.items() if series in CENSUS}
    in_file = draft.has_data()
    _apply_edits(draft, reading)
    suppressed = _suppressed(draft, counts.findings, running_totals)
    absent.drop_zero_admissions(draft)
    stand_ins = drop_unreported(draft, counts)
    estimates = suppressed | {name: np.fmax(each, suppressed.get(name, each)) for name, each in stand_ins.items()}
    absent.admit_to_icu_alone(draft, periods)
    for series in periods.keys() & draft.counts.keys():
        _spread_weeks(draft, series)
    _drop_stray_dates(draft)
    began_late = any(finding.kind in (LATE_START, UNRELIABLE) for finding in draft.findings)
    _require_usable(draft, counts.site, FEWEST_COUNTS if began_late else FEWEST_DAYS)
    for series in draft.counts:
        _drop_negatives(draft, series)
        if series in CENSUS:
            drop_false_zero_census(draft, series)
    daily = [series for series in ("admissions", *EXITS) if series in draft.counts and series not in periods]
    lumped = spread_lumps(draft, "admissions", "admissions" in running_totals) if "admissions" in daily else None
    for series in (series for series in EXITS if series in daily):
        spread_lumps(draft, series, series in running_totals, lumped)
    _require_usable(draft, counts.site, FEWEST_COUNTS)
    if lumped is not None:
        drop_false_zero_admissions(draft, lumped)
    absent.admit_from_balance(draft, reading.deaths_outside_hospital)
    _drop_incomplete_last_day(draft)
    _require_usable(draft, counts.site, FEWEST_COUNTS)

    told = _as_told(draft, periods, estimates)
    told.keep(*_extent(draft, in_file, counts.week_ends_on))
    allow_for_lateness(told, counts)
    _require_usable(told, counts.site, 1)
    fill_in(draft)
    check(draft, counts)
    set_aside = {day for finding in told.findings for day in finding.days}
    findings = [f for f in draft.findings if f.kind not in ("last_day_low", "stale") or not set(f.days) <= set_aside]
    names = [series for series in COLUMNS if series in told.spans and told.spans[series].any()]
    reports = Reports(*(_frame(told, each, names) for each in (told.counts, told.spans, told.completed)))
    counted = [series for series in COLUMNS if series in draft.counts and not np.isnan(draft.counts[series]).all()]
    return reports, _frame(draft, draft.counts, counted), [*told.findings, *findings]


def _draft_of(counts: Counts) -> Draft:
    """With room for the days of a first week."""
    original = counts.original
    values = dict(zip(original.columns, original.to_numpy(float).T, strict=True))
    weekly = frozenset(s for s in values if s in counts.periods or comes_weekly(~np.isnan(values[s]) * 1))
    firsts = [int(np.isnan(values[series]).argmin()) for series in counts.periods if series in values]
    room = max([0, *(WEEK - 1 - first for first in firsts)])
    values = {series: np.r_[np.full(room, np.nan), each] for series, each in values.items()}
    by_hand = {series: np.zeros(len(each), bool) for series, each in values.items()}
    return Draft(original.index[0].toordinal() - room, values, by_hand, counts.reading.as_given, weekly=weekly)


def _frame(draft: Draft, columns: dict[str, np.ndarray], names: list[str]) -> pd.DataFrame:
    if not (kept := [name for name in names if name in columns]):
        return pd.DataFrame()
    days = pd.date_range(pd.Timestamp.fromordinal(draft.first_day), periods=len(draft), name="date", unit="us")
    return pd.DataFrame(np.column_stack([columns[name] for name in kept]), days, kept)


def _spread_weeks(draft: Draft, series: str) -> None:
    """Only for the checks and the daily table: `_as_told` gathers each week again."""
    if series in CENSUS:
        return
    totals, draft.counts[series] = draft.counts[series], np.full(len(draft), np.nan)
    lasts = np.flatnonzero(~np.isnan(totals))
    lengths = np.minimum(np.diff(lasts, prepend=-1), WEEK)
    firsts, week = lasts + 1 - lengths, np.repeat(np.arange(len(lasts)), lengths)
    place, total = np.arange(len(week)) - (lengths.cumsum() - lengths)[week], totals[lasts][week]
    even = total / lengths[week]
    rounded = np.floor((place + 1) * even + 0.5) - np.floor(place * even + 0.5)
    draft.counts[series][firsts[week] + place] = np.where((total % 1 == 0) & (total >= 0), rounded, even)
    if len(lasts):
        draft.lumps.setdefault(series, []).extend(zip(firsts.tolist(), lasts.tolist(), strict=True))


def _as_told(draft: Draft, periods: dict[str, int], estimates: dict[str, np.ndarray]) -> Draft:
    """A copy in which each figure that was spread is one figure again."""
    told = replace(draft, counts={}, findings=[], spans={}, completed={})
    for series, daily in draft.counts.items():
        values, spans = daily.copy(), np.full(len(draft), periods.get(series, 1))
        for first, last in draft.lumps.get(series, ()):
            values[first:last], values[last] = np.nan, daily[first : last + 1].sum().round(6)
            spans[last] = last + 1 - first
        told.counts[series], told.spans[series] = values, np.where(np.isnan(values), 0, spans)
        if series in estimates:
            where = ~np.isnan(estimates[series])
            told.spans[series] = np.where(where, spans, told.spans[series])
            told.set_aside(series, where, estimates[series])
    return told


def _extent(draft: Draft, in_file: np.ndarray, week_ends_on: int | None) -> tuple[int, int]:
    """The start and stop of the data, which days left out at either end do not move. A stray date is far from both."""
    first, last = np.flatnonzero(draft.has_data())[[0, -1]].tolist()
    first = min([first, *(day for day in np.flatnonzero(in_file[:first]).tolist() if day >= first - FEWEST_DAYS)])
    last = max([last, *np.flatnonzero(in_file[: last + 1 + FEWEST_DAYS]).tolist()])
    if week_ends_on is not None and draft.weekly >= draft.counts.keys():
        last += (week_ends_on - (draft.first_day + last - 1)) % WEEK
    return first, min(last + 1, len(draft))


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
    for each in (each for each in reading.left_out_ranges if each.series in draft.counts):
        where = (ordinals >= each.first.toordinal()) & (ordinals <= each.last.toordinal())
        draft.counts[each.series][where], draft.by_hand[each.series][where] = np.nan, True
        draft.report("left_out", each.series, where, "You left out some days", "They count as missing.", changed=True)
    if reading.left_out_days:
        where = np.isin(ordinals, [day.toordinal() for day in reading.left_out_days])
        for series, values in draft.counts.items():
            values[where], draft.by_hand[series][where] = np.nan, True
        draft.report(
            "left_out", None, where, "You left out some days", "Their counts were read as missing.", changed=True
        )


def _suppressed(draft: Draft, findings: tuple[Finding, ...], running_totals: set[str]) -> dict[str, np.ndarray]:
    """Estimates of cells that were hidden for being small. The days around them are larger, so they are no guide."""
    ordinals = draft.first_day + np.arange(len(draft))
    estimates: dict[str, np.ndarray] = {}
    for finding in findings:
        series = finding.series or ""
        if not finding.from_file or series not in draft.counts or series in running_totals:
            continue
        values = draft.counts[series]
        where = np.isin(ordinals, [day.toordinal() for day in finding.days]) & np.isnan(values) & ~draft.by_hand[series]
        under = finding.under or (finding.kind == "marked_missing" and _least_published(values, where))
        if under and where.any():
            earlier = estimates.get(series, np.full(len(draft), np.nan))
            estimates[series] = np.where(where, whole(where * under / 2), earlier)
            found, done = f"Known only to be under {under:g}", f"They were taken as about {under / 2:g}."
            if series == "admissions":
                draft.mend("suppressed", series, where, estimates[series], found, done)
            else:
                draft.report("suppressed", series, where, found, done)
    return estimates


def _least_published(values: np.ndarray, marked: np.ndarray) -> float:
    """If counts crowd down to a small number and none is lower, the marked cells are those below it. Else 0."""
    published = values[values > 0]
    if marked.sum() < FEWEST_SUPPRESSED or len(published) < FEWEST_SUPPRESSED:
        return 0
    least = float(published.min())
    return least if 3 <= least <= 11 and np.count_nonzero(published <= least + 1) >= FEWEST_SUPPRESSED else 0


def _drop_stray_dates(draft: Draft) -> None:
    """A mistyped year puts a row or two far from all the others."""
    known = np.flatnonzero(draft.has_data())
    groups = np.split(known, np.flatnonzero(np.diff(known) > 150) + 1)
    if len(groups) > 1 and max(map(len, groups)) >= FEWEST_DAYS:
        stray = np.zeros(len(draft), bool)
        stray[np.concatenate([group if len(group) <= 3 else group[:0] for group in groups])] = True
        if "stray_dates" not in draft.as_given:
            found, done = "A date months away from all the others", "It was left out. Check its year."
            draft.report("stray_dates", None, stray, found, done, changed=True, serious=True)
            draft.counts = {series: np.where(stray, np.nan, values) for series, values in draft.counts.items()}


def _require_usable(draft: Draft, site: str, fewest_days: int = FEWEST_DAYS) -> None:
    if all(np.isnan(values).all() for series, values in draft.counts.items() if series in ("admissions", *CENSUS)):
        raise InputError(
            f"{site}: has no counts of admissions or of patients in bed. A forecast needs one of them, such as "
            f"{LABELS['hospital'].lower()}, ward or ICU. Choose another column, or leave out less."
        )
    known = np.flatnonzero(draft.has_data())
    days = int(known[-1] - known[0] + 1)
    if days < fewest_days or len(known) < min(3 if draft.weekly else 4, fewest_days):
        count = days if days < fewest_days else len(known)
        raise InputError(
            f"{site}: has only {count} days of counts, and a fit needs at least {FEWEST_DAYS}. Add more days."
        )


def _drop_negatives(draft: Draft, series: str) -> None:
    values = draft.counts[series]
    negative = values < 0
    if not negative.any():
        return
    if series not in CENSUS and series not in draft.weekly:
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
        daily = series not in draft.weekly and len(known) >= 8 and known[-1] - known[-2] <= 3
        if series in ("admissions", *CENSUS) and daily:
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
