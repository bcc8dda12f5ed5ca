"""What changed at the latest update: how the new counts fell against the forecast, and why the risk moved."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aced.admissions.choice import MOST_DAYS_AHEAD
from aced.decisions.capacity import Capacity, Risk, shortfall
from aced.intervals import Interval, quantiles_of
from aced.notice import Notice
from aced.series import BEDS, OTHERS
from aced.storage.project import EarlierForecast
from aced.workflow.prediction import Prediction

DAYS_KEPT, MOST_DAYS_LATER = 28, 14
SMALL_MOVE = 0.05  # in a chance
LEAST_PART = 0.2  # of the move, for a cause to be named
SURPRISE = 0.1  # admissions this share away from the middle estimate are worth naming
_PERCENTILES = tuple((np.arange(100) + 0.5) / 100)


@dataclass(frozen=True)
class News:
    earlier: EarlierForecast
    expected: Interval | None  # of the latest count
    chance_before: float | None
    causes: tuple[Notice, ...]  # of the move in the risk, the weightiest first


def remember(answer: Prediction) -> EarlierForecast:
    paths, kinds = answer.paths, [series for series in BEDS if series in answer.observed.series]

    def as_counted(series: str) -> tuple[Interval, ...]:
        days, period = paths.of(series)[:DAYS_KEPT], answer.observed.periods[series]
        means = (days[max(day + 1 - period, 0) : day + 1].mean(axis=0) for day in range(len(days)))
        return tuple(Interval.of(each.round()) for each in means)

    admitted = {fit.group: np.median(paths.of("admissions", fit.group).cumsum(axis=0), axis=1) for fit in answer.fits}
    days, outlook = len(paths.dates), answer.request.outlook
    further = answer.workings.usable(outlook.model_copy(update={"days": min(days + MOST_DAYS_LATER, MOST_DAYS_AHEAD)}))
    longer = answer.asking(outlook=further).paths

    def later_chances(capacity: Capacity) -> tuple[float, ...]:
        above = shortfall(longer, capacity) > 0
        return tuple(above[late : late + days].any(axis=0).mean() for late in range(1, len(above) - days + 1))

    def patients(series: str, group: str) -> tuple[float, ...]:
        ahead, latest = np.median(longer.of(series, group), axis=1), answer.of(group).observed.latest.get(series)
        return (latest[1] if latest else ahead[0], *ahead.tolist())

    return EarlierForecast(
        last_day=answer.last_day.date(),
        until=answer.until.date(),
        admissions=_kind_of_admissions(answer),
        chances=tuple((risk.capacity, risk.chance) for risk in answer.risks),
        busiest={each: tuple(quantiles_of(paths.of(each).max(axis=0), _PERCENTILES).tolist()) for each in kinds},
        expected={each: as_counted(each) for each in kinds if each in paths.latest},
        admitted={group: tuple(totals.tolist()) for group, totals in admitted.items()},
        patients={each: {group: patients(each, group) for group in answer.groups} for each in kinds},
        later_chances=tuple(map(later_chances, answer.capacities)),
        advised=tuple(each.step.name for each in answer.advice if each.what == "open"),
    )


def news_of(answer: Prediction, earlier: EarlierForecast, series: str) -> News:
    latest, ranges, risk = answer.observed.latest.get(series), earlier.expected.get(series, ()), answer.risk(series)
    days_on = (latest[0].date() - earlier.last_day).days if latest else 0
    expected = ranges[days_on - 1] if 1 <= days_on <= len(ranges) else None
    if risk is None or (found := earlier.chance_of(risk.capacity)) is None:
        return News(earlier, expected, None, ())
    before, then = found
    if abs(risk.chance - before) < SMALL_MOVE:
        return News(earlier, expected, before, (Notice("little_moved"),))
    return News(earlier, expected, before, tuple(_causes(answer, earlier, risk, before, then)))


def _causes(
    answer: Prediction, earlier: EarlierForecast, risk: Risk, before: float, then: Capacity
) -> Iterator[Notice]:
    """The move is split in three: by the days that are now covered, by the patients, and by the beds."""
    rose, with_those_beds = risk.chance > before, answer.risk_of(then).chance
    on_these_days = earlier.chance_from(then, answer.last_day.date())
    on_these_days = before if on_these_days is None else on_these_days
    lines = [each.on_day(answer.until) for each in (then, risk.capacity)]
    beds = Notice(
        "fewer_beds" if rose else "more_beds", values={"kind": then.series, "before": lines[0], "after": lines[1]}
    )
    days = Notice("later_days" if rose else "earlier_days", values={"chance": on_these_days})
    parts = [
        (risk.chance - with_those_beds, [beds]),
        (with_those_beds - on_these_days, _of_the_patients(answer, earlier, risk.capacity.series, rose)),
        (on_these_days - before, [*_of_the_course(answer, risk.capacity.series, rose), days]),
    ]
    if _kind_of_admissions(answer) != earlier.admissions:
        yield Notice("other_admissions")
    for size, notices in sorted(parts, key=lambda part: -abs(part[0])):
        if (size > 0) == rose and abs(size) >= LEAST_PART * abs(risk.chance - before):
            yield from notices


def _of_the_course(answer: Prediction, series: str, rose: bool) -> list[Notice]:
    """Later days are busier or quieter for a reason: a wave that is rising or falling, where there is one."""
    share = answer.request.outlook.wave_share / 100 if answer.has_others else 1
    weeks = {fit.group: np.median(answer.paths.of(series, fit.group), axis=1) for fit in answer.fits if fit.is_wave}
    moves = {group: share * (own[-7:].mean() - own[:7].mean()) * (1 if rose else -1) for group, own in weeks.items()}
    group, most = max(moves, key=moves.__getitem__, default=None), answer.busiest(series)
    if group is None or moves[group] < 0.1 * (most.high - most.low):
        return []
    return [Notice("wave_goes_on", values={"whose": answer.site.to_name(group) or "", "kind": series, "rose": rose})]


def _of_the_patients(answer: Prediction, earlier: EarlierForecast, series: str, rose: bool) -> list[Notice]:
    """The group whose forecast for the same days moved most, with any surprise in its admissions."""
    late, then = (answer.last_day.date() - earlier.last_day).days, earlier.patients.get(series, {})
    moves = {}
    for group in (group for group in answer.groups if len(then.get(group, ())) > late + 1):
        was = np.array(then[group][late + 1 :])[: len(answer.paths.dates)]
        moves[group] = float((np.median(answer.paths.of(series, group), axis=1)[: len(was)] - was).mean())
    for fit in (fit for fit in answer.site.waves if {fit.group, OTHERS} <= set(moves)):
        instead = (1 - answer.request.outlook.wave_share / 100) * moves[fit.group]  # not other patients' own doing
        moves[fit.group], moves[OTHERS] = moves[fit.group] - instead, moves[OTHERS] + instead
    surprises = _surprises_in_admissions(answer, earlier, rose)
    if not moves:
        return [*surprises, Notice("more_patients" if rose else "fewer_patients")]  # format 2 kept no groups
    group = max(moves, key=lambda group: moves[group] * (1 if rose else -1))
    whose, latest = group if len(answer.groups) > 1 else "", answer.of(group).observed.latest.get(series)
    surprises = [each for each in surprises if each.values["whose"] == whose]
    if latest is None or (latest[1] > then[group][0]) != rose or latest[1] == then[group][0]:
        return [*surprises, Notice("outlook_moved", values={"whose": whose, "kind": series, "rose": rose})]
    values = {"whose": whose, "before": then[group][0], "after": latest[1], "expected": then[group][late]}
    return [Notice("patients_moved", values=values | {"kind": series}), *surprises]


def _kind_of_admissions(answer: Prediction) -> str:
    outlook = answer.request.outlook
    return ", ".join([outlook.admissions.kind, *(f"{group}: {own.kind}" for group, own in sorted(outlook.by_group))])


def _surprises_in_admissions(answer: Prediction, earlier: EarlierForecast, rose: bool) -> list[Notice]:
    """Those that push the risk the way it went, the largest first."""
    found = []
    for fit in answer.fits:
        daily, expected = fit.history.daily["admissions"], earlier.admitted.get(fit.group, ())
        new = daily[daily.index > pd.Timestamp(earlier.last_day)].iloc[: len(expected)]
        if not len(new) or not fit.window.measures("admissions"):
            continue
        middle = expected[min((new.index[-1].date() - earlier.last_day).days, len(expected)) - 1]
        if ((gap := new.sum() - middle) > 0) == rose and abs(gap) > max(SURPRISE * middle, middle**0.5):
            values = {"whose": fit.group if len(answer.groups) > 1 else "", "counted": new.sum(), "expected": middle}
            found.append(Notice("admissions_high" if rose else "admissions_low", values=values))
    return sorted(found, key=lambda each: -abs(each.values["counted"] - each.values["expected"]))
