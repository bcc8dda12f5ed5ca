"""The forecast, its capacity and its uncertainty."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from aced.charts import style
from aced.charts.frame import USUAL_SIZE, Frame, Size
from aced.charts.labels import Label
from aced.charts.style import ALARM, COLOURS, INK, LINE_STYLES, Trace
from aced.phrases import about, chance
from aced.series import CENSUS, LABELS, OTHERS, group_label
from aced.workflow import USUAL_NAME, Answer, Prediction

SOURCE_NAMES = {
    "admissions": "Future admissions",
    "parameters": "Learned stays and chances",
    "drift": "Drift from the recent pattern",
    "chance": "Chance",
}


def forecast_chart(answer: Answer, series: str, size: Size = USUAL_SIZE, in_percent: bool = False) -> go.Figure:
    """Bands that continue the counts, over the groups where there are several, with what the headline speaks of."""
    is_stacked = len(answer.groups) > 1 and not in_percent
    frame = Frame(answer, series, size, shows_groups=is_stacked, in_percent=in_percent)
    colour, quantiles = colour_of(answer, series), frame.quantiles
    if is_stacked:
        add_layers(frame)
        frame.labels.append(
            Label("All in bed" if answer.paths.walled else "All together", quantiles[0.5].iloc[-1], bold=True)
        )
    else:
        frame.labels.append(Label("Middle estimate", quantiles[0.5].iloc[-1], colour, bold=True))
        frame.labels.append(Label("50% range", quantiles[0.75].iloc[-1]))
    frame.traces += style.fan(quantiles, colour, faint=is_stacked)
    frame.label_range(quantiles[0.95])
    frame.add_counts(colour)
    frame.add_put_off()
    frame.add_capacities()
    frame.add_steps()
    mark_crossing(frame)
    mark_busiest_day(frame, answer, colour)
    return frame.figure()


def colour_of(answer: Answer, series: str) -> str:
    """The group's where one of several is on show, and none of theirs for their total."""
    if answer.group:
        return style.group_colours(answer.site.groups)[answer.group]
    return INK if len(answer.groups) > 1 else COLOURS[series]


def mark_crossing(frame: Frame) -> None:
    """Shade the days that may be the first above the most pressing capacity."""
    if (risk := frame.answer.risk(frame.series)) is None or risk.first_days is None:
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


def mark_busiest_day(frame: Frame, answer: Answer, colour: str) -> None:
    """It lies above the middle line, since its date differs from course to course: so a risk can exceed the line."""
    if frame.series not in CENSUS:
        return
    most, paths = answer.busiest(frame.series), answer.paths
    day = answer.busiest_date(frame.series)
    marker = {
        "symbol": "triangle-up",
        "size": frame.size.font - 1,
        "color": colour,
        "line": {"color": "#fff", "width": 1},
    }
    hover = f"Busiest day, whenever it comes: {about(most.median)} ({about(most.low)} to {about(most.high)})"
    point = style.dots(pd.Series([most.median], [day]), "Busiest day", colour, hovertemplate=f"{hover}<extra></extra>")
    frame.traces.append(point | {"marker": marker, "cliponaxis": False})
    side = "right" if day > paths.dates[len(paths.dates) // 3] else "left"
    place: dict[str, Any] = {"x": f"{day}", "xanchor": side, "y": most.median, "yanchor": "bottom", "yshift": 6}
    above = [frame.pixels(answer.beds_on(each)[day] - most.median) for each in frame.own_capacities]
    in_the_way = [each for each in above if -1.3 * frame.size.font < each < 6 + 2.4 * frame.size.font]
    if in_the_way:  # a capacity has its name above its line, so these words go under it
        place |= {"yanchor": "top", "yshift": min(*in_the_way, -6) - 3}
    note = frame.note(f"Busiest day: {about(most.median)}", bold=True) | place
    frame.notes.append(note | {"font": note["font"] | {"shadow": "auto"}})  # a halo, since it may lie on the lines


def chance_chart(answer: Answer, height: int = 300) -> go.Figure:
    traces = []
    for number, risk in enumerate(answer.risks):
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


def add_layers(frame: Frame) -> None:
    """The groups add up to the total: the viruses lie on other patients."""
    colours, floor = style.group_colours(frame.answer.groups), frame.y_range[0]
    below = 0.0
    for group, patients in layers(frame.answer, frame.series, frame.dates).items():
        name, colour = group_label(str(group)), colours[str(group)]
        fill = style.faded(colour, 0.16 if group == OTHERS else 0.5)
        layer = {"stackgroup": "groups", "fillcolor": fill, "hoverinfo": "skip"}
        frame.traces.append(style.line(patients, style.text(name), colour, width=0, **layer))
        above = below + patients.iloc[-1]
        frame.labels.append(Label(name, (max(below, floor) + above) / 2, None if group == OTHERS else colour, True))
        below = above


def layers(answer: Prediction, series: str, dates: pd.DatetimeIndex) -> pd.DataFrame:
    """A column a group, from the bottom up. Medians do not add up, so the lowest is the total less the rest."""
    ahead = {group: np.median(answer.course.of(series, group), axis=1) for group in answer.groups}
    lowest, *rest = sorted(ahead, key=lambda group: (group != OTHERS, -ahead[group].mean()))
    table = pd.DataFrame({group: _line(answer.of(group), series, dates) for group in reversed(rest)})
    total = _line(answer, series, dates)
    return pd.concat([(total - table.sum(axis=1)).clip(lower=0).rename(lowest), table], axis=1)


def _line(answer: Prediction, series: str, dates: pd.DatetimeIndex) -> pd.Series:
    """Through the counts, or as modelled where there are none, and on into the middle estimate."""
    course = answer.course
    before = course.dates[0] - pd.Timedelta(days=1)
    past = answer.observed.of(series).loc[:before].dropna()
    past = past.shift(-(answer.observed.periods[series] // 2), freq="D") if len(past) else past
    if not (past.index >= dates[0]).any():
        modelled = answer.under(answer.scenario, since=min(max(dates[0], answer.site.first_day), course.dates[0]))
        past = modelled.course.quantiles(series, [0.5]).loc[:before, 0.5]
    known = pd.concat([past, pd.Series(np.median(course.of(series), axis=1), course.dates)])
    days, known_days = ((pd.DatetimeIndex(index) - dates[0]).days for index in (dates, known.index))
    return pd.Series(np.interp(days, known_days, known.to_numpy(float)), dates)
