"""What to open, and what to have ready each week, in sentences and tables."""

import pandas as pd

from aced.report import steps, words
from aced.report.outlook import capacity_name, capacity_title, describe_beds_enough
from aced.report.put_off import put_off_text
from aced.series import LABELS
from aced.workflow import Answer, Capacity


def beds_and_nurses(answer: Answer, capacity: Capacity) -> tuple[str, str]:
    """Those to add, such as: 110 beds, 20 of them in ICU; and 22 nurses a shift."""
    beds, in_icu = (
        words.plural(answer.beds_to_add(capacity), words.bed_noun(capacity.series)),
        answer.icu_among(capacity),
    )
    nurses = f"{words.plural(answer.nurses_to_add(capacity), 'nurse')} a shift"
    return beds + (f", {words.count(in_icu)} of them in ICU" if in_icu else ""), nurses


def describe_beds_to_add(answer: Answer, capacity: Capacity) -> str:
    within = f" of staying under {capacity.percent:g}% full" if capacity.share != 1 else ""
    safe = f"be {answer.request.confidence:.0%} {'sure' if within else 'safe'}{within} to {words.day(answer.until)}"
    if not answer.beds_to_add(capacity):
        return f"With {capacity_name(capacity)}, none need be added to {safe}."
    beds, nurses = beds_and_nurses(answer, capacity)
    shifts = answer.nurses_to_add(capacity) * answer.request.resources.shifts_a_day * 7
    beyond = answer.beds_beyond_the_steps(capacity.series) if capacity in answer.pressing.values() else 0
    lacking = f" With every step open, {words.count(beyond)} of them would still be lacking." if beyond else ""
    return f"To {safe}, add {beds}, with {nurses} ({words.plural(shifts, 'shift')} a week).{lacking}"


def short_kinds(answer: Answer) -> list[Capacity]:
    """The most pressing capacity of each kind of bed that has beds to add, the most pressing of all first."""
    kinds = dict.fromkeys([answer.lead_series, *answer.kinds])
    return [risk.capacity for kind in kinds if (risk := answer.risk(kind)) and answer.beds_to_add(risk.capacity)]


def what_to_do(answer: Answer, in_brief: bool = False) -> list[str]:
    """The steps that call for something, and then the beds to add of every kind that is at risk."""
    if (risk := answer.risk()) is None:
        return [describe_beds_enough(answer, answer.lead_series)]
    nearest = [steps.next_to_take(answer, kind) for kind in answer.kinds]
    called_for = [
        each for each in answer.advice if each.what in ("open", "close") or each.is_withdrawn or each in nearest
    ]
    told = [steps.describe(answer, each, in_brief) for each in called_for]
    told = [" ".join(told)] if in_brief and told else told
    short = short_kinds(answer) or [risk.capacity]
    among_all = max(map(answer.icu_among, short))
    apart = [each for each in short if each.series != "icu" or not 0 < answer.beds_to_add(each) <= among_all]
    return told + [describe_beds_to_add(answer, capacity) for capacity in apart]


def weeks_table(answer: Answer, in_full: bool = True) -> pd.DataFrame:
    """As text, a row a week and one for all of them."""
    kinds = [kind for kind in answer.counted_beds if kind != "ward"] or ["hospital"]
    rows, series = [], answer.lead_series
    for week in [*answer.weeks, *([answer.all_weeks] if len(answer.weeks) > 1 else [])]:
        days = words.days_between(week.first_day, week.last_day, short=True)
        row = {"Week": "All weeks" if week is answer.all_weeks else days}
        if series in week.fullness:
            row[f"{LABELS[series]}: fullest day"] = words.percent_full(week.fullness[series])
        row |= {f"{LABELS[kind]} to have open": words.count(week.beds[kind]) for kind in kinds}
        row |= {"Nurses a shift": words.count(week.nurses), "Shifts": words.count(week.shifts)}
        for capacity, over in zip(answer.capacities, week.over_capacity, strict=True) if in_full else ():
            row[f"Patient-days over {capacity_title(capacity)}"] = words.estimate(over)
        if week.put_off is not None and answer.all_weeks.put_off and answer.all_weeks.put_off.high:
            patient_days = answer.site.open_beds["hospital"] * ((week.last_day - week.first_day).days + 1)
            row["Bed-days put off (estimated)"] = put_off_text(week.put_off, patient_days)
        rows.append(row | {f"{name} used": words.estimate(used) for name, used in week.items.items()})
    return pd.DataFrame(rows)


def weeks_note(answer: Answer) -> str:
    resources, confidence = answer.request.resources, answer.request.confidence
    targets = [
        f"{LABELS[kind]} at {each.percent:g}%" for kind, each in answer.pressing.items() if kind and each.share != 1
    ]
    return (
        f"Beds are enough for that row's busiest day {confidence:.0%} of the time"
        f"{f' ({words.listed(targets)} full)' if targets else ''}, so all weeks together need more than any one. "
        f"Their shifts are the weeks' sum. Nurses are one for {resources.ward_patients_per_nurse:g} ward beds and for "
        f"{resources.icu_patients_per_nurse:g} in ICU."
    )
