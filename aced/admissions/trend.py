"""The present level and growth of admissions, from a Kalman filter on their logarithm."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from aced.admissions.history import History
from aced.counts.weekdays import weekday_factors, weekly_mean
from aced.intervals import weights_from_logs

OFFSET = 0.3  # level = log(admissions + OFFSET), which is safe at zero
HIGHEST_LOG = 30  # far above any ceiling, and short of overflow
LEAST_RATE = 0.02
CEILING_MULTIPLE = 20  # of the busiest week
SUMMER_CEILING_MULTIPLE = 200  # an ordinary winter can be fifty times the autumn before it
RISING = 0.05  # a week


@dataclass(frozen=True)
class TrendSettings:
    days_read: int = 90
    level_step: float = 0.008
    growth_steps: tuple[float, ...] = tuple(np.geomspace(0.0035, 0.014, 5).tolist())
    usual_growth_step: float = 0.007
    growth_step_spread: float = 0.25
    dispersions: tuple[float, ...] = (1, 1.6, 3)
    reporting_errors: tuple[float, ...] = (0.02, 0.05, 0.12, 0.25)
    largest_surprise: float = 3  # standard deviations
    days_to_believe_a_jump: int = 4  # longer than a holiday weekend
    tail_spread: float = 0.25


USUAL_TREND = TrendSettings()


@dataclass(frozen=True)
class Trend:
    """The last day's (level, daily growth) under each of a grid of noise sizes, which is the last axis."""

    mean: np.ndarray
    covariance: np.ndarray
    growth_step: np.ndarray
    weight: np.ndarray
    weekdays: np.ndarray  # factors for the next seven days
    dispersion: float  # a day's count has variance dispersion · rate + (reporting_error · rate)²
    reporting_error: float

    def draw_present(self, draws: int, rng: np.random.Generator, tail_spread: float) -> tuple[np.ndarray, ...]:
        """For each draw: the level, the daily growth, and the size of growth's daily steps."""
        picked = rng.choice(len(self.weight), draws, p=self.weight)
        tails = rng.lognormal(0, tail_spread, draws)
        root = np.linalg.cholesky(self.covariance.transpose(2, 0, 1))[picked]
        level, rate = self.mean[:, picked] + tails * np.einsum("dij,jd->id", root, rng.standard_normal((2, draws)))
        return level, rate, tails * self.growth_step[picked]

    def draw_counts(self, rates: np.ndarray, ceiling: float, rng: np.random.Generator) -> np.ndarray:
        """Whole counts around these daily rates, with the site's weekdays and its noise."""
        rates = np.minimum(np.maximum(rates, LEAST_RATE), ceiling) * np.resize(self.weekdays, len(rates))[:, None]
        for_noise, for_counts = rng.spawn(2)  # so that no day depends on how many there are
        return for_counts.poisson(rates * self.draw_noise(rates, for_noise))

    def draw_noise(self, rates: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Factors around 1, for what a day strays beyond Poisson noise."""
        variance = (self.dispersion - 1) / (rates + 1) + self.reporting_error**2
        return rng.gamma(1 / variance, variance)


def estimate_trend(history: History, settings: TrendSettings = USUAL_TREND) -> Trend:
    """A local linear trend (Harvey 1989), filtered once for each size of noise."""
    admissions = _without_spikes(history.daily["admissions"].to_numpy(float)[-settings.days_read :])
    weekdays = weekday_factors(admissions, np.ones_like(admissions), 7)
    counts = admissions / weekdays[:-7]
    usual = weekly_mean(admissions) / weekly_mean(weekdays[:-7])

    step, dispersion, error = np.array(
        list(product(settings.growth_steps, settings.dispersions, settings.reporting_errors))
    ).T
    mean = np.outer([np.log(usual[0] + OFFSET), 0], np.ones_like(step))
    covariance = np.diag([0.1, 0.03**2])[:, :, None] * np.ones_like(step)
    added = step**2 + np.diag([settings.level_step**2, 0])[:, :, None]
    log_weight = -0.5 * (np.log(step / settings.usual_growth_step) / settings.growth_step_spread) ** 2
    run = np.zeros_like(step)  # days in a row far above (+) or below (-) the trend
    for value, size, weekday in zip(_safe_log(counts, usual), usual, weekdays, strict=False):
        mean[0] += mean[1]
        covariance[0] += covariance[1]
        covariance[:, 0] += covariance[:, 1]
        covariance += added
        # A count far below the trend is as telling as the trend is high.
        noise = dispersion / (weekday * np.maximum(size, np.exp(mean[0]) / 2) + 0.5) + error**2
        miss = value - mean[0]
        surprise = miss / np.sqrt(covariance[0, 0] + noise)
        log_weight -= 0.5 * np.log(covariance[0, 0] + noise) + 3.5 * np.log1p(surprise**2 / 6)  # Student's t

        side = np.sign(surprise) * (np.abs(surprise) > settings.largest_surprise)
        run = np.where(side * run > 0, run + side, side)
        covariance[0, 0] += (np.abs(run) >= settings.days_to_believe_a_jump) * miss**2
        spread = np.sqrt(covariance[0, 0] + noise)
        gain = covariance[0] / spread
        mean += gain * np.clip(miss / spread, -settings.largest_surprise, settings.largest_surprise)
        covariance -= gain[:, None] * gain
    weight = weights_from_logs(log_weight)
    return Trend(mean, covariance, step, weight, weekdays[-7:], float(dispersion @ weight), float(error @ weight))


def _without_spikes(counts: np.ndarray) -> np.ndarray:
    """Hold down a day far above all others within a week of it, such as a backlog reported at once."""
    around = np.lib.stride_tricks.sliding_window_view(np.pad(counts, 7), 15)
    return np.minimum(counts, 1.5 * np.delete(around, 7, axis=1).max(axis=1) + 5)


def _safe_log(counts: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """A logarithm that is unbiased and nearly Gaussian for small counts: Anscombe's root (1948), about `usual`."""
    usual_root = np.sqrt(usual + 0.125 + 0.25 * np.exp(-1.3 * usual))  # close to the root's mean under Poisson scatter
    return np.log(usual + OFFSET) + 2 * (np.sqrt(counts + 0.375) - usual_root) / np.sqrt(usual + OFFSET)


def default_ceiling(history: History) -> float:
    """Daily admissions that no path's trend passes: compound growth would otherwise run away over long horizons."""
    highest = np.fmax.reduce([1, history.daily["admissions"].rolling(7).mean().max(), *(history.weeks / 7)])
    may_lack_a_winter = history.has_calendar and max(len(history.daily) // 7, history.weeks.count()) < 52
    return float(np.ceil((SUMMER_CEILING_MULTIPLE if may_lack_a_winter else CEILING_MULTIPLE) * highest))


def weekly_growth(history: History) -> float:
    """The present growth of admissions, wherever that is spoken of or carried on: 0.2 is +20% a week."""
    trend, admissions = estimate_trend(history), history.daily["admissions"]
    growth = float(np.expm1(7 * trend.mean[1] @ trend.weight))
    before, last = admissions.iloc[-14:-7].sum(), admissions.iloc[-7:].sum()
    # The filter takes a collapse for a run of bad days, and keeps the growth that went before it.
    has_collapsed = last < before / 2 and before - last > USUAL_TREND.largest_surprise * (before + last) ** 0.5
    return float(last / before - 1) if growth > 0 and has_collapsed else growth


def growth_in_words(growth: float) -> str:
    if abs(growth) <= RISING:
        return "about level"
    return f"{'rising' if growth > 0 else 'falling'} by about {abs(growth):.0%} a week"
