"""Past forecasts against what happened."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from aced.charts import style
from aced.charts.data import figures
from aced.charts.style import COLOURS, NEUTRAL, Trace
from aced.series import CENSUS, LABELS, unit
from aced.workflow import BANDS, METHODS, RANGES, Pair, TrackRecord

PAST_DAYS = 21
MOST_DOTS = 200
LONGEST_BAR = 4  # times the score of no change: a hopeless method should not flatten the close ones


def fans_chart(record: TrackRecord, series: str, admissions: str = "unknown", days: int = 14) -> go.Figure:
    """Each forecast's first `days`, growing out of the count that it was made from."""
    colour, traces = COLOURS[series], []
    origins, period = pd.DatetimeIndex(record.origins), record.about.periods.get(series, 1)
    fans = record.fans(series, admissions)
    counts = record.counts[series][fans[0].index[0] - pd.Timedelta(days=PAST_DAYS) :]
    for number, fan in enumerate(fans):
        origin = origins[origins < fan.index[0]][-1]
        fan = fans[number] = fan.loc[: max(origin + pd.Timedelta(days=days), fan.index[0])]
        is_weekly = (fan.index[0] - origin).days > 1
        latest = counts.loc[origin - pd.Timedelta(days=6 if is_weekly else 0) : origin].dropna().iloc[-1:]
        if (series in CENSUS or is_weekly) and len(latest):
            fan = pd.concat([pd.DataFrame(latest.iloc[0], latest.index, fan.columns), fan])
        fan = fan.shift(-(period // 2), freq="D")  # a week's mean stands at mid-week
        parts = [
            *style.band(fan[0.05], fan[0.95], "90% range", colour, 0.17, legendrank=1095),
            *style.band(fan[0.25], fan[0.75], "50% range", colour, 0.28, legendrank=1050),
            style.line(fan[0.5], "What ACED said", colour, width=2, legendgroup="middle"),
        ]
        for part in parts:
            said = f"{part.get('meta', 'Middle estimate')} (made {origin.day} {origin:%b %Y})"
            hover = {"meta": said, "hovertemplate": "%{x}<br>%{meta}: %{y}<extra></extra>"}
            traces.append(part | hover | ({"showlegend": False} if number else {}))
    counted = _counted(counts, period, hovertemplate="%{x}<br>Counted: %{y}<extra></extra>")
    if counts.count() > MOST_DOTS:  # so many would bury the forecasts
        traces.insert(0, counted | {"mode": "lines", "line": {"color": NEUTRAL, "width": 1}})
    else:
        traces.append(counted)
    readable = max(counts.max(), *(fan[0.5].max() for fan in fans))
    return _counts_figure(traces, f"{LABELS[series]} ({unit(series)})", readable, counts.index, hovermode="closest")


def errors_chart(record: TrackRecord, series: str) -> go.Figure:
    lines = [
        ("unknown", "aced", "ACED", COLOURS[series], "solid"),
        ("given", "aced", "If told admissions", COLOURS[series], "dot"),
        ("unknown", "no_change", METHODS["no_change"], NEUTRAL, "dash"),
    ]
    traces = [
        style.line(scores.groupby("days_ahead")["error"].mean().round(1), name, colour, dash)
        for admissions, method, name, colour, dash in lines
        if len(scores := record.scores_of(series, admissions, method))
    ]
    across = {"type": "linear", "tickvals": [1, 7, 14, 21, 28], "ticktext": ["1", "7", "14", "21", "28"]}
    title = {"title": {"text": "Days ahead"}, "showgrid": False, "tickangle": 0}
    return style.figure(traces, y_title=f"Average miss ({unit(series)})", xaxis=across | title)


def bands_chart(record: TrackRecord, series: str, admissions: str = "unknown") -> go.Figure:
    scores, names = record.scores_of(series, admissions), [f"{band}% range" for band in RANGES]
    shares = [scores[f"in_{band}"].mean() for band in RANGES]
    held = [100 if share == 1 else min(round(100 * share), 99) for share in shares]  # as the sentence rounds them
    promised = {"color": style.faded(NEUTRAL, 0.3), "line": {"color": NEUTRAL, "width": 1}}
    bars = {"type": "bar", "x": names, "texttemplate": "%{y:.0f}%", "textposition": "outside", "cliponaxis": False}
    traces = [
        bars | {"name": "Should hold", "y": list(RANGES), "marker": promised},
        bars | {"name": "Held", "y": held, "marker": {"color": COLOURS[series]}},
    ]
    up = {"range": [0, 110], "ticksuffix": "%", "dtick": 25}
    return style.figure(traces, y_title="Share of days", xaxis={"type": "category"}, yaxis=up, hovermode=False)


def methods_chart(record: TrackRecord, series: str, admissions: str = "unknown", every: bool = True) -> go.Figure:
    """Without `every`, the simple methods are only no change, the best of the rest, and any that beat ACED."""
    rows = record.summary().query("series == @series and admissions == @admissions")
    scores = rows.set_index("method")["relative_score"].sort_values(ascending=False)
    if not every:
        kept = ["aced", "quick", "no_change", scores.drop(["aced", "quick", "no_change"], errors="ignore").idxmin()]
        scores = scores[scores.index.isin(kept) | (scores < scores["aced"])]
    shades = {"aced": COLOURS[series], "quick": style.faded(COLOURS[series], 0.5)}
    longest = min(scores.max(), max(LONGEST_BAR, scores["aced"]))
    bars = {
        "type": "bar",
        "orientation": "h",
        "name": "Score, where no change is 1",
        "x": scores.clip(upper=longest).round(2).tolist(),
        "y": [METHODS[method] for method in scores.index],
        "marker": {"color": [shades.get(name, style.faded(NEUTRAL, 0.4)) for name in scores.index]},
    }
    labels = [
        {"x": min(score, longest), "y": name, "text": f"{score:.2f}" if score <= longest else f"→ {score:,.1f}"}
        | {"xanchor": "left", "showarrow": False}
        for name, score in zip(bars["y"], scores, strict=True)
    ]
    across = {"type": "linear", "range": [0, 1.3 * longest], "title": {"text": "Shorter is better"}}
    return style.figure(
        [bars],
        y_title="",
        height=90 + 30 * len(scores),
        legend=False,
        xaxis=across,
        annotations=labels,
        hovermode=False,
    )


def pair_chart(pair: Pair, other_name: str) -> go.Figure:
    """Their middle and the ends of their band as lines, over ours. The band is the 95% one, or else their widest."""
    colour, name, quantile_levels = COLOURS[pair.series], style.text(other_name), list(map(float, pair.theirs.columns))
    low, high = BANDS[95] if set(BANDS[95]) <= set(quantile_levels) else (quantile_levels[0], quantile_levels[-1])
    shown = pair.observed[pair.ours.index[0] - pd.Timedelta(days=2 * PAST_DAYS) : pair.ours.index[-1]]
    traces: list[Trace] = []
    if low < high:
        band = f"{high - low:.0%} band"
        traces += style.band(pair.ours[low], pair.ours[high], f"ACED, {band}", colour, legendrank=1002)
        for end, side in ((low, "from"), (high, "to")):
            edge = {"meta": f"{name}, {band}, {side}", "showlegend": end == high, "legendgroup": "theirs"}
            traces.append(style.line(pair.theirs[end], f"Their {band}", NEUTRAL, "dot", 1.5, legendrank=1004, **edge))
    middle = min(quantile_levels, key=lambda quantile_level: abs(quantile_level - 0.5))
    if middle == 0.5 or low == high:
        traces.append(style.line(pair.ours[middle], "ACED", colour, legendrank=1001))
        traces.append(style.line(pair.theirs[middle], "Their forecast", NEUTRAL, "dash", 3, meta=name, legendrank=1003))
    if len(pair.ours) == 1:
        traces = [trace | {"mode": "markers"} for trace in traces]
    traces.append(_counted(shown))
    readable = pd.concat([shown, pair.ours[middle], pair.theirs[middle]]).max()
    title = f"{LABELS[pair.series]} ({unit(pair.series) if pair.days == 1 else 'per week'})"
    return _counts_figure(traces, title, readable, shown.index.union(pair.ours.index))


def _counted(counts: pd.Series, period: int = 1, **more: Any) -> Trace:
    dots = figures(counts.dropna(), period, "What happened", "#757575", legendrank=1, **more)
    return dots | {"marker": dots["marker"] | {"size": 6 if counts.count() < 120 else 4}}


def _counts_figure(traces: list[Trace], y_title: str, readable: float, dates: pd.Index, **layout: Any) -> go.Figure:
    """A band's far tail may leave the chart, so that the counts stay readable."""
    heights = [y for trace in traces for y in trace["y"] if y is not None]
    least, most = min(heights), max(heights)
    top = max(min(1.05 * most, 1.5 * readable), 1.1 * readable, 2)
    bottom = 0.95 * least if least > top / 2 else -0.02 * top  # all patients never come near 0
    note = {"text": "band goes higher ↑", "showarrow": False, "font": {"size": 12}, "xref": "paper", "yref": "paper"}
    return style.figure(
        traces,
        y_title=y_title,
        height=380,
        margin={"t": 22},
        xaxis={"tickformat": "%b<br>%Y" if (dates[-1] - dates[0]).days > 200 else "%-d %b<br>%Y"},
        yaxis={"range": [bottom, top]} | style.whole_ticks(top),
        annotations=[note | {"x": 1, "y": 1, "xanchor": "right", "yanchor": "bottom"}] if most > top else [],
        **layout,
    )
