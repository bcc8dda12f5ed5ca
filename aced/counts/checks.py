"""Things worth a look that are not certain enough to mend. Nothing here changes a count."""

from datetime import date

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from aced.counts import evidence
from aced.counts.calendar import holiday_season
from aced.counts.counts import Counts
from aced.counts.draft import USUAL_WINDOW_DAYS, Draft
from aced.counts.findings import Finding
from aced.counts.roles import FOUR_WEEKS, judged_role
from aced.series import CENSUS, EXITS, LABELS, SUMS

_KEPT = "The counts were kept."
# Deaths for each patient who left. With early COVID-19, eight US states reported a usual 0.10 to 0.16 in hospital.
_DOUBTFUL_DEATHS, _DOUBTFUL_DEATHS_OF_MILDER_KINDS, _IMPOSSIBLE_DEATHS = 0.2, 0.12, 0.45
_STEP_SPREADS = 6
_NESTED = (
    (
        "ventilator",
        "icu",
        "More on ventilators than in ICU",
        'If ICU leaves out ventilated patients, read that column as "ICU, not ventilated".',
    ),
    ("icu", "hospital", "More in ICU than in all beds", 'If that column leaves out ICU, read it as "Ward".'),
    ("ventilator", "hospital", "More on ventilators than in all beds", "Check that both count the same patients."),
    ("ward", "hospital", "More on the ward than in all beds", "Check that the columns are not swapped."),
    ("icu_off_vent", "icu", "More than in the whole ICU", "Check that the columns are not swapped."),
    (
        "admissions_ventilator",
        "admissions_icu",
        "More than went straight to ICU",
        "Those admitted straight to ICU must include them.",
    ),
)


def check(draft: Draft, counts: Counts) -> None:
    for series, values in draft.counts.items():
        _spikes(draft, series, values)
        if series in CENSUS:
            if counts.role == "total" and series not in draft.weekly:
                _steps_of_all_patients(draft, series, values)
            else:
                _census_steps(draft, series, values)
            _stale(draft, series, values)
        elif (
            series in EXITS
            and series not in draft.weekly
            and evidence.never_falls(values)
            and np.count_nonzero(values > 0) > 20
        ):
            done = f"{_KEPT} If it is a running total, say so where the columns are chosen."
            draft.report("never_falls", series, values > 0, "The count never falls", done, serious=True)
        if series not in counts.periods and evidence.mostly_fractions(values):
            done = f"{_KEPT} Check that the column counts patients, and is not a rate or an average."
            draft.report("fractions", series, values % 1 > 0, "Numbers that are not whole", done, serious=True)
    _nesting(draft)
    if "admissions" in draft.counts:
        _admission_steps(draft)
        _balance(draft)
        _totals(draft)
        if "deaths" in draft.counts and not counts.reading.deaths_outside_hospital:
            _deaths(draft, counts.role != "wave" or counts.disease in ("flu", "rsv"))
    is_unsaid = counts.role == "wave" and counts.disease == "other" and not (counts.group or counts.reading.roles)
    if is_unsaid and judged_role(counts, FOUR_WEEKS) == "total":  # too short to be sure, or shown by later counts
        found = "These look like all of a hospital's patients, and not those with one disease"
        done = "They were read as an epidemic, whose forecast will be far too wide. If so, choose all patients."
        draft.findings.append(Finding(kind="all_patients", found=found, done=done, serious=True))


def _spikes(draft: Draft, series: str, values: np.ndarray) -> None:
    """One day far from those around it: often a slip of the keyboard, or a backlog."""
    reach, times = (2, 2.0) if series in CENSUS else (7, 4.0)
    around = sliding_window_view(np.concatenate([[np.nan] * reach, values, [np.nan] * reach]), 2 * reach + 1)
    around = np.delete(around, reach, axis=1)
    high, low = np.fmax.reduce(around, axis=1), np.fmin.reduce(around, axis=1)
    odd = values > times * high + 15
    if series in CENSUS:
        odd |= values < low / times - 15
        odd[0] = False  # a wave may start from nothing
    done = f"{_KEPT} If it is a mistake, correct it or leave the day out."
    draft.report(
        "spike", series, odd & ~draft.by_hand[series], "Far from the days around it", done, serious=series != "deaths"
    )


def _census_steps(draft: Draft, series: str, values: np.ndarray) -> None:
    known = np.flatnonzero(~np.isnan(values))
    if len(known) < 12:
        return
    windows = sliding_window_view(values[known], 10)
    moves = np.abs(np.diff(windows, axis=1))
    jump, size = moves[:, 4], np.maximum(windows[:, 4], windows[:, 5])
    sudden = (jump > 0.2 * size) & (jump > 3 * np.sqrt(size) + 5) & (jump > 3 * np.delete(moves, 4, axis=1).max(axis=1))
    steps = np.zeros(len(values), bool)
    steps[known[5:-4][sudden & (np.diff(known)[4:-4] <= 3)]] = True
    _report_steps(draft, series, steps)


def _steps_of_all_patients(draft: Draft, series: str, values: np.ndarray) -> None:
    """They move so little from day to day that a smaller step is plain, and after two days already."""
    known = np.flatnonzero(~np.isnan(values))
    if len(known) < 21:
        return
    counts, moves = values[known], np.diff(values[known])
    usual = max(1.5 * np.median(np.abs(moves)), 0.3 * np.median(counts) ** 0.5, 1)
    is_holiday = holiday_season(pd.date_range(date.fromordinal(draft.first_day), periods=len(values)))[known] > 0
    steps = np.zeros(len(values), bool)
    for day in np.flatnonzero((np.abs(moves) > _STEP_SPREADS * usual) & (np.diff(known) <= 3)) + 1:
        lasted = np.median(counts[day : day + 7]) - np.median(counts[max(day - 7, 0) : day])
        is_large = lasted * np.sign(moves[day - 1]) > max(_STEP_SPREADS * usual, 0.08 * counts[day - 1])
        steps[known[day]] = is_large and 7 <= day < len(counts) - 1 and not is_holiday[day]
    done = f"{_KEPT} The forecast follows the new level. If it is a mistake, correct it or leave those days out."
    draft.report("step", series, steps, "A sudden step", done, serious=True)


def _admission_steps(draft: Draft) -> None:
    values = draft.counts["admissions"]
    if len(values) < 28:
        return
    weeks = np.log(np.convolve(values, np.ones(7), "valid") + 1)
    earlier, before, after, later = (weeks[lag : len(weeks) - 21 + lag] for lag in (0, 7, 14, 21))
    jump = np.abs(after - before)
    large = (jump > 0.6) & (jump > 5 * np.maximum(np.abs(before - earlier), np.abs(later - after)))
    large &= np.minimum(before, after) > np.log(100)
    steps = np.zeros(len(values), bool)
    for day in np.flatnonzero(large).tolist():
        steps[day + 14] = jump[day] == jump[max(day - 6, 0) : day + 7].max()
    _report_steps(draft, "admissions", steps)


def _report_steps(draft: Draft, series: str, steps: np.ndarray) -> None:
    done = f"{_KEPT} If what is counted changed, fit only the days since."
    draft.report("step", series, steps, "A sudden, lasting step", done, serious=True)


def _stale(draft: Draft, series: str, values: np.ndarray) -> None:
    """A large census that stands still for days was copied forward."""
    same = np.concatenate([[False], (np.diff(values) == 0) & (values[1:] >= 100)])
    stale = same & (np.roll(same, 1) | np.roll(same, -1))
    if stale.sum() >= max(6, 0.1 * np.count_nonzero(values >= 100)):
        done = f"{_KEPT} If nobody counted on those days, leave them out."
        draft.report("stale", series, stale, "The same count for days, as if copied forward", done)


def _nesting(draft: Draft) -> None:
    counts = draft.counts
    for part, whole, found, cure in _NESTED:
        if part in counts and whole in counts:
            over = counts[part] > counts[whole]
            often = over[-USUAL_WINDOW_DAYS:].mean() > 0.1 or bool(over[-1])
            draft.report("nesting", part, over, found, f"{_KEPT} {cure}", serious=often)
    for whole, parts in SUMS.items():
        if all(series in counts for series in (whole, *parts)):
            off = np.abs(counts[parts[0]] + counts[parts[1]] - counts[whole]) > 0.02 * counts[whole] + 1
            found = f'Not the sum of "{LABELS[parts[0]]}" and "{LABELS[parts[1]]}"'
            done = f"{_KEPT} Leave out the series that you trust least."
            draft.report("sum", whole, off, found, done, serious=off[-USUAL_WINDOW_DAYS:].mean() > 0.1)


def _balance(draft: Draft) -> None:
    """Over a week, those who arrived are those who left plus the rise in beds."""
    beds = draft.beds()
    if beds is None or len(beds) <= 7:
        return

    def weekly(values: np.ndarray) -> np.ndarray:
        return np.convolve(np.nan_to_num(values), np.ones(7), "valid")[1:]

    admitted = weekly(draft.counts["admissions"])
    needed = beds[7:] - beds[:-7] + (weekly(draft.counts["discharges"]) if "discharges" in draft.counts else 0)
    # The census may run a day or two behind the admissions.
    allowed = np.maximum(admitted, np.concatenate([admitted[:2], admitted[:-2]]))
    too_fast = np.concatenate([np.zeros(7, bool), needed > 1.1 * allowed + 2 * np.sqrt(allowed) + 5])
    too_fast &= too_fast.sum() >= 3  # one odd count is a matter for the other checks
    found = "Beds fill faster than admissions can explain"
    done = (
        f"{_KEPT} Some patients may be missing from the admissions, such as those found positive in hospital; "
        "stays will then look longer than they are."
    )
    draft.report("balance", None, too_fast, found, done, serious=too_fast[-USUAL_WINDOW_DAYS:].mean() > 0.15)


def _totals(draft: Draft) -> None:
    counts, beds = draft.counts, draft.beds()
    recent = np.arange(len(draft)) >= len(draft) - USUAL_WINDOW_DAYS
    admitted = counts["admissions"][recent]
    stay = evidence.ratio(beds[recent], admitted) if beds is not None else np.nan
    if stay < 1.2 or stay > 40:
        found = f"The counts imply {stay:,.1f} days in bed for each admission"
        done = (
            f"{_KEPT} Check that admissions are each day's new patients, and that beds count the same kind of patient."
        )
        draft.report("implied_stay", None, recent, found, done, serious=True)
    for series in ("icu", "ventilator", *EXITS):
        if series in counts and admitted.sum() >= 500 and not np.nansum(counts[series]):
            done = f"{_KEPT} If it was not reported, leave the series out."
            draft.report(
                "all_zero", series, counts[series] == 0, "Zero on every day, at a busy site", done, serious=True
            )


def _deaths(draft: Draft, is_milder: bool) -> None:
    counts, beds = draft.counts, draft.beds()
    recent = np.arange(len(draft)) >= len(draft) - USUAL_WINDOW_DAYS
    deaths, admitted = counts["deaths"][recent], counts["admissions"][recent]
    share, emptied = evidence.ratio(deaths, admitted), 0.0
    if beds is not None and len(counted := beds[recent][~np.isnan(beds[recent])]):
        emptied = counted[0] - counted[-1]
    left = max(admitted.sum() + emptied, 1)
    of_leavers = share * admitted.sum() / left
    doubtful = _DOUBTFUL_DEATHS_OF_MILDER_KINDS if is_milder else _DOUBTFUL_DEATHS
    beyond_chance = of_leavers > doubtful + 2 * np.sqrt(doubtful / left)
    # Deaths that make up the leavers, with the discharges, are the hospital's own. So may many be in ICU alone.
    balanced = "discharges" in counts and np.nansum(counts["discharges"][recent]) < left * (1 - 0.75 * of_leavers)
    icu_alone = beds is None and draft.admits_to_its_beds()
    if share > _IMPOSSIBLE_DEATHS or (beyond_chance and not balanced and not icu_alone):
        found = f"{share:.0%} as many as admissions, which is more than a hospital's own usually are"
        done = f"{_KEPT} If they include deaths outside hospital, mark the column so."
        draft.report("deaths_outside", "deaths", recent, found, done, serious=share > _IMPOSSIBLE_DEATHS)
