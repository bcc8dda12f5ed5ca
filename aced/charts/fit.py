"""How a fit follows the data, and how its sampler ran."""

from itertools import cycle

import pandas as pd
import plotly.graph_objects as go

from aced.charts import style
from aced.charts.data import counted
from aced.charts.style import BAND_QUANTILES, COLOURS, LINE_STYLES
from aced.inference.posterior import GroupFit, once_per_fit
from aced.intervals import quantiles_of
from aced.model import flow
from aced.series import LABELS, sum_of_outputs, unit

DRAWS = 200
MOST_TRACE_POINTS = 200


@once_per_fit
def _simulated(fit: GroupFit, draws: int) -> dict[str, pd.DataFrame]:
    some = fit.posterior.take(slice(None, None, max(fit.posterior.draws // draws, 1)))
    counts = flow.run(some, fit.inflow_of(some), fit.rng("shown")).counts[:, -len(fit.window.table) :]
    return {
        series: pd.DataFrame(
            quantiles_of(sum_of_outputs(counts, series), BAND_QUANTILES), fit.window.dates, BAND_QUANTILES
        )
        for series in fit.window.series
    }


def fit_chart(fit: GroupFit, series: str, draws: int = DRAWS) -> go.Figure:
    """The unanchored simulation over the fitted days. The axis follows the data, so a band can close in on them."""
    counts = fit.window.table[series]
    traces = [
        *style.fan(_simulated(fit, draws)[series], COLOURS[series]),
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
