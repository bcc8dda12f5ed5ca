"""A prior from stays as papers quote them: a median and quartiles, of a whole stay or of one step."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from aced.errors import InputError
from aced.model.clinical_prior import Belief, edited, least_squares, with_stay
from aced.model.outcomes import STATE_LABELS, STAY_LABELS, unit_stays
from aced.model.parameters import MODES, SPREADS, STATES, Parameters, mean_stay
from aced.model.prior import Prior, StayPrior
from aced.model.prior_density import sample_prior

QUOTABLE = STAY_LABELS | STATE_LABELS
USUAL_DOUBT = 1.5  # another hospital's mean stay may be this many times longer or shorter
# The steps that are stretched to meet a whole stay, innermost first. Those who get worse do so within days anywhere.
STEPS_OF_UNIT = {
    "ventilator": ("ventilator_declining", "ventilator_recovering"),
    "icu": ("ventilator_declining", "ventilator_recovering", "icu_off_vent_recovering"),
    "hospital": ("ward_recovering",),
}
_LEVELS = (0.25, 0.5, 0.75)


class Quartiles(NamedTuple):
    """Of patients' stays, in days. They say how patients differ, and not how sure anyone is."""

    lower_quartile: float
    median: float
    upper_quartile: float


def quartiles_of(prior: Prior, name: str) -> Quartiles:
    """For one of QUOTABLE, with every parameter at its typical value."""
    return Quartiles(*map(float, _quartiles(_chances(_typical(prior), name, prior))))


def with_quartiles(prior: Prior, quoted: Mapping[str, Quartiles]) -> Prior:
    """As near as the model's shapes allow. What is quoted for a step, or for an inner unit, is kept."""
    settled: set[str] = set()
    for name in (name for name in (*STATES, *STEPS_OF_UNIT) if name in quoted):
        low, median, high = quoted[name]
        if not 0 <= low <= median <= high <= prior.longest_stay or median == 0:
            raise InputError(
                f"{QUOTABLE[name]}: the lower quartile, the median and the upper quartile must rise in that order, and "
                f"lie between 0 and the longest stay ({prior.longest_stay} days)."
            )
        steps = [step for step in STEPS_OF_UNIT.get(name, (name,)) if step not in settled]
        if not steps:
            raise InputError(
                f"{QUOTABLE[name]}: follows from the steps that are given too. Leave out one or the other."
            )
        prior = shaped(prior, name, steps, quoted[name])
        settled.update(steps)
    return prior


def shaped(
    prior: Prior,
    name: str,
    steps: Collection[str],
    quartiles: Quartiles,
    mean: float | None = None,
    doubt: float = USUAL_DOUBT,
) -> Prior:
    """Give `steps` one stay, such that the stay `name` has these quartiles and, above all, this mean."""
    values, longest = _typical(prior), prior.longest_stay
    places = np.array([STATES.index(step) for step in steps])

    def at(point: np.ndarray) -> np.ndarray:
        values[MODES.start + places] = np.exp(point[0])
        values[SPREADS.start + places] = 0 if prior.poisson else point[1]
        return values

    def misses(point: np.ndarray) -> np.ndarray:
        chances = _chances(at(point), name, prior)
        gaps = np.log(_quartiles(chances) / np.maximum(quartiles, 0.75)) * (1, 2, 1)
        return np.r_[gaps, 0.01 * (point[1] - 0.5), [20 * np.log(mean_stay(chances) / max(mean, 1))] if mean else []]

    limits = np.array([np.log(0.05), -1]), np.array([np.log(longest), 1.8])
    point = least_squares(misses, np.array([np.log(max(quartiles.median, 1)), 0.5]), *limits)
    typical = float(np.clip(mean_stay(_chances(at(point), STATES[places[0]], prior)), 1.05, longest - 0.05))
    shape = StayPrior(mode_mean=1, mode_sd=1, log10_spread_mean=point[1], log10_spread_sd=min(np.log(doubt) / 3, 0.15))
    belief = Belief(1 + (typical - 1) / doubt, typical, min(typical * doubt, longest))
    for step in steps:
        prior = with_stay(edited(prior, stays=prior.stays | {step: shape}), step, belief, mode=np.exp(point[0]))
    return prior


def _typical(prior: Prior) -> np.ndarray:
    values = sample_prior(prior, 500, np.random.default_rng(0)).values
    assert values is not None
    return np.r_[[chance.mean for chance in prior.chances], np.median(values[:, MODES.start :], axis=0)]


def _chances(values: np.ndarray, name: str, prior: Prior) -> np.ndarray:
    parameters = Parameters.from_values(values, prior.longest_stay)
    return parameters.stays[0, STATES.index(name)] if name in STATES else unit_stays(parameters)[name, "all"][0]


def _quartiles(chances: np.ndarray) -> np.ndarray:
    """A stay of d whole days stands for any from d - 1/2 to d + 1/2."""
    return np.interp(_LEVELS, np.r_[0, chances.cumsum()], np.arange(len(chances) + 1) + 0.5)
