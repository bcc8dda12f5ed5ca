"""Groups of patients as layers that add up to the total: the viruses lie on other patients."""

import numpy as np
import pandas as pd

from aced.charts import style
from aced.charts.frame import Frame
from aced.charts.labels import Label
from aced.forecast.prediction import Prediction, forecast
from aced.series import OTHERS, group_label


def add_layers(frame: Frame) -> None:
    colours, floor = style.group_colours(frame.result.groups), frame.y_range[0]
    below = 0.0
    for group, patients in layers(frame.result, frame.series, frame.dates).items():
        name, colour = group_label(str(group)), colours[str(group)]
        fill = style.faded(colour, 0.16 if group == OTHERS else 0.5)
        layer = {"stackgroup": "groups", "fillcolor": fill, "hoverinfo": "skip"}
        frame.traces.append(style.line(patients, style.text(name), colour, width=0, **layer))
        above = below + patients.iloc[-1]
        frame.labels.append(Label(name, (max(below, floor) + above) / 2, None if group == OTHERS else colour, True))
        below = above


def layers(result: Prediction, series: str, dates: pd.DatetimeIndex) -> pd.DataFrame:
    """A column a group, from the bottom up. Medians do not add up, so the lowest is the total less the rest."""
    ahead = {group: np.median(result.of(series, group), axis=1) for group in result.groups}
    lowest, *rest = sorted(ahead, key=lambda group: (group != OTHERS, -ahead[group].mean()))
    table = pd.DataFrame({group: _course(result, series, group, dates) for group in reversed(rest)})
    total = _course(result, series, None, dates)
    return pd.concat([(total - table.sum(axis=1)).clip(lower=0).rename(lowest), table], axis=1)


def _course(result: Prediction, series: str, group: str | None, dates: pd.DatetimeIndex) -> pd.Series:
    """Through the counts, or as modelled where there are none, and on into the middle estimate."""
    part, before = result.hospital.part(group), result.dates[0] - pd.Timedelta(days=1)
    past = part.observed.reindex(columns=[series]).loc[:before, series].dropna()
    past = past.shift(-(part.period_of(series) // 2), freq="D") if len(past) else past
    if not (past.index >= dates[0]).any():
        modelled = forecast(part, result.outlook, since=min(max(dates[0], part.first_day), result.dates[0]))
        past = modelled.quantiles(series, [0.5]).loc[:before, 0.5]
    known = pd.concat([past, pd.Series(np.median(result.of(series, group), axis=1), result.dates)])
    days = [(pd.DatetimeIndex(index) - dates[0]).days for index in (dates, known.index)]
    return pd.Series(np.interp(days[0], days[1], known.to_numpy(float)), dates)
