"""Whether a whole hospital's forecast can be trusted: each group's verdict, and whether the groups fit together."""

from dataclasses import replace

import pandas as pd

from aced.counts.implied import with_implied_series
from aced.forecast.hospital import Hospital
from aced.inference.grades import GRADES, Check
from aced.inference.posterior import once_per_fit
from aced.inference.verdict import Verdict, judge
from aced.phrases import listed, name_days
from aced.series import BEDS, LABELS, OTHERS, group_label

STEADY_LIMIT = 0.1  # a typical week's change in other patients, beyond what small numbers explain
FEWEST_WEEKS = 4
_ADVICE = "Look at this on the Data page."


@once_per_fit
def verdict_on(hospital: Hospital) -> Verdict:
    if hospital.fits and len(hospital.groups) == 1 and (hospital.shown or not hospital.left_out):
        return judge(hospital.fits[0])
    checks = [_named(check, fit.counts.group) for fit in hospital.fits for check in judge(fit).checks]
    if hospital.has_others:
        checks += [_named(_steadiness(hospital), OTHERS), *_larger_than_everyone(hospital)]
    for group, cause in hospital.left_out.items():
        place = "Its patients count among the others" if hospital.everyone else "Its patients are not in the forecast"
        text = f"{group_label(group)} could not be fitted. {cause} {place}."
        checks.insert(0, Check("data", "fair", text, _ADVICE, f"{group_label(group)} could not be fitted"))
    checks = [_by_its_weight(hospital, check) for check in checks]
    return Verdict.of(sorted(checks, key=lambda check: -GRADES.index(check.grade)))


def _named(check: Check, group: str) -> Check:
    label = group_label(group)
    fault = check.fault and f"for {label if label.isupper() else label.lower()}, {check.fault}"
    return replace(check, name=f"{group}/{check.name}", text=f"{label}. {check.text}", fault=fault)


def _by_its_weight(hospital: Hospital, check: Check) -> Check:
    """A poor fit of a group with a handful of the patients cannot make the whole forecast poor."""
    group, now = check.name.rpartition("/")[0], hospital.latest.get("hospital")
    if check.grade != "poor" or now is None or group not in hospital.groups:
        return check
    own = hospital.part(group).latest.get("hospital")
    return replace(check, grade="fair") if own and own[1] < STEADY_LIMIT * now[1] else check


def _steadiness(hospital: Hospital) -> Check:
    series = next(name for name in (*BEDS, "icu_off_vent") if name in hospital.series)
    counts = hospital.whole.observed.loc[hospital.last_day - pd.Timedelta(weeks=12) : hospital.last_day, series]
    weeks = counts.resample("7D", origin="end").mean().dropna()
    if len(weeks) < FEWEST_WEEKS:
        text = "They were counted in fewer than four recent weeks, so their band rests on other hospitals' patterns."
        return Check("steady", "fair", text, "Add earlier weeks.", "there are few counts")
    change = (weeks.diff().abs() / (weeks + 1)).median()
    text = f"The beds in use typically change by {max(change, 0.01):.0%} from one week to the next"
    if change <= STEADY_LIMIT + 1 / (weeks.mean() + 1) ** 0.5:
        return Check("steady", "good", f"{text}, so they are taken to be steady.")
    advice = "If these are the patients of one disease, name it on the Data page."
    return Check("steady", "poor", f"{text}, which is not steady.", advice, "the counts are not steady")


def _larger_than_everyone(hospital: Hospital) -> list[Check]:
    given = {
        counts.group: with_implied_series(counts.until(hospital.settings.until).reported) for counts in hospital.given
    }
    everyone = given.pop(next(counts.group for counts in hospital.given if counts.is_everyone))
    checks = []
    for series in (series for series in BEDS if series in everyone):
        named = pd.DataFrame({group: table[series] for group, table in given.items() if series in table})
        named = named.reindex(everyone.index).loc[hospital.first_day :]
        total = everyone[series].loc[hospital.first_day :]
        if (over := named.sum(axis=1) > total).any():
            alone = [group_label(str(group)) for group in named if (named[group] > total).any()]
            who = listed(alone) or "The groups together"
            days = name_days(tuple(day.date() for day in over.index[over]))
            text = f"{who}: more patients than “all” has, which includes every group ({LABELS[series]}, {days})."
            advice = "Check that “all” counts everyone, and that no patient is in two groups."
            grade = GRADES[2 if over.sum() > 0.25 * total.count() else 1]
            checks.append(Check("data", grade, text, advice, "a group is larger than all patients"))
    return checks[:1]
