"""Scenarios against their baseline."""

from collections.abc import Sequence
from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from aced.charts import style
from aced.charts.forecast import mark_busiest_day
from aced.charts.frame import USUAL_SIZE, Frame, Size, continued
from aced.charts.labels import Label
from aced.charts.style import BAND_QUANTILES, COLOURS, LINE_STYLES, NEUTRAL
from aced.decisions.capacity import Capacity, assess, beds_on, highest, most_pressing
from aced.decisions.impact import Impact
from aced.forecast.prediction import Prediction
from aced.intervals import quantiles_of
from aced.phrases import chance
from aced.series import LABELS

ROOM_FOR_A_CHANGE = 0.35
LONGEST_NAME = 36
_HOVER = "%{fullData.name}: %{y:,.0f}<extra></extra>"


def scenario_chart(
    impact: Impact[Prediction], series: str, capacities: Sequence[Capacity], size: Size = USUAL_SIZE
) -> go.Figure:
    """The axis is the baseline's, so it holds still under a slider until the middle line would leave it."""
    changed, colour = continued(impact.scenario, series), COLOURS[series]
    reach = [changed[0.5].min(), highest(impact.scenario, series).median]
    frame = Frame(impact.baseline, series, capacities, size, ROOM_FOR_A_CHANGE, reach)
    name = "With the change" if impact.scenario.scenario.changes else "No change"
    frame.traces += style.fan(changed, colour, name)
    frame.labels.append(Label(name, changed[0.5].iloc[-1], colour, bold=True))
    frame.label_range(changed[0.95])
    if impact.scenario.scenario.changes:
        _add_baseline(frame)
    frame.add_counts(colour)
    frame.add_capacities(impact.scenario)
    mark_busiest_day(frame, impact.scenario, colour)
    return frame.figure(letters=10)


def difference_chart(impact: Impact[Prediction], series: str, height: int = 280) -> go.Figure:
    """Draw by draw, so it is far surer than either forecast."""
    difference = impact.scenario.of(series) - impact.baseline.of(series)
    quantiles = pd.DataFrame(quantiles_of(difference, BAND_QUANTILES), impact.baseline.dates, list(BAND_QUANTILES))
    return style.figure(
        style.fan(quantiles, COLOURS[series]),
        y_title=f"{LABELS[series]}: difference (patients)",
        height=height,
        yaxis={"zeroline": True, "zerolinecolor": NEUTRAL} | style.whole_ticks(quantiles.abs().to_numpy().max()),
    )


def scenarios_chart(
    forecasts: Sequence[Prediction],
    series: str,
    capacities: Sequence[Capacity],
    size: Size = USUAL_SIZE,
    letters: int = 20,
) -> go.Figure:
    """Each scenario's middle estimate, named with its risk, over the 90% range of the baseline, which comes first."""
    medians = [continued(result, series)[0.5] for result in forecasts]
    reach = [min(each.min() for each in medians), max(each.max() for each in medians)]
    frame = Frame(forecasts[0], series, capacities, size, must_show=reach)
    low, high = frame.quantiles[0.05], frame.quantiles[0.95]
    edges = style.band(low, high, "No change: 90% range", NEUTRAL, 0.13)
    frame.traces += [edge | {"hoverinfo": "skip", "hovertemplate": None} for edge in edges]
    risks = [assess(forecasts[0], capacity) for capacity in frame.own_capacities]

    def risk_of(result: Prediction) -> str:
        return f" ({chance(assess(result, most_pressing(risks).capacity).chance)}\u00a0risk)" if risks else ""

    _add_baseline(frame, risk_of(forecasts[0]))
    for result, median, (colour, _) in zip(forecasts[1:], medians[1:], cycle(LINE_STYLES)):
        frame.traces.append(style.line(median, style.text(result.scenario.name), colour, hovertemplate=_HOVER))
        name = result.scenario.name
        if risks and series in result.extra_beds:  # it moves the capacity, and perhaps not the patients
            beds = pd.Series(beds_on(result, most_pressing(risks).capacity), result.dates)
            steps = style.line(beds, style.text(f"{name}: capacity"), colour, "dot", 2, hovertemplate=_HOVER)
            frame.traces.append(steps | {"line": steps["line"] | {"shape": "hv"}})
        short = name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…"
        frame.labels.append(Label(short + risk_of(result), median.iloc[-1], colour, bold=True))
    frame.add_counts(NEUTRAL)
    frame.add_capacities()
    return frame.figure(letters)


def _add_baseline(frame: Frame, aside: str = "") -> None:
    median = frame.quantiles[0.5]
    frame.traces.append(style.line(median, "No change", NEUTRAL, "dash", 2, hovertemplate=_HOVER))
    frame.labels.append(Label(f"No change{aside}", median.iloc[-1]))
