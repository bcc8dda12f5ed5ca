"""The forecast and its capacity as small tables of text."""

from collections.abc import Sequence

import pandas as pd

from aced.decisions.capacity import Risk, highest
from aced.forecast.prediction import Prediction
from aced.intervals import Interval
from aced.report import words
from aced.report.outlook import capacity_title, measured_beds
from aced.series import LABELS, group_label


def first_date_text(risk: Risk) -> str:
    if risk.already_above:
        return "already above"
    if risk.first_days is None:
        return f"not expected by {words.short_day(risk.chance_by.index[-1])}"
    return words.days_between(*risk.first_days, short=True)


def capacity_table(risks: Sequence[Risk]) -> pd.DataFrame:
    """As text, a row a level."""
    return pd.DataFrame(
        {
            "Level": capacity_title(risk.capacity),
            f"Chance of passing by {words.short_day(risk.chance_by.index[-1])}": (
                "already above" if risk.already_above else words.chance(risk.chance)
            ),
            "First day above, if passed": first_date_text(risk),
            "Days above": words.estimate(risk.days_above),
            "Bed-days short": words.estimate(risk.bed_days_short),
        }
        for risk in risks
    )


def groups_table(result: Prediction, series: str) -> pd.DataFrame:
    """As text, a row a group."""
    last, rows = words.short_day(result.dates[-1]), []
    for group in result.groups:
        now, paths = result.hospital.part(group).latest.get(series), result.of(series, group)
        rows.append(
            {
                LABELS[series]: group_label(group),
                "Latest count": f"{words.count(now[1])} on {words.short_day(now[0])}" if now else "",
                f"On {last}": words.estimate(Interval.of(paths[-1])),
                f"Highest by {last}": words.estimate(Interval.of(paths.max(axis=0))),
            }
        )
    return pd.DataFrame(rows)


def beds_table(result: Prediction) -> pd.DataFrame:
    """As text, a row for each kind of bed that the data count."""
    last = words.short_day(result.dates[-1])
    return pd.DataFrame(
        {
            "Beds": LABELS[series],
            "Latest count": f"{words.count(now[1])} on {words.short_day(now[0])}"
            if (now := result.latest.get(series))
            else "",
            f"On {last}": words.estimate(Interval.of(result.of(series)[-1])),
            f"Highest by {last}": words.estimate(highest(result, series)),
        }
        for series in measured_beds(result.hospital) or ["hospital"]
    )
