"""What was assumed, what the counts made of it, and what patient records measured, side by side."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from aced.charts import style
from aced.charts.stays import RECORDS, last_day, stay_curves
from aced.charts.style import COLOURS, NEUTRAL, Trace
from aced.counts.measured import MeasuredStay
from aced.intervals import Interval
from aced.model.parameters import DECLINING, RECOVERING, STATES
from aced.phrases import amount
from aced.series import STAGES

HEIGHT = 430
_STAGE_TITLES = ("Ward", "ICU", "Ventilator")


class Row(NamedTuple):
    title: str
    source: str
    series: str  # whose colour it has
    unit: str
    assumed: Interval
    fitted: Interval
    is_finding: bool
    measured: Interval | None = None


def assumed_and_learned(rows: Sequence[Row]) -> go.Figure:
    """A row a figure: those in days above, and the shares below, each kind on an axis of its own."""
    traces, notes, layout = [], [], {}
    for unit, axis, domain in (("days", "", [0.56, 1]), ("share", "2", [0, 0.44])):
        own, times = [row for row in rows if row.unit == unit], 100 if unit == "share" else 1
        where = {"xaxis": f"x{axis}", "yaxis": f"y{axis}"}
        top = 1.06 * times * max(each.high for row in own for each in (row.assumed, row.fitted, row.measured) if each)
        for place, row in enumerate(own):
            traces += [trace | where for trace in _row(row, place, times)]
            label = {"xref": "paper", "yref": f"y{axis}", "y": place - 0.44, "showarrow": False}
            value = amount((row.measured or row.fitted).median, unit) + (" days" if unit == "days" else " of 100")
            notes.append(label | {"x": 0, "xanchor": "left", "text": f"{row.title} <b>{value}</b>"})
            notes.append(label | {"x": 1, "xanchor": "right", "text": row.source, "font": {"size": 12}})
        layout[f"xaxis{axis}"] = {
            "type": "linear",
            "anchor": f"y{axis}",
            "range": [0, top],
            "ticksuffix": " days" if unit == "days" else "%",
            "tickfont": {"size": 12},
            "nticks": 6,
            "showgrid": False,
            "showline": True,
            "linecolor": style.faded(NEUTRAL, 0.5),
            "ticks": "outside",
            "ticklen": 3,
        }
        layout[f"yaxis{axis}"] = {"domain": domain, "range": [len(own) - 0.6, -0.7], "visible": False}
    keys = [
        _key("Assumed", mode="lines", line={"color": style.faded(NEUTRAL, 0.3), "width": 10}),
        _key("After your counts", mode="lines+markers", line={"color": COLOURS["hospital"], "width": 3}),
    ]
    if any(row.measured for row in rows):
        keys.append(_key("Records", mode="markers", marker={"color": RECORDS, "symbol": "diamond", "size": 9}))
    return _figure([*traces, *keys], annotations=notes, hovermode="closest", **layout)


def _row(row: Row, place: float, times: int) -> list[Trace]:
    def bar(interval: Interval, name: str, colour: str, width: int, down: float = 0) -> Trace:
        low, middle, high = (amount(edge, row.unit) for edge in interval)
        return {
            "type": "scatter",
            "mode": "lines",
            "x": [round(times * edge, 2) for edge in interval],
            "y": [place + down] * 3,
            "line": {"color": colour, "width": width},
            "showlegend": False,
            "hovertemplate": f"{name}: {middle} ({low} to {high})<extra></extra>",
        }

    def dot(symbol: str, colour: str, size: int) -> Trace:
        marker = {"symbol": symbol, "color": colour, "size": [0, size, 0], "opacity": 1}
        return {"mode": "lines+markers", "marker": marker | {"line": {"color": colour, "width": 2}}}

    colour = COLOURS[row.series]
    traces = [
        bar(row.assumed, "Assumed", style.faded(NEUTRAL, 0.3), 14),
        bar(row.fitted, "After your counts", colour, 3)
        | dot("circle" if row.is_finding else "circle-open", colour, 10),
    ]
    if row.measured:
        traces.append(bar(row.measured, "Records", RECORDS, 2, down=0.22) | dot("diamond", RECORDS, 6))
    return traces


def six_stays(
    prior: np.ndarray,
    posterior: np.ndarray,
    captions: Sequence[str],
    measured: Mapping[str, MeasuredStay],
    other: np.ndarray | None = None,
) -> go.Figure:
    """A row a stage, and a column for those getting worse and those recovering. Arrays are (draw, state, days - 1)."""
    traces: list[Trace] = []
    notes, layout = [], {}
    for stage, title in enumerate(_STAGE_TITLES):
        for column, (state, course) in enumerate(
            ((DECLINING[stage], "getting worse"), (RECOVERING[stage], "recovering"))
        ):
            number = 2 * stage + column + 1
            axis, last = "" if number == 1 else str(number), last_day(posterior[:, state])
            before, after, beside = (
                None if each is None else each[:, state, :last] for each in (prior, posterior, other)
            )
            curves = stay_curves(COLOURS[STAGES[stage]], None, after, beside, first=1)
            curves += stay_curves(NEUTRAL, before, after, None, first=1)[2:3]
            if STATES[state] in measured:
                curves.insert(0, _bars(measured[STATES[state]], last))
            for curve in curves:
                is_keyed = "legendgroup" not in curve and all(trace["name"] != curve["name"] for trace in traces)
                hover = {"hoverinfo": "skip", "hovertemplate": None} if "legendgroup" in curve else {}
                traces.append(curve | hover | {"xaxis": f"x{axis}", "yaxis": f"y{axis}", "showlegend": is_keyed})
            left, bottom = 0.53 * column, 0.72 - 0.36 * stage
            layout[f"xaxis{axis}"] = {
                "type": "linear",
                "anchor": f"y{axis}",
                "domain": [left, left + 0.47],
                "range": [0.5, last],
                "showgrid": False,
                "nticks": 4,
                "ticksuffix": " days",
                "showticksuffix": "first",
                "showline": True,
                "linecolor": style.faded(NEUTRAL, 0.5),
                "automargin": True,
                "tickfont": {"size": 12},
            }
            # A band can spike on day 1, and would flatten the lines.
            highest_line = max(max(curve["y"]) for curve in curves if "legendgroup" not in curve)
            top = 1.05 * min(1.8 * highest_line, max(max(curve["y"]) for curve in curves))
            layout[f"yaxis{axis}"] = {
                "anchor": f"x{axis}",
                "domain": [max(bottom, 0), bottom + 0.185],
                "range": [0, top],
                "visible": False,
                "ticksuffix": " of 100",
            }
            text = f"<b>{title}, {course}</b><br>{captions[state]}"
            place = {"x": left, "y": bottom + 0.185, "xref": "paper", "yref": "paper", "showarrow": False}
            notes.append(
                place | {"text": text, "xanchor": "left", "yanchor": "bottom", "align": "left", "font": {"size": 12}}
            )
    return _figure(traces, annotations=notes, bargap=0.15, **layout)


def _bars(stay: MeasuredStay, last: int) -> Trace:
    """The model has no stay of under a day, so those stand with the stays of one."""
    staying = np.array([1, *stay.still_in_bed[1:]])
    shares = pd.Series(-100 * np.diff(staying), np.arange(1, len(staying)))[:last].round(1)
    return style.points(shares) | {"type": "bar", "name": "Records", "marker": {"color": style.faded(RECORDS, 0.45)}}


def over_windows(
    windows: Sequence[tuple[pd.Timestamp, pd.Timestamp]], figures: Sequence[Interval], series: str, unit: str
) -> go.Figure:
    """Each window's figure as a level line across its days, inside its range."""
    traces, colour, times = [], COLOURS[series], 100 if unit == "share" else 1
    for (first, last), figure in zip(windows, figures, strict=True):
        days = pd.DatetimeIndex([first, first + (last - first) // 2, last])
        low, middle, high = (pd.Series(times * edge, days) for edge in figure)
        edges = style.band(low, high, "90% range", colour, 0.2)
        text = "{1} ({0} to {2})".format(*(amount(edge, unit) for edge in figure))
        value = {"mode": "text", "text": [amount(figure.median, unit)], "textposition": "top center"}
        traces += [edge | {"hoverinfo": "skip", "hovertemplate": None} for edge in edges]
        traces.append(style.line(middle, "Estimate", colour, hovertemplate=f"{text}<extra></extra>"))
        traces.append(style.points(high[1:2]) | value | {"hoverinfo": "skip"})
    top = 1.2 * times * max(figure.high for figure in figures)
    up = {"range": [0, top], "ticksuffix": "%" if unit == "share" else ""}
    return style.figure(traces, y_title="", height=220, legend=False, yaxis=up, xaxis={"nticks": 5})


def _key(name: str, **look: Any) -> Trace:
    return {"type": "scatter", "x": [None], "y": [None], "name": name, **look}


def _figure(traces: Sequence[Trace], **layout: Any) -> go.Figure:
    margin = {"l": 2, "r": 8, "t": 2, "b": 50, "pad": 0}
    return style.figure(traces, y_title="", height=HEIGHT, margin=margin, **layout)
