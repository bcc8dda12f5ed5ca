"""Scenarios against their baseline."""

from collections.abc import Sequence
from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from aced.charts import style
from aced.charts.forecast import continued, median_line, over_counts
from aced.charts.style import BAND_QUANTILES, COLOURS, LINE_STYLES, NEUTRAL
from aced.decisions.capacity import Capacity
from aced.decisions.impact import Impact
from aced.forecast.prediction import Prediction
from aced.intervals import quantiles_of
from aced.series import LABELS

LONGEST_LEGEND_NAME = 40


def scenario_chart(
    impact: Impact[Prediction], series: str, capacities: Sequence[Capacity], height: int = 340
) -> go.Figure:
    changed = bool(impact.scenario.scenario.changes)
    traces = style.fan(
        continued(impact.scenario, series), COLOURS[series], "With the change" if changed else "No change"
    )
    traces += [median_line(impact.baseline, series, "No change")] if changed else []
    return over_counts(impact.baseline, series, capacities, traces, height, legend=True)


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
    forecasts: Sequence[Prediction], series: str, capacities: Sequence[Capacity], height: int = 380
) -> go.Figure:
    """Each scenario's middle estimate over the baseline's 80% band. The baseline comes first."""
    baseline = continued(forecasts[0], series)
    traces = style.band(baseline[0.1], baseline[0.9], "No change: 80% band", NEUTRAL, 0.15, legendrank=2000)
    traces.append(median_line(forecasts[0], series, "No change"))
    for result, (colour, dash) in zip(forecasts[1:], cycle(LINE_STYLES)):
        name = result.scenario.name
        short = name if len(name) <= LONGEST_LEGEND_NAME else name[: LONGEST_LEGEND_NAME - 1] + "…"
        traces.append(median_line(result, series, style.text(short), colour, dash) | {"meta": style.text(name)})
    return over_counts(forecasts[0], series, capacities, traces, height, legend=True)
