"""Which figures the data settled, which are still the assumption, and what further data would help."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from aced.inference.group_fit import GroupFit
from aced.inference.implied_inflow import entry_of
from aced.inference.unsampled import AS_ASSUMED, WEIGHED
from aced.inference.window import Window, admissions_by_stage
from aced.intervals import Interval
from aced.model import flow
from aced.model.origins import ASSUMED_TEXT, Origin
from aced.model.outcomes import FIGURES, Entry, Figure
from aced.model.parameters import Parameters
from aced.model.prior_density import sample_prior
from aced.series import sum_of_outputs

Label = Literal["learned", "partly_learned", "assumed"]
LABEL_TEXT: dict[Label, str] = {
    "learned": "Learned from your data",
    "partly_learned": "Partly learned",
}
LEARNED_WIDTH, PARTLY_LEARNED_WIDTH = 1 / 3, 0.7  # the posterior's spread, as a share of the prior's
PARTLY_LEARNED_SHIFT = 1.0  # in standard deviations of the prior
PRIOR_DRAWS = 1000
SERIES_TO_ADD = ("hospital", "icu", "ventilator", "deaths")
WORTHWHILE_GAIN = 0.25  # the share of a range that a further series must cut, to be suggested
# Counts of beds fix only a share times its stay. What tells the two apart is the assumed form of the stays.
_NEVER_LEARNED = (FIGURES["icu_share"], FIGURES["ventilator_share"])
_PERIODS = 4
FurtherSeries = dict[str, tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class Estimate:
    figure: Figure
    mean: float
    interval: Interval
    assumed: Interval  # before the data were seen
    width: float  # the posterior's spread, as a share of the prior's
    shift: float  # how far the data moved it, in standard deviations of the prior
    label: Label
    would_help: str | None  # a series that is not in the data
    origin: Origin  # whose assumption it was
    counted: bool  # whether the data hold the series that bear on it directly

    @property
    def label_text(self) -> str:
        if self.label == "assumed":
            return ASSUMED_TEXT[self.origin]
        return LABEL_TEXT[self.label] + (", indirectly" if self.label == "partly_learned" and not self.counted else "")

    @property
    def is_finding(self) -> bool:
        """Whether it may be quoted without its label."""
        return self.counted and self.label != "assumed"


def entry_shares(window: Window) -> Entry:
    entered = admissions_by_stage(window.table).sum(axis=1)
    if not entered.sum():
        return entry_of(window.implied_from or "hospital")
    ward, icu, ventilator = map(float, entered / entered.sum())
    return ward, icu, ventilator


def prior_draws(fit: GroupFit) -> Parameters:
    return sample_prior(fit.prior, PRIOR_DRAWS, fit.rng("prior"))


def counts_over_window(fit: GroupFit, draws: int) -> tuple[np.ndarray, np.ndarray]:
    """Some draws' row numbers, and their unanchored counts over the learning window: (output, day, draw)."""
    rows = np.unique(np.linspace(0, fit.posterior.draws - 1, draws).astype(int))
    some = fit.posterior.take(rows)
    return rows, flow.run(some, fit.learning_inflow_of(some)).counts


def estimate(
    fit: GroupFit, figure: Figure, posterior: np.ndarray, prior: np.ndarray, whose: Origin, further: FurtherSeries
) -> Estimate:
    after, before = _evened(posterior, figure), _evened(prior, figure)
    # Whole days hide up to a day of doubt, so a median that every draw agrees on is not known exactly.
    whole_days = figure.unit == "days" and not (posterior % 1).any()
    blur_after, blur_before = (np.mean(1 / 12 / (each + 0.1) ** 2) * whole_days for each in (posterior, prior))
    prior_sd = max(np.sqrt(before.var() + blur_before), 1e-9)
    width = float(np.sqrt(after.var() + blur_after) / prior_sd) if before.std() > 1e-6 else 1.0
    width *= 1 + 2 / _independent_draws(after, fit.population)
    shift = float((after.mean() - before.mean()) / prior_sd) if before.std() > 1e-6 else 0.0

    found, assumed = Interval.of(posterior), Interval.of(prior)
    # Trimming only the tail near 0 narrows a ratio a lot, and leaves the range that people read as it was.
    looks_narrower = found.high - found.low <= PARTLY_LEARNED_WIDTH * (assumed.high - assumed.low)
    label: Label = "assumed"
    if (width <= PARTLY_LEARNED_WIDTH and looks_narrower) or abs(shift) >= PARTLY_LEARNED_SHIFT:
        label = "partly_learned"
    # What was never counted can narrow only through the model's own form, which is an assumption too.
    counted = all(map(fit.learning_window.measures, ("admissions", *figure.counted_by)))
    counted &= not (figure.about_deaths and fit.doubts_deaths)
    if width <= LEARNED_WIDTH and counted and figure not in _NEVER_LEARNED:
        label = "learned"
    if fit.method is AS_ASSUMED or (fit.method is WEIGHED and figure.unit == "days"):
        label = "assumed"
    would_help = None if label == "learned" else _most_helpful_series(further, figure, after)
    return Estimate(figure, float(posterior.mean()), found, assumed, width, shift, label, would_help, whose, counted)


def _evened(values: np.ndarray, figure: Figure) -> np.ndarray:
    """On a scale of ratios, so that a figure does not look well known merely for being small."""
    return np.log(values + 0.1) if figure.unit == "days" else np.log((values + 0.01) / (1.01 - values))


def _independent_draws(values: np.ndarray, population: np.ndarray) -> float:
    """Roughly. A chain that froze is one draw, and a few of those can lie close together by luck."""
    means = np.array([values[population == number].mean() for number in np.unique(population)])
    if len(means) < 2 or means.var() < 1e-18:
        return float(len(values))
    return float(np.clip(len(means) * values.var() / means.var(), 1, len(values)))


def _most_helpful_series(further: FurtherSeries, figure: Figure, values: np.ndarray) -> str | None:
    """The missing series that best predicts the figure across the draws: counting it would rule most of them out."""
    gains = {}
    for series, (rows, basis) in further.items():
        centred = values[rows] - values[rows].mean()
        if centred.std() > 1e-9 and len(rows) > 5 * basis.shape[1]:
            left = 1 - np.square(centred @ basis).sum() / np.square(centred).sum()
            gains[series] = 1 - np.sqrt(max(left, 0) * (len(rows) - 1) / (len(rows) - 1 - basis.shape[1]))
    useful = [series for series, gain in gains.items() if gain >= WORTHWHILE_GAIN]
    return max(useful, key=lambda series: (series in figure.counted_by, gains[series]), default=None)


def further_series(fit: GroupFit) -> FurtherSeries:
    """For each missing series, some draws and an orthonormal basis of the noisy counts that they would give."""
    bases, rng = {}, fit.rng("further series")
    rows, counts = counts_over_window(fit, 400)
    for series in SERIES_TO_ADD:
        if not fit.learning_window.measures(series):
            periods = np.array_split(sum_of_outputs(counts, series), _PERIODS)
            # A census is worth about one new count a week; deaths are new every day.
            events = np.array([period.sum(axis=0) for period in periods]).T / (1 if series == "deaths" else 7)
            seen = np.log1p(rng.poisson(events * rng.lognormal(0, 0.05, events.shape)))
            directions, sizes, _ = np.linalg.svd(seen - seen.mean(axis=0), full_matrices=False)
            bases[series] = rows, directions[:, sizes > 1e-9]
    return bases
