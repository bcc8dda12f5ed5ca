"""What all charts share. Text and grid colours are left to the page's theme, so each chart suits light and dark."""

import html
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from aced.series import OTHERS

Trace = dict[str, Any]

# After Okabe and Ito's palette for colour-blind readers, moved to a lightness that shows on white and on black.
COLOURS = {
    "ward": "#2B86C5",
    "icu": "#D97A00",
    "icu_off_vent": "#B8860B",
    "ventilator": "#C2559A",
    "hospital": "#00967A",
    "admissions": "#7A6FD0",
    "deaths": "#7D7D7D",
    "discharges": "#6E9A2E",
}
NEUTRAL = "#8A8A8A"
ALARM = "#D6453D"
INK = "#718299"  # for a total of groups
GROUP_COLOURS = {"flu": "#D97A00", "covid": "#7A6FD0", "rsv": "#00967A", OTHERS: "#7C93AB"}
FURTHER_COLOURS = ("#2B86C5", "#C2559A", "#6E9A2E", "#B8860B", "#A8694A", "#2A9DB0")
BAND_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
# For lines that are not series. Each has a dash as well, since colour never carries meaning alone.
LINE_STYLES = (
    ("#2B86C5", "solid"),
    ("#D97A00", "longdash"),
    ("#00967A", "dot"),
    ("#C2559A", "dashdot"),
    ("#7A6FD0", "longdashdot"),
    ("#6E9A2E", "2px,8px"),
)
DATE_AXIS = {"type": "date", "tickformat": "%-d %b", "hoverformat": "%a %-d %b %Y", "showgrid": False, "nticks": 7}
CONFIG = {"displayModeBar": False, "showSendToCloud": False, "responsive": True}


def figure(
    traces: Sequence[Trace], *, y_title: str, height: int = 340, legend: bool = True, **layout: Any
) -> go.Figure:
    """Dates across and counts from 0 up, unless `layout` says otherwise; its dictionaries add to the usual ones."""
    usual: dict[str, Any] = {
        "height": height,
        "margin": {"l": 8, "r": 12, "t": 12, "b": 8},
        "font": {"size": 14},
        "hovermode": "x unified",
        "dragmode": False,
        "showlegend": legend,
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 0,
            "yref": "container",
            "yanchor": "bottom",
            "traceorder": "normal",
        },
        "xaxis": DATE_AXIS | {"automargin": True, "tickangle": 0},
        "yaxis": {"title": {"text": y_title}, "rangemode": "tozero", "automargin": True, "separatethousands": True},
    }
    if layout.get("xaxis", {}).get("type", "date") != "date":
        usual["xaxis"] = {"automargin": True}
    for key, value in layout.items():
        usual[key] = usual.get(key, {}) | value if isinstance(value, dict) else value
    # Validation takes longer than the forecast does; the tests validate every chart.
    return go.Figure({"data": list(traces), "layout": usual}, _validate=False)


def text(users_words: str) -> str:
    """Users' text for a name or a label, where Plotly would read tags, formulas and templates."""
    return html.escape(users_words, quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def points(values: pd.Series) -> Trace:
    across = values.index.strftime("%Y-%m-%d") if isinstance(values.index, pd.DatetimeIndex) else values.index
    return {
        "type": "scatter",
        "x": across.tolist(),
        "y": [None if np.isnan(y) else y for y in values.round(4).tolist()],
    }


def line(values: pd.Series, name: str, colour: str, dash: str = "solid", width: float = 2.5, **more: Any) -> Trace:
    return (
        points(values) | {"mode": "lines", "name": name, "line": {"color": colour, "dash": dash, "width": width}} | more
    )


def dots(values: pd.Series, name: str, colour: str, hollow: bool = False, **more: Any) -> Trace:
    marker = {"color": colour, "size": 7 if hollow else 6, "symbol": "diamond-open" if hollow else "circle"}
    return points(values.dropna()) | {"mode": "markers", "name": name, "marker": marker} | more


def band(low: pd.Series, high: pd.Series, name: str, colour: str, opacity: float = 0.18, **more: Any) -> list[Trace]:
    edge = {"mode": "lines", "line": {"width": 0, "color": colour}, "legendgroup": name} | more
    return [
        points(low) | edge | {"name": name, "meta": f"{name}, from", "showlegend": False} | _hover("from"),
        points(high)
        | edge
        | {"name": name, "meta": f"{name}, to", "fill": "tonexty", "fillcolor": faded(colour, opacity)}
        | _hover("to"),
    ]


def fan(quantiles: pd.DataFrame, colour: str, name: str = "Middle estimate", faint: bool = False) -> list[Trace]:
    """The 90 and 50% ranges and the median, with one tooltip, from a column for each of BAND_QUANTILES."""
    traces = []
    for percent, low, high, opacity in ((90, 0.05, 0.95, 0.16), (50, 0.25, 0.75, 0.24)):
        edges = band(quantiles[low], quantiles[high], f"{percent}% range", colour, 0.16 if faint else opacity)
        traces += [edge | {"hoverinfo": "skip", "hovertemplate": None, "legendrank": 1000 + percent} for edge in edges]
    rows = (
        "%{fullData.name}: <b>%{y:,.0f}</b><br>50% range: %{customdata[1]:,.0f} to %{customdata[2]:,.0f}"
        "<br>90% range: %{customdata[0]:,.0f} to %{customdata[3]:,.0f}<extra></extra>"
    )
    ends = quantiles[[0.05, 0.25, 0.75, 0.95]].round(1).to_numpy().tolist()
    return [*traces, line(quantiles[0.5], name, colour, customdata=ends, hovertemplate=rows)]


def group_colours(groups: Sequence[str]) -> dict[str, str]:
    """Give it all of a site's groups, so that each keeps its colour from chart to chart."""
    further = cycle(FURTHER_COLOURS)
    return {group: GROUP_COLOURS.get(group) or next(further) for group in groups}


def whole_ticks(top: float) -> dict[str, Any]:
    """For an axis of patients, which Plotly would otherwise cut into halves when there are few."""
    return {"dtick": 1} if top < 7 else {}


def numbers(chart: go.Figure) -> pd.DataFrame:
    """What a chart of lines, dots or bars shows, a row a point."""
    traces = [trace for trace in chart.to_dict()["data"] if "x" in trace and "y" in trace]
    across = "date" if chart.layout.xaxis.type == "date" else "x"
    tables = [
        pd.DataFrame({"what": html.unescape(trace.get("meta") or trace.get("name", "")), across: trace["x"]}).assign(
            value=trace["y"]
        )
        for trace in traces
    ]
    return pd.concat(tables, ignore_index=True).dropna(subset="value")


def _hover(edge: str) -> Trace:
    return {"hovertemplate": f"%{{fullData.name}}, {edge} %{{y}}<extra></extra>"}
