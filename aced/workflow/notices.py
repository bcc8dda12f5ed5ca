"""What must be said beside a forecast. Each function finds one kind of notice, and `aced.report.notices` words it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from aced.admissions.trend import default_ceiling
from aced.admissions.weekly import peaks_in_summer
from aced.counts.draft import USUAL_WINDOW_DAYS
from aced.counts.findings import Finding
from aced.counts.late_start import LATE_START
from aced.counts.reports import WEEK
from aced.forecast.outlook import DEFAULT_DAYS_AHEAD
from aced.inference.group_fit import GroupFit
from aced.inference.learning import entry_shares
from aced.inference.verdict import assumed_in_place
from aced.notice import Notice
from aced.series import CENSUS, OTHERS
from aced.workflow.prediction import Prediction
from aced.workflow.stays import out_of_season
from aced.workflow.track_records import Checked

MOST_DAYS_UNSAID = 3  # a wait for admissions that is no longer than this is routine
MOVE_WORTH_SAYING = 0.04  # a share of the beds open


def _of_each_group(answer: Prediction) -> Iterator[Notice]:
    site = answer.site
    found = {fit.group: [*_late(fit), *assumed_in_place(fit), *_partial(fit)] for fit in answer.fits}
    if site.total and answer.has_others:
        found[OTHERS] = _incomplete(site.total.findings, site.total.last_day)
    for group, own in found.items():
        yield from (replace(notice, group=answer.site.to_name(group)) for notice in own)


def _incomplete(findings: tuple[Finding, ...], last_day: pd.Timestamp) -> list[Notice]:
    recent = [each for each in findings if each.days and (last_day.date() - each.days[-1]).days < WEEK]
    late = [each for each in recent if each.kind in ("late", "frozen", "last_day")]
    return [Notice("incomplete_data", values={"finding": each}) for each in late]


def _late(fit: GroupFit) -> list[Notice]:
    admitted_until, counted_until = fit.history.daily.index[-1], fit.window.end
    if incomplete := _incomplete(fit.findings, fit.last_day):
        return incomplete
    if (fit.last_day - admitted_until).days > MOST_DAYS_UNSAID and fit.window.measures("admissions"):
        return [Notice("admissions_behind", values={"day": admitted_until})]
    return [Notice("beds_behind", values={"day": counted_until})] if (fit.last_day - counted_until).days >= WEEK else []


def _partial(fit: GroupFit) -> Iterator[Notice]:
    if any(finding.kind == "suppressed" for finding in fit.findings):
        yield Notice("suppressed")
    late = [each for each in fit.counts.findings if each.kind == LATE_START and each.changed]
    if late and 0 < (fit.last_day.date() - late[0].days[-1]).days <= USUAL_WINDOW_DAYS:
        yield Notice("late_start", values={"day": pd.Timestamp(late[0].days[-1])})
    if fit.is_wave and not fit.counts.original.loc[: fit.last_day].filter(["admissions", *CENSUS]).any(axis=None):
        yield Notice("all_zero")
    if not entry_shares(fit.learning_window)[0] and not fit.window.measures("hospital"):
        yield Notice("icu_alone")


def _out_of_season(answer: Prediction) -> Iterator[Notice]:
    return (notice for fit in answer.fits for notice in out_of_season(fit))


def _in_the_other_season(answer: Prediction) -> Iterator[Notice]:
    """A site whose country is not known may show by its own waves that it is in the south."""
    if any(not fit.counts.country and peaks_in_summer(fit.history) for fit in answer.fits):
        yield Notice("peaks_in_summer")


def _judged_roles(answer: Prediction) -> Iterator[Notice]:
    """Steady patients get a narrow band, so the user must know that ACED took them for such."""
    for counts in answer.site.given:
        if counts.role_is_judged and counts.role != "wave" and answer.group in (None, counts.group):
            yield Notice(f"judged_{counts.role}", group=answer.site.to_name(counts.group))


def _rescaled(answer: Prediction) -> Iterator[Notice]:
    if answer.site.total and any(finding.kind == "reporting" for finding in answer.site.total.findings):
        yield Notice("rescaled")


def _capacity_not_judged(answer: Prediction) -> Iterator[Notice]:
    for series in dict.fromkeys(each.series for each in answer.request.capacity if not answer.judges(each.series)):
        yield Notice("not_counted_for_all", values={"kind": series})


def _beds_open_moved(answer: Prediction) -> Iterator[Notice]:
    """A capacity follows the latest count of beds open, which may be unlike those of the weeks before."""
    for series, beds in answer.site.open_by_date.items():
        if not any(each.series == series and each.percent for each in answer.capacities):
            continue
        now, usual = beds.iloc[-1], beds[beds.index[-1] - pd.Timedelta(weeks=8) :].median()
        if abs(now - usual) >= max(MOVE_WORTH_SAYING * usual, 2):
            since = beds.index[int(np.flatnonzero((beds - usual).abs() <= (beds - now).abs())[-1]) + 1]
            yield Notice("beds_open_moved", values={"kind": series, "before": usual, "after": now, "day": since})
    if (closed := answer.site.latest("beds_closed")) and any(each.percent for each in answer.capacities):
        yield Notice("beds_closed", values={"beds": closed})


def _steps_not_judged(answer: Prediction) -> Iterator[Notice]:
    if names := [step.name for step in answer.request.escalation.steps if not answer.judges(step.series)]:
        yield Notice("steps_not_judged", values={"names": names})


def _counts_not_followed(answer: Prediction) -> Iterator[Notice]:
    """The latest count lies outside the range of the very next day."""
    for series in (series for series in answer.counted_beds if series in answer.paths.latest and answer.has_others):
        (day, count), first = answer.paths.latest[series], answer.paths.quantiles(series, [0.005, 0.995]).iloc[0]
        is_outside = not 0.97 * first.iloc[0] - 1 <= count <= 1.03 * first.iloc[1] + 1
        if is_outside and day == answer.last_day and answer.observed.periods[series] == 1:
            yield Notice("count_set_aside", series=series, values={"count": count, "day": day})


def _safe_too_seldom(answer: Prediction) -> Iterator[Notice]:
    record = Checked(answer.project, answer.group).record if answer.group != OTHERS else None
    for series, (held, forecasts) in (record.safe_too_seldom() if record else {}).items():
        yield Notice("safe_held_seldom", series=series, values={"kind": series, "held": held, "forecasts": forecasts})


def _plans_outrun(answer: Prediction) -> Iterator[Notice]:
    """Saved plans that this fit cannot follow. Nothing is said once others are asked for."""
    saved, asked = answer.project.outlook, answer.request.outlook
    if asked != saved and asked == answer.workings.usable(saved):
        if asked.days < saved.days:
            yield Notice("admissions_end", values={"day": answer.until})
        for group in (fit.group for fit in answer.fits):
            if (saved.own(group) or saved.admissions) != (asked.own(group) or asked.admissions):
                yield Notice("admissions_outrun", group=answer.site.to_name(group))
    outrun = [each for each in answer.project.scenarios if each.is_outrun_by(answer.site)]
    if outrun and list(answer.request.scenarios) == [each for each in answer.project.scenarios if each not in outrun]:
        yield Notice("scenarios_outrun", values={"names": [each.name for each in outrun]})


def _beyond_the_tested_days(answer: Prediction) -> Iterator[Notice]:
    if answer.request.outlook.days > DEFAULT_DAYS_AHEAD:
        last_tested = answer.last_day + pd.Timedelta(days=DEFAULT_DAYS_AHEAD)
        yield Notice("beyond_tested", values={"days": DEFAULT_DAYS_AHEAD, "day": last_tested})


def _at_the_ceiling(answer: Prediction) -> Iterator[Notice]:
    for fit in (fit for fit in answer.fits if not answer.choice_of(fit.group).is_given):
        ceiling = answer.choice_of(fit.group).ceiling or default_ceiling(fit.history)
        last_week = answer.paths.of("admissions", fit.group)[-WEEK:].mean(axis=0)
        if (share := (last_week >= 0.9 * ceiling).mean()) >= 0.025:
            values = {"ceiling": ceiling, "is_middle": share >= 0.5}
            yield Notice("ceiling", group=answer.site.to_name(fit.group), values=values)


def _on_a_set_course(answer: Prediction) -> Iterator[Notice]:
    def is_set(group: str) -> bool:
        choice, is_certain = answer.choice_of(group), not answer.paths.of("admissions", group).std(axis=1).any()
        return choice.kind in ("flat", "growth") or (choice.is_given and is_certain)

    if any(is_set(fit.group) for fit in answer.fits):
        yield Notice("set_course")


def _of_each_series(answer: Prediction) -> Iterator[Notice]:
    observed = answer.observed
    for series in observed.series:
        if series not in observed.measured and answer.counted_beds:
            yield Notice("not_counted", series=series)
        if series in observed.latest and (answer.last_day - (day := observed.latest[series][0])).days > WEEK:
            yield Notice("stale", series=series, values={"day": day})


ABOUT_THE_DATA = [
    _capacity_not_judged,
    _beds_open_moved,
    _steps_not_judged,
    _judged_roles,
    _in_the_other_season,
    _of_each_group,
    _rescaled,
    _out_of_season,
]
ABOUT_THE_FORECAST = [
    _plans_outrun,
    _beyond_the_tested_days,
    _at_the_ceiling,
    _on_a_set_course,
    _of_each_series,
    _counts_not_followed,
    _safe_too_seldom,
]
