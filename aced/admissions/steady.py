"""Counts of ordinary patients, which stay near a level: a Gaussian process (Rasmussen and Williams 2006, chapter 2).

count / usual count = slow level + departure that fades + last year's pattern + weekdays + holidays + noise
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from aced.admissions.history import History
from aced.counts import calendar
from aced.intervals import weights_from_logs

YEAR = 365.25
WEEKDAYS = np.array([0.008, 0.013, 0.01, 0.003, -0.012, -0.017, -0.005])  # from Monday; English trusts' beds


@dataclass(frozen=True)
class Steady:
    """Spreads are shares of the usual count. Each is tried at each of `sizes`, and weighed by its likelihood."""

    level_step: float = 0.003  # a day
    level_days: float = 200
    departure: float = 0.014
    departure_days: float = 4
    noise: float = 0.005
    season: float = 0.008
    season_days: float = 30
    anniversary: float = 0.009  # what comes back in the same week each year, such as a holiday that is not known
    weekday: float = 0.008
    holiday: float = -0.02
    own_holidays: float = 0.12
    odds_of_own_holidays: float = 0.05
    sizes: tuple[float, ...] = (0.4, 1, 2.5)
    size_spread: float = 0.6
    tail_spread: float = 0.25
    days_in_full: int = 112  # earlier ones are read by the week
    days_read: int = 3 * 365
    scatter: float = 0.07  # variance for each patient, which matters in a small unit

    def describe(self, history: History, paths: np.ndarray) -> str:
        return "Admissions stay near their recent level, with weekdays and holidays."

    def paths(self, history: History, days: int, draws: int, rng: np.random.Generator) -> np.ndarray:
        counts, period = (history.weeks / 7, 7) if history.is_weekly else (history.daily["admissions"], 1)
        return np.rint(self.draw(counts, period, history.dates_ahead(days), history.country, draws, rng))

    def draw(
        self,
        counts: pd.Series,
        period: int,
        dates: pd.DatetimeIndex,
        country: str,
        draws: int,
        rng: np.random.Generator,
    ) -> np.ndarray:
        """(day, draw) on `dates`, given counts that are each the mean of the `period` days up to their date."""
        counts = counts.dropna()
        usual = max(float(counts.iloc[-56 // period :].mean()), 0.5)
        ends, lengths, values = self._condensed(counts / usual - 1, period)
        first = min(ends[0] - pd.Timedelta(days=7), dates[0])
        features, mean, spread = self._features(pd.date_range(first, max(dates[-1], ends[-1])), country)
        last_days = np.r_[(ends - first).days, (dates - first).days]
        lengths = np.r_[lengths, np.ones(len(dates), int)]
        summed = np.vstack([np.zeros(len(mean)), features.cumsum(axis=0)])
        features = (summed[last_days + 1] - summed[last_days + 1 - lengths]) / lengths[:, None]
        fixed, slow, fast = self._kernels(last_days - (lengths - 1) / 2, lengths, usual)
        fixed += (features * spread**2) @ features.T

        seen = len(values)
        residual, expected = values - features[:seen] @ mean, features[seen:] @ mean
        own_way = self._own_holidays(first + pd.to_timedelta(last_days - lengths // 2, "D"))
        slips = np.zeros(len(lengths))
        slips[:seen] = _slips((fixed + slow + fast + own_way)[:seen, :seen], residual)
        sizes = np.array(list(product(self.sizes, self.sizes, (0, 1) if own_way.any() else (0,))))
        kernels = [fixed + a**2 * slow + b**2 * fast + c * own_way + np.diag(slips) for a, b, c in sizes]
        log_prior = -0.5 * (np.log(sizes[:, :2]) ** 2).sum(axis=1) / self.size_spread**2
        log_prior += sizes[:, 2] * np.log(self.odds_of_own_holidays)
        weights = weights_from_logs(log_prior + [_log_likelihood(each[:seen, :seen], residual) for each in kernels])

        picked, tails = rng.choice(len(sizes), draws, p=weights), rng.lognormal(0, self.tail_spread, draws)
        # Day by day, and through a triangular root, so that a day's numbers do not depend on how many are asked for.
        paths = tails * rng.standard_normal((len(dates), draws))
        for number in np.unique(picked):
            root = np.linalg.cholesky(kernels[number])
            centre = expected + root[seen:, :seen] @ np.linalg.solve(root[:seen, :seen], residual)
            paths[:, picked == number] = centre[:, None] + root[seen:, seen:] @ paths[:, picked == number]
        return np.maximum(usual * (1 + paths), 0)

    def _condensed(self, counts: pd.Series, period: int) -> tuple[pd.DatetimeIndex, np.ndarray, np.ndarray]:
        """The last day, the length and the value of each observation."""
        age = (counts.index[-1] - pd.DatetimeIndex(counts.index)).days
        counts, age = counts[age < self.days_read], age[age < self.days_read]
        block = np.where((age < self.days_in_full) | (period > 1), -age, -(age // 7 * 7))
        blocks = pd.DataFrame({"value": counts.to_numpy(), "day": counts.index}).groupby(block)
        ends, starts = pd.DatetimeIndex(blocks["day"].max()), pd.DatetimeIndex(blocks["day"].min())
        return ends, np.asarray((ends - starts).days) + period, blocks["value"].mean().to_numpy()

    def _features(self, dates: pd.DatetimeIndex, country: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """(day, feature), and the prior mean and spread of each one's effect."""
        weekday = np.eye(7)[dates.day_of_week]
        effects = [
            (np.ones(len(dates)), 0, 0.3),
            (calendar.christmas(dates), 0.9, 0.25),
            (calendar.january(dates), 0.7, 0.6),
            (calendar.other_holidays(dates, country), self.holiday, 0.75 * abs(self.holiday)),
            (weekday @ WEEKDAYS, 1, 0.6),
            *((column - 1 / 7, 0, self.weekday) for column in weekday.T),
        ]
        columns, means, spreads = zip(*effects, strict=True)
        return np.column_stack(columns), np.array(means), np.array(spreads)

    def _own_holidays(self, dates: pd.DatetimeIndex) -> np.ndarray:
        """A course over the holidays that is unlike the usual one, and that says nothing of the level after them."""
        inside, days = calendar.holiday_season(dates), (dates - dates[0]).days.to_numpy()
        apart = np.abs(days[:, None] - days)
        return self.own_holidays**2 * np.outer(inside, inside) * np.exp(-apart / 10)

    def _kernels(self, middles: np.ndarray, lengths: np.ndarray, usual: float) -> tuple[np.ndarray, ...]:
        """What comes back each year, the slow level, and the departure with its noise."""
        apart = np.abs(middles[:, None] - middles)
        apart_in_the_year = np.abs((apart + YEAR / 2) % YEAR - YEAR / 2)
        yearly = self.season**2 * np.exp(-0.5 * (apart_in_the_year / self.season_days) ** 2)
        yearly += self.anniversary**2 * np.exp(-0.5 * (apart_in_the_year / 4) ** 2)
        slow = self.level_step**2 * self.level_days / 2 * np.exp(-apart / self.level_days)
        evened = 1 / np.sqrt(1 + (lengths - 1) / (3 * self.departure_days))  # a week's mean strays less than a day
        fast = (
            (self.departure**2 + self.scatter / usual) * np.exp(-apart / self.departure_days) * np.outer(evened, evened)
        )
        return yearly, slow, fast + np.diag((self.noise**2 + 0.1 * self.scatter / usual) / lengths)


# Each day's admissions are new people, and weekends and holidays thin them far more than they do the beds.
ARRIVALS = Steady(departure=0.04, departure_days=1, noise=0.03, weekday=0.15, holiday=-0.15, scatter=1)


def _log_likelihood(kernel: np.ndarray, residual: np.ndarray) -> float:
    root = np.linalg.cholesky(kernel)
    return float(-np.log(np.diag(root)).sum() - 0.5 * np.square(np.linalg.solve(root, residual)).sum())


def _slips(kernel: np.ndarray, residual: np.ndarray) -> np.ndarray:
    """Extra variance for a count that is far from what all the others imply, such as a half-made report."""
    precision = np.linalg.inv(kernel)
    variance = 1 / np.diag(precision)
    miss = precision @ residual * variance
    typical = max(1.5 * np.median(np.abs(miss) / np.sqrt(variance)), 1)
    return np.where(miss**2 > variance * (4 * typical) ** 2, miss**2, 0)
