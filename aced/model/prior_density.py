"""A prior as arrays, on the coordinates that samplers move in: logit chances, modes, log10 spreads."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from aced.model.parameters import PARAMETER_NAMES, STATES, Parameters
from aced.model.prior import Prior

CHANCES = 5


@dataclass(frozen=True, eq=False)
class PriorDensity:
    yes: np.ndarray  # the Beta priors, of the first five coordinates
    no: np.ndarray
    mean: np.ndarray  # the truncated Normal priors, of the rest; the Poisson variant has none for spreads
    sd: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray
    longest_stay: int

    @classmethod
    def of(cls, prior: Prior) -> "PriorDensity":
        stays = [prior.stays[state] for state in STATES]
        normals = [(s.mode_mean, s.mode_sd, max(s.mode_lowest, 1e-9), prior.longest_stay) for s in stays]
        if not prior.poisson:
            normals += [(s.log10_spread_mean, s.log10_spread_sd, -np.inf, np.inf) for s in stays]  # type: ignore[misc]
        yes, no = np.array([(chance.yes, chance.no) for chance in prior.chances]).T
        mean, sd, lowest, highest = np.array(normals, float).T
        return cls(yes, no, mean, sd, lowest, highest, prior.longest_stay)

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        # The standard library's Normal, since the first page samples a prior and SciPy is slow to import.
        share_below, quantile = np.vectorize(NormalDist().cdf), np.vectorize(NormalDist().inv_cdf)
        chances = rng.beta(self.yes, self.no, (count, CHANCES)).clip(1e-12, 1 - 1e-12)
        low, high = (share_below((edge - self.mean) / self.sd) for edge in (self.lowest, self.highest))
        normals = self.mean + self.sd * quantile(rng.uniform(low, high, (count, len(self.mean))).clip(1e-15, 1 - 1e-15))
        return np.hstack([np.log(chances / (1 - chances)), normals.clip(self.lowest, self.highest)])

    def log_density(self, points: np.ndarray) -> np.ndarray:
        """Up to a constant, and with the Jacobian of the logit."""
        logits, normals = points[:, :CHANCES], points[:, CHANCES:]
        density = logits @ self.yes - np.logaddexp(0, logits) @ (self.yes + self.no)
        density -= np.square(normals - self.mean) @ (0.5 / self.sd**2)
        density[((normals < self.lowest) | (normals > self.highest)).any(axis=1)] = -np.inf
        return density

    def parameters(self, points: np.ndarray) -> Parameters:
        values = np.zeros((len(points), len(PARAMETER_NAMES)))
        values[:, : points.shape[1]] = points
        values[:, :CHANCES] = 1 / (1 + np.exp(-points[:, :CHANCES].clip(-30, 30)))
        return Parameters.from_values(values, self.longest_stay)


def sample_prior(prior: Prior, draws: int, rng: np.random.Generator) -> Parameters:
    density = PriorDensity.of(prior)
    return density.parameters(density.sample(draws, rng))
