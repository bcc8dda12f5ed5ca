"""What to have ready each week, and what each scenario saves or spends, in sentences and tables."""

from collections.abc import Sequence

import pandas as pd

from aced.intervals import Interval
from aced.report import words
from aced.report.outlook import capacity_name, capacity_title
from aced.series import LABELS
from aced.workflow import Answer, Capacity, Resources

MONEY_NOTE = "Money is bed-days at their average cost, plus the measure's own cost. An emptied bed saves less."


def money(amount: float, resources: Resources) -> str:
    """To three figures, and without a sign."""
    size = float(f"{abs(amount):.3g}")
    scale, word = next((each for each in ((1e9, " billion"), (1e6, " million")) if size >= each[0]), (1, ""))
    number = f"{size / scale:g}{word}" if word else f"{size:,.0f}"
    return f"{resources.currency} {number}" if resources.currency[-1].isalpha() else resources.currency + number


def saved_or_spent(total: Interval, resources: Resources) -> str:
    low, middle, high = (money(each, resources) for each in total)
    if total.low == total.high:
        return f"{middle} {'saved' if total.median < 0 else 'spent'}" if total.median else "nothing"
    if total.high <= 0:
        return f"{middle} saved ({high} to {low})"
    return f"{middle} spent ({low} to {high})" if total.low >= 0 else f"between {low} saved and {high} spent"


def describe_beds_to_add(answer: Answer, capacity: Capacity) -> str:
    beds, resources = answer.beds_to_add(capacity), answer.request.resources
    safe = f"be {answer.request.confidence:.0%} safe to {words.day(answer.until)}"
    if not beds:
        return f"With {capacity_name(capacity)}, none need be added to {safe}."
    nurses = resources.nurses_for(capacity.series, beds)
    return (
        f"To {safe}, add {words.count(beds)} {words.BED_NAMES[capacity.series]}, with "
        f"{words.plural(nurses, 'nurse')} a shift ({words.plural(resources.posts(nurses), 'whole-time post')})."
    )


def weeks_table(answer: Answer) -> pd.DataFrame:
    """As text, a row a week."""
    kinds = [kind for kind in answer.counted_beds if kind != "ward"] or ["hospital"]
    rows = []
    for week in answer.weeks:
        row = {"Week": words.days_between(week.first_day, week.last_day, short=True)}
        row |= {f"{LABELS[kind]} to have open": words.count(week.beds[kind]) for kind in kinds}
        row |= {"Nurses a shift": words.count(week.nurses), "Whole-time posts": words.count(week.posts)}
        for capacity, over in zip(answer.capacities, week.over_capacity, strict=True):
            row[f"Patient-days over {capacity_title(capacity)}"] = words.estimate(over)
        if week.put_off is not None:
            row["Bed-days of care put off"] = words.estimate(week.put_off)
        rows.append(row | {f"{name} used": words.estimate(used) for name, used in week.items.items()})
    return pd.DataFrame(rows)


def weeks_note(answer: Answer) -> str:
    resources, confidence = answer.request.resources, answer.request.confidence
    return (
        f"Beds and nurses are enough for that week's busiest day {confidence:.0%} of the time, at one nurse for "
        f"{resources.ward_patients_per_nurse:g} ward patients and for {resources.icu_patients_per_nurse:g} in ICU."
    )


def bills_table(scenarios: Sequence[Answer]) -> pd.DataFrame:
    """As text, a row a scenario."""
    return pd.DataFrame(
        {
            "Scenario": each.scenario.name,
            "Bed-days": words.change(each.bill.bed_days),
            "Nurse shifts": words.change(each.bill.nurse_shifts),
            "Its own cost": money(each.bill.own_cost, each.request.resources) if each.bill.own_cost else "none given",
            "Money in all": saved_or_spent(each.bill.money, each.request.resources),
        }
        | {f"{item} used": words.change(used) for item, used in each.bill.items.items()}
        for each in scenarios
    )
