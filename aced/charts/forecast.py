"""The forecast, its capacity and its uncertainty."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from aced.charts import style
from aced.charts.style import ALARM, BAND_LEVELS, COLOURS, LINE_STYLES, NEUTRAL, Trace
from aced.forecast.capacity import USUAL_NAME, Level, Risk
from aced.forecast.paths import Forecast
from aced.series import LABELS, unit

PAST_DAYS = 42
SOURCE_NAMES = {
    "admissions": "Future admissions",
    "parameters": "Learned stays and chances",
    "drift": "Drift from the recent pattern",
    "chance": "Chance",
}


def forecast_chart(
    result: Forecast,
    series: str,
    levels: Sequence[Level] = (),
    *,
    beside: Sequence[Trace] = (),
    height: int = 360,
    legend: bool = True,
) -> go.Figure:
    """Bands that continue the observed counts. `beside` are more lines, which the axis makes room for."""
    quantiles = continued(result, series)
    return over_counts(result, series, levels, [*style.fan(quantiles, COLOURS[series]), *beside], height, legend)


def continued(result: Forecast, series: str) -> pd.DataFrame:
    """The quantiles, starting from the census of the day before where there is one."""
    quantiles, before = result.quantiles(series, BAND_LEVELS), result.dates[0] - pd.Timedelta(days=1)
    count = result.fit.observed.get(series, pd.Series()).get(before)
    if unit(series) != "patients" or count is None or pd.isna(count):
        return quantiles
    return pd.concat([pd.DataFrame(count, pd.DatetimeIndex([before]), quantiles.columns), quantiles])


def over_counts(
    result: Forecast, series: str, levels: Sequence[Level], traces: list[Trace], height: int, legend: bool
) -> go.Figure:
    """`traces` with the observed and held-out counts and the capacity, on an axis that keeps all three readable."""
    window, colour = result.fit.window, COLOURS[series]
    first = max(window.start, min(result.dates[0] - pd.Timedelta(days=7), window.end - pd.Timedelta(days=PAST_DAYS)))
    dates = pd.date_range(first, result.dates[-1])
    counts = result.fit.observed.reindex(index=dates, columns=[series])[series]
    for part, name in ((counts[: window.end], "Counted"), (counts[counts.index > window.end], "What followed")):
        if part.notna().any():
            traces.append(style.dots(part, name, colour, hollow=name != "Counted", legendrank=1))

    def most(bands: bool) -> float:
        shown = (trace for trace in traces if bands or "legendgroup" not in trace)
        return max((y for trace in shown for y in trace["y"] if y is not None), default=0)

    readable = max(most(bands=False), 1)
    own = sorted((level for level in levels if level.series == series), key=lambda level: level.beds)
    in_view = [level for level in own if level.on(dates).min() <= 4 * readable]
    needed = max([readable, *(min(level.on(dates).max(), 4 * readable) for level in in_view)])
    top = max(1.15 * needed, min(1.05 * most(bands=True), 1.6 * needed), 2)
    labels = []
    for level, dash in zip(own, _dashes(own), strict=True):
        beds = pd.Series(level.on(dates), dates)
        trace = style.line(beds, _level_label(level), ALARM, dash, 1.8, showlegend=legend)
        traces.append(trace | {"line": trace["line"] | {"shape": "hv"}})
        if not legend and level in in_view and all(abs(beds.iloc[0] - each["y"]) > top / 9 for each in labels):
            labels.append(
                _label(_level_label(level), x=0, xref="paper", y=beds.iloc[0], xanchor="left", yanchor="bottom")
            )
    last_fitted = f"{window.end:%Y-%m-%d}"
    divider = {"type": "line", "x0": last_fitted, "x1": last_fitted, "yref": "paper", "y0": 0, "y1": 1}
    if most(bands=True) > top:
        labels.append(
            _label("band goes higher ↑", x=1, xref="paper", y=1, yref="paper", xanchor="right", yanchor="bottom")
        )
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


def median_line(result: Forecast, series: str, name: str, colour: str = NEUTRAL, dash: str = "dash") -> Trace:
    return style.line(continued(result, series)[0.5], name, colour, dash)


def chance_chart(risks: Sequence[Risk], height: int = 300) -> go.Figure:
    traces = []
    for number, risk in enumerate(risks):
        name = f"{LABELS[risk.level.series]}: {_level_label(risk.level)}"
        dash = LINE_STYLES[number % len(LINE_STYLES)][1]
        said = ["under 1%" if p < 0.01 else "over 99%" if p > 0.99 else f"{p:.0%}" for p in risk.chance_by]
        hover = {"text": said, "hovertemplate": "%{text}"}
        traces.append(style.line(100 * risk.chance_by, name, COLOURS[risk.level.series], dash, **hover))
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


def _level_label(level: Level) -> str:
    name = "Capacity" if level.name == USUAL_NAME else style.text(level.name)
    return f"{name} ({' → '.join(f'{beds:,}' for beds in [level.beds, *(step.beds for step in level.steps)])})"


def _dashes(levels: Sequence[Level]) -> list[str]:
    return [("dash", "dashdot", "dot", "longdash")[number % 4] for number in range(len(levels))]


def _label(words: str, **place: Any) -> dict[str, Any]:
    return {"text": words, "showarrow": False, "font": {"size": 12}} | place
