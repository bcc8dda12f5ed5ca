"""The forecast and its capacity as small tables of text."""

import pandas as pd

from aced.intervals import Interval
from aced.report import words
from aced.report.outlook import capacity_title
from aced.report.put_off import put_off_text
from aced.series import LABELS, group_label
from aced.workflow import FIGURES, Answer, Figure, Risk


def first_date_text(risk: Risk) -> str:
    if risk.already_above:
        return "already above"
    if risk.first_days is None:
        return f"not expected by {words.short_day(risk.chance_by.index[-1])}"
    return words.days_between(*risk.first_days, short=True)


def capacity_table(answer: Answer) -> pd.DataFrame:
    """As text, a row a level."""
    return pd.DataFrame(
        {
            "Level": capacity_title(risk.capacity),
            f"Chance of passing by {words.short_day(risk.chance_by.index[-1])}": words.chance(risk.chance),
            "First day above, if passed": first_date_text(risk),
            "Days above": words.estimate(risk.days_above),
            "Bed-days short": words.estimate(risk.bed_days_short),
        }
        for risk in answer.risks
    )


def groups_table(answer: Answer, series: str) -> pd.DataFrame:
    """As text, a row a group."""
    last = words.short_day(answer.until)
    return pd.DataFrame(
        {
            LABELS[series]: group_label(group),
            "Latest count": _latest(own, series),
            f"On {last}": words.estimate(own.at_the_end(series)),
            f"Highest by {last}": words.estimate(own.busiest(series)),
        }
        for group, own in ((group, answer.of(group)) for group in answer.groups)
    )


def figures_table(answer: Answer) -> pd.DataFrame:
    """As text, a row for each of the main figures and a column for each kind of bed."""
    until, confidence = words.short_day(answer.until), f"{answer.request.confidence:.0%}"
    by_kind = {series: answer.figures(series) for series in answer.kinds}
    rows = [("Latest count", *(_latest(answer, series) for series in by_kind))]
    rows += [
        (
            figure.title.format(until=until, confidence=confidence),
            *(_text(answer, series, figure, own.get(figure)) for series, own in by_kind.items()),
        )
        for figure in FIGURES
        if any(figure in own for own in by_kind.values())
    ]
    return pd.DataFrame(rows, columns=["Figure", *(LABELS[series] for series in by_kind)])


def _text(answer: Answer, series: str, figure: Figure, value: float | Interval | None) -> str:
    if isinstance(value, Interval) and figure.unit == "percent":
        return words.percent_full(Interval(*(each / 100 for each in value)))
    if isinstance(value, Interval) and figure.unit == "unseen":
        return put_off_text(value, answer.site.open_beds[series])
    if isinstance(value, Interval):
        return words.estimate(value)
    return "" if value is None else words.chance(value) if figure.unit == "chance" else words.count(value)


def _latest(answer: Answer, series: str) -> str:
    latest = answer.observed.latest.get(series)
    return f"{words.count(latest[1])} on {words.short_day(latest[0])}" if latest else ""
