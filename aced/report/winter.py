"""The winter plan in sentences and tables."""

from collections.abc import Sequence
from contextlib import suppress

import pandas as pd

from aced.admissions.past_winters import past_years
from aced.admissions.winters import Winter, following, highest_week
from aced.decisions.capacity import Capacity, assess, beds_enough, beds_to_add, highest
from aced.errors import InputError
from aced.forecast.hospital import Hospital
from aced.forecast.winter import THREE_WINTERS, WinterPlan, lead_virus, viruses_of
from aced.inference.posterior import GroupFit
from aced.intervals import RANGE_COLUMNS
from aced.project.project import Project
from aced.report import words
from aced.report.actions import CONFIDENCE
from aced.report.tiles import Tile
from aced.series import group_label


def winters_of(project: Project) -> list[Winter]:
    """The three, and the saved ones that these data still hold."""
    years = past_years(lead_virus(project.fitted).history)
    return [*THREE_WINTERS, *(winter for winter in project.winters if winter.year in years)]


def has_a_season(hospital: Hospital) -> bool:
    with suppress(InputError):
        return lead_virus(hospital).history.has_calendar
    return False


def main_capacity(capacities: Sequence[Capacity], series: str) -> Capacity | None:
    """The fewest beds of this kind."""
    return min((each for each in capacities if each.series == series), key=lambda each: each.beds, default=None)


def headline(plans: Sequence[WinterPlan], series: str, capacity: Capacity | None) -> str:
    """`plans` begin with the mild, the typical and the severe."""
    beds = words.BED_NAMES[series].removeprefix("hospital ")
    if capacity is None:
        low, middle, high = (words.about(beds_enough(plan.result, series, CONFIDENCE)) for plan in plans[:3])
        return f"Plan for {middle} {beds} in a typical winter: {low} in a mild one, and {high} in a severe one."
    mild, typical, severe = (beds_to_add(plan.result.days_ahead(), capacity, CONFIDENCE) for plan in plans[:3])
    if not max(mild, typical, severe):
        return f"Today's {words.count(capacity.beds)} {beds} are enough even for a severe winter."
    if not max(mild, typical):
        return f"Today's {beds} are enough for a typical winter, but a severe one needs {words.about(severe)} more."
    return f"A typical winter needs {words.about(typical)} more {beds}, and a severe one {words.about(severe)}."


def tile(plan: WinterPlan, series: str, capacity: Capacity | None) -> Tile:
    ahead, unit = plan.result.days_ahead(), "ventilators" if series == "ventilator" else "beds"
    peak = f"peak of about {words.about(highest(ahead, series).median)}, {_when(plan, series)}"
    if capacity is None:
        return Tile(plan.title, f"{words.about(beds_enough(ahead, series, CONFIDENCE))} {unit}", peak)
    more = beds_to_add(ahead, capacity, CONFIDENCE)
    return Tile(plan.title, f"+{words.about(more)} {unit}" if more else f"No more {unit}", peak)


def winters_table(plans: Sequence[WinterPlan], series: str, project: Project) -> pd.DataFrame:
    """As text, a row a winter."""
    rows, capacity = [], main_capacity(project.capacity, series)
    for plan in plans:
        ahead = plan.result.days_ahead()
        row = {
            "Planning scenario": plan.title,
            f"Most {words.COUNTED[series]}": words.estimate(highest(ahead, series)),
            "Likely weeks": _when(plan, series),
            f"{words.capitalised(words.BED_NAMES[series])} that are enough": words.about(
                beds_enough(ahead, series, CONFIDENCE)
            ),
        }
        if capacity:
            more = beds_to_add(ahead, capacity, CONFIDENCE)
            nurses = words.plural(project.resources.nurses_for(series, more), "nurse")
            row[f"To add to {words.count(capacity.beds)}"] = (
                f"{words.about(more)}, with {nurses} a shift" if more else "none"
            )
            row["Days over capacity"] = words.estimate(assess(ahead, capacity).days_above)
        rows.append(row)
    return pd.DataFrame(rows)


def winter_figures(plans: Sequence[WinterPlan], kinds: Sequence[str], capacities: Sequence[Capacity]) -> pd.DataFrame:
    """As numbers, a row for each winter and kind of bed."""
    rows = []
    for plan, series in ((plan, series) for plan in plans for series in kinds):
        ahead, (first, last), capacity = (
            plan.result.days_ahead(),
            plan.peak_days(series),
            main_capacity(capacities, series),
        )
        rows.append(
            {"winter": plan.title, "scenario": ahead.scenario.name, "series": series}
            | {f"highest_{name}": value for name, value in zip(RANGE_COLUMNS, highest(ahead, series), strict=True)}
            | {"peak_from": first, "peak_to": last, "beds_enough": beds_enough(ahead, series, CONFIDENCE)}
            | {"beds_to_add": beds_to_add(ahead, capacity, CONFIDENCE) if capacity else None}
        )
    return pd.DataFrame(rows)


def caveat(plans: Sequence[WinterPlan]) -> str:
    hospital, lead = plans[0].result.hospital, plans[0].lead
    viruses = viruses_of(hospital)
    sentences = ["These are planning scenarios, not forecasts: their chances were not verified."]
    if not lead.history.has_calendar:
        sentences.append("No disease with a season is named, so they are low, middling and high courses of this wave.")
    elif len(viruses) > 1:
        sentences.append("A severe winter is severe for every virus at once.")
    sentences.append(f"Beds are enough on every day {CONFIDENCE:.0%} of the time, if admissions take that course.")
    for plan in (plan for plan in plans if plan.winter.year is not None):
        lacking = [group_label(fit.counts.group) for fit in viruses if plan.winter.year not in past_years(fit.history)]
        if lacking:
            sentences.append(
                f"In a{plan.title[1:]}, {words.listed(lacking)} is typical, since it was not counted then."
            )
    return " ".join(sentences)


def describe_following(fit: GroupFit) -> str:
    history, name = (
        fit.history,
        group_label(fit.counts.group or fit.counts.disease) if fit.counts.disease != "other" else "this",
    )
    if not past_years(history):
        return "The data hold no earlier winter to set beside this one."
    subject = "this winter" if name == "this" else name if name.isupper() else name.lower()
    if (alike := following(history)) is None:
        return f"So far {subject} is not following any earlier winter closely."
    return f"So far {subject} is following a{alike.title(history)[1:]}. That is a likeness, not a forecast."


def describe_highest_week(fit: GroupFit) -> str:
    if not fit.window.measures("admissions") or not fit.history.has_calendar:
        return ""
    most = highest_week(fit.history)
    return f"Its busiest week ahead is forecast at {words.estimate(most)} admissions."


def _when(plan: WinterPlan, series: str) -> str:
    first, last = plan.peak_days(series)
    weeks = plan.busiest_by_week(series)
    if weeks.idxmax() == weeks.index[-1]:
        return f"still rising on {words.short_day(last)}"
    return words.days_between(first, last, short=True)
