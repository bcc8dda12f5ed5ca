"""The model's six states and 17 parameters."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aced.series import STAGES

# In the only order in which a patient can pass them: up while declining, down while recovering.
STATES = (
    "ward_declining",
    "icu_off_vent_declining",
    "ventilator_declining",
    "ventilator_recovering",
    "icu_off_vent_recovering",
    "ward_recovering",
)
STAGE_OF_STATE = (0, 1, 2, 2, 1, 0)
DECLINING, RECOVERING = [0, 1, 2], [5, 4, 3]  # the state of each stage
PARAMETER_NAMES = (
    *(f"recovery_chance_{stage}" for stage in STAGES),
    *(f"death_chance_{stage}" for stage in STAGES[:2]),
    *(f"stay_mode_{state}" for state in STATES),
    *(f"stay_log10_spread_{state}" for state in STATES),
)
RECOVERY, DEATH, MODES, SPREADS = slice(0, 3), slice(3, 5), slice(5, 11), slice(11, 17)  # of those


def stay_distributions(mode: np.ndarray, log10_spread: np.ndarray, longest_stay: int) -> np.ndarray:
    """Chances of staying 1 to `longest_stay` days, on a new last axis: a Poisson, flattened by the spread."""
    days = np.arange(1, longest_stay + 1)
    log_factorial, log_mode = np.log(days).cumsum(), np.log(mode.ravel())
    likeliest = mode.ravel().clip(1, longest_stay).astype(int)
    peak = likeliest * log_mode - log_factorial[likeliest - 1]
    # Matrix products and single precision, since a fit does this for every simulation.
    factors = np.array([log_mode, -np.ones_like(peak), -peak]) * 10.0 ** -log10_spread.ravel()
    log_weights = (factors.T @ np.array([days, log_factorial, np.ones(longest_stay)])).astype(np.float32)
    # The floor keeps later sums clear of subnormal numbers, which are very slow.
    weights = np.exp(log_weights.clip(-60, 0, out=log_weights), out=log_weights).astype(float)
    weights *= 1 / (weights @ np.ones(longest_stay))[:, None]
    return weights.reshape(*mode.shape, longest_stay)


def mean_stay(chances: np.ndarray) -> np.ndarray:
    """From the chances of staying 1, 2, ... days, on the last axis."""
    return chances @ np.arange(1, chances.shape[-1] + 1)


@dataclass(frozen=True, eq=False)
class Parameters:
    """Many draws of the parameters, one a row."""

    recovery_chance: np.ndarray  # (draw, stage): of turning to recovery on entering the stage
    death_chance: np.ndarray  # (draw, stage): of dying on leaving ward or ICU while declining
    stays: np.ndarray  # (draw, state, days - 1)
    values: np.ndarray | None = None  # (draw, PARAMETER_NAMES); None where only the distributions are known

    @classmethod
    def from_values(cls, values: np.ndarray, longest_stay: int) -> "Parameters":
        values = np.atleast_2d(np.asarray(values, float))
        stays = stay_distributions(values[:, MODES], values[:, SPREADS], longest_stay)
        return cls(values[:, RECOVERY].copy(), values[:, DEATH].copy(), stays, values)

    @property
    def draws(self) -> int:
        return len(self.stays)

    @property
    def longest_stay(self) -> int:
        return self.stays.shape[-1]

    @property
    def chances(self) -> np.ndarray:
        """(draw, the first five of PARAMETER_NAMES)"""
        return np.hstack([self.recovery_chance, self.death_chance])

    @property
    def mean_stays(self) -> np.ndarray:
        """(draw, state), in days."""
        return mean_stay(self.stays)

    @cached_property
    def stays_by_state(self) -> np.ndarray:
        """`stays` laid out (state, days - 1, draw), for work on all draws at once."""
        return np.ascontiguousarray(self.stays.transpose(1, 2, 0))

    def take(self, rows: np.ndarray | slice) -> "Parameters":
        values = None if self.values is None else self.values[rows]
        return Parameters(self.recovery_chance[rows], self.death_chance[rows], self.stays[rows], values)
