"""The paper's distance: each error as a share of the larger count, weighted by day and by stage."""

import numpy as np
import pandas as pd

from aced.errors import InputError
from aced.inference.distance import Target, distances, smooth
from aced.inference.settings import ChainSettings
from aced.inference.window import Window, parts_matrix
from aced.model.compiling import kernel

NEAR_TO_FAR = ("ward", "discharges", "hospital", "icu_off_vent", "icu", "ventilator", "deaths")  # from admission
_WHOLE_PART_REST = (
    ("hospital", "icu", "ward"),
    ("hospital", "ward", "icu"),
    ("icu", "ventilator", "icu_off_vent"),
    ("icu", "icu_off_vent", "ventilator"),
)
FEWEST_DAYS_KEPT = 0.9  # as a share of the whole's: a rest that is seldom known must not replace it


def compared_counts(window: Window) -> pd.DataFrame:
    """The series that the paper would fit: stages apart, where the data allow, deaths smoothed, a week at mid-week."""
    table, names = window.centred, set(window.series)
    days_seen = table.count()
    for whole, part, rest in _WHOLE_PART_REST:
        if {whole, part} <= names and days_seen.get(rest, 0) >= FEWEST_DAYS_KEPT * days_seen[whole]:
            names = names - {whole} | {rest}
    return pd.DataFrame({n: smooth(table[n]) if n == "deaths" else table[n] for n in NEAR_TO_FAR if n in names})


def series_weights(names: list[str], settings: ChainSettings) -> np.ndarray:
    """Even steps around 1, which give the paper's weights for each of its sites and studies."""
    reach = 0.0 if len(names) == 1 or not settings.weighted else 0.3 if len(names) == 4 else 0.2
    weights = np.linspace(1 - reach, 1 + reach, len(names))
    for name, weight in settings.series_weights:
        if name not in names:
            raise InputError(f"There is a weight for {name!r}, which is not fitted. Weigh any of: {', '.join(names)}.")
        weights[names.index(name)] = weight
    return weights


def published_target(window: Window, settings: ChainSettings) -> Target:
    counts = compared_counts(window)
    names, observed = list(counts.columns), np.array(counts.to_numpy(float).T, order="C")
    by_day = np.linspace(0.5, 1.5, len(counts)) if settings.weighted else np.ones(len(counts))
    weights = np.outer(series_weights(names, settings), by_day) * ~np.isnan(observed)
    # The paper smooths only the observed deaths.
    smoothed = np.array([name == "deaths" and settings.distance == "noise" for name in names])
    target = Target(
        parts_matrix(names),
        np.nan_to_num(observed),
        weights / weights.sum(),
        smoothed,
        np.ones(observed.shape, np.int64),
    )
    return target if settings.distance == "relative" else _on_the_papers_scale(target)


def _on_the_papers_scale(target: Target) -> Target:
    """So that the paper's tolerances keep their meaning: counts that are all a tenth too low lie 0.1 away."""
    too_low = np.linalg.pinv(target.parts) @ (target.observed - 0.1 * np.maximum(target.observed, 1))
    unsmoothed = target._replace(smoothed=np.zeros_like(target.smoothed))
    return target._replace(weights=target.weights * 0.1 / distances(too_low[None], unsmoothed)[0])


@kernel
def relative_distance(counts: np.ndarray, target: Target) -> float:
    """Of one simulation's `counts` (output, day). Two zeros agree."""
    total = 0.0
    for series in range(len(target.parts)):
        for day in range(counts.shape[1]):
            simulated, observed = 0.0, target.observed[series, day]
            for output in range(5):
                simulated += target.parts[series, output] * counts[output, day]
            total += target.weights[series, day] * abs(simulated - observed) / max(simulated, observed, 1e-9)
    return total
