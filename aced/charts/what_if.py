"""Scenarios against their baseline."""

from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from aced.charts import style
from aced.charts.forecast import mark_busiest_day
from aced.charts.frame import USUAL_SIZE, Frame, Size, continued
from aced.charts.labels import Label
from aced.charts.style import BAND_QUANTILES, COLOURS, LINE_STYLES, NEUTRAL
from aced.intervals import quantiles_of
from aced.phrases import chance
from aced.series import LABELS
from aced.workflow import Answer

ROOM_FOR_A_CHANGE = 0.35
LONGEST_NAME = 36
_HOVER = "%{fullData.name}: %{y:,.0f}<extra></extra>"


def scenario_chart(answer: Answer, series: str, size: Size = USUAL_SIZE) -> go.Figure:
    """The axis is the baseline's, so it holds still under a slider until the middle line would leave it."""
    changed, colour = continued(answer, series), COLOURS[series]
    reach = [changed[0.5].min(), answer.busiest(series).median]
    frame = Frame(answer.baseline, series, size, ROOM_FOR_A_CHANGE, reach)
    name = "With the change" if answer.scenario.changes else "No change"
    frame.traces += style.fan(changed, colour, name)
    frame.labels.append(Label(name, changed[0.5].iloc[-1], colour, bold=True))
    frame.label_range(changed[0.95])
    if answer.scenario.changes:
        _add_baseline(frame)
    frame.add_counts(colour)
    frame.add_put_off(answer)
    frame.add_capacities(answer)
    mark_busiest_day(frame, answer, colour)
    return frame.figure(letters=10)


def difference_chart(answer: Answer, series: str, height: int = 280) -> go.Figure:
    """Draw by draw, so it is far surer than either forecast."""
    difference = answer.impact.difference(series)
    quantiles = pd.DataFrame(quantiles_of(difference, BAND_QUANTILES), answer.course.dates, list(BAND_QUANTILES))
    return style.figure(
        style.fan(quantiles, COLOURS[series]),
        y_title=f"{LABELS[series]}: difference (patients)",
        height=height,
        yaxis={"zeroline": True, "zerolinecolor": NEUTRAL} | style.whole_ticks(quantiles.abs().to_numpy().max()),
    )


def scenarios_chart(answer: Answer, series: str, size: Size = USUAL_SIZE, letters: int = 20) -> go.Figure:
    """Each scenario's middle estimate, named with its risk, over the 90% range of no change."""
    forecasts = answer.side_by_side()
    medians = [continued(each, series)[0.5] for each in forecasts]
    reach = [min(each.min() for each in medians), max(each.max() for each in medians)]
    frame = Frame(forecasts[0], series, size, must_show=reach)
    low, high = frame.quantiles[0.05], frame.quantiles[0.95]
    edges = style.band(low, high, "No change: 90% range", NEUTRAL, 0.13)
    frame.traces += [edge | {"hoverinfo": "skip", "hovertemplate": None} for edge in edges]

    def risk_of(each: Answer) -> str:
        return f" ({chance(risk.chance)}\u00a0risk)" if (risk := each.risk(series)) else ""

    _add_baseline(frame, risk_of(forecasts[0]))
    for each, median, (colour, _) in zip(forecasts[1:], medians[1:], cycle(LINE_STYLES)):
        frame.traces.append(style.line(median, style.text(each.scenario.name), colour, hovertemplate=_HOVER))
        name = each.scenario.name
        if series in each.paths.extra_beds and (
            risk := each.risk(series)
        ):  # it moves the capacity, and perhaps not the patients
            beds = each.beds_on(risk.capacity)
            steps = style.line(beds, style.text(f"{name}: capacity"), colour, "dot", 2, hovertemplate=_HOVER)
            frame.traces.append(steps | {"line": steps["line"] | {"shape": "hv"}})
        short = name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…"
        frame.labels.append(Label(short + risk_of(each), median.iloc[-1], colour, bold=True))
    frame.add_counts(NEUTRAL)
    frame.add_capacities()
    return frame.figure(letters)


def _add_baseline(frame: Frame, aside: str = "") -> None:
    median = frame.quantiles[0.5]
    frame.traces.append(style.line(median, "No change", NEUTRAL, "dash", 2, hovertemplate=_HOVER))
    frame.labels.append(Label(f"No change{aside}", median.iloc[-1]))
