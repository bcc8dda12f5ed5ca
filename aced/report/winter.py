"""The winter plan in sentences and tables."""

import pandas as pd

from aced.intervals import RANGE_COLUMNS
from aced.report import words
from aced.report.tiles import Tile
from aced.series import group_label
from aced.workflow import Virus, WinterCase, WinterPlan


def headline(plan: WinterPlan, series: str) -> str:
    beds, three = words.BED_NAMES[series].removeprefix("hospital "), [case.answer for case in plan.cases[:3]]
    if (capacity := plan.capacity(series)) is None:
        low, middle, high = (words.count(each.beds_enough(series)) for each in three)
        return f"Plan for {middle} {beds} in a typical winter: {low} in a mild one, and {high} in a severe one."
    mild, typical, severe = (each.beds_to_add(capacity) for each in three)
    if not max(mild, typical, severe):
        return f"Today's {words.count(capacity.beds)} {beds} are enough even for a severe winter."
    if not max(mild, typical):
        return f"Today's {beds} are enough for a typical winter, but a severe one needs {words.count(severe)} more."
    return f"A typical winter needs {words.count(typical)} more {beds}, and a severe one {words.count(severe)}."


def tile(plan: WinterPlan, case: WinterCase, series: str) -> Tile:
    answer, unit = case.answer, words.bed_unit(series)
    peak = f"peak of about {words.about(answer.busiest(series).median)}, {_when(case, series)}"
    if (capacity := plan.capacity(series)) is None:
        return Tile(case.title, words.plural(answer.beds_to_have(series), unit), peak)
    more = answer.beds_to_add(capacity)
    return Tile(case.title, f"+{words.plural(more, unit)}" if more else f"No more {unit}s", peak)


def winters_table(plan: WinterPlan, series: str) -> pd.DataFrame:
    """As text, a row a winter."""
    rows, capacity = [], plan.capacity(series)
    for case, answer in ((case, case.answer) for case in plan.cases):
        row = {
            "Planning scenario": case.title,
            f"Most {words.COUNTED[series]}": words.estimate(answer.busiest(series)),
            "Likely weeks": _when(case, series),
            f"{words.capitalised(words.BED_NAMES[series])} that are enough": words.count(answer.beds_to_have(series)),
        }
        for risk in (risk for risk in answer.risks if risk.capacity == capacity):
            more = answer.beds_to_add(risk.capacity)
            nurses, resources = answer.nurses_to_add(risk.capacity), answer.request.resources
            staff = (
                f"{words.plural(nurses, 'nurse')} a shift ({words.plural(resources.posts(nurses), 'whole-time post')})"
            )
            row[f"To add to {words.count(risk.capacity.beds)}"] = (
                f"{words.count(more)}, with {staff}" if more else "none"
            )
            row["Days over capacity"] = words.estimate(risk.days_above)
        rows.append(row)
    return pd.DataFrame(rows)


def winter_figures(plan: WinterPlan) -> pd.DataFrame:
    """As numbers, a row for each winter and kind of bed."""
    rows = []
    for case, series in ((case, series) for case in plan.cases for series in plan.kinds):
        answer, (first, last), capacity = case.answer, case.peak_days(series), plan.capacity(series)
        rows.append(
            {"winter": case.title, "scenario": answer.scenario.name, "series": series}
            | {f"highest_{name}": value for name, value in zip(RANGE_COLUMNS, answer.busiest(series), strict=True)}
            | {"peak_from": first, "peak_to": last, "beds_enough": answer.beds_to_have(series)}
            | {"beds_to_add": answer.beds_to_add(capacity) if capacity else None}
        )
    return pd.DataFrame(rows)


def caveat(plan: WinterPlan) -> str:
    sentences = ["These are planning scenarios, not forecasts: their chances were not verified."]
    if not plan.lead.history.has_calendar:
        sentences.append("No disease with a season is named, so they are low, middling and high courses of this wave.")
    elif len(plan.viruses) > 1:
        sentences.append("A severe winter is severe for every virus at once.")
    confidence = plan.answer.request.confidence
    sentences.append(f"Beds are enough on every day {confidence:.0%} of the time, if admissions take that course.")
    for case in (case for case in plan.cases if case.winter.year is not None):
        if lacking := [group_label(each.fit.group) for each in plan.viruses if case.winter.year not in each.past_years]:
            sentences.append(
                f"In a{case.title[1:]}, {words.listed(lacking)} is typical, since it was not counted then."
            )
    return " ".join(sentences)


def describe_so_far(virus: Virus) -> str:
    counts, most = virus.fit.counts, virus.highest_week()
    subject = "this winter" if counts.disease == "other" else words.whose(counts.group or counts.disease)
    if not virus.past_years:
        likeness = "The data hold no earlier winter to set beside this one."
    elif (alike := virus.most_alike()) is None:
        likeness = f"So far {subject} is not following any earlier winter closely."
    else:
        likeness = (
            f"So far {subject} is following a{alike.title(virus.history)[1:]}. That is a likeness, not a forecast."
        )
    return likeness + (f" Its busiest week ahead is forecast at {words.estimate(most)} admissions." if most else "")


def _when(case: WinterCase, series: str) -> str:
    (first, last), weeks = case.peak_days(series), case.busiest_by_week(series)
    if weeks.idxmax() == weeks.index[-1]:
        return f"still rising on {words.short_day(last)}"
    return words.days_between(first, last, short=True)
