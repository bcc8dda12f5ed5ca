"""Winters to plan for, and this one over the past ones."""

from itertools import cycle
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from aced.charts import style
from aced.charts.frame import USUAL_SIZE, Frame, Size, round_down
from aced.charts.labels import note
from aced.charts.style import INK, NEUTRAL
from aced.workflow import Virus, WinterPlan

KIND_COLOURS = {"mild": "#00967A", "typical": "#2B86C5", "severe": "#D97A00"}
PAST_COLOURS = ("#C2559A", "#7A6FD0", "#6E9A2E", "#A8694A", "#2A9DB0")
MOST_PAST_SHOWN = 5
_HOVER = "%{fullData.name}: %{y:,.0f}<extra></extra>"


def winters_chart(plan: WinterPlan, series: str, size: Size = USUAL_SIZE) -> go.Figure:
    """Each week's busiest day, a line a winter. They meet again in spring, so each is named at its peak."""
    lines = [case.busiest_by_week(series) for case in plan.cases]
    low, high = min(line.min() for line in lines), max(line.max() for line in lines)
    frame = Frame(plan.cases[0].answer, series, size, ahead="Planning scenarios →")
    reach = [low, high, *frame.counts, *(each.beds for each in frame.own_capacities if each.beds < 2 * high)]
    room = 0.12 * max(max(reach) - min(reach), 2)
    frame.y_range = (round_down(min(reach) - room, 8 * room) if min(reach) > max(reach) / 2 else 0, max(reach) + room)
    further, named = cycle(PAST_COLOURS), []
    for case, line in zip(plan.cases, lines, strict=True):
        colour = KIND_COLOURS.get(case.winter.kind) or next(further)
        name = (case.title.removeprefix("A winter ") if case.winter.year else case.winter.kind).capitalize()
        dash = "solid" if case.winter.year is None else "dash"
        frame.traces.append(style.line(line, name, colour, dash, hovertemplate=_HOVER))
        named.append((line, name, colour))
    for peak in _named_at_peaks(named, frame.pixels(1), size.font - 1):
        is_crossed = any(0 < frame.pixels(each.beds - peak["y"]) < 1.5 * size.font for each in frame.own_capacities)
        frame.notes.append(peak | {"yanchor": "top", "yshift": -6} if is_crossed else peak)
    frame.add_counts(INK)
    frame.add_capacities(plan.cases[0].answer)
    return frame.figure()


def past_winters_chart(virus: Virus, height: int = 320) -> go.Figure:
    table = virus.by_week().iloc[:, -MOST_PAST_SHOWN - 1 :]
    *past, now = table.columns
    top, traces, names = 1.15 * max(table.max().max(), 1), [], []
    for year, colour in [*zip(reversed(past), cycle(PAST_COLOURS)), (now, INK)]:
        name = "This winter" if year == now else virus.name_of(int(year))
        traces.append(style.line(table[year], name, colour, width=4 if year == now else 1.8, hovertemplate=_HOVER))
        if table[year].count() and year != now:
            names.append((table[year].dropna(), name, colour))
    latest = table[now].dropna()
    at_its_end = (
        {"xanchor": "left", "xshift": 6, "x": f"{latest.index[-1]}", "y": latest.iloc[-1]} if len(latest) else None
    )
    today = f"{virus.history.daily.index[-1]:%Y-%m-%d}"
    divider = {"type": "line", "x0": today, "x1": today, "yref": "paper", "y0": 0, "y1": 1}
    return style.figure(
        traces,
        y_title="Admissions a week",
        height=height,
        legend=False,
        xaxis={"tickformat": "%b", "hoverformat": "Week to %-d %b", "nticks": 0},
        yaxis={"range": [0, top]},
        shapes=[divider | {"line": {"color": NEUTRAL, "width": 1, "dash": "dot"}}],
        annotations=_named_at_peaks(names, (height - 50) / top, 13)
        + ([note("This winter", bold=True) | at_its_end] if at_its_end else []),
    )


def _named_at_peaks(lines: list[tuple[pd.Series, str, str]], pixels_each: float, font: int) -> list[dict[str, Any]]:
    """Above each peak. One that would meet another goes to the side, left and right by turns."""
    notes, placed, sides = [], list[tuple[pd.Timestamp, float]](), cycle(("left", "right"))
    for line, name, colour in sorted(lines, key=lambda each: -each[0].max()):
        day, height = line.index[int(line.argmax())], float(line.max())
        meets = any(abs((day - at).days) < 40 and (y - height) * pixels_each < 1.5 * font for at, y in placed)
        place: dict[str, Any] = {"xanchor": "center", "yanchor": "bottom", "yshift": 3}
        if meets:
            side = next(sides)
            place = {"xanchor": side, "xshift": 22 if side == "left" else -22, "yanchor": "middle"}
        notes.append(note(style.text(name), font, colour, bold=True) | {"x": f"{day}", "y": height} | place)
        placed.append((day, height))
    return notes
