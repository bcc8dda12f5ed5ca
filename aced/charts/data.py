"""The counts as they will be fitted, with what was found in them."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from aced.charts import style
from aced.counts.counts import Counts
from aced.counts.findings import Finding
from aced.counts.implied import with_implied_series
from aced.counts.reports import Reports
from aced.phrases import name_day
from aced.series import CENSUS, LABELS, unit

_SYMBOLS = {
    "ward": "square",
    "icu": "triangle-up",
    "ventilator": "cross",
    "deaths": "square",
    "discharges": "triangle-up",
}
_MARKS = {
    "changed": ("Mended: the file's count", style.NEUTRAL, "circle-open"),
    "doubtful": ("Worth a look", style.ALARM, "diamond-open"),
    "noted": ("Missing or noted", style.NEUTRAL, "line-ns-open"),
}


def counted(reports: Reports, series: str, days: pd.Index, name: str, colour: str) -> style.Trace:
    values = with_implied_series(reports.per_day).reindex(index=days, columns=[series])[series].dropna()
    alike = [series] if series in reports.spans else reports.spans.columns.intersection(list(CENSUS))
    return figures(values, reports.spans[alike].max(axis=1).reindex(values.index).to_numpy(int), name, colour)


def figures(
    values: pd.Series, spans: np.ndarray | int, name: str, colour: str, hollow: bool = False, **more: Any
) -> style.Trace:
    """A dot for a day's count. The mean of several days, up to its date, has a bar across them. None may be NaN."""
    series, spans = values.name, np.broadcast_to(spans, len(values))
    if not (spans > 1).any():
        return style.dots(values, name, colour, hollow, **more)
    ends = pd.DatetimeIndex(values.index)
    middles = ends - pd.to_timedelta(spans // 2, "D")
    stories = [
        f"{mean:,.0f}, the mean" if series in CENSUS else f"{mean:,.1f} a day, or {mean * span:,.0f} in all"
        for mean, span in zip(values, spans, strict=True)
    ]
    texts = [
        f"{story}, over the {span} days to {name_day(day)}" if span > 1 else f"{mean:,.0f}"
        for story, span, day, mean in zip(stories, spans, values.index, values, strict=True)
    ]
    trace = style.dots(values.round(1).set_axis(middles), name, colour, hollow, **more)
    # Plotly draws no error bars along dates, so each bar is a piece of line: first day, middle, last day, and a gap.
    firsts, lasts = (days.strftime("%Y-%m-%d") for days in (ends - pd.to_timedelta(spans - 1, "D"), ends))
    return trace | {
        "x": [day for days in zip(firsts, trace["x"], lasts, lasts, strict=True) for day in days],
        "y": [y for mean in trace["y"] for y in (mean, mean, mean, None)],
        "text": np.repeat(texts, 4).tolist(),
        "mode": "lines+markers",
        "line": {"color": colour, "width": 2},
        "marker": trace["marker"] | {"opacity": [0, 1, 0, 0] * len(values)},
        "hovertemplate": "%{text}",
    }


def counts_chart(
    counts: Counts,
    series: Sequence[str],
    fitted: tuple[pd.Timestamp, pd.Timestamp] | None,
    shown: slice = slice(None),
) -> go.Figure:
    """The days to fit are shaded, and each finding is a mark that tells its story when pointed at."""
    table = counts.reports.per_day.reindex(columns=list(series)).loc[shown]
    traces = []
    for name in series:
        trace = counted(counts.reports, name, table.index, LABELS[name], style.COLOURS[name])
        trace["marker"] |= {"size": 6 if len(table) < 150 else 4, "symbol": _SYMBOLS.get(name, "circle")}
        traces.append({"hovertemplate": "%{x}: %{y:,}"} | trace)
    highest = float(table.max().max()) if table.notna().any(axis=None) else 1.0
    findings = [finding for finding in counts.findings if finding.series in (*series, None)]
    traces += _marks(counts, findings, table, highest)
    layout: dict[str, Any] = {}
    if fitted:
        start, end = (f"{day + pd.Timedelta(hours=hours)}" for day, hours in zip(fitted, (-12, 12), strict=True))
        box = {"type": "rect", "x0": start, "x1": end, "y0": 0, "y1": 1, "yref": "paper", "layer": "below"}
        layout["shapes"] = [box | {"fillcolor": style.faded(style.NEUTRAL, 0.14), "line": {"width": 0}}]
    margin = pd.Timedelta(days=1 + len(table) // 60)
    across = {"range": [str(table.index[0] - margin), str(table.index[-1] + margin)], "nticks": 6}
    return style.figure(
        traces,
        y_title="Patients in bed" if unit(series[0]) == "patients" else "Patients a day",
        height=310,
        hovermode="closest",
        xaxis=across | ({"tickformat": "%b<br>%Y"} if len(table) > 200 else {}),
        yaxis=style.whole_ticks(highest),
        **layout,
    )


def _marks(counts: Counts, findings: list[Finding], table: pd.DataFrame, highest: float) -> list[style.Trace]:
    points: dict[str, list[tuple[str, float, str]]] = {kind: [] for kind in _MARKS}
    for finding in findings:
        days = pd.DatetimeIndex(finding.days).intersection(pd.DatetimeIndex(table.index))
        given = counts.original.reindex(index=days, columns=[finding.series]).iloc[:, 0]
        per_day = 1 if finding.series in CENSUS else counts.periods.get(finding.series or "", 1)
        story = "<br>".join(style.text(line) for line in textwrap.wrap(finding.text, 46))
        for day, count in zip(days.strftime("%Y-%m-%d"), given.tolist(), strict=True):
            if count != count:
                points["noted"].append((day, 0, story))
            elif (
                count or finding.kind != "lumps"
            ):  # a lump may be many times any day's count, and must not flatten the rest
                height = min(max(count, 0) / per_day, 1.5 * highest)
                kind = "changed" if finding.changed else "noted" if finding.from_file else "doubtful"
                points[kind].append((day, height, f"In the file: {count:,.10g}<br>{story}"))
    return [
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            **dict(zip(("x", "y", "text"), map(list, zip(*points[kind], strict=True)), strict=True)),
            "marker": {"color": colour, "symbol": symbol, "size": 7 if kind == "noted" else 10, "line": {"width": 1.3}},
            "hovertemplate": "%{x}<br>%{text}<extra></extra>",
            "cliponaxis": False,
        }
        for kind, (name, colour, symbol) in _MARKS.items()
        if points[kind]
    ]
