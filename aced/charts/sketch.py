"""A forecast as a small drawing without axes. It is plain SVG, since a page of Plotly charts takes seconds to draw."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aced.charts.style import ALARM, BAND_QUANTILES, NEUTRAL
from aced.intervals import quantiles_of
from aced.workflow import Answer

WIDTH, HEIGHT = 280, 90
COLOUR = "#5B84B1"  # one for all kinds of bed, since their green and amber would be read as the risk beside them
LEAST_RANGE = 0.25  # of the capacity, so that an empty hospital does not look as close to its line as a full one


class Sketch(NamedTuple):
    """As many days back as ahead. Days count from the last of the data."""

    days_counted: np.ndarray
    counts: np.ndarray
    quantiles: np.ndarray  # (BAND_QUANTILES, day), from day 1

    @property
    def days(self) -> int:
        return self.quantiles.shape[1]


def sketch_of(answer: Answer, series: str) -> Sketch:
    first_day = answer.last_day - pd.Timedelta(days=answer.request.outlook.days)
    counts = answer.observed.of(series).loc[first_day : answer.last_day].dropna()
    days = (pd.DatetimeIndex(counts.index) - answer.last_day).days.to_numpy()
    return Sketch(days, counts.to_numpy(float), quantiles_of(answer.paths.of(series), BAND_QUANTILES).T)


def _depth(patients: np.ndarray | float, sketch: Sketch, capacity: int | None) -> np.ndarray:
    """From 0 at the top of the drawing to 1 at its foot."""
    shown = np.r_[sketch.counts, sketch.quantiles.ravel(), capacity or []]
    low, high = min(shown.min(), (1 - LEAST_RANGE) * capacity) if capacity else 0, max(shown.max(), 1)
    return 0.05 + 0.9 * (high - np.asarray(patients)) / (high - low)


def sketch_svg(sketch: Sketch, capacity: int | None) -> str:
    def points(days: np.ndarray, patients: np.ndarray) -> list[str]:
        across, down = WIDTH * (0.5 + 0.49 * days / sketch.days), HEIGHT * _depth(patients, sketch, capacity)
        return [f"{x:.1f},{y:.1f}" for x, y in zip(across, down, strict=True)]

    def line(through: list[str], stroke: str, width: float, more: str = "") -> str:
        return f'<polyline points="{" ".join(through)}" stroke="{stroke}" stroke-width="{width}" {more}/>'

    ahead = np.arange(1, sketch.days + 1)
    lowest, low, middle, high, highest = (points(ahead, each) for each in sketch.quantiles)
    counted = points(sketch.days_counted, sketch.counts)
    shapes = [
        line([f"{WIDTH / 2},0", f"{WIDTH / 2},{HEIGHT}"], NEUTRAL, 1, 'stroke-dasharray="2 3"'),
        *(
            f'<polygon points="{" ".join(under + over[::-1])}" fill="{COLOUR}" opacity="0.27"/>'
            for under, over in ((lowest, highest), (low, high))
        ),
        line(middle, COLOUR, 2),
        line(counted, NEUTRAL, 1.5),
        *(line([point, point], NEUTRAL, 5 if len(counted) < 10 else 3, 'stroke-linecap="round"') for point in counted),
    ]
    if capacity is not None:
        shapes.append(line(points(np.array([-sketch.days, sketch.days]), np.full(2, capacity)), ALARM, 2))
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" fill="none">{"".join(shapes)}</svg>'
