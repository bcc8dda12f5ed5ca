"""The forecast and its capacity in sentences."""

from collections import defaultdict

import pandas as pd

from aced.counts.counts import Counts
from aced.report import notices, put_off, words
from aced.report.calendars import ON_A_PAGE, describe_calendar
from aced.report.words import BED_NAMES, COUNTED, about, day
from aced.series import CENSUS, EVERYONE, LABELS, OTHERS, group_label
from aced.workflow import USUAL_NAME, Answer, Capacity, Risk, SiteFit, growth_in_words

CAPACITY_NOTE = "Capacity means the beds open to patients with this disease, not all the beds there are."
CHANCE_NOTE = "In real hospitals, low risks came about as stated, and high ones less often. A low one is not safety."
BUSIEST_NOTE = "The busiest day can lie above the middle line, because it could come on any date."
SUBJECTS = {"hospital": "the number in hospital", "ward": "the ward", "icu": "ICU", "ventilator": "ventilator use"}
_WHAT_WOULD_NARROW = {
    "admissions": ("not knowing future admissions", "A trusted forecast of admissions would narrow it most."),
    "parameters": (
        "what is still unknown about stays and outcomes",
        "More series in the data, or firmer assumptions about stays, would narrow it most.",
    ),
    "drift": (
        "hospitals drifting away from their recent pattern",
        "Only a shorter horizon, or refitting as new counts come in, narrows that.",
    ),
    "chance": ("the chance of single patients' courses", "More data cannot narrow that; pooling sites would."),
}


def provenance(source: Answer | Counts) -> str:
    """Which site and group, and which last day of data."""
    groups = source.site.given if isinstance(source, Answer) else (source,)
    site = groups[0].site + (" (synthetic data)" if any(counts.synthetic for counts in groups) else "")
    last = max(counts.original.index[-1] for counts in groups)
    if isinstance(source, Answer):
        if source.group or source.site.lacks_its_total:
            site += f" · {words.listed(list(map(group_label, source.groups)))}"
        if (total := source.site.total) and total.group not in ("", EVERYONE) and source.group in (None, OTHERS):
            site += f" · {group_label(total.group)}"
        if source.last_day < last:
            return (
                f"{site} · using data to {words.full_day(source.last_day)} (the file goes on to {words.full_day(last)})"
            )
    by_week = all(counts.week_ends_on == last.day_of_week for counts in groups)
    return f"{site} · {'week ending' if by_week else 'data to'} {words.full_day(last)}"


def all_together(site: SiteFit) -> str:
    """Without a total, the groups together are not all of a hospital's patients."""
    return group_label(EVERYONE) if site.total else "All these groups"


def capacity_note(answer: Answer) -> str:
    if answer.site.lacks_its_total and not answer.group:
        return "No capacity can be judged until all patients have enough recent counts."
    if answer.has_others and not answer.group:
        return "Capacity means the beds open to all patients. All beds include ICU."
    return CAPACITY_NOTE


def when_counted(answer: Answer, series: str) -> str:
    """Of the latest count, which may be a week's mean."""
    return (
        f"{'on' if answer.observed.periods[series] == 1 else 'in the week to'} {day(answer.observed.latest[series][0])}"
    )


def capacity_name(capacity: Capacity, noun: str = "") -> str:
    """Such as: 110 beds ("surge"), then 130 from 4 March."""
    noun = noun or words.bed_unit(capacity.series)
    named = "" if capacity.name == USUAL_NAME else f"“{capacity.name}”"
    steps = [
        f"{words.count(step.beds)} from {day(step.start)}" for step in sorted(capacity.steps, key=lambda s: s.start)
    ]
    aside = "; ".join(filter(None, [named, *steps]))
    return f"{words.count(capacity.beds)} {noun}{'' if capacity.beds == 1 else 's'}" + (f" ({aside})" if aside else "")


def capacity_title(capacity: Capacity) -> str:
    """With its kind of bed, for a list of levels."""
    return (
        capacity_name(capacity)
        if capacity.series == "ventilator"
        else f"{LABELS[capacity.series]}: {capacity_name(capacity)}"
    )


def describe_uncertainty(shares: pd.DataFrame) -> str:
    last = shares.iloc[-1]
    if not last.any():
        return f"On {day(shares.index[-1])} the forecast has no spread to explain."
    cause, cure = _WHAT_WOULD_NARROW[str(last.idxmax())]
    return (
        f"On {day(shares.index[-1])}, about {round(last.max() * 20) * 5}% of the uncertainty comes from {cause}. {cure}"
    )


def headline(answer: Answer) -> str:
    if (first := answer.risk()) is None:
        return describe_series(answer, answer.lead_series)
    ahead = [risk for risk in answer.risks if not risk.already_above and risk.chance >= 0.1]
    also = [max(ahead, key=lambda risk: risk.urgency)] if first.already_above and ahead else []
    return " ".join(describe_risk(answer, risk) for risk in [first, *also])


def describe_risk(answer: Answer, risk: Risk) -> str:
    capacity, series, last = risk.capacity, risk.capacity.series, day(answer.until)
    subject = words.capitalised(SUBJECTS[series])
    if risk.is_lasting and not risk.already_above:
        days = f"{words.estimate(risk.days_above)} of the {len(risk.chance_by)} days to {last}"
        by = f"by about {about(risk.usual_excess)}"
        return f"{subject} is expected to be above {capacity_name(capacity)} on {days}, {by}."
    if risk.already_above:
        patients = f"{words.count(answer.observed.latest[series][1])} patients {when_counted(answer, series)}"
        still = f"{words.likelihood(risk.chance_on.iloc[-1])} to be above that level on {last}"
        return f"{subject} is already above {capacity_name(capacity)}, with {patients}, and is {still}."
    sentence = f"{subject} is {words.likelihood(risk.chance)} to pass {capacity_name(capacity)} by {last}"
    if risk.first_days and risk.chance >= 0.1:
        sentence += f"; if it does, the first day above is very likely {words.days_between(*risk.first_days)}"
    return f"{sentence}.{_unmeasured(answer, series)}"


def describe_series(answer: Answer, series: str) -> str:
    sentence = _describe_census(answer, series) if series in CENSUS else _describe_flow(answer, series)
    if series == "deaths" and has_deaths_outside(answer):
        sentence += " These include deaths outside hospital."
    return sentence + _unmeasured(answer, series)


def _describe_flow(answer: Answer, series: str) -> str:
    """By the week, since a single day says more of its weekday than of the trend."""
    days, latest = min(answer.request.outlook.days, 7), answer.observed.latest.get(series)
    total, period = answer.at_the_end(series, days), f"the {words.plural(days, 'day')}"
    sentence = f"Expect about {about(total.median)} {series} in {period} to {day(answer.until)}"
    sentence += f" (very likely {words.span(total)})"
    if latest is None or (counted := answer.observed.total_to(latest[0], series, days)) is None:
        return f"{sentence}."
    return f"{sentence}, against {words.count(counted)} in {period} to {day(latest[0])}."


def _describe_census(answer: Answer, series: str) -> str:
    end, latest = answer.at_the_end(series), answer.observed.latest.get(series)
    sentence = (
        f"Expect about {about(end.median)} {COUNTED[series]} on {day(answer.until)} (very likely {words.span(end)})"
    )
    sentence += f", against {words.count(latest[1])} {when_counted(answer, series)}." if latest else "."
    if (peak := answer.peak_date(series)) is not None:
        sentence += f" The peak is about {about(answer.busiest(series).median)}, around {day(peak)}."
    return sentence


def if_growth_continues(answer: Answer) -> str | None:
    if (continued := answer.if_growth_continues) is None:
        return None
    series = answer.lead_series
    most, risks = continued.busiest(series), [each for each in continued.risks if not each.already_above]
    sentence = (
        f"{describe_growth(answer)} If that continues, {COUNTED[series]} reach about {about(most.median)} "
        f"({words.span(most)}) by {day(answer.until)}"
    )
    if risk := max(
        (each for each in risks if each.capacity.series == series), key=lambda each: each.urgency, default=None
    ):
        sentence += f", and the chance of passing {capacity_name(risk.capacity)} is {words.chance(risk.chance)}"
    return sentence + "."


def describe_growth(answer: Answer) -> str:
    whose = f"{group_label(answer.lead.group)} admissions" if answer.lead and len(answer.groups) > 1 else "Admissions"
    return f"{whose} are {growth_in_words(answer.present_growth)}."


def describe_admissions(answer: Answer, cure: str = ON_A_PAGE) -> list[str]:
    """What the forecast takes for granted about future admissions, and then its calendar, if it follows one."""
    return [*_reasons(answer), *calendar_used(answer, cure)]


def calendar_used(answer: Answer, cure: str = ON_A_PAGE) -> list[str]:
    return [describe_calendar(answer.site.given[0], cure)] if answer.has_calendar else []


def _reasons(answer: Answer) -> list[str]:
    """The group with the most comes first."""
    groups_of = defaultdict(list)
    for group, reason in answer.reasons.items():
        groups_of[reason].append(group_label(group))
    if len(answer.groups) == 1 and groups_of:
        return list(groups_of)
    sentences = [f"{words.listed(groups)}: {reason[0].lower()}{reason[1:]}" for reason, groups in groups_of.items()]
    if answer.has_others:
        who = "Other patients" if answer.site.fits else "Patients"
        sentences.append(f"{who} stay near their recent level, with weekdays and holidays.")
    if answer.has_others and answer.site.waves:
        share, waves = (
            answer.request.outlook.wave_share,
            words.listed([words.whose(fit.group) for fit in answer.site.waves]),
        )
        sentences.append(
            f"Of the patients with {waves}, {share:g}% add to the total. The rest would be in hospital anyway."
        )
    return sentences


def has_deaths_outside(answer: Answer) -> bool:
    return any(fit.counts.reading.deaths_outside_hospital for fit in answer.fits)


def beside_the_figures(answer: Answer, series: str | None = None) -> list[str]:
    """The cautions, after any admissions that someone chose."""
    return [*(_reasons(answer) if answer.has_chosen_admissions else []), *notices.cautions(answer, series)]


def caption_for(answer: Answer, series: str) -> str:
    """Under the forecast's chart."""
    if series not in CENSUS:
        return describe_admissions(answer)[0]
    return (put_off.is_worth_saying(answer, series) and put_off.describe_put_off(answer, series)) or BUSIEST_NOTE


def describe_beds_enough(answer: Answer, series: str) -> str:
    return (
        f"{words.count(answer.beds_to_have(series))} {BED_NAMES[series]} are enough on every day to "
        f"{day(answer.until)}, with {answer.request.confidence:.0%} confidence.{_unmeasured(answer, series)}"
    )


def _unmeasured(answer: Answer, series: str) -> str:
    is_counted = series in answer.observed.measured
    return "" if is_counted else " The data do not count this, so it rests mostly on assumptions."
