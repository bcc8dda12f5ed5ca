"""Where patients go and how long they stay, as assumed and as learned."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from aced.charts import style
from aced.charts.style import COLOURS, NEUTRAL, Trace
from aced.intervals import quantiles_of, tail_sums
from aced.model.outcomes import Routes
from aced.phrases import amount
from aced.series import LABELS, unit
from aced.workflow import Preview

RECORDS = "#7A6FD0"
SHARE_SHOWN = 0.97  # of the patients; the axis of days ends where this many have left
_PLACES = {  # the colour's series, and the position across
    "Admitted": ("ward", 0.001),
    "ICU": ("icu", 0.27),
    "Ventilated": ("ventilator", 0.52),
    "Discharged": ("discharges", 0.999),
    "Die": ("deaths", 0.999),
}


def flow_table(routes: Routes) -> pd.DataFrame:
    """Patients of 100 on each arrow, from one draw. Whoever is ventilated has reached ICU, even on admission."""
    reach, recover, die, go_up = (100 * each[:, 0] for each in routes)
    arrows = [
        ("Admitted", "Discharged", recover[0]),
        ("Admitted", "ICU", reach[1] + reach[2] - go_up[1]),
        ("Admitted", "Die", die[0]),
        ("ICU", "Discharged", recover[1]),
        ("ICU", "Ventilated", reach[2]),
        ("ICU", "Die", die[1]),
        ("Ventilated", "Discharged", recover[2]),
        ("Ventilated", "Die", die[2]),
    ]
    return pd.DataFrame(arrows, columns=["from", "to", "patients_of_100"]).round(3)


def flow_chart(routes: Routes, marks: Mapping[str, str] | None = None, height: int = 300) -> go.Figure:
    """`marks` are added to the names of places."""
    arrows, places = flow_table(routes), list(_PLACES)
    totals = {"Admitted": 100.0} | arrows.groupby("to")["patients_of_100"].sum().to_dict()
    numbers = {place: amount(total / 100, "share") for place, total in totals.items()}
    if numbers["Die"][0].isdigit():  # so that the two add up to 100 after rounding
        numbers["Discharged"] = f"{100 - float(numbers['Die']):g}"
    # Each place is set level with the arrow that feeds it, so that no two arrows cross.
    home_from_ward, _, _, home_from_icu, *_ = arrows["patients_of_100"]
    middles = {
        "Admitted": 55,
        "ICU": 3 + home_from_ward + totals["ICU"] / 2,
        "Ventilated": 3 + home_from_ward + home_from_icu + totals["Ventilated"] / 2,
        "Discharged": totals["Discharged"] / 2,
        "Die": 110 - totals["Die"] / 2,
    }
    colours = {place: COLOURS[series] for place, (series, _) in _PLACES.items()}
    trace = {
        "type": "sankey",
        "arrangement": "fixed",
        "textfont": {"size": 14, "shadow": "none", "weight": 600},
        "valueformat": ".1f",
        "valuesuffix": " of 100",
        "node": {
            "label": [f"{place}{(marks or {}).get(place, '')}<br>{numbers[place]}" for place in places],
            "color": list(colours.values()),
            "x": [across for _, across in _PLACES.values()],
            "y": [float(np.clip(middles[place] / 110, 0.001, 0.999)) for place in places],
            "pad": round(height / 12),
            "thickness": 14,
            "line": {"width": 0},
            "hoverinfo": "skip",
        },
        "link": {
            "source": [places.index(place) for place in arrows["from"]],
            "target": [places.index(place) for place in arrows["to"]],
            "value": arrows["patients_of_100"].clip(lower=0.001).tolist(),
            "color": [style.faded(colours[place], 0.3) for place in arrows["to"]],
            "hovertemplate": "%{value}<extra></extra>",
        },
    }
    margin = {"l": 2, "r": 2, "t": 8, "b": 22}
    return style.figure([trace], y_title="", height=height, legend=False, hovermode="closest", margin=margin)


def stay_chart(colour: str, prior: np.ndarray) -> go.Figure:
    """Of 100 patients, how many would stay each number of days, from the chances (draw, days - 1)."""
    last = last_day(prior)
    traces = stay_curves(colour, prior[:, :last], None, None, first=1)
    across = {"type": "linear", "title": {"text": "Days", "standoff": 4}, "range": [0.5, last], "showgrid": False}
    # A band can spike on day 1, and would flatten the lines.
    highest_line = max(max(trace["y"]) for trace in traces if "legendgroup" not in trace)
    up = {"range": [0, min(3 * highest_line, 1.05 * max(max(trace["y"]) for trace in traces))]}
    return style.figure(traces, y_title="Patients of 100", height=200, legend=False, xaxis=across, yaxis=up)


def still_in_bed_chart(
    series: str, prior: np.ndarray, posterior: np.ndarray, marked_day: int, measured: Sequence[float] = ()
) -> go.Figure:
    """From the chances (draw, days - 1) of each whole stay."""
    last = max(last_day(posterior), marked_day + 2)
    before, after = (tail_sums(stays)[:, : last + 1] for stays in (prior, posterior))
    counted = 100 * pd.Series(measured[: last + 1], dtype=float)
    dots = [style.dots(counted, "Records", RECORDS, hollow=True)] if measured else []
    mark = {"type": "line", "x0": marked_day, "x1": marked_day, "y0": 0, "y1": 100, "line": {"color": NEUTRAL}}
    return style.figure(
        [*stay_curves(COLOURS[series], before, after, None, first=0), *dots],
        y_title="Patients of 100",
        height=320,
        xaxis={"type": "linear", "title": {"text": "Days in bed"}, "range": [0, last], "showgrid": False},
        shapes=[mark],
    )


def preview_chart(preview: Preview) -> go.Figure:
    colour, bands = COLOURS[preview.series], preview.bands
    traces = [
        *style.band(bands[0.05], bands[0.95], "90% band", colour, 0.14),
        *style.band(bands[0.25], bands[0.75], "50% band", colour, 0.22),
        style.dots(preview.observed, "Counted", colour),
    ]
    title = f"{LABELS[preview.series]}, {unit(preview.series)}"
    ticks = style.whole_ticks(max(bands[0.95].max(), preview.observed.max()))
    return style.figure(traces, y_title=title, height=230, legend=False, xaxis={"nticks": 5}, yaxis=ticks)


def correlation_chart(correlations: pd.DataFrame) -> go.Figure:
    """Parameters are numbered across, since their names would not fit."""
    numbers = [str(number) for number in range(1, len(correlations) + 1)]
    names = [_short(name) for name in correlations.index]
    trace = {
        "type": "heatmap",
        "z": correlations.round(2).to_numpy().tolist(),
        "x": numbers,
        "y": [f"{name} {number}" for name, number in zip(names, numbers, strict=True)],
        "zmin": -1,
        "zmax": 1,
        "colorscale": [[0, COLOURS["ward"]], [0.5, style.faded(NEUTRAL, 0.1)], [1, COLOURS["icu"]]],
        "colorbar": {"thickness": 10},
        "hovertemplate": "%{y} with %{x}: %{z}<extra></extra>",
    }
    down = {"type": "category", "autorange": "reversed", "dtick": 1, "showgrid": False}
    return style.figure(
        [trace], y_title="", height=440, legend=False, hovermode="closest", xaxis={"type": "category"}, yaxis=down
    )


def _short(parameter: str) -> str:
    for long, short in (("_chance", ""), ("stay_", ""), ("log10_", ""), ("icu_off_vent", "ICU"), ("_", " ")):
        parameter = parameter.replace(long, short)
    return parameter


def last_day(stays: np.ndarray) -> int:
    return min(max(int(np.searchsorted(stays.mean(axis=0).cumsum(), SHARE_SHOWN)) + 2, 10), stays.shape[1])


def stay_curves(
    colour: str, prior: np.ndarray | None, posterior: np.ndarray | None, other: np.ndarray | None, first: int
) -> list[Trace]:
    """The prior is grey and dashed wherever a posterior stands beside it."""
    looks = (
        (prior, "Assumed", *((colour, "solid", 0.2) if posterior is None else (NEUTRAL, "dash", 0.13))),
        (posterior, "After your counts", colour, "solid", 0.28),
        (other, "Other fit", COLOURS["admissions"], "dot", 0.16),
    )
    traces = []
    for chances, name, ink, dash, opacity in looks:
        if chances is not None:
            days = np.arange(first, first + chances.shape[1])
            low, middle, high = (
                pd.Series(100 * row, days).round(1) for row in quantiles_of(chances.T, (0.05, 0.5, 0.95)).T
            )
            traces += [*style.band(low, high, f"{name}, range", ink, opacity), style.line(middle, name, ink, dash)]
    return traces
