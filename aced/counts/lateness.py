"""Late and frozen figures: set aside, completed where there is ground for it, and told."""

import numpy as np

from aced.counts import unexplained
from aced.counts.counts import Counts
from aced.counts.draft import Draft
from aced.counts.reports import WEEK, comes_weekly, over_spans
from aced.series import CENSUS, DIRECT_ADMISSIONS, EXITS

LEAST_COMPLETE = 0.4  # a figure that holds less than this says too little to be scaled up
NEARLY_COMPLETE = 0.97
FEWER_REPORTING = 0.92  # of the usual share of hospitals
HOLIDAY_FALL = 0.3  # ordinary patients' beds truly fall by up to this in a few days
_LEFT_OUT = "The forecast starts from the days before, and covers these too."
_IF_NOT = "If they are complete, say that 0 days are incomplete."


def allow_for_lateness(told: Draft, counts: Counts) -> None:
    """`told` holds the figures as reported. The user's word on how many days are incomplete ends all guessing."""
    days = counts.reading.incomplete_days
    if days is not None:
        late = np.arange(len(told)) >= len(told) - days
        for series in told.counts:
            told.set_aside(series, late)
        told.report("late", None, late, "You marked the last days as incomplete", _LEFT_OUT)
    elif "late" not in told.as_given:
        _frozen(told)
        _as_learned(told, counts.completeness)
        is_scaled = counts.role == "total" or any(finding.kind == "reporting" for finding in counts.findings)
        if not is_scaled:  # throughout, by `at_usual_reporting`
            _fewer_hospitals(told, counts)
        if not any(finding.kind == "late" for finding in told.findings):
            _late_census(told, HOLIDAY_FALL if counts.role != "wave" else unexplained.LEAST_FALL)
        if counts.role == "wave" and "admissions" in told.counts:
            _late_admissions(told)


def _frozen(told: Draft) -> None:
    census = [series for series in told.counts if series in CENSUS]
    for names in dict.fromkeys((tuple(told.counts), tuple(census))) if census else (tuple(told.counts),):
        rows = np.column_stack([told.counts[series] for series in names])
        days = np.flatnonzero(~np.isnan(rows).all(axis=1))
        frozen = np.zeros(len(told), bool)
        frozen[days] = unexplained.copied_rows(rows[days], np.isin(names, CENSUS)) if len(days) else []
        frozen &= ~np.any([told.by_hand[series] for series in names], axis=0)
        for series in names:
            told.set_aside(series, frozen)
        found = f"The same {'beds' if len(names) < len(told.counts) else 'counts'} as before, as if copied forward"
        done = "They are taken as not reported."
        told.report("frozen", None, frozen, found, done, serious=bool(frozen[days[-1:]].any()))


def _as_learned(told: Draft, completeness: dict[str, tuple[float, ...]]) -> None:
    for series, shares in completeness.items():
        if series not in told.counts:
            continue
        values, late = told.counts[series], np.zeros(len(told), bool)
        days = np.flatnonzero(~np.isnan(values))
        newest = days[::-1][: min(sum(share < NEARLY_COMPLETE for share in shares), len(days) - 2)]
        if not len(newest):
            continue
        share = np.array(shares[: len(newest)])
        # This time they may have come in full, and must not then be raised beyond all that the trend allows.
        if comes_weekly(told.spans[series]):
            before = values[days[: -len(newest)]][-2:] + 1
            expected = before[-1] * max(before[-1] / before[0], 1) ** np.arange(len(newest), 0, -1)
        else:
            since = values[: newest[0] + 1][-unexplained.DAYS_READ :]
            expected = unexplained.expected_after(since, newest[0] - newest[-1] + 1)[newest - newest[-1]]
        missing = (expected * (1 - share)).sum()
        if missing > 3 * np.sqrt(expected.sum()) and values[newest].sum() > expected.sum() - missing / 2:
            continue
        most = np.fmax(values[newest], 1.1 * expected + np.sqrt(expected))
        estimates = np.full(len(told), np.nan)
        estimates[newest] = np.where(share < LEAST_COMPLETE, np.nan, np.minimum(values[newest] / (share + 1e-9), most))
        late[newest] = True
        told.set_aside(series, late, np.rint(estimates))
        found = f"Earlier updates show that the newest count holds only about {share[0]:.0%} of its final value"
        told.report("late", series, late, found, "The forecast allows for the rest.")


def _fewer_hospitals(told: Draft, counts: Counts) -> None:
    if "reporting" not in counts.open_beds or told.completed:
        return
    reporting = counts.open_beds["reporting"].dropna()
    if len(reporting) < 4 or told.first_day + len(told) - reporting.index[-1].toordinal() > WEEK:
        return
    now, usual = reporting.iloc[-1], reporting.iloc[-5:-1].median()
    if now < FEWER_REPORTING * usual:
        late = np.arange(len(told)) >= reporting.index[-1].toordinal() - told.first_day
        for series, values in told.counts.items():
            told.set_aside(series, late, np.rint(values * usual / now) if now > LEAST_COMPLETE * usual else None)
        found = f"Only {now:.0%} of hospitals are in the newest counts, where {usual:.0%} usually are"
        told.report("late", None, late, found, "The forecast allows for the rest.", serious=True)


def _days(told: Draft, series: str) -> np.ndarray:
    """Its counts of single days."""
    if series not in told.counts:
        return np.full(len(told), np.nan)
    return np.where(told.spans[series] == 1, told.counts[series], np.nan)


def _left(told: Draft, stop: int) -> np.ndarray | None:
    if "discharges" not in told.counts:
        return None
    return np.sum([_days(told, series) for series in EXITS if series in told.counts], axis=0)[:stop]


def _fullest_census(told: Draft) -> np.ndarray:
    beds = told.beds()
    return _days(told, "icu") if beds is None else beds


def _late_census(told: Draft, least_fall: float) -> None:
    beds = _fullest_census(told)
    counted = np.flatnonzero(~np.isnan(beds))
    if not len(counted) or (stop := counted[-1] + 1) < len(told) - 3:
        return
    admitted = _days(told, "admissions")[:stop] if told.admits_to_its_beds() else np.full(stop, np.nan)
    if not (days := unexplained.late_census_days(admitted, beds[:stop], _left(told, stop), least_fall)):
        return
    # Reports that are missing take every series down. One census alone may have changed its definition.
    icu, all_beds = (each[[stop - days - 1, stop - 1]] for each in (_days(told, "icu"), beds))
    if icu[0] >= 15 and 1 - icu[1] / icu[0] < 0.4 * (1 - all_beds[1] / all_beds[0]):
        return
    late = np.arange(len(told)) >= stop - days
    if not any(marks[late].any() for marks in told.by_hand.values()):
        for series in told.counts:
            told.set_aside(series, late)
        found = "Beds emptied faster than patients can have left, so the last counts look incomplete"
        told.report("late", None, late, found, f"{_LEFT_OUT} {_IF_NOT}", serious=True)


def _late_admissions(told: Draft) -> None:
    spans, beds = told.spans["admissions"], _fullest_census(told)
    beds = beds if told.admits_to_its_beds() else np.full(len(told), np.nan)
    reported = np.flatnonzero(spans)
    if not len(reported) or np.isnan(told.counts["admissions"][reported[-1]]) or reported[-1] < len(told) - WEEK:
        return
    stop, estimates, late = reported[-1] + 1, np.full(len(told), np.nan), np.zeros(len(told), bool)
    if comes_weekly(spans):
        weeks = np.arange(stop - 1, -1, -WEEK)[::-1]
        seen, in_weeks = ~np.isnan(beds), np.full(len(told), WEEK)
        summed, days = over_spans(np.nan_to_num(beds), in_weeks)[weeks], over_spans(seen, in_weeks)[weeks]
        estimate = unexplained.late_week(told.counts["admissions"][weeks], summed / np.where(days, days, np.nan))
        late[stop - 1], estimates[stop - 1] = estimate is not None, estimate or np.nan
    else:
        implied = unexplained.late_admissions(_days(told, "admissions")[:stop], beds[:stop], _left(told, stop))
        late[stop - len(implied) : stop], estimates[stop - len(implied) : stop] = True, implied
    if told.by_hand["admissions"][late].any():
        return
    told.set_aside("admissions", late, estimates)
    for series in (series for series in DIRECT_ADMISSIONS if series in told.counts):
        told.set_aside(series, late)
    if np.isnan(estimates).all():
        found, done = "Far below the days before, so the last counts look incomplete", "They are taken as not reported."
    else:
        found = "They fell while beds did not, so the last counts look incomplete"
        done = "They were raised to what the beds imply."
    told.report("late", "admissions", late, found, f"{done} {_IF_NOT}", serious=True)
