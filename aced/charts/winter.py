"""Winters to plan for, the bridge from a month's gap to what is left, and this winter over its plan and past ones."""

import textwrap
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from aced.charts import style
from aced.charts.frame import TITLES, USUAL_SIZE, Size, round_down
from aced.charts.labels import note
from aced.charts.style import ALARM, INK, NEUTRAL, Trace
from aced.series import BED_NAMES, group_label
from aced.workflow import HEIGHTS, Month, Tracking, Virus, Winter, WinterPlan

LOOKS = {
    "mild": ("#00967A", "solid", 2.5),
    "typical": ("#2B86C5", "solid", 3.5),
    "severe": ("#D97A00", "solid", 2.5),
    "early": ("#2B86C5", "dot", 1.5),
    "late": ("#2B86C5", "dash", 1.5),
}
PAST_COLOURS = ("#C2559A", "#7A6FD0", "#6E9A2E", "#A8694A", "#2A9DB0")
CLOSED = "#2B86C5"
SPARE = LOOKS["mild"][0]
MOST_PAST_SHOWN, WEEKS_BEFORE = 5, 8
_HOVER = "%{fullData.name}: %{y:,.0f}<extra></extra>"


def winters_chart(plan: WinterPlan, series: str, size: Size = USUAL_SIZE) -> go.Figure:
    """Each week's busiest day, a line a winter, with no scheme."""
    today, beds, further, traces = plan.span.today, plan.beds[series], cycle(PAST_COLOURS), []
    for winter in plan.winters:
        colour, dash, width = LOOKS.get(winter.kind) or (next(further), "longdash", 2)
        name = plan.title(winter).removeprefix("A winter ") if winter.year else winter.kind
        line = plan.busiest_by_week(series, winter)
        traces.append(style.line(line, name.capitalize(), colour, dash, width, hovertemplate=_HOVER))
    counts = plan.answer.observed.of(series)[today - pd.Timedelta(weeks=WEEKS_BEFORE) : today].dropna()
    traces += [_counted(counts)] if len(counts) else []
    if beds.capacity:
        line = pd.Series(beds.capacity.open_on(plan.dates) * beds.target // 100, plan.dates)
        name = "Beds open" if beds.target == 100 else f"{beds.target:g}% of the beds open"
        traces.append(style.line(line, name, ALARM, width=2, hovertemplate=_HOVER))
    days = {"x0": f"{plan.days[0]}", "x1": f"{plan.days[-1]}", "yref": "paper", "y0": 0, "y1": 1}
    shade = {"type": "rect", "fillcolor": style.faded(NEUTRAL, 0.09), "line": {"width": 0}, "layer": "below"} | days
    return _figure(traces, _whose(plan, series), "Each week's busiest day, with no scheme", size, [shade])


def tracking_chart(plan: WinterPlan, tracking: Tracking, size: Size = USUAL_SIZE) -> go.Figure:
    weeks = tracking.weeks.set_axis(pd.DatetimeIndex(tracking.weeks.index) - pd.Timedelta(days=3))
    traces = [style.line(weeks[name], name.capitalize(), *LOOKS[name], hovertemplate=_HOVER) for name in HEIGHTS]
    traces.append(_counted(weeks["counted"]) | {"marker": {"color": INK, "size": 10}})
    fixed = f"{tracking.fixed.last_day.day} {tracking.fixed.last_day:%B %Y}"
    return _figure(traces, _whose(plan, tracking.series), f"Weekly means, and the plan of {fixed}", size)


def past_winters_chart(plan: WinterPlan, virus: Virus, size: Size = USUAL_SIZE) -> go.Figure:
    table = virus.past.by_week().iloc[:, -MOST_PAST_SHOWN - 1 :]
    *past, now = table.columns
    traces = [
        style.line(table[year], plan.span.name_of(int(year)), colour, width=1.8, hovertemplate=_HOVER)
        for year, colour in zip(past, cycle(PAST_COLOURS))
    ]
    if table[now].count():
        traces.append(
            style.line(table[now], f"{plan.span.name_of(int(now))}, so far", INK, width=4, hovertemplate=_HOVER)
        )
    whose = f" ({group_label(virus.group)})" if virus.group else ""
    return _figure(traces, TITLES[virus.series] + whose, "Weekly means", size)


def bridge_chart(plan: WinterPlan, series: str, winter: Winter, month: Month, size: Size = USUAL_SIZE) -> go.Figure:
    """A waterfall that reads down, so that long names have room."""
    bars, reached = [("Gap", 0, month.gap, ALARM if month.gap > 0 else SPARE)], month.gap
    for name, closed in month.closed.items():
        bars.append((name, reached, -closed, CLOSED))
        reached -= closed
    bars.append(("Left", 0, month.left, ALARM if month.left > 0 else SPARE))
    names, starts, lengths, colours = zip(*bars, strict=True)
    ends = [start + length for start, length in zip(starts, lengths, strict=True)]
    rows, low, high = list(range(len(bars))), min(0, *ends), max(1, *ends)
    trace = {"type": "bar", "orientation": "h", "y": rows, "x": lengths, "base": starts, "marker": {"color": colours}}
    labels = [
        note(f"{length:+,}".replace("-", "−") if length else "0", size.font, bold=True)
        | {"x": max(start, end), "y": row, "xanchor": "left", "xshift": 4}
        for row, start, length, end in zip(rows, starts, lengths, ends, strict=True)
    ]
    joins = [
        {
            "type": "line",
            "x0": end,
            "x1": end,
            "y0": row - 0.35,
            "y1": row + 1.35,
            "line": {"color": NEUTRAL, "width": 1},
        }
        for row, end in enumerate(ends[:-1])
    ]
    wrapped = ["<br>".join(map(style.text, textwrap.wrap(name, 20, max_lines=2, placeholder="…"))) for name in names]
    title = f"{BED_NAMES[series].removeprefix('hospital ')} short in {month.first_day:%B %Y}"
    return style.figure(
        [trace | {"width": 0.7, "hoverinfo": "skip"}],
        y_title="",
        height=size.height,
        legend=False,
        font={"size": size.font},
        margin={"t": 3 * size.font + 4},
        xaxis={"type": "linear", "range": [low - 0.02 * (high - low), high + 0.22 * (high - low)], "zeroline": True}
        | {"zerolinecolor": NEUTRAL, "showgrid": False, "tickformat": ",d", "nticks": 5}
        | style.whole_ticks(high - low),
        yaxis={"tickvals": rows, "ticktext": wrapped, "range": [len(bars) - 0.5, -0.5], "showgrid": False}
        | {"zeroline": False, "ticklabelstandoff": 6},
        shapes=joins,
        annotations=labels,
        title=_title(f"{title[:1].upper()}{title[1:]}<br>{plan.title(winter)}", size),
    )


def _whose(plan: WinterPlan, series: str) -> str:
    return TITLES[series] + (f" ({group_label(plan.answer.group)})" if plan.answer.group else "")


def _counted(counts: pd.Series) -> Trace:
    return style.dots(counts, "Counted", INK, hovertemplate=_HOVER)


def _title(markup: str, size: Size) -> dict[str, Any]:
    place = {"x": 0, "xanchor": "left", "xref": "container", "y": 1, "yanchor": "top", "pad": {"t": size.font, "l": 2}}
    return {"text": markup, "font": {"size": size.font - 1, "weight": 700}} | place


def _figure(
    traces: Sequence[Trace], title: str, below: str, size: Size, shapes: Sequence[dict[str, Any]] = ()
) -> go.Figure:
    """From 0, unless that would press all that moves into a strip."""
    values = [value for trace in traces for value in trace["y"] if value is not None]
    low, high = min(values), max(*values, 2)
    room = 0.06 * max(high - low, 2)
    bottom = round_down(low - room, 16 * room) if low > high / 2 else 0
    title += f" (axis starts at {bottom:,.0f})" if bottom else ""
    return style.figure(
        traces,
        y_title="",
        height=size.height,
        font={"size": size.font},
        margin={"t": 3 * size.font + 4},
        xaxis={"dtick": "M1", "tickformat": "%b", "ticklabelmode": "period", "ticks": "outside", "tickcolor": NEUTRAL},
        yaxis={"range": [bottom, high + room], "tickformat": ",~f", "nticks": 7} | style.whole_ticks(high),
        shapes=list(shapes),
        title=_title(f'{style.text(title)}<br><span style="font-weight: 400">{below}</span>', size),
    )
