"""What the index needs to know of a finished site: a few figures and sentences, small enough to keep for thousands."""

from datetime import date

from pydantic import BaseModel

from aced.intervals import Interval
from aced.report import notices, outlook, tables, words
from aced.report.calendars import WITH_A_FLAG
from aced.series import LABELS
from aced.workflow import RISING, Answer, Capacity, Severity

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
    grade: Severity
    cautions: tuple[str, ...]
    premises: tuple[str, ...]  # mostly the same for all sites, so the index says each once

    @property
    def urgency(self) -> tuple[bool, float, float]:
        return self.already_above, self.chance if self.chance >= LEAST_CHANCE else 0, self.fullest


def standing_of(answer: Answer) -> Standing:
    has_capacity = bool(answer.capacities)
    risk = answer.risk() or answer.risk_of(_marked_rise(answer))
    capacity, series = risk.capacity, risk.capacity.series
    latest = answer.observed.latest.get(series)
    return Standing(
        last_day=answer.last_day.date(),
        until=answer.until.date(),
        has_capacity=has_capacity,
        series=series,
        beds=int(capacity.on_day(answer.paths.dates[0])),
        percent=capacity.percent,
        already_above=risk.already_above,
        chance=risk.chance,
        highest_chance=max(each.alarm for each in (risk, *answer.risks)),
        fullest=answer.fullest(capacity).median / capacity.share,
        beds_to_add=answer.beds_to_add(capacity),
        capacity_note=outlook.capacity_note(answer),
        latest=latest[1] if latest else None,
        level_text=f"{LABELS[series]}: {outlook.capacity_name(capacity)}",
        first_date_text=tables.first_date_text(risk),
        expected_text=words.estimate(answer.at_the_end(series)),
        headline=outlook.headline(answer),
        grade=answer.verdict.grade,
        cautions=(
            *_cautions(answer),
            *notices.sentences(each for each in answer.notices if each.series in (None, series)),
        ),
        premises=(*outlook.describe_admissions(answer, WITH_A_FLAG), *filter(None, [answer.project.counts.credit])),
    )


def _marked_rise(answer: Answer) -> Capacity:
    series = answer.lead_series
    latest = answer.observed.latest.get(series)
    now = latest[1] if latest else Interval.of(answer.paths.of(series)[0]).median
    return Capacity.model_validate({"series": series, "beds": round(now + max(RISE_SHARE * now, RISE_PATIENTS))})


def _cautions(answer: Answer) -> list[str]:
    notes = [outlook.describe_growth(answer)] if answer.present_growth > RISING else []
    if doubts := len({(doubt.kind, doubt.series, doubt.days) for fit in answer.fits for doubt in fit.doubts}):
        notes.append(f"The check of the data made {words.plural(doubts, 'serious finding')}.")
    return notes
