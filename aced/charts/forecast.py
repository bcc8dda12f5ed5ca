"""The forecast, its capacity and its uncertainty."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from aced.charts import style
from aced.charts.frame import USUAL_SIZE, Frame, Size
from aced.charts.labels import Label
from aced.charts.stack import add_layers
from aced.charts.style import ALARM, COLOURS, INK, LINE_STYLES, Trace
from aced.decisions.capacity import USUAL_NAME, Capacity, Risk, assess, beds_on, highest, most_pressing
from aced.forecast.prediction import Prediction
from aced.phrases import about, chance
from aced.series import CENSUS, LABELS

SOURCE_NAMES = {
    "admissions": "Future admissions",
    "parameters": "Learned stays and chances",
    "drift": "Drift from the recent pattern",
    "chance": "Chance",
}


def forecast_chart(
    result: Prediction, series: str, capacities: Sequence[Capacity] = (), size: Size = USUAL_SIZE
) -> go.Figure:
    """Bands that continue the counts, over the groups where there are several, with what the headline speaks of."""
    frame, is_stacked = Frame(result, series, capacities, size), len(result.groups) > 1
    colour, quantiles = colour_of(result, series), frame.quantiles
    if is_stacked:
        add_layers(frame)
        frame.labels.append(Label("All together", quantiles[0.5].iloc[-1], bold=True))
    else:
        frame.labels.append(Label("Middle estimate", quantiles[0.5].iloc[-1], colour, bold=True))
        frame.labels.append(Label("50% range", quantiles[0.75].iloc[-1]))
    frame.traces += style.fan(quantiles, colour, faint=is_stacked)
    frame.label_range(quantiles[0.95])
    frame.add_counts(colour)
    frame.add_capacities()
    mark_crossing(frame, result)
    mark_busiest_day(frame, result, colour)
    return frame.figure()


def colour_of(result: Prediction, series: str) -> str:
    """The group's where one of several is on show, and none of theirs for their total."""
    hospital = result.hospital
    if hospital.shown:
        return style.group_colours(hospital.whole.groups)[hospital.shown]
    return INK if len(result.groups) > 1 else COLOURS[series]


def mark_crossing(frame: Frame, result: Prediction) -> None:
    """Shade the days that may be the first above the most pressing capacity."""
    if not frame.own_capacities:
        return
    risk = most_pressing([assess(result, capacity) for capacity in frame.own_capacities])
    if risk.first_days is None:
        return
    (early, late), half = risk.first_days, pd.Timedelta(hours=12)
    days = {"x0": f"{early - half}", "x1": f"{late + half}", "y0": risk.capacity.on_day(early), "y1": frame.y_range[1]}
    frame.shapes.append(
        {"type": "rect", "fillcolor": style.faded(ALARM, 0.09), "line": {"width": 0}, "layer": "below"} | days
    )
    is_wide = (late - early).days > len(frame.dates) / 4 or (frame.dates[-1] - late).days < len(frame.dates) / 4
    place = {"x": f"{late if is_wide else early}", "xanchor": "right" if is_wide else "left"}
    frame.notes.append(
        frame.note("May first run short", ALARM) | place | {"yref": "paper", "y": 1, "yanchor": "top", "yshift": -2}
    )


def mark_busiest_day(frame: Frame, result: Prediction, colour: str) -> None:
    """It lies above the middle line, since its date differs from course to course: so a risk can exceed the line."""
    if frame.series not in CENSUS:
        return
    most = highest(result, frame.series)
    day = result.dates[int(np.median(result.of(frame.series).argmax(axis=0)))]
    marker = {
        "symbol": "triangle-up",
        "size": frame.size.font - 1,
        "color": colour,
        "line": {"color": "#fff", "width": 1},
    }
    hover = f"Busiest day, whenever it comes: {about(most.median)} ({about(most.low)} to {about(most.high)})"
    point = style.dots(pd.Series([most.median], [day]), "Busiest day", colour, hovertemplate=f"{hover}<extra></extra>")
    frame.traces.append(point | {"marker": marker, "cliponaxis": False})
    side = "right" if day > result.dates[len(result.dates) // 3] else "left"
    place: dict[str, Any] = {"x": f"{day}", "xanchor": side, "y": most.median, "yanchor": "bottom", "yshift": 6}
    for beds in (beds_on(result, each)[result.dates == day][0] for each in frame.own_capacities):
        # The words step over a line that is in their way.
        if 0 < frame.pixels(beds - most.median) < place["yshift"] + 1.2 * frame.size.font:
            place["yshift"] = frame.pixels(beds - most.median) + 2
    frame.notes.append(frame.note(f"Busiest day: {about(most.median)}", bold=True) | place)


def chance_chart(risks: Sequence[Risk], height: int = 300) -> go.Figure:
    traces = []
    for number, risk in enumerate(risks):
        name = f"{LABELS[risk.capacity.series]}: {risk.capacity.beds:,}"
        name += "" if risk.capacity.name == USUAL_NAME else f" ({style.text(risk.capacity.name)})"
        dash = LINE_STYLES[number % len(LINE_STYLES)][1]
        hover: Trace = {"text": list(map(chance, risk.chance_by)), "hovertemplate": "%{text}"}
        traces.append(style.line(100 * risk.chance_by, name, COLOURS[risk.capacity.series], dash, **hover))
    return style.figure(
        traces, y_title="Chance of having passed it", height=height, yaxis={"range": [-2, 102], "ticksuffix": "%"}
    )


def uncertainty_chart(shares: pd.DataFrame, height: int = 300) -> go.Figure:
    traces = []
    for source, (colour, _), pattern in zip(shares, LINE_STYLES, ("", "/", ".", "x"), strict=False):
        marker = {"color": colour, "pattern": {"shape": pattern, "fillmode": "overlay", "solidity": 0.25}}
        bars = style.points((100 * shares[source]).round(1))
        traces.append(bars | {"type": "bar", "name": SOURCE_NAMES[str(source)], "marker": marker})
    return style.figure(
        traces, y_title="Share of the uncertainty", height=height, barmode="stack", yaxis={"ticksuffix": "%"}
    )
