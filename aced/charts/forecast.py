"""The forecast, its capacity and its uncertainty."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from aced.charts import style
from aced.charts.data import figures
from aced.charts.style import ALARM, BAND_QUANTILES, COLOURS, LINE_STYLES, NEUTRAL, Trace
from aced.decisions.capacity import USUAL_NAME, Capacity, Risk
from aced.forecast.prediction import Prediction
from aced.phrases import chance
from aced.series import LABELS, unit

PAST_DAYS = 42
CAPACITY_DASHES = ("dash", "dashdot", "dot", "longdash")
SOURCE_NAMES = {
    "admissions": "Future admissions",
    "parameters": "Learned stays and chances",
    "drift": "Drift from the recent pattern",
    "chance": "Chance",
}


def forecast_chart(
    result: Prediction,
    series: str,
    capacities: Sequence[Capacity] = (),
    *,
    beside: Sequence[Trace] = (),
    height: int = 360,
    legend: bool = True,
) -> go.Figure:
    """Bands that continue the observed counts. `beside` are more lines, which the axis makes room for."""
    quantiles = continued(result, series)
    return over_counts(result, series, capacities, [*style.fan(quantiles, COLOURS[series]), *beside], height, legend)


def continued(result: Prediction, series: str) -> pd.DataFrame:
    """The quantiles, starting from the census of the day before where there is one."""
    quantiles, before = result.quantiles(series, BAND_QUANTILES), result.dates[0] - pd.Timedelta(days=1)
    count = result.hospital.observed.get(series, pd.Series()).get(before)
    if unit(series) != "patients" or count is None or pd.isna(count) or result.hospital.period_of(series) > 1:
        return quantiles
    return pd.concat([pd.DataFrame(count, pd.DatetimeIndex([before]), quantiles.columns), quantiles])


def over_counts(
    result: Prediction, series: str, capacities: Sequence[Capacity], traces: list[Trace], height: int, legend: bool
) -> go.Figure:
    """`traces` with the observed and held-out counts and the capacity, on an axis that keeps all three readable."""
    hospital, colour = result.hospital, COLOURS[series]
    first = max(
        hospital.first_day,
        min(result.dates[0] - pd.Timedelta(days=7), hospital.last_day - pd.Timedelta(days=PAST_DAYS)),
    )
    dates = pd.date_range(first, result.dates[-1])
    counts, period = (
        hospital.observed.reindex(index=dates, columns=[series])[series].dropna(),
        hospital.period_of(series),
    )
    for part, name in (
        (counts[counts.index <= hospital.last_day], "Counted"),
        (counts[counts.index > hospital.last_day], "What followed"),
    ):
        if part.notna().any():
            traces.append(figures(part, period, name, colour, hollow=name != "Counted", legendrank=1))

    own = [capacity for capacity in capacities if capacity.series == series]
    beds_by_day = sorted(
        ((capacity, pd.Series(capacity.on(dates), dates)) for capacity in own), key=lambda pair: pair[1].iloc[0]
    )
    top = _axis_top(traces, [beds for _, beds in beds_by_day])
    labels: list[dict[str, Any]] = []
    for (capacity, beds), dash in zip(beds_by_day, cycle(CAPACITY_DASHES)):
        # A line is named where it lies if there is room, and else in the legend.
        start = beds.iloc[0]
        has_room = start < 0.95 * top and all(start - label["y"] > top * 28 / height for label in labels)
        trace = style.line(beds, _capacity_label(capacity), ALARM, dash, 1.8, showlegend=not has_room)
        traces.append(trace | {"line": trace["line"] | {"shape": "hv"}})
        if has_room:
            labels.append(_label(_capacity_label(capacity), x=0, y=start, xanchor="left"))
    if _highest(traces[: len(traces) - len(beds_by_day)]) > top:
        labels.append(_label("band goes higher ↑", x=1, y=1, yref="paper", xanchor="right"))
    last_fitted = f"{hospital.last_day:%Y-%m-%d}"
    divider = {"type": "line", "x0": last_fitted, "x1": last_fitted, "yref": "paper", "y0": 0, "y1": 1}
    return style.figure(
        traces,
        y_title=f"{LABELS[series]} ({unit(series)})",
        height=height,
        legend=legend,
        margin={"t": 22},
        xaxis={"range": [f"{first - pd.Timedelta(days=1):%Y-%m-%d}", f"{dates[-1]:%Y-%m-%d} 12:00"]},
        yaxis={"range": [-0.02 * top, top]} | style.whole_ticks(top),
        shapes=[divider | {"line": {"color": NEUTRAL, "width": 1, "dash": "dot"}}],
        annotations=labels,
    )


def _axis_top(traces: Sequence[Trace], capacities: Sequence[pd.Series]) -> float:
    """Room for the counts, the lines and any capacity that is in reach. The bands get what can be spared."""
    lines = max(_highest([trace for trace in traces if "legendgroup" not in trace]), 1)
    reach = 4 * lines
    needed = max([lines, *(min(beds.max(), reach) for beds in capacities if beds.min() <= reach)])
    return max(1.15 * needed, min(1.05 * _highest(traces), 1.6 * needed), 2)


def _highest(traces: Sequence[Trace]) -> float:
    return max((y for trace in traces for y in trace["y"] if y is not None), default=0)


def median_line(result: Prediction, series: str, name: str, colour: str = NEUTRAL, dash: str = "dash") -> Trace:
    return style.line(continued(result, series)[0.5], name, colour, dash)


def chance_chart(risks: Sequence[Risk], height: int = 300) -> go.Figure:
    traces = []
    for number, risk in enumerate(risks):
        name = f"{LABELS[risk.capacity.series]}: {_capacity_label(risk.capacity)}"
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


def _capacity_label(capacity: Capacity) -> str:
    name = "Capacity" if capacity.name == USUAL_NAME else style.text(capacity.name)
    return f"{name} ({' → '.join(f'{beds:,}' for beds in [capacity.beds, *(step.beds for step in capacity.steps)])})"


def _label(words: str, **place: Any) -> dict[str, Any]:
    return {"text": words, "showarrow": False, "font": {"size": 13}, "xref": "paper", "yanchor": "bottom"} | place
