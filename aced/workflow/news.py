"""What changed at the latest update: how the new counts fell against the forecast, and why the risk moved."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aced.decisions.capacity import Capacity, Risk
from aced.intervals import Interval, quantiles_of
from aced.notice import Notice
from aced.series import BEDS
from aced.storage.project import EarlierForecast
from aced.workflow.prediction import Prediction

DAYS_KEPT = 28
SMALL_MOVE = 0.05  # in a chance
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
    return EarlierForecast(
        last_day=answer.last_day.date(),
        until=answer.until.date(),
        admissions=_kind_of_admissions(answer),
        chances=tuple((risk.capacity, risk.chance) for risk in answer.risks),
        busiest={each: tuple(quantiles_of(paths.of(each).max(axis=0), _PERCENTILES).tolist()) for each in kinds},
        expected={each: as_counted(each) for each in kinds if each in paths.latest},
        admitted={group: tuple(totals.tolist()) for group, totals in admitted.items()},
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
    rose, same_days = risk.chance > before, float(risk.chance_by.get(pd.Timestamp(earlier.until), risk.chance))
    surprises = _surprises_in_admissions(answer, earlier, rose)
    if latest and expected:
        gap = latest[1] - expected.median
        if (gap > 0) == rose and abs(gap) > 0.1 * (expected.high - expected.low):
            surprises.append(Notice("more_patients" if rose else "fewer_patients"))
    if rose and risk.chance - same_days >= SMALL_MOVE:
        later = Notice("later_days", values={"day": earlier.until, "chance": same_days})
        surprises.insert(0 if risk.chance - same_days > same_days - before else len(surprises), later)
    return News(earlier, expected, before, (*_own_doing(answer, earlier, risk, then, rose), *surprises))


def _kind_of_admissions(answer: Prediction) -> str:
    outlook = answer.request.outlook
    return ", ".join([outlook.admissions.kind, *(f"{group}: {own.kind}" for group, own in sorted(outlook.by_group))])


def _own_doing(
    answer: Prediction, earlier: EarlierForecast, risk: Risk, then: Capacity, rose: bool
) -> Iterator[Notice]:
    if _kind_of_admissions(answer) != earlier.admissions:
        yield Notice("other_admissions")
    if then.beds != risk.capacity.beds and (risk.capacity.beds < then.beds) == rose:
        yield Notice("fewer_beds" if rose else "more_beds", values={"before": then.beds, "after": risk.capacity.beds})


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
