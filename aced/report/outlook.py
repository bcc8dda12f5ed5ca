"""The forecast and its capacity in sentences."""

from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from aced.admissions.choice import FutureAdmissions
from aced.admissions.trend import default_ceiling, is_rising
from aced.counts.counts import Counts
from aced.decisions.capacity import USUAL_NAME, Capacity, Risk, assess, highest, peak_date
from aced.decisions.capacity import most_pressing as most_pressing
from aced.forecast.hospital import Hospital
from aced.forecast.prediction import DEFAULT_DAYS_AHEAD, Prediction, choice_for, forecast
from aced.forecast.verdict import verdict_on
from aced.inference.basis import QUICK
from aced.inference.posterior import GroupFit, once_per_fit
from aced.intervals import Interval
from aced.project.project import Project
from aced.report import words
from aced.report.basis import caveats
from aced.report.words import BED_NAMES, COUNTED, about, day
from aced.series import BEDS, CENSUS, LABELS, group_label

CAPACITY_NOTE = "Capacity means the beds open to patients with this disease, not all the beds there are."
CHANCE_NOTE = "On real hospitals, chances of passing capacity were a little too sure: a low one is not safety."
DEMAND_NOTE = "Beds count demand: the model turns nobody away at capacity."
BUSIEST_NOTE = "The busiest day can lie above the middle line, because it could come on any date."
SUBJECTS = {"hospital": "demand for beds", "ward": "the ward", "icu": "ICU", "ventilator": "ventilator use"}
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


def provenance(source: Hospital | Counts) -> str:
    """Which site and group, and which last day of data."""
    groups = source.given if isinstance(source, Hospital) else (source,)
    site = source.site + (" (synthetic data)" if source.synthetic else "")
    last = max(counts.original.index[-1] for counts in groups)
    used = source.last_day if isinstance(source, Hospital) else last
    if isinstance(source, Hospital) and source.shown:
        site += f" · {group_label(source.shown)}"
    if used >= last:
        by_week = all(counts.week_ends_on == last.day_of_week for counts in groups)
        return f"{site} · {'week ending' if by_week else 'data to'} {words.full_day(last)}"
    return f"{site} · using data to {words.full_day(used)} (the file goes on to {words.full_day(last)})"


def capacity_note(hospital: Hospital) -> str:
    if hospital.has_others and not hospital.shown:
        return "Capacity means the beds open to all patients. All beds include ICU."
    return CAPACITY_NOTE


def measured_beds(hospital: Hospital) -> list[str]:
    return [series for series in BEDS if hospital.measures(series)]


def when_counted(hospital: Hospital, series: str) -> str:
    """Of the latest count, which may be a week's mean."""
    return f"{'on' if hospital.period_of(series) == 1 else 'in the week to'} {day(hospital.latest[series][0])}"


def capacity_name(capacity: Capacity) -> str:
    """Such as: 110 beds ("surge"), then 130 from 4 March."""
    noun = "ventilator" if capacity.series == "ventilator" else "bed"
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


def lead_series(result: Prediction, capacities: Sequence[Capacity]) -> str:
    """The kind of bed that the headline is about."""
    if capacities:
        return most_pressing([assess(result, capacity) for capacity in capacities]).capacity.series
    return next(iter(measured_beds(result.hospital)), "hospital")


def headline(result: Prediction, capacities: Sequence[Capacity]) -> str:
    if not capacities:
        return describe_series(result, lead_series(result, capacities))
    risks = [assess(result, capacity) for capacity in capacities]
    first = most_pressing(risks)
    ahead = [risk for risk in risks if not risk.already_above and risk.chance >= 0.1]
    also = [most_pressing(ahead)] if first.already_above and ahead else []
    return " ".join(describe_risk(result, risk) for risk in [first, *also])


def describe_risk(result: Prediction, risk: Risk) -> str:
    capacity, last = risk.capacity, day(result.dates[-1])
    subject, latest = words.capitalised(SUBJECTS[capacity.series]), result.latest.get(capacity.series)
    if risk.already_above and latest:
        sentence = (
            f"{subject} is already above {capacity_name(capacity)}, with {words.count(latest[1])} patients "
            f"{when_counted(result.hospital, capacity.series)}, and is "
            f"{words.likelihood(risk.chance_on.iloc[-1])} to be above that level on {last}."
        )
    else:
        sentence = f"{subject} is {words.likelihood(risk.chance)} to pass {capacity_name(capacity)} by {last}"
        if risk.first_days and risk.chance >= 0.1:
            sentence += f"; if it does, the first day above is very likely {words.days_between(*risk.first_days)}"
        sentence += "."
    return sentence + _unmeasured(result.hospital, capacity.series)


def describe_series(result: Prediction, series: str) -> str:
    sentence = _describe_census(result, series) if series in CENSUS else _describe_daily(result, series)
    if series == "deaths" and has_deaths_outside(result.hospital):
        sentence += " These include deaths outside hospital."
    return sentence + _unmeasured(result.hospital, series)


def _describe_daily(result: Prediction, series: str) -> str:
    """By the week, since a single day says more of its weekday than of the trend."""
    last_week = result.of(series)[-7:]
    total, period = Interval.of(last_week.sum(axis=0)), f"the {words.plural(len(last_week), 'day')}"
    sentence = f"Expect about {about(total.median)} {series} in {period} to {day(result.dates[-1])}"
    sentence += f" (very likely {words.span(total)})"
    if series not in result.latest:
        return sentence + "."
    end = result.latest[series][0]
    counted = counted_in(result.hospital, series, end, len(last_week))
    return sentence + ("." if counted is None else f", against {words.count(counted)} in {period} to {day(end)}.")


def counted_in(hospital: Hospital, series: str, end: pd.Timestamp, days: int = 7) -> float | None:
    """A flow's total over the days up to `end`, if all of them were counted."""
    per_day = hospital.observed[series].reindex(pd.date_range(end=end, periods=days))
    if hospital.period_of(series) == days:
        per_day = per_day.iloc[-1:]
    return None if per_day.isna().any() else float(per_day.mean() * days)


def _describe_census(result: Prediction, series: str) -> str:
    end, latest = Interval.of(result.of(series)[-1]), result.latest.get(series)
    sentence = f"Expect about {about(end.median)} {COUNTED[series]} on {day(result.dates[-1])}"
    sentence += f" (very likely {words.span(end)})"
    sentence += f", against {words.count(latest[1])} {when_counted(result.hospital, series)}." if latest else "."
    if result.outlook.admissions.can_name_a_peak and (peak := peak_date(result, series)) is not None:
        sentence += f" The peak is about {about(highest(result, series).median)}, around {day(peak)}."
    return sentence


def if_growth_continues(result: Prediction, capacities: Sequence[Capacity]) -> str | None:
    """The worse case that goes beside the default projection while admissions rise, since that lets growth fade."""
    lead = result.hospital.lead
    if lead is None or lead.counts.disease == "all" or result.outlook.admissions.kind != "projected":
        return None
    if not is_rising(lead.history):
        return None
    whose = f"{group_label(lead.counts.group)} admissions" if len(result.groups) > 1 else "Admissions"
    continued = forecast(result.hospital, result.outlook.with_admissions(kind="continues"))
    series = lead_series(result, capacities)
    most = highest(continued, series)
    sentence = (
        f"{whose} are rising. If the present growth continues, "
        f"{COUNTED[series]} reach about {about(most.median)} ({words.span(most)}) by {day(result.dates[-1])}"
    )
    risks = [
        risk
        for capacity in capacities
        if capacity.series == series and not (risk := assess(continued, capacity)).already_above
    ]
    if risks:
        risk = most_pressing(risks)
        sentence += f", and the chance of passing {capacity_name(risk.capacity)} is {words.chance(risk.chance)}"
    return sentence + "."


def describe_admissions(result: Prediction) -> str:
    """What the forecast takes for granted about future admissions."""
    return " ".join(admissions_by_group(result))


def admissions_by_group(result: Prediction) -> list[str]:
    """The group with the most admissions first."""
    hospital, said = result.hospital, defaultdict(list)
    for fit in sorted(hospital.fits, key=lambda fit: fit is not hospital.lead):
        said[_described(fit, choice_for(hospital, fit, result.outlook))].append(group_label(fit.counts.group))
    if len(result.groups) == 1 and said:
        return list(said)
    sentences = [f"{words.listed(groups)}: {sentence[0].lower()}{sentence[1:]}" for sentence, groups in said.items()]
    if hospital.has_others:
        giving_way = ", and give way in part to the viruses" if result.put_off is not None else ""
        sentences.append(f"Other patients stay near their recent level, with weekdays and holidays{giving_way}.")
    return sentences


@once_per_fit
def _described(fit: GroupFit, choice: FutureAdmissions) -> str:
    """A learned model finds its reasons by forecasting a dozen times."""
    return choice.model.describe(fit.history)


def describe_put_off(result: Prediction) -> str | None:
    """The care that the beds in use do not show."""
    if result.put_off is None:
        return None
    most, total = Interval.of(result.put_off.max(axis=0)), Interval.of(result.put_off.sum(axis=0))
    return (
        f"Beside these, other patients' care is put off to make room: about {words.estimate(most)} beds' worth at "
        f"the most, and {words.estimate(total)} bed-days by {day(result.dates[-1])}. That rests on US hospitals' "
        "experience, not on these data."
    )


def has_deaths_outside(hospital: Hospital) -> bool:
    return any(fit.counts.reading.deaths_outside_hospital for fit in hospital.fits)


def chosen_admissions(result: Prediction) -> list[str]:
    """What must stand beside a headline that rests on someone's own choice of admissions."""
    return [describe_admissions(result)] if result.outlook.admissions.kind != "projected" else []


def warnings(project: Project) -> list[str]:
    """Reasons to distrust anything made from this fit. Anchoring makes every forecast look right, so say them."""
    verdict, notes = verdict_on(project.fitted), []
    if verdict.grade != "good" and not verdict.checks[0].name.endswith("/basis"):  # `cautions` tells those
        notes.append(verdict.headline)
    changed = [each for each in project.changed_since_fit() if each != "fit settings" or not project.is_provisional]
    if project.is_provisional and verdict.headline != QUICK:
        notes.append(QUICK)
    if changed:
        notes.append(f"This comes from a fit made before the {words.listed(changed)} changed.")
    return notes


def cautions(result: Prediction) -> list[str]:
    """What a reader must know about this forecast in particular."""
    hospital, choice = result.hospital, result.outlook.admissions
    notes = [note for note in caveats(hospital) if note != verdict_on(hospital).headline]
    if result.outlook.days > DEFAULT_DAYS_AHEAD:
        notes.append(
            f"Forecasts were tested up to {DEFAULT_DAYS_AHEAD} days ahead. After "
            f"{day(hospital.last_day + pd.Timedelta(days=DEFAULT_DAYS_AHEAD))} read this one as a sketch."
        )
    for fit in hospital.fits if not choice.is_given else ():
        ceiling = choice.ceiling or default_ceiling(fit.history)
        if (result.of("admissions", fit.counts.group)[-7:].mean(axis=0) >= 0.9 * ceiling).mean() >= 0.025:
            notes.append(
                f"The upper band reaches the ceiling of {about(ceiling)} admissions a day, and is cut off there."
            )
            break
    if choice.kind in ("flat", "growth") or (choice.is_given and not result.of("admissions").std(axis=1).any()):
        notes.append("The bands and chances hold only if admissions do take this course.")
    if hospital.everyone and any(finding.kind == "reporting" for finding in hospital.everyone.findings):
        notes.append("Not all hospitals report each time. Counts and beds are scaled to those that lately do.")
    return notes


def is_stale(result: Prediction, series: str) -> bool:
    """Whether its counts stop over a week before the rest of the data."""
    return series in result.latest and (result.origin - result.latest[series][0]).days > 7


def beside_the_answer(project: Project, result: Prediction, series: str) -> list[str]:
    """What a page says next to its figures. One that is provisional has said so already."""
    notes = [*chosen_admissions(result), *cautions(result)]
    if not result.hospital.measures(series) and measured_beds(result.hospital):
        notes.append(_unmeasured(result.hospital, series).strip())
    if is_stale(result, series) and not any(day(result.latest[series][0]) in note for note in notes):
        notes.append(f"{LABELS[series]}: last counted on {day(result.latest[series][0])}, so this is less sure.")
    return [note for note in notes if not (project.is_provisional and note.endswith(QUICK))]


def caption_for(result: Prediction, series: str) -> str:
    """Under the forecast's chart."""
    if series not in CENSUS:
        return admissions_by_group(result)[0]
    if result.put_off is None or series not in ("hospital", "ward"):
        return BUSIEST_NOTE
    most = Interval.of(result.put_off.max(axis=0))
    return f"Not in these figures: care put off to make room for the viruses, up to {words.estimate(most)} beds' worth."


def describe_uncertainty(shares: pd.DataFrame) -> str:
    last = shares.iloc[-1]
    if not last.any():
        return f"On {day(shares.index[-1])} the forecast has no spread to explain."
    cause, cure = _WHAT_WOULD_NARROW[str(last.idxmax())]
    return (
        f"On {day(shares.index[-1])}, about {round(last.max() * 20) * 5}% of the uncertainty comes from {cause}. {cure}"
    )


def describe_beds_enough(result: Prediction, series: str, beds: int, confidence: float) -> str:
    return (
        f"{words.count(beds)} {BED_NAMES[series]} are enough on every day to {day(result.dates[-1])}, "
        f"with {confidence:.0%} confidence." + _unmeasured(result.hospital, series)
    )


def _unmeasured(hospital: Hospital, series: str) -> str:
    return "" if hospital.measures(series) else " The data do not count this, so it rests mostly on assumptions."
