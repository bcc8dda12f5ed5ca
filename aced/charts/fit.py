"""How a fit follows the data, and how its sampler ran."""

from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from aced.charts import style
from aced.charts.data import counted
from aced.charts.style import BAND_QUANTILES, COLOURS, LINE_STYLES
from aced.intervals import quantiles_of
from aced.series import LABELS, sum_of_outputs, unit
from aced.workflow import GroupFit, Stays

DRAWS = 200
MOST_TRACE_POINTS = 200


def fit_chart(stays: Stays, series: str, draws: int = DRAWS) -> go.Figure:
    """The unanchored simulation over the fitted days. The axis follows the data, so a band can close in on them."""
    fit, counts = stays.fit, stays.fit.learning_window.table[series]
    quantiles = quantiles_of(sum_of_outputs(stays.simulated(draws), series), BAND_QUANTILES)
    traces = [
        *style.fan(pd.DataFrame(quantiles, fit.learning_window.dates, BAND_QUANTILES), COLOURS[series]),
        counted(fit.counts.reports, series, counts.dropna().index, "Counted", COLOURS[series]),
    ]
    top = max(1.5 * counts.max(), 3)
    return style.figure(
        traces,
        y_title=f"{LABELS[series]} ({unit(series)})",
        height=220,
        legend=False,
        xaxis={"nticks": 5},
        yaxis={"range": [-0.02 * top, top]} | style.whole_ticks(top),
    )


def trace_chart(fit: GroupFit, what: str) -> go.Figure:
    """`what` is "tolerance" or "distance", a line for each population or chain."""
    traces = []
    for (_, rows), number, (colour, dash) in zip(
        fit.trace.groupby("population"), range(1, 99), cycle(LINE_STYLES), strict=False
    ):
        values = rows.set_index("simulations")[what].iloc[:: len(rows) // MOST_TRACE_POINTS + 1]
        traces.append(style.line(values, f"{fit.method.run_name} {number}", colour, dash, 1.5))
    return style.figure(
        traces,
        y_title=what.capitalize(),
        height=240,
        legend=False,
        xaxis={"type": "linear", "title": {"text": "Simulations"}},
        yaxis={"type": "log", "dtick": "D2", "minorloglabels": "complete"},
    )
