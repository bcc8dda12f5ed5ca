"""What changed at the latest update: how the new counts fell against the forecast, and why the risk moved."""

from dataclasses import dataclass

import pandas as pd

from aced.decisions.capacity import Risk
from aced.forecast.prediction import Prediction
from aced.intervals import Interval
from aced.project.earlier import EarlierForecast
from aced.report import words
from aced.report.outlook import when_counted
from aced.series import group_label

SMALL_MOVE = 0.05  # in a chance
SURPRISE = 0.1  # admissions this share away from the middle estimate are worth naming


@dataclass(frozen=True)
class Move:
    before: float
    after: float
    reason: str  # a few words
    story: str


def title(result: Prediction, earlier: EarlierForecast) -> str:
    days = (result.origin.date() - earlier.last_day).days
    return "Since last week" if 6 <= days <= 8 else f"Since {words.short_day(earlier.last_day)}"


def story(result: Prediction, earlier: EarlierForecast | None, series: str, risk: Risk | None) -> str | None:
    if earlier is None:
        return None
    move = move_of(result, earlier, risk) if risk else None
    told = [each for each in (against_the_forecast(result, earlier, series), move.story if move else None) if each]
    return f"{title(result, earlier)}. {' '.join(told)}" if told else None


def against_the_forecast(result: Prediction, earlier: EarlierForecast, series: str) -> str | None:
    if (found := _count_and_range(result, earlier, series)) is None:
        return None
    count, expected = found
    place = "above" if count > expected.high else "below" if count < expected.low else "within"
    return (
        f"The count was {words.count(count)} {words.COUNTED[series]} {when_counted(result.hospital, series)}. That is "
        f"{place} the range of the forecast from {words.day(earlier.last_day)}, which was {words.estimate(expected)}."
    )


def move_of(result: Prediction, earlier: EarlierForecast, risk: Risk) -> Move | None:
    if (found := earlier.chance_of(risk.capacity)) is None:
        return None
    before, then = found
    rose, until = risk.chance > before, pd.Timestamp(earlier.until)
    told = (
        f"The chance was {words.chance(before)} by {words.day(until)}, and is now {words.chance(risk.chance)} by "
        f"{words.day(result.dates[-1])}."
    )
    if abs(risk.chance - before) < SMALL_MOVE:
        return Move(before, risk.chance, "little has changed", told)
    causes = []
    if result.outlook.admissions.kind != earlier.admissions:
        causes.append(("other admissions were chosen", "The choice of future admissions is not the same."))
    if then.beds != risk.capacity.beds and (risk.capacity.beds < then.beds) == rose:
        beds = f"from {words.count(then.beds)} to {words.count(risk.capacity.beds)}"
        causes.append((f"{'fewer' if rose else 'more'} beds are open", f"Capacity went {beds}."))
    news = _news(result, earlier, risk.capacity.series, rose)
    same_days = float(risk.chance_by.get(until, risk.chance))
    if rose and risk.chance - same_days >= SMALL_MOVE:
        later = ("the forecast reaches later days", f"By {words.day(until)} alone it is now {words.chance(same_days)}.")
        news = [later, *news] if risk.chance - same_days > same_days - before else [*news, later]
    causes += news
    reason = causes[0][0] if causes else "no one cause stands out"
    return Move(before, risk.chance, reason, " ".join([told, *(sentence for _, sentence in causes if sentence)]))


def _news(result: Prediction, earlier: EarlierForecast, series: str, rose: bool) -> list[tuple[str, str]]:
    """What the new counts brought that pushes the risk the way it went, the largest first."""
    surprises = []
    for fit in result.hospital.fits:
        group, expected = fit.counts.group, earlier.admitted.get(fit.counts.group, ())
        daily = fit.history.daily["admissions"]
        new = daily[daily.index > pd.Timestamp(earlier.last_day)].iloc[: len(expected)]
        if not len(new) or not fit.window.measures("admissions"):
            continue
        middle = expected[min((new.index[-1].date() - earlier.last_day).days, len(expected)) - 1]
        gap = new.sum() - middle
        if (gap > 0) == rose and abs(gap) > max(SURPRISE * middle, middle**0.5):
            whose = f"{group_label(group)} admissions" if len(result.groups) > 1 else "Admissions"
            reason = f"{whose if len(result.groups) > 1 else whose.lower()} ran {'high' if rose else 'low'}"
            sentence = f"{whose} since were {words.count(new.sum())}, against about {words.about(middle)} expected."
            surprises.append((abs(gap), reason, sentence))
    news = [(reason, sentence) for _, reason, sentence in sorted(surprises, reverse=True)]
    if (found := _count_and_range(result, earlier, series)) is not None:
        count, range_then = found
        if (count > range_then.median) == rose and abs(count - range_then.median) > 0.1 * (
            range_then.high - range_then.low
        ):
            news.append((f"{'more' if rose else 'fewer'} patients than expected", ""))
    return news


def _count_and_range(result: Prediction, earlier: EarlierForecast, series: str) -> tuple[float, Interval] | None:
    if series not in result.latest:
        return None
    (day, count), ranges = result.latest[series], earlier.expected.get(series, ())
    ahead = (day.date() - earlier.last_day).days
    return (count, ranges[ahead - 1]) if 1 <= ahead <= len(ranges) else None
