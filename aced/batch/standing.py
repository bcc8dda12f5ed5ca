"""What the index needs to know of a finished site: a few figures and sentences, small enough to keep for thousands."""

from datetime import date

import numpy as np
from pydantic import BaseModel

from aced.admissions.trend import is_rising, weekly_growth
from aced.decisions.capacity import Capacity, Risk, assess, beds_on, beds_to_add, highest_chance
from aced.forecast.hospital import Hospital
from aced.forecast.prediction import Prediction, forecast
from aced.forecast.verdict import verdict_on
from aced.inference.grades import Grade
from aced.intervals import Interval
from aced.project.project import Project
from aced.report import outlook, tables, words
from aced.report.actions import CONFIDENCE
from aced.series import LABELS, group_label

# A site without a capacity is ranked by its chance of a rise like this. The floor keeps one or two patients from
# putting the smallest sites first.
RISE_SHARE, RISE_PATIENTS = 0.25, 5
LEAST_CHANCE = 0.01  # a smaller one is a few draws' luck, so such sites go by how full they get


class Standing(BaseModel):
    """All about the site's most pressing level."""

    last_day: date  # that was fitted
    until: date
    has_capacity: bool
    series: str
    beds: int
    percent: float | None  # of the beds open, if that is what `beds` is
    already_above: bool
    chance: float
    highest_chance: float  # at any of its levels
    fullest: float  # the patients of the busiest day, as a share of the beds
    beds_to_add: int
    capacity_note: str
    latest: float | None
    level_text: str
    first_date_text: str
    expected_text: str
    headline: str
    grade: Grade
    cautions: tuple[str, ...]
    premises: tuple[str, ...]  # mostly the same for all sites, so the index says each once

    @property
    def urgency(self) -> tuple[bool, float, float]:
        return self.already_above, self.chance if self.chance >= LEAST_CHANCE else 0, self.fullest


def standing_of(project: Project) -> Standing:
    hospital = project.fitted
    result = forecast(hospital, project.outlook)
    risks = [assess(result, capacity) for capacity in project.capacity or [_marked_rise(result)]]
    risk = outlook.most_pressing(risks)
    series = risk.capacity.series
    latest, end = result.latest.get(series), Interval.of(result.of(series)[-1])
    beds = int(risk.capacity.on(result.dates)[0])
    return Standing(
        last_day=hospital.last_day.date(),
        until=result.dates[-1].date(),
        has_capacity=bool(project.capacity),
        series=series,
        beds=beds,
        percent=risk.capacity.percent,
        already_above=risk.already_above,
        chance=risk.chance,
        highest_chance=highest_chance(risks),
        fullest=float(np.median((result.of(series) / beds_on(result, risk.capacity).clip(1)[:, None]).max(axis=0))),
        beds_to_add=beds_to_add(result, risk.capacity, CONFIDENCE),
        capacity_note=outlook.capacity_note(hospital),
        latest=latest[1] if latest else None,
        level_text=f"{LABELS[series]}: {outlook.capacity_name(risk.capacity)}",
        first_date_text=tables.first_date_text(risk),
        expected_text=words.estimate(end),
        headline=outlook.headline(result, project.capacity),
        grade=verdict_on(hospital).grade,
        cautions=(*_cautions(hospital, risk), *outlook.cautions(result)),
        premises=(outlook.describe_admissions(result), *filter(None, [project.counts.credit])),
    )


def _marked_rise(result: Prediction) -> Capacity:
    series = next(iter(outlook.measured_beds(result.hospital)), "hospital")
    latest = result.latest.get(series)
    now = latest[1] if latest else Interval.of(result.of(series)[0]).median
    return Capacity.model_validate({"series": series, "beds": round(now + max(RISE_SHARE * now, RISE_PATIENTS))})


def _cautions(hospital: Hospital, risk: Risk) -> list[str]:
    series, notes = risk.capacity.series, []
    if (lead := hospital.lead) and is_rising(lead.history):
        whose = f"{group_label(lead.counts.group)} admissions" if len(hospital.groups) > 1 else "Admissions"
        notes.append(f"{whose} are rising by about {weekly_growth(lead.history):.0%} a week.")
    if not hospital.measures(series):
        notes.append(f"{LABELS[series]}: not counted in the data, so this rests mostly on assumptions.")
    if doubts := len({doubt.text for fit in hospital.fits for doubt in fit.doubts}):
        notes.append(f"The check of the data made {words.plural(doubts, 'serious finding')}.")
    return notes
